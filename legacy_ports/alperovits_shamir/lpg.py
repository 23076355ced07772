"""The linear programming gradient method, from a problem to an audited design."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import get_args

from cardio.alperovits_shamir import LpgProblem
from legacy_ports.alperovits_shamir import departures, diagnosis, optimum, verdict
from legacy_ports.alperovits_shamir.designer import Designer, LpDesign
from legacy_ports.alperovits_shamir.designer import designer_of as designer_of
from legacy_ports.alperovits_shamir.network import designed_network
from legacy_ports.alperovits_shamir.result import LpgResult, Method
from legacy_ports.alperovits_shamir.searches.gradient import (
    GradientStep,
    gradient_search,
    paper_terms,
    relaxing_design,
)
from legacy_ports.alperovits_shamir.searches.slp import Multistart
from legacy_ports.alperovits_shamir.searches.starts import initial_flows
from legacy_ports.common.clock import Clock
from legacy_ports.common.signals import keep_result, stop_requested
from legacy_ports.lp import Solver
from legacy_ports.lp.problem import Floats

MOST_STARTS = 32
EFFORT = 800  # starts times sections times loadings
DEFAULT_SECONDS = 60.0
MARGIN_DIGITS = 3  # loadings whose margins agree this far are equally critical


def lpg(
    problem: LpgProblem,
    *,
    method: Method = "slp",
    corrected: bool = False,
    as_published: bool = False,
    solver: Solver = "highs",
    starts: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> LpgResult:
    """Design a network by the linear programming gradient method of Alperovits & Shamir (1977).

    A linear program (equations 1 to 7) gives the cheapest design for fixed flows, and a search
    moves the flows round the loops. The search is local: a cheaper design may exist.

    Parameters
    ----------
    problem : cardio.alperovits_shamir.LpgProblem
        The network and its prices. The result is in its units.
    method : {"slp", "1977", "1979"}, default "slp"
        Successive linear programming; the paper's step (equation 12); or that step along the
        gradient of Quindry et al. (1979).
    corrected : bool, default False
        Repeat a gradient search with all sizes and the true gradient, and keep the better design.
    as_published : bool, default False
        Size as the published runs did: pay for a pump's power in every loading, and heed neither
        the pressure at rest nor suction beside a valve. The audit is the same.
    solver : {"highs", "simplx"}, default "highs"
        The LP solver.
    starts : int, optional
        How many starts slp makes. By default 32, or fewer on a large network.
    seed : int, default 0
        The seed of those starts.
    time_limit : float, optional
        Seconds after which the search stops. By default 60, or no limit if `starts` is given.
    progress : callable, optional
        Called at each step with the number of the start and the cost in hand.

    Returns
    -------
    LpgResult
        The best design met. If it fails its audit, its `failure` says so.

    Raises
    ------
    ValueError
        If `method`, `solver`, `starts` or `time_limit` is not allowed, or if both `corrected` and
        `as_published` are asked for.
    NoSolution
        If the linear program is too large, or the solver fails on it.

    Examples
    --------
    >>> from cardio.alperovits_shamir import read_lpg_problem
    >>> result = lpg(read_lpg_problem("fixtures/alperovits_shamir/two_loop.nml"), method="1977")
    >>> round(result.total_cost), result.best_iteration, result.feasible
    (479533, 18, True)
    """
    if method not in get_args(Method):
        raise ValueError(f"method must be one of {get_args(Method)}, not {method!r}")
    if starts is not None and starts < 1:
        raise ValueError(f"starts must be at least 1, not {starts}")
    if time_limit is not None and not time_limit > 0:
        raise ValueError(f"time_limit must be above 0, not {time_limit}")
    if corrected and as_published:
        raise ValueError("corrected and as_published exclude each other")
    clock = Clock(seconds_allowed(starts, time_limit), stop_requested)
    progress = progress or (lambda *_: None)
    designer = designer_of(problem, as_published=as_published, solver=solver)
    flows = initial_flows(designer.formulation.system)
    keep_result()
    if not designer.formulation.movable:
        result = result_of(designer, method, flows, [fixed_flow_design(designer, flows)])
    elif method == "slp":
        slp = Multistart(designer, clock, progress)
        path = slp.search(flows, starts=starts or _default_starts(problem), seed=seed)
        result = replace(result_of(designer, method, flows, path), starts=slp.starts_made)
        if slp.out_of_steps:
            result = _warned(result, diagnosis.OUT_OF_STEPS)
    else:
        search = partial(_by_gradient, designer, method, flows, clock, progress)
        result = search(corrected=False)
        if corrected:
            result = min(search(corrected=True), _warned(result, departures.NO_GAIN), key=_rank)
        elif method == "1977":
            result = _warned(result, departures.WRONG_GRADIENT)
    if clock.ran_out:
        result = _warned(result, diagnosis.out_of_time(clock.seconds))
    return replace(result, corrected=corrected)


def _by_gradient(
    designer: Designer,
    method: Method,
    flows: Floats,
    clock: Clock,
    progress: Callable[[int, float], None],
    *,
    corrected: bool,
) -> LpgResult:
    true_gradient = corrected or method == "1979"
    moves = []
    for move in gradient_search(
        designer, flows, corrected_gradient=true_gradient, short_lists=not corrected
    ):
        moves.append(move)
        progress(1, move.design.cost)
        if not clock.allows_more():
            break
    return result_of(designer, method, flows, [move.design for move in moves], moves)


def _rank(result: LpgResult) -> tuple[bool, float]:
    """Least for the cheapest feasible design or, if none is feasible, for the nearest to it."""
    if result.feasible:
        return False, result.total_cost
    return True, result.iterations[result.best_iteration - 1].dummy_head


def _warned(result: LpgResult, warning: str) -> LpgResult:
    return replace(result, warnings=(warning, *result.warnings))


def seconds_allowed(starts: int | None, time_limit: float | None) -> float:
    """A run of a given number of starts is not timed unless asked, so that it repeats exactly."""
    return time_limit or (math.inf if starts else DEFAULT_SECONDS)


def _default_starts(problem: LpgProblem) -> int:
    """Fewer for a larger network, whose every start takes longer."""
    return max(1, min(MOST_STARTS, EFFORT // (len(problem.sections) * problem.loadings)))


def fixed_flow_design(designer: Designer, flows: Floats) -> LpDesign:
    """One LP with all sizes, as for a branching network; a constraint slips only if it must."""
    return relaxing_design(designer, flows, paper_terms(designer).strict(), None)[0]


def result_of(
    designer: Designer,
    method: Method,
    initial: Floats,
    designs: Sequence[LpDesign],
    moves: Sequence[GradientStep] = (),
) -> LpgResult:
    """Tabulate and audit the best of the designs that a search met."""
    form, system = designer.formulation, designer.formulation.system
    at = min(range(len(designs)), key=lambda k: designs[k].rank)
    best = designer.without_slivers(designs[at])
    designs = [*designs[:at], best, *designs[at + 1 :]]
    links, sources = optimum.links(form, best), optimum.sources(form, best)
    pumps, valves = optimum.pumps(form, best), optimum.valves(form, best)
    constraints = optimum.constraints(form, best)
    networks = tuple(
        designed_network(system, loading, links=links, sources=sources, pumps=pumps, valves=valves)
        for loading in range(system.problem.loadings)
    )
    at_rest = verdict.pressures_at_rest(system, links, sources, pumps)
    audits = verdict.audits(system, networks, constraints, links, at_rest)
    margins = [(each.feasible, round(each.min_margin or 0, MARGIN_DIGITS)) for each in audits]
    warnings = [
        *departures.search_warnings(designer, moves, best),
        *departures.pump_capacities(form, pumps),
        *diagnosis.bypasses(system, links),
        *diagnosis.orifices(system, links),
        *(f"in loading {k}, {note}" for k, each in enumerate(audits, 1) for note in each.warnings),
    ]
    return LpgResult(
        problem=system.problem,
        method=method,
        corrected=False,
        as_published=form.as_published,
        total_cost=best.cost,
        pipe_cost=best.pipe_cost,
        storage_cost=best.storage_cost,
        pump_cost=best.pump_cost,
        operating_cost=best.operating_cost,
        links=links,
        pumps=pumps,
        valves=valves,
        sources=sources,
        constraints=constraints,
        loops=tuple(optimum.string(system, route) for route in form.movable),
        iterations=optimum.iterations(form, initial, designs, moves),
        best_iteration=at + 1,
        starts=1,
        networks=networks,
        audits=audits,
        loading=margins.index(min(margins)) + 1,
        advice=verdict.advice(system, constraints, at_rest, as_published=form.as_published),
        warnings=tuple(warnings),
    )
