"""A rising main with its pump off: the tank feeds it backwards, and serves all that leaves it.

Heads are in feet and flows in ft³/s.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cardio.kinney import Plan
from cardio.network.graph import Floats
from legacy_ports.kinney.profile import Profile
from legacy_ports.kinney.scobey import ScobeyFriction


def back_flows(acres: Sequence[float], served_acres: ArrayLike, flows: ArrayLike) -> Floats:
    """The flow towards the pump in each reach, given the `acres` of the stations before the tank.

    A reach then serves the acres on the pump's side of it. ANS does not hold the flow rule, so
    their flow is interpolated among the acres and flows of the reaches; for a duty, that is exact.
    """
    areas, first = np.unique(np.append(served_acres, 0.0), return_index=True)
    known_flows = np.append(flows, 0.0)[first]
    behind = np.cumsum(acres)
    beyond_the_known = np.maximum(behind - areas[-1], 0.0) * known_flows[-1] / (areas[-1] or 1.0)
    return np.asarray(np.interp(behind, areas, known_flows) + beyond_the_known)


def heads_from_tank(level: float, losses: ArrayLike) -> Floats:
    """The grade line from the pump to the tank, given the loss in each pipe between them."""
    return np.asarray(level - np.append(np.cumsum(np.flip(losses))[::-1], 0.0))


def with_pump_off(plan: Plan, main: Profile, friction: ScobeyFriction) -> Profile | None:
    """The main with the tank as its source, or None if it does not rise to one.

    Between the pump and the tank, flows and slopes are negative.
    """
    if plan.tank is None or plan.tank_level is None:
        return None
    reaches = [reach for lateral in plan.laterals for reach in lateral.reaches]
    flows = back_flows(
        [station.acres for station in plan.laterals[0].stations[: plan.tank]],
        [reach.served_acres for reach in reaches],
        [reach.flow for reach in reaches],
    ).tolist()
    rising = []
    for pipe in main.segments:
        if pipe.reach < plan.tank:
            flow = flows[pipe.reach]
            slope = friction.slope_of_one(pipe.diameter, flow) if pipe.diameter else 0.0
            rising.append(replace(pipe, flow=-flow, slope=-slope))
    heads = heads_from_tank(plan.tank_level, [-pipe.loss for pipe in rising]).tolist()
    points = [replace(p, grade_line=head) for p, head in zip(main.points, heads, strict=False)]
    return replace(
        main,
        points=(*points, *main.points[len(points) :]),
        segments=(*rising, *main.segments[len(rising) :]),
    )
