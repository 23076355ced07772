"""Tabu search on the sensitivities, along the edge of feasibility, for any cases and limits.

As in `tabu`, a limit's penalty grows while it is broken and fades while none is. Here several
moves are made on the sensitivities before EPANET says where they have led.
"""

from collections.abc import Iterator

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.search.cliffs import Cliffs, has_fallen
from legacy_ports.design.search.plan import MovePlan, plan_from
from legacy_ports.design.search.tabu import FADING, GREATEST_WEIGHT, GROWTH, LEAST_WEIGHT, TENURE
from legacy_ports.design.trials.simulator import Simulator, Trial
from legacy_ports.sizing.limits import TOLERANCE
from legacy_ports.sizing.options import PipeOptions

PIPES_PER_MOVE = 20  # a network of n times this many pipes makes n moves between runs
STRIDES_PER_LINEARISATION = 2
LEAST_AGE = 6  # moves before the sensitivities are taken afresh
MANY_SAVINGS = 40  # moves: with fewer, the walk needs every way out that it has
SHORTLIST = 24  # dearer moves that are weighed in full
DARING = 0.1  # the share of the runs that are not taken back if they fall over a cliff
LONGEST_ASTRAY = 25  # runs among designs that fail, before the walk goes back to its best
BANNED = 4 * TENURE[1]  # moves for which a step that led nowhere may not be taken again


def edge_walk(
    simulator: Simulator, start: Indices, rng: np.random.Generator, clock: Clock, patience: int
) -> Iterator[Trial]:
    """Yield ever better designs, until `patience` runs in a row have brought none."""
    problem = simulator.problem
    if (current := simulator.trial(start)) is None:
        return
    yield (best := current)
    walker = _Walker(problem.options, current, rng)
    longest = stride = 1 + start.size // PIPES_PER_MOVE
    base: MovePlan | None = None
    cliffs: Cliffs | None = None
    idle = age = astray = 0
    while idle < patience and not clock.expired():
        idle += 1
        if base is None or age >= max(STRIDES_PER_LINEARISATION * longest, LEAST_AGE):
            base, age = plan_from(problem, current, rng), 0
        if base is None:
            return
        plan, sensitivities = base.copy(), base.sensitivities
        cliffs = cliffs or Cliffs(sensitivities)
        plan.margins[sensitivities.rows.is_drift] = cliffs.margins(sensitivities)[
            sensitivities.rows.is_drift
        ]
        record = np.inf if best.shortfall else best.cost - current.cost + base.cost
        age += walker.walk(plan, stride, record)
        is_daring = rng.random() < DARING
        found = simulator.trial(plan.design, impatient=not (is_daring or current.is_hopeless))
        if found is None or (has_fallen(current, found) and not is_daring):
            cliffs.note_fall(sensitivities, plan.effects_since(base))
            walker.ban(plan, base)
            stride = max(stride // 2, 1)
            continue
        cliffs.note_safe_step()
        plan.correct(found.margins)
        base, current, stride = (
            None if found.alarms or is_daring else plan,
            found,
            min(2 * stride, longest),
        )
        astray = astray + 1 if found.shortfall > best.shortfall else 0
        if astray > LONGEST_ASTRAY:
            base, current, astray = None, best, 0
            walker.forget()
        elif found.rank < best.rank:
            # A shortfall that creeps down is no progress: the problem may have no answer.
            idle = idle if found.shortfall > 0.99 * best.shortfall else 0
            yield (best := found)


class _Walker:
    """The search's memory: a weight for each place, a last one for all else, and what is tabu."""

    def __init__(self, options: PipeOptions, start: Trial, rng: np.random.Generator) -> None:
        self._rng, self._moves = rng, 0
        self._weights = np.ones(start.margins.size + 1, np.float32)
        self._tabu_until = np.zeros(options.cost.shape, np.intp)
        self._banned_until = np.zeros(options.cost.shape, np.intp)
        capital = options.cost_of(start.design) or options.cost.max() or 1.0
        self._least = LEAST_WEIGHT * capital / start.design.size

    def walk(self, plan: MovePlan, stride: int, record: float) -> int:
        """Make up to `stride` moves, ending at one that promises to beat the `record` of the
        plan's cost, even if it is tabu. Return how many were made."""
        sensitivities = plan.sensitivities
        for made in range(1, stride + 1):
            self._reweigh(plan)
            self._moves += 1
            weights, own_weight = self._weights[sensitivities.rows.place], self._weights[-1]
            is_free = self._tabu_until[sensitivities.pipe, sensitivities.option] < self._moves
            is_free[plan.held] = False
            added = plan.added_costs()
            at_best = added - self._least * plan.reliefs(weights, own_weight)
            dearer = np.flatnonzero(is_free & (added >= 0))
            if np.count_nonzero(added < 0) > MANY_SAVINGS:
                # A dearer move must pay for itself, or the walk would dither among short pipes.
                dearer = dearer[at_best[dearer] <= 0]
            shortlist = dearer[np.argsort(at_best[dearer])[:SHORTLIST]]
            is_banned = self._banned_until[sensitivities.pipe, sensitivities.option] >= self._moves
            moves = np.concatenate([np.flatnonzero(added < 0), shortlist])
            moves = moves[~is_banned[moves]]
            missing = plan.shortfalls_after(moves, weights, own_weight)
            promising = (missing == 0) & (plan.cost + added[moves] < record - 1e-9 * self._least)
            merit = np.where(
                is_free[moves] | promising, added[moves] + self._least * missing, np.inf
            )
            if np.isinf(merit.min(initial=np.inf)):
                continue  # until the weights have grown, or a move is free again
            self._make(plan, int(moves[merit.argmin()]))
            if promising[merit.argmin()] and made >= stride / 4:
                return made
        return stride

    def _make(self, plan: MovePlan, move: int) -> None:
        pipe = plan.sensitivities.pipe[move]
        left = plan.sensitivities.option[plan.held[pipe]]
        self._tabu_until[pipe, left] = self._moves + self._rng.integers(*TENURE)
        plan.make(move)

    def ban(self, plan: MovePlan, base: MovePlan) -> None:
        tried, sensitivities = plan.held[plan.held != base.held], plan.sensitivities
        until = self._moves + BANNED // max(tried.size, 1) + TENURE[0]
        self._banned_until[sensitivities.pipe[tried], sensitivities.option[tried]] = until

    def forget(self) -> None:
        self._weights[:] = np.sqrt(self._weights)

    def _reweigh(self, plan: MovePlan) -> None:
        failing = plan.sensitivities.rows.place[plan.margins < -TOLERANCE]
        if plan.sensitivities.own_shortfall[plan.held].any():
            failing = np.append(failing, -1)
        if failing.size:
            self._weights[failing] = np.minimum(GROWTH * self._weights[failing], GREATEST_WEIGHT)
        else:
            self._weights = np.maximum(FADING * self._weights, 1.0)
