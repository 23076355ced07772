"""`--inp-folder`: an EPANET file for each point of a front, or for each stage of a plan."""

import argparse
import os
import re
from typing import Any

from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError, Problem
from cardio.files import refuse_protected
from legacy_ports.cli.options import InputPath, OutputPath
from legacy_ports.cli.output import paths_in
from legacy_ports.design import DesignResult


def add_inp_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--inp-folder",
        metavar="DIR",
        help="write every point or stage there, as point-01.inp or stage-01.inp and so on",
    )


def check_inp_folder(args: argparse.Namespace) -> None:
    """Refuse what could not be done, before any time is spent on the run."""
    if (folder := args.inp_folder) is None:
        return
    if args.points is None and not args.stages:
        raise InputError("--inp-folder needs --tradeoff N or --stages")
    noun = _noun(args)
    if folder in ("", "-") or (os.path.lexists(folder) and not os.path.isdir(folder)):
        raise InputError(Problem(f"expected the name of a folder for the {noun}s' files", folder))
    parent = os.path.dirname(os.path.abspath(folder))
    if not os.path.isdir(parent):
        raise InputError(Problem("cannot be made: its folder does not exist", folder))
    refuse_protected(folder if os.path.exists(folder) else parent)
    for path in (*paths_in(args, InputPath), *paths_in(args, OutputPath)):
        its_folder, name = os.path.split(real := os.path.realpath(path))
        is_ours = its_folder == os.path.realpath(folder) and _is_numbered(noun, name)
        if is_ours or real == os.path.realpath(folder):
            hint = "choose another folder for --inp-folder"
            raise InputError(Problem(f"has a name that the {noun}s' files need", path, hint=hint))


def folder_files(args: argparse.Namespace, result: DesignResult) -> dict[Any, str | bytes]:
    if args.inp_folder is None:
        return {}
    files = _by_name(args, result).items()
    return {os.path.join(args.inp_folder, name): file.to_bytes() for name, file in files}


def stale_files(args: argparse.Namespace, result: DesignResult) -> list[str]:
    """A warning, if the folder holds files of the kind that this run does not replace."""
    if args.inp_folder is None or not os.path.isdir(args.inp_folder):
        return []
    alike = {name for name in os.listdir(args.inp_folder) if _is_numbered(_noun(args), name)}
    others = sorted(alike - _by_name(args, result).keys())
    if not others:
        return []
    more = f" and {len(others) - 1} more" if len(others) > 1 else ""
    whole = "plan" if args.stages else "front"
    return [f"{args.inp_folder} also holds {others[0]}{more}, from another {whole}"]


def _by_name(args: argparse.Namespace, result: DesignResult) -> dict[str, InpFile]:
    digits = max(len(str(args.points or 0)), 2)
    files = [stage.file for stage in result.stages] or [point.file for point in result.front]
    return {f"{_noun(args)}-{at:0{digits}d}.inp": file for at, file in enumerate(files, 1)}


def _noun(args: argparse.Namespace) -> str:
    return "stage" if args.stages else "point"


def _is_numbered(noun: str, name: str) -> bool:
    return bool(re.fullmatch(rf"{noun}-\d+\.inp", name))
