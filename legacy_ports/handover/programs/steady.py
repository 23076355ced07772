"""What the historical programs share: a `Network`, and its `Audit` in one or more steady states."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from cardio.network import HeadChange, Junction, Network, Pipe
from legacy_ports.handover.record import Conclusion, LinkRow, NodeRow, Table, TableField
from legacy_ports.hydraulics import Audit, velocity

AUDITED = "The network was solved afresh, apart from the optimiser, with exact constants."
NOT_CHECKED = (
    "velocity",
    "any other demand or hour",
    "surge",
    "water quality",
    "that no cheaper design exists",
)


class SteadyCase(NamedTuple):
    """A case has no name if it is the only one."""

    name: str | None
    network: Network
    audit: Audit


def conclusion(
    cases: Sequence[SteadyCase],
    not_checked: Sequence[str] = (),
    *,
    solver: str = AUDITED,
    supplies: bool = False,
) -> Conclusion:
    """With `supplies`, the audits have also set what each source gives against what it has."""
    limits = "limits on head and supply" if supplies else "head limits"
    holds = all(case.audit.feasible for case in cases)
    states = "one steady state" if len(cases) == 1 else f"{len(cases)} steady states"
    details = [solver]
    limited = [case for case in cases if case.audit.min_margin is not None]
    if limited:
        name, _, audit = min(limited, key=lambda case: case.audit.min_margin or 0.0)
        where = f"at node {audit.node}" + (f" ({name})" if name else "")
        details.append(
            f"The least margin is {audit.min_margin:z.3f} {audit.unit} of head, {where}."
        )
        headline = f"The design {'meets' if holds else 'does not meet'} its {limits} in {states}"
    else:
        headline = "No node has a head limit, so no head was checked"

    junctions = [junction for case in cases for junction in case.network.junctions]
    least = {junction.id for junction in junctions if junction.min_head is not None}
    greatest = {junction.id for junction in junctions if junction.max_head is not None}
    checked = [
        f"the {side} head of {len(nodes):,} node{'s' * (len(nodes) > 1)}"
        for side, nodes in (("least", least), ("greatest", greatest))
        if nodes
    ]
    if supplies:
        checked.append("the supply that each source can give")
    return Conclusion(
        holds=holds,
        headline=headline,
        details=details,
        checked=checked or ["that the flows balance"],
        not_checked=[*not_checked, *([] if greatest else ["greatest pressures"]), *NOT_CHECKED],
        cautions=[] if limited else ["Nothing here shows that the design is adequate."],
    )


def node_rows(
    network: Network,
    cases: Sequence[SteadyCase],
    *,
    has_ground: bool = True,
    joints: Collection[str] = (),
) -> list[NodeRow]:
    """The nodes of `network`, each at its worst over the cases."""
    neighbourhood = _links_at(network)
    neighbourhoods = [_links_at(case.network) for case in cases]
    rows = []
    for node in network.nodes:
        if not isinstance(node, Junction):
            rows.append(
                NodeRow(
                    id=node.id, kind="tank" if node.tank else "reservoir", elevation=node.elevation
                )
            )
            continue
        # Joints are numbered afresh in a case in which a pump or a valve is idle.
        own_cases = [
            case
            for case, links in zip(cases, neighbourhoods, strict=True)
            if node.id in case.audit.state.heads
            and (node.id not in joints or links[node.id] == neighbourhood[node.id])
        ]
        pressures = [(c.audit.state.heads[node.id] - node.elevation, c.name) for c in own_cases]
        margins = [
            (c.audit.margins[node.id], c.name) for c in own_cases if node.id in c.audit.margins
        ]
        least, greatest = min(pressures, key=_value), max(pressures, key=_value)
        margin, margin_when = min(margins, key=_value) if margins else (None, None)
        row = NodeRow(
            id=node.id,
            kind="joint" if node.id in joints else "junction",
            elevation=node.elevation if has_ground else None,
            least=least[0],
            least_when=least[1],
            greatest=greatest[0] if len(cases) > 1 else None,
            greatest_when=greatest[1],
            margin=margin,
            margin_when=margin_when,
        )
        rows.append(row)
    return rows


def _value(named: tuple[float, str | None]) -> float:
    return named[0]


def _links_at(network: Network) -> dict[str, set[str]]:
    links = defaultdict(set)
    for link in network.links:
        links[link.start].add(link.id)
        links[link.end].add(link.id)
    return links


def link_rows(
    network: Network, cases: Sequence[SteadyCase], kept: Collection[str] = ()
) -> list[LinkRow]:
    """The links of `network`, each pipe in its busiest case. All but the `kept` pipes are new."""
    pipes_by_case = [{pipe.id: pipe for pipe in case.network.pipes} for case in cases]
    rows = []
    for pipe in network.pipes:
        running = [
            _running(pipes[pipe.id], case)
            for case, pipes in zip(cases, pipes_by_case, strict=True)
            if pipe.id in pipes and pipe.id in case.audit.state.flows
        ]
        busiest = max(running, key=lambda row: row.velocity or 0.0)
        row = replace(busiest, start=pipe.start, end=pipe.end, action="new")
        if pipe.id in kept:
            row = replace(row, action="keep", present_diameter=pipe.diameter)
        rows.append(row)
    return rows + [_device(change) for change in network.head_changes]


def _running(pipe: Pipe, case: SteadyCase) -> LinkRow:
    state = case.audit.state
    flow = state.flows[pipe.id]
    loss = abs(state.heads[pipe.start] - state.heads[pipe.end])
    is_open = pipe.diameter > 0 and pipe.id not in state.closed
    return LinkRow(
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
    )


def _device(change: HeadChange) -> LinkRow:
    is_pump = change.gain > 0
    return LinkRow(
        id=change.id, kind="pump" if is_pump else "valve", start=change.start, end=change.end
    )


def limit_table(cases: Sequence[SteadyCase], *, has_ground: bool = True) -> Table:
    units = cases[0].network.units
    name = "pressure head" if has_ground else "head"
    fields = [
        TableField("node", "Node"),
        TableField("case", "Case"),
        TableField("demand", "Demand", units.name, 3),
        TableField("minimum", f"Least {name}", units.length, 2),
        TableField("maximum", f"Greatest {name}", units.length, 2),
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


def source_table(cases: Sequence[SteadyCase]) -> Table:
    unit = cases[0].network.units.length
    fields = [
        TableField("node", "Node"),
        TableField("case", "Case"),
        TableField("head", "Head", unit, 2),
    ]
    rows = [
        (source.id, case.name, source.head) for case in cases for source in case.network.reservoirs
    ]
    return Table("Sources", fields, rows)


def case_table(cases: Sequence[SteadyCase]) -> Table | None:
    if len(cases) == 1:
        return None
    fields = [
        TableField("name", "Case"),
        TableField("holds", "Limits"),
        TableField("margin", "Least margin", cases[0].network.units.length, 3),
        TableField("node", "At node"),
    ]
    rows = [
        (name, "met" if audit.feasible else "not met", audit.min_margin, audit.node)
        for name, _, audit in cases
    ]
    return Table("Cases", fields, rows)
