"""pipedeck design: least-cost sizes for an EPANET network."""

import argparse
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from legacy_ports.cli.declared import add_options, add_study, check_given, given_options
from legacy_ports.cli.flags import errors_naming_flags, naming_flags
from legacy_ports.cli.inp_folder import add_inp_folder, check_inp_folder, folder_files, stale_files
from legacy_ports.cli.network_input import network_file
from legacy_ports.cli.options import (
    InputPath,
    add_handover,
    add_network_tables,
    add_outputs,
    non_negative_number,
    whole_number,
)
from legacy_ports.cli.output import Output
from legacy_ports.cli.progress import progress_bar
from legacy_ports.cli.sized import output_of
from legacy_ports.cli.tradeoff import add_resilience_options, check_front_options
from legacy_ports.common.workers import cores
from legacy_ports.design import Progress, Requirements, design
from legacy_ports.design.resilience.exhibits import front_rows
from legacy_ports.design.stages.exhibits import work_rows
from legacy_ports.render.data import rows

EXAMPLE = (
    "pipedeck design fixtures/design/town.inp --costs fixtures/design/costs.csv"
    " --min-pressure 25m --inp sized.inp"
)
MOST_JOBS = 8  # by default
START_UP_SECONDS = 0.3  # of the time limit, for Python to start and to end
PICTURE_SECONDS = 1.5
# Arguments of `design`, besides its requirements, that the flags of the same names give.
_PASSED_ON = ("starts", "seed", "bound", "min_resilience", "points", "point")
_NAMED_IN_MESSAGES = (*_PASSED_ON, *dict(Requirements.options()))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "network", type=InputPath, nargs="?", metavar="NET.inp", help="an EPANET input file"
    )
    add_study(parser)
    add_options(parser, Requirements)
    add_resilience_options(parser)

    effort = parser.add_argument_group("effort")
    effort.add_argument(
        "--time-limit",
        type=non_negative_number,
        metavar="S",
        help="seconds for the whole run; 0 for no search (default: 8 up to 40 pipes, else 60)",
    )
    effort.add_argument(
        "--starts", type=whole_number(1, 10**6), metavar="N", help="stop after N: repeats exactly"
    )
    effort.add_argument(
        "--bound",
        action="store_true",
        help="also prove a lower bound on the cost (then up to 60 s, or 120 s above 40 pipes)",
    )
    effort.add_argument("--seed", type=whole_number(0, 2**63), help="(default: 0)")
    effort.add_argument(
        "--jobs",
        type=whole_number(1, 64),
        metavar="N",
        help=f"processes (default: one a core, up to {MOST_JOBS})",
    )
    add_outputs(parser, "plot", "inp", "csv")
    add_inp_folder(parser)
    add_handover(parser)
    add_network_tables(parser)


def run(args: argparse.Namespace) -> Output:
    began = time.monotonic()
    check_given(args, needs_costs=False)
    check_front_options(args)
    check_inp_folder(args)
    network = network_file(args, args.network, need_diameters=args.existing)
    options = given_options(args, Requirements, network)
    spent = time.monotonic() - began + START_UP_SECONDS + (PICTURE_SECONDS if args.plot else 0)
    with _progress() as show, errors_naming_flags(_NAMED_IN_MESSAGES):
        result = design(
            network,
            **options,
            **{name: value for name in _PASSED_ON if (value := getattr(args, name)) is not None},
            time_limit=args.time_limit and max(args.time_limit - spent, 0.0),
            jobs=args.jobs or min(cores(), MOST_JOBS),
            progress=show,
        )
    output = output_of(
        args, result, front_rows if result.front else work_rows if result.stages else rows
    )
    notes = [naming_flags(warning, _NAMED_IN_MESSAGES) for warning in result.warnings]
    return output._replace(
        warnings=notes + stale_files(args, result),
        files={**folder_files(args, result), **output.files},
    )


@contextmanager
def _progress() -> Iterator[Callable[[Progress], None]]:
    """A bar that appears with the first news, which tells its length."""
    with ExitStack() as stack:
        bars: list[Callable[[float, str], None]] = []

        def show(news: Progress) -> None:
            if not bars:
                bars.append(stack.enter_context(progress_bar(news.total, news.unit)))
            bars[0](news.done, "nothing feasible yet" if news.cost is None else f"{news.cost:,.0f}")

        yield show
