"""Handing out the cards of a deck."""

import re
from collections.abc import Iterable
from itertools import takewhile

from cardio.cards.fields import Blanks
from cardio.cards.layout import Layout
from cardio.cards.reader import Card, Place, Reader
from cardio.cards.readings import MISCOUNT_HINT, FieldFault, has_implied_point
from cardio.cards.stack import CardImage, Stack, is_prose, order_notes, skip_note
from cardio.cards.typing_habits import TypingHabits, without_indent
from cardio.errors import quoted
from cardio.wording import with_article

_ANSWER = re.compile(r'[\s,;"]*[0-9]?[\s,;"]*')  # FORMAT (I1); a blank is 0


class CardReader(Reader):
    """Takes the cards of a deck in order."""

    def __init__(self, stack: Stack, layouts: Iterable[Layout], blanks: Blanks | None) -> None:
        super().__init__(stack)
        self._lines = without_indent(stack.lines)
        self._read: list[CardImage] = []
        self._layouts = [layout for layout in layouts if layout.slots]
        self._habits = TypingHabits(self._lines, self._layouts, blanks)
        self._retyped: list[CardImage] = []
        self._implied: list[tuple[Card, str, Place, float]] = []

    @property
    def at_end(self) -> bool:
        return len(self._read) == len(self._lines)

    def has(self, layout: Layout) -> bool:
        return False

    def skip_answers(self, most: int, what: str) -> None:
        following = self._lines[len(self._read) :][:most]
        if answers := list(takewhile(lambda line: _ANSWER.fullmatch(line.text), following)):
            self._read += answers
            self.notes.append(skip_note(self.name, what, answers))

    def field_title(self, card: Card, name: str) -> str:
        title = f"the {card.layout.title} card"
        return f"{name} of {title}" if name else title

    def take(self, layout: Layout) -> Card:
        card = self._next(layout, f"the {layout.title} card")
        self.taken.append(card)
        return card

    def take_each(self, layout: Layout, count: int | None = None) -> list[Card]:
        total = count or 0
        start = len(self.taken)
        for index in range(total):
            wanted = f"{layout.title} card {index + 1} of {total}"
            self.taken.append(self._next(layout, wanted))
        return self.taken[start:]

    def take_list(self, layout: Layout, count: int | None = None) -> Card:
        (field,) = layout.fields.values()
        name = field.name
        if count == 0:
            empty = Card(self, layout, (self._read or self._lines)[-1])
            empty.values[name] = ()
            return empty
        card = self.take(layout)
        values, places = list(card[name]), card.places[name]
        while self._list_goes_on(values, count):
            more = self._next(layout, f"the rest of the {layout.title} list")
            values += more[name]
            places += more.places[name]
            card.bad |= more.bad
        first_blank = values.index(0) if 0 in values else len(values)
        length = count or first_blank
        if stray := [at for at in range(length, len(values)) if values[at]]:
            limit = f"after {count} values" if count else "after the blank that ends the list"
            card.reject(name, f"nothing {limit}", hint=MISCOUNT_HINT, index=stray[0])
        for at, value in enumerate(values[:length]):
            if expected := field.expectation_missed_by(value):
                card.reject(name, expected, index=at)
        card.values[name] = tuple(values[:length])
        del places[max(length, 1) :]
        return card

    def _list_goes_on(self, values: list[float], count: int | None) -> bool:
        if count:
            return len(values) < count
        # The blank card that ends a full list is lost when it is also the last of the file.
        return all(values) and not self.at_end

    def finish(self) -> None:
        if left := self._lines[len(self._read) :]:
            line = next(line for line in left if not line.is_blank)
            noun = "cards" if len(left) > 1 else "card"
            message = f"found {len(left)} more {noun}, expected the deck to end"
            self.add(self.problem(message, line, hint=MISCOUNT_HINT))
        self.checkpoint()
        self.notes += order_notes(self.name, self._read)
        if self._retyped:
            self.notes.append(
                f"{self.name}: {len(self._retyped)} cards, from card {self._retyped[0].number},"
                " are not in columns; their values were read in order, with no implied decimals"
            )
        if self._implied:
            card, name, place, value = self._implied[0]
            others = len(self._implied) - 1
            descriptor = card.layout.fields[name].descriptor
            message = (
                f"{quoted(place.text)} has no decimal point, so {descriptor} reads it as {value:g}"
                + (f" (and {others} more fields likewise)" if others else "")
            )
            columns = (place.start + 1, place.end)
            self.notes.append(self.problem(message, place.line, columns, name).headline)

    def _next(self, layout: Layout, wanted: str) -> Card:
        if self.at_end:
            ending = f"the deck ends after card {self._lines[-1].number}, expected {wanted}"
            self.fail(ending, hint=MISCOUNT_HINT)
        line = self._habits.without_sequence_field(self._lines[len(self._read)], layout)
        self._read.append(line)
        card = Card(self, layout, line)
        reading = self._habits.read(line, layout)
        if reading.faults:
            self._stop_if_out_of_step(card, reading.faults[0], wanted)
        if reading.retyped:
            self._retyped.append(line)
        for slot, value, place in zip(layout.slots, reading.values, reading.places, strict=True):
            field = slot.field
            card.places.setdefault(field.name, []).append(place)
            listed = card.values.get(field.name, ())
            card.values[field.name] = (*listed, value) if field.is_list else value
            if not reading.retyped and has_implied_point(field, place):
                self._implied.append((card, field.name, place, value))
        for name, field in layout.fields.items():
            card.values.setdefault(name, field.default)
        for fault in reading.faults:
            card.report(fault.name, fault.place, fault.expected, fault.hint)
            if fault.spoils_card:
                card.bad.update(layout.fields)
        return card

    def _stop_if_out_of_step(self, card: Card, fault: FieldFault, wanted: str) -> None:
        """A card of the wrong kind is one problem, and the last: later ones would only echo it."""
        line = card.line
        if is_prose(line.text) and not card.layout.has_text:
            found = "a blank card" if line.is_blank else quoted(line.text)
            hint = f"remove the card if it holds no data; otherwise {MISCOUNT_HINT}"
            self.add(self.problem(f"found {found}, expected {wanted}", line, hint=hint))
        elif other := self._other_kind(line, card.layout):
            hint = f"if this is {with_article(other.title)} card and not {wanted}, {MISCOUNT_HINT}"
            card.report(fault.name, fault.place, fault.expected, hint)
        else:
            return
        self.checkpoint()

    def _other_kind(self, line: CardImage, layout: Layout) -> Layout | None:
        """The layout of a neighbouring kind of card under which a faulty card would be sound."""
        at = self._layouts.index(layout)
        following, preceding = self._layouts[at + 1 : at + 2], self._layouts[:at][-1:]
        for other in following + preceding:
            if not other.has_text and len(line.text) <= other.width:
                reading = self._habits.read(line, other)
                filled = sum(bool(place.text.strip()) for place in reading.places)
                if not reading.faults and filled > 1:
                    return other
        return None
