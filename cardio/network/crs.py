"""Coordinate systems: their names, the way from one to another, and distance on the ground."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from cardio import imports
from cardio.errors import InputError, quoted
from cardio.network.wkb import Point

if TYPE_CHECKING:
    from pyproj import CRS, Geod, Transformer

WGS_84 = "EPSG:4326"
GRID_TOLERANCE = 0.005  # a survey grid is this true to the ground; Web Mercator is not

_CODE = re.compile(r"(?:(EPSG|ESRI):)?([1-9][0-9]{3,5})", re.IGNORECASE)
_METRES_PER_DEGREE = 111_200.0


def crs_code(given: str) -> str:
    """The code of a system of horizontal coordinates that PROJ knows, as "EPSG:27700"."""
    if not (match := _CODE.fullmatch(given.strip())):
        raise InputError(f"crs: found {given!r}, expected an EPSG or ESRI code, such as EPSG:27700")
    code = f"{(match[1] or 'EPSG').upper()}:{match[2]}"
    if not is_on_earth(code):
        raise InputError(f"crs: found {given!r}, expected a system for maps, such as EPSG:27700")
    return code


def is_on_earth(crs: str) -> bool:
    """False for a site's own grid."""
    return _system(crs).is_geographic or _system(crs).is_projected


def is_same(crs: str, other: str) -> bool:
    return _system(crs).to_2d().equals(_system(other).to_2d(), ignore_axis_order=True)


def could_be_degrees(points: Iterable[Point]) -> bool:
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)


def can_hold(crs: str, points: Iterable[Point]) -> bool:
    return not _system(crs).is_geographic or could_be_degrees(points)


def transformed(points: Sequence[Point], crs: str, target: str) -> list[Point]:
    """x is the easting or the longitude, whatever order a system itself prescribes."""
    moved = [_transformer(crs, target).transform(x, y) for x, y in points]
    if not can_hold(crs, points) or not all(math.isfinite(x + y) for x, y in moved):
        x, y = points[0]
        raise InputError(f"coordinates such as {x:.10g}, {y:.10g} are not of {_system(crs).name}")
    return moved


def metres_per_unit(crs: str, near: Point) -> Point:
    """Along x and along y; roughly, if they are degrees."""
    if _system(crs).is_geographic:
        return _METRES_PER_DEGREE * math.cos(math.radians(near[1])), _METRES_PER_DEGREE
    size = _system(crs).axis_info[0].unit_conversion_factor
    return size, size


def length_in_metres(points: Sequence[Point], crs: str) -> float:
    """As a GIS measures it on the grid, unless the grid distorts it: then on the ellipsoid."""
    on_grid = sum(math.dist(*ends) for ends in pairwise(points)) * metres_per_unit(crs, (0, 0))[0]
    if not is_on_earth(crs):
        return on_grid
    longitudes, latitudes = zip(*transformed(points, crs, WGS_84), strict=True)
    on_ground = _ellipsoid().line_length(longitudes, latitudes)
    is_true = _system(crs).is_projected and abs(on_grid - on_ground) <= GRID_TOLERANCE * on_ground
    return on_grid if is_true else on_ground


@cache
def _system(crs: str) -> "CRS":
    imports.require("gis")
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS(crs)
    except CRSError:
        raise InputError(f"crs: found {quoted(crs)}, which is no known coordinate system") from None


@cache
def _transformer(crs: str, target: str) -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(_system(crs), _system(target), always_xy=True)
    except ProjError:
        names = f"{_system(crs).name} to {_system(target).name}"
        raise InputError(f"there is no way to convert coordinates from {names}") from None


@cache
def _ellipsoid() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")
