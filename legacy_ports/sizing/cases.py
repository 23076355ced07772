"""The cases that a design must serve: a span of time or single instants, fires and outages."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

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


@dataclass(frozen=True)
class DesignCase:
    """The network from `seconds` into its simulation, for `duration` seconds or for an instant.

    Rules do not act in an instant. At rest, no water is drawn.
    """

    name: str
    kind: Literal["normal", "fire", "outage", "rest"] = "normal"
    seconds: int = 0
    duration: int = 0
    tanks: Literal["as they start", "empty", "full"] = "as they start"
    fire_node: str | None = None
    fire_flow: float = 0.0
    fire_pressure: float | str | None = None
    closed_pipe: str | None = None
    only_if_twinned: bool = False  # without a twin, the closure cuts customers off
    pressure_driven: bool = False  # by the file's own demand model; else demands are met in full

    def name_as_run(self, last: int) -> str:
        """EPANET goes on to the end of its last step, which may lie beyond the span."""
        return self.name.replace(f" to {elapsed(self.duration)}", f" to {elapsed(int(last))}")


def span(seconds: int) -> DesignCase:
    return DesignCase(f"0:00 to {elapsed(seconds)}", duration=seconds)


def at_rest() -> DesignCase:
    return DesignCase("at rest", "rest", tanks="full")


def normal_cases(system: PipeSystem, asked: Requirements) -> list[DesignCase]:
    """The run over time or else the peak, and then any other hours."""
    schedule = system.schedule
    peak = schedule.peak
    if asked.duration is not None:
        cases = [span(round(asked.duration * SECONDS_PER_HOUR))]
    elif schedule.varies and not asked.instants_only:
        cycle = SECONDS_PER_DAY if system.tanks.nodes.size else max(SECONDS_PER_DAY, schedule.cycle)
        cases = [span(schedule.duration or cycle)]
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
    if system.pressure_driven:
        first = cases[0]
        name = f"{first.name}, demands by pressure"
        cases.append(
            DesignCase(name, "normal", first.seconds, first.duration, pressure_driven=True)
        )
    return cases


def junction_number(system: PipeSystem, given: PressureLimit | FireFlow) -> int:
    if (node := system.node_numbers.get(given.node)) is None:
        raise refuse(given.origin, f"node {quoted(given.node)} is not in {system.name}")
    if node >= system.junctions:
        raise refuse(given.origin, f"node {quoted(given.node)} is a source, not a junction")
    return node


def fire_case(system: PipeSystem, node: int, flow: float, least: float | str | None) -> DesignCase:
    name = system.node_ids[node]
    peak = system.schedule.peak or 0
    return DesignCase(
        f"fire at {name}", "fire", peak, fire_node=name, fire_flow=flow, fire_pressure=least
    )


def outage_cases(
    system: PipeSystem, usable: Flags, cutting: Flags, twinnable: Indices
) -> list[DesignCase]:
    """The closure of each usable pipe at the peak, but for those that must cut customers off."""
    may_have_twin = np.isin(np.arange(usable.size), twinnable)
    return [
        DesignCase(
            f"pipe {system.link_ids[link]} closed",
            "outage",
            system.schedule.peak or 0,
            closed_pipe=system.link_ids[link],
            only_if_twinned=bool(cutting[link]),
        )
        for link in np.flatnonzero(system.is_pipe & usable & (may_have_twin | ~cutting)).tolist()
    ]


def lifelines(system: PipeSystem, usable: Flags) -> Flags:
    """By link, whether it is a pipe without which a demand or an inflow has no source or outlet.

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
        fed = _reached(rest, one_way[kept], system.junctions)
        drained = _reached(Graph(rest.node_count, rest.end, rest.start), one_way[kept], sources[0])
        return int((system.served & ~fed).sum() + (system.has_inflow & ~(fed | drained)).sum())

    already = stranded(without=NONE)
    cutting = np.zeros(usable.size, np.bool_)
    for at in np.flatnonzero(system.is_pipe[usable] & ~on_a_loop).tolist():
        cutting[links[at]] = stranded(without=at) > already
    return cutting


def _reached(graph: Graph, one_way: Flags, first_source: int) -> Flags:
    """By node, whether water can come to it from a source."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    tails = np.minimum(np.concatenate([graph.start, graph.end[~one_way]]), first_source)
    heads = np.minimum(np.concatenate([graph.end, graph.start[~one_way]]), first_source)
    ways = csr_array((np.ones(tails.size), (tails, heads)), shape=(first_source + 1,) * 2)
    reached = np.zeros(graph.node_count, np.bool_)
    reached[breadth_first_order(ways, first_source, return_predecessors=False)] = True
    return reached


def refuse_too_many(cases: Sequence[DesignCase], links: int, most_values: int) -> None:
    if len(cases) * links > most_values:
        raise InputError(f"{len(cases):,} loadings; the limit here is {most_values // links:,}")
