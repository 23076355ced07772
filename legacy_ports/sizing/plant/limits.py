"""The limits on the starts of pumps, on tanks in a power failure, and on the water's age."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from cardio.network.graph import Flags, Floats, Indices
from legacy_ports.sizing.cases import SECONDS_PER_DAY
from legacy_ports.sizing.limits import RATIO_WEIGHT, Limit, Terms
from legacy_ports.sizing.plant.choices import ControlChoice
from legacy_ports.sizing.plant.options import MOST_STARTS
from legacy_ports.sizing.plant_limits import TANK_RESERVE, TankReserve
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Course, Hydraulics, PipeWork
from legacy_ports.sizing.system import PipeSystem

START_WEIGHT = 0.2  # a start too many counts as so much head


@dataclass(frozen=True, eq=False)
class TankLasts(TankReserve):
    """A tank outlasts a power failure, which `fails` [case, 1] marks."""

    fails: Flags

    def allowance(self, run: Hydraulics) -> Floats:
        return np.asarray(-self.heads[run.case])

    def on(self, written: PipeSystem) -> Self:
        heads = np.where(self.fails, written.tanks.empty_heads + TANK_RESERVE, -np.inf)
        return replace(self, system=written, places=written.tanks.nodes, heads=heads)


@dataclass(frozen=True, eq=False)
class WholeRunLimit(Limit):
    """Something is at most `allowed` over a whole span. Its margins stand at the last step."""

    allowed: float

    is_erratic = True
    unit: ClassVar[str] = "hours"

    @abstractmethod
    def found(self, course: Course) -> Floats:
        """By place."""

    def of_course(self, course: Course) -> Floats | float:
        if course.ages is None:
            return np.inf
        return RATIO_WEIGHT * (1 - self.found(course) / self.allowed)

    def allowance(self, run: Hydraulics) -> Floats:
        allowances = np.full((run.case.size, self.places.size), np.inf)
        for case, course in run.courses.items():
            allowances[np.flatnonzero(run.case == case)[-1]] = self.of_course(course)
        return allowances

    def terms(self, pipes: PipeWork) -> Terms:
        return 0.0, 0.0

    def found_at(self, run: Hydraulics, instant: int, at: int) -> float:
        return float(self.found(run.courses[int(run.case[instant])])[at])


@dataclass(frozen=True, eq=False)
class PumpStarts(WholeRunLimit):
    """No pump, but those that are `exempt`, starts more often in any day of the run."""

    exempt: frozenset[str]

    name = "pump starts"
    quantity = "flow"
    unit = "starts a day"

    def on(self, written: PipeSystem) -> Self:
        return replace(self, system=written, places=written.pumps)

    def found(self, course: Course) -> Floats:
        return np.asarray(daily_starts(course).max(axis=0), np.float64)

    def of_course(self, course: Course) -> Floats:
        counts = [self.system.link_ids[link] not in self.exempt for link in self.places]
        excess = np.maximum(daily_starts(course) - self.allowed, 0).sum(axis=0)
        return np.where((excess > 0) & counts, -START_WEIGHT * excess, np.inf)

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        most = self.found_at(run, instant, at)
        return f"pump {self.place_id(at)} starting {most:g} times in a day, over {self.allowed:g}"


def daily_starts(course: Course) -> Indices:
    """[day, pump]."""
    runs = course.power > 0
    days = np.maximum(course.seconds[1:] - 1, 0) // SECONDS_PER_DAY
    starts = np.zeros((days.max(initial=0) + 1, runs.shape[1]), np.intp)
    np.add.at(starts, days, runs[1:] & ~runs[:-1])
    return starts


class GreatestAge(WholeRunLimit):
    name = "water age"

    def found(self, course: Course) -> Floats:
        assert course.ages is not None
        return course.ages.greatest[self.places]

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        age = self.found_at(run, instant, at)
        return f"water {age:,.1f} hours old at node {self.place_id(at)}, over {self.allowed:g}"


class MeanAge(WholeRunLimit):
    """Its place is any one junction."""

    name = "mean water age"

    def found(self, course: Course) -> Floats:
        assert course.ages is not None
        return np.array([course.ages.mean_of_old])

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        age = self.found_at(run, instant, at)
        return f"old water making a mean age of {age:,.2f} hours, over {self.allowed:g}"


def running_limits(problem: SizingProblem) -> Iterator[Limit]:
    system, asked = problem.system, problem.asked
    if asked.power_failure:
        fails = np.array([[case.kind == "power failure"] for case in problem.cases])
        words = (
            f"the same least pressures, and no tank empty, in a power failure of"
            f" {asked.power_failure:g} hours that begins at any whole hour"
        )
        heads = np.where(fails, system.tanks.empty_heads + TANK_RESERVE, -np.inf)
        yield TankLasts(system, system.tanks.nodes, heads, fails, checked=(words,))
    if asked.max_starts is not None or asked.controls:
        most = MOST_STARTS if asked.max_starts is None else asked.max_starts
        switched = {c.name for c in problem.choices if isinstance(c, ControlChoice)}
        pumps = {system.link_ids[link] for link in system.pumps}
        exempt = frozenset(pumps - switched if switched and asked.max_starts is None else ())
        words = f"at most {most:g} starts in a day of any pump" + " that a tank switches" * bool(
            exempt
        )
        yield PumpStarts(system, system.pumps, most, exempt, checked=(words,))
    served = np.flatnonzero(system.served)
    if asked.max_mean_age:
        words = (
            f"a mean age of the water drawn of at most {asked.max_mean_age:g} hours,"
            f" where water under {asked.max_age or 0:g} hours counts as 0"
        )
        yield MeanAge(system, served[:1], asked.max_mean_age, checked=(words,))
    elif asked.max_age:
        words = f"water at most {asked.max_age:g} hours old at every junction with a demand"
        yield GreatestAge(system, served, asked.max_age, checked=(words,))
