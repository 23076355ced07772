"""The optimum against an integer program written apart, and against cases worked by hand."""

from functools import cache

import pytest

from cardio.epanet import InpFile
from cardio.sizing import PipeSize, PressureLimit
from legacy_ports.branched import branched
from legacy_ports.branched.optimum import ALLOWANCE
from legacy_ports.common.errors import NoSolution
from legacy_ports.render.listing import listing
from tests.branched.trees import least_cost, random_tree

SEEDS = range(24)
ROUNDED_LENGTHS = 0.01 * 200 * 9  # a hundredth of the dearest product, in each of nine pipes


@cache
def solved(seed):
    tree = random_tree(seed)
    try:
        return tree, branched(tree.file, tree.costs, **tree.options)
    except NoSolution:
        return tree, None


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cost_is_that_of_an_independent_integer_program(seed):
    tree, design = solved(seed)
    expected = least_cost(tree)
    assert (design is None) == (expected is None)
    if design:
        assert design.proven_optimal
        assert design.lower_bound == pytest.approx(least_cost(tree, ALLOWANCE), rel=1e-7)
        assert -1e-7 * expected <= design.total_cost - expected <= ROUNDED_LENGTHS


def test_the_seeds_cover_every_kind_of_scheme():
    designs = [(tree, design) for tree, design in map(solved, SEEDS) if design]
    assert len(designs) < len(SEEDS)
    assert len({(tree.metric, tree.darcy) for tree, _ in designs}) == 4
    assert {tree.pump for tree, _ in designs} == {None, 1, 2}
    assert {design.problem.lift.kind for _, design in designs} == {"pump", "tank", "none"}
    assert any(len(design.problem.periods) > 1 for _, design in designs)
    assert sum(design.programs_solved > 1 for _, design in designs) >= 8


# 10 L/s through 1000 m of C = 100 loses 30.98 m in 100 mm, and 4.30 m in 150 mm.
MAIN = InpFile.from_text(
    "[JUNCTIONS]\nOut 0 0\nEnd 0 10\n[RESERVOIRS]\nSump 0\n[PIPES]\nMain Out End 1000 1 100\n"
    "[PUMPS]\nP Sump Out POWER 1\n[OPTIONS]\nUnits LPS\n"
)
LOW_CLASS = [PipeSize(100, 10, max_pressure_head=40), PipeSize(150, 20, max_pressure_head=40)]


def pumped_main(costs, **options):
    return branched(MAIN, costs, min_pressure=20, pump_cost=1, **options)


def test_the_head_stops_at_a_class_if_the_next_class_costs_more_than_larger_pipe():
    design = pumped_main([*LOW_CLASS, PipeSize(100, 19, max_pressure_head=100)])
    assert design.lift == pytest.approx(30, abs=1e-3)  # 40 m at no flow
    share_of_150 = (30.98 - 10) / (30.98 - 4.30)
    assert design.pipe_cost == pytest.approx(10_000 * (1 + share_of_150), rel=1e-3)
    assert [piece.product.diameter for piece in design.pipes] == [150, 100]


def test_the_head_passes_a_class_if_the_next_class_costs_less():
    design = pumped_main([*LOW_CLASS, PipeSize(100, 17, max_pressure_head=100)])
    assert design.lift == pytest.approx(20 + 30.98, abs=0.01)
    assert design.pipe_cost == 17_000


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ({"max_pump_head": 27}, "its limit"),
        ({"pressures": [PressureLimit("End", maximum=36)]}, "the maximum pressure at End"),
    ],
)
def test_a_limit_on_the_head_is_kept_and_named(limit, cause):
    design = pumped_main(LOW_CLASS, **limit)
    assert design.lift == pytest.approx(27, abs=1e-3)
    assert f"the most that {cause} allows" in design.warnings[0]


def test_head_that_costs_nothing_is_not_taken_beyond_the_need():
    design = branched(MAIN, [PipeSize(150, 20)], min_pressure=20, energy_price=0)
    assert design.lift == pytest.approx(24.30, abs=0.01)


def test_a_search_that_is_cut_short_claims_no_optimum_and_gives_a_true_bound():
    tree = random_tree(5, size=40)
    whole = branched(tree.file, tree.costs, **tree.options)
    cut_short = branched(tree.file, tree.costs, **tree.options, time_limit=0)
    assert cut_short.audit.feasible
    assert not cut_short.proven_optimal
    assert cut_short.lower_bound < whole.lower_bound <= cut_short.total_cost
    assert "until it was cut short" in " ".join(listing(cut_short).split())
    assert "PROVEN OPTIMAL" not in listing(cut_short)
