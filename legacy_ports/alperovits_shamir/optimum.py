"""From an LP's optimum to the records of the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cardio.alperovits_shamir import PipeString
from legacy_ports.alperovits_shamir.designer import LpDesign
from legacy_ports.alperovits_shamir.formulation import Formulation
from legacy_ports.alperovits_shamir.paths import Route
from legacy_ports.alperovits_shamir.result import (
    Constraint,
    Iteration,
    LinkDesign,
    PipeSegment,
    PumpDesign,
    SourceDesign,
    ValveSetting,
)
from legacy_ports.alperovits_shamir.searches.gradient import GradientStep
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.lp.problem import Floats


def links(form: Formulation, design: LpDesign) -> tuple[LinkDesign, ...]:
    system = form.system
    losses, _ = form.model.losses(design.flows, design.lengths)
    lengths = system.by_section(design.lengths)
    found = []
    for k, section in enumerate(system.problem.sections):
        offered = zip(system.offers[k], lengths[k].tolist(), strict=True)
        laid = [(size, price, length) for (size, price), length in offered if length]
        segments = tuple(PipeSegment(size, length) for size, _, length in reversed(laid))
        cost = sum(price * length for _, price, length in laid)
        found.append(
            LinkDesign(section.id, segments, _plain(design.flows[:, k]), _plain(losses[:, k]), cost)
        )
    return tuple(found)


def pumps(form: Formulation, design: LpDesign) -> tuple[PumpDesign, ...]:
    x, found = design.optimum.x, []
    for k, pump in enumerate(form.system.problem.pumps):
        heads, powers = _plain(x[form.pump_heads[k]]), _plain(x[form.powers[k]])
        capacity = sum(powers) if form.as_published else max(powers)
        bought = 0.0 if pump.existing else capacity
        found.append(PumpDesign(pump.section, heads, powers, bought, float(design.prices[k])))
    return tuple(found)


def valves(form: Formulation, design: LpDesign) -> tuple[ValveSetting, ...]:
    placed = zip(form.system.problem.valves, design.optimum.x[form.valve_losses], strict=True)
    return tuple(ValveSetting(valve.section, _plain(losses)) for valve, losses in placed)


def sources(form: Formulation, design: LpDesign) -> tuple[SourceDesign, ...]:
    system, problem = form.system, form.system.problem
    given = np.array([-system.graph.inflows(flows) for flows in design.flows])
    return tuple(
        SourceDesign(
            source.id,
            rise,
            tuple(head + rise for head in problem.by_loading(source.head)),
            _plain(given[:, system.node_number[source.id]]),
        )
        for source, rise in zip(problem.sources, _plain(design.optimum.x[form.rises]), strict=True)
    )


def constraints(form: Formulation, design: LpDesign) -> tuple[Constraint, ...]:
    system, problem = form.system, form.system.problem
    program, optimum = form.model.program(design.flows), design.optimum
    losses = _plain(program.matrix.times(optimum.x)[form.rows] - design.slips)
    duals, slips = _plain(optimum.duals[form.rows]), _plain(design.slips)
    found = []
    for k, route in enumerate(form.constraints):
        walk = string(system, route)
        sections = walk.sections
        least = pressure = None
        if route.kind == "pressure":
            least = problem.by_loading(problem.nodes[route.path.end].min_pressure)[route.loading]
            pressure = least + float(program.row_upper[form.rows[k]]) - losses[k]
        elif route.link is not None:
            source = problem.sources[route.path.start - len(problem.nodes)]
            head = problem.by_loading(source.head)[route.loading] - losses[k]
            pressure = head - system.ground(walk.end)
            sections += (problem.sections[route.link].id,)
        place = (route.kind, route.loading + 1, walk.start, walk.end, sections)
        found.append(Constraint(*place, losses[k], least, pressure, duals[k], slips[k]))
    return tuple(found)


def string(system: LpgSystem, route: Route) -> PipeString:
    """A route in the input's numbers."""
    path, sections = route.path, system.problem.sections
    passed = zip(path.links.tolist(), path.signs.tolist(), strict=True)
    signed = tuple(sign * sections[link].id for link, sign in passed)
    return PipeString(
        system.node_ids[path.start], system.node_ids[path.end], signed, route.loading + 1
    )


def iterations(
    form: Formulation, initial: Floats, designs: Sequence[LpDesign], moves: Sequence[GradientStep]
) -> tuple[Iteration, ...]:
    """One for each design; a gradient search has as many moves, and slp has none."""
    changes = _loop_changes(form, np.array([design.flows - initial for design in designs]))
    rows = [
        Iteration(
            cost=design.cost,
            penalty=design.merit - design.cost,
            dummy_head=float(np.abs(design.slips).sum()),
            flows=tuple(map(_plain, design.flows)),
            changes=_plain(change),
        )
        for design, change in zip(designs, changes, strict=True)
    ]
    for k, move in enumerate(moves):
        rows[k] = replace(
            rows[k],
            slopes=_plain(move.slopes),
            duals=_plain(move.duals),
            gradient=_plain(move.gradient),
            step=_plain(move.step),
            step_made=tuple((move.made != 0).tolist()),
        )
    return tuple(rows)


def _loop_changes(form: Formulation, differences: Floats) -> Floats:
    """From differences of flow [iteration, loading, link] to changes [iteration, loop]."""
    count, loadings, link_count = differences.shape
    changes = np.zeros((count, len(form.movable)))
    for loading in range(loadings):
        own = [k for k, route in enumerate(form.movable) if route.loading == loading]
        signs = np.zeros((link_count, len(own)))
        for column, k in enumerate(own):
            signs[form.movable[k].path.links, column] = form.movable[k].path.signs
        changes[:, own] = np.linalg.lstsq(signs, differences[:, loading].T, rcond=None)[0].T
    return changes


def _plain(values: Floats) -> tuple[float, ...]:
    return tuple((values + 0.0).tolist())  # the sum turns -0.0 into 0.0
