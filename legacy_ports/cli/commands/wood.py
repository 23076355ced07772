"""pipedeck wood: Wood and Charles's least-cost design of a looped network."""

import argparse

from cardio.wood import read_wood_deck
from legacy_ports.cli.declared import add_sizing_task, is_for_a_network
from legacy_ports.cli.options import (
    InputPath,
    add_arithmetic,
    add_as_published,
    add_deck_options,
    add_handover,
    add_original_listing,
    add_outputs,
    is_as_published,
)
from legacy_ports.cli.output import Output
from legacy_ports.cli.progress import progress_bar
from legacy_ports.wood.optimizer import wood
from legacy_ports.wood.report import as_json, listing, original_listing, pipe_rows

EXAMPLE = "pipedeck wood fixtures/wood/example.dat --corrected"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "deck",
        type=InputPath,
        nargs="?",
        help="a card deck or its namelist form, or with --costs an EPANET file",
    )
    parser.add_argument(
        "--corrected",
        action="store_true",
        help="follow the report's text, not the listing's defects, and end with a local search",
    )
    parser.add_argument("--trace", action="store_true", help="show each trial of the search")
    add_as_published(parser)
    add_original_listing(parser)
    add_arithmetic(parser, chops_deck=False)
    add_deck_options(parser)
    add_outputs(parser, "plot", "inp", "csv")
    add_handover(parser)
    add_sizing_task(parser)


def run(args: argparse.Namespace) -> Output:
    if is_for_a_network(args, args.deck):
        from legacy_ports.cli.own_network import run_wood

        return run_wood(args)
    deck = read_wood_deck(args.deck, blanks=args.blanks)
    with progress_bar(100, "of the") as show:
        result = wood(
            deck,
            corrected=args.corrected,
            as_published=is_as_published(args),
            progress=lambda stage, share: show(100 * share, stage),
            arithmetic=args.arithmetic,
        )
    return Output(
        listing=lambda: listing(result, trace=args.trace),
        data=lambda: as_json(result, trace=args.trace),
        warnings=result.warnings,
        result=result,
        rows=lambda: pipe_rows(result),
        original_listing=lambda: original_listing(result),
        failure=result.audit.failure(
            "without --as-published or --original-listing, the limits are met"
        ),
    )
