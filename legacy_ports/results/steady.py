"""The `Design` of a historical program: a `Network`, and its `Audit` in some steady states."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cardio.network import Junction, Network, Pipe
from cardio.wording import counted
from legacy_ports.hydraulics import Audit, FlowState, velocity
from legacy_ports.hydraulics.analysis import FlowResult
from legacy_ports.results.design import Design, Verdict
from legacy_ports.results.exhibits import Chapter, Field, Table
from legacy_ports.results.network import LinkResult, NetworkResults, NodeResult

BASIS = "The network was solved afresh, apart from the optimiser, with exact constants."
NOT_CHECKED = ("velocity", "any other demand or hour", "surge", "water quality")


class SteadyCase(NamedTuple):
    """A case has no name if it is the only one."""

    name: str | None
    network: Network
    audit: Audit


def steady_design(
    network: Network,
    cases: Sequence[SteadyCase],
    *,
    kept: Collection[str] = (),
    joints: Collection[str] = (),
    not_checked: Sequence[str] = (),
    has_ground: bool = True,
    at_rest: bool = False,
    **particulars: Any,
) -> Design:
    """All but the `kept` pipes are new. The `particulars` are the other fields of a Design.

    `at_rest` says that the audits also set the pipes' classes against the pressures at rest.
    """
    tightest = min(cases, key=lambda case: (case.audit.feasible, case.audit.min_margin or 0.0))
    faults = [
        f"{fault} ({case.name})" if case.name else fault
        for case in cases
        for fault in case.audit.faults
    ]
    design = Design(
        title=network.title,
        units=network.units,
        network=network,
        all_nodes=node_results(network, cases, has_ground=has_ground, joints=joints),
        all_links=link_results(network, cases, kept),
        has_ground=has_ground,
        is_schematic=True,
        audit=replace(tightest.audit, faults=tuple(faults)),
        verdict=_verdict(cases, tightest, not_checked, at_rest),
        **particulars,
    )
    return replace(
        design,
        inputs=[_source_table(cases), _limit_table(cases, design.head_name), *design.inputs],
        chapters=[*design.chapters, *_case_chapter(cases)],
    )


def analysed(result: FlowResult) -> NetworkResults:
    """The unchanged network of `flow`, which has no limits."""
    network, base = result.network, result.base
    state = FlowState(
        heads={node.id: node.head for node in base.nodes if node.head is not None},
        flows={link.id: link.flow for link in base.links},
        trials=base.trials,
        closed=tuple(link.id for link in base.links if link.status == "closed"),
    )
    cases = [SteadyCase(None, network, Audit(None, None, {}, network.units.length, state, ()))]
    return NetworkResults(
        title=network.title,
        units=network.units,
        all_nodes=node_results(network, cases),
        all_links=link_results(network, cases),
    )


def _verdict(
    cases: Sequence[SteadyCase], tightest: SteadyCase, gaps: Sequence[str], at_rest: bool
) -> Verdict:
    junctions = [junction for case in cases for junction in case.network.junctions]
    least = {junction.id for junction in junctions if junction.min_head is not None}
    greatest = {junction.id for junction in junctions if junction.max_head is not None}
    heads = [
        f"the {side} head of {counted(len(nodes), 'node')}"
        for side, nodes in (("least", least), ("greatest", greatest))
        if nodes
    ]
    extent = "in all: " + tightest.audit.scope.removesuffix(", in one steady state")
    states = "one steady state" if len(cases) == 1 else f"{len(cases)} steady states"
    return Verdict(
        scope=f"in {states}, and at rest" if at_rest else f"in {states}",
        basis=BASIS,
        checked=(*heads, extent) if heads else ("that the flows balance",),
        not_checked=(*gaps, *([] if greatest or at_rest else ["greatest pressures"]), *NOT_CHECKED),
        tightest_when=tightest.name,
    )


def node_results(
    network: Network,
    cases: Sequence[SteadyCase],
    *,
    has_ground: bool = True,
    joints: Collection[str] = (),
) -> list[NodeResult]:
    """The nodes of `network`, each at its worst over the cases."""
    neighbourhood = _links_at(network)
    neighbourhoods = [_links_at(case.network) for case in cases]
    results = []
    for node in network.junctions:
        # Joints are numbered afresh in a case in which a pump or a valve is idle.
        own_cases = [
            case
            for case, links in zip(cases, neighbourhoods, strict=True)
            if node.id in case.audit.state.heads
            and (node.id not in joints or links[node.id] == neighbourhood[node.id])
        ]
        result = _at_its_worst(node, own_cases, has_several=len(cases) > 1)
        kind: Any = "joint" if node.id in joints else "junction"
        results.append(replace(result, kind=kind, elevation=node.elevation if has_ground else None))
    return results + [
        NodeResult(
            id=source.id,
            kind="tank" if source.tank else "reservoir",
            position=source.position,
            elevation=source.elevation,
            head=source.head,
        )
        for source in network.reservoirs
    ]


def _at_its_worst(node: Junction, cases: Sequence[SteadyCase], *, has_several: bool) -> NodeResult:
    def pressure(case: SteadyCase) -> float:
        return case.audit.state.heads[node.id] - node.elevation

    result = NodeResult(id=node.id, kind="junction", position=node.position, demand=node.demand)
    if cases:
        lowest, highest = min(cases, key=pressure), max(cases, key=pressure)
        result = replace(result, least_pressure=pressure(lowest), least_when=lowest.name)
    if cases and has_several:
        result = replace(result, greatest_pressure=pressure(highest), greatest_when=highest.name)
    if limited := [case for case in cases if node.id in case.audit.margins]:
        tightest = min(limited, key=lambda case: case.audit.margins[node.id])
        result = replace(result, margin=tightest.audit.margins[node.id], margin_when=tightest.name)
    return result


def _links_at(network: Network) -> dict[str, set[str]]:
    links = defaultdict(set)
    for link in network.links:
        links[link.start].add(link.id)
        links[link.end].add(link.id)
    return links


def link_results(
    network: Network, cases: Sequence[SteadyCase], kept: Collection[str] = ()
) -> list[LinkResult]:
    """The links of `network`, each pipe in its busiest case. All but the `kept` pipes are new."""
    pipes_by_case = [{pipe.id: pipe for pipe in case.network.pipes} for case in cases]
    results = []
    for pipe in network.pipes:
        running = [
            _running(pipes[pipe.id], case)
            for case, pipes in zip(cases, pipes_by_case, strict=True)
            if pipe.id in pipes and pipe.id in case.audit.state.flows
        ]
        busiest = max(running, key=lambda result: result.velocity or 0.0)
        result = replace(busiest, start=pipe.start, end=pipe.end, action="new")
        if pipe.id in kept:
            result = replace(result, action="keep", present_diameter=pipe.diameter)
        results.append(result)
    pumps = {pump.id for pump in network.pumps}
    pumps |= {change.id for change in network.head_changes if change.gain > 0}
    for link in network.links[len(network.pipes) :]:
        kind: Any = "pump" if link.id in pumps else "valve"
        is_shut = all(link.id in case.audit.state.closed for case in cases)
        results.append(
            LinkResult(id=link.id, kind=kind, start=link.start, end=link.end, is_shut=is_shut)
        )
    return results


def _running(pipe: Pipe, case: SteadyCase) -> LinkResult:
    state = case.audit.state
    flow = state.flows[pipe.id]
    is_open = pipe.diameter > 0 and pipe.id not in state.closed and pipe.start in state.heads
    loss = abs(state.heads[pipe.start] - state.heads[pipe.end]) if is_open else 0.0
    return LinkResult(
        id=pipe.id,
        kind="pipe",
        start=pipe.start,
        end=pipe.end,
        length=pipe.length,
        diameter=pipe.diameter or None,
        flow=flow,
        velocity=abs(float(velocity(case.network.units, pipe.diameter, flow))) if is_open else 0.0,
        gradient=1000 * loss / pipe.length if is_open and pipe.length else None,
        when=case.name,
        is_shut=pipe.id in state.closed,
    )


def _limit_table(cases: Sequence[SteadyCase], name: str) -> Table:
    units = cases[0].network.units
    fields = [
        Field("node", "Node"),
        Field("case", "Case"),
        Field("demand", "Demand", units.name, 3),
        Field("minimum", f"Least {name}", units.length, 2),
        Field("maximum", f"Greatest {name}", units.length, 2),
    ]
    rows = [
        (
            *(junction.id, case.name, junction.demand),
            None if junction.min_head is None else junction.min_head - junction.elevation,
            None if junction.max_head is None else junction.max_head - junction.elevation,
        )
        for case in cases
        for junction in case.network.junctions
        if junction.demand or junction.min_head is not None or junction.max_head is not None
    ]
    return Table("Demands and limits by node", fields, rows)


def _source_table(cases: Sequence[SteadyCase]) -> Table:
    unit = cases[0].network.units.length
    fields = [Field("node", "Node"), Field("case", "Case"), Field("head", "Head", unit, 2)]
    rows = [(node.id, case.name, node.head) for case in cases for node in case.network.reservoirs]
    return Table("Sources", fields, rows)


def _case_chapter(cases: Sequence[SteadyCase]) -> list[Chapter]:
    fields = [
        Field("name", "Case"),
        Field("holds", "Limits"),
        Field("margin", "Least margin", cases[0].network.units.length, 3),
        Field("node", "At node"),
    ]
    rows = [
        (name, "met" if audit.feasible else "not met", audit.min_margin, audit.node)
        for name, _, audit in cases
    ]
    return [Chapter("Cases", tables=[Table("Cases", fields, rows)])] if len(cases) > 1 else []
