"""From a network and the user's requirements to a `SizingProblem`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cardio.epanet.engine import Engine, LinkState, WarningKind
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.network.graph import Flags, Indices
from cardio.wording import listed
from legacy_ports.common.economics import DAYS_PER_YEAR, present_worth_factor
from legacy_ports.sizing import cases as design_cases
from legacy_ports.sizing import criteria, forecast, offers, scenarios, standing
from legacy_ports.sizing.audit import Audited, audit_as_is, audit_layout
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.layout import Layout, sized_file, whole
from legacy_ports.sizing.limits import MinPressure, broken
from legacy_ports.sizing.marks import LAID_ANEW, marked
from legacy_ports.sizing.plant.offers import (
    plant_choices,
    refuse_unknown_standby,
    with_added_outages,
)
from legacy_ports.sizing.plant.options import MOST_STARTS
from legacy_ports.sizing.plant.tariff import mean_price
from legacy_ports.sizing.problem import Objective, SizingProblem, unsized_work
from legacy_ports.sizing.requirements import EMERGENCY_PRESSURE, Requirements
from legacy_ports.sizing.run import Hydraulics
from legacy_ports.sizing.runner import CaseRunner
from legacy_ports.sizing.span import CHATTERING
from legacy_ports.sizing.system import PipeSystem, pipe_system, refuse_unsound

MOST_STEADY_VALUES = 10_000_000  # links times cases
MOST_STEPS = 50_000  # of one span
AMPLE = 2.0  # times the widest pipe there is: a size beyond which size is not what limits
SPARE_STEPS = 300  # that a design may need beyond twice those of the present network
MORE_ALARMED = (1.5, 0.05)  # a warning may stand in so many times as many steps, and so many more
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
    *,
    sizing: bool = True,
    is_grown: bool = False,
    with_plant: bool = True,
) -> SizingProblem:
    """The problem under the limits that the user gave, and no others.

    Without `sizing`, every pipe stays as it is, and without `with_plant` all else.
    A network that `is_grown` is that of the design year already.
    """
    if asked.stages:
        raise InputError("stages: only a design has them; to audit one stage, give its own file")
    unaged = network if is_grown else forecast.grown(network, asked)
    file = network if is_grown else forecast.of_design_year(unaged, asked)
    with Engine(file, with_solver=False) as engine:
        system, notes = pipe_system(engine.description, file.name), tuple(engine.notes)
    refuse_unsound(system)
    asked.quantities(system.units, system.specific_gravity)  # refuses any that is unsound
    system = replace(system, least_span=design_cases.least_span(system, asked))
    system = replace(system, stated_pressure=asked.stated_pressure)
    sized = offers.sized_links(system, asked) if sizing else np.zeros(0, np.intp)
    options = offers.pipe_options(system, sized, asked) if sizing else offers.no_options(system)
    is_reopened = offers.reopened(system, sized, asked) if sizing else np.zeros(0, np.bool_)
    is_placeholder = system.diameter[sized] < options.placeholder
    is_absent = (is_reopened | is_placeholder) & options.may_omit
    smallest = options.bores_of(options.least_built)
    too_small = (
        ~(is_absent | is_placeholder)
        & (system.diameter[sized] < smallest / 2)
        & (not asked.existing)
    )
    unsized = np.count_nonzero(is_placeholder & ~is_absent)
    problem = SizingProblem(
        asked=asked,
        file=marked(file, LAID_ANEW) if sized.size and not asked.existing else file,
        system=system,
        sized=sized,
        reopened=sized[is_reopened],
        options=options,
        present=np.where(is_absent, 0.0, system.diameter[sized]),
        has_real_sizes=bool(
            2 * unsized < system.pipes.size and too_small.sum() <= 0.9 * sized.size
        ),
        cases=scenarios.with_other_demands(normal_cases(system, asked), file, system, asked),
        unaged=unaged if asked.has_ageing else None,
        most_steps=MOST_STEPS,
        notes=(*notes, *_notes(system, sized, asked)),
    )
    fires, no_hydrants = _fire_cases(problem)
    outages, lifelines = _outage_cases(problem)
    choices, left_alone = plant_choices(file, system, asked) if with_plant else ((), [])
    outages = with_added_outages(outages, choices)
    cases = (*problem.cases, *fires, *outages, *design_cases.power_failures(asked))
    design_cases.refuse_too_many(cases, len(system.link_ids), MOST_STEADY_VALUES)
    problem = replace(problem, cases=cases, lifelines=lifelines, no_hydrants=no_hydrants)
    refuse_unknown_standby(system, asked)
    problem = replace(
        problem, choices=choices, objective=_objective(problem), notes=(*problem.notes, *left_alone)
    )
    return replace(problem, limits=tuple(criteria.given_limits(problem)))


class Present(NamedTuple):
    """The network as it is: `as_is` under the demands to be served, and `today` under today's.

    There is no `today` if it has no real sizes.
    """

    as_is: Audited
    today: Audited | None

    @property
    def run(self) -> Hydraulics | None:
        """How it runs today: what "before" means."""
        return self.today.run if self.today else None


def define(
    network: InpFile, asked: Requirements, *, sizing: bool = True
) -> tuple[SizingProblem, Present]:
    """The problem with all its limits, and the present network."""
    return with_all_limits(pose(network, asked, sizing=sizing))


def with_all_limits(problem: SizingProblem) -> tuple[SizingProblem, Present]:
    """As `define`, for a problem that is posed already."""
    asked = problem.asked
    if asked.energy_price and not problem.system.pumps.size:
        in_vain = "the network has no pump, so the price of energy changes nothing"
        problem = replace(problem, notes=(*problem.notes, in_vain))
    as_is, today = audit_as_is(problem, problem.file), None
    if problem.has_real_sizes:
        file = _connected(now := _at_todays_demand(problem))
        is_same = not (asked.has_growth or problem.to_come) and file is problem.file
        today = as_is if is_same else audit_as_is(now, file)
    problem = _held_to_today(_with_standby_mains(problem, today), Present(as_is, today))
    return problem, Present(replace(as_is, problem=problem), today)


def _with_standby_mains(problem: SizingProblem, today: Audited | None) -> SizingProblem:
    """A pipe that no control or check valve opens today is there for a day that no case shows."""
    if problem.asked.is_textbook or today is None or today.run is None:
        return problem
    system, sized = problem.system, problem.sized
    is_idle = (today.run.status[:, sized] == LinkState.CLOSED).all(axis=0)
    if not is_idle.any():
        return problem
    return replace(problem, options=offers.pipe_options(system, sized, problem.asked, is_idle))


def _at_todays_demand(problem: SizingProblem) -> SizingProblem:
    """And with today's roughness."""
    cases = scenarios.without_growth(problem.cases, problem.file, problem.system, problem.asked)
    cases = tuple(case.without_demand_at(problem.to_come) for case in cases)
    return replace(problem, cases=cases, file=problem.unaged or problem.file)


