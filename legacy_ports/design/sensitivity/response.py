"""What each change of one pipe's size would do to every margin, without solving the network.

Seen from the ends of one pipe, the rest of the network is taken as linear: a source of head behind
a resistance (Thévenin's theorem). The pipe's own law is kept exact. What it then carries beyond
its tangent acts on the rest as a draw at one end and a supply at the other.
"""

import numpy as np

from cardio.network.graph import Floats, Graph, Indices
from legacy_ports.design.sensitivity.linearised import (
    GREATEST_CHANGE,
    LinearLinks,
    Surroundings,
    linearised,
)
from legacy_ports.design.trials.steady import SteadyLimits
from legacy_ports.hydraulics.headloss import velocity
from legacy_ports.hydraulics.matrix import head_solver
from legacy_ports.sizing.limits import RATIO_WEIGHT
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import SteadyStates


def links_in(problem: SizingProblem, state: SteadyStates, case: int) -> LinearLinks:
    heads, flows, status = state.heads[case], state.flows[case], state.status[case]
    return linearised(problem.system, state.diameter, heads, flows, status)


class Responses:
    """Makes the `Response` of one network to any state."""

    def __init__(self, limits: SteadyLimits) -> None:
        self.limits = limits
        problem, graph = limits.problem, limits.problem.system.graph
        # A valve holds a head through a stout link from that node to a source.
        self._others = np.setdiff1d(np.arange(graph.start.size), problem.system.pipes)
        held = np.concatenate([graph.start[self._others], graph.end[self._others]])
        source = np.full(held.size, graph.node_count - 1)
        tied = Graph(graph.node_count, np.append(graph.start, held), np.append(graph.end, source))
        self._solve = head_solver(tied, problem.system.junctions)

    def at(self, state: SteadyStates, case: int, pipes: Indices) -> "Response":
        """For the sized pipes numbered `pipes`."""
        problem, graph = self.limits.problem, self.limits.problem.system.graph
        linear = links_in(problem, state, case)
        links, columns = problem.sized[pipes], np.arange(pipes.size)
        draws = np.zeros((graph.node_count, pipes.size))
        draws[graph.start[links], columns], draws[graph.end[links], columns] = 1.0, -1.0
        return Response(self.limits, case, links, self._falls(linear, draws), linear)

    def worth(self, state: SteadyStates, case: int, prices: Floats) -> Floats:
        """What a unit of loss in each sized pipe costs, given the price of head at each node.

        By reciprocity, that is the flow which the pipe would carry if the prices were demands.
        """
        problem = self.limits.problem
        linear = links_in(problem, state, case)
        return -(linear.conductance * problem.system.drops(self._falls(linear, prices)))[
            problem.sized
        ]

    def _falls(self, linear: LinearLinks, draws: Floats) -> Floats:
        """The fall in head that draws at the nodes bring; LinAlgError if there is no answer."""
        junctions, conductance = self.limits.problem.system.junctions, linear.conductance
        holds = np.concatenate([linear.holds_start[self._others], linear.holds_end[self._others]])
        conductances = np.append(conductance, holds * conductance.max())
        falls = np.zeros(draws.shape)
        falls[:junctions] = self._solve(conductances, draws[:junctions])
        return falls


class Response:
    """One case's answer to a unit of extra flow through each of `links`.

    `falls` [node, link] is the fall in head that it brings. It stays good for some moves.
    """

    def __init__(
        self,
        limits: SteadyLimits,
        case: int,
        links: Indices,
        falls: Floats,
        linear: LinearLinks,
    ) -> None:
        self.limits, self.case, self.links = limits, case, links
        graph, columns = limits.problem.system.graph, np.arange(links.size)
        conductance = linear.conductance
        across = falls[graph.start[links], columns] - falls[graph.end[links], columns]
        self._around = Surroundings.of(across, conductance[links], linear.conducts[links])
        # Single precision halves the memory traffic, and is ample for an estimate.
        self._margin_gains = (-limits.sense[:, None] * falls[limits.nodes]).astype(np.float32)
        others = limits.pipes
        losses = falls[graph.end[others]] - falls[graph.start[others]]
        self._flow_gains = (conductance[others, None] * losses).astype(np.float32)
        self._own_rows = np.searchsorted(others, links)
        self._by_node = np.empty_like(self._margin_gains)
        self._by_pipe = np.empty_like(self._flow_gains)

    def penalties(
        self, state: SteadyStates, margins: Floats, weights: Floats, bores: Floats
    ) -> Floats:
        """The weighted sum of broken limits, were one link to take one of `bores` [move, link]."""
        limits, problem, nodes = self.limits, self.limits.problem, self.limits.nodes.size
        flow = state.flows[self.case, self.links]
        drop = problem.system.drops(state.heads[self.case])[self.links]
        flows, rises = self._around.resized(problem.system, self.links, bores, flow, drop)
        extras = (-rises / self._around.resistance).astype(np.float32)
        weight = weights.astype(np.float32)
        margin = np.minimum(margins[:nodes, None], GREATEST_CHANGE).astype(np.float32)
        total = np.zeros(bores.shape)
        for move, extra in enumerate(extras):
            sensitivities = np.multiply(self._margin_gains, extra, out=self._by_node)
            sensitivities += margin
            total[move] -= weight[:nodes] @ np.minimum(sensitivities, 0, out=sensitivities)
        if not (limits.pipes.size and problem.is_intact[self.case]):
            return total

        per_flow = limits.per_flow(state)[self.case].astype(np.float32)[:, None]
        present = state.flows[self.case, limits.pipes, None].astype(np.float32)
        built = bores > problem.options.hairline
        speeds = velocity(problem.system.units, bores, np.abs(flows))
        own = RATIO_WEIGHT * built * speeds / limits.speeds[self.case, self.links]
        for move, extra in enumerate(extras):
            used = np.multiply(self._flow_gains, extra, out=self._by_pipe)
            used += present
            np.abs(used, out=used)
            used *= per_flow
            used[self._own_rows, np.arange(self.links.size)] = own[move]
            used -= RATIO_WEIGHT
            total[move] += weight[nodes:] @ np.maximum(used, 0, out=used)
        return total
