"""How heads and flows at one instant answer a change in any pipe, or in a tank's level.

The unknowns are the changes of head at the nodes, and of flow through the valves that hold a
head. One solution of the transposed equations gives one quantity's answer to every change.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from cardio.network.graph import Floats, Indices
from legacy_ports.design.sensitivity.linearised import LinearLinks
from legacy_ports.sizing.system import PipeSystem

LARGEST_INVERSE = 200  # unknowns: up to here the whole inverse is cheaper than sparse factors
PROBES = 24  # random disturbances, from which the larger networks' resistances are estimated


def incidence(system: PipeSystem) -> csr_array:
    """[node, link]: 1 where a link starts, and -1 where it ends."""
    graph, links = system.graph, np.arange(system.graph.start.size)
    places = np.concatenate([graph.start, graph.end]), np.tile(links, 2)
    signs = np.repeat([1.0, -1.0], links.size)
    return csr_array((signs, places), shape=(graph.node_count, links.size))


class Influence:
    """Raises LinAlgError if the equations have no solution."""

    def __init__(self, system: PipeSystem, ends: csr_array, links: LinearLinks) -> None:
        self._system, self._ends = system, ends
        self.conductance = links.conductance
        self._valves = np.flatnonzero(links.holds_start | links.holds_end)
        self._size = system.graph.node_count + self._valves.size
        rows, columns, entries = self._equations(links)
        self._inverse: Floats | None = None
        if self._size <= LARGEST_INVERSE:
            matrix = np.bincount(rows * self._size + columns, entries, self._size**2)
            self._inverse = np.linalg.inv(matrix.reshape(self._size, self._size))
            return
        sparse = csc_array((entries, (rows, columns)), shape=(self._size, self._size))
        try:
            self._factors = splu(sparse, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from error

    def _equations(self, links: LinearLinks) -> tuple[Indices, Indices, Floats]:
        """Continuity at each junction, a given head at each source, and each valve's held head."""
        graph, valves, conductance = self._system.graph, self._valves, self.conductance
        start, end = graph.start, graph.end
        valve_flows = graph.node_count + np.arange(valves.size)
        ones = np.ones(valves.size)
        rows = np.concatenate([start, end, start, end, start[valves], end[valves]])
        columns = np.concatenate([start, end, end, start, valve_flows, valve_flows])
        entries = np.concatenate(
            [conductance, conductance, -conductance, -conductance, ones, -ones]
        )
        free = rows < self._system.junctions
        sources = np.arange(self._system.junctions, graph.node_count)
        held = np.where(links.holds_end, end, start)[valves]
        give = np.where(links.holds_end[valves], 1.0, -1.0) * 1e-3 / conductance.max()
        return (
            np.concatenate([rows[free], sources, valve_flows, valve_flows]),
            np.concatenate([columns[free], sources, held, valve_flows]),
            np.concatenate([entries[free], np.ones(sources.size), ones, give]),
        )

    def answers(self, of_heads: Floats, of_flows: Floats) -> tuple[Floats, Floats]:
        """For sums of heads [node, sum] and of flows [link, sum], their change for a unit of extra
        flow along each link [link, sum], and for a unit rise of each tank [tank, sum]."""
        system = self._system
        by_head = of_heads + self._ends @ (self.conductance[:, None] * of_flows)
        weights = np.vstack([by_head, of_flows[self._valves]])
        if self._inverse is None:
            potentials = self._factors.solve(weights, trans="T")  # type: ignore[call-overload]
        else:
            potentials = self._inverse.T @ weights
        by_level = potentials[system.tanks.nodes]
        potentials[system.junctions :] = 0.0
        return potentials[system.graph.end] - potentials[system.graph.start] + of_flows, by_level

    def resistances(self, rng: np.random.Generator) -> Floats:
        """By link, the resistance across its ends.

        A disturbance of every link parts into a flow that circulates and one that heads resist. In
        each link the mean squares of the two are as the share that goes elsewhere to its own.
        """
        system, start, end = self._system, self._system.graph.start, self._system.graph.end
        if self._inverse is not None:
            inverse = self._inverse * (np.arange(self._size) < system.junctions)
            own = inverse[start, start] + inverse[end, end]
            return np.asarray(own - inverse[start, end] - inverse[end, start])
        conductance = self.conductance[:, None]
        extras = np.sqrt(conductance) * rng.choice([-1.0, 1.0], (start.size, PROBES))
        supplies = np.zeros((self._size, PROBES))
        supplies[: system.junctions] = -(self._ends @ extras)[: system.junctions]
        heads = self._factors.solve(supplies)
        resisted = conductance * (heads[start] - heads[end])
        own, elsewhere = (resisted**2).sum(axis=1), ((resisted + extras) ** 2).sum(axis=1)
        return np.asarray(own / (own + elsewhere) / self.conductance)
