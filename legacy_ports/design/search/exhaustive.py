"""Where the cheaper designs are few, all of them are tried, the cheapest first."""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from legacy_ports.common.clock import Clock
from legacy_ports.design.trials.simulator import Simulator, Trial
from legacy_ports.sizing.options import PipeOptions

MOST_PRICED = 2_000_000  # designs
MOST_SOLVED = 30_000  # steady states, over all the designs that are tried


def is_within_reach(options: PipeOptions) -> bool:
    counts = options.count[np.unique(options.leader)]
    return float(np.log(counts).sum()) <= math.log(MOST_PRICED)


def cheaper_designs(
    simulator: Simulator, ceiling: float, instants: int, clock: Clock
) -> Iterator[Trial]:
    """Yield ever better designs that hold and cost less than `ceiling`, each run having so many
    `instants`. If they are too many, try none."""
    options = simulator.problem.options
    leaders, group_of_pipe = np.unique(options.leader, return_inverse=True)
    by_group = [
        options.cost[options.leader == leader, : options.count[leader]].sum(axis=0)
        for leader in leaders
    ]
    costs = reduce(np.add.outer, by_group)
    cheaper = np.flatnonzero(costs < ceiling)
    if cheaper.size * max(instants, 5) > MOST_SOLVED:
        return
    for number in cheaper[np.argsort(costs.flat[cheaper])].tolist():
        if costs.flat[number] >= ceiling or clock.expired():
            return
        design = np.array(np.unravel_index(number, costs.shape))[group_of_pipe]
        trial = simulator.trial(design, impatient=True)
        if trial and not trial.shortfall and trial.cost < ceiling:
            ceiling = trial.cost
            yield trial
