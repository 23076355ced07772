"""Finding the data in a stack of cards: job control, titles and sequence numbers are set aside."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from cardio.cards.fields import is_number
from cardio.errors import InputError, Problem, quoted
from cardio.files import CARD_WIDTH, TextFile

DATA_WIDTH = 72
MAX_CARDS = 250_000
_MOST_TITLES = 5

_JOB_CONTROL = re.compile(
    r"//|/\*|/&|[*/#]EO[RFI]\b|(6/)?7/8/9\b"
    r"|\$(ENTRY|DATA|STOP|EOF|EOD|EOJ|IBSYS|IBJOB|IBFTC|EXECUTE|RUN)\b"
    r"|\$JOB\b(?!.*\bFILE *=)",  # with FILE=, it is a group of a list of jobs
    re.IGNORECASE,
)
_GROUP_START = re.compile(r'[ \t"]*[&$][A-Za-z]')
_SEQUENCE_FIELD = re.compile(r" *(?P<label>[A-Za-z][A-Za-z0-9 ]*?)?? *(?P<number>[0-9]+)")
_CARD_IN_A_CELL = re.compile(r'"([^"]*)"[,;\t]*|([^,;\t]*)[,;\t]+')
_SURE_LETTER = re.compile(r"[^\W\d_OoIl]")  # not one that is often typed for a digit
_SEPARATORS = re.compile(r'[\s,;"]+')


class CardImage(NamedTuple):
    """A card, numbered as the line of its file, with the sequence number that was cut from it."""

    number: int
    text: str
    sequence: int | None = None

    @property
    def is_blank(self) -> bool:
        return not self.text.strip(' \t,;"')


class Stack(NamedTuple):
    """The cards that hold data, and a note of each thing that was skipped."""

    name: str
    lines: tuple[CardImage, ...]
    is_namelist: bool
    notes: tuple[str, ...]


def find_data(source: TextFile) -> Stack:
    if len(source.lines) > MAX_CARDS:
        message = f"is over the limit of {MAX_CARDS:,} lines for a deck or namelist"
        raise InputError(Problem(message, source.name))
    lines = _without_sequence_numbers(_out_of_cells(source.lines))
    data = _without_job_control(source.name, lines)
    if not data:
        raise InputError(Problem("holds no data", source.name))
    notes = []
    outside = [*lines[: data[0].number - 1], *lines[data[-1].number :]]
    if skipped := [line for line in outside if not line.is_blank]:
        notes.append(skip_note(source.name, "job control", skipped))
    start = _namelist_start(data)
    is_namelist = start is not None
    if start is None:
        start = next((at for at, line in enumerate(data) if not _is_title(line)), 0)
        start = start if start <= _MOST_TITLES else 0
    titles = [line for line in data[:start] if not (line.is_blank or is_comment(line.text))]
    if titles:
        notes.append(skip_note(source.name, "a title", titles))
    return Stack(source.name, tuple(data[start:]), is_namelist, tuple(notes))


def is_comment(text: str) -> bool:
    return text.lstrip().startswith(("!", "#"))


def is_word(token: str) -> bool:
    """Whether a token is prose rather than a number, even a mistyped one."""
    if token[:1].isdigit() or is_number(token):
        return False
    return _SURE_LETTER.search(token) is not None


def is_prose(text: str) -> bool:
    """Whether a card holds nothing but words, if it holds anything."""
    return all(is_word(token) for token in _SEPARATORS.split(text) if token)


def sequence_number(text: str) -> int | None:
    match = _SEQUENCE_FIELD.fullmatch(text[DATA_WIDTH:])
    return int(match["number"]) if match and len(text) <= CARD_WIDTH else None


def order_notes(name: str, lines: Sequence[CardImage]) -> list[str]:
    """A warning for the first card whose sequence number does not follow the one before."""
    numbered = [(line.number, line.sequence) for line in lines if line.sequence is not None]
    for (_, before), (number, after) in pairwise(numbered):
        if after <= before:
            return [
                f"{name}, card {number}, columns 73-80: sequence number {after} follows {before};"
                " the cards may be out of order"
            ]
    return []


def _out_of_cells(texts: Sequence[str]) -> Sequence[str]:
    """The cards themselves, if a spreadsheet has kept each whole in the first cell of a row."""
    cells = [_CARD_IN_A_CELL.fullmatch(text) for text in texts]
    cards_in_columns = sum(cell is not None and "  " in cell[0] for cell in cells)
    if 2 * cards_in_columns <= len(texts):
        return texts
    pairs = zip(cells, texts, strict=True)
    return [(cell[1] or cell[2] or "").rstrip() if cell else text for cell, text in pairs]


def _without_sequence_numbers(texts: Sequence[str]) -> list[CardImage]:
    """Cut columns 73-80 wherever the deck as a whole shows that they cannot be data.

    That is so where most cards carry one label or leading zeros there, or where every card has a
    number of its own. In any other deck, the layout of each card decides.
    """
    sequence_fields = {
        at: match
        for at, text in enumerate(texts)
        if DATA_WIDTH < len(text) <= CARD_WIDTH
        and (match := _SEQUENCE_FIELD.fullmatch(text[DATA_WIDTH:]))
    }
    cards = {at for at, text in enumerate(texts) if text and not _JOB_CONTROL.match(text)}
    labels = {
        at: field["label"] or ""
        for at, field in sequence_fields.items()
        if field["label"] or field["number"].startswith("00")
    }
    label, labelled = Counter(labels.values()).most_common(1)[0] if labels else ("", 0)
    set_apart = sum(texts[at][DATA_WIDTH - 4 : DATA_WIDTH].isspace() for at in sequence_fields)
    all_are_numbered = cards <= sequence_fields.keys() and 2 * set_apart > len(cards)
    if 2 * labelled > len(cards):
        sequence_fields = {
            at: field for at, field in sequence_fields.items() if labels.get(at) == label
        }
    elif not all_are_numbered:
        sequence_fields = {}
    lines = [CardImage(number, text) for number, text in enumerate(texts, 1)]
    for at, field in sequence_fields.items():
        lines[at] = CardImage(at + 1, texts[at][:DATA_WIDTH].rstrip(" "), int(field["number"]))
    return lines


def _without_job_control(name: str, lines: list[CardImage]) -> list[CardImage]:
    """The one run of cards between control cards that is data, not a program or a job card."""
    runs = [
        trimmed
        for is_control, run in groupby(lines, lambda line: bool(_JOB_CONTROL.match(line.text)))
        if not is_control and (trimmed := _trimmed(list(run)))
    ]
    if len(runs) > 1:
        runs = [run for run in runs if _holds_data(run)]
    if len(runs) > 1:
        control = lines[runs[0][-1].number : runs[1][0].number - 1]
        line = next(line for line in control if not line.is_blank)
        message = f"found {quoted(line.text)} with data on both sides, expected one deck"
        hint = "remove this card, or put each deck in a file of its own"
        raise InputError(Problem(message, name, line.number, None, "", line.text, hint, "card"))
    return runs[0] if runs else []


def _trimmed(lines: list[CardImage]) -> list[CardImage]:
    filled = [at for at, line in enumerate(lines) if not line.is_blank]
    return lines[filled[0] : filled[-1] + 1] if filled else []


def _holds_data(lines: list[CardImage]) -> bool:
    numeric = sum(not _is_title(line) for line in lines)
    return 2 * numeric >= len(lines) or _namelist_start(lines) is not None


def _is_title(line: CardImage) -> bool:
    tokens = [token for token in _SEPARATORS.split(line.text) if token]
    if not tokens:
        return True
    if all(map(is_number, tokens[:2])):
        return False
    words = sum(map(is_word, tokens))
    numbers = sum(map(is_number, tokens))
    has_digits = re.search(r"\d", line.text) is not None
    return words >= max(1, numbers) or not has_digits


def _namelist_start(lines: list[CardImage]) -> int | None:
    for at, line in enumerate(lines):
        if _GROUP_START.match(line.text):
            return at
        if not is_comment(line.text) and ("=" in line.text or not _is_title(line)):
            return None
    return None


def skip_note(name: str, what: str, lines: list[CardImage]) -> str:
    shown = ", ".join(f"{line.number} ({quoted(line.text)})" for line in lines[:4])
    more = f" and {len(lines) - 4} more" if len(lines) > 4 else ""
    noun = "lines" if len(lines) > 1 else "line"
    return f"{name}: skipped {what}: {noun} {shown}{more}"
