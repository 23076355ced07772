"""Options that are declared once. Flags, checks, help and the report's settings all follow."""

import math
import re
import textwrap
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from cardio.errors import InputError
from cardio.network import Units
from cardio.sizing.columns import check_range
from cardio.sizing.quantities import bore, pressure_head, speed

_DURATION = re.compile(r"(\d{1,6}):([0-5]\d)|(\d{1,6}(?:\.\d*)?) *(h|d)?", re.IGNORECASE)
_HOURS = re.compile(r"(\d{1,6})-(\d{1,6})|(\d{1,6}):([0-5]\d)|\d{1,6}(?:\.\d*)?")


class Kind(NamedTuple):
    """What an option holds. `parse` reads it from text, or raises ValueError; a flag has none.

    `in_units` makes a number in the network's units of what was given, with the water's specific
    gravity. `read` makes the records of a table from its path. `unit` is that of a bare number.
    `record` declares the keys of each table of a study's array. `is_file` tells a path.
    """

    metavar: str
    python_type: str
    parse: Callable[[str], Any] | None
    unit: str = ""
    in_units: Callable[[Any, Units, float], float] | None = None
    read: Callable[..., Any] | None = None
    record: "type[Declared] | None" = None
    is_file: Callable[[Any], bool] = lambda _: False


class Option(NamedTuple):
    """`label` names it in a report, and `group` is its heading in the command's help."""

    kind: Kind
    help: str
    label: str = ""
    group: str = ""
    limits: tuple[float, float] | None = None


def option(default: Any, kind: Kind, help: str, *more: Any, **named: Any) -> Any:
    """A field of a `Declared` record; the other arguments are those of `Option`."""
    return field(default=default, metadata={"option": Option(kind, help, *more, **named)})


@dataclass(frozen=True, kw_only=True)
class Declared:
    """A record of options, which checks their ranges and documents them."""

    def __init_subclass__(cls) -> None:
        lines = ["", "Parameters", "----------"]
        for name, value in {**vars(cls), **cls.__dataclass_fields__}.items():
            if declared := getattr(value, "metadata", {}).get("option"):
                sentence = f"{declared.help[0].upper()}{declared.help[1:]}."
                lines.append(f"{name} : {declared.kind.python_type}, optional")
                lines += textwrap.wrap(
                    sentence, 92, initial_indent="    ", subsequent_indent="    "
                )
        cls.__doc__ = "\n    ".join([(cls.__doc__ or "").rstrip(), *lines, ""])

    def __post_init__(self) -> None:
        for name, declared in self.options():
            if declared.limits:
                check_range("", name, getattr(self, name), declared.limits)

    @classmethod
    def options(cls) -> Iterator[tuple[str, Option]]:
        """Each option's name and its declaration."""
        own_first = sorted(fields(cls), key=lambda each: each.name not in cls.__annotations__)
        return ((each.name, each.metadata["option"]) for each in own_first)

    def given(self) -> list[str]:
        """The names of the options that are not at their defaults."""
        values = ((each, getattr(self, each.name)) for each in fields(self))
        return [
            each.name
            for each, value in values
            if (len(value) > 0 if each.default == () else value != each.default)
        ]

    def quantities(self, units: Units, specific_gravity: float) -> dict[str, float]:
        """By name, each pressure, velocity and size that is given, in the network's units."""
        values = {}
        for name, declared in self.options():
            if declared.kind.in_units and (given := getattr(self, name)) is not None:
                try:
                    values[name] = declared.kind.in_units(given, units, specific_gravity)
                except InputError as error:
                    raise InputError(f"{name}: {error}") from None
        return values

    def settings(self, units: Units) -> dict[str, str | None]:
        """By label, each option that is given, as a report words it."""
        given = self.given()
        return {
            declared.label: _worded(getattr(self, name), declared.kind.unit.format(units=units))
            for name, declared in self.options()
            if declared.label and name in given
        }


def _worded(value: Any, unit: str) -> str:
    """Text has its own unit, unless it is a bare number."""
    if isinstance(value, bool):
        return "yes"
    if isinstance(value, str):
        return f"{value} {unit}".strip() if value.rstrip()[-1:] in tuple("0123456789.") else value
    if isinstance(value, int | float):
        return f"{value:g} {unit}".strip()
    if isinstance(value, Collection):
        return ", ".join(_worded(item, unit) for item in value)
    return str(value)


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise ValueError(f"found {text!r}, expected a number, 0 or above")
    return value


def _percentage(text: str) -> float:
    """A rate in percent. A bare 0.05 is refused, for it may well mean 5%."""
    value = number(text.removesuffix("%"))
    if 0 < value < 0.25 and not text.endswith("%"):
        raise ValueError(
            f"found {text!r}, expected percent: {100 * value:g}, or {text}% if so little is meant"
        )
    return value


def _ids(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _gradient(text: str) -> float:
    return number(re.sub(r" *(m/km|ft/kft|ft/1000 ?ft)$", "", text.lower()))


def _duration(text: str) -> float:
    """In hours."""
    if not (match := _DURATION.fullmatch(text.strip())):
        raise ValueError(f"found {text!r}, expected 72, 72h, 72:00 or 3d")
    if match[1]:
        return int(match[1]) + int(match[2]) / 60
    return float(match[3]) * (24 if match[4] in ("d", "D") else 1)


def _hours(text: str) -> list[float]:
    hours: list[float] = []
    for item in text.split(","):
        match = _HOURS.fullmatch(item.strip())
        if not match or (match[1] and int(match[1]) > int(match[2])):
            raise ValueError(f"found {item!r}, expected 3, 18.5, 18:30 or 0-23")
        if match[1]:
            hours += range(int(match[1]), int(match[2]) + 1)
        else:
            hours.append(int(match[3]) + int(match[4]) / 60 if match[3] else float(match[0]))
    return hours


def amount(metavar: str, unit: str = "") -> Kind:
    """A number. Its `unit` may hold {units.length} or {units.name}, the network's."""
    return Kind(metavar, "float", number, unit)


def table(record: type, read: Callable[..., Any]) -> Kind:
    """Rows from a file, a data frame or a study's array of tables, which `read` takes alike."""
    python_type = f"table, or sequence of {record.__name__}"
    return Kind("FILE", python_type, str, read=read, is_file=lambda _: True)


def records(
    record: type[Declared], metavar: str = "", parse: Callable[[str], Any] | None = None
) -> Kind:
    """Records of options, each from a table of a study or a dict. With `parse` it is a flag too."""
    return Kind(metavar, f"sequence of {record.__name__} or dict", parse, record=record)


FLAG = Kind("", "bool", None)
TEXT = Kind("TEXT", "str", str)
IDS = Kind("ID,...", "sequence of str", _ids)
PERCENT = Kind("PERCENT", "float", _percentage, "percent")
GRADIENT = Kind("G", "float", _gradient, "in 1,000")
DURATION = Kind("T", "float", _duration, "hours")
HOURS = Kind("H,...", "sequence of float", _hours)
PRESSURE = Kind("P", "float or str", str, "{units.length}", pressure_head)
SIZE = Kind("D", "float or str", str, "{units.diameter}", lambda d, units, _: bore(d, units))
SPEED = Kind("V", "float or str", str, "{units.length}/s", lambda v, units, _: speed(v, units))
