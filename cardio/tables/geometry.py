"""What the geometry of GIS layers says of a network: places, the ends of pipes, and lengths."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cardio.errors import InputError, Problem, quoted, warn_all
from cardio.network import Units
from cardio.network.crs import can_hold, is_same, length_in_metres, metres_per_unit, transformed
from cardio.network.units import METRES_PER_FOOT
from cardio.network.wkb import Point
from cardio.tables.table import Row, Table
from cardio.wording import listed

SNAP = 0.5  # metres, or units of a map without a system: the most that a pipe may stop short by
_SAME_PLACE = 1e-3


class _Near(NamedTuple):
    distance: float
    node: str


def system_of(tables: Sequence[Table], given: str | None) -> str | None:
    """That of the first layer that has one, or else the one given."""
    for table in tables:
        if crs := _own_system(table):
            if given and not is_same(crs, given):
                found = quoted(crs)
                raise InputError(table.fault(None, f"is in {found}, so --crs cannot be {given}"))
            return crs
    return given


def place_nodes(table: Table, nodes: Sequence[Row]) -> Iterator[Problem]:
    """Give each node the x and y of its point."""
    for row in nodes:
        points = [point for part in row.parts for point in part if math.isfinite(sum(point))]
        if len(points) > 1:
            yield table.fault(row, "is drawn as a line or as several points, expected one point")
        elif points:
            row.values["x"], row.values["y"] = points[0]


def trace_links(
    table: Table, links: Sequence[Row], nodes: Sequence[Row], crs: str | None, units: Units
) -> tuple[dict[str, list[Point]], list[Problem]]:
    """Give each link the ends and the length that it lacks. Returns its vertices, and faults."""
    places = {
        n.texts["id"]: (n.values["x"], n.values["y"]) for n in nodes if {*"xy"} <= {*n.values}
    }
    nearest = _finder(places, crs)
    own = _own_system(table)
    vertices, faults, passing = {}, [], []
    for row in links:
        try:
            line = _one_line(row.parts)
            if line and own and crs and own != crs:
                line = transformed(line, own, crs)
            if line and _is_drawn_backwards(row, line, places):
                line.reverse()
            if line and not {"from", "to"} <= row.texts.keys():
                passing += [row.texts["id"]] * _passes_a_node(line, nearest)
            for end, point in zip(("from", "to"), (line[:1], line[-1:]), strict=True):
                if end not in row.texts:
                    row.texts[end] = _node_at(point, nearest, end)
            if line and "length" not in row.values and not is_pump(row):
                row.values["length"] = _length(line, crs, units)
            vertices[row.texts["id"]] = line[1:-1]
        except InputError as error:
            faults.append(table.fault(row, str(error)))
    if passing:
        pipes = listed("pipe", passing)
        warn_all([f"{table.name}: a node lies on {pipes}, but is joined only where a line ends"])
    return vertices, faults


def is_pump(link: Row) -> bool:
    return "pump" in link.texts.get("type", "").casefold().split()[-1:]


def _own_system(table: Table) -> str | None:
    """GDAL takes GeoJSON for degrees unless it says otherwise, even where it cannot be."""
    points = (point for line in table.lines for part in line.parts for point in part)
    crs = table.sheet.crs
    is_defined = crs and "undefined" not in crs.casefold()
    return crs if crs and is_defined and can_hold(crs, points) else None


def _one_line(parts: Sequence[Sequence[Point]]) -> list[Point]:
    """The parts end to end, in whatever order and direction they are stored."""
    line, *rest = [list(part) for part in parts if part] or [[]]
    if len(line) == 1 or not all(math.isfinite(sum(point)) for part in parts for point in part):
        raise InputError("is not drawn as a line")
    while rest:
        joining = [part for part in rest if {part[0], part[-1]} & {line[0], line[-1]}]
        if not joining:
            raise InputError("is drawn in parts that do not meet, expected one line")
        rest.remove(part := joining[0])
        if line[-1] in (part[0], part[-1]):
            line += (part if part[0] == line[-1] else part[::-1])[1:]
        elif part[-1] == line[0] or part[0] == line[0]:
            line[:0] = (part if part[-1] == line[0] else part[::-1])[:-1]
    return line


def _is_drawn_backwards(row: Row, line: Sequence[Point], places: dict[str, Point]) -> bool:
    for end, near, far in (("from", line[0], line[-1]), ("to", line[-1], line[0])):
        if place := places.get(row.texts.get(end, "")):
            return math.dist(place, far) < math.dist(place, near)
    return False


def _finder(places: dict[str, Point], crs: str | None) -> Callable[[Point], list[_Near]]:
    """What gives the two nodes nearest to a point."""
    from scipy.spatial import KDTree

    if not places:
        return lambda _: []
    names, points = list(places), list(places.values())
    across, up = metres_per_unit(crs, points[0]) if crs else (1.0, 1.0)
    tree = KDTree([(x * across, y * up) for x, y in points])

    def nearest(point: Point) -> list[_Near]:
        distances, found = tree.query([point[0] * across, point[1] * up], k=2)
        pairs = zip(np.ravel(distances), np.ravel(found), strict=True)
        return [_Near(float(distance), names[at]) for distance, at in pairs if at < len(names)]

    return nearest


def _node_at(point: Sequence[Point], nearest: Callable[[Point], list[_Near]], end: str) -> str:
    if not point:
        raise InputError(f"{end} is blank, and there is no line to show it")
    x, y = point[0]
    near, where = nearest(point[0]), f"its end at {x:.10g}, {y:.10g}"
    if not near:
        raise InputError(f"{end} is blank, and no node has coordinates")
    first, *others = near
    if first.distance > SNAP:
        found = f"the nearest, {quoted(first.node)}, is {first.distance:.3g} m away"
        raise InputError(f"no node is within {SNAP:g} m of {where}; {found}")
    if others and others[0].distance <= 2 * first.distance + _SAME_PLACE:
        both = f"{quoted(first.node)} and {quoted(others[0].node)}"
        raise InputError(f"{both} are both at {where}; name one in a field called {end}")
    return first.node


def _passes_a_node(line: Sequence[Point], nearest: Callable[[Point], list[_Near]]) -> bool:
    ends = {near.node for point in (line[0], line[-1]) for near in nearest(point)[:1]}
    passed = (near for point in line[1:-1] for near in nearest(point)[:1])
    return any(near.distance <= _SAME_PLACE and near.node not in ends for near in passed)


def _length(line: Sequence[Point], crs: str | None, units: Units) -> float:
    if crs is None:
        raise InputError("has no length, nor a coordinate system to measure it in; give --crs")
    if (metres := length_in_metres(line, crs)) < _SAME_PLACE:
        raise InputError("is drawn with no length")
    return round(metres / METRES_PER_FOOT / units.feet_per_length, 4)
