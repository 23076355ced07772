"""Changing rows of an .inp file, and adding rows to it, with every other byte left as it was."""

import itertools
import re

from cardio.epanet.inpfile import InpFile, engine_encoding
from cardio.epanet.portable import portable
from cardio.epanet.rows import LINK_SECTIONS, MAX_ID_BYTES, NODE_SECTIONS, Row, unquoted

Point = tuple[float, float]


def as_field(value: float) -> str:
    return f"{value:.12g}"


class Editor:
    """The file's lines under change. New rows are added to the text of the line above them."""

    def __init__(self, file: InpFile) -> None:
        self._file = file
        self._encoding = engine_encoding(file)
        self.lines = list(file.lines)
        self._newline = file.lines[0][len(file.lines[0].rstrip("\r\n")) :] or "\n"
        self._sections_before: dict[int, dict[str, str]] = {}  # new ones, by the line that follows
        self._sections: dict[str, list[Row]] = {}
        self._named: dict[tuple[str, str], list[Row]] = {}
        self._headings: list[Row] = []
        for row in file.rows():
            if row.is_heading:
                self._headings.append(row)
            else:
                self._sections.setdefault(row.section, []).append(row)
                by_pipe = row.section == "REACTIONS" and len(row.fields) == 3
                name = unquoted(row.fields[1]) if by_pipe else row.id
                self._named.setdefault((row.section, name), []).append(row)
        named = (*NODE_SECTIONS, *LINK_SECTIONS, "CURVES")
        self._ids = {row.id for section in named for row in self.rows(section)}

    def rows(self, section: str) -> list[Row]:
        return self._sections.get(section, [])

    def named(self, section: str, name: str) -> list[Row]:
        return self._named.get((section, name), [])

    def result(self) -> InpFile:
        return portable(self.draft())

    def draft(self) -> InpFile:
        """The result for our own engine, which needs nothing made portable."""
        lines = list(self.lines)
        for index, sections in self._sections_before.items():
            lines[index] = "".join(sections.values()) + self._newline + lines[index]
        return InpFile.from_text("".join(lines), self._file.name, self._encoding)

    def rewrite(self, row: Row, fields: list[str]) -> None:
        """Change fields in place; the blanks after a field give or take to keep the columns."""
        line = self.lines[row.index]
        end = row.spans[-1][1]
        line = line[:end] + "".join("  " + field for field in fields[len(row.spans) :]) + line[end:]
        for (start, end), field in reversed(list(zip(row.spans, fields, strict=False))):
            blanks = len(line[end:]) - len(line[end:].lstrip(" "))
            padding = max(end + blanks - start - len(field), 1) if blanks > 1 else blanks
            line = line[:start] + field + " " * padding + line[end + blanks :]
        self.lines[row.index] = line

    def add_after(self, row: Row, fields: list[str]) -> None:
        if not self.lines[row.index].endswith(("\n", "\r")):
            self.lines[row.index] += self._newline
        self.lines[row.index] += " " + "  ".join(fields) + self._newline

    def new_id(self, stem: str, suffix: str) -> str:
        stem = re.sub(r"^\[|\s", "_", stem)
        for attempt in itertools.count():
            tail = suffix + (f"_{attempt}" if attempt else "")
            head = stem.encode(self._encoding)[: MAX_ID_BYTES - len(tail)]
            name = head.decode(self._encoding, "ignore") + tail
            if name not in self._ids:
                break
        self._ids.add(name)
        return name

    def append(self, section: str, fields: list[str], *, before: str | None = None) -> None:
        """Add a row at the end of a section. One that is missing is begun ahead of the section
        `before`, or else of the file's last, which is usually [END]."""
        headings = self._headings
        if heading := next((row for row in headings if row.section == section), None):
            self.add_after((self.rows(section) or [heading])[-1], fields)
            return
        following = next((row for row in headings if row.section == before), headings[-1])
        new = self._sections_before.setdefault(following.index, {})
        earlier = new.get(section, f"[{section}]{self._newline}")
        new[section] = f"{earlier} {'  '.join(fields)}{self._newline}"
