"""The printed tables, after Tables 4, 5 and 8 of the paper."""

from collections import defaultdict
from itertools import pairwise

from cardio.network import UNITS
from legacy_ports.alperovits_shamir.designer import HEAD_TOLERANCE
from legacy_ports.alperovits_shamir.diagnosis import slipping
from legacy_ports.alperovits_shamir.report.surface import surface_lines
from legacy_ports.alperovits_shamir.result import Iteration, LpgResult
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.common.tables import Column, table

LOOPS_SHOWN = 4  # with more, the iteration table gives only the largest change of flow
_METHODS = {
    "1977": "THE SEARCH OF ALPEROVITS & SHAMIR (1977)",
    "1979": "THE SEARCH WITH THE GRADIENT OF QUINDRY ET AL. (1979)",
    "slp": "SUCCESSIVE LINEAR PROGRAMMING",
}
_Cell = float | str | None


def listing(result: LpgResult) -> str:
    parts = [
        _heading(result),
        _iterations(result) if result.loops else [],
        _sections(result),
        _nodes(result),
        _sources(result),
        _pumps(result) if result.pumps else [],
        _valves(result) if result.valves else [],
        _totals(result),
        _verdict(result),
        surface_lines(result, result.surface) if result.surface else [],
    ]
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def _heading(result: LpgResult) -> list[str]:
    problem = result.problem
    method = _METHODS[result.method] if result.loops else "FIXED FLOWS: ONE LINEAR PROGRAM"
    length, diameter = UNITS[problem.flow_unit].length.upper(), problem.diameter_unit.upper()
    return [
        "LINEAR PROGRAMMING GRADIENT DESIGN" + (f": {problem.title}" if problem.title else ""),
        method + (f", BEST OF {result.starts} STARTS" if result.starts > 1 else ""),
        f"FLOWS IN {problem.flow_unit}, LENGTHS AND HEADS IN {length}, DIAMETERS IN {diameter}",
    ]


def _iterations(result: LpgResult) -> list[str]:
    columns = [
        Column("ITERATION", "I9"),
        Column("TOTAL COST", "F13.0"),
        Column("DUMMY\nHEAD", "F8.3"),
    ]
    rows: list[list[_Cell]] = [
        [number, each.cost, each.dummy_head] for number, each in enumerate(result.iterations, 1)
    ]
    if result.method == "slp" or len(result.loops) > LOOPS_SHOWN:
        columns.append(Column("LARGEST\nCHANGE OF FLOW", "F16.4"))
        changes = [_largest_change(*pair) for pair in pairwise(result.iterations)]
        return table(columns, [[*row, dq] for row, dq in zip(rows, [None, *changes], strict=True)])
    key = []
    for k, loop in enumerate(result.loops, start=1):
        key.append(f"LOOP {k}: LOAD {loop.loading}, SECTIONS {' '.join(map(str, loop.sections))}")
        headings = (("DB/DQ", "F8.3"), ("W", "F8.1"), ("G", "F8.1"), ("DQ", "F7.2"))
        columns += [Column(f"{name}{k}", descriptor) for name, descriptor in headings]
    for row, each in zip(rows, result.iterations, strict=True):
        for k, step in enumerate(each.step):
            marked = f"{step:.2f}" + (" " if each.step_made[k] else "*")
            row += [each.slopes[k], each.duals[k], each.gradient[k], marked]
    if not all(all(each.step_made) for each in result.iterations):
        key.append("* TOO SMALL A CHANGE TO BE MADE")
    return [*table(columns, rows), *key]


def _largest_change(before: Iteration, after: Iteration) -> float:
    return max(abs(new - old) for old, new in zip(before.changes, after.changes, strict=True))


def _sections(result: LpgResult) -> list[str]:
    loadings = range(1, result.problem.loadings + 1)
    most = max(len(link.segments) for link in result.links)
    columns = [Column("SECTION", "I7"), Column("LENGTH", "F10.2"), Column("C", "F7.1")]
    columns += [Column(f"FLOW\nLOAD {k}", "F10.2") for k in loadings]
    for k in range(1, most + 1):
        columns += [Column(f"SEGMENT {k}\nDIAMETER", "F11.2"), Column("LENGTH", "F9.2")]
    columns += [Column(f"HF{k}", "F8.2") for k in loadings]
    rows = []
    for section, link in zip(result.problem.sections, result.links, strict=True):
        sizes: list[_Cell] = [x for part in link.segments for x in (part.diameter, part.length)]
        sizes += [None] * (2 * most - len(sizes))
        rows.append(
            [link.id, section.length, section.roughness, *link.flows, *sizes, *link.head_losses]
        )
    title = f"SECTION DATA AND DIAMETERS FOR ITERATION {result.best_iteration}"
    return [title, *table(columns, rows)]


