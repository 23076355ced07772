"""Todini's resilience index (2000) and Prasad and Park's network resilience (2004).

Both are the power that reaches the customers beyond what they need, as a share of the power that
the sources and pumps supply beyond that need. Network resilience counts each junction's surplus
only so far as its pipes are of one size, and so could stand in for each other.
"""

from typing import NamedTuple

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics
from legacy_ports.sizing.system import PipeSystem

SAME_DEMAND = 1e-4  # relative: of steps whose demands differ by less, the first is the peak
LEAST_DEMAND = 1e-4  # cubic feet a second, in all: less is as much rounding as water
TRICKLE = 1e-9  # relative to the greatest flow: a smaller demand is the solver's rounding


class Indexes(NamedTuple):
    resilience: float
    todini: float
    instant: int


class PowerBalance(NamedTuple):
    """One instant. Powers are in flow times head."""

    instant: int
    demand: Floats  # by node; 0 where water enters or is stored
    surplus: Floats  # by node
    available: float

    def share(self, weights: Floats | float) -> float:
        """The weighted surplus as a share of the available power; 0 if no water moves."""
        return float((weights * self.surplus).sum() / self.available) if self.available > 0 else 0.0


def required_heads(problem: SizingProblem) -> Floats:
    """By node, the least head of the first case; the ground where there is no limit."""
    least = problem.min_head[0]
    return np.where(np.isfinite(least), least, problem.system.elevations)


def power_balance(run: Hydraulics, required: Floats) -> PowerBalance:
    """At the first case's greatest demand.

    What sources and pumps supply is either delivered or lost in pipes and valves. So the available
    power is the surplus plus the losses, in which a tank that fills is a source of negative flow.
    """
    system, instant = run.system, _peak_instant(run)
    heads, flows = run.heads[instant], run.flows[instant]
    demand = _demands(system, flows)
    surplus = demand * (heads - required)
    losses = flows * system.drops(heads)
    losses[system.pumps] = 0.0
    return PowerBalance(instant, demand, surplus, float(surplus.sum() + losses.sum()))


def _demands(system: PipeSystem, flows: Floats) -> Floats:
    graph = system.graph
    arriving = np.bincount(graph.end, flows, graph.node_count)
    drawn = arriving - np.bincount(graph.start, flows, graph.node_count)
    return np.where(system.is_junction & (drawn > TRICKLE * np.abs(flows).max()), drawn, 0.0)


def _peak_instant(run: Hydraulics) -> int:
    steps = np.count_nonzero(run.case == 0)
    if steps == 1:
        return 0
    graph, is_customer = run.system.graph, run.system.served.astype(np.float64)
    total = run.flows[:steps] @ (is_customer[graph.end] - is_customer[graph.start])
    return int((total >= total.max() - SAME_DEMAND * abs(total.max())).argmax())


def in_service(system: PipeSystem) -> Indices:
    """The pipes that are open, or that a control may open."""
    return np.flatnonzero(system.is_pipe & (~system.closed | system.controlled))


def uniformity(system: PipeSystem, links: Indices, diameters: Floats) -> Floats:
    """By node, the mean diameter of these pipes at it over the largest; 1 where there is none."""
    graph = system.graph
    ends, sizes = np.concatenate([graph.start[links], graph.end[links]]), np.tile(diameters, 2)
    largest = np.zeros(graph.node_count)
    np.maximum.at(largest, ends, sizes)
    if_all_largest = np.bincount(ends, minlength=graph.node_count) * largest
    total = np.bincount(ends, sizes, graph.node_count)
    return np.asarray(np.divide(total, if_all_largest, out=np.ones(total.size), where=largest > 0))


def indexes_of(problem: SizingProblem, audited: Audited) -> Indexes | None:
    """Of the file that EPANET ran; None if it found no solution, or nobody draws water."""
    system, run = audited.system, audited.run
    if run is None:
        return None
    required = system.elevations.copy()  # a sized file may have joints that the problem lacks
    own_nodes = [system.node_numbers[name] for name in problem.system.node_ids]
    required[own_nodes] = required_heads(problem)
    balance = power_balance(run, required)
    is_drawn = balance.demand.sum() * system.units.cubic_feet_per_second > LEAST_DEMAND
    if not (is_drawn and balance.available > 0):
        return None
    pipes = in_service(system)
    is_real = system.diameter >= problem.options.placeholder
    pipes = pipes[(run.pipes.built & is_real)[pipes]]
    weights = uniformity(system, pipes, system.diameter[pipes])
    return Indexes(balance.share(weights), balance.share(1.0), balance.instant)
