"""`pipedeck staging`: Schaake & Lai's dynamic program for a single pipeline."""

import argparse
import os

from cardio import imports
from cardio.errors import InputError, Problem
from cardio.schaake_lai import StagingDeck, limits, read_staging_deck
from legacy_ports.cli.options import (
    InputPath,
    OutputPath,
    add_as_published,
    add_outputs,
    is_as_published,
)
from legacy_ports.cli.output import PICTURE_KINDS, Output
from legacy_ports.schaake_lai.report.staging import staging_json, staging_listing, staging_rows
from legacy_ports.schaake_lai.single_pipe import StagingResult, at_discount_rates, staging

EXAMPLE = "pipedeck staging fixtures/schaake_lai/table_3_2.nml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "deck", type=InputPath, metavar="FILE", help="a namelist; - for standard input"
    )
    parser.add_argument(
        "--corrected",
        action="store_true",
        help="the default's plan, without the warning that it departs from the report",
    )
    add_as_published(parser)
    parser.add_argument(
        "--print-tableau",
        action="store_true",
        help="list every case's tableau (a lone case's is always listed)",
    )
    parser.add_argument(
        "--discount-rates",
        type=_rates,
        metavar="R,R,...",
        help="try each case's growth and later price at these rates, such as 0.025,0.05,0.1",
    )
    parser.add_argument(
        "--plot-periods",
        type=OutputPath,
        metavar="FILE",
        help="draw the first design period against the discount rate, as in Figure 3-6, in FILE "
        "(.png, .svg or .pdf)",
    )
    parser.add_argument(
        "--plot-manne",
        type=OutputPath,
        metavar="FILE",
        help="draw the best period at constant prices and with no horizon, as in Figure 3-5",
    )
    add_outputs(parser, "plot", "inp", "csv")


def run(args: argparse.Namespace) -> Output:
    result = staging(_deck(args), corrected=args.corrected, as_published=is_as_published(args))
    tableaus = args.print_tableau or len(result.cases) == 1
    return Output(
        listing=lambda: staging_listing(result, tableaus=tableaus),
        data=lambda: staging_json(result),
        warnings=result.warnings,
        result=result,
        rows=lambda: staging_rows(result),
        files=_pictures(args, result),
        failure=result.audit.failure("without --as-published, the pipes are sized to suffice"),
    )


def _rates(text: str) -> list[float]:
    try:
        rates = [float(rate) for rate in text.split(",")]
    except ValueError:
        rates = []
    if not (rates and all(0 <= rate <= 1 for rate in rates)):
        expected = "fractions from 0 to 1, such as 0.025,0.05,0.1"
        raise argparse.ArgumentTypeError(f"found {text!r}, expected {expected}")
    return rates


def _deck(args: argparse.Namespace) -> StagingDeck:
    deck = read_staging_deck(args.deck)
    if args.discount_rates:
        deck = at_discount_rates(deck, args.discount_rates)
    if len(deck.cases) > limits.MAX_CASES:
        raise InputError(
            f"--discount-rates: these make {len(deck.cases)} cases, expected at most "
            f"{limits.MAX_CASES}"
        )
    return deck


def _pictures(args: argparse.Namespace, result: StagingResult) -> dict[str, bytes]:
    if not (args.plot_periods or args.plot_manne):
        return {}
    imports.require("plot")
    from legacy_ports.plots.staging import first_period_picture, manne_picture

    wanted = ((args.plot_periods, first_period_picture), (args.plot_manne, manne_picture))
    return {path: draw(result, _picture_kind(path)) for path, draw in wanted if path}


def _picture_kind(path: str) -> str:
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in PICTURE_KINDS:
        raise InputError(Problem("expected a name that ends in .png, .svg or .pdf", path))
    return kind
