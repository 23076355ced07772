"""`make bench`: speed and memory beside a peer, at the usual size and at ten times it."""

import argparse
import compileall
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from cardio.epanet.engine.project import ToolkitProject
from cardio.epanet.engine.toolkit import EN
from cardio.epanet.inpfile import InpFile
from cardio.epanet.write import inp_text
from cardio.kinney import SYSTEM_DECK
from cardio.schaake_lai import DP_DECK, LP_DECK, STAGING_DECK
from cardio.wood import WOOD_DECK
from legacy_ports import hydraulics
from legacy_ports.common.tables import Column, table
from legacy_ports.kinney import lakmlp
from legacy_ports.lp import ORIGINAL, highs, simplx
from tests.benchmarks import hydrants, large, lpg
from tests.benchmarks.measure import Cost, call, medians, process
from tests.design.networks import grid as street_grid
from tests.hydraulics.networks import grid
from tests.kinney.decks import example_prices, random_system
from tests.lp.compiled import run_compiled
from tests.schaake_lai.decks import lp_deck
from tests.wood.decks import random_deck

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "fixtures"
PIPEDECK = Path(sys.executable).with_name("pipedeck")
NUMPY = ("import numpy", process(sys.executable, "-c", "import numpy"))


class Race(NamedTuple):
    work: str
    run: Callable[[], Cost]
    peer: tuple[str, Callable[[], Cost]]
    repeats: int
    most_ratio: float | None = None
    most_seconds: float | None = None


def small_decks(scratch, options):
    new_york, example = FIXTURES / "schaake_lai/new_york.dat", FIXTURES / "wood/example.dat"
    LP_DECK.write(lp_deck(0, nodes=200), scratch / "ncost.dat")
    WOOD_DECK.write(random_deck(0, rows=10, columns=11), scratch / "wood.dat")
    yield Race("ncost, New York", process(PIPEDECK, "ncost", new_york), NUMPY, 41, 2.0)
    yield Race(
        "ncost, 200 nodes", process(PIPEDECK, "ncost", scratch / "ncost.dat", status=1), NUMPY, 5
    )
    yield Race("wood, the example", process(PIPEDECK, "wood", example), NUMPY, 41, 2.0)
    yield Race(
        "wood, 110 junctions",
        process(PIPEDECK, "wood", scratch / "wood.dat"),
        NUMPY,
        3,
        None,
        6.8 / 3,
    )


def kinney(scratch, options):
    for reaches, repeats, seconds in ((325, 11, None), (3250, 5, 3)):
        SYSTEM_DECK.write(random_system(reaches), scratch / "system.dat")
        prices = FIXTURES / "kinney/prices.dat"
        run = process(PIPEDECK, "kinney", scratch / "system.dat", "--prices", prices)
        yield Race(f"kinney, {reaches:,} reaches", run, NUMPY, repeats, most_seconds=seconds)


def simplex(scratch, options):
    problem = lakmlp(random_system(325), example_prices(), as_published=True).problem
    run = call(lambda: simplx(problem, ORIGINAL))
    work = "SIMPLX, 325 reaches"
    yield Race(work, run, ("HiGHS", call(lambda: highs(problem))), 5)
    if options.simplx:
        pivots = list(map(tuple, simplx(problem, ORIGINAL).pivots))

        def compiled():
            result = run_compiled(options.simplx, problem)
            if result["pivots"] != pivots:
                raise RuntimeError("the compiled listing takes other pivots")
            return Cost(result["seconds"])

        yield Race(
            f"{work}, the same {len(pivots)} pivots", run, ("1969 listing", compiled), 3, 0.25
        )


def linear_method(scratch, options):
    for pipes, repeats, ratio in ((1_000, 31, 3), (10_000, 5, 0.5)):
        network = grid(pipes)
        project = ToolkitProject(
            InpFile.from_text(inp_text(network, hydraulics.solve(network).flows))
        )

        def epanet(project=project):
            """Through the toolkit itself, so that the time includes the set-up of the matrix."""
            project.call("closeH")
            project.call("openH")
            project.call("initH", EN.INITFLOW)
            project.solve_step()

        with closing(project):
            run = call(lambda network=network: hydraulics.solve(network))
            yield Race(
                f"linear method, {pipes:,} pipes", run, ("EPANET", call(epanet)), repeats, ratio
            )


