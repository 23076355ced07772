"""Reinforcement, catalogues, rules, fires, outages and bounds, against enumeration in EPANET."""

import csv
from dataclasses import replace

import pytest

from cardio.errors import InputWarning
from cardio.network import UNITS
from cardio.sizing import PipeRule, PipeSize, read_costs
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import api, design
from legacy_ports.design.search.candidate import whole_candidate
from legacy_ports.design.search.multistart import Found
from legacy_ports.render.listing import listing
from tests.conftest import FIXTURES
from tests.design.oracle import Judge, Main, Town, run, run_file
from tests.design.small_jobs import catalogue, plain, random_job

LOOP = Town(
    {"A": (5, 6), "B": (12, 8), "C": (8, 7)},
    {"R": 55},
    {
        "a": Main("R", "A", 900, 150, 85, minor_loss=4),
        "b": Main("A", "B", 500, 100, 90),
        "c": Main("A", "C", 400, 150, 80),
        "d": Main("B", "C", 600, 100, 90),
    },
)
ROUGH_LOOP = replace(
    LOOP, law="D-W", pipes={name: p._replace(roughness=2.5) for name, p in LOOP.pipes.items()}
)
COSTS = plain(80, 100, 150, 200)
THREE = {"pipes": ["a", "b", "c"]}
GROWN = {"existing": True, "growth": 1.3, **THREE}
STREET = [PipeRule("b", group="street"), PipeRule("c", group="street")]
BY_JOB = [PipeSize(150, 90, action="replace"), PipeSize(100, 55, action="twin")]
TOWN = ("design", FIXTURES / "design/town.inp", "--min-pressure", "25m", "--jobs", 1)


def sized(town, costs, starts=2, **job):
    return design(town.file, costs, starts=starts, **{"min_pressure": 20} | job)


def least_cost(town, costs, **job):
    return Judge(town, costs, **{"min_pressure": 20} | job).least_cost()


def as_written(town, result):
    """The town with the pipes of the sized file, and the classes of the works list."""
    pipes = {}
    for row in result.file.section("PIPES"):
        name, start, end, *numbers, status = [*row.fields, "0", "Open"][:8]
        pipes[name.replace("_twin", "+")] = Main(start, end, *map(float, numbers), status)
    ratings = {size.label: size.max_pressure_head for size in result.requirements.costs}
    written = replace(town, pipes=pipes)
    for work in result.works:
        if rating := ratings[work.product]:
            written = written.with_pipe(work.link.replace("_twin", "+"), rating=rating)
    return written


@pytest.fixture(scope="module")
def free_cost():
    return least_cost(LOOP, COSTS, **THREE)


def assert_cheapest(town, costs, **job):
    judge, result = Judge(town, costs, **{"min_pressure": 20} | job), sized(town, costs, **job)
    assert not list(judge.faults(as_written(town, result)))
    assert result.total_cost == pytest.approx(judge.least_cost())
    assert result.total_cost == pytest.approx(sum(work.cost for work in result.works))
    assert all(work.cost == pytest.approx(work.unit_cost * work.length) for work in result.works)
    return result


@pytest.mark.parametrize(
    ("town", "costs", "action"),
    [
        (LOOP, plain(100, 150), "twin"),
        (LOOP, catalogue("H-W")[3:], "line"),
        (ROUGH_LOOP, catalogue("D-W")[3:], "line"),
        (ROUGH_LOOP, BY_JOB, "twin"),
        (LOOP, [PipeSize(200, 60, action="replace"), BY_JOB[1]], "replace"),
    ],
)
def test_reinforcement(town, costs, action):
    result = assert_cheapest(town, costs, **GROWN)
    assert {pipe.action for pipe in result.pipes} >= {"keep", action}
    grown = run(as_written(town, result).text(growth=1.3))
    assert run_file(result.file).pressure["B"] == pytest.approx(grown.pressure["B"], abs=1e-3)


@pytest.mark.parametrize("town", [LOOP, ROUGH_LOOP], ids=["H-W", "D-W"])
def test_a_catalogue_gives_bores_roughness_and_classes(town):
    costs = catalogue(town.law)
    result = assert_cheapest(town, costs, **THREE)
    classless = [replace(size, max_pressure_head=None) for size in costs]
    assert result.total_cost > least_cost(town, classless, **THREE)
    by_name = {size.name: size for size in costs}
    for work in result.works:
        pipe, size = as_written(town, result).pipes[work.link], by_name[work.product]
        assert (pipe.diameter, pipe.roughness) == (size.inner_diameter, size.roughness)


