"""Small decks with tight pressure limits, and their true optima."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np

from cardio.wood.records import FEET_PER_PSI, FLOW_EXPONENT
from legacy_ports.common.errors import NoSolution
from legacy_ports.wood import wood
from legacy_ports.wood.departures import audit_constants, exact_constants
from legacy_ports.wood.model import CostModel
from tests.wood.decks import random_deck


def tight_deck(seed):
    """Seven pipes and four sizes, and the least cost of all 16,384 designs.

    The cost is by Eq. 26, and a design must meet the limits both by that and by the audit's law.

    Each junction's least pressure lies 0.01 to 2 psi under that of a random design. With an odd
    seed the greatest pressure is as near.
    """
    rng = random.Random(seed)
    deck = random_deck(seed, rows=2, columns=3)
    deck = replace(deck, sizes=(6.0, 8.0, 12.0, 16.0), fixed_pipes=())
    costs, pressures = _all_designs(CostModel(deck, exact_constants(deck)))
    _, audited = _all_designs(CostModel(deck, audit_constants(deck)))
    lows, highs = np.minimum(pressures, audited), np.maximum(pressures, audited)
    index = rng.randrange(len(pressures))
    chosen = lows[index].tolist()
    *gaps, above = (10 ** rng.uniform(-2, 0.3) for _ in range(len(chosen) + 1))
    junctions = tuple(
        replace(junction, min_pressure=max(pressure - gap, 0.0))
        for junction, pressure, gap in zip(deck.junctions, chosen, gaps, strict=True)
    )
    greatest = highs[index].max() + above if seed % 2 else deck.limits.max_pressure
    limits = replace(deck.limits, min_pressure=0.0, max_pressure=greatest)
    deck = replace(deck, junctions=junctions, limits=limits)
    violations = CostModel(deck, exact_constants(deck)).violations
    feasible = ~(violations(lows).any(axis=1) | violations(highs).any(axis=1))
    return deck, float(costs[feasible].min())


def exact_cost(result):
    """By Eq. 26, whichever constants priced the result."""
    model = CostModel(result.deck, exact_constants(result.deck))
    return model.converged(np.array(result.diameters)).cost


def excess_cost(seed):
    """How far `--corrected` ends above the optimum of a tight deck, as a part of it."""
    deck, least = tight_deck(seed)
    try:
        return exact_cost(wood(deck, corrected=True)) / least - 1
    except NoSolution:
        return math.inf


def _all_designs(model):
    """Costs and pressures, by Newton's method on all the designs at once."""
    diameters = np.array(list(itertools.product(model.sizes, repeat=len(model.start))))
    resistances = secants = model.resistances(diameters)
    flows, loops = np.tile(model.tree_flows, (len(diameters), 1)), model.loops.matrix
    for power in [1.0] + [FLOW_EXPONENT] * 15:
        stiffness = (loops * secants[:, None]) @ loops.T
        around = np.linalg.solve(stiffness, ((secants * flows) @ loops.T)[..., None])[..., 0]
        flows = flows - around @ loops / power
        secants = model.secants(resistances, flows)
    losses = secants * flows
    pressures = model.static_pressures - losses @ model.paths.T / FEET_PER_PSI
    return model.total_cost(diameters, flows, losses), pressures
