"""The controls that a design sets, and the tables of plant that it was given."""

from collections.abc import Iterator
from dataclasses import fields

from cardio.network import Units
from cardio.tables import Column
from cardio.tables.units import DIAMETER, FLOW, LENGTH, MONEY, PRESSURE, VOLUME
from cardio.wording import elapsed
from legacy_ports.results import Control, Field, Table
from legacy_ports.sizing.layout import Layout
from legacy_ports.sizing.plant.changes import Switching
from legacy_ports.sizing.plant.options import PlantOptions

_TITLES = {
    "pumps": "Pumps on offer",
    "stations": "Pumping stations",
    "tanks": "Storage on offer",
    "valves": "Valves on offer",
    "generators": "Generators on offer",
}


def controls_of(layout: Layout) -> tuple[Control, ...]:
    return tuple(
        Control(change.link, change.tank, elapsed(start), elapsed(end or 86_400), on, off)
        for change in layout.changes
        if isinstance(change, Switching)
        for start, end, on, off in change.bands
    )


def plant_tables(asked: PlantOptions, units: Units) -> Iterator[Table]:
    for name, title in _TITLES.items():
        if rows := getattr(asked, name):
            columns = rows[0].layout.columns
            shown = [_field(columns[each.name], units) for each in fields(rows[0])[1:]]
            yield Table.of(title, shown, rows)


def _field(column: Column, units: Units) -> Field:
    by_quantity = [
        (FLOW, units.name),
        (PRESSURE, units.length),
        (LENGTH, units.length),
        (DIAMETER, units.diameter),
        (VOLUME, f"{units.length}³"),
        (MONEY, ""),
    ]
    other = {"power": "kW", "efficiency": "%"}.get(column.name, "")
    unit = next((unit for quantity, unit in by_quantity if column.quantity is quantity), other)
    heading = column.name.replace("_", " ").capitalize()
    return Field(column.name, heading, unit, 2 if column.quantity else None)
