"""The sheets of a workbook: .xlsx, .xlsm, .xlsb, .xls or .ods."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from cardio.errors import InputError, Problem
from cardio.tables.sheet import Line, Sheet, Top, cell_of, tops_of

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def workbook_sheets(data: bytes, name: str, *, hidden: bool) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Sheet(f"{name}#{each.name}", partial(_tops, book, each.name, name), "row", each.name)
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
        and (hidden or each.visible == SheetVisibleEnum.Visible)
    ]


def _tops(book: "CalamineWorkbook", title: str, name: str) -> Iterator[Top]:
    """An error such as #REF! stays as text, to be refused. Merged rows share their value."""
    from python_calamine import CellError

    with _refusing_damage(name):
        sheet = book.get_sheet_by_name(title)
        rows = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    cells = [[cell_of(c.value if isinstance(c, CellError) else c) for c in row] for row in rows]
    for (first, column), (last, _) in sheet.merged_cell_ranges or ():
        for row in cells[first + 1 : last + 1]:
            row[column : column + 1] = cells[first][column : column + 1]
    return tops_of([Line(at, row) for at, row in enumerate(cells, 1) if any(c != "" for c in row)])


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, OSError) as error:
        raise InputError(Problem(f"cannot be read as a workbook: {error}", name)) from None
