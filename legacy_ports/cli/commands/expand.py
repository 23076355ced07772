"""`pipedeck expand`: Schaake & Lai's dynamic program for the growth of a network."""

import argparse

from cardio.errors import InputError
from cardio.schaake_lai import read_dp_deck
from legacy_ports.cli.cost_law import add_class_width, add_cost_law, law_with_classes
from legacy_ports.cli.declared import add_options, add_sizing_task, is_for_a_network
from legacy_ports.cli.options import (
    InputPath,
    add_arithmetic,
    add_as_published,
    add_deck_options,
    add_handover,
    add_original_listing,
    add_outputs,
    any_given,
    is_as_published,
    positive_number,
    whole_number,
)
from legacy_ports.cli.output import Output
from legacy_ports.cli.progress import progress_bar
from legacy_ports.schaake_lai import expand
from legacy_ports.schaake_lai.demcap import BASE_YEAR, LAST_YEAR, PRICE_LIFE, Outlook
from legacy_ports.schaake_lai.network import FULL_BORE_ADVICE
from legacy_ports.schaake_lai.report.expand import expansion_json, expansion_listing, expansion_rows
from legacy_ports.schaake_lai.report.original_expand import original_expansion_listing
from legacy_ports.sizing.stages import GrowthTerms

EXAMPLE = "pipedeck expand fixtures/schaake_lai/expansion_illustrative.dat"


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
        help="mend NCOST, the dependence on the order of its calls and the stopping rule; never "
        "worse than a feasible default",
    )
    parser.add_argument(
        "--demand-per-head",
        type=positive_number,
        metavar="GALLONS",
        help="US gallons a day that the pipes must carry for each person, peak included (default: "
        f"{Outlook().demand_per_head:.1f}, the listing's 225 cfs for a million New Yorkers)",
    )
    parser.add_argument(
        "--base-year",
        type=whole_number(0, LAST_YEAR),
        default=BASE_YEAR,
        metavar="YEAR",
        help="the start of the horizon, and the date of the populations (default: %(default)s)",
    )
    parser.add_argument(
        "--price-change-year",
        type=whole_number(0, LAST_YEAR),
        metavar="YEAR",
        help=f"later work has the deck's later price (default: {PRICE_LIFE} after the base year)",
    )
    add_cost_law(parser)
    add_class_width(parser)
    add_as_published(parser)
    add_original_listing(parser)
    add_arithmetic(parser)
    add_deck_options(parser)
    add_outputs(parser, "plot", "inp", "csv")
    add_handover(parser)
    add_sizing_task(parser, pipes=False)
    add_options(parser, GrowthTerms)


def run(args: argparse.Namespace) -> Output:
    if is_for_a_network(args, args.deck) or any_given(args, tuple(dict(GrowthTerms.options()))):
        from legacy_ports.cli.own_network import run_expand

        return run_expand(args)
    deck, law = read_dp_deck(args.deck, blanks=args.blanks), law_with_classes(args)
    try:
        Outlook.of(args.demand_per_head, args.base_year, args.price_change_year)
    except ValueError as error:
        raise InputError(str(error)) from None
    with progress_bar(deck.intervals, "states") as show:
        result = expand(
            deck,
            law=law,
            corrected=args.corrected,
            as_published=is_as_published(args),
            demand_per_head=args.demand_per_head,
            base_year=args.base_year,
            price_change_year=args.price_change_year,
            arithmetic=args.arithmetic,
            progress=lambda stage, state: show(state, f"of stage {stage}"),
        )
    return Output(
        listing=lambda: expansion_listing(result),
        data=lambda: expansion_json(result),
        warnings=result.warnings,
        result=result,
        rows=lambda: expansion_rows(result),
        original_listing=lambda: original_expansion_listing(result),
        failure=result.audit.failure(FULL_BORE_ADVICE),
    )
