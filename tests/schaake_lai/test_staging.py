from dataclasses import replace
from itertools import combinations, pairwise

import pytest

from cardio.schaake_lai import Case, read_staging_deck
from legacy_ports.schaake_lai import staging
from legacy_ports.schaake_lai.single_pipe import first_periods
from tests.conftest import FIXTURES
from tests.schaake_lai import decks

FOLDER = FIXTURES / "schaake_lai"


def plan_cost(deck, case, dates, as_published):
    """Chapter 3's formulas, for pipes laid at each date but the last."""
    growth = 1 + case.growth_rate
    total = 0.0
    for start, end in pairwise(dates):
        increase = growth ** (end - start) - 1 if as_published else growth**end - growth**start
        flow = deck.demand * growth**deck.demand_age * increase / deck.roughness
        gradient = deck.head_loss / deck.length
        exact = (4.727 * flow**1.852 / gradient) ** (1 / 4.871)
        feet = 1.38 * flow**0.38 / gradient**0.2 if as_published else exact
        price = case.later_price if start > deck.price_life else deck.price
        total += price * feet**1.25 / (1 + case.discount_rate) ** start
    return total


@pytest.mark.parametrize("as_published", [False, True])
def test_the_plan_is_the_cheapest_of_all_partitions(as_published):
    lengths = set()
    for seed in range(100):
        deck = decks.staging_deck(seed)
        between = [deck.interval * state for state in range(1, deck.intervals)]
        costs = {
            dates: plan_cost(deck, deck.cases[0], dates, as_published)
            for count in range(deck.intervals)
            for dates in ((0, *cuts, deck.horizon) for cuts in combinations(between, count))
        }
        best = min(costs, key=costs.get)
        (staged,) = staging(deck, as_published=as_published).cases
        assert staged.minimum_cost == pytest.approx(costs[best], rel=1e-11)
        assert staged.design_periods == tuple(end - start for start, end in pairwise(best))
        lengths.add(len(staged.plan))
    assert lengths >= {1, 2, 3, 4, 5}


def test_the_plan_printed_in_row_6_of_table_3_1_has_its_printed_cost_but_is_not_the_best():
    deck = read_staging_deck(FOLDER / "table_3_1.nml")
    printed = plan_cost(deck, deck.cases[5], (0, 15, 35), as_published=True)
    assert printed == pytest.approx(1157, abs=0.5)
    assert staging(deck, as_published=True).cases[5].minimum_cost < printed - 1


def test_only_the_published_plan_misses_the_demand(pipedeck):
    default, corrected, published = (
        pipedeck("staging", FOLDER / "table_3_2.nml", "--json", *options)
        for options in ((), ("--corrected",), ("--as-published",))
    )
    assert (default.status, corrected.status, published.status) == (0, 0, 1)
    assert default.json["audit"]["min_margin"] == pytest.approx(0, abs=1e-6)
    assert default.json["cases"] == corrected.json["cases"]
    assert "--as-published" in default.err
    assert corrected.err == ""
    assert not published.json["audit"]["feasible"]


def test_the_rounded_exponent_alone_fails_the_audit():
    deck = replace(read_staging_deck(FOLDER / "table_3_2.nml"), interval=35.0)
    assert not staging(deck, as_published=True).audit.feasible


@pytest.mark.parametrize(("discount", "growth"), [(0.05, 0.01), (0.1, 0.005), (0.1, 0.03)])
def test_mannes_period_is_the_first_of_a_long_plan_at_constant_prices(discount, growth):
    deck = read_staging_deck(FOLDER / "table_3_2.nml")
    deck = replace(deck, horizon=200.0, interval=4.0, cases=(Case(discount, growth, deck.price),))
    (staged,) = staging(deck).cases
    assert staged.manne_period == pytest.approx(staged.design_periods[0], abs=deck.interval / 2)


def test_manne_has_no_period_where_costs_outgrow_the_discount():
    deck = replace(read_staging_deck(FOLDER / "table_3_2.nml"), cases=(Case(0.01, 0.03, 43.5),))
    assert staging(deck).cases[0].manne_period is None


def test_the_command_draws_figure_3_5(pipedeck, tmp_path):
    pipedeck("staging", FOLDER / "table_3_1.nml", "--plot-manne", tmp_path / "manne.svg")
    assert (tmp_path / "manne.svg").read_text().count("growth ") == 3


def test_the_command_lists_the_tableau_of_a_lone_case_or_on_request(pipedeck):
    def tableaus(*arguments):
        return pipedeck("staging", *arguments).out.count("COST AFTER STAGE 2")

    assert tableaus(FOLDER / "table_3_2.nml") == 1
    assert tableaus(FOLDER / "table_3_1.nml") == 0
    assert tableaus(FOLDER / "table_3_1.nml", "--print-tableau") == 9
    data = pipedeck("staging", FOLDER / "table_3_2.nml", "--json").json
    assert [addition["year"] for addition in data["cases"][0]["plan"]] == [1975, 1985]


def test_figure_3_6_has_the_first_periods_of_table_3_1():
    deck = read_staging_deck(FOLDER / "table_3_1.nml")
    curves = first_periods(staging(deck, as_published=True).cases)
    assert curves == {
        (0.005, 30.5): {0.1: 10},
        (0.01, 30.5): {0.05: 10, 0.1: 10},
        (0.01, 43.5): {0.025: 35, 0.05: 20, 0.1: 15},
        (0.01, 52): {0.05: 35, 0.1: 15},
        (0.03, 30.5): {0.05: 10},
    }


def test_the_command_tries_other_rates_and_draws_figure_3_6(pipedeck, tmp_path):
    picture = tmp_path / "periods.svg"
    options = ("--discount-rates", "0.05,0.2", "--plot-periods", picture, "--json")
    cases = pipedeck("staging", FOLDER / "table_3_1.nml", *options).json["cases"]
    assert [case["discount_rate"] for case in cases] == [0.05, 0.2] * 5
    assert "growth 1%, cost change +20%" in picture.read_text()


@pytest.mark.parametrize(
    "option",
    [
        ("--discount-rates", "5"),
        ("--discount-rates", "0.1,,nan"),
        ("--discount-rates", ",".join(str(n / 100) for n in range(21))),
        ("--plot-periods", "periods.txt"),
    ],
)
def test_bad_rates_and_picture_names_are_refused(pipedeck, option):
    ran = pipedeck("staging", FOLDER / "table_3_1.nml", *option)
    assert ran.status == 2
    assert "expected" in ran.err
