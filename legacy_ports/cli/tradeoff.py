"""The flags of `pipedeck design` that concern resilience."""

import argparse

from cardio.errors import InputError
from legacy_ports.cli.options import non_negative_number, whole_number
from legacy_ports.design.resilience.goal import MOST_POINTS


def add_resilience_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("resilience (Prasad and Park's index, at the peak demand)")
    group.add_argument(
        "--min-resilience",
        type=non_negative_number,
        metavar="R",
        help="the cheapest design that reaches R, from 0 to 1",
    )
    group.add_argument(
        "--tradeoff",
        type=whole_number(1, MOST_POINTS),
        dest="points",
        metavar="N",
        help="up to N designs from the cheapest to the sturdiest; --csv and --plot give this front",
    )
    group.add_argument(
        "--point",
        type=_point,
        metavar="K",
        help="the one to list and to write with --inp: its number, or knee (default: 1)",
    )


def check_front_options(args: argparse.Namespace) -> None:
    if args.point is not None and args.points is None:
        raise InputError("--point needs --tradeoff N")


def _point(text: str) -> int | str:
    if text == "knee":
        return text
    try:
        return whole_number(1, MOST_POINTS)(text)
    except argparse.ArgumentTypeError as error:
        raise argparse.ArgumentTypeError(f"{error}, or knee") from None
