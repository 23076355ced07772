"""Every file that a batch is to write: planned before the first job runs, and then written.

Each path is looked at a fixed number of times, so the work grows as the number of jobs does.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from cardio.batch import ledger
from cardio.errors import InputError, Problem
from cardio.files import refuse_protected, write_atomically
from legacy_ports.cli.batch.arguments import Shared, job_arguments
from legacy_ports.cli.batch.junit import is_junit_of_a_batch
from legacy_ports.cli.batch.port_options import blanks_of
from legacy_ports.cli.batch.recognition import command_for
from legacy_ports.cli.batch.task import Task
from legacy_ports.cli.options import InputPath, OutputPath
from legacy_ports.cli.output import Inputs, folders_in, paths_in

SUMMARY = "summary.csv"


class Planned(NamedTuple):
    """A job, with the files that its arguments name."""

    task: Task
    inputs: Sequence[str] = ()
    outputs: Sequence[str] = ()


def planned(task: Task, shared: Shared) -> Planned:
    """Recognising a deck takes time, so that of a job without options is left to its worker."""
    if task.job.options or shared.options:
        with suppress(Exception):  # the worker meets the same error, and reports it
            command = command_for(task, blanks_of(shared.options))
            args, _ = job_arguments(task, command, shared)
            outputs = [
                *paths_in(args, OutputPath),
                *(path for folder in folders_in(args) for path in folder.files),
            ]
            recognised = task._replace(job=task.job._replace(command=command))
            return Planned(recognised, paths_in(args, InputPath), [*filter(None, outputs)])
    return Planned(task)


def without_own_outputs(jobs: Sequence[Planned]) -> list[Planned]:
    """What the jobs wrote into a folder of decks the last time is no deck of that folder."""
    outputs = {os.path.realpath(path) for job in jobs for path in job.outputs}
    written = ledger.Ledger()

    def is_own(path: str) -> bool:
        return os.path.isfile(path) and os.path.realpath(path) in outputs and written.lists(path)

    return [job for job in jobs if not (job.task.found and is_own(job.task.path))]


class Outputs:
    """The one writer of a batch's files. It cannot be made if one of them would cost a file."""

    def __init__(self, jobs: Sequence[Planned], out: str, junit: str | None) -> None:
        self.summary = os.path.join(out, SUMMARY)
        self._out = out
        self._ledger = ledger.Ledger()
        self._owners: dict[str, str] = {}
        self._folders: dict[str, str] = {}
        decks = (path for job in jobs for path in (job.task.job_list, job.task.path, *job.inputs))
        self._decks = Inputs(filter(None, decks))
        self._companions = Inputs(path for job in jobs for path in job.task.companions)
        self._claim_new(self.summary, "the summary")
        if junit is not None:
            self._claim_new(junit, "--junit")
        for job in jobs:
            for path in (*self.listing_and_json(job.task), *job.outputs):
                self._claim_new(path, _owner(job.task))

    def plan_recording(self, tasks: Sequence[Task]) -> None:
        """Jobs may share an expected file only if they are the same run."""
        runs: dict[str, object] = {}
        for task in filter(lambda task: task.expected_file, tasks):
            run = (os.path.realpath(task.path), task.job.command, task.job.options)
            key = _key(task.expected_file)
            if key not in runs:
                self._decks.refuse(task.expected_file)
                self._claim(task.expected_file, "--record")
            if runs.setdefault(key, run) != run:
                hint = "give each job a name of its own"
                raise InputError(Problem("would record two jobs", task.expected_file, hint=hint))

    def listing_and_json(self, task: Task) -> list[str]:
        return [os.path.join(self._out, task.job.name + ending) for ending in (".txt", ".json")]

    def write_job(self, task: Task, files: Mapping[str, str | bytes]) -> None:
        """All are checked again first: the user may have saved a file while the batch ran."""
        for path in files:
            if self._owners.get(_key(path)) == _owner(task):
                self._refuse_foreign(path)
            else:
                self._claim_new(path, _owner(task))
        for path, content in files.items():
            self._write(path, content)

    def write_summary(self, text: str) -> None:
        self._refuse_foreign(self.summary)
        self._write(self.summary, text)

    def _write(self, path: str, content: str | bytes) -> None:
        if _is_device(path):
            write_atomically(path, content)
        else:
            os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
            self._ledger.write(path, content)

    def _claim_new(self, path: str, owner: str) -> None:
        if _is_device(path):
            return
        self._decks.refuse(path)
        self._companions.refuse(path)
        self._claim(path, owner)
        self._refuse_foreign(path)
        refuse_protected(path)

    def _claim(self, path: str, owner: str) -> None:
        """No other output may be this file, lie under it, or be one of its folders."""
        key = _key(path)
        if os.path.basename(key) == ledger.NAME:
            raise InputError(Problem("is kept by batch itself; choose another name", path))
        folders = list(_folders_of(key))
        rivals = [self._folders.get(key), *map(self._owners.get, [key, *folders])]
        if rival := next(filter(None, rivals), None):
            owners = f"both of {owner}" if rival == owner else f"of {rival} and of {owner}"
            hint = "give each output a name of its own"
            raise InputError(Problem(f"is named for two outputs, {owners}", path, hint=hint))
        self._owners[key] = owner
        self._folders.update(dict.fromkeys(folders, owner))

    def _refuse_foreign(self, path: str) -> None:
        if os.path.isdir(path):
            raise InputError(Problem("is a folder, expected the name of a file to write", path))
        if not os.path.isfile(path) or os.path.getsize(path) == 0:
            return
        if not (self._ledger.lists(path) or is_junit_of_a_batch(path)):
            message = "is not a file as a batch wrote it, and will not be overwritten"
            hint = "choose another name or folder for the output, or delete the file"
            raise InputError(Problem(message, path, hint=hint))


def _owner(task: Task) -> str:
    return f"the job {task.job.name}"


def _key(path: str) -> str:
    """Some file systems do not tell case apart, and a batch is to do the same on all."""
    return os.path.realpath(path).casefold()


def _folders_of(path: str) -> Iterator[str]:
    while path != (path := os.path.dirname(path)):
        yield path


def _is_device(path: str) -> bool:
    """Such as /dev/null, or a pipe: it holds nothing that could be lost."""
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
