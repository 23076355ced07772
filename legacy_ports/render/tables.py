"""The tables that the page, the CSV files and the GeoJSON share."""

import math
from collections import defaultdict
from collections.abc import Sequence

from cardio.wording import elapsed
from legacy_ports.results import Cell, Design, Field, Table, Work
from legacy_ports.results.exhibits import flow_digits
from legacy_ports.sizing.cases import SECONDS_PER_HOUR

CENT = 0.01
ROUNDING_SHARE = 1e-6  # of the total: what a solver's tolerance may leave between it and its parts


def product_name(design: Design, work: Work) -> str:
    """A product that is known by its diameter alone gains the unit."""
    is_bare = work.product == f"{work.diameter:g}"
    return f"{work.product} {design.diameter_unit}" if is_bare else work.product


def quantities(design: Design) -> Table:
    """A line for each action, product and price. To the cent, the lines add up to the total."""
    by_item: dict[tuple[str, str, float | None], list[Work]] = defaultdict(list)
    for work in sorted(
        design.pipe_works, key=lambda work: (work.action, work.diameter, work.product)
    ):
        price = None if work.unit_cost is None else float(f"{work.unit_cost:.9g}")
        by_item[work.action, product_name(design, work), price].append(work)

    rows: list[list[Cell]] = []
    costs = []
    for (action, product, price), works in by_item.items():
        length = math.fsum(work.length for work in works)
        cost = math.fsum(work.cost or 0.0 for work in works)
        costs.append(cost)
        shown = None if price is None else round(cost, 2)
        rows.append([product, action, len(works), length, price, shown])
    sums = [
        (work.product + f", at {work.pipe}" * (work in design.plant_works), work.cost)
        for work in design.works
        if work.kind != "pipe" and work.cost
    ]
    costs += [cost for _, cost in sums]
    if rest := round(round(design.total_cost, 2) - math.fsum(round(cost, 2) for cost in costs), 2):
        unexplained = abs(design.total_cost - math.fsum(costs))
        is_rounding = unexplained <= CENT + ROUNDING_SHARE * design.total_cost
        sums.append(("Rounding" if is_rounding else "Not itemised", rest))
    if not (rows or sums):
        sums.append(("No work is needed", 0.0))
    rows += [[name, None, None, None, None, round(cost, 2)] for name, cost in sums]

    unit = design.units.length
    fields = [
        Field("product", "Product"),
        Field("action", "Action"),
        Field("pieces", "Pieces", digits=0),
        Field("length", "Length", unit, 2),
        Field("unit_cost", "Unit price", f"per {unit}", _price_digits(design)),
        Field("cost", "Cost", digits=2),
    ]
    return Table("Bill of quantities", fields, rows)


def _price_digits(design: Design) -> int:
    prices = [work.unit_cost for work in design.pipe_works if work.unit_cost]
    return 2 if all(math.isclose(price, round(price, 2)) for price in prices) else 4


def works_list(design: Design) -> Table:
    units, links = design.units, {link.id: link for link in design.all_links}
    fields = [
        Field("pipe", "Pipe"),
        Field("link", "Laid as"),
        Field("start", "From"),
        Field("end", "To"),
        Field("action", "Action"),
        Field("product", "Product"),
        Field("length", "Length", units.length, 2),
        Field("unit_cost", "Unit price", f"per {units.length}", _price_digits(design)),
        Field("cost", "Cost", digits=2),
    ]
    rows: list[list[Cell]] = []
    for work in design.pipe_works:
        link = links.get(work.link)
        ends = (link.start, link.end) if link else (None, None)
        new_id = None if work.link == work.pipe else work.link
        priced = work.length, work.unit_cost, work.cost
        rows.append([work.pipe, new_id, *ends, work.action, product_name(design, work), *priced])
    return _with_years(design, Table("Works list", fields, rows), design.pipe_works)


def _with_years(design: Design, table: Table, works: Sequence[Work | None]) -> Table:
    """The table with a last column for the year of each row's work, if the works are staged."""
    if not design.years:
        return table
    years = (work.year if work else None for work in works)
    rows = [[*row, year] for row, year in zip(table.rows, years, strict=True)]
    digits = 0 if all(year == round(year) for year in design.years) else 2
    return table._replace(fields=[*table.fields, Field("year", "Year", digits=digits)], rows=rows)


