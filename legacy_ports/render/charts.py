"""The tanks and pumps over time, before and after, and each pump's duty, as charts."""

from itertools import accumulate, pairwise

from legacy_ports.results import Chart, Design, Operation, Series
from legacy_ports.results.exhibits import Point

LONGEST_IN_HOURS = 96  # a longer run is shown in days
MOST_PUMPS = 12


def operation_charts(design: Design) -> list[Chart]:
    after, before = design.operation, design.present_operation
    if after is None:
        return []
    runs = [(Series("Before", "before", ()), before)] if before else []
    runs.append((Series("As it runs" if design.is_audit else "Designed", "after", ()), after))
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
        charts.append(_chart(f"Tank {tank.id}", f"Level, {design.units.length}", limits + levels))
    if design.energy:
        powers = [series._replace(points=_power_steps(run)) for series, run in runs]
        energies = [series._replace(points=_energy_so_far(run)) for series, run in runs]
        charts.append(_chart("Power of all the pumps", "kW", powers)._replace(from_zero=True))
        charts.append(_chart("Energy used so far", "kWh", energies))
    return charts


def duty_charts(design: Design) -> list[Chart]:
    """For the pumps with a curve that use the most energy."""
    units, charts = design.units, []
    for pump in sorted(design.pumps, key=lambda pump: -pump.energy):
        if pump.curve and pump.flow is not None and pump.head is not None:
            flows = pump.least_flow or 0.0, pump.greatest_flow or 0.0
            series = [
                Series("Its curve, at full speed", "after", pump.curve),
                Series("Range of flow", "limit", [(flow, pump.head) for flow in flows]),
                Series("Duty point", "chosen", [(pump.flow, pump.head)]),
            ]
            labels = f"Flow, {units.name}", f"Head, {units.length}"
            charts.append(Chart(f"Pump {pump.id}", *labels, series, False, from_zero=True))
    return charts[:MOST_PUMPS]


def _chart(title: str, label: str, series: list[Series]) -> Chart:
    if max(each.points[-1][0] for each in series if each.points) <= LONGEST_IN_HOURS:
        return Chart(title, "Hours from the start", label, series)
    in_days = [each._replace(points=[(x / 24, y) for x, y in each.points]) for each in series]
    return Chart(title, "Days from the start", label, in_days)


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
