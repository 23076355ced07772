"""The printed reports: a page for each lateral, with a line for each station and each pipe."""

from collections.abc import Iterator, Sequence
from itertools import islice

from cardio.errors import printable
from cardio.kinney import Plan, SystemType
from legacy_ports.common.tables import Column, table
from legacy_ports.hydraulics import Audit
from legacy_ports.kinney.design import KinneyResult
from legacy_ports.kinney.economics import Pumping
from legacy_ports.kinney.entry import SubEntry
from legacy_ports.kinney.leoans import LeoansResult
from legacy_ports.kinney.network import AUDIT_TOLERANCE
from legacy_ports.kinney.pipes import CLASS_FREEBOARD, Earthwork, earthwork
from legacy_ports.kinney.preliminary import TracedLateral
from legacy_ports.kinney.profile import Profile, ProfilePoint, ProfileSegment
from legacy_ports.kinney.sizing import LakmlpResult

Row = list[float | str | None]


def _columns(*specifications: str) -> list[Column]:
    return [Column(*text.rsplit(" ", 1)) for text in specifications]


# fmt: off
_PAGE = _columns(
    "STATION F12.2", "Q F7.2", "HGL F8.2", "DIA F5.0", "V F6.2", "HV F5.2", "SLOPE F9.6",
    "LENGTH F9.2", "LOSS F6.2", "SUBLATERAL NAME A15", "AC F8.2", "SAC F8.2", "DQ F6.2", "DEL F5.1",
    "HGR F8.2", "NGS F8.2", "HC F5.0", " A1",
)
_TRACE = _columns(
    "STATION F10.2", "ACRES F10.2", "HGL F10.2", "HGR F10.2", "LENGTH F10.2", "SAC F10.2",
    "Q F10.2", "DIA F10.2", "HL F10.6", "HF F10.2",
)
_TRIALS = _columns("CP F10.4", "HGL AT SOURCE F16.2", "AVAILABLE F12.2")
_EARTHWORK = _columns("LATERAL A20", "EXCAVATION F12.1", "BACKFILL F12.1")
_MODEL = _columns(
    "REACH I6", "LATERAL A10", "TO\nSTATION F10.2", "LENGTH F10.2", "FLOW F8.2",
    "ELEVATION\nREQUIRED F11.2", "ALLOWABLE\nLOSS F11.4", "COLUMN A7", "DIA F5.0", "SLOPE F10.6",
    "COST F8.2",
)
_PASSES = _columns("PASS I5", "TOTAL COST F16.2")
# fmt: on


def listing(result: KinneyResult | LakmlpResult | LeoansResult) -> str:
    """What `lakmlp` prints (the DP report and the LP), `leoans` (the final report) or `kinney`."""
    if isinstance(result, LakmlpResult):
        lines = [*_dp_report(result), "", *_audit(result.audit), "", *_model(result)]
    elif isinstance(result, LeoansResult):
        lines = [*_final_report(result)]
    else:
        lines = [*_passes(result), *_dp_report(result.sizing), "", *_final_report(result.report)]
    return "\n".join(lines) + "\n"


def _passes(design: KinneyResult) -> Iterator[str]:
    if len(design.pass_costs) > 1:
        yield from table(_PASSES, list(enumerate(design.pass_costs, 1)))
        yield ""


def _dp_report(sizing: LakmlpResult) -> Iterator[str]:
    for lateral in sizing.trace:
        yield from _trace(lateral)
    yield "DYNAMIC PROGRAMMING SOLUTION"
    if sizing.trials:
        available = sizing.plan.source_head
        yield ""
        yield from table(_TRIALS, [(t.pump_factor, t.head, available) for t in sizing.trials])
    yield from _pages(sizing.plan, sizing.laterals, final=False)
    rows: list[tuple[str, Earthwork]] = [
        *((each.name, earthwork(each.pipes, sizing.system.cover)) for each in sizing.laterals),
        ("TOTAL", sizing.earthwork),
    ]
    yield from ("", "EARTHWORK, CUBIC YARDS")
    yield from table(_EARTHWORK, [(printable(n), e.excavation, e.backfill) for n, e in rows])
    if sizing.cost is not None:
        yield from ("", f"COST WITH ONE SIZE A REACH IS ${sizing.cost:15.2f}")


