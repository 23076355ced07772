"""The dynamic programme in full, where the choices are few: a state is a whole network.

SELECT keeps the best way to each state, and only states that may yet beat the best plan are run.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from legacy_ports.common.clock import Clock
from legacy_ports.design.search.exhaustive import count_designs, designs_by_price, is_within_reach
from legacy_ports.design.stages.plan import Plan, Priced, Works, works_of
from legacy_ports.design.stages.programme import Outlay, Programme
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.sizing.cases import SECONDS_PER_HOUR
from legacy_ports.sizing.layout import whole
from legacy_ports.sizing.options import Measure

State = frozenset[tuple[str, tuple[Measure, ...]]]
Way = tuple[Plan, tuple[Outlay, ...]]

# Work is counted in steady runs. So many of each of these take as long as one:
STATES, PRICED_DESIGNS, STEPS = 0.1, 2000, 10
SAME = 1 - 1e-12


class TooMany(Exception):
    """The runs or the time that were allowed are spent."""


@dataclass
class Enumeration:
    """What was run is remembered, so a second call takes up where the first gave up."""

    programme: Programme
    best: Priced | None = None
    runs: int = 0
    _work: float = 0.0
    _energy: dict[tuple[int, State], float | None] = field(default_factory=dict)

    def completes(self, most_runs: int, clock: Clock) -> bool:
        """Whether every plan that might be better than `best` has been tried."""
        programme, ways = self.programme, list[Way]([((), ())])
        try:
            for stage in range(programme.count):
                states: dict[State, Way] = {}
                for way in sorted(ways, key=lambda way: programme.rank(way[1])):
                    for onward in self._onward(way, most_runs, clock):
                        if stage == programme.last:
                            self.best = programme.priced(onward[0]) or self.best
                            continue
                        rival = states.setdefault(state := _state(onward[0]), onward)
                        if programme.rank(onward[1]) < programme.rank(rival[1]):
                            states[state] = onward
                ways = list(states.values())
        except TooMany:
            return False
        return True

    def _is_hopeful(self, outlays: tuple[Outlay, ...]) -> bool:
        overspent, worth = self.programme.rank(outlays)
        return self.best is None or (overspent, worth / SAME) < self.best.rank

    def _onward(self, way: Way, most_runs: int, clock: Clock) -> Iterator[Way]:
        """Each next stage that holds and leaves the plan hopeful, from the cheapest."""
        built, outlays = way
        if not self._is_hopeful(outlays):
            return
        problem = self.programme.site(len(built), built)
        if not is_within_reach(problem.options):
            raise TooMany
        self._work += 1 / STATES + count_designs(problem.options) / PRICED_DESIGNS
        steps = sum(case.duration * case.repeats // SECONDS_PER_HOUR + 1 for case in problem.cases)
        with Simulator(problem) as simulator, np.errstate(all="ignore"):
            for cost, design in designs_by_price(problem.options):
                if not self._is_hopeful((*outlays, Outlay(cost, cost))):
                    return
                if self._work > most_runs or clock.expired():
                    raise TooMany
                plan = (*built, works_of(problem, whole(problem, design)))
                if (key := (len(built), _state(plan))) not in self._energy:
                    trial = simulator.trial(design, impatient=True)
                    holds = trial is not None and not trial.shortfall
                    self._energy[key] = max(trial.cost - cost, 0.0) if trial and holds else None
                    self.runs, self._work = self.runs + 1, self._work + max(steps / STEPS, 1)
                if (energy := self._energy[key]) is None:
                    continue
                if self._is_hopeful(longer := (*outlays, Outlay(cost, cost + energy))):
                    yield plan, longer


def _state(plan: tuple[Works, ...]) -> State:
    """Each route's works in their order, whenever they were built."""
    by_route: dict[str, tuple[Measure, ...]] = {}
    for name, measure in (pair for works in plan for pair in works.pipes):
        by_route[name] = (*by_route.get(name, ()), measure)
    return frozenset(by_route.items())
