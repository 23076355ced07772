"""The tanks and pumps over time, before and after, as charts."""

from itertools import accumulate, pairwise

from legacy_ports.results import Chart, Design, Operation, Series
from legacy_ports.results.exhibits import Point

_TIME = "Hours from the start"


def operation_charts(design: Design) -> list[Chart]:
    after, before = design.operation, design.present_operation
    if after is None:
        return []
    runs = [(Series("Before", "before", ()), before)] if before else []
    runs.append((Series("Designed", "after", ()), after))
    first, last = after.hours[0], after.hours[-1]

    charts = []
    for tank in design.tanks:
        limits = [
            Series("Empty and full", "limit", [(first, level), (last, level)])
            for level in (tank.min_level, tank.max_level)
        ]
        levels = [
            series._replace(points=_levels(run, tank.id))
            for series, run in runs
            if tank.id in run.tank_levels
        ]
        level = f"Level, {design.units.length}"
        charts.append(Chart(f"Tank {tank.id}", _TIME, level, [*limits, *levels]))
    if design.energy:
        powers = [series._replace(points=_power_steps(run)) for series, run in runs]
        energies = [series._replace(points=_energy_so_far(run)) for series, run in runs]
        charts.append(Chart("Power of all the pumps", _TIME, "kW", powers))
        charts.append(Chart("Energy used so far", _TIME, "kWh", energies))
    return charts


def _levels(run: Operation, tank: str) -> list[Point]:
    return list(zip(run.hours, run.tank_levels[tank], strict=True))


def _power_steps(run: Operation) -> list[Point]:
    """EPANET holds each step's power until the next."""
    steps = zip(pairwise(run.hours), run.pump_power, strict=False)
    return [(hour, power) for span, power in steps for hour in span]


def _energy_so_far(run: Operation) -> list[Point]:
    steps = zip(pairwise(run.hours), run.pump_power, strict=False)
    used = accumulate((power * (end - start) for (start, end), power in steps), initial=0.0)
    return list(zip(run.hours, used, strict=True))
