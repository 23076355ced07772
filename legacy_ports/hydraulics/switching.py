"""Steady flow in a network with parts that open, close or regulate by themselves."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cardio.network import Network, PointCurve
from cardio.network.graph import Flags
from cardio.wording import listed
from legacy_ports.common.errors import NoSolution
from legacy_ports.hydraulics.link_states import ACTIVE, CLOSED, OPEN, Settled, settle
from legacy_ports.hydraulics.outlets import Outlet, outlets_of, with_outlets
from legacy_ports.hydraulics.pumps import is_stalled, pump_warnings
from legacy_ports.hydraulics.regulators import Regulators
from legacy_ports.hydraulics.state import FlowState, Method, flow_state
from legacy_ports.hydraulics.system import SLACK, FlowSystem, pump_links, valve_links


def solve_switching(system: FlowSystem, method: Method, force_demands: bool) -> FlowState:
    """Settle the links' states, and again whenever a control acts on the pressures found."""
    network, trials = system.network, 0
    if method == "path" and any(valve.held_node is not None for valve in network.valves):
        _refuse_held_heads(system, force_demands)
    outlets = outlets_of(network)
    tried: list[Network] = []
    while system.network not in tried:
        tried.append(system.network)
        if outlets:
            system = with_outlets(system, outlets)
        settled = _settle_pumps(system, outlets, method)
        trials += settled.balance.trials
        switched = _after_controls(network, system.network, settled)
        if switched.links == system.network.links:
            state = _flow_state(system, outlets, settled, method, force_demands)
            return replace(state, trials=trials)
        pairs = zip(switched.links, system.network.links, strict=True)
        changing = [new.id for new, old in pairs if new != old]
        system = FlowSystem.of(switched)
    links = listed("link", changing)
    raise NoSolution(f"there is no steady flow: the controls switch {links} back and forth")


def _refuse_held_heads(system: FlowSystem, force_demands: bool) -> None:
    """The linear method tells at once what the path method would take long to find."""
    try:
        active = solve_switching(system, "linear", force_demands).active
    except (NoSolution, ArithmeticError, np.linalg.LinAlgError):
        return  # the path method gives its own verdict
    valves = (valve for valve in system.network.valves if valve.held_node is not None)
    if holding := [valve.id for valve in valves if valve.id in active]:
        raise _cannot_hold(holding)


def _cannot_hold(valves: list[str]) -> NoSolution:
    return NoSolution(
        f"the path method cannot hold a pressure, as {listed('valve', valves)} must:"
        " use the linear method"
    )


def _after_controls(given: Network, present: Network, settled: Settled) -> Network:
    if not given.controls:
        return present
    from legacy_ports.hydraulics.controls import after_controls

    return after_controls(given, present, settled.balance.heads)


def _settle_pumps(system: FlowSystem, outlets: list[Outlet], method: Method) -> Settled:
    """Settle the states, and again without the pumps that cannot run where that leaves them."""
    regulators = Regulators.of(system, [outlet.greatest_flow for outlet in outlets])
    pumps = enumerate(system.network.pumps, pump_links(system.network).start)
    curves = {link: pump.curve for link, pump in pumps if system.forwards[link]}
    shut: set[int] = set()
    trials = 0

    def settle_without(links: set[int]) -> Settled:
        nonlocal trials
        forwards = system.forwards.copy()
        forwards[list(links)] = False
        settled = settle(system._replace(forwards=forwards), regulators, method)
        trials += settled.balance.trials
        return settled._replace(balance=settled.balance._replace(trials=trials))

    while True:
        settled = settle_without(shut)
        running = {k: float(settled.balance.flows[k]) for k in curves if k not in shut}
        failing = {k for k, flow in running.items() if is_stalled(curves[k], flow)}
        # EPANET shuts a pump that faces more than the head of its curve's first point.
        ceilings = {
            k: curve.heads[0]
            for k, flow in running.items()
            if isinstance(curve := curves[k], PointCurve) and 0 < flow < curve.flows[0]
        }
        if ceilings and not failing:
            heads = settle_without(shut | set(ceilings)).balance.heads
            lifts = heads[system.graph.end] - heads[system.graph.start]
            failing = {k for k, ceiling in ceilings.items() if lifts[k] > ceiling}
        if not failing:
            return settled
        shut |= failing


def _flow_state(
    system: FlowSystem, outlets: list[Outlet], settled: Settled, method: Method, force_demands: bool
) -> FlowState:
    network, (_heads, flows, _) = system.network, settled.balance
    overruled = system.link_names(np.flatnonzero(settled.overruled))
    if overruled and method == "path":
        raise _cannot_hold(overruled)
    warnings = settled.cut_off.verdict(flows, force_demands)
    warnings += [
        f"valve {name} is open and misses its setting: throttling would not change that pressure"
        for name in overruled
    ]
    no_flow = SLACK * system.flow_scale(flows)
    warnings += pump_warnings(network, flows[pump_links(network)].tolist(), no_flow)

    links = len(network.links)
    outflows = _outflows(outlets, flows[links:].tolist(), settled.states[links:] == ACTIVE)
    if outflows["demand"]:
        total = f"{sum(outflows['demand'].values()):.6g} {network.units.name}"
        short = listed("junction", list(outflows["demand"]))
        warnings.append(f"low pressure leaves {total} of the demand unmet, at {short}")
    return replace(
        flow_state(network, settled.balance),
        closed=tuple(system.link_names(np.flatnonzero(settled.states[:links] == CLOSED))),
        warnings=tuple(warnings),
        active=tuple(_active_valves(system, settled)),
        emitter_flows=outflows["emitter"],
        leakage=outflows["leak"],
        unmet_demands=outflows["demand"],
    )


def _outflows(
    outlets: list[Outlet], flows: list[float], is_met: Flags
) -> dict[str, dict[str, float]]:
    """By kind and by junction: what leaves an emitter or a leak, and what a demand lacks."""
    totals: dict[str, dict[str, float]] = {"emitter": {}, "leak": {}, "demand": {}}
    for outlet, flow, met in zip(outlets, flows, is_met, strict=True):
        by_junction = totals[outlet.kind]
        if outlet.kind != "demand":
            by_junction[outlet.junction] = by_junction.get(outlet.junction, 0.0) + flow
        elif not met and flow < outlet.flow:
            by_junction[outlet.junction] = outlet.flow - flow
    return totals


def _active_valves(system: FlowSystem, settled: Settled) -> Iterator[str]:
    """Those whose setting decides their loss."""
    graph, heads = system.graph, settled.balance.heads
    for link, valve in enumerate(system.network.valves, valve_links(system.network).start):
        is_active = settled.states[link] == ACTIVE
        if settled.states[link] == OPEN and valve.status == "active":
            drop = heads[graph.start[link]] - heads[graph.end[link]]
            at_setting = abs(drop - valve.setting) <= 1e-4 * valve.setting
            is_active = valve.kind in ("TCV", "PCV") or (valve.kind == "PBV" and at_setting)
        if is_active:
            yield valve.id
