"""Each defect of the 1973 listing beside its correction, and the warnings that name them."""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum

import numpy as np

from cardio.network import UNITS, PowerLaw, hazen_williams
from cardio.network.graph import Floats
from cardio.wood import WoodDeck
from cardio.wood.records import (
    DIAMETER_EXPONENT,
    FLOW_EXPONENT,
    LOSS_COEFFICIENT,
    hazen_williams_1973,
)
from legacy_ports.common.system360 import chop
from legacy_ports.wood.model import Constants, CostModel, Design
from legacy_ports.wood.state import ROUNDING, SearchState

LISTING_PIPES = 49
LISTING_SIZES = 47


class Defect(Enum):
    """Defects that the port keeps unless it is asked to correct them."""

    STEP_SIGN = (
        "the 1973 sign defect acted: when the lead pipe shrinks, every later pipe moves uphill,"
        " so the design may cost far more than it need"
    )
    GRADIENT = (
        "the 1973 gradient counts energy as negative in pipes that flow against their assumed"
        " direction"
    )
    TAKE_BACK = "the 1973 search failed to take back a rejected step of the last pipe"
    UNSETTLED_FLOWS = "the 1973 flow solver stopped at five solutions, short of the flow tolerance"
    GPM_CONSTANT = "the 1973 constant for GPM makes head losses and energy 2.2% low"

    @property
    def warning(self) -> str:
        return f"{self.value}; --corrected mends this"


def exact_constants(deck: WoodDeck) -> Constants:
    """Eq. 26, converted exactly to the flow unit. It loses about 1% more than the audit finds."""
    return Constants(hazen_williams_1973(deck.units), deck.units.cubic_feet_per_second)


def audit_constants(deck: WoodDeck) -> Constants:
    """Hazen-Williams as EPANET has it, by which every design is judged."""
    law = hazen_williams(deck.units)
    return Constants(law, deck.units.cubic_feet_per_second, flow_exponent=law.flow_exponent)


def listing_constants(deck: WoodDeck, *, system360: bool = False) -> Constants:
    """The listing's rounded conversions. The loss factor for GPM should be 0.00001227.

    Its variables are REAL*8, so the System/360 read the deck in double precision. Only the
    constants written in the listing were single, and with `system360` they are chopped to that.
    """
    literal = chop if system360 else float
    loss_factor, cubic_feet_per_second = {
        "CFS": (1.0, 1.0),
        "GPM": (0.000012, 0.002228),
        "MGD": (2.24416, 1.5473),
    }[deck.flow_unit]
    law = PowerLaw.from_feet(
        UNITS["CFS"], literal(LOSS_COEFFICIENT), literal(FLOW_EXPONENT), literal(DIAMETER_EXPONENT)
    )
    friction = replace(law, coefficient=law.coefficient * literal(loss_factor))
    return Constants(friction, literal(cubic_feet_per_second), literal)


class Rules:
    """The steps in which the listing differs from the report's text.

    Each method takes the step as the text has it if `corrected`, and otherwise as the listing does,
    on which the printed design depends. `met` gathers the defects that acted.
    """

    def __init__(self, model: CostModel, *, corrected: bool) -> None:
        self.model = model
        self.corrected = corrected
        self.met: set[Defect] = set()

    def bounds(self) -> tuple[float, float]:
        """The least and greatest diameter of a free pipe. The listing lets it leave the sizes."""
        if self.corrected:
            return self.model.sizes[0], self.model.sizes[-1]
        return self.model.deck.limits.min_diameter, np.inf

    def solve(self, diameters: Floats, flows: Floats | None = None) -> Design:
        """Balance the loops. The listing stops at five solutions, settled or not."""
        if self.corrected:
            return self.model.converged(diameters, flows)
        first_guess = np.ones_like(diameters) if flows is None else flows
        design = self.model.approximate(diameters, first_guess)
        if not design.settled:
            self.met.add(Defect.UNSETTLED_FLOWS)
        return design

    def power_prices(self, flows: Floats) -> Floats | float:
        """The gradient's price of power. In the listing a pipe that flows backwards earns it."""
        price = self.model.power_price
        if self.corrected:
            return price
        if price and flows.min() < -self.model.negligible_flow:
            self.met.add(Defect.GRADIENT)
        return price * np.sign(flows)

    def move(self, state: SearchState, change: float, *, shrinking: bool) -> None:
        """Change the lead pipe, and the others in proportion (Eq. 45)."""
        if self.corrected:
            self._move_within_bounds(state, change)
        else:
            self._move_as_listed(state, change, sign_defect=shrinking)

    def _move_within_bounds(self, state: SearchState, change: float) -> None:
        """Move from the accepted design; a pipe that reaches a bound stays there."""
        start, lead = state.accepted.diameters, state.lead
        target = np.clip(start[lead] + change, state.floor[lead], state.ceiling[lead])
        state.increments = (target - start[lead]) * state.direction
        state.diameters = np.clip(start + state.increments, state.floor, state.ceiling)

    def _move_as_listed(self, state: SearchState, change: float, *, sign_defect: bool) -> None:
        """Move on from the design in hand; a held pipe sets out from its undershoot (label 668).

        The sign defect: to shrink the lead pipe, the listing negates its increment inside the loop
        that scales the others by it, so every pipe after it in the deck moves uphill.
        """
        lead = state.lead
        later = np.arange(len(state.diameters)) > lead
        increments = change * state.direction
        if sign_defect:
            increments[later] *= -1
        state.resumed = state.held
        origin = np.where(state.resumed, state.undershoot, state.diameters)

        room = state.floor[lead] - origin[lead]
        if change < room - ROUNDING:
            # The listing notices on reaching the lead pipe, and makes a shorter move with true
            # signs. The earlier pipes keep the undershoots of the move that was abandoned.
            state.note_undershoot(np.where(later, state.floor, origin + increments))
            state.undershoot[lead] = 0
            state.resumed &= ~later
            origin = np.where(later, state.diameters, origin)
            increments = room * state.direction
        elif sign_defect and increments[later].any():
            self.met.add(Defect.STEP_SIGN)
        state.increments = increments
        state.diameters = origin + increments

    def take_back(self, state: SearchState) -> None:
        """Return to the accepted design. The listing subtracts the last move (label 205).

        A flag that it fails to clear leaves the last pipe where it is, if that pipe has just risen
        from its undershoot and no pipe is held.
        """
        if self.corrected:
            state.diameters = state.accepted.diameters
            return
        held = state.held
        increments = state.increments.copy()
        if state.resumed[-1] and not held.any():
            self.met.add(Defect.TAKE_BACK)
            increments[-1] = 0
        state.diameters = np.where(held, state.undershoot, state.diameters) - increments


