"""Least-cost sizes for the pipes of an EPANET network: arguments in, result out."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.sizing import FireFlow, PipeRule, PipeSize, PressureLimit
from legacy_ports.common.clock import Clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.workers import may_have_workers
from legacy_ports.design.bounding import bounded, obstacle
from legacy_ports.design.define import Definition, define
from legacy_ports.design.evaluate.audit import Audited, audit_layout, whole
from legacy_ports.design.evaluate.simulator import Simulator
from legacy_ports.design.findings.diagnosis import why_no_design
from legacy_ports.design.findings.summary import summarised
from legacy_ports.design.problem.cases import SECONDS_PER_HOUR
from legacy_ports.design.problem.requirements import Requirements
from legacy_ports.design.problem.sizing import SizingProblem
from legacy_ports.design.resilience.front import seek
from legacy_ports.design.resilience.wish import Point, Wish
from legacy_ports.design.result import DesignResult
from legacy_ports.design.search.candidate import Candidate, whole_candidate
from legacy_ports.design.search.multistart import Effort, Progress, search
from legacy_ports.design.search.rules import first_designs

SMALL_NETWORK = 40  # sized pipes
SMALL_NETWORK_SECONDS, DEFAULT_SECONDS = 8.0, 40.0
CLOSING_SECONDS = 0.1  # kept back, with time to audit, for the attempts and then the run to end
SMALL_PROOF_SECONDS, PROOF_SECONDS = 58.0, 118.0  # for the search and the proof together
SEARCH_SHARE = 0.22  # of a time limit that must serve the proof too
RULES_SHARE = 0.2  # of the time, for designs by rule of thumb beyond the first
WEEK = 168  # hours


def design(
    network: InpFile,
    costs: Sequence[PipeSize],
    *,
    min_pressure: float | str | None = None,
    demand_nodes_only: bool = False,
    pressures: Sequence[PressureLimit] = (),
    max_velocity: float | str | None = None,
    pipes: Sequence[str] | None = None,
    hours: Sequence[float] = (),
    fire_flows: Sequence[FireFlow] = (),
    split: bool = False,
    time_limit: float | None = None,
    starts: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    progress: Callable[[Progress], object] | None = None,
    duration: float | None = None,
    steady: bool = False,
    existing: bool = False,
    growth: float = 1.0,
    pipe_rules: Sequence[PipeRule] = (),
    min_velocity: float | str | None = None,
    max_gradient: float | None = None,
    fire_everywhere: float | None = None,
    fire_pressure: float | str | None = None,
    outages: bool = False,
    outage_pressure: float | str | None = None,
    energy_price: float | None = None,
    years: float | None = None,
    interest: float | None = None,
    min_resilience: float | None = None,
    points: int | None = None,
    point: Point | None = None,
    bound: bool = False,
) -> DesignResult:
    """Find a cheap design for an EPANET network, and have EPANET confirm it.

    A network that changes with time is judged at every hydraulic step of its duration. A pressure
    or a velocity is a number in the network's unit of length, or text such as "40psi" or "2m/s".

    Parameters
    ----------
    network : InpFile
        The network, from `cardio.epanet.read_inp_file`.
    costs : sequence of PipeSize
        The catalogue.
    min_pressure : float or str, optional
        The least pressure head at every junction.
    demand_nodes_only : bool, optional
        Exempt junctions without a demand from `min_pressure`.
    pressures : sequence of PressureLimit, optional
        Limits by junction, which prevail over `min_pressure`.
    max_velocity : float or str, optional
        In every pipe.
    pipes : sequence of str, optional
        The IDs of the pipes to size; all of them by default.
    hours : sequence of float, optional
        Check the peak and these elapsed times as steady states, in place of a run over time.
    fire_flows : sequence of FireFlow, optional
        Fires, each on top of the peak demand.
    split : bool, optional
        Allow several sizes in one pipe.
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
    duration : float, optional
        Hours to run, in place of the file's own duration.
    steady : bool, optional
        Check the peak demand alone, with tanks at their starting levels.
    existing : bool, optional
        Pipes in the ground are free, and may be kept, replaced, twinned or lined.
    growth : float, optional
        Multiplies every demand, in the sized file too.
    pipe_rules : sequence of PipeRule, optional
        What may be laid in single pipes.
    min_velocity : float or str, optional
        That each sized pipe reaches when it is busiest.
    max_gradient : float, optional
        The greatest head loss in 1,000 of a pipe's length: m/km, or ft in 1,000 ft.
    fire_everywhere : float, optional
        A flow, in the network's unit, to be had at each junction in turn at the peak.
    fire_pressure : float or str, optional
        The least pressure head in a fire that names none; for `fire_everywhere`, 14 m by default.
    outages : bool, optional
        Serve the peak with any one pipe closed.
    outage_pressure : float or str, optional
        The least pressure head then; 14 m by default.
    energy_price : float, optional
        Of a kWh. With it, the cost to minimise includes the present worth of pumping.
    years, interest : float, optional
        For that present worth: 20 years and 5 percent a year by default.
    min_resilience : float, optional
        The least network resilience (Prasad and Park, 2004) at the peak demand, from 0 to 1.
    points, point : optional
        Ask for a front of cost against resilience; `tradeoff` describes them.
    bound : bool, optional
        Also prove a cost that no design can undercut, where the flow is steady and by gravity.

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
    >>> from cardio.epanet import read_inp_file
    >>> from cardio.sizing import read_costs
    >>> town = read_inp_file("fixtures/design/town.inp")
    >>> result = design(town, read_costs("fixtures/design/costs.csv"), min_pressure=25, starts=1)
    >>> result.total_cost < result.present_cost, result.verdict.scope
    (True, 'over 0:00 to 24:00 (25 steps)')
    """
    began = time.monotonic()
    if min(jobs, 1 if starts is None else starts, seed + 1) < 1 or not (time_limit or 0) >= 0:
        raise InputError("jobs and starts must be at least 1, and seed and time_limit at least 0")
    asked = Requirements(
        costs=costs,
        pipes=pipes,
        pipe_rules=pipe_rules,
        existing=existing,
        split=split,
        growth=growth,
        min_pressure=min_pressure,
        demand_nodes_only=demand_nodes_only,
        pressures=pressures,
        max_velocity=max_velocity,
        min_velocity=min_velocity,
        max_gradient=max_gradient,
        duration=duration,
        steady=steady,
        hours=hours,
        fire_flows=fire_flows,
        fire_everywhere=fire_everywhere,
        fire_pressure=fire_pressure,
        outages=outages,
        outage_pressure=outage_pressure,
        energy_price=energy_price,
        years=years,
        interest=interest,
    )
    wish = Wish(min_resilience, points, point, split)
    defined = define(network, asked)
    problem = defined.problem
    open_ended = time_limit is None and starts is None
    if open_ended:
        small = problem.sized.size <= SMALL_NETWORK
        time_limit = SMALL_NETWORK_SECONDS if small else DEFAULT_SECONDS
        time_limit = wish.default_seconds(small=small) if wish.needs_search else time_limit
    end = end_of_proof = began + (math.inf if time_limit is None else time_limit)
    if bound and wish.needs_search:
        raise InputError("bound: is for the least cost alone, without regard to resilience")
    if bound and not obstacle(problem):
        end, end_of_proof = _shared_with_the_proof(began, time_limit, open_ended, problem)

    first, audited, auditing = _first_candidate(defined, Clock.until(end).part(RULES_SHARE))
    before_the_week = time.monotonic()
    week = _for_a_week(network, defined)
    weekly = time.monotonic() - before_the_week
    closing = CLOSING_SECONDS + 1.5 * auditing
    effort = Effort(
        began=began,
        deadline=end - 2 * closing - 2 * weekly,
        cutoff=end - closing - 2 * weekly,
        auditing=auditing,
        starts=starts,
        open_ended=open_ended,
        seed=seed,
        jobs=jobs if may_have_workers() else 1,
    )
    sought = seek(defined, first, wish, effort, progress) if wish.needs_search else None
    found = (
        sought.found if sought else search(problem, first, effort, split=split, progress=progress)
    )

    proven = None
    if bound and not found.best.shortfall:
        clock = (
            Clock(0) if found.ending == "interrupted" else Clock.until(end_of_proof - 2 * closing)
        )
        proven, best = bounded(problem, found.best, clock, split=split, jobs=jobs)
        found = replace(found, best=best)
    if found.best is not first:
        audited = audit_layout(problem, found.best.layout)
    if audited.shortfall:
        raise NoSolution(why_no_design(defined, found, audited))
    after_a_week = None if week is None else audit_layout(week.problem, found.best.layout)
    result = summarised(defined, found, audited, after_a_week, seed, cheapest=sought is None)
    return sought.added_to(result) if sought else replace(result, bound=proven)


def _shared_with_the_proof(
    began: float, time_limit: float | None, open_ended: bool, problem: SizingProblem
) -> tuple[float, float]:
    """When the search and the proof end."""
    small = problem.sized.size <= SMALL_NETWORK
    in_all = SMALL_PROOF_SECONDS if small else PROOF_SECONDS
    if time_limit is None:
        return math.inf, began + in_all
    in_all = in_all if open_ended else time_limit
    usual = SMALL_NETWORK_SECONDS if small else DEFAULT_SECONDS
    return began + min(usual, SEARCH_SHARE * in_all), began + in_all


def _first_candidate(defined: Definition, clock: Clock) -> tuple[Candidate, Audited, float]:
    """The best design by rule of thumb that passes the audit; and the seconds that one takes."""
    problem = defined.problem
    as_is = defined.as_is.run if defined.has_real_sizes else None
    with Simulator(problem) as simulator, np.errstate(all="ignore"):
        visits = sorted(
            first_designs(simulator, defined.present, as_is, clock), key=lambda v: v.rank
        )
    for visit in visits:
        began = time.monotonic()
        audited = audit_layout(problem, whole(problem, visit.design))
        if visit.shortfall or not audited.shortfall:
            break
    return whole_candidate(problem, visit.design, audited), audited, time.monotonic() - began


def _for_a_week(network: InpFile, defined: Definition) -> Definition | None:
    """The same problem over a week, if it runs for less and a week is not too many steps."""
    if not 0 < defined.problem.cases[0].duration < WEEK * SECONDS_PER_HOUR:
        return None
    calm = replace(
        defined.asked,
        duration=WEEK,
        hours=(),
        fire_flows=(),
        fire_everywhere=None,
        fire_pressure=None,
        outages=False,
        outage_pressure=None,
    )
    try:
        return define(network, calm)
    except InputError:
        return None
