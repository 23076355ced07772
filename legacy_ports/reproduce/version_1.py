"""Expected files of format version 1, for `branched` and the historical methods on a network.

Those commands then had JSON of their own. Its names are made here from today's.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from cardio.batch.expected import ExpectedValue, typed_number
from cardio.network import UNITS

Data = Mapping[str, Any]

_OLD_NAME = re.compile(r"junctions\.|pipes\.(\d+\.|.*\.(flow|own_diameter|product)$)")
# `branched` then used the exact flow unit, and not EPANET's rounding of it. A head loss moves by
# twice that rounding, and the place where a pipe changes size by many times more.
_OF_A_HEAD, _OF_A_SPLIT = 2, 20
_LENGTH_STEP = 0.0101  # ft or m, to which that place is rounded
_HEAD_STEP = 0.002  # ft or m: what such a step moves, and the clearance of a tank's floor
_MOST_RESERVE = 0.01  # ft or m, now kept in hand where EPANET stops short of the exact heads
_MOST_GAP = 1e-4  # the share of the cost that this may add
_HEADS = ("least", "static", "static_pressure", "head", "static_head")


def migrated(rows: Sequence[ExpectedValue], data: Data) -> tuple[Sequence[ExpectedValue], Data]:
    """The rows and the JSON to compare; those given, unless the rows have the old names."""
    if "works" not in data or not any(_OLD_NAME.match(row.name) for row in rows):
        return rows, data
    if data["program"] == "branched":
        data = {**data, **_of_branched(data)}
        # EPANET's rounding chose the time of a least pressure, among periods that tie.
        untimed = [row for row in rows if not row.name.endswith(".time")]
        return _with_allowances(untimed, data), data
    return rows, ({**data, **_of_a_method(data)} if "own_cost" in data else data)


def _of_branched(data: Data) -> Data:
    junctions = [
        {
            "node": node["id"],
            "elevation": node["elevation"],
            "required": node["required_pressure"],
            "least": node["least_pressure"],
            "static": node["greatest_pressure"],
            "allowed": node["allowed_pressure"],
        }
        for node in data["nodes"]
        if node["kind"] == "junction"
    ]
    return {"pipes": data["pieces"], "junctions": junctions}


def _with_allowances(rows: Sequence[ExpectedValue], data: Data) -> list[ExpectedValue]:
    """A number that has no tolerance gets what the change of unit and of rounding can explain."""
    moves, allowed = _moves(data), []
    for row in rows:
        number = typed_number(row.text)
        move = moves.get(row.name) or moves.get(row.name.rpartition(".")[2])
        if move and number is not None and row.tolerance is None:
            row = row._replace(tolerance=move + row.allowance(number))
        allowed.append(row)
    return allowed


def _moves(data: Data) -> dict[str, float]:
    """How far a value may have moved, by its name or else by the last part of that."""
    exact = UNITS[data["units"]["flow"]]
    rounding = abs(exact.as_in_epanet().cubic_feet_per_second / exact.cubic_feet_per_second - 1)
    pieces, lift = data["pipes"], data["lift"]
    static = max(piece["static_pressure"] for piece in pieces)
    reserve = min(data["audit"]["min_margin"], _MOST_RESERVE)
    head = _HEAD_STEP + _OF_A_HEAD * (reserve + rounding * static)
    excess = min(data["gap"], _MOST_GAP) * data["total_cost"]
    moves = dict.fromkeys(_HEADS, head)
    moves["velocity"] = _OF_A_HEAD * rounding * max(piece["velocity"] for piece in pieces)

    moves["pipe_cost"] = rounded_lengths = 0.0
    for number, piece in enumerate(pieces):
        parts = [each for each in pieces if each["pipe"] == piece["pipe"]]
        prices = [each["cost"] / each["length"] for each in parts]
        if step := max(prices) - min(prices):
            price, whole = piece["cost"] / piece["length"], sum(each["length"] for each in parts)
            length = _LENGTH_STEP + _OF_A_SPLIT * rounding * whole + excess / step
            moves[f"pipes.{number}.length"] = length
            moves[f"pipes.{number}.cost"] = length * price
            moves["pipe_cost"] += length * price
            rounded_lengths += _LENGTH_STEP * price

    share = head / lift["head"] if lift and lift["head"] else 0.0
    moves |= {key: share * data[key] for key in ("tank_cost", "pump_cost", "energy_cost")}
    moves |= {key: share * lift[key] for key in ("power", "yearly_energy") if lift}
    total = _OF_A_HEAD * rounding * data["total_cost"] + excess + rounded_lengths
    return moves | {"total_cost": total, "lower_bound": total}


def _of_a_method(data: Data) -> Data:
    links = {link["id"]: link for link in data["links"]}
    by_pipe = defaultdict(list)
    for work in data["works"]:
        by_pipe[work["pipe"]].append(work)
    pipes = []
    for pipe in data["pipes"]:
        works = by_pipe[pipe["id"]]
        laid = [links[work["link"]] for work in works]
        pipes.append(
            {
                "id": pipe["id"],
                "start": pipe["start"],
                "end": pipe["end"],
                "segments": works or [pipe["segments"][0] | {"product": "0"}],
                "flow": laid[0]["flow"] if laid else 0.0,
                "cost": pipe["cost"],
                "own_diameter": data["own_diameters"].get(pipe["id"]),
            }
        )
    junctions = [
        node | {"pressure_head": node["least_pressure"]}
        for node in data["nodes"]
        if node["kind"] in ("junction", "joint")
    ]
    return {"pipes": pipes, "junctions": junctions}
