"""The `Design` of `kinney`."""

from collections.abc import Iterator
from dataclasses import replace

from legacy_ports.kinney import KinneyResult, LakmlpResult, LeoansResult
from legacy_ports.results import Design, Figure, Work
from legacy_ports.results.steady import SteadyCase, steady_design


def kinney_design(result: KinneyResult) -> Design:
    figures, notes = [], ["A pipe is listed in the head class at which its reach was priced."]
    if result.tank_level is not None:
        figures.append(Figure("Tank level", result.tank_level, "ft"))
        notes.append("The pump and the tank are not priced.")
    if pumping := result.report.pumping:
        basis = f"present worth by Eq. 18, at CP = {pumping.pump_factor:.4f}; no static lift"
        figures.append(Figure("Pumping", pumping.cost, f"dollars, {basis}"))
        figures.append(Figure("Pipe and pumping", result.total_cost + pumping.cost, "dollars"))
    design = laterals_design(result)
    if result.report.pump_off_network:
        verdict = replace(design.verdict, scope="with the pump on and off, and at rest")
        design = replace(design, verdict=verdict)
    return replace(design, works=tuple(_works(result)), figures=figures, bill_notes=notes)


def laterals_design(result: KinneyResult | LakmlpResult | LeoansResult) -> Design:
    """Without a works list, for which one stage alone lacks the prices or the lengths."""
    design = steady_design(
        result.network,
        [SteadyCase(None, result.network, result.audit)],
        at_rest=True,
        method="Design of a branching irrigation system, after Kinney (1975)",
        warnings=result.warnings,
        total_cost=result.cost if isinstance(result, LakmlpResult) else result.total_cost,
        cost_basis="dollars, for the pipe",
        works=(),
    )
    level = (result.sizing.plan if isinstance(result, KinneyResult) else result.plan).tank_level
    tanks = [] if level is None else [result.network.reservoirs[-1].id]
    return replace(
        design,
        all_nodes=[replace(n, kind="tank") if n.id in tanks else n for n in design.all_nodes],
        all_links=[  # a loss of head is the entry of a sub
            link if link.kind == "pipe" else replace(link, kind="fitting")
            for link in design.all_links
        ],
    )


def _works(result: KinneyResult) -> Iterator[Work]:
    """The network has a pipe for each segment that is laid, and the LP a reach for each length."""
    pipes, priced_reaches = iter(result.network.pipes), iter(result.sizing.reaches)
    for lateral, planned in zip(result.laterals, result.sizing.plan.laterals, strict=True):
        prices = [
            {c.diameter: c.price for c in next(priced_reaches).choices} if reach.length else {}
            for reach in planned.reaches
        ]
        for segment in lateral.segments:
            if not (segment.diameter and segment.length):
                continue
            price, name = prices[segment.reach][segment.diameter], next(pipes).id
            head_class = planned.reaches[segment.reach].head_class
            yield Work(
                pipe=name,
                link=name,
                action="new",
                product=f"{segment.diameter:g} in, class {head_class} ft",
                diameter=segment.diameter,
                length=segment.length,
                unit_cost=price,
                cost=price * segment.length,
            )