def test_a_class_is_held_at_the_worst_step():
    costs = [PipeSize(150, 50, max_pressure_head=45), PipeSize(150, 70, max_pressure_head=90)]
    town, job = replace(LOOP, day=(0.2, 1), hours=24), {"pipes": ["b"]}
    assert assert_cheapest(town, costs, **job).total_cost == 500 * 70
    assert sized(town, costs, steady=True, criteria="none", **job).total_cost == 500 * 50


@pytest.mark.parametrize(
    "job",
    [
        {"pipe_rules": [PipeRule("a", fixed=True)]},
        {"pipe_rules": [PipeRule("d", fixed=False)]},
        {"pipe_rules": [PipeRule("c", min_diameter=200)]},
        {"pipe_rules": [PipeRule("b", max_diameter=100)]},
        {"pipe_rules": [PipeRule("b", price_factor=5)]},
        {"max_velocity": 0.8},
        {"max_gradient": 6},
        {"fire_everywhere": 12},
        {"outages": True},
    ],
    ids=["fixed", "free", "least", "greatest", "factor", "velocity", "gradient", "fire", "outage"],
)
def test_each_requirement_changes_the_design_to_the_cheapest_that_meets_it(job, free_cost):
    assert assert_cheapest(LOOP, COSTS, **THREE, **job).total_cost != free_cost


def test_a_group_takes_one_size():
    job = THREE | {"max_velocity": 0.8}
    result = assert_cheapest(LOOP, COSTS, pipe_rules=STREET, **job)
    assert result.works[1].product == result.works[2].product
    assert result.total_cost > least_cost(LOOP, COSTS, **job)


def test_materials_by_pipe():
    rules = [PipeRule("b", materials=("DI",))]
    result = assert_cheapest(LOOP, catalogue("H-W"), pipe_rules=rules, **THREE)
    assert result.works[1].product == "DI 200"


def test_a_least_velocity_can_ask_for_more_than_the_cheapest():
    """A long pipe beside a short one runs faster the wider it is."""
    pipes = {"short": Main("R", "A", 300, 200), "long": Main("R", "A", 1500, 200)}
    town = Town({"A": (0, 30)}, {"R": 40}, pipes)
    result = assert_cheapest(town, COSTS, pipes=["long"], min_velocity=0.28)
    assert result.total_cost > least_cost(town, COSTS, pipes=["long"])


def test_fires_are_not_grown_or_patterned_and_come_at_the_peak():
    town = replace(LOOP, day=(1.2, 0.5), hours=24)
    result = assert_cheapest(town, plain(150, 200), fire_everywhere=10, fire_pressure=10, **GROWN)
    burning = replace(as_written(town, result), hours=0).text(growth=1.3, fire=("B", 10))
    fire = next(case for case in result.loadings if case.name == "fire at B")
    assert fire.min_margin == pytest.approx(run(burning).pressure["B"][0] - 10, 1e-4)
    assert "10 LPS at each junction in turn, at 0:00" in listing(result)


def test_a_closure_that_cuts_customers_off_is_listed_unless_a_twin_cures_it():
    job = GROWN | {"growth": 1.1, "outages": True}
    single = assert_cheapest(LOOP, [PipeSize(200, 60, action="replace")], **job)
    assert single.verdict.lifelines == ("a",)
    assert "CUSTOMERS ARE CUT OFF BY THE LOSS OF: a" in listing(single)

    job |= {"outage_pressure": 5, "min_pressure": 25}
    twinned = assert_cheapest(LOOP, [PipeSize(150, 60, action="twin")], **job)
    assert twinned.pipes[0].action == "twin"
    assert twinned.verdict.lifelines == ()


def test_a_lifeline_too_weak_to_serve_alone_is_replaced_rather_than_twinned():
    town, costs, job = random_job(48)
    assert sized(town, costs, starts=1, **job).pipes[0].action == "replace"


def test_an_impossible_fire_names_the_case_the_node_and_what_the_largest_sizes_reach():
    largest = replace(LOOP, pipes={n: p._replace(diameter=200) for n, p in LOOP.pipes.items()})
    reached = run(largest.text(fire=("B", 40))).pressure["B"][0]
    with pytest.raises(NoSolution) as failure:
        sized(LOOP, COSTS, starts=1, fire_everywhere=40)
    line = next(x for x in str(failure.value).splitlines() if x.startswith("the largest sizes"))
    assert line.startswith("the largest sizes leave node B")
    assert line.endswith(f"at {reached:.3f} m (fire at B)")


