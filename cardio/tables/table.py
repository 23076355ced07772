"""A table that has been found, and its rows with their numbers in the network's units."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cardio.errors import InputError, Problem, quoted, warn_all
from cardio.network import UNITS, Units
from cardio.network.wkb import Point
from cardio.tables.columns import Column, Heading, TableLayout
from cardio.tables.notes import UnknownUnit, unit_in
from cardio.tables.numerals import Numeral, decimal_mark, numeral_of
from cardio.tables.sheet import Line, Sheet, text_of
from cardio.tables.units import DIAMETER, NUMBER, PRESSURE, ROUGHNESS, Quantity, Unit

NO_VALUE = ("n/a", "n.a.", "n.a", "na", "n/d", "none", "null", "<null>", "nan", "\\n", "--", *"-–—")  # noqa: RUF001
SMALLEST = 1e-20  # apart from 0: anything less is no measurement, and overflows what divides by it
WIDEST_PIPE = 14.0  # m. A shapefile cuts the name diameter_mm to diameter_m

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|suma|gesamt|\u03c3)"
    r"( (length|demand|flow|cost|price|general|of .*|\(.*\)))?\W*"
)
_DIGITS_KEPT = 12  # of a converted number, so that 6 in is 152.4 mm


class Row(NamedTuple):
    """Cells by column; a blank one is absent. `origin` is the file and line, for messages.

    A feature of a GIS layer has the `parts` of its geometry.
    """

    number: int
    origin: str
    texts: dict[str, str]
    values: dict[str, float]
    parts: Sequence[Sequence[Point]] = ()


class _Parsed(NamedTuple):
    line: Line
    texts: dict[str, str]
    numerals: dict[str, Numeral]
    faults: list[str]


@dataclass(frozen=True)
class Table:
    """`headings` are by column. `rivals` are all the headings that could give an ID."""

    sheet: Sheet
    layout: TableLayout
    headings: Mapping[str, Heading]
    lines: Sequence[Line]
    width: int
    rivals: Mapping[str, Sequence[Heading]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.sheet.name

    def fault(self, row: Row | Line | None, message: str, hint: str = "") -> Problem:
        return self.sheet.fault(row.number if row else None, message, hint)

    def using(self, name: str, heading: Heading) -> "Table":
        return replace(self, headings={**self.headings, name: heading})

    def naming(self, name: str, known: Collection[str]) -> "Table":
        """The table with that one of headings such as ID and Label which holds the `known` IDs."""
        rivals, ids = self.rivals.get(name, ()), set(known)
        if len(rivals) < 2 or not ids:
            return self
        held = [len(ids.intersection(self.texts(heading))) for heading in rivals]
        best, *others = (each for each, n in zip(rivals, held, strict=True) if n == max(held))
        for other in others:
            if max(held) and self.texts(other) != self.texts(best):
                both = f"{quoted(best.title)} and {quoted(other.title)}"
                hint = f'choose one, as in --columns "{self.layout.name}.{name}={best.title}"'
                raise InputError(self.fault(None, f"{name}: both {both} hold its IDs", hint))
        return self.using(name, best)

    def texts(self, heading: Heading) -> list[str]:
        return [text_of(line.cells[heading.place]) for line in self.lines]

    def unit(self, name: str) -> Unit | None:
        """The unit that a column's heading names, or the row beneath it."""
        quantity, heading = self.layout.columns[name].quantity, self.headings.get(name)
        if not (quantity and heading):
            return None
        stated: dict[float, Unit] = {}
        for note in heading.notes:
            try:
                if unit := unit_in(note, quantity):
                    stated[unit.size] = unit
            except UnknownUnit:
                found = f"found {quoted(note)} in the heading {quoted(heading.title)}"
                message = f"{name}: {found}, expected {_units_expected(quantity)}"
                raise InputError(self.fault(None, message, "convert the column")) from None
        if len(stated) > 1:
            names = " and ".join(unit.name for unit in stated.values())
            raise InputError(self.fault(None, f"{name} is headed both {names}, expected one unit"))
        return next(iter(stated.values()), None)

    def units_named(self, name: str) -> list[Unit]:
        """The unit of a column's heading, and then those of its cells."""
        column = self.layout.columns[name]
        lines = self.lines if name in self.headings else ()
        numerals = [self._parsed(line, [column]).numerals.get(name) for line in lines]
        return [*filter(None, [self.unit(name), *(each and each.unit for each in numerals)])]

    def rows(self, units: Units | None = None, specific_gravity: float = 1.0) -> list[Row]:
        """The rows of data. Without `units`, the table must be in those of some network."""
        columns = [self.layout.columns[name] for name in self.headings]
        parsed = _without_totals([self._parsed(line, columns) for line in self.lines])
        if not parsed:
            raise InputError(self.fault(None, "has no rows of data"))
        numeric = [column for column in columns if column.quantity]
        network = units or self._own_units(numeric)
        scales = {
            column.name: self._scale(column, parsed, network, specific_gravity, units is not None)
            for column in numeric
        }
        mark = decimal_mark(
            (numeral, scales[name].most(numeral))
            for each in parsed
            for name, numeral in each.numerals.items()
        )
        rows, problems = [], []
        for line, texts, numerals, faults in parsed:
            row = Row(line.number, self.fault(line, "").place, texts, {}, line.parts)
            for name, numeral in numerals.items():
                try:
                    row.values[name] = scales[name].value(numeral, mark)
                except ValueError as error:
                    faults.append(f"{name}: found {quoted(texts[name])}, {error}")
            if any(cell != "" for cell in line.cells[self.width :]) and self.sheet.noun == "line":
                faults = ["more cells than headings; a number that holds a comma needs quotes"]
            problems += [self.fault(line, fault) for fault in faults]
            rows.append(row)
        if problems:
            raise InputError(*problems)
        return rows

    def _parsed(self, line: Line, columns: Sequence[Column]) -> _Parsed:
        parsed = _Parsed(line, {}, {}, [])
        for column in columns:
            name, cell = column.name, line.cells[self.headings[column.name].place]
            text = text_of(cell)
            is_needed = column.required and not column.sparse
            if not text or (not is_needed and text.casefold() in NO_VALUE):
                if is_needed and not (column.drawn and self.sheet.is_layer):
                    parsed.faults.append(f"{name} is blank")
                continue
            parsed.texts[name] = text
            if column.quantity:
                try:
                    parsed.numerals[name] = self._numeral(line, column, column.quantity)
                except ValueError as error:
                    parsed.faults.append(f"{name}: {error}")
        return parsed

    def _numeral(self, line: Line, column: Column, quantity: Quantity) -> Numeral:
        cell = line.cells[self.headings[column.name].place]
        found = text_of(cell)
        try:
            numeral = numeral_of(cell, quantity) if isinstance(cell, str) else Numeral.exactly(cell)
            if numeral is None:
                raise ValueError(f"found {quoted(found)}, {_range_expected(column)}")
            if beside := self.headings.get(column.unit_from):
                found = text_of(line.cells[beside.place])
                numeral = numeral._replace(unit=numeral.unit or unit_in(found, quantity))
        except UnknownUnit:
            expected = (
                f"a number, perhaps with {_units_expected(quantity)}"
                if quantity.units
                else "a number"
            )
            raise ValueError(f"found {quoted(found)}, expected {expected}") from None
        return numeral

    def _own_units(self, columns: Sequence[Column]) -> Units:
        """A network's units under which no number changes."""
        named = [
            (column.name, column.quantity or NUMBER, unit)
            for column in columns
            for unit in dict.fromkeys(self.units_named(column.name))
        ]
        listing = ", ".join(f"{name} in {unit.name}" for name, _, unit in named)
        for units in UNITS.values():
            if all(math.isclose(quantity.factor(unit, units), 1) for _, quantity, unit in named):
                if named:
                    warn_all([f"{self.name}: without units=, nothing is converted: {listing}"])
                return units
        raise InputError(self.fault(None, f"has {listing}; give units=, the network's, to convert"))

    def _scale(
        self,
        column: Column,
        parsed: Sequence[_Parsed],
        network: Units,
        specific_gravity: float,
        is_known: bool,
    ) -> "_Scale":
        name, heading, quantity = column.name, self.headings[column.name], column.quantity or NUMBER
        numerals = [each.numerals[name] for each in parsed if name in each.numerals]
        currencies = sorted({each.currency.rstrip(".").upper() for each in numerals} - {""})
        if len(currencies) > 1:
            message = f"{name}: found {' and '.join(currencies)}, expected one currency"
            raise InputError(self.fault(None, message))
        scale = _Scale(column, quantity, self.unit(name), network, specific_gravity)
        if scale.unit or not (own := quantity.unit_of(network)):
            return scale
        if others := [each.unit for each in numerals if each.unit and scale.factor(each) != 1]:
            return scale._replace(
                doubt=f"expected its unit, for other cells are in {others[0].name}"
            )
        says_head = "head" in heading.title.casefold() or not heading.title
        if is_known and quantity is PRESSURE and not (network.metric or says_head):
            return scale._replace(doubt="which may be ft or psi; put the unit in the heading")
        if is_known and heading.notes and not (quantity.is_money or quantity is ROUGHNESS):
            warn_all([f"{self.name}: the column {quoted(heading.title)} is read as {own.name}"])
        return scale


