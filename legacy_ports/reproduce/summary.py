"""The comparison with the reports on one screen: the counts, headline figures and what differs."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from legacy_ports.common.tables import Column, table
from legacy_ports.reproduce.compare import Reproduction
from legacy_ports.reproduce.listing import TALLIES, by_source, printed
from legacy_ports.reproduce.published import KINDS, Value, is_number

RESULT_HEADINGS = ("report", "results", TALLIES[0], "unfitted", *TALLIES[1:])
MOST_LISTED = 12  # of the values that differ in one table
_WIDTH = 100
_UNBROKEN_BLANK = "\xa0"


def summary(reproductions: Sequence[Reproduction]) -> list[str]:
    columns = [Column("report", "A"), *(Column(name, "I6") for name in RESULT_HEADINGS[1:])]
    return [
        *textwrap.wrap(f"{claim(reproductions)} {other_values(reproductions)}", _WIDTH),
        "",
        *table(columns, result_rows(reproductions)),
        "",
        *_headlines(reproductions),
        *_differences(reproductions),
    ]


def result_rows(reproductions: Sequence[Reproduction]) -> list[list[Any]]:
    """The rows under RESULT_HEADINGS: each report's results by status, and their sum."""
    groups = [(each.published.report, [each]) for each in reproductions]
    if len(groups) > 1:
        groups.append(("all", list(reproductions)))
    rows = []
    for name, group in groups:
        counts = _total(group, "result")
        total = counts.total()
        counts["unfitted"] = sum(each.unfitted for each in group)
        rows.append([name, total, *(counts[heading] for heading in RESULT_HEADINGS[2:])])
    return rows


def claim(reproductions: Sequence[Reproduction]) -> str:
    """What may be said of the results, and no more."""
    results = _total(reproductions, "result")
    failed = sum(len(each.mismatches) for each in reproductions)
    values = sum(len(each.comparisons) for each in reproductions)
    unfitted = sum(each.unfitted for each in reproductions)
    alarm = f"MISMATCH: {failed:,} of the {values:,} values fail. " if failed else ""
    return alarm + (
        f"Of {results.total():,} printed results, {results['reproduced']:,} are reproduced"
        f" ({unfitted:,} of them rest on no fitted input),"
        f" {results['fitted']:,} served to fit lost inputs, {results['differs']:,} differ,"
        f" {results['erratum']:,} are the authors' errata, {results['slip']:,} are slips of the"
        f" scan and {results['lost']:,} are lost."
    )


def other_values(reproductions: Sequence[Reproduction]) -> str:
    repeats, inputs, arithmetic = (_total(reproductions, kind) for kind in KINDS[1:])
    differing = (repeats + inputs + arithmetic)["differs"]
    return (
        f"Not counted as results: {repeats.total():,} repeats, {inputs.total():,} echoed inputs and"
        f" {arithmetic.total():,} values of plain arithmetic, of which {differing:,} differ."
    )


def _total(reproductions: Sequence[Reproduction], kind: str) -> Counter[str]:
    return sum((each.counts_of(kind) for each in reproductions), Counter[str]())


def _headlines(reproductions: Sequence[Reproduction]) -> list[str]:
    """For each report, the first example that has both a published cost and the port's."""
    rows = []
    for each in reproductions:
        for example in each.published.examples:
            if example.published is not None and "port" in example.costs:
                cost = each.runs.cost(example, example.costs["port"])
                decimals = len(printed(example.published).partition(".")[2])
                computed = "failed" if cost is None else f"{cost:,.{decimals}f}"
                costs = f"{example.published:,}", computed
                rows.append([each.published.report, example.name, *costs, example.fitted])
                break
    descriptors = {"report": "A", "example": "A", "published": "F12.0", "computed": "F12.0"}
    descriptors["fitted"] = "A"
    return [*table([Column(*each) for each in descriptors.items()], rows), ""] if rows else []


def _differences(reproductions: Sequence[Reproduction]) -> list[str]:
    lines = [line for each in reproductions for line in _differences_of(each)]
    return ["Values that differ, as published -> computed:", *lines, ""] if lines else []


def _differences_of(reproduction: Reproduction) -> Iterator[str]:
    """A paragraph for each table, which breaks only between values."""
    differing = [each for each in reproduction.comparisons if each.tally == "differs"]
    if differing:
        yield reproduction.published.report
    for source, comparisons in by_source(differing).items():
        values = [each.value for each in comparisons]
        if len(values) > MOST_LISTED:
            rows = [f"{len(values)} values, the furthest off being {_row([max(values, key=_gap)])}"]
        else:
            rows = [_row(list(cells)) for _, cells in groupby(values, key=_row_name)]
        paragraph = textwrap.TextWrapper(_WIDTH, f"  {source}: ", "    ", break_on_hyphens=False)
        for line in paragraph.wrap("; ".join(rows)):
            yield line.replace(_UNBROKEN_BLANK, " ")


def _gap(value: Value) -> float:
    """The difference, as a share of the larger of the two."""
    if not (is_number(value.published) and is_number(value.computed)):
        return 1.0
    published, computed = float(value.published), float(value.computed)
    return abs(computed - published) / max(abs(published), abs(computed))


def _row(values: Sequence[Value]) -> str:
    """The values of one row, which is named once."""
    row = _row_name(values[0])
    names = [values[0].name, *(value.name.removeprefix(f"{row}, ") for value in values[1:])]
    cells = (
        f"{name} {printed(value.published)} -> {printed(value.computed)}"
        for name, value in zip(names, values, strict=True)
    )
    return ", ".join(cell.replace(" ", _UNBROKEN_BLANK) for cell in cells)


def _row_name(value: Value) -> str:
    return value.name.partition(", ")[0]
