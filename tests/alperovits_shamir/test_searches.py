"""The gradient and the three searches, on the paper's examples."""

import itertools
import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from legacy_ports.alperovits_shamir import cost_surface, lpg
from legacy_ports.alperovits_shamir.lpg import designer_of
from legacy_ports.alperovits_shamir.searches import slp
from legacy_ports.alperovits_shamir.searches.candidates import first_list, next_list
from legacy_ports.alperovits_shamir.searches.gradient import paper_terms, quindry_gradient
from legacy_ports.alperovits_shamir.searches.starts import initial_flows
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.common import clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.hydraulics import audit
from tests.alperovits_shamir.networks import NAMES, example, grid


@cache
def searched(name, method):
    return lpg(example(name), method=method, starts=1)


def with_rules(problem, **rules):
    return replace(problem, rules=replace(problem.rules, **rules))


def assert_sound(result):
    """The audit, which knows nothing of the LP, finds the design's own flows and no shortfall.

    The flows are the design's only under the friction that sized it.
    """
    assert result.feasible
    for loading, network in enumerate(result.networks):
        checked = audit(replace(network, friction=LpgSystem(result.problem).law))
        assert checked.min_margin > -1e-4
        for link in result.links:
            name = f"{link.id}-1" if len(link.segments) > 1 else str(link.id)
            assert checked.state.flows[name] == pytest.approx(link.flows[loading], abs=0.01)
    for section, link in zip(result.problem.sections, result.links, strict=True):
        assert sum(segment.length for segment in link.segments) == pytest.approx(section.length)
    assert sum(link.cost for link in result.links) == pytest.approx(result.pipe_cost)


