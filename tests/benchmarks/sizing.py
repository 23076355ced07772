"""`pipedeck design` beside the plain methods that an engineer could script.

    python -m tests.benchmarks.sizing
    python -m tests.benchmarks.sizing NET.inp COSTS.csv PRESSURE [--seeds N] [--peer-seconds S]

Without a network: a grid of 19,801 pipes, beside sizing each pipe for 1 m/s, twice over. With one:
its design over time, with --demand-nodes-only, beside a greedy descent followed by annealing. The
problem is the textbook one. The peers are held to the same limits, by the same simulator, and run
in one process.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from cardio.epanet import read_inp_file
from cardio.sizing import read_costs
from legacy_ports.common.tables import Column, table
from legacy_ports.design.search.rules import for_velocity, present_design
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.sizing.define import define
from legacy_ports.sizing.requirements import Requirements
from tests.design.networks import SIZES, city

FIRST_HEAT, LAST_HEAT = 0.1, 0.003  # times the mean cost of a pipe


def ours(network, costs, pressure, *options):
    command = [sys.executable, "-m", "legacy_ports", "design", network, "--costs", costs, "--json"]
    command += ["--min-pressure", pressure, "--demand-nodes-only", "--criteria", "none", *options]
    began = time.monotonic()
    ran = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if ran.returncode:
        raise RuntimeError(ran.stderr)
    return json.loads(ran.stdout)["total_cost"], time.monotonic() - began


def peer(method, network, costs, pressure, *arguments):
    began = time.monotonic()
    asked = Requirements(
        costs=read_costs(costs), min_pressure=pressure, demand_nodes_only=True, criteria="none"
    )
    problem, present = define(read_inp_file(network), asked)
    with Simulator(problem) as simulator:
        start = present_design(problem, present.run, problem.present)
        found = simulator.trial(method(simulator, start, *arguments))
    return None if found is None or found.shortfall else found.cost, time.monotonic() - began


def one_metre_a_second(simulator, start):
    return for_velocity(simulator, simulator.solve(start), 1.0)[0]


def greedy_then_annealing(simulator, start, seconds):
    options, rng, end = simulator.problem.options, np.random.default_rng(0), time.time() + seconds

    def holds(design):
        found = simulator.trial(design, impatient=True)
        return found is not None and not found.shortfall

    design, before = start, None
    while design is not before and time.time() < end:
        before = design
        savings = options.cost[options.pipes, design] - options.cost[options.pipes, design - 1]
        for pipe in np.argsort(-savings):
            smaller = design - (options.pipes == pipe)
            if design[pipe] and time.time() < end and holds(smaller):
                design = smaller
    best, annealing = design, end - time.time()
    while (left := end - time.time()) > 0:
        heat = LAST_HEAT * (FIRST_HEAT / LAST_HEAT) ** (left / annealing)
        steps = np.zeros(design.size, np.intp)
        steps[rng.integers(design.size, size=rng.integers(1, 3))] = rng.choice([-1, 1], 1)
        other = np.clip(design + steps, 0, options.largest)
        cost = options.cost_of(design)
        accepted = cost * (1 + heat * rng.exponential() / design.size)
        if (other != design).any() and options.cost_of(other) < accepted and holds(other):
            design = other
            best = min(best, design, key=options.cost_of)
    return best


def grid_rows(scratch):
    network, costs = scratch / "city.inp", scratch / "costs.csv"
    network.write_bytes(city(100).to_bytes())
    prices = "".join(f"{size.diameter},{size.unit_cost}\n" for size in SIZES)
    costs.write_text("diameter,unit_cost\n" + prices)
    job = (network, costs, "25m")
    yield "grid of 19,801 pipes: 1 m/s, twice over", *peer(one_metre_a_second, *job)
    yield "design --time-limit 1", *ours(*job, "--time-limit", 1)
    yield "design", *ours(*job)


def network_rows(job, seeds, peer_seconds):
    if peer_seconds:
        found = peer(greedy_then_annealing, *job, peer_seconds)
        yield f"{Path(job[0]).name}: greedy descent, then annealing", *found
    for seed in range(seeds):
        yield f"design --seed {seed}", *ours(*job, "--seed", seed)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("job", nargs="*", metavar="NET.inp COSTS.csv PRESSURE")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seconds", type=float, default=60)
    args = parser.parse_args()
    if len(args.job) not in (0, 3):
        parser.error("give a network, its costs and the least pressure, or none of them")
    with tempfile.TemporaryDirectory() as scratch:
        rows = network_rows(args.job, args.seeds, args.peer_seconds)
        found = list(rows if args.job else grid_rows(Path(scratch)))
    shown = [
        (name, "fails" if cost is None else f"{cost:,.0f}", took) for name, cost, took in found
    ]
    columns = [Column("method", "A"), Column("cost", "F14.0"), Column("seconds", "F9.1")]
    print(*table(columns, shown), sep="\n")


if __name__ == "__main__":
    main()
