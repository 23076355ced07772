"""A table saved as text, with commas, semicolons, tabs, bars or blanks between its cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import partial

from cardio.errors import InputError, Problem
from cardio.files import TextFile
from cardio.tables.sheet import HEADING_DEPTH, Line, Sheet, Top

_DELIMITERS = ("\t", ";", ",", "|", " ")
_HEADING_HEIGHT = 4  # lines that a wrapped heading may take
_FORMULA_TEXT = re.compile(r'="(.*)"')
_ALIGNED_CELL = re.compile(r'"([^"]*)"|(\S+(?: [(\[].*?[)\]])*)')
_RULE = re.compile(r"[-=+|: ]*[-=]{3}[-=+|: ]*")


def text_sheet(source: TextFile) -> Sheet:
    return Sheet(source.name, partial(_tops, source))


def _tops(source: TextFile) -> Iterator[Top]:
    for at, line in enumerate(source.lines[:HEADING_DEPTH]):
        for delimiter in _DELIMITERS:
            if delimiter != " ":
                cells, height = _first_row(source.lines[at : at + _HEADING_HEIGHT], delimiter)
                yield Top(at + 1, cells, partial(_delimited, source, at + height, delimiter))
            elif not re.search("[,;|\t]", line):
                cells = [cell[2] or cell[1] for cell in _ALIGNED_CELL.finditer(line)]
                yield Top(at + 1, cells, partial(_aligned, source, at + 1))


def _first_row(lines: Sequence[str], delimiter: str) -> tuple[list[str], int]:
    """Its cells, and how many lines it takes if some are wrapped."""
    text = (line.strip(" ") + "\n" for line in lines)
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    try:
        return [_plain(cell) for cell in next(reader)], reader.line_num
    except csv.Error:
        return [], 1


def _delimited(source: TextFile, depth: int, delimiter: str) -> list[Line]:
    text = ("\n" if _is_aside(line) else line.strip(" ") + "\n" for line in source.lines[depth:])
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return [Line(depth + reader.line_num, [*map(_plain, row)]) for row in reader]
    except csv.Error as error:
        line = depth + reader.line_num
        raise InputError(Problem(f"is not valid CSV: {error}", source.name, line)) from None


def _aligned(source: TextFile, depth: int) -> list[Line]:
    """Rows parted by blanks. In a short one, each cell must stand under its heading."""
    headings = [cell.span() for cell in _ALIGNED_CELL.finditer(source.lines[depth - 1])]
    lines = []
    for number, text in enumerate(source.lines[depth:], depth + 1):
        found = [] if _is_aside(text) else list(_ALIGNED_CELL.finditer(text))
        cells = [cell[2] or cell[1] for cell in found]
        if 0 < len(found) < len(headings):
            under = [
                [at for at, (start, end) in enumerate(headings) if start < last and first < end]
                for first, last in (cell.span() for cell in found)
            ]
            placed = {at[0]: cell for at, cell in zip(under, cells, strict=True) if len(at) == 1}
            if len(placed) < len(cells):
                message = "has fewer cells than headings, and does not show which are blank"
                raise InputError(Problem(message, source.name, number, hint="part them by commas"))
            cells = [placed.get(at, "") for at in range(len(headings))]
        lines.append(Line(number, cells))
    return lines


def _is_aside(line: str) -> bool:
    """A comment, or the fence and rules of a table that was pasted from a page."""
    return line.lstrip(' "').startswith(("# ", "```")) or (
        len(line) < 500 and bool(_RULE.fullmatch(line))
    )


def _plain(cell: str) -> str:
    formula = _FORMULA_TEXT.fullmatch(cell.strip())
    return formula[1] if formula else cell.strip()
