import itertools
import json
import random
from dataclasses import replace

import numpy as np
import pytest

from cardio.wood import WOOD_DECK, Economics, Limits, WoodJunction, WoodPipe, read_wood_deck
from legacy_ports.common.errors import NoSolution
from legacy_ports.wood import wood
from legacy_ports.wood.departures import exact_constants
from legacy_ports.wood.descent import Search
from legacy_ports.wood.local_search import refine
from legacy_ports.wood.model import CostModel
from legacy_ports.wood.report import listing
from legacy_ports.wood.state import History
from tests.conftest import FIXTURES
from tests.wood.decks import assemble, changed, random_deck
from tests.wood.exhaustive import exact_cost, tight_deck

FOLDER = FIXTURES / "wood"
EXAMPLE = read_wood_deck(FOLDER / "example.dat")
PRINTED = wood(EXAMPLE)  # held against the report by tests/golden
REFERENCE = json.loads((FOLDER / "reference/results.json").read_text())


def warns(result, words):
    return any(words in warning for warning in result.warnings)


def assert_valid(result):
    deck = result.deck
    assert result.audit.feasible
    for number, (pipe, diameter) in enumerate(zip(deck.pipes, result.diameters, strict=True), 1):
        if number in deck.fixed_pipes:
            assert diameter == pipe.diameter
        else:
            assert diameter in deck.sizes
            assert diameter >= deck.limits.min_diameter
    taken = [evaluation.cost for evaluation in result.evaluations if evaluation.accepted]
    assert taken[-1] == result.total_cost


def perturbed(deck, seed):
    rng = random.Random(seed)
    pipes = [replace(p, length=p.length * (1 + rng.uniform(-1e-11, 1e-11))) for p in deck.pipes]
    return replace(deck, pipes=tuple(pipes))


@pytest.mark.parametrize("name", REFERENCE)
def test_every_evaluation_is_that_of_the_compiled_listing_whatever_the_last_bits(name):
    deck, expected = read_wood_deck(FOLDER / f"reference/{name}.dat"), REFERENCE[name]
    for variant in (deck, *(perturbed(deck, seed) for seed in range(3))):
        result = wood(variant)
        costs = [evaluation.cost for evaluation in result.evaluations]
        assert costs == pytest.approx(expected["costs"], abs=1e-5, rel=1e-9)
        for key in expected.keys() - {"costs"}:
            assert getattr(result, key) == pytest.approx(expected[key], abs=1e-5, rel=1e-9)


def test_the_printed_design_does_not_hang_on_the_last_bits():
    assert {wood(perturbed(EXAMPLE, seed)).diameters for seed in range(5)} == {PRINTED.diameters}


def test_system_360_constants_give_both_printed_costs_to_the_cent(pipedeck):
    # Wood & Charles (1973), the computer output for the example.
    data = pipedeck("wood", FOLDER / "example.dat", "--arithmetic", "s360", "--json").json
    assert (round(data["capital_cost"], 2), round(data["total_cost"], 2)) == (12350.43, 13970.22)
    assert tuple(pipe["diameter"] for pipe in data["pipes"]) == PRINTED.diameters
    assert round(PRINTED.total_cost, 2) == 13970.23


def test_an_unknown_arithmetic_is_refused():
    with pytest.raises(ValueError, match="arithmetic"):
        wood(EXAMPLE, arithmetic="single")


def test_a_warning_names_each_defect_that_acted_and_no_other():
    assert [warns(PRINTED, words) for words in ("sign", "gradient", "GPM")] == [True] * 3
    assert len(PRINTED.warnings) == 3
    for name, words in [("last_pipe_not_taken_back", "take back"), ("unsettled_flows", "five")]:
        assert warns(wood(read_wood_deck(FOLDER / f"reference/{name}.dat")), words)
    junctions = [WoodJunction(True, 2.0, 0.0, 80.0), WoodJunction(flow=2.0)]
    assert wood(assemble([WoodPipe(1, 2, 20.0, 120.0, 900.0)], junctions)).warnings == ()


def test_corrected_finds_the_best_known_design_of_the_example():
    result = wood(EXAMPLE, corrected=True)
    assert_valid(result)
    assert result.total_cost < 9600
    assert result.warnings == ()


def test_the_corrected_descent_is_good_before_any_local_search():
    search = Search(CostModel(EXAMPLE, exact_constants(EXAMPLE)), corrected=True)
    assert search.run().cost < 9600


