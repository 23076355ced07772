"""How a table is declared, and which heading gives which of its columns."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from cardio.errors import InputError, quoted
from cardio.tables.notes import names_a_unit
from cardio.tables.units import Quantity

_BRACKET = re.compile(r"[(\[{](.*?)[)\]}]")
_BETWEEN_WORDS = re.compile(r"[\s_,.:-]+|(?<=[a-z]{2})(?=[A-Z])|(?=[/$€£\"])")
_LONGEST_HEADING = 200


class Column(NamedTuple):
    """Text, or else numbers of a `quantity` within `limits`, which are in the network's units.

    A `required` column must be there, with every cell filled unless it is `sparse`; a GIS layer
    may lack one that is `drawn`. A heading that resembles an optional column is refused as
    misspelt, unless the column is `extra`. An extra column that is full of other things (text for
    numbers, or none of its `words`) is some other column, and a file without headings has none.

    Several headings may give a `label`, as ID and Name do; the earlier alias prevails. The text
    column named by `unit_from` gives the unit row by row.
    """

    name: str
    quantity: Quantity | None = None
    limits: tuple[float, float] = (-1e12, 1e12)
    aliases: tuple[str, ...] = ()
    required: bool = True
    sparse: bool = False
    drawn: bool = False
    extra: bool = False
    label: bool = False
    words: tuple[str, ...] = ()
    unit_from: str = ""


class TableLayout:
    """A kind of table. `name` is that of its option.

    Among the sheets or layers of a file, it is looked for first in those whose names hold one of
    `sheets`. If it is `ordered`, a file without headings has the columns in this order. As a layer
    it has this `geometry`: "Point" or "LineString".
    """

    def __init__(
        self,
        name: str,
        *columns: Column,
        sheets: tuple[str, ...] = (),
        ordered: bool = False,
        geometry: str = "",
    ) -> None:
        self.name = name
        self.columns = {column.name: column for column in columns}
        self.sheets = sheets or (name.removesuffix("s"),)
        self.ordered = ordered
        self.geometry = geometry


class ColumnMap:
    """The user's own headings, by "column" or "table.column". Several tables may share them."""

    def __init__(self, headings: Mapping[str, str]) -> None:
        self._headings = dict(headings)
        self._known: set[str] = set()
        self._used: set[str] = set()

    @classmethod
    @contextmanager
    def of(cls, columns: "Headings") -> Iterator["ColumnMap"]:
        """Each entry of a plain mapping must be used within; its owner checks a shared map."""
        mapped = columns if isinstance(columns, ColumnMap) else cls(columns or {})
        yield mapped
        if mapped is not columns:
            mapped.refuse_unused()

    @classmethod
    def parse(cls, text: str) -> "ColumnMap":
        """From "from=Start,to=Stop". A heading may hold a comma."""
        headings: dict[str, str] = {}
        for entry in re.split(r",(?=\s*[\w.-]+\s*=)", text):
            name, _, heading = (part.strip() for part in entry.partition("="))
            name = name.lower().replace("-", "_")
            if not (name and heading) or name in headings:
                raise ValueError(f"found {entry!r}, expected each once, as in from=Start,to=Stop")
            headings[name] = heading
        return cls(headings)

    def heading(self, layout: TableLayout, column: str) -> str | None:
        self._known |= {column, f"{layout.name}.{column}"}
        return self._headings.get(self._entry(layout, column))

    def mark_used(self, layout: TableLayout, column: str) -> None:
        self._used.add(self._entry(layout, column))

    def refuse_unused(self) -> None:
        """Call this when every table is open."""
        for name, heading in self._headings.items():
            if name not in self._known:
                known = ", ".join(sorted(each for each in self._known if "." not in each))
                expected = f"one of {known}" if known else "a table to go with it"
                raise InputError(f"columns: found {quoted(name)}, expected {expected}")
            if name not in self._used:
                raise InputError(f"columns: no table has the heading {quoted(heading)} for {name}")

    def _entry(self, layout: TableLayout, column: str) -> str:
        qualified = f"{layout.name}.{column}"
        return qualified if qualified in self._headings else column


Headings = Mapping[str, str] | ColumnMap | None


class Heading(NamedTuple):
    """A heading that gives a column: its place, and what stands beside its name.

    `rank` is 0 for the column's own name, more for each later alias, and `MAPPED` if the user chose
    it.
    """

    place: int
    title: str
    notes: tuple[str, ...] = ()
    rank: int = 0


MAPPED = -1


def key_of(title: str) -> str:
    """The letters and digits of a heading, without accents or case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", title).casefold()))


def stem_of(title: str) -> str:
    """The key of a heading without its brackets and its unit."""
    return [*_readings(title)][-1][0]


def headings_in(
    titles: Sequence[str], layout: TableLayout, mapped: ColumnMap
) -> dict[str, list[Heading]]:
    """By column, the headings that may give it, best first."""
    found: dict[str, list[Heading]] = {}
    for name in layout.columns:
        if (wanted := mapped.heading(layout, name)) and (chosen := _headed(titles, wanted)):
            found[name] = chosen
    taken = {heading.place for chosen in found.values() for heading in chosen}
    aliases = {
        key_of(alias): (column.name, rank)
        for column in layout.columns.values()
        if column.name not in found
        for rank, alias in enumerate((column.name, *column.aliases))
    }
    for place, title in enumerate(titles):
        for key, notes in _readings(title):
            if key in aliases and place not in taken:
                name, rank = aliases[key]
                quantity = layout.columns[name].quantity
                if quantity and key in quantity.units and not notes:  # DN is in mm
                    notes = (key,)
                if quantity or len(notes) == len(_BRACKET.findall(title)):
                    found.setdefault(name, []).append(Heading(place, title, notes, rank))
                    break
    return {name: sorted(each, key=lambda heading: heading.rank) for name, each in found.items()}


def _headed(titles: Sequence[str], wanted: str) -> list[Heading]:
    """The headings that the user means. A unit may be added, as in "length=Laenge (km)"."""
    for same in (str.strip, key_of, stem_of):
        if chosen := [at for at, title in enumerate(titles) if same(title) == same(wanted) != ""]:
            notes = {at: [*_readings(titles[at])][-1][1] for at in chosen}
            added = [*_readings(wanted)][-1][1]
            is_stated = same is stem_of and any(map(names_a_unit, added))
            return [
                Heading(at, titles[at], added if is_stated else notes[at], MAPPED) for at in chosen
            ]
    return []


def _readings(title: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each way to part a heading into a name and notes: brackets, and whole words at its end."""
    brackets = tuple(_BRACKET.findall(title[:_LONGEST_HEADING]))
    bare = _BRACKET.sub(" ", title[:_LONGEST_HEADING]).strip()
    gaps = [gap for gap in _BETWEEN_WORDS.finditer(bare) if gap.start()]
    if not re.search('[/$€£"]$', bare):
        yield key_of(bare), brackets
    endings = [gap for gap in reversed(gaps) if names_a_unit(bare[gap.end() :])]
    for gap in endings:
        yield key_of(bare[: gap.start()]), (*brackets, bare[gap.end() :])
    if not endings:
        yield key_of(bare), brackets
