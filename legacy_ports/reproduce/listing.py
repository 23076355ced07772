"""The comparison with the reports, as text and as JSON."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from legacy_ports.common.tables import Column, table
from legacy_ports.reproduce.compare import Comparison, Reproduction
from legacy_ports.reproduce.published import KINDS, MISPRINTED, STATUSES, Value, is_number, plain

HEADINGS = ("value", "kind", "published", "computed", "tolerance", "status")
TALLIES = (*STATUSES, "mismatch")
_EXTRA_DIGITS = 2


def all_tables(reproductions: Sequence[Reproduction]) -> list[str]:
    """Every table of every report."""
    lines = []
    for each in reproductions:
        lines += [each.published.report, "=" * len(each.published.report), ""]
        for source, comparisons in by_source(each.comparisons).items():
            lines += [source, *_table(comparisons), ""]
    return lines


def mismatch_tables(reproductions: Sequence[Reproduction]) -> list[str]:
    lines = []
    for each in reproductions:
        for source, comparisons in by_source(each.mismatches).items():
            lines += [f"MISMATCH in {each.published.report}, {source}", *_table(comparisons), ""]
    return lines


def by_source(comparisons: Iterable[Comparison]) -> dict[str, list[Comparison]]:
    groups = defaultdict(list)
    for comparison in comparisons:
        groups[comparison.value.source].append(comparison)
    return groups


def annotated(comparisons: Sequence[Comparison]) -> tuple[list[list[str]], list[str]]:
    """The cells under HEADINGS, and the footnotes that the status cells cite by number."""
    notes: dict[str, int] = {}
    rows = []
    for comparison in comparisons:
        marks = [str(notes.setdefault(note, len(notes) + 1)) for note in remarks(comparison)]
        *cells, status = _cells(comparison)
        rows.append([*cells, f"{status} [{', '.join(marks)}]" if marks else status])
    return rows, list(notes)


def remarks(comparison: Comparison) -> list[str]:
    value = comparison.value
    has_tolerance = value.tolerance is not None and value.allowance is not None
    reason = "" if value.reason == value.cause else value.reason
    notes = [comparison.trouble, reason, has_tolerance and f"tolerance: {value.cause}"]
    return [note for note in notes if note]


def as_json(reproductions: Sequence[Reproduction]) -> dict[str, Any]:
    return {
        "summary": [_counts(each) for each in reproductions],
        "values": [
            {
                "report": each.published.report,
                "source": value.source,
                "name": value.name,
                "published": plain(value.published),
                "corrected": plain(value.corrected),
                "computed": computed,
                "tolerance": value.allowance,
                "status": value.status,
                "ok": ok is not False,
                "rests_on": value.rests_on or None,
                "cause": value.cause or None,
                "reason": trouble or value.reason or value.cause or None,
                "kind": value.kind,
                "pinned": plain(value.computed),
            }
            for each in reproductions
            for value, computed, ok, trouble in each.comparisons
        ],
    }


def _counts(reproduction: Reproduction) -> dict[str, Any]:
    """All the values by status, and then each kind by status."""

    def by_status(counts: Counter[str]) -> dict[str, int]:
        return {"values": counts.total()} | {name: counts[name] for name in TALLIES}

    kinds = {kind: by_status(reproduction.counts_of(kind)) for kind in KINDS}
    report = reproduction.published.report
    return {
        "report": report,
        **by_status(reproduction.counts),
        "kinds": kinds,
        "unfitted": reproduction.unfitted,
    }


def _table(comparisons: Sequence[Comparison]) -> list[str]:
    rows, notes = annotated(comparisons)
    descriptors = ("A", "A", "F12.0", "F14.0", "F11.0", "A")
    lines = table([*map(Column, HEADINGS, descriptors)], rows, indent=2)
    for number, note in enumerate(notes, 1):
        lines += textwrap.wrap(
            note, 100, initial_indent=f"  [{number}] ", subsequent_indent=" " * 6
        )
    return lines


def _cells(comparison: Comparison) -> list[str]:
    value = comparison.value
    status = value.status
    if value.status in MISPRINTED:
        status += f" for {printed(value.corrected)}"
    if value.status == "differs" and not comparison.ok:
        status += f", pinned at {printed(value.computed)}"
    if value.rests_on and value.status != "lost":
        status += f", rests on {value.rests_on}"
    exact = "" if comparison.ok is None else "exact"
    return [
        value.name,
        value.kind,
        printed(value.published),
        _computed(comparison.computed, value),
        exact if value.allowance is None else f"{value.allowance:g}",
        f"MISMATCH ({status})" if comparison.ok is False else status,
    ]


def printed(item: Any) -> str:
    if isinstance(item, list):
        return " ".join(map(printed, item))
    return f"{item:f}" if isinstance(item, Decimal) else str(item)


def _computed(computed: Any, value: Value) -> str:
    """The computed value, to a little more than the printed digits."""
    if isinstance(computed, list):
        return " ".join(f"{item:g}" if isinstance(item, float) else str(item) for item in computed)
    if isinstance(computed, float) and is_number(value.target):
        decimals = max(0, -int(Decimal(value.target).as_tuple().exponent))
        decimals += 0 if value.status == "differs" else _EXTRA_DIGITS
        return f"{computed:z.{decimals}f}"
    return "" if computed is None else str(computed)
