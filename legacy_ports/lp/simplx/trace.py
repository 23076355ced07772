"""SIMPLX step by step, in the problem's own names and units, for teaching."""

from dataclasses import dataclass

import numpy as np

from legacy_ports.lp.problem import Floats, LinearProgram, Pivot
from legacy_ports.lp.simplx.basis import ARTIFICIAL, Basis
from legacy_ports.lp.simplx.main import observed_simplx
from legacy_ports.lp.simplx.settings import Settings
from legacy_ports.lp.simplx.standard_form import COST_ROW, names_of
from legacy_ports.lp.solution import Solution

TABLEAU_ROWS, TABLEAU_COLUMNS = 10, 12
"""The most constraints, and variables with the slacks, whose tableau is kept."""

_NOISE = 1e-12  # of the sizes of a sum's terms


@dataclass(frozen=True)
class Tableau:
    """The equations solved for the basic variables: one row of `entries` for each of `basic`.

    `resting` holds the value of each variable outside the basis that is not at zero. The prices
    of phase 1 are the reduced costs of the infeasibility, and are None once it is gone.
    """

    columns: list[str]
    basic: list[str]
    values: list[float]
    entries: list[list[float]]
    reduced_costs: list[float]
    phase_1_costs: list[float] | None
    resting: dict[str, float]


@dataclass(frozen=True)
class TraceStep:
    """A basis, and the pivot that was taken from it; the last has none.

    `infeasibility` is the total by which variables, artificials included, are outside their bounds.
    A variable that only crosses to its other bound both enters and leaves.
    """

    phase: int
    objective: float
    infeasibility: float
    entering: str | None
    leaving: str | None
    tableau: Tableau | None


def traced_simplx(problem: LinearProgram, settings: Settings) -> tuple[Solution, list[TraceStep]]:
    """The same solution as `simplx` gives, and each basis on the way to it."""
    rows, columns = names_of(problem, bounds_removed=not settings.safeguards)
    small = len(rows) <= TABLEAU_ROWS and len(columns) <= TABLEAU_COLUMNS
    steps: list[TraceStep] = []

    def basic_name(basis: Basis, row: int) -> str:
        member = basis.members[row]
        return f"artificial({rows[row - 1]})" if member == ARTIFICIAL else columns[member]

    def observe(basis: Basis, feasible: bool, pivot: Pivot | None) -> None:
        entering = leaving = tableau = None
        if pivot:
            entering = columns[pivot.entering - 1]
            leaving = basic_name(basis, pivot.row - 1) if pivot.row else entering
        excess = np.zeros(len(basis.members)) if feasible else _excess(basis)
        if small:
            basic = [basic_name(basis, row) for row in range(1, len(basis.members))]
            signs = None if feasible else _phase_1_signs(basis, excess, settings)
            tableau = _tableau(basis, columns, basic, signs)
        objective = problem.objective(basis.form.variables(basis.point()))
        infeasibility = float(np.abs(excess) @ _units(basis))
        phase = 2 if feasible else 1
        steps.append(TraceStep(phase, objective, infeasibility, entering, leaving, tableau))

    return observed_simplx(problem, settings, observe), steps


def _excess(basis: Basis) -> Floats:
    """How far each basic variable is above its upper bound or (negative) below its lower."""
    lower, upper = np.append(basis.form.lower, 0.0), np.append(basis.form.upper, 0.0)
    excess = basis.values - np.clip(basis.values, lower[basis.members], upper[basis.members])
    excess[COST_ROW] = 0.0
    return excess


def _phase_1_signs(basis: Basis, excess: Floats, settings: Settings) -> Floats:
    """+1 for each row whose variable must rise, -1 if it must fall, as the rules count them."""
    signs: Floats = -np.sign(excess) * (np.abs(excess) > settings.zero_tolerance)
    if not settings.safeguards:
        signs[(basis.members == ARTIFICIAL) & (excess >= 0)] = -1.0
    signs[COST_ROW] = 0.0
    return signs


def _units(basis: Basis) -> Floats:
    """What a unit of each row's basic variable is, without the scaling."""
    form = basis.form
    of_columns = np.append(form.column_scale, 1.0)[basis.members]
    return np.where(basis.members == ARTIFICIAL, 1 / form.row_scale, of_columns)


def _tableau(basis: Basis, columns: list[str], basic: list[str], signs: Floats | None) -> Tableau:
    form, units = basis.form, _units(basis)
    matrix = form.matrix.dense()
    inverse = np.array([basis.inverse_row(row) for row in range(len(units))])
    entries = inverse @ matrix
    entries[np.abs(entries) <= _NOISE * (np.abs(inverse) @ np.abs(matrix))] = 0.0
    entries *= units[:, None] / form.column_scale
    phase_1_costs = None if signs is None else np.where(basis.is_basic, 0.0, signs @ entries)
    resting = (basis.resting * form.column_scale).tolist()
    return Tableau(
        columns=columns,
        basic=basic,
        values=(basis.values * units)[1:].tolist(),
        entries=entries[1:].tolist(),
        reduced_costs=(form.sense * entries[COST_ROW] + 0.0).tolist(),
        phase_1_costs=None if phase_1_costs is None else phase_1_costs.tolist(),
        resting={name: value for name, value in zip(columns, resting, strict=True) if value},
    )
