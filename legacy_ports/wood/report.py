"""The result as a listing, as the 1973 program printed it, and as JSON."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from cardio.cards.fields import edit, parse_format
from cardio.wood import WoodDeck
from legacy_ports.common.tables import Column, table
from legacy_ports.wood.departures import Defect
from legacy_ports.wood.result import WoodResult

_MARGIN = " " * 18
_MOST_DECIMALS = 5  # of a setting
_PIPE_COLUMNS = (
    Column("PIPE NO\n", "I8"),
    Column("JUNCTION\nBEGIN", "I10"),
    Column("END", "I5"),
    Column("LENGTH\n", "F12.2"),
    Column("ROUGHNESS\n", "F11.0"),
    Column("DIAMETER-INCHES\nORIGINAL", "F17.2"),
    Column("FINAL", "F8.2"),
    Column("FLOW\n", "F12.2"),
    Column("PRESSURE\nBEGIN", "F11.3"),
    Column("AT JUNCTIONS\nEND", "F13.3"),
)
_ORIGINAL_HEADINGS = (
    " PIPE NO     JUNCTION     LENGTH     ROUGHNESS    DIAMETER-INCHES       FLOW"
    "       PRESSURE AT JUNCTIONS",
    " " * 50 + "ORIGINAL   FINAL                  BEGIN        END",
)
_ORIGINAL_FIELDS = (  # FORMAT 1300: a value of the pipe, the blanks before it, and its descriptor
    ("id", 3, "I3"),
    ("start", 5, "I3"),
    ("end", 2, "I3"),
    ("length", 3, "F9.2"),
    ("roughness", 5, "F6.0"),
    ("original_diameter", 8, "F5.2"),
    ("diameter", 6, "F5.2"),
    ("flow", 5, "F9.2"),
    ("start_pressure", 3, "F8.3"),
    ("end_pressure", 3, "F8.3"),
)
_TRACE_COLUMNS = (
    Column("TRIAL", "I8"),
    Column("PHASE", "A8"),
    Column("LEAD PIPE", "I10"),
    Column("DIAMETER", "F10.3"),
    Column("COST", "F14.2"),
    Column("VERDICT", "A10"),
)


def listing(result: WoodResult, *, trace: bool = False) -> str:
    """The settings, the design and its costs; with `trace`, every design that was priced."""
    lines = [_MARGIN + line for line in _settings(result.deck, _edit_in_full)]
    if trace:
        lines += ["", "TRACE OF THE SEARCH".rjust(40), "", *_trace(result)]
    lines += ["", "RESULTS OF THE SEARCH".rjust(62), "", *_design(result), ""]
    lines += [
        f"{_MARGIN}CAPITAL COST=${result.capital_cost:15.2f}",
        f"{_MARGIN}  TOTAL COST=${result.total_cost:15.2f}",
        "",
        *(_MARGIN + line for line in _verdict(result)),
    ]
    return "\n".join(lines) + "\n"


def original_listing(result: WoodResult) -> str:
    """What the FORMAT statements print, with the carriage control in the first column."""
    maximum, *settings = _settings(result.deck, edit)
    lines = [" " * 12 + "O U T P U T", f"1{_MARGIN}{maximum}"]
    for setting in settings:
        is_continued = setting.startswith(" ")
        lines += [_MARGIN + setting] if is_continued else ["", "", _MARGIN + setting]
    lines += ["", "", " " * 40 + "RESULTS OF OPTIMAL TRIAL", "", "", *_ORIGINAL_HEADINGS]
    for pipe in pipe_rows(result):
        fields = (" " * gap + edit(pipe[key], form) for key, gap, form in _ORIGINAL_FIELDS)
        lines.append("".join(fields))
    lines += ["", "", f"{_MARGIN}CAPITAL COST=${edit(result.capital_cost, 'F15.2')}"]
    lines += ["", "", f"{_MARGIN}OPTIMAL COST=${edit(result.total_cost, 'F15.2')}"]
    return "\n".join(lines) + "\n"


def as_json(result: WoodResult, *, trace: bool = False) -> dict[str, Any]:
    deck = result.deck
    data = {
        "corrected": result.corrected,
        "flow_unit": deck.flow_unit,
        "capital_cost": result.capital_cost,
        "energy_cost": result.total_cost - result.capital_cost,
        "total_cost": result.total_cost,
        "pipes": pipe_rows(result),
        "junctions": [
            {"id": number, "elevation": junction.elevation, "pressure": pressure}
            for number, (junction, pressure) in enumerate(
                zip(deck.junctions, result.pressures, strict=True), 1
            )
        ],
        "audit": result.audit.as_json(),
    }
    if trace:
        data["evaluations"] = [asdict(evaluation) for evaluation in result.evaluations]
    return data


def pipe_rows(result: WoodResult) -> list[dict[str, Any]]:
    """A positive flow runs from `assumed_from` to the pipe's other junction."""
    deck = result.deck
    columns = zip(deck.pipes, deck.assumed_directions, result.diameters, result.flows, strict=True)
    return [
        {
            "id": number,
            "start": pipe.start,
            "end": pipe.end,
            "length": pipe.length,
            "roughness": pipe.roughness,
            "fixed": number in deck.fixed_pipes,
            "original_diameter": pipe.diameter,
            "diameter": diameter,
            "flow": flow,
            "assumed_from": upstream,
            "start_pressure": result.pressures[pipe.start - 1],
            "end_pressure": result.pressures[pipe.end - 1],
        }
        for number, (pipe, (upstream, _), diameter, flow) in enumerate(columns, 1)
    ]


