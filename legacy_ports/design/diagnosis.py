"""Words for a design that could not be found, and for one that deserves a second look."""

import numpy as np

from cardio.epanet.engine import Formula, LinkState, WarningKind
from cardio.errors import InputError
from cardio.network.graph import Flags
from cardio.wording import MOST_NAMED, listed
from legacy_ports.design.search.multistart import Found
from legacy_ports.design.search.rules import largest_design
from legacy_ports.sizing.audit import Audited, audit_layout
from legacy_ports.sizing.define import Present, ample_run
from legacy_ports.sizing.findings.extremes import first_least, tightest_instant, velocities, when
from legacy_ports.sizing.findings.faults import Breach, breaches, occasion
from legacy_ports.sizing.layout import whole
from legacy_ports.sizing.limits import HeadLimit, MinPressure, broken
from legacy_ports.sizing.plant_limits import TankLimit
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics
from legacy_ports.sizing.span import CHATTERING, STOPPED
from legacy_ports.sizing.standing import ENERGY_RISE, SERVICE_SPEED
from legacy_ports.sizing.system import PipeSystem

FAULTS_SHOWN = 20
FEW_STARTS = 4
SUCTION, SAME_HEAD = -0.01, 0.01  # ft or m

CUT_SHORT = {
    "interrupted": "the search was interrupted",
    "process lost": "a search process ended unexpectedly, perhaps for want of memory",
}


def refuse_chezy_manning(problem: SizingProblem) -> None:
    if problem.system.described.options.formula is Formula.CHEZY_MANNING:
        raise InputError(
            f"{problem.file.name}: uses the Chezy-Manning formula; "
            "pipes can be sized by Hazen-Williams or Darcy-Weisbach"
        )


def why_no_design(
    present: Present, found: Found, closest: Audited, *, in_haste: bool = False
) -> str:
    """What the closest design misses, what the largest sizes do there, and what happens today."""
    problem, faults = present.as_is.problem, breaches(closest)
    today = breaches(present.as_is) if problem.has_real_sizes else None
    lines = ["no design was found that meets the limits. The closest leaves"]
    if today == [] and not problem.choices:
        lines = [
            "no work is needed, for the present network holds. But its sizes or classes are not "
            "all on offer, and no design from these prices held. The closest leaves"
        ]
    lines += [f"  {fault.text}" for fault in faults[:FAULTS_SHOWN]]
    if len(faults) > FAULTS_SHOWN:
        lines.append(f"  and {len(faults) - FAULTS_SHOWN} more, each by less")
    if problem.choices:
        lines += _barring_criterion(faults)
        lines.append(CUT_SHORT.get(found.ending, "larger plant, or more time, may give one"))
        return "\n".join(lines)
    if in_haste:
        return "\n".join([*lines, "the time ran out before the cause was found; allow more"])
    largest = audit_layout(problem, whole(problem, largest_design(problem, closest.run)))
    lines.append(f"the largest sizes leave {_at_the_same_place(largest, faults[0])}")
    if today:
        grown = " under the growth" * problem.asked.has_growth
        lines.append(f"the present network fails too{grown}, with {today[0].text}")
    cause, incurable = _beyond_pipes(problem, faults, largest) if today != [] else ([], False)
    lines += cause + _barring_criterion(faults, breaches(largest))
    if any(f.limit is not None and problem.cases[f.case].only_if_twinned for f in faults):
        lines.append(
            "a twinned pipe must serve with either conduit closed, though the closure of a single "
            "pipe there would only be listed as cutting customers off"
        )
    is_unbalanced = any(WarningKind.UNBALANCED.value in fault.text for fault in faults)
    if closest.run is None or (is_unbalanced and not incurable):
        lines.append(
            "run the file in EPANET to see which pumps, valves or controls keep changing state, "
            "or raise its Trials option"
        )
    if reason := CUT_SHORT.get(found.ending):
        lines.append(reason)
    elif found.ending == "time" and len(found.costs) < FEW_STARTS and not incurable:
        lines.append("the time ran out before the search was under way; allow more")
    if _idle_failures(problem, faults):
        lines.append(
            "some of these nodes have no demand: demand_nodes_only exempts them from min_pressure"
        )
    return "\n".join(lines + unit_doubts(problem))


def _barring_criterion(*by_design: list[Breach]) -> list[str]:
    """A sentence, if some design fails nothing but one of the default criteria."""
    for faults in by_design:
        if len(criteria := {fault.criterion for fault in faults}) == 1 and (rule := criteria.pop()):
            return [f"one default criterion alone is in the way, with {faults[0].text}: {rule}"]
    return []


