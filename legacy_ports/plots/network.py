"""The scene of a map, drawn with matplotlib."""

import cmath
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from cardio.network.graph import Floats
from legacy_ports.plots.labels import Label, Marks, text_width
from legacy_ports.plots.sheet import BLUE, EDGE, INK, RED, GrowingSheet, short
from legacy_ports.render.scene.outline import SHUT_FILL, SPOT, SYMBOL_FILLS, SYMBOLS, outline_of
from legacy_ports.render.scene.scenes import RING_HOLE, Pen, Scene
from legacy_ports.results import NetworkResults

NARROWEST, WIDEST = 9.0, 15.0  # inches, of the sheet
_BORDER = 0.4  # inches round the network, for labels
_WANTED_LINK = 0.22  # inches: the sheet grows until a typical link is this long
_POINTS_PER_PIXEL = 0.72  # of a pen, on a map that is not crowded
_MOST_NAMED = 120  # nodes; on a larger map, only sources, devices and what binds have names
_MOST_OF_A_KIND = 30  # sources or devices that are named, and drawn at full size
_MOST_PIPE_LABELS, _FEW_PIPE_LABELS = 250, 40  # so few are written however short the pipes
_LEAST_RING_WEIGHT = 0.5  # so that it is seen on a crowded map
_SYMBOL = 11.0  # points
_DASHES = (0, (2.5, 1.5))


