"""Files in and out: from bytes, however they were saved, to lines of text; and safe writing."""

import errno
import io
import os
import re
import stat
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from math import inf
from typing import NamedTuple

from charset_normalizer import from_bytes

from cardio.errors import InputError, Problem

FilePath = str | os.PathLike[str]

CARD_WIDTH = 80
MAX_BYTES = 64 * 2**20
MAX_LINES = 1_000_000
MAX_LINE_LENGTH = 100_000

_ENCODINGS = {  # those in which decks and tables are saved, by the names that people know
    "ascii": "ASCII",
    "utf_8": "UTF-8",
    "utf_16": "UTF-16",
    "utf_16_le": "UTF-16",
    "utf_16_be": "UTF-16",
    "utf_32": "UTF-32",
    "cp1252": "Windows-1252",
    "latin_1": "Latin-1",
    "cp037": "EBCDIC",
}
_OTHER_KINDS = {
    b"PK\x03\x04": "a zip archive or a workbook; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as text or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text; save it as plain text",
}
_END_OF_FILE = "\x1a"
# Padding and typographic blanks become blanks, the typographic minus a hyphen; what has no
# width is dropped, so that the columns stay where the eye sees them.
_PLAIN = str.maketrans("\0\xa0\u2007\u2009\u202f\u2212", "     -", "\f\ufeff\u200b")
_RETURNS_BEFORE_NEWLINE = re.compile("\r(?<!\r\r)\r*+\n")
_CONTROL = re.compile("[\x01-\x08\x0e-\x1f]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class TextFile(NamedTuple):
    """A text file: its name for messages, its lines and a description of its encoding."""

    name: str
    lines: tuple[str, ...]
    encoding: str = "text"


def load(path: FilePath) -> TextFile:
    """Read a text file; `-` is standard input."""
    return decode(read_bytes(path), display_name(path))


def display_name(path: FilePath) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def read_bytes(path: FilePath) -> bytes:
    name = display_name(path)
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", name)) from None
    if len(data) > MAX_BYTES:
        raise InputError(Problem(f"is over the limit of {MAX_BYTES // 2**20} MiB", name))
    return data


def decode(data: bytes, name: str) -> TextFile:
    for signature, kind in _OTHER_KINDS.items():
        if data.startswith(signature):
            raise InputError(Problem(f"is not a text file: it is {kind}", name))
    codec = encoding_of(data, _ENCODINGS)
    return from_text(data.decode(codec, "ignore"), name, _ENCODINGS[codec])


def encoding_of(data: bytes, codecs: Iterable[str]) -> str:
    """The codec in which a file reads best, apart from what pads its last record.

    Latin-1 must be among them, for it reads any bytes.
    """
    padding = len(data) - len(data.rstrip(b"\0\x1a"))
    text = data[: len(data) - padding + min(padding, (padding - len(data)) % 4)]  # whole characters
    guesses = from_bytes(text, threshold=inf, cp_isolation=[*codecs], preemptive_behaviour=False)
    # No other text is sound UTF-8 by chance, but a short one may score as well in a code page.
    return max(guesses, key=lambda it: it.encoding == "utf_8" and not text.isascii()).encoding


def plain_text(text: str) -> str:
    """One spelling for what looks the same."""
    return unicodedata.normalize("NFC", text).translate(_PLAIN)


def from_text(text: str, name: str, encoding: str = "text") -> TextFile:
    text = plain_text(text)
    body, _, padding = text.partition(_END_OF_FILE)
    if not padding.strip(_END_OF_FILE + " \r\n"):
        text = body
    lines = _lines(text, name)
    if len(lines) == 1 and _is_unblocked(lines[0]):
        lines = [lines[0][at : at + CARD_WIDTH] for at in range(0, len(lines[0]), CARD_WIDTH)]
        encoding += f", {CARD_WIDTH}-byte records"
    for number, line in enumerate(lines, 1):
        if len(line.rstrip()) > MAX_LINE_LENGTH:
            message = f"is over the limit of {MAX_LINE_LENGTH:,} characters"
            raise InputError(Problem(message, name, number))
        if control := _CONTROL.search(line):
            message = f"found the control character {ord(control[0]):#04x}, expected text"
            raise InputError(Problem(message, name, number, (control.end(), control.end())))
    return TextFile(name, tuple(line.rstrip(" ") for line in lines), encoding)


def _lines(text: str, name: str) -> list[str]:
    if text.count("\n") <= MAX_LINES:
        text = _RETURNS_BEFORE_NEWLINE.sub("\n", text)
    for line_end in "\r\x85\u2028":
        text = text.replace(line_end, "\n")
    text = text.rstrip("\n")
    if text.count("\n") >= MAX_LINES:
        raise InputError(Problem(f"is over the limit of {MAX_LINES:,} lines", name))
    return text.split("\n")


def _is_unblocked(text: str) -> bool:
    """Whether a file of one line is really a run of 80-column records."""
    if len(text.rstrip()) <= CARD_WIDTH:
        return False
    # Cutting a namelist or JSON that was written on one line would split its numbers.
    if text.lstrip().startswith(("&", "$", "{")):
        margins = [text[at : at + 2] for at in range(70, len(text), CARD_WIDTH)]
        return len(text) % CARD_WIDTH == 0 and 2 * margins.count("  ") >= len(margins)
    return True


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace a file in one step, so that a failure or Ctrl-C leaves what was there before."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as device:  # a pipe or a terminal cannot be replaced
            device.write(data)
        return
    refuse_protected(path)
    target = os.path.realpath(path)
    scratch = os.path.join(os.path.dirname(target), f".pipedeck-{os.urandom(6).hex()}.tmp")
    try:
        with open(scratch, "xb") as file:
            file.write(data)
        with suppress(FileNotFoundError):
            os.chmod(scratch, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(scratch, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            os.unlink(scratch)


def refuse_protected(path: FilePath) -> None:
    """Raise PermissionError for a read-only file, which renaming would replace, or folder."""
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "is write-protected", os.fspath(path))


def csv_text(rows: Iterable[Mapping[str, object]]) -> str:
    """A table with a heading row. Text that a spreadsheet would run gets a leading apostrophe.

    Beyond ASCII it starts with a byte-order mark, without which Excel does not read it as UTF-8.
    """
    import csv

    records = [{name: _cell(value) for name, value in row.items()} for row in rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for record in records for name in record}))
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _cell(value: object) -> object:
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value
