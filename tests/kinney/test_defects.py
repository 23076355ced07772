"""Decks on which the 1975 programs went wrong: the port does what was meant, and says so."""

from dataclasses import replace

import pytest

from cardio.errors import InputError
from cardio.kinney import Prices, SystemType
from cardio.kinney.records import TANK_MARK
from legacy_ports.common.errors import NoSolution
from legacy_ports.kinney import kinney, lakmlp
from legacy_ports.kinney.report import as_json, listing
from tests.kinney.builders import (
    DUTY,
    at,
    heads_from_pipes,
    least_margin,
    slope,
    system_of,
    with_tank,
)
from tests.kinney.decks import example_prices, example_system

PRICES = example_prices()
SUB = [at(0), at(1200, 90, 975)]
OTHER_SUB = [at(0), at(800, 60, 984)]


def warned(design, words):
    return any(words in warning for warning in design.warnings)


def without_price(size, head_class):
    table = [list(row) for row in PRICES.table]
    table[head_class // 25 - 1][PRICES.sizes.index(size)] = 0.0
    return replace(PRICES, table=tuple(map(tuple, table)))


def odd_and_spread(gap):
    """Systems with cards `gap` feet apart, which share a station when it is 0."""
    start, tail = at(0), at(5000, 100, 960)
    return {
        "more than two cards": system_of(
            [start, at(2000, sub=1), at(2000 + gap, sub=2), at(2000 + 2 * gap, 50, 990), tail],
            SUB,
            OTHER_SUB,
        ),
        "a sub leaves at the end": system_of(
            [start, at(900, sub=1), at(2000, sub=2), at(2000 + gap, 50, 970)], SUB, OTHER_SUB
        ),
        "a reach of no length": system_of(
            [start, at(2000, sub=1), tail], [at(0), at(gap, 40, 988), at(1200, 90, 975)]
        ),
    }


@pytest.mark.parametrize("words", odd_and_spread(0))
def test_cards_at_one_station_give_the_lp_of_cards_a_hair_apart(words):
    system = odd_and_spread(0)[words]
    design = kinney(system, PRICES, corrected=True, as_published=True)
    spread = kinney(odd_and_spread(0.01)[words], PRICES, corrected=True, as_published=True)
    assert design.total_cost == pytest.approx(spread.total_cost, abs=1.0)
    assert least_margin(system, as_json(design)) == pytest.approx(0, abs=1e-6)
    assert warned(design, words)
    assert not warned(spread, words)


def test_acres_on_the_first_card_of_a_sub_are_served():
    system = system_of([at(0), at(2000, sub=1), at(3000, 50, 960)], [at(0, 40, 990), SUB[1]])
    design = kinney(system, PRICES)
    assert design.laterals[0].segments[0].served_acres == 180
    assert least_margin(system, as_json(design)) > -0.002
    assert warned(design, "left them out")


def test_a_dry_reach_takes_the_least_size_and_keeps_its_head():
    system = system_of([at(0), at(1000, 200, 990), at(3000, 100, 950), at(3500, 0, 980)])
    design = kinney(system, PRICES)
    assert design.laterals[0].pipes[-1] == (6, 500)
    assert design.laterals[0].points[-1].grade_line == pytest.approx(980, abs=0.002)
    assert design.sizing.laterals[0].points[-1].grade_line >= 980
    assert warned(design, "carries no flow")


def test_the_search_for_the_pump_factor_goes_on_after_ten_steps():
    published = kinney(example_system("gravity"), PRICES)
    design = kinney(replace(example_system("gravity"), pump_factor=0.3), PRICES)
    assert len(design.sizing.trials) == 26
    assert design.total_cost == published.total_cost
    assert warned(design, "gave up after 10 steps")
    assert not published.warnings


def test_the_search_ends_when_no_factor_can_use_up_the_head():
    design = kinney(system_of([at(0), at(10, 1, 910)]), PRICES)
    assert design.laterals[0].pipes == [(6, 10)]
    assert warned(design, "not within 1 ft")


def test_a_sub_that_asks_for_more_head_than_there_is_gets_larger_pipes():
    main = [at(0), at(100, head=TANK_MARK), at(600, sub=1), at(900, 20, 950)]
    system = system_of(
        main, [at(0), at(6000, 90, 995)], system_type=SystemType.KNOWN_TANK, tank_level=1000.0
    )
    design = kinney(system, PRICES)
    assert design.sizing.audit.feasible
    assert least_margin(system, as_json(design)) == pytest.approx(0, abs=0.004)
    assert warned(design, "larger pipes serve it")


def test_all_sizes_are_offered_when_five_cannot_clear_a_ridge():
    main = [at(0), at(3000, sub=1, ground=999.5), at(4000, 50, 905)]
    design = kinney(system_of(main, [at(0), at(500, 50, 905)]), PRICES, as_published=True)
    assert design.laterals[0].stations[1].grade_line == pytest.approx(999.5, abs=0.002)
    assert warned(design, "five choices a reach cannot serve station 3000.00 of MAIN")


def test_a_zero_price_is_an_error_in_any_reach():
    with pytest.raises(InputError, match=r"27-inch pipe of head class 25.*1500\.00 of MAIN"):
        kinney(example_system("gravity"), without_price(27, 25))


def test_a_missing_class_or_size_is_an_error():
    few_classes = replace(PRICES, table=PRICES.table[:2])
    for corrected in False, True:
        with pytest.raises(InputError, match="-inch pipe of head class 75"):
            kinney(example_system("gravity"), few_classes, corrected=corrected)
    from_eight = Prices(smallest_size=8.0, table=tuple(row[2:12] for row in PRICES.table))
    with pytest.raises(InputError, match="6-inch pipe of head class 50"):
        kinney(example_system("gravity"), from_eight)


def test_corrected_offers_every_priced_size_and_no_other():
    sizing = lakmlp(example_system("gravity"), without_price(27, 25), corrected=True)
    assert set(sizing.plan.laterals[0].reaches[0].choices) == set(PRICES.sizes) - {4, 27}
    assert sizing.reaches[0].choices[0].slope != round(sizing.reaches[0].choices[0].slope, 6)


def test_a_bargain_outside_the_five_choices_is_pointed_out():
    column = PRICES.sizes.index(36)
    cheap = replace(PRICES, table=tuple((*r[:column], 7.0, *r[column + 1 :]) for r in PRICES.table))
    design = kinney(example_system("gravity"), cheap)
    assert warned(design, "36-inch pipe is not among the five choices")
    assert kinney(example_system("gravity"), cheap, corrected=True).total_cost < design.total_cost


def test_a_large_least_diameter_is_miscounted_unless_corrected():
    system = replace(example_system("gravity"), least_diameter=18.0)
    kept, corrected = kinney(system, PRICES), kinney(system, PRICES, corrected=True)
    assert (kept.laterals[0].pipes[0][0], corrected.laterals[0].pipes[0][0]) == (21, 18)
    assert warned(kept, "no size under 21 inches")
    assert not corrected.warnings


def test_a_delivery_that_no_size_can_serve_is_named_with_its_shortfall():
    system = system_of([at(0), at(2000, sub=1), at(3000, 50, 960)], [at(0), at(700, 9, 1003.5)])
    with pytest.raises(NoSolution, match=r"station 700\.00 of SUB 1.* 5\.00 ft short"):
        kinney(system, PRICES)


def test_ground_above_the_class_elevation_is_refused():
    system = system_of([at(0), at(500, ground=1020), at(900, 50, 960)])
    with pytest.raises(NoSolution, match=r"ground at station 500\.00 of MAIN, 1020\.00"):
        kinney(system, PRICES, as_published=True)
    with pytest.raises(NoSolution, match=r"500\.00 of MAIN.* 20\.00 ft short of the ground"):
        kinney(system, PRICES)


@pytest.mark.parametrize("kind", [SystemType.KNOWN_TANK, SystemType.COMPUTED_TANK])
def test_below_the_tank_the_design_is_that_of_a_gravity_system(kind):
    below = [at(6000, 150, 980), at(9000, 100, 960)]
    pumped = with_tank(at(0), at(4000, head=TANK_MARK), *below, kind=kind)
    design = kinney(pumped, PRICES, corrected=True)
    level = design.tank_level
    gravity = system_of([at(4000), *below], source_head=level, class_elevation=level + 5)
    expected = kinney(gravity, PRICES, corrected=True).laterals[0].pipes
    main = design.laterals[0]
    assert main.stations[1].grade_line == pytest.approx(level)
    assert main.points[0].grade_line == pytest.approx(design.sizing.plan.source_head)
    pipes = [(s.diameter, s.length) for s in main.segments if s.reach]
    assert pipes == [pytest.approx(piece) for piece in expected]
    assert f"TANK WATER SURFACE ({level:.2f}) AT STA 4000.00" in listing(design)


def test_a_sub_of_the_rising_main_is_served_from_the_tank():
    main = at(0), at(1000, sub=1), at(4000, head=TANK_MARK), at(6000, 150, 980)
    design = kinney(with_tank(*main, subs=[[at(0), at(3000, 90, 985)]]), PRICES, corrected=True)
    junction, sub = design.laterals[0].stations[1], design.laterals[1]
    assert junction.grade_line > 1001
    back = (s for s in design.laterals[0].segments if s.reach == 1)
    lost = sum(slope(s.diameter, 90 * DUTY) * s.length for s in back)
    assert sub.points[0].grade_line == pytest.approx(1000 - lost - 1.5)
    assert sub.points[-1].grade_line == pytest.approx(985)


def test_a_delivery_above_the_tank_is_served_only_while_the_pump_runs():
    main = at(0), at(1000, 60, 1012), at(4000, head=TANK_MARK), at(6000, 150, 980)
    system = with_tank(*main)
    design = kinney(system, PRICES, corrected=True)
    heads = heads_from_pipes(system, as_json(design))[0]
    assert [fault.startswith("with the pump off") for fault in design.audit.faults] == [True]
    assert warned(design, "cannot be mended")
    assert heads[1] > 1012 - 1e-6
    assert heads[2] == pytest.approx(1000)


def test_the_entry_loss_that_the_dp_leaves_out_is_named_and_paid_for():
    main = at(0), at(100, head=TANK_MARK), at(100, sub=1), at(2100, 150, 980)
    need = 1000 - 3000 * slope(8, 90 * DUTY) - 0.5  # 8 inches will do, but for the tee's 1.5 ft
    system = with_tank(*main, subs=[[at(0), at(3000, 90, need)]])
    design = kinney(system, PRICES)
    assert design.sizing.laterals[1].pipes == [(8, 3000)]
    assert [piece.diameter for piece in design.laterals[1].pipes] == [10, 8]
    assert any("1.00 ft below the required head at node SUB_1@3000" in w for w in design.warnings)


def test_a_pump_lifts_no_more_than_is_economic():
    sub, end = [at(0), at(500, 90, 905)], at(6000, 200, 905)
    system = with_tank(at(0), at(4000, head=TANK_MARK, sub=1), end, subs=[sub])
    published, design = kinney(system, PRICES, as_published=True), kinney(system, PRICES)
    economic = design.sizing.plan.source_head
    assert published.laterals[0].points[0].grade_line > economic + 10
    assert design.laterals[0].points[0].grade_line == pytest.approx(economic, abs=0.01)
    assert warned(design, f"where {economic:.2f} is economic")
    assert as_json(design)["present_worth"] < as_json(published)["present_worth"]


@pytest.mark.parametrize("corrected", [False, True])
def test_a_delivery_that_the_tank_draws_down_is_named_with_its_shortfall(corrected):
    main = at(0), at(9000, 300, 1005), at(9500, head=TANK_MARK), at(9900, 10, 950)
    shortfall = 5 - 500 * slope(6, 10 * DUTY)
    with pytest.raises(NoSolution, match=f"station 9000.00 of MAIN.* {shortfall:.2f} ft short"):
        kinney(with_tank(*main), PRICES, corrected=corrected, as_published=True)
    with pytest.raises(NoSolution, match=r"station 9000\.00 of MAIN"):
        kinney(with_tank(*main), PRICES, corrected=corrected)


def test_a_pump_gives_no_more_head_than_the_least_pipe_needs():
    system = replace(with_tank(at(0), at(900, head=TANK_MARK), at(1000, 5, 950)), least_diameter=12)
    design = kinney(system, PRICES)
    assert design.laterals[0].pipes == [(12, 900), (12, 100)]
    assert 1000 < design.laterals[0].points[0].grade_line < design.sizing.plan.source_head


@pytest.mark.parametrize("kind", [SystemType.KNOWN_TANK, SystemType.COMPUTED_TANK])
def test_the_tank_may_stand_at_either_end(kind):
    first = with_tank(at(0, head=TANK_MARK), at(3000, 100, 970), kind=kind)
    last = with_tank(at(0), at(3000, 100, 970), at(4000, head=TANK_MARK), kind=kind)
    for system, index in (first, 0), (last, -1):
        design = kinney(system, PRICES)
        assert design.laterals[0].points[index].grade_line == pytest.approx(design.tank_level)
        assert design.audit.feasible


def test_computed_entry_losses_beyond_the_allowance_are_flagged_or_designed_for():
    system = replace(example_system("gravity"), tee_loss=0.1)
    published = kinney(system, PRICES, entry_loss="computed", as_published=True)
    assert not published.audit.feasible
    assert "SHORT" in listing(published)
    for settle in False, True:
        design = kinney(system, PRICES, entry_loss="computed", settle=settle)
        assert design.audit.feasible
        assert design.total_cost > published.total_cost


def test_records_that_do_not_form_a_tree_are_refused():
    with pytest.raises(InputError, match="found 1, expected the index of a lateral"):
        kinney(system_of([at(0), at(5, sub=1), at(9, 1, 950)]), PRICES)
    with pytest.raises(InputError, match="found 'SUB 1', expected a lateral that is the sub"):
        kinney(system_of([at(0), at(9, 1, 950)], SUB), PRICES)
