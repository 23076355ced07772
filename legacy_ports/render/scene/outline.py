"""Where everything lies on a map, and its symbols. Points are complex numbers, x + iy."""

import cmath
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from cardio.network import Junction, Network, Pipe, Reservoir, hazen_williams
from cardio.network.coordinates import coordinates
from legacy_ports.results import NetworkResults

SIDE_BY_SIDE = 0.011  # of the map's diagonal: how far a link is drawn aside from one it would hide
VISIBLE = 0.015  # of that diagonal
SPOT = 14  # pixels across, of the mark on a shorter link

_CIRCLE = [8 * cmath.rect(1, step * cmath.tau / 24) for step in range(24)]
# Polygons about the origin, some 16 units across. That of a link points the way that it delivers.
SYMBOLS: dict[str, list[list[complex]]] = {
    "reservoir": [[-11 + 7j, 11 + 7j, 6 - 7j, -6 - 7j]],
    "tank": [[-7 + 9j, 7 + 9j, 7 - 3j, 3 - 3j, 3 - 9j, -3 - 9j, -3 - 3j, -7 - 3j]],
    "pump": [_CIRCLE, [-4 - 6.5j, 8, -4 + 6.5j]],
    "valve": [[-8 - 6j, -8 + 6j, 8 - 6j, 8 + 6j]],
    "fitting": [[-5, 5j, 5, -5j]],
}
SYMBOL_FILLS = {"reservoir": "#1f4e8c", "tank": "#7fc0d8"}  # the others are white
SHUT_FILL = "#c3c9cf"


@dataclass(frozen=True)
class Outline:
    """By ID, each node's place and each link's route from its start to its end."""

    nodes: dict[str, complex]
    routes: dict[str, list[complex]]
    is_schematic: bool

    @cached_property
    def corners(self) -> tuple[complex, complex]:
        """The lower left and the upper right."""
        return _corners([*self.nodes.values(), *(p for way in self.routes.values() for p in way)])

    def too_short(self, links: Sequence[str]) -> set[str]:
        """Those of these links that would be lost on the whole map."""
        low, high = self.corners
        spans = ((name, self.routes[name][-1] - self.routes[name][0]) for name in links)
        return {name for name, span in spans if abs(span) < VISIBLE * abs(high - low)}

    def longest_leg(self, link: str) -> tuple[complex, complex]:
        """Its middle, and the step from its start to its end."""
        start, end = max(pairwise(self.routes[link]), key=lambda leg: abs(leg[1] - leg[0]))
        return (start + end) / 2, end - start


def outline_of(network: NetworkResults) -> Outline:
    """The file's coordinates, filled in where some are missing; or else a schematic."""
    places = coordinates(_skeleton(network))
    placed = [node for node in network.all_nodes if node.position is not None]
    is_own = bool(placed) and all(places[node.id] == node.position for node in placed)
    nodes = {name: complex(*place) for name, place in places.items()}
    low, high = _corners(list(nodes.values()))
    routes = {}
    drawn: Counter[frozenset[complex]] = Counter()
    for link in network.all_links:
        bends = [complex(*vertex) for vertex in link.vertices if is_own]
        route = [nodes[link.start], *bends, nodes[link.end]]
        routes[link.id] = _aside(route, drawn[frozenset(route)], SIDE_BY_SIDE * abs(high - low))
        drawn[frozenset(route)] += 1
    return Outline(nodes, routes, network.is_schematic or not is_own)


def _skeleton(network: NetworkResults) -> Network:
    return Network(
        network.units,
        hazen_williams(network.units),
        tuple(Junction(node.id, position=node.position) for node in network.nodes),
        tuple(Reservoir(n.id, 0.0, n.position) for n in network.all_nodes if n.is_source),
        tuple(Pipe(k.id, k.start, k.end, k.length or 0.0, 1.0, 1.0) for k in network.all_links),
    )


def _corners(points: list[complex]) -> tuple[complex, complex]:
    across, up = [point.real for point in points], [point.imag for point in points]
    return complex(min(across), min(up)), complex(max(across), max(up))


def _aside(route: list[complex], hidden: int, spacing: float) -> list[complex]:
    """The route, moved clear of so many earlier links that take it too."""
    start, *bends, end = route
    if not hidden or start == end:
        return route
    chord = end - start
    heading = chord / abs(chord) * (1 if (chord.real, chord.imag) > (0, 0) else -1)
    lane = (hidden + 1) // 2 * (1j if hidden % 2 else -1j)
    shift = lane * heading * min(spacing, abs(chord) / 6)
    bends = bends or [start + 0.15 * chord, start + 0.85 * chord]
    return [start, *(point + shift for point in bends), end]
