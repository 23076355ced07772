"""Checks of a verdict against the problem's own data, for a basis that has just been inverted."""

import numpy as np

from legacy_ports.lp.problem import Flags, Floats
from legacy_ports.lp.simplx.basis import Basis

RESIDUAL_LIMIT = 1e-7
"""The largest error accepted in a row or a reduced cost, relative to 1 plus its terms."""

ROUNDING = 1e-14
"""The error that double precision may leave in a sum, relative to its terms."""


def meets_rows(basis: Basis) -> bool:
    """Whether the point, put within its bounds, satisfies every constraint."""
    form = basis.form
    point = np.clip(basis.point(), form.lower, form.upper)
    errors = np.abs(form.matrix.times(point) - form.right_side)
    unavoidable = abs(form.matrix).times(basis.by_column(rounding_errors(basis)))
    return bool((errors <= RESIDUAL_LIMIT * (1 + _row_sizes(basis)) + unavoidable)[1:].all())


def improving_columns(basis: Basis, prices: Floats) -> Flags:
    """The columns that the prices show to be worth moving, and that have room to move."""
    form, point = basis.form, basis.point()
    reduced_costs = form.matrix.transposed_times(prices)
    allowed = RESIDUAL_LIMIT * (1 + abs(form.matrix).transposed_times(np.abs(prices)))
    should_rise = (reduced_costs < -allowed) & (point < form.upper)
    should_fall = (reduced_costs > allowed) & (point > form.lower)
    return should_rise | should_fall


def rounding_errors(basis: Basis) -> Floats:
    """How far rounding may have moved each basic variable."""
    return ROUNDING * basis.greatest_effects(_row_sizes(basis))


def _row_sizes(basis: Basis) -> Floats:
    form = basis.form
    return abs(form.matrix).times(np.abs(basis.point())) + np.abs(form.right_side)
