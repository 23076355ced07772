"""The `Design` of `lpg`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from cardio.network import Network, Pipe
from legacy_ports.alperovits_shamir.at_rest import rated_pipes
from legacy_ports.alperovits_shamir.result import LpgResult
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.results import Cell, Chapter, Design, Field, LinkResult, Table, Work
from legacy_ports.results.steady import SteadyCase, steady_design


def lpg_design(result: LpgResult) -> Design:
    problem = result.problem
    cases = [
        SteadyCase(f"loading {number}" if problem.loadings > 1 else None, *solved)
        for number, solved in enumerate(zip(result.networks, result.audits, strict=True), 1)
    ]
    network = max(result.networks, key=lambda each: len(each.links))  # idle devices are left out
    joints = {junction.id for junction in network.junctions[len(problem.nodes) :]}
    scale = LpgSystem(problem).diameter_scale
    kept = {str(each.id) for each in problem.sections if each.existing_diameter is not None}

    seeded = (
        f"The search made {result.starts:,} start{'s' * (result.starts != 1)}, from the seed that "
        "was given or else from 0. "
    )
    design = steady_design(
        network,
        cases,
        kept=kept,
        joints=joints,
        at_rest=bool(rated_pipes(LpgSystem(problem))),
        not_checked=["the supply that each source can give"],
        method="Design by the LP gradient method, after Alperovits & Shamir (1977)",
        warnings=result.warnings,
        total_cost=result.total_cost,
        cost_basis="in the currency of the prices",
        works=(
            *_works(result, network),
            Work(kind="tank", product="Raising reservoirs", cost=result.storage_cost),
            Work(kind="pump", product="Pumps", cost=result.pump_cost),
            Work(
                kind="energy",
                product="Running the pumps, at present value",
                cost=result.operating_cost,
            ),
        ),
        other_diameter_unit=problem.diameter_unit,
        chapters=[Chapter("Operation", tables=[_devices(result)])],
        inputs=[_prices(result)],
        repeatability=seeded
        * (result.method == "slp")
        + "The same command, inputs and versions give the same design, unless a time limit ends "
        "the search; a warning says so if it did.",
    )
    links = [_in_problem_units(link, scale) for link in design.all_links]
    return replace(design, title=problem.title, all_links=links, audit=result.audit)


def _in_problem_units(link: LinkResult, scale: float) -> LinkResult:
    """The paper sizes metric networks in inches."""
    before, after = link.present_diameter, link.diameter
    return replace(
        link, present_diameter=before and before / scale, diameter=after and after / scale
    )


def _prices(result: LpgResult) -> Table:
    unit = result.network.units.length
    fields = [
        Field("class", "Class"),
        Field("diameter", "Diameter", result.problem.diameter_unit, 1),
        Field("max_pressure", "Pressure class", unit, 1),
        Field("unit_cost", "Unit price", f"per {unit}", 2),
    ]
    rows = [
        (str(pipes.id), diameter, pipes.max_pressure, cost)
        for pipes in result.problem.classes
        for diameter, cost in zip(pipes.diameters, pipes.costs, strict=True)
    ]
    return Table("Products on offer", fields, rows)


def _works(result: LpgResult, network: Network) -> Iterator[Work]:
    """The pipes of section 7 are "7", or else "7-1", "7-2" and so on."""
    system, problem = LpgSystem(result.problem), result.problem
    by_section: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in network.pipes:
        by_section[pipe.id.partition("-")[0]].append(pipe)
    for section, offer in zip(problem.sections, system.offers, strict=True):
        if section.existing_diameter is not None:
            continue
        offered = {size * system.diameter_scale: (size, price) for size, price in offer}
        of_class = f", class {section.pipe_class}" if len(problem.classes) > 1 else ""
        for pipe in by_section[str(section.id)]:
            size, price = offered[pipe.diameter]
            yield Work(
                pipe=str(section.id),
                link=pipe.id,
                action="new",
                product=f"{size:g} {problem.diameter_unit}{of_class}",
                diameter=size,
                length=pipe.length,
                unit_cost=price,
                cost=price * pipe.length,
            )


def _devices(result: LpgResult) -> Table:
    unit = result.network.units.length
    loadings = range(1, result.problem.loadings + 1)
    fields = [
        Field("device", "Device"),
        Field("capacity", "Capacity", "hp", 1),
        *(Field(f"loading_{n}", f"Head in loading {n}", unit, 2) for n in loadings),
    ]
    rows: list[list[Cell]] = [
        [f"Pump in section {pump.section}, adding", pump.capacity, *pump.heads]
        for pump in result.pumps
    ]
    rows += [[f"Valve in section {v.section}, losing", None, *v.losses] for v in result.valves]
    rows += [
        [f"Reservoir {source.id}, raised by {source.rise:.2f} {unit}", None, *source.heads]
        for source in result.sources
        if source.rise
    ]
    return Table("Pumps, valves and reservoirs, as designed", fields, rows)
