"""Figures, tables and charts, apart from how a listing, a page or a picture shows them."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from cardio.sizing.quantities import PressureUnit

Point = tuple[float, float]
Cell = float | str | None


class Figure(NamedTuple):
    """A headline number. Without a value it is a remark. `verbatim` ends the note."""

    name: str
    value: float | None
    note: str = ""
    digits: int = 2
    verbatim: str = ""  # such as an ID: a listing does not put it in capitals


class Field(NamedTuple):
    """A column: its key in the records and in CSV, and how it is shown. Text has no `digits`."""

    key: str
    heading: str
    unit: str = ""
    digits: int | None = None
    is_pressure: bool = False  # its cells are heads, which may be shown in another unit


class Table(NamedTuple):
    title: str
    fields: Sequence[Field]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    @classmethod
    def of(
        cls, title: str, fields: Sequence[Field], records: Iterable[object], note: str = ""
    ) -> "Table":
        """A row for each record, of the attributes that the fields' keys name."""
        rows = [[getattr(record, field.key) for field in fields] for record in records]
        return cls(title, fields, rows, note)

    @classmethod
    def of_settings(cls, settings: dict[str, str | None]) -> "Table":
        rows = [(name, value) for name, value in settings.items() if value is not None]
        return cls("Settings", [Field("setting", "Setting"), Field("value", "Value")], rows)

    def without(self, *keys: str) -> "Table":
        kept = [at for at, field in enumerate(self.fields) if field.key not in keys]
        rows = [[row[at] for at in kept] for row in self.rows]
        return self._replace(fields=[self.fields[at] for at in kept], rows=rows)

    def in_unit(self, unit: PressureUnit) -> "Table":
        """The table with its pressures in this unit."""

        def shown(field: Field) -> Field:
            heading = field.heading.replace("pressure head", unit.noun)
            return field._replace(heading=heading, unit=unit.name) if field.is_pressure else field

        rows = [
            [
                cell * unit.per_head
                if field.is_pressure and isinstance(cell, int | float)
                else cell
                for field, cell in zip(self.fields, row, strict=True)
            ]
            for row in self.rows
        ]
        note = self.note.replace("pressure head", unit.noun)
        return Table(self.title, list(map(shown, self.fields)), rows, note)

    def without_blank_columns(self) -> "Table":
        columns = enumerate(self.fields)
        return self.without(*(f.key for at, f in columns if all(r[at] is None for r in self.rows)))


class Series(NamedTuple):
    """Each back end has a style for each `role`."""

    name: str
    role: Literal["after", "before", "limit", "ground", "points", "chosen"]
    points: Sequence[Point]

    @property
    def is_dotted(self) -> bool:
        return self.role in ("points", "chosen")


class Chart(NamedTuple):
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    over_time: bool = True
    from_zero: bool = False  # whether the upright axis must start there


class Chapter(NamedTuple):
    """A part of the page. The listing has its sentences and tables too, if it is `listed`
    before or after the works."""

    title: str
    sentences: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    listed: Literal["before", "after"] | None = None


def flow_digits(flows: Iterable[float | None]) -> int:
    """Enough decimals to show the greatest flow in four figures, and at least two."""
    greatest = max((abs(flow) for flow in flows if flow), default=1.0)
    return min(max(3 - math.floor(math.log10(greatest)), 2), 8)
