"""SIMPLX: the revised simplex method with an explicit inverse (Schaake & Lai 1969, Appendix A)."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from legacy_ports.common.errors import NoSolution
from legacy_ports.lp import certificate
from legacy_ports.lp.problem import Floats, LinearProgram, Pivot
from legacy_ports.lp.simplx.basis import Basis, Move
from legacy_ports.lp.simplx.explicit import ExplicitBasis
from legacy_ports.lp.simplx.original_rules import OriginalRules
from legacy_ports.lp.simplx.robust_rules import RobustRules
from legacy_ports.lp.simplx.scaling import scaled
from legacy_ports.lp.simplx.settings import ROBUST, Settings
from legacy_ports.lp.simplx.standard_form import StandardForm, with_slacks, without_bounds
from legacy_ports.lp.solution import SimplxCounters, Solution, Status

MAX_ROWS = 5_000
"""The dense inverse of a basis this large takes 200 MB."""
EXPLICIT_ROWS = 1_000
"""Beyond this the robust rules work on sparse factors, which then repay the import of scipy."""

_ITERATIONS_FOR_ANY_PROBLEM = 1_000
_ITERATIONS_PER_ROW_OR_COLUMN = 20

Observer = Callable[[Basis, bool, Pivot | None], None]
"""Is shown each basis, whether it is feasible, and the pivot about to be taken (last, None)."""


class PivotRules(Protocol):
    """The choices that the simplex method leaves open."""

    def invert(self) -> None:
        """Form the inverse and the basic values afresh."""

    def infeasibilities(self) -> Floats | None:
        """+1 for each row whose variable must rise, -1 if it must fall; None if feasible."""

    def choose_column(self, prices: Floats) -> int | None:
        """The column that enters, or None if none improves."""

    def choose_move(self, column: int, transformed: Floats) -> Move | None:
        """Where the step ends, or None if no end is found."""

    def conclude(self, status: Status) -> Status | None:
        """The final status, or None to go on from a repaired state."""


class _Ending(NamedTuple):
    """How the iterations ended: with which prices, and which column if one was to enter."""

    status: Status
    pivots: list[Pivot]
    prices: Floats
    column: int | None


def simplx(problem: LinearProgram, settings: Settings = ROBUST) -> Solution:
    """Solve a linear program by subroutine SIMPLX of Schaake & Lai (1969, Appendix A).

    Parameters
    ----------
    problem : LinearProgram
        A program with no integer variable, in any consistent units.
    settings : Settings, default ROBUST
        With `ORIGINAL`, equations in non-negative variables take the 1969 program's pivots.

    Returns
    -------
    Solution
        With `ROBUST`, a verdict that fails its check becomes "inaccurate". With `ORIGINAL`,
        `status` is the 1969 program's word, which can be wrong: trust it only if `confirmed`.

    Raises
    ------
    ValueError
        If the problem has an integer variable.
    NoSolution
        If it needs more than 5,000 rows.

    Examples
    --------
    >>> from cardio.mps import read_mps
    >>> from legacy_ports.lp import ORIGINAL, from_mps
    >>> solution = simplx(from_mps(read_mps("fixtures/lp/pipeline.mps")), ORIGINAL)
    >>> solution.status, solution.confirmed, round(solution.objective, 6)
    ('optimal', True, 24150.0)
    """
    return observed_simplx(problem, settings, lambda *_: None)


def observed_simplx(problem: LinearProgram, settings: Settings, observe: Observer) -> Solution:
    """`simplx`, showing each basis to an observer."""
    if problem.integer.any():
        raise ValueError("SIMPLX does not solve integer programs")
    if (problem.lower > problem.upper).any() or (problem.row_lower > problem.row_upper).any():
        return Solution.without_point(problem, "infeasible", confirmed=True)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            return _solve(problem, settings, observe)
    except FloatingPointError:
        return Solution.without_point(problem, "inaccurate")


def _solve(problem: LinearProgram, settings: Settings, observe: Observer) -> Solution:
    equations = with_slacks(problem)
    form = scaled(equations) if settings.safeguards else without_bounds(equations)
    if form.constraints > MAX_ROWS:
        raise NoSolution(
            f"the linear program has {form.constraints:,} rows; SIMPLX keeps a dense inverse and "
            f"takes at most {MAX_ROWS:,}"
        )
    basis = _first_basis(form, settings)
    rules = RobustRules(basis, settings) if settings.safeguards else OriginalRules(basis, settings)
    ending = _iterate(basis, rules, settings, observe)

    feasible = rules.infeasibilities() is None
    observe(basis, feasible, None)
    point = np.clip(basis.point(), form.lower, form.upper) if feasible else basis.point()
    x, duals = form.variables(point), form.duals(basis.cost_prices())
    counters = SimplxCounters(
        since_inversion=basis.age,
        inversions=basis.inversions,
        eliminations=basis.eliminations,
        infeasible=not feasible,
        last_column=0 if ending.column is None else ending.column + 1,
    )
    status = ending.status
    if settings.safeguards and status == "optimal":
        confirmed: bool | None = True  # by `residuals`, which also knows the basis's rounding
    else:
        confirmed = _check(problem, basis, ending, x, duals)
    if settings.safeguards and confirmed is False:
        status, confirmed = "inaccurate", None
    objective, pivots = problem.objective(x), tuple(ending.pivots)
    return Solution(status, x, objective, duals, feasible, pivots, confirmed, counters)


def _first_basis(form: StandardForm, settings: Settings) -> Basis:
    if settings.safeguards and form.constraints > EXPLICIT_ROWS:
        from legacy_ports.lp.simplx.factored import FactoredBasis

        return FactoredBasis(form)
    return ExplicitBasis(form)


def _iterate(basis: Basis, rules: PivotRules, settings: Settings, observe: Observer) -> _Ending:
    """Pivot towards feasibility while any row lacks it, and then towards the least cost."""
    limit = _iteration_limit(basis.form, settings)
    pivots: list[Pivot] = []
    rules.invert()
    feasible = False
    while True:
        signs = rules.infeasibilities()
        lost_feasibility = feasible and signs is not None
        if basis.age and (lost_feasibility or basis.age == settings.reinversion_period):
            rules.invert()
            signs = rules.infeasibilities()
        feasible = signs is None
        prices = basis.cost_prices() if signs is None else basis.infeasibility_prices(signs)

        status: Status = "optimal" if feasible else "infeasible"
        column = rules.choose_column(prices)
        if column is not None:
            transformed = basis.transform(column)
            move = rules.choose_move(column, transformed)
            if move is not None:
                if len(pivots) >= limit:
                    return _Ending("iteration_limit", pivots, prices, column)
                pivots.append(_numbered(basis, column, move))
                observe(basis, feasible, pivots[-1])
                basis.move(column, transformed, move)
                continue
            status = "unbounded"
        if (verdict := rules.conclude(status)) is not None:
            return _Ending(verdict, pivots, prices, column)


def _iteration_limit(form: StandardForm, settings: Settings) -> int:
    if settings.iteration_limit is not None:
        return settings.iteration_limit
    return _ITERATIONS_FOR_ANY_PROBLEM + _ITERATIONS_PER_ROW_OR_COLUMN * sum(form.matrix.shape)


def _numbered(basis: Basis, column: int, move: Move) -> Pivot:
    if move.row is None:
        return Pivot(column + 1, 0, column + 1)
    return Pivot(column + 1, move.row + 1, int(basis.members[move.row]) + 1)


def _check(
    problem: LinearProgram, basis: Basis, ending: _Ending, x: Floats, duals: Floats
) -> bool | None:
    """Whether the verdict's evidence holds on the problem's own data; None if there is none."""
    form = basis.form
    if ending.status == "optimal":
        return certificate.proves_optimal(problem, x, duals)
    if ending.status == "infeasible":
        return certificate.proves_infeasible(problem, form.row_multipliers(ending.prices))
    if ending.status == "unbounded" and ending.column is not None:
        edge = basis.edge(ending.column, basis.transform(ending.column))
        direction = form.to_variables.times(edge)
        return any(certificate.proves_unbounded(problem, x, way * direction) for way in (1, -1))
    return None
