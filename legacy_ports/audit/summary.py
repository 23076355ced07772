"""The `Design` of an audit."""

import math
from dataclasses import replace
from functools import partial

from legacy_ports.audit.examination import Examined
from legacy_ports.results import Design, Figure
from legacy_ports.sizing.findings import extremes
from legacy_ports.sizing.findings.appraisal import appraised
from legacy_ports.sizing.findings.deficiencies import deficiencies
from legacy_ports.sizing.findings.summary import design_of
from legacy_ports.sizing.layout import Layout

BASIS = "EPANET ran the file, and its results were set against each limit below."
REPEATABLE = "The same command, inputs and versions give the same findings."


def result_of(examined: Examined) -> Design:
    audited, strict, run, present, priced, notes = examined
    problem, before = audited.problem, present.run if present else None
    method = "Audit of the network" + (", against that before the works" if present else "")
    design = design_of(Layout(()), audited, method, before=before)
    works = priced.works if priced else ()
    earlier = present.as_is.problem if present else None
    found = {(each.id, each.limit) for each in design.deficiencies}
    standing = [each for each in deficiencies(strict) if (each.id, each.limit) not in found]
    count = Figure("Deficiencies", len(design.deficiencies), digits=0)
    if standing:
        count = count._replace(note=f"and {len(standing):,} more, no worse than before")
    basis = "of the pipes" + " and plant" * problem.asked.has_plant + " that have changed"
    if priced and priced.anew:
        basis = "of every pipe, as laid anew"
    return replace(
        design,
        is_audit=True,
        is_priced=priced is not None,
        all_links=extremes.by_link(problem, run, works, earlier),
        total_cost=math.fsum(work.cost or 0.0 for work in works),
        cost_basis=f"{basis}, {design.cost_basis}",
        works=works,
        sized=priced.sized if priced else (),
        existing=not (priced and priced.anew),
        verdict=replace(design.verdict, basis=BASIS),
        warnings=(*design.warnings, *notes),
        standing_deficiencies=tuple(standing),
        figures=[count],
        appraise=partial(appraised, audited, present, None) if present else None,
        repeatability=REPEATABLE,
    )
