"""The inverse of a large basis, as sparse LU factors and the pivots taken since.

A pivot in row r multiplies the inverse by I + u e_r'. After k of them,

    inverse = (I + U W R') (LU)^-1

where U holds the k columns u, R the k unit columns e_r, and W is a k by k triangle.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from legacy_ports.lp.problem import Floats, Indices
from legacy_ports.lp.simplx.basis import ARTIFICIAL, Basis
from legacy_ports.lp.simplx.standard_form import StandardForm

_MOST_PIVOTS = 32  # since the last factors: more would cost as much as fresh ones
_SAMPLES = 16  # random signs of the errors, in place of the worst


class FactoredBasis(Basis):
    def __init__(self, form: StandardForm) -> None:
        super().__init__(form)
        a, rows = form.matrix, len(self.members)
        matrix = sparse.csc_array((a.values, a.rows, self._starts), shape=a.shape)
        self._transposed = matrix.T
        self._with_artificials = sparse.hstack([matrix, sparse.eye_array(rows)], format="csc")
        self._by_rows = self._with_artificials.tocsr()
        self._artificials = a.shape[1] + np.arange(rows)  # their columns
        self._u = np.zeros((_MOST_PIVOTS, rows))
        self._w = np.eye(_MOST_PIVOTS)
        self._r = np.zeros(_MOST_PIVOTS, dtype=np.intp)
        self._start_from_identity()

    def invert(self, order: Indices, pivot_tolerance: float) -> None:
        """Only a singular basis is pivoted in column by column, to find those that must leave."""
        try:
            self._factorise(self._columns())
            is_singular = np.abs(self._factors.U.diagonal()).min() <= pivot_tolerance
        except FloatingPointError:
            is_singular = True
        if is_singular:
            super().invert(order, pivot_tolerance)
            return
        self.values = self.solve(self.net_right_side())
        self.age = 0
        self.inversions += 1
        self.eliminations += len(order)

    def times(self, by_row: Floats) -> Floats:
        by_column = np.zeros(self._with_artificials.shape[1])
        by_column[self._columns()] = by_row
        return np.asarray(self._by_rows @ by_column)

    def reduced_costs(self, prices: Floats) -> Floats:
        return np.asarray(self._transposed @ prices)

    def inverse_row(self, row: int) -> Floats:
        if row not in self._known_rows:
            unit = np.zeros(len(self.members))
            unit[row] = 1.0
            self._known_rows[row] = self.solve_transposed(unit)
        return self._known_rows[row]

    def solve(self, by_row: Floats) -> Floats:
        u, w, r = self._pivots()
        solved = np.asarray(self._factors.solve(by_row))
        return np.asarray(solved + (w @ solved[r]) @ u)

    def solve_transposed(self, by_row: Floats) -> Floats:
        u, w, r = self._pivots()
        pivoted = by_row.copy()
        np.add.at(pivoted, r, (u @ by_row) @ w)
        return np.asarray(self._factors.solve(pivoted, trans="T"))

    def greatest_effects(self, errors: Floats) -> Floats:
        """An estimate from below, which can only make the checks stricter."""
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (_SAMPLES, len(errors)))
        return np.asarray(np.abs([self.solve(each * errors) for each in signs]).max(axis=0))

    def _pivots(self) -> tuple[Floats, Floats, Indices]:
        """U', W and the rows of R, after fresh factors if there is no room for another pivot."""
        if self._count == _MOST_PIVOTS:
            self._factorise(self._columns())
        count = self._count
        return self._u[:count], self._w[:count, :count], self._r[:count]

    def _pivot(self, row: int, eta: Floats, divisor: float) -> None:
        u, w, _ = self._pivots()
        count = self._count
        self._w[count, :count] = u[:, row] @ w
        self._u[count] = eta / divisor
        self._u[count, row] -= 1.0
        self._r[count] = row
        self._count += 1
        self._known_rows.clear()

    def _start_from_identity(self) -> None:
        self._factorise(self._artificials)

    def _columns(self) -> Indices:
        return np.where(self.members == ARTIFICIAL, self._artificials, self.members)

    def _factorise(self, columns: Indices) -> None:
        try:
            self._factors: Any = splu(self._with_artificials[:, columns], relax=1, panel_size=1)
        except RuntimeError as error:
            raise FloatingPointError("the basis is singular") from error
        self._count = 0
        self._known_rows: dict[int, Floats] = {}
