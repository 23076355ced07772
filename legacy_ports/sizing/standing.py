"""What nobody thinks to ask for, and an optimiser would spend: limits set by today's network.

Where the file has no real sizes, its largest sizes stand in for today's.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cardio.epanet.engine import LinkKind, LinkState, WarningKind
from cardio.network.graph import Flags, Floats
from cardio.network.units import METRES_PER_FOOT
from legacy_ports.sizing.criteria import head_limit, pressure_limits
from legacy_ports.sizing.limits import EMPTY, DischargeRise, Limit, MaxVelocity, NoSuction
from legacy_ports.sizing.plant_limits import (
    FULL,
    TANK_RESERVE,
    MaxEnergy,
    TankDecline,
    TankRefill,
    TankReserve,
    TankSpill,
    ValveDelivery,
    spilled,
)
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import SET_ASIDE
from legacy_ports.sizing.run import Hydraulics

SERVICE_SPEED = {"m": 3.0, "ft": 10.0}  # a second
FIRE_SPEED = {"m": 5.0, "ft": 5 / METRES_PER_FOOT}
DISCHARGE_RISE = 10.0  # m
ENERGY_RISE = 0.1
ENERGY_RULE = f"pumping energy at most {ENERGY_RISE:.0%} above that of the present pipes"
KEPT_IN_HAND = 0.2  # of a tank's range, where plant or controls are chosen
TANK_DRIFT = 0.025  # of a tank's range, from the first half of the long run to the second
SPILL_RISE = 0.05
REFILL_SLACK = 0.01  # of a tank's range, in the textbook problem
VALVE_SHARE = 0.95  # of its present least flow, for a valve that is short of its setting
UNCHANGED = 0.005  # ft or m: a present least pressure is kept if it prints the same
SAME_SUCTION = 0.04  # m: over four weeks, a least pressure moves so much with any change at all
SAME_SPEED = 1.002  # times a present speed: a pipe that is left alone is not failed by rounding


def standing_limits(
    problem: SizingProblem,
    today: Hydraulics | None,
    as_is: Hydraulics | None,
    largest: Hydraulics | None = None,
) -> list[Limit]:
    """`today` is run at today's demand, and `as_is` at the demands to be served.

    With no `today`, nothing is excused. `largest` is the run of the largest sizes, which is needed
    if today's `has_doubtful_suction`.
    """
    asked = problem.asked
    limits = _valve_limits(problem, today) if today else []
    if not (asked.is_textbook and asked.instants_only):
        limits += [*_head_limits(problem, today, largest), *_tank_limits(problem, today)]
    if not asked.is_textbook and not _is_priced(problem) and problem.has_real_sizes and as_is:
        limits += _energy_limit(problem, as_is)
    return [limit for limit in limits if limit.places.size or problem.may_place(limit)]


def _is_priced(problem: SizingProblem) -> bool:
    return problem.asked.energy_price is not None or problem.objective.energy_worth > 0


def without_excuses(problem: SizingProblem) -> SizingProblem:
    """The problem with the default criteria, and no precedent for breaking any."""
    own = *speed_limits(problem, None), *standing_limits(problem, None, None)
    return replace(problem, limits=(*problem.limits, *own))


def speed_limits(problem: SizingProblem, today: Hydraulics | None) -> Iterator[MaxVelocity]:
    """No pipe is a throttle. A user's own greatest velocity prevails."""
    if problem.asked.is_textbook or problem.asked.max_velocity is not None:
        return
    system, unit = problem.system, problem.system.units.length
    for kind, usual, when in (("normal", SERVICE_SPEED, ""), ("fire", FIRE_SPEED, " in a fire")):
        applies = np.array([case.kind == kind for case in problem.cases])
        if not applies.any() or (kind == "fire" and problem.asked.fire_max_velocity is not None):
            continue
        faster = _present_speeds(problem, today, applies, usual[unit]) if today else {}
        speed = f"{usual[unit]:.3g} {unit}/s"
        words = f"a velocity of at most {speed} in every pipe{when}"
        yield MaxVelocity(
            system,
            system.pipes,
            applies,
            usual[unit],
            faster,
            checked=(words + ", or its speed today if that is more" * bool(faster),),
            criterion=f"no pipe runs faster than {speed}{when} (max_velocity sets another limit)",
        )


