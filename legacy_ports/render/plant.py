"""The pumps, tanks, valves, generators and controls of a design, and its cost by kind."""

from legacy_ports.results import Cell, Chapter, Design, Field, Table
from legacy_ports.results.operation import control_fields

_KINDS = {"pipe": "Pipes", "energy": "Energy"}


def plant_chapters(design: Design) -> list[Chapter]:
    """None for a design of pipes alone."""
    if not (design.plant_works or design.controls):
        return []
    standby = ", ".join(design.standby_pumps)
    tables = [plant_list(design), control_list(design), costs_by_kind(design)]
    tables = tables[1:] if design.years else tables  # a plan lists its plant by stage
    sentences = [f"On standby power: {standby}."] * bool(standby)
    return [Chapter("Plant and controls", sentences, (), [t for t in tables if t.rows], "after")]


def plant_list(design: Design) -> Table:
    fields = [
        Field("pipe", "At"),
        Field("action", "Action"),
        Field("product", "Product"),
        Field("link", "ID, or pumps served"),
        Field("cost", "Cost", digits=2),
    ]
    return Table.of("Plant", fields, design.plant_works)


def control_list(design: Design) -> Table:
    fields = control_fields(design.units.length)
    return Table.of("Controls, by the clock and the tank's level", fields, design.controls)


def costs_by_kind(design: Design) -> Table:
    costs = design.cost_by_kind
    rows: list[list[Cell]] = [
        [_KINDS.get(kind, f"{kind.capitalize()}s"), cost] for kind, cost in costs.items() if cost
    ]
    fields = [Field("kind", "Kind"), Field("cost", "Cost", digits=2)]
    return Table("Cost by kind", fields, rows if len(rows) > 1 else [])
