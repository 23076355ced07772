"""A quick first sizing by optimality criteria, for networks whose linear programs are slow.

Each least head has a price, which rises while the limit is broken and falls while it is met. Each
pipe then takes the diameter at which a little more would cost what the head gained is worth.
"""

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.sensitivity.response import Responses
from legacy_ports.design.trials.steady import SteadyLimits, SteadySolver
from legacy_ports.sizing.limits import shortfall
from legacy_ports.sizing.options import DIAMETER_EXPONENT
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import SteadyStates

ROUNDS = 80
COST_EXPONENT = 1.5  # roughly how a pipe's cost grows with its diameter
FIRST_GAIN, GAIN_HALVED_AFTER = 6.0, 15  # how sharply prices answer margins, and rounds
LEAST_SHARE = 0.05  # of the mean price: from less, a limit that comes to bind would lag too far
PRICE_STEP, DIAMETER_STEP = 0.5, 0.25  # the most that their logarithms change in a round
WIDENING = (-0.1, 0.5)  # the range searched for the logarithm of a common factor on diameters
BISECTIONS = 9


def balanced(solver: SteadySolver, bores: Floats, clock: Clock) -> Floats:
    """Diameters near the cheapest that keep the least heads and velocities, if not exactly."""
    problem = solver.problem
    limited = np.isfinite(problem.min_head)
    if not limited.any() or (state := solver.solve(bores)) is None:
        return bores
    responses = Responses(SteadyLimits(problem))
    head_in_hand = max(float(np.median(state.heads.max() - problem.min_head[limited])), 1.0)
    cost = problem.options.cost_of(problem.options.nearest(bores)) or 1.0
    prices = limited / limited.sum() * COST_EXPONENT / DIAMETER_EXPONENT * cost / head_in_hand
    for rounds in range(ROUNDS):
        margins = (state.heads - problem.min_head)[limited] / head_in_hand
        gain = FIRST_GAIN / (1 + rounds / GAIN_HALVED_AFTER)
        prices[limited] = _repriced(prices[limited], margins, gain)
        try:
            worth = np.array([responses.worth(state, *pair) for pair in enumerate(prices)])
        except np.linalg.LinAlgError:
            break
        bores = _resized(problem, state, worth)
        if clock.expired() or (state := solver.solve(bores)) is None:
            break
    return bores


def widened(solver: SteadySolver, bores: Floats) -> Indices | None:
    """The listed sizes nearest to the least multiple of these diameters that is feasible.

    Pipes of the smallest size have capacity to spare, and stay as they are.
    """
    problem, limits = solver.problem, SteadyLimits(solver.problem)
    (low, high), found = WIDENING, None
    stressed = bores > problem.options.bores_of(problem.options.least_built)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        design = problem.options.nearest(bores * np.exp(middle * stressed))
        state = solver.solve(problem.options.bores_of(design))
        if state is None or shortfall(limits.margins(state)):
            low = middle
        else:
            high, found = middle, design
    return found


def _repriced(prices: Floats, margins: Floats, gain: float) -> Floats:
    """The sum of the prices follows the mean margin, and each one's share follows its own."""
    mean = np.average(margins, weights=prices)
    total = prices.sum() * np.exp(np.clip(-mean, -PRICE_STEP, PRICE_STEP))
    shares = prices * np.exp(np.clip(gain * (mean - margins), -PRICE_STEP, PRICE_STEP))
    return np.asarray(total * np.maximum(shares / shares.sum(), LEAST_SHARE / shares.size))


def _resized(problem: SizingProblem, state: SteadyStates, worth: Floats) -> Floats:
    """A step to where a pipe's cost and the price of its loss answer its diameter equally."""
    sized, options = problem.sized, problem.options
    bores = state.diameter[sized]
    losses = problem.system.drops(state.heads)[:, sized]
    gained = DIAMETER_EXPONENT * (worth * losses).sum(axis=0)
    step = np.log(np.maximum(gained / _dearer(problem, bores), 1e-9))
    step /= DIAMETER_EXPONENT + COST_EXPONENT
    wanted = bores * np.exp(np.clip(step, -DIAMETER_STEP, DIAMETER_STEP))
    carrying = problem.carrying_bores(state.flows)
    within_list = options.within_range(np.maximum(wanted, carrying))
    return np.asarray(np.where(problem.is_built(state.diameter)[sized], within_list, bores))


def _dearer(problem: SizingProblem, bores: Floats) -> Floats:
    """What a share more of diameter costs in each pipe, between the options on either side."""
    options = problem.options
    position = options.position(bores)

    def at_option(option: Indices) -> Floats:
        lower = np.maximum(option - 1, options.least_built)
        upper = np.minimum(option + 1, options.largest)
        added_cost = options.cost[options.pipes, upper] - options.cost[options.pipes, lower]
        added_bore = np.maximum(options.bores_of(upper) - options.bores_of(lower), 1e-9)
        return np.asarray(added_cost / added_bore * options.bores_of(option))

    below = np.floor(position).astype(np.intp)
    above = np.minimum(below + 1, options.largest)
    between = at_option(below) + (position - below) * (at_option(above) - at_option(below))
    return np.asarray(np.maximum(between, 1e-3 * options.cost.max(axis=1) + 1e-12))
