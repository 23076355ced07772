"""Pivot rules that hold on real problems, with their bounds, degeneracy and rounding.

Pricing is Devex and the ratio test has two passes, both after Harris. Bounds are widened a little,
at random, when the method stalls. No result is reported until a fresh inverse confirms it.
"""

import numpy as np

from legacy_ports.lp.problem import Floats
from legacy_ports.lp.simplx.basis import ARTIFICIAL, Basis, Move
from legacy_ports.lp.simplx.residuals import (
    RESIDUAL_LIMIT,
    ROUNDING,
    improving_columns,
    meets_rows,
    rounding_errors,
)
from legacy_ports.lp.simplx.settings import Settings
from legacy_ports.lp.simplx.standard_form import COST_ROW
from legacy_ports.lp.solution import Status

_DRIFT_LIMIT = 1e-9  # a transformed column this wrong shows that the inverse has worn out
_DOUBTFUL_PIVOT = 1e-6  # relative to the largest entry of its column
_STALL_LENGTH = 20  # successive steps of no length
_FIRST_WIDENING, _LEAST_WIDENING = 1e4, 10.0  # in tolerances
_LARGEST_WEIGHT = 1e8


class RobustRules:
    """A bounded-variable simplex method for a scaled problem."""

    def __init__(self, basis: Basis, settings: Settings) -> None:
        self.basis = basis
        self.settings = settings
        self._restore_bounds()
        self._tolerance = settings.zero_tolerance
        self._signs = np.zeros(len(basis.members))
        self._reduced_costs = np.zeros(len(basis.is_basic))
        self._weights = np.ones(len(basis.is_basic))
        self._shunned = np.zeros(len(basis.is_basic), dtype=bool)  # columns with doubtful pivots
        self._try_another_column = False
        self._stalled = 0
        self._widening = _FIRST_WIDENING
        self._random = np.random.default_rng(0)

    def invert(self) -> None:
        """Invert with the sparsest columns first, which keeps the inverse sparse, and refine."""
        basis = self.basis
        columns = np.flatnonzero(basis.is_basic)
        entries = np.diff(basis.form.matrix.column_starts())[columns]
        basis.invert(columns[np.argsort(entries, kind="stable")], self.settings.pivot_tolerance)
        within_bounds = np.clip(basis.resting, self._lower[:-1], self._upper[:-1])
        basis.resting = np.where(basis.is_basic, 0.0, within_bounds)
        basis.refine()
        self._shunned.fill(False)
        # Among very large values, rounding alone can exceed the tolerance.
        violations = np.abs(self._excess())
        if violations.max() > self._tolerance:
            explained = violations[violations <= rounding_errors(basis)]
            self._tolerance = max(self._tolerance, 2 * explained.max(initial=0.0))

    def infeasibilities(self) -> Floats | None:
        """+1 for each row whose variable is below its bounds, -1 if above; None if feasible."""
        excess = self._excess()
        self._signs = -np.sign(excess) * (np.abs(excess) > self._tolerance)
        return self._signs if self._signs.any() else None

    def _excess(self) -> Floats:
        """How far each basic variable is above its upper bound or (negative) below its lower."""
        members, values = self.basis.members, self.basis.values
        excess: Floats = values - values.clip(self._lower[members], self._upper[members])
        excess[COST_ROW] = 0.0
        return excess

    def choose_column(self, prices: Floats) -> int | None:
        """The column along whose edge the objective seems to fall most steeply."""
        basis = self.basis
        self._reduced_costs = costs = basis.reduced_costs(prices)
        least = self.settings.cost_tolerance + ROUNDING * np.abs(prices).max()
        rises = (costs < -least) & (basis.resting < self._upper[:-1])
        falls = (costs > least) & (basis.resting > self._lower[:-1])
        improving = ((rises | falls) & ~basis.is_basic).nonzero()[0]
        if not len(improving):
            return None
        if not self._shunned[improving].all():
            improving = improving[~self._shunned[improving]]
        return int(improving[(costs[improving] ** 2 / self._weights[improving]).argmax()])

    def choose_move(self, column: int, transformed: Floats) -> Move | None:
        """Where the step ends; None if it has no end, or cannot be trusted."""
        basis = self.basis
        size = np.abs(transformed[1:]).max(initial=1.0)
        error = basis.column(column) - basis.times(transformed)
        drift = np.abs(error[1:]).max(initial=0.0) / size
        if basis.age and drift > _DRIFT_LIMIT:
            return None
        if drift > ROUNDING:
            transformed += basis.solve(error)
        transformed[1:][np.abs(transformed[1:]) < ROUNDING] = 0.0
        if self._stalled >= _STALL_LENGTH:
            self._widen_bounds()
        move = self._ratio_test(column, transformed, size)
        if move is not None and move.row is not None:
            if abs(transformed[move.row]) < _DOUBTFUL_PIVOT * size and not self._shunned[column]:
                self._shunned[column] = self._try_another_column = True
                return None
            self._update_weights(column, move.row, transformed[move.row])
        return move

    def _ratio_test(self, column: int, transformed: Floats, size: float) -> Move | None:
        """The largest pivot among the rows that would end the step about as soon as any."""
        basis = self.basis
        rising = self._reduced_costs[column] < 0
        usable = np.abs(transformed) > max(self.settings.pivot_tolerance, ROUNDING * size)
        usable[COST_ROW] = False
        rows = usable.nonzero()[0]
        directions = np.sign(-transformed[rows] if rising else transformed[rows])
        speeds, members, signs = np.abs(transformed[rows]), basis.members[rows], self._signs[rows]

        # A feasible variable stops at the bound ahead, an infeasible one on becoming feasible.
        bounds = np.where(
            (directions > 0) == (signs == 0), self._upper[members], self._lower[members]
        )
        gaps = np.where(signs == -directions, np.inf, (bounds - basis.values[rows]) * directions)
        leeway = self._tolerance / 2
        longest = (np.maximum(gaps + leeway, leeway / 100) / speeds).min(initial=np.inf)

        own_bound = float(self._upper[column] if rising else self._lower[column])
        if abs(own_bound - basis.resting[column]) <= longest:
            return Move(None, own_bound) if np.isfinite(own_bound) else None
        best = (speeds * (gaps / speeds <= longest)).argmax()
        row = int(rows[best])
        if gaps[best] < 0:  # never step backwards: the next inversion settles the difference
            basis.values[row] = bounds[best]
        stuck = gaps[best] <= leeway and members[best] != ARTIFICIAL
        self._stalled = self._stalled + 1 if stuck else 0
        return Move(row, float(bounds[best]))

    def _update_weights(self, column: int, row: int, pivot: float) -> None:
        """Devex estimates of the squared length of each column's edge after this pivot."""
        basis = self.basis
        weight = self._weights[column] / pivot**2
        pivot_row = basis.reduced_costs(basis.inverse_row(row).copy())
        np.maximum(self._weights, weight * pivot_row**2, out=self._weights)
        if basis.members[row] != ARTIFICIAL:
            self._weights[basis.members[row]] = max(weight, 1.0)
        if weight > _LARGEST_WEIGHT:
            self._weights.fill(1.0)

    def _widen_bounds(self) -> None:
        """Break the ties that stall the method, and that alone can make it cycle."""
        chosen = np.flatnonzero(self.basis.is_basic)
        width = self._widening * self._tolerance
        for bounds, outwards in ((self._lower, -width), (self._upper, width)):
            bounds[chosen] += outwards * self._random.uniform(1, 2, len(chosen))
        self._widened, self._stalled = True, 0

    def _restore_bounds(self) -> None:
        # ARTIFICIAL indexes the extra last place, where both bounds are zero.
        form = self.basis.form
        self._lower, self._upper = np.append(form.lower, 0.0), np.append(form.upper, 0.0)
        self._widened = False

    def conclude(self, status: Status) -> Status | None:
        """Accept a result only on the true bounds and a fresh inverse, and with small residuals."""
        basis = self.basis
        if self._try_another_column:
            self._try_another_column = False
            return None
        if self._widened or basis.age:
            if self._widened:
                self._widening = max(self._widening / 10, _LEAST_WIDENING)
            self._restore_bounds()
            self.invert()
            return None
        if status == "unbounded" and self._signs.any():  # infeasibility cannot fall for ever
            return "inaccurate"
        if status == "infeasible" and self._excuse_shortfalls():
            return None
        return status if self._confirms(status) else "inaccurate"

    def _excuse_shortfalls(self) -> bool:
        """Raise the tolerance, if rounding explains the infeasibility that is left."""
        shortfalls = np.abs(self._excess() * self._signs)
        explained = rounding_errors(self.basis) @ np.abs(self._signs)
        if shortfalls.max() > RESIDUAL_LIMIT and shortfalls.sum() > explained:
            return False
        self._tolerance = 2 * shortfalls.max()
        return True

    def _confirms(self, status: Status) -> bool:
        basis = self.basis
        if status == "infeasible":
            improving = improving_columns(basis, basis.infeasibility_prices(self._signs))
            return not (improving & ~basis.is_basic).any()
        self._tidy()
        if status == "unbounded":
            return meets_rows(basis)  # its ray is for `certificate` to check
        return meets_rows(basis) and not improving_columns(basis, basis.cost_prices()).any()

    def _tidy(self) -> None:
        """Put a variable on its bound if only rounding keeps it off: 0, rather than 3e-17."""
        basis, errors = self.basis, rounding_errors(self.basis)
        for bounds in (self._lower[basis.members], self._upper[basis.members]):
            basis.values = np.where(np.abs(basis.values - bounds) <= errors, bounds, basis.values)
