"""How cheap `pipedeck design` gets on a folder of benchmark networks, with default settings.

    python -m tests.benchmarks.networks FOLDER [--seeds N]

FOLDER, or each folder in it, holds network.inp, costs.csv and pressures.csv, and may hold
design.csv (pipe,diameter: the pipes to size and a design to compare with; a diameter of 0 shows
that pipes need not be built) and a README.md that says "velocity at most V".

For each seed the sized diameters are erased and the pipes shuffled. The command runs as a process
of its own, and the file that it writes is priced and solved here, apart from the optimiser.
"""

import argparse
import csv
import json
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

from cardio.epanet.engine import Engine, LinkState
from cardio.epanet.inpfile import read_inp_file
from cardio.sizing import read_costs, read_pressures
from legacy_ports.common.tables import Column, table
from legacy_ports.hydraulics import velocity

ERASED = "0.0001"
SLACK = 1e-6
COMMAND = "import sys; from legacy_ports.cli import main; sys.exit(main())"


@dataclass(frozen=True)
class Case:
    folder: Path
    prices: dict
    reference: dict  # diameter by pipe
    max_velocity: float

    @classmethod
    def read(cls, folder):
        prices = {size.diameter: size.unit_cost for size in read_costs(folder / "costs.csv")}
        reference, limit = {}, None
        if (path := folder / "design.csv").exists():
            with path.open(newline="", encoding="utf-8-sig") as file:
                reference = {row["pipe"]: float(row["diameter"]) for row in csv.DictReader(file)}
        if 0 in reference.values():
            prices[0.0] = 0.0
        if (path := folder / "README.md").exists():
            limit = re.search(r"velocity at most (\d+\.?\d*)", path.read_text(errors="replace"))
        return cls(folder, prices, reference, float(limit[1]) if limit else math.inf)

    def reference_cost(self):
        if not self.reference:
            return None
        with Engine(read_inp_file(self.folder / "network.inp")) as engine:
            length = dict(zip(engine.link_ids, engine.description.lengths, strict=True))
        return sum(self.prices[size] * length[pipe] for pipe, size in self.reference.items())


def disguised(case, seed):
    """The network with no hint of a design in its diameters or in the order of its pipes."""
    file = read_inp_file(case.folder / "network.inp")
    rows, lines = file.section("PIPES"), list(file.lines)
    for place, row in zip(rows, random.Random(seed).sample(rows, len(rows)), strict=True):
        fields = list(row.fields)
        if row.id in case.reference or not case.reference:
            fields[4] = ERASED
        lines[place.index] = " ".join(fields) + "\n"
    return replace(file, lines=tuple(lines))


def checked_cost(case, path, sized):
    """What the sized pipes of this file cost, or infinity if EPANET finds a limit broken."""
    with Engine(read_inp_file(path)) as engine:
        network, state = engine.description, engine.steady()
    solved, pressure = state.balanced, state.heads - network.elevations
    for limit in read_pressures(case.folder / "pressures.csv"):
        head = pressure[network.node_numbers[limit.node]]
        solved &= limit.minimum is None or head >= limit.minimum - SLACK
        solved &= limit.maximum is None or head <= limit.maximum + SLACK
    cost = 0.0
    for link in network.is_pipe.nonzero()[0]:
        diameter = float(network.diameters[link])
        speed = abs(velocity(network.units, diameter, state.flows[link]))
        solved &= speed <= case.max_velocity + SLACK
        is_built = network.initial_states[link] != LinkState.CLOSED or 0 not in case.prices
        if network.link_ids[link] in sized and is_built:
            cost += network.lengths[link] * case.prices[round(diameter, 6)]
    return cost if solved else math.inf


def run(case, seed, options=(), keep=None):
    """The cost of one run's design, and its seconds from the start of the process to its end."""
    with tempfile.TemporaryDirectory() as name:
        network, costs, out = (Path(name) / file for file in ("in.inp", "costs.csv", "out.inp"))
        network.write_bytes(disguised(case, seed).to_bytes())
        prices = "".join(f"{diameter},{cost}\n" for diameter, cost in case.prices.items())
        costs.write_text("diameter,unit_cost\n" + prices)
        arguments = ["design", network, "--costs", costs, "--seed", seed, "--inp", out, "--json"]
        arguments += ["--pressures", case.folder / "pressures.csv", "--criteria", "none", *options]
        if case.reference:
            arguments.append("--pipes=" + ",".join(case.reference))
        if case.max_velocity < math.inf:
            arguments += ["--max-velocity", case.max_velocity]
        began = time.monotonic()
        command = [sys.executable, "-c", COMMAND, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.monotonic() - began
        if done.returncode:
            print(done.stderr, end="", file=sys.stderr)
            return math.inf, seconds
        pipes = json.loads(done.stdout)["pipes"]
        sized = {pipe["id"]: pipe["segments"][0]["diameter"] for pipe in pipes}
        if keep:
            in_order = case.reference or sized
            rows = "".join(f"{pipe},{sized[pipe]:g}\n" for pipe in in_order)
            (keep / f"{case.folder.name}-{seed}.csv").write_text("pipe,diameter\n" + rows)
        return checked_cost(case, out, sized), seconds


def main(argv=None):
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="Other options are passed on to pipedeck design.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--keep", type=Path, help="a folder for each run's design.csv")
    args, options = parser.parse_known_args(argv)
    found = [*args.folder.glob("network.inp"), *sorted(args.folder.glob("*/network.inp"))]
    if not found or args.seeds < 1:
        parser.error(f"need a seed or more, and a network.inp in {args.folder} or in its folders")

    rows, failed = [], False
    for case in (Case.read(path.parent) for path in found):
        runs = []
        for seed in range(args.seeds):
            runs.append(run(case, seed, options, args.keep))
            cost, seconds = runs[-1]
            print(
                f"{case.folder.name}, seed {seed}: {cost:,.2f} in {seconds:.1f} s", file=sys.stderr
            )
        costs, times = zip(*runs, strict=True)
        failed |= math.inf in costs
        figures = (case.reference_cost(), min(costs), statistics.median(costs), max(costs))
        shown = [cost and ("none" if math.isinf(cost) else f"{cost:,.2f}") for cost in figures]
        rows.append([case.folder.name, *shown, statistics.median(times), max(times)])
    columns = [Column(name, "F15.2") for name in ("design.csv", "best", "median", "worst")]
    seconds = [Column(f"{name}\nseconds", "F9.1") for name in ("median", "worst")]
    print(*table([Column("network", "A12"), *columns, *seconds], rows), sep="\n")
    load = f", load average {os.getloadavg()[1]:.1f}" if hasattr(os, "getloadavg") else ""
    print(f"{args.seeds} seeds, {os.cpu_count()} cores{load}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
