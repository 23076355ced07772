"""Bounds on a linear program that do not rest on HiGHS's tolerances.

For any multipliers y of the rows, and variables with finite bounds,

    min c.x  >=  y.(the side of each row that y presses on) + min over the bounds of (c - A'y).x

So the dual simplex method proves a bound wherever it is stopped.
"""

import math
from typing import NamedTuple

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.lp import LinearProgram
from legacy_ports.lp.session import Refused, Session
from legacy_ports.lp.solution import Status

_ROUNDING = 1e-14  # of the sum of the sizes of a bound's terms
_SLICE = 1.0  # seconds that the simplex method runs between looks at the clock
_AS_SCALED, _RESCALED, _DEVEX = 0, 2, 1  # HiGHS's strategies


class DualBound(NamedTuple):
    """A bound that is infinite if the program has no solution. The rest may be missing."""

    bound: float
    reduced_costs: Floats | None = None
    values: Floats | None = None
    basis: Indices | None = None


def minimum(program: LinearProgram, clock: Clock, basis: Indices | None) -> DualBound:
    """The program comes scaled. One that HiGHS refuses proves nothing."""
    strategies = {"simplex_scale_strategy": _AS_SCALED, "simplex_dual_edge_weight_strategy": _DEVEX}
    try:
        with Session(program, presolve="off", **strategies) as session:
            if basis is not None:
                session.start_from_variables(basis)
            return _solved(session, clock)
    except Refused:
        return DualBound(-math.inf)


def _solved(session: Session, clock: Clock) -> DualBound:
    program, status = session.problem, _run(session, clock)
    if status not in ("optimal", "iteration_limit") and not _is_proven_empty(session, status):
        session.restart()  # numerical trouble seldom comes again from a fresh start
        session.set(simplex_scale_strategy=_RESCALED)
        status = _run(session, clock)
    if _is_proven_empty(session, status):
        return DualBound(math.inf)
    if (duals := session.duals()) is None:
        return DualBound(-math.inf)
    bound, reduced_costs = _dual_bound(program, program.cost, duals)
    if not math.isfinite(bound):
        return DualBound(-math.inf)
    if status != "optimal":
        return DualBound(bound, reduced_costs)
    return DualBound(bound, reduced_costs, session.point(), session.basic_variables())


def _run(session: Session, clock: Clock) -> Status:
    status: Status = "iteration_limit"
    while status == "iteration_limit" and clock.allows_more():
        status = session.run(min(_SLICE, max(clock.left(), 0)))
    return status


def _is_proven_empty(session: Session, status: Status) -> bool:
    ray = session.dual_ray() if status == "infeasible" else None
    return ray is not None and _dual_bound(session.problem, 0 * session.problem.cost, ray)[0] > 0


def _dual_bound(program: LinearProgram, cost: Floats, duals: Floats) -> tuple[float, Floats]:
    """The bound, less what rounding may have added; and the reduced costs."""
    side = np.where(duals > 0, program.row_lower, program.row_upper)
    usable = np.isfinite(side) & np.isfinite(duals)
    duals, side = np.where(usable, duals, 0), np.where(usable, side, 0)
    reduced = cost - program.matrix.transposed_times(duals)
    terms = np.r_[duals * side, reduced * np.where(reduced > 0, program.lower, program.upper)]
    paid = abs(program.matrix).transposed_times(np.abs(duals))
    sizes = np.abs(terms).sum() + paid @ np.maximum(-program.lower, program.upper)
    return float(terms.sum() - _ROUNDING * sizes), reduced
