"""Changing demands, pumps and sources in a user's .inp file."""

import math
from collections.abc import Sequence

from cardio.epanet.editor import Editor, Point, as_field
from cardio.epanet.inpfile import InpFile
from cardio.epanet.rows import number

CURVE_ID = "Designed"
_PUMP_KEYWORDS = 3  # the place in a row at which they begin


def scale_demand(file: InpFile, factor: float) -> InpFile:
    """The file with its Demand Multiplier option, or the default of 1, times `factor`.

    EPANET takes the last of several multipliers, and any DEMAND option but MODEL for one.
    """
    if not 0 < factor < math.inf:
        raise ValueError(f"factor must be positive, not {factor}")
    editor = Editor(file)
    stated = [
        (row, 2)
        for row in editor.rows("OPTIONS")
        if row.begins("DEMAND") and len(row.fields) > 2 and not row.begins("DEMAND", "MODEL")
    ]
    stated += [(row, 1) for row in editor.rows("DEMANDS") if row.id.upper() == "MULTIPLY"]
    for row, place in stated:
        fields = list(row.fields)
        if place < len(fields) and (multiplier := number(fields[place])) is not None:
            fields[place] = as_field(multiplier * factor)
            editor.rewrite(row, fields)
    if not stated:
        editor.append("OPTIONS", ["Demand Multiplier", as_field(factor)])
    return editor.result()


def with_pump_curve(file: InpFile, pump: str, points: Sequence[Point]) -> InpFile:
    """The file with a head curve of its own for this pump, in place of all its keywords."""
    editor = Editor(file)
    curve = editor.new_id(CURVE_ID, "")
    (row,) = editor.named("PUMPS", pump)
    fields = [*row.fields[:_PUMP_KEYWORDS], "HEAD", curve]
    editor.rewrite(row, fields + [""] * (len(row.fields) - len(fields)))
    editor.append("CURVES", [";PUMP: chosen by pipedeck"], before="PUMPS")
    for flow, head in points:
        editor.append("CURVES", [curve, as_field(flow), as_field(head)], before="PUMPS")
    return editor.result()


def with_elevation(file: InpFile, source: str, elevation: float) -> InpFile:
    """The file with this reservoir's head, or this tank's floor, at a new elevation."""
    editor = Editor(file)
    (row,) = editor.named("RESERVOIRS", source) + editor.named("TANKS", source)
    editor.rewrite(row, [row.fields[0], as_field(elevation), *row.fields[2:]])
    return editor.result()
