"""What a command hands back, and how it reaches the screen and the disk."""

import argparse
import os
import stat
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from cardio import imports
from cardio.errors import InputError, Problem
from cardio.files import csv_text, refuse_protected, write_atomically
from cardio.table_paths import files_behind
from legacy_ports.cli.options import InputPath, OutputFolder, OutputPath

JSON_FORMAT = 2
PICTURE_KINDS = ("png", "svg", "pdf")


class Output(NamedTuple):
    """The products of a run; each function is called only if its product is asked for.

    `result` is what `--plot` draws, and its `network` what `--inp` writes, unless `files` has
    that path. `failure` says why the run counts as failed although it has something to show.
    """

    listing: Callable[[], str]
    data: Callable[[], Mapping[str, Any]]
    warnings: Sequence[str] = ()
    result: Any = None
    rows: Callable[[], Iterable[Mapping[str, object]]] | None = None
    files: Mapping[Any, str | bytes] = {}
    failure: str | None = None
    failure_status: int = 1
    original_listing: Callable[[], str] | None = None


def listing_text(args: argparse.Namespace, output: Output) -> str:
    """The listing that was asked for: today's, or the original's."""
    if getattr(args, "original_listing", False) and output.original_listing:
        return output.original_listing()
    return output.listing()


def json_text(program: str, output: Output) -> str:
    import json

    head = {"format": JSON_FORMAT, "program": program}
    document = head | dict(output.data()) | {"warnings": list(output.warnings)}
    return json.dumps(_plain(document), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    """The value in JSON's own types; a number that is not finite becomes null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if abs(value) <= sys.float_info.max else None
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def paths_in(args: argparse.Namespace, kind: type[str]) -> list[str]:
    values = (value if isinstance(value, list) else [value] for value in vars(args).values())
    paths = [path for listed in values for path in listed if isinstance(path, kind)]
    return [file for path in paths for file in files_behind(path)] if kind is InputPath else paths


def folders_in(args: argparse.Namespace) -> list[OutputFolder]:
    return [value for value in vars(args).values() if isinstance(value, OutputFolder)]


def check_before_run(args: argparse.Namespace) -> None:
    """Refuse outputs that could not be written, before any time is spent on the run."""
    outputs = paths_in(args, OutputPath)
    for folder in folders_in(args):
        if not folder:
            raise InputError("found '', expected the name of a folder")
        if os.path.isdir(folder):
            outputs += folder.files
        elif os.path.exists(folder):
            raise InputError(Problem("is a file, expected a folder", folder))
    check_outputs(outputs, paths_in(args, InputPath))
    if paths_in(args, InputPath).count("-") > 1:
        raise InputError("only one input can come from standard input")
    if plot := getattr(args, "plot", None):
        if _extension(plot) not in PICTURE_KINDS:
            raise InputError(Problem("expected a name that ends in .png, .svg or .pdf", plot))
        imports.require("plot")


def check_outputs(outputs: Sequence[str], inputs: Iterable[str]) -> None:
    refuse_overwriting(outputs, inputs)
    for at, path in enumerate(outputs):
        if path == "-":
            raise InputError("found -, expected a file name: standard output is for the listing")
        if os.path.isdir(path) or not path:
            raise InputError(Problem("is a folder, expected the name of a file to write", path))
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise InputError(Problem("cannot be written: its folder does not exist", path))
        if os.path.realpath(path) in map(os.path.realpath, outputs[:at]):
            raise InputError(Problem("is named for two outputs", path))
        refuse_protected(path if os.path.exists(path) else os.path.dirname(path) or ".")


class Inputs:
    """Files that no output may replace, by whichever name or link, even if they are yet to come."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._identities = {_identity(path) for path in set(paths)} - {None}

    def refuse(self, output: str) -> None:
        if _identity(output) in self._identities:
            hint = "choose another name or folder for the output"
            raise InputError(Problem("is an input, and will not be overwritten", output, hint=hint))


def refuse_overwriting(outputs: Iterable[str], inputs: Iterable[str]) -> None:
    protected = Inputs(inputs)
    for path in outputs:
        protected.refuse(path)


def _identity(path: str) -> tuple[int, int] | str | None:
    """What tells a regular file from all others, by whichever link it is reached."""
    try:
        status = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
    except FileNotFoundError:
        return os.path.realpath(path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def files_of(args: argparse.Namespace, output: Output) -> dict[str, str | bytes]:
    """Every file that the run is to write, made in full before the first is written."""
    files = {os.fspath(path): content for path, content in output.files.items()}
    if (path := getattr(args, "csv", None)) and output.rows:
        files[path] = csv_text(output.rows())
    if (path := getattr(args, "inp", None)) and path not in files and output.result:
        from cardio.epanet.write import inp_text
        from legacy_ports.hydraulics import solve

        network = output.result.network
        files[path] = inp_text(network, solve(network).flows)
    if (path := getattr(args, "plot", None)) and output.result:
        from legacy_ports.plots import picture

        files[path] = picture(output.result, _extension(path))
    return files


def write_files(files: Mapping[str, str | bytes], inputs: Iterable[str]) -> list[str]:
    """Write every file that can be written, and return a message for each of the others."""
    protected, unwritten = Inputs(inputs), []
    for path, content in files.items():
        try:
            protected.refuse(path)
            os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
            write_atomically(path, content)
        except InputError as error:
            unwritten.append(str(error))
        except OSError as error:
            unwritten.append(f"{path}: was not written: {error.strerror}")
    return unwritten


def print_text(text: str) -> list[str]:
    """As `write_files`, for standard output. Raises BrokenPipeError if its reader has gone."""
    try:
        sys.stdout.write(text if text.endswith("\n") or not text else text + "\n")
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        return [f"standard output: was not written: {error.strerror}"]
    return []


def _extension(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()
