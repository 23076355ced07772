"""The front of `pipedeck design --tradeoff` beside that of pymoo's NSGA-II given ten times as long.

    python -m tests.benchmarks.fronts FOLDER... [--seconds S] [--keep DIR]

Each FOLDER is as for tests.benchmarks.networks, with all its pipes to be sized and no pump. It may
hold front.csv (cost,network_resilience), a front to compare with. Both searches run in one process
and are limited in CPU time, so the machine's load does not count. Both fronts are priced and solved
here, apart from the optimiser.
"""

import argparse
import importlib.metadata
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np

from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import read_inp_file
from cardio.sizing import read_costs, read_pressures
from legacy_ports.common.tables import Column, table
from legacy_ports.design import tradeoff
from legacy_ports.design.resilience.archive import Archive, Entry, by_importance
from legacy_ports.hydraulics import velocity
from tests.benchmarks.networks import SLACK, Case, disguised

RATIO = 10
POPULATION = 100
PUBLISHED_ROUNDING = 2e-5  # of resilience, and relative of cost: single precision, to six digits


class Judge:
    """Cost, network resilience and violation by the published formula, from one open engine."""

    def __init__(self, case, engine):
        self.case, self.engine, network = case, engine, engine.description
        self.sizes, self.prices = np.array(sorted(case.prices.items())).T
        self.junctions, self.nodes = network.junction_count, len(network.node_ids)
        self.start, self.end = network.link_nodes.T
        self.least = network.elevations[: self.junctions].copy()
        self.greatest = np.full(self.junctions, np.inf)
        for limit in read_pressures(case.folder / "pressures.csv"):
            node = network.node_numbers[limit.node]
            self.greatest[node] = network.elevations[node] + (limit.maximum or np.inf)
            self.least[node] += limit.minimum
        self.ends = np.concatenate([self.start, self.end])
        self.degree = np.bincount(self.ends)
        self.laid = np.zeros(self.start.size)

    def __call__(self, design, *, warm=False):
        network, diameters = self.engine.description, self.sizes[design]
        changed = np.flatnonzero(diameters != self.laid)
        for pipe, diameter in zip(changed.tolist(), diameters[changed].tolist(), strict=True):
            self.engine.set_pipe(pipe, diameter)
        self.laid = diameters
        state = self.engine.steady(warm)
        heads, flows = state.heads[: self.junctions], state.flows
        too_fast = np.abs(velocity(network.units, diameters, flows)) - self.case.max_velocity
        excesses = np.concatenate([self.least - heads, heads - self.greatest, too_fast])
        violation = excesses[excesses > SLACK].sum() + (not state.balanced)

        drawn = np.bincount(self.ends, np.concatenate([-flows, flows]))
        demands, supplies = drawn[: self.junctions], -drawn[self.junctions :]
        sizes_at, largest = np.tile(diameters, 2), np.zeros(self.nodes)
        np.maximum.at(largest, self.ends, sizes_at)
        uniformity = (np.bincount(self.ends, sizes_at) / (self.degree * largest))[: self.junctions]
        surplus = uniformity * demands @ (heads - self.least)
        available = supplies @ state.heads[self.junctions :] - demands @ self.least
        return float(self.prices[design] @ network.lengths), surplus / available, violation

    def front_of(self, designs):
        """Those that hold when solved afresh, and that no other outdoes."""
        judged = ((self(design), design) for design in designs)
        return Archive(
            Entry(cost, resilience, design)
            for (cost, resilience, violation), design in judged
            if not violation
        )


def ours(judge, seconds, points, seed):
    """The designs of `tradeoff`, with all its clocks reading CPU time; and how many it solved."""
    case = judge.case
    with (
        mock.patch("time.monotonic", time.process_time),
        mock.patch("legacy_ports.common.clock.monotonic", time.process_time),
    ):
        result = tradeoff(
            disguised(case, seed),
            read_costs(case.folder / "costs.csv"),
            points,
            pressures=read_pressures(case.folder / "pressures.csv"),
            max_velocity=case.max_velocity if case.max_velocity < np.inf else None,
            criteria="none",
            time_limit=seconds,
            seed=seed,
        )
    diameters = [
        [point.diameters[pipe] for pipe in judge.engine.link_ids] for point in result.front
    ]
    return np.searchsorted(judge.sizes, diameters), result.evaluations


