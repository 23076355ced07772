"""Sharing the effort: first the cheapest design, and then sweeps along the front."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from legacy_ports.common.clock import Clock
from legacy_ports.common.signals import on_interrupt
from legacy_ports.common.workers import WorkerLost
from legacy_ports.design.resilience.archive import Archive, Entry, by_importance
from legacy_ports.design.resilience.goal import Goal
from legacy_ports.design.resilience.sweeps import Sweep, Swept
from legacy_ports.design.resilience.walk import Band
from legacy_ports.design.resilience.workers import SweepPool
from legacy_ports.design.search.candidate import Candidate
from legacy_ports.design.search.multistart import (
    Effort,
    Ending,
    Found,
    Progress,
    search,
)
from legacy_ports.sizing.problem import SizingProblem

WAVE = 4  # sweeps that know nothing of each other, when their number is set
GRACE_SECONDS = 0.2  # how long sweeps that have been called off are waited for, besides audits
WORTH_PROCESSES = 6.0  # seconds: a shorter search for the cheapest design starts no others
FRUITLESS_WALKS = 500  # in a row, and twice those before: they end a search that was left open
SMALLEST_ARCHIVE = 1200  # entries that are kept, however few are wanted
AUDIT_ALLOWANCE = 1.5  # times the first audit's seconds, kept back for each point
AUDITS_SHARE = 0.6  # of the time that is left, at most

Show = Callable[[Progress], object] | None


class Explored(NamedTuple):
    entries: list[Entry]
    ending: Ending
    evaluations: int = 0
    walks: int = 0


def cheapest(
    problem: SizingProblem, first: Candidate, effort: Effort, share: float, progress: Show
) -> Found:
    """The ordinary search, for this share of the time that is left."""
    spared = (1 - share) * max(effort.deadline - time.monotonic(), 0.0)
    spared = spared if share < 1 and math.isfinite(spared) else 0.0
    part = replace(effort, deadline=effort.deadline - spared)
    if part.deadline - time.monotonic() < WORTH_PROCESSES:
        part = replace(part, jobs=1)

    def show(news: Progress) -> None:
        if progress:
            progress(news._replace(total=2 * news.total) if effort.starts else news)

    return search(problem, first, part, split=False, progress=show)


def explore(
    problem: SizingProblem, origin: Entry, goal: Goal, effort: Effort, progress: Show
) -> Explored:
    """The front, from a design that holds. Ctrl-C ends the search, and not the program."""
    exploration = _Exploration(origin, goal, effort, progress)
    if time.monotonic() >= effort.deadline:
        return Explored([origin], "time")
    with on_interrupt(exploration.interrupt), SweepPool(problem, exploration.jobs) as pool:
        try:
            ending = exploration.run(pool)
        except WorkerLost:
            ending = "process lost"
    return Explored(exploration.archive.entries, ending, exploration.evaluations, exploration.walks)


class _Exploration:
    def __init__(self, origin: Entry, goal: Goal, effort: Effort, progress: Show) -> None:
        self.archive, self.evaluations = Archive([origin]), 0
        self.jobs = min(effort.jobs, effort.starts, WAVE) if effort.starts else effort.jobs
        self._effort, self._progress, self._points = effort, progress, goal.points or 1
        least = -math.inf if goal.min_resilience is None else goal.min_resilience
        self._band = Band(least, upward=goal.points is not None)
        self._most_for_audits = AUDITS_SHARE * (effort.deadline - time.monotonic())
        self.walks = self._given = self._swept = self._last_gain = 0
        self._interrupted, self._shown = False, -math.inf

    def interrupt(self) -> None:
        self._interrupted = True

    def run(self, pool: SweepPool) -> Ending:
        effort = self._effort
        while (ending := self._ending()) is None:
            clock = Clock(self._left(), self._tick)
            if effort.starts:
                count = min(max(self._swept, 1), WAVE, effort.starts - self._swept)
                self._record(pool.wave([self._next_sweep(None) for _ in range(count)], clock))
            else:
                self._record(pool.turn(self._next_sweep, clock))
        grace = min(GRACE_SECONDS + 3 * effort.auditing, effort.cutoff - time.monotonic())
        self._record(pool.call_off(Clock(grace)))
        return ending

    def _next_sweep(self, seconds: float | None) -> Sweep:
        self._given += 1
        known, is_first = list(self.archive.entries), not self._swept
        return Sweep(self._effort.seed, self._given, self._band, known, seconds, is_first)

    def _record(self, results: list[Swept]) -> None:
        for entries, evaluations, walks in results:
            self._swept += 1
            self.evaluations += evaluations
            self.walks += walks
            kept = [entry for entry in entries if self.archive.offer(entry)]
            if any(map(self._is_wanted, kept)):
                self._last_gain = self.walks
        self._thin()

    def _answer(self) -> Entry | None:
        """The cheapest entry that is resilient enough."""
        entries, place = (
            self.archive.entries,
            self.archive.resiliences.searchsorted(self._band.least),
        )
        return entries[place] if place < len(entries) else None

    def _is_wanted(self, entry: Entry) -> bool:
        if (answer := self._answer()) is None:
            return entry is self.archive.entries[-1]
        return entry.cost >= answer.cost if self._band.upward else entry is answer

    def _thin(self) -> None:
        most = max(SMALLEST_ARCHIVE, 2 * self._points)
        if len(self.archive.entries) > 1.2 * most:
            kept = by_importance(self.archive.entries)[:most]
            self.archive = Archive(filter(None, [*kept, self._answer()]))

    def _left(self) -> float:
        """The seconds for sweeps, once the audits are allowed for."""
        audits = min(self._points, max(2 * len(self.archive.entries), 100))
        kept_back = min(AUDIT_ALLOWANCE * audits * self._effort.auditing, self._most_for_audits)
        return self._effort.deadline - kept_back - time.monotonic()

    def _ending(self) -> Ending | None:
        if self._tick():
            return "interrupted"
        if self._left() <= 0:
            return "time"
        if self._swept == self._effort.starts:
            return "starts"
        patience = max(FRUITLESS_WALKS, 2 * self._last_gain)
        is_spent = self._effort.open_ended and self.walks - self._last_gain >= patience
        return "no progress" if is_spent else None

    def _tick(self) -> bool:
        """Show the progress, and say whether the user has interrupted."""
        effort, now = self._effort, time.monotonic()
        if self._progress and now - self._shown > 0.1:
            self._shown, answer = now, self._answer()
            cost = answer.cost if answer else None
            if starts := effort.starts:
                self._progress(Progress(starts + self._swept, 2 * starts, "starts", cost))
            else:
                self._progress(
                    Progress(now - effort.began, effort.cutoff - effort.began, "s", cost)
                )
        return self._interrupted
