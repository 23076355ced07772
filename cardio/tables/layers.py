"""The layers of a GeoPackage, a shapefile or a GeoJSON file, read by GDAL."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from cardio import imports
from cardio.errors import InputError, Problem
from cardio.network.wkb import parts_of
from cardio.tables.sheet import Line, Sheet, Top, cell_of


def layer_sheets(path: str) -> list[Sheet]:
    imports.require("gis")
    import pyogrio

    if not os.path.isfile(path):  # GDAL would take it for an address
        raise InputError(Problem("cannot be read: there is no such file", path))
    with _refusing_damage(path):
        titles = [title for title, _ in pyogrio.list_layers(os.path.abspath(path))]
        layers = [pyogrio.read_info(os.path.abspath(path), layer=title) for title in titles]
    sheets = []
    for title, layer in zip(titles, layers, strict=True):
        name = f"{path}#{title}" if path.lower().endswith(".gpkg") else path
        # A GeoPackage keeps its key, which may be the user's own ID, apart from the fields.
        key = layer["fid_column"] if layer["fid_column"] not in ("fid", *layer["fields"]) else ""
        top = Top(None, [*layer["fields"], key], partial(_features, path, title, bool(key)))
        geometry = layer["geometry_type"] or ""
        sheets.append(Sheet(name, [top].__iter__, "feature", title, geometry, layer["crs"]))
    return sheets


def _features(path: str, title: str, with_key: bool) -> list[Line]:
    from pyogrio.raw import read

    with _refusing_damage(path):
        _, keys, shapes, fields = read(
            os.path.abspath(path), layer=title, force_2d=True, return_fids=True
        )
    columns = [*fields, keys] if with_key else fields
    return [
        Line(
            int(key),
            [cell_of(column[at]) for column in columns],
            () if shapes is None or shapes[at] is None else parts_of(shapes[at]),
        )
        for at, key in enumerate(keys)
    ]


@contextmanager
def _refusing_damage(path: str) -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of measures that are dropped, and the like
            yield
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        reason = str(error).partition(";")[0]
        raise InputError(Problem(f"cannot be read as a GIS layer: {reason}", path)) from None
