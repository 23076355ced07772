"""What a batch prints: a row for each job, each difference, and the counts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from legacy_ports.cli.batch.worker import Done
from legacy_ports.common.tables import Column, table

_COLUMNS = {"name": "A", "command": "A", "status": "A", "cost": "F14.2", "checked": "I9"}
_COLUMNS |= {"differences": "I13", "check": "A", "message": "A"}
_MOST_SHOWN = 50  # for each job; its listing has them all
_MOST_NAMED = 5


def has_failed(job: Done) -> bool:
    return job.row["status"] not in ("ok", "skipped")


def listing(jobs: Sequence[Done], summary: str) -> str:
    lines = table([Column(*each) for each in _COLUMNS.items()], map(_cells, jobs))
    for job in jobs:
        if complaints := list(_complaints(job)):
            lines += ["", f"{job.row['name']} ({job.row['file']}):", *complaints]
    counts = Counter(job.row["status"] for job in jobs)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    return "\n".join([*lines, "", *_checks(jobs), f"{tally}; see {summary}"])


def failure_message(jobs: Sequence[Done]) -> str | None:
    failed = [str(job.row["name"]) for job in jobs if has_failed(job)]
    named = ", ".join(failed[:_MOST_NAMED]) + (", ..." if failed[_MOST_NAMED:] else "")
    return f"{len(failed)} of {len(jobs)} jobs failed: {named}" if failed else None


def _cells(job: Done) -> list[Any]:
    """A check's message is left out, as it stands below the table."""
    blank: dict[str, object] = {} if job.verdict.checks else {"checked": None, "differences": None}
    if job.row["message"] == job.verdict.message:
        blank["message"] = ""
    return [(job.row | blank)[name] for name in _COLUMNS]


def _complaints(job: Done) -> Iterator[str]:
    complaints = list(job.verdict.complaints())
    yield from (f"  {each}" for each in complaints[:_MOST_SHOWN])
    if more := complaints[_MOST_SHOWN:]:
        yield f"  ... and {len(more)} more, in {job.row['name']}.txt"
    if job.verdict.differences and job.row["warnings"]:
        yield f"  the run's warnings, in {job.row['name']}.txt, may say why"


def _checks(jobs: Sequence[Done]) -> Iterator[str]:
    checked = [job for job in jobs if job.verdict.checked]
    unchecked = sum(job.row["check"] == "not checked" for job in jobs)
    values = sum(job.verdict.checked for job in checked)
    differences = sum(job.verdict.differences for job in jobs)
    yield (
        f"values checked: {values:,}; differences: {differences:,};"
        f" jobs checked: {len(checked)}; not checked: {unchecked}"
    )
    if pinned := sum(job.row["feasible"] is False and not has_failed(job) for job in jobs):
        yield f"designs that are NOT FEASIBLE, and pinned as such: {pinned}"
    if recorded := sum(bool(job.verdict.recording) for job in jobs):
        yield f"expected files recorded: {recorded}"
