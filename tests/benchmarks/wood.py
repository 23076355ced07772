"""Wood's optimiser: CPU time beside its peers, and the corrected search beside enumeration."""

import argparse
import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from cardio.wood import WOOD_DECK
from legacy_ports.common.tables import Column, table
from tests.wood.decks import random_deck
from tests.wood.exhaustive import excess_cost

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "fixtures/wood"
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
COLUMNS = {
    "work": "A",
    "CPU seconds": "F12.3",
    "peer": "A",
    "its seconds": "F12.3",
    "ratio": "F8.2",
    "target": "A",
}


def run(command, folder=ROOT, deck=os.devnull):
    """The CPU seconds of a command, and what it prints."""
    with open(deck) as cards:
        pipes = {"stdin": cards, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, cwd=folder, env=os.environ | ONE_THREAD, **pipes) as child:
            printed = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return usage.ru_utime + usage.ru_stime, printed


def wood(*arguments, source=ROOT):
    return lambda: run([sys.executable, "-m", "legacy_ports", "wood", *arguments], source)


def import_numpy():
    return run([sys.executable, "-c", "import numpy"])


def race(work, ours, peer, theirs, *, repeats, most_ratio=None, result=None):
    """A row of medians, taken turn about. `result` picks what the two must print alike."""
    rounds = [(ours(), theirs()) for _ in range(repeats)]
    seconds, its_seconds = (
        statistics.median(cpu for cpu, _ in side) for side in zip(*rounds, strict=True)
    )
    (_, printed), (_, it_printed) = rounds[-1]
    if result and result(printed) != result(it_printed):
        raise RuntimeError(f"{work}: the result is not that of {peer}")
    ratio, target = seconds / its_seconds, ""
    if most_ratio:
        target = f"ratio {most_ratio:.3g}: {'met' if ratio <= most_ratio else 'MISSED'}"
    return work, seconds, peer, its_seconds, ratio, target


def diameters(printed):
    return [pipe["diameter"] for pipe in json.loads(printed)["pipes"]]


def timings(scratch, release=None, listing=None):
    example = wood(FIXTURES / "example.dat")
    yield race(
        "wood, the example", example, "import numpy", import_numpy, repeats=41, most_ratio=2.0
    )

    large = scratch / "wood.dat"
    WOOD_DECK.write(random_deck(0, rows=10, columns=11), large)
    work, ours = "wood, 110 junctions", wood(large, "--json")
    if release:
        theirs = wood(large, "--json", source=release)
        yield race(work, ours, "release", theirs, repeats=3, most_ratio=1 / 3, result=diameters)
    else:
        yield race(work, ours, "import numpy", import_numpy, repeats=3)

    if listing:  # its arrays hold 49 pipes, and 110 junctions have 199
        deck = FIXTURES / "reference/forty_pipes.dat"
        ours, theirs = wood(deck, "--original-listing"), lambda: run([listing], deck=deck)
        yield race("wood, 40 pipes", ours, "1973 listing", theirs, repeats=11, result=bytes.split)


def against_enumeration(seeds):
    excesses = [excess_cost(seed) for seed in seeds]
    misses = sum(excess > 0.01 for excess in excesses)
    return (
        f"wood --corrected on {len(seeds)} decks of 7 pipes: {misses} over 1% above the optimum,"
        f" the worst {max(excesses):z.2%}; target none: {'MISSED' if misses else 'met'}"
    )


def main(argv=None):
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.wood", description=__doc__)
    path = {"type": os.path.abspath}
    parser.add_argument("--release", metavar="FOLDER", help="an earlier release's source", **path)
    parser.add_argument("--listing", metavar="PROGRAM", help="the compiled 1973 listing", **path)
    parser.add_argument("--decks", type=int, default=200, help="to enumerate (default: 200)")
    parser.add_argument("--first-seed", type=int, default=2000)
    options = parser.parse_args(argv)
    for package in ("cardio", "legacy_ports"):  # as pip does when it installs a wheel
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        rows = list(timings(Path(scratch), options.release, options.listing))
    print("\n".join(table([Column(*each) for each in COLUMNS.items()], rows)), flush=True)
    if options.decks:
        print(against_enumeration(range(options.first_seed, options.first_seed + options.decks)))


if __name__ == "__main__":
    main()
