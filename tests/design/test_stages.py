"""design --stages: against enumeration, and each stage's file run by a judge of its own."""

import csv
import itertools
from dataclasses import replace

import pytest

from cardio.epanet.inpfile import InpFile, read_inp_file
from cardio.errors import InputError
from cardio.sizing import Factor, PipeRule, PipeSize, PressureLimit
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import Stage, design
from legacy_ports.design.stages import monitor
from tests.conftest import FIXTURES
from tests.design.oracle import Main, Town, run, run_file
from tests.design.staged_jobs import found_worth, least_worth, random_job

NEW_YORK = FIXTURES / "design" / "new_york"
COSTS = [PipeSize(100, 55), PipeSize(150, 77), PipeSize(200, 104), PipeSize(300, 168)]
# With the 15 m in hand, 100, 150 and 200 mm carry 8.1, 23.6 and 50.2 L/s along the one route.
MAIN = Town({"A": (10, 20)}, {"R": 50}, {"a": Main("R", "A", 1000, 150)})
THREE = [Stage(year=0, growth=1.5), Stage(year=10, growth=2.5), Stage(year=20, growth=3.5)]


def plan(town=MAIN, costs=COSTS, stages=THREE, **job):
    job = {"existing": True, "min_pressure": 25, "starts": 1} | job
    return design(town.file, costs, stages=stages, **job)


def laid(result):
    return [(work.year, work.pipe, work.action, work.diameter) for work in result.works]


def test_fifty_plans_equal_those_of_enumeration():
    compared = staged = 0
    for seed in itertools.count():
        town, costs, job = random_job(seed)
        least = least_worth(town, costs, **job)
        assert found_worth(town, costs, job, starts=1) == pytest.approx(least), seed
        compared += least is not None
        staged += least is not None and len(job["stages"]) == 3
        if compared == 50:
            break
    assert staged >= 15


@pytest.mark.parametrize("seed", [1, 3, 10])
def test_the_search_alone_comes_to_the_same_plan(seed, monkeypatch):
    monkeypatch.setattr(monitor.Enumeration, "completes", lambda *_: False)
    town, costs, job = random_job(seed)
    result = design(town.file, costs, **job, starts=3)
    assert not result.is_least
    assert result.present_worth == pytest.approx(least_worth(town, costs, **job))


def test_dear_money_puts_work_off_and_cheap_money_builds_ahead():
    dear, cheap = plan(interest=15), plan(interest=0)
    assert laid(cheap) == [(0, "a", "twin", 200)]
    assert len(dear.years) > 1
    for result, rate in ((dear, 1.15), (cheap, 1.0)):
        worth = sum(work.cost / rate**work.year for work in result.works)
        assert result.present_worth == pytest.approx(worth)
        assert all(worth <= plain.present_worth + 1e-6 for plain in result.plain_plans)


def test_what_was_laid_stays_and_each_stage_lays_one_more_pipe():
    result = plan(costs=[PipeSize(150, 77)])
    files = [[row.id for row in stage.file.section("PIPES")] for stage in result.stages]
    assert files[-1] == ["a", "a_twin", "a_twin_1"]
    assert all(earlier == later[: len(earlier)] for earlier, later in itertools.pairwise(files))
    assert [link.action for link in result.links] == ["keep", "twin", "twin"]
    assert result.pipes[0].cost == result.total_cost == 2 * 77_000


def test_a_pipe_that_a_stage_replaced_is_not_replaced_again():
    costs = [replace(size, action="replace") for size in COSTS]
    assert laid(plan(costs=costs, interest=50)) == [(0, "a", "replace", 300)]


def test_a_stage_holds_at_its_first_demand():
    """With water to spare the pressure is too high, so the wide pipe must wait."""
    job = {"criteria": "none", "interest": 0, "stages": THREE[:2]}
    assert laid(plan(**job))[0][0] == 0
    capped = plan(**job, pressures=[PressureLimit("A", None, 36.5)])
    for stage, first in zip(capped.stages, (1, 1.5), strict=True):
        text = "".join(stage.file.lines).replace("[END]", "")
        found = run(f"{text}\n[OPTIONS]\nDemand Multiplier {first}\n")
        assert found.pressure["A"].max() <= 36.5
    assert capped.present_worth > plan(**job).present_worth


