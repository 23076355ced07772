"""Random decks against what the listing, repaired and compiled with gfortran, gave for them."""

import json

import pytest

from cardio.kinney import read_system
from legacy_ports.kinney import kinney
from tests.kinney.decks import FIXTURES, example_prices

DECKS = sorted((FIXTURES / "reference").glob("*.dat"))
PRINTED = 0.005  # half of the last digit
THROUGH_FILES = 0.011  # the listing's report also starts from lengths and heads of two decimals


def listed(deck):
    return json.loads(deck.with_suffix(".json").read_text())


def test_the_decks_cover_every_type_and_level():
    sizings = [
        kinney(read_system(deck), example_prices(), as_published=True).sizing for deck in DECKS
    ]
    assert {each.system.system_type for each in sizings} == {1, 2, 3, 4}
    assert {max(each.model.tree.levels) for each in sizings} == {1, 2, 3, 4, 5}


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_the_dp_stage_is_the_listings(deck):
    design, expected = kinney(read_system(deck), example_prices(), as_published=True), listed(deck)
    sizing = design.sizing
    assert design.tank_level == expected["tank_level"]
    assert [round(t.pump_factor, 4) for t in sizing.trials] == expected["pump_factors"]
    laterals = zip(sizing.laterals, sizing.plan.laterals, expected["laterals"], strict=True)
    for ours, plan, theirs in laterals:
        assert ours.name == theirs["name"]
        assert [s.diameter for s in ours.segments] == theirs["dp_diameters"]
        assert [s.head_class for s in ours.segments] == theirs["head_classes"]
        assert [r.choices[0] for r in plan.reaches if r.length] == theirs["largest_choices"]
        heads = [point.grade_line for point in ours.points[1:]]
        assert heads == pytest.approx(theirs["dp_grade_line"], abs=PRINTED)


@pytest.mark.parametrize("deck", DECKS[:6], ids=lambda deck: deck.stem)
def test_without_a_rising_main_the_final_report_is_the_listings(deck):
    system, expected = read_system(deck), listed(deck)
    flat = kinney(system, example_prices(), as_published=True)
    computed = kinney(system, example_prices(), entry_loss="computed", as_published=True)
    assert flat.total_cost == pytest.approx(expected["total_cost"], abs=PRINTED)
    for index, theirs in enumerate(expected["laterals"]):
        tapers = [taper.station for taper in flat.laterals[index].tapers]
        assert tapers == pytest.approx(theirs["tapers"], abs=PRINTED)
        for design, key in (flat, "last_head_flat"), (computed, "last_head_computed"):
            last = design.laterals[index].points[-1]
            assert last.grade_line == pytest.approx(theirs[key], abs=THROUGH_FILES)
        fed_back = flat.report.next_system.laterals[index]
        assert fed_back.total_entry_loss == theirs["total_entry_loss"]


@pytest.mark.parametrize("deck", DECKS[6:], ids=lambda deck: deck.stem)
def test_with_a_rising_main_the_listings_lp_was_dearer_or_infeasible(deck):
    design, expected = kinney(read_system(deck), example_prices(), as_published=True), listed(deck)
    pump = design.sizing.laterals[0].points[0]
    assert pump.grade_line == pytest.approx(expected["dp_head_at_pump"], abs=PRINTED)
    assert design.total_cost < (expected["listed_total_cost"] or float("inf"))
    assert kinney(read_system(deck), example_prices()).audit.feasible
