"""What a design was made from, so that a checker can make it again."""

import hashlib
import os
import re
import shlex
import subprocess
from collections.abc import Sequence
from importlib import metadata
from typing import NamedTuple

from cardio.files import FilePath, display_name, read_bytes

_LIBRARIES = ("numpy", "scipy", "highspy", "epanet-plus")
_PLAIN_WORD = re.compile(r"[\w@+=:,./-]+")
# Within double quotes, these mean something to sh, to cmd.exe or to both.
_SPECIAL_IN_QUOTES = re.compile(r'["$`!\n]|%.*%|\\\\|\\$')


class InputFile(NamedTuple):
    """A stream cannot be read a second time, and so has no size or digest."""

    name: str
    size: int | None = None
    sha256: str | None = None


class Provenance(NamedTuple):
    inputs: tuple[InputFile, ...] = ()
    command: str | None = None


def command_text(words: Sequence[str]) -> str:
    """A command for sh and cmd.exe alike, or where no quoting suits both, for this system's."""
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if _PLAIN_WORD.fullmatch(word):
        return word
    if not _SPECIAL_IN_QUOTES.search(word):
        return f'"{word}"'
    if os.name != "nt":
        return shlex.quote(word)
    return '"' + subprocess.list2cmdline([" " + word])[2:]  # the blank has it quoted, for & and ^


def is_stream(path: FilePath) -> bool:
    return path == "-" or (os.path.exists(path) and not os.path.isfile(path))


def fingerprint(path: FilePath) -> InputFile:
    if is_stream(path):
        return InputFile(display_name(path))
    content = read_bytes(path)
    return InputFile(display_name(path), len(content), hashlib.sha256(content).hexdigest())


def versions() -> list[str]:
    """Of pipedeck, and then of the numerical libraries that are installed."""
    found = []
    for name in ("pipedeck", *_LIBRARIES):
        try:
            found.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            if name == "pipedeck":
                found.append("pipedeck, run from its source")
    return found
