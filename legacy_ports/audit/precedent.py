"""The default criteria in an audit. What the network does itself excuses nothing.

Against an earlier network, that one is "today", as it is for `design`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cardio.network.graph import NONE, Indices
from legacy_ports.sizing import standing
from legacy_ports.sizing.define import Present, with_largest
from legacy_ports.sizing.limits import HeadLimit, Limit, MaxVelocity
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics


def held_to(problem: SizingProblem, present: Present) -> SizingProblem:
    """The problem with the default criteria as `design` would set them on the earlier network."""
    earlier = present.as_is.problem
    if (reference := present.run or with_largest(earlier)) is None:
        return standing.without_excuses(problem)
    numbers = {role: number for number, role in enumerate(_roles(problem))}
    cases = np.array([numbers.get(role, NONE) for role in _roles(earlier)])
    today = _renumbered(reference, problem, cases)
    as_is = present.as_is.run and _renumbered(present.as_is.run, problem, cases)
    is_doubted = present.run is not None and standing.has_doubtful_suction(earlier, reference)
    largest = with_largest(earlier) if is_doubted else None
    largest = largest and _renumbered(largest, problem, cases)
    speeds = zip(
        standing.speed_limits(problem, None),
        standing.speed_limits(earlier, present.run),
        strict=False,
    )
    own = (
        *(_as_fast_as(limit, before) for limit, before in speeds),
        *standing.standing_limits(
            replace(problem, has_real_sizes=earlier.has_real_sizes), today, as_is, largest
        ),
    )
    tolerated = {
        (int(cases[case]), kind, place): share
        for (case, kind, place), share in earlier.tolerated.items()
    }
    return replace(problem, limits=(*problem.limits, *own), tolerated=tolerated)


def exempting(problem: SizingProblem, nodes: Sequence[int]) -> SizingProblem:
    """The problem without limits on the heads at these junctions."""

    def lifted(limit: Limit) -> Limit:
        if not isinstance(limit, HeadLimit) or limit.is_erratic:
            return limit
        kept = ~np.isin(limit.places, nodes)
        return replace(limit, places=limit.places[kept], heads=limit.heads[:, kept])

    return replace(problem, limits=tuple(map(lifted, problem.limits)))


def _roles(problem: SizingProblem) -> list[str]:
    """What each case is for. A span's own name changes with its length, as when a tank is added."""
    first = problem.cases[0].name
    return [case.name.replace(first, "", 1) for case in problem.cases]


def _as_fast_as(limit: MaxVelocity, before: MaxVelocity) -> MaxVelocity:
    links = limit.system.link_numbers
    faster = {name: speed for name, speed in before.faster.items() if name in links}
    return replace(limit, faster=faster, checked=before.checked)


def _renumbered(run: Hydraulics, problem: SizingProblem, cases: Indices) -> Hydraulics:
    """The earlier run by the problem's nodes, links and cases. What is new has no value in it."""
    system, old = problem.system, run.system
    nodes = _among(system.node_ids, old.node_numbers)
    links = _among(system.link_ids, old.link_numbers)
    old_tanks = {old.node_ids[node]: at for at, node in enumerate(old.tanks.nodes.tolist())}
    tanks = _among([system.node_ids[node] for node in system.tanks.nodes], old_tanks)
    kept = cases[run.case] != NONE
    courses = {
        int(cases[case]): course._replace(
            tank_heads=_columns(course.tank_heads, tanks, np.nan),
            tank_inflows=_columns(course.tank_inflows, tanks, 0.0),
        )
        for case, course in run.courses.items()
        if cases[case] != NONE
    }
    alarms = [
        alarm._replace(case=int(cases[alarm.case]))
        for alarm in run.alarms
        if cases[alarm.case] != NONE and alarm.place in system.link_numbers
    ]
    return replace(
        run,
        system=system,
        case=cases[run.case][kept],
        seconds=run.seconds[kept],
        heads=_columns(run.heads[kept], nodes, np.nan),
        flows=_columns(run.flows[kept], links, 0.0),
        status=_columns(run.status[kept], links, 0),
        power=run.power[kept],
        alarms=tuple(alarms),
        courses=courses,
    )


def _among(names: Sequence[str], numbers: Mapping[str, int]) -> Indices:
    return np.array([numbers.get(name, NONE) for name in names], np.intp)


def _columns(values: NDArray, columns: Indices, absent: float) -> NDArray:  # type: ignore[type-arg]
    """NONE is -1, and so takes a last column that is added for it."""
    return np.column_stack([values, np.full(len(values), absent)])[:, columns]
