"""The limits on a design. Each gives margins from a solution, and words for one that is broken.

A margin is in units of head, is negative where the limit is broken, and is a straight line in one
quantity: allowance + offset + slope * quantity. That is all that the search knows of any limit.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Literal, Self

import numpy as np

from cardio.epanet.engine import LinkState
from cardio.network.graph import Flags, Floats, Indices
from cardio.sizing.quantities import PressureUnit
from cardio.wording import listed
from legacy_ports.sizing.run import Hydraulics, PipeWork, Quantity
from legacy_ports.sizing.system import PipeSystem

TOLERANCE = 1e-6  # ft or m: the engine's rounding, as behind a valve set at the very limit
EMPTY = 1e-3  # ft or m above its least level: a tank is empty
RATIO_WEIGHT = 10.0  # a velocity or gradient 10% beyond its limit counts as 1 ft or m of head
GREATEST_SHORTFALL = 1e4  # at one place: EPANET's heads in a part that is cut off mean nothing

Terms = tuple[Floats | float, Floats | float]


def broken(margins: Floats) -> Flags:
    return margins < -TOLERANCE


def shortfall(margins: Floats) -> float:
    """The sum by which limits are broken: 0 for a design that holds."""
    return float(np.minimum(-margins[broken(margins)], GREATEST_SHORTFALL).sum())


@dataclass(frozen=True, eq=False)
class Limit(ABC):
    """A rule at some `places`: nodes, or links. `checked` are its lines in the verdict.

    One that the user did not ask for has a `criterion`: the rule, and the option that sets it.
    A search that runs only part of a span adds a `correction`, by place, for the rest.
    """

    system: PipeSystem
    places: Indices
    checked: tuple[str, ...] = field(default=(), kw_only=True)
    criterion: str = field(default="", kw_only=True)
    correction: Floats | float = field(default=0.0, kw_only=True)

    name: ClassVar[str]
    quantity: ClassVar[Quantity] = "head"
    is_erratic: ClassVar[bool] = False  # whether a small change may move it by a jump

    @abstractmethod
    def allowance(self, run: Hydraulics) -> Floats:
        """[instant, place], or what broadcasts to it; infinite where the limit does not apply."""

    @abstractmethod
    def terms(self, pipes: PipeWork) -> Terms:
        """The offset and the slope, by place."""

    @abstractmethod
    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        """Words for a margin that is broken, at the place numbered `at`."""

    @property
    def owners(self) -> Indices | None:
        """By place, the link whose own size or class sets the terms."""
        return None

    def place_id(self, at: int) -> str:
        """The ID of the node or link that a fault at this place is laid to."""
        if self.owners is not None:
            return self.system.link_ids[int(self.owners[at])]
        ids = self.system.node_ids if self.quantity == "head" else self.system.link_ids
        return ids[int(self.places[at])]

    def on(self, written: PipeSystem) -> Self:
        """The same limit in the sized file, which may have more nodes and links."""
        numbers = written.node_numbers if self.quantity == "head" else written.link_numbers
        places = [numbers[self.place_id(at)] for at in range(self.places.size)]
        return replace(self, system=written, places=np.array(places, np.intp))

    def within(self, seconds: int) -> Self:
        """The same limit on a span that is cut short."""
        return self

    def margins(self, run: Hydraulics) -> Floats:
        """[instant, place]."""
        margins = run.signed(self.quantity, self.places)  # a copy: with many cases it is large
        if self.quantity != "head":
            np.abs(margins, out=margins)
        offset, slope = self.terms(run.pipes)
        margins *= slope
        margins += self.allowance(run) + (offset + self.correction)
        return margins

    def _pressure(self, run: Hydraulics, instant: int, at: int) -> str:
        node = self.places[at]
        pressure = run.heads[instant, node] - self.system.elevations[node]
        return self._unit.words(pressure)

    @property
    def _unit(self) -> PressureUnit:
        return self.system.pressure_unit


@dataclass(frozen=True, eq=False)
class HeadLimit(Limit):
    """A bound on `heads` [case, place], from below (`sense` 1) or from above (-1)."""

    heads: Floats

    sense: ClassVar[float] = 1.0

    def allowance(self, run: Hydraulics) -> Floats:
        return np.asarray(-self.sense * self.heads[run.case])

    def terms(self, pipes: PipeWork) -> Terms:
        return 0.0, self.sense

    def _gap(self, margin: float) -> str:
        return self._unit.words(-margin)


class MinPressure(HeadLimit):
    name = "least pressure"

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        tanks = self.system.tanks
        dry = tanks.nodes[run.heads[instant, tanks.nodes] <= tanks.empty_heads + EMPTY]
        names = [self.system.node_ids[tank] for tank in dry]
        cause = f", with {listed('tank', names)} empty" if names else ""
        if self.system.cut_off(run.status[instant] != LinkState.CLOSED)[self.places[at]]:
            return (
                f"node {self.place_id(at)} cut off from every source{cause or ' by closed links'}"
            )
        return (
            f"node {self.place_id(at)} {self._gap(margin)} below its least {self._unit.noun},"
            f" at {self._pressure(run, instant, at)}{cause}"
        )


class MaxPressure(HeadLimit):
    name = "greatest pressure"
    sense = -1.0

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        return (
            f"node {self.place_id(at)} {self._gap(margin)} above its greatest {self._unit.noun},"
            f" at {self._pressure(run, instant, at)}"
        )


class NoSuction(HeadLimit):
    """A junction without a limit keeps a pressure of 0, or its present least if that is lower."""

    name = "suction"

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        pressure = self._pressure(run, instant, at)
        if self.system.cut_off(run.status[instant] != LinkState.CLOSED)[self.places[at]]:
            return f"node {self.place_id(at)}, which has no demand, cut off from every source"
        return f"node {self.place_id(at)}, which has no demand, under suction at {pressure}"


class DischargeRise(HeadLimit):
    """A pump's outlet or a forced inflow rises only so far above its present highest."""

    name = "rise at an outlet"
    sense = -1.0

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        return (
            f"node {self.place_id(at)}, a pump's outlet or an inflow, at"
            f" {self._pressure(run, instant, at)}: {self._gap(margin)} beyond the rise allowed"
        )


