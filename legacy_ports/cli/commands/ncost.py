"""`pipedeck ncost`: Schaake & Lai's design of a network by linear programming."""

import argparse
from dataclasses import asdict

from cardio.errors import InputError
from cardio.schaake_lai import read_lp_deck
from legacy_ports.cli.cost_law import add_class_width, add_cost_law, law_with_classes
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
    positive_number,
)
from legacy_ports.cli.output import Output
from legacy_ports.schaake_lai.ncost import MAX_PUMPING_PRICE, NcostResult, ncost
from legacy_ports.schaake_lai.network import FULL_BORE_ADVICE
from legacy_ports.schaake_lai.report.ncost import ncost_json, ncost_listing

EXAMPLE = "pipedeck ncost fixtures/schaake_lai/new_york.dat"

_PRINTS = {
    "nodes": "also list each node's demand and head",
    "pipes": "also list each pipe's data and head loss",
    "matrix": "also list the constraints of the linear program",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "deck",
        type=InputPath,
        nargs="?",
        metavar="DECK",
        help="cards or a namelist, or with --costs an EPANET file; - for standard input",
    )
    parser.add_argument(
        "--corrected",
        action="store_true",
        help="mend the class test and the class 4 slope, and let each demand pattern use the "
        "existing pipes in its own way; never worse than a feasible default",
    )
    add_cost_law(parser)
    add_class_width(parser)
    parser.add_argument(
        "--pumping-price",
        type=_pumping_price,
        default=0.0,
        metavar="DOLLARS",
        help="also pay for pumping, at this present worth for each cfs lifted one foot to a "
        "source's head (Eqs. 2-18 and 2-21)",
    )
    for name, description in _PRINTS.items():
        parser.add_argument(f"--print-{name}", action="store_true", help=description)
    parser.add_argument(
        "--trace",
        action="store_true",
        help="also list each pass: the size class that priced each pipe, and that in which it fell",
    )
    add_as_published(parser)
    add_original_listing(parser)
    add_arithmetic(parser)
    add_deck_options(parser)
    add_outputs(parser, "plot", "inp", "csv")
    add_handover(parser)
    add_sizing_task(parser, pipes=False)


def run(args: argparse.Namespace) -> Output:
    if is_for_a_network(args, args.deck):
        from legacy_ports.cli.own_network import run_ncost

        return run_ncost(args)
    deck = read_lp_deck(args.deck, blanks=args.blanks)
    if args.original_listing and (deck.patterns or args.pumping_price or args.trace):
        raise InputError(
            "--original-listing: the 1969 program prints nothing of &pattern groups, "
            "--pumping-price or --trace; leave out one or the other"
        )
    result = ncost(
        deck,
        law=law_with_classes(args),
        corrected=args.corrected,
        as_published=is_as_published(args),
        arithmetic=args.arithmetic,
        pumping_price=args.pumping_price,
    )
    prints = [name for name in _PRINTS if getattr(args, f"print_{name}")]
    return Output(
        listing=lambda: ncost_listing(result, prints, trace=args.trace),
        data=lambda: ncost_json(result, trace=args.trace),
        warnings=result.warnings,
        result=result,
        rows=lambda: map(asdict, result.pipes),
        original_listing=lambda: _original_listing(result, matrix=args.print_matrix),
        failure=result.audit.failure(FULL_BORE_ADVICE),
    )


def _original_listing(result: NcostResult, *, matrix: bool) -> str:
    from legacy_ports.schaake_lai.report.original_ncost import original_ncost_listing

    return original_ncost_listing(result, matrix=matrix)


def _pumping_price(text: str) -> float:
    price = positive_number(text)
    if price > MAX_PUMPING_PRICE:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected at most {MAX_PUMPING_PRICE:g}")
    return price
