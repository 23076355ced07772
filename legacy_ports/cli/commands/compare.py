"""`pipedeck compare`: one network, sized by every method that applies."""

import argparse

from legacy_ports.cli.declared import add_sizing_task
from legacy_ports.cli.options import InputPath, add_outputs, positive_number, whole_number
from legacy_ports.cli.output import Output
from legacy_ports.cli.own_network import read_task
from legacy_ports.cli.progress import progress_bar
from legacy_ports.methods.compare import CONTENDERS, Allowance, compare
from legacy_ports.methods.compare_report import as_json, listing, rows

EXAMPLE = (
    "pipedeck compare fixtures/methods/loops.inp --costs fixtures/methods/costs.csv"
    " --min-pressure 25m"
)
MOST_SECONDS = 1e6  # a longer wait overflows the system's timer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "network", type=InputPath, nargs="?", metavar="NET.inp", help="an EPANET input file"
    )
    add_sizing_task(parser)
    parser.add_argument(
        "--time-limit",
        type=lambda text: min(positive_number(text), MOST_SECONDS),
        metavar="S",
        help="seconds for each method, after which it is stopped (default: 60)",
    )
    parser.add_argument(
        "--starts",
        type=whole_number(1, 10_000),
        metavar="N",
        help="stop lpg and design after N starts (default: as each chooses)",
    )
    parser.add_argument(
        "--seed", type=whole_number(0), default=0, metavar="N", help="of those (default: 0)"
    )
    add_outputs(parser, "csv")


def run(args: argparse.Namespace) -> Output:
    task = read_task(args, args.network)
    allowance = Allowance(args.time_limit, args.starts, args.seed)
    with progress_bar(len(CONTENDERS), "methods") as show:
        showings = list(
            compare(task, allowance, lambda each: show(CONTENDERS.index(each), each.command))
        )
    any_feasible = any(each.status == "feasible" for each in showings)
    return Output(
        listing=lambda: listing(task, showings),
        data=lambda: as_json(task, showings),
        warnings=task.warnings,
        rows=lambda: rows(showings),
        failure=None if any_feasible else "no method gave a design that EPANET finds feasible",
    )
