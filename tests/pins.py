"""Pin what the command does, so that a change of shape can be shown to change nothing else.

    python -m tests.pins record FOLDER [COMMAND ...]     before the change
    python -m tests.pins compare FOLDER [COMMAND ...]    after it

Every fixture goes through every command, as a listing and as JSON. The exit status and the
messages are kept too, so a file given to the wrong command pins its refusal. `JOBS` are the runs
that need more than a file, and with each of them every file that it can write.
"""

import argparse
import difflib
import io
import os
import re
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from legacy_ports.cli import main
from legacy_ports.cli.commands import SUMMARIES

ROOT = Path(__file__).parent.parent
PRICES = ["--prices", "fixtures/kinney/prices.dat"]
# One start and one process make a search repeatable.
SIZING = ["--costs", "fixtures/design/costs.csv", "--min-pressure", "25m", "--demand-nodes-only"]
OPTIONS = {
    "ncost": [[], ["--corrected"]],
    "expand": [[], ["--corrected"]],
    "staging": [[]],
    "heads": [[]],
    "simplx": [[]],
    "kinney": [PRICES, [*PRICES, "--corrected"]],
    "lakmlp": [PRICES],
    "lpftn": [[]],
    "leoans": [PRICES],
    "wood": [[], ["--corrected"]],
    "flow": [[], ["--method", "path"]],
    "lpg": [[]],
    "design": [[*SIZING, "--starts", "1", "--jobs", "1"]],
    "check": [[], ["--explain"]],
    "convert": [["-"]],
}
OUT = "build/pins"
FILES = f"--csv {OUT}/out.csv --inp {OUT}/out.inp --plot {OUT}/out.svg"
PAGE = f"{FILES} --report {OUT}/out.html --tables {OUT}/tables"
MAPPED = f"{PAGE} --geojson {OUT}/out.geojson"
ONCE = f"--starts 1 --jobs 1 {MAPPED}"
TOWN = "design/town.inp --min-pressure 25m"
OWN = "--costs methods/costs.csv --min-pressure 25m"
HILLS = "--costs branched/catalogue.csv --min-pressure 10m --demand-nodes-only"
JOBS = [
    f"ncost schaake_lai/new_york.dat {PAGE}",
    f"expand schaake_lai/expansion_illustrative.dat {PAGE}",
    f"wood wood/example.dat {PAGE}",
    f"kinney kinney/gravity.dat --prices kinney/prices.dat {PAGE}",
    f"lpg alperovits_shamir/two_loop.nml --starts 1 {PAGE}",
    f"lpg alperovits_shamir/pump_and_reservoir.nml --starts 1 {PAGE}",
    f"flow design/town.inp {FILES}",
    f"design {TOWN} --costs design/costs.csv {ONCE}",
    f"design {TOWN} --costs design/costs.csv --split --steady {ONCE}",
    f"design {TOWN} --costs design/catalogue.csv --existing --growth 1.6 {ONCE}",
    f"design {TOWN} --costs design/costs.csv --fire-flows design/fire_flows.csv --outages {ONCE}",
    f"design {TOWN} --costs design/catalogue.csv --pipe-rules design/pipe_rules.csv {ONCE}",
    f"design {TOWN} --costs design/costs.csv --steady --tradeoff 4 --inp-folder {OUT}/all {ONCE}",
    f"design design/hill_town.inp {' '.join(SIZING)} --energy-price 0.1 {ONCE}",
    f"design methods/tree.inp {OWN} --bound {ONCE}",
    f"design --nodes methods/nodes.csv --links methods/links.csv {OWN} {ONCE}",
    f"branched branched/villages.inp {HILLS} --energy-price 0.15 --pump-cost 900 {MAPPED}",
    f"branched branched/farm.inp --costs branched/farm_prices.csv --min-pressure 10 "
    f"--tank-cost 400 {PAGE}",
    f"branched methods/tree.inp {OWN} {MAPPED}",
    *(f"{name} methods/loops.inp {OWN} {MAPPED}" for name in ("ncost", "wood", "lpg --starts 1")),
    *(f"{name} methods/tree.inp {OWN} {MAPPED}" for name in ("ncost", "kinney", "lpg --starts 1")),
    *(f"convert methods/tree.inp {OUT}/out.nml {OWN} --to {to}" for to in ("ncost", "kinney")),
    *(f"convert methods/loops.inp {OUT}/out.nml {OWN} --to {to}" for to in ("wood", "lpg")),
    *(f"compare methods/{name}.inp {OWN} --starts 1" for name in ("tree", "loops")),
    f"batch fixtures/wood --jobs 1 --out {OUT}/batch",
    "reproduce",
    f"examples {OUT}/examples",
]
INPUT_SUFFIXES = (".dat", ".nml", ".inp", ".mps", "")
TIMING = re.compile(r'"seconds": [\d.e-]+|\b\d+\.\d+ s\b|\d\.\d\d(?=  [A-Z ]*FEASIBLE)')


def runs(commands):
    files = sorted(path for path in Path("fixtures").rglob("*") if path.is_file())
    inputs = [str(path) for path in files if path.suffix in INPUT_SUFFIXES]
    for command in commands:
        for options in OPTIONS.get(command, []):
            for file in inputs:
                yield [command, file, *options]
                yield [command, file, *options, "--json"]
    for job in JOBS:
        words = [f"fixtures/{w}" if Path("fixtures", w).is_file() else w for w in job.split()]
        if words[0] in commands:
            yield words
            yield [*words, "--json"]


def written():
    files = sorted(path for path in Path(OUT).rglob("*") if path.is_file())
    return "".join(f"\n== {path}\n{path.read_text('latin-1')}" for path in files)


def behaviour(arguments):
    shutil.rmtree(OUT, ignore_errors=True)
    os.makedirs(OUT)
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main(arguments)
    return TIMING.sub("(time)", f"exit {status}\n{out.getvalue()}\n{err.getvalue()}{written()}")


def pin_name(arguments):
    words = (word for word in arguments if OUT not in word and word not in MAPPED.split())
    return re.sub(r"[^\w.]+", "_", " ".join(words).replace("fixtures/", "")) + ".txt"


def record(folder, commands):
    folder.mkdir(parents=True, exist_ok=True)
    for arguments in runs(commands):
        (folder / pin_name(arguments)).write_text(behaviour(arguments), "utf-8")
    return 0


def compare(folder, commands):
    compared = changed = 0
    for arguments in runs(commands):
        pin = folder / pin_name(arguments)
        if not pin.exists():
            continue
        before, after = pin.read_text("utf-8").splitlines(), behaviour(arguments).splitlines()
        compared += 1
        if before != after:
            changed += 1
            print("pipedeck", *arguments)
            print(*list(difflib.unified_diff(before, after, n=0, lineterm=""))[2:14], sep="\n")
    print(f"{compared} runs compared, {changed} changed")
    return 1 if changed or not compared else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("folder", type=lambda name: Path(name).resolve())
    parser.add_argument("commands", nargs="*", default=list(SUMMARIES))
    args = parser.parse_args()
    os.chdir(ROOT)
    sys.exit({"record": record, "compare": compare}[args.action](args.folder, args.commands))
