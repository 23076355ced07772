"""A design as a `Network`, and the pressure limit that it misses, in words."""

from dataclasses import replace

import numpy as np

from cardio.network import Network, hazen_williams
from cardio.network.graph import Floats
from cardio.wood import WoodDeck, to_network
from legacy_ports.common.errors import NoSolution
from legacy_ports.wood.model import CostModel, Design


def designed_network(deck: WoodDeck, design: Design) -> Network:
    """The deck's network at the design's diameters, with Hazen-Williams as EPANET has it."""
    network = to_network(deck, diameters=design.diameters.tolist())
    return replace(network, friction=hazen_williams(deck.units))


def check_source(model: CostModel) -> None:
    """Raise NoSolution if the inlet that sets the heads misses a limit: no diameter alters that."""
    source = model.deck.source - 1
    pressures = model.static_pressures
    if model.violations(pressures)[source]:
        raise NoSolution(
            "no design exists: the heads are set by the first inlet on the tree card, and"
            f" {_violation_at(model, pressures, source)}"
        )


def worst_violation(model: CostModel, design: Design) -> str:
    worst = int(np.abs(model.violations(design.pressures)).argmax())
    return _violation_at(model, design.pressures, worst)


def _violation_at(model: CostModel, pressures: Floats, index: int) -> str:
    pressure, least = pressures[index], model.required[index]
    greatest = model.deck.limits.max_pressure
    limit = f"needs {least:g}" if pressure < least else f"may have {greatest:g}"
    return f"junction {index + 1} has {pressure:.3f} psi and {limit}"