def mended(deck: WoodDeck, *, repaired: bool) -> Iterator[str]:
    """Where the original would have failed on this deck. `repaired`: the start broke a limit."""
    if len(deck.pipes) > LISTING_PIPES or len(deck.sizes) > LISTING_SIZES:
        yield f"the original holds only {LISTING_PIPES} pipes and {LISTING_SIZES} sizes"
    if not _balances_to_the_last_bit(deck):
        yield "the original refuses this deck, as inflow and outflow differ in their last bit"
    if not deck.inlet_pressure_in_psi and deck.junctions[deck.source - 1].pressure:
        yield (
            "the inlet pressure is held at its value in feet; the original converts it to psi"
            " and then reads it as feet again"
        )
    if deck.economics.interest == 0:
        yield "without interest the capital is repaid in equal parts; the original divides by zero"
    least = deck.limits.min_diameter
    for number in sorted(set(deck.fixed_pipes)):
        if repaired or deck.pipes[number - 1].diameter < least:
            yield f"fixed pipe {number} keeps its diameter; the original would change it"
    if pipe := _tree_pipe_between_inlets(deck):
        yield f"the original cannot find the heads, as tree pipe {pipe} joins two inlets"


def no_valid_design(reason: str) -> str:
    """Where the original would have run for ever, or printed a design that breaks a limit."""
    return f"the 1973 search gives no valid design ({reason}), so this is the corrected one"


BY_AUDIT_CONSTANTS = (
    "the limits cannot be relied on with Eq. 26, which loses about 1% too much, so this design is "
    "sized and priced by EPANET's Hazen-Williams"
)
BY_LISTING_CONSTANTS = (
    "in exact constants no design was found under the cost that the default prints, so this is the "
    "cheaper of the two searches' designs, priced by the 1973 constants as the default's is"
)


def unused_pressures(deck: WoodDeck) -> Iterator[str]:
    """The method fixes every inflow, so only one inlet's pressure can be chosen."""
    source = deck.source
    for number, junction in enumerate(deck.junctions, 1):
        if junction.inlet and junction.pressure and number != source:
            yield (
                f"the pressure of inlet {number} is not used: its inflow is fixed, and the heads"
                f" are set by inlet {source}, the first on the tree card"
            )


def _balances_to_the_last_bit(deck: WoodDeck) -> bool:
    """With the flows added in the order of the cards, as the listing does."""
    demands = np.array([junction.demand for junction in deck.junctions])
    return bool(demands.clip(min=0).cumsum()[-1] == -demands.clip(max=0).cumsum()[-1])


def _tree_pipe_between_inlets(deck: WoodDeck) -> int | None:
    """The listing's head equations are wrong if it meets a second inlet next to the source."""
    source = deck.source
    for number in map(abs, deck.tree):
        ends = deck.pipes[number - 1].start, deck.pipes[number - 1].end
        if any(deck.junctions[end - 1].inlet and end != source for end in ends):
            return number if source in ends else None
    return None
