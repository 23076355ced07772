"""Where a table may come from: a text file, a workbook, a GIS layer or a data frame."""

import os
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from typing import Any, Protocol

from cardio.errors import InputError, Problem, quoted
from cardio.files import FilePath, decode, display_name, read_bytes
from cardio.table_paths import file_and_part, is_layer
from cardio.tables.delimited import text_sheet
from cardio.tables.layers import layer_sheets
from cardio.tables.sheet import Line, Sheet, Top, cell_of

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how their files begin


class Frame(Protocol):
    """A data frame, as of pandas or polars."""

    @property
    def columns(self) -> Iterable[Any]: ...

    def __getitem__(self, heading: Any, /) -> Any: ...


TableSource = FilePath | Frame | Mapping[str, Iterable[Any]] | Sheet


def sheets_of(source: TableSource, table: str) -> tuple[str, list[Sheet]]:
    """The name of the source, and those of its sheets or layers that may be meant."""
    if isinstance(source, Sheet):
        return source.name, [source]
    if not isinstance(source, str | os.PathLike):
        name = f"the table of {table}"
        return name, [_frame_sheet(source, name)]
    file, part = file_and_part(os.fspath(source))
    name = display_name(file)
    if is_layer(file):
        sheets = layer_sheets(file)
    elif (data := read_bytes(file)).startswith(_WORKBOOKS):
        from cardio.tables.workbook import workbook_sheets  # zipfile and xml are slow to load

        sheets = workbook_sheets(data, name, hidden=part is not None)
    else:
        sheets = [text_sheet(decode(data, name))]
    meant = [each for each in sheets if part is None or each.title.casefold() == part.casefold()]
    if not meant:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets) or "none"
        raise InputError(
            Problem(f"has no sheet or layer {quoted(part or '')}: found {titles}", name)
        )
    return name, meant


def _frame_sheet(frame: Frame | Mapping[str, Iterable[Any]], name: str) -> Sheet:
    """An index that has a name is a column too."""
    if not isinstance(frame, Mapping) and not hasattr(frame, "columns"):
        raise InputError(f"{name}: found {type(frame).__name__}, expected a path or a data frame")
    headings = list(frame if isinstance(frame, Mapping) else frame.columns)
    columns = [frame[heading] for heading in headings]
    index: Any = getattr(frame, "index", None)
    if getattr(index, "name", None) not in (None, *headings):
        headings, columns = [index.name, *headings], [index, *columns]
    lines = [Line(at, [*map(cell_of, row)]) for at, row in enumerate(zip_longest(*columns), 1)]
    return Sheet(name, lambda: iter([Top(None, [*map(str, headings)], lambda: lines)]), "row")
