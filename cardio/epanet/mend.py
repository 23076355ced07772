"""Turns a user's .inp file into rows that the EPANET 2.3 engine reads safely and rightly."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from cardio.epanet.inpfile import InpFile, engine_encoding
from cardio.epanet.rows import (
    MAX_FIELDS,
    MAX_ID_BYTES,
    TABLE_SECTIONS,
    TEXT_SECTIONS,
    Row,
    is_quoted,
    number,
    number_places,
    table_places,
    unquoted,
)
from cardio.errors import InputError

_MAX_FIELD_BYTES = 100
_MAX_LINE_BYTES = 1000
_MAX_MAGNITUDE = 1e15
_MIN_MAGNITUDE = 1e-50  # below any rounding error, even of a single-precision export
_MAX_TIME = 1e9  # of the hours, the minutes or the seconds
_FACTORS_IN_A_ROW = 8  # which fit a line, however long each may be
_SUFFIX_BYTES = 6
_MAY_BE_OUT_OF_RANGE = re.compile(rb"[\x80-\xff]|nan|inf|[\d.]e[-+]?\d|\d{10}", re.IGNORECASE)
_LEAST_FIELDS = {"PIPES": 3, "PUMPS": 3, "VALVES": 5}

# The engine misreads lines with quoted fields, so it is given none. A blank in one, or a bracket
# that would make it a heading, is replaced by a control character.
_HIDDEN = str.maketrans(" \t", "\x1f\x1e")
_HIDDEN_BRACKET = "\x1d"
_SHOWN = str.maketrans("\x1f\x1e\x1d", " \t[")


@dataclass(frozen=True, eq=False)
class MendedFile:
    """The rows for the engine, their bytes, and a note on each that had to be restated."""

    rows: tuple[Row, ...]
    content: bytes
    encoding: str
    notes: tuple[str, ...]


@lru_cache(maxsize=2)  # a design opens one file many times
def mend(file: InpFile) -> MendedFile:
    notes: list[str] = []
    encoding = engine_encoding(file)
    rows = restate_epanet_1(list(_usable_rows(file, notes)), notes)
    if not any(row.section in ("JUNCTIONS", "PIPES") for row in rows):
        raise InputError(
            f"{file.name}: not an EPANET input file: it has no [JUNCTIONS] or [PIPES] section"
            " (EPANET writes one with File > Export > Network)"
        )
    names = plain_table_names(rows, encoding)
    renamed = (with_tables_renamed(row, names) for row in rows)
    lines = [engine_line(row).encode(encoding, "replace") for row in renamed]
    for row, line in zip(rows, lines, strict=True):
        problem = _text_problem(row, line)
        if problem is None and _MAY_BE_OUT_OF_RANGE.search(line):
            problem = _number_problem(row)
        if problem:
            raise InputError(file.locate(row, problem))
    return MendedFile(tuple(rows), b"\n".join([*lines, b""]), encoding, tuple(notes))


def engine_line(row: Row) -> str:
    """The row as the engine is given it."""
    line = " ".join(row.fields)
    if '"' not in line:
        return line
    return " ".join(_without_quotes(field) if field[0] == '"' else field for field in row.fields)


def as_written(engine_text: str) -> str:
    """Text of the engine's, with the IDs in it as the file has them."""
    return engine_text.translate(_SHOWN)


def restate_epanet_1(rows: Sequence[Row], notes: list[str]) -> list[Row]:
    """The rows, with those that only EPANET 2.2 and older can read put in today's terms."""
    return _mend_multiplier(_mend_pumps(rows, notes), notes)


def plain_table_names(rows: Sequence[Row], encoding: str) -> dict[str, str]:
    """New IDs for the patterns and curves whose own EPANET cannot read.

    It loses those that are quoted, and now and then one of the full 31 bytes.
    """
    tables = [row for row in rows if row.section in TABLE_SECTIONS and not row.is_heading]
    ids = dict.fromkeys(row.id for row in tables)
    names: dict[str, str] = {}
    for name in ids:
        plain = re.sub(r"^\[|[ \t]", "_", name)
        written = plain.encode(encoding, "replace")
        if len(written) == MAX_ID_BYTES or (plain != name and plain in {*ids, *names.values()}):
            stem = written[: MAX_ID_BYTES - _SUFFIX_BYTES].decode(encoding, "ignore")
            candidates = (f"{stem}~{copy}" for copy in itertools.count(2))
            plain = next(new for new in candidates if new not in ids and new not in names.values())
        if plain != name:
            names[name] = plain
    return names


def with_tables_renamed(row: Row, names: Mapping[str, str]) -> Row:
    """The row with its patterns and curves by these names, and out of quotes."""
    if not names and '"' not in "".join(row.fields):
        return row
    fields = list(row.fields)
    for place in table_places(row):
        name = unquoted(fields[place])
        fields[place] = names.get(name, name) or fields[place]
        if re.search(r"[ \t]", fields[place]):  # of no table: left for the engine to refuse
            fields[place] = row.fields[place]
    return Row(row.index, row.section, tuple(fields), row.spans)


def _without_quotes(field: str) -> str:
    return re.sub(r"^\[", _HIDDEN_BRACKET, unquoted(field).translate(_HIDDEN))


