"""The cases that a design must serve: a span of time or single instants, fires and outages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from cardio.errors import InputError, quoted
from cardio.network.graph import NONE, Flags, Graph, Indices, spanning_forest
from cardio.sizing import FireFlow, PressureLimit
from cardio.sizing.columns import refuse
from cardio.wording import elapsed
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.system import PipeSystem

MOST_HOURS = 200
SECONDS_PER_HOUR = 3600
SECONDS_PER_DAY = 24 * SECONDS_PER_HOUR
SECONDS_PER_WEEK = 7 * SECONDS_PER_DAY
LONG_RUN = 28 * SECONDS_PER_DAY
TODAY = "at today's demand"
LOW_DEMAND = 0.5  # of the mean: an hour of no more stands for the night


@dataclass(frozen=True)
class DesignCase:
    """The network from `seconds` into its simulation, for `duration` seconds or for an instant.

    A span is run so many `repeats`. At rest, no water is drawn. An emergency finds the controlled
    links as the first span has them at its time; in any other instant, rules do not act.
    """

    name: str
    kind: Literal["normal", "fire", "outage", "rest", "power failure"] = "normal"
    seconds: int = 0
    duration: int = 0
    repeats: int = 1
    demand: float = 1.0  # a factor on the demands of the file, but not on its inflows
    local: Mapping[str, float] | None = field(default=None, hash=False)  # and more, by junction
    loading: str = ""  # words for such factors
    is_earlier: bool = False  # whether they only undo some of the growth
    tanks: Literal["as they start", "at their least", "empty", "full"] = "as they start"
    fire_node: str | None = None
    fire_flow: float = 0.0
    fire_pressure: float | str = 0.0
    closed_link: str | None = None
    beside: tuple[str, ...] = ()  # twins that an earlier stage laid, each closed in its turn
    only_if_twinned: bool = False  # without a twin, the closure cuts customers off
    pressure_driven: bool = False  # by the file's own demand model; else demands are met in full
    old_from: float | None = None  # hours: the water's age is tracked, and is old from this on
    failure: int = 0  # seconds without power, from each hour of the first span
    backed: tuple[str, ...] = ()  # the pumps that run then
    watched: tuple[int, ...] = ()  # times from which even a hasty search tries the failure

    def name_as_run(self, last: int) -> str:
        """EPANET goes on to the end of its last step, which may lie beyond the span."""
        return self.name.replace(f" to {elapsed(self.duration)}", f" to {elapsed(int(last))}")

    def without_demand_at(self, junctions: Sequence[str]) -> "DesignCase":
        local = {**(self.local or {}), **dict.fromkeys(junctions, 0.0)}
        return replace(self, local=local) if junctions else self

    @property
    def length(self) -> int:
        return self.duration * self.repeats

    @property
    def is_emergency(self) -> bool:
        return self.kind in ("fire", "outage")


def span(seconds: int, *, lasting: bool = False, twice: bool = False) -> DesignCase:
    """One that is `lasting` is repeated for the long run. Without tanks, `twice` is enough to show
    what a switch does that the first span leaves in another position."""
    repeats = math.ceil(LONG_RUN / seconds) if lasting else 1 + twice
    if repeats == 1:
        return DesignCase(f"0:00 to {elapsed(seconds)}", duration=seconds)
    days = repeats * seconds / SECONDS_PER_DAY
    return DesignCase(f"{days:.3g} days", duration=seconds, repeats=repeats)


def at_rest() -> DesignCase:
    return DesignCase("at rest", "rest", tanks="full")


def least_span(system: PipeSystem, asked: Requirements) -> int:
    """The duration given. By default a file's is not trusted to be long enough: a day is run at
    least and, where no tank makes that slow, the longest pattern up to a week."""
    if asked.duration is not None:
        return round(asked.duration * SECONDS_PER_HOUR)
    if asked.is_textbook or asked.instants_only:
        return 0
    cycle = 0 if system.tanks.nodes.size else min(system.schedule.cycle, SECONDS_PER_WEEK)
    return max(SECONDS_PER_DAY, cycle)


def normal_cases(system: PipeSystem, asked: Requirements) -> list[DesignCase]:
    """The run over time or else the peak, then any other hours, and what the criteria add."""
    schedule = system.schedule
    has_tanks = system.tanks.nodes.size > 0 or len(asked.tanks) > 0
    peak, lasting = schedule.peak, has_tanks and not asked.is_textbook
    if asked.duration is not None:
        cases = [span(round(asked.duration * SECONDS_PER_HOUR), lasting=lasting)]
    elif (schedule.varies or has_tanks or asked.needs_span) and not asked.instants_only:
        cycle = SECONDS_PER_DAY if has_tanks else max(SECONDS_PER_DAY, schedule.cycle)
        own = schedule.duration or cycle
        twice = bool(system.controlled.any()) and not asked.is_textbook
        cases = [span(max(own, system.least_span), lasting=lasting, twice=twice)]
        if lasting and own < system.least_span:
            cases.append(span(own, lasting=True))
    elif peak is None:
        cases = [DesignCase("base demand")]
    else:
        cases = [DesignCase(f"peak demand at {elapsed(peak)}", seconds=peak)]
    taken = {case.seconds for case in cases if not case.duration}
    for hour in asked.hours:
        seconds = round(hour * SECONDS_PER_HOUR)
        if seconds not in taken:
            cases.append(DesignCase(f"demand at {elapsed(seconds)}", seconds=seconds))
            taken.add(seconds)
    if len(cases) > MOST_HOURS:
        raise InputError(f"{len(cases):,} loadings by the hour; the limit is {MOST_HOURS}")
    first = cases[0]
    cases[0] = replace(first, old_from=asked.max_age or (0.0 if asked.max_mean_age else None))
    if system.pressure_driven:
        cases.append(
            replace(first, name=f"{first.name}, demands by pressure", pressure_driven=True)
        )
    if asked.is_textbook:
        return cases
    if asked.has_growth:  # `scenarios` gives it the factors
        cases.append(replace(first, name=f"{first.name}, {TODAY}", loading=TODAY))
    has_greatest = asked.has_greatest_pressure or any(
        each.max_pressure_head for each in asked.costs
    )
    if has_greatest and not (first.duration and schedule.least_share <= LOW_DEMAND):
        cases.append(at_rest())
    return cases


def power_failures(asked: Requirements) -> list[DesignCase]:
    if not asked.power_failure:
        return []
    seconds, backed = round(asked.power_failure * SECONDS_PER_HOUR), tuple(asked.standby_pumps)
    return [DesignCase("power failure", "power failure", failure=seconds, backed=backed)]


def junction_number(system: PipeSystem, given: PressureLimit | FireFlow) -> int:
    if (node := system.node_numbers.get(given.node)) is None:
        raise refuse(given.origin, f"node {quoted(given.node)} is not in {system.name}")
    if node >= system.junctions:
        raise refuse(given.origin, f"node {quoted(given.node)} is a source, not a junction")
    return node


def emergency(system: PipeSystem, asked: Requirements, name: str, **what: Any) -> DesignCase:
    """At the peak; under the default criteria, with each tank at its least level."""
    tanks: Any = "as they start" if asked.is_textbook else "at their least"
    return DesignCase(name, seconds=system.schedule.peak or 0, tanks=tanks, **what)


def fire_case(
    system: PipeSystem, asked: Requirements, node: int, flow: float, least: float | str
) -> DesignCase:
    name = system.node_ids[node]
    fire = {"fire_node": name, "fire_flow": flow, "fire_pressure": least}
    case = emergency(system, asked, f"fire at {name}", kind="fire", **fire)
    return replace(case, tanks="empty") if asked.fire_empty_tanks else case


def outage_cases(
    system: PipeSystem, asked: Requirements, usable: Flags, cutting: Flags, twinnable: Indices
) -> list[DesignCase]:
    """The loss of each usable pipe or pump, but for those that must cut customers off."""
    may_have_twin = np.isin(np.arange(usable.size), twinnable)
    return [
        emergency(
            system,
            asked,
            system.outage_name(link),
            kind="outage",
            closed_link=system.link_ids[link],
            only_if_twinned=bool(cutting[link]),
        )
        for link in np.flatnonzero(system.may_fail & usable & (may_have_twin | ~cutting)).tolist()
    ]


def lifelines(system: PipeSystem, usable: Flags) -> Flags:
    """By link, whether it is one without which a demand or an inflow has no source or outlet.

    Pumps, check valves and pressure valves pass water one way only.
    """
    sources = np.arange(system.junctions, system.graph.node_count)
    graph, links = system.graph.only(usable), np.flatnonzero(usable)
    one_way = system.is_one_way[usable]
    on_a_loop = np.zeros(links.size, np.bool_)
    for loop in spanning_forest(graph.only(~one_way), sources).loops():
        on_a_loop[np.flatnonzero(~one_way)[loop.links]] = True

    def stranded(without: int) -> int:
        kept = np.arange(links.size) != without
        rest = graph.only(kept)
        fed = rest.reached(~system.is_junction, one_way[kept])
        drained = Graph(rest.node_count, rest.end, rest.start).reached(
            ~system.is_junction, one_way[kept]
        )
        return int((system.served & ~fed).sum() + (system.has_inflow & ~(fed | drained)).sum())

    already = stranded(without=NONE)
    cutting = np.zeros(usable.size, np.bool_)
    for at in np.flatnonzero(system.may_fail[usable] & ~on_a_loop).tolist():
        cutting[links[at]] = stranded(without=at) > already
    return cutting


def refuse_too_many(cases: Sequence[DesignCase], links: int, most_values: int) -> None:
    if len(cases) * links > most_values:
        raise InputError(f"{len(cases):,} loadings; the limit here is {most_values // links:,}")
