"""pipedeck audit: what is wrong with an EPANET network."""

import argparse

from cardio.epanet import read_inp_file
from cardio.wording import counted
from legacy_ports.audit import audit
from legacy_ports.cli.declared import add_options, add_study, given_options
from legacy_ports.cli.flags import errors_naming_flags, naming_flags
from legacy_ports.cli.network_input import network_file
from legacy_ports.cli.options import InputPath, add_handover, add_network_tables, add_outputs
from legacy_ports.cli.output import Output
from legacy_ports.cli.sized import output_of
from legacy_ports.render.condition import deficiency_records
from legacy_ports.render.data import rows
from legacy_ports.render.exports import as_csv
from legacy_ports.sizing.requirements import Requirements

EXAMPLE = "pipedeck audit fixtures/design/town.inp --min-pressure 25m"
_NAMED_IN_MESSAGES = tuple(dict(Requirements.options()))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "network", type=InputPath, nargs="?", metavar="NET.inp", help="an EPANET input file"
    )
    parser.add_argument(
        "--against",
        type=InputPath,
        metavar="BEFORE.inp",
        help="the network before the works; with --costs, the difference is priced",
    )
    parser.add_argument(
        "--fire-capacity",
        action="store_true",
        help="find the flow that each junction can give at --fire-pressure",
    )
    add_study(parser)
    add_options(parser, Requirements, hidden=["stages"])
    add_outputs(parser, "plot", "csv")
    add_handover(parser, audit=True)
    add_network_tables(parser)
    parser.set_defaults(inp=None)


def run(args: argparse.Namespace) -> Output:
    network = network_file(args, args.network, need_diameters=True)
    options = given_options(args, Requirements, network)
    against = None if args.against is None else read_inp_file(args.against)
    with errors_naming_flags(_NAMED_IN_MESSAGES):
        result = audit(network, against=against, fire_capacity=args.fire_capacity, **options)
    output = output_of(args, result, rows)._replace(
        rows=None,
        files={args.csv: as_csv(deficiency_records(result))} if args.csv else {},
        warnings=[naming_flags(warning, _NAMED_IN_MESSAGES) for warning in result.warnings],
    )
    if not result.deficiencies:
        return output
    count = counted(len(result.deficiencies), "deficiency", "deficiencies")
    return output._replace(failure=f"{count}; the worst is {result.deficiencies[0].text}")
