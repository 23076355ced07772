"""Which method gets the time."""

import math
from concurrent.futures import Executor

from legacy_ports.common.clock import Clock
from legacy_ports.design.bounds.branching import BranchAndBound
from legacy_ports.design.bounds.incumbent import Incumbent
from legacy_ports.design.bounds.model import Model
from legacy_ports.design.bounds.region import narrowed, whole_region
from legacy_ports.design.bounds.subgradient import SubgradientSearch
from legacy_ports.design.bounds.trees import tree_bound

_NARROWING_ROUNDS = 6
_LARGE = 2000  # options in all loadings: even the first linear program must keep to its turn
_TOO_LARGE_TO_BRANCH = 20_000
_FIRST_TURN = 0.1  # of the time: what branching gets before pricing is tried
_LONGEST_FIRST_TURN = 30.0  # seconds
_PRICING_TURN = 0.25  # of the time left, unless the network is large
_TRIAL_ROUNDS = 2  # of pricing, after which it must be ahead to go on
_FIRST_REACH, _NEXT_REACH = 1.0, 0.25  # times what branching has added to its first bound
_LEAST_REACH = 0.05  # of the gap that is left

BRANCHING = "branch and bound on flows and sizes"
PRICING = "Lagrangian relaxation by districts"
TREE = "integer program of a tree"


def bounds_by_method(
    model: Model, incumbent: Incumbent, clock: Clock, threads: Executor
) -> dict[str, float]:
    """What each method that was tried has proven.

    A finding that no design at all meets the limits is withheld. One is said to, so the network
    is outside the proof's assumptions, and calling that design optimal would mislead.
    """
    region = narrowed(model, whole_region(model), _NARROWING_ROUNDS, clock)
    if region is None or clock.expired():
        return {}
    is_tree, size = model.chains.loops == 0, model.cost.size * model.loadings
    branching = BranchAndBound(model, region, incumbent, threads)
    may_branch = is_tree or size <= _TOO_LARGE_TO_BRANCH
    if may_branch:
        turn = Clock(min(_FIRST_TURN * clock.left(), _LONGEST_FIRST_TURN), clock.called_off)
        branching.run(turn, clock if is_tree or size <= _LARGE else turn)
    if branching.first_bound == math.inf:
        return {}
    if branching.finished or clock.expired():
        return {BRANCHING: branching.bound}
    if is_tree and not model.split:
        return {BRANCHING: branching.bound, TREE: tree_bound(model, region, incumbent, clock)}

    turn = clock.part(_PRICING_TURN) if size <= _LARGE else clock
    priced = _price(SubgradientSearch(model, region, incumbent.cost, threads), branching, turn)
    if may_branch and priced < incumbent.cutoff:
        _branch_to_targets(branching, incumbent, clock)
    return {PRICING: priced, BRANCHING: branching.bound}


def _price(pricing: SubgradientSearch, rival: BranchAndBound, clock: Clock) -> float:
    rounds = 0
    while not pricing.finished and pricing.bound < rival.cutoff and clock.allows_more():
        if rounds >= _TRIAL_ROUNDS and pricing.bound < rival.bound:
            break
        pricing.run_round(clock)
        rounds += 1
    return pricing.bound


def _branch_to_targets(branching: BranchAndBound, incumbent: Incumbent, clock: Clock) -> None:
    """Aim at what seems within reach in the time, and higher whenever that is reached."""
    reach = _FIRST_REACH
    while clock.allows_more():
        bound, first = branching.bound, branching.first_bound
        target = bound + max(reach * (bound - first), _LEAST_REACH * (incumbent.cost - bound))
        if branching.finished or target < incumbent.cutoff:
            branching.aim_at(target)
        branching.run(clock, clock)
        if target >= incumbent.cutoff or branching.bound < target:
            return
        reach = _NEXT_REACH