def node_results(design: Design) -> Table:
    unit = design.units.length
    name, key = design.head_name, "pressure_head" if design.has_ground else "head"
    fields = [
        Field("id", "Node"),
        Field("kind", "Kind"),
        Field("elevation", "Elevation", unit, 2),
        Field(f"present_least_{key}", "Least before", unit, 2, is_pressure=True),
        Field(f"least_{key}", f"Least {name}", unit, 2, is_pressure=True),
        Field("least_when", "When"),
        Field(f"greatest_{key}", f"Greatest {name}", unit, 2, is_pressure=True),
        Field("greatest_when", "When"),
        Field("margin", "Least margin", unit, 3, is_pressure=True),
        Field("margin_when", "When"),
    ]
    rows: list[list[Cell]] = [
        [
            *(node.id, node.kind, node.elevation, node.present_least_pressure),
            *(node.least_pressure, node.least_when, node.greatest_pressure, node.greatest_when),
            *(node.margin, node.margin_when),
        ]
        for node in design.all_nodes
    ]
    note = f"Each node at its worst. The margin is the {name} in hand against its nearer limit."
    return Table("Nodes", fields, rows, note)


def link_results(design: Design) -> Table:
    """Every link, with the product that is laid in it and its cost."""
    in_links = (work for work in design.plant_works if work.kind in ("pump", "valve"))
    units, works = design.units, {work.link: work for work in (*in_links, *design.pipe_works)}
    fields = [
        Field("id", "Pipe"),
        Field("kind", "Kind"),
        Field("start", "From"),
        Field("end", "To"),
        Field("length", "Length", units.length, 1),
        Field("present_diameter", "Bore before", design.diameter_unit, 1),
        Field("diameter", "Bore", design.diameter_unit, 1),
        Field("action", "Action"),
        Field("product", "Product"),
        Field("cost", "Cost", digits=2),
        Field("flow", "Flow", units.name, flow_digits(link.flow for link in design.all_links)),
        Field("velocity", "Velocity", f"{units.length}/s", 2),
        Field("gradient", "Gradient", "per 1000", 2),
        Field("when", "When"),
    ]
    rows: list[list[Cell]] = []
    for link in design.all_links:
        work = works.get(link.id)
        laid = (product_name(design, work), work.cost) if work else (None, None)
        sizes = link.length, link.present_diameter, link.diameter
        running = link.flow, link.velocity, link.gradient, link.when
        rows.append(
            [link.id, link.kind, link.start, link.end, *sizes, link.action, *laid, *running]
        )
    note = (
        "Each pipe is shown when it runs fastest. A positive flow runs in the direction given, and "
        "the gradient is the head lost in 1,000 of its length, with any minor loss."
    )
    laid_in = [works.get(link.id) for link in design.all_links]
    return _with_years(design, Table("Pipes", fields, rows, note), laid_in)


def pipe_results(design: Design) -> Table:
    table = link_results(design)
    rows = [
        row for row, link in zip(table.rows, design.all_links, strict=True) if link.kind == "pipe"
    ]
    return table._replace(rows=rows).without("kind")


def tank_levels(design: Design) -> Table:
    unit = design.units.length
    fields = [
        Field("id", "Tank"),
        Field("min_level", "Empty", unit, 2),
        Field("max_level", "Full", unit, 2),
        Field("start", "Start", unit, 2),
        Field("least", "Least", unit, 2),
        Field("least_hour", "When"),
        Field("greatest", "Greatest", unit, 2),
        Field("final", "End", unit, 2),
        Field("turnover", "Turnover", "of its contents a day", 2),
        Field("present_least", "Least before", unit, 2),
        Field("present_final", "End before", unit, 2),
    ]
    return with_clock(Table.of("Tank levels, above the floor", fields, design.tanks), "least_hour")


def cases(design: Design) -> Table:
    unit = design.units.length
    fields = [
        Field("name", "Case"),
        Field("min_margin", "Least margin", unit, 3, is_pressure=True),
        Field("node", "At node"),
        Field("hour", "At hour"),
        Field("max_velocity", "Greatest velocity", f"{unit}/s", 2),
        Field("pipe", "In pipe"),
    ]
    return with_clock(Table.of("Cases", fields, design.loadings), "hour")


def with_clock(table: Table, key: str) -> Table:
    """The table with the hours of one column written as times."""
    at = [field.key for field in table.fields].index(key)
    rows = [
        [*row[:at], elapsed(float(row[at] or 0) * SECONDS_PER_HOUR), *row[at + 1 :]]
        for row in table.rows
    ]
    return table._replace(rows=rows)
