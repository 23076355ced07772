"""Holding one job's results against the files beside its deck."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from cardio.errors import InputError, printable
from legacy_ports.cli.batch.companions import is_expected_file
from legacy_ports.cli.batch.run import Run
from legacy_ports.cli.batch.task import Task
from legacy_ports.cli.output import Output
from legacy_ports.kinney import KinneyResult
from legacy_ports.kinney.report import original_listing
from legacy_ports.reproduce.check import Check, Difference
from legacy_ports.reproduce.expected_values import check_expected, record
from legacy_ports.reproduce.old_printout import check_printout


class Checking(NamedTuple):
    """The batch's options for its checks."""

    record: bool = False
    overwrite: bool = False
    printout_tolerance: float = 0.0
    partial: bool = False


class JobVerdict(NamedTuple):
    """A job's checks, the faults of files that could not be read, and any file to be recorded."""

    checks: tuple[Check, ...] = ()
    faults: tuple[str, ...] = ()
    recording: str = ""
    allows_gaps: bool = False

    @property
    def checked(self) -> int:
        return sum(check.checked for check in self.checks)

    @property
    def differences(self) -> int:
        return sum(len(check.differences) for check in self.checks)

    @property
    def status(self) -> str:
        if self.faults:
            return "bad input"
        if any(check.is_too_little for check in self.checks):
            return "incomplete"
        if self.differences:
            return "differs"
        has_gap = any(check.gap for check in self.checks)
        return "incomplete" if has_gap and not self.allows_gaps else "ok"

    @property
    def pinned_by(self) -> str:
        """The first file that holds the job's own result, and agrees with it."""
        agreeing = (check for check in self.checks if check.has_result and not check.differences)
        return next((check.file for check in agreeing), "")

    @property
    def word(self) -> str:
        if self.differences:
            return "differs"
        if not self.checked:
            return "recorded" if self.recording else "not checked"
        is_partial = self.faults or any(check.gap or check.overflowed for check in self.checks)
        return "partly" if is_partial else "matches"

    @property
    def message(self) -> str:
        """The first thing that is wrong."""
        return next(self.complaints(), "").partition("\n")[0]

    def complaints(self) -> Iterator[str]:
        yield from self.faults
        for check in self.checks:
            if check.is_as_published and is_expected_file(check.file):
                yield (
                    f"{check.file}: all its values are those of --as-published, and the default"
                    " mends a defect of the original; give that option, or record the file anew"
                )
            yield from (_described(check.file, each) for each in check.differences)
        for check in self.checks:
            if check.gap:
                is_refused = self.status == "incomplete" and not check.is_too_little
                yield f"{check.file}: {check.gap}" + "; --partial accepts that" * is_refused
            if check.overflowed:
                yield f"{check.file}: not compared, being asterisks: {check.overflowed} numbers"

    def lines(self) -> Iterator[str]:
        """All that there is to say."""
        for check in self.checks:
            counts = f"{check.checked} values checked, {len(check.differences)} differ"
            if check.is_as_published and not is_expected_file(check.file):
                counts += ", in a second run with --as-published"
            if check.passed_over:
                is_rows = is_expected_file(check.file)
                what = "rows of an earlier audit" if is_rows else "other lines with numbers"
                counts += f"; {what}, passed over: {check.passed_over}"
            yield f"{check.file}: {counts}"
        yield from self.complaints()


def judge(task: Task, run: Run, checking: Checking) -> JobVerdict:
    """Compare, and record if asked. A file that is to be replaced is not compared."""
    is_recorded = checking.record and (
        checking.overwrite or not os.path.lexists(task.expected_file)
    )
    checks: list[Check] = []
    faults: list[str] = []
    for path in task.companions:
        try:
            if not is_expected_file(path):
                checks.append(_printout_check(path, run, checking.printout_tolerance))
            elif not (is_recorded and path == task.expected_file):
                checks.append(_expected_check(path, run))
        except InputError as error:
            faults += map(str, error.problems)
    recording = record(run.data) if is_recorded else ""
    return JobVerdict(tuple(checks), tuple(faults), recording, checking.partial)


def _expected_check(path: str, run: Run) -> Check:
    """It is the job's own result that is expected; the original's can only explain a difference."""
    check = check_expected(path, run.data)
    if check.differences and run.as_published:
        is_as_published = not check_expected(path, run.as_published.data).differences
        return check._replace(is_as_published=is_as_published)
    return check


def _printout_check(path: str, run: Run, tolerance: float) -> Check:
    """An old printout has the original's defects, even those that the job's own run mends."""

    def against(output: Output) -> Check:
        return check_printout(path, _original_listings(output), output.listing(), tolerance)

    own = against(run.output)
    if not any(_misfit(own)) or run.as_published is None:
        return own
    published = against(run.as_published.output)
    fails_alike = run.as_published.shortfall == run.shortfall
    has_result = published.has_result and fails_alike
    return min(own, published._replace(is_as_published=True, has_result=has_result), key=_misfit)


def _misfit(check: Check) -> tuple[bool, int, bool]:
    return check.is_too_little, len(check.differences), bool(check.gap)


def _original_listings(output: Output) -> list[str]:
    """What the original may have printed. Kinney's final report was a job of its own."""
    if output.original_listing is None:
        return []
    whole = output.original_listing()
    if not isinstance(output.result, KinneyResult):
        return [whole]
    lines_of_lakmlp = len(original_listing(output.result.sizing).splitlines())
    return [whole, "\n".join(whole.splitlines()[lines_of_lakmlp:])]


def _described(file: str, difference: Difference) -> str:
    line, name, expected, computed, note = difference
    text = f"{file}, line {line}: {name}: expected {expected}, computed {computed}"
    return printable(f"{text} ({note})" if note else text)
