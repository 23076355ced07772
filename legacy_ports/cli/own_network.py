"""Running a historical method on the user's own network, where a deck would stand."""

import argparse
import math
import time
from collections.abc import Callable, Sequence

from cardio.errors import InputError
from legacy_ports.alperovits_shamir.lpg import seconds_allowed
from legacy_ports.cli.declared import SIZING_OPTIONS, check_given, given_options
from legacy_ports.cli.flags import errors_naming_flags
from legacy_ports.cli.network_input import has_tables, network_file
from legacy_ports.cli.options import HANDOVER_OPTIONS, TABLE_OPTIONS
from legacy_ports.cli.output import Output
from legacy_ports.cli.progress import progress_bar
from legacy_ports.cli.sized import output_of
from legacy_ports.design.stages.exhibits import work_rows
from legacy_ports.methods import (
    GrowthTerms,
    MethodDesign,
    SizingTask,
    by_expand,
    by_kinney,
    by_lpg,
    by_ncost,
    by_wood,
    sizing_task,
)
from legacy_ports.methods.result import rows
from legacy_ports.sizing.requirements import Requirements

_FOR_ANY_METHOD = (
    *HANDOVER_OPTIONS,
    *SIZING_OPTIONS,
    *TABLE_OPTIONS,
    *("deck", "file", "corrected", "blanks", "json", "plot", "inp", "csv"),
)


def read_task(args: argparse.Namespace, file: str | None) -> SizingTask:
    """The task that the options of `add_sizing_task` state."""
    has_tables(args, file)
    check_given(args)
    network = network_file(args, file)
    if not network.section("JUNCTIONS"):
        raise InputError(f"--costs is for an EPANET network, and {network.name} has no [JUNCTIONS]")
    options = given_options(args, Requirements, network)
    with errors_naming_flags(SIZING_OPTIONS):
        return sizing_task(network, **options)


def run_ncost(args: argparse.Namespace) -> Output:
    return _run(args, "ncost", args.deck, lambda task: by_ncost(task, corrected=args.corrected))


def run_kinney(args: argparse.Namespace) -> Output:
    def size(task: SizingTask) -> MethodDesign:
        return by_kinney(task, corrected=args.corrected, solver=args.solver)

    return _run(args, "kinney", args.deck, size, ["solver"])


def run_wood(args: argparse.Namespace) -> Output:
    def size(task: SizingTask) -> MethodDesign:
        with progress_bar(100, "of the") as show:
            return by_wood(
                task,
                corrected=args.corrected,
                progress=lambda stage, share: show(100 * share, stage),
            )

    return _run(args, "wood", args.deck, size)


def run_lpg(args: argparse.Namespace) -> Output:
    search = ("method", "corrected", "solver", "starts", "seed", "time_limit")
    seconds, began = seconds_allowed(args.starts, args.time_limit), time.monotonic()
    timed = math.isfinite(seconds)

    def size(task: SizingTask) -> MethodDesign:
        with progress_bar(*((seconds, "s") if timed else (args.starts, "starts"))) as show:

            def progress(start: int, cost: float) -> None:
                show(time.monotonic() - began if timed else start - 1, f"cost {cost:,.0f}")

            return by_lpg(task, **{name: getattr(args, name) for name in search}, progress=progress)

    return _run(args, "lpg", args.file, size, search)


def _run(
    args: argparse.Namespace,
    command: str,
    file: str | None,
    size: Callable[[SizingTask], MethodDesign],
    passed_on: Sequence[str] = (),
) -> Output:
    _refuse_deck_options(args, passed_on, f"; pipedeck convert --to {command} writes the deck")
    task = read_task(args, file)
    with errors_naming_flags(SIZING_OPTIONS):
        design = size(task)
    return output_of(args, design, rows)


def run_expand(args: argparse.Namespace) -> Output:
    names = tuple(dict(GrowthTerms.options()))
    _refuse_deck_options(args, names, "")
    terms = {name: value for name in names if (value := getattr(args, name)) is not None}
    task = read_task(argparse.Namespace(**vars(args) | dict.fromkeys(terms)), args.deck)
    with errors_naming_flags(SIZING_OPTIONS + names):
        return output_of(args, by_expand(task, corrected=args.corrected, **terms), work_rows)


def _refuse_deck_options(args: argparse.Namespace, passed_on: Sequence[str], advice: str) -> None:
    for name, value in vars(args).items():
        if name not in (*_FOR_ANY_METHOD, *passed_on) and value != args.default_of(name):
            flag = f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} is for a deck, not for a network with --costs{advice}")
