"""What one mended design teaches the next.

Entry losses, the pressure in a rising main and the places of its tapers are known only once the
pipes are chosen. Each allowance here only ever grows, so the rounds come to an end.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cardio.cards.checked import unchecked
from cardio.kinney import System
from legacy_ports.kinney.leoans import LeoansResult, allowances
from legacy_ports.kinney.network import AUDIT_TOLERANCE
from legacy_ports.kinney.pipes import class_above, next_size
from legacy_ports.kinney.pump_off import with_pump_off
from legacy_ports.kinney.scobey import ScobeyFriction
from legacy_ports.kinney.tree import ROUNDING
from legacy_ports.kinney.verdict import overloads

ReachIndex = tuple[int, int]
"""The index of a lateral, and that of one of its reaches."""


@dataclass(frozen=True)
class Mends:
    """The least head class and the least diameter of the reaches that were found wanting."""

    least_class: Mapping[ReachIndex, int] = field(default_factory=dict)
    least_size: Mapping[ReachIndex, float] = field(default_factory=dict)


def tightened(mends: Mends, report: LeoansResult, friction: ScobeyFriction) -> Mends:
    """A stronger class for each pipe that is overloaded, and no taper under the ground."""
    least_class, least_size = dict(mends.least_class), dict(mends.least_size)
    for weak in overloads(report.plan, report.laterals):
        reach = weak.lateral, weak.reach
        least_class[reach] = max(least_class.get(reach, 0), class_above(weak.head))

    # Flowing back, water meets the smaller pipe first, so the grade line sags at the taper.
    if main := with_pump_off(report.plan, report.laterals[0], friction):
        for point, pipe in zip(main.points, main.segments, strict=False):
            sags = pipe.flow < 0 and point.grade_line < point.ground - AUDIT_TOLERANCE
            if point.is_taper and sags and pipe.diameter:
                least_size[0, pipe.reach] = next_size(pipe.diameter)
    return Mends(least_class, least_size)


@unchecked()
def allowing_for_entries(system: System, report: LeoansResult) -> System:
    """The system, with each sub's allowance raised to the loss that the report gives its entry."""
    allowed = allowances(report.plan, system)
    lost = {index: sub.entry.loss for index, sub in enumerate(report.laterals) if sub.entry}
    if all(lost[sub] <= allowed[sub] + ROUNDING for sub in allowed):
        return system
    laterals = list(system.laterals)
    for parent, lateral in enumerate(system.laterals):
        above = laterals[parent].total_entry_loss if parent else 0.0
        for sub in (station.sub for station in lateral.stations if station.sub is not None):
            own = math.ceil(100 * (max(lost[sub], allowed[sub]) - ROUNDING)) / 100  # as on a card
            total = round(above + own, 2)
            laterals[sub] = replace(laterals[sub], entry_loss=own, total_entry_loss=total)
    return replace(system, laterals=tuple(laterals))
