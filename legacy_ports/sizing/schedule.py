"""How a network changes with time: whether it does at all, and when its demand peaks."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cardio.epanet.engine import Description, TimePattern

MAX_PERIODS = 100_000  # pattern periods searched for the peak: a year in steps of six minutes


class Schedule(NamedTuple):
    """Times are in seconds."""

    duration: int  # the file's own
    cycle: int  # of the longest pattern that varies
    peak: int | None  # when the total demand first reaches its peak; None if it never varies
    least_share: float  # the least total demand, over the mean
    varies: bool  # whether any instant differs from another


def schedule_of(network: Description, least_span: int = 0) -> Schedule:
    patterns = [demand.pattern for demand in network.demands]
    patterns += [reservoir.pattern for reservoir in network.reservoirs]
    patterns += [pump.speed_pattern for pump in network.pumps]
    distinct = {pattern.id: pattern for pattern in patterns if pattern}.values()
    periods = [len(pattern.factors) for pattern in distinct if len(set(pattern.factors)) > 1]
    has_timer = any(control.is_timed and control.enabled for control in network.controls)
    peak, least_share = _peak_and_trough(network, least_span)
    return Schedule(
        duration=network.times.duration,
        cycle=max(periods, default=0) * network.times.pattern_step,
        peak=peak,
        least_share=least_share,
        varies=bool(periods or has_timer or network.tanks or network.rule_count),
    )


def _peak_and_trough(network: Description, least_span: int) -> tuple[int | None, float]:
    """The search covers the simulation's duration or, if that is 0, the longest demand pattern."""
    patterns: dict[str, TimePattern] = {}
    totals: dict[str, float] = defaultdict(float)
    for demand in network.demands:
        if demand.flow > 0 and demand.pattern:
            patterns[demand.pattern.id] = demand.pattern
            totals[demand.pattern.id] += demand.flow
    times = network.times
    first = times.period(0)
    longest = max((len(pattern.factors) for pattern in patterns.values()), default=1)
    last = times.period(max(times.duration, least_span))
    count = last - first + 1 if times.duration else longest
    periods = first + np.arange(np.clip(count, 1, MAX_PERIODS))
    constant = sum(each.flow for each in network.demands if each.flow > 0 and not each.pattern)
    total = np.full(periods.size, float(constant))
    for name, pattern in patterns.items():
        total += totals[name] * np.array(pattern.factors)[periods % len(pattern.factors)]
    if total.max() == total.min():
        return None, 1.0
    peak = max(int(periods[total.argmax()]) * times.pattern_step - times.pattern_start, 0)
    return peak, float(total.min() / (abs(total.mean()) or 1.0))
