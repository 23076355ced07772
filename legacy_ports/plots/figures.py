"""The picture that goes with each kind of result."""

import io
import math
from functools import singledispatch
from itertools import accumulate
from typing import Any

from matplotlib.figure import Figure

from legacy_ports import kinney, schaake_lai, wood
from legacy_ports.alperovits_shamir import LpgResult
from legacy_ports.design import DesignResult
from legacy_ports.hydraulics.analysis import FlowResult
from legacy_ports.kinney.as_design import laterals_design
from legacy_ports.plots.designs import design_sheet, warnings_note
from legacy_ports.plots.front import draw_front
from legacy_ports.plots.gallery import draw_gallery, gallery_width
from legacy_ports.plots.network import NARROWEST, NetworkMap
from legacy_ports.plots.profiles import draw_profile, profile_key
from legacy_ports.plots.searches import draw_evaluations, draw_iterations, draw_surface, has_surface
from legacy_ports.plots.sheet import GrowingSheet, Sheet, house_style, short
from legacy_ports.plots.staging import Step, draw_plan
from legacy_ports.render.designs import design_of
from legacy_ports.render.scene import scenes
from legacy_ports.results import Design
from legacy_ports.results.steady import analysed
from legacy_ports.schaake_lai.as_design import heads_design
from legacy_ports.schaake_lai.single_pipe import StagedCase

MOST_CHARTS = 60
_LARGE_CHART = 5.5  # inches high
_THREE_CHARTS = 10.8  # inches wide
_MOST_PIXELS = 60e6  # in a PNG; a larger sheet gets fewer to the inch
_DOTS_PER_INCH = 150
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}


def figure(result: Any) -> Figure:
    """Draw a result as `--plot` does, for you to change or save.

    Parameters
    ----------
    result : result record, or list of LpgResult
        What a design program, `flow` or `staging` returned. A list compares searches of one
        network.

    Returns
    -------
    matplotlib.figure.Figure
        Laid out for its own size, and not known to pyplot.

    Raises
    ------
    TypeError
        If `result` is of a kind that has no picture.

    Examples
    --------
    >>> from cardio.flow import read_flow_deck
    >>> from legacy_ports.hydraulics import flow
    >>> drawn = figure(flow(read_flow_deck("fixtures/wood/flow_pumped_town.nml")))
    >>> drawn.texts[0].get_text()
    'The least pressure head at each node, and bores in inches'
    """
    with house_style():
        return _sheet(result).finished()


def picture(result: Any, kind: str) -> bytes:
    """Draw a result as the content of a file. The same result gives the same bytes.

    Parameters
    ----------
    result : result record, or list of LpgResult
        As for `figure`.
    kind : {"png", "svg", "pdf"}
        In SVG and PDF, names stay text that can be searched.

    Returns
    -------
    bytes
        The file's content.

    Raises
    ------
    TypeError
        If `result` is of a kind that has no picture.
    ValueError
        If matplotlib does not know `kind`.

    Examples
    --------
    >>> from cardio.schaake_lai import read_staging_deck
    >>> from legacy_ports.schaake_lai import staging
    >>> plans = staging(read_staging_deck("fixtures/schaake_lai/table_3_2.nml"))
    >>> b">capacity<" in picture(plans, "svg")
    True
    """
    file = io.BytesIO()
    with house_style():
        drawn = figure(result)
        dpi = min(_DOTS_PER_INCH, math.sqrt(_MOST_PIXELS / drawn.get_size_inches().prod()))
        drawn.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return file.getvalue()


@singledispatch
def _sheet(result: object) -> Sheet:
    raise TypeError(f"result: a {type(result).__name__} has no picture")


@_sheet.register
def _design(result: Design | schaake_lai.NcostResult) -> Sheet:
    return design_sheet(design_of(result))


@_sheet.register
def _design_or_front(result: DesignResult) -> Sheet:
    if not result.front:
        return design_sheet(result)
    sheet = Sheet(NARROWEST, _LARGE_CHART)
    draw_front(sheet, sheet.figure.add_subplot(), result)
    return sheet


