"""Numbers as people type them: "1.250,50 €", "R$ 20", "800 m", "DN 100", '1 1/2"'."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from cardio.tables.notes import CURRENCY, UnknownUnit, unit_in
from cardio.tables.units import DIAMETER, Quantity, Unit

_CELL = re.compile(
    r"(?P<sign>[-+]?)(?P<before>[^\d+-]*?) *(?P<later_sign>[-+]?)"
    r"(?P<digits>(?:\d|(?<![^\W\d])[.,]\d)[\d.,]*(?:[eE][-+]?\d+)?) *(?P<after>.*)"
)
_FRACTION = re.compile(r"(?<![\d.,/])(?:(\d{1,3})[ -]+)?(\d{1,2})[/\u2044](2|4|8|16)(?!\d)")
_BLANK_GROUPING = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_NO_CENTS = re.compile(r"(?<=\d)([.,][-\u2013]{1,2}|/[-=])")
_NOMINAL = {"dn": "mm", "nps": "in", "ø": "", "⌀": "", "φ": "", "od": ""}
# In threes, or in India's twos before the last three.
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9](\d{{0,2}}(\{mark}\d{{3}})+|\d?(\{mark}\d\d)+\{mark}\d{{3}})")
    for mark in ".,"
}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_ASCII = {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
_OTHER_MARK = {".": ",", ",": "."}


class Numeral(NamedTuple):
    """What a cell says. `readings` gives its value by the decimal mark under which it has one."""

    readings: dict[str, float]
    unit: Unit | None = None
    currency: str = ""
    is_fraction: bool = False

    @classmethod
    def exactly(cls, value: float) -> "Numeral":
        return cls({".": value, ",": value})

    def value(self, mark: str | None) -> float | None:
        """None if it can be read two ways, and the table does not show which."""
        values = set(self.readings.values())
        return values.pop() if len(values) == 1 else self.readings.get(mark or "")


def numeral_of(text: str, quantity: Quantity) -> Numeral | None:
    """None if the text is no number. UnknownUnit if it is one of something else."""
    text = _BLANK_GROUPING.sub("", text.removeprefix("'").translate(_ASCII))
    fractions = 0
    if quantity is DIAMETER:
        text, fractions = _FRACTION.subn(_decimal, re.sub("[¼-¾⅛-⅞]", _spelt_out, text))
    if quantity.is_money:
        text = _NO_CENTS.sub("", text)
    if not (cell := _CELL.fullmatch(text.strip())):
        return None
    before, after, currency = cell["before"].strip(), cell["after"], ""
    if quantity.is_money:
        currency, after = _currency(before, after)
        before = before.removeprefix(currency)
    elif quantity is DIAMETER and before.casefold() in _NOMINAL:
        before, after = "", after or _NOMINAL[before.casefold()]
    forms = plain_forms(cell["sign"] + cell["later_sign"] + cell["digits"])
    readings = {mark: float(plain) for mark, plain in forms.items()}
    if before or not readings or (re.search(r"^\W*\d|^[^\W\d]\d", after) and not _is_unit(after)):
        return None
    if not any(readings.values()) and re.match("[^eE]*[1-9]", cell["digits"]):  # 1e-400 is not 0
        return None
    unit = unit_in(after, quantity, alone=True) if after else None
    if fractions:
        return Numeral.exactly(readings["."])._replace(unit=unit, is_fraction=True)
    return Numeral(readings, unit, currency)


def decimal_mark(numerals: Iterable[tuple[Numeral, float]]) -> str | None:
    """The mark that the numbers show to be decimal; None if they leave it open.

    Each comes with the most that it may be: a C of 130.000 is not 130,000.
    """
    shown = set()
    for numeral, most in numerals:
        marks = [mark for mark, value in numeral.readings.items() if abs(value) <= most]
        if len(marks) == 1:
            shown.add(marks[0])
    return shown.pop() if len(shown) == 1 else None


def _is_unit(after: str) -> bool:
    """Whether text with a digit near its start, as "m3/h" or "/6 m", is no slip of typing."""
    return re.match(r"m3|/ ?[\d.,]+ ?[^\W\d]", after) is not None


def plain_forms(digits: str) -> dict[str, str]:
    """By each decimal mark under which it is a number, the digits as Python reads them."""
    forms = {}
    for mark, other in _OTHER_MARK.items():
        whole, point, fraction = digits.partition(mark)
        if _GROUPED[other].fullmatch(whole):
            whole = whole.replace(other, "")
        plain = whole + "." * len(point) + fraction
        if other not in whole + fraction and _PLAIN.fullmatch(plain):
            forms[mark] = plain
    return forms


def _currency(before: str, after: str) -> tuple[str, str]:
    """A price's currency, which stands before or after it, and what follows."""
    sign = re.split("[ /]", after)[0]
    rest = after.removeprefix(sign)
    if CURRENCY.fullmatch(sign) and sign.upper() != "K":
        return before if CURRENCY.fullmatch(before) else sign, rest.strip()
    if after and not re.match(r"/|per\b", after):  # "2 M" may be millions
        raise UnknownUnit
    return before if CURRENCY.fullmatch(before) else "", after


def _spelt_out(fraction: re.Match[str]) -> str:
    return " " + unicodedata.normalize("NFKC", fraction[0])


def _decimal(fraction: re.Match[str]) -> str:
    """An improper fraction stays, to be refused: 11/2 is a slip for 1 1/2."""
    whole, above, below = (int(part or 0) for part in fraction.groups())
    return str(whole + above / below) if above < below else fraction[0]
