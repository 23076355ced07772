"""Staged construction: a plan against its demand, and the first period against the rate."""

import io
from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from legacy_ports.plots.sheet import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    RED,
    SKY,
    Label,
    Sheet,
    house_style,
    thousands,
)
from legacy_ports.schaake_lai.manne import manne_period
from legacy_ports.schaake_lai.single_pipe import SCALE_EXPONENT, StagingResult, first_periods

_COLOURS = (BLUE, ORANGE, GREEN, RED, SKY, INK)
_MARKERS = "os^Dv"
_MOST_IN_LEGEND = 20
_LONGEST_PERIOD = 150  # years that are drawn
_USUAL_RATES = (0.02, 0.12)  # of discount; the cases' own may widen the range


class Step(NamedTuple):
    """Work done in `year`, which brings the capacity up to `capacity` cfs."""

    year: float
    capacity: float
    caption: str


def draw_plan(
    sheet: Sheet, axes: Axes, demands: Mapping[float, float], steps: Sequence[Step]
) -> None:
    years = list(demands)
    starts = [step.year for step in steps]
    capacities = [step.capacity for step in steps]
    axes.plot(years, list(demands.values()), "o-", color=ORANGE, markersize=3, label="demand")
    if steps:
        x = [starts[0], *starts, years[-1]]
        y = [min(demands[years[0]], capacities[0]), *capacities, capacities[-1]]
        axes.step(x, y, where="post", color=BLUE, label="capacity")
    for step, end in zip(steps, [*starts[1:], years[-1]], strict=False):
        sheet.labels.append(Label(axes, (step.year + end) / 2, step.capacity, step.caption, BLUE))
    axes.set(xlabel="year", ylabel="flow, cfs")
    axes.margins(0.05, 0.14)
    axes.legend(loc="lower right")
    thousands(axes)


def first_period_picture(result: StagingResult, kind: str) -> bytes:
    """Schaake & Lai's Figure 3-6, as the content of a "png", "svg" or "pdf" file."""
    return _picture(_draw_first_periods, result, kind)


def manne_picture(result: StagingResult, kind: str) -> bytes:
    """Their Figure 3-5, in the same way."""
    return _picture(_draw_manne_periods, result, kind)


def _picture(
    draw: Callable[[Sheet, Axes, StagingResult], None], result: StagingResult, kind: str
) -> bytes:
    file = io.BytesIO()
    with house_style():
        sheet = Sheet(9.0, 4.5)
        draw(sheet, sheet.figure.add_subplot(), result)
        undated = {"CreationDate": None} if kind == "pdf" else {"Date": None}
        sheet.finished().savefig(file, format=kind, metadata=undated)
    return file.getvalue()


def _draw_first_periods(sheet: Sheet, axes: Axes, result: StagingResult) -> None:
    """Curves often share a point, so their markers are hollow and of different shapes."""
    curves = first_periods(result.cases)
    styles = zip(cycle(_COLOURS), cycle(_MARKERS))
    for (growth, later_price), periods in curves.items():
        colour, marker = next(styles)
        change = later_price / result.deck.price - 1
        axes.plot(
            [100 * rate for rate in periods],
            list(periods.values()),
            color=colour,
            marker=marker,
            markersize=7,
            markerfacecolor="none",
            label=f"growth {100 * growth:g}%, cost change {change:+.0%}",
        )
    axes.set_title("The first design period against the discount rate")
    axes.set(xlabel="discount rate, %", ylabel="first design period, years")
    axes.set_ylim(0, 1.08 * result.deck.horizon)
    _legend(sheet, axes)


def _draw_manne_periods(sheet: Sheet, axes: Axes, result: StagingResult) -> None:
    """A curve for each growth rate. It has no point where costs outgrow the discount."""
    cases = result.deck.cases
    spanned = [*_USUAL_RATES, *(case.discount_rate for case in cases)]
    rates = np.linspace(min(spanned), max(spanned), 200)
    for growth, colour in zip(sorted({case.growth_rate for case in cases}), cycle(_COLOURS)):
        periods = [manne_period(rate, growth, SCALE_EXPONENT) or np.nan for rate in rates]
        axes.plot(100 * rates, periods, color=colour, label=f"growth {100 * growth:g}%")
    axes.set_title("Manne's model: the best period at constant prices, with no horizon")
    axes.set(xlabel="discount rate, %", ylabel="design period, years")
    axes.set_ylim(0, min(axes.get_ylim()[1], _LONGEST_PERIOD))
    _legend(sheet, axes)


def _legend(sheet: Sheet, axes: Axes) -> None:
    shown, count = axes.lines[:_MOST_IN_LEGEND], len(axes.lines)
    title = f"the first {len(shown)} of {count}" if len(shown) < count else None
    sheet.figure.legend(handles=shown, title=title, loc="outside right upper")
