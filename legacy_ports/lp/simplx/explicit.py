"""The inverse of the basis, kept in full as in 1969.

Every sum and product is formed in the order of the listing, so rounding is the same. Speed comes
only from leaving out work on zeros and on columns of the inverse that have not changed.
"""

from collections.abc import Iterator

import numpy as np

from legacy_ports.lp.problem import Floats
from legacy_ports.lp.simplx.basis import Basis
from legacy_ports.lp.simplx.standard_form import StandardForm

_CACHED_NUMBERS = 15_000  # work goes in blocks that stay in the processor's cache
_SPARSE_SHARE = 0.15  # below this share of nonzeros, indexing beats updating whole columns


class ExplicitBasis(Basis):
    def __init__(self, form: StandardForm) -> None:
        super().__init__(form)
        rows = len(self.members)
        self.inverse = np.eye(rows, order="F")
        self._signs = np.zeros(rows)
        self._infeasibility_prices = np.zeros(rows)
        self._changed = np.ones(rows, dtype=bool)

    def inverse_row(self, row: int) -> Floats:
        return self.inverse[row, :]

    def solve(self, by_row: Floats) -> Floats:
        return self.inverse @ by_row

    def solve_transposed(self, by_row: Floats) -> Floats:
        return by_row @ self.inverse

    def greatest_effects(self, errors: Floats) -> Floats:
        blocks = self._blocks(len(errors))
        return sum((np.abs(self.inverse[:, b]) @ errors[b] for b in blocks), np.zeros(len(errors)))

    def infeasibility_prices(self, signs: Floats) -> Floats:
        for row in (signs != self._signs).nonzero()[0].tolist():
            self._changed |= self.inverse[row] != 0
        changed, rows = self._changed.nonzero()[0], signs.nonzero()[0]
        terms = self.inverse.T[changed].take(rows, axis=1)
        terms *= signs[rows]
        self._infeasibility_prices[changed] = terms.cumsum(axis=1)[:, -1]  # sum() would reorder
        self._signs = signs
        self._changed.fill(False)
        return self._infeasibility_prices

    def transform(self, column: int) -> Floats:
        a, entries = self.form.matrix, slice(self._starts[column], self._starts[column + 1])
        transformed = np.zeros(len(self.members))
        for row, value in zip(a.rows[entries].tolist(), a.values[entries].tolist(), strict=True):
            transformed += value * self.inverse[:, row]
        return transformed

    def _start_from_identity(self) -> None:
        self.inverse.fill(0.0)
        np.fill_diagonal(self.inverse, 1.0)
        self._changed.fill(True)

    def _pivot(self, row: int, eta: Floats, divisor: float) -> None:
        pivot_row = self.inverse[row]
        columns, rows = (pivot_row != 0).nonzero()[0], (eta != 0).nonzero()[0]
        multiples = pivot_row[columns, None] / divisor
        pivot_row[columns] = 0.0
        if len(rows) < _SPARSE_SHARE * len(eta):
            flat = self.inverse.T.reshape(-1)
            flat[len(eta) * columns[:, None] + rows] += multiples * eta[rows]
        else:
            for block in self._blocks(len(columns)):
                self.inverse.T[columns[block]] += np.dot(multiples[block], eta[None, :])
        self._changed[columns] = True

    def _blocks(self, columns: int) -> Iterator[slice]:
        width = _CACHED_NUMBERS // len(self.members) + 1
        return (slice(at, at + width) for at in range(0, columns, width))
