"""What must hold of every design, on seeded random systems of all four types."""

import sys
from dataclasses import replace
from importlib import import_module

import pytest

from cardio.kinney import PLAN, SYSTEM_DECK
from cardio.kinney.records import TANK_MARK
from legacy_ports.kinney import kinney, lakmlp
from legacy_ports.kinney.report import as_json, listing
from tests.kinney.builders import heads_from_pipes, least_margin
from tests.kinney.decks import example_prices, random_system

SIXTH_PLACE = 0.5e-6  # the most that rounding changes a slope


@pytest.fixture(scope="module", params=range(32))
def system(request):
    seed = request.param
    return random_system(3 + seed, seed=seed, system_type=seed % 4 + 1, odd=seed % 8 > 3)


@pytest.fixture(scope="module")
def design(system):
    return kinney(system, example_prices())


def test_lengths_add_up_and_are_what_was_paid_for(system, design):
    cost = 0.0
    for lateral, data in zip(system.laterals, as_json(design)["laterals"], strict=True):
        ends = zip(lateral.stations, lateral.stations[1:], strict=False)
        for (start, end), reach in zip(ends, data["reaches"], strict=True):
            length = end.station - start.station + start.equation
            assert sum(p["length"] for p in reach["pipes"]) == pytest.approx(length, abs=1e-6)
            sizes = [pipe["diameter"] for pipe in reach["pipes"]]
            assert sizes == sorted(set(sizes), reverse=True)
            assert len(sizes) <= 2
            price = example_prices().of_class(reach["head_class"])
            cost += sum(price[p["diameter"]] * p["length"] for p in reach["pipes"])
    assert cost == pytest.approx(design.total_cost, abs=0.01)


def test_every_delivery_has_its_head(system, design):
    all_pipe = sum(piece.length for each in design.laterals for piece in each.pipes)
    assert least_margin(system, as_json(design)) > -SIXTH_PLACE * all_pipe
    assert design.audit.min_margin > -SIXTH_PLACE * all_pipe


def test_the_report_shows_the_grade_line_that_the_pipes_give(system, design):
    worked = heads_from_pipes(system, as_json(design))
    for lateral, heads in zip(design.laterals, worked, strict=True):
        assert [point.grade_line for point in lateral.stations] == pytest.approx(heads, abs=1e-6)
    if system.system_type.has_rising_main:
        main = [station.required_head for station in system.laterals[0].stations]
        assert worked[0][main.index(TANK_MARK)] == pytest.approx(design.tank_level, abs=1e-6)


def test_the_audit_finds_the_design_flows(design):
    flows = [s.flow for each in design.laterals for s in each.segments if s.length]
    found = [design.audit.state.flows[pipe.id] for pipe in design.network.pipes]
    assert found == pytest.approx(flows, abs=1e-4)


def test_the_lp_costs_no_more_than_a_dp_design_that_keeps_its_heads(system, design):
    """The DP leaves out the entry loss of a sub that a tank feeds, and so can lack head."""
    if least_margin(system, as_json(design.sizing)) < -0.01:
        assert any("is only a start" in each for each in design.warnings)
    elif design.sizing.cost is not None:
        assert design.total_cost <= design.sizing.cost + 0.01


def test_both_solvers_agree(system, design):
    native = kinney(system, example_prices(), solver="simplx")
    assert native.total_cost == pytest.approx(design.total_cost, abs=0.005)


def test_a_corrected_design_has_every_head_exactly_or_is_the_cheaper_default(system, design):
    corrected = kinney(system, example_prices(), corrected=True)
    assert corrected.total_cost <= design.total_cost + 0.005
    is_exact = least_margin(system, as_json(corrected)) > -1e-6
    assert is_exact or as_json(corrected) == as_json(design)


def test_n_reaches_make_3n_constraints_and_6n_variables():
    sizing = lakmlp(random_system(325), example_prices(), as_published=True)
    assert sizing.problem.shape == (975, 1950)


@pytest.mark.parametrize("shape", [{"levels": 1}, {"levels": 1000, "own": 2}], ids=["long", "deep"])
def test_nothing_recurses_along_a_main_or_down_a_nest(shape):
    system = replace(random_system(400, seed=2, system_type=2, **shape), trace=True)
    import_module("scipy.optimize")  # importing it takes a deep stack
    limit = sys.getrecursionlimit()
    depth, frame = 0, sys._getframe()
    while frame := frame.f_back:
        depth += 1
    sys.setrecursionlimit(depth + 100)
    try:
        design = kinney(SYSTEM_DECK.loads(SYSTEM_DECK.dumps(system)), example_prices())
        plan = PLAN.loads(PLAN.dumps(design.sizing.plan))
        text = listing(design)
    finally:
        sys.setrecursionlimit(limit)
    assert len(plan.laterals) == (200 if "own" in shape else 1) == len(design.sizing.trace)
    assert "AUDIT: FEASIBLE" in text
