"""Finding a table: its sheet, its row of headings, and the rows that hold data."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from cardio.errors import InputError, Problem, quoted, warn_all
from cardio.tables.columns import (
    MAPPED,
    Column,
    ColumnMap,
    Heading,
    Headings,
    TableLayout,
    headings_in,
    key_of,
    stem_of,
)
from cardio.tables.notes import names_a_unit
from cardio.tables.sheet import Line, Sheet, Top, text_of
from cardio.tables.sources import TableSource, sheets_of
from cardio.tables.table import NO_VALUE, Table

_FOOTNOTE = re.compile(
    r"(notes?|source|n\.?b\.?) ?:.*|\*.*|(\S+ +){3}.*", re.IGNORECASE | re.DOTALL
)
_DIGITS_OF_A_UNIT = re.compile(r"(m|ft)\^?[23]|2O|(/|per) ?[\d.,]+|^[\d.,]+ ?\w+ (length|coil)")
_MIXED = "Unknown"  # GDAL's name for a geometry of points and lines together
_MOST_SHOWN = 20  # headings, in a message
_RESEMBLANCE = 0.55


class _Found(NamedTuple):
    """A row of a sheet, taken as its headings."""

    sheet: Sheet
    top: Top
    titles: list[str]
    headings: dict[str, list[Heading]]
    missing: list[str]
    least: int = 2  # headings; a lone word may be a title

    @property
    def fits(self) -> bool:
        return not self.missing and len(self.headings) >= self.least

    def refusal(self, message: str, hint: str = "") -> InputError:
        return InputError(self.sheet.fault(self.top.number, message, hint))


def open_table(source: TableSource, layout: TableLayout, columns: Headings = None) -> Table:
    """The table of this layout. `columns` gives the user's own headings, by column."""
    name, sheets = sheets_of(source, layout.name)
    with ColumnMap.of(columns) as mapped:
        found = _choose_sheet(name, [_best_top(sheet, layout, mapped) for sheet in sheets], layout)
        if found.fits:
            return _headed_table(found, layout, mapped)
        if table := _table_without_headings(found, layout):
            return table
        raise _lacking(found, layout)


def _best_top(sheet: Sheet, layout: TableLayout, mapped: ColumnMap) -> _Found:
    """The first row that has the headings, or else the one that comes nearest."""
    is_drawn = layout.geometry and (layout.geometry in sheet.geometry or sheet.geometry == _MIXED)
    needed = [c.name for c in layout.columns.values() if c.required and not (c.drawn and is_drawn)]
    tried = [_Found(sheet, Top(None, [], list), [], {}, needed)]
    for top in sheet.tops():
        titles = [" ".join(text_of(cell).split()) for cell in top.cells]
        headings = headings_in(titles, layout, mapped)
        missing = [name for name in needed if name not in headings]
        tried.append(_Found(sheet, top, titles, headings, missing, 0 if is_drawn else 2))
        if tried[-1].fits:
            return tried[-1]
    return max(tried, key=_nearness)


def _nearness(found: _Found) -> tuple[int, int]:
    return len(found.headings), sum(title[:1].isalpha() for title in found.titles)


def _choose_sheet(name: str, sheets: Sequence[_Found], layout: TableLayout) -> _Found:
    def is_named(found: _Found) -> bool:
        return any(word in found.sheet.title.casefold() for word in layout.sheets)

    fitting = [found for found in sheets if found.fits]
    if not fitting:
        return max(sheets, key=lambda found: (is_named(found), _nearness(found)))
    meant = list(filter(is_named, fitting)) or fitting
    title = meant[0].sheet.title
    if len(meant) > 1:
        titles = ", ".join(quoted(found.sheet.title) for found in meant)
        message = f"each of {titles} could be the table of {layout.name}"
        raise InputError(Problem(message, name, hint=f"name one, as in {name}#{title}"))
    if len(sheets) > 1 and (len(fitting) > 1 or not is_named(meant[0])):
        warn_all([f"{name}: the table of {layout.name} is read from {quoted(title)}"])
    return meant[0]


def _lacking(found: _Found, layout: TableLayout) -> InputError:
    titles = [quoted(title) for title in found.titles if title]
    if not titles and not found.sheet.is_layer:
        return found.refusal(f"is empty, expected the headings {','.join(found.missing)}")
    others = [name for name in layout.columns if name not in found.headings]
    wanted = " or ".join(found.missing) if found.missing else f"any of {', '.join(others)}"
    shown = ", ".join(titles[:_MOST_SHOWN]) + ", ..." * (len(titles) > _MOST_SHOWN)
    example = ",".join(f"{name}=HEADING" for name in found.missing or others[:1])
    return found.refusal(
        f"has no column for {wanted}; found the headings {shown or 'of none'}",
        f"if it has another heading, give --columns {example}",
    )


def _table_without_headings(found: _Found, layout: TableLayout) -> Table | None:
    """The table whose first row is data, if its columns can be told by their order."""
    usual = [column.name for column in layout.columns.values() if not column.extra]
    tops = [top for top in found.sheet.tops() if any(cell != "" for cell in top.cells)]
    for top in tops if layout.ordered else ():
        is_first = top.number is not None and top.number == tops[0].number
        fits = is_first and 2 <= len(top.cells) <= len(usual)
        if fits and re.fullmatch(r"[-+.,\d]+", text_of(top.cells[1])):
            lines = _filled([Line(top.number or 0, top.cells), *top.below()], len(usual))
            headings = {name: Heading(place, "") for place, name in enumerate(usual)}
            return Table(found.sheet, layout, headings, lines, len(usual))
    return None


