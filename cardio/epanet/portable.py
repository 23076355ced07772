"""Makes a file one that EPANET itself opens, and reads as pipedeck does.

A line that EPANET can read already is left as it is.
"""

import re
from collections.abc import Iterator, Sequence

from cardio.epanet.inpfile import InpFile, engine_encoding
from cardio.epanet.mend import plain_table_names, restate_epanet_1, with_tables_renamed
from cardio.epanet.rows import (
    MAX_FIELDS,
    TEXT_SECTIONS,
    Row,
    is_quoted,
)
from cardio.epanet.stale import stale_rows

_MAX_LINE_BYTES = 1023  # with the line's end; EPANET takes the rest for another line
_WIDTH = 200  # characters of a line that is made here, each of at most four bytes
_FALSE_BLANK = re.compile(r"[\xa0\x1a\0]")


def portable(file: InpFile) -> InpFile:
    """The file without a byte-order mark, overlong lines or anything else that EPANET trips on."""
    text = re.sub(r"\r(?!\r*\n)", "\n", "".join(file.lines).replace("\ufeff", ""))
    file = InpFile.from_text(text, file.name, engine_encoding(file))
    newline = "\r\n" if "\r\n" in text else "\n"
    rows = list(file.rows())
    stale = stale_rows(rows)
    by_line = {row.index: row for row in rows if row.index not in stale}
    restated: dict[int, list[Row]] = {}
    for row in restate_epanet_1(list(by_line.values()), []):
        restated.setdefault(row.index, []).append(row)
    table_names = plain_table_names(rows, file.encoding)

    end = rows[-1].index if rows and rows[-1].section == "END" else len(file.lines) - 1
    lines = list(file.lines)
    for index, line in enumerate(file.lines[: end + 1]):
        own = by_line.get(index)
        body = line.rstrip("\r\n")
        data, semicolon, comment = (";" * (index in stale) + body).partition(";")
        data = _with_plain_blanks(data, own)
        pieces = [data + semicolon + comment]
        new_rows = [with_tables_renamed(row, table_names) for row in restated.get(index, ())]
        if own and (new_rows != [own] or _is_too_wide(own)):
            pieces = _laid_out(new_rows, semicolon + comment)
        pieces = [_padded(piece, own) for piece in pieces]
        if any(len(file.encode(piece + newline)) > _MAX_LINE_BYTES for piece in pieces):
            pieces = [_padded(piece, own) for piece in _laid_out(new_rows, "")]
            pieces += _comment_lines(comment)
        lines[index] = newline.join(pieces) + line[len(body) :]
    return InpFile.from_text("".join(lines), file.name, file.encoding)


def _with_plain_blanks(data: str, row: Row | None) -> str:
    """Spaces for what is read as a blank here but not by EPANET. NULs that pad a file may stay."""
    if not _FALSE_BLANK.search(data) or (row and row.section == "TITLE" and not row.is_heading):
        return data
    unpadded = data.rstrip("\0")
    characters = list(_FALSE_BLANK.sub(" ", unpadded) + data[len(unpadded) :])
    for start, end in row.spans if row else ():
        characters[start:end] = data[start:end]
    return "".join(characters)


def _is_list(row: Row) -> bool:
    """Whether the row may go on in another that begins with the same field."""
    in_report = row.section == "REPORT" and (row.begins("NODE") or row.begins("LINK"))
    return row.section == "PATTERNS" or in_report


def _is_too_wide(row: Row) -> bool:
    return _is_list(row) and len(row.fields) > MAX_FIELDS


def _laid_out(rows: Sequence[Row], comment: str) -> list[str]:
    """The rows as short lines, with the comment on the first."""
    lines = [line for row in rows for line in _short_lines(row)]
    if comment:
        lines[0] += " " + comment
    return lines


def _short_lines(row: Row) -> Iterator[str]:
    first, *rest = row.fields
    if _is_list(row):
        line = [first]
        for field in rest:
            if len(line) == MAX_FIELDS or (len(line) > 1 and len(" ".join(line)) > _WIDTH):
                yield " " + " ".join(line)
                line = [first]
            line.append(field)
        yield " " + " ".join(line)
    elif row.section in TEXT_SECTIONS:
        text = " ".join(row.fields)
        yield text[:_WIDTH]
        yield from _comment_lines(text[_WIDTH:])
    else:
        yield ("" if row.is_heading else " ") + " ".join(row.fields[:MAX_FIELDS])
        yield from _comment_lines(" ".join(row.fields[MAX_FIELDS:]))


def _comment_lines(text: str) -> list[str]:
    return [";" + text[start : start + _WIDTH] for start in range(0, len(text), _WIDTH)]


def _padded(line: str, row: Row | None) -> str:
    """A line with quoted IDs, with blanks on both sides of a semicolon at its end.

    EPANET miscounts what is left of a line after a quoted field. It stops one byte short for an ID
    without blanks, and runs on, into the comment or an earlier line, for one with them.
    """
    if row is None or row.section in TEXT_SECTIONS - {"TAGS", "REPORT"}:
        return line
    data, _, comment = line.partition(";")
    quoted = [field for field in row.fields if is_quoted(field) and field in data]
    if not quoted:
        return line
    overrun = sum(len(field.encode()) for field in quoted if re.search(r"[ \t]", field))
    if not data.endswith(" " * (len(quoted) + 1)):
        data = data.rstrip(" ") + " " * (len(quoted) + 1)
    if not comment.startswith(" " * overrun):
        comment = " " * overrun + comment.lstrip(" ")
    return f"{data};{comment}"
