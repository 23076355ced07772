"""Ctrl-C, and the signals by which a scheduler or a closing terminal asks the same.

A request to stop ends a command at once, until the command has a result to lose. From then on it
ends only the search, and the result is audited, written and printed as usual.
"""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from time import monotonic

STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]
PATIENCE_SECONDS = 10.0  # so long after the first request, a third ends the command after all


@dataclass
class Requests:
    """The requests to stop that one command has had."""

    keeps_results: bool = False
    has_result: bool = False
    cut_short: bool = False  # whether `stop_requested` has ended a search
    times: list[float] = field(default_factory=list)
    handled: int = 0  # how many of them a handler of `on_interrupt` has heard

    def hear(self, *_: object) -> None:
        self.times.append(monotonic())
        insists = len(self.times) > 2 and self.times[-1] - self.times[0] >= PATIENCE_SECONDS
        if insists or not (self.keeps_results and self.has_result):
            raise KeyboardInterrupt


_commands: list[Requests] = []  # the last is the one that runs


@contextmanager
def one_command(*, keeps_results: bool) -> Iterator[None]:
    """Without `keeps_results`, as in a batch, a request ends the command even within a search."""
    _commands.append(requests := Requests(keeps_results))
    try:
        with handling(STOP_SIGNALS, requests.hear):
            yield
    finally:
        _commands.pop()


def keep_result() -> None:
    """There is a result in hand: from now on, the command's searches heed `stop_requested`."""
    if _commands:
        _commands[-1].has_result = True


def stop_requested() -> bool:
    """Whether a search should hand in what it has. It never should outside a command."""
    if not (_commands and _commands[-1].times):
        return False
    _commands[-1].cut_short = True
    return True


def was_cut_short() -> bool:
    return bool(_commands) and _commands[-1].cut_short


@contextmanager
def on_interrupt(handler: Callable[[], object]) -> Iterator[None]:
    """For a search that hands in its best even to a script: call this on a request to stop.

    A request that came between two searches of a command is for the second.
    """
    requests = _commands[-1] if _commands else Requests(keeps_results=True)
    requests.has_result = True

    def pass_on() -> None:
        if requests.handled < len(requests.times):
            requests.handled = len(requests.times)
            handler()

    def hear(*_: object) -> None:
        requests.hear()
        pass_on()

    with handling(STOP_SIGNALS, hear):
        pass_on()
        yield


@contextmanager
def handling(numbers: Iterable[int], handler: Callable[..., object] | int) -> Iterator[None]:
    """Handle these signals in this way for the length of the block, as only the main thread can.

    One that is ignored, as under nohup, is left alone. So is one whose handler was set from C,
    which could not be put back.
    """
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                if signal.getsignal(number) not in (None, signal.SIG_IGN):
                    restore.callback(signal.signal, number, signal.signal(number, handler))
        yield
