"""The price of resilience: designs from the cheapest to the sturdiest."""

from collections.abc import Sequence
from typing import Any

from cardio.sizing import PipeSize
from cardio.tables import TableSource
from legacy_ports.design.api import design
from legacy_ports.design.resilience.goal import Point
from legacy_ports.design.result import DesignResult
from legacy_ports.sizing.inputs import NetworkSource


def tradeoff(
    network: NetworkSource | None = None,
    costs: TableSource | Sequence[PipeSize] | None = None,
    points: int = 20,
    *,
    point: Point = 1,
    **arguments: Any,
) -> DesignResult:
    """Find designs from the cheapest to the most resilient, and have EPANET confirm each.

    Resilience is the network resilience of Prasad and Park (2004), at the greatest demand of the
    first case. The front is the best that was found: nothing proves that there is no better.

    Parameters
    ----------
    network : path, InpFile or WNTR model
        As for `design`.
    costs : table, or sequence of PipeSize
        The catalogue.
    points : int, optional
        The most designs to return: the two ends, and those between that add most hypervolume.
    point : int or "knee", optional
        The one to describe in full, from 1 for the cheapest.
    **arguments
        The limits, cases and effort, as for `design`, but not `split` or `bound`. With
        `min_resilience` the front begins there.

    Returns
    -------
    DesignResult
        Its `front` holds the designs, and its other attributes describe the one at `point`.

    Raises
    ------
    InputError
        If the network, the catalogue or an argument is unsound.
    NoSolution
        If no design was found that meets the limits.

    Examples
    --------
    >>> from cardio.epanet import read_inp_file
    >>> from cardio.sizing import read_costs
    >>> town = read_inp_file("fixtures/design/town.inp")
    >>> costs = read_costs("fixtures/design/costs.csv")
    >>> front = tradeoff(town, costs, 5, min_pressure=25, steady=True, starts=1).front
    >>> len(front), front[-1].resilience > 2 * front[0].resilience
    (5, True)
    """
    return design(network, costs, points=points, point=point, **arguments)
