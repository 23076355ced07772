"""The sheets of a workbook: .xlsx, .xlsm, .xlsb, .xls or .ods."""

import io
import posixpath
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial, reduce
from typing import TYPE_CHECKING
from xml.etree.ElementTree import ParseError, fromstring
from zipfile import BadZipFile, ZipFile

from cardio.errors import InputError, Problem
from cardio.tables.sheet import Line, Sheet, Top, cell_of, tops_of

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_ZIP = b"PK\x03\x04"


def workbook_sheets(data: bytes, name: str, *, hidden: bool) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Sheet(f"{name}#{each.name}", partial(_tops, book, each.name, name, data), "row", each.name)
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
        and (hidden or each.visible == SheetVisibleEnum.Visible)
    ]


def _tops(book: "CalamineWorkbook", title: str, name: str, data: bytes) -> Iterator[Top]:
    """An error such as #REF! stays as text, to be refused. Merged rows share their value."""
    from python_calamine import CellError

    with _refusing_damage(name):
        is_ods = "content.xml" in _members(data)  # whose merged cells calamine does not give
        sheet = book.get_sheet_by_name(title, load_merged_cells=not is_ods)
        merged = [] if is_ods else sheet.merged_cell_ranges or []
        rows = sheet.to_python(skip_empty_area=False, preserve_errors=True)
        formulas = list(_never_calculated(data, title))
    cells = [[cell_of(c.value if isinstance(c, CellError) else c) for c in row] for row in rows]
    for row, column, formula in formulas:
        cells += [[] for _ in range(row + 1 - len(cells))]
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = f"={formula}"
    for (first, column), (last, _) in merged:
        for below in cells[first + 1 : last + 1]:
            below[column : column + 1] = cells[first][column : column + 1]
    return tops_of([Line(at, row) for at, row in enumerate(cells, 1) if any(c != "" for c in row)])


def _members(data: bytes) -> list[str]:
    return ZipFile(io.BytesIO(data)).namelist() if data.startswith(_ZIP) else []


def _never_calculated(data: bytes, title: str) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each formula that a script wrote, and that has no value yet.

    calamine gives such a cell as a blank, which would be a demand of nothing.
    """
    if "xl/workbook.xml" not in _members(data):
        return
    archive = ZipFile(io.BytesIO(data))
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    ids = {
        value for sheet in sheets if sheet.get("name") == title for value in sheet.attrib.values()
    }
    relations = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in relations if each.get("Id") in ids)
    content = archive.read(posixpath.join("/xl", target)[1:])
    for cell in fromstring(content).iterfind(".//{*}c[{*}f]"):
        place = re.fullmatch(r"([A-Z]{1,3})([1-9]\d{0,6})", cell.get("r", ""))
        if place and not cell.findtext("{*}v") and cell.get("t") != "str":
            column = reduce(lambda left, letter: 26 * left + ord(letter) - 64, place[1], 0)
            yield int(place[2]) - 1, column - 1, cell.findtext("{*}f", "")


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, OSError, BadZipFile, zlib.error, ParseError, KeyError) as error:
        raise InputError(Problem(f"cannot be read as a workbook: {error}", name)) from None
