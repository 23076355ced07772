"""The sizing problem whose cost is bounded, in the units of the network's file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cardio.network import DarcyWeisbach, PowerLaw, Units
from cardio.network.graph import Flags, Floats, Graph

Design = tuple[int, ...]
"""An option number for each pipe."""


def just_under(cost: float) -> float:
    """The least cost that counts as equal to this one."""
    return cost - 1e-9 * abs(cost)


class Conduit(NamedTuple):
    """One barrel, as long as its pipe. Without a `minor_loss` it has that of the pipe."""

    diameter: float
    roughness: float
    minor_loss: float | None = None


class PipeOption(NamedTuple):
    """One way to build a whole pipe: no conduit if it is left out, and two if it has a twin."""

    cost: float
    conduits: tuple[Conduit, ...]


@dataclass(frozen=True, eq=False)
class GravityLoading:
    """One steady state: demands and limits by junction, then the fixed heads, and closed pipes."""

    demands: Floats
    reservoir_heads: Floats
    min_head: Floats
    max_head: Floats
    closed: Flags


@dataclass(frozen=True, eq=False)
class GravityNetwork:
    """Junctions, then nodes of fixed head. A design takes one of the `options` of each pipe.

    With `split`, a pipe may be laid in lengths of several, each with its share of cost and loss.
    """

    units: Units
    law: PowerLaw | DarcyWeisbach
    graph: Graph
    junctions: int
    length: Floats
    minor_loss: Floats
    check_valve: Flags
    options: Sequence[Sequence[PipeOption]]
    loadings: Sequence[GravityLoading]
    max_velocity: float = math.inf
    split: bool = False
