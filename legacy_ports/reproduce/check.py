"""What came of holding a deck's results against one of the user's files."""

from typing import NamedTuple


class Difference(NamedTuple):
    """A value, the line of the user's file that has it, and both figures as text."""

    line: int
    name: str
    expected: str
    computed: str
    note: str = ""


class Check(NamedTuple):
    """`checked` counts the values that were compared, whether or not they differ.

    For a printout, `gap` says what of the run it lacks, and `is_too_little` that the rest means
    nothing. `overflowed` counts the numbers that are asterisks on one side, and `passed_over` the
    lines with numbers that are no output of the program, or the rows of an earlier audit.

    `has_result` says that the file holds the design's cost or verdict, and so can pin it.
    `is_as_published` says that the file is of the run with `--as-published`, and not of the job's.
    """

    file: str
    checked: int
    differences: tuple[Difference, ...]
    gap: str = ""
    is_too_little: bool = False
    overflowed: int = 0
    passed_over: int = 0
    has_result: bool = False
    is_as_published: bool = False
