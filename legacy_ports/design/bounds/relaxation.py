"""The linear program that every design of a region satisfies.

Each link takes a weighted mean of its options' corners. Flows balance at the junctions, losses
match the heads, and the pipes lose no more power than the water gives up between reservoirs and
junctions (compare the use of strong duality by Tasseff and others, 2020).
"""

from dataclasses import dataclass, replace

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.bounds.corners import corners_of
from legacy_ports.design.bounds.duality import minimum
from legacy_ports.design.bounds.model import Model
from legacy_ports.design.bounds.region import Region, arcs_of
from legacy_ports.lp import Builder

_FLOW_SCALE = 100.0  # the sum of a loading's demands, in the program's units
_PLAY = 2e-6  # in continuity, so that HiGHS need not tell flows apart that differ by rounding
_COST_SCALE = 1e4  # the cost to beat, in the program's units


@dataclass(frozen=True, eq=False)
class Mixture:
    """The relaxation's solution: how it blends options and flows, which a design cannot."""

    shares: Floats  # by option
    flows: Floats  # [loading, link]: the mean
    scatter: Floats  # [loading, link]: the mean distance of the blended flows from their mean
    basis: Indices  # as the keys of its columns, or -1 - row


@dataclass(frozen=True, eq=False)
class Estimate:
    """No design of the region costs less than `bound`; those under the cutoff are in `region`."""

    bound: float
    region: Region
    mixture: Mixture | None = None


