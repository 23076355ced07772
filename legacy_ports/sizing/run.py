"""What EPANET finds for one design. An instant is a steady case, or one step of a span of time."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cardio.network.graph import Flags, Floats, Indices
from legacy_ports.sizing.system import PipeSystem

Quantity = Literal["head", "flow", "drop", "energy"]
States = NDArray[np.int8]  # of links, as `LinkState`
HOURS_PER_DAY = 24


class PipeWork(NamedTuple):
    """What the limits need to know of the pipes that a design lays, by link."""

    diameter: Floats
    fastest: Floats  # the velocity of a unit flow, in the faster of a pipe and its twin
    twin: Floats  # the same in the twin; 0 if there is none, or it is a link of its own
    slowest: Floats  # the same in the slower; 0 for a pipe that the design does not size
    rating: Floats  # the greatest pressure head
    built: Flags


class Alarm(NamedTuple):
    """An EPANET warning that stood in one case, at a node or link or (with "") the whole."""

    case: int
    kind: str
    place: str
    first_instant: int
    steps: int

    @property
    def subject(self) -> tuple[int, str, str]:
        return self.case, self.kind, self.place


class WaterAge(NamedTuple):
    """In hours: by node, the greatest; and the mean of all water drawn, with young water as 0."""

    greatest: Floats
    mean_of_old: float


class Course(NamedTuple):
    """A span at every step, although only the steps `kept` are among the instants."""

    seconds: Indices
    hours: Floats  # until the next step
    weights: Floats  # the same, but a step of a periodic run stands for those that were left out
    tank_heads: Floats  # [step, tank]
    tank_inflows: Floats
    power: Floats  # kW [step, pump]
    telling_flows: Floats  # [step, link], of the links whose flow varies most
    switches: States  # [step, link]: the states of the links that can change theirs
    kept: Indices
    pump_flows: Floats  # [step, pump]
    pump_lifts: Floats
    ages: WaterAge | None = None

    def daily(self, rates: Floats) -> Floats:
        """What hourly rates [step, ...] come to in a mean day."""
        weights = self.weights if self.weights.any() else np.ones(self.weights.size)
        return np.asarray(HOURS_PER_DAY * weights @ rates / weights.sum())


class Instants(NamedTuple):
    """EPANET's results by instant, with the file's own nodes and links."""

    case: Indices
    seconds: Indices
    outage: Indices
    heads: Floats
    flows: Floats
    status: States
    power: Floats
    alarms: tuple[Alarm, ...]
    courses: dict[int, Course]  # by case


@dataclass(frozen=True, eq=False)
class SteadyStates:
    """Diameters by link, heads [instant, node], and flows and link states [instant, link]."""

    diameter: Floats
    heads: Floats
    flows: Floats
    status: States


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
    courses: dict[int, Course]

    def signed(self, quantity: Quantity, places: Indices) -> Floats:
        """[instant, place]: the head at nodes, or the flow or the fall in head along links; or the
        energy of the instant's case."""
        if quantity == "energy":
            cases, of_instant = np.unique(self.case, return_inverse=True)
            energies = np.array([self.energy_in(case) for case in cases.tolist()])
            return np.outer(energies[of_instant], np.ones(places.size))
        if quantity == "head":
            return self.heads[:, places]
        if quantity == "flow":
            return self.flows[:, places]
        graph = self.system.graph
        return np.asarray(self.heads[:, graph.start[places]] - self.heads[:, graph.end[places]])

    def steps_in(self, case: int) -> int:
        """How many solutions were checked."""
        course = self.courses.get(case)
        return course.seconds.size if course else int(np.count_nonzero(self.case == case))

    def share_of(self, alarm: Alarm) -> float:
        """The share of its case's steps in which it stands."""
        return alarm.steps / self.steps_in(alarm.case)

    def energy_in(self, case: int) -> float:
        """The pumps' use in kWh a day; a steady case lasts all day."""
        if course := self.courses.get(case):
            return float(course.daily(course.power.sum(axis=1)))
        return float(HOURS_PER_DAY * self.power[self.case.searchsorted(case)].sum())

    @property
    def daily_energy(self) -> float:
        """That of the first case."""
        return self.energy_in(0)
