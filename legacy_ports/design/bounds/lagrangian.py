"""The Lagrangian relaxation of one loading, with its water followed to each district.

The junctions that draw water are grouped in districts k. With q[k] the flow of a link that is bound
for k, and h the link's loss, every design that meets its limits has

    continuity at each node n:  inflow of q[k] - outflow of q[k] = demand of k at n
    the head that k may lose:   sum of h q[k] <= sum over k's nodes of demand (top - least head)

Multipliers p[n, k] on the first and t[k] >= 0 on the second part the problem by link. Each link
takes the option, direction and loss that minimise

    cost - sum over k of (p[end, k] - p[start, k] - t[k] h) q[k]

and the sum of those minima, with the multipliers' own terms, is a lower bound on the cost.

A way is a link in one direction: first all links forwards, then all backwards. A breakpoint is a
loss of head, as a share of the top loss of its way.
"""

from typing import NamedTuple

import numpy as np

from cardio.network.graph import Floats, Indices, shortest_path_forest
from legacy_ports.design.bounds.model import Model
from legacy_ports.design.bounds.region import Arcs, Region

_TOP_BREAKPOINT = 4.0  # times the head that a typical junction may lose
_FITTED_BREAKPOINT = 0.03


class Multipliers(NamedTuple):
    prices: Floats  # [node, district]: for a unit of flow
    loss_prices: Floats  # by district: for a unit of flow and of head; never negative


