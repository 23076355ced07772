"""The flows, pressures and annual cost of a deck's network at any diameters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cardio.network import PowerLaw
from cardio.network.graph import Floats, Indices
from cardio.wood.records import (
    FLOW_EXPONENT,
    SURVEY_COST_INDEX,
    WATER_WEIGHT,
    WoodDeck,
)
from legacy_ports.wood.loops import Loops, path_matrix

PRICE_PER_FOOT = 0.358  # dollars for a 1-inch pipe, at the survey's cost index
PRICE_EXPONENT = 1.29
KILOWATTS_PER_HORSEPOWER = 0.746
HORSEPOWER = 550.0  # ft lb/s
HOURS_PER_YEAR = 365 * 24
SQUARE_INCHES = 144  # in a square foot
PERCENT = 0.01

ALL = slice(None)  # of the pipes
LISTING_SOLVES = 5  # the listing stops here, whether or not the flows have settled
MAX_NEWTON_STEPS = 100
NEGLIGIBLE_FLOW = 1e-9  # as a part of the total inflow
PRESSURE_TOLERANCE = 1e-9  # psi: a pressure that is on its limit meets it, whatever its last bit
LEAST_SAVING = 1e-9  # as a part of the cost
LEAST_RELIEF = 1e-6  # psi of violation
UNSOLVABLE = "the loop equations cannot be solved, as the pipes' resistances differ too widely"


class Constants(NamedTuple):
    """How the deck's flow unit enters the head loss and the power, and how exact a constant is."""

    friction: PowerLaw
    cubic_feet_per_second: float
    literal: Callable[[float], float] = float  # what the computer makes of a constant as written
    flow_exponent: float = FLOW_EXPONENT  # as written


def capital_recovery_factor(interest: float, life: float) -> float:
    """The yearly payment that repays one dollar in `life` years at `interest` percent."""
    rate = interest / 100
    repaid = -math.expm1(-life * math.log1p(rate))
    return rate / repaid if repaid else 1 / life


@dataclass(frozen=True, eq=False)
class Design:
    """Diameters and what follows from them."""

    diameters: Floats  # in
    flows: Floats  # in the assumed directions
    losses: Floats  # ft, with the signs of the flows
    pressures: Floats  # psi
    cost: float  # dollars a year
    violation: float  # psi outside the limits, summed over the junctions
    settled: bool  # whether the flows came within their tolerance

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    def is_better_than(self, other: "Design") -> bool:
        """Cheaper within the pressure limits or, if `other` is outside them, nearer to them."""
        if not self.settled:
            return False
        if other.feasible:
            return self.feasible and self.cost < other.cost * (1 - LEAST_SAVING)
        return self.feasible or self.violation < other.violation - LEAST_RELIEF


