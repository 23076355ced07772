"""The tables of what an audit finds: deficiencies, pumps, fire flows and outages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cardio.wording import counted
from legacy_ports.render.tables import product_name, with_clock
from legacy_ports.results import Cell, Deficiency, Design, Field, Table
from legacy_ports.results.exhibits import flow_digits

_DEFICIENCY_FIELDS = [
    Field("limit", "Limit"),
    Field("id", "At"),
    Field("case", "Case"),
    Field("hour", "Hour"),
    Field("value", "Found", digits=2),
    Field("required", "Required", digits=2),
    Field("margin", "Margin", digits=3),
    Field("unit", "Unit"),
]


def deficiency_tables(design: Design) -> list[Table]:
    """Those that count, and those that are excused."""
    excused = "Deficiencies that the network had before the works, and that are excused"
    return [
        deficiency_table(design, "Deficiencies, worst first", design.deficiencies),
        deficiency_table(design, excused, design.standing_deficiencies),
    ]


def deficiency_table(design: Design, title: str, found: Sequence[Deficiency]) -> Table:
    unit = design.pressure_unit

    def shown(each: Deficiency) -> Deficiency:
        if not each.is_pressure:
            return each
        value, required, margin = (
            unit.per_head * (head or 0.0) for head in (each.value, each.required, each.margin)
        )
        return replace(each, value=value, required=required, margin=margin, unit=unit.name)

    return with_clock(Table.of(title, _DEFICIENCY_FIELDS, map(shown, found)), "hour")


def deficiency_records(design: Design) -> Table:
    """In the network's own units, for a spreadsheet."""
    fields = [*_DEFICIENCY_FIELDS, Field("place", "Place"), Field("text", "In words")]
    return Table.of("Deficiencies", fields, design.deficiencies)


def listed_tables(design: Design) -> list[Table]:
    """What the listing of an audit adds to that of a design."""
    turnover = [
        Field("id", "Tank"),
        Field("greatest", "Greatest level", design.units.length, 2),
        Field("turnover", "Turnover", "a day", 2),
    ]
    return [
        Table.of("The share of each tank's contents that is drawn", turnover, design.tanks),
        pumps(design).without("least_flow", "greatest_flow", "efficiency", "most_starts"),
        hydrants(design),
        outages(design),
    ]


def pumps(design: Design) -> Table:
    units, digits = design.units, flow_digits(pump.flow for pump in design.pumps)
    fields = [
        Field("id", "Pump"),
        Field("flow", "Duty flow", units.name, digits),
        Field("head", "Duty head", units.length, 2),
        Field("rated_flow", "Rated flow", units.name, digits),
        Field("least_flow", "Least flow", units.name, digits),
        Field("greatest_flow", "Greatest flow", units.name, digits),
        Field("efficiency", "Efficiency", "%", 1),
        Field("hours", "Running", "h a day", 1),
        Field("energy", "Energy", "kWh a day", 1),
        Field("starts", "Starts", "a day", 1),
        Field("most_starts", "Most starts", "in a day", 0),
    ]
    note = "A duty point is the mean flow and head while the pump runs."
    return Table.of("Pumps", fields, design.pumps, note)


def hydrants(design: Design) -> Table:
    flows = {each.id: each.available_flow for each in design.hydrants}
    fields = [
        Field("id", "Junction"),
        Field("available_flow", "Available flow", design.units.name, flow_digits(flows.values())),
        Field("limited_by", "Limited by"),
    ]
    weakest_first = sorted(
        design.hydrants,
        key=lambda each: math.inf if each.limited_by is None else flows[each.id] or 0,
    )
    return Table.of("Fire flows, least first", fields, weakest_first, design.hydrant_terms)


def outages(design: Design, *, whole: bool = False) -> Table:
    """Unless it is `whole`, without the links whose loss leaves nobody short."""
    unit, digits = design.units.name, flow_digits(each.demand_short for each in design.outages)
    fields = [
        Field("id", "Link"),
        Field("kind", "Kind"),
        Field("demand_short", "Demand left short", unit, digits),
        Field("share", "Share of all demand", digits=3),
        Field("demand_cut_off", "Of which cut off", unit, digits),
        Field("junctions", "Junctions", digits=0),
    ]
    shown = [each for each in design.outages if each.junctions or whole]
    note = "Demand is short where it is cut off, or below the least pressure in an outage."
    return Table.of("Outages, worst first", fields, shown, note)


def with_findings(design: Design, table: Table, place: str) -> Table:
    """A table of every "node" or "link", by ID, with what an audit found at each."""
    if not design.is_audit:
        return table
    unit = design.units.name
    worst = {each.id: each.limit for each in reversed(design.deficiencies) if each.place == place}
    columns: dict[Field, Mapping[str, Cell]] = {Field("deficiency", "Deficiency"): worst}
    if place == "link" and design.outages:
        short = {each.id: each.demand_short for each in design.outages}
        columns[Field("demand_short", "Demand left short", unit, 2)] = short
    if place == "node" and design.water_age:
        columns[Field("water_age", "Greatest age", "h", 1)] = design.water_age.by_node
    if place == "node" and design.hydrants:
        flows = {each.id: each.available_flow for each in design.hydrants}
        columns[Field("available_flow", "Fire flow", unit, 2)] = flows
        columns[Field("limited_by", "Limited by")] = {h.id: h.limited_by for h in design.hydrants}
    rows = [[*row, *(each.get(str(row[0])) for each in columns.values())] for row in table.rows]
    return table._replace(fields=[*table.fields, *columns], rows=rows)


def needs(design: Design) -> Table:
    """What fails without each work, dearest first."""
    fields = [
        Field("pipe", "At"),
        Field("work", "Work"),
        Field("cost", "Cost", digits=2),
        Field(
            "need", "Without it" if design.existing else "Without it, or in the next smaller size"
        ),
    ]
    rows: list[list[Cell]] = [
        [work.pipe, f"{work.action} {product_name(design, work)}".strip(), work.cost, need]
        for work, need in design.needs.items()
    ]
    note = "EPANET ran every case again with this one change, and the worst new fault is given."
    if untried := len(design.works) - len(rows):
        note += f" Not tried alone: {counted(untried, 'other work')}."
    return Table("Why each work is needed", fields, rows, note)
