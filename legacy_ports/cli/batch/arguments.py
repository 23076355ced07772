"""One job's arguments: the options of the whole batch, and then its own, which win."""

import argparse
import os
from collections.abc import Iterator
from typing import NamedTuple

from legacy_ports.cli.batch.port_options import PortOption, blanks_of, job_parser
from legacy_ports.cli.batch.recognition import prices_beside
from legacy_ports.cli.batch.task import Task
from legacy_ports.cli.options import InputPath, OutputFolder, OutputPath

_PRICED = ("kinney", "lakmlp")


class Shared(NamedTuple):
    """What all the jobs of a batch share: the folder of their results, and options."""

    out: str
    options: tuple[PortOption, ...] = ()


def job_arguments(task: Task, command: str, shared: Shared) -> tuple[argparse.Namespace, list[str]]:
    """The job's arguments, with its own paths started from its list, and notes on them."""
    parser = job_parser(command)
    words, notes = [*_shared_words(task, command, shared), *task.job.options], []
    if command in _PRICED and not any(word.startswith(("--prices", "--costs")) for word in words):
        prices = prices_beside(task.path, blanks_of(shared.options))
        words.append(f"--prices={_from_here(task, prices)}")
        notes.append(f"priced with {prices}, the price deck beside it")
    if file := task.job.file:
        words.insert(0, os.path.join(".", file) if file.startswith("-") else file)
    args = parser.parse_args(words)
    for name, value in vars(args).items():
        if isinstance(value, InputPath | OutputPath | OutputFolder) and value:
            moved = type(value)(os.path.join(task.base or "." * (value == "-"), value))
            vars(moved).update(vars(value))
            setattr(args, name, moved)
    return args, notes


def _shared_words(task: Task, command: str, shared: Shared) -> Iterator[str]:
    has_price_list = any(word.startswith("--costs") for word in task.job.options)
    for option in shared.options:
        if not option.is_for(command) or (option.flag == "--prices" and has_price_list):
            continue
        value = option.value(command)
        if isinstance(value, OutputPath | OutputFolder):
            folder, name = os.path.split(os.path.normpath(value))
            path = os.path.join(folder or shared.out, f"{task.job.name}.{name}")
            yield f"{option.flag}={_from_here(task, path)}"
        elif isinstance(value, InputPath):
            yield f"{option.flag}={_from_here(task, value)}"
        else:
            yield option.flag if option.text is None else f"{option.flag}={option.text}"


def _from_here(task: Task, path: str) -> str:
    """A path from the current folder, which must not be started from the job's list."""
    return os.path.join(os.getcwd(), path) if task.base else path
