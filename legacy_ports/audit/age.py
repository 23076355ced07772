"""The age of the water that customers draw."""

import numpy as np

from cardio.epanet.engine import Engine
from legacy_ports.results import WaterAge
from legacy_ports.sizing.cases import SECONDS_PER_DAY, SECONDS_PER_HOUR, SECONDS_PER_WEEK
from legacy_ports.sizing.define import MOST_STEPS
from legacy_ports.sizing.problem import SizingProblem

STEP = 300  # seconds
PRECISION = 1e-3  # of the run: with EPANET's 0.01 h, a stagnant pipe gathers thousands of parcels
SETTLED = 1 / 3  # of the run: in a mixed tank, so great an age is 6% short of its last


def water_age(problem: SizingProblem) -> WaterAge | None:
    """In one unbroken run: the first case if there are tanks, or else a week.

    None if only instants were asked for, if nobody draws water, or if the run stops early.
    """
    system, first = problem.system, problem.cases[0]
    if problem.asked.instants_only or not system.served.any():
        return None
    length = first.duration * first.repeats
    length = length if problem.has_storage else max(length, SECONDS_PER_WEEK)
    with Engine(problem.file) as engine:
        engine.repeat_timers(first.duration or length, length)
        engine.set_age_precision(STEP, PRECISION * length / SECONDS_PER_HOUR)
        engine.meet_demands_in_full()
        ages = engine.water_ages(length, MOST_STEPS, since=length - length // 4)
    if not ages.times.size or ages.times[-1] < length:
        return None
    drawn = (
        np.diff(ages.times, append=length)[:, None] * np.maximum(ages.demands, 0) * system.served
    )
    if not drawn.any():
        return None
    greatest = ages.hours.max(axis=0)
    node = int(np.where(drawn.any(axis=0), greatest, -1.0).argmax())
    return WaterAge(
        mean=float(np.average(ages.hours, weights=drawn)),
        greatest=float(greatest[node]),
        node=system.node_ids[node],
        days=length / SECONDS_PER_DAY,
        is_settled=bool(greatest[node] * SECONDS_PER_HOUR < SETTLED * length),
        by_node=dict(zip(system.node_ids[: system.junctions], greatest.tolist(), strict=False)),
    )
