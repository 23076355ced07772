"""A design standard: limits from a TOML file that cites its source, ours or the user's."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cardio.errors import InputError, Problem, quoted
from cardio.files import FilePath
from cardio.network import UNITS
from cardio.sizing.columns import check_range
from legacy_ports.sizing.declared import Option
from legacy_ports.sizing.study import Entry, read_toml

SHIPPED = Path(__file__).parent / "standards"
_ABOUT = ("title", "source", "not_checked")


@dataclass(frozen=True)
class Standard:
    """`limits` are options by name, and `not_checked` are its clauses that they leave out."""

    title: str
    source: str
    limits: Mapping[str, Any]
    not_checked: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.title} ({self.source})"


def is_a_file(criteria: object) -> bool:
    return isinstance(criteria, os.PathLike) or str(criteria).lower().endswith(".toml")


def read_standard(criteria: FilePath, options: Mapping[str, Option]) -> Standard:
    """One that is shipped, by name, or else a file. It may set any of `options`."""
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}
    if not is_a_file(criteria) and str(criteria) not in shipped:
        expected = f"default, none, {', '.join(shipped)} or a FILE.toml"
        raise InputError(f"criteria: found {quoted(str(criteria))}, expected {expected}")
    file = read_toml(shipped.get(str(criteria), criteria))
    entries = file.entries()
    for name, entry in entries.items():
        if name not in (*_ABOUT, *options):
            raise entry.unknown([*_ABOUT, *options])
    if not {"title", "source"} <= entries.keys():
        raise InputError(Problem("a standard needs its title and its source", file.file))
    gaps = entries["not_checked"].value if "not_checked" in entries else []
    return Standard(
        title=entries["title"].text(),
        source=entries["source"].text(),
        limits={name: _limit(entries[name], options[name]) for name in entries if name in options},
        not_checked=tuple(map(str, gaps if isinstance(gaps, list) else [gaps])),
    )


def _limit(entry: Entry, declared: Option) -> Any:
    """A standard serves networks in any units, so it must name its own."""
    value, kind = entry.option(declared.kind), declared.kind
    if kind.in_units and not value.rstrip()[-1:].isalpha():
        raise entry.refusal(f'found {quoted(value)}, expected its unit too, as in "30m" or "2m/s"')
    try:
        if kind.in_units:
            kind.in_units(value, UNITS["LPS"], 1.0)
        if declared.limits:
            check_range("", "its value", value, declared.limits)
    except InputError as error:
        raise entry.refusal(str(error)) from None
    return value