class NetworkMap:
    """A network, sized for a sheet of `width` inches. `draw` adds one of its scenes to a sheet."""

    def __init__(self, network: NetworkResults) -> None:
        self.network, self.outline = network, outline_of(network)
        self._chords = {name: abs(way[-1] - way[0]) for name, way in self.outline.routes.items()}
        lengths = [length for length in self._chords.values() if length]
        self._typical = float(np.median(lengths)) if lengths else 1.0
        widths = np.arange(NARROWEST, WIDEST).tolist()
        roomy = (w for w in widths if self._inches_per_unit(w) * self._typical >= _WANTED_LINK)
        self.width: float = next(roomy, WIDEST)
        self._scale = self._inches_per_unit(self.width)
        # Pens shrink as the map fills, so that neighbours stay apart.
        spacing = 72 * self._scale * self._typical
        self._weight = _POINTS_PER_PIXEL * float(np.clip(spacing / 19, 0.36, 1.0))
        self._is_crowded = len(self.outline.nodes) > _MOST_NAMED

    def _inches_per_unit(self, width: float) -> float:
        """A wider sheet may also be squarer."""
        low, high = self.outline.corners
        room = np.array([width - 2 * EDGE, 5.0 + 1.2 * (width - NARROWEST)])
        extent = np.maximum(_xy([high - low])[0], self._typical)
        return float(((room - 2 * _BORDER) / extent).min())

    def draw(self, sheet: GrowingSheet, scene: Scene, notes: Sequence[str]) -> None:
        low, high = self.outline.corners
        sheet.heading(scene.title, notes)
        height = max((high - low).imag * self._scale + 2 * _BORDER, 2.0)
        self._sheet, self._axes = sheet, sheet.panel(height)
        reach = complex(sheet.width - 2 * EDGE, height) / self._scale / 2
        across, up = _xy([(low + high) / 2 - reach, (low + high) / 2 + reach]).T
        self._axes.set(xlim=across, ylim=up)

        for name, words in scene.callouts.items():
            self._label(self.outline.nodes[name], short(words), RED, gap=10, urgent=True)
        symbols = [entry for kind in SYMBOLS for entry in self._draw_symbols(kind)]
        pipes = [self._draw_pipes(pen, names) for pen, names in scene.pipes.items()]
        rings = [self._draw_rings(pen, names) for pen, names in scene.rings.items()]
        dots = [self._draw_dots(pen, names) for pen, names in scene.dots.items()]
        self._draw_spots(scene)
        self._label_pipes(scene)
        has_values = any(pen.name for pen in scene.dots)
        most = _MOST_NAMED if has_values else _MOST_OF_A_KIND
        for node in self.network.nodes if len(self.outline.nodes) <= most else ():
            if node.kind != "joint" and node.id not in scene.callouts:
                self._label(self.outline.nodes[node.id], short(node.id), gap=7)
        sheet.marks.append(Marks(self._axes, _xy(self.outline.nodes.values()), 5 * self._weight))
        key = [*pipes, *reversed(dots), *rings, *symbols]
        sheet.key([entry for entry in key if not str(entry.get_label()).startswith("_")])

    def _draw_pipes(self, pen: Pen, links: Sequence[str]) -> Line2D:
        dashes: Any = _DASHES if pen.dashed else "solid"
        self._lines(links, colors=pen.colour, lw=pen.width * self._weight, linestyles=[dashes])
        width = pen.width * _POINTS_PER_PIXEL
        return Line2D([], [], color=pen.colour, lw=width, ls=dashes, label=pen.name or "_")

    def _draw_spots(self, scene: Scene) -> None:
        too_short = self.outline.too_short(scene.marked)
        for pen, links in scene.pipes.items():
            if places := [self.outline.longest_leg(k)[0] for k in links if k in too_short]:
                style: dict[str, Any] = {"color": pen.colour, "mec": "white", "zorder": 4}
                self._axes.plot(*_xy(places).T, "o", ms=SPOT * _POINTS_PER_PIXEL, **style)

    def _draw_dots(self, pen: Pen, nodes: Sequence[str]) -> Line2D:
        style: dict[str, Any] = {"marker": "o", "color": pen.colour, "mew": 0, "ls": "none"}
        places = _xy(self.outline.nodes[node] for node in nodes)
        self._axes.plot(*places.T, ms=pen.width * self._weight, zorder=3, **style)
        return Line2D([], [], ms=min(pen.width * 0.6, 10), label=pen.name or "_", **style)

    def _draw_rings(self, pen: Pen, nodes: Sequence[str]) -> Line2D:
        style: dict[str, Any] = {"marker": "o", "color": pen.colour, "mfc": "white", "ls": "none"}
        places = _xy(self.outline.nodes[node] for node in nodes)
        weight = max(self._weight, _LEAST_RING_WEIGHT)
        rim, across = (pen.width - RING_HOLE) / 2, (pen.width + RING_HOLE) / 2
        self._axes.plot(*places.T, ms=across * weight, mew=rim * weight, zorder=2.5, **style)
        return Line2D([], [], ms=9, mew=0.6 * rim, label=pen.name, **style)

    def _draw_symbols(self, kind: str) -> list[Line2D]:
        """That of a link lies along it, and is grey if the link is shut."""
        links = [link for link in self.network.all_links if link.kind == kind]
        links.sort(key=lambda link: not link.is_shut)  # a running pump is on top
        placed = {link.id: self.outline.longest_leg(link.id) for link in links}
        fills = [SHUT_FILL if link.is_shut else "white" for link in links]
        for node in (node for node in self.network.all_nodes if node.kind == kind):
            placed[node.id] = self.outline.nodes[node.id], 1
            fills.append(SYMBOL_FILLS[kind])
        if not placed:
            return []
        is_few = len(placed) <= _MOST_OF_A_KIND
        size = _SYMBOL if is_few else max(_SYMBOL * self._weight, 4.0)
        polygons = (Path(_xy([*each, each[0]]) / 16, closed=True) for each in SYMBOLS[kind])
        shape = Path.make_compound_path(*polygons)
        places = _xy(place for place, _ in placed.values())
        self._lines([link.id for link in links], colors=INK, lw=0.7)
        style: dict[str, Any] = {"edgecolors": INK, "linewidths": size / 14, "zorder": 5}
        drawn = self._axes.scatter(places[:, 0], places[:, 1], size**2, fills, **style)
        turns = (Affine2D().rotate(cmath.phase(way)) for _, way in placed.values())
        drawn.set_paths([shape.transformed(turn) for turn in turns])
        self._sheet.marks.append(Marks(self._axes, places, size / 2))
        for name, (place, _) in placed.items() if is_few and kind != "fitting" else ():
            self._label(place, short(name), gap=0.6 * size + 1.5, urgent=True)
        sample: dict[str, Any] = {"marker": shape, "ms": 9, "mew": 0.8, "color": INK, "ls": "none"}
        return [
            Line2D(
                [], [], mfc=fill, label=kind.capitalize() + ", shut" * (fill == SHUT_FILL), **sample
            )
            for fill in sorted(set(fills), reverse=True)
        ]

    def _label_pipes(self, scene: Scene) -> None:
        """On a crowded map, a label must lie on its pipe, and be much the shorter."""
        texts, chords = scene.pipe_labels, self._chords
        urgent = len(texts) <= _FEW_PIPE_LABELS
        times = 0 if urgent else 2.5 if self._is_crowded else 1
        gap = 0.0 if self._is_crowded and not urgent else 4.5
        fitting = [n for n in texts if chords[n] * 72 * self._scale >= times * text_width(texts[n])]
        for name in sorted(fitting, key=lambda name: -chords[name])[:_MOST_PIPE_LABELS]:
            middle, _ = self.outline.longest_leg(name)
            self._label(middle, texts[name], BLUE, on_line=True, gap=gap, urgent=urgent)

    def _label(self, place: complex, words: str, colour: str = INK, **how: Any) -> None:
        self._sheet.labels.append(Label(self._axes, place.real, place.imag, words, colour, **how))

    def _lines(self, links: Sequence[str], **style: Any) -> None:
        routes = [_xy(self.outline.routes[name]) for name in links]
        self._axes.add_collection(LineCollection(routes, **style), autolim=False)


def _xy(points: Iterable[complex]) -> Floats:
    return np.array([(point.real, point.imag) for point in points]).reshape(-1, 2)
