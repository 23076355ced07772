"""From any design to the bottom of its valley, in whole sizes: mend, trim, walk, and perturb."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.search import starts
from legacy_ports.design.search.candidate import Candidate
from legacy_ports.design.search.trim import mended, trimmed
from legacy_ports.design.search.walk import edge_walk
from legacy_ports.design.trials.simulator import Simulator, Trial

PATIENCE, PATIENCE_PER_PIPE = 50, 6  # runs without a better design: the lesser counts
LEAST_GAIN = 5e-3  # of the cost, for another round
WITHIN_REACH = 1.04  # times the best cost: a dearer design gets no further round
PERTURBATIONS = 4  # in a row without gain


@dataclass(frozen=True)
class Polisher:
    """`best` is the best design of all starts so far."""

    best: Candidate
    rng: np.random.Generator
    clock: Clock

    def polished(self, judge: Simulator, design: Indices) -> Iterator[Trial]:
        """Ever better designs: mended, or else walked until one holds; then trimmed and walked."""
        own = None
        for own in mended(judge, design, self.rng, self.clock):
            yield own
        walked = _better(self._walk(judge, own.design), own) if own and own.shortfall else ()
        for own in walked:
            yield own
            if not own.shortfall:
                break
        while own and not own.shortfall:
            before = own
            for own in trimmed(judge, before, self.rng, self.clock):
                yield own
            walked = _better(self._walk(judge, own.design), own)
            for own in walked:
                yield own
            is_far = not self.best.shortfall and own.cost > WITHIN_REACH * self.best.cost
            if is_far or own.cost >= (1 - LEAST_GAIN) * before.cost:
                return

    def perturbed(self, judge: Simulator, design: Indices) -> Iterator[Trial]:
        """Short walks from near the design, until so many in a row bring nothing."""
        problem, rng, own, fruitless = judge.problem, self.rng, judge.trial(design), 0
        while own and fruitless < PERTURBATIONS and not self.clock.expired():
            share = rng.uniform(0, starts.PERTURBED_SHARE)
            design = problem.options.grouped(starts.perturbed(problem, own.design, rng, share))
            fruitless += 1
            for trial in _better(self._walk(judge, design, 0.5), own):
                own, fruitless = trial, 0
                yield trial

    def _walk(self, judge: Simulator, design: Indices, share: float = 1.0) -> Iterator[Trial]:
        patience = int(share * min(PATIENCE, PATIENCE_PER_PIPE * design.size))
        return edge_walk(judge, design, self.rng, self.clock, patience)


def _better(trials: Iterable[Trial], than: Trial) -> Iterator[Trial]:
    return (trial for trial in trials if trial.rank < than.rank)