class _Scale(NamedTuple):
    """How a column's numbers reach the network's unit. `doubt` is the fault of a bare number."""

    column: Column
    quantity: Quantity
    unit: Unit | None
    network: Units
    specific_gravity: float
    doubt: str = ""

    def factor(self, numeral: Numeral) -> float:
        unit = numeral.unit or self.unit
        return self.quantity.factor(unit, self.network, self.specific_gravity) if unit else 1.0

    def most(self, numeral: Numeral) -> float:
        return max(map(abs, self.column.limits)) / self.factor(numeral)

    def value(self, numeral: Numeral, mark: str | None) -> float:
        if self.doubt and not numeral.unit:
            raise ValueError(self.doubt)
        unit = numeral.unit or self.unit or self.quantity.unit_of(self.network)
        if numeral.is_fraction and unit and unit.name != "in":
            raise ValueError(f"a size in inches, but the column is in {unit.name}")
        if (value := numeral.value(mark)) is None:
            small, large = sorted(numeral.readings.values(), key=abs)
            raise ValueError(
                "where the mark may be a decimal point or part thousands; "
                f"write {large:.0f} or {small:.4f}"
            )
        if (factor := self.factor(numeral)) != 1:
            if self.quantity is DIAMETER and unit and value * unit.size > WIDEST_PIPE:
                raise ValueError(f"but no pipe is {value:g} {unit.name} across; is the unit right?")
            value = float(f"{value * factor:.{_DIGITS_KEPT}g}")
        least, most = self.column.limits
        if not least <= value <= most:
            raise ValueError(_range_expected(self.column))
        if 0 < abs(value) < SMALLEST:
            raise ValueError(f"expected 0, or a number no nearer to it than {SMALLEST:g}")
        return value


