"""Expected files that the first release recorded for `branched` and the methods on a network."""

import json
import re
from contextlib import chdir, redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path

import pytest

from legacy_ports.cli import main
from legacy_ports.reproduce.expected_values import check_expected, record
from tests.conftest import FIXTURES

FOLDER = Path(__file__).parent / "version_1"
JOBS = {
    "villages": "branched branched/villages.inp --costs branched/catalogue.csv --min-pressure 10m"
    " --demand-nodes-only --energy-price 0.15 --pump-cost 900",
    "farm": "branched branched/farm.inp --costs branched/farm_prices.csv --min-pressure 15psi"
    " --max-velocity 5 --tank-cost 900",
    "ncost": "ncost methods/loops.inp --costs methods/costs.csv --min-pressure 25m",
    "kinney": "kinney methods/tree.inp --costs methods/costs.csv --min-pressure 25m",
}


@cache
def result_of(job):
    with chdir(FIXTURES), redirect_stdout(StringIO()) as out:
        main([*JOBS[job].split(), "--json"])
    return json.loads(out.getvalue())


@pytest.mark.parametrize("job", JOBS)
def test_they_still_pass_and_so_does_one_recorded_today(job, tmp_path):
    (tmp_path / "new.csv").write_text(record(result_of(job)))
    for path in (FOLDER / f"{job}.expected.csv", tmp_path / "new.csv"):
        check = check_expected(str(path), result_of(job))
        assert (check.differences, check.checked > 100) == ((), True)


@pytest.mark.parametrize(
    ("job", "name", "change"),
    [
        ("villages", "total_cost", 10),
        ("villages", "lower_bound", -10),
        ("villages", "pump_cost", 5),
        ("villages", "lift.head", 0.01),
        ("villages", "pipes.0.length", 0.001),  # of one size, and so exact
        ("villages", "pipes.0.cost", 0.01),
        ("villages", "pipes.4.length", 0.5),
        ("villages", "pipes.4.diameter", 0.01),
        ("villages", "junctions.2.least", 0.01),
        ("farm", "total_cost", 2),
        ("farm", "pipes.0.flow", 0.001),
        ("ncost", "total_cost", 0.01),
        ("ncost", "pipes.id=Trunk.own_diameter", 0.001),
        ("kinney", "pipes.id=Trunk.segments.0.length", 0.01),
        ("kinney", "pipes.id=Trunk.segments.1.diameter", 1),
    ],
)
def test_a_changed_value_is_still_caught(job, name, change, tmp_path):
    def changed(row):
        return f"{name},{float(row[1]) + change:.6f}"

    text = (FOLDER / f"{job}.expected.csv").read_text()
    (tmp_path / "a.csv").write_text(re.sub(f"(?m)^{re.escape(name)},(.*)", changed, text))
    differences = check_expected(str(tmp_path / "a.csv"), result_of(job)).differences
    assert [each.name for each in differences] == [name]
