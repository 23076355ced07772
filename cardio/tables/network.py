"""A network as a table of nodes and a table of links: their columns, and what must hold."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from cardio.errors import InputError, Problem, quoted
from cardio.network import UNITS, Units
from cardio.network.wkb import Point
from cardio.tables.columns import Column, ColumnMap, TableLayout
from cardio.tables.geometry import is_pump, place_nodes, system_of, trace_links
from cardio.tables.reader import open_table
from cardio.tables.sources import TableSource
from cardio.tables.table import Row, Table
from cardio.tables.units import COORDINATE, DIAMETER, FLOW, LENGTH, NUMBER, PRESSURE, ROUGHNESS

LEAST_HAZEN_WILLIAMS = 20.0  # a smaller roughness is a height, or Manning's n
STATUSES = {"open": "Open", "closed": "Closed", "cv": "CV"}

_LEVELS, _DEPTHS, _FLOWS = (-1e5, 1e5), (0.0, 1e5), (-1e9, 1e9)
_SOURCE = re.compile(r"(.* )?(reservoir|source|tank)")
_VALVE = re.compile(r"\b(pr|ps|pb|fc|tc|gp)v\b")
_optional = partial(Column, required=False, extra=True)


def _end(name: str, *words: str) -> Column:
    nouns = ("", "node", "node id", "id", "junction", "point")
    aliases = (*(word + noun for word in words for noun in nouns), *(f"node {w}" for w in words))
    return Column(name, aliases=aliases, drawn=True)


NODES = TableLayout(
    "nodes",
    Column(
        "id",
        aliases=("node", "node id", "junction", "junction id", "label", "name", "node name"),
        drawn=True,
        label=True,
    ),
    Column(
        "elevation",
        LENGTH,
        _LEVELS,
        ("elev", "ground", "ground level", "ground elevation", "z"),
        required=False,
    ),
    Column("demand", FLOW, _FLOWS, ("base demand", "base deman"), sparse=True),
    _optional("head", LENGTH, _LEVELS, ("total head", "water level", "hydraulic grade")),
    _optional("x", COORDINATE, aliases=("easting", "x coord", "x coordinate")),
    _optional("y", COORDINATE, aliases=("northing", "y coord", "y coordinate")),
    _optional("type", aliases=("kind", "node type")),
    _optional("initial_level", LENGTH, _DEPTHS, ("init level", "initial depth", "initial le")),
    _optional("min_level", LENGTH, _DEPTHS, ("minimum level", "min depth")),
    _optional("max_level", LENGTH, _DEPTHS, ("maximum level", "max depth")),
    _optional("tank_diameter", LENGTH, _DEPTHS, ("diameter", "tank diam", "tank diame")),
    sheets=("node", "junction"),
    geometry="Point",
)
LINKS = TableLayout(
    "links",
    Column(
        "id",
        aliases=("pipe", "pipe id", "link", "link id", "label", "name", "pipe name"),
        drawn=True,
        label=True,
    ),
    _end("from", "from", "start", "begin", "upstream", "us", "inlet", "1"),
    _end("to", "to", "end", "stop", "downstream", "ds", "outlet", "2"),
    Column("length", LENGTH, (0.0, 1e9), ("len", "pipe length"), sparse=True, drawn=True),
    _optional("diameter", DIAMETER, (0.0, 1e5), ("diam", "dia", "size", "pipe diameter")),
    _optional("roughness", ROUGHNESS, (0.0, 1e4), ("c", "hazen williams c", "hw c", "c factor")),
    _optional("minor_loss", NUMBER, (0.0, 1e9), ("loss coefficient", "minor loss coefficient")),
    _optional("status", aliases=("initial status",)),
    _optional("type", aliases=("kind", "link type")),
    _optional("pump_flow", FLOW, _FLOWS, ("duty flow", "design flow")),
    _optional("pump_head", PRESSURE, _LEVELS, ("duty head", "design head")),
    sheets=("link", "pipe", "main"),
    geometry="LineString",
)
SHORTEST_PIPE = 1e-6
LEAST_ROUGHNESS = 1e-9


class NetworkRows(NamedTuple):
    """Sound rows in the network's `units`, with the tables that they came from."""

    node_table: Table
    link_table: Table
    nodes: Sequence[Row]
    links: Sequence[Row]
    vertices: dict[str, list[Point]]
    units: Units
    is_darcy: bool


