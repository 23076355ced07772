"""A sizing problem: options for each pipe, cases to serve, limits to keep, and an objective."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cardio.epanet.inpfile import InpFile
from cardio.network.graph import Flags, Floats, Indices
from legacy_ports.hydraulics.headloss import velocity
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.limits import (
    HeadLimit,
    Limit,
    MaxPressure,
    MaxVelocity,
    MinPressure,
    shortfall,
)
from legacy_ports.sizing.options import Conduits, PipeOptions
from legacy_ports.sizing.plant.choices import Choice
from legacy_ports.sizing.plant.tariff import prices
from legacy_ports.sizing.plant_limits import TankLimit
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.run import HOURS_PER_DAY, Alarm, Hydraulics, PipeWork
from legacy_ports.sizing.span import CHATTERING, STOPPED
from legacy_ports.sizing.system import PipeSystem

UNSEEN_WEIGHT = 1e3  # ft or m of shortfall that a span may hide, if it stops at once
ALARM_WEIGHT = 1.0  # an EPANET warning counts as this much head, or twice that if it never ends


@dataclass(frozen=True)
class Objective:
    """The works' cost, plus `energy_worth` for each kWh that the pumps use in a day.

    At the file's tariff that is only a mean: a day's bill then counts so many `tariff_days`.
    """

    energy_worth: float = 0.0
    tariff_days: float = 0.0
    span: int = 0  # seconds, after which the run and its tariff begin again

    def of(self, capital: float, run: Hydraulics) -> float:
        return capital + float(self.by_pump(run).sum()) if self.energy_worth else capital

    def by_pump(self, run: Hydraulics) -> Floats:
        """The worth of the energy that each uses in the first case."""
        course, network = run.courses.get(0), run.system.described
        power = course.power if course else run.power[:1]
        worth: Floats | float = self.energy_worth
        if self.tariff_days:
            seconds = course.seconds % self.span if course else run.seconds[:1]
            worth = self.tariff_days * np.transpose(
                [prices(network, p, seconds) for p in network.pumps]
            )
        return course.daily(worth * power) if course else HOURS_PER_DAY * (worth * power)[0]


@dataclass(frozen=True, eq=False)
class SizingProblem:
    """Choose an option for each link in `sized`, and a pick for each of the other `choices`.

    Values are in the units of the network's file.
    """

    asked: Requirements
    file: InpFile
    system: PipeSystem
    sized: Indices
    reopened: Indices  # sized links that the file has closed as "not built"
    options: PipeOptions
    present: Floats  # their diameters today, with 0 for those that are not there
    has_real_sizes: bool  # or else the file has placeholders, and there is no "today"
    cases: tuple[DesignCase, ...]
    choices: tuple[Choice, ...] = ()
    limits: tuple[Limit, ...] = ()
    objective: Objective = Objective()
    # Alarms that sizing did not cause, and the share of a case's steps in which each may stand.
    tolerated: Mapping[tuple[int, str, str], float] = field(default_factory=dict)
    most_steps: int = 100_000  # of a span: with more, pumps or valves are chattering
    lifelines: tuple[str, ...] = ()  # links whose closure cuts customers off, among the outages
    no_hydrants: tuple[str, ...] = ()  # junctions left out of the fires everywhere
    to_come: tuple[str, ...] = ()  # junctions of new districts, which draw nothing today
    unaged: InpFile | None = None  # the file with today's roughness, if that is another
    notes: tuple[str, ...] = ()  # on how the files were taken

    @cached_property
    def has_span(self) -> bool:
        return any(case.duration for case in self.cases)

    @cached_property
    def has_storage(self) -> bool:
        """Whether one instant bears on the next, through the tanks."""
        return self.has_span and self.system.tanks.nodes.size > 0

    @cached_property
    def is_simple(self) -> bool:
        """Whether it is all a plain price list, steady states, heads and a greatest velocity."""
        return (
            self.options.is_plain
            and not (self.has_span or self.objective.energy_worth)
            and not any(case.kind == "rest" for case in self.cases)
            and all(isinstance(limit, HeadLimit | MaxVelocity) for limit in self.limits)
        )

    def may_place(self, limit: Limit) -> bool:
        """Whether a limit may come to have places, where a tank is built."""
        return isinstance(limit, TankLimit) and len(self.asked.tanks) > 0

    def worst_margins(self, run: Hydraulics) -> tuple[Floats, Indices]:
        """The least margin at each place of each limit, and its instant."""
        least, instants = [np.zeros(0)], [np.zeros(0, np.intp)]
        for limit in self.limits:
            margins = limit.margins(run)
            instants.append(margins.argmin(axis=0))
            least.append(margins[instants[-1], np.arange(limit.places.size)])
        return np.concatenate(least), np.concatenate(instants)

    def new_alarms(self, run: Hydraulics) -> list[Alarm]:
        return [a for a in run.alarms if run.share_of(a) > self.tolerated.get(a.subject, 0.0)]

    def alarm_shortfall(self, run: Hydraulics) -> float:
        shares = list(map(run.share_of, self.new_alarms(run)))
        unseen = sum(
            1 - run.courses[alarm.case].seconds[-1] / self.cases[alarm.case].length
            for alarm in run.alarms
            if alarm.kind in (STOPPED, CHATTERING)
        )
        return float(ALARM_WEIGHT * (len(shares) + sum(shares)) + UNSEEN_WEIGHT * max(unseen, 0))

    def shortfall(self, run: Hydraulics | None) -> float:
        """By how much a design misses its limits and sets off warnings: 0 if it holds."""
        if run is None:
            return np.inf
        return shortfall(self.worst_margins(run)[0]) + self.alarm_shortfall(run)

    def on(self, written: PipeSystem) -> "SizingProblem":
        """The problem with its limits restated for the sized file, to judge that by."""
        return replace(self, limits=tuple(limit.on(written) for limit in self.limits))

    def pipe_work(self, conduits: Conduits) -> PipeWork:
        """Each sized pipe and its twin as one link."""
        system = self.system
        work = unsized_work(system)
        own = velocity(system.units, conduits.diameter, 1 - conduits.twin_share)
        twin = velocity(system.units, conduits.twin_diameter, conduits.twin_share)
        slower = np.where(conduits.twin_share > 0, np.minimum(own, twin), own)
        work.diameter[self.sized] = conduits.bore
        work.fastest[self.sized] = conduits.built * np.maximum(own, twin)
        work.twin[self.sized] = twin
        work.slowest[self.sized] = conduits.built * slower
        work.rating[self.sized] = conduits.rating
        work.built[self.sized] = conduits.built
        return work

    def is_built(self, diameter: Floats) -> Flags:
        """By link, given every link's diameter in the search."""
        built = np.ones(diameter.size, np.bool_)
        built[self.sized] = diameter[self.sized] > self.options.hairline
        return built

    def cuts_off(self, design: Indices) -> bool:
        """Whether the pipes that a design does not build part a junction from every source."""
        if not self.options.may_omit.any():
            return False
        kept = np.ones(self.system.length.size, np.bool_)
        kept[self.sized] = self.options.bores_of(design) > self.options.hairline
        return bool(self.system.cut_off(kept).any())

    def with_single_lifelines(self, design: Indices) -> Indices:
        """The design with the largest single pipe in place of each twin on a lifeline. A lifeline's
        closure is excused, but a twinned one must serve with either conduit closed."""
        names = {case.closed_link for case in self.cases if case.only_if_twinned}
        is_lifeline = np.array([self.system.link_ids[link] in names for link in self.sized])
        leader = self.options.leader
        in_such_a_group = np.isin(leader, leader[is_lifeline])
        return np.where(in_such_a_group, self.options.largest_single[leader], design)

    def at_instants(self, instants: Sequence[tuple[int, int]]) -> "SizingProblem":
        """The problem in a few steady states, each a (case, time), under its limits on heads and
        greatest velocities alone."""
        numbers = [case for case, _ in instants]
        cases = [
            replace(self.cases[case], seconds=time, duration=0, repeats=1)
            for case, time in instants
        ]
        limits: list[Limit] = []
        for limit in self.limits:
            if isinstance(limit, HeadLimit) and not limit.is_erratic:
                limits.append(replace(limit, heads=limit.heads[numbers]))
            elif isinstance(limit, MaxVelocity):
                limits.append(replace(limit, applies=limit.applies[numbers]))
        return replace(self, cases=tuple(cases), limits=tuple(limits), objective=Objective())

    @cached_property
    def min_head(self) -> Floats:
        """[case, node]: the highest of the limits from below."""
        return self._tightest_heads(sense=1.0)

    @cached_property
    def max_head(self) -> Floats:
        return self._tightest_heads(sense=-1.0)

    def _tightest_heads(self, sense: float) -> Floats:
        bounds = np.full((len(self.cases), self.system.graph.node_count), -np.inf)
        for limit in self.limits:
            if isinstance(limit, HeadLimit) and limit.sense == sense and not limit.is_erratic:
                bounds[:, limit.places] = np.maximum(bounds[:, limit.places], sense * limit.heads)
        return np.asarray(sense * bounds)

    @cached_property
    def velocity_limits(self) -> list[MaxVelocity]:
        return [limit for limit in self.limits if isinstance(limit, MaxVelocity)]

    def max_velocity(self, case: int) -> Floats:
        """By link; infinite where there is no limit."""
        greatest = np.full(self.system.length.size, np.inf)
        for limit in self.velocity_limits:
            if limit.applies[case]:
                greatest[limit.places] = np.minimum(greatest[limit.places], limit.by_place)
        return greatest

    def carrying_bores(self, flows: Floats, cases: Indices | None = None) -> Floats:
        """By sized pipe, the least bore that carries these flows [instant, link] slowly enough.

        Without `cases` by instant, there is one instant for each case.
        """
        areas = np.zeros(self.system.length.size)
        for limit in self.velocity_limits:
            applies = limit.applies if cases is None else limit.applies[cases]
            greatest = np.abs(flows[applies][:, limit.places]).max(axis=0, initial=0.0)
            areas[limit.places] = np.maximum(areas[limit.places], greatest / limit.by_place)
        return np.sqrt(velocity(self.system.units, np.ones(1), areas[self.sized]))

    @cached_property
    def is_intact(self) -> Flags:
        """By case, whether every link is in service, and under its controls."""
        return np.array([case.kind != "outage" and not case.failure for case in self.cases])

    def head_limits(self, case: int) -> dict[str, tuple[float | None, float | None]]:
        """By junction, the least and the greatest head that the user gave for this case."""
        least, greatest = (
            {
                limit.place_id(at): round(head, 9)
                for limit in self.limits
                if isinstance(limit, kind)
                for at, head in enumerate(limit.heads[case].tolist())
                if np.isfinite(head)
            }
            for kind in (MinPressure, MaxPressure)
        )
        return {name: (least.get(name), greatest.get(name)) for name in least | greatest}


def unsized_work(system: PipeSystem) -> PipeWork:
    """The pipes as the file has them."""
    fastest = np.zeros(system.diameter.size)
    fastest[system.pipes] = velocity(system.units, system.diameter[system.pipes], 1.0)
    return PipeWork(
        diameter=system.diameter.copy(),
        fastest=fastest,
        twin=np.zeros(fastest.size),
        slowest=np.zeros(fastest.size),
        rating=np.full(fastest.size, np.inf),
        built=np.ones(fastest.size, np.bool_),
    )
