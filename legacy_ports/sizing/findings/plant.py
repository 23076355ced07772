"""How the pumps and the tanks work in the first case: duty points, starts and turnover."""

from dataclasses import replace

import numpy as np

from cardio.epanet.engine import PumpData, TankData
from cardio.epanet.read import head_curve
from cardio.network.graph import Floats
from legacy_ports.hydraulics.pumps import pump_head
from legacy_ports.results import PumpDuty
from legacy_ports.sizing.cases import SECONDS_PER_DAY
from legacy_ports.sizing.run import HOURS_PER_DAY, Hydraulics

CURVE_POINTS = 25


def pump_duties(run: Hydraulics) -> tuple[PumpDuty, ...]:
    system, course = run.system, run.courses.get(0)
    flows, lifts = run.flows[:1, system.pumps], -system.drops(run.heads[:1])[:, system.pumps]
    power, hours = run.power[:1], np.full(1, float(HOURS_PER_DAY))
    if course:
        flows, lifts, power = course.pump_flows, course.pump_lifts, course.power
        hours = HOURS_PER_DAY * course.weights / (course.weights.sum() or 1.0)
    duties = []
    for at, pump in enumerate(system.described.pumps):
        runs = flows[:, at] > 0
        duty = PumpDuty(
            id=system.link_ids[pump.link],
            rated_flow=_rated_flow(pump),
            hours=float(hours[runs].sum()),
            energy=float(hours @ power[:, at]),
            curve=_drawn_curve(pump),
        )
        if duty.hours:
            flow = float(np.average(flows[runs, at], weights=hours[runs]))
            duty = replace(
                duty,
                flow=flow,
                head=float(np.average(lifts[runs, at], weights=hours[runs])),
                least_flow=float(flows[runs, at].min()),
                greatest_flow=float(flows[runs, at].max()),
                efficiency=_along(pump.efficiency_curve, flow) or pump.efficiency,
            )
        if course and course.seconds[-1]:
            # A span's last step lasts no time, and gives way to the next span's first.
            lasts = course.hours > 0
            starts = course.seconds[lasts][1:][np.diff(runs[lasts].astype(np.intp)) > 0]
            duty = replace(
                duty,
                starts=starts.size * SECONDS_PER_DAY / int(course.seconds[-1]),
                most_starts=int(np.bincount(starts // SECONDS_PER_DAY).max(initial=0)),
            )
        duties.append(duty)
    return tuple(duties)


def _along(curve: tuple[tuple[float, float], ...], value: float) -> float | None:
    return float(np.interp(value, *np.array(curve).T)) if curve else None


def _rated_flow(pump: PumpData) -> float | None:
    if pump.efficiency_curve:
        return max(pump.efficiency_curve, key=lambda point: point[1])[0]
    return pump.curve[len(pump.curve) // 2][0] if len(pump.curve) in (1, 3) else None


def _drawn_curve(pump: PumpData) -> tuple[tuple[float, float], ...]:
    if len(pump.curve) not in (1, 3):
        return pump.curve
    curve, last = head_curve(pump.curve), pump.curve[-1][0] * (2 if len(pump.curve) == 1 else 1)
    first = 0.0 if len(pump.curve) == 1 else pump.curve[0][0]
    flows = np.linspace(first, last, CURVE_POINTS).tolist()
    return tuple((flow, pump_head(curve, flow)[0]) for flow in flows)


def turnovers(run: Hydraulics) -> list[float]:
    """By tank, what flows out of it in a day, as a share of its mean contents."""
    system, course = run.system, run.courses[0]
    tanks, shares = system.tanks, []
    for at, tank in enumerate(system.described.tanks):
        levels = course.tank_heads[:, at] - system.elevations[tank.node]
        contents = course.daily(_volumes(tank, levels)) / HOURS_PER_DAY
        outflow = np.maximum(-course.tank_inflows[:, at], 0.0)
        drawn = course.daily(outflow * tanks.rise_per_flow[at] * tank.area)
        shares.append(float(drawn / contents) if contents > 0 else 0.0)
    return shares


def _volumes(tank: TankData, levels: Floats) -> Floats:
    if tank.volume_curve:
        return np.asarray(np.interp(levels, *np.array(tank.volume_curve).T))
    return tank.area * levels