def fire_capacity(scratch, options):
    for junctions, repeats, ratio, stride in ((1_000, 5, 1, 1), (10_000, 1, 1 / 3, 20)):
        (path := scratch / "streets.inp").write_text(hydrants.streets(junctions))
        run = process(PIPEDECK, "audit", path, "--fire-capacity", "--max-velocity", "9")
        peer = ("bisection", hydrants.timed(path, stride))
        yield Race(f"fire capacity, {junctions:,} junctions", run, peer, repeats, ratio)


def batch(scratch, options):
    (scratch / "decks").mkdir()
    for seed in range(1000):
        LP_DECK.write(lp_deck(0, nodes=10 + seed % 11), scratch / f"decks/{seed}.dat")
    one, two = (
        process(
            PIPEDECK, "batch", scratch / "decks", "--out", scratch / jobs, "--jobs", jobs, status=1
        )
        for jobs in "12"
    )
    yield Race("batch, 1,000 decks, 2 jobs", two, ("1 job", one), 3, 1 / 1.6)
    if any(p.read_bytes() != (scratch / "2" / p.name).read_bytes() for p in scratch.glob("1/*")):
        raise RuntimeError("two jobs gave other results than one")


def studies(scratch, options):
    for pipes in (1_000, 10_000):
        network = grid(pipes)
        file = large.write_network(scratch / "grid.inp", network)
        rows = [
            f"[[local_growth]]\nid = '{j.id}'\nfactor = 0.9"
            for j in network.junctions
            if j.demand > 0
        ]
        rows += [f"[[local_ageing]]\nid = '{p.id}'\nfactor = 0.99" for p in network.pipes]
        (scratch / "study.toml").write_text("\n".join(rows))
        plain = (PIPEDECK, "audit", file, "--min-pressure", "0m", "--max-velocity", "900")
        run = process(*plain, "--study", scratch / "study.toml")
        work = f"audit, a study's row for each junction and each of {pipes:,} pipes"
        yield Race(work, run, ("no study", process(*plain)), 3)


def stages(scratch, options):
    for side in (4, 11):
        file = scratch / f"streets {side}.inp"
        file.write_bytes(street_grid(side, side, demand=50 / side**2).to_bytes())
        job = (file, "--costs", FIXTURES / "design/costs.csv", "--min-pressure", "20m")
        once = (PIPEDECK, "design", *job, "--starts", "1", "--jobs", "1")
        pipes = f"{2 * side * (side - 1) + 1} pipes"
        peer = ("the last stage alone", process(*once, "--growth", "1.6"))
        planned = process(*once, "--stages", "0:1,10:1.3,20:1.6")
        yield Race(f"design --stages, three stages of {pipes}", planned, peer, 1)
        peer = ("ncost", process(PIPEDECK, "ncost", *job))
        yield Race(
            f"expand, {pipes}", process(PIPEDECK, "expand", *job, "--growth-rate", "1.5"), peer, 3
        )


def long_batch(scratch, options):
    def jobs(count):
        folder = scratch / f"batch {count}"
        folder.mkdir()
        for number in range(count):
            shutil.copy(FIXTURES / "schaake_lai/new_york.dat", folder / f"{number}.dat")
        out = scratch / f"results {count}"
        return process(PIPEDECK, "batch", folder, "--out", out, "--csv", out / "all.csv")

    yield Race("batch, 3,000 jobs with --csv", jobs(3000), ("300 jobs", jobs(300)), 1, 10)


