"""Where sweeps run: in this process, which need not wait for any other to start, and in workers."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cache

from legacy_ports.common.clock import Clock
from legacy_ports.common.workers import Pool, common, is_called_off
from legacy_ports.design.resilience.sweeps import Sweep, Sweeper, Swept
from legacy_ports.design.search.workers import POLL_SECONDS
from legacy_ports.sizing.problem import SizingProblem

OWN_SECONDS, WORKER_SECONDS = 0.1, 1.0  # of a sweep; this process must also serve the workers


class SweepPool(ExitStack):
    """Use it in a `with` block. Its methods raise WorkerLost if a worker has ended unbidden."""

    def __init__(self, problem: SizingProblem, jobs: int) -> None:
        super().__init__()
        self._jobs = jobs
        self._sweeper = self.enter_context(Sweeper(problem))
        self._pool = self.enter_context(Pool[list[Swept]](jobs - 1, problem))

    def wave(self, sweeps: Sequence[Sweep], clock: Clock) -> list[Swept]:
        """The results of these sweeps in their order, whoever ran them, unless the clock ends."""
        each = -(-len(sweeps) // self._jobs)
        for first in range(each, len(sweeps), each):
            self._pool.submit(_sweep_in_worker, sweeps[first : first + each], clock.deadline)
        return [self._sweeper.sweep(sweep, clock) for sweep in sweeps[:each]] + self._wait(clock)

    def turn(self, next_sweep: Callable[[float], Sweep], clock: Clock) -> list[Swept]:
        """Keep all the workers busy; return a short sweep's result, and any that they have."""
        while self._pool.idle:
            self._pool.submit(_sweep_in_worker, [next_sweep(WORKER_SECONDS)], clock.deadline)
        return [self._sweeper.sweep(next_sweep(OWN_SECONDS), clock), *self._wait(Clock(0))]

    def call_off(self, grace: Clock) -> list[Swept]:
        """What the workers hand in before `grace` ends."""
        self._pool.call_off()
        return self._wait(grace)

    def _wait(self, clock: Clock) -> list[Swept]:
        ended = self._pool.results(0)
        while self._pool.busy and clock.allows_more():
            ended |= self._pool.results(POLL_SECONDS)
        return [swept for number in sorted(ended) for swept in ended[number]]


def _sweep_in_worker(sweeps: Sequence[Sweep], deadline: float) -> list[Swept]:
    return [_sweeper().sweep(sweep, Clock.until(deadline, is_called_off)) for sweep in sweeps]


@cache
def _sweeper() -> Sweeper:
    return Sweeper(common())
