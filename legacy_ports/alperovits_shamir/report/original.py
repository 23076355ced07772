"""The result in the layout of the paper's printout: Tables 4, 5a and 5b, or 8a and 8b.

The paper has no listing of its program, so the columns, their order and their digits are the
tables', and the spacing is not the original's.
"""

import math

from cardio.cards.fields import edit
from cardio.network import UNITS
from legacy_ports.alperovits_shamir.diagnosis import slipping
from legacy_ports.alperovits_shamir.report.listing import new_lengths
from legacy_ports.alperovits_shamir.result import LpgResult
from legacy_ports.common.tables import Column, table

LEAST_SHOWN = 2  # loadings' flows, and segments: the tables fill the absent ones with zeros
_EQUATIONS = ("pressure", "source", "loop")
_Cell = float | str | None


def original_listing(result: LpgResult) -> str:
    parts = [_sections(result), _costs(result), _nodes(result)]
    if result.loops:
        parts.insert(0, _iterations(result))
    return "\n\n".join("\n".join(part) for part in parts) + "\n"


def _iterations(result: LpgResult) -> list[str]:
    """Table 4, but for its count of simplex iterations."""
    columns = [Column("ITERATION", "I10"), Column("TOTAL COST\nOF NETWORK", "I12")]
    for loop in range(1, len(result.iterations[0].step) + 1):
        columns += [
            Column(f"LOOP {loop}\nDB/DQ", "F10.3"),
            Column("W", "I7"),
            Column("G", "I7"),
            Column("DQ", "F7.2"),
        ]
    rows = []
    for number, each in enumerate(result.iterations, start=1):
        by_loop = zip(each.slopes, each.duals, each.gradient, each.step, strict=True)
        rows.append([number, each.cost, *(value for values in by_loop for value in values)])
    return ["INTERMEDIATE RESULTS OF THE COMPUTATIONS", *table(columns, rows)]


def _sections(result: LpgResult) -> list[str]:
    """Table 5a, whose flows and losses have no sign."""
    loadings = result.problem.loadings
    flow_count = max(LEAST_SHOWN, loadings)
    segment_count = max(LEAST_SHOWN, *(len(link.segments) for link in result.links))
    length = UNITS[result.problem.flow_unit].length.upper()
    columns = [Column("SECTION", "I8"), Column(f"LENGTH\n{length}", "F10.2"), Column("C", "F8.2")]
    flow_unit = result.problem.flow_unit
    columns += [Column(f"LOAD {k + 1}\n{flow_unit}", "F10.2") for k in range(flow_count)]
    columns += segment_count * [
        Column(f"DIAMETER\n{result.problem.diameter_unit.upper()}", "F10.2"),
        Column(f"LENGTH\n{length}", "F10.2"),
    ]
    columns += [Column(f"HF{k + 1}\n{length}", "F8.2") for k in range(loadings)]
    rows: list[list[_Cell]] = []
    for section, link in zip(result.problem.sections, result.links, strict=True):
        flows = _filled([abs(flow) for flow in link.flows], flow_count)
        laid = [value for segment in link.segments for value in (segment.diameter, segment.length)]
        sizes = _filled(laid, 2 * segment_count)
        losses = [abs(loss) for loss in link.head_losses]
        rows.append([link.id, section.length, section.roughness, *flows, *sizes, *losses])
    diameters = "OPTIMAL DIAMETERS" if result.feasible else "DIAMETERS (NOT FEASIBLE)"
    title = f"SECTION DATA AND {diameters} FOR ITERATION {result.best_iteration}"
    return [title, *table(columns, rows)]


def _filled(values: list[float], count: int) -> list[_Cell]:
    return [*values, *["0.0"] * (count - len(values))]


def _costs(result: LpgResult) -> list[str]:
    """The notes under Tables 8a and 9g."""
    penalty = result.iterations[result.best_iteration - 1].penalty
    costs = {"TOTAL NETWORK COST": result.total_cost}
    if slipping(result.constraints):
        costs = {
            "TOTAL NETWORK COST INCLUDING PENALTY COSTS": result.total_cost + penalty,
            "TOTAL NETWORK COST EXCLUDING PENALTIES": result.total_cost,
        }
    if result.pumps or result.storage_cost:
        costs["TOTAL PIPELINE COST"] = result.pipe_cost
        costs["ADDITIONAL STORAGE ELEVATION COST"] = result.storage_cost
        costs["TOTAL PUMPING COST"] = result.pump_cost + result.operating_cost
    columns = [Column("CLASS", "I8"), Column("DIAMETER", "F10.2"), Column("TOTAL LENGTH", "F14.1")]
    return [
        *(f"{name:<44}{cost:>14.0f}" for name, cost in costs.items()),
        "",
        *table(columns, new_lengths(result)),
    ]


def _nodes(result: LpgResult) -> list[str]:
    """Table 5b."""
    columns = [
        Column("NODE", "I8"),
        Column("FRICTION\nLOSSES", "F10.1"),
        Column("MINIMUM\nPRESSURE\nALLOWED", "F10.1"),
        Column("EXISTING\nPRESSURE", "F10.1"),
        Column("DUAL\nACTIVITY", "F13.0"),
    ]
    shown = [row for kind in _EQUATIONS for row in result.constraints if row.kind == kind]
    cells = [[r.end, r.loss, r.min_pressure, r.pressure, _three_digits(r.dual)] for r in shown]
    printed = table(columns, cells)
    headings = len(printed) - len(shown)
    lines = [f"NODE DATA FOR ITERATION {result.best_iteration}", *printed[:headings]]
    for at, (row, line) in enumerate(zip(shown, printed[headings:], strict=True)):
        if at == 0 or row.kind != shown[at - 1].kind:
            lines.append(f"{row.kind.upper()} EQUATION".center(len(line)).rstrip())
        lines.append(line)
    return lines


def _three_digits(value: float) -> str:
    """As FORTRAN's G format prints it: -85.1, 184. and -0.977E 04."""
    rounded = float(f"{value:.3g}")
    if not rounded:
        return "0.0"
    if 0.1 <= abs(rounded) < 1000:
        decimals = 2 - math.floor(math.log10(abs(rounded)))
        return f"{rounded:#.{decimals}f}"
    return edit(value, "E12.3").strip().replace("E+", "E ")
