"""pipedeck design, on the example town."""

import csv
import shutil

import pytest

from cardio.epanet.inpfile import read_inp_file
from legacy_ports.sizing.marks import LAID_ANEW
from tests.benchmarks import networks as benchmark
from tests.conftest import FIXTURES
from tests.design.networks import edited, grid, solved

TOWN = FIXTURES / "design"
RUN = ("design", TOWN / "town.inp", "--costs", TOWN / "costs.csv", "--starts", 1, "--jobs", 1)


def test_the_written_file_is_the_design_and_meets_the_limits_at_the_peak(pipedeck, tmp_path):
    out, table = tmp_path / "out.inp", tmp_path / "out.csv"
    ran = pipedeck(*RUN, "--min-pressure", "25m", "--inp", out, "--csv", table, "--json")
    assert ran.status == 0
    assert ran.json["saving"] == ran.json["present_cost"] - ran.json["total_cost"] > 0

    before, after = read_inp_file(TOWN / "town.inp"), read_inp_file(out)
    lines = [line for line in after.lines if line.strip() != LAID_ANEW]
    changed = {at for at, line in enumerate(before.lines) if line != lines[at]}
    assert changed <= {row.index for row in before.section("PIPES")}
    sizes = [pipe["segments"][0]["diameter"] for pipe in ran.json["pipes"]]
    assert [float(row.fields[4]) for row in after.section("PIPES")] == sizes
    with table.open(newline="", encoding="utf-8-sig") as file:
        assert sum(float(row["cost"]) for row in csv.DictReader(file)) == ran.json["total_cost"]

    pressures, _ = solved(edited(after, ("[TIMES]", "[TIMES]\nPattern Start 18:00")))
    least = min(p for node, p in pressures.items() if node not in ("Hill", "Aquifer"))
    assert least - 25 == pytest.approx(ran.json["audit"]["min_margin"], abs=1e-4)
    assert least >= 25


def test_every_limit_and_loading_at_once(pipedeck):
    files = ("--pressures", TOWN / "pressures.csv", "--fire-flows", TOWN / "fire_flows.csv")
    options = ("--max-velocity", "2.5", "--hours", "0,9:30", "--pipes", "3, 1,17")
    ran = pipedeck(*RUN, "--min-pressure", "25m", *files, *options, "--json")
    assert [pipe["id"] for pipe in ran.json["pipes"]] == ["1", "3", "17"]
    assert [loading["hour"] for loading in ran.json["loadings"]] == [18, 0, 9.5, 0, 18, 18, 18]
    assert ran.json["loadings"][3]["name"] == "at rest"
    assert all(x["min_margin"] >= 0 and x["max_velocity"] <= 2.5 for x in ran.json["loadings"])


def test_no_design_is_exit_1_and_no_file(pipedeck, tmp_path):
    ran = pipedeck(*RUN, "--min-pressure", "38m", "--inp", tmp_path / "out.inp")
    assert ran.status == 1
    assert "node Quay 3.000 m below its least pressure head" in ran.err  # the valve holds 35 m
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "--min-pressure"),
        (("--min-pressure", "25yd"), "found '25yd'"),
        (("--min-pressure", "25m", "--hours", "9-3"), "found '9-3'"),
        (("--min-pressure", "25m", "--pipes", "Lift"), "a pump or valve, not a pipe"),
        (("--pressures", TOWN / "costs.csv"), "has no column for node"),
    ],
)
def test_bad_usage(pipedeck, options, message):
    ran = pipedeck(*RUN, *options)
    assert ran.status == 2
    assert message in ran.err


def test_the_benchmark_hides_the_design_and_checks_the_answer(tmp_path):
    (tmp_path / "network.inp").write_bytes(grid(2, 2).to_bytes())
    shutil.copy(TOWN / "costs.csv", tmp_path)
    (tmp_path / "pressures.csv").write_text("node,min_pressure_head\nn1_1,25\n")
    (tmp_path / "README.md").write_text("velocity at most 1.5 m/s.")
    case = benchmark.Case.read(tmp_path)
    hidden = benchmark.disguised(case, seed=1)
    assert {row.fields[4] for row in hidden.section("PIPES")} == {benchmark.ERASED}
    assert [row.id for row in hidden.section("PIPES")] != [f"p{at}" for at in range(5)]

    narrow = tmp_path / "narrow.inp"
    narrow.write_text("".join(grid(2, 2).lines).replace(" 333 ", " 80 "))
    assert benchmark.checked_cost(case, narrow, {"p0"}) == float("inf")
    assert 0 < benchmark.run(case, 1, ["--starts", 1])[0] < float("inf")