@pytest.mark.parametrize("free_supplies", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_the_1979_gradient_equals_finite_differences(name, free_supplies):
    # With free supplies the flow through the pumps changes too, and with it their power.
    # The gradient holds the price of a horsepower fixed, so each pump gets a single price.
    pumps = tuple(replace(p, powers=(), prices=p.prices[:1]) for p in example(name).pumps)
    problem = with_rules(replace(example(name), pumps=pumps), dummy_cost=1e6)
    if free_supplies:
        problem = replace(problem, sources=tuple(replace(s, supply=()) for s in problem.sources))
    designer = designer_of(problem)
    form, terms = designer.formulation, paper_terms(designer)
    rng, count = np.random.default_rng(0), len(form.movable)
    flows = designer.moved(initial_flows(form.system), rng.uniform(-0.5, 0.5, count))  # off kinks
    design = designer.design(flows, terms)
    gradient = 1.852 * quindry_gradient(form, design)
    for direction in np.eye(count) if count < 10 else rng.normal(size=(5, count)):
        up, down = (
            designer.design(designer.moved(flows, step * direction), terms, design.prices).merit
            for step in (1e-4, -1e-4)
        )
        assert gradient @ direction == pytest.approx((up - down) / 2e-4, rel=1e-4)


@pytest.mark.parametrize(
    ("constants", "limit"),
    [({}, 422_600), ({"loss_constant": None, "diameter_exponent": 4.871}, 403_600)],
)
def test_slp_on_the_two_loop_network(constants, limit):
    result = lpg(replace(example("two_loop"), **constants), starts=8)
    assert result.total_cost <= limit
    assert_sound(result)


@pytest.mark.parametrize(
    ("name", "starts", "limit"),
    [("pump_and_reservoir", 2, 285_000), ("real_network", 1, 3_400_000)],
)
def test_slp_on_the_larger_examples(name, starts, limit):
    result = lpg(example(name), starts=starts)
    assert result.total_cost <= limit
    assert not result.valves
    assert_sound(result)


@pytest.mark.parametrize("method", ["1977", "1979", "slp"])
def test_paths_and_flows_may_be_left_out(method):
    given = example("pump_and_reservoir")
    bare = replace(given, paths=(), sections=tuple(replace(s, flow=()) for s in given.sections))
    result = lpg(with_rules(bare, max_iterations=10), method=method, starts=1)
    assert [source.supplies for source in result.sources] == [
        pytest.approx(s.supply) for s in given.sources
    ]
    assert_sound(result)


def test_the_1979_search_does_not_depend_on_the_paths_to_the_nodes():
    given = with_rules(example("two_loop"), max_iterations=5)
    loops_only = replace(given, paths=tuple(p for p in given.paths if p.start == p.end))
    costs = [[each.cost for each in lpg(p, method="1979").iterations] for p in (given, loops_only)]
    assert costs[0] == pytest.approx(costs[1])


def test_one_given_loop_is_completed_from_the_graph():
    given = with_rules(example("two_loop"), max_iterations=1)
    result = lpg(replace(given, paths=given.paths[-1:]), method="1979")
    assert result.loops[0].sections == given.paths[-1].sections
    assert len(result.loops) == 2
    assert result.total_cost == pytest.approx(searched("two_loop", "1977").iterations[0].cost)


@pytest.mark.parametrize("method", ["1977", "slp"])
def test_simplx_follows_highs(method):
    result = lpg(example("two_loop"), method=method, solver="simplx", starts=1)
    assert result.total_cost == pytest.approx(searched("two_loop", method).total_cost)


@pytest.mark.parametrize("method", ["1977", "slp"])
def test_the_path_of_a_search_lies_on_the_cost_surface(method):
    cost, result = cost_surface(example("two_loop")), searched("two_loop", method)
    assert result.iterations[0].changes == pytest.approx((0, 0))
    for each in (result.iterations[0], result.iterations[-1]):
        assert cost(each.changes) == pytest.approx(each.cost)


def test_the_cost_surface_is_infinite_where_water_would_run_in_a_circle():
    cost = cost_surface(example("two_loop"))
    assert cost([300, 0]) == math.inf
    with pytest.raises(ValueError, match="each of 2 loops"):
        cost([1.0])


def test_where_slp_converges_no_loop_has_a_cheaper_flow_nearby():
    result, cost = lpg(grid(4), starts=1), cost_surface(grid(4))
    best = np.array(result.iterations[result.best_iteration - 1].changes)
    steps = 0.01 * np.vstack([np.eye(best.size), -np.eye(best.size)])
    assert min(cost(best + step) for step in steps) > (1 - 1e-7) * result.total_cost
    assert not result.warnings


def test_a_search_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(slp, "MAX_TRIALS", 2)
    assert "ran out of steps" in lpg(example("two_loop"), starts=1).warnings[0]


def test_starts_are_seeded_and_reported():
    seen = []
    first = lpg(grid(3), starts=3, seed=5, progress=lambda start, cost: seen.append(start))
    assert first.iterations == lpg(grid(3), starts=3, seed=5).iterations
    assert sorted(set(seen)) == [1, 2, 3]
    assert len(seen) > len(first.iterations)
    assert first.starts == 3
    assert_sound(first)


@pytest.fixture
def slow_machine(monkeypatch):
    """Each look at the clock finds it five seconds later."""
    monkeypatch.setattr(clock, "monotonic", partial(next, itertools.count(step=5)))


@pytest.mark.parametrize("method", ["1979", "slp"])
@pytest.mark.parametrize(("time_limit", "seconds"), [(None, 60), (1, 1)])
def test_a_long_search_stops_with_its_best_design(slow_machine, method, time_limit, seconds):
    result = lpg(example("two_loop"), method=method, time_limit=time_limit)
    assert f"cut short by its time limit of {seconds} s" in result.warnings[0]
    assert len(result.iterations) <= max(1, seconds / 5)
    assert result.starts < 3
    assert_sound(result)


def test_a_given_number_of_starts_is_not_timed(slow_machine):
    assert not lpg(example("two_loop"), starts=1).warnings


def test_the_rules_of_the_paper_are_named_where_they_act():
    problem = example("two_loop")
    assert "the 1977 gradient leaves out" in searched("two_loop", "1977").warnings[0]
    pricier = replace(
        problem.classes[0], costs=tuple(125 if c == 90 else c for c in problem.classes[0].costs)
    )
    narrow = with_rules(replace(problem, classes=(pricier,)), max_iterations=1, max_gradient=0.002)
    assert "short lists of sizes bind" in lpg(narrow, method="1979").warnings[0]
    assert not lpg(narrow, method="1977", corrected=True).warnings


@pytest.mark.parametrize("method", ["1977", "1979"])
@pytest.mark.parametrize("seed", range(3))
def test_corrected_is_never_dearer(method, seed):
    problem = with_rules(grid(3, seed), max_iterations=8, step=40)
    plain, corrected = (lpg(problem, method=method, corrected=flag) for flag in (False, True))
    assert plain.feasible
    assert corrected.feasible
    assert corrected.total_cost <= plain.total_cost


def test_a_true_gradient_that_stalls_gives_way_to_the_plain_search():
    given = example("pump_and_reservoir")
    problem = replace(given, pumps=(replace(given.pumps[0], powers=(), prices=(3000,)),))
    plain, corrected = (lpg(problem, method="1977", corrected=flag) for flag in (False, True))
    assert corrected.total_cost == plain.total_cost
    assert "the search ended no better" in corrected.warnings[0]


def test_lists_that_leave_no_solution_are_widened():
    problem = with_rules(example("two_loop"), max_iterations=1, min_gradient=5, max_gradient=10)
    result = lpg(problem, method="1979")
    assert "iteration 1 had no solution" in result.warnings[0]
    assert_sound(result)


def test_a_node_with_no_given_path_is_held_to_its_limit_all_the_same():
    given = with_rules(example("two_loop"), max_iterations=1)
    result = lpg(replace(given, paths=tuple(p for p in given.paths if p.end != 6)), method="1979")
    assert "pressure limit at node 6 shaped the search" in result.warnings[0]
    assert_sound(result)


def test_too_large_an_lp_is_refused():
    with pytest.raises(NoSolution, match="use fewer loadings"):
        lpg(replace(grid(31), loadings=24))


@pytest.mark.parametrize(
    ("lengths", "listed"),
    [
        ([0, 0, 9, 0, 0], [1, 2, 3]),
        ([9, 0, 0, 0, 0], [0, 1, 2]),
        ([0, 6, 3, 0, 0], [0, 1, 2]),
        ([0, 3, 6, 0, 0], [1, 2, 3]),
        ([0, 0, 0, 3, 6], [2, 3, 4]),
        ([9], [0]),
    ],
)
def test_the_next_list_follows_appendix_1(lengths, listed):
    assert np.flatnonzero(next_list(np.array(lengths, float))).tolist() == listed


def test_the_first_list_stays_inside_the_price_list():
    sizes = np.array([4.0, 6, 8, 10])
    assert sizes[first_list(sizes, 30, 50)].tolist() == [6, 8, 10]
    assert sizes[first_list(sizes, 0, 0)].tolist() == [4, 6, 8]
