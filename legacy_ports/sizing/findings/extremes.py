"""The worst that each case, junction, pipe and tank sees in a run, and when."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cardio.epanet.engine import LinkState
from cardio.network.graph import NONE, Floats, Indices
from cardio.wording import elapsed
from legacy_ports.common.economics import DEFAULT_INTEREST, DEFAULT_YEARS
from legacy_ports.results import (
    Energy,
    LinkResult,
    LoadingResult,
    NodeResult,
    Operation,
    TankLevels,
    Work,
)
from legacy_ports.sizing.cases import SECONDS_PER_HOUR
from legacy_ports.sizing.findings.plant import turnovers
from legacy_ports.sizing.limits import RATIO_WEIGHT, MaxPressure, MinPressure
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics

TIE = 1e-4  # ft or m, or the same a second: steps that differ by less differ by EPANET's rounding
AT_THE_LIMIT = 0.02 * RATIO_WEIGHT  # within 2% of a velocity or a gradient


def first_least(values: Floats) -> Indices:
    """The first instant at which [instant, ...] is at its least, so that a peak is named by the
    hour at which it begins."""
    return np.asarray((values <= values.min(axis=0) + TIE).argmax(axis=0))


def tightest_instant(margins: Floats) -> tuple[int, int]:
    """The instant and the node of the least of `margins` [instant, node]."""
    node = int(margins.min(axis=0).argmin())
    return int(first_least(margins[:, node])), node


def when(problem: SizingProblem, run: Hydraulics, instant: int) -> str:
    """The hour of a step, or the name of a steady case."""
    case = problem.cases[int(run.case[instant])]
    if run.outage[instant] != NONE:
        return run.system.outage_name(run.outage[instant])
    if case.failure:
        return f"power failure from {elapsed(int(run.seconds[instant]))}"
    if not case.duration:
        return case.name
    return elapsed(int(run.seconds[instant])) + f", {case.loading}" * bool(case.loading)


def pressure_margins(problem: SizingProblem, run: Hydraulics) -> Floats:
    """[instant, node]: the head in hand against the pressure limits that the user gave."""
    margins = np.full(run.heads.shape, np.inf)
    for limit in problem.limits:
        if isinstance(limit, MinPressure | MaxPressure):
            margins[:, limit.places] = np.minimum(margins[:, limit.places], limit.margins(run))
    return margins


def velocities(run: Hydraulics) -> Floats:
    """[instant, link]; 0 in pumps and valves."""
    return np.asarray(np.abs(run.flows) * run.pipes.fastest)


def by_case(problem: SizingProblem, run: Hydraulics, margins: Floats) -> tuple[LoadingResult, ...]:
    system, speeds = run.system, velocities(run)[:, run.system.pipes]
    results = []
    for number in np.unique(run.case).tolist():
        instants = np.flatnonzero(run.case == number)
        at, node = tightest_instant(margins[instants])
        margin = float(margins[instants, node].min())
        fastest = speeds[instants].max(axis=0)
        result = LoadingResult(
            name=problem.cases[number].name_as_run(run.seconds[instants[-1]]),
            hour=int(run.seconds[instants[at]]) / SECONDS_PER_HOUR,
            min_margin=margin if np.isfinite(margin) else None,
            node=system.node_ids[node] if np.isfinite(margin) else None,
            max_velocity=float(fastest.max()),
            pipe=system.link_ids[system.pipes[fastest.argmax()]],
            steps=run.steps_in(number),
        )
        results.append(result)
    return tuple(results)


def by_node(
    problem: SizingProblem, run: Hydraulics, margins: Floats, before: Hydraulics | None
) -> list[NodeResult]:
    system, pressures = run.system, run.heads - run.system.elevations
    described, limits = system.described, problem.head_limits(0)
    in_use = np.array([problem.cases[case].kind != "rest" for case in run.case])
    lowest = first_least(np.where(in_use[:, None], pressures, np.inf))
    highest, tightest = first_least(-pressures), first_least(margins)
    instant, _ = tightest_instant(margins)
    demands = system.graph.inflows(run.flows[instant])
    least_before = {}
    if before:
        heads = before.heads.min(axis=0) - before.system.elevations
        least_before = dict(zip(before.system.node_ids, heads.tolist(), strict=True))
    results = []
    for node, name in enumerate(system.node_ids):
        elevation, margin = float(system.elevations[node]), float(margins[:, node].min())
        result = NodeResult(
            id=name,
            kind=described.node_kinds[node].value
            if name in problem.system.node_numbers or problem.asked.has_plant
            else "joint",
            position=described.positions[node],
            elevation=elevation,
            demand=float(demands[node]),
            head=float(run.heads[instant, node]),
        )
        if node < system.junctions:
            required, allowed = (
                None if head is None else round(head - elevation, 6)
                for head in limits.get(name, (None, None))
            )
            result = replace(
                result,
                required_pressure=required,
                allowed_pressure=allowed,
                present_least_pressure=least_before.get(name),
                least_pressure=float(pressures[in_use, node].min()),
                least_when=when(problem, run, lowest[node]),
                greatest_pressure=float(pressures[:, node].max()),
                greatest_when=when(problem, run, highest[node]),
            )
        if np.isfinite(margin):
            result = replace(result, margin=margin, margin_when=when(problem, run, tightest[node]))
        results.append(result)
    return results


def by_link(
    problem: SizingProblem, run: Hydraulics, works: Sequence[Work], earlier: SizingProblem | None
) -> list[LinkResult]:
    """`earlier` is posed on the network before the works, if there were any."""
    system, speeds = run.system, velocities(run)
    fastest, drops = first_least(-speeds), system.drops(run.heads)
    is_shut, binding = (run.status == LinkState.CLOSED).all(axis=0), _binding_limits(problem, run)
    laid = {work.link: work for work in works if work.kind == "pipe"}
    fitted = {work.link: work.action for work in works if work.kind in ("pump", "valve")}
    present = _present_diameters(earlier) if earlier else {}
    results = []
    for link, name in enumerate(system.link_ids):
        result = LinkResult(
            id=name,
            kind="pipe" if system.is_pipe[link] else "pump" if link in system.pumps else "valve",
            start=system.node_ids[system.graph.start[link]],
            end=system.node_ids[system.graph.end[link]],
            vertices=system.described.vertices[link],
            is_shut=bool(is_shut[link]),
            action=fitted.get(name),
        )
        if system.is_pipe[link]:
            work, length = laid.get(name), float(system.length[link])
            was = present.get(work.pipe if work and work.action != "twin" else name)
            result = replace(result, length=length, present_diameter=was, action="omit")
        if system.is_pipe[link] and run.pipes.built[link]:
            instant = fastest[link]
            is_open = run.status[instant, link] != LinkState.CLOSED
            result = replace(
                result,
                diameter=float(system.diameter[link]),
                action=work.action if work else "keep",
                flow=float(run.flows[instant, link]),
                velocity=float(speeds[instant, link]),
                gradient=float(1000 * abs(drops[instant, link]) * is_open / length),
                when=when(problem, run, instant),
                binds=binding.get(link),
            )
        results.append(result)
    return results


def _present_diameters(problem: SizingProblem) -> dict[str, float]:
    """By ID, of the pipes that are really there."""
    diameters = problem.system.diameter.copy()
    diameters[problem.sized] = problem.present
    real = np.flatnonzero(diameters >= problem.options.placeholder).tolist()
    return {problem.system.link_ids[link]: float(diameters[link]) for link in real}


def _binding_limits(problem: SizingProblem, run: Hydraulics) -> dict[int, str]:
    """By pipe, the name of a limit on its flow or its loss that it has reached."""
    return {
        link: limit.name
        for limit in problem.limits
        if limit.owners is not None and limit.quantity != "head"
        for link in limit.owners[limit.margins(run).min(axis=0) <= AT_THE_LIMIT].tolist()
    }


def operation(problem: SizingProblem, run: Hydraulics | None) -> Operation | None:
    if run is None or not problem.has_span:
        return None
    system, course = run.system, run.courses[0]
    tanks = system.tanks.nodes
    levels = (course.tank_heads - system.elevations[tanks]).T.tolist()
    return Operation(
        hours=tuple((course.seconds / SECONDS_PER_HOUR).tolist()),
        tank_levels={
            system.node_ids[n]: tuple(each) for n, each in zip(tanks, levels, strict=True)
        },
        pump_power=tuple(course.power.sum(axis=1).tolist()),
    )


def by_tank(
    run: Hydraulics, after: Operation | None, before: Operation | None
) -> tuple[TankLevels, ...]:
    if after is None:
        return ()
    tanks = []
    for tank, turnover in zip(run.system.described.tanks, turnovers(run), strict=True):
        name = run.system.node_ids[tank.node]
        levels, present = after.tank_levels[name], before.tank_levels.get(name) if before else None
        summary = TankLevels(
            id=name,
            min_level=tank.min_level,
            max_level=tank.max_level,
            start=levels[0],
            least=min(levels),
            least_hour=after.hours[int(np.argmin(levels))],
            final=levels[-1],
            present_least=min(present) if present else None,
            present_final=present[-1] if present else None,
            greatest=max(levels),
            turnover=turnover,
        )
        tanks.append(summary)
    return tuple(tanks)


def energy(problem: SizingProblem, run: Hydraulics, before: Hydraulics | None) -> Energy | None:
    if not problem.system.pumps.size:
        return None
    asked, objective = problem.asked, problem.objective
    priced = asked.energy_price is not None or objective.tariff_days > 0
    years = DEFAULT_YEARS if asked.years is None else asked.years
    interest = DEFAULT_INTEREST if asked.interest is None else asked.interest
    price = "the file's tariff" if objective.tariff_days else f"{asked.energy_price or 0:g} a kWh"
    terms = f"{years:g} years' energy at {price}, at {interest:g}% a year"
    terms = f"energy at {price}" if asked.annual else terms
    terms += f", over a peak factor of {asked.peak_factor:g}" if asked.peak_factor else ""
    return Energy(
        before=before.daily_energy if before else None,
        after=run.daily_energy,
        worth_before=objective.of(0.0, before) if priced and before else None,
        worth_after=objective.of(0.0, run) if priced else None,
        terms=terms if priced else None,
        is_annual=asked.annual,
        has_growth=asked.has_growth,
    )
