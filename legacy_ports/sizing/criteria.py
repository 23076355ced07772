"""The limits that the user gave, and which of them hold in which case."""

from collections.abc import Iterator, Sequence

import numpy as np

from cardio.errors import InputError
from cardio.network.graph import Floats
from cardio.sizing.quantities import pressure_head
from cardio.wording import counted, elapsed
from legacy_ports.sizing.cases import DesignCase, junction_number
from legacy_ports.sizing.fire_storage import fire_storage
from legacy_ports.sizing.limits import (
    HeadLimit,
    Limit,
    MaxGradient,
    MaxPressure,
    MaxVelocity,
    MinPressure,
    MinVelocity,
    PressureClass,
)
from legacy_ports.sizing.offers import surge_allowance
from legacy_ports.sizing.plant.limits import running_limits
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import EMERGENCY_PRESSURE, Requirements
from legacy_ports.sizing.system import PipeSystem

_WHEN = {"": "", "fire_": " in a fire", "outage_": " in an outage"}  # by the prefix of an option


def as_head(system: PipeSystem, pressure: float | str) -> float:
    return pressure_head(pressure, system.units, system.specific_gravity)


def pressure_limits(
    system: PipeSystem, asked: Requirements, cases: Sequence[DesignCase]
) -> tuple[Floats, Floats]:
    """The least and the greatest pressure heads that the user gave, [case, node]."""
    low = np.full(system.graph.node_count, -np.inf)
    high = np.full(system.graph.node_count, np.inf)
    values = asked.quantities(system.units, system.specific_gravity)
    limited = system.served if asked.demand_nodes_only else system.is_junction
    if values.get("min_pressure", -np.inf) > values.get("max_pressure", np.inf):
        raise InputError("min_pressure is above max_pressure")
    if asked.min_pressure is not None:
        low[limited] = as_head(system, asked.min_pressure)
    if asked.idle_pressure is not None:
        low[system.is_junction & ~system.served] = as_head(system, asked.idle_pressure)
    own_least = np.full(low.size, np.inf)
    for limit in asked.pressures:
        node = junction_number(system, limit)
        if limit.minimum is not None:
            low[node] = own_least[node] = limit.minimum
        high[node] = np.inf if limit.maximum is None else limit.maximum

    def greatest(name: str, otherwise: float) -> Floats:
        return np.where(limited, values.get(name, otherwise), np.inf)

    usual, has_own = values.get("max_pressure", np.inf), np.isfinite(high)
    high_in_fire = np.where(has_own, high, greatest("fire_max_pressure", usual))
    high_in_outage = greatest("outage_max_pressure", np.inf)
    high = np.where(has_own, high, greatest("max_pressure", np.inf))

    given = asked.outage_pressure
    in_outage = np.minimum(
        own_least, as_head(system, EMERGENCY_PRESSURE if given is None else given)
    )
    lows, highs = np.tile(low, (len(cases), 1)), np.tile(high, (len(cases), 1))
    for at, case in enumerate(cases):
        if case.kind == "outage":
            lows[at] = np.where(np.isfinite(low) | system.served, in_outage, -np.inf)
            highs[at] = high_in_outage
        elif case.fire_node is not None:
            lows[at] = _in_fire(system, low, system.node_numbers[case.fire_node], case)
            highs[at] = high_in_fire
    # Water cannot be drawn from a junction under suction.
    lows = np.where(system.served & np.isinf(lows), 0.0, lows)
    highs[[case.failure > 0 for case in cases]] = np.inf
    lows[[case.kind == "rest" for case in cases]] = -np.inf
    return lows, highs


def _in_fire(system: PipeSystem, low: Floats, hydrant: int, case: DesignCase) -> Floats:
    at_hydrant = as_head(system, case.fire_pressure)
    lowered = np.minimum(low, at_hydrant)
    lowered[hydrant] = at_hydrant
    return lowered