def _present_speeds(
    problem: SizingProblem, today: Hydraulics, applies: Flags, usual: float
) -> dict[str, float]:
    """Of the pipes that run faster than usual. Water that could not be drawn sets no precedent
    for a pipe that is open to change."""
    system = problem.system
    speeds = np.abs(today.flows) * today.pipes.fastest * applies[today.case, None]
    is_fixed = np.ones(system.length.size, np.bool_)
    is_fixed[problem.sized] = problem.options.count == 1
    counts = (_delivers(today)[:, None] | is_fixed) & (
        system.diameter >= problem.options.placeholder
    )
    fastest = SAME_SPEED * (speeds * counts).max(axis=0)
    return {system.link_ids[k]: float(fastest[k]) for k in np.flatnonzero(fastest > usual).tolist()}


def _delivers(run: Hydraulics) -> Flags:
    """By instant, whether no customer is under suction."""
    system = run.system
    return np.asarray(~(run.heads < system.elevations - UNCHANGED)[:, system.served].any(axis=1))


def _usual_floors(today: Hydraulics) -> Floats:
    """By node, the ground, or a lower head that it has while every customer has water."""
    lowest = today.heads[_delivers(today)].min(axis=0, initial=np.inf)
    return np.asarray(np.minimum(today.system.elevations, lowest))


def has_doubtful_suction(problem: SizingProblem, today: Hydraulics) -> bool:
    """Whether a junction without a least pressure owes its suction to water that could not be
    drawn, as in a fire that today's pipes cannot serve."""
    lows, _ = pressure_limits(problem.system, problem.asked, problem.cases)
    is_lower = np.isinf(lows[today.case]) & (today.heads < _usual_floors(today))
    return not problem.asked.is_textbook and bool(is_lower[:, problem.system.is_junction].any())


def _head_limits(
    problem: SizingProblem, today: Hydraulics | None, largest: Hydraulics | None
) -> Iterator[Limit]:
    system, cases, then = problem.system, problem.cases, _today(problem)
    lows, _ = pressure_limits(system, problem.asked, cases)
    limited = [limit.node for limit in problem.asked.pressures if limit.maximum is not None]
    is_free = system.is_discharge & ~np.isin(system.node_ids, limited)
    lowest, highest = np.full((2, *lows.shape), np.nan)
    if today:
        for case in np.unique(today.case):
            heads = today.heads[today.case == case]
            lowest[case], highest[case] = heads.min(axis=0), heads.max(axis=0)
        lowest[[case.failure > 0 for case in cases]] = lowest[0]
    if today and largest:  # such suction is no excuse, if the largest sizes cure it
        usual = _usual_floors(today)
        for case in np.unique(largest.case):
            is_cured = largest.heads[largest.case == case].min(axis=0) >= usual
            lowest[case, is_cured] = np.fmax(lowest[case], usual)[is_cured]
    metre = 1.0 if system.units.metric else 1 / METRES_PER_FOOT
    kinds = np.array([[case.kind] for case in cases])

    if not problem.asked.is_textbook:
        lowest[lowest < system.elevations] -= SAME_SUCTION * metre
    has_no_least = system.is_junction & np.isinf(lows) & (kinds != "rest")
    floors = np.where(has_no_least, np.fmin(system.elevations, lowest) - UNCHANGED, -np.inf)
    words = "no other junction below zero pressure" + f", unless it is as low {then}" * bool(today)
    yield head_limit(NoSuction, system, floors, words)

    if problem.asked.is_textbook and problem.asked.has_plant:
        return
    rise = DISCHARGE_RISE * metre
    is_forced = (kinds == "normal") & is_free & np.isfinite(highest)
    words = f"no pump outlet or inflow over {system.pressure_unit.briefly(rise)} higher than {then}"
    yield head_limit(DischargeRise, system, np.where(is_forced, highest + rise, np.inf), words)


