"""What the audit covered, and what it did not."""

from collections import Counter

import numpy as np

from cardio.epanet.engine import LinkKind
from cardio.wording import counted, listed
from legacy_ports.results.design import Verdict
from legacy_ports.sizing import limits
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.cases import SECONDS_PER_WEEK
from legacy_ports.sizing.findings.faults import alarm_words
from legacy_ports.sizing.fire_storage import FireStorage
from legacy_ports.sizing.least_size import size_checks
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.run import Alarm, Hydraulics


def verdict(
    audited: Audited,
    run: Hydraulics,
    tightest_when: str | None,
    before: Hydraulics | None,
) -> Verdict:
    problem = audited.problem
    standing = {
        (alarm.kind, alarm.place): alarm
        for alarm in reversed(run.alarms)
        if alarm not in problem.new_alarms(run)
    }
    twinned = {links[0] for links in audited.links if len(links) > 1 and problem.asked.existing}
    lifelines = tuple(link for link in problem.lifelines if link not in twinned)
    has_joints = audited.system.junctions > problem.system.junctions and not problem.asked.has_plant
    is_a_week = problem.cases[0].duration * problem.cases[0].repeats >= SECONDS_PER_WEEK
    checks = [words for limit in problem.limits for words in limit.checked]
    checks += size_checks(problem.system, problem.asked)
    if standard := problem.asked.standard:
        checks.append(f"among these, the limits of {standard}")
    return Verdict(
        scope=_scope(problem, run),
        basis="EPANET ran the sized file, and its results were set against each limit below.",
        tightest_when=tightest_when,
        checked=(*checks, "EPANET's warnings, with the file's own options"),
        not_checked=tuple(_not_checked(problem, lifelines, has_joints)),
        standing_warnings=tuple(
            alarm_words(problem, run, alarm) + _extent(run, before, alarm)
            for alarm in reversed(standing.values())
        ),
        week="holds" if is_a_week and not audited.shortfall else None,
        reservation=_reservation(problem),
        lifelines=lifelines,
    )


def _reservation(problem: SizingProblem) -> str | None:
    if problem.asked.is_textbook:
        return "a textbook problem, under the limits given alone: not fit for building"
    if problem.asked.instants_only and problem.system.tanks.nodes.size:
        return "the tanks were not run over time: not fit for building until they are"
    return None


def _extent(run: Hydraulics, before: Hydraulics | None, alarm: Alarm) -> str:
    """How bad a standing warning is, beside how bad it was: sizing may have made it worse."""
    now = _severity(run, alarm)
    if before is None:
        return f"{', ' if now else ''}{now} (the largest sizes stand for those before sizing)"
    if not now:
        return ""
    earlier = [each for each in before.alarms if each.subject == alarm.subject]
    then = f" (before sizing, {_severity(before, earlier[0])})" if earlier else ""
    return f", {now}{then}"


def _severity(run: Hydraulics, alarm: Alarm) -> str:
    """Such as "in 3 of 25 steps, passing as little as 4.2 LPS"."""
    system, instants = run.system, np.flatnonzero(run.case == alarm.case)
    steps = run.steps_in(alarm.case)
    parts = [f"in {alarm.steps:,} of {steps:,} steps"] if steps > 1 else []
    link = system.link_numbers.get(alarm.place)
    if link is not None and system.is_kind(LinkKind.FCV)[link]:
        least = float(run.flows[instants, link].min())
        parts.append(f"passing as little as {least:z,.2f} {system.units.name}")
    return ", ".join(parts)


def _scope(problem: SizingProblem, run: Hydraulics) -> str:
    """Such as "over 0:00 to 24:00 (27 steps), and in 3 fires"."""
    cases = problem.cases
    steady = Counter(
        cases[case].kind
        for case in run.case.tolist()
        if not (cases[case].duration or cases[case].pressure_driven)
        and cases[case].kind not in ("rest", "power failure")
    )
    nouns = {"normal": "steady state", "fire": "fire", "outage": "outage"}
    instants = " and ".join(counted(count, nouns[kind]) for kind, count in steady.items())
    at_rest = ", and in power failures" * any(case.failure for case in cases)
    at_rest += ", and at rest" * any(case.kind == "rest" for case in cases)
    if not cases[0].duration:
        return f"in {instants}" + (at_rest or " only" * problem.system.schedule.varies)
    name = cases[0].name_as_run(run.seconds[run.case == 0][-1])
    over = f"over {name} ({counted(run.steps_in(0), 'step')})"
    return (f"{over}, and in {instants}" if instants else over) + at_rest