def given_limits(problem: SizingProblem) -> list[Limit]:
    """A greatest pressure or velocity holds in a fire too, unless that has its own. Nothing else
    carries over to a fire, and nothing to an outage."""
    system, asked, cases = problem.system, problem.asked, problem.cases
    values, unit = asked.quantities(system.units, system.specific_gravity), system.units.length
    lows, highs = pressure_limits(system, asked, cases)
    limits: list[Limit] = [
        head_limit(MinPressure, system, system.elevations + lows, *_pressure_checks(problem)),
        head_limit(MaxPressure, system, system.elevations + highs, *_greatest_checks(problem)),
    ]
    normal = np.array([case.kind == "normal" for case in cases])
    outage = np.array([case.kind == "outage" for case in cases])
    pipes, graph, intact = system.pipes, system.graph, problem.is_intact
    fire = np.array([case.kind == "fire" for case in cases])
    usual = intact & ~(fire & (asked.fire_max_velocity is not None))
    for prefix, applies in {"": usual, "fire_": fire, "outage_": outage}.items():
        if (greatest := values.get(f"{prefix}max_velocity")) and applies.any():
            words = f"a velocity of at most {greatest:.4g} {unit}/s in every pipe{_WHEN[prefix]}"
            limits.append(MaxVelocity(system, pipes, applies, greatest, checked=(words,)))
    if least := values.get("min_velocity"):
        if least > values.get("max_velocity", np.inf):
            raise InputError("min_velocity is above max_velocity")
        words = f"a velocity of at least {least:.4g} {unit}/s in each sized pipe, at its peak"
        limits.append(MinVelocity(system, pipes, normal, least, checked=(words,)))
    for prefix, applies in {"": normal, "fire_": fire, "outage_": outage}.items():
        if (steepest := getattr(asked, f"{prefix}max_gradient")) and applies.any():
            words = f"a loss of at most {steepest:g} in 1,000 in every pipe{_WHEN[prefix]}"
            limits.append(MaxGradient(system, pipes, applies, steepest, checked=(words,)))
    if asked.fire_duration and fire.any():
        limits.append(fire_storage(system, cases, asked.fire_duration))
    if any(product.max_pressure_head for product in asked.costs):
        words = "the pressure class of each product laid that has one, at both its ends"
        if surge := surge_allowance(system, asked):
            words += f", with {system.pressure_unit.briefly(surge)} added for surge"
        starts, ends = graph.start[pipes], graph.end[pipes]
        limits.append(PressureClass(system, starts, intact, "start", surge, checked=(words,)))
        limits.append(PressureClass(system, ends, intact, "end", surge))
    limits += running_limits(problem)
    return [limit for limit in limits if limit.places.size or problem.may_place(limit)]


def _greatest_checks(problem: SizingProblem) -> Iterator[str]:
    asked, system = problem.asked, problem.system
    values = asked.quantities(system.units, system.specific_gravity)
    where = "every junction" + " with a demand" * asked.demand_nodes_only
    for prefix, applies in {"": True, "fire_": asked.has_fires, "outage_": asked.outages}.items():
        if applies and (head := values.get(f"{prefix}max_pressure")) is not None:
            most = system.pressure_unit.briefly(head)
            yield f"a {system.pressure_unit.noun} of at most {most} at {where}{_WHEN[prefix]}"


def _pressure_checks(problem: SizingProblem) -> Iterator[str]:
    asked, system = problem.asked, problem.system

    def head(pressure: float | str | None) -> str:
        value = as_head(system, EMERGENCY_PRESSURE if pressure is None else pressure)
        return f"a {system.pressure_unit.noun} of at least {system.pressure_unit.briefly(value)}"

    own = ", or by a factor of their own"
    if asked.has_growth:
        today = "" if asked.is_textbook else ", and as they are today"
        yield f"demands at {asked.growth:g} times the file's{own * bool(asked.local_growth)}{today}"
    if asked.has_ageing:
        yield f"roughness at {asked.ageing:g} times that given{own * bool(asked.local_ageing)}"
    for scenario in asked.scenarios:
        yield f"the scenario {scenario}"
    has_idle = asked.idle_pressure is not None
    if asked.min_pressure is not None:
        where = "every junction"
        where += " with a demand" * (asked.demand_nodes_only or has_idle)
        yield f"{head(asked.min_pressure)} at {where}"
    yield from [f"{head(asked.idle_pressure)} at every junction without a demand"] * has_idle
    if asked.pressures:
        yield f"the pressure limits of {counted(len(asked.pressures), 'junction')}"
    busiest = system.schedule.peak
    peak = "at the base demand" if busiest is None else f"at {elapsed(busiest)}"
    at_a_fire = peak + ", with each tank drawn right down"
    if problem.has_storage and not asked.is_textbook:
        peak += ", with each tank at its least level"
    if not (asked.fire_empty_tanks and system.tanks.nodes.size):
        at_a_fire = peak
    if asked.fire_flows:
        yield f"{counted(len(asked.fire_flows), 'given fire')}, {at_a_fire}"
    if asked.fire_everywhere is not None:
        fire = f"{asked.fire_everywhere:g} {system.units.name}"
        where = "each junction in turn" + ", but for those named below" * bool(problem.no_hydrants)
        yield f"{head(asked.fire_pressure)} with {fire} at {where}, {at_a_fire}"
    if asked.outages:
        closure = "any one pipe or pump out" + ", but for any named below" * bool(problem.lifelines)
        yield f"{head(asked.outage_pressure)} with {closure}, {peak}"


def head_limit(
    kind: type[HeadLimit], system: PipeSystem, heads: Floats, *checked: str
) -> HeadLimit:
    """The limit at the nodes where some case has a finite head."""
    places = np.flatnonzero(np.isfinite(heads).any(axis=0))
    return kind(system, places, heads[:, places], checked=checked)