def _connected(problem: SizingProblem) -> InpFile:
    """The file, with the largest size for any placeholder without which a district has no water."""
    system, options = problem.system, problem.options
    is_real = ~system.is_pipe | (system.diameter >= options.placeholder)
    dry, graph = system.cut_off(is_real), system.graph
    needed = (~is_real & (dry[graph.start] | dry[graph.end]))[problem.sized]
    if not needed.any():
        return problem.file
    largest = whole(problem, options.largest_single).pipes
    laid = tuple(
        stretches if is_needed else () for stretches, is_needed in zip(largest, needed, strict=True)
    )
    return sized_file(problem, Layout(laid))[0]


def _objective(problem: SizingProblem) -> Objective:
    asked, pumps = problem.asked, problem.system.described.pumps
    years = 1.0 if asked.annual else present_worth_factor(asked.years, asked.interest)
    days = DAYS_PER_YEAR * years / (asked.peak_factor or 1.0)
    if asked.energy_price is not None:
        return Objective(asked.energy_price * days)
    if not (asked.has_plant and pumps):
        return Objective()
    if price := float(np.mean([mean_price(pump) for pump in pumps])):
        return Objective(price * days, days, problem.cases[0].duration)
    if asked.pumps or asked.controls:
        raise InputError(
            f"{problem.file.name}: has no price in [ENERGY], and pumps and controls are chosen "
            "with regard to it: give energy_price"
            + ", or the price list of the pipes to size"
            * (not asked.has_prices)
        )
    return Objective()


