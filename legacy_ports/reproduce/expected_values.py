"""Holding a deck's results against its expected values, and recording them."""

from collections.abc import Mapping, Sequence
from typing import Any

from cardio.batch.digits import within
from cardio.batch.expected import (
    ExpectedValue,
    expected_text,
    read_expected,
    recorded,
    typed_number,
)
from legacy_ports.reproduce.check import Check, Difference
from legacy_ports.reproduce.names import look_up, named_values
from legacy_ports.reproduce.version_1 import migrated

# These keys describe the run, and are no results of the deck.
_NOT_RECORDED = ("format", "program", "warnings")
_VERDICT = "audit.feasible"
_COST_KEYS = ("total_cost", "minimum_cost", "objective")
_SHOWN_DIGITS = 12


def cost_of(data: Mapping[str, Any]) -> float | None:
    """The cost in a command's JSON, if it has one."""
    return next((data[key] for key in _COST_KEYS if key in data), None)


def check_expected(path: str, data: Mapping[str, Any]) -> Check:
    """Compare each row of an expected file with a command's JSON."""
    stored = read_expected(path)
    rows, data = migrated(_without_recorded_audits(stored), data)
    known = dict(named_values(data))
    differences = []
    for row in rows:
        try:
            computed = known[row.name] if row.name in known else look_up(data, row.name)
        except LookupError as error:
            differences.append(Difference(row.line, row.name, row.text, "nothing", str(error)))
            continue
        if not _agrees(row, row.text, computed):
            differences.append(
                Difference(row.line, row.name, row.text, _shown(computed), _note(row))
            )
    has_result = any(row.name == _VERDICT or row.name.split(".")[-1] in _COST_KEYS for row in rows)
    check = Check(path, len(rows), tuple(differences), has_result=has_result)
    return check._replace(passed_over=len(stored) - len(rows))


def _without_recorded_audits(rows: Sequence[ExpectedValue]) -> list[ExpectedValue]:
    """The first release recorded the audit of each pattern, stage or case, though not the whole's.

    That audit was approximate, and is no figure of the design. It is known by its margin: one that
    the user typed has other digits, a tolerance or a source.
    """
    audits = {
        row.name.removesuffix("min_margin")
        for row in rows
        if row.name.endswith(".audit.min_margin") and _is_as_recorded(row)
    }
    names = {audit + key for audit in audits for key in ("feasible", "min_margin", "node")}
    return [row for row in rows if row.name not in names] or list(rows)


def _is_as_recorded(row: ExpectedValue) -> bool:
    number = typed_number(row.text)
    is_bare = row.tolerance is None and not row.source
    return is_bare and number is not None and row.text == str(recorded(float(number)))


def record(data: Mapping[str, Any]) -> str:
    """The expected file that a command's JSON passes."""
    results = {key: item for key, item in data.items() if key not in _NOT_RECORDED}
    return expected_text(each for each in named_values(results) if _is_worth_a_row(*each))


def _is_worth_a_row(name: str, value: Any) -> bool:
    """Of an audit, only the verdict is a result."""
    if "audit" in name.split("."):
        return name.endswith(_VERDICT)
    is_empty = value == [] or recorded(value) == ""
    return not is_empty and not name.endswith(f".id={value}.id")


def _agrees(row: ExpectedValue, text: str, computed: Any) -> bool:
    """A list is typed with blanks between its items."""
    if isinstance(computed, list):
        words = text.split()
        return len(words) == len(computed) and all(
            _agrees(row, word, item) for word, item in zip(words, computed, strict=True)
        )
    if isinstance(computed, bool) or computed is None:
        return text.lower() == recorded(computed)
    if isinstance(computed, int | float):
        number = typed_number(text)
        return number is not None and within(computed, number, row.allowance(number))
    return " ".join(text.split()) == str(recorded(computed)).removeprefix("'")


def _shown(computed: Any) -> str:
    if isinstance(computed, list):
        return " ".join(map(_shown, computed)) or "an empty list"
    if isinstance(computed, Mapping):
        return f"a group of values ({', '.join(computed)})"
    return (
        f"{computed:.{_SHOWN_DIGITS}g}" if isinstance(computed, float) else str(recorded(computed))
    )


def _note(row: ExpectedValue) -> str:
    number = typed_number(row.text)
    tolerance = "" if number is None else f"tolerance {row.allowance(number):g}"
    return "; ".join(filter(None, [tolerance, row.source]))