@dataclass(frozen=True, eq=False)
class PipeLimit(Limit):
    """A rule for every pipe, in the cases that `applies` marks."""

    applies: Flags

    @property
    def owners(self) -> Indices:
        return self.system.pipes

    def on(self, written: PipeSystem) -> Self:
        return replace(self, system=written, places=written.pipes)

    def allowance(self, run: Hydraulics) -> Floats:
        return np.where(self.applies[run.case], 0.0, np.inf)[:, None]


@dataclass(frozen=True, eq=False)
class PressureClass(PipeLimit):
    """The pressure at one end of each pipe is within the pipe's class."""

    end: Literal["start", "end"]
    surge: float = 0.0  # an allowance, which the pipes' ratings have had taken off

    name = "pressure class"

    def on(self, written: PipeSystem) -> Self:
        return replace(self, system=written, places=getattr(written.graph, self.end)[written.pipes])

    def terms(self, pipes: PipeWork) -> Terms:
        # A reservoir's "elevation" is its level, so the pressure there counts as about 0.
        return self.system.elevations[self.places] + pipes.rating[self.owners], -1.0

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        node, rating = self.system.node_ids[self.places[at]], run.pipes.rating[self.owners[at]]
        pressure = self._pressure(run, instant, at)
        bears, surge = (self._unit.per_head * head for head in (rating + self.surge, self.surge))
        limit = f"{bears:.4g}" + f" less {surge:.4g} for surge" * bool(surge)
        return f"pipe {self.place_id(at)} at {pressure} by node {node}, over its class of {limit}"


@dataclass(frozen=True, eq=False)
class MaxVelocity(PipeLimit):
    """No pipe runs above `velocity`, but those that may be `faster`, by ID. A twin may not."""

    velocity: float
    faster: Mapping[str, float] = field(default_factory=dict)

    name = "velocity"
    quantity = "flow"

    @cached_property
    def by_place(self) -> Floats:
        greatest = np.full(len(self.system.link_ids), self.velocity)
        greatest[[self.system.link_numbers[name] for name in self.faster]] = [*self.faster.values()]
        return greatest[self.places]

    def terms(self, pipes: PipeWork) -> Terms:
        own, twin = (
            pipes.fastest[self.places] / self.by_place,
            pipes.twin[self.places] / self.velocity,
        )
        return RATIO_WEIGHT, -RATIO_WEIGHT * np.maximum(own, twin)

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        greatest, unit = self.by_place[at], self.system.units.length
        found = greatest * (1 - margin / RATIO_WEIGHT)
        return f"pipe {self.place_id(at)} at {found:,.3f} {unit}/s, over {greatest:.4g}"


@dataclass(frozen=True, eq=False)
class MinVelocity(PipeLimit):
    """Each sized pipe reaches this velocity when it is busiest, and so scours itself."""

    velocity: float

    name = "least velocity"
    quantity = "flow"

    def allowance(self, run: Hydraulics) -> Floats:
        flows = np.abs(run.flows[:, self.places])
        busiest = np.where(self.applies[run.case, None], flows, -1.0).argmax(axis=0)
        return np.where(np.arange(run.case.size)[:, None] == busiest, 0.0, np.inf)

    def terms(self, pipes: PipeWork) -> Terms:
        slowest = pipes.slowest[self.places]
        return np.where(slowest > 0, -RATIO_WEIGHT, np.inf), RATIO_WEIGHT * slowest / self.velocity

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        found, unit = self.velocity * (1 + margin / RATIO_WEIGHT), self.system.units.length
        return f"pipe {self.place_id(at)} at most {found:z,.3f} {unit}/s, under {self.velocity:.4g}"


@dataclass(frozen=True, eq=False)
class MaxGradient(PipeLimit):
    """No open pipe loses more than `gradient` in 1,000 of its length, fittings included."""

    gradient: float

    name = "gradient"
    quantity = "drop"

    def allowance(self, run: Hydraulics) -> Floats:
        is_closed = run.status[:, self.places] == LinkState.CLOSED
        return np.where(is_closed, np.inf, super().allowance(run))

    def terms(self, pipes: PipeWork) -> Terms:
        greatest_loss = self.gradient / 1000 * self.system.length[self.places]
        offset = np.where(pipes.built[self.places], RATIO_WEIGHT, np.inf)
        return offset, -RATIO_WEIGHT / greatest_loss

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        found = self.gradient * (1 - margin / RATIO_WEIGHT)
        return f"pipe {self.place_id(at)} losing {found:,.3f} in 1,000, over {self.gradient:g}"
