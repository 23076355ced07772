"""`pipedeck leoans`: the last stage of `kinney`, from ANS and FTANS to the final report."""

import argparse

from cardio.kinney import read_lengths, read_plan, read_system
from legacy_ports.cli import kinney_options as shared
from legacy_ports.cli.options import InputPath, add_deck_options, add_outputs
from legacy_ports.cli.output import Output
from legacy_ports.kinney import leoans
from legacy_ports.kinney.report import as_json, listing, original_listing, pipe_rows

EXAMPLE = "pipedeck leoans run/ANS run/FTANS --deck fixtures/kinney/gravity.dat --keep run"
_ADVICE = "`pipedeck kinney`, with the same --entry-loss, designs for all that the audit checks"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=InputPath, metavar="ANS", help="written by lakmlp")
    parser.add_argument("lengths", type=InputPath, metavar="FTANS", help="written by lpftn")
    parser.add_argument(
        "--deck",
        type=InputPath,
        metavar="FILE",
        help="the system deck, for what ANS lacks: Scobey's coefficients (otherwise 0.345 and "
        "0.370), each sub's own entry loss and the cover",
    )
    shared.add_entry_loss(parser)
    shared.add_keep(parser, "OUTFIL")
    shared.add_printout(parser)
    add_deck_options(parser)
    add_outputs(parser, "plot", "inp", "csv")
    shared.add_pump_off_file(parser)


def run(args: argparse.Namespace) -> Output:
    report = leoans(
        read_plan(args.plan, blanks=args.blanks),
        read_lengths(args.lengths, blanks=args.blanks),
        system=read_system(args.deck, blanks=args.blanks) if args.deck else None,
        entry_loss=args.entry_loss,
    )
    texts = shared.report_files(report.next_system) if args.keep else {}
    return Output(
        listing=lambda: listing(report),
        data=lambda: as_json(report),
        warnings=report.warnings,
        result=report,
        rows=lambda: pipe_rows(report.laterals),
        files=shared.kept(args, texts) | shared.pump_off_file(args, report),
        failure=report.audit.failure(_ADVICE),
        original_listing=lambda: original_listing(report, args.date),
    )
