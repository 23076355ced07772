"""Tabu searches among the commercial sizes, to get out of the local search's dead ends.

Where pressure limits bind, the way to a cheaper design often leads through dearer ones, or through
ones that break a limit. So each step makes the best single change even if it is for the worse,
with a price on violations that rises while the design is infeasible and falls while it is not.

Tight limits also part the feasible designs into islands, each with its own division of the flow
round the loops. A walk seldom crosses from one to another, so some walks start anywhere.
"""

import random
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.common.signals import stop_requested
from legacy_ports.wood.changes import single_changes
from legacy_ports.wood.model import CostModel, Design

STEPS = 300
PATIENCE = 25  # steps without a better design, before a fresh start near the best
LEAST_SHAKEN = 3  # pipes that take a random size at such a start; a quarter, if that is more
RANDOM_STEPS = 900  # of all the walks from random designs together
STEPS_PER_PIPE = 2  # of one such walk
MOST_RANDOM_PIPES = 25  # with more free pipes, a random design is too far from any good one
PENALTY_FACTOR = 2.0
# The price of a psi of violation, as a part of the cost.
FIRST_PENALTY, LEAST_PENALTY, GREATEST_PENALTY = 1e-2, 1e-5, 1e2
CLEAR_SAVING = 1e-4  # as a part of the cost: a change that promises so much is never tabu


def explore(model: CostModel, start: Design, progress: Callable[[str, float], None]) -> Design:
    """The best design that the walks meet. The same start always gives the same steps."""
    if model.existing.all() or len(model.sizes) == 1:
        return start
    walk = TabuWalk(model, start)
    free = walk.free_pipes
    shaken = max(LEAST_SHAKEN, len(free) // 4)
    with suppress(FloatingPointError, np.linalg.LinAlgError):  # it may stray; its best still stands
        for step in range(1, STEPS + 1):
            if stop_requested():
                return walk.best
            if (walk.steps_since_best + 1) % PATIENCE:
                walk.step()
            elif not walk.best.feasible:
                walk.shake(free)
            elif shaken < PATIENCE:
                walk.shake(walk.rng.choices(free, k=shaken))
            else:
                break  # in so large a network the steps of one walk could not undo the shaking
            progress("tabu search", step / STEPS)

        if len(free) <= MOST_RANDOM_PIPES and _limits_bind(model, walk.best):
            for step in range(RANDOM_STEPS):
                if stop_requested():
                    return walk.best
                if step % (STEPS_PER_PIPE * len(free)):
                    walk.step()
                else:
                    walk.shake(free)
                progress("random starts", (step + 1) / RANDOM_STEPS)
    return walk.best


def _limits_bind(model: CostModel, design: Design) -> bool:
    """Whether the design breaks a pressure limit, or one keeps it from a cheaper size."""
    changes, _ = single_changes(model, design)
    forbidden_savings = (changes.costs < design.cost) & (changes.violations > 0)
    return not design.feasible or bool(forbidden_savings.any())


class TabuWalk:
    """A walk from design to design, which undoes no recent change and meets no design twice."""

    def __init__(self, model: CostModel, start: Design) -> None:
        self.model = model
        self.free_pipes: list[int] = np.flatnonzero(~model.existing).tolist()
        self.rng = random.Random(0)
        self.design = self.best = start
        self.penalty = FIRST_PENALTY
        self.steps = self.steps_since_best = 0
        self.tabu_until = np.full((len(start.diameters), len(model.sizes)), -1)  # by pipe and size
        self.visited = {start.diameters.tobytes()}

    def step(self) -> None:
        """Make the change that promises the least cost, penalty included."""
        changes, _ = single_changes(self.model, self.design)
        pipes, sizes = changes.pipes[:, 0], changes.diameters[:, 0]
        relative_costs = changes.costs / self.best.cost
        promising = (changes.violations == 0) & (relative_costs < 1 - CLEAR_SAVING)
        tabu = self.tabu_until[pipes, self.model.sizes.searchsorted(sizes)] >= self.steps
        scores = relative_costs + self.penalty * changes.violations
        for row in np.lexsort((scores, tabu & ~promising)):
            pipe = pipes[row]
            diameters = self.design.diameters.copy()
            diameters[pipe] = sizes[row]
            if diameters.tobytes() not in self.visited:
                size_left = self.model.sizes.searchsorted(self.design.diameters[pipe])
                tenure = 1 + self.rng.randrange(len(diameters))
                self.tabu_until[pipe, size_left] = self.steps + tenure
                self._go_to(diameters)
                return
        self.shake(self.free_pipes)

    def shake(self, pipes: list[int]) -> None:
        """Start afresh from the best design, with these pipes at random sizes."""
        diameters = self.best.diameters.copy()
        diameters[pipes] = self.rng.choices(self.model.sizes.tolist(), k=len(pipes))
        self._go_to(diameters)

    def _go_to(self, diameters: Floats) -> None:
        self.design = self.model.converged(diameters, self.design.flows)
        self.visited.add(diameters.tobytes())
        self.steps += 1
        self.steps_since_best += 1
        if self.design.is_better_than(self.best):
            self.best, self.steps_since_best = self.design, 0
        factor = 1 / PENALTY_FACTOR if self.design.feasible else PENALTY_FACTOR
        self.penalty = min(max(self.penalty * factor, LEAST_PENALTY), GREATEST_PENALTY)
