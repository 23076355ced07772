"""From a network and the user's requirements to a `SizingProblem`."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cardio.epanet.edit_plant import scale_demand
from cardio.epanet.engine import Engine, WarningKind
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.network.graph import Flags, Indices
from cardio.wording import listed
from legacy_ports.common.economics import DAYS_PER_YEAR, present_worth_factor
from legacy_ports.sizing import cases as design_cases
from legacy_ports.sizing import criteria, offers
from legacy_ports.sizing.audit import Audited, audit_as_is, audit_layout
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.layout import whole
from legacy_ports.sizing.limits import MinPressure, broken
from legacy_ports.sizing.problem import Objective, SizingProblem
from legacy_ports.sizing.requirements import EMERGENCY_PRESSURE, Requirements
from legacy_ports.sizing.run import Hydraulics
from legacy_ports.sizing.runner import CHATTERING, CaseRunner
from legacy_ports.sizing.system import PipeSystem, pipe_system, refuse_unsound

MOST_STEADY_VALUES = 10_000_000  # links times cases
MOST_TIMED_VALUES = 30_000_000  # links times steps
MOST_STEPS = 50_000
AMPLE = 2.0  # times the widest pipe there is: a size beyond which size is not what limits
SPARE_STEPS = 300  # that a design may need beyond twice those of the present network
# Warnings that may have nothing to do with the pipes' sizes, and that leave the solution sound.
_TOLERABLE = {
    WarningKind.UNSTABLE.value,
    WarningKind.PUMP_BEYOND_CURVE.value,
    WarningKind.PUMP_CANNOT_DELIVER_HEAD.value,
    WarningKind.VALVE_CANNOT_DELIVER.value,
}


def pose(
    network: InpFile,
    asked: Requirements,
    normal_cases: Callable[
        [PipeSystem, Requirements], Sequence[DesignCase]
    ] = design_cases.normal_cases,
) -> SizingProblem:
    """The problem under the limits that the user gave, and no others."""
    file = network if asked.growth == 1 else scale_demand(network, asked.growth)
    with Engine(file, with_solver=False) as engine:
        system, notes = pipe_system(engine.description, file.name), tuple(engine.notes)
    refuse_unsound(system)
    asked.quantities(system.units, system.specific_gravity)  # refuses any that is unsound
    if asked.duration is not None:
        system = replace(system, least_span=round(asked.duration * design_cases.SECONDS_PER_HOUR))
    sized = offers.sized_links(system, asked)
    options = offers.pipe_options(system, sized, asked)
    is_reopened = offers.reopened(system, sized, asked)
    is_placeholder = system.diameter[sized] < options.placeholder
    is_absent = (is_reopened | is_placeholder) & options.may_omit
    smallest = options.bores_of(options.least_built)
    too_small = ~is_absent & (system.diameter[sized] < smallest / 2) & (not asked.existing)
    problem = SizingProblem(
        asked=asked,
        file=file,
        system=system,
        sized=sized,
        reopened=sized[is_reopened],
        options=options,
        present=np.where(is_absent, 0.0, system.diameter[sized]),
        has_real_sizes=not ((is_placeholder & ~is_absent).any() or too_small.mean() > 0.9),
        cases=tuple(normal_cases(system, asked)),
        objective=_objective(asked),
        most_steps=min(MOST_STEPS, MOST_TIMED_VALUES // len(system.link_ids)),
        notes=(*notes, *_notes(system, sized, asked)),
    )
    fires, no_hydrants = _fire_cases(problem, network)
    outages, lifelines = _outage_cases(problem)
    cases = (*problem.cases, *fires, *outages)
    design_cases.refuse_too_many(cases, len(system.link_ids), MOST_STEADY_VALUES)
    problem = replace(problem, cases=cases, lifelines=lifelines, no_hydrants=no_hydrants)
    return replace(problem, limits=tuple(criteria.given_limits(problem)))


def define(network: InpFile, asked: Requirements) -> tuple[SizingProblem, Audited]:
    """The problem with all its limits; and the present network, under the demands to be served."""
    problem = pose(network, asked)
    if asked.energy_price and not problem.system.pumps.size:
        in_vain = "the network has no pump, so the price of energy changes nothing"
        problem = replace(problem, notes=(*problem.notes, in_vain))
    as_is = audit_as_is(problem, problem.file)
    today = as_is if problem.file is network else audit_as_is(problem, network)
    problem = _held_to_today(problem, network, today.run if problem.has_real_sizes else None)
    return problem, replace(as_is, problem=problem)


def _objective(asked: Requirements) -> Objective:
    if asked.energy_price is None:
        return Objective()
    factor = present_worth_factor(asked.years, asked.interest)
    return Objective(asked.energy_price * DAYS_PER_YEAR * factor)


def _with_largest(problem: SizingProblem, network: InpFile) -> Hydraulics | None:
    """The run of the largest options, without twins, so that its links are the problem's own."""
    largest = problem.options.largest_single
    return audit_layout(replace(problem, file=network), whole(problem, largest)).run


