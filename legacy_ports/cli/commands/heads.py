"""`pipedeck heads`: Schaake & Lai's allocation of head loss in a tree of pipes."""

import argparse
from dataclasses import asdict

from cardio.schaake_lai import LP_DECK, read_heads_deck
from legacy_ports.cli.cost_law import add_cost_law
from legacy_ports.cli.options import InputPath, OutputPath, add_outputs
from legacy_ports.cli.output import Output
from legacy_ports.schaake_lai import HeadsResult, allocate_heads
from legacy_ports.schaake_lai.report.heads import heads_json, heads_listing

EXAMPLE = "pipedeck heads fixtures/schaake_lai/heads_branching.nml --deck branching.dat"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tree", type=InputPath, metavar="FILE", help="a namelist; - for standard input"
    )
    parser.add_argument(
        "--deck",
        type=OutputPath,
        metavar="FILE",
        help="write the tree with its heads to FILE, for pipedeck ncost: as cards, or unrounded "
        "as a namelist if the name ends in .nml",
    )
    add_cost_law(parser)
    add_outputs(parser, "plot", "inp", "csv")


def run(args: argparse.Namespace) -> Output:
    result = allocate_heads(read_heads_deck(args.tree), law=args.cost_law)
    return Output(
        listing=lambda: heads_listing(result),
        data=lambda: heads_json(result),
        warnings=result.warnings,
        result=result,
        rows=lambda: map(asdict, result.pipes),
        files={args.deck: _deck_text(result, args.deck)} if args.deck else {},
        failure=result.audit.failure(),
    )


def _deck_text(result: HeadsResult, path: str) -> str:
    if path.lower().endswith(".nml"):
        return LP_DECK.dumps(result.lp_deck, namelist=True)
    return LP_DECK.dumps(result.rounded_lp_deck())
