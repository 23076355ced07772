"""The hidden file in which a folder lists what batches have written there."""

import hashlib
import os
from contextlib import suppress

from cardio.files import write_atomically

NAME = ".pipedeck-batch"


class Ledger:
    """Tells the files that a batch wrote, and that nobody has changed since, from all others.

    A line is the SHA-256 of a file's name and content. Lines are only ever added, and before the
    file is written, so a batch that is stopped, or two at once, leave no file unlisted.
    """

    def __init__(self) -> None:
        self._digests: dict[str, set[bytes]] = {}

    def lists(self, path: str) -> bool:
        folder, name = os.path.split(os.path.realpath(path))
        with open(path, "rb") as file:
            return _digest(name, file.read()) in self._listed_in(folder)

    def write(self, path: str, content: str | bytes) -> None:
        data = content.encode(errors="replace") if isinstance(content, str) else content
        folder, name = os.path.split(os.path.realpath(path))
        digest = _digest(name, data)
        if digest not in self._listed_in(folder):
            with open(os.path.join(folder, NAME), "ab") as file:
                file.write(digest + b"\n")
            self._digests[folder].add(digest)
        write_atomically(path, data)

    def _listed_in(self, folder: str) -> set[bytes]:
        if folder not in self._digests:
            self._digests[folder] = set()
            with suppress(FileNotFoundError), open(os.path.join(folder, NAME), "rb") as file:
                self._digests[folder].update(file.read().split())
        return self._digests[folder]


def _digest(name: str, content: bytes) -> bytes:
    return hashlib.sha256(os.fsencode(name) + b"\0" + content).hexdigest().encode()
