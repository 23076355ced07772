"""EPANET's verdict on what `ncost`, `expand`, `staging`, `heads` and `wood` make of random decks.

    python -m tests.hydraulics.random_decks 200 [COMMAND ...]

Each network is written here afresh, from the deck and the result's diameters, with the deck's own
roughness. A design that is called feasible may miss a limit by 0.1 ft or 1% of its head loss.
"""

import math
import random
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cardio.epanet.engine.toolkit import EN
from legacy_ports.common.errors import NoSolution
from legacy_ports.schaake_lai import allocate_heads, expand, ncost, staging
from legacy_ports.wood import wood
from tests.epanet.plain import plain_epanet
from tests.schaake_lai import decks
from tests.wood.decks import random_deck

FEET_PER_PSI = 144 / 62.4
MODES = {"default": {}, "corrected": {"corrected": True}, "as published": {"as_published": True}}


class Loading(NamedTuple):
    """A network as built, in one steady state."""

    sources: dict  # id: (head, greatest supply)
    junctions: dict  # id: (demand, least head, greatest head)
    pipes: list  # (start, end, length, diameter, C)
    units: str = "CFS"


def worst_miss(loading, folder):
    """The most by which EPANET finds a limit missed, as a part of what is allowed; 0 if none is."""
    reached = set(loading.sources)
    for _ in loading.junctions:
        reached |= {end for pipe in loading.pipes if reached & {*pipe[:2]} for end in pipe[:2]}
    if any(demand for name, (demand, *_) in loading.junctions.items() if name not in reached):
        return math.inf
    junctions = {name: each for name, each in loading.junctions.items() if name in reached}
    pipes = [pipe for pipe in loading.pipes if pipe[0] in reached]
    lines = [
        "[JUNCTIONS]",
        *(f"{name} 0 {demand}" for name, (demand, *_) in junctions.items()),
        "[RESERVOIRS]",
        *(f"{name} {head}" for name, (head, _) in loading.sources.items()),
        "[PIPES]",
        *(" ".join(map(str, (number, *pipe))) for number, pipe in enumerate(pipes)),
        f"[OPTIONS]\nUNITS {loading.units}\nHEADLOSS H-W\nACCURACY 1e-7\nTRIALS 500\n[END]\n",
    ]
    top = max(head for head, _ in loading.sources.values())
    misses = [0.0]
    with plain_epanet("\n".join(lines).encode(), folder) as call:
        call("runH")
        for name, (_, least, greatest) in junctions.items():
            head = call("getnodevalue", call("getnodeindex", str(name)), EN.HEAD)
            misses.append(max(least - head, head - greatest) / max(0.1, 0.01 * abs(top - head)))
        for name, (_, supply) in loading.sources.items():
            drawn = -call("getnodevalue", call("getnodeindex", str(name)), EN.DEMAND)
            misses.append((drawn / supply - 1) / 0.01)
    return max(misses)


def steepened(nodes, seed):
    """The same nodes with up to 30 times their differences of head."""
    factor = random.Random(f"hills {seed}").choice([1, 1, 5, 30])
    return tuple(
        node if node.head is None else replace(node, head=node.head * factor) for node in nodes
    )


def lp_loading(deck, demands, *additions):
    nodes = list(zip(deck.nodes, demands, strict=True))
    layers = ([pipe.existing for pipe in deck.pipes], *additions)
    return Loading(
        {node.id: (node.head, -demand) for node, demand in nodes if demand < 0},
        {node.id: (demand, node.head, math.inf) for node, demand in nodes if demand >= 0},
        [
            (pipe.start, pipe.end, pipe.length, diameter, deck.roughness)
            for layer in layers
            for pipe, diameter in zip(deck.pipes, layer, strict=True)
            if diameter
        ],
    )


def run_ncost(seed, **mode):
    deck = decks.lp_deck(seed)
    deck = replace(deck, nodes=steepened(deck.nodes, seed))
    result = ncost(deck, **mode)
    demands, laid = [n.demand for n in deck.nodes], [p.new_diameter for p in result.pipes]
    return result, result.total_cost, [lp_loading(deck, demands, laid)]


def run_expand(seed, **mode):
    """Every project is judged in its first year and in its last. One population in five falls."""
    deck = decks.dp_deck(seed, nodes=4 + seed % 6, intervals=1 + seed % 4, boroughs=3)
    network = replace(deck.network, nodes=steepened(deck.network.nodes, seed))
    final = deck.final_population if seed % 5 else deck.population / 2
    deck = replace(deck, network=network, final_population=final)
    result = expand(deck, **mode)
    boroughs = [deck.boroughs[number - 1] for number in deck.locations[1:]]
    loadings = []
    for count, project in enumerate(result.plan, 1):
        for year in (project.year, project.year + project.period):
            growth = 1 + (final / deck.population - 1) * (year - 1970) / deck.horizon
            demands = [225 * growth * each.population / each.nodes for each in boroughs]
            laid = (each.new_diameters for each in result.plan[:count])
            loadings.append(lp_loading(network, [-math.inf, *demands], *laid))
    return result, result.minimum_cost, loadings


