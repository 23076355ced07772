"""A study: a job kept in a TOML file. Its keys are the names of options, and of flags."""

import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from cardio.errors import InputError, Problem, quoted
from cardio.files import FilePath, load
from cardio.tables.sheet import Line, Sheet, Top, cell_of
from legacy_ports.sizing.declared import Declared, Kind

COMMANDS = ("design", "branched", "audit")  # each may have a table of keys for itself alone
OUTPUTS = ("inp", "csv", "plot", "report", "tables", "geojson", "gpkg", "inp_folder", "json")
SEARCH = ("time_limit", "starts", "seed", "jobs", "bound", "min_resilience", "tradeoff", "point")

_HEADER = re.compile(r"\s*\[\[?([\w.\-\s]+)\]\]?\s*(#.*)?")
_KEY = re.compile(r"\s*([\w-]+)\s*=")
_PLACE = re.compile(r"(.*) \(at line (\d+), column (\d+)\)")


class Entries(dict[str, Any]):
    """The options of a record within a study, whose tables are yet to be read."""

    origin = ""


class StudyPath(str):
    """A path that a study names, started from the study's folder."""


@dataclass(frozen=True)
class Entry:
    """A key's value. `lines` are those of the file, and `at` indexes the one that has the key."""

    key: str
    value: Any
    file: str
    lines: Sequence[str]
    at: int | None = None
    within: tuple[str, ...] = ()

    def refusal(self, message: str, hint: str = "") -> InputError:
        line = None if self.at is None else self.at + 1
        return InputError(Problem(message, self.file, line, field=self.key, hint=hint))

    def unknown(self, known: Collection[str], hint: str = "") -> InputError:
        (nearest,) = get_close_matches(self.key, known, n=1, cutoff=0)
        return self.refusal(f"is not a key here; the nearest is {nearest}", hint)

    def switch(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.refusal(f"found {quoted(str(self.value))}, expected true or false")
        return self.value

    def text(self) -> str:
        """The value as it would be typed after a flag."""
        if isinstance(self.value, dict):
            return ",".join(f"{name}={each.text()}" for name, each in self.entries().items())
        items = self.value if isinstance(self.value, list) else [self.value]
        if not items or any(type(item) not in (str, int, float) or item == "" for item in items):
            raise self.refusal(f"found {quoted(str(self.value))}, expected text or a number")
        return ",".join(map(str, items))

    def parsed(self, parse: Callable[[str], Any]) -> Any:
        text = self.text()
        try:
            return parse(text)
        except ValueError as error:
            raise self.refusal(str(error)) from None

    def path(self) -> StudyPath:
        if not (isinstance(self.value, str) and self.value and self.value.isprintable()):
            raise self.refusal(f"found {quoted(str(self.value))}, expected the name of a file")
        return StudyPath(os.path.join(os.path.dirname(self.file), self.value))

    def entries(self) -> dict[str, "Entry"]:
        """The keys of a TOML table. A hyphen, as in a flag, stands for an underscore."""
        if not isinstance(self.value, dict):
            raise self.refusal(f"found {quoted(str(self.value))}, expected a table of keys")
        within = self._table
        entries: dict[str, Entry] = {}
        for key, value in self.value.items():
            name = key.replace("-", "_")
            at = next(self._lines_of(within, name), self.at)
            entry = Entry(name, value, self.file, self.lines, at, within)
            if entries.setdefault(name, entry) is not entry:
                raise entry.refusal("is given twice")
        return entries

    def items(self) -> list["Entry"]:
        """The tables of an array of tables, each at its own heading if it has one."""
        if not (isinstance(self.value, list) and all(isinstance(v, dict) for v in self.value)):
            raise self.refusal(f"expected an array of tables, each headed [[{self.key}]]")
        headings = self._lines_of(self.within, self.key)
        return [replace(self, value=each, at=next(headings, self.at)) for each in self.value]

    def option(self, kind: Kind) -> Any:
        """The value of a declared option. A table comes as its source, unread."""
        if kind.record and (isinstance(self.value, list) or not kind.parse):
            return [item.options(kind.record) for item in self.items()]
        if kind.read and isinstance(self.value, list):
            return self._sheet()
        if kind.is_file(self.value):
            return self.path()
        return self.parsed(kind.parse) if kind.parse else self.switch()

    def options(self, record: type[Declared]) -> Entries:
        declared, options = dict(record.options()), Entries()
        options.origin = self.refusal("").problems[0].place
        for name, entry in self.entries().items():
            if name not in declared:
                raise entry.unknown(declared)
            options[name] = entry.option(declared[name].kind)
        return options

    @property
    def _table(self) -> tuple[str, ...]:
        return (*self.within, self.key) if self.key else ()

    def _lines_of(self, within: tuple[str, ...], key: str) -> Iterator[int]:
        """From this entry's line on, those that set a key or head it. tomllib keeps no places."""
        table = within
        for at in range(self.at or 0, len(self.lines)):
            line = self.lines[at].replace("-", "_")
            if heading := _HEADER.fullmatch(line):
                table = tuple(part.strip() for part in heading[1].split("."))
                if table == (*within, key):
                    yield at
            elif table == within and (assigned := _KEY.match(line)) and assigned[1] == key:
                yield at

    def _sheet(self) -> Sheet:
        """An array of tables as the rows of one table, whose headings are their keys."""
        items = self.items()
        headings = list({key: None for item in items for key in item.value})
        has_lines = len({item.at for item in items} - {None}) == len(items)
        lines = [
            Line(
                (item.at or 0) + 1 if has_lines else row,
                [_cell(item.value.get(key, "")) for key in headings],
            )
            for row, item in enumerate(items, 1)
        ]
        top = Top(None, headings, lambda: lines)
        return Sheet(
            f"{self.file}, {self.key}", lambda: iter([top]), "line" if has_lines else "row"
        )


def _cell(value: Any) -> str | float:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "; ".join(map(str, value)) if isinstance(value, list) else cell_of(value)


def read_toml(path: FilePath) -> Entry:
    source = load(path)
    try:
        return Entry("", tomllib.loads("\n".join(source.lines)), source.name, source.lines)
    except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
        if not (found := _PLACE.fullmatch(str(error))):
            raise InputError(Problem(f"is not TOML: {error}", source.name)) from None
        line, column = int(found[2]), int(found[3])
        hint = 'text needs quotes, as in "30m"; a Windows path needs single ones'
        place = (source.name, line, (column, column), "", source.lines[line - 1], hint)
        raise InputError(Problem(f"is not TOML: {found[1].lower()}", *place)) from None


def read_study(path: FilePath, command: str, keys: Collection[str]) -> dict[str, Entry]:
    """The entries that are for this command, which takes `keys`. Its own table prevails.

    The search and the outputs are passed over where they do not apply; a limit never is. The
    outputs above any table are those of the design, which an audit of it must not replace.
    """
    entries = read_toml(path).entries()
    tables = {name: entries.pop(name).entries() for name in COMMANDS if name in entries}
    if command == "audit":
        entries = {name: entry for name, entry in entries.items() if name not in OUTPUTS}
    entries |= tables.get(command, {})
    for name, entry in entries.items():
        if name not in (*keys, *SEARCH, *OUTPUTS):
            hint = f"a key that {command} does not take goes under its command, as in [design]"
            raise entry.unknown([*keys, *SEARCH, *OUTPUTS], hint)
    return {name: entry for name, entry in entries.items() if name in keys}


def without_rival_network(entries: Mapping[str, Entry], given: Collection[str]) -> dict[str, Entry]:
    """The entries that are not `given` already. A network given either way replaces the other."""
    rivals = {"nodes", "links", "units"} if "network" in given else set()
    rivals |= {"network"} if "nodes" in given else set()
    return {name: each for name, each in entries.items() if name not in {*given, *rivals}}
