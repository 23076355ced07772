"""Our designs for three public networks, run in EPANET under every published limit.

The networks are not distributed. To run these tests, set PIPEDECK_NETWORKS to a folder of them,
laid out as for `make bench NETWORKS=`.
"""

import csv
import os
import re
from dataclasses import replace
from pathlib import Path

import pytest

from cardio.epanet import read_inp_file
from tests.benchmarks.networks import Case, checked_cost
from tests.conftest import FIXTURES, ROOT

FOLDER = os.environ.get("PIPEDECK_NETWORKS")


@pytest.mark.skipif(not FOLDER, reason="PIPEDECK_NETWORKS names no folder of benchmark networks")
@pytest.mark.parametrize("name", ["Fossolo", "Modena", "Balerma"])
def test_a_design_meets_every_limit_at_the_cost_that_the_manual_gives(name, tmp_path):
    case = Case.read(Path(FOLDER) / name.lower())
    with (FIXTURES / f"design/benchmark_designs/{name.lower()}.csv").open(newline="") as table:
        diameters = {row["pipe"]: row["diameter"] for row in csv.DictReader(table)}
    file = read_inp_file(case.folder / "network.inp")
    lines = list(file.lines)
    for row in file.section("PIPES"):
        lines[row.index] = " ".join([*row.fields[:4], diameters[row.id], *row.fields[5:]]) + "\n"
    (tmp_path / "sized.inp").write_bytes(replace(file, lines=tuple(lines)).to_bytes())

    manual = (ROOT / "docs/performance.md").read_text("utf-8").partition("the best known\n")[2]
    stated = re.search(rf"^\| {name} [^|]*\| ([\d,.]+) \|", manual, re.MULTILINE)[1]
    assert f"{checked_cost(case, tmp_path / 'sized.inp', diameters):,.2f}" == stated
