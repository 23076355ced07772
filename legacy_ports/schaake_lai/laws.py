"""What a pipe carries and what it costs (Eqs. 2-3 to 2-5), and the size classes of Eq. 2-16."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cardio.network import UNITS, PowerLaw, hazen_williams
from cardio.schaake_lai.lp_deck import CLASSES

Inches = float
Feet = float
Cfs = float
Capacity = float
"""A diameter in inches to the power 2.63: the variable in which flow is linear."""


class FlowLaw(NamedTuple):
    """Hazen-Williams, as Eq. 2-3 has it: Q = 6.2e-4 C D^2.63 (h / L)^0.54."""

    coefficient: float
    capacity_exponent: float
    gradient_exponent: float

    def capacity(self, diameter: Inches) -> Capacity:
        """Eq. 2-12."""
        return float(diameter**self.capacity_exponent)

    def diameter(self, capacity: Capacity) -> Inches:
        """The inverse of Eq. 2-12."""
        return float(capacity ** (1 / self.capacity_exponent))

    def conveyance(
        self, roughness: float, length: Feet, head_loss: Feet, scale: float = 1.0
    ) -> float:
        """The cfs that `scale` units of capacity carry, with the sign of the head loss.

        The factors stand in the listing's order: their rounding settles ties between pivots.
        """
        if head_loss == 0:
            return 0.0
        friction = self.coefficient * roughness * length**-self.gradient_exponent
        drop = abs(head_loss)
        return float(scale * friction * drop**self.gradient_exponent * head_loss / drop)

    def friction(self) -> PowerLaw:
        """The same law solved for the head loss."""
        return PowerLaw(
            coefficient=self.coefficient ** (-1 / self.gradient_exponent),
            flow_exponent=1 / self.gradient_exponent,
            diameter_exponent=self.capacity_exponent / self.gradient_exponent,
        )


HAZEN_WILLIAMS = FlowLaw(coefficient=6.2e-4, capacity_exponent=2.63, gradient_exponent=0.54)
capacity = HAZEN_WILLIAMS.capacity
diameter = HAZEN_WILLIAMS.diameter
conveyance = HAZEN_WILLIAMS.conveyance

FRICTION = hazen_williams(UNITS["CFS"])
"""Hazen-Williams as EPANET has it, by which every design is judged. Eq. 2-3 carries 1.2% less."""
EXACT_FLOW = FlowLaw(
    coefficient=FRICTION.coefficient ** (-1 / FRICTION.flow_exponent),
    capacity_exponent=FRICTION.diameter_exponent / FRICTION.flow_exponent,
    gradient_exponent=1 / FRICTION.flow_exponent,
)


@dataclass(frozen=True, slots=True)
class CostLaw:
    """The price of pipe: a foot costs coefficient x D^exponent dollars, with D in inches.

    `TUNNEL_LAW` is 1.1 D^1.24 (Eq. 2-5) and `PIPE_LAW` is 0.36 D^1.3 (Eq. 2-4). The linear
    program prices a pipe by a straight line over its size class (Eq. 2-16).

    Parameters
    ----------
    coefficient : float
        Dollars a foot for a diameter of 1 in, from 1e-6 to 1e6.
    exponent : float
        From 0.5 to 2.63.
    class_width : float, default 60
        The width of each of the six size classes, in inches, from 0.1 to 1000. The last class
        also holds every larger size.

    Raises
    ------
    ValueError
        If a value is out of its range.

    Examples
    --------
    >>> round(CostLaw(0.36, 1.3).price(24), 2)
    22.42
    """

    coefficient: float
    exponent: float
    class_width: Inches = 60.0

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("coefficient", self.coefficient, 1e-6, 1e6),
            ("exponent", self.exponent, 0.5, HAZEN_WILLIAMS.capacity_exponent),
            ("class width", self.class_width, 0.1, 1000),
        ):
            if not low <= value <= high:
                raise ValueError(f"the {name} must be from {low:g} to {high:g}, not {value:g}")

    def price(self, diameter: Inches) -> float:
        """Dollars a foot."""
        return float(self.coefficient * diameter**self.exponent)

    def size_class(self, size: Capacity) -> int:
        """The class, from 1, of a capacity. A class includes its upper limit."""
        return bisect_left(class_limits(self, HAZEN_WILLIAMS), size) + 1

    def chords(self) -> tuple[float, ...]:
        """Price against capacity: the slope from one end of each class to the other."""
        limits = [self.class_width * number for number in range(CLASSES + 1)]
        return tuple(
            (self.price(high) - self.price(low)) / (capacity(high) - capacity(low))
            for low, high in pairwise(limits)
        )


TUNNEL_LAW = CostLaw(1.1, 1.24)
PIPE_LAW = CostLaw(0.36, 1.3)

LISTED_SLOPES = (3.72e-3, 9.75e-4, 4.84e-4, 2.41e-4, 2.16e-4, 1.58e-4)
"""The listing's slopes for the tunnel law (ALPHP): dollars a foot for a unit of capacity."""


def class_limits(law: CostLaw, flow: FlowLaw) -> tuple[Capacity, ...]:
    """The greatest capacity of each size class but the last."""
    return tuple(flow.capacity(law.class_width * number) for number in range(1, CLASSES))


class DesignModel(NamedTuple):
    """All that NCOST needs besides the deck: the listing's constants, or what replaces them."""

    flow: FlowLaw
    law: CostLaw
    slopes: tuple[float, ...]
    limits: tuple[Capacity, ...]
    has_listed_slopes: bool
    corrected: bool
    pumping_price: float
    """The a of Eq. 2-7: dollars for each cfs lifted one foot."""

    def size_class(self, size: Capacity) -> int:
        """The class, from 1, of a capacity. A class includes its upper limit."""
        return bisect_left(self.limits, size) + 1

    def slope(self, size_class: int) -> float:
        """A class outside 1 to 6 is priced as class 1."""
        return self.slopes[size_class - 1 if 1 <= size_class <= CLASSES else 0]
