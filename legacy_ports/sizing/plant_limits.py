"""The limits on tanks, pumps and valves. `limits` says what a margin is."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from cardio.epanet.engine import LinkState
from cardio.network.graph import Flags, Floats
from cardio.sizing.quantities import PressureUnit
from legacy_ports.sizing.limits import EMPTY, RATIO_WEIGHT, HeadLimit, Limit, Terms
from legacy_ports.sizing.run import Course, Hydraulics, PipeWork
from legacy_ports.sizing.system import PipeSystem, Tanks

FULL = 1e-4  # ft or m below its greatest level: a tank is full
TANK_RESERVE = 0.01  # ft or m above empty, to be clear of rounding


class TankLimit(HeadLimit):
    """A rule for every tank, in the spans that have finite `heads`."""

    is_erratic = True

    def allowance(self, run: Hydraulics) -> Floats:
        allowances = np.full((run.case.size, self.places.size), np.inf)
        for case, course in run.courses.items():
            allowances[run.case == case] = self._in_span(case, course)
        return allowances

    @property
    def _unit(self) -> PressureUnit:
        return PressureUnit(self.system.units.length)

    def on(self, written: PipeSystem) -> Self:
        """Any new tank is held to the same rule, with no excuse."""
        heads = self._with_new(written, self.heads, self._of_new(written.tanks))
        return replace(self, system=written, places=written.tanks.nodes, heads=heads)

    def _with_new(self, written: PipeSystem, values: Floats, new: Floats | float) -> Floats:
        """[case, tank], by the tanks of the sized file."""
        nodes = [written.node_numbers[self.place_id(at)] for at in range(self.places.size)]
        widened = np.full((len(values), written.tanks.nodes.size), new)
        widened[:, written.tanks.nodes.searchsorted(nodes)] = values
        return widened

    def _of_new(self, tanks: Tanks) -> Floats | float:
        return np.inf

    @abstractmethod
    def _in_span(self, case: int, course: Course) -> Floats:
        """[instant, tank], or what broadcasts to it."""


@dataclass(frozen=True, eq=False)
class TankReserve(TankLimit):
    """A tank does not run empty. One that does is short by more, the longer it stays so."""

    share: float = field(default=0.0, kw_only=True)  # of its range, that a new tank keeps

    name = "tank empty"

    def _of_new(self, tanks: Tanks) -> Floats:
        return tanks.empty_heads + np.maximum(self.share * tanks.depths, TANK_RESERVE)

    def _in_span(self, case: int, course: Course) -> Floats:
        tanks = self.system.tanks
        is_empty = course.tank_heads <= tanks.empty_heads + EMPTY
        share_empty = course.daily(is_empty.astype(np.float64)) / 24
        penalty = is_empty[course.kept] * share_empty * tanks.depths
        return np.asarray(-self.heads[case] - penalty)

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        left = run.heads[instant, self.places[at]] - self.system.tanks.empty_heads[at]
        state = "empty" if left <= TANK_RESERVE else f"{self._gap(margin)} below its reserve"
        return f"tank {self.place_id(at)} {state}"


class TankRefill(TankLimit):
    """A tank ends its span no lower than a set level."""

    name = "tank refill"

    def _of_new(self, tanks: Tanks) -> Floats:
        return tanks.start_heads

    def _in_span(self, case: int, course: Course) -> Floats:
        is_last = course.kept == course.seconds.size - 1
        return np.where(is_last[:, None], -self.heads[case], np.inf)

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        level = self._pressure(run, instant, at)
        return f"tank {self.place_id(at)} at a final level of {level}, {self._gap(margin)} too low"


@dataclass(frozen=True, eq=False)
class TankDecline(TankLimit):
    """In the second half of a long run, a tank falls little below its least of the first half, or
    else below `heads`, its least today."""

    halfway: int  # seconds
    drift: float  # the share of its range that it may fall

    name = "tank falling"

    def within(self, seconds: int) -> Self:
        return replace(self, halfway=seconds // 2)

    def _in_span(self, case: int, course: Course) -> Floats:
        is_late = course.seconds > self.halfway
        early = course.tank_heads[~is_late].min(axis=0)
        floor = np.fmin(early, self.heads[case]) - self.drift * self.system.tanks.depths
        return np.where(is_late[course.kept, None], -floor, np.inf)

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        level = self._pressure(run, instant, at)
        return f"tank {self.place_id(at)} still falling after two weeks, to a level of {level}"


@dataclass(frozen=True, eq=False)
class TankSpill(TankLimit):
    """A tank spills no more than `spills` [case, tank] a day. The excess counts as its depth."""

    spills: Floats

    name = "tank spill"
    sense = -1.0

    def on(self, written: PipeSystem) -> Self:
        return replace(super().on(written), spills=self._with_new(written, self.spills, 0.0))

    def _in_span(self, case: int, course: Course) -> Floats:
        excess = np.maximum(spilled(self.system, course) - self.spills[case], 0.0)
        is_full = course.tank_heads[course.kept] >= self.system.tanks.full_heads - FULL
        return np.asarray(self.heads[case] - is_full * (excess + 2 * FULL * (excess > 0)))

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        system, case = self.system, int(run.case[instant])
        area = system.described.tanks[at].area
        volume, allowed = (
            area * spilled(system, run.courses[case])[at],
            area * self.spills[case, at],
        )
        limit = f", over the {allowed:,.0f} allowed" if allowed >= 1 else ""
        return (
            f"tank {self.place_id(at)} spilling {volume:,.0f} {system.units.length}³ a day{limit}"
        )


def spilled(system: PipeSystem, course: Course) -> Floats:
    """By tank, what overflows in a day, as a depth in that tank."""
    tanks = system.tanks
    overflows = np.array([tank.can_overflow for tank in system.described.tanks], np.bool_)
    is_spilling = overflows & (course.tank_heads >= tanks.full_heads - FULL)
    return course.daily(is_spilling * np.maximum(course.tank_inflows, 0.0) * tanks.rise_per_flow)


@dataclass(frozen=True, eq=False)
class MaxEnergy(Limit):
    """The pumps use no more in a day than `allowed` by case. Its place is the first pump."""

    allowed: Floats
    present: Floats

    name = "pumping energy"
    quantity = "energy"
    is_erratic = True

    def allowance(self, run: Hydraulics) -> Floats:
        is_last = np.diff(run.case, append=-1) != 0
        return np.where(is_last, self.allowed[run.case] * self._per_kwh, np.inf)[:, None]

    def terms(self, pipes: PipeWork) -> Terms:
        return 0.0, -self._per_kwh

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        case = int(run.case[instant])
        used, before = run.energy_in(case), self.present[case]
        return (
            f"the pumps using {used:,.0f} kWh a day, against {before:,.0f} with the present pipes"
        )

    @property
    def _per_kwh(self) -> float:
        return float(RATIO_WEIGHT / self.allowed.min())


@dataclass(frozen=True, eq=False)
class ValveDelivery(Limit):
    """A flow-control valve that is short of its setting already passes no less than `flows`, in
    the cases that `applies` [case, place] marks."""

    applies: Flags
    flows: Floats

    name = "valve delivery"
    quantity = "flow"

    def allowance(self, run: Hydraulics) -> Floats:
        is_short = run.status[:, self.places] == LinkState.OPEN
        return np.where(is_short & self.applies[run.case], 0.0, np.inf)

    def terms(self, pipes: PipeWork) -> Terms:
        return -RATIO_WEIGHT, RATIO_WEIGHT / self.flows

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        link, unit = self.places[at], self.system.units.name
        passed = f"{run.flows[instant, link]:z,.2f} {unit}, under {self.flows[at]:,.2f}"
        return f"valve {self.system.link_ids[link]} passing {passed}"


class Throttling(Limit):
    """No limit on a design, but on its linear model: a valve regulates only while it loses head."""

    name = "throttling"
    quantity = "drop"
    is_erratic = True

    def allowance(self, run: Hydraulics) -> Floats:
        return np.where(run.status[:, self.places] == LinkState.ACTIVE, 0.0, np.inf)

    def terms(self, pipes: PipeWork) -> Terms:
        return 0.0, 1.0

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        return f"valve {self.system.link_ids[self.places[at]]} wide open"
