"""The one pool of worker processes. They never outlive it, and the loss of one hangs nothing."""

import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from cardio.errors import InputError
from legacy_ports.common.signals import handling

Item = TypeVar("Item")
Result = TypeVar("Result")

# Files in the folder that a pool shares with its workers. A lock could die with a worker.
_COMMON, _STOP, _STARTED = "common", "stop", "started"
_PYTHON_ERROR = 1  # the exit status of a process that ends in an exception

_folder: Path | None = None  # in a worker, that of its pool


class WorkerLost(ChildProcessError):
    """A worker ended in the middle of its task."""

    def __str__(self) -> str:
        return "a worker was stopped from outside, perhaps for want of memory"


def unless_lost(outcome: Result | WorkerLost) -> Result:
    if isinstance(outcome, WorkerLost):
        raise outcome
    return outcome


def cores() -> int:
    """How many processors this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def may_have_workers() -> bool:
    """A worker, of ours or of a `multiprocessing.Pool`, has none of its own."""
    return _folder is None and not multiprocessing.current_process().daemon


def common() -> Any:
    """In a worker, what its pool was given for all tasks."""
    return _unpickled(_folder)


def is_called_off() -> bool:
    """In a worker, whether its task should hand in what it has."""
    return _folder is not None and (_folder / _STOP).exists()


class Pool(ExitStack, Generic[Result]):
    """Workers that take one task at a time. Leaving the `with` block stops them at once.

    Each has an executor of its own, so that a lost worker costs its own task and no other.
    """

    def __init__(self, count: int, common: object = None) -> None:
        super().__init__()
        self._folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="pipedeck-")))
        (self._folder / _COMMON).write_bytes(pickle.dumps(common))
        self._idle = [self._worker() for _ in range(count)]
        self._busy: dict[Future[Path], tuple[int, _Worker]] = {}
        self._ended: SimpleQueue[Future[Path]] = SimpleQueue()
        self._submitted = 0

    @property
    def idle(self) -> int:
        return len(self._idle)

    @property
    def busy(self) -> int:
        return len(self._busy)

    def submit(self, work: Callable[..., Result], *arguments: object) -> None:
        """Give an idle worker a task. Tasks are numbered from 0, in this order."""
        worker = self._idle.pop()
        if worker.is_lost:
            worker = self._worker()
        future = worker.begin(work, *arguments)
        self._busy[future] = self._submitted, worker
        future.add_done_callback(self._ended.put)
        self._submitted += 1

    def collect(self, seconds: float | None = None) -> dict[int, Result | WorkerLost]:
        """By number, the tasks that have ended, after waiting so long at most for the first."""
        ended: dict[int, Result | WorkerLost] = {}
        for future in self._done(seconds):
            number, worker = self._busy.pop(future)
            try:
                ended[number] = _taken_from(future.result())
            except BrokenProcessPool:
                self._refuse_unguarded_script(worker)
                ended[number], worker = WorkerLost(), self._worker()
            self._idle.append(worker)
        return ended

    def results(self, seconds: float | None = None) -> dict[int, Result]:
        """As `collect`, but WorkerLost is raised."""
        return {number: unless_lost(outcome) for number, outcome in self.collect(seconds).items()}

    def call_off(self) -> None:
        (self._folder / _STOP).touch()

    def _done(self, seconds: float | None) -> Iterator[Future[Path]]:
        """Ctrl-C can break the locks of `concurrent.futures.wait`, but not a SimpleQueue."""
        with suppress(Empty):
            yield self._ended.get(bool(self._busy), seconds and max(seconds, 0.0))
            while True:
                yield self._ended.get_nowait()

    def _worker(self) -> "_Worker":
        worker = _Worker(self._folder)
        self.callback(worker.stop)
        return worker

    def _refuse_unguarded_script(self, worker: "_Worker") -> None:
        if worker.stop() == _PYTHON_ERROR and not (self._folder / _STARTED).exists():
            raise InputError(
                "a worker could not start, for each one imports the calling script again: put the "
                'script\'s work under `if __name__ == "__main__":`, or give jobs=1'
            )


@contextmanager
def parallel_map(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Iterator[Iterator[Result | WorkerLost]]:
    """The results of `work` on each item, in order, as they come."""
    count = min(workers, len(items))
    if count <= 1 or not may_have_workers():
        yield map(work, items)
        return
    with Pool[Result](count, work) as pool:
        yield _in_order(pool, items)


def _in_order(pool: Pool[Result], items: Sequence[object]) -> Iterator[Result | WorkerLost]:
    ended: dict[int, Result | WorkerLost] = {}
    submitted = 0
    for number in range(len(items)):
        while number not in ended:
            for item in items[submitted : submitted + pool.idle]:
                pool.submit(_common_work, item)
                submitted += 1
            ended |= pool.collect()
        yield ended.pop(number)


def _common_work(item: object) -> Any:
    return common()(item)


class _Worker(SpawnContext):
    """One process and its executor. It is the executor's context, and so knows the process."""

    def __init__(self, folder: Path) -> None:
        self._process: SpawnProcess | None = None
        self._executor = ProcessPoolExecutor(1, self, _start, (folder,))

    def Process(self, *arguments: Any, **keywords: Any) -> SpawnProcess:  # type: ignore[override]
        self._process = SpawnProcess(*arguments, **keywords)
        return self._process

    @property
    def is_lost(self) -> bool:
        return self._process is not None and not self._process.is_alive()

    def begin(self, work: Callable[..., Result], *arguments: object) -> Future[Path]:
        newborn = [] if self._process else [signal.SIGINT]  # it is born deaf to Ctrl-C
        try:
            with handling(newborn, signal.SIG_IGN):
                return self._executor.submit(_left_in_file, work, *arguments)
        except BrokenProcessPool as error:
            lost: Future[Path] = Future()
            lost.set_exception(error)
            return lost

    def stop(self) -> int | None:
        """Return the exit status of the process, if there was one."""
        if self._process and self._process.pid:
            self._process.kill()
        self._executor.shutdown(cancel_futures=True)
        return self._process.exitcode if self._process else None


def _left_in_file(work: Callable[..., object], *arguments: object) -> Path:
    """An executor waits for ever for the rest of a long result whose sender was killed."""
    result = pickle.dumps(work(*arguments))
    path = Path(tempfile.gettempdir(), f"result-{os.getpid()}")
    path.write_bytes(result)
    return path


def _taken_from(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


def _start(folder: Path) -> None:
    global _folder
    _folder = folder
    tempfile.tempdir = str(folder)  # so that a worker that is stopped leaves nothing behind
    (folder / _STARTED).touch()
    if hasattr(os, "setpgid"):  # a signal to the parent's group is for the parent to answer
        os.setpgid(0, 0)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@cache
def _unpickled(folder: Path) -> Any:
    return pickle.loads((folder / _COMMON).read_bytes())
