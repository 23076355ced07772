"""Running one job of a batch. Nothing is written here, so a worker may be stopped at any moment."""

from collections.abc import Mapping
from typing import NamedTuple

from cardio.errors import InputError, Problem
from cardio.files import read_bytes
from legacy_ports.cli.batch.arguments import Shared, job_arguments
from legacy_ports.cli.batch.checks import Checking, JobVerdict, judge
from legacy_ports.cli.batch.companions import is_expected_file
from legacy_ports.cli.batch.port_options import blanks_of
from legacy_ports.cli.batch.recognition import NotADeck, command_for
from legacy_ports.cli.batch.run import Run
from legacy_ports.cli.batch.task import Task
from legacy_ports.cli.main import EXPECTED_ERRORS, NO_ANSWER, explain
from legacy_ports.cli.output import Output, json_text, listing_text
from legacy_ports.common.workers import WorkerLost
from legacy_ports.reproduce.expected_values import cost_of


class Done(NamedTuple):
    """A finished job: its row of the summary, its listing and JSON, and any other files."""

    row: dict[str, object]
    listing: str = ""
    json: str = ""
    files: Mapping[str, str | bytes] = {}
    verdict: JobVerdict = JobVerdict()


def run_task(task: Task, shared: Shared, checking: Checking) -> Done:
    command = task.job.command
    try:
        if task.is_orphan:
            raise _without_deck(task.path)
        command = command_for(task, blanks_of(shared.options))
        return _finished(task, Run(command, *job_arguments(task, command, shared)), checking)
    except NotADeck as reason:
        if task.companions:
            return failure(task, "", _without_deck(task.companions[0]))
        return Done(_row(task, "", "skipped", str(reason)))
    except Exception as error:  # even a fault of ours must not cost the user the other jobs
        return failure(task, command, error)


def failure(task: Task, command: str, error: Exception) -> Done:
    """A job that ended in this error."""
    if isinstance(error, WorkerLost):
        exit_status, message = NO_ANSWER, str(error)
    elif isinstance(error, EXPECTED_ERRORS):
        exit_status, message = explain(error)
    else:
        exit_status, message = NO_ANSWER, f"internal error: {error!r}"
    row = _row(task, command, _failed_status(exit_status), message) | {"warnings": 0}
    json = json_text(command, Output(str, lambda: {"error": message}))
    return Done(row, f"error: {message}\n", json)


def _failed_status(exit_status: int) -> str:
    return "no answer" if exit_status == NO_ANSWER else "bad input"


def _without_deck(path: str) -> InputError:
    read_bytes(path)  # a file that is not there is reported as that
    hint = "" if is_expected_file(path) else "if it is itself a deck, see pipedeck check"
    return InputError(Problem("has no deck of its name to be compared with", path, hint=hint))


def _finished(task: Task, run: Run, checking: Checking) -> Done:
    output = run.output
    has_result = output.failure is None or run.is_feasible is False
    verdict = judge(task, run, checking) if has_result else JobVerdict()
    row = _row(task, run.command, *_status(run, verdict)) | {
        "cost": cost_of(run.data),
        "min_margin": run.min_margin,
        "warnings": len(output.warnings),
        "checked": verdict.checked,
        "differences": verdict.differences,
        "check": verdict.word,
        "feasible": run.is_feasible,
    }
    remarks = [f"warning: {warning}" for warning in output.warnings]
    if output.failure is not None:
        remarks.append(f"error: {output.failure}")
    remarks += [f"check: {line}" for line in verdict.lines()]
    parts = [listing_text(run.args, output).rstrip("\n"), "\n".join(remarks)]
    return Done(row, "\n\n".join(filter(None, parts)) + "\n", run.json, output.files, verdict)


def _status(run: Run, verdict: JobVerdict) -> tuple[str, str]:
    """The job's status, and its message."""
    failure = run.output.failure
    if run.is_feasible is False and not verdict.pinned_by and not verdict.faults:
        return "not feasible", failure or "NOT FEASIBLE: the design fails its audit"
    if verdict.status != "ok":
        return verdict.status, verdict.message
    if run.is_feasible is False:
        return "ok", f"NOT FEASIBLE, as in {verdict.pinned_by}"
    if failure is not None:
        return _failed_status(run.output.failure_status), failure
    if any(check.is_as_published for check in verdict.checks):
        return "ok", "its printout agrees with --as-published, and not with the default"
    return "ok", ""


def _row(task: Task, command: str, status: str, message: str) -> dict[str, object]:
    return {
        "name": task.job.name,
        "file": task.path,
        "command": command,
        "status": status,
        **dict.fromkeys(("cost", "min_margin", "warnings")),
        "message": message.partition("\n")[0],
        "checked": 0,
        "differences": 0,
        "check": "" if status == "skipped" else JobVerdict().word,
        "feasible": None,
    }
