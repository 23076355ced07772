"""The headroom: how far the demands can grow before a limit fails."""

import math
from dataclasses import replace

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.results import Headroom
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.cases import TODAY
from legacy_ports.sizing.findings.deficiencies import deficiencies
from legacy_ports.sizing.rerun import Rerun

FIRST_PERCENT = 20
MOST_PERCENT = 400
LONGEST_STEP = 2.0  # times the demand that is known to hold, lest a failure be stepped over
FORECASTS = 5  # trials that follow the margins; any others halve the interval
LOSS_EXPONENT = 1.852


def headroom(rerun: Rerun) -> Headroom | None:
    """To the nearest 1% below. None if a limit fails already, or if nobody draws water.

    More water takes more energy, so a limit on that is left aside. Fire flows do not grow.
    """
    audited = rerun.audited
    if audited.shortfall or not audited.system.served.any():
        return None
    limits = tuple(limit for limit in audited.problem.limits if limit.quantity != "energy")
    problem = replace(audited.problem, limits=limits)

    def grown(percent: int) -> Audited:
        factor = 1 + percent / 100
        cases = [
            case if case.loading == TODAY else replace(case, demand=factor * case.demand)
            for case in problem.cases
        ]
        return replace(rerun.judged(cases), problem=problem)

    holds, fails, failure = 0, MOST_PERCENT + 1, None
    tried = [(0, _margins(replace(audited, problem=problem)))]
    percent = FIRST_PERCENT
    while fails - holds > 1:
        trial = grown(percent)
        if trial.shortfall:
            fails, failure = percent, trial
        else:
            holds = percent
        tried.append((percent, _margins(trial)))
        farthest = min(fails - 1, round(LONGEST_STEP * (100 + holds)) - 100)
        forecast = _first_crossing(*tried[-2:])
        if failure and not (len(tried) <= FORECASTS and holds <= forecast <= fails):
            forecast = (holds + fails) / 2
        elif not failure and len(tried) > FORECASTS:
            forecast = max(forecast, holds + 2 ** (len(tried) - FORECASTS))
        percent = max(math.floor(min(forecast, farthest)), holds + 1)
    return Headroom(holds / 100, deficiencies(failure)[0] if failure and failure.run else None)


def _margins(audited: Audited) -> Floats | None:
    return audited.problem.worst_margins(audited.run)[0] if audited.run else None


def _first_crossing(first: tuple[int, Floats | None], second: tuple[int, Floats | None]) -> float:
    """The percentage at which a margin first reaches 0, if each falls as the head losses rise."""
    (first_percent, before), (second_percent, after) = first, second
    if before is None or after is None:
        return math.inf
    start, end = ((1 + each / 100) ** LOSS_EXPONENT for each in (first_percent, second_percent))
    with np.errstate(all="ignore"):
        slopes = (after - before) / (end - start)
        losses = np.min(start - before / slopes, where=slopes < -1e-6, initial=math.inf)
    return float(100 * (max(losses, 0.0) ** (1 / LOSS_EXPONENT) - 1))
