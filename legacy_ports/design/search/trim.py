"""A descent that never leaves the designs that hold: trim by sensitivities, confirm in EPANET.

It is the safe way down where one run is slow, or where pressures and levels jump with the timing
of the pumps. Savings are made in strides while that works, and the rest are tried one by one.
"""

from collections.abc import Iterator

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.search.cliffs import Cliffs, has_fallen
from legacy_ports.design.search.plan import MovePlan, plan_from
from legacy_ports.design.trials.simulator import Simulator, Trial

LONGER, SHORTER = 2.0, 0.5  # the stride, after a success and after a failure
LEAST_REPAIRS = 8  # moves that may repair a plan which EPANET found wanting
CORRECTIONS = 2  # such repairs of one plan
MENDINGS = 8  # of a design that fails, each on fresh sensitivities
MOST_FAILURES = 10  # strides in a row


def mended(
    simulator: Simulator, start: Indices, rng: np.random.Generator, clock: Clock
) -> Iterator[Trial]:
    """Yield the start, and then designs that fail by ever less, with no thought of saving."""
    current = simulator.trial(start)
    for _ in range(MENDINGS):
        if current is None:
            return
        yield current
        if not current.shortfall or clock.expired():
            return
        if (plan := plan_from(simulator.problem, current, rng)) is None:
            return
        plan.repair(max(LEAST_REPAIRS, start.size // 4))
        found = None if (plan.design == current.design).all() else simulator.trial(plan.design)
        current = found if found and found.rank < current.rank else None


def trimmed(
    simulator: Simulator, start: Trial, rng: np.random.Generator, clock: Clock
) -> Iterator[Trial]:
    """Yield ever cheaper designs that hold, until the sensitivities know of no more savings."""
    descent = _Trimming(simulator, start, rng, clock)
    while not clock.expired():
        yield from descent.in_strides()
        before = descent.current
        yield from descent.one_by_one()
        if descent.current is before:
            return


class _Trimming:
    def __init__(
        self, simulator: Simulator, start: Trial, rng: np.random.Generator, clock: Clock
    ) -> None:
        self._simulator, self._rng, self._clock = simulator, rng, clock
        self.current = start
        self._refused = np.zeros(simulator.problem.options.cost.shape, np.bool_)

    def _fresh_plan(self) -> MovePlan | None:
        if self._clock.expired():
            return None
        return plan_from(self._simulator.problem, self.current, self._rng)

    def in_strides(self) -> Iterator[Trial]:
        if (base := self._fresh_plan()) is None:
            return
        cliffs, pipes = Cliffs(base.sensitivities), self.current.design.size
        stride, failures = max(pipes / 2, 2.0), 0
        while base and stride >= 2 and failures < MOST_FAILURES and not self._clock.expired():
            plan, sensitivities = base.copy(), base.sensitivities
            plan.margins[:] = cliffs.margins(sensitivities)
            made = plan.trim(int(stride), self._refused[sensitivities.pipe, sensitivities.option])
            if made < 2:
                return
            effects = plan.effects_since(base)
            found = self._simulator.trial(plan.design, impatient=True)
            if has_fallen(self.current, found) and cliffs.note_fall(sensitivities, effects):
                stride, failures = made * SHORTER**0.5, failures + 1
            elif repaired := self._repaired(plan, found, max(LEAST_REPAIRS, made // 2)):
                self.current = repaired
                yield repaired
                cliffs.note_safe_step()
                stride, failures = min(LONGER * stride, pipes), 0
                base = self._fresh_plan()
            else:
                stride, failures = SHORTER * made, failures + 1

    def _repaired(self, plan: MovePlan, found: Trial | None, repairs: int) -> Trial | None:
        """The plan's design, repaired if need be, if it holds and still saves."""
        for _ in range(CORRECTIONS):
            if found is None or not found.shortfall or self._clock.expired():
                break
            plan.correct(found.margins)
            if not plan.repair(repairs) or (plan.design == found.design).all():
                break
            found = self._simulator.trial(plan.design, impatient=True)
        return found if found and found.rank < self.current.rank else None

    def one_by_one(self) -> Iterator[Trial]:
        if (base := self._fresh_plan()) is None:
            return
        pipe, option = base.sensitivities.pipe, base.sensitivities.option
        while not self._clock.expired():
            plan = base.copy()
            if not plan.trim(1, self._refused[pipe, option]):
                return
            found = self._simulator.trial(plan.design, impatient=True)
            if found and found.rank < self.current.rank:
                plan.correct(found.margins)
                base, self.current = plan, found
                yield found
            else:
                move = plan.held[plan.held != base.held]
                self._refused[pipe[move], option[move]] = True
