"""The sizing problem of a scheme, with what each option would lose and bear in each pipe."""

from dataclasses import dataclass, replace

import numpy as np

from cardio.epanet.engine import WarningKind
from cardio.epanet.inpfile import InpFile
from cardio.network.graph import Flags, Floats, Indices
from cardio.wording import elapsed
from legacy_ports.branched.lift import Lift
from legacy_ports.branched.scheme import Scheme
from legacy_ports.hydraulics import velocity
from legacy_ports.sizing.audit import audit_as_is
from legacy_ports.sizing.cases import DesignCase, at_rest
from legacy_ports.sizing.criteria import head_limit
from legacy_ports.sizing.define import pose
from legacy_ports.sizing.limits import MinPressure, broken
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.standing import ENERGY_RISE, speed_limits
from legacy_ports.sizing.tree import option_losses


@dataclass(frozen=True, eq=False)
class BranchedProblem:
    """A loading is one of the scheme's critical periods."""

    sizing: SizingProblem
    scheme: Scheme
    lift: Lift
    periods: list[int]  # by loading
    losses: Floats  # [loading, pipe, option]
    velocities: Floats  # [pipe, option], at the pipe's greatest flow
    greatest_lifts: Floats  # [pipe, option]: the most at which its class bears the pressure

    @property
    def max_velocity(self) -> float:
        return float(self.sizing.max_velocity(0).min())

    @property
    def slow_enough(self) -> Flags:
        """[pipe, option]."""
        return self.velocities <= self.max_velocity

    @property
    def suitable(self) -> Flags:
        """[pipe, option]: within the limits on velocity, from both sides, and on the gradient."""
        sizing, system = self.sizing, self.sizing.system
        speeds = sizing.asked.quantities(system.units, system.specific_gravity)
        gradients = 1000 * np.abs(self.losses).max(axis=0) / system.length[sizing.sized, None]
        return np.asarray(
            self.slow_enough
            & (self.velocities >= speeds.get("min_velocity", 0.0))
            & (gradients <= (sizing.asked.max_gradient or np.inf))
        )

    @property
    def least_heads(self) -> Floats:
        """By node."""
        return np.asarray(self.sizing.min_head.max(axis=0))

    def heads(self, losses: Floats, lift: float) -> Floats:
        """[loading, node], given the losses [loading, pipe]; the source is at its lowest."""
        scheme = self.scheme
        by_link = np.zeros((len(self.periods), self.sizing.system.length.size))
        by_link[:, self.sizing.sized] = np.abs(losses)
        added = lift * np.outer(self.lift.gains[self.periods], self.lift.reaches)
        lost = scheme.along_the_way(by_link[:, scheme.links])
        return np.asarray(scheme.lowest_level + added - lost)


def branched_problem(
    network: InpFile, asked: Requirements, scheme: Scheme, lift: Lift
) -> BranchedProblem:
    """Every open pipe is offered every product that may be laid new."""
    described = scheme.network
    pipes = [described.link_ids[link] for link in scheme.links[described.is_pipe[scheme.links]]]
    products = [product for product in asked.costs if product.diameter]
    in_use = np.flatnonzero(scheme.flows.any(axis=1))
    cases = [
        DesignCase(f"demand at {elapsed(seconds)}", seconds=seconds, tanks="empty")
        for seconds in np.array(scheme.times)[in_use].tolist()
    ]
    sizing = pose(
        network, replace(asked, costs=products, pipes=pipes), lambda *_: [*cases, at_rest()]
    )
    sizing = replace(_with_the_ground_as_floor(sizing, scheme, in_use), asked=asked)

    options, graph, links = sizing.options, sizing.system.graph, sizing.sized
    periods, flows = scheme.critical_periods(), scheme.link_flows
    bores = np.array([product.bore if product else 0.0 for _, product in options.measures])
    greatest_flows = np.abs(flows[:, links]).max(axis=0)[:, None]
    at_start = greatest_lift(scheme, lift, graph.start[links, None], options.rating)
    at_end = greatest_lift(scheme, lift, graph.end[links, None], options.rating)
    return BranchedProblem(
        sizing=sizing,
        scheme=scheme,
        lift=_within_present_energy(lift, sizing, scheme, in_use),
        periods=periods,
        losses=option_losses(sizing, flows[periods]),
        velocities=velocity(sizing.system.units, bores[options.measure], greatest_flows),
        greatest_lifts=np.minimum(at_start, at_end),
    )


def _within_present_energy(
    lift: Lift, sizing: SizingProblem, scheme: Scheme, in_use: Indices
) -> Lift:
    """Pipes are not paid for with pumping, where the file's own pump and pipes serve the scheme.

    The flows are the same, so the energy goes as the sum of flow times head over the periods.
    """
    asked, is_free = sizing.asked, np.isinf(lift.greatest)
    if scheme.pump is None or asked.is_textbook or asked.energy_price is not None or not is_free:
        return lift
    present = audit_as_is(sizing, sizing.file).run if sizing.has_real_sizes else None
    if present is None or broken(present.heads - sizing.min_head[present.case]).any():
        return lift
    flows = scheme.flows[in_use, scheme.pump]
    heads = -sizing.system.drops(present.heads)[: in_use.size, scheme.links[scheme.pump]]
    greatest = (1 + ENERGY_RISE) * (flows @ heads) / (flows @ lift.gains[in_use])
    return replace(lift, greatest=max(float(greatest), lift.least), is_held_by_energy=True)


def _with_the_ground_as_floor(
    sizing: SizingProblem, scheme: Scheme, in_use: Indices
) -> SizingProblem:
    """A junction with no minimum of its own keeps the grade line above the ground (Kinney 1975).

    EPANET may close a pump that carries nothing, and then has no heads for what lies beyond it.
    """
    system, (least, *others) = sizing.system, sizing.limits
    floors = np.where(system.is_junction, system.elevations, -np.inf)
    heads = np.where(np.isfinite(sizing.min_head), sizing.min_head, floors)
    heads[-1] = -np.inf  # at rest
    tolerated = {}
    if scheme.pump is not None:
        idling = np.flatnonzero(scheme.flows[in_use, scheme.pump] == 0)
        heads[np.ix_(idling, scheme.pumped)] = -np.inf
        pump = system.link_ids[int(scheme.links[scheme.pump])]
        closing = WarningKind.PUMP_CANNOT_DELIVER_HEAD.value
        tolerated = {(case, closing, pump): 1.0 for case in idling.tolist()}
    words = "no other junction below zero pressure, and the source at its lowest level"
    least = head_limit(MinPressure, system, heads, *least.checked, words)
    return replace(
        sizing, limits=(least, *others, *speed_limits(sizing, None)), tolerated=tolerated
    )


def static_pressures(scheme: Scheme, lift: Lift, height: float) -> Floats:
    """By node, with no water drawn and the source at its highest: the most that a pipe bears."""
    heads = scheme.highest_level + height * lift.static_gain * lift.reaches
    return np.asarray(heads - scheme.network.elevations)


def greatest_lift(scheme: Scheme, lift: Lift, nodes: Indices, limits: Floats) -> Floats:
    """The lift at which the static pressure at these nodes comes up to these limits.

    At a node that the lift does not reach, it is infinite: above 0 if the limit holds, else below.
    """
    spare = limits - static_pressures(scheme, lift, 0.0)[nodes]
    unreached = np.where(spare >= 0, np.inf, -np.inf)
    return np.where(lift.reaches[nodes], spare / lift.static_gain, unreached)
