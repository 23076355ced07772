"""Which limits hold where: those that the user gave, and those set by the network as it is."""

from collections.abc import Iterator, Sequence

import numpy as np

from cardio.epanet.engine import LinkKind, LinkState, WarningKind
from cardio.errors import InputError
from cardio.network.graph import Flags, Floats
from cardio.network.units import METRES_PER_FOOT
from cardio.sizing.quantities import pressure_head
from cardio.wording import counted, elapsed
from legacy_ports.sizing.cases import DesignCase, junction_number
from legacy_ports.sizing.limits import (
    EMPTY,
    DischargeRise,
    HeadLimit,
    Limit,
    MaxGradient,
    MaxPressure,
    MaxVelocity,
    MinPressure,
    MinVelocity,
    NoSuction,
    PressureClass,
    TankRefill,
    TankReserve,
    ValveDelivery,
)
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import EMERGENCY_PRESSURE, Requirements
from legacy_ports.sizing.run import Hydraulics
from legacy_ports.sizing.system import PipeSystem

DISCHARGE_RISE = 10.0  # m
REFILL_SLACK = 0.01  # of a tank's range
TANK_RESERVE = 0.01  # ft or m above empty, to be clear of rounding
VALVE_SHARE = 0.95  # of its present least flow, for a valve that is short of its setting
UNCHANGED = 0.005  # ft or m: a present least pressure is kept if it prints the same


def as_head(system: PipeSystem, pressure: float | str) -> float:
    return pressure_head(pressure, system.units, system.specific_gravity)


def pressure_limits(
    system: PipeSystem, asked: Requirements, cases: Sequence[DesignCase]
) -> tuple[Floats, Floats]:
    """The least and the greatest pressure heads that the user gave, [case, node]."""
    low = np.full(system.graph.node_count, -np.inf)
    high = np.full(system.graph.node_count, np.inf)
    if asked.min_pressure is not None:
        limited = system.served if asked.demand_nodes_only else system.is_junction
        low[limited] = as_head(system, asked.min_pressure)
    own_least = np.full(low.size, np.inf)
    for limit in asked.pressures:
        node = junction_number(system, limit)
        if limit.minimum is not None:
            low[node] = own_least[node] = limit.minimum
        high[node] = np.inf if limit.maximum is None else limit.maximum

    given = asked.outage_pressure
    in_outage = np.minimum(
        own_least, as_head(system, EMERGENCY_PRESSURE if given is None else given)
    )
    lows, highs = np.tile(low, (len(cases), 1)), np.tile(high, (len(cases), 1))
    for at, case in enumerate(cases):
        if case.kind == "outage":
            lows[at] = np.where(np.isfinite(low) | system.served, in_outage, -np.inf)
            highs[at] = np.inf
        elif case.fire_node is not None:
            lows[at] = _in_fire(system, low, system.node_numbers[case.fire_node], case)
    # Water cannot be drawn from a junction under suction.
    lows = np.where(system.served & np.isinf(lows), 0.0, lows)
    lows[[case.kind == "rest" for case in cases]] = -np.inf
    return lows, highs


def _in_fire(system: PipeSystem, low: Floats, hydrant: int, case: DesignCase) -> Floats:
    if case.fire_pressure is None:
        lowered, at_hydrant = low.copy(), low[hydrant] if np.isfinite(low[hydrant]) else 0.0
    else:
        at_hydrant = as_head(system, case.fire_pressure)
        lowered = np.minimum(low, at_hydrant)
    lowered[hydrant] = at_hydrant
    return lowered


def given_limits(problem: SizingProblem) -> list[Limit]:
    """In an outage only the least pressures hold; gradients and scouring are for normal days."""
    system, asked, cases = problem.system, problem.asked, problem.cases
    values, unit = asked.quantities(system.units, system.specific_gravity), system.units.length
    lows, highs = pressure_limits(system, asked, cases)
    limits: list[Limit] = [
        head_limit(MinPressure, system, system.elevations + lows, *_pressure_checks(problem)),
        head_limit(MaxPressure, system, system.elevations + highs),
    ]
    normal = np.array([case.kind == "normal" for case in cases])
    pipes, graph, intact = system.pipes, system.graph, problem.is_intact
    if greatest := values.get("max_velocity"):
        words = f"a velocity of at most {greatest:.4g} {unit}/s in every pipe"
        limits.append(MaxVelocity(system, pipes, intact, greatest, checked=(words,)))
    if least := values.get("min_velocity"):
        if least > values.get("max_velocity", np.inf):
            raise InputError("min_velocity is above max_velocity")
        words = f"a velocity of at least {least:.4g} {unit}/s in each sized pipe, at its peak"
        limits.append(MinVelocity(system, pipes, normal, least, checked=(words,)))
    if steepest := asked.max_gradient:
        words = f"a loss of at most {steepest:g} in 1,000 in every pipe"
        limits.append(MaxGradient(system, pipes, normal, steepest, checked=(words,)))
    if any(product.max_pressure_head for product in asked.costs):
        words = "the pressure class of each product laid that has one, at both its ends"
        limits.append(PressureClass(system, graph.start[pipes], intact, "start", checked=(words,)))
        limits.append(PressureClass(system, graph.end[pipes], intact, "end"))
    return [limit for limit in limits if limit.places.size]


