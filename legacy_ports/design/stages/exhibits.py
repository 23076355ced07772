"""A plan as figures, tables, a chart of spending, JSON and rows for CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import accumulate
from typing import Any, Literal

from legacy_ports.design.result import DesignResult, StageResult
from legacy_ports.results import Cell, Chapter, Chart, Field, Figure, Series, Table
from legacy_ports.results.exhibits import Point
from legacy_ports.results.operation import control_fields


def figures(result: DesignResult, interest: float) -> Iterator[Figure]:
    worth = result.present_worth or 0.0
    energy = " and energy" * (result.stages[-1].energy_worth is not None)
    yield Figure("Present worth", worth, f"of the works{energy}, at {interest:g}% a year")
    for plan, name in zip(result.plain_plans, ("Everything now", "Stage by stage"), strict=False):
        if plan.present_worth is None:
            yield Figure(name, None, "no such plan was found that holds")
        elif not plan.keeps_budgets:
            yield Figure(name, plan.present_worth, "but it does not keep the budgets")
        else:
            saving = plan.present_worth - worth
            share = saving / plan.present_worth if plan.present_worth else 0.0
            yield Figure(name, plan.present_worth, f"this plan saves {saving:z,.2f}, {share:z.1%}")


def chapter(result: DesignResult, interest: float) -> Chapter:
    sentences = [
        f"Costs are at today's prices, and are discounted at {interest:g}% a year. The cases, "
        "pressures and tank levels that follow these tables are those of the last stage."
    ]
    if result.stages[-1].energy_worth is not None:
        end = f"{result.stages[-1].until:g}"
        sentences.append(f"Energy is paid for until year {end}, as at each stage's last demand.")
    tables = [_stages(result), _works(result)]
    if any(stage.design.controls for stage in result.stages):
        tables.append(_controls(result))
    return Chapter("What to build, and when", sentences, [_spending(result)], tables, "before")


def _stages(result: DesignResult) -> Table:
    fields = [
        Field("year", "Year"),
        Field("growth", "Serves a growth of"),
        Field("total_cost", "Cost of works", digits=2),
        Field("budget", "Budget", digits=2),
        Field("energy_worth", "Worth of energy", digits=2),
        Field("present_worth", "Present worth", digits=2),
        Field("min_margin", "Least head margin", result.units.length, 3),
        Field("node", "At node"),
    ]
    rows: list[list[Cell]] = [
        [
            *(f"{stage.year:g}", f"{stage.growth:g}", stage.total_cost, stage.budget),
            *(stage.energy_worth, stage.present_worth, stage.audit.min_margin, stage.audit.node),
        ]
        for stage in result.stages
    ]
    return Table("Stages", fields, rows)


def _works(result: DesignResult) -> Table:
    fields = [
        Field("year", "Year"),
        Field("pipe", "At" if result.plant_works else "Pipe"),
        Field("action", "Action"),
        Field("product", "Product"),
        Field("length", "Length", result.units.length, 2),
        Field("cost", "Cost", digits=2),
        Field("link", "New ID"),
    ]
    rows: list[list[Cell]] = [
        [
            *(f"{work.year:g}", work.pipe, work.action, work.product, work.length or None),
            *(work.cost, None if work.link == work.pipe else work.link),
        ]
        for work in result.works
    ]
    return Table("Works by stage", fields, rows)


def _controls(result: DesignResult) -> Table:
    fields = [Field("year", "From year"), *control_fields(result.units.length)]
    rows = [
        [f"{stage.year:g}", *(getattr(control, field.key) for field in fields[1:])]
        for stage in result.stages
        for control in stage.design.controls
    ]
    return Table("New controls by stage", fields, rows, "A link that is not named keeps its own.")


def _spending(result: DesignResult) -> Chart:
    def steps(costs: Sequence[float]) -> list[Point]:
        sums = zip(result.stages, accumulate(costs), strict=True)
        return [(0.0, 0.0), *((year, sum_) for s, sum_ in sums for year in (s.year, s.until))]

    roles: tuple[Literal["before", "limit"], ...] = ("before", "limit")
    plain = zip(result.plain_plans, roles, strict=False)
    series = [Series(p.name.capitalize(), role, steps(p.costs)) for p, role in plain if p.costs]
    series.append(Series("This plan", "after", steps([each.total_cost for each in result.stages])))
    return Chart("Spending so far", "Year", "Cost of works", series, over_time=False)


def data(result: DesignResult, interest: float) -> dict[str, Any]:
    return {
        "present_worth": result.present_worth,
        "interest": interest,
        "stages": list(map(_stage, result.stages)),
        "plain_plans": list(map(asdict, result.plain_plans)),
        "present_feasible": result.present_feasible,
    }


def _stage(stage: StageResult) -> dict[str, Any]:
    figures = ("year", "until", "growth", "budget", "total_cost", "energy_worth", "present_worth")
    return {name: getattr(stage, name) for name in figures} | {
        "works": list(map(asdict, stage.works)),
        "controls": list(map(asdict, stage.design.controls)),
        "standby_pumps": stage.design.standby_pumps,
        "audit": stage.audit.as_json() | asdict(stage.design.verdict),
    }


def work_rows(result: DesignResult) -> list[dict[str, object]]:
    """One row for each work, or else one that says that there is none."""
    keys = ("year", "pipe", "link", "action", "product", "diameter", "length", "cost")
    rows = [{key: getattr(work, key) for key in keys} for work in result.works]
    return rows or [dict.fromkeys(keys) | {"year": 0, "action": "none", "cost": 0.0}]