def _tank_limits(problem: SizingProblem, today: Hydraulics | None) -> Iterator[Limit]:
    system, then, first = problem.system, _today(problem), problem.cases[0]
    if not (problem.has_storage or (problem.has_span and problem.asked.tanks)):
        return
    tanks, is_whole = system.tanks, problem.asked.has_plant
    lowest, final, spills = np.full((3, len(problem.cases), tanks.nodes.size), np.nan)
    for case, course in today.courses.items() if today else ():
        lowest[case], final[case] = course.tank_heads.min(axis=0), course.tank_heads[-1]
        spills[case] = spilled(system, course)
    spills = np.nan_to_num(spills)

    words = "no tank empty" + f", unless it empties {then}" * bool(today and not is_whole)
    share = KEPT_IN_HAND if is_whole and not problem.asked.is_textbook else 0.0
    if is_whole:  # the plant can cure a tank that empties today, so that is no excuse
        lowest = np.where(lowest > tanks.empty_heads + EMPTY, lowest, tanks.start_heads)
    if share:
        words += f", nor under {share:.0%} full, unless it is as low {then}"
    keeps_water = ~(lowest <= tanks.empty_heads + EMPTY)
    reserve = tanks.empty_heads + np.maximum(share * tanks.depths, TANK_RESERVE)
    reserves = np.where(keeps_water, np.fmin(reserve, lowest), -np.inf)
    if problem.asked.is_textbook:
        yield TankReserve(system, tanks.nodes, reserves, checked=(words,))
        refills = np.fmin(tanks.start_heads, final) - REFILL_SLACK * tanks.depths
        words = "each tank ends as high as it starts" + f", or as it ends {then}" * bool(today)
        words += f", less {REFILL_SLACK:.0%} of its range"
        if is_whole:
            refills = np.broadcast_to(tanks.start_heads, final.shape)
            words = "each tank ends as high as it starts"
        yield TankRefill(system, tanks.nodes, refills, checked=(words,))
        return
    lasts = f"no tank empties, spills or keeps falling in four weeks ({SET_ASIDE})"
    yield TankReserve(system, tanks.nodes, reserves, checked=(words,), criterion=lasts, share=share)
    halfway = first.length // 2
    words = "no tank still falling in the second half of the run"
    words += f", but to its least level {then}" * bool(today)
    yield TankDecline(
        system, tanks.nodes, lowest, halfway, TANK_DRIFT, checked=(words,), criterion=lasts
    )
    overflows = np.array([tank.can_overflow for tank in system.described.tanks], np.bool_)
    if overflows.any():
        brims = np.tile(np.where(overflows, tanks.full_heads + FULL, np.inf), (len(lowest), 1))
        words = "no tank spilling" + f", but as it does {then}" * bool(today)
        yield TankSpill(
            system, tanks.nodes, brims, (1 + SPILL_RISE) * spills, checked=(words,), criterion=lasts
        )


def _energy_limit(problem: SizingProblem, as_is: Hydraulics) -> list[Limit]:
    """It holds in the cases whose demand the present network delivers."""
    system, delivers = problem.system, _delivers(as_is)
    present = np.full(len(problem.cases), np.inf)
    for number, case in enumerate(problem.cases):
        if case.kind == "normal" and delivers[as_is.case == number].all():
            present[number] = as_is.energy_in(number) or np.inf
    if np.isinf(present).all():
        return []
    criterion = f"{ENERGY_RULE} (energy_price weighs it against the pipes instead)"
    allowed = (1 + ENERGY_RISE) * present
    return [
        MaxEnergy(
            system, system.pumps[:1], allowed, present, checked=(ENERGY_RULE,), criterion=criterion
        )
    ]


def _today(problem: SizingProblem) -> str:
    return "today" if problem.has_real_sizes else "with the largest sizes"


def _valve_limits(problem: SizingProblem, today: Hydraulics) -> list[Limit]:
    """A warning that stands today is no licence to starve the valve further."""
    system, cases = problem.system, problem.cases
    valves = np.flatnonzero(system.is_kind(LinkKind.FCV))
    applies = np.zeros((len(cases), valves.size), np.bool_)
    for alarm in today.alarms:
        if (
            alarm.kind == WarningKind.VALVE_CANNOT_DELIVER.value
            and cases[alarm.case].kind == "normal"
        ):
            applies[alarm.case] |= valves == system.link_numbers[alarm.place]
    is_short = applies[today.case] & (today.status[:, valves] == LinkState.OPEN)
    least = np.where(is_short, today.flows[:, valves], np.inf).min(axis=0)
    held = np.isfinite(least) & (least > 0)
    if not held.any():
        return []
    words = f"a valve short of its setting passes {VALVE_SHARE:.0%} or more of what it does"
    flows, checked = VALVE_SHARE * least[held], (f"{words} {_today(problem)}",)
    return [ValveDelivery(system, valves[held], applies[:, held], flows, checked=checked)]
