"""Solving a program by HiGHS, from start to end."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from legacy_ports.lp.problem import Floats, LinearProgram
from legacy_ports.lp.session import Refused, Session
from legacy_ports.lp.solution import Solution, Status

if TYPE_CHECKING:
    from highspy import HighsBasis

_Options = dict[str, bool | int | float | str]


class WarmStart:
    """The last optimal basis of each shape of program, from which the next such program starts.

    Among equal optima, the one found then depends on the programs that were solved before.
    """

    def __init__(self) -> None:
        self.bases: dict[tuple[int, int], HighsBasis] = {}


def highs(
    problem: LinearProgram,
    *,
    time_limit: float | None = None,
    node_limit: int | None = None,
    gap: float | None = None,
    presolve: bool = True,
    warm_start: WarmStart | None = None,
) -> Solution:
    """Solve by HiGHS, within `time_limit` seconds.

    An integer program also stops after `node_limit` nodes, and counts as solved once its relative
    `gap` is reached. If it meets a limit, its best point so far is returned, marked `feasible`.
    """
    if problem.cost.size == 0:
        if (problem.row_lower <= 0).all() and (problem.row_upper >= 0).all():
            return _solution(problem, "optimal", np.zeros(0))
        return Solution.without_point(problem, "infeasible")
    options: _Options = {"presolve": "on" if presolve else "off"}
    if time_limit is not None:
        options["time_limit"] = max(float(time_limit), 0.0)
    if node_limit is not None:
        options["mip_max_nodes"] = int(node_limit)
    if gap is not None:
        options["mip_rel_gap"] = float(gap)

    solution = _run(problem, options, warm_start)
    if warm_start and solution.status == "inaccurate":  # the old basis may have been singular
        warm_start.bases.pop(problem.shape, None)
        solution = _run(problem, options, warm_start)
    # Presolve takes some unbounded problems for infeasible ones.
    if presolve and solution.status in ("infeasible", "inaccurate") and _may_be_unbounded(problem):
        solution = _run(problem, options | {"presolve": "off"})
        if solution.status == "inaccurate":  # an older HiGHS gives up on some infeasible ones
            without_costs = _run(replace(problem, cost=0 * problem.cost), options)
            if without_costs.status == "infeasible":
                return without_costs
    return solution


def _run(
    problem: LinearProgram, options: _Options, warm_start: WarmStart | None = None
) -> Solution:
    try:
        with Session(problem, **options) as session:
            if warm_start and problem.shape in warm_start.bases:
                session.start_from(warm_start.bases[problem.shape])
            solution = _answer(session, session.run())
            if warm_start and solution.optimal and not problem.integer.any():
                warm_start.bases[problem.shape] = session.basis()
            return solution
    except Refused:
        return Solution.without_point(problem, "inaccurate")


def _answer(session: Session, status: Status) -> Solution:
    problem = session.problem
    if problem.integer.any():
        if status in ("optimal", "iteration_limit") and (x := session.point()) is not None:
            return _solution(problem, status, np.where(problem.integer, x.round(), x))
    elif status == "optimal" and (x := session.point()) is not None:
        return _solution(problem, status, x, session.duals())
    return Solution.without_point(problem, "inaccurate" if status == "optimal" else status)


def _may_be_unbounded(problem: LinearProgram) -> bool:
    cost = -problem.cost if problem.maximise else problem.cost
    bound_downhill = np.where(cost > 0, problem.lower, problem.upper)
    return bool(np.isinf(bound_downhill[cost != 0]).any())


def _solution(
    problem: LinearProgram, status: Status, x: Floats, duals: Floats | None = None
) -> Solution:
    if duals is None:
        duals = np.zeros(problem.shape[0])
    elif problem.maximise:
        duals = -duals
    return Solution(status, x, problem.objective(x), duals, feasible=True)