def _beyond_pipes(
    problem: SizingProblem, faults: list[Breach], largest: Audited
) -> tuple[list[str], bool]:
    """A sentence on the faults that stand with the largest pipes, by what far wider ones do; and
    whether that settles it.

    Narrow pipes can hold a pressure down, but not at rest. They can also hold water back for a
    hill or a tank: so nothing is settled if the closest design does better than the widest pipes,
    or if another tank of the zone keeps its water.
    """
    lasting = {(fault.limit, fault.place) for fault in breaches(largest)}
    suspects = [
        (limit, fault)
        for fault in faults
        if fault.limit is not None
        and (fault.limit, fault.place) in lasting
        and isinstance(limit := problem.limits[fault.limit], HeadLimit)
        and (limit.sense > 0 or problem.cases[fault.case].kind == "rest")
    ]
    if not suspects or (run := ample_run(problem, problem.cases)) is None:
        return [], False
    system = problem.system
    least = {
        limit: limit.margins(run)[_before_any_breakdown(run, limit)].min(axis=0, initial=np.inf)
        for limit in {limit for limit, _ in suspects}
    }
    for limit, fault in suspects:
        node = system.node_numbers[fault.place]
        if not broken(margin := least[limit][limit.places == node].min(keepdims=True)):
            continue
        if limit.is_erratic:
            is_sure = bool(broken(least[limit][_zone(system, node)[limit.places]]).all())
        else:
            is_sure = limit.sense < 0 or -margin[0] <= fault.gap + SAME_HEAD
        place = f"{'tank' if limit.is_erratic else 'node'} {fault.place}"
        cure, lies = ("no pipe can", "lies") if is_sure else ("width alone does not", "may lie")
        return [
            f"{cure} cure this: {place} fails even through pipes that lose next to no head. "
            f"The cause {lies} with {' or '.join(_feeds(system, node)[:MOST_NAMED])}"
        ], is_sure
    if not _before_any_breakdown(run, suspects[0][0]).all():
        return [], False
    return [
        f"the largest sizes that may be laid are too small for node {suspects[0][1].place}, which "
        "wider pipes would serve: offer larger ones, or open more pipes to change"
    ], not suspects[0][0].is_erratic


def _before_any_breakdown(run: Hydraulics, limit: HeadLimit) -> Flags:
    """By instant. Once a run is unbalanced or has stopped, its heads show nothing; but a tank's
    level at that very step comes from the step before."""
    is_sound, instants = np.ones(run.case.size, np.bool_), np.arange(run.case.size)
    for alarm in run.alarms:
        if alarm.kind in (WarningKind.UNBALANCED.value, STOPPED, CHATTERING):
            first = alarm.first_instant + isinstance(limit, TankLimit)
            is_sound[(run.case == alarm.case) & (instants >= first)] = False
    return is_sound


def _zone(system: PipeSystem, node: int) -> Flags:
    """By node, whether pipes alone join it to this one."""
    zones = system.graph.only(system.is_pipe).parts()
    return np.asarray(zones == zones[node])


def _feeds(system: PipeSystem, node: int) -> list[str]:
    """The pumps, valves and sources that set the heads in a node's pressure zone."""
    in_zone, kinds = _zone(system, node), system.described.node_kinds
    feeds = np.flatnonzero(~system.is_pipe & in_zone[system.graph.end]).tolist()
    causes = [
        f"{'pump' if link in system.pumps else 'valve'} {system.link_ids[link]}" for link in feeds
    ]
    inflows = np.flatnonzero(in_zone & system.has_inflow).tolist()
    causes += [f"the inflow at {system.node_ids[inflow]}" for inflow in inflows]
    sources = np.flatnonzero(in_zone & ~system.is_junction).tolist()
    sources = [source for source in sources if source != node or not (causes or sources[1:])]
    return causes + [f"{kinds[source].value} {system.node_ids[source]}" for source in sources]


def _at_the_same_place(largest: Audited, fault: Breach) -> str:
    run = largest.run
    if (
        run
        and fault.limit is not None
        and (instants := np.flatnonzero(run.case == fault.case)).size
    ):
        limit = largest.problem.limits[fault.limit]
        places = [at for at in range(limit.places.size) if limit.place_id(at) == fault.place]
        for at in places:
            margins = limit.margins(run)[instants, at]
            instant, margin = int(instants[first_least(margins)]), float(margins.min())
            if broken(margins).any():
                words = limit.fault(run, instant, at, margin)
                return words + occasion(largest.problem, run, instant)
    others = breaches(largest)
    if others and (fault.limit is None or others[0].text == fault.text):
        return others[0].text
    return "that limit met" + (f", but {others[0].text}" if others else "")


