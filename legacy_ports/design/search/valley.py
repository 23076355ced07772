"""One valley of the cost in a few steady states: diameters, linear programs, then tabu search."""

from collections.abc import Iterator

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.search import starts
from legacy_ports.design.search.balance import balanced, widened
from legacy_ports.design.search.candidate import (
    Candidate,
    Start,
    tapered_candidate,
    whole_candidate,
)
from legacy_ports.design.search.relax import relax
from legacy_ports.design.search.strategies import VALLEY_OPENING, VALLEY_STRATEGIES, turn
from legacy_ports.design.search.tabu import tabu_search
from legacy_ports.design.trials.steady import SteadySolver
from legacy_ports.sizing.layout import Layout, Stretch, capital_cost, tapered
from legacy_ports.sizing.problem import SizingProblem

PATIENCE, PATIENCE_PER_PIPE = 200, 12  # tabu moves without a better design: the lesser counts
QUICK_PROGRAM = 150  # links times cases: a larger network is balanced before its programs
LARGEST_PROGRAM = 4000  # links: above it one program takes longer than all the rest
# A stage's share of the time that is left, so that the later ones get some.
TREE_SHARE, BALANCING_SHARE, PROGRAMS_SHARE = 0.1, 0.5, 0.6
FALLBACKS = 4  # designs of one tabu search that are put to the audit
# A taper is settled in rounds: the flows may shift less and less, and more head is kept in hand.
SETTLING = ((0.1, 0.0), (3e-3, 1e-4), (1e-4, 1e-3), (0.0, 1e-2), (0.0, 0.1))


class Valley:
    """The solver's problem may be a simpler one than `full`, by which every design is audited.

    `columns` give the numbers of its options in the full lists. `bottom` is the best design that
    was reached, in those numbers, whether or not it beat the best so far.
    """

    def __init__(
        self,
        full: SizingProblem,
        solver: SteadySolver,
        columns: Indices,
        start: Start,
        rng: np.random.Generator,
        clock: Clock,
    ) -> None:
        self.full, self.solver, self.problem = full, solver, solver.problem
        self.start, self.rng, self.clock = start, rng, clock
        self._columns = columns
        self.bottom: Indices | None = None

    def candidates(self) -> Iterator[Candidate]:
        problem, options, best = self.problem, self.problem.options, self.start.best
        strategy = turn(VALLEY_STRATEGIES, self.start.number, VALLEY_OPENING)
        if strategy == "perturb":
            perturbed = starts.perturbed(problem, options.nearest(best.bores), self.rng)
            yield from self._whole_sizes(perturbed)
            return
        if (bores := self._first_bores(strategy)) is None:
            return
        links = problem.system.length.size
        if links * len(problem.cases) > QUICK_PROGRAM:
            bores = balanced(self.solver, bores, self.clock.part(BALANCING_SHARE))
        relaxed = None
        if links <= LARGEST_PROGRAM:
            relaxed = relax(self.solver, bores, self.clock.part(PROGRAMS_SHARE))
        if relaxed is None:
            safe = widened(self.solver, bores)
            yield from self._whole_sizes(options.nearest(bores) if safe is None else safe)
            return
        # Whole sizes cost more than the tapers of the same valley, unless they leave pipes out.
        cost = (relaxed.shares * options.cost).sum()
        if not (best.shortfall or options.may_omit.any()) and cost >= best.cost:
            return
        bores = relaxed.state.diameter[problem.sized]
        if self.start.split:
            yield from self._tapers(bores)
        yield from self._whole_sizes(options.nearest(bores), fallback=bores)

    def _first_bores(self, strategy: str) -> Floats | None:
        problem, options = self.problem, self.problem.options
        present = problem.system.diameter[problem.sized]
        if strategy == "best if large" and problem.system.length.size > LARGEST_PROGRAM:
            return self.start.best.bores
        if strategy == "present sizes" and np.ptp(present):
            return np.clip(present, options.bore[:, 0], options.bore[:, -1])
        varying = strategy in ("present sizes", "rebranch") and not self.start.best.shortfall
        state = None if varying else self.solver.solve(options.bore[:, -1])
        if (state := state or self.solver.solve(self.start.best.bores)) is None:
            return None
        if strategy == "widest flows":
            return starts.for_flows(problem, state.flows)
        trees = starts.Trees(problem, state, self.rng, self.clock.part(TREE_SHARE))
        return trees.rebranched() if varying else trees.fresh()

    def _whole_sizes(self, design: Indices, fallback: Floats | None = None) -> Iterator[Candidate]:
        """The tabu search's best that passes the audit, and with `split` its tapers.

        If it reaches nothing feasible, as when time runs out, `fallback` is widened instead.
        """
        patience = min(PATIENCE, PATIENCE_PER_PIPE * design.size)
        visits = list(tabu_search(self.solver, design, self.rng, self.clock, patience))
        self.bottom = self._in_full(visits[-1].design if visits else design)
        for visit in visits[: -FALLBACKS - 1 : -1]:
            if visit.rank >= self.start.best.rank:
                break
            yield (found := whole_candidate(self.full, self._in_full(visit.design)))
            if visit.shortfall or not found.shortfall:
                break
        if visits and not visits[-1].shortfall:
            if self.start.split:
                yield from self._tapers(self.problem.options.bores_of(visits[-1].design))
        elif fallback is not None and (safe := widened(self.solver, fallback)) is not None:
            yield whole_candidate(self.full, self._in_full(safe))

    def _in_full(self, design: Indices) -> Indices:
        return self.full.options.grouped(self._columns[self.full.options.pipes, design])

    def _tapers(self, bores: Floats) -> Iterator[Candidate]:
        """Split-pipe designs near these diameters, up to the first that is feasible as written."""
        for at, (reach, reserve) in enumerate(SETTLING):
            relaxed = relax(
                self.solver,
                bores,
                self.clock,
                reach=reach,
                steps=2 if at else 10,
                buildable=True,
                reserve=reserve,
            )
            if relaxed is None:
                return
            bores = relaxed.state.diameter[self.problem.sized]
            own = tapered(self.problem, relaxed.shares, relaxed.state.flows[0])
            pipes = (
                tuple(Stretch(int(numbers[option]), length) for option, length in stretches)
                for numbers, stretches in zip(self._columns, own.pipes, strict=True)
            )
            layout = Layout(tuple(pipes))
            if (0.0, capital_cost(self.full, layout)) >= self.start.best.rank:
                return
            yield (found := tapered_candidate(self.full, layout, bores))
            if not found.shortfall:
                return