class Relaxation:
    """The program for one region. `cutoff` is the cost that a design must beat to matter."""

    def __init__(self, model: Model, region: Region, cutoff: float, tangents: int) -> None:
        self.model, self.region, self.cutoff = model, region, cutoff
        self.corners = corners = corners_of(model, arcs_of(model, region), tangents)
        self.cost_unit = max(abs(cutoff), 1e-9) / _COST_SCALE
        self._link = model.link[corners.option]
        self._sign = 1.0 - 2.0 * corners.direction
        self._flow = self._sign * corners.flow
        self._place = corners.loading * model.links + self._link
        self._priced = corners.loading == 0
        drawn = np.abs(model.demands).sum(axis=1)
        self._flow_unit = np.where(drawn > 0, drawn / _FLOW_SCALE, 1.0)
        self._datum = model.max_head[:, model.junctions :].max(axis=1, keepdims=True)

        self._builder = Builder()
        least, greatest = region.min_head - self._datum, region.max_head - self._datum
        self._heads = self._builder.add_columns(0.0, lower=least, upper=greatest)
        costs = model.cost[corners.option] * self._priced / self.cost_unit
        self._weights = self._builder.add_columns(costs, upper=1.0)
        self._keys = np.r_[self._heads.ravel(), self._heads.size + corners.key]
        self._add_choice()
        self._add_continuity()
        self._add_losses()
        self._add_power()

    def estimate(self, clock: Clock, basis: Indices | None = None) -> Estimate:
        """Solve it, beginning from the basis of a like region."""
        if basis is not None:
            found = np.minimum(np.searchsorted(self._keys, basis), self._keys.size - 1)
            basis = np.r_[found[self._keys[found] == basis], basis[basis < 0]]
        answer = minimum(self._builder.build(), clock, basis)
        bound = answer.bound * self.cost_unit
        if bound >= self.cutoff or answer.reduced_costs is None:
            return Estimate(bound, self.region)
        region = self._affordable(answer.reduced_costs * self.cost_unit, self.cutoff - bound)
        if answer.values is None or answer.basis is None:
            return Estimate(bound, region)
        return Estimate(bound, region, self._mixture(answer.values, answer.basis))

    def _add_choice(self) -> None:
        """The weights of a link add up to 1, and each option has one share in all loadings."""
        model, builder, corners, priced = self.model, self._builder, self.corners, self._priced
        whole = builder.add_equalities(np.ones(model.links))
        builder.add_entries(whole[self._link[priced]], self._weights[priced], 1.0)
        if model.loadings > 1:
            same = builder.add_equalities(np.zeros((model.loadings - 1, model.cost.size)))
            builder.add_entries(same[:, corners.option[priced]], self._weights[priced], -1.0)
            others = same[corners.loading[~priced] - 1, corners.option[~priced]]
            builder.add_entries(others, self._weights[~priced], 1.0)

    def _add_continuity(self) -> None:
        model, loading = self.model, self.corners.loading
        demands = model.demands[:, : model.junctions] / self._flow_unit[:, None]
        rows = self._builder.add_rows(lower=demands - _PLAY, upper=demands + _PLAY)
        flow = self._flow / self._flow_unit[loading]
        for ends, inflow in ((model.graph.end, flow), (model.graph.start, -flow)):
            node = ends[self._link]
            inner = node < model.junctions
            self._builder.add_entries(
                rows[loading[inner], node[inner]], self._weights[inner], inflow[inner]
            )

    def _add_losses(self) -> None:
        model, builder, corners = self.model, self._builder, self.corners
        forwards = corners.direction == 0
        least = np.where(forwards, corners.min_loss, -corners.max_loss)
        greatest = np.where(forwards, corners.max_loss, -corners.min_loss)
        for sense, loss in ((1.0, least), (-1.0, greatest)):
            rows = builder.add_rows(lower=np.zeros((model.loadings, model.links)))
            builder.add_entries(rows, self._heads[:, model.graph.start], sense)
            builder.add_entries(rows, self._heads[:, model.graph.end], -sense)
            builder.add_entries(rows.ravel()[self._place], self._weights, -sense * loss)

    def _add_power(self) -> None:
        model, loading = self.model, self.corners.loading
        unit = self._flow_unit * _FLOW_SCALE
        level = model.max_head - self._datum
        level[:, : model.junctions] = 0.0
        fall = (level[:, model.graph.start] - level[:, model.graph.end]).ravel()[self._place]
        supplied_less_lost = self._flow * fall - self.corners.min_power
        rows = self._builder.add_rows(lower=np.zeros(model.loadings))
        self._builder.add_entries(rows[loading], self._weights, supplied_less_lost / unit[loading])
        self._builder.add_entries(rows[:, None], self._heads, -model.demands / unit[:, None])

    def _mixture(self, values: Floats, basis: Indices) -> Mixture:
        model, weights = self.model, values[self._weights]
        places = model.loadings * model.links
        flows = np.bincount(self._place, weights * self._flow, places)
        distance = np.abs(self._flow - flows[self._place])
        scatter = np.bincount(self._place, weights * distance, places)
        return Mixture(
            shares=np.asarray(
                np.bincount(self.corners.option, weights * self._priced, model.cost.size), float
            ),
            flows=np.asarray(flows, float).reshape(model.loadings, -1),
            scatter=np.asarray(scatter, float).reshape(model.loadings, -1),
            basis=np.where(basis < 0, basis, self._keys[np.maximum(basis, 0)]),
        )

    def _affordable(self, reduced_costs: Floats, budget: float) -> Region:
        """The region less the heads, options and flows whose reduced cost is over the budget."""
        model, region, corners = self.model, self.region, self.corners
        price = reduced_costs[self._heads]
        reach = budget / np.maximum(np.abs(price), budget * 1e-12)
        min_head = np.where(price < 0, region.max_head - reach, -np.inf)
        max_head = np.where(price > 0, region.min_head + reach, np.inf)
        region = replace(
            region,
            min_head=np.maximum(region.min_head, min_head),
            max_head=np.minimum(region.max_head, max_head),
        )
        if model.split:  # a short enough length of any option is affordable
            return region

        penalty = np.maximum(reduced_costs[self._weights], 0)
        least = np.full((model.loadings, model.cost.size), np.inf)
        np.minimum.at(least, (corners.loading, corners.option), penalty)
        allowed = region.allowed & (least.sum(axis=0) <= budget)

        # Along each side of a polygon the penalty is linear in the flow.
        within = penalty <= budget
        curve = (corners.loading * 2 + corners.direction) * model.cost.size + corners.option
        side = np.flatnonzero((curve[:-1] == curve[1:]) & (within[:-1] != within[1:]))
        part = (budget - penalty[side]) / (penalty[side + 1] - penalty[side])
        crossing = self._flow[side] + part * (self._flow[side + 1] - self._flow[side])
        place = np.r_[self._place[within], self._place[side]]
        flow = np.r_[self._flow[within], crossing]
        min_flow, max_flow = region.max_flow.copy(), region.min_flow.copy()
        np.minimum.at(min_flow.reshape(-1), place, flow)
        np.maximum.at(max_flow.reshape(-1), place, flow)
        return replace(region, allowed=allowed, min_flow=min_flow, max_flow=max_flow)
