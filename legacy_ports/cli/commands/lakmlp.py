"""`pipedeck lakmlp`: the first stage of `kinney`, from the decks to ANS and LP1."""

import argparse

from cardio.kinney import read_prices
from legacy_ports.cli import kinney_options as shared
from legacy_ports.cli.options import add_deck_options, add_outputs, is_as_published
from legacy_ports.cli.output import Output
from legacy_ports.kinney import lakmlp
from legacy_ports.kinney.report import as_json, listing, original_listing, pipe_rows

EXAMPLE = (
    "pipedeck lakmlp fixtures/kinney/gravity.dat --prices fixtures/kinney/prices.dat --keep run"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_sizing_arguments(parser)
    shared.add_keep(parser, "ANS", "LP1")
    shared.add_printout(parser)
    add_deck_options(parser)
    add_outputs(parser, "inp", "csv")


def run(args: argparse.Namespace) -> Output:
    rule = shared.flow_rule(args)
    system = shared.system(args, rule)
    sizing = lakmlp(
        system,
        read_prices(args.prices, blanks=args.blanks),
        flow_rule=rule,
        corrected=args.corrected,
        as_published=is_as_published(args),
    )
    return Output(
        listing=lambda: shared.pump_factor_line(args, system) + listing(sizing),
        data=lambda: as_json(sizing) | shared.pump_factor_data(args, system),
        warnings=sizing.warnings + sizing.audit.warnings,
        result=sizing,
        rows=lambda: pipe_rows(sizing.laterals),
        files=shared.kept(args, shared.sizing_files(sizing) if args.keep else {}),
        failure=shared.failure(args, sizing.audit),
        original_listing=lambda: original_listing(sizing, args.date),
    )
