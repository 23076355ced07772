"""The `Design`s of `ncost` and `expand`. Their decks have heads, but no ground levels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cardio.schaake_lai import LpDeck
from legacy_ports.results import Design, Figure, Work
from legacy_ports.results.steady import SteadyCase, steady_design
from legacy_ports.schaake_lai import ExpansionResult, HeadsResult, NcostResult

THOUSAND = 1000.0  # dollars: the unit of the monitor's costs
_NOT_CHECKED = ("pressures, for the deck has no ground levels",)
_CONTINUOUS = "The diameters are the method's own, and are not rounded to sizes that can be bought."


def ncost_design(result: NcostResult) -> Design:
    several = len(result.patterns) > 1
    cases = [
        SteadyCase(pattern.name if several else None, pattern.network, pattern.audit)
        for pattern in result.patterns
    ]
    works = [
        _new_pipe(route.id, "new", pipe.new_diameter, route.length, pipe.cost)
        for route, pipe in zip(result.deck.pipes, result.pipes, strict=True)
        if pipe.new_diameter > 0
    ]
    pumping = Work(
        kind="energy", product="Pumping, at present worth", cost=result.pumping_cost or 0
    )
    return _design(
        result,
        result.deck,
        cases,
        method="Design by linear programming, after Schaake & Lai (1969)",
        total_cost=result.total_cost,
        cost_basis="dollars",
        works=(*works, pumping),
        bill_notes=[_CONTINUOUS],
    )


def heads_design(result: HeadsResult) -> Design:
    cases = [SteadyCase(None, result.network, result.audit)]
    method = "Allocation of heads, after Schaake & Lai (1969)"
    total = result.total_cost
    return _design(
        result,
        result.lp_deck,
        cases,
        method=method,
        total_cost=total,
        cost_basis="dollars",
        works=(),
    )


def expansion_design(result: ExpansionResult) -> Design:
    deck = result.deck.network
    cases, works, projects = [], [], []
    for project, audit in zip(result.plan, result.audits, strict=True):
        year = f"{project.year:.10g}"
        cases.append(SteadyCase(f"in {project.year + project.period:g}", result.network, audit))
        works += [
            replace(
                _new_pipe(route.id, year, diameter, route.length, None), action=f"new in {year}"
            )
            for route, diameter in zip(deck.pipes, project.new_diameters, strict=True)
            if diameter > 0
        ]
        name = f"Project of {year}: an outlay of {THOUSAND * project.outlay:,.0f} then"
        projects.append(Work(kind="project", product=name, cost=THOUSAND * project.present_cost))

    years = ", ".join(f"{project.year:g}" for project in result.plan)
    design = _design(
        result,
        deck,
        cases,
        method="Staged expansion by dynamic programming, after Schaake & Lai (1969)",
        total_cost=THOUSAND * result.minimum_cost,
        cost_basis="dollars, at present value",
        works=(*works, *projects),
        figures=[Figure("Projects", len(result.plan), f"in {years}", digits=0)],
        bill_notes=["The method prices each project whole, and discounts it.", _CONTINUOUS],
    )
    horizon = cases[-1].name  # whose demands are those of the network
    inputs = [each._replace(rows=[r for r in each.rows if horizon in r]) for each in design.inputs]
    return replace(design, inputs=inputs, audit=result.audit)


def _new_pipe(route: int, label: str, diameter: float, length: float, cost: float | None) -> Work:
    return Work(
        pipe=str(route),
        link=f"{route}-{label}",
        action="new",
        product=f"{diameter:.2f} in",
        diameter=diameter,
        length=length,
        unit_cost=None if cost is None else cost / length,
        cost=cost,
    )


def _design(
    result: NcostResult | ExpansionResult | HeadsResult,
    deck: LpDeck,
    cases: Sequence[SteadyCase],
    **particulars: Any,
) -> Design:
    return steady_design(
        result.network,
        cases,
        kept={str(route.id) for route in deck.pipes if route.exists},
        not_checked=_NOT_CHECKED,
        has_ground=False,
        warnings=result.warnings,
        **particulars,
    )
