"""The bound on a sizing problem: where a proof applies, and the steady network that it is made on.

Whatever is left out here (groups, classes, further limits, all but a few instants) only lets more
designs through, so a bound on what remains is a bound on the whole.
"""

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.bounds.network import Conduit, GravityLoading, GravityNetwork, PipeOption
from legacy_ports.design.bounds.proof import lower_bound
from legacy_ports.design.search.candidate import Candidate, whole_candidate
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.results import CostBound
from legacy_ports.sizing.problem import SizingProblem

MOST_LOADINGS = 4
CLEAR_FAILURE = 0.1  # ft or m: a design that misses by less in a trial is put to the audit
NEAR_A_LIMIT = 0.01  # ft or m: a tank so near its top or its floor may shut its pipes


def obstacle(problem: SizingProblem) -> str | None:
    """Why no proof applies, if none does."""
    network, tanks = problem.system.described, problem.system.tanks
    room = np.minimum(tanks.full_heads - tanks.start_heads, tanks.start_heads - tanks.empty_heads)
    features = {
        "pumps": bool(network.pumps),
        "valves": bool(network.valves),
        "tanks over time": problem.has_storage,
        "tanks that start full or empty": bool((room < NEAR_A_LIMIT).any()),
        "controls or rules": bool(network.controls or network.rule_count),
        "emitters or leakage": bool(network.emitters.any() or network.leaks.any()),
    }
    found = [name for name, is_present in features.items() if is_present]
    if not found:
        return None
    return f"the proof is for steady flow by gravity, and this network has {', '.join(found)}"


def prove_bound(
    problem: SizingProblem, best: Candidate, clock: Clock, *, split: bool, jobs: int
) -> tuple[CostBound, Candidate]:
    """The bound, and the best design: the proof may come upon a cheaper one that holds."""
    if reason := obstacle(problem):
        return CostBound(None, None, False, reason), best
    steady = problem.at_instants(_tightest_instants(problem, best.design))
    confirmed = [best]

    def confirm(by_link: tuple[int, ...]) -> bool:
        design = np.array(by_link)[problem.sized]
        if (design != problem.options.grouped(design)).any():
            return False
        if (trial := simulator.trial(design)) is None or trial.shortfall > CLEAR_FAILURE:
            return False
        if not (found := whole_candidate(problem, design)).shortfall:
            confirmed.append(found)
        return not found.shortfall

    network = _gravity_network(steady, split=split)
    with Simulator(problem) as simulator:
        proof = lower_bound(network, best.cost, confirm, max(clock.left(), 0.0), jobs)
    best = min(confirmed, key=lambda candidate: candidate.cost)
    is_optimal = proof.stopped == "proof complete" and proof.bound >= (1 - 1e-9) * best.cost
    least = best.cost if is_optimal else min(proof.bound, best.cost)
    gap = 1 - least / best.cost if best.cost else 0.0
    return CostBound(least, gap, is_optimal, f"by {proof.method}; {proof.stopped}"), best


def _tightest_instants(problem: SizingProblem, design: Indices) -> list[tuple[int, int]]:
    """The (case, time) at which the best design has least head in hand, in its tightest cases.

    The outage of a pipe that may be twinned is left out, for the proof would close the twin too.
    """
    system = problem.system
    twinnable = {system.link_ids[link] for link in problem.sized[problem.options.may_twin]}
    with Simulator(problem) as simulator:
        run = simulator.solve(design)
    if run is None:
        return [(0, problem.cases[0].seconds)]
    spare = (run.heads - problem.min_head[run.case]).min(axis=1)
    instants: dict[int, int] = {}
    for instant in np.argsort(spare, kind="stable").tolist():
        case = problem.cases[run.case[instant]]
        is_plain = case.kind != "rest" and not case.loading and not case.pressure_driven
        if is_plain and case.closed_link not in twinnable:
            instants.setdefault(int(run.case[instant]), int(run.seconds[instant]))
    return list(instants.items())[:MOST_LOADINGS]


def _gravity_network(problem: SizingProblem, *, split: bool) -> GravityNetwork:
    system = problem.system
    return GravityNetwork(
        units=system.units,
        law=system.law,
        graph=system.graph,
        junctions=system.junctions,
        length=system.length,
        minor_loss=system.minor_loss,
        check_valve=system.has_check_valve,
        options=_options_by_link(problem),
        loadings=[_loading(problem, case) for case in range(len(problem.cases))],
        max_velocity=max(problem.max_velocity(case).max() for case in range(len(problem.cases))),
        split=split,
    )


def _options_by_link(problem: SizingProblem) -> list[list[PipeOption]]:
    system, options = problem.system, problem.options
    as_they_are = zip(system.diameter.tolist(), system.roughness.tolist(), strict=True)
    by_link = [[PipeOption(0.0, (Conduit(*pipe),))] for pipe in as_they_are]
    for link in problem.sized.tolist():
        by_link[link] = []
    for option in range(options.cost.shape[1]):
        laid = options.conduits(np.minimum(option, options.largest))
        for pipe in np.flatnonzero(option < options.count).tolist():
            conduits = []
            if laid.built[pipe]:
                conduits.append(Conduit(float(laid.diameter[pipe]), float(laid.roughness[pipe])))
            if laid.twin_share[pipe] > 0:
                twin = float(laid.twin_diameter[pipe]), float(laid.twin_roughness[pipe])
                conduits.append(Conduit(*twin, minor_loss=0.0))
            cost = float(options.cost[pipe, option])
            by_link[problem.sized[pipe]].append(PipeOption(cost, tuple(conduits)))
    return by_link


def _loading(problem: SizingProblem, number: int) -> GravityLoading:
    system, network, case = problem.system, problem.system.described, problem.cases[number]
    demands = network.demands_at(case.seconds)
    if case.fire_node is not None:
        demands[system.node_numbers[case.fire_node]] += case.fire_flow
    closed = system.closed.copy()
    closed[problem.reopened] = False
    if case.closed_link is not None:
        closed[system.link_numbers[case.closed_link]] = True
    junctions = slice(system.junctions)
    return GravityLoading(
        demands=demands[junctions],
        reservoir_heads=network.source_heads(case.seconds),
        min_head=problem.min_head[number, junctions],
        max_head=problem.max_head[number, junctions],
        closed=closed,
    )
