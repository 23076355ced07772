"""Pipe hydraulics as the programs compute them: Scobey's formula (Kinney 1975, Eq. 1).

Diameters are in inches, flows in ft³/s and heads in feet.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from cardio.network import PowerLaw
from cardio.network.graph import Floats
from legacy_ports.hydraulics import resistance

PI = 3.14159  # the programs' value; their six-place slopes depend on it
TWICE_GRAVITY = 64.32  # ft/s²
DIAMETER_EXPONENT = 5.25
LARGEST_SMALL_PIPE = 22.0
SCOBEY = PowerLaw(331.776 / PI**2, flow_exponent=2.0, diameter_exponent=DIAMETER_EXPONENT)
EXACT_SCOBEY = PowerLaw(331.776 / math.pi**2, 2.0, DIAMETER_EXPONENT)  # for the audit


@dataclass(frozen=True, slots=True)
class ScobeyFriction:
    """Scobey's coefficient for small pipes and for big ones."""

    small: float
    big: float

    def coefficient(self, diameter: ArrayLike) -> Floats:
        """The coefficient of each pipe."""
        return np.where(np.asarray(diameter) <= LARGEST_SMALL_PIPE, self.small, self.big)

    def slope(self, diameter: ArrayLike, flow: ArrayLike) -> Floats:
        """The head lost in a foot of each pipe."""
        unit_loss = resistance(SCOBEY, 1.0, diameter, self.coefficient(diameter))
        return np.asarray(unit_loss * np.square(flow))

    def slope_of_one(self, diameter: float, flow: float) -> float:
        """The same for a single pipe, at a fraction of the cost."""
        return _unit_loss(self, diameter) * flow**2


@lru_cache(maxsize=256)
def _unit_loss(friction: ScobeyFriction, diameter: float) -> float:
    return float(friction.slope(diameter, 1.0))


def diameter_for(slope: Floats, flow: Floats, coefficient: float) -> Floats:
    """The diameter, standard or not, that carries each flow at its slope."""
    one_inch_slope = resistance(SCOBEY, 1.0, 1.0, coefficient) * flow**2
    return np.asarray((one_inch_slope / slope) ** (1 / DIAMETER_EXPONENT))


def velocity(diameter: float, flow: float) -> float:
    """Mean velocity in ft/s."""
    return flow / (PI * diameter**2 / 576)


def velocity_head(diameter: float, flow: float) -> float:
    """V² / 2g."""
    return velocity(diameter, flow) ** 2 / TWICE_GRAVITY
