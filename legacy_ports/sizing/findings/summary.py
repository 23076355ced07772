"""Putting a `Design` together from a layout and its audit."""

import numpy as np

from legacy_ports.common.errors import NoSolution
from legacy_ports.results import Design
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.findings import extremes
from legacy_ports.sizing.findings.deficiencies import deficiencies
from legacy_ports.sizing.findings.inputs import input_tables
from legacy_ports.sizing.findings.network import audit_of, network_of
from legacy_ports.sizing.findings.offered import controls_of
from legacy_ports.sizing.findings.plant import pump_duties
from legacy_ports.sizing.findings.verdict import verdict
from legacy_ports.sizing.findings.works import pipes_and_works
from legacy_ports.sizing.layout import Layout, capital_cost
from legacy_ports.sizing.run import Hydraulics

_PRICE_FACTORS = "A unit price includes the price factor that the rules give its pipe."


def design_of(
    layout: Layout,
    audited: Audited,
    method: str,
    *,
    before: Hydraulics | None = None,
) -> Design:
    """`before` is how the present network runs. The design is returned even if it fails."""
    problem, run, asked = audited.problem, audited.run, audited.problem.asked
    if run is None:
        raise NoSolution("EPANET cannot solve the sized network")
    margins = extremes.pressure_margins(problem, run)
    tightest, _ = extremes.tightest_instant(margins)
    tightest_when = extremes.when(problem, run, tightest) if np.isfinite(margins).any() else None
    said = verdict(audited, run, tightest_when, before)
    found = deficiencies(audited)
    audit = audit_of(run, margins, said.scope, tuple(each.text for each in found))
    sized, works = pipes_and_works(problem, layout, audited)
    operation = extremes.operation(problem, run)
    present_operation = extremes.operation(problem, before)
    factored = {rule.pipe for rule in asked.pipe_rules if rule.price_factor != 1}
    return Design(
        title=audited.file.title,
        method=method,
        units=problem.system.units,
        other_pressure_unit=problem.system.pressure_unit,
        all_nodes=extremes.by_node(problem, run, margins, before),
        all_links=extremes.by_link(problem, run, works, problem),
        total_cost=capital_cost(problem, layout),
        cost_basis=f"in {asked.currency or 'the currency of the prices'}",
        project=asked.project,
        client=asked.client,
        currency=asked.currency,
        works=works,
        audit=audit,
        verdict=said,
        deficiencies=found,
        network=network_of(audited, run, tightest, audit.state),
        warnings=problem.notes,
        file=audited.file,
        sized=sized,
        existing=asked.existing or (asked.has_plant and not sized),
        controls=controls_of(layout),
        standby_pumps=tuple(pump for case in problem.cases for pump in case.backed),
        loadings=extremes.by_case(problem, run, margins),
        tanks=extremes.by_tank(run, operation, present_operation),
        pumps=pump_duties(run),
        energy=extremes.energy(problem, run, before),
        operation=operation,
        present_operation=present_operation,
        inputs=input_tables(asked, problem.system.units),
        bill_notes=[_PRICE_FACTORS] * any(work.pipe in factored for work in works),
    )
