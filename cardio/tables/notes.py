"""The unit in what stands beside a name or a number: "(m a.s.l.)", "per 6 m length", "peak"."""

import re
import unicodedata
from collections.abc import Container, Sequence

from cardio.tables.units import SPELLINGS, Quantity, Unit

_SIGNS = "$£¤¥֏؋৳฿៛\u20a0-\u20c0﷼"
_LETTERED = "Rs|R|RM|Rp|kr|zł|Kč|Ft|lei|Fr|SFr|[KTU]?Sh|Tk|Bs|Q|N|K|GH|FCFA|元|円|euros?"
_CYRILLIC = "руб|грн|лв"  # noqa: RUF001
CURRENCY = re.compile(
    rf"(?:[A-Z]{{0,3}}[{_SIGNS}](?:US)?|[A-Z]{{3}}|S/|(?i:{_LETTERED}|{_CYRILLIC}))\.?"
)

_LONGEST_UNIT = 4  # words, as in "cubic feet per second"
_WORD = re.compile(rf"\d+(?:[.,]\d+)*|[^\W\d_][^\W_]*|[/,;{_SIGNS}]")
_PER = ("/", "per", "a")
_CURRENCY_WORD = re.compile(rf"[{_SIGNS}]|usd|eur|gbp|inr|aud|cad|chf|zar|brl|rs|euros?|dollars?")
_YEAR = re.compile(r"(19|20)\d\d")
_MULTIPLE = re.compile(
    r"\b(thousand|million|hundred|lakh|lac|crore|mio|tsd|cent|pence|percent)s?\b|(?<![\d.,])1?,?000"
    rf"(?![\d,]* ?[^\W\d])|[x\u00d7*] ?10|10 ?[\^e]|1e|%"
    rf"|\b[km][{_SIGNS}]|[{_SIGNS}][km]\b|\bk(eur|usd)"
)
_BEFORE_A_LENGTH = re.compile(r"[/,;]|per|a|je|pro|por|par|of|lin|linea[lr]|running")
_BY_THE_PIECE = re.compile(r"(each|ea|pc|piece|length|stick|joint|coil|roll|total|no|nr)s?")


class UnknownUnit(ValueError):
    """A note measures something, but in no unit of the quantity."""


def words_of(text: str) -> list[str]:
    """In lower case, with the marks for inches and feet spelt out."""
    plain = re.sub(r"[\"\u2033\u201d]|''", " in,", text)
    plain = re.sub(r"['\u2032\u2019]$", " ft,", plain)
    plain = unicodedata.normalize("NFKC", plain).casefold()
    plain = re.sub(r"(?<=[^\W\d])[.^]|(?<=[shd])\^?[-\u2212]1\b", "", plain)
    return _WORD.findall(plain.rstrip(","))


def names_a_unit(text: str) -> bool:
    """Whether the end of a heading is a unit, as "mm", "in m", "per length" and "usd m" are."""
    words = [word for word in words_of(text) if word not in (",", "in") or text.casefold() == word]
    if words and (words[0] in ("/", "per") or _CURRENCY_WORD.fullmatch(words[0])):
        return True
    if re.match(r"[A-Z]{3}(/|[ _]per)", text):  # a currency's code
        return True
    start = int(len(words) > 1 and words[0][0].isdigit())
    return _span(words, SPELLINGS) == (start, len(words)) or words_of(text) == ["in"]


def unit_in(note: str, quantity: Quantity, *, alone: bool = False) -> Unit | None:
    """The unit that a note names; None if it is only a remark, which `alone` forbids."""
    note = re.sub(r"\d ?%", "", note)  # as in "with 20% tax"
    words = _without_preposition(words_of(note))
    unit, rest = None, words
    if span := _span(words, quantity.units):
        start, end = span
        if (wider := _span(words, SPELLINGS)) and wider[1] - wider[0] > end - start:  # "mm Hg"
            raise UnknownUnit
        unit = quantity.units[_spelling(words[start:end])]
        before, after = words[:start], words[end:]
        if words[start:end] == ["in"] and after and after[0].isalpha():  # as in "in plan"
            raise UnknownUnit
        if quantity.is_money:
            unit, before = _priced_length(unit, before)
        elif before and before[-1][0].isdigit() and not _YEAR.fullmatch(before[-1]):
            raise UnknownUnit
        rest = [*before, ",", *after]
    if _measures(rest, quantity, has_unit=bool(unit)) or _MULTIPLE.search(note.casefold()):
        raise UnknownUnit
    if alone and (unit is None or set(rest) != {","}):
        raise UnknownUnit
    return unit


def _measures(words: Sequence[str], quantity: Quantity, *, has_unit: bool) -> bool:
    """Whether the words beside a unit, or in place of one, are more than a remark."""
    if quantity.is_money:
        is_doubtful = quantity.own and not has_unit and any(map(_BY_THE_PIECE.fullmatch, words))
    else:
        is_doubtful = bool({"imperial", "imp", "uk", "metric", "abs", "absolute"} & {*words})
    return bool(is_doubtful or _span(words, SPELLINGS) or {"/", "per"} & {*words})


def _without_preposition(words: list[str]) -> list[str]:
    """The first word of "in mm" is no inch."""
    return [
        word
        for at, word in enumerate(words)
        if word != "in"
        or not words[at + 1 :]
        or not (_span(words[at + 1 :], SPELLINGS) or _CURRENCY_WORD.fullmatch(words[at + 1]))
        or words[at + 1] in (",", "/")
    ]


def _priced_length(unit: Unit, before: list[str]) -> tuple[Unit, list[str]]:
    """The length that a price buys, as the 100 ft of "$/100 ft", and the words that are left."""
    if before and before[-1][0].isdigit():
        count = re.sub(r",(?=000)", "", before[-1]).replace(",", ".")
        if not re.fullmatch(r"[1-9]\d{0,4}(\.\d\d?)?", count):
            raise UnknownUnit
        unit, before = Unit(f"{count} {unit.name}", float(count) * unit.size), before[:-1]
    if before and not (
        _BEFORE_A_LENGTH.fullmatch(before[-1]) or _CURRENCY_WORD.fullmatch(before[-1])
    ):
        raise UnknownUnit  # as "six metres" and "2 x 6 m"
    if {"/", "per"} & {*before}:
        last = max(at for at, word in enumerate(before) if word in ("/", "per"))
        before = before[:last] + before[last + 1 :]
    return unit, before


def _spelling(words: Sequence[str]) -> str:
    return "".join(word for word in words if word not in _PER)


def _span(words: Sequence[str], spellings: Container[str]) -> tuple[int, int] | None:
    """Where the longest run of words that spells a unit starts and ends."""
    for count in range(_LONGEST_UNIT, 0, -1):
        for start in range(len(words) - count + 1):
            run = words[start : start + count]
            if run[0] not in _PER and run[-1] not in _PER and _spelling(run) in spellings:
                return start, start + count
    return None
