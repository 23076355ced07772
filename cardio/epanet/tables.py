"""A network given as a table of nodes and a table of links, as the EPANET file that says so."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence

from cardio.epanet.inpfile import InpFile
from cardio.epanet.portable import portable
from cardio.epanet.rows import MAX_ID_BYTES
from cardio.errors import InputError, Problem, printable, quoted, warn_all
from cardio.network.crs import crs_code
from cardio.tables import ColumnMap, Headings, Row, Table, TableSource
from cardio.tables.geometry import is_pump
from cardio.tables.network import (
    STATUSES,
    NetworkRows,
    depth_of,
    has_storage,
    head_of,
    is_source,
    network_faults,
    network_rows,
    unconnected,
)
from cardio.wording import listed

USUAL_ROUGHNESS = 130.0
PLACEHOLDER_DIAMETER = 0.0001

_UNFIT_FOR_AN_ID = re.compile(r'[;"\t\n\r]|^\[')


def read_network_tables(
    nodes: TableSource,
    links: TableSource,
    *,
    units: str | None = None,
    need_diameters: bool = False,
    columns: Headings = None,
    crs: str | None = None,
) -> InpFile:
    """Read a network from two tables or GIS layers, as the EPANET file that says the same.

    A heading may name its unit, as in "length (km)" or "diam_mm"; the column is then converted.

    Parameters
    ----------
    nodes : str, path-like or data frame
        A table of `id,elevation,demand,head` and perhaps `x,y`. A node with a head is a source.
    links : str, path-like or data frame
        A table of `id,from,to,length` and perhaps `diameter,roughness,minor_loss,status`.
        Roughness is the Hazen-Williams C (130 if blank), or a height if its heading has a unit.
        docs/tables.md has the columns of a tank and of a pump.
    units : str, optional
        EPANET's name of the flow unit, such as "LPS" or "GPM", which settles whether the rest is
        in m and mm or in ft and inches. By default, the unit in the heading of the demands.
    need_diameters : bool
        Refuse a pipe without a diameter. Otherwise it gets the placeholder 0.0001, to be sized.
    columns : mapping of str to str, optional
        A table's own heading for a column, as in `{"from": "Start", "links.id": "Tag"}`.
    crs : str, optional
        The coordinate system of layers that state none, as "EPSG:27700".

    Returns
    -------
    InpFile

    Raises
    ------
    InputError
        With the file and line of every fault found. An unused column is an `InputWarning`.

    Examples
    --------
    >>> file = read_network_tables("fixtures/methods/nodes.csv", "fixtures/methods/links.csv")
    >>> file.section("PIPES")[0].fields[:5]
    ('Trunk', 'Spring', 'Cross', '1400', '300')
    """
    with ColumnMap.of(columns) as mapped:
        network = network_rows(nodes, links, units, mapped, crs and crs_code(crs))
    node_table, link_table = network.node_table, network.link_table
    faults = [*_id_faults(node_table, network.nodes), *_id_faults(link_table, network.links)]
    faults += network_faults(network, need_diameters)
    if faults := faults or list(unconnected(network)):
        raise InputError(*faults)

    pipes = [row for row in network.links if not is_pump(row)]
    if smooth := [row.texts["id"] for row in pipes if "roughness" not in row.values]:
        usual = f"a Hazen-Williams C of {USUAL_ROUGHNESS:g}"
        warn_all([f"{link_table.name}: no roughness, so {usual}, for {listed('pipe', smooth)}"])
    names = (os.path.basename(table.name) for table in (node_table, link_table))
    lines = [
        "[TITLE]",
        printable(f"From {' and '.join(names)}"),
        *_node_lines(network.nodes),
        *_section(
            "PIPES", "ID Node1 Node2 Length Diameter Roughness MinorLoss Status", map(_pipe, pipes)
        ),
        *_pump_lines([row for row in network.links if is_pump(row)]),
        "\n[OPTIONS]",
        f" Units  {network.units.name}",
        f" Headloss  {'D-W' if network.is_darcy else 'H-W'}",
        *_map_lines(network),
        "\n[END]\n",
    ]
    return portable(InpFile.from_text("\n".join(lines), f"{node_table.name} and {link_table.name}"))


def _id_faults(table: Table, rows: Sequence[Row]) -> Iterator[Problem]:
    first: dict[str, Row] = {}
    for row in rows:
        name = row.texts["id"]
        found = f"id: found {quoted(name)}"
        if first.setdefault(name, row) is not row:
            earlier = f"{table.sheet.noun} {first[name].number}"
            yield table.fault(row, f"{found}, which {earlier} has already")
        elif _UNFIT_FOR_AN_ID.search(name) or len(name.encode()) > MAX_ID_BYTES:
            allowed = f'at most {MAX_ID_BYTES} bytes, without ; or " or a leading ['
            yield table.fault(row, f"{found}, expected what EPANET allows: {allowed}")


def _section(name: str, headings: str, rows: Iterable[Sequence[str | float]]) -> list[str]:
    """Nothing, if there are no rows."""

    def written(field: str | float) -> str:
        if isinstance(field, str):
            return f'"{field}"' if " " in field else field
        return f"{field:.12g}"

    lines = [" " + "  ".join(map(written, fields)) for fields in rows]
    return [f"\n[{name}]", ";" + "  ".join(headings.split()), *lines] if lines else []


def _node_lines(nodes: Sequence[Row]) -> Iterator[str]:
    junctions = [
        (row.texts["id"], row.values["elevation"], row.values.get("demand", 0.0))
        for row in nodes
        if not is_source(row)
    ]
    reservoirs = [
        (row.texts["id"], head_of(row)) for row in nodes if is_source(row) and not has_storage(row)
    ]
    tanks = map(_tank, filter(has_storage, nodes))
    yield from _section("JUNCTIONS", "ID Elevation Demand", junctions)
    yield from _section("RESERVOIRS", "ID Head", reservoirs)
    yield from _section("TANKS", "ID Elevation InitLevel MinLevel MaxLevel Diameter MinVol", tanks)


def _tank(row: Row) -> Sequence[str | float]:
    values = row.values
    levels = round(depth_of(row), 9), values.get("min_level", 0.0), values["max_level"]
    return row.texts["id"], values["elevation"], *levels, values["tank_diameter"], 0.0


def _ends(link: Row) -> Sequence[str]:
    return link.texts["id"], link.texts["from"], link.texts["to"]


def _status(link: Row) -> str:
    return STATUSES[link.texts.get("status", "open").casefold()]


def _pipe(row: Row) -> Sequence[str | float]:
    return (
        *_ends(row),
        row.values["length"],
        row.values.get("diameter") or PLACEHOLDER_DIAMETER,
        row.values.get("roughness", USUAL_ROUGHNESS),
        row.values.get("minor_loss", 0.0),
        _status(row),
    )


def _pump_lines(pumps: Sequence[Row]) -> Iterator[str]:
    """EPANET draws a whole curve through the one duty point."""
    curves = {f"Duty{number}": row for number, row in enumerate(pumps, 1)}
    links = [(*_ends(row), "HEAD", curve) for curve, row in curves.items()]
    points = [
        (name, row.values["pump_flow"], row.values["pump_head"]) for name, row in curves.items()
    ]
    closed = [(row.texts["id"], "Closed") for row in pumps if _status(row) == "Closed"]
    yield from _section("PUMPS", "ID Node1 Node2 Parameters", links)
    yield from _section("CURVES", "ID Flow Head", points)
    yield from _section("STATUS", "ID Status", closed)


def _map_lines(network: NetworkRows) -> Iterator[str]:
    placed = [row for row in network.nodes if "x" in row.values]
    places = [(row.texts["id"], row.values["x"], row.values["y"]) for row in placed]
    bends = [(link, *point) for link, points in network.vertices.items() for point in points]
    yield from _section("COORDINATES", "Node X Y", places)
    yield from _section("VERTICES", "Link X Y", bends)
