"""An EPANET network as a tree with one source, whose flows are known before any pipe is sized.

Nodes and links have the engine's numbers, and values are in the file's units.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cardio.epanet.engine import Description, Formula, LinkKind, LinkState
from cardio.errors import InputError, Problem
from cardio.network.graph import Flags, Floats, Forest, Graph, Indices, spanning_forest
from cardio.wording import listed

USE_DESIGN = "pipedeck design sizes the pipes of such a network"


@dataclass(frozen=True, eq=False)
class Scheme:
    """The tree. Its branch k is the link that feeds node `ends[k]`, and follows its feeder."""

    network: Description
    source: int
    lowest_level: float  # of the water at the source, as an elevation
    highest_level: float
    ends: Indices  # by branch: the node downstream
    starts: Indices  # by branch: the node upstream
    links: Indices  # by branch
    pump: int | None  # its branch
    times: list[int]  # by period of the demand patterns: its start, in seconds
    flows: Floats  # by [period, branch]

    @property
    def link_flows(self) -> Floats:
        """By [period, link], from each link's start node."""
        flows = np.zeros((len(self.times), len(self.network.link_ids)))
        is_forwards = self.network.link_nodes[self.links, 0] == self.starts
        flows[:, self.links] = np.where(is_forwards, self.flows, -self.flows)
        return flows

    @property
    def pumped(self) -> Flags:
        """By node: whether it lies beyond the pump."""
        is_pump = np.arange(len(self.links)) == self.pump
        return self.along_the_way(is_pump.astype(float)) > 0

    def along_the_way(self, by_branch: Floats) -> Floats:
        """By [..., node], the sum of a value over the branches from the source to the node."""
        totals = np.zeros((*by_branch.shape[:-1], len(self.network.node_ids)))
        for branch, (start, end) in enumerate(zip(self.starts, self.ends, strict=True)):
            totals[..., end] = totals[..., start] + by_branch[..., branch]
        return totals

    def critical_periods(self) -> list[int]:
        """The periods whose flows no other period reaches in every branch; the busiest first.

        Less flow loses less head, and takes more from a pump, so the others can fail nowhere.
        """
        critical: list[int] = []
        for period in np.argsort(-self.flows.sum(axis=1), kind="stable").tolist():
            if not (self.flows[critical] >= self.flows[period]).all(axis=1).any():
                critical.append(period)
        return critical


def scheme_of(network: Description, file_name: str) -> Scheme:
    """The network as a scheme. What the model does not hold is refused by name."""

    def refuse(message: str, hint: str = "") -> InputError:
        return InputError(Problem(message, file_name, hint=hint))

    if found := list(_not_modelled(network)):
        raise refuse("a branched scheme cannot have " + "; nor ".join(found), USE_DESIGN)
    source = network.junction_count
    open_links = np.flatnonzero(network.initial_states != LinkState.CLOSED)
    graph = Graph(len(network.node_ids), *network.link_nodes[open_links].T.copy())
    tree = spanning_forest(graph, [source])
    if tree.chords.size:
        loop = _names(network.link_ids, open_links[tree.loops()[0].links].tolist())
        others = f", and {tree.chords.size - 1} more loops" if tree.chords.size > 1 else ""
        raise refuse(f"is not a tree: it has a loop of {listed('link', loop)}{others}", USE_DESIGN)
    if tree.unreached.size:
        cut_off = listed("junction", _names(network.node_ids, tree.unreached.tolist()))
        raise refuse(f"no open link joins {cut_off} to the source")

    ends = tree.branches
    links = open_links[tree.link[ends]]
    kinds = [network.link_kinds[link] for link in links]
    for link, kind, sign in zip(links, kinds, tree.sign[ends], strict=True):
        if kind is not LinkKind.PIPE and sign < 0:
            message = f"the {kind.value} {network.link_ids[link]} points towards the source"
            raise refuse(message, "exchange its two nodes")
    if not network.is_pipe[links].any():
        raise refuse("has no open pipe to size")

    times = _period_starts(network)
    demands = np.array([network.demands_at(seconds) for seconds in times])
    if inflows := np.flatnonzero((demands < 0).any(axis=0)).tolist():
        where = listed("junction", _names(network.node_ids, inflows))
        raise refuse(f"a branched scheme cannot have a negative demand, as at {where}", USE_DESIGN)
    if not demands.any():
        raise refuse("no junction has a demand, so there is no flow to size the pipes for")
    flows = _flows(tree, demands)
    pump = kinds.index(LinkKind.PUMP) if network.pumps else None
    if pump is not None and not flows[:, pump].any():
        raise refuse(f"no junction beyond the pump {network.link_ids[links[pump]]} has a demand")

    lowest, initial, highest = _levels(network)
    if network.tanks and initial <= lowest:
        message = f"the tank {network.node_ids[source]} starts empty, so EPANET draws no water"
        raise refuse(message, "set its initial level above its minimum level")
    return Scheme(
        network=network,
        source=source,
        lowest_level=lowest,
        highest_level=highest,
        ends=ends,
        starts=tree.parent[ends],
        links=links,
        pump=pump,
        times=times,
        flows=flows,
    )