def network_rows(
    nodes: TableSource, links: TableSource, units: str | None, columns: ColumnMap, crs: str | None
) -> NetworkRows:
    link_table = open_table(links, LINKS, columns)
    node_table = _named_as_the_links_have_it(open_table(nodes, NODES, columns), link_table)
    link_table = _named_alike(link_table, node_table)
    network_units = _flow_units(node_table, units)
    node_rows, link_rows = node_table.rows(network_units), link_table.rows(network_units)
    for table, rows in ((node_table, node_rows), (link_table, link_rows)):
        for row in rows if "id" not in table.headings else ():
            row.texts["id"] = str(row.number)
        _refuse([table.fault(row, "id is blank") for row in rows if "id" not in row.texts])
    _refuse([*place_nodes(node_table, node_rows)])
    vertices: dict[str, list[Point]] = {}
    if link_table.sheet.is_layer:
        crs = system_of([node_table, link_table], crs)
        vertices, faults = trace_links(link_table, link_rows, node_rows, crs, network_units)
        _refuse(faults)
    is_darcy = bool(link_table.units_named("roughness"))
    return NetworkRows(
        node_table, link_table, node_rows, link_rows, vertices, network_units, is_darcy
    )


def network_faults(network: NetworkRows, need_diameters: bool) -> Iterator[Problem]:
    nodes, links = network.node_table, network.link_table
    for row in network.nodes:
        yield from (nodes.fault(row, fault) for fault in _node_faults(row))
    if not any(map(is_source, network.nodes)):
        yield nodes.fault(None, "has no source", "give its water level in a column headed head")
    known = {row.texts["id"] for row in network.nodes}
    for row in network.links:
        for end in (end for end in ("from", "to") if row.texts[end] not in known):
            yield links.fault(row, f"{end}: found {quoted(row.texts[end])}, not in {nodes.name}")
        if row.texts["from"] == row.texts["to"]:
            yield links.fault(
                row, f"both ends are at {quoted(row.texts['to'])}, expected two nodes"
            )
        if row.texts.get("status", "open").casefold() not in STATUSES:
            found = quoted(row.texts["status"])
            yield links.fault(row, f"status: found {found}, expected open, closed or CV")
        faults = _pump_faults(row) if is_pump(row) else _pipe_faults(row, network, need_diameters)
        yield from (links.fault(row, fault) for fault in faults)


def unconnected(network: NetworkRows) -> Iterator[Problem]:
    joined = {row.texts[end] for row in network.links for end in ("from", "to")}
    for row in network.nodes:
        if row.texts["id"] not in joined:
            message = f"no pipe of {network.link_table.name} ends at {quoted(row.texts['id'])}"
            yield network.node_table.fault(row, message)


def is_source(node: Row) -> bool:
    return "head" in node.values or bool(_SOURCE.fullmatch(_kind(node))) or has_storage(node)


def has_storage(node: Row) -> bool:
    """Whether it is a tank that fills and empties, and not one of fixed level."""
    return bool(node.values.get("max_level"))


def head_of(source: Row) -> float:
    values = source.values
    return values["head"] if "head" in values else values["elevation"] + depth_of(source)


def depth_of(tank: Row) -> float:
    values = tank.values
    return (
        values["head"] - values["elevation"]
        if "head" in values
        else values.get("initial_level", 0.0)
    )


def _kind(row: Row) -> str:
    return row.texts.get("type", "").casefold()


def _refuse(faults: Sequence[Problem]) -> None:
    if faults:
        raise InputError(*faults)


def _named_as_the_links_have_it(nodes: Table, links: Table) -> Table:
    """Of columns such as ID and Label, the one that holds the most of the links' ends."""
    headings = [links.headings[end] for end in ("from", "to") if end in links.headings]
    ends = {name for heading in headings for name in links.texts(heading)} - {""}
    return nodes.naming("id", ends)


def _named_alike(links: Table, nodes: Table) -> Table:
    """Links go by their Label if the nodes do, and if each has one of its own."""
    for heading in links.rivals.get("id", ()) if "id" in nodes.headings else ():
        names = links.texts(heading)
        if heading.title == nodes.headings["id"].title and len({*names} - {""}) == len(names):
            return links.using("id", heading)
    return links


