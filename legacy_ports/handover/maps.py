"""The scenes of the maps, laid out in the page's pixels."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from legacy_ports.handover.labels import (
    LETTER_WIDTH,
    MOST_IN_VIEW,
    WIDTH,
    MapLabel,
    PlacedLabel,
    placed_labels,
)
from legacy_ports.render.scene.outline import (
    SHUT_FILL,
    SPOT,
    SYMBOL_FILLS,
    SYMBOLS,
    Outline,
    outline_of,
)
from legacy_ports.render.scene.scenes import RING_HOLE, Pen, Scene
from legacy_ports.results import LinkResult, NetworkResults, NodeResult
from legacy_ports.results.exhibits import flow_digits

LEAST_HEIGHT, GREATEST_HEIGHT = 240, 620
MARGIN = 44


class Symbol(NamedTuple):
    kind: str
    place: complex
    degrees: float
    fill: str
    of: LinkResult | NodeResult


class MapSheet:
    """A network on the page. `weight` thins the lines and symbols of a crowded map."""

    width = WIDTH

    def __init__(self, network: NetworkResults) -> None:
        self.network, own = network, outline_of(network)
        low, high = own.corners
        span = high - low
        across, up = WIDTH - 2 * MARGIN, GREATEST_HEIGHT - 2 * MARGIN
        per_pixel = max(span.real / across, span.imag / up) or 1
        self.height = max(round(span.imag / per_pixel) + 2 * MARGIN, LEAST_HEIGHT)

        def on_sheet(point: complex) -> complex:
            from_centre = (point - (low + high) / 2).conjugate() / per_pixel
            return from_centre + complex(WIDTH, self.height) / 2

        self.outline = Outline(
            {name: on_sheet(point) for name, point in own.nodes.items()},
            {name: list(map(on_sheet, route)) for name, route in own.routes.items()},
            own.is_schematic,
        )
        self.weight = 1.0 if len(own.routes) <= 60 else 0.75 if len(own.routes) <= 400 else 0.55
        self.nodes = {node.id: node for node in network.all_nodes}
        self.links = {link.id: link for link in network.all_links}
        self.symbols = list(self._symbols())

    def _symbols(self) -> Iterator[Symbol]:
        for link in self.links.values():
            if link.kind in SYMBOLS:
                middle, leg = self.outline.longest_leg(link.id)
                fill = SHUT_FILL if link.is_shut else "#fff"
                yield Symbol(link.kind, middle, math.degrees(cmath.phase(leg)), fill, link)
        for node in self.nodes.values():
            if node.is_source:
                yield Symbol(
                    node.kind, self.outline.nodes[node.id], 0, SYMBOL_FILLS[node.kind], node
                )

    @staticmethod
    def shape(kind: str) -> str:
        """The SVG path of a symbol."""
        polygons = (" ".join(xy(corner.conjugate()) for corner in each) for each in SYMBOLS[kind])
        return "".join(f"M{corners}Z" for corners in polygons)

    @staticmethod
    def holes(scene: Scene) -> dict[Pen, list[str]]:
        """A ring is drawn as a dot, with a white one upon it."""
        return {Pen("", "#fff", RING_HOLE): [n for nodes in scene.rings.values() for n in nodes]}

    def spots(self, scene: Scene) -> Iterator[tuple[Pen, LinkResult, complex]]:
        """The marks on pipes that matter and are too short to be seen."""
        short = self.outline.too_short(scene.marked)
        for pen, pipes in scene.pipes.items():
            spot = Pen("", pen.colour, SPOT / self.weight)
            for name in (name for name in pipes if name in short):
                yield spot, self.links[name], self.outline.longest_leg(name)[0]

    def labels(self, scene: Scene) -> list[PlacedLabel]:
        outline, headings = self.outline, defaultdict(list)
        for link in self.links.values():
            route = outline.routes[link.id]
            headings[link.start].append(cmath.phase(route[1] - route[0]))
            headings[link.end].append(cmath.phase(route[-2] - route[-1]))

        def beside(node: str, words: str, kind: str, clearance: float) -> MapLabel:
            return MapLabel(words, outline.nodes[node], kind, None, clearance, (*headings[node],))

        binding = [beside(node, words, "binding", 15) for node, words in scene.callouts.items()]
        sources = [beside(n.id, n.id, "source", 16) for n in self.nodes.values() if n.is_source]
        junctions = [
            beside(node.id, node.id, "junction", 8)
            for node in self.nodes.values()
            if node.kind == "junction" and node.id not in scene.callouts
        ]
        pipes, named = [], set(scene.marked if len(scene.marked) <= MOST_IN_VIEW else ())
        for pipe, words in scene.pipe_labels.items():
            middle, leg = outline.longest_leg(pipe)
            stands_beside = pipe in named and abs(leg) < LETTER_WIDTH * (len(words) + 2)
            pipes.append(MapLabel(words, middle, "pipe", None if stands_beside else abs(leg)))
        taken = [*(label.point for label in binding), *(symbol.place for symbol in self.symbols)]
        return placed_labels([binding, sources, pipes, junctions], taken)

    def tip(self, of: LinkResult | NodeResult, scene: Scene) -> list[str]:
        """The lines that appear when the pointer rests on a link or a node."""
        if isinstance(of, LinkResult):
            return list(self._link_tip(of, scene.is_before))
        return list(self._node_tip(of, scene.is_before))

    def _link_tip(self, link: LinkResult, is_before: bool) -> Iterator[str]:
        units = self.network.units
        yield f"{link.kind.capitalize()} {link.id}, from {link.start} to {link.end}"
        if link.kind == "pipe":
            before, after = (
                f"{round(size, 2):g} {self.network.diameter_unit}" if size else "no pipe"
                for size in (link.present_diameter, link.diameter)
            )
            size = before if is_before else f"{after} ({link.action})"
            was = "" if is_before or before in (after, "no pipe") else f", was {before}"
            yield f"{link.length:,.0f} {units.length} of {size}{was}"
        if link.flow is not None and not is_before:
            flow = f"{link.flow:z,.{flow_digits([link.flow])}f} {units.name}"
            yield f"{flow} at {link.velocity:.2f} {units.length}/s{_when(link.when)}"

    def _node_tip(self, node: NodeResult, is_before: bool) -> Iterator[str]:
        unit = self.network.pressure_unit
        yield f"{node.kind.capitalize()} {node.id}"
        least = node.present_least_pressure if is_before else node.least_pressure
        if least is not None:
            when = "" if is_before else _when(node.least_when)
            yield f"least {self.network.head_name} {unit.words(least, 'z.2f')}{when}"
        if node.margin is not None and not is_before:
            yield f"margin {unit.words(node.margin, 'z.3f')}{_when(node.margin_when)}"


def xy(point: complex) -> str:
    return f"{point.real:z.2f} {point.imag:z.2f}"


def _when(when: str | None) -> str:
    return f" ({when})" if when else ""
