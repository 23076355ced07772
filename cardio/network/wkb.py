"""Points and lines in two dimensions as well-known binary, the form in which GDAL passes them."""

import struct
from collections.abc import Sequence

Point = tuple[float, float]

_POINT, _LINE, _MULTIPOINT, _MULTILINE = 1, 2, 4, 5


def wkb_of(points: Sequence[Point]) -> bytes:
    """A point, or a line through several."""
    coordinates = b"".join(struct.pack("<2d", *point) for point in points)
    if len(points) == 1:
        return struct.pack("<BI", 1, _POINT) + coordinates
    return struct.pack("<BII", 1, _LINE, len(points)) + coordinates


def parts_of(wkb: bytes) -> list[list[Point]]:
    """The points of each part of a geometry. One that is neither points nor lines has none."""
    order = "<" if wkb[0] else ">"
    (kind,) = struct.unpack_from(f"{order}I", wkb, 1)
    if kind == _POINT:
        return [[struct.unpack_from(f"{order}2d", wkb, 5)]]
    (count,) = struct.unpack_from(f"{order}I", wkb, 5)
    if kind == _LINE:
        return [list(struct.iter_unpack(f"{order}2d", wkb[9 : 9 + 16 * count]))]
    parts, start = [], 9
    for _ in range(count if kind in (_MULTIPOINT, _MULTILINE) else 0):
        parts += parts_of(wkb[start:])
        start += (5 if kind == _MULTIPOINT else 9) + 16 * len(parts[-1])
    return parts
