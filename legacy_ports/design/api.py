"""Least-cost sizes for the pipes of an EPANET network: arguments in, result out."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cardio.errors import InputError
from cardio.files import FilePath
from cardio.sizing import PipeSize
from cardio.tables import TableSource
from legacy_ports.common.clock import Clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.workers import may_have_workers
from legacy_ports.design import timing
from legacy_ports.design.bounds.gravity import obstacle, prove_bound
from legacy_ports.design.diagnosis import refuse_chezy_manning, why_no_design
from legacy_ports.design.plant.anneal import first_candidate
from legacy_ports.design.resilience.front import Sought, seek
from legacy_ports.design.resilience.goal import Goal, Point
from legacy_ports.design.result import DesignResult
from legacy_ports.design.search.candidate import Candidate, whole_candidate
from legacy_ports.design.search.multistart import Effort, Found, Progress, search
from legacy_ports.design.search.rules import first_designs, present_design
from legacy_ports.design.stages.api import design_in_stages
from legacy_ports.design.summary import result_of
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.results import CostBound
from legacy_ports.sizing.audit import Audited, audit_layout
from legacy_ports.sizing.define import Present, pose, with_all_limits
from legacy_ports.sizing.inputs import NetworkSource, kinds_of, read_inputs, takes_study
from legacy_ports.sizing.layout import whole
from legacy_ports.sizing.plant.options import PRICED
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import NO_COSTS, Requirements

SMALL_NETWORK_SECONDS, DEFAULT_SECONDS = 8.0, 60.0
PLANT_TIME = 3  # times as long, where plant or controls are chosen too
CLOSING_SECONDS = 0.1  # kept back, with time to audit, for the attempts and then the run to end
SMALL_PROOF_SECONDS, PROOF_SECONDS = 58.0, 118.0  # for the search and the proof together
SEARCH_SHARE = 0.22  # of a time limit that must serve the proof too
DIAGNOSING_RUNS = 4  # audits' worth of time, to find why there is no design
RULES_SHARE = 0.5  # of the time, for designs by rule of thumb


@takes_study("design", kinds_of(Requirements))
def design(
    network: NetworkSource | None = None,
    costs: TableSource | Sequence[PipeSize] | None = None,
    *,
    study: FilePath | None = None,
    time_limit: float | None = None,
    starts: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    progress: Callable[[Progress], object] | None = None,
    min_resilience: float | None = None,
    points: int | None = None,
    point: Point | None = None,
    bound: bool = False,
    **requirements: Any,
) -> DesignResult:
    """Find a cheap design for an EPANET network, and have EPANET confirm it.

    A network that changes with time is judged at every hydraulic step of its duration.

    Parameters
    ----------
    network : path, InpFile or WNTR model
        An EPANET network. In its place, give the tables `nodes` and `links`.
    costs : table, or sequence of PipeSize
        The catalogue. Any table may be a path or a data frame.
    study : path, optional
        A TOML file that gives any argument that is not given here. Its outputs are not written.
    time_limit : float, optional
        Seconds for the whole run. Given neither this nor `starts`, the search chooses.
    starts : int, optional
        Stop after so many starts. Bounded by this alone, a run repeats exactly.
    seed : int, optional
        Of the random choices.
    jobs : int, optional
        Processes. With more than 1, a script must call this under ``if __name__ == "__main__"``.
    progress : callable, optional
        Is handed a `Progress` several times a second.
    min_resilience : float, optional
        The least network resilience (Prasad and Park, 2004) at the peak demand, from 0 to 1.
    points, point : optional
        Ask for a front of cost against resilience; `tradeoff` describes them.
    bound : bool, optional
        Also prove a cost that no design can undercut, where the flow is steady and by gravity.
    **requirements
        The limits and the cases: any field of `Requirements`, such as `min_pressure`.

    Returns
    -------
    DesignResult
        The cheapest design found that holds. Its `verdict` says how far that was checked.

    Raises
    ------
    InputError
        If the network, the catalogue or an argument is unsound.
    NoSolution
        If no design was found. It names the rule, the place and the hour.

    Examples
    --------
    >>> town, costs = "fixtures/design/town.inp", "fixtures/design/costs.csv"
    >>> result = design(town, costs, min_pressure=25, starts=1)
    >>> result.total_cost < result.present_cost, result.verdict.scope
    (True, 'over 0:00 to 24:00 (25 steps)')
    """
    began = time.monotonic()
    if min(jobs, 1 if starts is None else starts, seed + 1) < 1 or not (time_limit or 0) >= 0:
        raise InputError("jobs and starts must be at least 1, and seed and time_limit at least 0")
    network, options = read_inputs(
        network, kinds_of(Requirements), {"costs": costs, **requirements}
    )
    asked = _with_something_to_choose(options)
    goal = Goal(min_resilience, points, point, split := asked.split)
    jobs = jobs if may_have_workers() else 1
    _refuse_clashes(asked, goal, bound)
    if asked.stages:
        return design_in_stages(
            network, asked, time_limit, starts=starts, seed=seed, jobs=jobs, progress=progress
        )
    timing.refuse_too_short(time_limit, timing.seconds_for_emergencies(network, asked))
    problem, posed = pose(network, asked, sizing=len(asked.costs) > 0), time.monotonic()
    problem, present = with_all_limits(problem)
    refuse_chezy_manning(problem)
    timing.refuse_too_short(time_limit, one_pass := time.monotonic() - posed)
    open_ended = time_limit is None and starts is None
    if open_ended:
        small = problem.sized.size <= timing.SMALL_NETWORK
        time_limit = SMALL_NETWORK_SECONDS if small else DEFAULT_SECONDS
        time_limit *= PLANT_TIME if problem.choices else 1
        time_limit = goal.default_seconds(small=small) if goal.needs_search else time_limit
        time_limit = max(time_limit, timing.SEARCH_PASSES * one_pass)
    end = end_of_proof = began + (math.inf if time_limit is None else time_limit)
    if not goal.needs_search and (untouched := _without_work(present)):
        nothing, audited = untouched
        free = CostBound(0.0, 0.0, True, "nothing is cheaper than no work") if bound else None
        return result_of(present, Sought(goal, Found(nothing, (), "no work")), audited, free, seed)
    if bound and not obstacle(problem):
        end, end_of_proof = _shared_with_the_proof(began, time_limit, open_ended, problem)

    opening, trail = Clock.until(end).part(RULES_SHARE), None
    if problem.choices:
        first, audited, auditing, trail = first_candidate(problem, opening)
    else:
        first, audited, auditing = _first_candidate(present, opening)
    closing = CLOSING_SECONDS + 1.5 * auditing
    effort = Effort(
        began=began,
        deadline=end - 2 * closing,
        cutoff=end - closing,
        auditing=auditing,
        starts=starts,
        open_ended=open_ended,
        seed=seed,
        jobs=jobs,
    )
    sought = seek(problem, first, goal, effort, progress) if goal.needs_search else None
    found = (
        sought.found
        if sought
        else search(problem, first, effort, split=split, progress=progress, trail=trail)
    )

    proven = None
    if bound and not found.best.shortfall:
        clock = (
            Clock(0) if found.ending == "interrupted" else Clock.until(end_of_proof - 2 * closing)
        )
        proven, best = prove_bound(problem, found.best, clock, split=split, jobs=jobs)
        found = replace(found, best=best)
    if found.best is not first:
        audited = audit_layout(problem, found.best.layout)
    if audited.shortfall:
        left = began + timing.allowed_seconds(end - began) - time.monotonic()
        in_haste = bool(time_limit) and left < DIAGNOSING_RUNS * auditing
        raise NoSolution(why_no_design(present, found, audited, in_haste=in_haste))
    sought = replace(sought, found=found) if sought else Sought(goal, found)
    return result_of(present, sought, audited, proven, seed)


def _with_something_to_choose(options: dict[str, Any]) -> Requirements:
    """With no prices at all, the job is to schedule the pumps."""
    if any(options.get(name) for name in ("costs", *PRICED)):
        return Requirements(**options)
    if any(options.get(name) for name in ("steady", "hours", "split", "stages")):
        raise InputError(NO_COSTS)
    options["controls"] = True
    return Requirements(**options)


def _refuse_clashes(asked: Requirements, goal: Goal, bound: bool) -> None:
    if asked.stages and (bound or goal.needs_search):
        raise InputError("stages: cannot be had with a bound, or with resilience")
    if asked.has_plant and (bound or goal.needs_search):
        raise InputError("a bound and resilience are for pipes alone, without plant or controls")
    if bound and goal.needs_search:
        raise InputError("bound: is for the least cost alone, without regard to resilience")


def _shared_with_the_proof(
    began: float, time_limit: float | None, open_ended: bool, problem: SizingProblem
) -> tuple[float, float]:
    """When the search and the proof end."""
    small = problem.sized.size <= timing.SMALL_NETWORK
    in_all = SMALL_PROOF_SECONDS if small else PROOF_SECONDS
    if time_limit is None:
        return math.inf, began + in_all
    in_all = in_all if open_ended else time_limit
    usual = SMALL_NETWORK_SECONDS if small else DEFAULT_SECONDS
    return began + min(usual, SEARCH_SHARE * in_all), began + in_all


def _without_work(present: Present) -> tuple[Candidate, Audited] | None:
    """The pipes in the ground and no others, if they hold and nothing could be saved on energy."""
    problem = present.as_is.problem
    if not problem.asked.existing or problem.objective.energy_worth or present.as_is.shortfall:
        return None
    if problem.choices:
        return None
    kept = present_design(problem, present.as_is.run, problem.present)
    if problem.options.cost_of(kept) > 0:
        return None
    audited = audit_layout(problem, whole(problem, kept))
    return None if audited.shortfall else (whole_candidate(problem, kept, audited), audited)


def _first_candidate(present: Present, clock: Clock) -> tuple[Candidate, Audited, float]:
    """The best design by rule of thumb that passes the audit; and the seconds that one takes."""
    problem = present.as_is.problem
    today = present.as_is.run if problem.has_real_sizes else None
    with Simulator(problem) as simulator, np.errstate(all="ignore"):
        visits = sorted(
            first_designs(simulator, problem.present, today, clock), key=lambda v: v.rank
        )
    for visit in visits:
        began = time.monotonic()
        audited = audit_layout(problem, whole(problem, visit.design))
        if visit.shortfall or not audited.shortfall:
            break
    return whole_candidate(problem, visit.design, audited), audited, time.monotonic() - began
