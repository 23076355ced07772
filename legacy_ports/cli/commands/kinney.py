"""`pipedeck kinney`: from the system deck to the final report, in memory."""

import argparse

from cardio.errors import InputError
from cardio.kinney import LENGTHS, read_prices
from legacy_ports.cli import kinney_options as shared
from legacy_ports.cli.declared import add_sizing_task, is_for_a_network
from legacy_ports.cli.options import add_deck_options, add_handover, add_outputs, is_as_published
from legacy_ports.cli.output import Output
from legacy_ports.kinney import kinney
from legacy_ports.kinney.report import as_json, listing, original_listing, pipe_rows

EXAMPLE = "pipedeck kinney fixtures/kinney/gravity.dat --prices fixtures/kinney/prices.dat"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_sizing_arguments(parser, or_network=True)
    shared.add_solver(parser)
    shared.add_entry_loss(parser)
    parser.add_argument(
        "--settle",
        action="store_true",
        help="feed OUTFIL, with its computed entry losses, back in until the cost settles",
    )
    shared.add_keep(parser, "ANS", "LP1", "FTANS", "OUTFIL")
    shared.add_printout(parser)
    add_deck_options(parser)
    add_outputs(parser, "plot", "inp", "csv")
    shared.add_pump_off_file(parser)
    add_handover(parser)
    add_sizing_task(parser, pipes=False)


def run(args: argparse.Namespace) -> Output:
    if is_for_a_network(args, args.deck):
        from legacy_ports.cli.own_network import run_kinney

        return run_kinney(args)
    if args.prices is None:
        raise InputError("give --prices FILE for a deck, or --costs FILE for an EPANET network")
    rule = shared.flow_rule(args)
    system = shared.system(args, rule)
    design = kinney(
        system,
        read_prices(args.prices, blanks=args.blanks),
        flow_rule=rule,
        corrected=args.corrected,
        as_published=is_as_published(args),
        solver=args.solver,
        entry_loss=args.entry_loss,
        settle=args.settle,
    )
    texts = {}
    if args.keep:
        texts = shared.sizing_files(design.sizing) | {"FTANS": LENGTHS.dumps(design.lengths)}
        texts |= shared.report_files(design.report.next_system)
    return Output(
        listing=lambda: shared.pump_factor_line(args, system) + listing(design),
        data=lambda: as_json(design) | shared.pump_factor_data(args, system),
        warnings=design.warnings,
        result=design,
        rows=lambda: pipe_rows(design.laterals),
        files=shared.kept(args, texts) | shared.pump_off_file(args, design.report),
        failure=shared.failure(args, design.audit),
        original_listing=lambda: original_listing(design, args.date),
    )
