"""A master plan: from the requirements to the result."""

import math
import time
from collections.abc import Callable

from cardio.epanet.inpfile import InpFile
from legacy_ports.common.clock import Clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.signals import on_interrupt
from legacy_ports.design import timing
from legacy_ports.design.diagnosis import refuse_chezy_manning, why_no_design
from legacy_ports.design.result import DesignResult
from legacy_ports.design.search.multistart import Progress
from legacy_ports.design.stages.cost import Searches
from legacy_ports.design.stages.monitor import Monitor
from legacy_ports.design.stages.passes import Passes
from legacy_ports.design.stages.plan import Priced
from legacy_ports.design.stages.programme import Programme
from legacy_ports.design.stages.summary import staged_result
from legacy_ports.sizing.audit import audit_layout
from legacy_ports.sizing.requirements import Requirements

SMALL_NETWORK_SECONDS, DEFAULT_SECONDS = 30.0, 170.0
SMALL_NETWORK_STARTS = 4  # of each search, which leaves time for many rounds
CLOSING = 2.0  # times as long as it took to state the stages: kept back, to audit them


def design_in_stages(
    network: InpFile,
    asked: Requirements,
    time_limit: float | None,
    *,
    starts: int | None,
    seed: int,
    jobs: int,
    progress: Callable[[Progress], object] | None,
) -> DesignResult:
    began = time.monotonic()
    programme = Programme(network, asked)
    refuse_chezy_manning(programme.site(0, ()))
    is_small = (
        programme.site(programme.last, ()).sized.size <= timing.SMALL_NETWORK
        and not asked.has_plant
    )
    if time_limit is None and starts is None:
        time_limit = SMALL_NETWORK_SECONDS if is_small else DEFAULT_SECONDS
    closing = CLOSING * (time.monotonic() - began)
    end = began + (math.inf if time_limit is None else time_limit) - closing

    def tick() -> None:
        if progress is None:
            return
        worth = monitor.best.rank.worth if monitor.best else None
        if time_limit is None:
            progress(Progress(monitor.rounds, starts or 0, "starts", worth))
        else:
            progress(Progress(time.monotonic() - began, time_limit, "s", worth))

    def interrupt() -> None:
        searches.stopped = "interrupted"

    searches = Searches(
        starts=starts or (SMALL_NETWORK_STARTS if is_small and programme.last else None),
        seed=seed,
        jobs=1 if is_small and not programme.site(0, ()).has_span else jobs,
        tick=tick,
    )
    monitor = Monitor(Passes(programme, searches), most_rounds=starts)
    with on_interrupt(interrupt):
        monitor.run(Clock.until(end, searches.is_stopped))
    if monitor.best is None:
        raise NoSolution(_why_no_plan(monitor.passes))
    if any(monitor.best.rank.overspent):
        raise NoSolution(_why_overspent(monitor, monitor.best))
    return staged_result(monitor, monitor.best)


def _why_no_plan(passes: Passes) -> str:
    if passes.failure is None:
        return "no plan was found whose every stage passes the audit"
    number, problem, found = passes.failure
    stage, present = passes.programme.stages[number], passes.programme.presents[number]
    why = why_no_design(present, found, audit_layout(problem, found.best.layout))
    return f"for the stage of year {stage.year:g}, with a growth of {stage.growth:g}, {why}"


def _why_overspent(monitor: Monitor, closest: Priced) -> str:
    stages, searches = monitor.passes.programme.stages, monitor.passes.searches
    number = next(at for at, excess in enumerate(closest.rank.overspent) if excess)
    has_earlier = any(stage.budget is not None for stage in stages[:number])
    return (
        f"no plan was found that keeps the budget of {stages[number].budget:,.2f} for the stage of "
        f"year {stages[number].year:g}. The least sum found for it is {closest.costs[number]:,.2f}"
        + ", within the earlier budgets" * has_earlier
        + "; every plan that might need less was tried" * monitor.is_proven
        + "; the search was cut short" * bool(searches.stopped)
    )
