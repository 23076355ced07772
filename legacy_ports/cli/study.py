"""`--study`: any flag of a command, from a TOML file."""

import argparse
from typing import Any

from legacy_ports.cli.options import InputPath, OutputFolder, OutputPath
from legacy_ports.sizing.declared import Kind
from legacy_ports.sizing.study import Entry, StudyPath, read_study, without_rival_network


def apply_study(command: str, parser: argparse.ArgumentParser, args: argparse.Namespace) -> None:
    """Give each argument that was not typed the study's value, if it has one."""
    actions = {_key(each): each for each in parser._actions if each.dest not in ("help", "study")}
    typed = [key for key, each in actions.items() if getattr(args, each.dest) is not each.default]
    entries = without_rival_network(read_study(args.study, command, actions), typed)
    values = {actions[key].dest: _value(entry, actions[key]) for key, entry in entries.items()}
    vars(args).update(values, inputs_of_study=[*map(InputPath, _paths_within(values))])


def _key(action: argparse.Action) -> str:
    return action.option_strings[0][2:].replace("-", "_") if action.option_strings else action.dest


def _value(entry: Entry, action: argparse.Action) -> Any:
    kind: Kind | None = getattr(action, "kind", None)
    if kind:
        value = entry.option(kind)
        return InputPath(value) if isinstance(value, StudyPath) else value
    if action.nargs == 0:
        return entry.switch()
    convert: Any = action.type or str
    try:
        value = entry.parsed(convert)
    except argparse.ArgumentTypeError as error:
        raise entry.refusal(str(error)) from None
    if action.choices and value not in action.choices:
        raise entry.refusal(f"found {value!r}, expected {' or '.join(map(str, action.choices))}")
    is_path = isinstance(value, InputPath | OutputPath | OutputFolder) or action.metavar == "DIR"
    return convert(entry.path()) if is_path else value


def _paths_within(value: Any) -> list[str]:
    """Those that the study's records name: no output may replace them either."""
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [path for item in items for path in _paths_within(item)]
    return [value] if isinstance(value, StudyPath) else []
