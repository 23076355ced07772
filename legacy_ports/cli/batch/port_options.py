"""The options of the ports, given to a whole batch. They are taken from the ports' own parsers."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, NoReturn, cast

from cardio.cards.fields import Blanks
from cardio.errors import InputError
from legacy_ports.cli.commands import SUMMARIES
from legacy_ports.cli.main import command_parser

# `design` takes all the cores for itself; the others do not compute one input's result.
_NOT_JOBS = ("design", "compare", "check", "convert", "batch", "reproduce", "examples")
JOB_COMMANDS = tuple(name for name in SUMMARIES if name not in _NOT_JOBS)
_OF_EVERY_COMMAND = ("-h", "--help", "--json")


class PortOption(NamedTuple):
    """An option as it was typed. A switch has no `text`."""

    flag: str
    text: str | None = None

    def is_for(self, command: str) -> bool:
        """`--method path` is for `flow`, and `--method 1977` for `lpg`."""
        action = _actions(command).get(self.flag)
        return action is not None and (not action.choices or self.text in action.choices)

    def value(self, command: str) -> object:
        """What the command makes of the text."""
        convert = cast(Callable[[str], object], _actions(command)[self.flag].type or str)
        return None if self.text is None else convert(self.text)


class _JobParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}")

    def print_help(self, file: object = None) -> NoReturn:
        self.error("--help is no option of a job")


@cache
def job_parser(command: str) -> argparse.ArgumentParser:
    """The command's own parser, which raises InputError where it would exit."""
    if command not in JOB_COMMANDS:
        expected = ", ".join(JOB_COMMANDS)
        raise InputError(f"found the command {command!r}, expected one of {expected}")
    return command_parser(command, _JobParser)


@cache
def _actions(command: str) -> dict[str, argparse.Action]:
    actions = job_parser(command)._actions
    return {flag: action for action in actions for flag in action.option_strings}


def _commands_with(flag: str) -> list[str]:
    return [command for command in JOB_COMMANDS if flag in _actions(command)]


def add_port_options(parser: argparse.ArgumentParser) -> None:
    """Every option of every job's command. Those that are given gather in `port_options`."""
    group = parser.add_argument_group(
        "options of the jobs",
        "Each goes to every job whose command has it; see pipedeck COMMAND --help.\n"
        "An output gets the job's name: --csv pipes.csv writes DIR/NAME.pipes.csv.",
    )
    actions = {flag: each for name in JOB_COMMANDS for flag, each in _actions(name).items()}
    for flag in sorted(actions.keys() - _OF_EVERY_COMMAND):
        group.add_argument(
            flag,
            action=_Gather,
            dest="port_options",
            default=(),
            nargs=actions[flag].nargs,
            metavar=actions[flag].metavar or "CHOICE",
            help="for " + ", ".join(_commands_with(flag)),
        )


class _Gather(argparse.Action):
    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: str | Sequence[Any] | None,
        option_string: str | None = None,
    ) -> None:
        option = PortOption(self.option_strings[0], values if isinstance(values, str) else None)
        objections = [_objection(option, command) for command in _commands_with(option.flag)]
        if all(objections):
            raise argparse.ArgumentError(self, objections[0])
        namespace.port_options += (option,)


def _objection(option: PortOption, command: str) -> str:
    """Why the command would refuse the option, if it would."""
    if not option.is_for(command):
        actions = (_actions(each)[option.flag] for each in _commands_with(option.flag))
        choices = {str(choice): None for action in actions for choice in action.choices or ()}
        return f"found {option.text!r}, expected one of {', '.join(choices)}"
    try:
        option.value(command)
    except (argparse.ArgumentTypeError, ValueError) as error:
        return str(error)
    return ""


def blanks_of(options: Iterable[PortOption]) -> Blanks | None:
    """`--blanks` also serves to recognise the decks."""
    return cast(Blanks | None, dict(options).get("--blanks"))


def unused(options: Iterable[PortOption], commands: Iterable[str]) -> Iterator[str]:
    """A warning for each option that none of these commands took."""
    run = set(commands).intersection(JOB_COMMANDS)
    for option in options:
        if not any(map(option.is_for, run)):
            takers = ", ".join(filter(option.is_for, JOB_COMMANDS))
            yield f"{option.flag} had no effect: it is for {takers}"
