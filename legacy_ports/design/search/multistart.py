"""Many starts, each told of the best design so far, until the effort allowed is spent."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from legacy_ports.common.clock import Clock
from legacy_ports.common.signals import on_interrupt
from legacy_ports.common.workers import WorkerLost
from legacy_ports.design.search.candidate import Attempted, Candidate, Start
from legacy_ports.design.search.workers import Workers, workers
from legacy_ports.sizing.problem import SizingProblem

# In a row, they end a search whose effort the user left open. The greater counts.
FRUITLESS_STARTS, FRUITLESS_STARTS_PER_PIPE = 150, 8
HOPELESS_STARTS = 24  # the same while nothing is feasible
LAG = 6
"""With a set number of starts, each knows only of those at least this far before it. So several
can run at once, and the result does not depend on which of them ends first."""
TRAIL_LAG = 2  # the same, where each start goes on from the trails of those before
LEAST_GAIN = 1e-6  # a smaller relative saving does not prolong the search
GRACE_SECONDS = 2.0  # how long attempts that have been called off are waited for, besides audits

Ending = Literal["starts", "time", "no progress", "interrupted", "process lost", "no work"]


class Progress(NamedTuple):
    """How far the search has come.

    Attributes
    ----------
    done, total : float
        In `unit`.
    unit : {"starts", "s"}
    cost : float or None
        The least of any design that holds, so far.
    """

    done: float
    total: float
    unit: str
    cost: float | None


@dataclass(frozen=True, kw_only=True)
class Effort:
    """Times are on `time.monotonic`: attempts stop at `deadline` and are given up at `cutoff`."""

    began: float
    deadline: float
    cutoff: float
    auditing: float  # the seconds that one audit takes
    starts: int | None
    open_ended: bool
    seed: int
    jobs: int


@dataclass(frozen=True, eq=False)
class Found:
    """`costs` holds the least feasible cost after each start, or None while there was none."""

    best: Candidate
    costs: tuple[float | None, ...]
    ending: Ending
    evaluations: int = 0


def search(
    problem: SizingProblem,
    first: Candidate,
    effort: Effort,
    *,
    split: bool,
    progress: Callable[[Progress], object] | None,
    trail: object = None,
) -> Found:
    """Improve on `first`. Ctrl-C ends the search, and not the program."""
    run = _Search(first, effort, split, progress, trail)
    if time.monotonic() >= effort.deadline:
        return Found(first, (), "time")
    clock = Clock.until(effort.deadline, run.tick)
    with on_interrupt(run.interrupt), workers(problem, run.jobs, clock) as pool:
        try:
            ending = run.run(pool)
        except WorkerLost:
            ending = "process lost"
    costs = tuple(None if best.shortfall else best.cost for best in run.bests[1:])
    return Found(run.bests[-1], costs, ending, run.evaluations)


class _Search:
    """`bests[n]` is the best design after n starts."""

    def __init__(
        self,
        first: Candidate,
        effort: Effort,
        split: bool,
        progress: Callable[[Progress], object] | None,
        trail: object,
    ) -> None:
        self.bests, self._trails = [first], [trail]
        self._lag = LAG if trail is None else TRAIL_LAG
        self.jobs = min(effort.jobs, effort.starts, self._lag) if effort.starts else effort.jobs
        self._effort, self._split, self._progress = effort, split, progress
        self._early: dict[int, Attempted] = {}  # ended before an earlier start did
        self._submitted = self._last_gain = self.evaluations = 0
        self._interrupted = False
        self._shown = -math.inf

    def interrupt(self) -> None:
        self._interrupted = True

    def tick(self) -> bool:
        """Show the progress, and say whether the user has interrupted."""
        effort, now, best = self._effort, time.monotonic(), self.bests[-1]
        if self._progress and now - self._shown > 0.1:
            self._shown, cost = now, None if best.shortfall else best.cost
            if effort.starts:
                self._progress(Progress(len(self.bests) - 1, effort.starts, "starts", cost))
            else:
                self._progress(
                    Progress(now - effort.began, effort.cutoff - effort.began, "s", cost)
                )
        return self._interrupted

    def run(self, pool: Workers) -> Ending:
        while (ending := self._ending()) is None:
            while start := self._next_start():
                pool.submit(start)
                self._submitted += 1
            self._collect(pool, in_order=self._effort.starts is not None)
        pool.call_off()
        grace = GRACE_SECONDS + 3 * self._effort.auditing
        cutoff = min(self._effort.cutoff, time.monotonic() + grace)
        self._record(in_order=False)
        while len(self.bests) <= self._submitted and time.monotonic() < cutoff:
            self._collect(pool, in_order=False)
        return ending

    def _ending(self) -> Ending | None:
        effort, ended = self._effort, len(self.bests) - 1
        if self.tick():
            return "interrupted"
        if time.monotonic() >= effort.deadline:
            return "time"
        if ended == effort.starts:
            return "starts"
        best = self.bests[-1]
        fruitless = max(FRUITLESS_STARTS, FRUITLESS_STARTS_PER_PIPE * best.design.size)
        patience = HOPELESS_STARTS if best.shortfall else fruitless
        return "no progress" if effort.open_ended and ended - self._last_gain >= patience else None

    def _next_start(self) -> Start | None:
        number, starts = self._submitted, self._effort.starts
        known = len(self.bests) - 1 if starts is None else max(number + 1 - self._lag, 0)
        running = number - (len(self.bests) - 1) - len(self._early)
        if running == self.jobs or number == starts or known >= len(self.bests):
            return None
        effort, trails = self._effort, self._trails[known::-1][: max(self.jobs, TRAIL_LAG)]
        spent = (time.monotonic() - effort.began) / (effort.deadline - effort.began)
        spent = max(spent, number / starts if starts else 0.0)
        return Start(effort.seed, number, self._split, self.bests[known], tuple(trails), spent)

    def _collect(self, pool: Workers, *, in_order: bool) -> None:
        self._early.update(pool.collect())
        self._record(in_order=in_order)

    def _record(self, *, in_order: bool) -> None:
        for number in sorted(self._early):
            if in_order and number != len(self.bests) - 1:
                return
            (found, evaluations, trail), best = self._early.pop(number), self.bests[-1]
            self.evaluations += evaluations
            if found is None or found.rank >= best.rank:
                found = best
            elif found.rank < (0.99 * best.shortfall, (1 - LEAST_GAIN) * best.cost):
                self._last_gain = len(self.bests)
            self.bests.append(found)
            self._trails.append(trail)
