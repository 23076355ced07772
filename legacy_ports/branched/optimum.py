"""The least-cost lengths and lift: a linear program, and branch and bound on the lift.

The program is that of `sizing.tree`, with the lift as one more variable, at its price:

    the pump:  H(end) - H(start) = gain lift       (or else H(source) = its lowest level + lift)

Pressure classes make this discontinuous in one variable only: a product may be laid in a pipe while
the lift is at most some limit. For a range of lifts, the LP is offered all that is allowed at the
bottom of the range, so its cost is a lower bound. If its design bears its own lift, it is the best
in the range. If not, the range is cut at one of the limits that it passed. The limits are finite
in number, so the search ends, with the optimum.
"""

from dataclasses import dataclass

import numpy as np

from cardio.network.graph import Flags, Floats
from legacy_ports.branched.lift import ChosenLift
from legacy_ports.branched.problem import BranchedProblem
from legacy_ports.common.clock import Clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.signals import keep_result
from legacy_ports.lp import highs
from legacy_ports.sizing.layout import LEAST_SHARE, Layout, tapered
from legacy_ports.sizing.limits import TOLERANCE
from legacy_ports.sizing.tree import tree_program

ROUNDING = 1e-7  # m or ft, of a lift
ALLOWANCE = 10 * TOLERANCE  # m or ft: by so much a design may miss a head, and pass in EPANET
SAME_COST = 1e-9  # relative


@dataclass(frozen=True, eq=False)
class RangeOptimum:
    """The LP's optimum for the lifts beyond `above`, up to `up_to`."""

    above: float
    up_to: float
    cost: float
    bound: float  # the least cost, were the limits eased by the allowance
    lift: float
    shares: Floats  # [pipe, option]


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best design found. No design costs less than `lower_bound`."""

    lift: float
    shares: Floats  # [pipe, option]
    lower_bound: float
    proven: bool
    programs_solved: int


def optimum(
    problem: BranchedProblem, greatest_lift: float, clock: Clock, reserve: float
) -> Optimum | None:
    """None if there is no design. Once the clock has run out, the best design in hand is taken.

    It keeps a `reserve` of head above every least head.
    """
    whole = _solve_range(problem, reserve, problem.lift.least - ROUNDING, greatest_lift)
    waiting = [whole] if whole else []  # a stack, so that a design is found early
    best: RangeOptimum | None = None
    solved = 1
    while waiting:
        candidate = waiting.pop()
        if best and candidate.cost >= best.cost * (1 - SAME_COST):
            continue
        limits = problem.greatest_lifts[candidate.shares > LEAST_SHARE]
        passed = np.unique(limits[limits < min(candidate.lift, candidate.up_to) - ROUNDING])
        if not passed.size:
            best = candidate
            keep_result()
            continue
        if best and clock.expired():
            waiting.append(candidate)
            break
        cut = float(passed[len(passed) // 2])
        below = _solve_range(problem, reserve, candidate.above, cut)
        beyond = _solve_range(problem, reserve, cut, candidate.up_to)
        solved += 2
        waiting += sorted(filter(None, (below, beyond)), key=lambda half: -half.cost)
    if best is None:
        return None
    lower_bound = min(each.bound for each in (best, *waiting))
    return Optimum(best.lift, best.shares, lower_bound, not waiting, solved)


def _solve_range(
    problem: BranchedProblem, reserve: float, above: float, up_to: float
) -> RangeOptimum | None:
    """None if no lift in the range serves every junction."""
    scheme, lift = problem.scheme, problem.lift
    allowed = problem.suitable & (problem.greatest_lifts > above)
    if not allowed.any(axis=1).all():
        return None
    offered, loadings = _worth_offering(problem, allowed), len(problem.periods)
    program = tree_program(problem.sizing, offered, problem.losses, problem.least_heads + reserve)
    lp, heads = program.lp, program.heads
    height = lp.add_columns(lift.cost, lower=max(above, lift.least), upper=max(up_to, lift.least))
    source = lp.add_equalities(np.full(loadings, scheme.lowest_level))
    lp.add_entries(source, heads[:, scheme.source], 1.0)
    if scheme.pump is None:
        lp.add_entries(source, height, -1.0)
    else:
        pumped = lp.add_equalities(np.zeros(loadings))
        lp.add_entries(pumped, heads[:, scheme.starts[scheme.pump]], 1.0)
        lp.add_entries(pumped, heads[:, scheme.ends[scheme.pump]], -1.0)
        lp.add_entries(pumped, height, lift.gains[problem.periods])

    solution = highs(built := lp.build())
    if solution.status == "infeasible":
        return None
    if not solution.optimal:
        raise NoSolution(
            f"HiGHS could not solve the linear program ({solution.status}); check that the "
            "demands, lengths and diameters are in the units of the network"
        )
    price_of_head = float(np.abs(solution.reduced_costs(built)[heads]).sum())
    bound = solution.objective - (reserve + ALLOWANCE) * price_of_head
    shares = program.shares(solution.x)
    return RangeOptimum(above, up_to, solution.objective, bound, float(solution.x[height]), shares)


def _worth_offering(problem: BranchedProblem, allowed: Flags) -> Flags:
    """Less each option that another beats: one no dearer, that loses no more in any loading."""
    options, losses = problem.sizing.options, np.abs(problem.losses)
    offered, pipes = allowed.copy(), options.pipes[:, None]
    by_price = np.lexsort((-options.rating, options.cost), axis=1)
    for place in range(by_price.shape[1]):
        cheaper, dearer = by_price[:, [place]], by_price[:, place + 1 :]
        no_gentler = (losses[:, pipes, dearer] >= losses[:, pipes, cheaper]).all(axis=0)
        offered[pipes, dearer] &= ~(no_gentler & allowed[pipes, cheaper])
    return offered


def layout_of(problem: BranchedProblem, found: Optimum, reserve: float) -> tuple[Layout, float]:
    """The LP's lengths, rounded; and its lift, less any that they do not need."""
    sizing, lift = problem.sizing, problem.lift
    pipes = tapered(sizing, found.shares, problem.scheme.link_flows.sum(axis=0)).pipes
    shares = np.zeros(found.shares.shape)
    for pipe, stretches in enumerate(pipes):
        for option, length in stretches:
            shares[pipe, option] = length / sizing.system.length[sizing.sized[pipe]]
    unlifted = problem.heads((problem.losses * shares).sum(axis=2), 0.0)
    lacking = (problem.least_heads + reserve - unlifted)[:, lift.reaches]
    needed = float((lacking / lift.gains[problem.periods, None]).max())
    height = max(min(needed, found.lift), lift.least)
    return Layout(pipes, (ChosenLift(problem.scheme, lift, height),)), height
