"""The user's price list as the methods need it: one product a bore, and a law fitted to it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cardio.errors import InputError
from cardio.network import Network, Units
from cardio.sizing import PipeSize
from cardio.wording import listed
from legacy_ports.sizing.offers import refuse_blank_classes

NOT_BUILT = PipeSize(0.0, 0.0)
USUAL_EXPONENT = 1.3  # Schaake & Lai (1969), Eq. 2-4: for a list too short to show its own
EXPONENTS = (0.5, 2.63)  # those that NCOST takes


class PriceLaw(NamedTuple):
    """A foot costs coefficient x D^exponent, with D in inches.

    `worst_misfit` is the greatest difference from a listed price, as a part of that price.
    """

    coefficient: float
    exponent: float
    worst_misfit: float

    def __str__(self) -> str:
        return (
            f"{self.coefficient:g} D^{self.exponent:g} a foot, with D in inches "
            f"(within {self.worst_misfit:.0%} of the list)"
        )


def offered_sizes(
    costs: Sequence[PipeSize], network: Network
) -> tuple[tuple[PipeSize, ...], list[str]]:
    """The cheapest new pipe of each bore, by ascending bore; and notes on what was left out.

    No method but Kinney's knows pressure classes, so a product must bear the greatest static head.
    """
    refuse_blank_classes(costs)
    highest = max(source.head for source in network.reservoirs)
    static_head = highest - min(junction.elevation for junction in network.junctions)
    new = [size for size in costs if size.diameter and size.action in (None, "new")]
    weak = [size for size in new if (size.max_pressure_head or np.inf) < static_head]
    pressure = f"the greatest static head, {static_head:g} {network.units.length}"
    if len(weak) == len(new):
        raise InputError(f"costs: no new pipe is listed{f' that bears {pressure}' if weak else ''}")
    dearest_first = sorted(new, key=lambda size: -size.unit_cost)
    by_bore = {size.bore: size for size in dearest_first if size not in weak}
    notes = []
    if weak:
        products = listed("product", [size.label for size in weak])
        notes.append(f"left out, as not rated for {pressure}: {products}")
    return tuple(by_bore[bore] for bore in sorted(by_bore)), notes


def inches(diameter: float, units: Units) -> float:
    """A diameter of the network's, in inches."""
    return diameter * units.feet_per_diameter * 12


def price_per_foot(size: PipeSize, units: Units) -> float:
    return size.unit_cost / units.feet_per_length


def fitted_law(sizes: Sequence[PipeSize], units: Units, exponent: float | None = None) -> PriceLaw:
    """Least squares on the logarithms, to four digits. A given `exponent` is kept."""
    priced = [size for size in sizes if size.unit_cost]
    if not priced:
        raise InputError("costs: every price is 0, so no price law can be fitted to the list")
    diameters = np.array([inches(size.bore, units) for size in priced])
    prices = np.array([price_per_foot(size, units) for size in priced])
    if exponent is None and len(priced) > 1:
        slope = np.polyfit(np.log(diameters), np.log(prices), 1)[0]
        exponent = round(float(np.clip(slope, *EXPONENTS)), 3)
    exponent = exponent or USUAL_EXPONENT
    coefficient = float(f"{np.exp(np.log(prices / diameters**exponent).mean()):.4g}")
    misfits = np.abs(coefficient * diameters**exponent / prices - 1)
    return PriceLaw(coefficient, exponent, float(misfits.max()))