def large_decks(scratch, options):
    program = large.write_program(scratch / "large.mps", 5000)
    script = f"import highspy; h = highspy.Highs(); h.readModel({str(program)!r}); h.run()"
    peer = ("HiGHS", process(sys.executable, "-c", script))
    yield Race("simplx, 5,000 rows", process(PIPEDECK, "simplx", program), peer, 3)

    deck = large.expansion(1666)
    DP_DECK.write(deck, scratch / "expand.nml", namelist=True)
    DP_DECK.write(large.expansion(164), scratch / "tenth.nml", namelist=True)
    peer = ("a tenth of the nodes", process(PIPEDECK, "expand", scratch / "tenth.nml"))
    run = process(PIPEDECK, "expand", scratch / "expand.nml")
    yield Race(f"expand, {len(deck.network.pipes):,} pipes", run, peer, 3)

    for cases in (100, 10):
        STAGING_DECK.write(large.staging(cases), scratch / f"{cases}.nml", namelist=True)
    many, few = (process(PIPEDECK, "staging", scratch / f"{cases}.nml") for cases in (100, 10))
    yield Race("staging, 100 cases of 100 intervals", many, ("10 cases", few), 3)


def large_networks(scratch, options):
    tree, deck = large.write_tree(scratch / "tree.inp", 10_000), scratch / "tree.dat"
    task = ("--costs", FIXTURES / "methods/costs.csv", "--min-pressure", "20m")
    process(PIPEDECK, "convert", tree, deck, "--to", "kinney", *task)()
    peer = ("its deck", process(PIPEDECK, "kinney", deck, "--prices", scratch / "tree-prices.dat"))
    yield Race(
        "kinney, 10,000 pipes of EPANET", process(PIPEDECK, "kinney", tree, *task), peer, 3, 2
    )

    valved = large.write_regulated_grid(scratch / "valved.inp", 10_000)
    run = process(PIPEDECK, "flow", valved, "--method", "path", status=1)
    peer = ("the linear method's solution", process(PIPEDECK, "flow", valved))
    yield Race("the path method's refusal, 10,000 pipes", run, peer, 3)


def reproduce(scratch, options):
    run = process(PIPEDECK, "reproduce", "--html", scratch / "page.html")
    yield Race("reproduce, with pictures", run, NUMPY, 3, most_seconds=10.6)


def gradient_search(scratch, options):
    peer = ("the search of 1979", lpg.timed(scratch, "1979"))
    yield Race("lpg, 312 sections", lpg.timed(scratch), peer, 1, most_seconds=lpg.MOST_SECONDS)


WORK = (small_decks, kinney, simplex, linear_method, gradient_search, batch, long_batch)
WORK += (large_decks, large_networks, studies, fire_capacity, stages, reproduce)
GROUPS = {group.__name__: group for group in WORK}
COLUMNS = {
    "work": "A",
    "seconds": "F9.4",
    "MB": "F7.1",
    "peer": "A",
    "its seconds": "F12.4",
    "ratio": "F8.2",
    "target": "A",
}


def row_of(race):
    ours, theirs = medians([race.run, race.peer[1]], race.repeats)
    ratio = ours.seconds / theirs.seconds
    target = ""
    if race.most_ratio:
        target = f"ratio {race.most_ratio:.3g}: {'met' if ratio <= race.most_ratio else 'MISSED'}"
    elif race.most_seconds:
        target = (
            f"{race.most_seconds:.3g} s: {'met' if ours.seconds <= race.most_seconds else 'MISSED'}"
        )
    return race.work, ours.seconds, ours.megabytes, race.peer[0], theirs.seconds, ratio, target


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("--simplx", metavar="PROGRAM", help="the compiled 1969 listing")
    parser.add_argument("--only", choices=GROUPS, action="append")
    options = parser.parse_args()
    for package in ("cardio", "legacy_ports"):  # as pip does when it installs a wheel
        compileall.compile_dir(ROOT / package, quiet=1)
    print(
        f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores,"
        f" load {os.getloadavg()[0]:.1f}"
    )
    with tempfile.TemporaryDirectory() as scratch:
        races = (
            race for name in options.only or GROUPS for race in GROUPS[name](Path(scratch), options)
        )
        rows = [row_of(race) for race in races]
    print("\n".join(table([Column(*each) for each in COLUMNS.items()], rows)))


if __name__ == "__main__":
    main()
