"""What a method proposes, and what the user gets once EPANET has judged it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cardio.epanet.inpfile import InpFile
from cardio.sizing import PipeSize
from legacy_ports.results import Design


class LaidLength(NamedTuple):
    """A length of one product."""

    size: PipeSize
    length: float


PipeLayout = Mapping[str, tuple[LaidLength, ...]]
"""By the ID of each sized pipe, its lengths of each product, in any order."""


class MethodAnswer(NamedTuple):
    """A method's answer, in the user's IDs and units.

    `heads` are those that the method expects at the junctions. `own_cost` is its figure by its own
    prices, which `own_basis` names, and `own_diameters` are its own sizes, if they are not listed.
    """

    layout: PipeLayout
    heads: Mapping[str, float]
    derived: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    own_cost: float | None = None
    own_basis: str = ""
    own_diameters: Mapping[str, float] = {}
    flows: Mapping[str, float] = {}  # of split pipes, whose larger size goes upstream


@dataclass(frozen=True, slots=True)
class PricedPipe:
    """A sized pipe. Its flow is EPANET's, and positive from its start."""

    id: str
    start: str
    end: str
    stretches: tuple[LaidLength, ...]
    flow: float
    own_diameter: float | None = None

    @property
    def cost(self) -> float:
        return math.fsum(size.unit_cost * length for size, length in self.stretches)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MethodDesign(Design):
    """A historical method's `Design` of the user's network. It may not be `feasible`.

    Attributes
    ----------
    pipes : tuple of PricedPipe
        Each sized pipe's `id`, `start`, `end`, `flow` and `cost`, and its `stretches` from the
        start, each a `size` and a `length`. A size of diameter 0 is not built.
    file : InpFile
        The user's file with those sizes; a pipe of two sizes is two pipes in series.
    derived : tuple of str
        How each input was chosen that the method needs and the network does not give.
    own_cost : float or None
        The port's own figure, if it prices by a law or in sizes of its own.
    own_basis : str
        What that figure is the price of.
    """

    file: InpFile = field()
    pipes: tuple[PricedPipe, ...]
    derived: tuple[str, ...]
    own_cost: float | None
    own_basis: str


def rows(design: MethodDesign) -> list[dict[str, object]]:
    """For `--csv`: one for each stretch of one size."""
    return [
        {
            "pipe": pipe.id,
            "start": pipe.start,
            "end": pipe.end,
            "product": size.label,
            "diameter": size.diameter,
            "length": length,
            "flow": pipe.flow,
            "cost": size.unit_cost * length,
        }
        for pipe in design.pipes
        for size, length in pipe.stretches
    ]
