"""Branch and bound: divide the designs by flows and by options, the cheapest region first."""

import heapq
import itertools
import math
from concurrent.futures import Executor

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.bounds.division import WHOLE, blending, count_ways, divided, halved
from legacy_ports.design.bounds.incumbent import Incumbent
from legacy_ports.design.bounds.model import Model
from legacy_ports.design.bounds.region import Region, narrowed
from legacy_ports.design.bounds.relaxation import Estimate, Mixture, Relaxation

_NARROWING_ROUNDS = 2
_TANGENTS = 3  # to each curve
_MOST_TRIALS = 4  # ways of dividing one region that are tried before one is taken
_MEMORY = 0.4  # the weight of the latest gain in a way's record
_TOKEN_GAIN = 1e-3  # of the gap: added to each part's gain, so that a gain in one part counts
_SPLIT_PRECISION = 1e-5  # relative: split pipes are bounded to this and no closer
_MOST_BYTES = 500e6  # in regions that wait


class BranchAndBound:
    """A proof that can be carried on, and that has a valid `bound` whenever it is stopped."""

    def __init__(
        self, model: Model, region: Region, incumbent: Incumbent, threads: Executor
    ) -> None:
        self.model, self.incumbent, self._threads = model, incumbent, threads
        self._serial = itertools.count()
        self._gain = np.zeros(count_ways(model))  # by way: rise in bound for a unit of blending
        self._trials = np.zeros(count_ways(model), np.intp)
        self._whole = region
        self.first_bound = self._floor = model.cheapest(region.allowed)
        self._room = _MOST_BYTES / (2000 + 9 * model.cost.size + 100 * region.min_flow.size)
        self._waiting: list[tuple[float, int, Estimate]] = []
        self._begun = False
        self._target = math.inf
        self._undivided = math.inf  # the least bound of the regions that cannot be divided

    @property
    def cutoff(self) -> float:
        """Whatever is proven to cost this much is dropped."""
        return min(self.incumbent.cutoff, self._target)

    @property
    def bound(self) -> float:
        if not self._begun:
            return self._floor
        return max(self._floor, min(self._least_waiting(), self._undivided, self.cutoff))

    @property
    def finished(self) -> bool:
        """Whether more time would not raise the bound."""
        enough = min(self.incumbent.cutoff, self._undivided)
        if self.model.split:
            enough -= _SPLIT_PRECISION * abs(enough)
        full = len(self._waiting) > self._room
        return self._begun and (self._least_waiting() >= min(enough, self._target) or full)

    def aim_at(self, target: float) -> None:
        """Begin again, to prove no more than this: the lower the cutoff, the more it rules out."""
        self._floor, self._target = self.bound, target
        self._waiting, self._begun, self._undivided = [], False, math.inf

    def run(self, turn: Clock, clock: Clock) -> None:
        """Divide regions until `turn` is over. Only `clock` cuts a linear program short."""
        if not self._begun:
            whole = self._estimate(self._whole, -math.inf, None, clock)
            self.first_bound = max(self.first_bound, whole.bound)
            self._keep(whole)
            self._begun = True
        while not self.finished and turn.allows_more() and clock.allows_more():
            for part in self._parts(heapq.heappop(self._waiting)[2], clock):
                self._keep(part)

    def _least_waiting(self) -> float:
        return self._waiting[0][0] if self._waiting else math.inf

    def _keep(self, estimate: Estimate) -> None:
        if estimate.bound < self.cutoff:
            heapq.heappush(self._waiting, (estimate.bound, -next(self._serial), estimate))

    def _estimate(
        self, region: Region, floor: float, basis: Indices | None, clock: Clock
    ) -> Estimate:
        narrower = narrowed(self.model, region, _NARROWING_ROUNDS, clock)
        if narrower is None:
            return Estimate(math.inf, region)
        floor = max(floor, self.model.cheapest(narrower.allowed))
        if floor >= self.cutoff or clock.expired():
            return Estimate(floor, narrower)
        relaxation = Relaxation(self.model, narrower, self.cutoff, _TANGENTS)
        found = relaxation.estimate(clock, basis)
        return Estimate(max(found.bound, floor), found.region, found.mixture)

    def _estimates(self, parts: list[Region], whole: Estimate, clock: Clock) -> list[Estimate]:
        basis = whole.mixture.basis if whole.mixture else None
        return list(
            self._threads.map(lambda part: self._estimate(part, whole.bound, basis, clock), parts)
        )

    def _parts(self, whole: Estimate, clock: Clock) -> list[Estimate]:
        """What takes the place of a region."""
        model, region, mixture = self.model, whole.region, whole.mixture
        if not model.split:
            open_options = model.count(region.allowed)
            if open_options.min() == 0:
                return []
            if open_options.max() == 1:
                self.incumbent.consider(np.flatnonzero(region.allowed))
                return []
            if mixture and model.greatest(mixture.shares).min() >= WHOLE:
                self.incumbent.consider(model.best(mixture.shares))
                if whole.bound >= self.cutoff:
                    return []
        if mixture:
            need = blending(model, region, mixture)
            need[: model.links] *= model.count(region.allowed) > 1
            if need.any():
                return self._best_division(whole, mixture, need, clock)
        if model.split:
            self._undivided = min(self._undivided, whole.bound)
            return []
        return self._estimates(halved(model, region), whole, clock)

    def _best_division(
        self, whole: Estimate, mixture: Mixture, need: Floats, clock: Clock
    ) -> list[Estimate]:
        """Try the ways that have no record, then the one whose record promises most."""
        ways = np.flatnonzero(need)
        promise = self._gain * need
        ways = ways[np.lexsort((-need[ways], -promise[ways], self._trials[ways] > 0))]
        gap = self.cutoff - whole.bound
        best_gain, best_parts = -math.inf, [whole]
        for way in ways[:_MOST_TRIALS].tolist():
            on_record = self._trials[way] > 0
            if clock.expired() or (on_record and promise[way] <= best_gain):
                break
            parts = self._estimates(divided(self.model, whole.region, mixture, way), whole, clock)
            lesser, greater = sorted(min(part.bound - whole.bound, gap) for part in parts)
            gain = math.sqrt((lesser + _TOKEN_GAIN * gap) * (greater + _TOKEN_GAIN * gap))
            self._trials[way] += 1
            weight = max(1 / self._trials[way], _MEMORY)
            self._gain[way] += weight * (gain / need[way] - self._gain[way])
            if greater >= gap:  # one part is ruled out, so this division costs nothing
                return parts
            if gain > best_gain:
                best_gain, best_parts = gain, parts
            if on_record:
                break
        return best_parts
