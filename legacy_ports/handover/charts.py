"""A chart's axes and lines, in the page's pixels."""

import math
from typing import NamedTuple

from legacy_ports.render.scene.scenes import MOST_INTERVALS, round_step
from legacy_ports.results import Chart, Series

LEFT, RIGHT, TOP, BOTTOM = 66, 445, 10, 190  # of the plotted area
HOUR_STEPS = (1, 2, 3, 4, 6, 12, 24, 48, 168)


class Axis(NamedTuple):
    """The values from `low` to `high` lie from `first` to `last` in the drawing."""

    low: float
    high: float
    step: float
    first: float
    last: float

    def place(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.first + share * (self.last - self.first), 1)

    def ticks(self) -> list[tuple[float, str]]:
        """The place and the text of each."""
        digits = max(-math.floor(math.log10(self.step)), 0)
        lowest = math.ceil(self.low / self.step - 1e-9)
        highest = math.floor(self.high / self.step + 1e-9)
        values = [count * self.step for count in range(lowest, highest + 1)]
        if self.step >= 1e5:
            return [(self.place(value), f"{value / 1e6:,.10g} M") for value in values]
        return [(self.place(value), f"{value:z,.{digits}f}") for value in values]


class ChartFrame:
    width, height = 460, 230

    def __init__(self, chart: Chart) -> None:
        xs, ys = zip(*(point for series in chart.series for point in series.points), strict=True)
        low, high = min(xs), max(xs)
        self.across = _hour_axis(low, high) if chart.over_time else _axis(low, high, LEFT, RIGHT)
        self.up = _axis(min(0, *ys) if chart.from_zero else min(ys), max(ys), BOTTOM, TOP)
        if chart.over_time and (spread := max(ys) - min(ys)) and min(ys) and not chart.from_zero:
            self.up = self.up._replace(low=min(ys) - spread / 25, high=max(ys) + spread / 25)

    def path(self, series: Series) -> str:
        """A dot is a line of no length, with round ends."""
        places = [f"{self.across.place(x)} {self.up.place(y)}" for x, y in series.points]
        return "".join(f"M{at}h0" for at in places) if series.is_dotted else "M" + " ".join(places)


def _axis(low: float, high: float, first: float, last: float) -> Axis:
    if math.isclose(low, high, abs_tol=1e-9):
        high = low + (abs(low) / 10 or 1.0)
    step = round_step(high - low)
    return Axis(math.floor(low / step) * step, math.ceil(high / step) * step, step, first, last)


def _hour_axis(low: float, high: float) -> Axis:
    span = high - low or 1.0
    steps = (step for step in HOUR_STEPS if 2 <= span / step <= MOST_INTERVALS + 2)
    return Axis(low, low + span, next(steps, round_step(span)), LEFT, RIGHT)
