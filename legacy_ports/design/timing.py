"""Whether a time limit can be kept. Even with no search, every case is solved several times."""

import math
import time

from cardio.epanet.engine import Engine, EngineError
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from legacy_ports.sizing.requirements import Requirements

SMALL_NETWORK = 40  # sized pipes: no more get less time by default
PASSES = 4  # through all the cases: the present network, a first design, its audit, the findings
SEARCH_PASSES = 20  # with fewer, a search hardly begins
LEEWAY = (1.1, 3.0)  # a time limit may be overrun by this factor, and so many seconds
SAMPLES = 5
AROUND_A_SOLUTION = 2.5  # setting a case up and judging it, with the solution as 1


def seconds_for_emergencies(network: InpFile, asked: Requirements) -> float:
    """One pass through the fires everywhere and the outages, foreseen from a few solutions."""
    if asked.fire_everywhere is None and not asked.outages:
        return 0.0
    with Engine(network) as engine:
        fires = engine.description.junction_count * (asked.fire_everywhere is not None)
        cases = fires + len(engine.link_ids) * asked.outages
        return AROUND_A_SOLUTION * cases * min(_one_solution(engine) for _ in range(SAMPLES))


def _one_solution(engine: Engine) -> float:
    began = time.monotonic()
    try:
        engine.steady()
    except EngineError:
        return 0.0
    return time.monotonic() - began


def allowed_seconds(time_limit: float) -> float:
    factor, more = LEEWAY
    return factor * time_limit + more


def refuse_too_short(time_limit: float | None, one_pass: float) -> None:
    """A limit of 0 asks for the first design that comes, however long that takes."""
    if time_limit and PASSES * one_pass > allowed_seconds(time_limit):
        raise InputError(
            f"time_limit: is too short, for one check of all the cases takes "
            f"about {one_pass:.0f} s; allow at least {math.ceil(PASSES * one_pass)} s, and "
            f"{math.ceil(SEARCH_PASSES * one_pass)} s or more for a search"
        )
