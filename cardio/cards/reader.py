"""What a format's parser sees: a supply of cards, whether punched or written as a namelist."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, NoReturn

from cardio.cards.layout import Layout
from cardio.cards.stack import CardImage, Stack
from cardio.errors import InputError, Problem, quoted

MAX_PROBLEMS = 100


class Place(NamedTuple):
    """Where a value was found, and its text; `start` and `end` slice the line."""

    line: CardImage
    start: int
    end: int
    text: str


class Card:
    """The values of one card or namelist group, each able to say where it came from."""

    def __init__(self, reader: "Reader", layout: Layout, line: CardImage) -> None:
        self.layout = layout
        self.line = line
        self.values: dict[str, Any] = {}
        self.places: dict[str, list[Place]] = {}
        self.bad: set[str] = set()
        self._reader = reader

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    @property
    def number(self) -> int:
        return self.line.number

    @property
    def where(self) -> str:
        """Such as "card 7", for a message about another card."""
        return self._reader.line_title(self.line)

    def is_blank(self, name: str) -> bool:
        """Whether the field was left blank, or its name left out of the namelist."""
        return not any(place.text.strip() for place in self.places.get(name, ()))

    def require(self, *names: str) -> None:
        """Stop reading if these fields (by default, any) were bad: what follows depends on them."""
        if self.bad.intersection(names or self.values):
            self._reader.checkpoint()

    def reject(self, name: str, expected: str, *, hint: str = "", index: int | None = None) -> None:
        """Report a field that should have held something else, unless it is reported already.

        `index` picks one value of a list. Reading goes on, so that all problems are found at once.
        """
        if name not in self.bad:
            self.report(name, self._place(name, index), expected, hint)

    def report(self, name: str, place: Place | None, expected: str, hint: str = "") -> None:
        self.bad.add(name)
        found = quoted(place.text) if place else "no value"
        self._reader.add(self._problem(name, place, f"found {found}, expected {expected}", hint))

    def warn(self, message: str, name: str = "") -> None:
        """Note something about the card, or one of its fields, that does not stop the reading."""
        self._reader.notes.append(self._problem(name, self._place(name), message).headline)

    def _place(self, name: str, index: int | None = None) -> Place | None:
        places = self.places.get(name)
        if not places:
            return None
        if index is not None:
            return places[min(index, len(places) - 1)]
        first = places[0]
        last = [place for place in places if place.line is first.line][-1]
        if last is first:
            return first
        if last.end == 0:  # the values of a record, which have no columns
            return first._replace(text=", ".join(place.text for place in places))
        return Place(first.line, first.start, last.end, first.line.text[first.start : last.end])

    def _problem(self, name: str, place: Place | None, message: str, hint: str = "") -> Problem:
        return self._reader.problem(
            message,
            place.line if place else self.line,
            (place.start + 1, max(place.end, place.start + 1)) if place else None,
            self._reader.field_title(self, name),
            hint,
        )


class Reader(ABC):
    """Hands out cards by layout, and collects the problems and notes of one file."""

    is_namelist = False
    is_record = False  # one that was made in Python, to which a file's limits on size do not apply

    def __init__(self, stack: Stack) -> None:
        self.name = stack.name
        self.notes = list(stack.notes)
        self.problems: list[Problem] = []
        self.taken: list[Card] = []

    @abstractmethod
    def take(self, layout: Layout) -> Card:
        """The next card. A namelist may leave out a group whose names all have defaults."""

    @abstractmethod
    def take_each(self, layout: Layout, count: int | None = None) -> list[Card]:
        """So many cards; without a count, all such groups of a namelist and no card of a deck."""

    @abstractmethod
    def take_list(self, layout: Layout, count: int | None = None) -> Card:
        """One list of `count` values or, without a count, of those before the first blank."""

    def skip_answers(self, most: int, what: str) -> None:  # noqa: B027
        """Pass over up to `most` cards that answer a program's questions; only a deck has any."""

    @abstractmethod
    def has(self, layout: Layout) -> bool:
        """Whether a namelist still holds such a group; never true of a card deck."""

    @property
    @abstractmethod
    def at_end(self) -> bool:
        """Whether every card has been taken."""

    @abstractmethod
    def finish(self) -> None:
        """Report what is left over, and raise all the problems found."""

    @abstractmethod
    def field_title(self, card: Card, name: str) -> str:
        """How messages name a field of a card or, with no name, the card itself."""

    def line_title(self, line: CardImage) -> str:
        return f"{self._line_noun} {line.number}"

    @property
    def _line_noun(self) -> str:
        return "line" if self.is_namelist else "card"

    def problem(
        self,
        message: str,
        line: CardImage | None = None,
        columns: tuple[int, int] | None = None,
        field: str = "",
        hint: str = "",
    ) -> Problem:
        number, image = (line.number, line.text) if line else (None, None)
        return Problem(message, self.name, number, columns, field, image, hint, self._line_noun)

    def add(self, problem: Problem) -> None:
        self.problems.append(problem)
        if len(self.problems) == MAX_PROBLEMS:
            self.fail(f"reading stopped after {MAX_PROBLEMS} problems")

    def checkpoint(self) -> None:
        """Raise the problems found so far, if there are any, in the order of the file."""
        if self.problems:
            in_order = sorted(self.problems, key=lambda problem: problem.line or math.inf)
            raise InputError(*in_order)

    def fail(self, message: str, *, hint: str = "") -> NoReturn:
        """Stop with a problem of the file as a whole."""
        self.problems.append(self.problem(message, hint=hint))
        self.checkpoint()
        raise AssertionError("unreachable")
