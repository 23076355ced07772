"""Spanning trees, paths and loops. Nodes and links are numbered from 0."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cardio.network.record import Network, check_link_ends

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

NONE = -1


@dataclass(frozen=True, eq=False)
class Graph:
    """Link k runs from node start[k] to node end[k]; parallel links are allowed."""

    node_count: int
    start: Indices
    end: Indices

    @classmethod
    def from_pairs(cls, node_count: int, pairs: Iterable[tuple[int, int]]) -> "Graph":
        start, end = np.array(list(pairs), dtype=np.intp).reshape(-1, 2).T.copy()
        return cls(node_count, start, end)

    @classmethod
    def from_network(cls, network: Network) -> "Graph":
        """Numbered in the order of `network.nodes` (junctions first) and `network.links`."""
        check_link_ends(network)
        number = {node.id: index for index, node in enumerate(network.nodes)}
        links = network.links
        start = np.array([number[link.start] for link in links], dtype=np.intp)
        end = np.array([number[link.end] for link in links], dtype=np.intp)
        return cls(len(number), start, end)

    @cached_property
    def neighbours(self) -> list[list[tuple[int, int]]]:
        """For each node, (link, node at its other end) in the order of the links."""
        around: list[list[tuple[int, int]]] = [[] for _ in range(self.node_count)]
        for link, (a, b) in enumerate(zip(self.start.tolist(), self.end.tolist(), strict=True)):
            around[a].append((link, b))
            around[b].append((link, a))
        return around

    def only(self, links: Flags | Indices) -> "Graph":
        """The same nodes with some of the links, which are numbered afresh."""
        return Graph(self.node_count, self.start[links], self.end[links])

    def inflows(self, flows: Floats) -> Floats:
        """The net flow that the links bring to each node."""
        arriving = np.bincount(self.end, flows, self.node_count)
        return np.asarray(arriving - np.bincount(self.start, flows, self.node_count), dtype=float)

    def parts(self) -> Indices:
        """For each node, the lowest-numbered node that it is joined to."""
        label: Indices = np.arange(self.node_count)
        while ((a := label[self.start]) != (b := label[self.end])).any():
            np.minimum.at(label, np.maximum(a, b), np.minimum(a, b))
            while (label != (jumped := label[label])).any():
                label = jumped
        return label

    def reached(self, is_source: Flags, one_way: Flags) -> Flags:
        """By node, whether water can come to it from a source. Some links pass it only forwards."""
        part = self.only(~one_way).parts()
        tails, heads = part[self.start[one_way]], part[self.end[one_way]]
        is_fed = np.zeros(self.node_count, np.bool_)
        is_fed[part[is_source]] = True
        while (onward := is_fed[tails] & ~is_fed[heads]).any():
            is_fed[heads[onward]] = True
        return is_fed[part]


@dataclass(frozen=True, eq=False)
class Path:
    """Links in walking order; a sign is +1 where the walk follows the link's direction.

    The head at `start` less that at `end` is `signs @ losses[links]`. A loop ends at its start.
    """

    start: int
    end: int
    links: Indices
    signs: Indices


@dataclass(frozen=True, eq=False)
class Forest:
    """One tree for each root. Roots, and nodes that no root reaches, have NONE for a parent."""

    graph: Graph
    order: Indices  # the nodes reached: the roots, then each node after its parent
    parent: Indices  # by node
    link: Indices  # by node: the link to its parent
    sign: Indices  # by node: +1 if that link runs from the parent to the node, else -1
    root: Indices  # by node
    depth: Indices  # by node: links from its root

    @property
    def unreached(self) -> Indices:
        return np.flatnonzero(self.root == NONE)

    @property
    def branches(self) -> Indices:
        """The nodes that have a parent, each after it."""
        return self.order[np.flatnonzero(self.parent[self.order] != NONE)]

    @property
    def chords(self) -> Indices:
        """The links outside the trees: each closes a loop or joins two roots."""
        outside = self.root[self.graph.start] != NONE
        outside[self.link[self.branches]] = False
        return np.flatnonzero(outside)

    def path(self, start: int, end: int) -> Path:
        """The way between two nodes of one tree."""
        if self.root[start] == NONE or self.root[start] != self.root[end]:
            raise ValueError(f"nodes {start} and {end} are not in one tree")
        up, down = self._climb(start, end)
        signs = np.concatenate([-self.sign[up], self.sign[down]])
        return Path(start, end, self.link[up + down], signs)

    def loops(self) -> list[Path]:
        """For each chord, the loop or root-to-root path that runs forwards through it."""
        loops = []
        for chord in self.chords.tolist():
            start, end = int(self.graph.start[chord]), int(self.graph.end[chord])
            up, down = self._climb(end, start)
            first = int(self.parent[down[0]]) if down else start
            last = int(self.parent[up[-1]]) if up else end
            links = np.concatenate([self.link[down], [chord], self.link[up]])
            signs = np.concatenate([self.sign[down], [1], -self.sign[up]])
            loops.append(Path(first, last, links, signs))
        return loops

    def flows(self, demands: ArrayLike) -> Floats:
        """The flow in every link when the trees alone carry the demands, given by node."""
        carried = np.asarray(demands, dtype=float).tolist()
        nodes = self.branches
        for node, parent in zip(
            nodes[::-1].tolist(), self.parent[nodes[::-1]].tolist(), strict=True
        ):
            carried[parent] += carried[node]
        flows = np.zeros(len(self.graph.start))
        flows[self.link[nodes]] = self.sign[nodes] * np.array(carried)[nodes]
        return flows

    def heads(self, root_heads: ArrayLike, losses: Floats) -> Floats:
        """Heads carried down from the roots (in their order), given each link's loss."""
        nodes = self.branches
        return self._add_down(root_heads, -self.sign[nodes] * losses[self.link[nodes]])

    def distances(self, lengths: Floats) -> Floats:
        """How far each node is from its root, given each link's length."""
        return self._add_down(0.0, lengths[self.link[self.branches]])

    def _add_down(self, at_roots: ArrayLike, steps: Floats) -> Floats:
        """Running totals from the roots, given one step for each of `branches`."""
        nodes = self.branches
        known = np.full(self.graph.node_count, np.nan)
        known[self.order[: len(self.order) - len(nodes)]] = at_roots
        totals = known.tolist()
        parents = self.parent[nodes].tolist()
        for node, parent, step in zip(nodes.tolist(), parents, steps.tolist(), strict=True):
            totals[node] = totals[parent] + step
        return np.array(totals)

    def _climb(self, start: int, end: int) -> tuple[list[int], list[int]]:
        """The nodes passed going up from `start` and down to `end`, without the top ones."""
        up, down = [], []
        while start != end and (self.depth[start] or self.depth[end]):
            if self.depth[start] >= self.depth[end]:
                up.append(start)
                start = int(self.parent[start])
            else:
                down.append(end)
                end = int(self.parent[end])
        return up, down[::-1]


