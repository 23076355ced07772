"""Diameters from which to descend.

The cheapest networks are nearly trees, and the cost has a valley for each way of running the
trunk mains. So a start is a tree, sized for the flows that it would carry alone.
"""

import numpy as np

from cardio.epanet.engine import LinkState
from cardio.network.graph import (
    Flags,
    Floats,
    Forest,
    Indices,
    shortest_path_forest,
    spanning_forest,
)
from legacy_ports.common.clock import Clock
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import SteadyStates

STARTING_VELOCITY = 1.0  # m/s
# Each start draws its own values from these ranges.
WAY_SCATTER = (0.2, 1.5)  # the standard deviation of the log of a link's length, for the first tree
COST_SCATTER = (0.05, 0.35)  # the same, for the cost by which the tree is improved
FLOW_EXPONENT = (0.5, 0.85)  # a pipe's cost grows as this power of its flow
GATHERED_SHARE = 0.75  # of the trees; the rough cost knows nothing of heads, so some go without
MOST_CUTS = 3
MOST_PASSES = 30
PERTURBED_SHARE = 0.1


def for_flows(problem: SizingProblem, flows: Floats) -> Floats:
    """Diameters that carry the flows [case, link] at a moderate velocity."""
    capacity = problem.system.flow_at(STARTING_VELOCITY, np.ones(1))
    bores = np.sqrt(np.abs(flows[:, problem.sized]).max(axis=0) / capacity)
    return problem.options.within_range(np.maximum(bores, problem.carrying_bores(flows) / 0.8**0.5))


def perturbed(
    problem: SizingProblem,
    design: Indices,
    rng: np.random.Generator,
    share: float = PERTURBED_SHARE,
) -> Indices:
    """The design with this share of its pipes a few sizes larger."""
    pipes = rng.choice(design.size, 1 + int(share * design.size), replace=False)
    design = design.copy()
    design[pipes] = np.minimum(
        design[pipes] + rng.integers(1, 4, pipes.size), problem.options.largest[pipes]
    )
    return design


def rerouted(problem: SizingProblem, design: Indices, rng: np.random.Generator) -> Floats:
    """The design's bores with one main narrowed, and a way around it as wide as the main was."""
    system, options = problem.system, problem.options
    bores = options.bores_of(design)
    odds = np.sqrt(options.cost[options.pipes, design] - options.cost.min(axis=1)) + 1e-9
    main = int(rng.choice(design.size, p=odds / odds.sum()))
    link = problem.sized[main]
    start, end = int(system.graph.start[link]), int(system.graph.end[link])
    lengths = system.length * np.exp(rng.standard_normal(system.length.size))
    lengths[problem.sized] *= bores.mean() / bores
    lengths[link] = np.inf
    way_around = shortest_path_forest(system.graph, [start], lengths).path(start, end).links
    rerouted = np.where(np.isin(problem.sized, way_around), np.maximum(bores, bores[main]), bores)
    if link not in way_around:
        rerouted[main] = options.bore[main, 0]
    return rerouted


class Trees:
    """Makes starts that serve the demands of a solved state."""

    def __init__(
        self, problem: SizingProblem, state: SteadyStates, rng: np.random.Generator, clock: Clock
    ) -> None:
        self.problem, self.state, self.rng, self.clock = problem, state, rng, clock
        self._roots = np.arange(problem.system.junctions, problem.system.graph.node_count)
        self._demands = [problem.system.graph.inflows(flows) for flows in state.flows]
        self._shut: Flags = np.asarray((state.status == LinkState.CLOSED).all(axis=0))

    def fresh(self) -> Floats:
        """From the shortest ways to the sources, by lengths that are randomly stretched."""
        lengths = self._stretched(WAY_SCATTER)
        return self._sized(shortest_path_forest(self.problem.system.graph, self._roots, lengths))

    def rebranched(self) -> Floats:
        """From the tree of the state's main flows, with a few of its links cut and bypassed."""
        flow = np.abs(self.state.flows).max(axis=0)
        weights = np.where(self._shut, 2.0, -flow / (flow.max() or 1.0))
        loops = self._lightest(weights).loops()
        for _ in range(self.rng.integers(1, MOST_CUTS + 1) if loops else 0):
            weights[self.rng.choice(loops[self.rng.integers(len(loops))].links)] += 2.0
        return self._sized(self._lightest(weights))

    def _lightest(self, weights: Floats | Flags) -> Forest:
        return spanning_forest(self.problem.system.graph, self._roots, weights=weights)

    def _stretched(self, scatter: tuple[float, float]) -> Floats:
        length = self.problem.system.length
        stretch = np.exp(self.rng.uniform(*scatter) * self.rng.standard_normal(length.size))
        length = np.maximum(length, 0.1 * length.mean()) * stretch
        return np.asarray(np.where(self._shut, 1e3 * length.sum(), length))

    def _sized(self, tree: Forest) -> Floats:
        """Pipes outside the tree take the least size; where they may be left out, most are."""
        problem, rng = self.problem, self.rng
        if rng.random() < GATHERED_SHARE:
            tree = self._gathered(tree)
        bores = for_flows(problem, np.array([tree.flows(demands) for demands in self._demands]))
        outside = np.isin(problem.sized, tree.chords) & (
            rng.random(bores.size) < rng.uniform(-1, 3)
        )
        return np.where(outside, problem.options.bore[:, 0], bores)

    def _gathered(self, tree: Forest) -> Forest:
        """Open each loop where that costs least, by a rough cost that favours large mains.

        Opening a loop at another link takes that link's flow off the whole loop. In one pass,
        only loops that share no link are changed.
        """
        problem = self.problem
        lengths, exponent = self._stretched(COST_SCATTER), self.rng.uniform(*FLOW_EXPONENT)
        options = problem.options
        least_bore = options.bores_of(options.least_built).min(keepdims=True)
        smallest = problem.system.flow_at(0.7 * STARTING_VELOCITY, least_bore)
        for _ in range(MOST_PASSES):
            flows, loops = tree.flows(self._demands[0]), tree.loops()
            opened = np.isin(np.arange(flows.size), tree.chords)
            changed = np.zeros(flows.size, np.bool_)
            for at in self.rng.permutation(len(loops)):
                links = loops[at].links
                if changed[links].any():
                    continue
                along = flows[links] * loops[at].signs
                carried = np.abs(along - along[:, None])  # [link opened, link]
                laid = (carried > 0) | ~(options.may_omit.any() | self._shut[links])
                costs = (laid * np.maximum(carried, smallest) ** exponent) @ lengths[links]
                now, best = opened[links].argmax(), costs.argmin()
                if costs[best] < (1 - 1e-12) * costs[now]:
                    opened[links[now]], opened[links[best]], changed[links] = False, True, True
            tree = self._lightest(opened)
            if not changed.any() or self.clock.expired():
                break
        return tree