def _final_report(report: LeoansResult) -> Iterator[str]:
    yield "FINAL REPORT"
    yield from _pages(report.plan, report.laterals, final=True)
    yield from ("", "* CONTROLS THE DESIGN: HGL IS WITHIN 0.1 FT OF HGR")
    if work := report.earthwork:
        volumes = f"EXCAVATION {work.excavation:.1f}, BACKFILL {work.backfill:.1f}"
        yield f"EARTHWORK, CUBIC YARDS: {volumes}"
    yield from _audit(report.audit)
    if report.pumping:
        yield from _present_worth(report.pumping, report.total_cost)
    yield from ("", f"TOTAL COST OF PIPE IS ${report.total_cost:15.2f}")


def _audit(audit: Audit) -> list[str]:
    return [*audit.lines(), *(f"  {printable(fault).upper()}" for fault in audit.faults)]


def _present_worth(pumping: Pumping, pipe: float) -> Iterator[str]:
    total = pipe + pumping.cost
    yield from (
        "",
        f"PRESENT WORTH BY EQ. 18, AT THE PUMPING COSTS THAT GIVE CP = {pumping.pump_factor:.4f}",
    )
    yield (
        f"  PUMPING             ${pumping.cost:15.2f}   {pumping.friction_loss:.2f} FT OF FRICTION "
        f"IN ALL REACHES AT ${pumping.cost_of_a_foot:.2f} A FOOT; NO STATIC LIFT"
    )
    share = f"   {pumping.cost / total:.0%} OF IT IS PUMPING" if total else ""
    yield f"  PIPE AND PUMPING    ${total:15.2f}{share}"


def _trace(lateral: TracedLateral) -> Iterator[str]:
    yield f"PRELIMINARY PASS WITH CP = {lateral.pump_factor:.4f}   {printable(lateral.name)}"
    rows: list[Row] = [[*lateral.stations[0], *[None] * 6]]
    for reach, station in zip(lateral.reaches, lateral.stations[1:], strict=True):
        rows += [[*[None] * 4, *reach], [*station, *[None] * 6]]
    yield from table(_TRACE, rows)
    yield ""


def _heading(plan: Plan, profile: Profile) -> Iterator[str]:
    yield from ("", f"ECONOMICAL PIPE HYDRAULIC STUDY          {printable(profile.name)}".rstrip())
    if profile.class_elevation is not None:
        yield f"PIPE CLASS DESIGN ELEVATION = {profile.class_elevation:.2f}"
    if profile.entry is None and plan.tank_level is not None:
        yield from _tank(plan, plan.tank_level)
    yield ""


def _tank(plan: Plan, level: float) -> Iterator[str]:
    if plan.tank is None:
        yield f"WATER SURFACE IS ({level:.2f}) IN THE TANK NEAR THE PUMPING PLANT"
        return
    stations = plan.laterals[0].stations
    station = stations[plan.tank].station
    kind = "KNOWN" if plan.system_type == SystemType.KNOWN_TANK else "COMPUTED"
    yield "PIPE CLASS DESIGN ELEVATION = HYDRAULIC GRADE LINE"
    yield f"DOWN TO THE {kind} TANK WATER SURFACE ({level:.2f}) AT STA {station:.2f}"
    if station != stations[-1].station:
        yield (
            f"AFTER STA {station:.2f}, THE PIPE CLASS DESIGN ELEVATION = {level:.2f} + "
            f"{CLASS_FREEBOARD:.1f} FT."
        )


