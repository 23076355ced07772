"""The paths of tables, which may name a sheet or a layer, as "book.xlsx#Prices" does."""

import os
import re

_WITH_A_PART = re.compile(r"(.*\.(?:xls[xmb]?|ods|gpkg))#(.+)", re.IGNORECASE)
_LAYERS = (".gpkg", ".shp", ".geojson", ".json")
_BESIDE_A_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg")


def files_behind(path: str) -> list[str]:
    """The files that are read for a path: "book.xlsx" for "book.xlsx#Prices"."""
    file, _ = file_and_part(path)
    stem, ending = os.path.splitext(file)
    beside = [stem + (each.upper() if ending.isupper() else each) for each in _BESIDE_A_SHAPEFILE]
    return [file, *filter(os.path.isfile, beside)] if ending.lower() == ".shp" else [file]


def is_layer(path: str) -> bool:
    return file_and_part(path)[0].lower().endswith(_LAYERS)


def file_and_part(path: str) -> tuple[str, str | None]:
    match = _WITH_A_PART.fullmatch(path)
    return (match[1], match[2]) if match and not os.path.exists(path) else (path, None)