def with_largest(problem: SizingProblem) -> Hydraulics | None:
    """At today's demand, and without twins, so that its links are the problem's own."""
    return audit_layout(
        _at_todays_demand(problem), whole(problem, problem.options.largest_single)
    ).run


def _fire_cases(problem: SizingProblem) -> tuple[list[DesignCase], tuple[str, ...]]:
    """The fires given, and then one at each junction in turn.

    Where junctions without a demand are exempt from the least pressure, those of them that lack
    the fire pressure even with no fire, as at tanks and pump suctions, have no hydrant.
    """
    system, asked = problem.system, problem.asked
    least = EMERGENCY_PRESSURE if asked.fire_pressure is None else asked.fire_pressure
    fires = [
        design_cases.fire_case(
            system,
            asked,
            design_cases.junction_number(system, fire),
            fire.flow,
            least if fire.min_pressure is None else fire.min_pressure,
        )
        for fire in asked.fire_flows
    ]
    if asked.fire_everywhere is None:
        return fires, ()
    exempt = np.zeros(system.graph.node_count, np.bool_)
    if asked.demand_nodes_only:
        at_peak = problem.at_instants([(0, system.schedule.peak or 0)])
        run = (
            audit_as_is(now := _at_todays_demand(at_peak), _connected(now)).run
            if problem.has_real_sizes
            else None
        )
        if run := run or with_largest(at_peak):
            too_low = run.heads[0] - system.elevations < criteria.as_head(system, least)
            exempt = system.is_junction & ~system.served & too_low
    hydrants = np.flatnonzero(system.is_junction & ~exempt).tolist()
    fires += [
        design_cases.fire_case(system, asked, at, asked.fire_everywhere, least) for at in hydrants
    ]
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
        system, problem.asked, usable, cutting, problem.sized[problem.options.may_twin]
    )
    return cases, tuple(system.link_ids[link] for link in np.flatnonzero(cutting))


def _starving_closures(problem: SizingProblem, usable: Flags, cutting: Flags) -> Indices:
    """The links without which the other sources cannot give every customer any pressure at all,
    even through pipes far wider than any on offer, as when a small well is left to feed a town."""
    system, no_links = problem.system, np.zeros(0, np.intp)
    cases = design_cases.outage_cases(system, problem.asked, usable, cutting, twinnable=no_links)
    design_cases.refuse_too_many(cases, len(system.link_ids), MOST_STEADY_VALUES)
    if not cases:
        return no_links
    if (run := ample_run(problem, cases)) is None:
        return no_links
    is_starved = (run.heads < system.elevations)[:, system.served].any(axis=1)
    return np.asarray(run.outage[is_starved])


def ample_run(problem: SizingProblem, cases: Sequence[DesignCase]) -> Hydraulics | None:
    """These cases with every pipe far wider than any on offer."""
    system = problem.system
    ample = AMPLE * max(problem.options.bore.max(initial=0.0), system.diameter.max())
    with CaseRunner(problem.file, cases, problem.most_steps) as runner:
        for engine in runner.engines:
            for link in system.pipes.tolist():
                engine.set_pipe(link, float(ample))
            for link in problem.reopened.tolist():
                engine.set_open(link, True)
        found = runner.run(lambda case: [] if case.only_if_twinned else [case.closed_link or ""])
    work = unsized_work(system)
    return found and Hydraulics(
        diameter=work.diameter, system=system, pipes=work, **found._asdict()
    )


