"""The design of an EPANET network as JSON, and as the rows of `--csv`."""

from dataclasses import asdict, fields
from typing import Any

from cardio.network import Units
from legacy_ports.results import Design

_OF_THE_MAP = ("position", "vertices", "is_shut")


def units_json(units: Units) -> dict[str, str]:
    return {"flow": units.name, "length": units.length, "diameter": units.diameter}


def as_json(design: Design) -> dict[str, Any]:
    bound = design.bound
    return {
        "units": units_json(design.units),
        "project": design.project,
        "client": design.client,
        "currency": design.currency,
        "total_cost": design.total_cost if design.is_priced else None,
        "whole_life_cost": design.whole_life_cost,
        "cost_by_kind": design.cost_by_kind,
        "lower_bound": bound.lower_bound if bound else None,
        "gap": bound.gap if bound else None,
        "bound": _record(bound) | {"proven_optimal": design.proven_optimal} if bound else None,
        **design.data,
        "deficiencies": list(map(_record, design.deficiencies)),
        "standing_deficiencies": list(map(_record, design.standing_deficiencies)),
        "pipes": [asdict(pipe) for pipe in design.sized],
        "works": list(map(_record, design.works)),
        "controls": list(map(_record, design.controls)),
        "standby_pumps": list(design.standby_pumps),
        "loadings": list(map(_record, design.loadings)),
        "nodes": list(map(_record, design.all_nodes)),
        "links": list(map(_record, design.links)),
        "tanks": list(map(_record, design.tanks)),
        "pumps": list(map(_record, design.pumps)),
        **_of_an_audit(design),
        "energy": _record(design.energy) if design.energy else None,
        "audit": design.audit.as_json() | _record(design.verdict),
    }


def _of_an_audit(design: Design) -> dict[str, Any]:
    if not design.is_audit:
        return {}
    return {
        "headroom": asdict(design.headroom) if design.headroom else None,
        "water_age": asdict(design.water_age) if design.water_age else None,
        "hydrants": list(map(_record, design.hydrants)),
        "outages": list(map(_record, design.outages)),
    }


def _record(record: Any) -> dict[str, Any]:
    names = (field.name for field in fields(record))
    return {name: getattr(record, name) for name in names if name not in _OF_THE_MAP}


def rows(design: Design) -> list[dict[str, object]]:
    """One row for each segment; a pipe's cost stands in its first."""
    products = (work.product for work in design.pipe_works)
    return [
        {
            "pipe": pipe.id,
            "present_diameter": pipe.present_diameter,
            "diameter": segment.diameter,
            "length": segment.length,
            "cost": None if at else pipe.cost,
            "action": pipe.action,
            "product": None if pipe.action in ("omit", "keep") else next(products),
        }
        for pipe in design.sized
        for at, segment in enumerate(pipe.segments)
    ]
