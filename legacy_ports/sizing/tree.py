"""The linear program of a tree, whose flows are known before any pipe is sized (Kinney 1975).

With a share x of each pipe's length in each option, and a head H at each node in each loading:

    minimise    sum of cost x
    each pipe:  sum of x = 1
                H(start) - H(end) = sum of loss x
    each node:  H >= its least head

The caller adds what holds the source's head, and the gain across any pump.
"""

from typing import NamedTuple

import numpy as np

from cardio.network.graph import Flags, Floats, Indices
from legacy_ports.lp import Builder
from legacy_ports.sizing.problem import SizingProblem


class TreeProgram(NamedTuple):
    lp: Builder
    offered: Flags  # [pipe, option]
    columns: Indices  # the share of each offer
    heads: Indices  # [loading, node]

    def shares(self, x: Floats) -> Floats:
        """[pipe, option], at a solution."""
        shares = np.zeros(self.offered.shape)
        shares[self.offered] = x[self.columns]
        return shares


def option_losses(problem: SizingProblem, flows: Floats) -> Floats:
    """[loading, pipe, option]: the fall in head from start to end, at the flows [loading, link]."""
    system, options, links = problem.system, problem.options, problem.sized
    losses = []
    for option in range(options.cost.shape[1]):
        laid = options.conduits(np.minimum(option, options.largest))
        losses.append(system.head_loss(links, laid.diameter, laid.roughness)(flows[:, links])[0])
    return np.stack(losses, axis=-1)


def tree_program(
    problem: SizingProblem, offered: Flags, losses: Floats, least_heads: Floats
) -> TreeProgram:
    """`losses` are those of `option_losses`, and `least_heads` are by node."""
    graph, links = problem.system.graph, problem.sized
    pipe, option = np.nonzero(offered)
    lp = Builder()
    shares = lp.add_columns(problem.options.cost[pipe, option])
    heads = lp.add_columns(np.zeros((len(losses), 1)), lower=least_heads)

    whole_pipes = lp.add_equalities(np.ones(links.size))
    lp.add_entries(whole_pipes[pipe], shares, 1.0)

    falls = lp.add_equalities(np.zeros((len(losses), links.size)))
    lp.add_entries(falls, heads[:, graph.start[links]], 1.0)
    lp.add_entries(falls, heads[:, graph.end[links]], -1.0)
    lp.add_entries(falls[:, pipe], shares, -losses[:, pipe, option])
    return TreeProgram(lp, offered, shares, heads)
