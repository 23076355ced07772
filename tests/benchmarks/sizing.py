"""`pipedeck design` beside the plain methods that an engineer could script.

    python -m tests.benchmarks.sizing
    python -m tests.benchmarks.sizing NET.inp COSTS.csv PRESSURE [--seconds S ...] [--growth F]

Without a network: a grid of 19,801 pipes, beside sizing each pipe for 1 m/s, twice over; and a grid
of 2,381 with fires everywhere and outages. With one: its design over time, with
--demand-nodes-only, beside a greedy descent followed by annealing. The peers are held to the same
limits, by the same simulator, and run in one process.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from cardio.epanet import read_inp_file
from cardio.sizing import read_costs
from legacy_ports.common.tables import Column, table
from legacy_ports.design.search.rules import for_velocity, largest_design, present_design
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.sizing.define import define
from legacy_ports.sizing.requirements import Requirements
from tests.benchmarks.measure import MEGABYTE
from tests.design.networks import SIZES, city

FIRST_HEAT, LAST_HEAT = 0.1, 0.003  # times the mean cost of a pipe


def ours(network, costs, job, *options):
    """The cost, if a design is found; the seconds; and the peak memory of one process."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "legacy_ports", "design", network, "--costs", costs]
        command += ["--demand-nodes-only", "--json", *options]
        for name, value in job.items():
            command += [f"--{name.replace('_', '-')}", *[value] * (value is not True)]
        out, began = Path(scratch) / "out.json", time.monotonic()
        with out.open("w") as file:
            child = subprocess.Popen(list(map(str, command)), stdout=file)
        _, status, usage = os.wait4(child.pid, 0)
        cost = None if status else json.loads(out.read_text())["total_cost"]
    unit = 1 if sys.platform == "darwin" else 1024
    return cost, time.monotonic() - began, usage.ru_maxrss * unit / MEGABYTE


def peer(method, network, costs, job, *arguments):
    began = time.monotonic()
    asked = Requirements(costs=read_costs(costs), demand_nodes_only=True, **job)
    problem, present = define(read_inp_file(network), asked)
    with Simulator(problem) as simulator:
        start = present_design(problem, present.run, problem.present)
        if simulator.trial(start).shortfall:
            start = largest_design(problem, present.run)
        found = simulator.trial(method(simulator, start, *arguments))
    return None if found is None or found.shortfall else found.cost, time.monotonic() - began, None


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
    job = (network, costs, {"min_pressure": "25m", "criteria": "none"})
    yield "grid of 19,801 pipes: 1 m/s, twice over", *peer(one_metre_a_second, *job)
    for seconds in (0, 10, 40):
        yield f"design --time-limit {seconds}", *ours(*job, "--time-limit", seconds, "--jobs", 1)
    network.write_bytes(city(35).to_bytes())
    job[2].update(fire_everywhere=5, outages=True)
    yield "2,381 pipes, fires and outages: 1 m/s", *peer(one_metre_a_second, *job)
    for seconds in (10, 60):
        yield f"design --time-limit {seconds}", *ours(*job, "--time-limit", seconds, "--jobs", 1)


def network_rows(args):
    network, costs, pressure = args.job
    job = {"min_pressure": pressure, "criteria": args.criteria}
    job |= {"existing": True, "growth": args.growth} if args.growth else {}
    if args.peer_seconds:
        found = peer(greedy_then_annealing, network, costs, job, args.peer_seconds)
        yield f"{Path(network).name}: greedy descent, then annealing", *found
    for seconds, seed in itertools.product(args.seconds, range(args.seeds)):
        options = "--time-limit", seconds, "--seed", seed, "--jobs", args.jobs
        yield f"design --time-limit {seconds:g} --seed {seed}", *ours(network, costs, job, *options)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("job", nargs="*", metavar="NET.inp COSTS.csv PRESSURE")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, nargs="+", default=[10, 60])
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--criteria", default="default")
    parser.add_argument("--growth", type=float, help="of a network that exists")
    args = parser.parse_args()
    if len(args.job) not in (0, 3):
        parser.error("give a network, its costs and the least pressure, or none of them")
    with tempfile.TemporaryDirectory() as scratch:
        found = list(network_rows(args) if args.job else grid_rows(Path(scratch)))
    shown = [
        (name, "none" if cost is None else f"{cost:,.0f}", *rest) for name, cost, *rest in found
    ]
    columns = [Column("method", "A"), Column("cost", "F14.0")]
    print(*table([*columns, Column("seconds", "F9.1"), Column("MB", "F7.0")], shown), sep="\n")


if __name__ == "__main__":
    main()
