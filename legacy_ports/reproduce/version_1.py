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

_OLD_NAME = re.compile(r"junctions\.|pipes\.(\d+\.|.*\.(start|end|flow|own_diameter|product)$)")
_TIME = re.compile(r"(\d+):(\d\d)")
# `branched` then used the exact flow unit, and not EPANET's rounding of it. A head loss moves by
# twice that rounding, and the place where a pipe changes size by several times more.
_SPREAD = 20
_HUNDREDTH = 0.011  # ft or m: the step of a length, and more than a tank's clearance
_UNMOVED = ("diameter", "inner_diameter", "max_pressure_head", "elevation", "required", "allowed")


def migrated(rows: Sequence[ExpectedValue], data: Data) -> tuple[Sequence[ExpectedValue], Data]:
    """The rows and the JSON to compare; those given, unless the rows have the old names."""
    if "works" not in data or not any(_OLD_NAME.match(row.name) for row in rows):
        return rows, data
    if data["program"] == "branched":
        return _with_allowances(rows, data), {**data, **_of_branched(data)}
    return rows, ({**data, **_of_a_method(data)} if "own_cost" in data else data)


def _of_branched(data: Data) -> Data:
    nodes, links = ({each["id"]: each for each in data[key]} for key in ("nodes", "links"))
    by_pipe = defaultdict(list)
    for work in data["works"]:
        if work["kind"] == "pipe":
            by_pipe[work["pipe"]].append(work)
    pieces = []
    for works in by_pipe.values():
        first, last = links[works[0]["link"]], links[works[-1]["link"]]
        downstream = -1 if first["flow"] < 0 else 1
        ends = (first["start"], last["end"])[::downstream]
        static = max(nodes[end]["greatest_pressure"] or 0.0 for end in ends)
        for work in works[::downstream]:
            link = links[work["link"]]
            pieces.append(
                work
                | {"upstream": ends[0], "downstream": ends[1], "static_pressure": static}
                | {"flow": abs(link["flow"]), "velocity": link["velocity"]}
            )
    junctions = [
        {
            "node": node["id"],
            "elevation": node["elevation"],
            "required": node["required_pressure"],
            "least": node["least_pressure"],
            "time": _seconds(node["least_when"]),
            "static": node["greatest_pressure"],
            "allowed": node["allowed_pressure"],
        }
        for node in data["nodes"]
        if node["kind"] == "junction"
    ]
    return {"pipes": pieces, "junctions": junctions}


def _seconds(when: str) -> int:
    time = _TIME.search(when)
    return 3600 * int(time[1]) + 60 * int(time[2]) if time else 0


def _with_allowances(rows: Sequence[ExpectedValue], data: Data) -> list[ExpectedValue]:
    """A number that has no tolerance gets what the change of unit and of rounding can explain."""
    exact = UNITS[data["units"]["flow"]]
    rounding = abs(exact.as_in_epanet().cubic_feet_per_second / exact.cubic_feet_per_second - 1)
    works = [work for work in data["works"] if work["kind"] == "pipe"]
    length = _HUNDREDTH + _SPREAD * rounding * max(work["length"] for work in works)
    cost = length * max(work["unit_cost"] for work in works)
    allowed = []
    for row in rows:
        key, number = row.name.rpartition(".")[2], typed_number(row.text)
        if number is not None and row.tolerance is None and key not in _UNMOVED:
            moved = _HUNDREDTH + _SPREAD * rounding * abs(float(number))
            is_money = key.endswith("cost") or key == "lower_bound"
            moved = cost if is_money else length if key == "length" else moved
            row = row._replace(tolerance=max(moved, row.allowance(number)))
        allowed.append(row)
    return allowed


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