def nsga2(judge, seconds, seed):
    """The best of all the designs that NSGA-II met, not just its last population."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    met = Archive()

    class Sizing(Problem):
        def _evaluate(self, designs, out, *args, **kwargs):
            designs = designs.astype(int)
            judged = np.array([judge(design, warm=True) for design in designs])
            for (cost, resilience, violation), design in zip(judged, designs, strict=True):
                if not violation:
                    met.offer(Entry(cost, resilience, design))
            out["F"], out["G"] = judged[:, :2] * [1, -1], judged[:, 2]

    # The operators of pymoo's own guide to integer variables.
    algorithm = NSGA2(
        pop_size=POPULATION,
        sampling=IntegerRandomSampling(),
        crossover=SBX(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        mutation=PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        eliminate_duplicates=True,
    )
    bounds = {"xl": 0, "xu": judge.sizes.size - 1, "vtype": int}
    problem = Sizing(n_var=judge.start.size, n_obj=2, n_ieq_constr=1, **bounds)
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=seed)
    end = time.process_time() + seconds
    while time.process_time() < end:
        algorithm.next()
    return np.array([entry.design for entry in met.entries]), algorithm.evaluator.n_eval


def kept_nsga2(judge, seconds, seed, folder):
    path = folder / f"{judge.case.folder.name}-{seconds:g}s-seed-{seed}.npz"
    if not path.exists():
        designs, evaluations = nsga2(judge, seconds, seed)
        np.savez(path, designs=designs, evaluations=evaluations)
    with np.load(path) as kept:
        return kept["designs"], int(kept["evaluations"])


def hypervolume(entries, dearest):
    """By pymoo: the share that they outdo of costs from 0 to `dearest` and resiliences 0 to 1."""
    from pymoo.indicators.hv import HV

    points = np.array([(entry.cost / dearest, -entry.resilience) for entry in entries])
    return float(HV(ref_point=np.array([1.0, 0.0]))(points)) if entries else 0.0


def rows_of(case, options, keep):
    with Engine(read_inp_file(case.folder / "network.inp")) as engine:
        judge = Judge(case, engine)
        dearest = judge.prices.max() * engine.description.lengths.sum()
        designs, their_count = kept_nsga2(judge, RATIO * options.seconds, options.seed, keep)
        theirs = judge.front_of(designs).entries
        designs, our_count = ours(judge, options.seconds, options.points, options.seed)
        own = judge.front_of(designs)
    fronts = {
        "pipedeck": (own.entries, our_count),
        "NSGA-II": (by_importance(theirs)[: options.points], their_count),
        "NSGA-II, all": (theirs, their_count),
    }
    notes = [f"{len(designs) - len(own.entries)} of our points fail here or are outdone"]
    if (path := case.folder / "front.csv").exists():
        listed = np.loadtxt(path, delimiter=",", skiprows=1)
        fronts["front.csv"] = [Entry(*row, None) for row in listed], None
        reached = own.reach(listed[:, 0] * (1 + PUBLISHED_ROUNDING)) + PUBLISHED_ROUNDING
        notes.append(
            f"{(reached >= listed[:, 1]).sum()} of {len(listed)} listed points are matched"
        )
    is_ahead = hypervolume(own.entries, dearest) > hypervolume(fronts["NSGA-II"][0], dearest)
    notes.append(f"our hypervolume is {'above' if is_ahead else 'NOT ABOVE'} that of NSGA-II")
    print(f"{case.folder.name}: {'; '.join(notes)}", file=sys.stderr)
    for name, (entries, count) in fronts.items():
        least_cost = min((entry.cost for entry in entries), default=None)
        most = max((entry.resilience for entry in entries), default=None)
        area = hypervolume(entries, dearest)
        yield [case.folder.name, name, len(entries), area, least_cost, most, count]


def main(argv=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=60.0, help="of CPU time for pipedeck")
    parser.add_argument("--points", type=int, default=POPULATION)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder that keeps NSGA-II's fronts for reuse")
    options = parser.parse_args(argv)
    with tempfile.TemporaryDirectory() as scratch:
        keep = options.keep or Path(scratch)
        rows = [row for at in options.folders for row in rows_of(Case.read(at), options, keep)]
    columns = {
        "network": "A10",
        "front": "A12",
        "points": "I7",
        "hypervolume": "F12.5",
        "least cost": "F14.0",
        "greatest\nresilience": "F11.4",
        "designs\nsolved": "I9",
    }
    print(*table([Column(*each) for each in columns.items()], rows), sep="\n")
    version, seconds = importlib.metadata.version("pymoo"), options.seconds
    print(f"CPU seconds: pipedeck {seconds:g}, pymoo {version} {RATIO * seconds:g}")


if __name__ == "__main__":
    main()
