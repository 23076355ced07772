"""The fire flow that is available at each junction.

A draw Q lowers each junction's head by about k Qⁿ. One solution gives every k, and so the Q at
which the first junction is down to the fire pressure; two give n as well. Each hydrant starts from
the answer of the one before it along the pipes, so that two or three solutions settle it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cardio.network.graph import Floats, Graph
from legacy_ports.results import Hydrant
from legacy_ports.sizing.rerun import Rerun

TOLERANCE = 0.007  # of the flow: a solution so near to the limit confirms the forecast
EXPONENTS = (0.3, 2.2)  # the range of n
FORECASTS = 6  # trials that follow the forecast; any others halve the interval
LONGEST_STEP = 30.0  # times the last flow
FLOWS = (1e-6, 1e3)  # m³/s: less is none, and more is no limit at all
FIRST_FLOW = 0.03  # m³/s
LEAST_FALL = 1e-9  # ft or m


class _Limit(NamedTuple):
    flow: float
    node: int
    exponent: float


def hydrants(rerun: Rerun, least_pressure: float, own_least: Floats) -> tuple[Hydrant, ...]:
    """The hydrant keeps `least_pressure`. So does each customer, or its `own_least` if lower."""
    system = rerun.audited.system
    unit, ids = 1 / system.units.cubic_metres_per_second, system.node_ids
    floors = np.minimum(least_pressure, own_least) + system.elevations
    floors[~system.served] = -np.inf
    found = {}
    with rerun.at_the_peak(empty_tanks=rerun.audited.problem.asked.fire_empty_tanks) as engine:
        if (no_fire := rerun.solved()) is None:
            return ()
        spare = no_fire.heads - floors
        last = _Limit(FIRST_FLOW * unit, 0, 1.5)
        for node in _along_the_pipes(system.graph, system.junctions):

            def falls(flow: float, node: int = node) -> Floats | None:
                engine.set_extra_demand(node, flow)
                solution = rerun.solved(warm=True)
                return no_fire.heads - solution.heads if solution else None

            in_hand = spare.copy()
            in_hand[node] = no_fire.heads[node] - system.elevations[node] - least_pressure
            if in_hand.min() <= 0:
                found[node] = Hydrant(ids[node], 0.0, ids[in_hand.argmin()])
                continue
            limit = _greatest_flow(falls, in_hand, last._replace(node=node), unit)
            engine.set_extra_demand(node, 0.0)
            found[node] = Hydrant(ids[node], limit.flow, ids[limit.node])
            if math.isinf(limit.flow):
                found[node] = Hydrant(ids[node], None, None)
            elif limit.flow:
                last = limit
    return tuple(found[node] for node in sorted(found))


def _greatest_flow(
    falls: Callable[[float], Floats | None], in_hand: Floats, guess: _Limit, unit: float
) -> _Limit:
    """`falls` gives the fall in each node's head for a flow; without a solution it is too great."""
    flow, limiting, exponent = guess
    holds, fails, earlier = 0.0, math.inf, None
    for trial in range(1, 100):
        forecast = math.nan
        if (fall := falls(flow)) is None:
            fails = flow
        else:
            used = fall / in_hand
            node = int(used.argmax())
            share = max(float(used[node]), LEAST_FALL)
            holds, fails, limiting = (flow, fails, limiting) if share <= 1 else (holds, flow, node)
            if earlier and min(earlier[1][node], fall[node]) > LEAST_FALL:
                slope = math.log(fall[node] / earlier[1][node]) / math.log(flow / earlier[0])
                exponent = min(max(slope, EXPONENTS[0]), EXPONENTS[1])
            earlier, step = (flow, fall), share ** (-1 / exponent)
            forecast = flow * min(max(step, 1 / LONGEST_STEP), LONGEST_STEP)
            if max(abs(step - 1), abs(share - 1) / 2) < TOLERANCE and holds <= forecast <= fails:
                return _Limit(forecast, node, exponent)
        if fails <= (1 + TOLERANCE) * holds or fails < FLOWS[0] * unit:
            break
        if holds > FLOWS[1] * unit:
            return _Limit(math.inf, limiting, exponent)
        is_within = holds < forecast < fails
        flow = forecast if is_within and trial <= FORECASTS else _between(holds, fails)
    return _Limit(holds, limiting, guess.exponent)


def _between(holds: float, fails: float) -> float:
    if math.isinf(fails):
        return 2 * holds
    return math.sqrt(holds * fails) if holds else fails / 4


def _along_the_pipes(graph: Graph, junctions: int) -> list[int]:
    """The junctions depth first, so that each is usually next to the one before."""
    seen, order, waiting = set(), [], list(range(junctions, graph.node_count))
    neighbours = graph.neighbours
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            order.append(node)
            waiting += [other for _, other in neighbours[node]]
    return [node for node in order if node < junctions]
