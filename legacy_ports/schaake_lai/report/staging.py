"""`staging`'s result as a listing (Tables 3-1 and 3-2), as JSON and as rows."""

from dataclasses import asdict

from legacy_ports.common.tables import Column, table
from legacy_ports.schaake_lai.report.page import Json, Lines, page
from legacy_ports.schaake_lai.report.tableau import tableau_lines
from legacy_ports.schaake_lai.single_pipe import StagedCase, StagingResult


def staging_listing(result: StagingResult, *, tableaus: bool) -> str:
    """Table 3-1, with each case's plan and, if wanted, its Table 3-2."""
    deck = result.deck
    summary = table(
        [
            Column("CASE", "I4"),
            Column("DISCOUNT\nRATE %", "F10.2"),
            Column("GROWTH\nRATE %", "F9.2"),
            Column("COST\nCHANGE %", "F10.1"),
            Column("PRESENT COST\n$/LIN.FT.", "F14.2"),
            Column("DESIGN PERIODS\nYEARS", "A14"),
        ],
        [
            (
                number,
                100 * staged.case.discount_rate,
                100 * staged.case.growth_rate,
                100 * (staged.case.later_price / deck.price - 1),
                staged.minimum_cost,
                " + ".join(f"{period:g}" for period in staged.design_periods),
            )
            for number, staged in enumerate(result.cases, start=1)
        ],
    )
    heading = [
        "OPTIMAL TIME STAGING OF CONSTRUCTION",
        f"(THE CHEAPEST OF ALL PLANS IN STEPS OF {deck.interval:g} YEARS; EACH AUDIT SAYS WHETHER "
        "ITS PIPES SUFFICE)",
    ]
    sections = [heading, summary]
    for number, staged in enumerate(result.cases, start=1):
        sections.append(
            [f"CASE {number}", *_additions(staged), *_manne(staged), *staged.audit.lines()]
        )
        if tableaus:
            sections.append(tableau_lines(staged.tableau, staged.stage_costs, decimals=2))
    if len(result.cases) > 1:
        sections.append(["ALL THE CASES", *result.audit.lines()])
    return page(sections)


def _manne(staged: StagedCase) -> Lines:
    if (period := staged.manne_period) is None:
        return []
    return [f"MANNE'S PERIOD, FOR CONSTANT PRICES AND NO HORIZON = {period:.1f} YEARS"]


def _additions(staged: StagedCase) -> Lines:
    return table(
        [
            Column("YEAR", "F7.1"),
            Column("PERIOD\n(YEARS)", "F9.1"),
            Column("CAPACITY\n(CFS)", "F11.2"),
            Column("DIAMETER\n(IN)", "F11.2"),
            Column("OUTLAY\n$/LIN.FT.", "F12.2"),
            Column("PRESENT COST\n$/LIN.FT.", "F14.2"),
        ],
        [(a.year, a.period, a.capacity, a.diameter, a.outlay, a.present_cost) for a in staged.plan],
    )


def staging_json(result: StagingResult) -> Json:
    """Costs are in dollars a foot."""
    return {
        "cases": [
            {
                **asdict(staged.case),
                "minimum_cost": staged.minimum_cost,
                "design_periods": list(staged.design_periods),
                "manne_period": staged.manne_period,
                "plan": [asdict(addition) for addition in staged.plan],
                "tableau": [asdict(row) for row in staged.tableau],
                "stage_costs": list(staged.stage_costs),
                "audit": staged.audit.as_json(),
            }
            for staged in result.cases
        ],
        "audit": result.audit.as_json(),
    }


def staging_rows(result: StagingResult) -> list[Json]:
    """Every case's additions."""
    return [
        {"case": number, **asdict(addition)}
        for number, staged in enumerate(result.cases, start=1)
        for addition in staged.plan
    ]