class CostModel:
    """One deck's equations. Arrays have an entry for each pipe, or for each junction."""

    def __init__(self, deck: WoodDeck, constants: Constants) -> None:
        self.deck = deck
        self.constants = constants
        literal = constants.literal
        self.secant_exponent = literal(constants.flow_exponent - 1)
        self.price_exponent = literal(PRICE_EXPONENT)
        self.feet_per_psi = SQUARE_INCHES / literal(WATER_WEIGHT)

        lengths = np.array([pipe.length for pipe in deck.pipes])
        roughness = np.array([pipe.roughness for pipe in deck.pipes])
        self.inch_resistances = constants.friction.resistance(lengths, np.ones(1), roughness)
        self.start = np.array([pipe.diameter for pipe in deck.pipes])
        self.existing = np.array([pipe + 1 in deck.fixed_pipes for pipe in range(len(deck.pipes))])
        self.sizes = np.array([size for size in deck.sizes if size >= deck.limits.min_diameter])

        self.loops = Loops(deck)
        self.paths = path_matrix(deck)
        demands = np.array([junction.demand for junction in deck.junctions])
        self.tree_flows = demands @ self.paths
        self.negligible_flow = NEGLIGIBLE_FLOW * demands.clip(min=0).sum()
        elevations = np.array([junction.elevation for junction in deck.junctions])
        source = deck.junctions[deck.source - 1]
        feet_per_unit = self.feet_per_psi if deck.inlet_pressure_in_psi else 1.0
        source_head = source.elevation + source.pressure * feet_per_unit
        self.static_pressures = (source_head - elevations) / self.feet_per_psi
        self.required = np.array(deck.required_pressures)

        # Eq. 27 is the sum over the pipes of pipe_price D^1.29 + power_price h Q.
        economics = deck.economics
        escalation = economics.cost_index / SURVEY_COST_INDEX / economics.build_up
        interest = economics.interest * (literal(PERCENT) / PERCENT)
        recovery = capital_recovery_factor(interest, economics.life)
        self.pipe_price = literal(PRICE_PER_FOOT) * lengths * escalation * recovery
        horsepower = literal(WATER_WEIGHT) * constants.cubic_feet_per_second / HORSEPOWER
        kilowatt_hours = horsepower * literal(KILOWATTS_PER_HORSEPOWER) * HOURS_PER_YEAR
        self.power_price = kilowatt_hours * economics.electricity * economics.energy_factor

    def capital_costs(self, diameters: Floats, pipes: Indices | slice = ALL) -> Floats:
        """Dollars a year for each of `pipes`."""
        return np.asarray(self.pipe_price[pipes] * diameters**self.price_exponent)

    def total_cost(self, diameters: Floats, flows: Floats, losses: Floats) -> Floats:
        """Dollars a year for the pipes and the power lost in them (Eq. 27)."""
        costs = self.capital_costs(diameters) + self.power_price * flows * losses
        return np.asarray(costs.sum(axis=-1))

    def resistances(self, diameters: Floats, pipes: Indices | slice = ALL) -> Floats:
        """K of h = K Q^1.8518 (Eq. 26) for each of `pipes`."""
        exponent = self.constants.friction.diameter_exponent
        return np.asarray(self.inch_resistances[pipes] / diameters**exponent)

    def secants(self, resistances: Floats, flows: Floats) -> Floats:
        """Head loss per unit of flow; never quite zero, so that an idle loop can be solved."""
        moving = np.maximum(np.abs(flows), self.negligible_flow)
        return np.asarray(resistances * moving**self.secant_exponent)

    def approximate(self, diameters: Floats, flows: Floats) -> Design:
        """The design as the listing sees it: a few averaged linear solutions from `flows`."""
        resistances = self.resistances(diameters)
        secants = self.secants(resistances, flows)
        flows = self.tree_flows + self.loops.circulation(secants, secants * self.tree_flows)
        for _ in range(LISTING_SOLVES - 1):
            secants = self.secants(resistances, flows)
            change = self.loops.circulation(secants, secants * flows) / 2
            flows = flows + change
            if np.abs(change).max() <= self.deck.limits.flow_tolerance:
                return self._design(diameters, resistances, flows, settled=True)
        return self._design(diameters, resistances, flows, settled=False)

    def converged(self, diameters: Floats, flows: Floats | None = None) -> Design:
        """The design with balanced loops, by Newton's method. `flows` must satisfy continuity."""
        resistances = self.resistances(diameters)
        if flows is None:
            flows = self.tree_flows + self.loops.circulation(
                resistances, resistances * self.tree_flows
            )
        previous = 0.0
        for _ in range(MAX_NEWTON_STEPS):
            secants = self.secants(resistances, flows)
            change = self.loops.circulation(secants, secants * flows) / FLOW_EXPONENT
            flows = flows + change
            largest = np.abs(change).max()
            # The changes fall ever faster, so the next would be no more than this.
            following = largest * (largest / previous) if largest < previous else largest
            if following <= self.negligible_flow:
                return self._design(diameters, resistances, flows, settled=True)
            previous = largest
        return self._design(diameters, resistances, flows, settled=False)

    def violations(self, pressures: Floats) -> Floats:
        """Psi over the greatest pressure (positive) or under the least (negative), by junction."""
        greatest = self.deck.limits.max_pressure
        outside = pressures - np.minimum(np.maximum(pressures, self.required), greatest)
        return np.where(np.abs(outside) > PRESSURE_TOLERANCE, outside, 0.0)

    def _design(
        self, diameters: Floats, resistances: Floats, flows: Floats, *, settled: bool
    ) -> Design:
        losses = self.secants(resistances, flows) * flows
        pressures = self.static_pressures - losses @ self.paths.T / self.feet_per_psi
        cost = float(self.total_cost(diameters, flows, losses))
        violation = float(np.abs(self.violations(pressures)).sum())
        return Design(diameters, flows, losses, pressures, cost, violation, settled)
