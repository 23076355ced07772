"""Seeded small sizing problems, and their optima by enumeration with EPANET as the judge."""

import itertools
import math
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from cardio.epanet.engine import Engine, EngineError, LinkState
from cardio.epanet.inpfile import read_inp_file
from cardio.network import UNITS, DarcyWeisbach, hazen_williams
from cardio.network.graph import Graph
from legacy_ports.design.bounds import Conduit, GravityLoading, GravityNetwork, PipeOption

SLACK = 1e-6  # by which EPANET may find a limit broken
MOST_DESIGNS = 400
BORES = np.array([80, 100, 125, 150, 200, 250, 300])  # mm


@dataclass(frozen=True)
class Problem:
    network: GravityNetwork
    costs: dict  # of every design that EPANET passes

    @property
    def optimum(self):
        return min(self.costs.values())


def problem(seed):
    """A network with limits set about one of its designs, some of them at its very heads."""
    random = np.random.default_rng(seed)
    while True:
        network = _unlimited(random)
        states = solve_all(network)
        sound = [
            state
            for state in states.values()
            if np.ptp(np.r_[state[0].ravel(), network.loadings[0].reservoir_heads]) < 300
        ]
        if len(sound) < 4:
            continue
        sound.sort(key=lambda state: state[0].min())
        network = _limited(network, *sound[random.integers(len(sound) // 3, len(sound))], random)
        costs = {
            design: cost_of(network, design)
            for design, state in states.items()
            if meets_limits(network, *state)
        }
        if min(costs.values()) > 0:
            return Problem(network, costs)


def cost_of(network, design):
    return sum(options[at].cost for options, at in zip(network.options, design, strict=True))


def meets_limits(network, heads, velocity):
    least = np.array([case.min_head for case in network.loadings])
    greatest = np.array([case.max_head for case in network.loadings])
    within = (heads >= least - SLACK) & (heads <= greatest + SLACK)
    return within.all() and velocity <= network.max_velocity + SLACK


def solve_all(network, designs=None):
    """By design: heads [loading, junction] and the top velocity, if every demand is supplied."""
    designs = designs or list(itertools.product(*(range(len(row)) for row in network.options)))
    solved = [_solve_loading(network, case, designs) for case in network.loadings]
    return {
        design: (np.array([heads for heads, _ in states]), max(speed for _, speed in states))
        for design, *states in zip(designs, *solved, strict=True)
        if None not in states
    }


def _solve_loading(network, case, designs):
    with TemporaryDirectory() as folder:
        path = Path(folder) / "small.inp"
        path.write_text(_inp_text(network, case))
        with Engine(read_inp_file(path)) as engine:
            laid = {}
            return [_solve_design(engine, network, case, design, laid) for design in designs]


def _solve_design(engine, network, case, design, laid):
    for pipe, option in enumerate(design):
        if laid.get(pipe) != option:
            laid[pipe] = option
            _lay(engine, network, case, pipe, network.options[pipe][option].conduits)
    try:
        solution = engine.steady()
    except EngineError:
        return None
    if not solution.balanced:
        return None
    is_open = solution.states != LinkState.CLOSED
    part = Graph(network.graph.node_count, *engine.description.link_nodes[is_open].T).parts()
    dry = ~np.isin(part, part[network.junctions :])[: network.junctions]
    if case.demands[dry].any():
        return None
    # A conduit that is not laid carries nothing, so any bore will do for it.
    bores = np.ones(len(solution.flows))
    for pipe, option in enumerate(design):
        for slot, conduit in enumerate(network.options[pipe][option].conduits):
            bores[2 * pipe + slot] = conduit.diameter
    units = network.units
    areas = math.pi / 4 * (bores * units.feet_per_diameter) ** 2
    speeds = np.abs(solution.flows) * units.cubic_feet_per_second / areas / units.feet_per_length
    return solution.heads[: network.junctions], speeds.max()


def _lay(engine, network, case, pipe, conduits):
    """Each pipe is two links of the file; a conduit that is not laid is a closed link."""
    for slot in range(2):
        link = 2 * pipe + slot
        if slot < len(conduits):
            engine.set_pipe(link, conduits[slot].diameter, conduits[slot].roughness)
        if not (network.check_valve[pipe] and slot == 0):
            is_open = slot < len(conduits) and not case.closed[pipe]
            engine.set_open(link, is_open)


def _inp_text(network, case):
    darcy = isinstance(network.law, DarcyWeisbach)
    lines = ["[JUNCTIONS]", *(f"n{at} 0 {flow}" for at, flow in enumerate(case.demands))]
    fixed = enumerate(case.reservoir_heads, network.junctions)
    lines += ["[RESERVOIRS]", *(f"n{at} {head}" for at, head in fixed), "[PIPES]"]
    for pipe, ends in enumerate(zip(network.graph.start, network.graph.end, strict=True)):
        data = f"n{ends[0]} n{ends[1]} {network.length[pipe]} 100 1 {network.minor_loss[pipe]}"
        lines.append(f"p{pipe} {data} {'CV' if network.check_valve[pipe] else 'Open'}")
        lines.append(f"t{pipe} {data} Closed")
    lines += ["[OPTIONS]", f"UNITS {network.units.name}", f"HEADLOSS {'D-W' if darcy else 'H-W'}"]
    lines += ["ACCURACY 0.00001", "TRIALS 200"]
    lines += [f"VISCOSITY {network.law.relative_viscosity}"] if darcy else []
    return "\n".join([*lines, "[END]", ""])


def _unlimited(random):
    units = UNITS[random.choice(list(UNITS))]
    darcy = random.random() < 0.5
    viscosity = random.choice([1, 1, 30, 100])  # the thicker, the more flows are laminar
    junctions, reservoirs = int(random.integers(3, 8)), int(random.choice([1, 1, 2, 3]))
    nodes = junctions + reservoirs
    pairs = [(junctions, 0)] + [(random.integers(node), node) for node in range(1, junctions)]
    pairs += [(node, random.integers(junctions)) for node in range(junctions + 1, nodes)]
    pairs += [random.choice(nodes, 2, replace=False) for _ in range(random.integers(4))]
    check_valve = random.random(len(pairs)) < random.choice([0, 0, 0.25])
    turned = ~check_valve & (random.random(len(pairs)) < 0.4)
    pairs = [pair[::-1] if turn else pair for pair, turn in zip(pairs, turned, strict=True)]
    length = random.uniform(100, 1500, len(pairs)).round() * (1 if units.metric else 3)

    options, designs = [None] * len(pairs), 1
    for pipe in random.permutation(len(pairs)):
        count = min(int(random.integers(2, 5)), MOST_DESIGNS // designs)
        plain = check_valve[pipe] or count == 1
        options[pipe] = _options(random, units, darcy, length[pipe], count, plain)
        designs *= count

    loadings = []
    for _ in range(random.choice([1, 1, 2, 3])):
        litres = random.uniform(1, 15, junctions) * random.choice([1] * 7 + [0, 0, -1], junctions)
        loading = GravityLoading(
            demands=litres / 1000 / units.cubic_metres_per_second,
            reservoir_heads=random.uniform(90, 110, reservoirs).round(1),
            min_head=np.full(junctions, -math.inf),
            max_head=np.full(junctions, math.inf),
            closed=~check_valve & (random.random(len(pairs)) < 0.04),
        )
        loadings.append(loading)
    return GravityNetwork(
        units=units,
        law=DarcyWeisbach(viscosity) if darcy else hazen_williams(units),
        graph=Graph.from_pairs(nodes, pairs),
        junctions=junctions,
        length=length,
        minor_loss=random.uniform(0, 20, len(pairs)).round(1) * (random.random() < 0.4),
        check_valve=check_valve,
        options=options,
        loadings=loadings,
    )


def _options(random, units, darcy, length, count, plain):
    def conduit(bore):
        roughness = random.choice([0.01, 0.1, 2.0] if darcy else [90.0, 120.0, 140.0])
        return Conduit(float(bore if units.metric else bore / 25), float(roughness))

    bores = random.choice(BORES if count > 1 else BORES[2:], count, replace=False)
    prices = (length * (bores / 100) ** 1.4 * random.uniform(0.9, 1.1, count)).round(2)
    kind = "new" if plain else random.choice(["new", "new", "optional", "twin"])
    existing = (conduit(random.choice(BORES[:4])),) if kind == "twin" else ()
    options = [
        PipeOption(float(price), (*existing, conduit(bore)))
        for price, bore in zip(prices, bores, strict=True)
    ]
    if kind != "new":
        options[0] = PipeOption(0.0, existing)
    return options


def _limited(network, heads, velocity, random):
    spare = random.choice([0, 1, 5])
    capped, sparse = random.random(2) < 0.3

    def margins(share):
        margin = spare * random.random(network.junctions)
        return np.where(random.random(network.junctions) < share, margin, math.inf)

    loadings = [
        replace(
            case,
            min_head=row - margins(0.5 if sparse else 1),
            max_head=row + 2 * margins(0.4 if capped else 0),
        )
        for case, row in zip(network.loadings, heads, strict=True)
    ]
    max_velocity = max(velocity, 0.01) * random.choice([math.inf, math.inf, 1, 1.3])
    return replace(network, loadings=loadings, max_velocity=max_velocity)


def in_epanet(network):
    """Whether a design meets the limits: the `confirm` of `lower_bound`."""

    def passes(design):
        solved = solve_all(network, [design])
        return design in solved and bool(meets_limits(network, *solved[design]))

    return passes