class Districts:
    """The districts of one loading, and what its links can earn by carrying their water."""

    def __init__(
        self, model: Model, region: Region, arcs: Arcs, loading: int, most_districts: int
    ) -> None:
        self.model = model
        graph, demands = model.graph, model.demands[loading]
        max_head, min_head = region.max_head[loading], region.min_head[loading]
        # An inflow is taken for a reservoir at the greatest head that its junction can have.
        self.is_source = (demands < 0) | (np.arange(graph.node_count) >= model.junctions)
        top = max_head[self.is_source].max()

        order, distance = _along_the_trees(model, np.flatnonzero(self.is_source))
        drawing = order[demands[order] > 0]
        districts = min(most_districts, drawing.size)
        self.draws = np.zeros((graph.node_count, districts))
        self.draws[drawing, np.arange(drawing.size) * districts // drawing.size] = demands[drawing]
        self.demands = self.draws.sum(axis=0)
        self.allowed_fall = (top - min_head) @ self.draws  # by district, times its demand
        self.typical_fall = max(float(np.median(top - min_head[drawing])), 1e-6)
        # How far each head is below the top: known at a source, a guess elsewhere.
        guess = self.typical_fall * distance / distance.max()
        self.fall = np.where(self.is_source, top - max_head, guess)

        self.tail, self.head = np.r_[graph.start, graph.end], np.r_[graph.end, graph.start]
        self._way = np.array([model.link, model.link + model.links])  # [direction, option]
        self._possible = arcs.possible[loading]
        greatest = np.minimum(arcs.max_flow[loading], self.demands.sum())
        self._max_flow = np.where(self.is_source[self.head[self._way]], 0.0, greatest)
        max_loss = model.greatest(arcs.max_loss[loading] * self._possible).ravel()
        self._top_loss = np.minimum(max_loss, _TOP_BREAKPOINT * self.typical_fall)
        # Two points of each curve, for a power law that stands in for it during the search.
        top_flow, low_flow = self._flows(np.array([1.0, _FITTED_BREAKPOINT]))
        ratio = np.divide(low_flow, top_flow, out=np.ones_like(top_flow), where=top_flow > 0)
        self._top_flow, self._power = top_flow, np.log(ratio) / np.log(_FITTED_BREAKPOINT)

    def payments(self, multipliers: Multipliers) -> float:
        """What the districts pay, less their refunds."""
        return float(
            (multipliers.prices * self.draws).sum() - multipliers.loss_prices @ self.allowed_fall
        )

    def capacity(self, breakpoints: Floats, *, rough: bool = False) -> Floats:
        """The flow by [breakpoint, direction, option]; at the top, all that can pass."""
        by_breakpoint = breakpoints[:, None, None]
        flows = self._top_flow * by_breakpoint**self._power if rough else self._flows(breakpoints)
        return np.where(by_breakpoint < 1, np.minimum(flows, self._max_flow), self._max_flow)

    def earnings(self, multipliers: Multipliers, breakpoints: Floats, capacity: Floats) -> Floats:
        """The most that each option earns with this capacity, at each breakpoint's loss."""
        rise = multipliers.prices[self.head] - multipliers.prices[self.tail]
        margins = (
            rise - (breakpoints[:, None] * self._top_loss)[..., None] * multipliers.loss_prices
        )
        order = np.argsort(-margins, axis=-1)  # the best customers are served first
        margins = np.maximum(np.take_along_axis(margins, order, axis=-1), 0)
        offered = self.demands[order]
        flow, earned = np.zeros((2, *order.shape[:2], self.demands.size + 1))
        np.cumsum(offered, axis=-1, out=flow[..., 1:])
        np.cumsum(offered * margins, axis=-1, out=earned[..., 1:])

        # The graphs of earnings against flow are set side by side, to be read off at once.
        origin = 2 * self.demands.sum() * np.arange(flow[..., 0].size).reshape(flow.shape[:2])
        wanted = origin[:, self._way] + capacity
        found = np.interp(wanted, (origin[..., None] + flow).ravel(), earned.ravel())
        return np.where(self._possible, found, -np.inf)

    def gradient(
        self, multipliers: Multipliers, design: Indices, direction: Indices, share: Floats
    ) -> Multipliers:
        """The subgradient, if each link takes this option, direction and share of its top loss.

        It is the water that fails to arrive at each node, and the head lost beyond what is allowed.
        """
        chosen = direction, design
        way, top_flow, power = self._way[chosen], self._top_flow[chosen], self._power[chosen]
        loss = share * self._top_loss[way]
        capacity = np.minimum(
            np.where(share < 1, top_flow * share**power, np.inf), self._max_flow[chosen]
        )

        rise = multipliers.prices[self.head[way]] - multipliers.prices[self.tail[way]]
        margins = rise - loss[:, None] * multipliers.loss_prices
        order = np.argsort(-margins, axis=1)
        offered = self.demands[order]
        room = capacity[:, None] - (offered.cumsum(axis=1) - offered)
        carried = np.empty_like(margins)
        np.put_along_axis(carried, order, np.clip(room, 0, offered), axis=1)
        carried *= margins > 0
        filled = np.minimum(carried.sum(axis=1) / np.maximum(top_flow, 1e-100), 1)
        loss = np.minimum(loss, self._top_loss[way] * filled ** (1 / np.maximum(power, 0.1)))

        missing = self.draws.copy()
        np.subtract.at(missing, self.head[way], carried)
        np.add.at(missing, self.tail[way], carried)
        # A change in t moves p with it, by the fall to each node: see `shifted`.
        overspent = loss @ carried - self.allowed_fall + self.fall @ missing
        return Multipliers(missing, overspent)

    def shifted(self, multipliers: Multipliers, prices: Floats, loss_prices: Floats) -> Multipliers:
        """The multipliers with these changes. At a source, p is t times its fall."""
        loss_prices = np.maximum(multipliers.loss_prices + loss_prices, 0)
        prices = (
            multipliers.prices + prices + np.outer(self.fall, loss_prices - multipliers.loss_prices)
        )
        prices[self.is_source] = np.outer(self.fall[self.is_source], loss_prices)
        return Multipliers(prices, loss_prices)

    def _flows(self, breakpoints: Floats) -> Floats:
        return self.model.curves.flow(breakpoints[:, None, None] * self._top_loss[self._way])


def _along_the_trees(model: Model, sources: Indices) -> tuple[Indices, Floats]:
    """The nodes, each branch of the nearest-source trees in one run, and their distances."""
    length = model.greatest(model.cost) - model.least(model.cost)  # a fair proxy
    length = length + (0.1 * length.mean() or 1.0)
    forest = shortest_path_forest(model.graph, sources, length)
    children: list[list[int]] = [[] for _ in range(model.graph.node_count)]
    for node in forest.branches.tolist():
        children[forest.parent[node]].append(node)
    order, waiting = [], sources.tolist()
    while waiting:
        order.append(waiting.pop())
        waiting += children[order[-1]]
    return np.array(order), forest.distances(length)
