"""A design as a network: how the method means it to run, and how it runs at full bore."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cardio.network import UNITS, Junction, Network, Pipe, Reservoir
from cardio.network.graph import Graph
from cardio.schaake_lai import LpDeck, Pattern
from cardio.wording import listed
from legacy_ports.hydraulics import Audit, audit
from legacy_ports.lp import Solution
from legacy_ports.schaake_lai.laws import FRICTION, Cfs, DesignModel, Feet, Inches
from legacy_ports.schaake_lai.orglp import (
    NetworkProgram,
    conveyances,
    head_losses,
    pipe_ends,
    used_capacities,
)
from legacy_ports.schaake_lai.shortage import downhill_graph, downstream, sources

SUPPLY_TOLERANCE = 1e-4
"""The part of a source's supply by which the audit may overdraw it."""
FULL_BORE_ADVICE = (
    "the method may count on part of a pipe or of a source, and the audit opens them fully. To "
    "size for the true heads, add --inp FILE, and then run: pipedeck design FILE --existing "
    "--costs PRICES --pressures HEADS"
)


@dataclass(frozen=True, slots=True)
class NodeState:
    """`delivered` is negative at a source. `marginal_cost` is None where no water can come."""

    id: int
    demand: Cfs
    head: Feet
    delivered: Cfs
    marginal_cost: float | None


@dataclass(frozen=True)
class PatternOperation:
    """How the design meets one demand pattern. Flows are positive from a pipe's start.

    `overdrawn_sources` holds, by node, what the audit draws where that is more than the supply.
    """

    name: str
    nodes: tuple[NodeState, ...]
    flows: tuple[Cfs, ...]
    head_losses: tuple[Feet, ...]
    used_diameters: tuple[Inches, ...]
    network: Network
    audit: Audit
    overdrawn_sources: dict[int, Cfs]


def operation(
    deck: LpDeck,
    model: DesignModel,
    program: NetworkProgram,
    solution: Solution,
    new_diameters: Sequence[Inches],
    number: int,
) -> PatternOperation:
    """The flows and marginal costs of the pattern of this number, from 0, and its audit."""
    pattern = deck.all_patterns[number]
    new = solution.x[program.new[number]] * program.scale
    used = used_capacities(deck, program, solution, number)
    flows = conveyances(deck, model.flow, pattern.heads) * (new + used) + 0.0  # never -0.0
    delivered = Graph(len(deck.nodes), *pipe_ends(deck).T).inflows(flows)

    # The costs are not scaled with the variables, so the duals are in dollars over FACTOR.
    duals = solution.duals[program.nodes[number]]
    marginal_costs = 0.0 - program.signs[number] * duals * program.scale
    if number == 0:
        # Eq. 2-18 leaves out the energy that is delivered with the water (Eq. 2-9's last term).
        marginal_costs += model.pumping_price * np.array(pattern.heads)

    reached = downstream(downhill_graph(deck, pattern), sources(pattern))
    nodes = tuple(
        NodeState(
            id=node.id,
            demand=pattern.demands[index],
            head=pattern.heads[index],
            delivered=float(delivered[index]),
            marginal_cost=float(marginal_costs[index]) if index in reached else None,
        )
        for index, node in enumerate(deck.nodes)
    )
    network = full_bore_network(deck, pattern, {"new": new_diameters})
    checked = audit(network)
    if overdrawn := _overdrawn_sources(nodes, network, checked):
        faults = [
            f"the audit draws {overdrawn[node.id]:.6g} cfs from node {node.id}, whose supply is "
            f"{-node.demand:.6g} cfs"
            for node in nodes
            if node.id in overdrawn
        ]
        checked = checked.widened("heads and supplies, in one steady state", faults)
    return PatternOperation(
        name=pattern.name,
        nodes=nodes,
        flows=tuple(flows.tolist()),
        head_losses=tuple(head_losses(deck, pattern.heads)),
        used_diameters=tuple(map(model.flow.diameter, used.tolist())),
        network=network,
        audit=checked,
        overdrawn_sources=overdrawn,
    )


def full_bore_network(
    deck: LpDeck, pattern: Pattern, additions: Mapping[str, Sequence[Inches]]
) -> Network:
    """Existing pipes keep their ids; pipe 7 of the additions under "new" becomes "7-new".

    Sources hold their heads, and the other nodes require theirs. Nodes that no pipe joins to a
    source draw nothing, and are left out.
    """
    laid = [(str(route.id), route, route.existing) for route in deck.pipes if route.exists]
    for label, diameters in additions.items():
        for route, diameter in zip(deck.pipes, diameters, strict=True):
            if diameter > 0:
                laid.append((f"{route.id}-{label}", route, diameter))

    position = {node.id: index for index, node in enumerate(deck.nodes)}
    ends = [(position[route.start], position[route.end]) for _, route, _ in laid]
    parts = Graph.from_pairs(len(deck.nodes), ends).parts()
    parts_with_source = {parts[index] for index in sources(pattern)}
    supplied = {name for name, index in position.items() if parts[index] in parts_with_source}

    junctions, reservoirs = [], []
    for node, demand, head in zip(deck.nodes, pattern.demands, pattern.heads, strict=True):
        if demand < 0:
            reservoirs.append(Reservoir(str(node.id), head))
        elif node.id in supplied:
            junctions.append(Junction(str(node.id), demand=demand, min_head=head))
    pipes = [
        Pipe(name, str(route.start), str(route.end), route.length, diameter, deck.roughness)
        for name, route, diameter in laid
        if route.start in supplied
    ]
    return Network(
        units=UNITS["CFS"],
        friction=FRICTION,
        junctions=tuple(junctions),
        reservoirs=tuple(reservoirs),
        pipes=tuple(pipes),
    )


def one_verdict(shown: Audit, audits: Mapping[str, Audit]) -> Audit:
    """`shown`, with the least margins and all the faults of several audits.

    Each stands under the words that open its faults, such as "in 1990, ".
    """
    margins: dict[str, float] = {}
    for each in audits.values():
        for name, margin in each.margins.items():
            margins[name] = min(margin, margins.get(name, margin))
    node = min(margins, key=margins.__getitem__, default=None)
    return replace(
        shown,
        margins=margins,
        node=node,
        min_margin=None if node is None else margins[node],
        faults=tuple(when + fault for when, each in audits.items() for fault in each.faults),
    )


def _overdrawn_sources(
    nodes: Sequence[NodeState], network: Network, checked: Audit
) -> dict[int, Cfs]:
    flows = np.array([checked.state.flows[pipe.id] for pipe in network.pipes])
    inflows = Graph.from_network(network).inflows(flows).tolist()
    drawn = {node.id: -inflow for node, inflow in zip(network.nodes, inflows, strict=True)}
    return {
        node.id: drawn[str(node.id)]
        for node in nodes
        if node.demand < 0 and drawn[str(node.id)] > -node.demand * (1 + SUPPLY_TOLERANCE)
    }


def operation_warnings(deck: LpDeck, operation: PatternOperation) -> list[str]:
    """The audit's warnings, and the pipes that cannot flow."""
    warnings = list(operation.audit.warnings)
    losses = zip(deck.pipes, operation.head_losses, strict=True)
    if level := [pipe.id for pipe, loss in losses if loss == 0]:
        warnings.append(f"equal heads at both ends leave no flow in {listed('pipe', level)}")
    return warnings
