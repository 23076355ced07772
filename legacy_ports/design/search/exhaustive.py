"""Where the cheaper designs are few, all of them are tried, the cheapest first."""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.trials.simulator import Simulator, Trial
from legacy_ports.sizing.options import PipeOptions

MOST_PRICED = 2_000_000  # designs
MOST_SOLVED = 30_000  # steady states, over all the designs that are tried


def count_designs(options: PipeOptions) -> int:
    return math.prod(options.count[np.unique(options.leader)].tolist())


def is_within_reach(options: PipeOptions) -> bool:
    return count_designs(options) <= MOST_PRICED


def designs_by_price(
    options: PipeOptions, ceiling: float = math.inf, most: float = math.inf
) -> Iterator[tuple[float, Indices]]:
    """Those that cost less than `ceiling`, from the cheapest; none if they are over `most`."""
    leaders, group_of_pipe = np.unique(options.leader, return_inverse=True)
    by_group = [
        options.cost[options.leader == leader, : options.count[leader]].sum(axis=0)
        for leader in leaders
    ]
    costs = reduce(lambda sums, each: np.add.outer(sums, each).ravel(), by_group)
    cheaper = np.flatnonzero(costs < ceiling)
    if cheaper.size > most:
        return
    counts = options.count[leaders]
    strides = np.cumprod(counts[::-1])[::-1] // counts
    for number in cheaper[np.argsort(costs[cheaper])]:
        yield float(costs[number]), (number // strides % counts)[group_of_pipe]


def cheaper_designs(
    simulator: Simulator, ceiling: float, instants: int, clock: Clock
) -> Iterator[Trial]:
    """Yield ever better designs that hold and cost less than `ceiling`, each run having so many
    `instants`. If they are too many, try none."""
    most = MOST_SOLVED / max(instants, 5)
    for cost, design in designs_by_price(simulator.problem.options, ceiling, most):
        if cost >= ceiling or clock.expired():
            return
        trial = simulator.trial(design, impatient=True)
        if trial and not trial.shortfall and trial.cost < ceiling:
            ceiling = trial.cost
            yield trial
