"""What the optimiser hands back: the design, and the record of the designs that it priced."""

from dataclasses import dataclass
from typing import Literal

from cardio.network import Network
from cardio.wood import WoodDeck
from legacy_ports.hydraulics import Audit

Phase = Literal["start", "repair", "step", "round", "fix", "local"]


@dataclass(frozen=True, slots=True)
class Evaluation:
    """One design that was priced, and what became of it."""

    phase: Phase
    cost: float  # dollars a year
    feasible: bool
    accepted: bool
    pipe: int | None  # the pipe that led the move, numbered from 1
    diameter: float | None  # of that pipe, in inches


@dataclass(frozen=True)
class WoodResult:
    """The design that `wood` found. A cheaper one may exist.

    Attributes
    ----------
    deck : WoodDeck
        The problem.
    corrected : bool
        Whether the corrected method was asked for.
    diameters : tuple of float
        In inches, for each pipe of the deck.
    flows : tuple of float
        In the deck's flow unit, for each pipe; positive in its assumed direction.
    pressures : tuple of float
        In psi, for each junction of the deck.
    capital_cost : float
        Dollars a year for the pipes.
    total_cost : float
        Dollars a year for the pipes and the energy lost in them (Wood & Charles 1973, Eq. 27).
    evaluations : tuple of Evaluation
        The designs priced on the way. Each has a `phase`, a `cost`, whether it was `feasible` and
        `accepted`, and the lead `pipe` with its `diameter`.
    network : Network
        The design, with Hazen-Williams as EPANET has it.
    audit : Audit
        The heads of `network`, solved afresh and set against the limits.
    warnings : tuple of str
        Each defect of the listing that acted, and each departure from it.
    """

    deck: WoodDeck
    corrected: bool
    diameters: tuple[float, ...]
    flows: tuple[float, ...]
    pressures: tuple[float, ...]
    capital_cost: float
    total_cost: float
    evaluations: tuple[Evaluation, ...]
    network: Network
    audit: Audit
    warnings: tuple[str, ...]