def _idle_failures(problem: SizingProblem, faults: list[Breach]) -> list[str]:
    """The junctions that fail only the general least pressure, although they have no demand."""
    asked = problem.asked
    own = {limit.node for limit in asked.pressures if limit.minimum is not None}
    own |= {case.fire_node for case in problem.cases if case.fire_node}
    return [
        fault.place
        for fault in faults
        if fault.limit is not None
        and isinstance(problem.limits[fault.limit], MinPressure)
        and not problem.system.served[problem.system.node_numbers[fault.place]]
        and fault.place not in own
    ]


def cautions(present: Present, found: Found, audited: Audited, run: Hydraulics) -> list[str]:
    """What to know about a design that holds."""
    problem = present.as_is.problem
    notes = unit_doubts(problem) + hydraulic_cautions(present, audited, run)
    present_faults = breaches(present.as_is)
    if present_faults and len(idle := _idle_failures(problem, present_faults)) == len(
        present_faults
    ):
        notes.append(
            f"the present sizes fail only at {listed('node', idle)}, where there is no demand: "
            "demand_nodes_only exempts such nodes from min_pressure, and may save much"
        )
    if reason := CUT_SHORT.get(found.ending):
        notes.append(f"{reason}: this is the best design so far")
    elif found.ending == "time" and len(found.costs) < FEW_STARTS:
        notes.append("the time allowed few starts or none: more may well give a cheaper design")
    system, names = run.system, [links[0] for links in audited.links]
    links = np.array([system.link_numbers[name] for name in names], np.intp)
    is_laid = run.pipes.built[links] & (problem.options.count > 1)
    is_shut = is_laid & (run.status[:, links] == LinkState.CLOSED).all(axis=0)
    if is_shut.any() and not problem.asked.existing:
        shut = listed("pipe", [names[pipe] for pipe in np.flatnonzero(is_shut)])
        kept = "" if problem.asked.is_textbook else "; one that is so today keeps its capacity"
        notes.append(f"no case that was checked opens {shut}{kept}")
    is_opened = run.pipes.built[links] & np.isin(problem.sized, problem.reopened)
    if opened := [names[pipe] for pipe in np.flatnonzero(is_opened)]:
        notes.append(f"the design builds and opens {listed('pipe', opened)}, closed in the file")
    return notes


def hydraulic_cautions(present: Present, audited: Audited, run: Hydraulics) -> list[str]:
    problem, system, unit = audited.problem, run.system, run.system.units.length
    notes = []
    fastest = velocities(run).max(axis=0)
    if not problem.velocity_limits and fastest.max() > SERVICE_SPEED[unit]:
        pipe = system.link_ids[int(fastest.argmax())]
        notes.append(
            f"no velocity limit was given, and pipe {pipe} runs at {fastest.max():.1f} {unit}/s"
        )
    pressures = (run.heads - system.elevations)[:, : system.junctions]
    pressures[[problem.cases[case].kind == "rest" for case in run.case]] = np.inf
    if pressures.min() < SUCTION:
        instant, node = tightest_instant(pressures)
        under = np.flatnonzero(pressures.min(axis=0) < SUCTION)
        today, then = present.run, ""
        if today and (at := today.system.node_numbers.get(system.node_ids[node])) is not None:
            least = today.heads[:, at].min() - today.system.elevations[at]
            then = f", and {system.pressure_unit.words(least, ',.2f')} there before sizing"
        notes.append(
            f"the pressure is below zero at {listed('node', [system.node_ids[n] for n in under])}: "
            f"{system.pressure_unit.words(pressures.min(), ',.2f')} at {system.node_ids[node]} "
            f"({when(problem, run, instant)}){then}"
        )
    before = present.run.daily_energy if present.run and not problem.asked.has_growth else 0
    if before and run.daily_energy > (1 + ENERGY_RISE) * before:
        advice = (
            "" if problem.objective.energy_worth else ": energy_price weighs that against the pipes"
        )
        notes.append(
            f"pumping energy rises by {run.daily_energy / before - 1:.0%}, from {before:,.0f} "
            f"to {run.daily_energy:,.0f} kWh a day{advice}"
        )
    return notes


def unit_doubts(problem: SizingProblem) -> list[str]:
    """Inches taken for millimetres, or the reverse, put the price list far from the network."""
    system = problem.system
    typical = float(np.median(system.diameter[system.pipes]))
    offered = [product.diameter for _, product in problem.options.measures if product]
    is_placeholder = typical <= 1
    if is_placeholder or not offered or min(offered) / 5 < typical < 5 * max(offered):
        return []
    unit = system.units.diameter
    return [
        f"the costs list diameters of {min(offered):g} to {max(offered):g} {unit}, but the "
        f"network's are typically {typical:g} {unit}: are the costs in the network's units?"
    ]
