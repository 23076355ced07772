"""expand, on an EPANET network."""

import pytest

from cardio.epanet import read_inp_file
from cardio.network import UNITS
from cardio.sizing import read_costs
from legacy_ports.methods import by_expand, by_ncost, sizing_task
from tests.methods.conftest import COSTS, LIMITS, LOOPS, TREE, price_of, solved

PRICES = read_costs(COSTS, units=UNITS["LPS"])


def task_of(path):
    return sizing_task(read_inp_file(path), PRICES, min_pressure=25)


@pytest.mark.parametrize("existing", [False, True])
@pytest.mark.parametrize("network", [LOOPS, TREE])
def test_each_stage_holds_in_epanet_and_costs_what_its_file_does(network, existing):
    plan = by_expand(task_of(network), growth_rate=5, interest=12, existing=existing)
    today, _ = solved(network)
    spent = price_of(today, PRICES) * existing
    assert len(plan.stages) > 1
    for stage in plan.stages:
        model, pressures = solved(stage.file)
        assert model.options.demand_multiplier == pytest.approx(1 + 0.05 * stage.until)
        assert min(head for node, head in pressures.items() if node != "Spring") >= 25
        spent += stage.total_cost
        assert price_of(model, PRICES) == pytest.approx(spent)
    worth = sum(stage.total_cost / 1.12**stage.year for stage in plan.stages)
    assert (plan.audit.feasible, plan.present_worth) == (True, pytest.approx(worth))


def test_without_growth_it_is_ncost():
    plan, once = by_expand(task_of(LOOPS), growth_rate=0), by_ncost(task_of(LOOPS))
    assert plan.data["own_cost"] == pytest.approx(once.own_cost, rel=1e-4)
    assert (plan.total_cost, len(plan.stages)) == (once.total_cost, 1)


def test_the_source_need_not_be_the_first_node_of_a_numbered_network(variant):
    names = [row.id for row in read_inp_file(TREE).section("JUNCTIONS")] + ["Spring"]
    numbered = variant(*((name, str(at)) for at, name in enumerate(names, 1)), base=TREE)
    assert read_inp_file(numbered).section("RESERVOIRS")[0].id == str(len(names))
    plans = [by_expand(task_of(each), growth_rate=3) for each in (TREE, numbered)]
    assert plans[0].present_worth == plans[1].present_worth


def test_the_command_gives_the_stages(pipedeck, tmp_path):
    out = tmp_path / "last.inp"
    ran = pipedeck(
        "expand", LOOPS, *LIMITS, "--growth-rate", 2, "--existing", "--inp", out, "--json"
    )
    assert ran.status == 0
    assert ran.json["stages"][-1]["growth"] == solved(out)[0].options.demand_multiplier == 1.8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "give --growth-rate"),
        (("--growth-rate", "0.02"), "expected percent"),
        (("--growth-rate", 2, "--interval", 7), "--interval: found 7"),
        (("--growth-rate", 2, "--interval", 1), "at most 8 times"),
        (("--growth-rate", 2, "--base-year", 2030), "--base-year is for a deck"),
    ],
)
def test_unsound_terms_are_refused(pipedeck, options, words):
    ran = pipedeck("expand", LOOPS, *LIMITS, *options)
    assert ran.status == 2
    assert words in ran.err
