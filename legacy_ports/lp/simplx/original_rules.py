"""How SIMPLX chose its pivots in 1969 (Schaake & Lai 1969, Appendix A)."""

import numpy as np

from legacy_ports.lp.problem import Floats
from legacy_ports.lp.simplx.basis import ARTIFICIAL, Basis, Move
from legacy_ports.lp.simplx.settings import Settings
from legacy_ports.lp.simplx.standard_form import COST_ROW
from legacy_ports.lp.solution import Status

_NO_RATIO = 1e20


class OriginalRules:
    """Dantzig's rule and a composite ratio test, for variables whose only bound is zero."""

    def __init__(self, basis: Basis, settings: Settings) -> None:
        self.basis = basis
        self.settings = settings

    def invert(self) -> None:
        """Invert in column order (VER)."""
        self.basis.invert(np.flatnonzero(self.basis.is_basic), self.settings.pivot_tolerance)

    def infeasibilities(self) -> Floats | None:
        """+1 for each row whose variable must rise, -1 if it must fall; None if feasible (XCK).

        Small values are set to zero. An artificial at zero counts as one that must fall.
        """
        values = self.basis.values
        values[np.abs(values) < self.settings.zero_tolerance] = 0.0
        negative, artificial = values < 0, self.basis.members == ARTIFICIAL
        negative[COST_ROW] = artificial[COST_ROW] = False
        if not (negative.any() or values[artificial].any()):
            return None
        return np.where(negative, 1.0, -1.0 * artificial)

    def choose_column(self, prices: Floats) -> int | None:
        """The first column with the most negative reduced cost (MIN, DEL)."""
        reduced_costs = self.basis.reduced_costs(prices)
        reduced_costs[self.basis.is_basic] = 0.0
        if reduced_costs.min(initial=0.0) < -self.settings.cost_tolerance:
            return int(reduced_costs.argmin())
        return None

    def choose_move(self, column: int, transformed: Floats) -> Move | None:
        """The row whose variable leaves, or None if nothing limits the column (ROW)."""
        usable = np.abs(transformed) > self.settings.pivot_tolerance
        usable[COST_ROW] = False
        rows = usable.nonzero()[0]
        artificial = self.basis.members[rows] == ARTIFICIAL
        values, rates = self.basis.values[rows], transformed[rows]

        # A variable already at zero goes first: an artificial, or else one that would go negative.
        at_zero = values == 0
        for stuck in (at_zero & artificial, at_zero & (rates > 0)):
            if stuck.any():
                return Move(int(rows[(np.abs(rates) * stuck).argmax()]))

        # The step ends where a positive variable reaches zero. A negative variable that reaches
        # zero on the way is preferred, the fastest of them.
        falling = (values > 0) & (rates > 0)
        ratios = np.where(falling, values / rates, np.inf)
        step = ratios.min(initial=_NO_RATIO)
        recovering = (values < 0) & (rates < 0) & (rates * step <= values)
        if recovering.any():
            return Move(int(rows[(rates * recovering).argmin()]))

        # A tie goes to the last artificial, or else to the first row.
        tied = ratios == step
        choices = [*rows[tied & artificial][-1:], *rows[tied][:1]]
        return Move(int(choices[0])) if choices else None

    def conclude(self, status: Status) -> Status | None:
        """The 1969 program takes its own word for the result."""
        return status