def test_a_twin_has_its_parents_route_and_controls_under_an_id_of_its_own():
    name = "Hauptstraße/Ω-1,<b>&=0123456"  # too long for a suffix
    more = f"[VERTICES]\n{name} 1 2\n{name} 3 4\n[CONTROLS]\nLINK {name} CLOSED AT TIME 20\n"
    pipes = {name: Main("R", "A", 900, 100), "spare": Main("R", "A", 1500, 100)}
    town = Town({"A": (0, 20)}, {"R": 40}, pipes, day=(1, 0.2, 0.2, 0.2), hours=22, more=more)
    result = sized(town, plain(100), starts=1, existing=True, pipes=[name], criteria="none")
    (work,), after = result.works, run_file(result.file)
    route = [row.fields[1:] for row in result.file.section("VERTICES") if row.id == work.link]
    assert (work.pipe, work.action) == (name, "twin")
    assert work.link not in pipes
    assert [list(point) for point in route] == [["1", "2"], ["3", "4"]]
    assert after.flow[work.link] == pytest.approx(after.flow[name])
    assert after.flow[work.link][-1] == 0
    assert after.pressure["A"].min() >= 20


def test_the_example_town_is_reinforced_for_the_price_of_the_best_three_twins(pipedeck, tmp_path):
    out, table = tmp_path / "out.inp", tmp_path / "out.csv"
    job = ("--existing", "--growth", 1.3, "--demand-nodes-only", "--starts", 1, "--json")
    costs = FIXTURES / "design/costs.csv"
    ran = pipedeck(*TOWN, "--costs", costs, *job, "--inp", out, "--csv", table)
    after = run(out.read_text())
    served = set(after.pressure) - {"Well", "Valve", "Hill", "Aquifer"}
    assert 0 < ran.json["total_cost"] <= 98_460
    assert min(after.pressure[node].min() for node in served) >= 25
    assert after.flow["1"][18] + after.flow["Lift"][18] == pytest.approx(1.3 * 103.1)
    assert not after.warnings
    with table.open(newline="", encoding="utf-8-sig") as file:
        assert sum(float(row["cost"]) for row in csv.DictReader(file)) == ran.json["total_cost"]


def test_a_rule_for_a_pipe_that_is_not_sized_is_pointed_out():
    result = sized(LOOP, COSTS, starts=1, pipes=["a", "b"], pipe_rules=STREET)
    assert any("no rule acts on pipe c" in warning for warning in result.warnings)


TANKED = replace(LOOP, reservoirs={}, tanks={"R": (50, 5, 0, 9, 30)}, hours=24)
UNBUILT = [PipeSize(0, 0), *plain(100, 150, 200)]


def largest_sizes(problem, first, *_, **__):
    largest = whole_candidate(problem, problem.options.largest)
    return Found(first if largest.shortfall else largest, (), "starts")


@pytest.mark.parametrize(
    ("town", "costs", "job"),
    [
        pytest.param(replace(LOOP, day=(0.4, 1.2), hours=24), COSTS, THREE, id="patterns"),
        pytest.param(LOOP, COSTS, THREE | {"fire_everywhere": 12}, id="fires"),
        pytest.param(LOOP, COSTS, THREE | {"outages": True}, id="outages"),
        pytest.param(ROUGH_LOOP, catalogue("D-W")[3:], GROWN, id="existing"),
        pytest.param(LOOP, plain(150), GROWN | {"outages": True, "growth": 1.1}, id="twin outage"),
        pytest.param(LOOP, COSTS, THREE | {"pipe_rules": STREET}, id="groups"),
        pytest.param(LOOP.with_pipe("d", status="Closed"), COSTS, THREE, id="closed"),
        pytest.param(LOOP.with_pipe("b", status="Closed"), UNBUILT, THREE, id="not built"),
        pytest.param(TANKED, COSTS, THREE | {"steady": True}, id="steady tank"),
    ],
)
def test_the_bound_is_never_above_the_optimum(town, costs, job, monkeypatch):
    """The search hands over the largest sizes: a bound is never above the design in hand, so with
    the optimum in hand a wrong one would not show."""
    monkeypatch.setattr(api, "search", largest_sizes)
    least, result = least_cost(town, costs, **job), sized(town, costs, 1, bound=True, **job)
    assert 0.5 * least < result.bound.lower_bound <= least + 0.01
    assert result.total_cost == pytest.approx(least) or not result.bound.proven_optimal
    assert ("PROVEN OPTIMAL" in listing(result)) == result.bound.proven_optimal


