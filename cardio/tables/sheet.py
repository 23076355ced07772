"""Cells in rows, as every kind of file gives them, before any heading is understood."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from numbers import Integral, Real
from typing import NamedTuple

from cardio.errors import Problem
from cardio.files import plain_text
from cardio.network.wkb import Point

Cell = str | float

HEADING_DEPTH = 30  # rows searched for the headings
_ABSENT = ("None", "nan", "<NA>", "NaT")  # as Python, numpy and pandas print a missing value


class Line(NamedTuple):
    """A row as it is stored. A feature of a layer has the `parts` of its geometry."""

    number: int
    cells: Sequence[Cell]
    parts: Sequence[Sequence[Point]] = ()


class Top(NamedTuple):
    """A row that may hold the headings, and what reads the rows below it."""

    number: int | None
    cells: Sequence[Cell]
    below: Callable[[], Iterable[Line]]


class Sheet(NamedTuple):
    """`name` and `noun` say where a fault lies. `title` is its name within a file of several."""

    name: str
    tops: Callable[[], Iterator[Top]]
    noun: str = "line"
    title: str = ""
    geometry: str = ""  # of a layer, as GDAL names it: "Point", "MultiLineString Z", "Unknown"
    crs: str | None = None

    @property
    def is_layer(self) -> bool:
        return bool(self.geometry)

    def fault(self, number: int | None, message: str, hint: str = "") -> Problem:
        return Problem(message, self.name, number, hint=hint, line_noun=self.noun)


def cell_of(value: object) -> Cell:
    """A value that a library gave. A number stays one, so no decimal mark is in doubt."""
    if isinstance(value, str):
        return plain_text(value).strip()
    if str(value) in _ABSENT:
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        is_long_id = isinstance(value, Integral) and abs(int(value)) >= 10**15
        return str(value) if is_long_id else float(str(value))  # a float32 keeps its own digits
    return str(value)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def tops_of(lines: Sequence[Line]) -> Iterator[Top]:
    for at, line in enumerate(lines[:HEADING_DEPTH]):
        yield Top(line.number, line.cells, partial(islice, lines, at + 1, None))
