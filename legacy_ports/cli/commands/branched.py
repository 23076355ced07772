"""`pipedeck branched`: a tree's pipes, classes and pump head or tank height, at least cost."""

import argparse

from legacy_ports.branched.api import DEFAULT_TIME_LIMIT, REQUIREMENTS, branched
from legacy_ports.branched.lift import LiftTerms
from legacy_ports.branched.result import rows
from legacy_ports.cli.declared import add_options, add_study, check_given, given_options
from legacy_ports.cli.flags import errors_naming_flags
from legacy_ports.cli.network_input import network_file
from legacy_ports.cli.options import (
    InputPath,
    add_handover,
    add_network_tables,
    add_outputs,
    positive_number,
)
from legacy_ports.cli.output import Output
from legacy_ports.cli.sized import output_of
from legacy_ports.sizing.requirements import Requirements

EXAMPLE = (
    "pipedeck branched fixtures/branched/villages.inp --costs fixtures/branched/catalogue.csv"
    " --min-pressure 10m --demand-nodes-only --energy-price 0.15 --pump-cost 900"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "network",
        type=InputPath,
        nargs="?",
        metavar="NET.inp",
        help="an EPANET file of a tree, with one reservoir or tank and at most one pump",
    )
    add_study(parser)
    add_options(parser, Requirements, REQUIREMENTS)
    add_options(parser, LiftTerms)
    parser.add_argument(
        "--time-limit",
        type=positive_number,
        default=DEFAULT_TIME_LIMIT,
        metavar="S",
        help="seconds, after which the best design so far is taken (default: %(default)g)",
    )
    add_outputs(parser, "plot", "inp", "csv")
    add_handover(parser)
    add_network_tables(parser)


def run(args: argparse.Namespace) -> Output:
    check_given(args)
    network = network_file(args, args.network)
    options = given_options(args, Requirements, network) | given_options(args, LiftTerms, network)
    with errors_naming_flags([*REQUIREMENTS, *dict(LiftTerms.options())]):
        result = branched(network, time_limit=args.time_limit, **options)
    return output_of(args, result, rows)
