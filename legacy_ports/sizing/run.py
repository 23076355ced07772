"""What EPANET finds for one design. An instant is a steady case, or one step of a span of time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from cardio.network.graph import Flags, Floats, Indices
from legacy_ports.sizing.system import PipeSystem

Quantity = Literal["head", "flow", "drop"]


class PipeWork(NamedTuple):
    """What the limits need to know of the pipes that a design lays, by link."""

    diameter: Floats
    fastest: Floats  # the velocity of a unit flow, in the faster of a pipe and its twin
    slowest: Floats  # the same in the slower; 0 for a pipe that the design does not size
    rating: Floats  # the greatest pressure head
    built: Flags


class Alarm(NamedTuple):
    """An EPANET warning that stood in one case, at a node or link or (with "") the whole."""

    case: int
    kind: str
    place: str
    first_instant: int
    instants: int

    @property
    def subject(self) -> tuple[int, str, str]:
        return self.case, self.kind, self.place


@dataclass(frozen=True, eq=False)
class SteadyStates:
    """Diameters by link, heads [instant, node], and flows and link states [instant, link]."""

    diameter: Floats
    heads: Floats
    flows: Floats
    status: Indices


@dataclass(frozen=True, eq=False)
class Hydraulics(SteadyStates):
    """A design in all its cases. `case`, `seconds` and `outage` are by instant."""

    system: PipeSystem
    pipes: PipeWork
    case: Indices
    seconds: Indices
    outage: Indices  # the link that is out of service, or NONE
    power: Floats  # kW [instant, pump]
    alarms: tuple[Alarm, ...]

    def signed(self, quantity: Quantity, places: Indices) -> Floats:
        """[instant, place]: the head at nodes, or the flow or the fall in head along links."""
        if quantity == "head":
            return self.heads[:, places]
        if quantity == "flow":
            return self.flows[:, places]
        graph = self.system.graph
        return np.asarray(self.heads[:, graph.start[places]] - self.heads[:, graph.end[places]])

    @cached_property
    def hours_lasted(self) -> Floats:
        """How long each instant lasts: until the next step of its span, or no time at all."""
        goes_on = np.diff(self.case) == 0
        return np.append(np.where(goes_on, np.diff(self.seconds), 0) / 3600, 0.0)

    @cached_property
    def hours_a_day(self) -> Floats:
        """Each instant's part in a day of the first case; a steady case lasts all day."""
        hours = np.where(self.case == 0, self.hours_lasted, 0.0)
        if not hours.any():
            hours[0] = 1.0
        return np.asarray(24 * hours / hours.sum())

    @property
    def daily_energy(self) -> float:
        """The pumps' use, in kWh a day."""
        return float(self.hours_a_day @ self.power.sum(axis=1))
