"""A designed scheme: the `Design`, with the lift and the proof."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

import numpy as np

from cardio.epanet.engine import Engine, LinkState
from cardio.epanet.inpfile import InpFile
from cardio.sizing import PipeSize
from cardio.wording import counted, listed
from legacy_ports.branched.diagnosis import Ceiling
from legacy_ports.branched.lift import Lift, LiftTerms
from legacy_ports.branched.optimum import Optimum
from legacy_ports.branched.problem import BranchedProblem, static_pressures
from legacy_ports.common.economics import DAYS_PER_YEAR
from legacy_ports.results import Chapter, CostBound, Design, Field, Figure, Table
from legacy_ports.results.design import extended
from legacy_ports.results.exhibits import flow_digits
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.findings.summary import design_of
from legacy_ports.sizing.findings.verdict import gaps_in_the_standard
from legacy_ports.sizing.layout import Layout
from legacy_ports.sizing.standing import ENERGY_RULE

STAGNANT = 0.3  # m/s or ft/s
AT_THE_LIMIT = 0.005  # m or ft
_FREEDOMS = {
    "pump": "any pump head, with a curve of this shape",
    "tank": "any height of the source",
    "none": "the source at its level",
}


@dataclass(frozen=True, slots=True)
class LaidPipe:
    """A length of one product in a pipe of the file, in the file's units.

    `flow` and `velocity` are the pipe's greatest, and `static_pressure` that at its lower end.
    """

    pipe: str
    upstream: str
    downstream: str
    product: PipeSize
    length: float
    flow: float
    velocity: float
    static_pressure: float

    @property
    def cost(self) -> float:
        return self.length * self.product.unit_cost


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BranchedResult(Design):
    """The `Design` of a branched scheme. It is `proven_optimal` within the model of its `bound`.

    Attributes
    ----------
    file : InpFile
        The network with the design in it.
    pipes : tuple of LaidPipe
        Each length of one product, by pipe in the file's order and then from upstream.
    lift : float
        The pump's head at its greatest flow, or the height by which the source is raised.
    lower_bound : float
        No design within the model costs less.
    search_complete : bool
        Whether the solver proved that the bound is reached; False if the search was cut short.
    programs_solved : int
        The number of linear programs.
    problem : BranchedProblem
        The scheme, its limits and the products, in numbers.
    """

    file: InpFile = field()
    pipes: tuple[LaidPipe, ...]
    lift: float
    lower_bound: float
    search_complete: bool
    programs_solved: int
    problem: BranchedProblem

    @property
    def pipe_cost(self) -> float:
        """Of all the pipe."""
        return math.fsum(piece.cost for piece in self.pipes)

    @property
    def tank_cost(self) -> float:
        """Of raising the source."""
        return self.lift * self.problem.lift.tank_cost

    @property
    def pump_cost(self) -> float:
        """Of the pump, by the power that it draws at its greatest flow."""
        return self.lift * self.problem.lift.pump_cost

    @property
    def energy_cost(self) -> float:
        """The present worth of the energy for the lift."""
        return self.lift * self.problem.lift.energy_cost


def result_of(
    problem: BranchedProblem,
    terms: LiftTerms,
    highest: Ceiling,
    found: Optimum,
    layout: Layout,
    height: float,
    audited: Audited,
) -> BranchedResult:
    design = design_of(layout, audited, "Design of a branched scheme")
    with Engine(audited.file, with_solver=False) as engine:
        notes = engine.notes  # not the first file's, whose pump has been replaced
    least = min(found.lower_bound, design.total_cost)
    model = (
        f"by {counted(found.programs_solved, 'linear program')}"
        f"{'' if found.proven else ', until it was cut short'}; the model is {_scope(problem)}"
    )
    settings, *others = design.inputs
    lift_settings = Table.of_settings(terms.settings(design.units)).rows
    result = extended(
        design,
        BranchedResult,
        warnings=(
            *notes,
            *_input_warnings(problem),
            *_lift_warnings(problem.lift, height, highest),
        ),
        verdict=replace(
            design.verdict,
            checked=(*design.verdict.checked, *[ENERGY_RULE] * problem.lift.is_held_by_energy),
            not_checked=_not_checked(problem),
            standing_warnings=(),
        ),
        energy=None,  # it is among the works
        bound=CostBound(least, 1 - least / (design.total_cost or 1.0), found.proven, model),
        inputs=[settings._replace(rows=[*settings.rows, *lift_settings]), *others],
        repeatability=(
            "The search ran to its end and makes no random choice: given the time to do so, the "
            "same command, inputs and versions give the same design."
            if found.proven
            else "The search was cut short, so the same command may find another design."
        ),
        pipes=tuple(_pieces(problem, layout, height)),
        lift=height,
        lower_bound=least,
        search_complete=found.proven,
        programs_solved=found.programs_solved,
        problem=problem,
    )
    tables = [_piece_table(result), design.junction_table().without("demand")]
    return replace(
        result,
        figures=list(_figures(result)),
        chapters=[Chapter("At the greatest flow, and at rest", tables=tables, listed="after")],
        data=_data(result),
    )


def _scope(problem: BranchedProblem) -> str:
    """Among what the design is the cheapest."""
    return (
        "this layout, these demands, limits and prices; any lengths of the catalogue's products, "
        f"each of a class for both ends of its pipe; {_FREEDOMS[problem.lift.kind]}"
    )


def _not_checked(problem: BranchedProblem) -> tuple[str, ...]:
    asked, has_classes = (
        problem.sizing.asked,
        bool(np.isfinite(problem.sizing.options.rating).any()),
    )
    gaps = {
        "velocity": math.isinf(problem.max_velocity),
        "pressure classes (none given)": not has_classes,
        "pumping energy": problem.lift.kind == "pump"
        and not (problem.lift.energy_cost or problem.lift.is_held_by_energy),
        "storage": True,
        "the ground between junctions": True,
        "cavitation": problem.scheme.pump is not None,
        "the pipes before they have aged": asked.has_ageing,
        "the standard's fires and outages": asked.standard is not None,
        "surge" + ", beyond the allowance" * (has_classes and asked.surge is not None): True,
    }
    return (*(gap for gap, applies in gaps.items() if applies), *gaps_in_the_standard(asked))


def _pieces(problem: BranchedProblem, layout: Layout, height: float) -> Iterator[LaidPipe]:
    scheme, options = problem.scheme, problem.sizing.options
    network, static = scheme.network, static_pressures(scheme, problem.lift, height)
    branch_of = {link: branch for branch, link in enumerate(scheme.links.tolist())}
    for pipe, link in enumerate(problem.sizing.sized.tolist()):
        branch = branch_of[link]
        start, end = scheme.starts[branch], scheme.ends[branch]
        downstream = 1 if network.link_nodes[link, 0] == start else -1
        for option, length in layout.pipes[pipe][::downstream]:
            product = options.measures[options.measure[pipe, option]].product
            assert product is not None
            yield LaidPipe(
                pipe=network.link_ids[link],
                upstream=network.node_ids[start],
                downstream=network.node_ids[end],
                product=product,
                length=length,
                flow=float(scheme.flows[:, branch].max()),
                velocity=float(problem.velocities[pipe, option]),
                static_pressure=float(max(static[start], static[end])),
            )


def rows(result: BranchedResult) -> list[dict[str, Any]]:
    """For `--csv` and the JSON: one for each length of pipe."""
    return [
        {
            "pipe": piece.pipe,
            "upstream": piece.upstream,
            "downstream": piece.downstream,
            "product": piece.product.label,
            "diameter": piece.product.diameter,
            "inner_diameter": piece.product.bore,
            "max_pressure_head": piece.product.max_pressure_head,
            "length": piece.length,
            "flow": piece.flow,
            "velocity": piece.velocity,
            "static_pressure": piece.static_pressure,
            "cost": piece.cost,
        }
        for piece in result.pipes
    ]


def _piece_table(result: BranchedResult) -> Table:
    units = result.units
    fields = [
        Field("pipe", "Pipe"),
        Field("upstream", "From"),
        Field("downstream", "To"),
        Field("product", "Product"),
        Field("flow", "Flow", units.name, flow_digits(piece.flow for piece in result.pipes)),
        Field("velocity", "Velocity", f"{units.length}/s", 2),
        Field("static_pressure", "Static", units.length, 2),
        Field("max_pressure_head", "Class", units.length, 2),
    ]
    cells = [[row[field.key] for field in fields] for row in rows(result)]
    return Table("Each length of pipe", fields, cells)


def _figures(result: BranchedResult) -> Iterator[Figure]:
    lift, scheme, units = result.problem.lift, result.problem.scheme, result.units
    if lift.kind == "pump":
        shutoff = f"{result.lift * lift.static_gain:.2f} {units.length} at no flow"
        duty = f"{units.length} at {lift.flow:.5g} {units.name}, and {shutoff}"
        yield Figure("Pump head", result.lift, duty)
    elif lift.kind == "tank":
        yield Figure("Source raised", result.lift, units.length)
    raised = result.lift if lift.kind == "tank" else 0.0
    top = f"{units.length}, and {scheme.highest_level + raised:.2f} at its highest"
    varies = scheme.highest_level > scheme.lowest_level
    yield Figure("Water level", scheme.lowest_level + raised, top if varies else units.length)
    if lift.pump_cost or lift.energy_cost:
        efficiency = f"kW, at an efficiency of {lift.efficiency:g}%"
        yield Figure("Power", result.lift * lift.power, efficiency)
    if lift.energy_cost:
        basis = f"kWh a year, as for {lift.hours:.2f} hours a day at that power"
        yield Figure("Energy", _yearly_energy(result), basis, digits=0)
        yield Figure("Worth factor", lift.present_worth_factor, "times a year's energy", digits=3)
    margin, pipe = _class_margin(result)
    if pipe is not None:
        yield Figure("Class margin", margin, f"{units.length} at rest, in pipe", 3, pipe)


def _class_margin(result: BranchedResult) -> tuple[float | None, str | None]:
    """The least head by which a product's class exceeds its static pressure and the allowance
    for surge, and the pipe."""
    surge = result.problem.sizing.options.surge
    margins = [
        (piece.product.max_pressure_head - surge - piece.static_pressure, piece.pipe)
        for piece in result.pipes
        if piece.product.max_pressure_head
    ]
    return min(margins, key=itemgetter(0)) if margins else (None, None)


def _yearly_energy(result: BranchedResult) -> float:
    lift = result.problem.lift
    return result.lift * lift.power * lift.hours * DAYS_PER_YEAR


def _data(result: BranchedResult) -> dict[str, Any]:
    lift = result.problem.lift
    lift_data = {
        "kind": lift.kind,
        "head": result.lift,
        "static_head": result.lift * lift.static_gain,
        "flow": lift.flow,
        "efficiency": lift.efficiency,
        "power": result.lift * lift.power,
        "hours": lift.hours,
        "yearly_energy": _yearly_energy(result),
        "present_worth_factor": lift.present_worth_factor,
    }
    class_margin, class_pipe = _class_margin(result)
    return {
        "pipe_cost": result.pipe_cost,
        "tank_cost": result.tank_cost,
        "pump_cost": result.pump_cost,
        "energy_cost": result.energy_cost,
        "proven_optimal": result.proven_optimal,
        "scope": _scope(result.problem),
        "programs_solved": result.programs_solved,
        "pieces": rows(result),
        "class_margin": class_margin,
        "class_pipe": class_pipe,
        "lift": None if lift.kind == "none" else lift_data,
    }


def _input_warnings(problem: BranchedProblem) -> Iterator[str]:
    network = problem.scheme.network
    closed = np.flatnonzero(network.initial_states == LinkState.CLOSED)
    if names := [network.link_ids[link] for link in closed]:
        yield f"closed in the file, and so neither sized nor priced: {listed('pipe', names)}"
    if any(pump.efficiency_curve for pump in network.pumps):
        yield f"the pump's efficiency curve is not used, but {problem.lift.efficiency:g}%"
    scheme = problem.scheme
    if scheme.pump is not None and not scheme.flows[:, scheme.pump].all():
        yield "the pump carries no flow in some periods, where EPANET may warn and close it"
    if problem.velocities.max() < STAGNANT:
        yield (
            "even the smallest product would run nearly still; check that the catalogue's "
            f"diameters are in {network.units.diameter}"
        )


def _lift_warnings(lift: Lift, height: float, highest: Ceiling) -> Iterator[str]:
    if lift.kind == "pump" and height <= lift.least:
        yield f"the cheapest scheme needs no pump; the file's is given a head of {height:g}"
    elif lift.kind != "none" and height >= highest.lift - AT_THE_LIMIT:
        what = "pump's head" if lift.kind == "pump" else "source's height"
        yield f"the {what} is the most that {highest.cause} allows; more might cost less"
