"""NAME.expected.csv: the values that a deck is to give."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from cardio.batch.digits import half_unit
from cardio.errors import InputError, quoted
from cardio.files import FilePath, csv_text
from cardio.tables import Column, Row, TableLayout, open_table
from cardio.tables.numerals import plain_forms

ENDING = ".expected.csv"

_EXPECTED = TableLayout(
    "expected values",
    Column("name", aliases=("path",)),
    Column("value", aliases=("expected", "published")),
    Column("tolerance", required=False),
    Column("source", required=False),
    ordered=True,
)
_DOUBTFUL_COMMA = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_LONGEST_NUMBER = 40
_RECORDED_DIGITS = 9
_MOST_RECORDED_DECIMALS = 6


class ExpectedValue(NamedTuple):
    """One row. `text` is the value as typed, and `tolerance` is None if that cell is empty."""

    name: str
    text: str
    tolerance: float | None
    source: str
    line: int

    def allowance(self, number: Decimal) -> float:
        return half_unit(number) if self.tolerance is None else self.tolerance


def read_expected(path: FilePath) -> list[ExpectedValue]:
    table = open_table(path, _EXPECTED)
    values, problems = [], []
    for row in table.rows():
        try:
            values.append(_value(row))
        except ValueError as error:
            problems.append(table.fault(row, str(error)))
    if problems:
        raise InputError(*problems)
    return values


def typed_number(text: str) -> Decimal | None:
    """A number with its typed digits. The decimal mark is a point, if it can be."""
    forms = plain_forms(text) if len(text) <= _LONGEST_NUMBER else {}
    plain = forms.get(".") or forms.get(",")
    return Decimal(plain) if plain and not re.search(r"[eE][-+]?\d{3}", plain) else None


def expected_text(values: Iterable[tuple[str, Any]]) -> str:
    """A file of these names and values."""
    return csv_text({"name": name, "value": recorded(value)} for name, value in values)


def recorded(value: Any) -> Decimal | int | str:
    """A value as it is typed. A real number keeps the digits that every computer agrees on."""
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    if isinstance(value, float):
        decimals = min(_RECORDED_DIGITS - len(f"{abs(value):.0f}"), _MOST_RECORDED_DECIMALS)
        return Decimal(
            f"{value:z.{decimals}f}" if decimals > 0 else f"{value:.{_RECORDED_DIGITS - 1}e}"
        )
    return value if isinstance(value, int) else " ".join(str(value).split())


def _value(row: Row) -> ExpectedValue:
    # An apostrophe keeps a spreadsheet from running or rounding a cell.
    cells = {name: text.removeprefix("'") for name, text in row.texts.items()}
    for name in ("value", "tolerance"):
        if _DOUBTFUL_COMMA.fullmatch(cells.get(name, "")):
            raise ValueError(
                f"{name}: found {quoted(cells[name])}, where the comma may be a decimal point or"
                " part thousands; write it plainly"
            )
    tolerance = None
    if "tolerance" in cells:
        number = typed_number(cells["tolerance"])
        if number is None or number < 0:
            found = quoted(cells["tolerance"])
            raise ValueError(f"tolerance: found {found}, expected a number, 0 or above")
        tolerance = float(number)
    return ExpectedValue(
        cells["name"], cells["value"], tolerance, cells.get("source", ""), row.number
    )
