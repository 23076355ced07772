"""`pipedeck batch`."""

import argparse
import os
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from cardio.errors import InputError
from cardio.files import csv_text, refuse_protected, write_atomically
from legacy_ports.cli.batch.arguments import Shared
from legacy_ports.cli.batch.checks import Checking
from legacy_ports.cli.batch.junit import junit_text
from legacy_ports.cli.batch.outputs import SUMMARY, Outputs, planned, without_own_outputs
from legacy_ports.cli.batch.plan import plan
from legacy_ports.cli.batch.port_options import add_port_options, blanks_of, unused
from legacy_ports.cli.batch.recognition import price_decks
from legacy_ports.cli.batch.summary import failure_message, listing
from legacy_ports.cli.batch.task import Task
from legacy_ports.cli.batch.worker import Done, failure, run_task
from legacy_ports.cli.options import InputPath, non_negative_number, whole_number
from legacy_ports.cli.output import Output, check_outputs
from legacy_ports.cli.progress import progress_bar
from legacy_ports.common.workers import cores, parallel_map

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
        metavar="FILE",
        help="also write the checks as JUnit XML, for CI",
    )
    add_port_options(parser)
    parser.usage = "%(prog)s FILE [FILE ...] [options]"


def _fraction(text: str) -> float:
    if (fraction := non_negative_number(text)) >= 1:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected a fraction, such as 1e-4")
    return fraction


def run(args: argparse.Namespace) -> Output:
    if args.overwrite and not args.record:
        raise InputError("--overwrite needs --record")
    shared = Shared(args.out, args.port_options)
    tasks, outputs = _prepared(args, shared)
    checking = Checking(args.record, args.overwrite, args.printout_tolerance, args.partial)
    work = partial(run_task, shared=shared, checking=checking)
    jobs = []
    with progress_bar(len(tasks), "jobs") as show, parallel_map(work, tasks, args.jobs) as results:
        for task, result in zip(tasks, results, strict=True):
            done = result if isinstance(result, Done) else failure(task, task.job.command, result)
            jobs.append(_stored(task, done, outputs))
            show(len(jobs), task.job.name)

    rows = [job.row for job in jobs]
    outputs.write_summary(csv_text(rows))
    return Output(
        listing=lambda: listing(jobs, outputs.summary),
        data=lambda: {"jobs": rows, "summary": outputs.summary, "checks": _checks(jobs)},
        warnings=list(unused(shared.options, (str(row["command"]) for row in rows))),
        files={args.junit: junit_text(jobs)} if args.junit else {},
        failure=failure_message(jobs),
        failure_status=2 if any(row["status"] == "bad input" for row in rows) else 1,
    )


def _prepared(args: argparse.Namespace, shared: Shared) -> tuple[list[Task], Outputs]:
    """The jobs, and their writer. No file is written unless all of them can be."""
    price_decks.cache_clear()
    found = plan(args.files, args.out, blanks_of(shared.options))
    jobs = without_own_outputs([planned(task, shared) for task in found])
    tasks = [job.task for job in jobs]
    outputs = Outputs(jobs, args.out, args.junit)
    if args.record:
        outputs.plan_recording(tasks)
    os.makedirs(args.out or ".", exist_ok=True)
    refuse_protected(args.out or ".")
    if args.junit is not None:  # only now, as it may lie in that folder
        check_outputs([args.junit], ())
    return tasks, outputs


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
            "as_published": check.is_as_published,
        }
        for job in jobs
        for check in job.verdict.checks
    ]


def _stored(task: Task, done: Done, outputs: Outputs) -> Done:
    """Write a job's files, and keep what the summary needs. If they cannot be written, it fails."""

    def write_results(done: Done) -> None:
        paths = outputs.listing_and_json(task)
        outputs.write_job(task, dict(zip(paths, (done.listing, done.json), strict=True)))

    try:
        outputs.write_job(task, done.files)
        if done.verdict.recording:
            write_atomically(task.expected_file, done.verdict.recording)
        if done.listing:
            write_results(done)
    except (InputError, OSError) as error:
        done = failure(task, str(done.row["command"]), error)
        with suppress(InputError, OSError):  # the summary tells of it
            write_results(done)
    return Done(done.row, verdict=done.verdict)
