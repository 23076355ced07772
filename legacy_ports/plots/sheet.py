"""The sheet that panels are drawn on, and the one style of all the pictures."""

import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, ScaledTranslation

from cardio.errors import printable
from legacy_ports.plots.labels import Label as Label
from legacy_ports.plots.labels import Marks, place_labels

# From Okabe and Ito's palette, which the colour-blind can tell apart.
BLUE, ORANGE, GREEN, RED, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9"
INK, GREY = "#222222", "#8a949e"

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # saves measuring every tick to find the title's place
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "pipedeck",
    "text.parse_math": False,  # a name with dollar signs in it is not a formula
    "text.usetex": False,
}
_LONGEST_NAME = 40

# The parts of a stack, in inches.
EDGE = 0.12
_CHART_HEIGHT = 2.8
_UNDER_CHART = 0.55  # for its ticks and their name
_BESIDE_CHART = 0.38  # the same on its left, but for the digits
_BAR_ROOM, _BAR_WIDTH = 1.37, 0.13
_DIGIT = 0.08
_TITLE_LINE, _NOTE_LINE, _KEY_LINE = 0.19, 0.155, 0.2
_NOTE_LETTER, _KEY_LETTER, _KEY_HANDLE = 0.062, 0.064, 0.52


class Sheet:
    """A figure that matplotlib lays out, with the labels that wait until it has."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure((width, height), layout="constrained")
        self.labels: list[Label] = []
        self.marks: list[Marks] = []
        FigureCanvasAgg(self.figure)

    def finished(self) -> Figure:
        """The figure, with its panels in place and the labels that fit."""
        self._lay_out()
        for axes in dict.fromkeys(label.axes for label in self.labels):
            labels = [label for label in self.labels if label.axes is axes]
            place_labels(axes, labels, [marks for marks in self.marks if marks.axes is axes])
        return self.figure

    def _lay_out(self) -> None:
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine(None)


class _Place(NamedTuple):
    """In inches, from the top left corner."""

    left: float
    top: float
    width: float
    height: float


class GrowingSheet(Sheet):
    """A sheet that grows downward, a row at a time.

    It is laid out in inches here, since matplotlib's own layout takes longer than the drawing.
    """

    def __init__(self, width: float) -> None:
        super().__init__(width, 1.0)
        self.figure.set_layout_engine(None)
        self.width = width
        self._depth = EDGE
        self._panels: dict[Axes, _Place] = {}
        self._charts: list[Axes] = []
        self._bars: dict[Axes, Axes] = {}
        # The origin of these coordinates is the top left corner, however tall the sheet grows.
        corner = ScaledTranslation(0, 1, self.figure.transFigure)  # type: ignore[arg-type]
        self._inches = Affine2D().scale(1, -1) + self.figure.dpi_scale_trans + corner

    def heading(self, title: str, notes: Sequence[str] = ()) -> None:
        """A title, with sentences under it."""
        self.figure.text(EDGE, self._depth, title, transform=self._inches, va="top", size=10)
        self._depth += _TITLE_LINE
        letters = int((self.width - 2 * EDGE) / _NOTE_LETTER)
        for line in (line for note in notes for line in textwrap.wrap(printable(note), letters)):
            self.figure.text(EDGE, self._depth, line, transform=self._inches, va="top", size=8)
            self._depth += _NOTE_LINE

    def panel(self, height: float) -> Axes:
        """A bare panel of the full width, less `EDGE` on each side."""
        axes = self._add(_Place(EDGE, self._depth, self.width - 2 * EDGE, height))
        axes.set_axis_off()
        self._depth += height
        return axes

    def charts(self, count: int, columns: int = 1, height: float = _CHART_HEIGHT) -> list[Axes]:
        """Rows of empty charts. The room for their titles and ticks is taken from them later."""
        width = (self.width - EDGE) / columns
        charts = []
        for number in range(count):
            row, column = divmod(number, columns)
            place = _Place(EDGE + column * width, self._depth + row * height, width, height)
            charts.append(self._add(place))
        self._depth += math.ceil(count / columns) * height
        self._charts += charts
        return charts

    def colour_bar(self, axes: Axes, shades: ScalarMappable, label: str, **options: Any) -> Axes:
        """A scale on the right of a chart, which gives up some room to it."""
        self._bars[axes] = bar = self.figure.add_axes((0, 0, 1, 1))
        self.figure.colorbar(shades, cax=bar, label=label, **options)
        return bar

    def key(self, handles: Sequence[Artist]) -> None:
        """A legend across the sheet, in as few rows as will hold it."""
        widths = [_KEY_HANDLE + _KEY_LETTER * len(str(each.get_label())) for each in handles]
        for rows in range(1, len(handles) + 1):
            columns = np.array_split(widths, math.ceil(len(handles) / rows))
            if sum(map(max, columns)) <= self.width - 2 * EDGE:
                break
        if handles:
            self.figure.legend(
                handles=handles,
                loc="upper center",
                bbox_to_anchor=(self.width / 2, self._depth),
                bbox_transform=self._inches,
                borderaxespad=0,
                ncols=len(columns),
                columnspacing=1.2,
                labelspacing=0.7,
            )
            self._depth += rows * _KEY_LINE + 2 * EDGE

    def _add(self, place: _Place) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._panels[axes] = place
        return axes

    def _lay_out(self) -> None:
        self.figure.set_size_inches(self.width, self._depth)
        for axes, place in self._panels.items():
            if axes in self._bars:
                place = place._replace(width=place.width - _BAR_ROOM)
            if axes in self._charts:
                place = _inside_ticks(axes, place)
            self._put(axes, place)
            if axes in self._bars:
                left = place.left + place.width + _BAR_WIDTH
                self._put(self._bars[axes], place._replace(left=left, width=_BAR_WIDTH))

    def _put(self, axes: Axes, place: _Place) -> None:
        bottom = self._depth - place.top - place.height
        across, up = self.width, self._depth
        axes.set_position(
            (place.left / across, bottom / up, place.width / across, place.height / up)
        )


def _inside_ticks(axes: Axes, place: _Place) -> _Place:
    """What is left of a chart's place when its title, its ticks and their names have theirs."""
    for axis, inches in ((axes.xaxis, place.width / 0.8), (axes.yaxis, place.height / 0.5)):
        locator = axis.get_major_locator()
        if isinstance(locator, MaxNLocator):
            locator.set_params(nbins=max(3, min(8, int(inches))))
    ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.yaxis.get_majorticklocs()))
    left = _BESIDE_CHART + _DIGIT * max(map(len, ticks), default=0)
    top = EDGE + _TITLE_LINE * len(axes.get_title("left").splitlines())
    width, height = place.width - left - 2 * EDGE, place.height - top - _UNDER_CHART
    axes.xaxis.set_label_coords(0.5, -0.27 / height)
    axes.yaxis.set_label_coords((0.18 - left) / width, 0.5)
    return _Place(place.left + left, place.top + top, width, height)


def short(name: str) -> str:
    """A user's name for something, fit to be drawn."""
    name = printable(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def thousands(axes: Axes) -> None:
    """Write the costs on the vertical axis in full, with commas."""
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
