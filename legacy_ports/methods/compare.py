"""Every method that applies, and `design`, on one task, each judged by EPANET in the same way.

The methods run one after another in a worker process, so that each has one core and any can be
stopped when its time is up.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from importlib import import_module
from typing import Any, Literal, NamedTuple

from cardio.errors import InputError
from legacy_ports.common.clock import Clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.signals import keep_result, stop_requested
from legacy_ports.common.workers import Pool
from legacy_ports.design import design
from legacy_ports.hydraulics import Audit
from legacy_ports.methods.kinney import by_kinney
from legacy_ports.methods.lpg import by_lpg
from legacy_ports.methods.ncost import by_ncost
from legacy_ports.methods.obstacles import why_not
from legacy_ports.methods.task import REQUIREMENTS, SizingTask
from legacy_ports.methods.wood import by_wood

DEFAULT_SECONDS = 60.0
SEARCH_SHARE = 0.7  # of a method's time, for a search that can stop itself with a design in hand
GRACE_SECONDS = 2.0
POLL_SECONDS = 0.05  # between looks at Ctrl-C
_SLOW_TO_LOAD = ("highspy", "scipy.sparse.linalg", "legacy_ports.wood.local_search")

Status = Literal[
    "feasible", "not feasible", "no design", "out of time", "interrupted", "does not apply"
]


class Contender(NamedTuple):
    """A command with its options, the year of its method, and whether it may split a pipe."""

    command: str
    year: int | None
    splits: bool


CONTENDERS = (
    Contender("ncost", 1969, splits=False),
    Contender("wood", 1973, splits=False),
    Contender("wood --corrected", None, splits=False),
    Contender("kinney", 1975, splits=True),
    Contender("lpg --method 1977", 1977, splits=True),
    Contender("lpg", None, splits=True),
    Contender("design --steady", None, splits=False),
)


class Allowance(NamedTuple):
    """Seconds for each method, and the starts and seed of the two searches that take them."""

    time_limit: float | None = None
    starts: int | None = None
    seed: int = 0

    @property
    def seconds(self) -> float:
        return self.time_limit or DEFAULT_SECONDS


class Showing(NamedTuple):
    """How one contender did. `reason` says why, unless its design is feasible."""

    contender: Contender
    status: Status
    reason: str | None = None
    cost: float | None = None
    audit: Audit | None = None
    seconds: float | None = None
    warnings: tuple[str, ...] = ()


def compare(
    task: SizingTask, allowance: Allowance, progress: Callable[[Contender], object]
) -> Iterator[Showing]:
    """A showing for each of `CONTENDERS`, which `progress` is told of as it begins."""
    with ExitStack() as stack:
        pool: Pool[Any] | None = None
        for contender in CONTENDERS:
            if reason := why_not(task, contender.command.split()[0]):
                yield Showing(contender, "does not apply", reason)
                continue
            if stop_requested():
                yield Showing(contender, "interrupted", "not run")
                continue
            progress(contender)
            if pool is None:
                pool = stack.enter_context(Pool[Any](1))
                pool.submit(_load_libraries)
                pool.results()
            pool.submit(showing_of, contender, task, allowance)
            clock = Clock(allowance.seconds + GRACE_SECONDS, stop_requested)
            while not (ended := pool.collect(POLL_SECONDS)) and clock.allows_more():
                pass
            match list(ended.values()):
                case [Showing() as showing]:
                    keep_result()
                    yield showing
                case [lost]:
                    yield Showing(contender, "no design", str(lost))
                case _ if stop_requested():
                    yield Showing(contender, "interrupted", "stopped without a design")
                case _:
                    stack.close()
                    pool = None
                    reason = f"stopped without a design, at the limit of {allowance.seconds:g} s"
                    yield Showing(contender, "out of time", reason)


def showing_of(contender: Contender, task: SizingTask, allowance: Allowance) -> Showing:
    """Run one contender in this process."""
    began = time.monotonic()
    try:
        cost, audit, warnings = _run(contender.command, task, allowance)
    except (NoSolution, InputError) as error:
        return Showing(contender, "no design", str(error), seconds=time.monotonic() - began)
    except Exception as error:  # even a fault of ours must not cost the user the other rows
        return Showing(contender, "no design", f"internal error: {error!r}")
    own = tuple(warning for warning in warnings if warning not in task.warnings)
    status: Status = "feasible" if audit.feasible else "not feasible"
    return Showing(contender, status, audit.failure(), cost, audit, time.monotonic() - began, own)


def _load_libraries() -> None:
    """So that the first method to need them is not timed for it."""
    for name in _SLOW_TO_LOAD:
        import_module(name)


def _run(
    command: str, task: SizingTask, allowance: Allowance
) -> tuple[float, Audit, tuple[str, ...]]:
    seconds = SEARCH_SHARE * allowance.seconds
    match command.split():
        case ["ncost"]:
            found = by_ncost(task)
        case ["wood", *options]:
            found = by_wood(task, corrected=bool(options))
        case ["kinney"]:
            found = by_kinney(task)
        case ["lpg", "--method", _]:
            found = by_lpg(task, method="1977", time_limit=seconds)
        case ["lpg"]:
            found = by_lpg(task, starts=allowance.starts, seed=allowance.seed, time_limit=seconds)
        case _:
            return _by_design(task, allowance)
    return found.total_cost, found.audit, found.warnings


def _by_design(task: SizingTask, allowance: Allowance) -> tuple[float, Audit, tuple[str, ...]]:
    """With the same products, pipes, limits and instant as the others."""
    asked = task.problem.asked
    chooses_its_time = allowance.time_limit is None and allowance.starts is None
    result = design(
        task.file,
        **{name: getattr(asked, name) for name in REQUIREMENTS},
        steady=True,
        criteria=asked.criteria,
        time_limit=None if chooses_its_time else SEARCH_SHARE * allowance.seconds,
        starts=allowance.starts,
        seed=allowance.seed,
    )
    return result.total_cost, result.audit, result.warnings