def run_staging(seed, **mode):
    """The pipe that is just full at the start is as Hazen-Williams has it."""
    deck = decks.staging_deck(seed)
    deck = replace(deck, head_loss=deck.head_loss * (1, 1, 5, 30)[seed % 4])
    result = staging(deck, **mode)
    (staged,) = result.cases

    def demand(years):
        return deck.demand * (1 + staged.case.growth_rate) ** (deck.demand_age + years)

    loss_at_one_foot = 4.727 * deck.length * (demand(0) / deck.roughness) ** 1.852
    bores, loadings = [12 * (loss_at_one_foot / deck.head_loss) ** (1 / 4.871)], []
    for addition in staged.plan:
        bores.append(addition.diameter)
        outlet = (demand(addition.year + addition.period), 0.0, math.inf)
        pipes = [(1, 2, deck.length, bore, deck.roughness) for bore in bores]
        loadings.append(Loading({1: (deck.head_loss, math.inf)}, {2: outlet}, pipes))
    return result, staged.minimum_cost, loadings


def run_heads(seed):
    deck = decks.heads_deck(seed)
    deck = replace(deck, points=steepened(deck.points, seed))
    result = allocate_heads(deck)
    source, *others = sorted(deck.points, key=lambda point: point.id != deck.source)
    laid = zip(deck.branches, result.pipes, strict=True)
    loading = Loading(
        {source.id: (source.head, math.inf)},
        {p.id: (p.demand, -math.inf if p.head is None else p.head, math.inf) for p in others},
        [(each.start, each.end, each.length, pipe.diameter, deck.roughness) for each, pipe in laid],
    )
    return result, result.total_cost, [loading]


def run_wood(seed, **mode):
    """Hills rise towards the least pressure, and some valleys lie too deep for the greatest.

    On half of the decks energy is nearly free, so that the limits alone set the sizes.
    """
    deck, rng = random_deck(seed, rows=2, columns=2 + seed % 3), random.Random(f"hills {seed}")
    limits, (inlet, *others) = deck.limits, deck.junctions
    top = inlet.elevation + inlet.pressure * FEET_PER_PSI
    highest = top - limits.min_pressure * FEET_PER_PSI - 5
    lowest = top - limits.max_pressure * FEET_PER_PSI - 20
    others = [replace(j, elevation=rng.uniform(lowest, highest), min_pressure=0.0) for j in others]
    economics = replace(deck.economics, electricity=1e-4) if seed % 2 else deck.economics
    deck = replace(deck, junctions=(inlet, *others), economics=economics)
    result = wood(deck, **mode)
    low, high = limits.min_pressure * FEET_PER_PSI, limits.max_pressure * FEET_PER_PSI
    laid = zip(deck.pipes, result.diameters, strict=True)
    loading = Loading(
        {1: (top, math.inf)},
        {n: (j.demand, j.elevation + low, j.elevation + high) for n, j in enumerate(others, 2)},
        [(pipe.start, pipe.end, pipe.length, size, pipe.roughness) for pipe, size in laid],
        deck.flow_unit,
    )
    return result, result.total_cost, [loading]


RUNS = {
    "ncost": run_ncost,
    "expand": run_expand,
    "staging": run_staging,
    "heads": run_heads,
    "wood": run_wood,
}


def judge(command, seeds, folder):
    """The count of each mode's verdicts, and everything that is wrong with them."""
    verdicts, wrong = Counter(), []
    for seed in seeds:
        feasible_costs = {}
        for name, mode in ({"default": {}} if command == "heads" else MODES).items():
            try:
                result, cost, loadings = RUNS[command](seed, **mode)
            except NoSolution:
                verdicts[name, "no design"] += 1
                continue
            miss = max(worst_miss(loading, folder) for loading in loadings)
            is_feasible = result.audit.feasible
            verdicts[name, "feasible" if is_feasible else "not feasible"] += 1
            if is_feasible:
                feasible_costs[name] = cost
            if miss > 1 if is_feasible else miss == 0:
                wrong.append(f"seed {seed}, {name}: EPANET's miss is {miss:.3g} of that allowed")
        if command != "heads":
            default, corrected = (feasible_costs.get(n, math.inf) for n in ("default", "corrected"))
            if corrected > default * (1 + 1e-12):
                wrong.append(f"seed {seed}: corrected costs {corrected}, the default {default}")
    return verdicts, wrong


def main(count, *commands):
    failed = False
    for command in commands or RUNS:
        with tempfile.TemporaryDirectory() as folder:
            verdicts, wrong = judge(command, range(int(count)), Path(folder))
        counts = (f"{mode}, {verdict}: {n}" for (mode, verdict), n in sorted(verdicts.items()))
        print(f"{command}: {len(wrong)} wrong", *counts, *wrong, sep="\n  ", flush=True)
        failed = failed or bool(wrong)
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
