"""The cost, resilience and margins of many designs near a solved one, without solving them.

Uniformity is exact. Heads and flows answer each pipe's change to first order, and the answers
are added up. One solution of the transposed equations gives the effect of them all on the index.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cardio.network.graph import NONE, Floats, Indices
from legacy_ports.design.resilience.index import PowerBalance, in_service
from legacy_ports.design.sensitivity.influence import Influence, incidence
from legacy_ports.design.sensitivity.linearised import Surroundings, linearised
from legacy_ports.design.sensitivity.moves import SensitivityModel
from legacy_ports.sizing.limits import TOLERANCE
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics


class Solved(NamedTuple):
    """A design that EPANET has run in all its cases. `cost` is the objective."""

    design: Indices
    cost: float
    resilience: float
    shortfall: float
    run: Hydraulics
    balance: PowerBalance
    uniformity: Floats


class Estimates(NamedTuple):
    """What is expected of `designs` [design, pipe]."""

    designs: Indices
    cost: Floats
    resilience: Floats
    shortfall: Floats


class Uniformity:
    """`index.uniformity` for a design's options, in tables. A twin is a pipe of its own."""

    def __init__(self, problem: SizingProblem) -> None:
        system, options, graph = problem.system, problem.options, problem.system.graph
        serving = np.union1d(in_service(system), problem.reopened)
        pipes, width = options.cost.shape
        # [link, option, conduit]: a link that is not sized is alike in all its options.
        diameters = np.zeros((graph.start.size + 1, width, 2))
        diameters[serving, :, 0] = system.diameter[serving, None]
        for option in range(width):
            laid = options.conduits(np.full(pipes, option))
            own = laid.diameter * laid.built * np.isin(problem.sized, serving)
            twin = laid.twin_diameter * (laid.twin_share > 0)
            diameters[problem.sized, option] = np.column_stack([own, twin])
        self._width = width
        self._total, self._largest = diameters.sum(axis=2).ravel(), diameters.max(axis=2).ravel()
        self._count = np.count_nonzero(diameters, axis=2).ravel()

        links_at: list[list[int]] = [[] for _ in range(graph.node_count)]
        for link in np.flatnonzero(system.is_pipe).tolist():
            links_at[graph.start[link]].append(link)
            links_at[graph.end[link]].append(link)
        degree, no_link = max(map(len, links_at)), graph.start.size
        self._links = np.array([row + [no_link] * (degree - len(row)) for row in links_at]).T
        pipe_of_link = np.zeros(no_link + 1, np.intp)
        pipe_of_link[problem.sized] = options.pipes
        self._pipes = pipe_of_link[self._links]

    def of(self, design: Indices) -> Floats:
        """By node."""
        return self._at(self._links * self._width + design[self._pipes])

    def at(self, designs: Indices, rows: Indices, nodes: Indices) -> Floats:
        """At each of `nodes`, in the design that `rows` gives for it."""
        return self._at(self._links[:, nodes] * self._width + designs[rows, self._pipes[:, nodes]])

    def _at(self, places: Indices) -> Floats:
        if_all_largest = self._count[places].sum(axis=0) * self._largest[places].max(axis=0)
        total = self._total[places].sum(axis=0)
        return np.asarray(np.divide(total, if_all_largest, np.ones(total.size), where=total > 0))


