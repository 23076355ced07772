"""The flags of `pipedeck design` that concern resilience, and the files of a front."""

import argparse
import os
import re
from typing import Any

from cardio.errors import InputError, Problem
from cardio.files import refuse_protected
from legacy_ports.cli.options import (
    InputPath,
    OutputPath,
    non_negative_number,
    whole_number,
)
from legacy_ports.cli.output import paths_in
from legacy_ports.design import DesignResult
from legacy_ports.design.resilience.goal import MOST_POINTS

_POINT_FILE = re.compile(r"point-\d+\.inp")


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
    group.add_argument(
        "--inp-folder", metavar="DIR", help="write every point there, as point-01.inp and so on"
    )


def check_front_options(args: argparse.Namespace) -> None:
    """Refuse what could not be done, before any time is spent on the run."""
    for flag, value in (("--point", args.point), ("--inp-folder", args.inp_folder)):
        if value is not None and args.points is None:
            raise InputError(f"{flag} needs --tradeoff N")
    if (folder := args.inp_folder) is None:
        return
    if folder in ("", "-") or (os.path.lexists(folder) and not os.path.isdir(folder)):
        raise InputError(Problem("expected the name of a folder for the points' files", folder))
    parent = os.path.dirname(os.path.abspath(folder))
    if not os.path.isdir(parent):
        raise InputError(Problem("cannot be made: its folder does not exist", folder))
    refuse_protected(folder if os.path.exists(folder) else parent)
    for path in (*paths_in(args, InputPath), *paths_in(args, OutputPath)):
        its_folder, name = os.path.split(real := os.path.realpath(path))
        is_a_point = its_folder == os.path.realpath(folder) and _POINT_FILE.fullmatch(name)
        if is_a_point or real == os.path.realpath(folder):
            hint = "choose another folder for --inp-folder"
            raise InputError(Problem("has a name that the points' files need", path, hint=hint))


def point_files(args: argparse.Namespace, result: DesignResult) -> dict[Any, str | bytes]:
    if args.inp_folder is None:
        return {}
    return {
        os.path.join(args.inp_folder, _file_name(args, point.number)): point.file.to_bytes()
        for point in result.front
    }


def stale_files(args: argparse.Namespace, result: DesignResult) -> list[str]:
    """A warning, if the folder holds points that this front does not replace."""
    if args.inp_folder is None or not os.path.isdir(args.inp_folder):
        return []
    written = {_file_name(args, point.number) for point in result.front}
    others = sorted(set(filter(_POINT_FILE.fullmatch, os.listdir(args.inp_folder))) - written)
    if not others:
        return []
    more = f" and {len(others) - 1} more" if len(others) > 1 else ""
    return [f"{args.inp_folder} also holds {others[0]}{more}, from another front"]


def _file_name(args: argparse.Namespace, number: int) -> str:
    return f"point-{number:0{max(len(str(args.points)), 2)}d}.inp"


def _point(text: str) -> int | str:
    if text == "knee":
        return text
    try:
        return whole_number(1, MOST_POINTS)(text)
    except argparse.ArgumentTypeError as error:
        raise argparse.ArgumentTypeError(f"{error}, or knee") from None
