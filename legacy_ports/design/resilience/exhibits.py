"""Resilience and the front, as figures, a chart, a table, JSON and rows for CSV."""

from collections.abc import Iterator
from typing import Any

from legacy_ports.design.result import DesignResult, FrontPoint
from legacy_ports.results import Cell, Chapter, Chart, Field, Figure, Series, Table


def figures(result: DesignResult) -> Iterator[Figure]:
    if result.resilience is None:
        return
    asked = "" if result.min_resilience is None else f"{result.min_resilience:g} was asked for; "
    basis = f"{asked}by Prasad and Park, at {result.resilience_when}"
    for name, value, before, note in (
        ("Resilience", result.resilience, result.present_resilience, basis),
        ("Todini's index", result.todini, result.present_todini, ""),
    ):
        was = "" if before is None else f"({before:z.4f} before sizing)"
        yield Figure(name, value, "  ".join(filter(None, [note, was])), digits=4)


def chapters(result: DesignResult) -> list[Chapter]:
    if not result.front:
        return []
    places = [(p.whole_life_cost or p.total_cost, p.resilience) for p in result.front]
    series = [
        Series("The design of this report", "chosen", [places[(result.point or 1) - 1]]),
        Series("Designs that meet the same limits", "points", places),
    ]
    cost = "Cost" if result.whole_life_cost is None else "Whole-life cost"
    chart = Chart("The best designs found", cost, "Network resilience", series, over_time=False)
    fields = [
        Field("number", "Point", digits=0),
        Field("total_cost", "Cost", digits=2),
        Field("whole_life_cost", "Pipes + energy", digits=2),
        Field("resilience", "Network resilience", digits=4),
        Field("todini", "Todini's index", digits=4),
        Field("min_margin", "Least head margin", result.units.length, 3),
        Field("remark", ""),
    ]
    rows: list[list[Cell]] = [
        [*(getattr(point, field.key) for field in fields[:-1]), _remark(point, result.point)]
        for point in result.front
    ]
    sentences = [
        "These are the best designs found, not proven the best there are. Each point's file was "
        "run in EPANET, and passed all that stands under Checked.",
        f"All else here, and any warning, is of point {result.point} alone.",
    ]
    table = Table("The front", fields, rows)
    return [Chapter("Cost against resilience", sentences, [chart], [table], listed="before")]


def _remark(point: FrontPoint, chosen: int | None) -> str | None:
    return ", ".join(["this design"] * (point.number == chosen) + ["knee"] * point.is_knee) or None


def data(result: DesignResult) -> dict[str, Any]:
    front = [_figures(point) | {"diameters": point.diameters} for point in result.front]
    for entry, point in zip(front, result.front, strict=True):
        entry["actions"] = {pipe.id: pipe.action for pipe in point.pipes if pipe.action != "new"}
    return {
        "resilience": result.resilience,
        "todini": result.todini,
        "resilience_when": result.resilience_when,
        "present_resilience": result.present_resilience,
        "present_todini": result.present_todini,
        "min_resilience": result.min_resilience,
        "point": result.point,
        "front": front or None,
    }


def front_rows(result: DesignResult) -> list[dict[str, object]]:
    """One row for each point, with a column for each pipe's diameter."""
    return [
        _figures(point) | {f"diameter {name}": size for name, size in point.diameters.items()}
        for point in result.front
    ]


def _figures(point: FrontPoint) -> dict[str, Any]:
    return {
        "point": point.number,
        "total_cost": point.total_cost,
        "resilience": point.resilience,
        "todini": point.todini,
        "min_margin": point.min_margin,
        "whole_life_cost": point.whole_life_cost,
        "knee": point.is_knee,
    }