@pytest.mark.parametrize(
    ("town", "reason"),
    [
        (replace(TANKED, tanks={"R": (50, 5, 0, 9, 200)}), "tanks over time"),
        (replace(LOOP, more="[PUMPS]\nLift R C HEAD lift\n[CURVES]\nlift 5 10\n"), "pumps"),
    ],
)
def test_there_is_no_bound_where_no_proof_applies(town, reason):
    result = sized(town, COSTS, 1, bound=True, pipes=["b"], min_pressure=10)
    assert (result.bound.lower_bound, result.bound.proven_optimal) == (None, False)
    assert result.bound.method.endswith(f"this network has {reason}")
    assert f"NO LOWER BOUND: {result.bound.method}" in " ".join(listing(result).split())
    assert "that no cheaper design exists" in " ".join(listing(result).split())


@pytest.mark.parametrize(
    ("flag", "text", "message"),
    [
        ("--costs", "size,cost,action\n90,5,\n99,5,paint", "line 3: action: found 'paint'"),
        (
            "--costs",
            "size,cost,roughness\n90,5,130\n99,5,rough",
            "line 3: roughness: found 'rough'",
        ),
        (
            "--costs",
            "size,cost,roughness\n90,5,0.1",
            "line 2: roughness: found 0.1, expected a Haz",
        ),
        ("--costs", "size,cost,action\n90,5,line", "line 2: roughness is blank"),
        ("--costs", "size,cost,inner_diameter\n90,5,3.2", "line 2: inner_diameter: found 3.2"),
        ("--costs", "size,cost,max_pressure_head\n90,5,-1", "line 2: max_pressure_head: found"),
        ("--pipe-rules", "pipe,fixed\n99,fixed", "line 2: pipe: link '99' is not in the network"),
        ("--pipe-rules", "pipe,fixed\n1,maybe", "line 2: fixed: found 'maybe'"),
        ("--pipe-rules", "pipe,materials\n1,PE", "line 2: materials: found 'PE'"),
        ("--pipe-rules", "pipe,min_diameter\n1,900", "line 2: min_diameter: no product"),
        ("--pipe-rules", "pipe,price_factor\n1,-1", "line 2: price_factor: found '-1'"),
        ("--pipe-rules", "pipe,group,min,max\n1,a,250,\n2,a,,100", "line 3: group: no product"),
    ],
)
def test_a_bad_table_names_its_file_line_and_column(pipedeck, tmp_path, flag, text, message):
    (tmp_path / "bad.csv").write_text(text)
    ran = pipedeck(*TOWN, "--costs", FIXTURES / "design/costs.csv", flag, tmp_path / "bad.csv")
    assert ran.status == 2
    assert f"bad.csv, {message}" in ran.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--fire-everywhere 9 --fire-pressure 3yd", "--fire-pressure: found '3yd'"),
        ("--max-velocity 0", "--max-velocity: found '0'"),
        ("--min-velocity 3 --max-velocity 2", "--min-velocity is above --max-velocity"),
        ("--fire-pressure 10m", "give --fire-everywhere or --fire-flows"),
        ("--outage-pressure 10m", "--outages: must be asked for"),
        ("--steady --duration 3", "--duration: a steady design has none"),
        ("--split --existing", "--split: is for pipes laid anew"),
        ("--years 10", "give --energy-price"),
        ("--growth 1000", "--growth: found 1000"),
    ],
)
def test_bad_flags_are_named(pipedeck, flags, message):
    ran = pipedeck(*TOWN, "--costs", FIXTURES / "design/costs.csv", *flags.split())
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize(
    ("headings", "cells", "unused"),
    [
        ("supplier,weight", "Acme,31", "'supplier', 'weight' are not used"),
        ("name,product", "Main,X-1", "'product' is not used"),
        ("action", "order", "'action' is not used"),
        ("roughness", "smooth", "'roughness' is not used"),
    ],
)
def test_a_price_list_with_stray_columns_opens_with_a_warning(tmp_path, headings, cells, unused):
    (tmp_path / "costs.csv").write_text(f"diameter,unit_cost,{headings}\n100,54,{cells}\n")
    with pytest.warns(InputWarning, match=unused):
        (size,) = read_costs(tmp_path / "costs.csv")
    assert replace(size, name=None) == PipeSize(100, 54)


def test_a_roughness_in_another_unit_is_converted(tmp_path):
    (tmp_path / "costs.csv").write_text("diameter,unit_cost,roughness (m)\n100,54,0.0001\n")
    assert read_costs(tmp_path / "costs.csv", units=UNITS["LPS"])[0].roughness == 0.1
