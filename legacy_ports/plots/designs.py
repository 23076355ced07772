"""The picture of a `Design`: what changes, pressures and what binds, and the tanks and pumps."""

from collections.abc import Sequence
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from cardio.wording import counted
from legacy_ports.plots.network import NetworkMap
from legacy_ports.plots.sheet import BLUE, GREY, RED, GrowingSheet, short
from legacy_ports.render.charts import operation_charts
from legacy_ports.render.scene import scenes
from legacy_ports.render.scene.findings import finding_scenes
from legacy_ports.render.wording import audit_word
from legacy_ports.results import Chart, Design

_ROLES: dict[str, dict[str, Any]] = {
    "after": {"color": BLUE},
    "before": {"color": GREY, "linestyle": "--", "linewidth": 1.1},
    "limit": {"color": RED, "linestyle": ":", "linewidth": 0.8},
}


def design_sheet(design: Design, *, width: float = 0.0) -> GrowingSheet:
    """A sheet of at least this width."""
    drawn = NetworkMap(design)
    sheet = GrowingSheet(max(width, drawn.width))
    notes = _verdict(design)
    if design.years:
        drawn.draw(sheet, scenes.by_year(design), [_cost(design)])
        _draw_charts(sheet, [chart for each in design.chapters for chart in each.charts])
    elif scenes.has_before(design):
        drawn.draw(sheet, scenes.changes(design), [_cost(design)])
    else:
        notes.append(_cost(design))
    maps = [scenes.pressures(design, fails=not design.audit.feasible)]
    if design.is_audit:
        found = finding_scenes(design)
        maps = [*found, *maps] if design.deficiencies else [*maps, *found]
    for scene in maps:
        drawn.draw(sheet, scene, notes if scene is maps[0] else [])
    _draw_charts(sheet, operation_charts(design))
    return sheet


def warnings_note(warnings: Sequence[str]) -> str:
    """A picture travels without the warnings of its run, so it says that there were some."""
    return f" The run gave {counted(len(warnings), 'warning')}." if warnings else ""


def _cost(design: Design) -> str:
    """With the program's first figure, such as the cost of the present sizes."""
    sentences = [f"Total cost: {design.total_cost:,.0f} ({design.cost_basis})."] * design.is_priced
    for name, value, note, digits, _ in design.figures[:1]:
        remark = (
            f" {note}"
            if note.partition(" ")[0] == design.units.length
            else f" ({note})" * bool(note)
        )
        said = note if value is None else f"{value:,.{digits}f}{remark}"
        sentences.append(f"{name}: {said}.")
    return " ".join(sentences)


def _verdict(design: Design) -> list[str]:
    """The listing's, never without its scope."""
    verdict, faults = design.verdict, design.audit.faults
    word = f"Audit: {audit_word(design)} {verdict.scope}{': ' + faults[0] if faults else ''}."
    if verdict.reservation:
        word += f" Caution: {verdict.reservation}."
    if fastest := max(design.links, key=lambda link: link.velocity or 0.0, default=None):
        speed = f"{fastest.velocity:.2f} {design.units.length}/s"
        word += f" The fastest pipe is {short(fastest.id)}, at {speed}."
    return [
        word + warnings_note(design.warnings),
        f"Not checked: {'; '.join(verdict.not_checked)}.",
    ]


def _draw_charts(sheet: GrowingSheet, charts: Sequence[Chart]) -> None:
    if not charts:
        return
    columns = min(len(charts), int(sheet.width // (4 if len(charts) in (2, 4) else 3)))
    key = {}
    for axes, chart in zip(sheet.charts(len(charts), columns, height=2.4), charts, strict=True):
        for series in chart.series:
            axes.plot(*zip(*series.points, strict=True), **_ROLES[series.role])
            key[series.name] = Line2D([], [], label=series.name, **_ROLES[series.role])
        axes.set(title=short(chart.title), xlabel=chart.x_label, ylabel=chart.y_label)
        axes.margins(x=0)
        if chart.from_zero or not chart.over_time:
            axes.set_ylim(bottom=min(0.0, *(y for each in chart.series for _, y in each.points)))
        if chart.over_time:
            hours = MaxNLocator(steps=[1, 1.2, 2.4, 3, 4.8, 6, 10], integer=True)
            axes.xaxis.set_major_locator(hours)
        else:
            axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    sheet.key(list(key.values()))
