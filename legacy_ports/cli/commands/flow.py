"""pipedeck flow"""

import argparse

from cardio.epanet.read import as_flow_deck
from cardio.epanet.write import inp_text
from cardio.flow import read_flow_deck
from legacy_ports.cli.network_input import has_tables, network_file
from legacy_ports.cli.options import InputPath, add_deck_options, add_network_tables, add_outputs
from legacy_ports.cli.output import Output
from legacy_ports.hydraulics.analysis import FlowResult, flow
from legacy_ports.hydraulics.report import as_json, csv_rows, listing
from legacy_ports.hydraulics.state import METHODS

EXAMPLE = """\
pipedeck flow fixtures/wood/flow_pumped_town.nml --method path
pipedeck flow network.inp --json"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=InputPath,
        nargs="?",
        metavar="FILE",
        help="a flow namelist, a deck of Wood's optimiser, or an EPANET .inp file (at time 0)",
    )
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="linear",
        help="all the flows at once (linear, the default), or loop by loop (path)",
    )
    add_deck_options(parser)
    add_outputs(parser, "plot", "inp", "csv")
    add_network_tables(parser)


def run(args: argparse.Namespace) -> Output:
    if has_tables(args, args.file):
        deck = as_flow_deck(network_file(args, None, need_diameters=True))
    else:
        deck = read_flow_deck(args.file, blanks=args.blanks)
    result = flow(deck, method=args.method)
    failures = [f"case {case.name}: {case.failure}" for case in result.cases if case.failure]
    return Output(
        listing=lambda: listing(result),
        data=lambda: as_json(result),
        warnings=result.warnings,
        result=result,
        rows=lambda: csv_rows(result),
        files={args.inp: _inp_text(result)} if getattr(args, "inp", None) else {},
        failure="\n".join(failures) or None,
    )


def _inp_text(result: FlowResult) -> str:
    return inp_text(result.network, {link.id: link.flow for link in result.base.links})