def _nodes(result: LpgResult) -> list[str]:
    columns = [
        Column("EQUATION", "A8"),
        Column("LOAD", "I5"),
        Column("BEGIN\nNODE", "I7"),
        Column("END\nNODE", "I6"),
        Column("FRICTION\nLOSSES", "F10.2"),
        Column("MINIMUM\nPRESSURE", "F10.2"),
        Column("EXISTING\nPRESSURE", "F10.2"),
        Column("DUAL\nACTIVITY", "F12.1"),
        Column("DUMMY\nHEAD" if slipping(result.constraints) else "", "F10.4"),
    ]
    rows = [
        [
            *(row.kind.upper().replace("_", " "), row.loading, row.start, row.end),
            *(row.loss, row.min_pressure, row.pressure, row.dual),
            row.dummy_head if abs(row.dummy_head) > HEAD_TOLERANCE else None,
        ]
        for row in result.constraints
    ]
    return ["NODE DATA", *table(columns, rows)]


def _by_loading(result: LpgResult, heading: str) -> list[Column]:
    return [Column(f"{heading}\nLOAD {k + 1}", "F10.2") for k in range(result.problem.loadings)]


def _sources(result: LpgResult) -> list[str]:
    columns = [Column("SOURCE", "I7"), Column("ADDED\nELEVATION", "F11.2")]
    columns += _by_loading(result, "HEAD") + _by_loading(result, "SUPPLY")
    return table(columns, [[s.id, s.rise, *s.heads, *s.supplies] for s in result.sources])


def _pumps(result: LpgResult) -> list[str]:
    columns = [
        Column("PUMP IN\nSECTION", "I7"),
        Column("HP\nBOUGHT", "F10.2"),
        Column("COST\nPER HP", "F10.2"),
    ]
    columns += _by_loading(result, "HEAD") + _by_loading(result, "HP")
    rows = [[p.section, p.capacity, p.price, *p.heads, *p.powers] for p in result.pumps]
    return table(columns, rows)


def _valves(result: LpgResult) -> list[str]:
    columns = [Column("VALVE IN\nSECTION", "I7"), *_by_loading(result, "LOSS")]
    return table(columns, [[valve.section, *valve.losses] for valve in result.valves])


def new_lengths(result: LpgResult) -> list[list[float]]:
    """The class, diameter and total length of each kind of new pipe."""
    lengths: defaultdict[tuple[int, float], float] = defaultdict(float)
    for section, link in zip(result.problem.sections, result.links, strict=True):
        for segment in link.segments if section.existing_diameter is None else ():
            lengths[section.pipe_class, segment.diameter] += segment.length
    return [[*size, length] for size, length in sorted(lengths.items())]


def _totals(result: LpgResult) -> list[str]:
    lengths = new_lengths(result)
    columns = [Column("CLASS", "I7"), Column("DIAMETER", "F10.2"), Column("NEW LENGTH", "F12.1")]
    new_pipes = table(columns, lengths)
    costs = {
        "PIPELINE COST": result.pipe_cost,
        "ADDITIONAL STORAGE ELEVATION COST": result.storage_cost,
        "PUMP CAPITAL COST": result.pump_cost,
        "PUMP OPERATING COST": result.operating_cost,
    }
    shown = {name: cost for name, cost in costs.items() if cost}
    shown["TOTAL NETWORK COST"] = result.total_cost
    lines = [*new_pipes, ""] if lengths else []
    lines += [f"{name:<34}{cost:>16,.0f}" for name, cost in shown.items()]
    if result.loops and result.feasible:
        lines.append("THE BEST THAT THE SEARCH MET; OTHER FLOWS MAY GIVE A CHEAPER DESIGN")
    return lines


def _verdict(result: LpgResult) -> list[str]:
    lines = []
    if any(row.is_equation for row in slipping(result.constraints)):
        lines.append("THE DESIGN KEEPS DUMMY VALVES. THE MARGINS BELOW ARE WITHOUT THEM")
    if LpgSystem(result.problem).has_own_law:
        lines.append("THE AUDIT HAS EPANET'S CONSTANTS OF FRICTION, AND THE TABLES THE INPUT'S")
    if len(result.audits) > 1:
        for loading, each in enumerate(result.audits, start=1):
            if each.min_margin is not None:
                margin = f"{each.min_margin:z.3f} {each.unit.upper()}"
                lines.append(f"LOAD {loading}: LEAST HEAD MARGIN {margin}, AT NODE {each.node}")
    return [*lines, *result.audit.lines()]