def _fire_cases(
    problem: SizingProblem, network: InpFile
) -> tuple[list[DesignCase], tuple[str, ...]]:
    """The fires given, and then one at each junction in turn.

    Where junctions without a demand are exempt from the least pressure, those of them that lack
    the fire pressure even with no fire, as at tanks and pump suctions, have no hydrant.
    """
    system, asked = problem.system, problem.asked
    least = asked.fire_pressure
    fires = [
        design_cases.fire_case(
            system,
            design_cases.junction_number(system, fire),
            fire.flow,
            least if fire.min_pressure is None else fire.min_pressure,
        )
        for fire in asked.fire_flows
    ]
    if asked.fire_everywhere is None:
        return fires, ()
    least = EMERGENCY_PRESSURE if least is None else least
    exempt = np.zeros(system.graph.node_count, np.bool_)
    if asked.demand_nodes_only:
        at_peak = problem.at_instants([(0, system.schedule.peak or 0)])
        run = audit_as_is(at_peak, network).run if problem.has_real_sizes else None
        if run := run or _with_largest(at_peak, network):
            too_low = run.heads[0] - system.elevations < criteria.as_head(system, least)
            exempt = system.is_junction & ~system.served & too_low
    hydrants = np.flatnonzero(system.is_junction & ~exempt).tolist()
    fires += [design_cases.fire_case(system, at, asked.fire_everywhere, least) for at in hydrants]
    return fires, tuple(system.node_ids[node] for node in np.flatnonzero(exempt))


def _outage_cases(problem: SizingProblem) -> tuple[list[DesignCase], tuple[str, ...]]:
    if not problem.asked.outages:
        return [], ()
    system = problem.system
    usable = ~system.closed | system.controlled
    usable[problem.reopened] = True
    cutting = design_cases.lifelines(system, usable)
    cutting[_starving_closures(problem, usable, cutting)] = True
    cases = design_cases.outage_cases(
        system, usable, cutting, problem.sized[problem.options.may_twin]
    )
    return cases, tuple(system.link_ids[link] for link in np.flatnonzero(cutting))


def _starving_closures(problem: SizingProblem, usable: Flags, cutting: Flags) -> Indices:
    """The pipes without which the other sources cannot give every customer any pressure at all,
    even through pipes far wider than any on offer, as when a small well is left to feed a town."""
    system, no_links = problem.system, np.zeros(0, np.intp)
    cases = design_cases.outage_cases(system, usable, cutting, twinnable=no_links)
    design_cases.refuse_too_many(cases, len(system.link_ids), MOST_STEADY_VALUES)
    if not cases:
        return no_links
    ample = AMPLE * max(problem.options.bore.max(), system.diameter.max())
    with CaseRunner(problem.file, cases, problem.most_steps) as runner:
        for link in np.flatnonzero(system.is_pipe & usable).tolist():
            runner.engines[0].set_pipe(link, float(ample))
        for link in problem.reopened.tolist():
            runner.engines[0].set_open(link, True)
        found = runner.run(lambda case: [case.closed_pipe or ""])
    if found is None:
        return no_links
    is_starved = (found.heads < system.elevations)[:, system.served].any(axis=1)
    return np.asarray(found.outage[is_starved])


def _held_to_today(
    problem: SizingProblem, network: InpFile, today: Hydraulics | None
) -> SizingProblem:
    """Add what the network sets by the way that it runs today. Where it has no real sizes yet,
    or EPANET cannot solve it, the largest sizes stand in for it."""
    if (reference := today or _with_largest(problem, network)) is None:
        return problem
    steps = int(np.count_nonzero(reference.case == 0))
    if any(alarm.kind == CHATTERING for alarm in reference.alarms):
        hours = reference.seconds[steps - 1] // design_cases.SECONDS_PER_HOUR
        raise InputError(
            f"{network.name}: needs over {problem.most_steps:,} hydraulic steps;"
            f" give a duration of at most {hours:,} hours"
        )
    limits = (*problem.limits, *criteria.valve_limits(problem, reference))
    if not problem.asked.instants_only:
        limits += tuple(criteria.limits_from_present(problem, reference))
    tolerated = {alarm.subject for alarm in reference.alarms if alarm.kind in _TOLERABLE}
    failing = _cases_short_of_pressure(problem, reference)
    if today and any(case in failing for case, _, _ in tolerated):
        # Pipes that are too small may be the cause, unless the largest give the warning too.
        largest = _with_largest(problem, network)
        lasting = {alarm.subject for alarm in largest.alarms} if largest else set()
        tolerated = {each for each in tolerated if each[0] not in failing or each in lasting}
    most_steps = min(problem.most_steps, 2 * steps + SPARE_STEPS)
    return replace(problem, limits=limits, tolerated=frozenset(tolerated), most_steps=most_steps)


def _cases_short_of_pressure(problem: SizingProblem, run: Hydraulics) -> set[int]:
    least = [limit for limit in problem.limits if isinstance(limit, MinPressure)]
    return {
        case
        for limit in least
        for case in run.case[broken(limit.margins(run)).any(axis=1)].tolist()
    }


def _notes(system: PipeSystem, sized: Indices, asked: Requirements) -> list[str]:
    """What the user should know of how the files were taken."""
    notes = []
    disabled_in_vain = {
        system.link_ids[control.link]: None
        for control in system.described.controls
        if not control.enabled and control.node is not None and control.node < system.junctions
    }
    if disabled_in_vain:
        notes.append(
            "a disabled control by a junction's pressure still acts on "
            f"{listed('link', list(disabled_in_vain))}, as it does in EPANET 2.3: "
            "delete it from the file"
        )
    if system.pressure_driven:
        notes.append("the file's demands depend on pressure; the design also meets them in full")
    if not asked.existing and any(size.action not in (None, "new") for size in asked.costs):
        notes.append(
            "prices for replacing, twinning or lining are not used: all pipes are laid anew"
        )
    sized_ids = {system.link_ids[link] for link in sized.tolist()}
    if idle := [r.pipe for r in asked.pipe_rules if not r.fixed and r.pipe not in sized_ids]:
        notes.append(
            f"no rule acts on {listed('pipe', idle)}, which the pipes to size leave out: "
            "'free' in a rule has a pipe sized"
        )
    return notes