def spanning_forest(
    graph: Graph, roots: Sequence[int] | Indices, *, weights: ArrayLike | None = None
) -> Forest:
    """Breadth-first trees or, given a weight for each link, the trees of least total weight.

    Random weights give a random forest.
    """
    if weights is not None:
        return _lightest_first(graph, roots, weights, cumulative=False)
    link_to = dict.fromkeys(map(int, roots), NONE)
    queue = list(link_to)
    for node in queue:
        for link, other in graph.neighbours[node]:
            if other not in link_to:
                link_to[other] = link
                queue.append(other)
    return _forest(graph, link_to)


def shortest_path_forest(
    graph: Graph, roots: Sequence[int] | Indices, lengths: ArrayLike
) -> Forest:
    """The trees that join each node to its nearest root by the shortest way."""
    return _lightest_first(graph, roots, lengths, cumulative=True)


def _lightest_first(
    graph: Graph, roots: Sequence[int] | Indices, weights: ArrayLike, *, cumulative: bool
) -> Forest:
    """Prim's algorithm, or Dijkstra's if the weights add up along the way."""
    weight = np.asarray(weights, dtype=float).tolist()
    link_to = dict.fromkeys(map(int, roots), NONE)
    frontier = [(weight[k], k, node) for root in link_to for k, node in graph.neighbours[root]]
    heapq.heapify(frontier)
    while frontier:
        key, link, node = heapq.heappop(frontier)
        if node in link_to:
            continue
        link_to[node] = link
        behind = key if cumulative else 0.0
        for onward, other in graph.neighbours[node]:
            if other not in link_to:
                heapq.heappush(frontier, (behind + weight[onward], onward, other))
    return _forest(graph, link_to)


def _forest(graph: Graph, link_to: dict[int, int]) -> Forest:
    """Fill in a forest from the link that reached each node, in the order of reaching."""
    start, end = graph.start.tolist(), graph.end.tolist()
    parent, link, root = ([NONE] * graph.node_count for _ in range(3))
    sign, depth = [0] * graph.node_count, [0] * graph.node_count
    for node, k in link_to.items():
        if k == NONE:
            root[node] = node
            continue
        above, sign[node] = (start[k], 1) if end[k] == node else (end[k], -1)
        parent[node], link[node], root[node], depth[node] = above, k, root[above], depth[above] + 1
    columns = (list(link_to), parent, link, sign, root, depth)
    return Forest(graph, *(np.array(column, dtype=np.intp) for column in columns))
