"""How high the lift may go, and why a scheme has no design."""

from typing import NamedTuple

import numpy as np

from cardio.wording import elapsed
from legacy_ports.branched.optimum import ROUNDING
from legacy_ports.branched.problem import BranchedProblem, greatest_lift, static_pressures
from legacy_ports.common.errors import NoSolution

_BY_ENERGY = "the default limit on pumping energy, which energy_price lifts,"


class Ceiling(NamedTuple):
    """The greatest lift, and what sets it."""

    lift: float
    cause: str


def ceiling(problem: BranchedProblem) -> Ceiling:
    """Raises NoSolution if some pipe or junction fails even at the least lift."""
    scheme, lift, sizing = problem.scheme, problem.lift, problem.sizing
    network, greatest_pressures = scheme.network, sizing.max_head[-1] - sizing.system.elevations
    unit = network.units.length
    static = static_pressures(scheme, lift, lift.least)

    if too_fast := np.flatnonzero(~problem.slow_enough.any(axis=1)).tolist():
        slowest = problem.velocities[too_fast[0]].min()
        raise NoSolution(
            f"no product keeps pipe {network.link_ids[sizing.sized[too_fast[0]]]} within "
            f"{problem.max_velocity:g} {unit}/s: in the largest, the velocity is {slowest:.2f}"
            + "; that is the default limit, and max_velocity sets another"
            * (sizing.asked.max_velocity is None)
        )

    if unsuited := np.flatnonzero(~problem.suitable.any(axis=1)).tolist():
        limits = [name for name in ("min_velocity", "max_gradient") if getattr(sizing.asked, name)]
        raise NoSolution(
            f"no product keeps pipe {network.link_ids[sizing.sized[unsuited[0]]]} within "
            + " and ".join(limits)
        )

    by_pipe = np.where(problem.suitable, problem.greatest_lifts, -np.inf).max(axis=1)
    weakest = int(sizing.sized[by_pipe.argmin()])
    if by_pipe.min() < lift.least - ROUNDING:
        pressure = static[network.link_nodes[weakest]].max()
        a_smaller_would = problem.greatest_lifts[by_pipe.argmin()].max() >= lift.least - ROUNDING
        is_by_speed = (problem.suitable == problem.slow_enough).all()
        reason = f"{problem.max_velocity:g} {unit}/s" if is_by_speed else "the limits"
        large_enough = f" large enough for {reason}" if a_smaller_would else ""
        surge = ", with the surge," * bool(sizing.options.surge)
        raise NoSolution(
            f"no product{large_enough} bears the static pressure of {pressure:.2f} {unit}{surge} "
            f"in pipe {network.link_ids[weakest]}; it needs a higher class or a break-pressure tank"
        )

    by_node = greatest_lift(scheme, lift, np.arange(len(static)), greatest_pressures)
    node = int(by_node.argmin())
    if by_node[node] < lift.least - ROUNDING:
        raise NoSolution(
            f"the static pressure at junction {network.node_ids[node]} is {static[node]:.2f} "
            f"{unit} whatever the pipes, above its maximum of {greatest_pressures[node]:g}"
        )
    return min(
        Ceiling(lift.greatest, _BY_ENERGY if lift.is_held_by_energy else "its limit"),
        Ceiling(float(by_pipe.min()), f"the highest class in pipe {network.link_ids[weakest]}"),
        Ceiling(float(by_node[node]), f"the maximum pressure at {network.node_ids[node]}"),
    )


def shortfall(problem: BranchedProblem, highest: Ceiling) -> NoSolution:
    """The junction that lacks most, with the greatest lift and the pipes that lose least."""
    scheme = problem.scheme
    unit = scheme.network.units.length
    allowed = problem.suitable & (problem.greatest_lifts >= highest.lift - ROUNDING)
    losses = np.where(allowed, np.abs(problem.losses), np.inf).min(axis=2)
    if np.isfinite(highest.lift):
        heads = problem.heads(losses, highest.lift)
    else:  # only a junction before the pump can lack head
        heads = np.where(problem.lift.reaches, np.inf, problem.heads(losses, 0.0))
    ground, margins = scheme.network.elevations, heads - problem.least_heads
    loading, node = np.unravel_index(margins.argmin(), margins.shape)
    if margins[loading, node] >= 0:
        return NoSolution("no one choice of pipes serves every junction in every period")

    condition = "with the largest pipes"
    if problem.lift.kind != "none" and problem.lift.reaches[node]:
        what = "a pump head of" if problem.lift.kind == "pump" else "the source raised by"
        condition += f" and {what} {highest.lift:.2f} {unit}"
        condition += f", the most that {highest.cause} allows"
    when = ""
    if len(scheme.times) > 1:
        when = f" at {elapsed(scheme.times[problem.periods[loading]])}"
    return NoSolution(
        f"no design serves junction {scheme.network.node_ids[node]}{when}: {condition}, its "
        f"pressure is {heads[loading, node] - ground[node]:.2f} {unit}, and it needs "
        f"{problem.least_heads[node] - ground[node]:.2f}"
    )
