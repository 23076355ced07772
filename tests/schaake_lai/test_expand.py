from dataclasses import replace
from types import SimpleNamespace

import pytest

from cardio.schaake_lai import DP_DECK
from legacy_ports.schaake_lai import expand, ncost
from legacy_ports.schaake_lai.demcap import Outlook, demcap
from legacy_ports.schaake_lai.report.expand import expansion_json, expansion_listing
from legacy_ports.schaake_lai.select import StagedPlan, select
from tests.conftest import FIXTURES
from tests.schaake_lai import decks

ILLUSTRATIVE = FIXTURES / "schaake_lai" / "expansion_illustrative.dat"


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def small_deck(seed=0, **changes):
    return replace(decks.dp_deck(seed, nodes=5, intervals=4, boroughs=2), **changes)


def returns(result, stage):
    rows = [row for row in result.tableau if row.stage == stage]
    return {(row.state, row.decision): row.incremental_return for row in rows}


def test_a_tie_goes_to_the_longest_design_period():
    earlier = [StagedPlan(cost=cost) for cost in (0.0, 1.0, 2.0, 5.0)]
    returns = {2: 1.0, 1: 2.0, 0: 4.0}
    projects = {start: SimpleNamespace(present_cost=cost) for start, cost in returns.items()}
    selection = select(earlier, 3, projects)
    assert selection.total_returns == {3: 5.0, 2: 3.0, 1: 3.0, 0: 4.0}
    assert selection.best_start == 1


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_costs_the_minimum_and_leaves_nothing_to_build(seed):
    deck = small_deck(seed, horizon=40.0, interval=10.0, discount_rate=0.15)
    result = expand(deck, corrected=True)
    assert len(result.plan) > 1
    year, total = 1970, 0.0
    for project in result.plan:
        assert project.year == year
        sizes = zip(deck.network.pipes, project.new_diameters, strict=True)
        outlay = sum(1.1e-3 * pipe.length * diameter**1.24 for pipe, diameter in sizes)
        total += outlay * (deck.later_price / 43.5 if year > 1982 else 1) / 1.15 ** (year - 1970)
        year += project.period

        pipes = zip(deck.network.pipes, project.equivalent_diameters, strict=True)
        nodes = zip(deck.network.nodes, demcap(deck, Outlook(), year - 1970), strict=True)
        built = replace(
            deck.network,
            pipes=tuple(replace(pipe, existing=diameter * 1.000001) for pipe, diameter in pipes),
            nodes=tuple(replace(node, demand=demand) for node, demand in nodes),
        )
        assert ncost(built, corrected=True).total_cost == 0
    assert (year, total) == (2010, pytest.approx(result.minimum_cost))


def test_the_corrected_returns_do_not_depend_on_the_calls_before_them():
    def rebuilt_at_once(result):
        later = returns(result, 2)
        return {key: later[key] for key in returns(result, 1)}

    deck = decks.dp_deck(4, nodes=8, intervals=2, boroughs=2)
    deck = replace(deck, network=replace(deck.network, scale=5.0), discount_rate=0.15)
    listed, corrected = expand(deck), expand(deck, corrected=True)
    assert rebuilt_at_once(listed) != pytest.approx(returns(listed, 1))
    assert rebuilt_at_once(corrected) == returns(corrected, 1)
    assert warned(listed, "order of the calls")
    assert warned(listed, "the stages ran out")
    assert not warned(corrected, "--corrected")


def new_pipes_deck(**changes):
    """With no old pipe to throttle, one project meets its heads."""
    deck = small_deck(discount_rate=0.0, later_price=43.5, **changes)
    pipes = tuple(replace(pipe, existing=0.0) for pipe in deck.network.pipes)
    return replace(deck, network=replace(deck.network, pipes=pipes))


@pytest.mark.parametrize(
    ("options", "ratio"),
    [
        ({}, 1.0),
        ({"as_published": True}, 0.5),
        ({"base_year": 2030}, 1.0),
        ({"base_year": 2030, "price_change_year": 2039}, 0.5),
        ({"as_published": True, "price_change_year": 1982}, 1.0),
    ],
)
def test_only_the_published_monitor_changes_prices_five_years_early(options, ratio):
    deck = small_deck(horizon=20.0, interval=10.0, later_price=43.5)
    same, changed = (expand(each, **options) for each in (deck, replace(deck, later_price=21.75)))
    assert returns(changed, 2)[20, 10] == pytest.approx(ratio * returns(same, 2)[20, 10])
    assert warned(changed, "COST changes prices") == ("price_change_year" not in options)
    assert not warned(same, "changes prices")