def _names(ids: Sequence[str], numbers: Sequence[int]) -> list[str]:
    return [ids[number] for number in numbers]


def _not_modelled(network: Description) -> Iterator[str]:
    node_ids, link_ids = network.node_ids, network.link_ids
    sources = node_ids[network.junction_count :]
    if len(sources) > 1:
        yield f"more than one reservoir or tank ({listed('node', sources)})"
    if len(network.pumps) > 1:
        pumps = [link_ids[pump.link] for pump in network.pumps]
        yield f"more than one pump ({listed('link', pumps)})"

    found: dict[str, list[str]] = {}
    for valve in network.valves:
        found.setdefault(valve.kind.value, []).append(link_ids[valve.link])
    for pump in network.pumps:
        is_closed = network.initial_states[pump.link] == LinkState.CLOSED
        if is_closed or pump.speed != 1 or pump.speed_pattern:
            found.setdefault("status, speed or pattern of pump", []).append(link_ids[pump.link])
    found["control or rule on link"] = _names(link_ids, np.flatnonzero(network.controlled).tolist())
    found["emitter at junction"] = _names(node_ids, np.flatnonzero(network.emitters).tolist())
    found["leakage from pipe"] = _names(link_ids, np.flatnonzero(network.leaks).tolist())
    found["head pattern of reservoir"] = [
        node_ids[reservoir.node]
        for reservoir in network.reservoirs
        if reservoir.pattern and set(reservoir.pattern.factors) != {1.0}
    ]
    yield from (f"the {listed(kind, names)}" for kind, names in found.items() if names)

    if network.options.formula is Formula.CHEZY_MANNING:
        yield "the Chezy-Manning formula"
    if network.options.pressure_demand:
        yield "pressure-driven demands (Demand Model PDA)"


def _period_starts(network: Description) -> list[int]:
    """Each demand pattern in full, or the whole simulation if its patterns combine anew."""
    lengths = {len(demand.pattern.factors) for demand in network.demands if demand.pattern}
    times = network.times
    simulated = times.period(times.duration) - times.period(0) + 1
    count = max(*lengths, 1, min(simulated, math.lcm(*lengths)))
    into_first = times.pattern_start % times.pattern_step
    return [max(period * times.pattern_step - into_first, 0) for period in range(count)]


def _flows(tree: Forest, demands: Floats) -> Floats:
    """By [period, branch]: all the demand at the branch's end and beyond it."""
    served = demands.copy()
    for node in tree.branches[::-1]:
        served[:, tree.parent[node]] += served[:, node]
    return served[:, tree.branches]


def _levels(network: Description) -> tuple[float, float, float]:
    """The lowest, initial and highest elevation of the water at the source."""
    base = float(network.elevations[network.junction_count])
    if network.tanks:
        (tank,) = network.tanks
        return base + tank.min_level, base + tank.initial_level, base + tank.max_level
    head = base + network.reservoirs[0].level
    return head, head, head
