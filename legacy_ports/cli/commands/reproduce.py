"""`pipedeck reproduce`."""

import argparse
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

from cardio.errors import InputError, Problem
from legacy_ports.cli.options import OutputPath
from legacy_ports.cli.output import Output
from legacy_ports.reproduce.compare import Reproduction, reproduce
from legacy_ports.reproduce.listing import all_tables, as_json, mismatch_tables
from legacy_ports.reproduce.page import page
from legacy_ports.reproduce.published import (
    FILE_NAME,
    fixtures_folder,
    read_published,
    report_folders,
)
from legacy_ports.reproduce.summary import summary

EXAMPLE = "pipedeck reproduce --report wood"
_NAMED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reports = [folder.name for folder in report_folders(fixtures_folder())]
    parser.add_argument("--report", choices=reports, help="this report alone")
    parser.add_argument(
        "--brief",
        action="store_true",
        help="one screen: the counts, the headline figures and what differs",
    )
    parser.add_argument(
        "--html", type=OutputPath, metavar="FILE", help="also write one page, with the pictures"
    )
    parser.add_argument(
        "--fixtures",
        type=Path,
        metavar="DIR",
        help="use this copy of the fixtures, as made by pipedeck examples",
    )


def run(args: argparse.Namespace) -> Output:
    fixtures = args.fixtures or fixtures_folder()
    folders = [each for each in report_folders(fixtures) if args.report in (None, each.name)]
    if not folders:
        raise InputError(Problem(f"holds no {args.report or 'REPORT'}/{FILE_NAME}", str(fixtures)))
    reproductions = [
        reproduce(each) for each in sorted(map(read_published, folders), key=attrgetter("year"))
    ]
    failed = [f"{c.value.source} {c.value.name}" for each in reproductions for c in each.mismatches]
    named = "; ".join(failed[:_NAMED]) + ("; ..." if failed[_NAMED:] else "")
    return Output(
        listing=lambda: _listing(reproductions, args),
        data=lambda: as_json(reproductions),
        files={args.html: page(reproductions)} if args.html else {},
        failure=f"{len(failed)} published values do not match: {named}" if failed else None,
    )


def _listing(reproductions: Sequence[Reproduction], args: argparse.Namespace) -> str:
    lines = [*summary(reproductions), *mismatch_tables(reproductions)]
    if not args.brief:
        lines += all_tables(reproductions)
    if args.html:
        lines.append(f"The full report, with every value and cause: {args.html}")
    elif args.brief:
        lines.append("For every value and cause, leave out --brief or add --html FILE.")
    return "\n".join(lines)
