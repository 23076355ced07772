"""The prices, limits and rules that a design was given, as tables."""

from collections.abc import Sequence

from cardio.network import Units
from cardio.sizing import Factor, FireFlow, PipeRule, PipeSize, PressureLimit
from legacy_ports.results import Cell, Field, Table
from legacy_ports.results.exhibits import flow_digits
from legacy_ports.sizing.findings.offered import plant_tables
from legacy_ports.sizing.requirements import Requirements


def input_tables(asked: Requirements, units: Units) -> list[Table]:
    return [
        Table.of_settings(asked.settings(units)),
        _pressure_table(asked.pressures, units),
        _factor_table("Growth of demand, by place", asked.local_growth),
        _factor_table("Factors on roughness, by place", asked.local_ageing),
        *(_factor_table(f"Demands: {each.name}", each.local_demand) for each in asked.scenarios),
        _fire_table(asked.fire_flows, units),
        _rule_table(asked.pipe_rules, units),
        _catalogue_table(asked.costs, units),
        *plant_tables(asked, units),
    ]


def _catalogue_table(products: Sequence[PipeSize], units: Units) -> Table:
    fields = [
        Field("name", "Product"),
        Field("material", "Material"),
        Field("action", "Use"),
        Field("diameter", "Diameter", units.diameter, 1),
        Field("inner_diameter", "Bore", units.diameter, 1),
        Field("roughness", "Roughness"),
        Field("class", "Pressure class", units.length, 1, is_pressure=True),
        Field("unit_cost", "Unit price", f"per {units.length}", 2),
    ]
    rows: list[list[Cell]] = [
        [
            *(each.name, each.material, each.action, each.diameter, each.inner_diameter),
            None if each.roughness is None else f"{each.roughness:g}",
            *(each.max_pressure_head, each.unit_cost),
        ]
        for each in products
    ]
    return Table("Products on offer", fields, rows)


def _pressure_table(limits: Sequence[PressureLimit], units: Units) -> Table:
    fields = [
        Field("node", "Node"),
        Field("minimum", "Least pressure head", units.length, 2, is_pressure=True),
        Field("maximum", "Greatest pressure head", units.length, 2, is_pressure=True),
    ]
    rows = [(limit.node, limit.minimum, limit.maximum) for limit in limits]
    return Table("Limits by node", fields, rows)


def _factor_table(title: str, factors: Sequence[Factor]) -> Table:
    fields = [Field("id", "ID"), Field("zone", "Zone"), Field("factor", "Factor", digits=3)]
    return Table(title, fields, [(each.id, each.zone, each.factor) for each in factors])


def _fire_table(fires: Sequence[FireFlow], units: Units) -> Table:
    fields = [
        Field("node", "Node"),
        Field("flow", "Fire flow", units.name, flow_digits(fire.flow for fire in fires)),
        Field("minimum", "Least pressure head", units.length, 2, is_pressure=True),
    ]
    return Table("Fires", fields, [(fire.node, fire.flow, fire.min_pressure) for fire in fires])


def _rule_table(rules: Sequence[PipeRule], units: Units) -> Table:
    fields = [
        Field("pipe", "Pipe"),
        Field("fixed", "Fixed"),
        Field("min_diameter", "Least diameter", units.diameter, 1),
        Field("max_diameter", "Greatest diameter", units.diameter, 1),
        Field("materials", "Materials"),
        Field("price_factor", "Price factor", digits=2),
        Field("group", "Group"),
    ]
    rows: list[list[Cell]] = [
        [
            rule.pipe,
            None if rule.fixed is None else "yes" if rule.fixed else "no",
            *(rule.min_diameter, rule.max_diameter),
            ", ".join(rule.materials) or None,
            *(rule.price_factor, rule.group),
        ]
        for rule in rules
    ]
    return Table("Rules by pipe", fields, rows)