def _pressure_checks(problem: SizingProblem) -> Iterator[str]:
    asked, system = problem.asked, problem.system

    def head(pressure: float | str | None) -> str:
        value = as_head(system, EMERGENCY_PRESSURE if pressure is None else pressure)
        return f"a pressure head of at least {round(value, 2):g} {system.units.length}"

    if asked.growth != 1:
        yield f"demands at {asked.growth:g} times the file's"
    if asked.min_pressure is not None:
        where = "every junction" + " with a demand" * asked.demand_nodes_only
        yield f"{head(asked.min_pressure)} at {where}"
    if asked.pressures:
        yield f"the pressure limits of {counted(len(asked.pressures), 'junction')}"
    busiest = system.schedule.peak
    peak = "at the base demand" if busiest is None else f"at {elapsed(busiest)}"
    if asked.fire_flows:
        yield f"{counted(len(asked.fire_flows), 'given fire')}, {peak}"
    if asked.fire_everywhere is not None:
        fire = f"{asked.fire_everywhere:g} {system.units.name}"
        where = "each junction in turn" + ", but for those named below" * bool(problem.no_hydrants)
        yield f"{head(asked.fire_pressure)} with {fire} at {where}, {peak}"
    if asked.outages:
        closure = "any one pipe closed" + ", but for any named below" * bool(problem.lifelines)
        yield f"{head(asked.outage_pressure)} with {closure}, {peak}"


def limits_from_present(problem: SizingProblem, present: Hydraulics) -> list[Limit]:
    """What nobody thinks to ask for: no suction, no pump against a throttle, and tanks refilled."""
    system, cases, today = problem.system, problem.cases, _today(problem)
    lows, highs = pressure_limits(system, problem.asked, cases)
    lowest, highest, final = np.full((3, *lows.shape), np.nan)
    for case in np.unique(present.case):
        heads = present.heads[present.case == case]
        lowest[case], highest[case], final[case] = heads.min(axis=0), heads.max(axis=0), heads[-1]
    normal = np.array([[case.kind == "normal"] for case in cases])

    has_no_least = system.is_junction & np.isinf(lows)
    floors = np.fmin(system.elevations, lowest) - UNCHANGED
    rise = DISCHARGE_RISE / (1.0 if system.units.metric else METRES_PER_FOOT)
    is_forced = normal & system.is_discharge & np.isinf(highs) & np.isfinite(highest)
    limits: list[Limit] = [
        head_limit(
            NoSuction,
            system,
            np.where(has_no_least, floors, -np.inf),
            f"no other junction below zero pressure, unless it is as low {today}",
        ),
        head_limit(
            DischargeRise,
            system,
            np.where(is_forced, highest + rise, np.inf),
            f"no pump outlet or inflow over {DISCHARGE_RISE:g} m higher than {today}",
        ),
    ]
    spans = np.array([[case.duration > 0] for case in cases])
    if spans.any():
        tanks = system.tanks.nodes
        limits += _tank_limits(problem, spans, lowest[:, tanks], final[:, tanks])
    return [limit for limit in limits if limit.places.size]


def valve_limits(problem: SizingProblem, present: Hydraulics) -> list[Limit]:
    """A warning that stands today is no licence to starve the valve further."""
    system, cases = problem.system, problem.cases
    valves = np.flatnonzero(system.is_kind(LinkKind.FCV))
    applies = np.zeros((len(cases), valves.size), np.bool_)
    for alarm in present.alarms:
        if (
            alarm.kind == WarningKind.VALVE_CANNOT_DELIVER.value
            and cases[alarm.case].kind == "normal"
        ):
            applies[alarm.case] |= valves == system.link_numbers[alarm.place]
    is_short = applies[present.case] & (present.status[:, valves] == LinkState.OPEN)
    least = np.where(is_short, present.flows[:, valves], np.inf).min(axis=0)
    held = np.isfinite(least) & (least > 0)
    if not held.any():
        return []
    words = f"a valve short of its setting passes {VALVE_SHARE:.0%} or more of what it does"
    flows, checked = VALVE_SHARE * least[held], (f"{words} {_today(problem)}",)
    return [ValveDelivery(system, valves[held], applies[:, held], flows, checked=checked)]


def _tank_limits(
    problem: SizingProblem, spans: Flags, lowest: Floats, final: Floats
) -> list[Limit]:
    system, today = problem.system, _today(problem)
    tanks = system.tanks
    depths = tanks.full_heads - tanks.empty_heads
    keeps_water = spans & ~(lowest <= tanks.empty_heads + EMPTY)
    reserves = np.where(keeps_water, np.fmin(tanks.empty_heads + TANK_RESERVE, lowest), -np.inf)
    refills = np.where(spans, np.fmin(tanks.start_heads, final) - REFILL_SLACK * depths, -np.inf)
    return [
        TankReserve(
            system,
            tanks.nodes,
            reserves,
            tanks.empty_heads,
            depths,
            checked=(f"no tank empty, unless it empties {today}",),
        ),
        TankRefill(
            system,
            tanks.nodes,
            refills,
            checked=(
                f"each tank ends as high as it starts, or as it ends {today}, "
                f"less {REFILL_SLACK:.0%} of its range",
            ),
        ),
    ]


def head_limit(
    kind: type[HeadLimit], system: PipeSystem, heads: Floats, *checked: str
) -> HeadLimit:
    """The limit at the nodes where some case has a finite head."""
    places = np.flatnonzero(np.isfinite(heads).any(axis=0))
    return kind(system, places, heads[:, places], checked=checked)


def _today(problem: SizingProblem) -> str:
    return "today" if problem.has_real_sizes else "with the largest sizes"
