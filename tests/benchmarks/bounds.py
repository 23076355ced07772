"""Whether the lower bound is valid, and how near it comes.

    python -m tests.benchmarks.bounds [--seeds N]
    python -m tests.benchmarks.bounds FOLDER... [--best COST] [--seconds S] [--jobs N]

Without a folder, each method is held against the optimum of N seeded small networks, found by
enumeration in EPANET. A FOLDER is as in tests.benchmarks.networks; the cost to bound is that of
its design.csv unless --best gives one.
"""

import argparse
import sys
import time
from pathlib import Path

from legacy_ports.design.bounds import lower_bound
from tests.benchmarks.networks import Case
from tests.bounds.folders import read_folder
from tests.bounds.methods import bounds_of
from tests.bounds.small import in_epanet, problem


def validity(seeds):
    ratios = {}
    for seed in range(seeds):
        small = problem(seed)
        for method, bound in bounds_of(small, pricing_rounds=2).items():
            ratios.setdefault(method, {})[seed] = bound / small.optimum
    wrong = 0
    for method, by_seed in ratios.items():
        above = [seed for seed, ratio in by_seed.items() if not ratio <= 1 + 1e-9]
        equal = sum(abs(ratio - 1) <= 1e-6 for ratio in by_seed.values())
        print(f"{method}: {len(by_seed)} networks, {equal} at the optimum, above it: {above}")
        wrong += len(above)
    return int(wrong > 0)


def gap(folder, best, seconds, jobs):
    network, best = read_folder(folder), best or Case.read(folder).reference_cost()
    if network is None or best is None:
        print(f"{folder.name}: has pumps or valves, or no design to compare with")
        return
    began, cpu = time.monotonic(), time.process_time()
    proof = lower_bound(network, best, in_epanet(network), seconds, jobs)
    print(
        f"{folder.name}: bound {proof.bound:,.2f} on {best:,.2f}, "
        f"gap {1 - proof.bound / best:.2%}, {proof.method}, {proof.stopped}, "
        f"{time.monotonic() - began:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"
    )


def main(argv=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--best", type=float)
    parser.add_argument("--seconds", type=float, default=85)
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args(argv)
    for folder in args.folders:
        gap(folder, args.best, args.seconds, args.jobs)
    return 0 if args.folders else validity(args.seeds)


if __name__ == "__main__":
    sys.exit(main())
