"""The namelist of jobs that `pipedeck batch` runs."""

import shlex
from typing import NamedTuple

from cardio.cards.deck import DeckFormat
from cardio.cards.layout import Field, Layout
from cardio.cards.reader import Card, Reader

JOB = Layout(
    "job",
    Field("file", "A", "the input, from this file's folder", default=""),
    Field("command", "A", "the command to run; by default, the one the file is for", default=""),
    Field("options", "A", "its options, as on the command line", default=""),
    Field("name", "A", "the name of its outputs; by default, the file's", default=""),
)


class Job(NamedTuple):
    """One run of a batch."""

    file: str
    command: str = ""
    options: tuple[str, ...] = ()
    name: str = ""


def _parse(cards: Reader) -> tuple[Job, ...]:
    groups = [cards.take(JOB), *cards.take_each(JOB)]
    for job in groups:
        if not (job["file"] or (job["command"] and job["name"])):
            job.reject("file", "a file name; a job on --nodes and --links gives command and name")
    return tuple(Job(job["file"], job["command"], _words(job), job["name"]) for job in groups)


def _words(group: Card) -> tuple[str, ...]:
    try:
        # A backslash is part of a Windows path here, not an escape.
        return tuple(shlex.split(group["options"].replace("\\", "/")))
    except ValueError:
        group.reject("options", "quotes in pairs")
        return ()


JOBS = DeckFormat(
    "jobs", title="list of jobs", command="batch", layouts=[JOB], parse=_parse, is_companion=True
)
