"""Where attempts run: in this process, or in several."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from legacy_ports.common.clock import Clock
from legacy_ports.common.workers import Pool, common, is_called_off
from legacy_ports.design.plant import anneal
from legacy_ports.design.search import attempt as pipes
from legacy_ports.design.search.candidate import Attempted, Start
from legacy_ports.sizing.problem import SizingProblem

POLL_SECONDS = 0.05


def attempt(problem: SizingProblem, start: Start, clock: Clock) -> Attempted:
    method = anneal.attempt if problem.choices else pipes.attempt
    return method(problem, start, clock)


class Workers(Protocol):
    def submit(self, start: Start) -> None: ...

    def collect(self) -> dict[int, Attempted]:
        """Starts that have ended, by number; this may wait for a moment."""

    def call_off(self) -> None:
        """Have the running attempts hand in what they have."""


@contextmanager
def workers(problem: SizingProblem, jobs: int, clock: Clock) -> Iterator[Workers]:
    if jobs == 1:
        yield _Here(problem, clock)
        return
    with Pool[Attempted](jobs, problem) as pool:
        yield _Processes(pool, clock.deadline)


class _Here:
    def __init__(self, problem: SizingProblem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._waiting: list[Start] = []

    def submit(self, start: Start) -> None:
        self._waiting.append(start)

    def collect(self) -> dict[int, Attempted]:
        starts, self._waiting = self._waiting, []
        return {start.number: attempt(self._problem, start, self._clock) for start in starts}

    def call_off(self) -> None:
        """The clock itself tells an attempt in this process."""


class _Processes:
    def __init__(self, pool: Pool[Attempted], deadline: float) -> None:
        self._pool, self._deadline = pool, deadline

    def submit(self, start: Start) -> None:
        self._pool.submit(_attempt_in_worker, start, self._deadline)

    def collect(self) -> dict[int, Attempted]:
        return self._pool.results(POLL_SECONDS)

    def call_off(self) -> None:
        self._pool.call_off()


def _attempt_in_worker(start: Start, deadline: float) -> Attempted:
    return attempt(common(), start, Clock.until(deadline, is_called_off))