@pytest.mark.parametrize("seed", range(8))
def test_corrected_is_valid_and_no_dearer_as_printed_or_priced_alike(seed):
    deck = random_deck(seed, rows=3)
    default, corrected = wood(deck), wood(deck, corrected=True)
    assert_valid(default)
    assert_valid(corrected)
    assert corrected.total_cost <= default.total_cost
    assert exact_cost(corrected) <= exact_cost(default) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_corrected_finds_the_optimum_of_one_loop(seed):
    deck = replace(random_deck(seed, rows=2, columns=2), sizes=(6.0, 8.0, 12.0, 16.0))
    deck = replace(deck, fixed_pipes=())
    model = CostModel(deck, exact_constants(deck))
    designs = map(model.converged, np.array(list(itertools.product(deck.sizes, repeat=4))))
    least = min(design.cost for design in designs if design.feasible)
    assert exact_cost(wood(deck, corrected=True)) == pytest.approx(least)


# The local search alone ends 22 to 42% too high on the first three. On the last two the optimum
# differs in six pipes of the seven from the best design that the walks near it can find.
@pytest.mark.parametrize("seed", [11, 71, 76, 2099, 2159])
def test_corrected_finds_the_optimum_between_tight_limits(seed):
    deck, least = tight_deck(seed)
    result = wood(deck, corrected=True)
    assert_valid(result)
    assert exact_cost(result) <= least * (1 + 1e-9)


@pytest.mark.parametrize("changes", [{"sizes": (24.0,)}, {"fixed_pipes": tuple(range(1, 20))}])
def test_corrected_copes_with_nothing_to_choose(changes):
    assert_valid(wood(replace(EXAMPLE, **changes), corrected=True))


def test_a_large_network_is_searched_with_few_solutions_of_its_loops(monkeypatch):
    deck = random_deck(0, rows=8, columns=8)
    model, history = CostModel(deck, exact_constants(deck)), History()
    solve, solved = model.converged, []
    monkeypatch.setattr(model, "converged", lambda *design: solved.append(1) or solve(*design))
    design = refine(model, [np.full_like(model.start, 36.0)], history, lambda stage, share: None)
    sizes_down = len(model.sizes) - 1 - model.sizes.searchsorted(design.diameters)
    assert design.feasible
    assert len(solved) < sizes_down.sum()


def test_progress_rises_through_each_stage():
    stages = {}
    wood(EXAMPLE, corrected=True, progress=lambda at, done: stages.setdefault(at, []).append(done))
    assert list(stages) == ["1973 search", "corrected search", "local search", "tabu search"]
    for shares in stages.values():
        assert shares == sorted(shares)
        assert 0 <= shares[0] < shares[-1] <= 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sizes": EXAMPLE.sizes[:8]}, "larger than the largest size"),
        ({"sizes": EXAMPLE.sizes[1:]}, "no size to be rounded down to"),
        ({"economics": replace(EXAMPLE.economics, interest=0.0)}, "divides by zero"),
        ({"tree": (4, 1, 2, 3, *EXAMPLE.tree[4:])}, "pressure of inlet 1 is not used"),
    ],
)
def test_decks_on_which_the_original_never_ends_get_a_design(changes, words):
    deck = replace(EXAMPLE, junctions=changed(EXAMPLE.junctions, 5, pressure=100.0), **changes)
    result = wood(deck)
    assert_valid(result)
    assert warns(result, words)


def test_a_vanishing_gradient_is_survived():
    result = wood(random_deck(605))
    assert_valid(result)
    assert warns(result, "gradient vanishes")


def test_an_inlet_pressure_in_feet_gives_the_design_of_the_same_pressure_in_psi():
    junctions = changed(EXAMPLE.junctions, 1, pressure=120 * 144 / 62.4)
    result = wood(replace(EXAMPLE, junctions=junctions, inlet_pressure_in_psi=False))
    assert result.pressures == pytest.approx(PRINTED.pressures)
    assert warns(result, "in feet")


def test_flows_that_balance_but_for_the_last_bit_are_accepted():
    junctions = [WoodJunction(True, 0.3, 0.0, 80.0), WoodJunction(flow=0.1), WoodJunction(flow=0.2)]
    pipes = [WoodPipe(1, 2, 8.0, 120.0, 900.0), WoodPipe(2, 3, 8.0, 120.0, 900.0)]
    result = wood(WOOD_DECK.loads(WOOD_DECK.dumps(assemble(pipes, junctions))))
    assert result.flows == pytest.approx((0.3, 0.2))
    assert warns(result, "last bit")


