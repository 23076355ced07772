"""Seeded damage to every kind of input. For a long run: python -m tests.cardio.mutations 100000"""

import io
import json
import random
import re
import sys
import tempfile
import time
import warnings
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

from cardio.detect import other_kind, recognise
from cardio.files import load
from legacy_ports.cli import main
from tests.conftest import FIXTURES

ODD_NUMBERS = [
    *["0", "0.", "-1", "-1.", "1", "2", "9", "1.E30", "1.E300", "1.E-300", "-1.E9", "99999"],
    *["1e-308", "1e-40", "1e14", "24:1e30"],
    *[".0001", "1e999", "NaN", "3*1", "1,5", "1O.", "''", "*****", ""],
]
ODD_BYTES = b"0123456789 .,-+E\t\n\r&$/!'\"=()*;\0\x1a\xff\xa0"
NUMBER = re.compile(rb"-?\d+\.?\d*|-?\.\d+")
PRICES = FIXTURES / "kinney" / "prices.dat"
GRAVITY = FIXTURES / "kinney" / "gravity.dat"
TOWN = FIXTURES / "design"
DESIGN = ["design", TOWN / "town.inp", "--costs", TOWN / "costs.csv", "--min-pressure", "20m"]
DESIGN += ["--starts", "1", "--jobs", "1", "--time-limit", "0.1"]
# How to run a kind of file, where it takes more than its command. FILE is the damaged input.
ARGUMENTS = {
    "kinney_system": ["kinney", "FILE", "--prices", PRICES],
    "kinney_prices": ["kinney", GRAVITY, "--prices", "FILE"],
    "kinney_flow_rule": ["kinney", GRAVITY, "--prices", PRICES, "--flow-rule", "FILE"],
    "lpg_problem": ["lpg", "FILE", "--starts", "1"],
}
# What sizes a damaged network that `flow` has accepted, with the same prices and limit.
SIZERS = [["design", *DESIGN[6:]], ["branched"], ["kinney"], ["ncost"], ["wood"]]
SIZERS += [["lpg", "--starts", "1"]]
SLOW = {"design": 0.2, "lpg": 0.5}  # weights, so that these do not take all the time


def run(arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        status = main(list(map(str, arguments)))
    return status, out.getvalue(), err.getvalue()


def fixture_samples():
    for path in sorted(FIXTURES.glob("*/*")):
        if path.suffix not in (".dat", ".nml", ".mps", ".inp") or path.stat().st_size > 6000:
            continue
        source = load(path)
        if other := other_kind(source):
            yield path.read_bytes(), [other.command, "FILE"]
            continue
        deck = recognise(source)
        arguments = ARGUMENTS.get(deck.format.name, [deck.format.command, "FILE"])
        yield path.read_bytes(), arguments
        if not deck.reader.is_namelist:
            yield deck.format.dumps(deck.record, namelist=True).encode(), arguments


@cache
def samples(folder):
    """The bytes of each kind of input, in each of its forms, with the arguments that run it."""
    run(["kinney", GRAVITY, "--prices", PRICES, "--keep", folder])
    ans, lp1, ftans = (Path(folder, name) for name in ("ANS", "LP1", "FTANS"))
    return [
        *fixture_samples(),
        (ans.read_bytes(), ["leoans", "FILE", ftans]),
        (ftans.read_bytes(), ["leoans", ans, "FILE"]),
        (lp1.read_bytes(), ["lpftn", "FILE"]),
        (run(["simplx", lp1, "--json"])[1].encode(), ["lpftn", "FILE"]),
        (b"&job file='a.dat', options='--trace', name='1' /", ["check", "FILE"]),
        ((TOWN / "town.inp").read_bytes(), ["design", "FILE", *DESIGN[2:]]),
        ((TOWN / "costs.csv").read_bytes(), [*DESIGN, "--costs", "FILE"]),
        ((TOWN / "pressures.csv").read_bytes(), [*DESIGN, "--pressures", "FILE"]),
        ((TOWN / "fire_flows.csv").read_bytes(), [*DESIGN, "--fire-flows", "FILE"]),
    ]


def mutate(data, rng):
    kind = rng.randrange(8)
    at = rng.randrange(len(data) + 1)
    numbers = list(NUMBER.finditer(data))
    if kind < 3 and numbers:
        number = rng.choice(numbers)
        text = rng.choice([rng.choice(ODD_NUMBERS).encode(), rng.choice(numbers)[0]])
        start = number.start()
        while len(text) > number.end() - start and data[start - 1 : start] == b" ":
            start -= 1
        return data[:start] + text.rjust(number.end() - start) + data[number.end() :]
    if kind < 5:
        return data[:at] + bytes([rng.choice(ODD_BYTES)]) + data[at + rng.randrange(2) :]
    if kind == 5:
        return data[:at] + data[at + rng.choice([1, 3, 40, len(data)]) :]
    lines = data.split(b"\n")
    first, second = rng.randrange(len(lines)), rng.randrange(len(lines))
    lines[first : first + 1] = rng.choice([[], [lines[first]] * 2, [lines[second]], [b""]])
    return b"\n".join(lines)


def run_case(seed, folder):
    """The exit status of one damaged input, which must end in a result or a message."""
    rng = random.Random(seed)
    weights = [SLOW.get(arguments[0], 1) for _, arguments in samples(folder)]
    ((data, arguments),) = rng.choices(samples(folder), weights)
    for _ in range(rng.choice([1, 1, 2, 4])):
        data = mutate(data, rng)
    path = Path(folder, "damaged")
    path.write_bytes(data)
    as_json = rng.random() < 0.5
    arguments = [path if argument == "FILE" else argument for argument in arguments]
    status = checked_run(arguments, as_json)
    if status != 2 and arguments[0] == "flow" and b"[PIPES]" in data:
        checked_run([*rng.choice(SIZERS), path, *DESIGN[2:6]], as_json)
    return status


def checked_run(arguments, as_json):
    status, out, err = run(arguments + ["--json"] * as_json)
    assert status in (0, 1, 2)
    assert ("pipedeck: error: " in err) == bool(status)
    if status == 0:
        assert json.loads(out).get("total_cost", 0) is not None if as_json else out.strip()
    return status


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    ends, slowest = Counter(), (0.0, 0)
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(first, first + count):
            start = time.process_time()
            try:
                ends[f"exit {run_case(seed, scratch)}"] += 1
            except Exception as error:
                ends["FAILED"] += 1
                print(f"seed {seed}: {error!r}", flush=True)
            slowest = max(slowest, (time.process_time() - start, seed))
    print(dict(ends), "slowest: {:.1f} s, seed {}".format(*slowest))
    sys.exit(bool(ends["FAILED"]))
