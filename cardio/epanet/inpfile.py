"""The text of an EPANET input file, kept so that it can be written back byte for byte.

Only the engine gives the text a meaning. Finding its sections and fields is enough to locate the
engine's errors and to change a field in place.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from cardio.epanet.codepages import CODE_PAGES
from cardio.epanet.rows import (
    LINK_SECTIONS,
    MAX_ID_BYTES,
    NODE_SECTIONS,
    TABLE_SECTIONS,
    Row,
    has_pasted_blanks,
    split_rows,
)
from cardio.errors import InputError
from cardio.files import FilePath, display_name, encoding_of, read_bytes

# Each gives back the very bytes that it decoded.
_ENCODINGS = ("utf_8", "utf_16_le", "utf_16_be", "cp1252", "cp1251", "latin_1")
_WITHOUT_NO_BREAK_SPACE = ("gbk", "shift_jis", "cp949")
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as "surrogateescape" keeps one that is no character


@dataclass(frozen=True, slots=True)
class InpFile:
    """The text of an EPANET input file.

    Attributes
    ----------
    name : str
        What messages call the file.
    lines : tuple of str
        Every line, with its line end.
    encoding : str
        The encoding that the text came in, and that `to_bytes` writes.

    Examples
    --------
    >>> file = InpFile.from_text("[TITLE]\\nHill zone\\n[JUNCTIONS]\\nA 12.5 3 ; school\\n")
    >>> file.title, file.section("JUNCTIONS")[0].fields
    ('Hill zone', ('A', '12.5', '3'))
    """

    name: str
    lines: tuple[str, ...]
    encoding: str = "utf-8"

    @classmethod
    def from_text(cls, text: str, name: str = "<text>", encoding: str = "utf-8") -> "InpFile":
        """The file that holds `text`."""
        return cls(name, tuple(_LINE.findall(text)), encoding)

    def to_bytes(self) -> bytes:
        """The file's content; for one that was read and not changed, the very bytes read."""
        return self.encode("".join(self.lines))

    def encode(self, text: str) -> bytes:
        """Some of the file's text, in its encoding."""
        return text.encode(self.encoding, "surrogateescape")

    def rows(self) -> Iterator[Row]:
        """Every line with fields up to and including [END]; sections are named as "PIPES"."""
        return iter(split_rows(self.lines))

    def section(self, name: str) -> list[Row]:
        """The rows under every heading of this name, which is given as "PIPES"."""
        return [row for row in self.rows() if row.section == name and not row.is_heading]

    @property
    def title(self) -> str:
        """The first line of [TITLE], if any."""
        if not any("[TITLE" in line.upper() for line in self.lines):
            return ""
        titles = (row for row in self.rows() if row.section == "TITLE" and not row.is_heading)
        return next(map(_printable, titles), "")

    def locate(self, row: Row, message: str) -> str:
        """`message` with the row's place and text."""
        return f"{self.name}, line {row.index + 1}: {message}\n    {_printable(row)[:200]}"


def read_inp_file(path: FilePath, encoding: str | None = None) -> InpFile:
    """Load the text of an EPANET input file. Its content is checked when it is used.

    Parameters
    ----------
    path : str or path
        The file, or "-" for standard input.
    encoding : str, optional
        By default it is guessed. A wrong guess changes only how IDs print.

    Returns
    -------
    InpFile

    Raises
    ------
    InputError
        If the file cannot be read, or is not in the given `encoding`.

    Examples
    --------
    >>> file = read_inp_file("fixtures/design/town.inp")
    >>> len(file.section("PIPES"))
    19
    """
    return decode_inp_file(read_bytes(path), display_name(path), encoding)


def decode_inp_file(data: bytes, name: str, encoding: str | None = None) -> InpFile:
    if encoding is None:
        # EPANET cuts titles and comments short, even within a character, so bytes may stray.
        unmarked = data.removeprefix(codecs.BOM_UTF8)
        is_pasted = has_pasted_blanks(_LINE.findall(unmarked.decode("latin-1")))
        pages = _ENCODINGS if is_pasted else (*_ENCODINGS, *_WITHOUT_NO_BREAK_SPACE)
        codec = "utf-8" if unmarked != data else codecs.lookup(encoding_of(data, pages)).name
        return InpFile.from_text(data.decode(codec, "surrogateescape"), name, codec)
    try:
        return InpFile.from_text(data.decode(encoding), name, encoding)
    except LookupError:
        raise InputError(f"encoding: {encoding} is not known") from None
    except UnicodeError:
        raise InputError(f"{name}: is not {encoding} text") from None


def engine_encoding(file: InpFile) -> str:
    """The encoding in which EPANET can read the file: its own, if that will do.

    EPANET cannot read UTF-16, nor an ID of more than 31 bytes, which is 10 letters of Chinese in
    UTF-8 and 15 in a code page.
    """
    if not codecs.lookup(file.encoding).name.startswith("utf"):
        return file.encoding
    text = "".join(file.lines).replace("\ufeff", "")
    if text.isascii():
        return "utf-8"
    named = NODE_SECTIONS + LINK_SECTIONS + TABLE_SECTIONS
    ids = {row.id for row in file.rows() if row.section in named}
    for encoding in ("utf-8", *CODE_PAGES):
        try:
            text.encode(encoding, "surrogateescape")
            if all(len(name.encode(encoding)) <= MAX_ID_BYTES for name in ids):
                return encoding
        except UnicodeError:
            continue
    return "utf-8"


def _printable(row: Row) -> str:
    return _STRAY_BYTE.sub("\ufffd", " ".join(row.fields))
