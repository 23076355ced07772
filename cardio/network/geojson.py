"""Points and lines with their properties, as a GeoJSON file for a GIS."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from cardio.network.crs import WGS_84, transformed
from cardio.network.wkb import Point

_DECIMALS = 8  # of a degree: a millimetre


class Feature(NamedTuple):
    """A node has one point and a link several; one whose place is not known has none."""

    points: Sequence[Point]
    properties: Mapping[str, object]


def geojson_text(features: Iterable[Feature], crs: str | None = None) -> str:
    """One collection, a feature a line: in WGS 84, as RFC 7946 asks, if their `crs` is known."""
    if crs is not None:
        features = (feature._replace(points=_degrees(feature.points, crs)) for feature in features)
    lines = ",\n".join(_json(_feature(feature)) for feature in features)
    return f'{{\n"type": "FeatureCollection",\n"features": [\n{lines}\n]\n}}\n'


def _degrees(points: Sequence[Point], crs: str) -> list[Point]:
    return [(round(x, _DECIMALS), round(y, _DECIMALS)) for x, y in transformed(points, crs, WGS_84)]


def _feature(feature: Feature) -> dict[str, Any]:
    geometry: dict[str, Any] | None = None
    if len(feature.points) == 1:
        geometry = {"type": "Point", "coordinates": feature.points[0]}
    elif feature.points:
        geometry = {"type": "LineString", "coordinates": feature.points}
    properties = {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in feature.properties.items()
    }
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _json(value: object) -> str:
    return json.dumps(value, allow_nan=False)