def _without_totals(parsed: Sequence[_Parsed]) -> list[_Parsed]:
    data: list[_Parsed] = []
    for each in parsed:
        if not _is_total(each, data, is_last=each is parsed[-1]):
            data.append(each)
    return data


def _is_total(row: _Parsed, above: Sequence[_Parsed], *, is_last: bool) -> bool:
    """A row labelled so, that is unsound or holds a sum; or a last row of sums, with no ID."""

    def is_sum(name: str) -> bool:
        terms = [each.numerals[name].readings for each in above if name in each.numerals]
        return len(terms) > 1 and any(
            math.isclose(sum(term.get(mark, 0.0) for term in terms), value, rel_tol=5e-3)
            for mark, value in row.numerals[name].readings.items()
        )

    first = next((text_of(cell) for cell in row.line.cells if cell != ""), "")
    if _TOTAL.fullmatch(first.casefold()):
        return bool(row.faults) or any(map(is_sum, row.numerals))
    has_only_numbers = row.numerals and row.numerals.keys() == row.texts.keys()
    if not (is_last and row.faults and has_only_numbers):
        return False
    others_have_ids = all(each.numerals.keys() != each.texts.keys() for each in above)
    return others_have_ids and all(map(is_sum, row.numerals))


def _range_expected(column: Column) -> str:
    least, most = column.limits
    return f"expected a number from {least:g} to {most:g}"


def _units_expected(quantity: Quantity) -> str:
    if not quantity.own:
        return "the map's unit" if quantity.units else "no unit"
    usual = dict.fromkeys(quantity.units[quantity.own(UNITS[n])].name for n in ("LPS", "GPM"))
    return f"the unit of {quantity.noun}, such as {'per ' * quantity.is_money}{' or '.join(usual)}"
