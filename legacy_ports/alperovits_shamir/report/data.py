"""The JSON and CSV forms of a result."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from legacy_ports.alperovits_shamir.result import LpgResult


def as_json(result: LpgResult) -> dict[str, Any]:
    run = ("method", "corrected", "as_published", "feasible", "failure")
    totals = ("total_cost", "pipe_cost", "storage_cost", "pump_cost", "operating_cost")
    lists = ("links", "pumps", "valves", "sources", "constraints", "loops", "iterations")
    return {
        **{name: getattr(result, name) for name in (*run, *totals)},
        "audit": result.audit.as_json() | {"loading": result.loading},
        "starts": result.starts,
        "best_iteration": result.best_iteration,
        **{name: [asdict(item) for item in getattr(result, name)] for name in lists},
        **({"surface": asdict(result.surface)} if result.surface else {}),
    }


def segment_rows(result: LpgResult) -> Iterator[dict[str, object]]:
    """One row for each segment, with its section's flows."""
    for section, link in zip(result.problem.sections, result.links, strict=True):
        ends = {"section": section.id, "start": section.start, "end": section.end}
        flows = {f"flow_{loading}": flow for loading, flow in enumerate(link.flows, start=1)}
        yield from (ends | asdict(segment) | flows for segment in link.segments)