def _headed_table(found: _Found, layout: TableLayout, mapped: ColumnMap) -> Table:
    headings = {name: _chosen(found, layout.columns[name]) for name in found.headings}
    width = max((at + 1 for at, title in enumerate(found.titles) if title), default=0)
    lines = _filled(found.top.below(), width)
    if found.sheet.geometry == _MIXED and layout.geometry:
        is_points = layout.geometry == "Point"
        lines = [each for each in lines if not each.parts or (len(each.parts[0]) == 1) == is_points]
    if found.sheet.noun == "row":  # what stands beside a table on its sheet is no part of it
        lines = _filled((line._replace(cells=line.cells[:width]) for line in lines), width)
    lines = [line for line in lines if line.parts or not _repeats(line, found.titles)]
    if lines and _holds_units(lines[0], headings, layout):
        units, *lines = lines
        for name, heading in headings.items():
            if (unit := text_of(units.cells[heading.place])) not in ("", "-", heading.title):
                headings[name] = heading._replace(notes=(*heading.notes, unit.strip("()[]")))
    while len(lines) > 1 and found.top.number and _is_footnote(lines[-1]):
        warn_all([f"{found.sheet.name}, {found.sheet.noun} {lines.pop().number}: read as a note"])
    for name, heading in list(headings.items()):
        if heading.rank == MAPPED:
            mapped.mark_used(layout, name)
        elif _is_stray(layout.columns[name], [line.cells[heading.place] for line in lines]):
            del headings[name]
    # The other headings of an ID are no loss, and the reader may yet prefer one of them.
    rivals = {
        name: each
        for name, each in found.headings.items()
        if layout.columns[name].label and layout.columns[name].required
    }
    used = {each.place for each in [*headings.values(), *(h for r in rivals.values() for h in r)]}
    unused = [title for at, title in enumerate(found.titles) if title and at not in used]
    _refuse_misspelt(found, layout, unused)
    if unused:
        subject, verb = ("columns", "are") if len(unused) > 1 else ("column", "is")
        warn_all(
            [
                f"{found.sheet.name}: the {subject} {', '.join(map(quoted, unused))} {verb} not "
                f"used; known are {', '.join(layout.columns)}"
            ]
        )
    return Table(found.sheet, layout, headings, lines, width, rivals)


def _chosen(found: _Found, column: Column) -> Heading:
    """Of several headings, the only one with the column's own name, or the best for a label."""
    best, *others = found.headings[column.name]
    if others and (others[0].rank == best.rank or not (column.label or best.rank == 0)):
        raise found.refusal(
            f"two columns give {column.name}: {quoted(best.title)} and {quoted(others[0].title)}",
            f'choose one, as in --columns "{column.name}={best.title}"',
        )
    return best


def _refuse_misspelt(found: _Found, layout: TableLayout, unused: Sequence[str]) -> None:
    """Other columns are ignored, unless one may be a wanted column that is misspelt."""
    absent = {
        key_of(name): name
        for name, column in layout.columns.items()
        if name not in found.headings and not (column.extra or column.drawn)
    }
    for title in unused:
        if close := get_close_matches(stem_of(title), absent, 1, _RESEMBLANCE):
            name = absent[close[0]]
            raise found.refusal(
                f"found the heading {quoted(title)}, expected {name}",
                f'if that is meant, give --columns "{name}={title}"; if not, add an empty {name}',
            )


def _filled(lines: Iterable[Line], width: int) -> list[Line]:
    """The rows that hold anything, each at least as wide as the headings."""
    return [
        line._replace(cells=[*line.cells, *[""] * (width - len(line.cells))])
        for line in lines
        if line.parts or any(cell != "" for cell in line.cells)
    ]


def _repeats(line: Line, titles: Sequence[str]) -> bool:
    """Whether a row is the headings again, as on a new page."""
    filled = [" ".join(text_of(cell).split()) for cell in line.cells if cell != ""]
    return filled == [title for title in titles if title]


def _holds_units(line: Line, headings: dict[str, Heading], layout: TableLayout) -> bool:
    """Whether a row has no number where numbers belong, and some unit there or only dashes."""
    if all(text_of(cell) in ("", "-", "[-]", "(-)") for cell in line.cells):
        return not line.parts
    numeric = [heading for name, heading in headings.items() if layout.columns[name].quantity]
    cells = [text_of(line.cells[heading.place]) for heading in numeric]
    cells = [cell for cell in cells if cell and cell.casefold() not in NO_VALUE]
    if any(re.search(r"\d", _DIGITS_OF_A_UNIT.sub("", cell)) for cell in cells):
        return False
    return any(cell[0] in "([" or cell[0].isdigit() or names_a_unit(cell) for cell in cells)


def _is_footnote(line: Line) -> bool:
    filled = [text_of(cell) for cell in line.cells if cell != ""]
    return len(filled) == 1 and bool(_FOOTNOTE.fullmatch(filled[0]))


def _is_stray(column: Column, cells: Sequence[str | float]) -> bool:
    """Whether every row of an extra column holds something else."""

    def is_foreign(text: str) -> bool:
        if column.words:
            return not any(word[:3] in text for word in column.words)
        return column.quantity is not None and not any(map(str.isdigit, text))

    texts = [text_of(cell).casefold() for cell in cells]
    return column.extra and all(
        t and t not in NO_VALUE and t[0] != "#" and is_foreign(t) for t in texts
    )
