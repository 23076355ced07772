"""The labels of a map: each appears at the least zoom at which there is room for it."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

WIDTH = 960  # of a map, in pixels
ZOOMS = (1, 2, 4, 8, 16, 32)  # the style sheet has a rule for each
MOST_IN_VIEW = 45  # labels of one group
LETTER_WIDTH, LINE_HEIGHT = 7.8, 14.0
CELL = 5.0  # of the grid on which room is counted

_Cell = tuple[int, int]


class MapLabel(NamedTuple):
    """A label with a `leg` lies on a pipe of that drawn length; any other, beside its point.

    It stands `clearance` from the point, and away from the `headings` of the links that leave it.
    """

    words: str
    point: complex
    kind: str
    leg: float | None = None
    clearance: float = 11.0
    headings: tuple[float, ...] = ()

    @property
    def width(self) -> float:
        return LETTER_WIDTH * len(self.words)

    def offsets(self) -> list[complex]:
        """From the point to the middle of the label, the best first."""
        if self.leg is not None:
            return [0j]
        across, up = self.width / 2 + self.clearance, LINE_HEIGHT / 2 + self.clearance
        corners = [complex(x * (across - 5), y * (up - 2)) for y in (-1, 1) for x in (1, -1)]
        sides = [complex(0, -up), complex(0, up), complex(across, 0), complex(-across, 0)]
        return sorted([*corners, *sides], key=lambda offset: -self._room_towards(offset))

    def _room_towards(self, offset: complex) -> float:
        """The angle to the nearest link, up to a right angle."""
        angles = (math.remainder(cmath.phase(offset) - each, math.tau) for each in self.headings)
        return min([math.pi / 2, *map(abs, angles)])


class PlacedLabel(NamedTuple):
    label: MapLabel
    offset: complex
    zoom: int


def placed_labels(
    groups: Sequence[Sequence[MapLabel]], symbols: Iterable[complex]
) -> list[PlacedLabel]:
    """Earlier groups have the first choice of room. No label covers one of the `symbols`."""
    symbols = list(symbols)
    placed: dict[MapLabel, complex] = {}
    parts = []
    for zoom in ZOOMS:
        waiting = [
            label
            for group in groups
            if len(group) <= MOST_IN_VIEW * zoom**2
            for label in group
            if label not in placed and (label.leg is None or label.leg * zoom > label.width + 24)
        ]
        if not waiting:
            continue
        taken = {cell for point in symbols for cell in _cells(point * zoom, 10, 10)}
        for label, offset in placed.items():
            taken.update(_cells(label.point * zoom + offset, label.width))
        for label in waiting:
            for offset in label.offsets():
                middle = label.point * zoom + offset
                is_on_sheet = label.width / 2 < middle.real < WIDTH * zoom - label.width / 2
                if is_on_sheet and taken.isdisjoint(cells := set(_cells(middle, label.width))):
                    taken |= cells
                    placed[label] = offset
                    parts.append(PlacedLabel(label, offset, zoom))
                    break
    return parts


def _cells(middle: complex, width: float, height: float = LINE_HEIGHT) -> Iterator[_Cell]:
    def covered(centre: float, size: float) -> range:
        return range(math.floor((centre - size / 2) / CELL), math.ceil((centre + size / 2) / CELL))

    return product(covered(middle.real, width), covered(middle.imag, height))