def _flow_units(nodes: Table, given: str | None) -> Units:
    """Those given, or else those of the demands."""
    if given is not None:
        if given.upper() not in UNITS:
            raise InputError(f"units: found {quoted(given)}, expected one of {', '.join(UNITS)}")
        return UNITS[given.upper()]
    if not (named := nodes.units_named("demand")):
        raise InputError(
            f"units: not given, and {nodes.name} has none in a heading such as 'demand (L/s)'"
        )
    for units in UNITS.values():
        if math.isclose(units.cubic_metres_per_second, named[0].size):
            return units
    raise InputError(
        f"units: not given, and EPANET has no {named[0].name}; expected one of {', '.join(UNITS)}"
    )


def _node_faults(row: Row) -> Iterator[str]:
    kind, values = _kind(row), row.values
    if kind in ("junction", "node") and is_source(row):
        yield "a junction has no head or level; only a source does"
    elif "pump" in kind.split()[-1:] or _VALVE.search(kind):
        yield f"type: found {quoted(row.texts['type'])}, which is a link between two nodes"
    elif is_source(row) and values.get("demand"):
        yield "has a demand and is a source; leave a junction's head blank"
    elif "elevation" not in values and ("head" not in values or has_storage(row)):
        yield "elevation is blank, expected a number" + ", or a head for a source" * (
            not has_storage(row)
        )
    elif values.get("initial_level") and not is_source(row):
        yield "has an initial_level, expected the type tank"
    elif "elevation" in values and is_source(row):
        yield from _level_faults(row)
    if len(values.keys() & {"x", "y"}) == 1:
        yield "has one coordinate, expected both x and y or neither"


def _level_faults(source: Row) -> Iterator[str]:
    values, depth = source.values, round(depth_of(source), 9)
    is_tank = _kind(source).endswith("tank") or has_storage(source)
    if depth < 0:
        yield (
            f"head: found {values['head']:g}, below the elevation of {values['elevation']:g};"
            " a depth of water is an initial_level, and a well needs no elevation"
        )
    elif is_tank and not values.keys() & {"head", "initial_level"}:
        yield "head is blank, expected the tank's water level, or its depth as initial_level"
    elif is_tank and abs(depth - values.get("initial_level", depth)) > 0.01:
        yield f"initial_level: found {values['initial_level']:g}, but the head gives {depth:g}"
    elif has_storage(source) and not values.get("tank_diameter"):
        yield "has a max_level, so it needs a tank_diameter"
    elif has_storage(source) and not values.get("min_level", 0.0) <= depth <= values["max_level"]:
        yield f"the water is {depth:g} deep, expected a depth from min_level to max_level"


def _pump_faults(row: Row) -> Iterator[str]:
    for name in ("pump_flow", "pump_head"):
        if row.values.get(name, 0.0) <= 0:
            yield f"{name}: found {quoted(row.texts.get(name, ''))}, expected the pump's duty point"


def _pipe_faults(row: Row, network: NetworkRows, need_diameters: bool) -> Iterator[str]:
    kind, roughness = _kind(row), row.values.get("roughness")
    typed = f"type: found {quoted(row.texts.get('type', ''))}"
    if "valve" in kind or _VALVE.search(kind):
        yield f"{typed}, expected pipe or pump; valves need an EPANET file"
        return
    if row.values.get("pump_head") or re.search(r"pump(?!ed|ing main)|booster", kind):
        yield f"{typed}, expected pump, or else pipe and no pump_head"
    if row.values.get("length", 0.0) < SHORTEST_PIPE:
        found = quoted(row.texts.get("length", ""))
        yield f"length: found {found}, expected a number of at least {SHORTEST_PIPE:g}"
    if need_diameters and not row.values.get("diameter"):
        yield "has no diameter, expected that of the pipe as it is"
    if network.is_darcy and (roughness or 0.0) < LEAST_ROUGHNESS:
        yield f"roughness: found {quoted(row.texts.get('roughness', ''))}, expected a height"
    elif not network.is_darcy and roughness is not None and roughness < LEAST_HAZEN_WILLIAMS:
        yield (
            f"roughness: found {roughness:g}, expected a Hazen-Williams C; "
            "head the column 'roughness (mm)' for the Darcy-Weisbach formula"
        )