def test_the_class_of_an_earlier_pipe_holds_in_later_stages():
    """Relieving the trunk main raises the pressure in the branch that was laid before."""
    pipes = {"a": Main("R", "A", 2000, 150), "b": Main("A", "B", 300, 0.0001)}
    town = Town({"A": (0, 20), "B": (0, 1)}, {"R": 60}, pipes)
    costs = [
        PipeSize(100, 10, "weak", "PE", max_pressure_head=45),
        PipeSize(100, 12, "strong", "PE", max_pressure_head=100),
        PipeSize(300, 50, "main", "DI", max_pressure_head=100),
    ]
    rules = [PipeRule("a", materials=("DI",))]
    job = {"pipe_rules": rules, "criteria": "none", "interest": 20}
    stages = [Stage(year=0, growth=1), Stage(year=30, growth=2)]
    assert [work.product for work in plan(town, costs, stages[:1], **job).works] == ["weak"]
    assert [work.product for work in plan(town, costs, stages, **job).works] == ["strong", "main"]


def test_an_outage_closes_each_earlier_twin_too():
    pipes = {"a": Main("R", "A", 1000, 100), "b": Main("R", "A", 1000, 100)}
    town = Town({"A": (10, 10)}, {"R": 50}, pipes)
    result = plan(town, COSTS[:3], THREE[::2], outages=True, outage_pressure=20, interest=10)
    for stage in result.stages:
        for row in stage.file.section("PIPES"):
            text = "".join(stage.file.lines).replace("[END]", "")
            assert run(f"{text}\n[STATUS]\n{row.id} Closed\n").pressure["A"].min() >= 20


def test_a_budget_moves_work_to_another_stage():
    free = plan(interest=0)
    bound = plan(stages=[replace(THREE[0], budget=60_000), *THREE[1:]], interest=0)
    assert bound.stages[0].total_cost <= 60_000 < free.stages[0].total_cost
    assert bound.present_worth > free.present_worth
    assert [each.keeps_budgets for each in bound.plain_plans] == [False, True]


def test_a_budget_that_cannot_be_kept_names_the_stage_and_the_least_sum():
    stages = [replace(THREE[0], budget=60_000), replace(THREE[1], budget=1000)]
    with pytest.raises(NoSolution, match=r"1,000.00 for the stage of year 10.* is 77,000.00, with"):
        plan(stages=stages)


def test_a_stage_that_no_pipe_can_serve_is_named():
    with pytest.raises(NoSolution, match="stage of year 10, with a growth of 90, no design"):
        plan(stages=[THREE[0], Stage(year=10, growth=90)])


def test_energy_is_paid_for_in_each_stage():
    pump = "[PUMPS]\nP R Outlet HEAD C\n[CURVES]\nC 40 50"
    pipes = {"a": Main("Outlet", "A", 1000, 150)}
    town = Town({"Outlet": (0, 0), "A": (5, 20)}, {"R": 10}, pipes, day=(1, 0.5), more=pump)
    town = replace(town, hours=24)
    result = plan(town, stages=THREE[:2], energy_price=0.2, years=25, min_pressure=15)
    works = sum(work.cost / 1.05**work.year for work in result.works)
    energy = [0.2 * 365 * run_file(stage.file).energy for stage in result.stages]
    bills = sum(energy[year > 10] / 1.05**year for year in range(1, 26))
    assert result.present_worth == pytest.approx(works + bills)


def test_each_stage_may_have_its_own_demands_districts_and_ageing():
    pipes = {"a": Main("R", "A", 1000, 200), "b": Main("A", "B", 500, 100)}
    pipes["n"] = Main("B", "N", 400, 100)
    more = "[TAGS]\nNODE N North\n[COORDINATES]\nN 1 1"
    town = Town({"A": (10, 10), "B": (10, 4), "N": (12, 6)}, {"R": 50}, pipes, more=more)
    costs = [replace(size, roughness=140) for size in COSTS[:3]]
    stages = [
        Stage(year=0, growth=1.2, local_growth=[Factor(4, "B")], ageing=0.9),
        {"year": 10, "growth": 1.4, "districts": ["North"], "ageing": 0.8}
        | {"local_growth": [Factor(4, "B"), Factor(1, zone="North")]},
    ]
    result = plan(town, costs, stages, pressures=[PressureLimit("N", 22, None)], pipes=["b"])
    early, late = (run_file(stage.file) for stage in result.stages)
    assert "N" not in early.pressure
    assert (early.flow["a"][0], late.flow["a"][0]) == pytest.approx((12 + 16, 14 + 16 + 6))
    assert min(late.pressure["B"][0] - 25, late.pressure["N"][0] - 22) >= 0
    assert (10, "n", "new") in [work[:3] for work in laid(result)]
    twin = next(work.link for work in result.works if work.year == 0)
    for stage, ageing in zip(result.stages, (0.9, 0.8), strict=True):
        roughness = {row.id: float(row.fields[5]) for row in stage.file.section("PIPES")}
        assert (roughness["a"], roughness[twin]) == pytest.approx((120 * ageing, 140 * ageing))
    assert all(plain.present_worth >= result.present_worth for plain in result.plain_plans)


