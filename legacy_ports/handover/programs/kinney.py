"""The result of `kinney`."""

from collections.abc import Iterator
from dataclasses import replace

from cardio.network.coordinates import coordinates
from legacy_ports.handover.programs import steady
from legacy_ports.handover.record import Figure, Handover, WorkItem
from legacy_ports.kinney import KinneyResult


def kinney_handover(result: KinneyResult) -> Handover:
    network = result.network
    cases = [steady.SteadyCase(None, network, result.audit)]
    nodes = steady.node_rows(network, cases)
    figures, notes = [], ["A pipe is listed in the head class at which its reach was priced."]
    if result.tank_level is not None:
        nodes[-1] = replace(nodes[-1], kind="tank")
        figures.append(Figure("Tank level", f"{result.tank_level:,.2f} ft"))
        notes.append("The pump and the tank are not priced.")
    links = [
        link if link.kind == "pipe" else replace(link, kind="fitting")  # the entry of a sub
        for link in steady.link_rows(network, cases)
    ]
    return Handover(
        title=network.title,
        method="Design of a branching irrigation system, after Kinney (1975)",
        units=network.units,
        conclusion=steady.conclusion(cases),
        warnings=result.warnings,
        total_cost=result.total_cost,
        cost_basis="dollars, for the pipe",
        works=list(_works(result)),
        nodes=nodes,
        links=links,
        schematic=coordinates(network),
        figures=figures,
        bill_notes=notes,
        criteria=[steady.source_table(cases), steady.limit_table(cases)],
    )


def _works(result: KinneyResult) -> Iterator[WorkItem]:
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
            yield WorkItem(
                pipe=name,
                link=name,
                action="new",
                product=f"{segment.diameter:g} in, class {head_class} ft",
                diameter=segment.diameter,
                length=segment.length,
                unit_cost=price,
                cost=price * segment.length,
            )
