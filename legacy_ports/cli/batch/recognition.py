"""Which command a file is for, and which price deck goes with it."""

import os
import re
from contextlib import suppress
from functools import cache

from cardio.cards.fields import Blanks
from cardio.detect import other_kind, recognise
from cardio.errors import InputError, Problem
from cardio.files import TextFile, load
from cardio.kinney import PRICE_DECK
from legacy_ports.cli.batch.task import Task

_TABLE = "a table, not a deck"
_HEADING_OF_A_TABLE = re.compile(r'"?(pipe|link|node|id|name|diameter)"?\s*[,;]', re.IGNORECASE)


class NotADeck(Exception):
    """The file serves another deck, and is not one to run."""


def command_for(task: Task, blanks: Blanks | None) -> str:
    if task.job.command:
        return task.job.command
    source = load(task.path)
    if other := other_kind(source):
        return other.command
    may_be_table = task.found and task.path.lower().endswith(".csv")
    try:
        found = recognise(source, blanks)
    except InputError:
        if may_be_table:
            raise NotADeck(_TABLE) from None
        raise
    if may_be_table and found.problems and _looks_like_a_table(source):
        raise NotADeck(_TABLE)
    if found.format.is_companion and not found.problems:
        raise NotADeck(f"{found.format.title}: not run on its own")
    if found.format.is_companion:
        raise InputError(*found.problems)
    return found.format.command


def _looks_like_a_table(source: TextFile) -> bool:
    """No deck is headed as a table is, or has as many cells filled in every row."""
    filled = {len(re.findall("[^,;]+", line)) for line in source.lines}
    return len(filled) == 1 or bool(_HEADING_OF_A_TABLE.match(source.lines[0]))


def prices_beside(deck: str, blanks: Blanks | None) -> str:
    found = price_decks(os.path.dirname(deck), blanks)
    if len(found) != 1:
        message = f"found {len(found)} price decks in its folder, expected one"
        raise InputError(Problem(message, deck, hint="name the price deck with --prices"))
    return found[0]


@cache
def price_decks(folder: str, blanks: Blanks | None) -> list[str]:
    """The sound price decks of a folder. A batch clears the cache as it starts."""
    found = []
    for path in (os.path.join(folder, name) for name in os.listdir(folder or ".")):
        with suppress(InputError):
            if os.path.isfile(path) and not recognise(load(path), blanks, [PRICE_DECK]).problems:
                found.append(path)
    return found
