"""The sized network at its tightest instant, as the `Network` that maps and exports take."""

from typing import Literal

import numpy as np

from cardio.epanet.engine import LinkState
from cardio.network import HeadChange, Junction, Network, Pipe, Reservoir
from cardio.network.graph import Floats
from legacy_ports.design.evaluate.audit import Audited
from legacy_ports.design.findings.extremes import tightest_instant
from legacy_ports.design.problem.limits import GreatestPressure, HeadLimit, LeastPressure
from legacy_ports.design.problem.solution import Hydraulics
from legacy_ports.hydraulics import Audit, FlowState


def network_and_audit(
    audited: Audited, run: Hydraulics, margins: Floats, scope: str
) -> tuple[Network, Audit]:
    """`margins` are [instant, node], against the pressure limits given."""
    system, (instant, _) = run.system, tightest_instant(margins)
    closed = np.flatnonzero(run.status[instant] == LinkState.CLOSED)
    state = FlowState(
        heads=dict(zip(system.node_ids, run.heads[instant].tolist(), strict=True)),
        flows=dict(zip(system.link_ids, run.flows[instant].tolist(), strict=True)),
        trials=0,  # of the linear method: none
        closed=tuple(system.link_ids[link] for link in closed),
    )
    nodes, links = _nodes(audited, run, instant), _links(run, state)
    network = Network(system.units, system.law, *nodes, *links, title=audited.file.title)
    least = zip(system.node_ids, margins.min(axis=0).tolist(), strict=True)
    by_node = {node: margin for node, margin in least if np.isfinite(margin)}
    node = min(by_node, key=by_node.__getitem__, default=None)
    margin = None if node is None else by_node[node]
    faults = ("a limit is missed",) if audited.shortfall else ()
    return network, Audit(margin, node, by_node, system.units.length, state, (), scope, faults)


def _bounds(audited: Audited, kind: type[HeadLimit], case: int) -> dict[int, float]:
    return {
        node: head
        for limit in audited.problem.limits
        if isinstance(limit, kind)
        for node, head in zip(limit.places.tolist(), limit.heads[case].tolist(), strict=True)
        if np.isfinite(head)
    }


def _nodes(
    audited: Audited, run: Hydraulics, instant: int
) -> tuple[tuple[Junction, ...], tuple[Reservoir, ...]]:
    system, case = run.system, int(run.case[instant])
    low, high = _bounds(audited, LeastPressure, case), _bounds(audited, GreatestPressure, case)
    demands = system.graph.inflows(run.flows[instant]).tolist()
    elevations, heads = system.elevations.tolist(), run.heads[instant].tolist()
    tanks = set(system.tanks.nodes.tolist())
    junctions, sources = [], []
    for node, name in enumerate(system.node_ids):
        position = system.described.positions[node]
        if node < system.junctions:
            limits = low.get(node), high.get(node)
            junctions.append(Junction(name, elevations[node], demands[node], *limits, position))
        else:
            floor = elevations[node] if node in tanks else None
            sources.append(Reservoir(name, heads[node], position, floor, tank=node in tanks))
    return tuple(junctions), tuple(sources)


def _links(run: Hydraulics, state: FlowState) -> tuple[tuple[Pipe, ...], tuple[HeadChange, ...]]:
    """Pipes, and the pumps and valves that are open; those that are shut are left out."""
    system, closed = run.system, set(state.closed)
    data = np.transpose([system.length, system.diameter, system.roughness, system.minor_loss])
    pipes, changes = [], []
    for link, name in enumerate(system.link_ids):
        start = system.node_ids[system.graph.start[link]]
        end = system.node_ids[system.graph.end[link]]
        if system.is_pipe[link]:
            status: Literal["open", "closed", "check"] = "closed" if name in closed else "open"
            if system.has_check_valve[link]:
                status = "check"
            length, diameter, roughness, minor_loss = data[link].tolist()
            pipes.append(Pipe(name, start, end, length, diameter, roughness, minor_loss, status))
        elif name not in closed:
            changes.append(HeadChange(name, start, end, state.heads[end] - state.heads[start]))
    return tuple(pipes), tuple(changes)