def _settings(deck: WoodDeck, field: Callable[[float, str], str]) -> list[str]:
    """The echo of the deck. `field` prints a value by an edit descriptor."""
    limits, economics = deck.limits, deck.economics
    psi = "LBS PER SQ IN"
    return [
        f"MAXIMUM PRESSURE ={field(limits.max_pressure, 'F9.3')} {psi}",
        f"MINIMUM PRESSURE={field(limits.min_pressure, 'F9.3')} {psi}",
        *(
            f"MINIMUM PRESSURE ALLOWED AT JUNCTION{edit(number, 'I3')}"
            f" IS{field(junction.min_pressure, 'F9.3')} {psi}"
            for number, junction in enumerate(deck.junctions, 1)
            if junction.min_pressure
        ),
        f"SMALLEST DIAMETER ALLOWED={field(limits.min_diameter, 'F6.3')} INCHES",
        f"GREATEST INCREMENTAL CHANGE IN DIAMETER={field(limits.first_step, 'F6.3')}  INCHES",
        "WHEN THE LARGEST INCREMENTAL CHANGE IN DIAMETERS IS LESS THAN OR EQUAL TO"
        f" {field(limits.step_tolerance, 'F6.3')} INCHES",
        " " * 40 + "SUCH CHANGES ARE IGNORED",
        f"TOLERANCE ON FLOW={field(limits.flow_tolerance, 'F7.4')}  {deck.flow_unit}",
        f"LIFE OF PROJECT={field(economics.life, 'F7.3')} YEARS",
        f"RATE OF INTEREST={field(economics.interest, 'F6.3')} PER ANNUM",
        f"COST OF ELECTRICITY=${field(economics.electricity, 'F5.2')} PER KILOWATT-HOUR",
        f"TOLERANCE ON MONEY=${field(limits.cost_tolerance, 'F8.2')}",
        f"BUILD-UP FACTOR={field(economics.build_up, 'F6.3')}",
        f"ENGINEERING NEWS RECORD INDEX={field(economics.cost_index, 'F7.0')}",
    ]


def _edit_in_full(value: float, descriptor: str) -> str:
    """As `edit`, but the field grows where the original would print asterisks or drop decimals."""
    _, width, decimals = parse_format(descriptor)
    while round(value, decimals) != value and decimals < _MOST_DECIMALS:
        decimals += 1
    return f"{value:#{width}.{decimals}f}"


def _design(result: WoodResult) -> list[str]:
    printed = (
        *("id", "start", "end", "length", "roughness", "original_diameter", "diameter", "flow"),
        *("start_pressure", "end_pressure"),
    )
    return table(_PIPE_COLUMNS, ([row[key] for key in printed] for row in pipe_rows(result)))


def _verdict(result: WoodResult) -> list[str]:
    """What the audit found, and what nothing has checked."""
    lines = list(result.audit.lines())
    if Defect.GPM_CONSTANT.warning in result.warnings:
        lines.append(
            "THE TABLE'S LOSSES ARE 2.2% LOW, BY THE 1973 CONSTANT FOR GPM; NOT THE AUDIT'S"
        )
    return [*lines, "THE SEARCH IS LOCAL: A CHEAPER DESIGN MAY EXIST"]


def _trace(result: WoodResult) -> list[str]:
    rows = []
    for number, trial in enumerate(result.evaluations, 1):
        outcome = "TAKEN" if trial.accepted else "NOT TAKEN"
        verdict = outcome if trial.feasible else "INFEASIBLE"
        rows.append((number, trial.phase.upper(), trial.pipe, trial.diameter, trial.cost, verdict))
    return table(_TRACE_COLUMNS, rows)