def _entry(entry: SubEntry, profile: Profile) -> Iterator[str]:
    parts = entry.fittings
    items = [("AVAILABLE HEAD", entry.available_head), ("VELOCITY HEAD", entry.velocity_head)]
    if parts is None:
        items.append(("TEE -- VALVE LOSS", entry.loss - entry.velocity_head))
    else:
        items.append(("TEE LOSS", parts.tee))
        if valve := parts.valve_diameter:
            items.append((f"{valve:.0f}. INCH VALVE LOSS", parts.valve))
            if valve < (pipe := profile.pipes[0].diameter):
                items.append((f"TAPER {valve:.0f}. TO {pipe:.0f}. LOSS", parts.taper))
        items.append(("TOTAL LOSS", entry.loss))
    for label, value in items:
        yield f"{label + ' =':<25}{round(value, 2) + 0.0:8.2f}"
    yield ""


def _pages(plan: Plan, laterals: Sequence[Profile], *, final: bool) -> Iterator[str]:
    """The pages are cut from one table, so that their columns line up."""
    rows = []
    for profile in laterals:
        banks = _at_open_water(plan, profile)
        for segment, point in zip((None, *profile.segments), profile.points, strict=True):
            if segment:
                rows.append(_pipe_row(segment))
            mark = _mark(point, on_bank=point.distance == banks) if final else None
            rows.append(_station_row(point, laterals, mark))
    lines = iter(table(_PAGE, rows))
    column_headings = next(lines)
    for profile in laterals:
        yield from _heading(plan, profile)
        if final and profile.entry:
            yield from _entry(profile.entry, profile)
        yield column_headings
        yield from islice(lines, len(profile.points) + len(profile.segments))


def _at_open_water(plan: Plan, profile: Profile) -> float | None:
    """The distance along a lateral to the canal or the tank, whose banks may be above the water."""
    return None if profile.entry else profile.stations[plan.tank or 0].distance


def _mark(point: ProfilePoint, *, on_bank: bool) -> str | None:
    needs = [point.required_head, None if on_bank else point.ground]
    if any(need is not None and need - point.grade_line > AUDIT_TOLERANCE for need in needs):
        return "SHORT"
    return "*" if point.controls else None


def _station_row(point: ProfilePoint, laterals: Sequence[Profile], mark: str | None) -> Row:
    is_delivery = point.sub is None and point.acres > 0
    return [
        point.station,
        None,
        point.grade_line,
        *[None] * 6,
        printable(laterals[point.sub].name) if point.sub is not None else None,
        point.acres or None,
        None,
        point.delivery_flow if is_delivery else None,
        point.delivery_size if is_delivery else None,
        point.required_head,
        None if point.is_taper else point.ground,
        None,
        "TAPER" if point.is_taper else mark,
    ]


def _pipe_row(segment: ProfileSegment) -> Row:
    pipe = [segment.diameter, segment.velocity, segment.velocity_head, segment.slope]
    pipe += [segment.length, segment.loss]
    return [
        f"EQ={segment.equation:.2f}" if segment.equation else None,
        segment.flow,
        None,
        *(pipe if segment.diameter else [None] * len(pipe)),
        None,
        None,
        segment.served_acres,
        *[None] * 4,
        segment.head_class,
        None,
    ]


def _model(sizing: LakmlpResult) -> Iterator[str]:
    rows: list[Row] = []
    for number, (reach, names) in enumerate(
        zip(sizing.reaches, sizing.plan.column_names(), strict=True), 1
    ):
        lead: Row = [number, printable(reach.lateral), reach.end_station, reach.length, reach.flow]
        lead += [reach.required_elevation, reach.allowable_loss]
        for name, choice in zip(names, reach.choices, strict=True):
            rows.append([*lead, name, choice.diameter, choice.slope, choice.price])
            lead = [None] * len(lead)
    constraints, variables = sizing.problem.shape
    yield from (f"LINEAR PROGRAM: {constraints} CONSTRAINTS, {variables} VARIABLES", "")
    yield from table(_MODEL, rows)
