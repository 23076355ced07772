"""A search on the window of a long run, whose gains are confirmed on the whole from time to time.

Where the whole run fails, the window is corrected and the search goes on from that design.
"""

from collections.abc import Callable, Iterable, Iterator

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.trials.simulator import Simulator, Trial
from legacy_ports.design.trials.window import Window

Search = Callable[[Simulator, Indices], Iterable[Trial]]
Rank = tuple[float, float]

FIRST_INTERVAL = 0.5  # whole runs' worth of searching before a confirmation
NEAR_MISSES = 3  # in a row, after which the window is too short


def confirmed(
    window: Window, search: Search, onward: Search, design: Indices, record: Rank, clock: Clock
) -> Iterator[Trial]:
    """Ever better trials of the whole run. `onward` takes over from `search` after a failure."""
    if window.is_blind:
        for mended in search(window.whole, design):
            yield mended
            if not mended.shortfall:
                break
        else:
            return
        window.centre_on(mended)
        search, design, record = onward, mended.design, min(record, mended.rank)
    failures = 0
    while not window.is_whole:
        failure = None
        for brief in _milestones(window, search(window.quick, design), record):
            if (trial := window.whole.trial(brief.design)) is None:
                return
            if trial.rank < record:
                record, failures = trial.rank, 0
                yield trial
            if trial.shortfall and not brief.shortfall:
                failure = trial
                break
        if failure is None or clock.expired():
            return
        search, design, failures = onward, failure.design, failures + 1
        if failures % NEAR_MISSES:
            window.learn_from(failure)
        else:
            window.lengthen()
    yield from search(window.whole, design)


def _milestones(window: Window, trials: Iterable[Trial], record: Rank) -> Iterator[Trial]:
    """Of those that beat the record: the first that holds if none has yet, then one at ever longer
    intervals, and the last."""
    waiting, last_check, interval = None, window.whole.runs, FIRST_INTERVAL * window.saving
    is_urgent = record[0] > 0
    for trial in trials:
        waiting = trial if trial.rank < record else waiting
        is_due = is_urgent or window.whole.runs - last_check >= interval
        if waiting and is_due and not waiting.shortfall:
            yield waiting
            waiting, last_check, interval, is_urgent = None, window.whole.runs, 2 * interval, False
    if waiting:
        yield waiting