def _not_checked(problem: SizingProblem, lifelines: tuple[str, ...], has_joints: bool) -> list[str]:
    asked, system = problem.asked, problem.system
    has_tanks = system.tanks.nodes.size > 0
    has_emergencies = any(case.kind in ("fire", "outage") for case in problem.cases)
    has_fires = any(case.kind == "fire" for case in problem.cases)
    has_rules = system.described.rule_count > 0
    span = problem.cases[0].duration
    is_frozen = not problem.has_span
    has_classes = any(isinstance(limit, limits.PressureClass) for limit in problem.limits)
    has_energy_limit = any(limit.quantity == "energy" for limit in problem.limits)
    is_bare = asked.instants_only and asked.is_textbook
    rests = any(case.kind == "rest" for case in problem.cases)
    in_outage = any(name.startswith("outage_max") for name in asked.given())
    gaps = {
        "any other hour": is_frozen and system.schedule.varies,
        "the hours of a pattern that lie beyond the span": 0 < span < system.schedule.cycle,
        "whether tanks refill, for they stood at their starting levels": is_frozen and has_tanks,
        "whether the tanks last beyond that": problem.has_storage and asked.is_textbook,
        "rule-based controls, which did not act": is_frozen and has_rules,
        "suction at junctions without a limit": is_bare
        and (asked.demand_nodes_only or asked.min_pressure is None),
        "the rise at pump outlets": is_bare and bool(system.is_discharge.any()),
        "fires and outages with tanks below their starting levels": has_emergencies
        and has_tanks
        and not is_frozen
        and asked.is_textbook,
        "the least pressure at the joints within split pipes": has_joints,
        "the pressure class of pipes that are kept": has_classes
        and (asked.existing or problem.sized.size < system.pipes.size),
        "gradients in a fire": has_fires
        and bool(asked.max_gradient)
        and not asked.fire_max_gradient,
        "water for the duration of a fire that no tank can feed": _has_untanked_fire(problem),
        "the pipes before they have aged": asked.has_ageing,
        "fires and outages in a scenario": has_emergencies and bool(asked.scenarios),
        "velocity": not problem.velocity_limits,
        "pumping energy": bool(system.pumps.size)
        and not (problem.objective.energy_worth or has_energy_limit),
        "at rest, the head of a pump of constant power": rests
        and not all(pump.curve for pump in system.described.pumps),
        "greatest pressures": not asked.has_greatest_pressure,
        "fires": not has_fires,
        f"fires at {listed('node', problem.no_hydrants)}": bool(problem.no_hydrants),
        "outages": not asked.outages,
        f"the loss of {listed('link', lifelines)}, which cuts customers off": bool(lifelines),
        "in an outage, any limit but the least pressure": asked.outages and not in_outage,
        "in an outage, any limit that was not given for it": asked.outages and in_outage,
        "surge" + ", beyond the allowance" * (has_classes and asked.surge is not None): True,
        "the rise at the outlets of the pumps": asked.has_plant
        and asked.is_textbook
        and bool(system.pumps.size)
        and not is_bare,
        "in a power failure, any limit but the least pressure and the tanks": bool(
            asked.power_failure
        ),
        "any demand charge, and pumps' suction needs": asked.controls or len(asked.pumps) > 0,
        "water quality" + ", but for its age" * (problem.cases[0].old_from is not None): True,
    }
    return [gap for gap, applies in gaps.items() if applies] + gaps_in_the_standard(asked)


def _has_untanked_fire(problem: SizingProblem) -> bool:
    is_fed = np.array([case.kind != "fire" for case in problem.cases])
    for limit in problem.limits:
        if isinstance(limit, FireStorage):
            is_fed |= limit.feeds.any(axis=1)
    return problem.asked.fire_duration is not None and not is_fed.all()


def gaps_in_the_standard(asked: Requirements) -> list[str]:
    """Its clauses that no limit states, and its limits that the user replaced."""
    if (standard := asked.standard) is None:
        return []
    labels = {name: declared.label.lower() for name, declared in asked.options()}
    replaced = [
        f"{labels[name]} of {value}, for which {getattr(asked, name)} was given"
        for name, value in standard.limits.items()
        if getattr(asked, name) != value
    ]
    return [f"of the standard, {gap}" for gap in (*replaced, *standard.not_checked)]
