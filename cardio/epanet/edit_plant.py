"""Changing demands, pumps and sources in a user's .inp file."""

import math
from collections.abc import Mapping, Sequence

from cardio.epanet.editor import Editor, Point, as_field
from cardio.epanet.inpfile import InpFile
from cardio.epanet.rows import PUMP_KEYWORDS, number
from cardio.network import ConstantPower, Units

CURVE_ID = "Designed"
_DEMAND_PLACES = {"JUNCTIONS": 2, "DEMANDS": 1}  # in a row
_ROUGHNESS_PLACES = {"PIPES": 5}
_CHORD_ERROR = 0.005  # m: how far the curve of a constant power lies above the true one, at most
_POWER_POINTS = 400  # of that curve, which reach a head of 800 m


def scale_demand(file: InpFile, factor: float) -> InpFile:
    """The file with its Demand Multiplier option, or the default of 1, times `factor`.

    Inflows, such as wells, do not grow: each negative demand is divided by the factor.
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
    for section, place in _DEMAND_PLACES.items():
        for row in editor.rows(section):
            fields = list(row.fields)
            if place < len(fields) and (flow := number(fields[place]) or 0.0) < 0:
                fields[place] = as_field(flow / factor)
                editor.rewrite(row, fields)
    if not stated:
        editor.append("OPTIONS", ["Demand Multiplier", as_field(factor)])
    return editor.result()


def scale_junctions(file: InpFile, factors: Mapping[str, float]) -> InpFile:
    """The file with each demand of these junctions, but no inflow, times its factor."""
    return _scaled(file, factors, _DEMAND_PLACES)


def scale_roughness(file: InpFile, factors: Mapping[str, float]) -> InpFile:
    """The file with the roughness of each of these pipes times its factor."""
    return _scaled(file, factors, _ROUGHNESS_PLACES)


def _scaled(file: InpFile, factors: Mapping[str, float], places: Mapping[str, int]) -> InpFile:
    editor = Editor(file)
    for section, place in places.items():
        for row in editor.rows(section):
            fields, factor = list(row.fields), factors.get(row.id, 1.0)
            if factor != 1 and place < len(fields) and (value := number(fields[place]) or 0.0) > 0:
                fields[place] = as_field(value * factor)
                editor.rewrite(row, fields)
    return editor.result()


def with_pump_curve(file: InpFile, pump: str, points: Sequence[Point]) -> InpFile:
    """The file with a head curve of its own for this pump, in place of all its keywords."""
    editor = Editor(file)
    curve = editor.new_id(CURVE_ID, "")
    (row,) = editor.named("PUMPS", pump)
    fields = [*row.fields[:PUMP_KEYWORDS], "HEAD", curve]
    editor.rewrite(row, fields + [""] * (len(row.fields) - len(fields)))
    editor.append("CURVES", [";PUMP: chosen by pipedeck"], before="PUMPS")
    for flow, head in points:
        editor.append("CURVES", [curve, as_field(flow), as_field(head)], before="PUMPS")
    return editor.result()


def with_powers_as_curves(file: InpFile, units: Units, powers: Mapping[str, float]) -> InpFile:
    """The metric file with a head curve for each of these pumps that is still rated in kW.

    EPANET 2.3 gives such a pump 1.341 times the head that 2.2 does; on a curve they agree.
    """
    editor = Editor(file)
    for pump, power in powers.items():
        (row,) = editor.named("PUMPS", pump)
        pairs = zip(row.fields[PUMP_KEYWORDS::2], row.fields[PUMP_KEYWORDS + 1 :: 2], strict=False)
        words = {keyword.upper()[:4]: (keyword, value) for keyword, value in pairs}
        if words.keys() & {"HEAD", "POWE"} == {"HEAD"}:
            continue
        curve = editor.new_id(pump, "_power")
        others = [field for word in ("SPEE", "PATT") for field in words.get(word, ())]
        fields = [*row.fields[:PUMP_KEYWORDS], "HEAD", curve, *others]
        editor.rewrite(row, fields + [""] * (len(row.fields) - len(fields)))
        remark = f";PUMP: a constant {power:g} kW; the first point only guides EPANET's iteration"
        editor.append("CURVES", [remark], before="PUMPS")
        for point in _power_curve(ConstantPower.from_power(units, power).head_times_flow):
            editor.append("CURVES", [curve, *(f"{value:.7g}" for value in point)], before="PUMPS")
    return editor.result()


def _power_curve(head_times_flow: float) -> list[Point]:
    """Points of H = K / Q at the heads e k², between which no chord is more than e too high.

    EPANET starts midway between the first flow and the last, and on a hyperbola Newton's method
    diverges from too great a flow. So the first chord is drawn back to a negative flow.
    """
    heads = [_CHORD_ERROR * k**2 for k in range(_POWER_POINTS, 0, -1)]
    flows = [head_times_flow / head for head in heads]
    slope = (heads[1] - heads[0]) / (flows[1] - flows[0])
    first = (-flows[-1], heads[0] - slope * (flows[0] + flows[-1]))
    return [first, *zip(flows, heads, strict=True)]


def with_elevation(file: InpFile, source: str, elevation: float) -> InpFile:
    """The file with this reservoir's head, or this tank's floor, at a new elevation."""
    editor = Editor(file)
    (row,) = editor.named("RESERVOIRS", source) + editor.named("TANKS", source)
    editor.rewrite(row, [row.fields[0], as_field(elevation), *row.fields[2:]])
    return editor.result()
