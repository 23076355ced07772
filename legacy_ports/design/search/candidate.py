"""A design that has been audited, and what one start of the search is told and hands back."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from cardio.network.graph import Floats, Indices
from legacy_ports.sizing.audit import Audited, audit_layout
from legacy_ports.sizing.layout import Layout, capital_cost, whole
from legacy_ports.sizing.problem import SizingProblem


@dataclass(frozen=True, eq=False)
class Candidate:
    """`bores` are the plain pipes that lose as much head, and `design` the nearest options."""

    layout: Layout
    design: Indices
    bores: Floats
    shortfall: float
    cost: float  # the objective

    @property
    def rank(self) -> tuple[float, float]:
        return self.shortfall, self.cost


@dataclass(frozen=True)
class Start:
    """All that decides an attempt: the same start always ends in the same design.

    A search for plant goes on from the `trails` of the latest starts, the last first, and cools
    with the share of the effort that is `spent`.
    """

    seed: int
    number: int
    split: bool
    best: Candidate
    trails: tuple[Any, ...] = ()
    spent: float = 0.0


class Attempted(NamedTuple):
    """A design better than the start's best, if one was found; and how many EPANET solved."""

    found: Candidate | None
    evaluations: int
    trail: object = None


def whole_candidate(
    problem: SizingProblem, design: Indices, audited: Audited | None = None
) -> Candidate:
    layout, bores = whole(problem, design), problem.options.bores_of(design)
    return judged(problem, layout, design, bores, audited or audit_layout(problem, layout))


def tapered_candidate(problem: SizingProblem, layout: Layout, bores: Floats) -> Candidate:
    design = problem.options.nearest(bores)
    return judged(problem, layout, design, bores, audit_layout(problem, layout))


def judged(
    problem: SizingProblem, layout: Layout, design: Indices, bores: Floats, audited: Audited
) -> Candidate:
    capital = capital_cost(problem, layout)
    cost = capital if audited.run is None else problem.objective.of(capital, audited.run)
    return Candidate(layout, design, bores, audited.shortfall, cost)