def test_a_tree_pipe_may_join_two_inlets_and_a_loop_may_be_idle():
    junctions = [
        WoodJunction(True, 2.0, 0.0, 80.0),
        WoodJunction(True, 1.0),
        WoodJunction(flow=3.0),
    ]
    ends = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 3)]
    pipes = [WoodPipe(*pair, 12.0, 120.0, 900.0) for pair in ends]
    result = wood(assemble(pipes, [*junctions, WoodJunction(), WoodJunction()]))
    assert result.flows == pytest.approx((2, 3, 0, 0, 0))
    assert result.diameters[3:] == (6, 6)
    assert warns(result, "tree pipe 1 joins two inlets")


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize(("start", "fixed"), [(6.0, 7.5), (20.0, 4.0)])
def test_a_fixed_pipe_outlasts_a_repair_and_the_least_diameter(start, fixed, corrected):
    pipes = [replace(pipe, diameter=start) for pipe in EXAMPLE.pipes]
    deck = replace(EXAMPLE, pipes=changed(pipes, 15, diameter=fixed), fixed_pipes=(15,))
    result = wood(deck, corrected=corrected)
    assert_valid(result)
    assert warns(result, "fixed pipe 15") != corrected


def test_a_design_that_meets_a_limit_only_on_unsettled_flows_is_not_given():
    pipes = [WoodPipe(1, 2, 12.0, 120.0, 3000.0), WoodPipe(1, 2, 6.0, 120.0, 30000.0)]
    junctions = [WoodJunction(True, 9.0, 0.0, 140.0), WoodJunction(flow=9.0)]
    deck = assemble(pipes, junctions, limits=Limits(150, 30, 6, 0, 0.75, 10, 5), fixed_pipes=(1,))
    loose = wood(deck)
    settled = loose.audit.state.heads["2"] * 62.4 / 144
    assert loose.pressures[1] > settled + 0.01
    result = wood(replace(deck, junctions=changed(junctions, 2, min_pressure=settled + 0.01)))
    assert_valid(result)
    assert warns(result, "no valid design (the audit finds node 2")


def one_pipe_deck(flow_unit, flow, sizes):
    junctions = (WoodJunction(True, flow, 0.0, 80.0), WoodJunction(flow=flow))
    pipes = [WoodPipe(1, 2, 6.0, 120.0, 3000.0)]
    economics = Economics(5.0, 50.0, 0.0)
    return assemble(pipes, junctions, flow_unit=flow_unit, sizes=sizes, economics=economics)


def test_a_design_that_meets_a_limit_only_by_the_low_gpm_constant_is_given_only_as_published(
    pipedeck, tmp_path
):
    deck = one_pipe_deck("GPM", 500.0, (6.0, 8.0))
    least = round(wood(deck).pressures[1] - 0.01, 3)
    tight = replace(deck, junctions=changed(deck.junctions, 2, min_pressure=least))
    WOOD_DECK.write(tight, tmp_path / "tight.dat")
    for options, diameter, is_sound in (
        ((), 8, True),
        (("--corrected",), 8, True),
        (("--as-published",), 6, False),
        (("--original-listing",), 6, False),
    ):
        ran = pipedeck("wood", tmp_path / "tight.dat", "--json", *options)
        assert ran.json["pipes"][0]["diameter"] == diameter
        assert (ran.status == 0) == ran.json["audit"]["feasible"] == is_sound
    assert listing(wood(tight, as_published=True)).count("FEASIBLE") == 1


@pytest.mark.parametrize("corrected", [False, True])
def test_a_limit_that_eq_26_puts_just_out_of_reach_is_met(corrected):
    deck = one_pipe_deck("CFS", 1.0, (6.0,))
    free = wood(deck)
    between = (free.pressures[1] + free.audit.state.heads["2"] * 62.4 / 144) / 2
    tight = replace(deck, junctions=changed(deck.junctions, 2, min_pressure=between))
    result = wood(tight, corrected=corrected)
    assert_valid(result)
    assert warns(result, "EPANET's Hazen-Williams")


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"junctions": changed(EXAMPLE.junctions, 9, min_pressure=130.0)},
            "junction 9 .* needs 130",
        ),
        ({"limits": Limits(110, 30, 6, 6, 0.75, 10, 15)}, "exists.* junction 1 .* may have 110"),
    ],
)
def test_impossible_limits_name_the_junction(changes, reason, corrected):
    with pytest.raises(NoSolution, match=reason):
        wood(replace(EXAMPLE, **changes), corrected=corrected)