def _held_to_today(problem: SizingProblem, present: Present) -> SizingProblem:
    """Add what the network sets by the way that it runs today. Where it has no real sizes yet,
    or EPANET cannot solve it, the largest sizes stand in for it."""
    today = present.run
    problem = replace(problem, limits=(*problem.limits, *standing.speed_limits(problem, today)))
    if (reference := today or with_largest(problem)) is None:
        unexcused = standing.standing_limits(problem, None, None)
        return replace(problem, limits=(*problem.limits, *unexcused))
    first, steps = problem.cases[0], reference.steps_in(0)
    if any(alarm.kind == CHATTERING for alarm in reference.alarms):
        hours = reference.courses[0].seconds[-1] // design_cases.SECONDS_PER_HOUR
        raise InputError(
            f"{problem.file.name}: needs over {problem.most_steps:,} hydraulic steps;"
            f" give a duration of at most {hours:,} hours"
        )
    if first.duration:
        spans = reference.courses[0].seconds // first.duration
        steps = int(np.bincount(spans).max())
    if (
        problem.asked.controls
    ):  # today's chatter is no precedent: the regular steps and the switches
        switches = 2 * (problem.asked.max_starts or MOST_STARTS) * problem.system.pumps.size
        days = first.duration / design_cases.SECONDS_PER_DAY
        steps = first.duration // problem.system.described.times.hydraulic_step + int(
            days * switches / 2
        )
    doubted = today is not None and standing.has_doubtful_suction(problem, today)
    largest = with_largest(problem) if doubted else None
    limits = standing.standing_limits(problem, reference, present.as_is.run, largest)
    return replace(
        problem,
        limits=(*problem.limits, *limits),
        tolerated=_tolerated(problem, reference, is_today=today is not None),
        most_steps=min(problem.most_steps, 2 * steps + SPARE_STEPS),
    )


def _tolerated(
    problem: SizingProblem, reference: Hydraulics, *, is_today: bool
) -> dict[tuple[int, str, str], float]:
    """A warning that stands today bars no design, unless that makes it far more frequent."""
    alarms = [alarm for alarm in reference.alarms if alarm.kind in _TOLERABLE]
    failing = _cases_short_of_pressure(problem, reference)
    if is_today and any(alarm.case in failing for alarm in alarms):
        # Pipes that are too small may be the cause, unless the largest give the warning too.
        largest = with_largest(problem)
        lasting = {alarm.subject for alarm in largest.alarms} if largest else set()
        alarms = [each for each in alarms if each.case not in failing or each.subject in lasting]
    times, more = (np.inf, 0.0) if problem.asked.is_textbook else MORE_ALARMED
    return {alarm.subject: times * reference.share_of(alarm) + more for alarm in alarms}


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
    if (
        sized.size
        and not asked.existing
        and any(size.action not in (None, "new") for size in asked.costs)
    ):
        notes.append(
            "prices for replacing, twinning or lining are not used: all pipes are laid anew"
        )
    if unrated := [product.label for product in offers.lacking_a_class(asked.costs)]:
        notes.append(
            f"taken to bear any pressure, for want of a class: {listed('product', unrated)}"
        )
    sized_ids = {system.link_ids[link] for link in sized.tolist()}
    idle = [r.pipe for r in asked.pipe_rules if not r.fixed and r.pipe not in sized_ids]
    if idle and sized_ids:
        notes.append(
            f"no rule acts on {listed('pipe', idle)}, which the pipes to size leave out: "
            "'free' in a rule has a pipe sized"
        )
    return notes
