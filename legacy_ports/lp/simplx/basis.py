"""The state of the revised simplex method: a basis and its solution, however it is inverted."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from legacy_ports.lp.problem import Floats, Indices, sums
from legacy_ports.lp.simplx.standard_form import COST_ROW, StandardForm

ARTIFICIAL = -1
"""Stands in `Basis.members` for a row's artificial variable, which has no column and must be 0."""

_REFINEMENTS = 2


class Move(NamedTuple):
    """The outcome of a ratio test: the variable in `row` moves to `bound` and leaves the basis.

    With no row, it is the entering variable that reaches its own bound, and the basis stays.
    """

    row: int | None
    bound: float = 0.0


class Basis(ABC):
    """One basic variable for each row; the others rest at a fixed value, usually a bound."""

    def __init__(self, form: StandardForm) -> None:
        self.form = form
        rows, columns = form.matrix.shape
        self.members: Indices = np.full(rows, ARTIFICIAL)
        self.is_basic = np.zeros(columns, dtype=bool)
        self.resting: Floats = np.clip(0.0, form.lower, form.upper)  # zero for basic variables
        self.values: Floats = self.net_right_side()
        self.age = 0  # iterations since the inverse was formed
        self.inversions = self.eliminations = 0
        self._starts = form.matrix.column_starts()
        self._install_singletons()

    def _install_singletons(self) -> None:
        """Start each row with its first singleton column of the right sign (NEW)."""
        a = self.form.matrix
        in_constraint = a.rows != COST_ROW
        counts = np.bincount(a.columns[in_constraint], minlength=a.shape[1])
        fit = in_constraint & (counts[a.columns] == 1) & (a.values * self.values[a.rows] >= 0)
        rows, firsts = np.unique(a.rows[fit], return_index=True)
        self.members[rows] = a.columns[fit][firsts]
        self.is_basic[self.members[rows]] = True
        self.resting[self.is_basic] = 0.0

    def net_right_side(self) -> Floats:
        """The right-hand side less the share of the resting variables."""
        return self.form.right_side - self.form.matrix.times(self.resting)

    def point(self) -> Floats:
        """The value of every variable."""
        return self.resting + self.by_column(self.values)

    def by_column(self, by_row: Floats) -> Floats:
        """Spread one number for each basic variable over all the columns."""
        spread = np.zeros(len(self.is_basic) + 1)
        spread[self.members] = by_row
        return spread[:ARTIFICIAL]

    def column(self, column: int) -> Floats:
        """One column of the matrix, zeros included."""
        a, entries = self.form.matrix, slice(self._starts[column], self._starts[column + 1])
        return sums(a.rows[entries], a.values[entries], a.shape[0])

    def times(self, by_row: Floats) -> Floats:
        """The basis matrix times a vector, formed without the inverse."""
        artificials = np.where(self.members == ARTIFICIAL, by_row, 0.0)
        return self.form.matrix.times(self.by_column(by_row)) + artificials

    def refine(self) -> None:
        """Take most of the rounding out of the values and the prices, by iterative refinement."""
        right_side, prices = self.net_right_side(), self.inverse_row(COST_ROW)
        for _ in range(_REFINEMENTS):
            self.values += self.solve(right_side - self.times(self.values))
            reduced_costs = np.append(self.reduced_costs(prices), 0.0)
            prices -= self.solve_transposed(reduced_costs[self.members])

    def invert(self, order: Indices, pivot_tolerance: float) -> None:
        """Form the inverse afresh (VER).

        The basic columns are pivoted in, in the given order, each on its largest entry among the
        rows still open; artificials keep theirs. A column with no such pivot leaves the basis.
        """
        is_open = 1.0 * (self.members != ARTIFICIAL)
        self._start_from_identity()
        self.values = self.net_right_side()
        self.members.fill(ARTIFICIAL)
        self.age = 0
        self.inversions += 1
        for column in order.tolist():
            transformed = self.transform(column)
            sizes = np.abs(transformed) * is_open
            row = int(sizes.argmax())
            if sizes[row] > pivot_tolerance:
                self._eliminate(row, transformed)
                self.members[row], is_open[row] = column, 0.0
            else:
                self.is_basic[column] = False

    def cost_prices(self) -> Floats:
        """The prices that make the objective fall: the cost row of the inverse (GET)."""
        return self.inverse_row(COST_ROW).copy()

    def infeasibility_prices(self, signs: Floats) -> Floats:
        """The prices that lead to feasibility: the inverse's rows, summed with `signs` (GET)."""
        return self.solve_transposed(signs)

    def reduced_costs(self, prices: Floats) -> Floats:
        """The prices times each column (DEL)."""
        return self.form.matrix.transposed_times(prices)

    def transform(self, column: int) -> Floats:
        """The inverse times a column: how fast the basic variables fall as it rises (JMY)."""
        return self.solve(self.column(column))

    def edge(self, column: int, transformed: Floats) -> Floats:
        """How every variable changes as this column rises by one."""
        direction = self.by_column(-transformed)
        direction[column] = 1.0
        return direction

    def move(self, column: int, transformed: Floats, move: Move) -> None:
        """Let a column enter, or cross to its other bound."""
        self.age += 1
        if move.row is None:
            self.values -= (move.bound - self.resting[column]) * transformed
            self.resting[column] = move.bound
            return
        leaving = self.members[move.row]
        if leaving != ARTIFICIAL:
            self.is_basic[leaving], self.resting[leaving] = False, move.bound
        self.values[move.row] -= move.bound
        self._eliminate(move.row, transformed)
        self.values[move.row] += self.resting[column]
        self.members[move.row] = column
        self.is_basic[column], self.resting[column] = True, 0.0

    def _eliminate(self, row: int, transformed: Floats) -> None:
        """One Gauss-Jordan step on the inverse and the values (PIV)."""
        self.eliminations += 1
        divisor = -transformed[row]
        eta = transformed.copy()
        eta[row] = -1.0
        self._pivot(row, eta, divisor)
        step = self.values[row] / divisor
        self.values[row] = 0.0
        self.values += step * eta

    @abstractmethod
    def _start_from_identity(self) -> None:
        """Make the inverse that of the artificials."""

    @abstractmethod
    def _pivot(self, row: int, eta: Floats, divisor: float) -> None:
        """Take this row out of the inverse, and add it to each row times eta / divisor."""

    @abstractmethod
    def inverse_row(self, row: int) -> Floats:
        """One row of the inverse. A change to it lasts until the next pivot, at least."""

    @abstractmethod
    def solve(self, by_row: Floats) -> Floats:
        """The inverse times a vector."""

    @abstractmethod
    def solve_transposed(self, by_row: Floats) -> Floats:
        """A vector times the inverse."""

    @abstractmethod
    def greatest_effects(self, errors: Floats) -> Floats:
        """How far errors of these sizes in the rows could move each basic variable."""
