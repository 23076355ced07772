"""A design for other tools: CSV for a spreadsheet and layers for a GIS."""

import re
from collections.abc import Callable
from functools import partial

from cardio.files import csv_text
from cardio.network.geojson import Feature
from legacy_ports.render import condition, tables
from legacy_ports.results import Cell, Design, Field, Table

CSV_TABLES = {
    "quantities.csv": tables.quantities,
    "pipes.csv": tables.pipe_results,
    "nodes.csv": tables.node_results,
}
AUDIT_TABLES: dict[str, Callable[[Design], Table]] = {
    "deficiencies.csv": condition.deficiency_records,
    "pumps.csv": condition.pumps,
    "hydrants.csv": condition.hydrants,
    "outages.csv": partial(condition.outages, whole=True),
}
LAYERS = ("pipes", "nodes")
DECIMALS = 6


def csv_files(design: Design) -> dict[str, str]:
    """The text of each file, by its name. An audit writes them all, so that none is left stale."""
    wanted = {**CSV_TABLES, **(AUDIT_TABLES if design.is_audit else {})}
    return {name: as_csv(table(design)) for name, table in wanted.items()}


def as_csv(table: Table) -> str:
    """With its headings, even if it has no rows."""
    return (
        csv_text(_records(table))
        if table.rows
        else ",".join(map(_name_with_unit, table.fields)) + "\r\n"
    )


def layers(design: Design) -> dict[str, list[Feature]]:
    """The links and the nodes, where the file puts them. A schematic is never used."""
    positions = {node.id: node.position for node in design.all_nodes}
    links, nodes = [], []
    for link, record in zip(
        design.all_links,
        _records(condition.with_findings(design, tables.link_results(design), "link")),
        strict=True,
    ):
        start, end = positions[link.start], positions[link.end]
        links.append(Feature([start, *link.vertices, end] if start and end else [], record))
    for node, record in zip(
        design.all_nodes,
        _records(condition.with_findings(design, tables.node_results(design), "node")),
        strict=True,
    ):
        nodes.append(Feature([node.position] if node.position else [], record))
    return dict(zip(LAYERS, (links, nodes), strict=True))


def _records(table: Table) -> list[dict[str, Cell]]:
    names = [_name_with_unit(field) for field in table.fields]
    return [dict(zip(names, map(_rounded, row), strict=True)) for row in table.rows]


def _name_with_unit(field: Field) -> str:
    """Such as "velocity_m_s"."""
    return re.sub(r"\W+", "_", f"{field.key} {field.unit}".strip().lower())


def _rounded(cell: Cell) -> Cell:
    return round(float(cell), DECIMALS) + 0.0 if isinstance(cell, float) else cell
