"""A comparison as a listing, as JSON and as rows of a table."""

from collections.abc import Sequence
from typing import Any

from cardio.errors import printable
from legacy_ports.common.tables import Column, table
from legacy_ports.methods.compare import Showing
from legacy_ports.methods.task import SizingTask
from legacy_ports.render.data import units_json
from legacy_ports.render.listing import joined, wrapped

# Warnings without which a row would mislead. The rest are in the JSON.
_CAVEATS = ("so this is the corrected one", "cut short by its time limit")


def listing(task: SizingTask, showings: Sequence[Showing]) -> str:
    columns = [
        Column("COMMAND", "A18"),
        Column("YEAR", "I4"),
        Column("SIZES IN\nA PIPE", "A9"),
        Column("COST", "F15.2"),
        Column(f"LEAST MARGIN\n{task.units.length.upper()}", "F14.3"),
        Column("AT\nNODE", "A6"),
        Column("TIME\nS", "F7.2"),
        Column("RESULT", "A14"),
    ]
    cells = [
        [
            row["command"],
            row["year"],
            "SEVERAL" if row["split_pipes"] else "ONE",
            row["total_cost"],
            row["min_margin"],
            row["node"],
            row["seconds"],
            row["status"].upper(),
        ]
        for row in rows(showings)
    ]
    by_reason: dict[str, list[str]] = {}
    for each in showings:
        if each.reason:
            by_reason.setdefault(each.reason, []).append(each.contender.command)
    reasons = [f"{', '.join(commands)}: {reason}" for reason, commands in by_reason.items()]
    reasons += [
        f"{each.contender.command}: {warning}"
        for each in showings
        for warning in each.warnings
        if any(words in warning for words in _CAVEATS)
    ]
    checked = f"CHECKED BY EPANET, ON EACH SIZED FILE: {task.scope.upper()}"
    return joined(
        ["THE METHODS COMPARED", printable(task.network.title)],
        table(columns, cells),
        wrapped(reasons, indent=2),
        [*_least_costs(showings), checked],
    )


def _least_costs(showings: Sequence[Showing]) -> list[str]:
    """Split pipes can cost less than whole ones, so the two are not ranked together."""
    lines = []
    for splits, kind in ((False, "ONE SIZE A PIPE"), (True, "SPLIT PIPES")):
        costs = {
            each.contender.command: round(each.cost, 2)
            for each in showings
            if each.status == "feasible" and each.cost is not None
            if each.contender.splits == splits
        }
        if costs:
            least = min(costs.values())
            names = ", ".join(command for command, cost in costs.items() if cost == least)
            lines.append(f"LEAST FEASIBLE COST HERE, WITH {kind}: {least:,.2f} ({names})")
    return [*lines, "NOT CHECKED: WHETHER A CHEAPER DESIGN EXISTS"] if lines else []


def rows(showings: Sequence[Showing]) -> list[dict[str, Any]]:
    return [
        {
            "command": each.contender.command,
            "year": each.contender.year,
            "split_pipes": each.contender.splits,
            "status": each.status,
            "total_cost": each.cost,
            "feasible": each.audit and each.audit.feasible,
            "min_margin": each.audit and each.audit.min_margin,
            "node": each.audit and each.audit.node,
            "seconds": each.seconds and round(each.seconds, 3),
            "reason": each.reason,
        }
        for each in showings
    ]


def as_json(task: SizingTask, showings: Sequence[Showing]) -> dict[str, Any]:
    pairs = zip(rows(showings), showings, strict=True)
    return {
        "units": units_json(task.units),
        "engine": "EPANET",
        "scope": task.scope,
        "methods": [row | {"warnings": each.warnings} for row, each in pairs],
    }
