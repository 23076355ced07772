"""The monitor: the order of the passes, the time of each, and which plan is kept."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.common.clock import Clock
from legacy_ports.design.search.exhaustive import count_designs, is_within_reach
from legacy_ports.design.search.multistart import Ending
from legacy_ports.design.stages.exhaustive import Enumeration
from legacy_ports.design.stages.passes import Needs, Passes
from legacy_ports.design.stages.plan import Priced
from legacy_ports.design.stages.timing import brought_forward, retimed

# Shares of the time that is left when each begins.
EVERYTHING_NOW, EACH_BY_ITSELF, FIRST_TIMING, ENUMERATION = 0.2, 0.3, 0.1, 0.5
AIMING, LOOKING_AHEAD = 0.25, 0.8
FEW_RUNS, MOST_RUNS = 10_000, 60_000  # of the enumeration, before the rounds and after them
FRUITLESS_ROUNDS = 12
LAST_ROUND = 0.05  # of the time for all the rounds: none begins with less
# A stage's money weighs so much more after a round that overspends; less so with each round.
DEARER, CALMER = 3.0, 0.85
SCATTER = 0.25  # the standard deviation of the log of the weights, after a round without gain


@dataclass
class Monitor:
    """`is_proven` says that every plan which might be better than `best` was tried."""

    passes: Passes
    most_rounds: int | None
    best: Priced | None = None
    everything_now: Priced | None = None
    each_by_itself: Priced | None = None
    rounds: int = 0
    is_proven: bool = False
    ending: Ending = "no progress"

    def run(self, clock: Clock) -> None:
        passes, programme = self.passes, self.passes.programme
        passes.searches.reserve = clock
        if programme.count == 1:
            self.each_by_itself = self.everything_now = passes.each_by_itself(clock, None)
        else:
            now = passes.in_projects([programme.last], clock.part(EVERYTHING_NOW))
            self.everything_now = now
            self._select(now)
            hints = passes.routes.capacities(now.plan) if now else None
            self.each_by_itself = passes.each_by_itself(clock.part(EACH_BY_ITSELF), hints)
        self._select(self.each_by_itself)
        if self.best and not self.best.rank.worth:
            self.is_proven, self.ending = True, "no work"
            return

        options, enumeration = programme.site(programme.last, ()).options, Enumeration(programme)
        may_enumerate = is_within_reach(options) and not programme.asked.has_plant
        if may_enumerate and count_designs(options) <= FEW_RUNS:
            self._enumerate(enumeration, FEW_RUNS, clock.part(ENUMERATION))
        if not self.is_proven and self.best and programme.count > 1:
            self._improve(self.best, clock.part(ENUMERATION) if may_enumerate else clock)
        if may_enumerate and not self.is_proven:
            self._enumerate(enumeration, MOST_RUNS, clock)
        passes.searches.evaluations += enumeration.runs
        if self.best and programme.count > 1:
            self._improve_everything_now(self.best)

    def _select(self, found: Priced | None) -> bool:
        if found is None or (self.best and found.rank >= self.best.rank):
            return False
        self.best, self.passes.searches.reserve = found, None
        return True

    def _enumerate(self, enumeration: Enumeration, most_runs: int, clock: Clock) -> None:
        enumeration.best = self.best
        self.is_proven = enumeration.completes(most_runs, clock)
        self._select(enumeration.best)

    def _improve(self, first: Priced, clock: Clock) -> None:
        passes, programme = self.passes, self.passes.programme
        rng = np.random.default_rng(passes.searches.seed)
        plain = [each for each in (self.each_by_itself, self.everything_now) if each]
        for each in plain:
            self._select(retimed(programme, passes.routes, each, clock.part(FIRST_TIMING)))
        needs = self._first_needs(plain)
        weights, fruitless = np.array(programme.discounts) * self._dearer(self.best or first), 0
        projects = _projects(programme.last, rng)
        too_little = LAST_ROUND * clock.seconds if math.isfinite(clock.seconds) else 0.0
        while fruitless < FRUITLESS_ROUNDS and self.rounds != self.most_rounds:
            if not clock.allows_more(keeping=too_little):
                break
            if projects and (fruitless % 2 or programme.asked.has_plant):
                found = passes.in_projects(projects.pop(), clock.part(LOOKING_AHEAD))
            else:
                scatter = np.exp(SCATTER * bool(fruitless) * rng.standard_normal(weights.size))
                drawn = (weights * scatter).tolist()
                stage = int(rng.integers(1, programme.count)) if self.rounds else programme.last
                if passes.routes:
                    needs = passes.aimed(needs, stage, drawn, clock.part(AIMING))
                found = passes.looking_ahead(needs, drawn, clock.part(LOOKING_AHEAD))
            if found:
                weights *= self._dearer(found)
                found = retimed(programme, passes.routes, found, clock)
            self.rounds += 1
            fruitless = 0 if self._select(found) else fruitless + 1
            guides = [self.best or first, found or first, *plain]
            guide = guides[int(rng.integers(len(guides))) if fruitless else 0]
            needs = passes.routes.capacities(guide.plan)
        if clock.left() <= too_little:
            self.ending = "time"
        elif self.rounds == self.most_rounds:
            self.ending = "starts"

    def _dearer(self, found: Priced) -> Floats:
        return np.where(found.rank.overspent, DEARER ** (CALMER**self.rounds), 1.0)

    def _first_needs(self, plain: list[Priced]) -> Needs:
        """The early stages' by themselves, on the way to the best network found for the last."""
        early, final = (self.passes.routes.capacities(each.plan) for each in (plain[0], plain[-1]))
        return {
            name: [*(min(need, final[name][-1]) for need in early[name][:-1]), final[name][-1]]
            for name in final
        }

    def _improve_everything_now(self, best: Priced) -> None:
        """The searches may have come upon a cheaper last network, and the saving should not be
        flattered by that."""
        programme, now = self.passes.programme, self.everything_now
        plan = brought_forward(programme, self.passes.routes, best.plan)
        found = programme.priced(plan) if plan else None
        if found and found.rank.worth < (now.rank.worth if now else math.inf):
            self.everything_now = found
            self._select(found)


def _projects(last: int, rng: np.random.Generator) -> list[tuple[int, ...]]:
    """Each way of joining stages into projects, but for the two plain ones, in a random order."""
    ways = [(*ends, last) for count in range(1, last) for ends in combinations(range(last), count)]
    return [ways[at] for at in rng.permutation(len(ways))]
