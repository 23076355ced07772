"""The least cost as a function of the flows round the loops: equation 8, and its surface."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cardio.alperovits_shamir import LpgProblem
from legacy_ports.alperovits_shamir.designer import designer_of
from legacy_ports.alperovits_shamir.result import LpgResult, SurfaceGrid
from legacy_ports.alperovits_shamir.searches.starts import initial_flows

MARGIN = 0.15  # of the extent of the searches' paths
LEAST_MARGIN = 0.03  # of the largest flow


def cost_surface(
    problem: LpgProblem, *, as_published: bool = False
) -> Callable[[ArrayLike], float]:
    """The least cost at given flows: equation 8 of Alperovits & Shamir (1977), with all sizes.

    Parameters
    ----------
    problem : cardio.alperovits_shamir.LpgProblem
        The network and its prices.
    as_published : bool, default False
        As for `lpg`.

    Returns
    -------
    callable
        From the changes of flow, one for each of a result's `loops`, to the cost. The changes are
        from the initial flows, in the problem's flow unit. Where every design needs a dummy valve
        or misses a limit, the cost is infinite. Another number of changes raises ValueError.

    Raises
    ------
    NoSolution
        If the linear program would be too large.

    Examples
    --------
    >>> from cardio.alperovits_shamir import read_lpg_problem
    >>> cost = cost_surface(read_lpg_problem("fixtures/alperovits_shamir/two_loop.nml"))
    >>> round(cost([0, 0])), cost([300, 0])
    (493775, inf)
    """
    designer = designer_of(problem, as_published=as_published)
    flows, loops = initial_flows(designer.formulation.system), len(designer.formulation.movable)
    strict = designer.terms(0.0).strict()

    def cost(changes: ArrayLike) -> float:
        by_loop = np.asarray(changes, dtype=np.float64)
        if by_loop.shape != (loops,):
            raise ValueError(f"expected a change of flow for each of {loops} loops")
        design = designer.design(designer.moved(flows, by_loop), strict)
        return math.inf if design is None else design.cost

    return cost


def region_of(results: Sequence[LpgResult], loops: Sequence[int]) -> list[tuple[float, float]]:
    """For each loop, from 1, the range of changes that holds the searches' paths with a margin."""
    least_margin = LEAST_MARGIN * float(np.abs(results[0].iterations[0].flows).max())
    ranges = []
    for loop in loops:
        visited = [0.0, *(step.changes[loop - 1] for each in results for step in each.iterations)]
        margin = max(MARGIN * (max(visited) - min(visited)), least_margin)
        ranges.append((min(visited) - margin, max(visited) + margin))
    return ranges


def surface_grid(
    result: LpgResult, loops: Sequence[int], ranges: Sequence[tuple[float, float]], points: int
) -> SurfaceGrid:
    """The cost over one or two loops' changes of flow. Other loops keep the design's flows."""
    cost = cost_surface(result.problem, as_published=result.as_published)
    axes = [tuple(np.linspace(low, high, points).tolist()) for low, high in ranges]
    changes = np.array(result.iterations[result.best_iteration - 1].changes)

    def cost_at(*chosen: float) -> float:
        changes[np.subtract(loops, 1)] = chosen
        return cost(changes)

    costs: list[tuple[float, ...]]
    if len(loops) == 1:
        costs = [(cost_at(first),) for first in axes[0]]
    else:
        costs = [tuple(cost_at(first, second) for second in axes[1]) for first in axes[0]]
    return SurfaceGrid(tuple(loops), tuple(axes), tuple(costs))