class Estimator:
    """Call `settle` at a solved design, and then `expect` of designs near it."""

    def __init__(self, problem: SizingProblem, rng: np.random.Generator) -> None:
        self.problem, self._rng = problem, rng
        self.uniformity = Uniformity(problem)
        self._model = SensitivityModel(problem, rng)
        self._ends = incidence(problem.system)

    def settle(self, solved: Solved, choices: Indices) -> None:
        """`choices` [choice, pipe] are the options to weigh; the first are those of `solved`.

        Raises LinAlgError for a state that cannot be linearised.
        """
        options = self.problem.options
        self._solved = solved
        self._sensitivities = sensitivities = self._model.at(solved.run, choices)
        self._move = np.full(options.cost.shape, NONE)
        self._move[sensitivities.pipe, sensitivities.option] = np.arange(sensitivities.pipe.size)
        self._gain = np.full(options.cost.shape, np.nan)
        self._gain[options.pipes, choices] = self._hydraulic_gains(solved, choices)

    def can_weigh(self, designs: Indices) -> Indices:
        """The designs, with any change that is not among the choices undone."""
        is_unknown = np.isnan(self._gain)[self.problem.options.pipes, designs]
        return np.where(is_unknown, self._solved.design, designs)

    def expect(self, designs: Indices) -> Estimates:
        solved, sensitivities, count = self._solved, self._sensitivities, len(designs)
        rows, pipes = np.nonzero(designs != solved.design)
        taken = designs[rows, pipes]
        gain = _sums(rows, self._gain[pipes, taken], count)
        gain += self._uniformity_gains(designs, rows, pipes)

        moves = self._move[pipes, taken]
        leads = moves != NONE  # a group's move is its leader's
        rows, pipes, moves = rows[leads], pipes[leads], moves[leads]
        row_starts = rows.searchsorted(np.arange(count + 1))
        made = csr_array(
            (np.ones(moves.size, np.float32), moves, row_starts), (count, sensitivities.pipe.size)
        )
        margins = made @ sensitivities.effects
        margins += (sensitivities.rows.margin + TOLERANCE).astype(np.float32)
        own = sensitivities.own_shortfall
        own_shortfall = own[: designs.shape[1]].sum()
        own_shortfall += _sums(rows, own[moves] - own[pipes], count)
        return Estimates(
            designs=designs,
            cost=solved.cost + _sums(rows, sensitivities.cost[moves], count),
            resilience=solved.resilience + gain,
            shortfall=own_shortfall - np.minimum(margins, 0, out=margins).sum(axis=1),
        )

    def _uniformity_gains(self, designs: Indices, rows: Indices, pipes: Indices) -> Floats:
        solved, graph, links = self._solved, self.problem.system.graph, self.problem.sized[pipes]
        touched = np.zeros((len(designs), graph.node_count), np.bool_)
        touched[rows, graph.start[links]] = touched[rows, graph.end[links]] = True
        rows, nodes = np.nonzero(touched)
        change = self.uniformity.at(designs, rows, nodes) - solved.uniformity[nodes]
        worth = np.maximum(solved.balance.surplus, 0) / (solved.balance.available or 1.0)
        return _sums(rows, change * worth[nodes], len(designs))

    def _hydraulic_gains(self, solved: Solved, choices: Indices) -> Floats:
        """[choice, pipe]: the change in resilience, were every junction's uniformity to stay."""
        system, sized, options = self.problem.system, self.problem.sized, self.problem.options
        run, instant = solved.run, solved.balance.instant
        heads, flows = run.heads[instant], run.flows[instant]
        links = linearised(system, run.diameter, heads, flows, run.status[instant])
        influence = Influence(system, self._ends, links)
        across = influence.resistances(self._rng)[sized]
        around = Surroundings.of(across, influence.conductance[sized], links.conducts[sized])
        bores = options.bore[options.pipes, choices]
        _, rise = around.resized(system, sized, bores, flows[sized], system.drops(heads)[sized])
        extra_flow = -(rise - rise[0]) / around.resistance
        by_head, by_flow = self._gradient(solved, heads, flows)
        by_extra_flow, _ = influence.answers(by_head[:, None], by_flow[:, None])
        return np.asarray(np.nan_to_num(extra_flow * by_extra_flow[sized, 0]))

    def _gradient(self, solved: Solved, heads: Floats, flows: Floats) -> tuple[Floats, Floats]:
        """Of the index, by each node's head and each link's flow."""
        system, balance, pumps = self.problem.system, solved.balance, self.problem.system.pumps
        pumped = np.zeros(flows.size)
        pumped[pumps] = flows[pumps]
        inflow = np.maximum(self._ends @ flows, 0) * system.is_junction
        supply_by_head = inflow - self._ends @ pumped
        supply_by_flow = system.drops(heads * ~system.is_junction)
        supply_by_flow[pumps] -= system.drops(heads)[pumps]
        available = balance.available or 1.0
        by_head = solved.uniformity * balance.demand - solved.resilience * supply_by_head
        return by_head / available, -solved.resilience * supply_by_flow / available


def _sums(rows: Indices, values: Floats, count: int) -> Floats:
    return np.bincount(rows, values, count).astype(np.float64)