def _usable_rows(file: InpFile, notes: list[str]) -> Iterator[Row]:
    """The rows that bear on hydraulics or on the map, none with more fields than EPANET reads."""
    for row in file.rows():
        # The HYDRAULICS option would have the engine read its results from another file.
        if row.section in TEXT_SECTIONS or (row.section == "OPTIONS" and row.begins("HYDR")):
            continue
        if len(row.fields) < _LEAST_FIELDS.get(row.section, 0) and not row.is_heading:
            notes.append(
                f"line {row.index + 1} is too short for [{row.section}]; "
                f"{row.id} is left out, as EPANET 2.3 leaves it out"
            )
        elif row.section == "PATTERNS" and len(row.fields) > _FACTORS_IN_A_ROW:
            name, *factors = row.fields
            if len(row.fields) > MAX_FIELDS:
                notes.append(
                    f"line {row.index + 1} has {len(factors)} factors of pattern {row.id}, and "
                    f"all are read; EPANET on its own reads the first {MAX_FIELDS - 1}"
                )
            for start in range(0, len(factors), _FACTORS_IN_A_ROW):
                fields = (name, *factors[start : start + _FACTORS_IN_A_ROW])
                yield Row(row.index, row.section, fields, ())
        elif len(row.fields) > MAX_FIELDS:
            yield Row(row.index, row.section, row.fields[:MAX_FIELDS], ())
        else:
            yield row


def _text_problem(row: Row, line: bytes) -> str | None:
    if len(line) > _MAX_FIELD_BYTES:
        longest = max(map(len, line.split(b" ")))
        if longest > _MAX_FIELD_BYTES and row.section != "OPTIONS":
            return f"a field of {longest} characters; at most {_MAX_FIELD_BYTES} can be read"
        if len(line) >= _MAX_LINE_BYTES or longest > 2 * _MAX_FIELD_BYTES:
            return "the line is too long for EPANET"
    if b'"' in line and any(field[0] == '"' and not is_quoted(field) for field in row.fields):
        return "a quotation mark is not closed"
    if row.fields[0] == '""':
        return "the ID is empty"
    if row.section == "TIMES" and any(re.search(r"(^|:)-", field) for field in row.fields):
        return "a time cannot be negative"
    return None


def _number_problem(row: Row) -> str | None:
    for place in number_places(row):
        field = row.fields[place]
        # EPANET ends a number at a foreign character and says nothing: a typeset minus makes it 0.
        if not field.isascii() and row.section not in ("COORDINATES", "OPTIONS", "TIMES"):
            return f"found {field}, expected a number in plain digits, without blanks"
        greatest = _MAX_TIME if row.section == "TIMES" or ":" in field else _MAX_MAGNITUDE
        for value in filter(None, map(number, field.split(":"))):
            if math.isnan(value) or abs(value) > greatest:
                return f"found {field}, expected a number no larger than {greatest:g}"
            if abs(value) < _MIN_MAGNITUDE and row.section != "COORDINATES":
                return f"found {field}, expected 0 or a number no smaller than {_MIN_MAGNITUDE:g}"
    return None


def _mend_pumps(rows: Sequence[Row], notes: list[str]) -> list[Row]:
    """Restate EPANET 1 pump lines with keywords, as EPANET 2.2 understood them.

    After the nodes, one number is a power; two are a design head and flow; five or six are the
    shutoff head, two points (head, flow) and a greatest flow, which is not used.
    """
    mended = []
    for row in rows:
        numbers = row.fields[3:]
        if row.section != "PUMPS" or not numbers or number(numbers[0]) is None:
            mended.append(row)
            continue
        curve = f"~pump{row.index}"
        match numbers:
            case [power]:
                rating, points = ("POWER", power), []
            case [head, flow]:
                rating, points = ("HEAD", curve), [(flow, head)]
            case [shutoff, head, flow, last_head, last_flow, *_]:
                rating = ("HEAD", curve)
                points = [("0", shutoff), (flow, head), (last_flow, last_head)]
            case _:
                mended.append(row)
                continue
        mended.append(Row(row.index, "PUMPS", row.fields[:3] + rating, ()))
        if points:
            mended.append(Row(row.index, "CURVES", ("[CURVES]",), ()))
            mended += [Row(row.index, "CURVES", (curve, *point), ()) for point in points]
            mended.append(Row(row.index, "PUMPS", ("[PUMPS]",), ()))
        notes.append(
            f"pump {row.id} is in the format of EPANET 1; it is read as EPANET 2.2 read it"
        )
    return mended


def _mend_multiplier(rows: list[Row], notes: list[str]) -> list[Row]:
    """Move EPANET 1's "MULTIPLY x" from the demands to the options."""
    mended = []
    for row in rows:
        if row.section == "DEMANDS" and row.id.upper() == "MULTIPLY":
            option = ("DEMAND", "MULTIPLIER", *row.fields[1:])
            for fields in (("[OPTIONS]",), option, ("[DEMANDS]",)):
                mended.append(Row(row.index, "OPTIONS", fields, ()))
            notes.append("MULTIPLY in [DEMANDS] is EPANET 1's; it is read as the demand multiplier")
        else:
            mended.append(row)
    return mended
