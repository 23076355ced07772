"""Ctrl-C, and the signals by which a scheduler or a closing terminal asks the same."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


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


def on_interrupt(handler: Callable[[], object]) -> AbstractContextManager[None]:
    """Call this on a request to stop, in place of ending the program."""
    return handling(STOP_SIGNALS, lambda *_: handler())