@_sheet.register
def _analysis(result: FlowResult) -> Sheet:
    """The unchanged network of `flow`."""
    drawn, title = NetworkMap(analysed(result)), short(result.network.title)
    others = "; the changed cases are not drawn" if result.cases else ""
    note = f"{title + ': one' if title else 'One'} steady state{others}. No limit was checked."
    sheet = GrowingSheet(drawn.width)
    scene = scenes.pressures(drawn.network, fails=False)
    drawn.draw(sheet, scene, [note + warnings_note(result.warnings)])
    return sheet


@_sheet.register
def _allocation(result: schaake_lai.HeadsResult) -> Sheet:
    return design_sheet(heads_design(result))


@_sheet.register
def _expansion(result: schaake_lai.ExpansionResult) -> Sheet:
    sheet = design_sheet(design_of(result))
    (axes,) = sheet.charts(1)
    steps = [Step(p.year, p.demand, f"{p.year:g}: ${1000 * p.outlay:,.0f}") for p in result.plan]
    draw_plan(sheet, axes, result.demands, steps)
    axes.set_title("The plan against demand")
    return sheet


@_sheet.register
def _staging(result: schaake_lai.StagingResult) -> Sheet:
    cases = result.cases[:MOST_CHARTS]
    columns = _columns(len(cases))
    sheet = GrowingSheet(_THREE_CHARTS if columns == 3 else NARROWEST)
    if len(cases) < len(result.cases):
        sheet.heading(f"The first {MOST_CHARTS} of {len(result.cases):,} cases")
    for axes, staged in zip(sheet.charts(len(cases), columns, 3.1), cases, strict=True):
        steps = [
            Step(pipe.year, capacity, f"{pipe.diameter:.0f} in")
            for pipe, capacity in zip(staged.plan, _capacities(staged), strict=True)
        ]
        draw_plan(sheet, axes, staged.demands, steps)
        case = staged.case
        axes.set_title(
            f"discount {100 * case.discount_rate:g}%, growth {100 * case.growth_rate:g}%\n"
            f"later price {case.later_price:g}: ${staged.minimum_cost:,.0f} a foot"
        )
    return sheet


def _capacities(staged: StagedCase) -> list[float]:
    """The line is just full at the start, and each pipe adds its own capacity."""
    first = next(iter(staged.demands.values()))
    return [*accumulate((pipe.capacity for pipe in staged.plan), initial=first)][1:]


@_sheet.register
def _laterals(result: kinney.KinneyResult | kinney.LeoansResult | kinney.LakmlpResult) -> Sheet:
    design = (
        design_of(result) if isinstance(result, kinney.KinneyResult) else laterals_design(result)
    )
    if isinstance(result, kinney.LakmlpResult):
        return design_sheet(design)
    laterals = result.laterals
    is_gallery, columns = len(laterals) > MOST_CHARTS, _columns(len(laterals))
    width = gallery_width(len(laterals)) if is_gallery else _THREE_CHARTS * (columns == 3)
    sheet = design_sheet(design, width=width)
    if is_gallery:
        sheet.heading(f"All {len(laterals):,} laterals, each to its own scale")
        sheet.key(profile_key())
        draw_gallery(sheet, laterals)
        return sheet
    for axes, lateral in zip(sheet.charts(len(laterals), columns), laterals, strict=True):
        draw_profile(sheet, axes, lateral)
    sheet.key(profile_key())
    return sheet


@_sheet.register
def _descent(result: wood.WoodResult) -> Sheet:
    sheet = design_sheet(design_of(result))
    draw_evaluations(sheet, sheet.charts(1)[0], result.evaluations)
    return sheet


@_sheet.register
def _gradient_search(result: LpgResult) -> Sheet:
    sheet = design_sheet(design_of(result))
    if result.loops:
        draw_iterations(sheet, sheet.charts(1)[0], [result])
    if has_surface(result):
        draw_surface(sheet, sheet.charts(1, height=4.0)[0], [result])
    return sheet


@_sheet.register(list)
def _searches_compared(results: list[LpgResult]) -> Sheet:
    if not results or not all(isinstance(result, LpgResult) for result in results):
        raise TypeError("result: a list must hold one or more results of lpg")
    sheet = GrowingSheet(NARROWEST)
    if has_surface(results[0]):
        draw_surface(sheet, sheet.charts(1, height=_LARGE_CHART)[0], results)
    draw_iterations(sheet, sheet.charts(1)[0], results)
    return sheet


def _columns(charts: int) -> int:
    return 1 if charts <= 1 else 2 if charts <= 8 else 3
