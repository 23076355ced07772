"""The sized network at its tightest instant, as a `Network` and its `Audit`."""

from dataclasses import replace

import numpy as np

from cardio.epanet.engine import LinkState
from cardio.epanet.instant import network_at
from cardio.network import HeadChange, Network
from cardio.network.graph import Floats
from legacy_ports.hydraulics import Audit, FlowState
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.findings.extremes import tightest_instant
from legacy_ports.sizing.run import Hydraulics


def audit_of(run: Hydraulics, margins: Floats, scope: str, faults: tuple[str, ...]) -> Audit:
    """`margins` are [instant, node], against the pressure limits given."""
    system, (instant, _) = run.system, tightest_instant(margins)
    closed = np.flatnonzero(run.status[instant] == LinkState.CLOSED)
    state = FlowState(
        heads=dict(zip(system.node_ids, run.heads[instant].tolist(), strict=True)),
        flows=dict(zip(system.link_ids, run.flows[instant].tolist(), strict=True)),
        trials=0,  # of the linear method: none
        closed=tuple(system.link_ids[link] for link in closed),
    )
    least = zip(system.node_ids, margins.min(axis=0).tolist(), strict=True)
    by_node = {node: margin for node, margin in least if np.isfinite(margin)}
    node = min(by_node, key=by_node.__getitem__, default=None)
    margin = None if node is None else by_node[node]
    return Audit(margin, node, by_node, system.units.length, state, (), scope, faults)


def network_of(audited: Audited, run: Hydraulics, instant: int, state: FlowState) -> Network:
    """Each pump and valve that is open stands as the head that it adds or takes."""
    system, closed = run.system, set(state.closed)
    limits = audited.problem.head_limits(int(run.case[instant]))
    network = network_at(system.described, int(run.seconds[instant]), limits, audited.file.title)
    demands = system.graph.inflows(run.flows[instant]).tolist()
    changes = []
    for link in np.flatnonzero(~system.is_pipe).tolist():
        start, end = (system.node_ids[node] for node in system.described.link_nodes[link])
        if (name := system.link_ids[link]) not in closed:
            changes.append(HeadChange(name, start, end, state.heads[end] - state.heads[start]))
    return replace(
        network,
        junctions=tuple(
            replace(junction, demand=demand)
            for junction, demand in zip(network.junctions, demands, strict=False)
        ),
        reservoirs=tuple(replace(each, head=state.heads[each.id]) for each in network.reservoirs),
        pipes=tuple(
            replace(pipe, status="closed") if pipe.id in closed and pipe.status == "open" else pipe
            for pipe in network.pipes
        ),
        head_changes=tuple(changes),
    )
