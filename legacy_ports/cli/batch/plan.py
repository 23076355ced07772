"""From the files, folders and job lists that were named, to jobs with output names of their own."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from cardio.batch.jobs import JOBS, Job
from cardio.cards.fields import Blanks
from cardio.errors import InputError, Problem
from cardio.files import load
from legacy_ports.cli.batch.companions import with_companions
from legacy_ports.cli.batch.task import Task, plain_name

FOLDERS_LIST = "batch.nml"
_NOT_DECKS = (
    *(".md", ".html", ".pdf", ".doc", ".docx", ".odt", ".xls", ".xlsx", ".ods"),
    *(".png", ".svg", ".jpg", ".jpeg", ".gif", ".tif", ".tiff"),
    *(".toml", ".json", ".xml", ".py", ".f", ".for", "thumbs.db", "desktop.ini"),
)
_JOB_GROUP = re.compile(r"\s*(&job\b|\$job\b.*\bfile\s*=)", re.IGNORECASE)


def plan(paths: Iterable[str], out: str, blanks: Blanks | None = None) -> list[Task]:
    files: list[Task] = []
    for path in paths:
        if path == "-":
            raise InputError("a batch reads files and folders, not standard input")
        if os.path.isdir(path):
            if os.path.realpath(path) == os.path.realpath(out):
                hint = "give another folder with --out"
                raise InputError(
                    Problem("holds the inputs, and so not the outputs", out, hint=hint)
                )
            files += _tasks_in(path, out)
        elif _is_job_list(path):
            files += _listed_in(path)
        else:
            files.append(Task(Job(path)))
    if not files:
        raise InputError("found no deck to run")
    return list(_named_apart(with_companions(files, blanks)))


def _listed_in(job_list: str) -> list[Task]:
    return [Task(job, job_list) for job in JOBS.read(job_list)]


def _tasks_in(folder: str, out: str) -> Iterator[Task]:
    """A file that a folder's own list names is run as that says, and not again on its own."""
    paths = list(_files_in(folder, out))
    lists = {path: _listed_in(path) for path in paths if Path(path).name.lower() == FOLDERS_LIST}
    listed = {os.path.abspath(task.path) for tasks in lists.values() for task in tasks}
    for path in paths:
        if path in lists:
            yield from lists[path]
        elif os.path.abspath(path) not in listed:
            yield Task(Job(path), found=True)


def _files_in(folder: str, out: str) -> Iterator[str]:
    """A folder that cannot be listed, or a broken link, comes too: it will fail, and be seen to."""
    closed: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=closed.append):
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith(".")
            and os.path.realpath(os.path.join(parent, name)) != os.path.realpath(out)
        )
        for name in sorted(names):
            path = os.path.join(parent, name)
            is_other = name.lower().startswith((".", "readme")) or name.lower().endswith(_NOT_DECKS)
            if (os.path.isfile(path) or not os.path.exists(path)) and not is_other:
                yield path
    yield from (error.filename for error in closed)


def _is_job_list(path: str) -> bool:
    with suppress(InputError):
        return os.path.isfile(path) and any(map(_JOB_GROUP.match, load(path).lines))
    return False


def _named_apart(tasks: list[Task]) -> Iterator[Task]:
    """Give each task a plain file name that no other has, even where case is not told apart."""
    used: set[str] = set()
    repeats: Counter[str] = Counter()
    for task in tasks:
        name = stem = plain_name(task.job.name or Path(task.job.file).stem)
        while name.casefold() in used:
            repeats[stem] += 1
            name = f"{stem}-{repeats[stem] + 1}"
        used.add(name.casefold())
        yield task._replace(job=task.job._replace(name=name))
