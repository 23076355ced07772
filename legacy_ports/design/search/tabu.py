"""Tabu search over one size for each pipe, along the edge of feasibility.

Each move takes one pipe a size up or down: the move with the least cost plus estimated penalty.
A limit's penalty grows while it is broken and all of them fade while none is, so the search
crosses the edge back and forth, and the limits that bind acquire something like their dual prices.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.sensitivity.response import Response, Responses
from legacy_ports.design.trials.steady import SteadyLimits, SteadySolver
from legacy_ports.sizing.limits import broken, shortfall
from legacy_ports.sizing.run import SteadyStates

LEAST_WEIGHT = 0.05  # a ft or m of shortfall, against the mean cost of a pipe
GREATEST_WEIGHT = 1e9  # times the least
GROWTH, FADING = 1.15, 0.9
TENURE = (2, 12)  # moves for which a pipe may not return to the size that it left
PIPES_IN_VIEW = 500  # of a larger network, a fresh sample is considered after each linearisation
PIPES_PER_MOVE = 30  # a network of n times this many pipes is linearised every n moves
_STEPS = np.array([[-1], [1]])


@dataclass(frozen=True, eq=False)
class Visit:
    """A design that EPANET has solved. Of two, the one of lower `rank` is the better."""

    design: Indices
    shortfall: float
    cost: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.shortfall, self.cost


def tabu_search(
    solver: SteadySolver, start: Indices, rng: np.random.Generator, clock: Clock, patience: int
) -> Iterator[Visit]:
    """Yield ever better designs, until `patience` moves in a row have brought none."""
    walk = _Walk(solver, start, rng)
    best, idle = (np.inf, np.inf), 0
    while idle < patience and (state := solver.solve(walk.problem.options.bores_of(walk.design))):
        margins = walk.limits.margins(state)
        cost = walk.problem.options.cost_of(walk.design)
        # A best design must also pass at the file's accuracy, which may be millimetres off.
        if not shortfall(margins) and (0.0, cost) < best and (filed := solver.solve_as_filed()):
            margins = np.minimum(margins, walk.limits.margins(filed))
        visit = Visit(walk.design.copy(), shortfall(margins), cost)
        idle += 1
        if visit.rank < best:
            # A shortfall that creeps down is no progress: the problem may have no answer.
            idle = idle if visit.shortfall > 0.99 * best[0] else 0
            best = visit.rank
            yield visit
        if clock.expired():
            return
        try:
            walk.move(state, margins, saving_sought=visit.cost - (np.inf if best[0] else best[1]))
        except np.linalg.LinAlgError:
            return


class _Walk:
    """The present design, with the search's memory: penalty weights and forbidden sizes."""

    def __init__(self, solver: SteadySolver, start: Indices, rng: np.random.Generator) -> None:
        self.problem = problem = solver.problem
        self.design, self.rng = start.copy(), rng
        self.limits = SteadyLimits(problem)
        self._moves = 0
        self._tabu_until = np.zeros(problem.options.cost.shape, np.intp)
        self._least = (
            LEAST_WEIGHT
            * (problem.options.cost_of(start) or problem.options.cost.max() or 1)
            / start.size
        )
        count = self.limits.nodes.size + self.limits.pipes.size
        self._weights = np.ones((len(problem.cases), count))
        self._responses = Responses(self.limits)
        self._in_view = np.arange(start.size)
        self._active_cases = {0}
        self._linear_cases: list[Response] = []

    def move(self, state: SteadyStates, margins: Floats, saving_sought: float) -> None:
        """Make the best move. A tabu one may be made if it promises the best design yet."""
        self._reweigh(margins)
        period = 1 + self._in_view.size // PIPES_PER_MOVE
        if self._moves % period == 0 or len(self._linear_cases) < len(self._active_cases):
            self._linearise(state)
        self._moves += 1

        options, pipes = self.problem.options, self._in_view
        present = self.design[pipes]
        sizes = present + _STEPS
        largest = options.largest[pipes]
        if options.has_free_option:  # work on a pipe may be dropped outright, or begun at any size
            any_size = self.rng.integers(1, np.maximum(largest, 1) + 1)
            sizes = np.vstack([sizes, np.where(present, 0, any_size)])
        sizes = np.clip(sizes, 0, largest)
        bores = options.bore[pipes, sizes]
        penalty = self._least * sum(
            f.penalties(state, margins[f.case], self._weights[f.case], bores)
            for f in self._linear_cases
        )
        dearer = options.cost[pipes, sizes] - options.cost[pipes, present]
        promising = (penalty == 0) & (-dearer > saving_sought + 1e-9 * self._least)
        allowed = (sizes != present) & ((self._tabu_until[pipes, sizes] < self._moves) | promising)
        merit = np.where(allowed, dearer + penalty, np.inf)
        while np.isfinite(merit.flat[choice := merit.argmin()]):
            if self._resize(int(pipes[choice % pipes.size]), int(sizes.flat[choice])):
                return
            merit.flat[choice] = np.inf

    def _resize(self, pipe: int, size: int) -> bool:
        """Give a pipe this size, unless leaving it out would cut junctions off."""
        left, self.design[pipe] = self.design[pipe], size
        if size == 0 and self.problem.options.may_omit[pipe] and self.problem.cuts_off(self.design):
            self.design[pipe] = left
            self._tabu_until[pipe, size] = self._moves + TENURE[1]
            return False
        self._tabu_until[pipe, left] = self._moves + self.rng.integers(*TENURE)
        return True

    def _reweigh(self, margins: Floats) -> None:
        failing = broken(margins)
        if failing.any():
            self._weights[failing] = np.minimum(GROWTH * self._weights[failing], GREATEST_WEIGHT)
            self._active_cases.update(np.flatnonzero(failing.any(axis=1)).tolist())
        else:
            self._weights = np.maximum(FADING * self._weights, 1.0)

    def _linearise(self, state: SteadyStates) -> None:
        if self.design.size > PIPES_IN_VIEW:
            # Pipes moved of late stay in view, or a move that broke a limit could not be undone.
            last_moved = self._tabu_until.max(axis=1)
            recent = last_moved > max(self._moves - PIPES_IN_VIEW // 2, 0)
            self._in_view = np.argsort(self.rng.random(recent.size) - recent)[:PIPES_IN_VIEW]
        self._linear_cases = [
            self._responses.at(state, case, self._in_view) for case in sorted(self._active_cases)
        ]
