"""pipedeck lpg: the linear programming gradient method."""

import argparse
import math
import time
from dataclasses import replace

from cardio.alperovits_shamir import LpgProblem, read_lpg_problem
from cardio.errors import InputError
from legacy_ports.alperovits_shamir import LpgResult, report
from legacy_ports.alperovits_shamir.lpg import lpg, seconds_allowed
from legacy_ports.alperovits_shamir.paths import routes
from legacy_ports.alperovits_shamir.surface import region_of, surface_grid
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.cli.declared import add_sizing_task, is_for_a_network
from legacy_ports.cli.options import (
    InputPath,
    add_as_published,
    add_handover,
    add_original_listing,
    add_outputs,
    is_as_published,
    positive_number,
    whole_number,
)
from legacy_ports.cli.output import Output
from legacy_ports.cli.progress import progress_bar

EXAMPLE = """pipedeck lpg fixtures/alperovits_shamir/two_loop.nml
pipedeck lpg fixtures/alperovits_shamir/two_loop.nml --method 1977 --surface"""
MAX_STARTS = 10_000
SURFACE_POINTS, MAX_SURFACE_POINTS = 9, 201
MAX_SPAN = 1e9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=InputPath,
        nargs="?",
        metavar="FILE",
        help="the network, as a namelist, or with --costs as an EPANET file",
    )
    parser.add_argument(
        "--method",
        choices=["1977", "1979", "slp"],
        default="slp",
        help="the paper's search, the same with Quindry's gradient, or successive linear"
        " programming from several starts (default: slp)",
    )
    parser.add_argument(
        "--corrected",
        action="store_true",
        help="repeat the 1977 or 1979 search with all sizes and the true gradient, and keep the"
        " better design",
    )
    add_as_published(parser)
    parser.add_argument(
        "--solver",
        choices=["highs", "simplx"],
        default="highs",
        help="the LP solver (default: highs)",
    )
    parser.add_argument(
        "--starts",
        type=whole_number(1, MAX_STARTS),
        metavar="N",
        help="how many starts slp makes (default: 32, fewer on a large network)",
    )
    parser.add_argument(
        "--seed",
        type=whole_number(0),
        default=0,
        metavar="N",
        help="seed of those starts (default: 0)",
    )
    parser.add_argument(
        "--time-limit",
        type=positive_number,
        metavar="S",
        help="seconds after which the search stops (default: 60, or none with --starts)",
    )
    parser.add_argument(
        "--loading",
        type=whole_number(1),
        metavar="N",
        help="the loading that --inp and --plot show (default: the one with the least margin)",
    )
    _add_surface_options(parser)
    add_original_listing(parser)
    add_outputs(parser, "plot", "inp", "csv")
    add_handover(parser)
    add_sizing_task(parser)


def _add_surface_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--surface",
        action="store_true",
        help="also tabulate the least cost against the flows round two loops; --csv then writes"
        " this table, and --plot draws it. The next three options imply it",
    )
    parser.add_argument(
        "--surface-loops",
        type=_loop_numbers,
        metavar="I,J",
        help="the one or two loops whose flows vary (default: 1,2)",
    )
    parser.add_argument(
        "--surface-span",
        type=positive_number,
        metavar="Q",
        help="vary each flow by up to Q either way (default: over the search's path)",
    )
    parser.add_argument(
        "--surface-points",
        type=whole_number(2, MAX_SURFACE_POINTS),
        metavar="N",
        help=f"how many flows to try in each loop (default: {SURFACE_POINTS})",
    )


def _loop_numbers(text: str) -> list[int]:
    loops = [whole_number(1)(part.strip()) for part in text.split(",")]
    if len(loops) > 2 or len(set(loops)) < len(loops):
        raise argparse.ArgumentTypeError(f"found {text!r}, expected one loop or two, such as 1,3")
    return loops


def run(args: argparse.Namespace) -> Output:
    if args.starts and args.method != "slp":
        raise InputError(f"--starts is for --method slp; the {args.method} search has one start")
    if is_for_a_network(args, args.file):
        from legacy_ports.cli.own_network import run_lpg

        return run_lpg(args)
    problem = read_lpg_problem(args.file)
    if (args.loading or 1) > problem.loadings:
        raise InputError(f"found --loading {args.loading}, expected at most {problem.loadings}")
    surface_loops = _surface_loops(args, problem)
    seconds, began = seconds_allowed(args.starts, args.time_limit), time.monotonic()
    timed = math.isfinite(seconds)
    with progress_bar(*((seconds, "s") if timed else (args.starts, "starts"))) as show:

        def progress(start: int, cost: float) -> None:
            done = time.monotonic() - began if timed else start - 1
            show(done, f"start {start}, cost {cost:,.0f}")

        result = lpg(
            problem,
            method=args.method,
            corrected=args.corrected,
            as_published=is_as_published(args),
            solver=args.solver,
            starts=args.starts,
            seed=args.seed,
            time_limit=args.time_limit,
            progress=progress,
        )
    if surface_loops:
        result = _with_surface(args, result, surface_loops)
    return Output(
        listing=lambda: report.listing(result),
        data=lambda: report.as_json(result),
        warnings=result.warnings,
        result=replace(result, loading=args.loading or result.loading),
        rows=lambda: (
            report.surface_rows(result.surface) if result.surface else report.segment_rows(result)
        ),
        failure=result.failure,
        original_listing=lambda: report.original_listing(result),
    )


def _surface_loops(args: argparse.Namespace, problem: LpgProblem) -> list[int]:
    """The loops of the surface, checked before the search starts; none if it is not wanted."""
    if not (args.surface or args.surface_loops or args.surface_span or args.surface_points):
        return []
    _, movable = routes(LpgSystem(problem))
    if not movable:
        raise InputError("--surface needs a loop: the flows of this network are fixed")
    loops: list[int] = args.surface_loops or [1, 2][: len(movable)]
    if max(loops) > len(movable):
        raise InputError(
            f"found loop {max(loops)} in --surface-loops, expected 1 to {len(movable)}"
        )
    if (args.surface_span or 0) > MAX_SPAN:
        raise InputError(
            f"found --surface-span {args.surface_span:g}, expected at most {MAX_SPAN:g}"
        )
    return loops


def _with_surface(args: argparse.Namespace, result: LpgResult, loops: list[int]) -> LpgResult:
    span = args.surface_span
    ranges = [(-span, span)] * len(loops) if span else region_of([result], loops)
    grid = surface_grid(result, loops, ranges, args.surface_points or SURFACE_POINTS)
    return replace(result, surface=grid)
