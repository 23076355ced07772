"""Holding a run's listing against an old printout, number by number."""

from collections.abc import Sequence
from itertools import product
from operator import attrgetter
from typing import NamedTuple

from cardio.batch.digits import half_unit, within
from cardio.batch.printout import (
    PrintedLine,
    is_number,
    parted_like,
    printed_lines,
    printed_number,
    read_printout,
)
from cardio.errors import InputError, Problem, printable
from legacy_ports.reproduce.alignment import MOST_LINES, paired
from legacy_ports.reproduce.check import Check, Difference

FEWEST_NUMBERS = 10
"""A printout must have this many comparable numbers, or else all that the run prints."""
_NUMBERS_PER_OVERFLOW = 4  # at least; more asterisks than that are no accident
_LONGEST_QUOTE = 100


class _Pairing(NamedTuple):
    """One way to read a printout against one listing."""

    pairs: list[tuple[PrintedLine, PrintedLine]]
    missing: list[PrintedLine]
    surplus: list[PrintedLine]
    passed_over: int

    @property
    def fit(self) -> tuple[int, int]:
        """Greater is better: the fields that are the same, and then the fewest lines missing."""
        same = sum(a == b for ours, theirs in self.pairs for a, b in _side_by_side(ours, theirs))
        return same, -len(self.missing)


def check_printout(path: str, originals: Sequence[str], own: str, tolerance: float = 0.0) -> Check:
    """Compare a printout with one of the original listings or with pipedeck's own, whichever it is.

    Numbers must be equal as printed, unless a relative `tolerance` is given.
    """
    pairing = _best_pairing(path, originals, own)
    checked = overflowed = 0
    differences = [_whole_line(line, "no such line") for line in pairing.surplus]
    for ours, theirs in pairing.pairs:
        fields = _side_by_side(ours, theirs)
        if not fields:
            differences.append(_whole_line(theirs, _in_quotes(ours)))
            checked += len(ours.fields)
        for place, (computed, printed) in enumerate(fields, 1):
            if not (is_number(computed) and is_number(printed)):
                overflowed += is_number(computed) or is_number(printed)
                continue
            checked += 1
            if not _agrees(computed, printed, tolerance):
                name = f"number {place} of {_in_quotes(theirs)}"
                differences.append(Difference(theirs.number, name, printed, computed))

    missing = sum(is_number(field) for line in pairing.missing for field in line.fields)
    total = checked + overflowed + missing
    gap = ""
    if pairing.missing:
        first = _in_quotes(pairing.missing[0])
        gap = f"it lacks {missing} of the {total} numbers that the run prints, from {first} on"
    is_too_little = checked < max(1, min(FEWEST_NUMBERS, total), _NUMBERS_PER_OVERFLOW * overflowed)
    if is_too_little:
        gap = f"only {checked} of the {total} numbers that the run prints can be compared"
    differences.sort(key=attrgetter("line"))
    check = Check(path, checked, tuple(differences), gap, is_too_little, overflowed)
    return check._replace(passed_over=pairing.passed_over, has_result=not gap)


def _best_pairing(path: str, originals: Sequence[str], own: str) -> _Pairing:
    """The reading under which most numbers are the same.

    Column 1 may hold carriage control, or that may have been acted on or cut off.
    """
    lines = read_printout(path)
    readings = [printed_lines(lines, carriage_control=each) for each in (True, False)]
    listings = [printed_lines(each.splitlines(), carriage_control=True) for each in originals]
    listings.append(printed_lines(own.splitlines(), carriage_control=False))
    if max(map(len, [*readings, *listings])) > MOST_LINES:
        message = f"cannot be compared: the limit is {MOST_LINES:,} lines with numbers"
        raise InputError(Problem(message, path))
    if readings[0] == readings[1]:
        readings.pop()
    most_numbers = max(sum(len(line.fields) for line in listing) for listing in listings)
    pairings = []
    for listing, printout in product(listings, readings):
        pairings.append(_pairing(listing, printout))
        if pairings[-1].fit == (most_numbers, 0):
            break
    return max(pairings, key=attrgetter("fit"))


def _pairing(listing: Sequence[PrintedLine], printout: Sequence[PrintedLine]) -> _Pairing:
    """An unpaired line of the printout is surplus if it has the form of a line of results.

    Banners, the program's source and the echo of the cards come before the first pair; a page
    heading that is printed again is equal to a line of the listing.
    """
    indices = paired(listing, printout)
    ours, theirs = {at for at, _ in indices}, {at for _, at in indices}
    start = min(theirs, default=len(printout))
    forms = {_form(line) for line in listing}
    headings = {(line.words, line.fields) for line in listing if line.words}
    surplus = [
        line
        for at, line in enumerate(printout[start:], start)
        if at not in theirs and _form(line) in forms and _is_row(line)
        if (line.words, line.fields) not in headings
    ]
    return _Pairing(
        pairs=[(listing[i], printout[j]) for i, j in indices],
        missing=[line for at, line in enumerate(listing) if at not in ours],
        surplus=surplus,
        passed_over=len(printout) - len(theirs) - len(surplus),
    )


def _form(line: PrintedLine) -> tuple[str, tuple[bool, ...]]:
    return line.words, tuple("." in field for field in line.fields)


def _is_row(line: PrintedLine) -> bool:
    """Whole numbers alone may be a page number, or the large letters of a banner."""
    return bool(line.words) or any("." in field for field in line.fields)


def _side_by_side(ours: PrintedLine, theirs: PrintedLine) -> list[tuple[str, str]]:
    """The computed and the printed fields; none if the lines do not have as many."""
    computed, printed = ours.fields, theirs.fields
    if "".join(computed) == "".join(printed) and len(computed) != len(printed):
        printed = computed
    elif len(computed) > len(printed):
        printed = parted_like(printed, computed) or ()
    elif len(computed) < len(printed):
        computed = parted_like(computed, printed) or ()
    return list(zip(computed, printed, strict=False))


def _agrees(computed: str, printed: str, tolerance: float) -> bool:
    ours, theirs = printed_number(computed), printed_number(printed)
    if ours == theirs:
        return True
    if "." not in computed or "." not in printed:
        return False
    coarser = max(half_unit(ours), half_unit(theirs))
    if tolerance:  # two numbers that are all but equal may still round apart
        return within(float(ours), theirs, tolerance * abs(float(theirs)) + 2 * coarser)
    # FORTRAN IV prints a zero as 0.0 whatever the format, so its digits say nothing.
    return theirs != 0 and within(float(ours), theirs, coarser)


def _whole_line(line: PrintedLine, computed: str) -> Difference:
    return Difference(line.number, "the whole line", _in_quotes(line), computed)


def _in_quotes(line: PrintedLine) -> str:
    return f"'{printable(line.text)[:_LONGEST_QUOTE]}'"
