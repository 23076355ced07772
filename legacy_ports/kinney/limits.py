"""The grade line that the LP must keep at each station, and whether any pipes can keep it."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.common.errors import NoSolution
from legacy_ports.kinney.pump_off import heads_from_tank
from legacy_ports.kinney.tree import ROUNDING, SOURCE, Tree


@dataclass(frozen=True, eq=False)
class GradeLimits:
    """By station. `floor` is `elevation` plus the allowance for entry losses, if it bears any."""

    elevation: list[float]
    floor: list[float]
    source_head: float
    tank_level: float | None


def limits(tree: Tree, source_head: float, tank_level: float | None) -> GradeLimits:
    """A station needs its head and the entry losses.

    Unless the tree is mended, a bare junction needs only the ground, and a plain station nothing.
    """
    elevation = tree.required.copy()
    floor = [head + loss for head, loss in zip(elevation, tree.allowance, strict=True)]
    for place in () if tree.mended else places(tree):
        first = place[0]
        if tree.length[first] and all(tree.cards[k].sub is not None for k in place):
            elevation[first] = floor[first] = tree.cards[first].ground
    if tree.at_tank and tank_level is not None:
        first = tree.at_tank.start
        elevation[first] = floor[first] = max(floor[first], tank_level)
    return GradeLimits(elevation, floor, source_head, tank_level)


def places(tree: Tree) -> list[list[int]]:
    """The stations of each lateral, grouped where no length of pipe lies between them."""
    starts_place = tree.length > 0
    starts_place[[span.start for span in tree.spans]] = True
    number = np.cumsum(starts_place).tolist()
    return [list(group) for _, group in groupby(range(len(number)), number.__getitem__)]


def worst_shortfall(tree: Tree, bounds: GradeLimits, slopes: Floats) -> tuple[float, int]:
    """The most head that any station lacks with these slopes, and the station."""
    heads = [bounds.source_head] * len(slopes)
    losses = (slopes * tree.length).tolist()
    for k in range(SOURCE + 1, len(heads)):
        heads[k] = heads[tree.supply[k]] - losses[k]
        if k in tree.at_tank and bounds.tank_level is not None:
            heads[k] = min(heads[k], bounds.tank_level)
    shortfalls = np.array(bounds.floor) - heads
    return float(shortfalls.max()), int(shortfalls.argmax())


def worst_drawdown(tree: Tree, bounds: GradeLimits, slopes: Floats) -> tuple[float, int]:
    """The same along a rising main, whose heads are the tank's plus the losses on the way to it."""
    if not tree.at_tank.start or bounds.tank_level is None:
        return -np.inf, SOURCE
    tank = tree.at_tank.start
    to_tank = (slopes * tree.length)[tank:SOURCE:-1].cumsum()[::-1]
    shortfalls = np.array(bounds.floor[:tank]) - bounds.tank_level - to_tank
    return float(shortfalls.max()), int(shortfalls.argmax())


def require_head(tree: Tree, bounds: GradeLimits, slopes: Floats) -> None:
    """NoSolution unless the slopes of the largest pipes leave every station its head."""
    shortfall, k = worst_shortfall(tree, bounds, slopes)
    if shortfall > ROUNDING:
        raise _unserved(tree, bounds, k, shortfall, "in the largest pipes that have a price")


def require_back_pressure(tree: Tree, bounds: GradeLimits, slopes: Floats) -> None:
    """NoSolution unless the slopes of the smallest pipes hold a rising main's heads up."""
    shortfall, k = worst_drawdown(tree, bounds, slopes)
    if shortfall > ROUNDING:
        pipes = f"with the smallest pipes from there to the tank at {bounds.tank_level:.2f}"
        raise _unserved(tree, bounds, k, shortfall, pipes)


def require_service_from_tank(tree: Tree, bounds: GradeLimits, diameter: float) -> None:
    """NoSolution unless pipes of this size leave every station its head with the pump off."""
    if tree.tank is None or bounds.tank_level is None:
        return
    back_losses = tree.friction.slope(diameter, tree.back_flow) * tree.length[1 : tree.tank + 1]
    heads = heads_from_tank(bounds.tank_level, back_losses).tolist()
    losses = tree.friction.slope(diameter, tree.flow) * tree.length
    for k in range(tree.tank + 1, len(losses)):
        heads.append(heads[tree.upstream[k]] - losses[k])
    shortfalls = np.array(bounds.floor) - heads
    if (shortfall := shortfalls.max()) > ROUNDING:
        pipes = "in the largest pipes that have a price, with the pump off"
        raise _unserved(tree, bounds, int(shortfalls.argmax()), shortfall, pipes)


def _unserved(tree: Tree, bounds: GradeLimits, k: int, shortfall: float, pipes: str) -> NoSolution:
    need = "the ground" if bounds.elevation[k] == tree.cards[k].ground else "its required head"
    amount = f"{shortfall:.2f}" if shortfall >= 0.01 else f"{shortfall:.1g}"
    return NoSolution(
        f"no size can serve {tree.place(k)}: even {pipes}, "
        f"the grade line is {amount} ft short of {need}, {bounds.elevation[k]:.2f}"
    )
