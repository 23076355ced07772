"""Layers of points and lines as a GeoPackage, written by GDAL."""

import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cardio import imports
from cardio.files import read_bytes
from cardio.network.geojson import Feature
from cardio.network.wkb import wkb_of

_VERSION = "1.2"  # older releases of QGIS and ArcGIS warn of a later one


def geopackage(layers: Mapping[str, Sequence[Feature]], crs: str | None) -> bytes:
    """The file's content. A layer holds points or lines, and its features the same properties."""
    imports.require("gis")
    from pyogrio.raw import write

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = os.path.join(folder, "layers.gpkg")
        for name, features in layers.items():
            fields = list(features[0].properties)
            has_points = any(len(feature.points) == 1 for feature in features)
            write(
                path,
                np.array([wkb_of(each.points) if each.points else None for each in features], "O"),
                [_column([each.properties[field] for each in features]) for field in fields],
                fields,
                layer=name,
                driver="GPKG",
                geometry_type="Point" if has_points else "LineString",
                crs=crs,
                dataset_options={"VERSION": _VERSION},
            )
        return read_bytes(path)


def _column(values: Sequence[Any]) -> Any:
    """Text or real numbers. What is absent or infinite is stored as null."""
    if any(isinstance(value, str) for value in values):
        return np.array([None if value is None else str(value) for value in values], "O")
    numbers = np.array(values, float)
    return np.where(np.isfinite(numbers), numbers, np.nan)
