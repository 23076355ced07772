"""Results as plain data, for JSON and CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import Any

from cardio.kinney import Plan
from legacy_ports.kinney.design import KinneyResult
from legacy_ports.kinney.entry import SubEntry
from legacy_ports.kinney.leoans import LeoansResult
from legacy_ports.kinney.profile import Profile, ProfilePoint, ProfileSegment
from legacy_ports.kinney.sizing import LakmlpResult

Data = dict[str, Any]


def as_json(result: KinneyResult | LakmlpResult | LeoansResult) -> Data:
    """What `--json` prints for the result of `kinney`, `lakmlp` or `leoans`."""
    if isinstance(result, LakmlpResult):
        return _sizing(result)
    if isinstance(result, LeoansResult):
        return _report(result, None)
    sizing = result.sizing
    return _report(result.report, sizing.laterals) | {
        "dp_cost": sizing.cost,
        "dp_earthwork": asdict(sizing.earthwork),
        "pass_costs": list(result.pass_costs),
    }


def pipe_rows(laterals: Sequence[Profile]) -> Iterator[Data]:
    """A row for each length of pipe."""
    for lateral in laterals:
        for segment, start, end in zip(
            lateral.segments, lateral.points, lateral.points[1:], strict=False
        ):
            if segment.length:
                yield {
                    "lateral": lateral.name,
                    "from_station": start.station,
                    "to_station": end.station,
                    "flow": segment.flow,
                    **_pipe(segment),
                    "grade_line_at_end": end.grade_line,
                    "required_head_at_end": end.required_head,
                }


def _sizing(sizing: LakmlpResult) -> Data:
    constraints, variables = sizing.problem.shape
    return {
        "dp_cost": sizing.cost,
        **_source(sizing.plan, sizing.laterals[0]),
        "laterals": _laterals(sizing.plan, sizing.laterals, sizing.laterals),
        "dp_earthwork": asdict(sizing.earthwork),
        "audit": sizing.audit.as_json(),
        "trials": [asdict(trial) for trial in sizing.trials],
        "trace": [
            {
                "name": lateral.name,
                "pump_factor": lateral.pump_factor,
                "stations": [station._asdict() for station in lateral.stations],
                "reaches": [reach._asdict() for reach in lateral.reaches],
            }
            for lateral in sizing.trace
        ],
        "lp": {
            "constraints": constraints,
            "variables": variables,
            "reaches": [asdict(reach) for reach in sizing.reaches],
        },
    }


def _report(report: LeoansResult, dp_laterals: Sequence[Profile] | None) -> Data:
    return {
        "total_cost": report.total_cost,
        **_source(report.plan, report.laterals[0]),
        "entry_loss": report.entry_loss,
        "laterals": _laterals(report.plan, report.laterals, dp_laterals),
        "earthwork": asdict(report.earthwork) if report.earthwork else None,
        "pumping": asdict(report.pumping) if report.pumping else None,
        "present_worth": report.total_cost + report.pumping.cost if report.pumping else None,
        "audit": report.audit.as_json(),
    }


def _source(plan: Plan, main: Profile) -> Data:
    return {
        "system_type": int(plan.system_type),
        "source_head": main.points[0].grade_line,
        "tank_level": plan.tank_level,
    }


def _laterals(
    plan: Plan, laterals: Sequence[Profile], dp_laterals: Sequence[Profile] | None
) -> list[Data]:
    data = []
    for index, (planned, profile) in enumerate(zip(plan.laterals, laterals, strict=True)):
        reaches = []
        for i, segments in groupby(profile.segments, lambda segment: segment.reach):
            reach = planned.reaches[i]
            reaches.append(
                {
                    "length": reach.length,
                    "dp_diameter": dp_laterals[index].segments[i].diameter if dp_laterals else None,
                    "pipes": [_pipe(segment) for segment in segments if segment.length],
                    "flow": reach.flow,
                    "served_acres": reach.served_acres,
                    "head_class": reach.head_class,
                    "equation": reach.equation,
                }
            )
        data.append(
            {
                "name": profile.name,
                "class_elevation": profile.class_elevation,
                "entry": _entry(profile.entry) if profile.entry else None,
                "reaches": reaches,
                "stations": [_station(point) for point in profile.stations],
                "tapers": [
                    {"station": taper.station, "grade_line": taper.grade_line}
                    for taper in profile.tapers
                ],
            }
        )
    return data


def _entry(entry: SubEntry) -> Data:
    return {
        "available_head": entry.available_head,
        "loss": entry.loss,
        "velocity_head": entry.velocity_head,
        "fittings": asdict(entry.fittings) if entry.fittings else None,
    }


def _pipe(segment: ProfileSegment) -> Data:
    return {
        "diameter": segment.diameter,
        "length": segment.length,
        "head_class": segment.head_class,
        "velocity": segment.velocity,
        "slope": segment.slope,
        "loss": segment.loss,
    }


def _station(point: ProfilePoint) -> Data:
    return {
        "station": point.station,
        "grade_line": point.grade_line,
        "required_head": point.required_head,
        "ground": point.ground,
        "acres": point.acres,
        "delivery_flow": point.delivery_flow,
        "delivery_size": point.delivery_size,
        "sub": point.sub,
        "controls": point.controls,
    }
