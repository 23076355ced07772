"""`expand`'s result as a listing (Figure 4-5), as JSON and as rows."""

from dataclasses import asdict

from cardio.schaake_lai.dp_deck import BASE_PRICE
from legacy_ports.common.tables import Column, table
from legacy_ports.schaake_lai.monitor import ExpansionResult, Project
from legacy_ports.schaake_lai.report.page import Json, page
from legacy_ports.schaake_lai.report.tableau import tableau_lines


def expansion_listing(result: ExpansionResult) -> str:
    """Figure 4-5, and then the plan."""
    deck, outlook = result.deck, result.outlook
    sections = [
        ["CAPACITY EXPANSION BY DYNAMIC PROGRAMMING"],
        [
            f"DESIGN PERIOD = {deck.horizon:g} YEARS",
            f"TIME INTERVAL = {deck.interval:g} YEARS",
            f"DISCOUNT RATE = {deck.discount_rate:g}",
            f"GROWTH RATE   = {result.growth_rate:.4f}",
            f"DEMAND        = {outlook.demand_per_head:.1f} GALLONS A HEAD A DAY",
            f"BASE YEAR     = {outlook.base_year}",
            f"LATER PRICE   = {deck.later_price / BASE_PRICE:.3f} OF THE FIRST, "
            f"AFTER {outlook.price_change_year}",
            "RETURNS ARE PRESENT COSTS IN THOUSANDS OF DOLLARS",
        ],
        tableau_lines(result.tableau, result.stage_costs, decimals=1),
    ]
    if any(row.total_return < row.incremental_return for row in result.tableau):
        sections.append(["AS IN 1969, THE TOTAL RETURNS OF STAGE 1 ARE LEFT AT ZERO"])
    sections.append(
        [
            f"MINIMUM STAGED CONSTRUCTION COST = {result.minimum_cost:.1f}",
            "(THE LEAST OF THE PLANS TRIED; ANOTHER MAY BE CHEAPER)",
        ]
    )
    columns = [
        Column("PIPE", "I4"),
        Column("FROM", "I7"),
        Column("TO", "I7"),
        Column("NEW\nDIAMETER", "F12.2"),
        Column("EQUIVALENT\nDIAMETER", "F13.2"),
    ]
    for project, audit in zip(result.plan, result.audits, strict=True):
        sizes = zip(
            deck.network.pipes, project.new_diameters, project.equivalent_diameters, strict=True
        )
        built = [(pipe.id, pipe.start, pipe.end, new, whole) for pipe, new, whole in sizes if new]
        heading = [
            f"BUILD IN {project.year:g} FOR {project.period:g} YEARS, "
            f"TO A DEMAND OF {project.demand:.1f} CFS",
            f"OUTLAY = {project.outlay:.1f}   PRESENT COST = {project.present_cost:.1f}",
        ]
        pipes = table(columns, built) if built else ["NO NEW PIPE IS NEEDED"]
        sections.append([*heading, *pipes, *audit.lines()])
    if len(result.plan) > 1:
        sections.append(["THE WHOLE PLAN", *result.audit.lines()])
    return page(sections)


def expansion_json(result: ExpansionResult) -> Json:
    """Each project of `plan` lists only the pipes that it lays."""
    return {
        "minimum_cost": result.minimum_cost,
        "design_periods": list(result.design_periods),
        "plan": [
            {
                "year": project.year,
                "period": project.period,
                "demand": project.demand,
                "outlay": project.outlay,
                "present_cost": project.present_cost,
                "pipes": _laid(result, project),
                "audit": audit.as_json(),
            }
            for project, audit in zip(result.plan, result.audits, strict=True)
        ],
        "tableau": [asdict(row) for row in result.tableau],
        "stage_costs": list(result.stage_costs),
        "growth_rate": result.growth_rate,
        "demand_per_head": result.outlook.demand_per_head,
        "base_year": result.outlook.base_year,
        "price_change_year": result.outlook.price_change_year,
        "ncost_calls": result.ncost_calls,
        "audit": result.audit.as_json(),
    }


def expansion_rows(result: ExpansionResult) -> list[Json]:
    """What to build, where and when."""
    return [{"year": each.year, **pipe} for each in result.plan for pipe in _laid(result, each)]


def _laid(result: ExpansionResult, project: Project) -> list[Json]:
    return [
        {"id": pipe.id, "start": pipe.start, "end": pipe.end, "new_diameter": diameter}
        for pipe, diameter in zip(result.deck.network.pipes, project.new_diameters, strict=True)
        if diameter
    ]
