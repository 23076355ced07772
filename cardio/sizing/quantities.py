"""Pressures, velocities and sizes given with their units, such as "40psi" and "6in"."""

import re
from typing import NamedTuple

from cardio.errors import InputError, quoted
from cardio.network import Units
from cardio.network.units import METRES_PER_FOOT, PSI_PER_FOOT
from cardio.sizing.columns import DIAMETERS, PRESSURE_HEADS
from cardio.tables.units import BAR_PER_PSI, KPA_PER_PSI

VELOCITIES = (1e-3, 1e3)
MM_PER_INCH = 25.4

_FEET = {"ft": 1.0, "m": 1 / METRES_PER_FOOT}
_PSI = {"psi": 1.0, "kpa": 1 / KPA_PER_PSI, "bar": 1 / BAR_PER_PSI}
_FEET_PER_SECOND = {"ft/s": 1.0, "fps": 1.0, "m/s": 1 / METRES_PER_FOOT}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z/]*)\s*")


class PressureUnit(NamedTuple):
    """A unit in which pressures are shown, and how many of it a unit of head makes."""

    name: str
    per_head: float = 1.0

    @property
    def is_head(self) -> bool:
        return self.name in _FEET

    @property
    def noun(self) -> str:
        return "pressure head" if self.is_head else "pressure"

    def words(self, head: float, spec: str = "z,.3f") -> str:
        """Such as "35.000 psi"."""
        return f"{head * self.per_head:{spec}} {self.name}"

    def briefly(self, head: float) -> str:
        """Such as "35 psi"."""
        return f"{round(head * self.per_head, 2):g} {self.name}"


def pressure_unit(given: float | str | None, units: Units, specific_gravity: float) -> PressureUnit:
    """The unit that this pressure names, or else the network's unit of length."""
    match = _QUANTITY.fullmatch(str(given).lower())
    if not match or match[2] not in _FEET | _PSI:
        return PressureUnit(units.length)
    per_head = 1 / pressure_head(f"1{match[2]}", units, specific_gravity)
    return PressureUnit(match[2].replace("kpa", "kPa"), per_head)


def pressure_head(given: float | str, units: Units, specific_gravity: float) -> float:
    """A pressure as a head in the network's unit of length, which a number is taken to be in.

    Text must name its unit for a network in US units, where it could be feet or psi.
    """
    feet = _FEET | {unit: psi / PSI_PER_FOOT / specific_gravity for unit, psi in _PSI.items()}
    if units.metric or not isinstance(given, str):
        feet[""] = units.feet_per_length
    expected = "a pressure with its unit: m, ft, psi, bar or kPa, as in 30m or 40psi"
    return _convert(given, feet, units, PRESSURE_HEADS, expected)


def speed(given: float | str, units: Units) -> float:
    """A velocity in the network's unit, m/s or ft/s, which a bare number is taken to be in."""
    feet = _FEET_PER_SECOND | {"": units.feet_per_length}
    return _convert(given, feet, units, VELOCITIES, "a velocity, as in 2, 2m/s or 6ft/s")


def bore(given: float | str, units: Units) -> float:
    """A diameter in the network's unit, mm or inches, which a bare number is taken to be in."""
    per_inch = MM_PER_INCH if units.metric else 1.0
    sizes = {"in": per_inch, "mm": per_inch / MM_PER_INCH, "": 1.0}
    feet = {unit: size * units.feet_per_length for unit, size in sizes.items()}
    return _convert(given, feet, units, DIAMETERS, "a diameter, as in 150mm or 6in")


def _convert(
    given: float | str,
    feet: dict[str, float],
    units: Units,
    limits: tuple[float, float],
    expected: str,
) -> float:
    match = _QUANTITY.fullmatch(str(given).lower())
    if not match or match[2] not in feet:
        raise InputError(f"found {quoted(str(given))}, expected {expected}")
    value = float(match[1]) * (feet[match[2]] / units.feet_per_length)
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"found {quoted(str(given))}, expected {limits[0]:g} to {limits[1]:g}")
    return value
