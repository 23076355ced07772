"""A sweep: some walks in a row, which are told of the front so far and hand back what they add."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.resilience.archive import Archive, Entry
from legacy_ports.design.resilience.walk import Band, Walker
from legacy_ports.design.search.rules import largest_design
from legacy_ports.sizing.problem import SizingProblem

WALKS = 12  # in a sweep that is not bounded by time
MOST_UNIFORM = 30  # designs of one bore throughout, among the first


class Sweep(NamedTuple):
    """Without `seconds`, the same sweep always finds the same designs."""

    seed: int
    number: int
    band: Band
    entries: list[Entry]
    seconds: float | None  # after which no more walks begin
    is_first: bool


class Swept(NamedTuple):
    entries: list[Entry]  # those that the sweep added
    evaluations: int
    walks: int


class Sweeper(ExitStack):
    """Runs sweeps in one process. Those bounded by time share a memory of the designs met."""

    def __init__(self, problem: SizingProblem) -> None:
        super().__init__()
        self._problem = problem
        self._walker: Walker | None = None

    def sweep(self, sweep: Sweep, clock: Clock) -> Swept:
        if self._walker is None or sweep.seconds is None:
            self.close()
            rng = np.random.default_rng([sweep.seed, sweep.number])
            self._walker = self.enter_context(Walker(self._problem, sweep.band, rng))
        walker, runs_before = self._walker, self._walker.simulator.runs
        walker.archive, walker.clock = Archive.of_front(sweep.entries), clock
        with np.errstate(all="ignore"):
            walks = self._walk(walker, sweep, clock)
        known = set(map(id, sweep.entries))
        added = [entry for entry in walker.archive.entries if id(entry) not in known]
        return Swept(added, walker.simulator.runs - runs_before, walks)

    def _walk(self, walker: Walker, sweep: Sweep, clock: Clock) -> int:
        slot, walks = Clock(sweep.seconds or 0.0), 0
        if sweep.is_first:
            largest = largest_design(self._problem, None)
            for design in (largest, *self._levelled(sweep.entries[0].design)):
                if clock.allows_more():
                    walker.solve(design)
            if sweep.band.upward or sweep.band.least > walker.archive.resiliences[-1]:
                walker.walk(largest)
        least = 1 if sweep.seconds else WALKS
        while clock.allows_more() and (walks < least or slot.allows_more()):
            walker.walk()
            walks += 1
        return walks

    def _levelled(self, cheapest: Indices) -> Iterator[Indices]:
        """For each bore, all the pipes at it; and the cheapest design with none below it."""
        options = self._problem.options
        bores = np.unique(options.bore[options.bore > options.hairline])
        for bore in bores[:: -math.ceil(bores.size / MOST_UNIFORM) or 1]:
            uniform = options.grouped(options.nearest(np.full(options.pipes.size, bore)))
            yield uniform
            yield np.maximum(uniform, cheapest)
