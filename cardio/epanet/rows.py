"""The lines of an .inp file as sections and fields, and what stands in which field."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

MAX_ID_BYTES = 31
PUMP_KEYWORDS = 3  # the place in a pump's row at which they begin
MAX_FIELDS = 40  # EPANET drops the rest of a line without a word
NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")
TABLE_SECTIONS = ("PATTERNS", "CURVES")
TEXT_SECTIONS = frozenset({"", "TITLE", "LABELS", "BACKDROP", "TAGS", "REPORT", "END"})

NO_BREAK_SPACE = "\xa0"
_FIELD = re.compile(r'"[^"\r\n]*"|[^ \t\r\n\0\x1a\ufeff]+')
_PART = re.compile(r"[^\xa0]+")
_GROUPED_NUMBER = re.compile(r"\d{1,3}(\xa0\d{3})+([.,]\d*)?")
_NUMBER_PLACES = {
    "JUNCTIONS": (1, 2),
    "RESERVOIRS": range(1, 7),
    "TANKS": range(1, 7),
    "PIPES": range(3, 7),
    "PUMPS": range(3, MAX_FIELDS),
    "VALVES": (3, 5, 6),
    "DEMANDS": (1,),
    "EMITTERS": (1,),
    "LEAKAGE": (1, 2),
    "CURVES": (1, 2),
    "COORDINATES": (1, 2),
}


@dataclass(frozen=True, slots=True)
class Row:
    """A line that holds fields, as they are written; `index` counts the file's lines from 0."""

    index: int
    section: str
    fields: tuple[str, ...]
    spans: tuple[tuple[int, int], ...]

    @property
    def is_heading(self) -> bool:
        return self.fields[0].startswith("[")

    @property
    def id(self) -> str:
        return unquoted(self.fields[0])

    def name(self, place: int) -> str | None:
        """The ID in this field, if the row has so many."""
        return unquoted(self.fields[place]) if place < len(self.fields) else None

    def begins(self, *keywords: str) -> bool:
        """Whether the first fields begin with these keywords, which is all that EPANET asks."""
        fields = [field.upper() for field in self.fields[: len(keywords)]]
        return len(fields) == len(keywords) and all(map(str.startswith, fields, keywords))


def is_quoted(field: str) -> bool:
    """A quotation mark that does not open a field is part of it, as in main_6"."""
    return len(field) > 1 and field[0] == '"' == field[-1]


def unquoted(field: str) -> str:
    return field[1:-1] if is_quoted(field) else field


def number(field: str) -> float | None:
    """The field's value, or None if it is not a number."""
    try:
        return float(unquoted(field))
    except ValueError:
        return None


@lru_cache(maxsize=2)  # a file is read, edited and run, and so is the file that comes of it
def split_rows(lines: tuple[str, ...]) -> tuple[Row, ...]:
    """Every line with fields up to and including [END]; sections are named as "PIPES"."""
    if not has_pasted_blanks(lines):
        return tuple(_rows(lines))
    whole = {name for name in _ids(_data_rows(lines)) if name == name.strip(NO_BREAK_SPACE)}
    parted = (_parted(row, whole) for row in _rows(lines))
    return tuple(row for row in parted if row.fields)


def has_pasted_blanks(lines: Sequence[str]) -> bool:
    """Whether no-break spaces stand for blanks, as in text pasted from a page.

    To EPANET they are letters, and so they are here wherever the file makes sense that way.
    """
    return any(NO_BREAK_SPACE in line for line in lines) and _has_stray_space(_data_rows(lines))