@pytest.mark.parametrize(
    ("changes", "year", "words"),
    [
        ({"horizon": 2.5, "interval": 2.5}, 1972.5, "fraction of a year"),
        ({"horizon": 10.0, "interval": 10.0, "final_population": 0.01}, 1970, "population falls"),
    ],
)
def test_only_the_published_monitor_sizes_for_less_than_the_peak(changes, year, words):
    deck = new_pipes_deck(**changes)
    default, published = expand(deck), expand(deck, as_published=True)
    assert default.audit.feasible
    assert default.plan[0].demand == pytest.approx(max(default.demands.values()))
    assert f"in {year}, the audit finds" in published.audit.failure()
    assert warned(default, words)
    assert warned(published, words)


def test_a_demand_per_head_and_a_base_year_take_the_place_of_new_yorks(pipedeck, tmp_path):
    deck = new_pipes_deck(horizon=10.0, interval=10.0)
    DP_DECK.write(deck, tmp_path / "town.dat")
    options = ("--demand-per-head", 80, "--base-year", 2030, "--json")
    ran = pipedeck("expand", tmp_path / "town.dat", *options)
    people = 1e6 * sum(each.population for each in deck.boroughs)
    people *= deck.final_population / deck.population
    (project,) = ran.json["plan"]
    assert project["demand"] == pytest.approx(people * 80 * 231 / 1728 / 86_400)
    assert (ran.status, project["year"], ran.json["price_change_year"]) == (0, 2030, 2042)
    assert "assumed" not in ran.err
    assert "New York's 145.4 gallons" in pipedeck("expand", tmp_path / "town.dat").err


@pytest.mark.parametrize(
    "options",
    [
        ("--demand-per-head", "1e9"),
        ("--price-change-year", 1960),
        ("--corrected", "--as-published"),
    ],
)
def test_options_out_of_range_are_refused(pipedeck, options):
    assert pipedeck("expand", ILLUSTRATIVE, *options).status == 2


def test_the_absolute_stopping_rule_cuts_a_cheap_network_short():
    deck = small_deck(horizon=40.0, interval=10.0, discount_rate=0.3)
    pipes = [replace(pipe, length=pipe.length / 500, existing=0.0) for pipe in deck.network.pipes]
    deck = replace(deck, network=replace(deck.network, pipes=tuple(pipes)))
    listed = expand(deck)
    assert warned(listed, "stopped at stage 2")
    assert len(expand(deck, corrected=True).plan) > len(listed.plan)


def test_there_is_no_limit_of_nine_intervals_or_six_boroughs():
    deck = decks.dp_deck(1, nodes=9, intervals=11, boroughs=8)
    deck = replace(deck, network=replace(deck.network, scale=1e4), horizon=55.0, interval=5.0)
    result = expand(replace(deck, discount_rate=0.0))
    assert sum(result.design_periods) == deck.horizon
    people = sum(borough.population for borough in deck.boroughs)
    assert result.demands[1970] == pytest.approx(225 * people)


def test_an_early_project_that_fails_its_audit_fails_the_plan():
    result = expand(small_deck(251, discount_rate=0.2))
    assert result.audits[-1].feasible
    assert result.audit.min_margin == min(each.min_margin for each in result.audits)
    assert not expansion_json(result)["audit"]["feasible"]
    assert expansion_listing(result).splitlines()[-1].startswith("AUDIT: NOT FEASIBLE")


def test_the_command_prints_the_tableau_and_the_plan(pipedeck, tmp_path):
    data = pipedeck("expand", ILLUSTRATIVE, "--json", "--csv", tmp_path / "plan.csv").json
    assert data["design_periods"] == [40]
    assert [row["total_return"] for row in data["tableau"] if row["stage"] == 1] == [0] * 5
    laid = data["plan"][0]["pipes"]
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == len(laid) + 1

    listing = pipedeck("expand", ILLUSTRATIVE).out
    assert f"MINIMUM STAGED CONSTRUCTION COST = {data['minimum_cost']:.1f}" in listing
    assert "BUILD IN 1970 FOR 40 YEARS" in listing
    assert "LEFT AT ZERO" in listing
    assert "LEFT AT ZERO" not in pipedeck("expand", ILLUSTRATIVE, "--corrected").out
