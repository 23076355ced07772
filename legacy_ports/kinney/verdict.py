"""The audit of a design: its heads solved afresh, with the pump on and off, and its pipe classes.

Pressure is reckoned at the ground, as EPANET reckons it at a node's elevation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cardio.kinney import Plan
from cardio.network import Network
from legacy_ports.hydraulics import Audit, audit
from legacy_ports.kinney.network import AUDIT_TOLERANCE, as_network
from legacy_ports.kinney.profile import Profile, ProfilePoint
from legacy_ports.kinney.pump_off import with_pump_off
from legacy_ports.kinney.sacq import FLOW_DIGIT, FLOW_TOLERANCE
from legacy_ports.kinney.scobey import ScobeyFriction
from legacy_ports.kinney.tree import describe


class Verdict(NamedTuple):
    """An audit, and the networks that were solved for it."""

    audit: Audit
    network: Network
    pump_off_network: Network | None


class Overload(NamedTuple):
    """A pipe under more head than the class in which its reach was priced."""

    lateral: int
    reach: int
    station: float
    head: float
    head_class: int


def verdict(
    plan: Plan, laterals: Sequence[Profile], friction: ScobeyFriction, total_flow: float | None
) -> Verdict:
    """Judge a design. `total_flow` is the deck's, if that is known."""
    network = as_network(plan, laterals, friction)
    running = audit(network, tolerance=AUDIT_TOLERANCE)
    margins = dict(running.margins)
    faults = list(_lack_of_head(network, running, ""))
    scope = "every station's head and pressure at the design flows"

    pump_off_network = None
    if main := with_pump_off(plan, laterals[0], friction):
        pump_off_network = as_network(plan, [main, *laterals[1:]], friction, pump_off=True)
        resting = audit(pump_off_network, tolerance=AUDIT_TOLERANCE)
        margins |= {n: min(m, margins.get(n, m)) for n, m in resting.margins.items()}
        faults += _lack_of_head(pump_off_network, resting, "with the pump off, ")
        scope += ", with the pump on and off"

    node = min(margins, key=margins.__getitem__, default=None)
    least = None if node is None else margins[node]
    heads = replace(running, margins=margins, node=node, min_margin=least, faults=tuple(faults))
    others = [*_weak_classes(plan, laterals), *_lack_of_flow(plan, total_flow)]
    whole = heads.widened(f"{scope}, and pipe classes at rest", others)
    return Verdict(whole, network, pump_off_network)


def overloads(plan: Plan, laterals: Sequence[Profile]) -> Iterator[Overload]:
    """Each end of a pipe at which the water can stand higher than its class allows.

    At rest it stands at the tank's level, or at a gravity system's class elevation. A rising main
    bears its grade line while the pump runs, and a sub that is shut bears the head at its junction.
    """
    still = plan.tank_level
    if still is None:
        still = max(plan.source_head, plan.laterals[0].class_elevation or plan.source_head)
    at_entry = {0: still}

    def highest(index: int, point: ProfilePoint) -> float:
        return at_entry[index] if index else max(still, point.grade_line)

    for index, (lateral, planned) in enumerate(zip(laterals, plan.laterals, strict=True)):
        at_entry |= {p.sub: highest(index, p) for p in lateral.points if p.sub is not None}
        for at, pipe in enumerate(lateral.segments):
            head_class = planned.reaches[pipe.reach].head_class
            for point in lateral.points[at : at + 2]:
                head = highest(index, point) - point.ground
                if pipe.length and head > head_class + AUDIT_TOLERANCE:
                    yield Overload(index, pipe.reach, point.station, head, head_class)


def _lack_of_head(network: Network, found: Audit, when: str) -> Iterator[str]:
    short = [each for each in network.junctions if found.margins[each.id] < -AUDIT_TOLERANCE]
    if short:
        worst = min(short, key=lambda junction: found.margins[junction.id])
        limit = "the ground" if worst.min_head == worst.elevation else "the required head"
        yield (
            f"{when}the grade line is {-found.margins[worst.id]:.2f} ft below {limit} at node "
            f"{worst.id}" + (f" ({len(short)} nodes are short in all)" if len(short) > 1 else "")
        )


def _weak_classes(plan: Plan, laterals: Sequence[Profile]) -> Iterator[str]:
    if weak := list(overloads(plan, laterals)):
        worst = max(weak, key=lambda each: each.head - each.head_class)
        reaches = len({(each.lateral, each.reach) for each in weak})
        yield (
            f"pipe of class {worst.head_class} bears {worst.head:.2f} ft at "
            f"{describe(laterals[worst.lateral].name, worst.station)}"
            + (f" ({reaches} reaches are too weak in all)" if reaches > 1 else "")
        )


def _lack_of_flow(plan: Plan, total_flow: float | None) -> Iterator[str]:
    main = plan.laterals[0]
    carried = main.stations[0].delivery_flow + main.reaches[0].flow
    if total_flow and total_flow > carried * (1 + FLOW_TOLERANCE) + FLOW_DIGIT:
        yield f"the pipes are sized for {carried:.4g} cfs, and the deck gives {total_flow:g}"
