"""Finding an ID that was typed in another code page than the network's.

EPANET reads bytes, so the choice of code page changes only how IDs print.
"""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

CODE_PAGES = (
    *("cp1252", "cp1250", "cp1254", "cp850", "gbk", "cp932", "cp949", "cp950", "cp1251"),
    *("cp1253", "cp1255", "cp1256", "cp874", "cp866", "koi8-r", "gb18030", "euc-jp"),
)


class IdNumbers(Mapping[str, int]):
    """The number of each ID, also by a name that differs from it only in its code page.

    A network and the tables that go with it are saved by different programs, and the code page of
    either may have been guessed wrongly. A name that could stand for two IDs stands for neither.
    """

    def __init__(self, ids: Sequence[str], encoding: str) -> None:
        self._numbers = {name: number for number, name in enumerate(ids)}
        self._encoding = encoding

    def __getitem__(self, name: str) -> int:
        if name in self._numbers:
            return self._numbers[name]
        numbers = self._other_spellings.get(_tidied(name), set())
        if len(numbers) != 1:
            raise KeyError(name)
        return next(iter(numbers))

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    @cached_property
    def _other_spellings(self) -> dict[str, set[int]]:
        found: dict[str, set[int]] = {}
        for name, number in self._numbers.items():
            for spelling in () if name.isascii() else _spellings(name, self._encoding):
                found.setdefault(_tidied(spelling), set()).add(number)
        return found


def _tidied(name: str) -> str:
    """A table's reader trims what it takes for blanks, and macOS may write accents apart."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _spellings(name: str, encoding: str) -> Iterator[str]:
    """The ID's own bytes read in each code page, and its bytes in each page read as Western."""
    readings = [(encoding, page) for page in (*CODE_PAGES, "latin-1", "utf-8")]
    readings += [(page, western) for page in CODE_PAGES for western in ("cp1252", "latin-1")]
    for written_in, read_in in readings:
        try:
            yield name.encode(written_in).decode(read_in)
        except UnicodeError:
            continue


def code_page_title(codec: str) -> str:
    """The name by which people know one of Python's codecs: Windows-1251 for cp1251."""
    if codec.startswith("cp"):
        return f"{'DOS' if codec in ('cp850', 'cp866') else 'Windows'}-{codec[2:]}"
    return "Latin-1" if codec == "iso8859-1" else codec.upper()