def rule_actions(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows of [RULES] that are actions, such as "THEN PUMP 9 STATUS IS OPEN"."""
    in_actions = False
    for row in rows:
        if row.section == "RULES":
            if not row.begins("AND"):
                in_actions = row.begins("THEN") or row.begins("ELSE")
            if in_actions:
                yield row


def table_places(row: Row) -> list[int]:
    """The places of the fields that hold the ID of a pattern or a curve."""
    words = [field.upper() for field in row.fields]
    last = len(words) - 1
    match row.section:
        case "PATTERNS" | "CURVES":
            places = [0]
        case "JUNCTIONS":
            places = [3]
        case "RESERVOIRS" | "TANKS":
            places = [2] if last == 2 else [7]
        case "DEMANDS":
            places = [2]
        case "PUMPS":
            places = [n + 1 for n in range(3, last, 2) if words[n].startswith(("HEAD", "PATT"))]
        case "VALVES":
            places = [5] if last > 4 and words[4].startswith("GPV") else [7]
        case "OPTIONS" if row.begins("PATT"):
            places = [1]
        case "ENERGY" if words[last - 1].startswith(("PATT", "EFFI") if last > 2 else "PATT"):
            places = [last]
        case "SOURCES" if last > 1:
            places = [3] if number(words[1]) is None else [2]
        case _:
            places = []
    return [place for place in places if place <= last and not row.is_heading]


def number_places(row: Row) -> list[int]:
    """The places of the fields that hold a number or a keyword, and never a name."""
    count = len(row.fields)
    places: Iterable[int] = _NUMBER_PLACES.get(row.section, ())
    if row.section in ("PATTERNS", "TIMES"):
        places = range(1, count)
    elif row.section == "STATUS" or (row.section == "OPTIONS" and not _names_something(row)):
        places = (count - 1,)
    elif row.section == "CONTROLS":  # LINK id setting IF NODE id ABOVE level, or AT TIME time
        places = (2, 5 if row.fields[3:4] and row.fields[3].upper() == "AT" else 7)
    elif row.section == "RULES" and not row.begins("RULE"):  # IF SYSTEM TIME > time, or an ID first
        places = range(4, count)
    names = table_places(row)
    return [place for place in places if 0 < place < count and place not in names]


def _names_something(option: Row) -> bool:
    return any(map(option.begins, ("QUAL", "MAP", "HYDR", "VERI")))


def _rows(lines: Sequence[str]) -> Iterator[Row]:
    section = ""
    for index, line in enumerate(lines):
        matches = list(_FIELD.finditer(line.partition(";")[0]))
        if not matches:
            continue
        fields = tuple(map(re.Match.group, matches))
        first = fields[0].strip(NO_BREAK_SPACE) or "".join(fields[1:2])
        if first.startswith("["):
            section = first[1:].partition("]")[0].upper()
        yield Row(index, section, fields, tuple(map(re.Match.span, matches)))
        if section == "END":
            return


def _data_rows(lines: Sequence[str]) -> list[Row]:
    return [row for row in _rows(lines) if row.section not in TEXT_SECTIONS]


def _ids(rows: Sequence[Row]) -> set[str]:
    """The fields that the file itself shows to be IDs, even if they hold a no-break space."""
    nodes = {row.fields[0] for row in rows if row.section in NODE_SECTIONS}
    links = [row for row in rows if row.section in LINK_SECTIONS and len(row.fields) > 2]
    links = [row for row in links if nodes.issuperset(row.fields[1:3])]
    ids = {field for row in links for field in row.fields[:3]}
    tables = {row.fields[0] for row in rows if row.section in TABLE_SECTIONS}
    ids |= tables & _tables_named(rows)
    for table in tables:
        if any(number(part) is None for part in _PART.findall(table)[1:]):
            ids.add(table)
    titles = (row for row in rows if row.section == "RULES" and row.begins("RULE"))
    return ids | {row.fields[1] for row in titles if len(row.fields) == 2}


def _tables_named(rows: Sequence[Row]) -> set[str]:
    users = (row for row in rows if row.section not in TABLE_SECTIONS)
    return {row.fields[place] for row in users for place in table_places(row)}


def _has_stray_space(rows: Sequence[Row]) -> bool:
    ids = _ids(rows)
    named = _tables_named(rows) | {"1"}  # the default pattern
    for row in rows:
        fields = row.fields
        if row.section == "DEMANDS":
            fields = fields[:3]  # and then a category
        elif row.section == "OPTIONS" and _names_something(row):
            fields = fields[:1]
        elif row.section in TABLE_SECTIONS and named.isdisjoint(_PART.findall(fields[0])[:1]):
            fields = fields[1:] or fields  # of a table that nothing uses
        for field in fields:
            # "1 000" is left whole, to be refused and not read as two numbers.
            is_whole = field in ids or is_quoted(field) or _GROUPED_NUMBER.fullmatch(field)
            if NO_BREAK_SPACE in field and not is_whole:
                return True
    return False


def _parted(row: Row, whole: set[str]) -> Row:
    fields, spans = [], []
    for field, (start, end) in zip(row.fields, row.spans, strict=True):
        if field in whole or is_quoted(field):
            fields.append(field)
            spans.append((start, end))
            continue
        for part in _PART.finditer(field):
            fields.append(part[0])
            spans.append((start + part.start(), start + part.end()))
    return Row(row.index, row.section, tuple(fields), tuple(spans))
