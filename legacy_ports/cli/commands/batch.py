"""`pipedeck batch`."""

import argparse
import os
from collections.abc import Sequence
from functools import partial

from cardio.errors import InputError, Problem
from cardio.files import csv_text, refuse_protected
from legacy_ports.cli.batch.checks import Checking
from legacy_ports.cli.batch.junit import junit_text
from legacy_ports.cli.batch.plan import SUMMARY, plan
from legacy_ports.cli.batch.summary import failure_message, listing
from legacy_ports.cli.batch.task import Task
from legacy_ports.cli.batch.worker import Defaults, Done, failure, run_task
from legacy_ports.cli.options import (
    InputPath,
    OutputPath,
    add_deck_options,
    non_negative_number,
    whole_number,
)
from legacy_ports.cli.output import Output, paths_in, refuse_overwriting, write_files
from legacy_ports.cli.progress import progress_bar
from legacy_ports.common.workers import cores, parallel_map, unless_lost

EXAMPLE = "pipedeck batch fixtures/kinney fixtures/wood/example.dat --out results"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=InputPath,
        nargs="+",
        metavar="FILE",
        help="a deck, a folder of decks, or a namelist of &job groups",
    )
    parser.add_argument(
        "--out",
        default="results",
        metavar="DIR",
        help=f"the folder for each job's listing and JSON, and {SUMMARY} (default: results)",
    )
    parser.add_argument(
        "--jobs",
        type=whole_number(1, 61),
        default=min(cores(), 61),
        metavar="N",
        help="how many to run at once (default: one for each core)",
    )
    parser.add_argument(
        "--prices",
        type=InputPath,
        metavar="FILE",
        help="the price deck for Kinney's decks (default: the one in each deck's folder)",
    )
    parser.add_argument("--corrected", action="store_true", help="for each command that has it")
    parser.add_argument(
        "--arithmetic", choices=["double", "s360"], help="for each command that has it"
    )
    add_deck_options(parser)
    checks = parser.add_argument_group(
        "checks",
        "Each deck NAME.dat is compared with the NAME.expected.csv, and with the printout\n"
        "NAME.out, NAME.lst or NAME.prn, that lie beside it.",
    )
    checks.add_argument(
        "--record", action="store_true", help="write the expected files that are missing"
    )
    checks.add_argument(
        "--overwrite", action="store_true", help="with --record, replace the others too"
    )
    checks.add_argument(
        "--printout-tolerance",
        type=_fraction,
        default=0.0,
        metavar="FRACTION",
        help="let a printout's real numbers be off by this fraction and one unit of their last"
        " digit (default: equal as printed)",
    )
    checks.add_argument(
        "--partial", action="store_true", help="accept printouts that lack lines or pages"
    )
    checks.add_argument(
        "--junit",
        type=OutputPath,
        metavar="FILE",
        help="also write the checks as JUnit XML, for CI",
    )


def _fraction(text: str) -> float:
    if (fraction := non_negative_number(text)) >= 1:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected a fraction, such as 1e-4")
    return fraction


def run(args: argparse.Namespace) -> Output:
    if args.overwrite and not args.record:
        raise InputError("--overwrite needs --record")
    tasks = plan(args.files, args.out, args.blanks)
    inputs = [*paths_in(args, InputPath), *(p for t in tasks for p in (t.path, *t.companions))]
    summary = os.path.join(args.out, SUMMARY)
    outputs = [summary, *(path for task in tasks for path in _paths(task, args.out))]
    refuse_overwriting([*outputs, *paths_in(args, OutputPath)], inputs)
    if args.record:
        _refuse_shared_files(tasks)
    os.makedirs(args.out or ".", exist_ok=True)
    refuse_protected(args.out or ".")

    work = partial(
        run_task,
        defaults=Defaults(args.corrected, args.blanks, args.prices, args.arithmetic),
        checking=Checking(args.record, args.overwrite, args.printout_tolerance, args.partial),
    )
    jobs = []
    with progress_bar(len(tasks), "jobs") as show, parallel_map(work, tasks, args.jobs) as results:
        for task, done in zip(tasks, results, strict=True):
            stored = _stored(task, unless_lost(done), args.out, inputs)
            jobs.append(Done(stored.row, verdict=stored.verdict))
            show(len(jobs), task.job.name)

    rows = [job.row for job in jobs]
    files = {summary: csv_text(rows)}
    if args.junit:
        files[args.junit] = junit_text(jobs)
    return Output(
        listing=lambda: listing(jobs, summary),
        data=lambda: {"jobs": rows, "summary": summary, "checks": _checks(jobs)},
        files=files,
        failure=failure_message(jobs),
        failure_status=2 if any(row["status"] == "bad input" for row in rows) else 1,
    )


def _refuse_shared_files(tasks: Sequence[Task]) -> None:
    """Two jobs with other options cannot both be recorded in one file."""
    runs: dict[str, object] = {}
    for task in tasks:
        run = (os.path.abspath(task.path), task.job.command, task.job.options)
        if task.expected_file and runs.setdefault(os.path.abspath(task.expected_file), run) != run:
            hint = "give each job a name of its own"
            raise InputError(Problem("would record two jobs", task.expected_file, hint=hint))


def _checks(jobs: Sequence[Done]) -> list[dict[str, object]]:
    return [
        {
            "name": job.row["name"],
            "file": check.file,
            "checked": check.checked,
            "differences": [each._asdict() for each in check.differences],
            "gap": check.gap or None,
            "overflowed": check.overflowed,
            "passed_over": check.passed_over,
        }
        for job in jobs
        for check in job.verdict.checks
    ]


def _stored(task: Task, done: Done, out: str, inputs: list[str]) -> Done:
    """Write a job's files; if those that its options name cannot be written, it has failed."""
    try:
        if done.files:
            write_files(done.files, [*inputs, *done.inputs])
        if done.verdict.recording:
            write_files({task.expected_file: done.verdict.recording}, done.inputs)
    except (InputError, OSError) as error:
        done = failure(task, str(done.row["command"]), error)
    if done.listing:
        write_files(
            dict(zip(_paths(task, out), (done.listing, done.json), strict=True)), done.inputs
        )
    return done


def _paths(task: Task, out: str) -> list[str]:
    return [os.path.join(out, task.job.name + ending) for ending in (".txt", ".json")]
