"""Commercial pipe as PIPSIZ knows it: standard sizes, head classes, trenches and turnouts.

The sizes go by 2 inches up to 12, by 3 up to 54, then by 6.
Diameters are in inches, other dimensions in feet and volumes in cubic yards.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cardio.kinney.records import CLASS_STEP
from cardio.network.graph import Floats
from legacy_ports.kinney.scobey import PI

CLASS_FREEBOARD = 5.0  # ft from a tank's level up to the elevation for pipe classes
CUBIC_FEET_PER_YARD = 27
FEET_PER_INCH = 0.083  # as the trench widths have it
DELIVERY_CAPACITIES = {  # the greatest flow, in ft³/s, and the size that takes it
    0.02: 1.0,
    0.05: 1.5,
    0.178: 2.0,
    0.446: 3.0,
    0.891: 4.0,
    2.025: 6.0,
    2.674: 8.0,
    3.555: 10.0,
    5.013: 12.0,
    6.684: 14.0,
    8.457: 16.0,
    11.227: 18.0,
}
_CAPACITIES = tuple(DELIVERY_CAPACITIES)


@dataclass(frozen=True, slots=True)
class Earthwork:
    """Trench dug and trench refilled, in cubic yards."""

    excavation: float
    backfill: float


def round_down(diameter: Floats) -> Floats:
    """The standard size at or below each diameter."""
    step = np.where(diameter < 12, 2.0, np.where(diameter < 54, 3.0, 6.0))
    return np.asarray(np.floor(diameter / step) * step)


def round_up(diameter: Floats) -> Floats:
    """The standard size strictly above each diameter, as LAKMLP finds it."""
    step = np.where(diameter <= 12, 2.0, np.where(diameter <= 54, 3.0, 6.0))
    return np.asarray((np.floor(diameter / step) + 1) * step)


def next_size(size: float) -> float:
    """The standard size after this one."""
    return size + (2 if size < 12 else 3 if size < 54 else 6)


def outside_diameter(diameter: float) -> float:
    """In feet."""
    if diameter <= 6:
        return (diameter + 2) / 12
    return (diameter + 4) / 12 if diameter <= 24 else 1.167 * diameter / 12


def trench_width(diameter: float) -> float:
    """In feet."""
    if diameter <= 6:
        return 2.0
    if diameter <= 18:
        return FEET_PER_INCH * (diameter + 24)
    return FEET_PER_INCH * (diameter + 40 if diameter <= 24 else 1.167 * diameter + 36)


def head_class(elevation: float, ground: float, diameter: float, cover: float) -> int:
    """The first multiple of 25 ft above the head on the centre line of a buried pipe."""
    return class_above(elevation - ground + outside_diameter(diameter) / 2 + cover)


def class_above(head: float) -> int:
    """The first multiple of 25 ft above a head."""
    return CLASS_STEP * (max(int(head), 0) // CLASS_STEP + 1)


def earthwork(pipes: Iterable[tuple[float, float]], cover: float) -> Earthwork:
    """For pipes given as (diameter, length), in a trench with upright sides."""
    dug = displaced = 0.0
    for diameter, length in pipes:
        outside = outside_diameter(diameter)
        dug += trench_width(diameter) * (cover + outside) * length
        displaced += PI * outside**2 / 4 * length
    return Earthwork(dug / CUBIC_FEET_PER_YARD, (dug - displaced) / CUBIC_FEET_PER_YARD)


def delivery_size(flow: float) -> float:
    """The size of the turnout for a flow; 0 if there is no flow, or more than any can take."""
    index = bisect_left(_CAPACITIES, flow)
    return DELIVERY_CAPACITIES[_CAPACITIES[index]] if flow and index < len(_CAPACITIES) else 0.0