def test_new_york_in_three_stages(pipedeck, tmp_path):
    files = {
        "--inp-folder": "stages",
        "--csv": "works.csv",
        "--report": "r.html",
        "--plot": "p.svg",
    }
    outputs = [item for flag, name in files.items() for item in (flag, tmp_path / name)]
    ran = pipedeck("design", "--study", NEW_YORK / "stages.toml", "--starts", 1, "--json", *outputs)
    stages, worth = ran.json["stages"], ran.json["present_worth"]
    assert worth == pytest.approx(sum(each["total_cost"] / 1.05 ** each["year"] for each in stages))
    assert worth < min(plain["present_worth"] for plain in ran.json["plain_plans"])
    assert stages[0]["total_cost"] >= 38_637_600  # the proven least for today's demand

    least, pipes = {"16": 260, "17": 272.8}, {}
    for stage, path in zip(stages, sorted((tmp_path / "stages").iterdir()), strict=True):
        found = run_file(file := read_inp_file(path))
        heads = {node: head[0] for node, head in found.pressure.items() if node != "1"}
        assert all(head >= least.get(node, 255) for node, head in heads.items())
        supply = sum(flow[0] for n, flow in found.flow.items() if n.split("_")[0] in ("1", "15"))
        assert supply == pytest.approx(2017.5 * stage["growth"])
        earlier, pipes = pipes, {row.id: float(row.fields[4]) for row in file.section("PIPES")}
        assert earlier.items() <= pipes.items()
        assert all(pipes[work["link"]] == work["diameter"] for work in stage["works"])
        assert stage["audit"]["feasible"]
    with (tmp_path / "works.csv").open(encoding="utf-8-sig") as table:
        assert sum(float(row["cost"]) for row in csv.DictReader(table)) == ran.json["total_cost"]
    for name in ("r.html", "p.svg"):
        text = (tmp_path / name).read_text("utf-8")
        assert "Built in year 0" in text
        assert "Spending so far" in text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--stages", "1.3"), "expected YEAR:GROWTH"),
        (("--stages", "0:x"), "found 'x'"),
        (("--stages", "0:0"), "growth"),
        (("--stages", "2030:1.3"), "year"),
        (("--stages", "5:1.3"), "years count from now"),
        (("--stages", "0:1.3,0:1.5"), "expected a later one"),
        (("--stages", "0:1.3,8:1.1"), "each is of today's demand"),
        (("--stages", "0:1.3", "--growth", "2"), "each stage gives its own"),
        (("--stages", "0:1.3", "--split"), "--split: cannot"),
        (("--stages", "0:1.3", "--bound"), "--stages: cannot"),
        (("--stages", "0:1,9:2", "--years", "9"), "the end of the last stage"),
        (("--inp-folder", "stages"), "needs --tradeoff N or --stages"),
    ],
)
def test_unsound_stages_are_refused(pipedeck, options, words):
    town = FIXTURES / "design"
    job = ("design", town / "town.inp", "--costs", town / "costs.csv", "--min-pressure", "25m")
    ran = pipedeck(*job, *options)
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ({"districts": ["Nowhere"]}, "neither a junction"),
        ({"local_growth": [Factor(1.2, "A")]}, "at junction A, found a growth of 1.2 after 1.5"),
    ],
)
def test_unsound_keys_of_a_stage_are_refused(second, words):
    with pytest.raises(InputError, match=words):
        plan(stages=[THREE[0], replace(THREE[1], **second)])


def test_a_network_that_needs_nothing_has_an_empty_plan():
    result = plan(stages=[Stage(year=0), Stage(year=5, growth=1.01)])
    assert (result.works, result.present_worth, result.is_least) == ((), 0, True)
    assert isinstance(result.stages[1].file, InpFile)
