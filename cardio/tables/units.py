"""The kinds of quantity that a column may hold, with their units however they are spelt."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from cardio.network import UNITS, Units
from cardio.network.units import KILOWATTS_PER_HORSEPOWER, METRES_PER_FOOT, PSI_PER_FOOT

# EPANET's own constants, so that it shows a pressure that just meets a limit as that limit.
KPA_PER_PSI, BAR_PER_PSI = 6.895, 0.068948


class Unit(NamedTuple):
    """`size` is in SI units. That of a pressure is the height of pure water that exerts it."""

    name: str
    size: float
    is_force: bool = False


class Quantity(NamedTuple):
    """`units` are by spelling, without blanks or signs; `own` spells the unit of a network."""

    noun: str
    units: Mapping[str, Unit] = {}
    own: Callable[[Units], str] | None = None
    is_money: bool = False

    def unit_of(self, network: Units) -> Unit | None:
        return self.units[self.own(network)] if self.own else None

    def factor(self, unit: Unit, network: Units, specific_gravity: float = 1.0) -> float:
        """What turns a number in `unit` into the network's unit."""
        if (own := self.unit_of(network)) is None:
            return 1.0
        ratio = unit.size / own.size / (specific_gravity if unit.is_force else 1.0)
        return 1 / ratio if self.is_money else ratio


def _spelt(sizes: Mapping[str, float], *, is_force: bool = False) -> dict[str, Unit]:
    """Each key lists a unit's spellings, its name first. Each may take the plural's s."""
    return {
        spelling + plural: Unit(spellings.split()[0], size, is_force)
        for spellings, size in sizes.items()
        for spelling in spellings.casefold().split()
        for plural in ("", "s" * (len(spelling) > 2))
    }


_FOOT = METRES_PER_FOOT
_GALLON = 60 * UNITS["GPM"].cubic_metres_per_second
_PSI = _FOOT / PSI_PER_FOOT
_ABOVE_A_DATUM = "masl mamsl mmsl maod mod mahd msnm mngf mnn mnhn mnap müm münn moh"

_LENGTHS = _spelt(
    {
        "µm um micron micrometre micrometer": 1e-6,
        "mm millimetre millimeter": 1e-3,
        "cm centimetre centimeter": 1e-2,
        "dm": 0.1,
        f"m metre meter metro mtr mts lm {_ABOVE_A_DATUM}": 1.0,
        "km kms kilometre kilometer": 1e3,
        "mil thou": _FOOT / 12_000,
        "millifeet millifoot millift mft": _FOOT / 1000,
        "in ins inch inche pulg pulgada pol zoll pouce": _FOOT / 12,
        "ft foot feet lf lft fasl ftasl ftmsl ftamsl ftus usft": _FOOT,
        "yd yds yard": 3 * _FOOT,
        "chain": 66 * _FOOT,
        "furlong": 660 * _FOOT,
        "kft": 1000 * _FOOT,
        "mi mile": 5280 * _FOOT,
    }
)
_HEADS = _spelt({"m mh2o mwc mwg mws mca mce mvp": 1.0, "ft fth2o ftwc ftwg": _FOOT})
_PRESSURES = _spelt(
    {
        "psi psig lbin2 lbfin2": _PSI,
        "Pa pascal": _PSI / KPA_PER_PSI / 1000,
        "kPa kpag knm2 kilopascal": _PSI / KPA_PER_PSI,
        "MPa nmm2": 1000 * _PSI / KPA_PER_PSI,
        "mbar hpa": _PSI / BAR_PER_PSI / 1000,
        "bar barg": _PSI / BAR_PER_PSI,
        "atm atmosphere": 1.01325 * _PSI / BAR_PER_PSI,
        "kg/cm2 kgcm2 kgfcm2 ksc": 10.0,
    },
    is_force=True,
)
_VOLUMES = _spelt(
    {
        "L lt ltr lit litre liter": 1e-3,
        "m3 cum kl cbm cubicmetre cubicmeter kilolitre": 1.0,
        "ML megalitre megaliter": 1e3,
        "gal gallon usgal usgallon": _GALLON,
        "kgal": 1e3 * _GALLON,
        "Mgal mg": 1e6 * _GALLON,
        "igal impgal ukgal imperialgallon ukgallon": 4.54609e-3,
        "ft3 cf cuft cubicfeet cubicfoot": _FOOT**3,
        "acre-ft acreft acft acrefeet acrefoot": 43560 * _FOOT**3,
    }
)
_TIMES = _spelt(
    {"s sec seg second": 1, "min minute": 60, "h hr hour": 3600, "d day dia": 86400}
    | {"yr year": 365.25 * 86400}
)
_FLOWS = {
    amount + per: Unit(f"{volume.name}/{time.name}", volume.size / time.size)
    for amount, volume in _VOLUMES.items()
    for per, time in _TIMES.items()
} | _spelt(
    {name: units.cubic_metres_per_second for name, units in UNITS.items()}
    | {"GPM usgpm": _GALLON / 60, "gph": _GALLON / 3600, "gpd": _GALLON / 86400}
    | {"lph": 1e-3 / 3600, "lpd": 1e-3 / 86400, "CMD kld": 1 / 86400, "CMS cumec": 1.0}
    | {"igpm": 4.54609e-3 / 60, "CFS cusec": _FOOT**3, "cfm": _FOOT**3 / 60}
)
_POWERS = _spelt({"kW kilowatt": 1e3, "watt": 1, "MW": 1e6, "hp": 1e3 * KILOWATTS_PER_HORSEPOWER})

_NOMINAL_SIZES = {"dn": _LENGTHS["mm"], "nps": _LENGTHS["in"]}
_LINEAR_METRE = {"ml": _LENGTHS["m"]}

NUMBER = Quantity("a plain number")
MONEY = Quantity("a sum of money", is_money=True)
COORDINATE = Quantity("a coordinate", _LENGTHS)  # a map keeps its own unit
LENGTH = Quantity("a length", _LENGTHS, lambda units: units.length)
DIAMETER = Quantity("a diameter", _LENGTHS | _NOMINAL_SIZES, lambda units: units.diameter)
ROUGHNESS = Quantity("a roughness", _LENGTHS, lambda units: "mm" if units.metric else "millifeet")
PRESSURE = Quantity("a pressure", _LENGTHS | _HEADS | _PRESSURES, lambda units: units.length)
FLOW = Quantity("a flow", _FLOWS, lambda units: units.name.lower())
VOLUME = Quantity("a volume", _VOLUMES, lambda units: "m3" if units.metric else "ft3")
POWER = Quantity("a power", _POWERS, lambda units: "kw" if units.metric else "hp")
PRICE_PER_LENGTH = Quantity(
    "the price of a length",
    {name: unit for name, unit in _LENGTHS.items() if unit.size >= _FOOT} | _LINEAR_METRE,
    lambda units: units.length,
    is_money=True,
)

# Units that no column takes. They are known so that they are refused, and not taken for remarks.
_FOREIGN = _spelt({"kg lb ton tonne m2 ft2 sqm sqft ha acre lpcd gpcd mmhg inhg psia psf bara": 1})
SPELLINGS = frozenset({*PRESSURE.units, *_FLOWS, *_VOLUMES, *_POWERS, *_FOREIGN})
