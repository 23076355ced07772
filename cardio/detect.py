"""Telling which program a file is for."""

import re
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from cardio.cards.best_fit import FormatTrial, attempts, best_fit
from cardio.cards.deck import DeckFormat, UnreadableDeck
from cardio.cards.fields import Blanks
from cardio.cards.stack import find_data
from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import decode_inp_file
from cardio.errors import InputError, Problem
from cardio.files import TextFile
from cardio.mps import parse_mps
from cardio.wording import with_article

# The module and name of each DeckFormat, imported only when a file has to be recognised.
_FORMATS: tuple[tuple[str, str], ...] = (
    # Schaake & Lai
    ("cardio.schaake_lai", "LP_DECK"),
    ("cardio.schaake_lai", "DP_DECK"),
    ("cardio.schaake_lai", "STAGING_DECK"),
    ("cardio.schaake_lai", "HEADS_DECK"),
    # Kinney
    ("cardio.kinney", "SYSTEM_DECK"),
    ("cardio.kinney", "PRICE_DECK"),
    ("cardio.kinney", "FLOW_TABLE"),
    ("cardio.kinney", "PLAN"),
    ("cardio.kinney", "LENGTHS"),
    # Wood & Charles
    ("cardio.wood", "WOOD_DECK"),
    ("cardio.batch.jobs", "JOBS"),
    ("cardio.flow", "FLOW_DECK"),
    # Alperovits & Shamir
    ("cardio.alperovits_shamir", "LPG_PROBLEM"),
)


class OtherKind(NamedTuple):
    """A file that is not made of cards or groups, known by a line that it must hold."""

    name: str
    title: str
    command: str
    mark: re.Pattern[str]
    check: Callable[[TextFile, bytes], Sequence[str]]
    """Returns warnings, or raises InputError."""


def _check_inp(source: TextFile, content: bytes) -> Sequence[str]:
    with Engine(decode_inp_file(content, source.name)) as engine:
        return engine.notes


def _check_mps(source: TextFile, content: bytes) -> Sequence[str]:
    parse_mps(source)
    return ()


_SIZING_COMMANDS = ("ncost", "expand", "wood", "kinney", "lpg")  # they take an EPANET network too
_INP_SECTION = re.compile(r"\s*\[(JUNCTIONS|PIPES)\]", re.IGNORECASE)
_OTHER_KINDS = (
    OtherKind("inp", "EPANET network", "flow", _INP_SECTION, _check_inp),
    OtherKind("mps", "linear program in MPS", "simplx", re.compile(r"ROWS\s*$"), _check_mps),
)


def all_formats() -> list[DeckFormat[Any]]:
    return [getattr(import_module(module), name) for module, name in _FORMATS]


def other_kind(source: TextFile) -> OtherKind | None:
    return next((kind for kind in _OTHER_KINDS if any(map(kind.mark.match, source.lines))), None)


def recognise(
    source: TextFile, blanks: Blanks | None = None, among: Sequence[DeckFormat[Any]] = ()
) -> FormatTrial:
    """The format that suits the file best: of those given, or else of all that are known."""
    found = best_fit(source, among or all_formats(), blanks, must_resemble=not among)
    if found is None:
        hint = "run the command that it is meant for, or check --as KIND, to see what is wrong"
        message = "is not a deck or namelist that pipedeck knows"
        raise InputError(Problem(message, source.name, hint=hint))
    return found


def redirected(error: UnreadableDeck) -> InputError:
    """The error itself, or a better one if the file is sound but is for another program."""
    source = error.source
    found: OtherKind | DeckFormat[Any] | None = other_kind(source)
    if found is None:
        others = [each for each in all_formats() if each not in error.tried]
        try:
            readings = attempts(find_data(source), others, error.blanks)
            found = next((attempt.format for attempt in readings if not attempt.problems), None)
        except InputError:
            return error
    if found is None:
        return error
    message = f"found {with_article(found.title)}, expected {with_article(error.tried[0].title)}"
    hint = f"use: pipedeck {found.command}"
    if found.name == "inp" and error.tried[0].command in _SIZING_COMMANDS:
        hint += "; or to size it, add --costs FILE and --min-pressure P"
    return InputError(Problem(message, source.name, hint=hint))
