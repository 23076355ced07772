"""Parsing the command line, running one command, and turning its end into an exit status."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from types import ModuleType

from cardio.cards.deck import UnreadableDeck
from cardio.errors import InputError, InputWarning
from cardio.imports import MissingExtra
from legacy_ports.cli.commands import JOBS, SUMMARIES
from legacy_ports.cli.options import HANDOVER_OPTIONS, InputPath
from legacy_ports.cli.output import (
    Output,
    check_before_run,
    files_of,
    json_text,
    listing_text,
    paths_in,
    print_text,
    write_files,
)
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.signals import keep_result, one_command, was_cut_short

NO_ANSWER = 1
BAD_INPUT = 2
INTERRUPTED = 130
CLOSED_PIPE = 141
EXPECTED_ERRORS = (InputError, MissingExtra, NoSolution, OSError, MemoryError)
_PROBLEMS_SHOWN = 5
_OF_MANY_RUNS = {"batch", "reproduce"}  # in which a run that was cut short would pass for whole
_CUT_SHORT = "interrupted: this is the best that was found so far, and a full run may do better"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `pipedeck` command.

    The listing or JSON goes to standard output, and warnings and errors to standard error. Unless
    the environment says otherwise, it is set so that BLAS uses one thread.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments after `pipedeck`; by default, those of the command line.

    Returns
    -------
    int
        The exit status: 0 for a result, 1 if the input has no answer or a check failed, 2 for bad
        input or usage, 130 after Ctrl-C, and 141 if the reader of the output has gone.

    Examples
    --------
    >>> main(["check", "fixtures/wood/example.dat"])
    fixtures/wood/example.dat: Wood & Charles design deck, for pipedeck wood (cards, ASCII)
    no problems
    0
    """
    return run_command_line(list(sys.argv[1:] if argv is None else argv))


def run_command_line(argv: list[str], when_loaded: Callable[[], None] = lambda: None) -> int:
    """As `main`. `when_loaded` is called between importing a command and running it."""
    # The matrices are small or sparse: BLAS threads gain nothing, and stall on a busy machine.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # closed by whoever started us
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with one_command(keeps_results=_OF_MANY_RUNS.isdisjoint(argv[:1])):
            return _run(argv, when_loaded)
    except SystemExit as stop:  # argparse has printed the help or a usage error
        return stop.code if isinstance(stop.code, int) else BAD_INPUT
    except KeyboardInterrupt:
        print("pipedeck: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        return CLOSED_PIPE
    except EXPECTED_ERRORS as error:
        status, message = explain(error)
        print(f"pipedeck: error: {message}", file=sys.stderr)
        return status
    finally:
        _flush_or_drop()


def _flush_or_drop() -> None:
    """Python flushes the streams once more as it exits, and would complain of a dead one."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def explain(error: BaseException) -> tuple[int, str]:
    """The exit status and the message for one of the expected errors."""
    if isinstance(error, NoSolution):
        return NO_ANSWER, str(error)
    if isinstance(error, MemoryError):
        return NO_ANSWER, "this problem needs more memory than the computer has"
    if isinstance(error, OSError):
        return BAD_INPUT, ": ".join(filter(None, [error.filename, error.strerror or str(error)]))
    if isinstance(error, UnreadableDeck):
        from cardio.detect import redirected

        error = redirected(error)
    if isinstance(error, InputError) and (more := error.problems[_PROBLEMS_SHOWN:]):
        shown = InputError(*error.problems[:_PROBLEMS_SHOWN])
        is_table = more[0].line_noun in ("row", "feature") or (
            more[0].line_noun == "line" and more[0].file.lower().endswith(".csv")
        )
        advice = "" if is_table else "; pipedeck check lists them all"
        return BAD_INPUT, f"{shown}\n... and {len(more)} more{advice}"
    return BAD_INPUT, str(error)


def command_parser(
    name: str, kind: type[argparse.ArgumentParser] = argparse.ArgumentParser
) -> argparse.ArgumentParser:
    command = _command(name)
    parser = kind(
        prog=f"pipedeck {name}",
        description=SUMMARIES[name][0].upper() + SUMMARIES[name][1:] + ".",
        epilog="example:\n  " + command.EXAMPLE.replace("\n", "\n  "),
        # argparse formats each argument as it is added, and would load shutil to find a width.
        formatter_class=partial(argparse.HelpFormatter, width=80),
        allow_abbrev=False,
    )
    command.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    return parser


def execute(name: str, args: argparse.Namespace, command_line: Sequence[str] = ()) -> Output:
    """Run a command and make its files, unwritten. The readers' notes join its warnings."""
    if getattr(args, "study", None) is not None:
        from legacy_ports.cli.study import apply_study

        apply_study(name, command_parser(name), args)
    check_before_run(args)
    if "geojson" not in args or all(getattr(args, each) is None for each in HANDOVER_OPTIONS):
        return _output_of(name, args)
    from legacy_ports.cli import handover

    provenance = handover.prepare(args, command_line)
    return handover.handed_over(args, _output_of(name, args), provenance)


def _output_of(name: str, args: argparse.Namespace) -> Output:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        output: Output = _command(name).run(args)
    notes = []
    for warning in caught:
        if warning.category is InputWarning:
            notes.append(str(warning.message))
        else:
            warnings.warn(warning.message, stacklevel=1)
    notes += [_CUT_SHORT] * was_cut_short()
    once_each = list(dict.fromkeys([*notes, *output.warnings]))
    return output._replace(warnings=once_each, files=files_of(args, output))


def _command(name: str) -> ModuleType:
    return import_module(f"legacy_ports.cli.commands.{name}")


def _run(argv: list[str], when_loaded: Callable[[], None]) -> int:
    if not argv or argv[0] not in SUMMARIES:
        return _overview(argv)
    name = argv[0]
    args = command_parser(name).parse_args(argv[1:])
    when_loaded()
    output = execute(name, args, argv)
    keep_result()
    unwritten = write_files(output.files, paths_in(args, InputPath))
    text = json_text(name, output) if args.json else listing_text(args, output)
    unwritten += print_text(text)
    for warning in output.warnings:
        print(f"pipedeck: warning: {warning}", file=sys.stderr)
    for error in filter(None, [output.failure, *unwritten]):
        print(f"pipedeck: error: {error}", file=sys.stderr)
    if unwritten:
        return BAD_INPUT
    return 0 if output.failure is None else output.failure_status


def _overview(argv: list[str]) -> int:
    """Everything that can be asked without naming a command."""
    from importlib.metadata import version

    lines = []
    for job, commands in JOBS.items():
        lines += [f"{job}:", *(f"  {name:<10} {what}" for name, what in commands.items()), ""]
    lines += ["example:", "  pipedeck examples fixtures", "  pipedeck COMMAND --help"]
    parser = argparse.ArgumentParser(
        prog="pipedeck",
        description="Ports of the programs that founded least-cost water network design.",
        epilog="\n".join(lines),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"pipedeck {version('pipedeck')}")
    parser.add_argument("command", metavar="COMMAND", choices=SUMMARIES, help="one of those below")
    if argv:
        parser.parse_args(argv[:1])
    parser.print_help(sys.stderr)
    return BAD_INPUT
