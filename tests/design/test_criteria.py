"""Each default criterion binds, and the design is the cheapest that keeps it.

The judge is EPANET, on files that the tests write, with no code of the audit's.
"""

from dataclasses import replace

import numpy as np
import pytest

from cardio.sizing import FireFlow, PipeSize, PressureLimit
from legacy_ports.branched import branched
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import api, design
from legacy_ports.design.bounds import plan, trees
from legacy_ports.render.data import as_json
from legacy_ports.render.listing import listing
from tests.design.oracle import Judge, Main, Town, designs, run, run_file
from tests.design.small_jobs import plain
from tests.design.test_jobs import largest_sizes
from tests.design.test_over_time import BOOSTED, COSTS, FREE_OUTLET, PUMP, SERVED, STREET, as_built

MAIN = Town({"A": (0, 40)}, {"R": 90}, {"a": Main("R", "A", 200, 250)})
# A day takes little from so wide a tank, and four weeks a great deal.
WIDE_TANK = Town(
    {"A": (0, 14)},
    {"R": 60},
    {"a": Main("R", "A", 2000, 200), "t": Main("A", "T", 300, 200)},
    tanks={"T": (40, 5, 0, 6, 50)},
    hours=24,
)
ONLY_A = {"pipes": ["a"], "min_pressure": 20}


def sized(town, costs=COSTS, **job):
    return design(town.file, costs, **{"starts": 2, "min_pressure": 20} | job)


def size_of(result, pipe="a"):
    return next(each.segments[0].diameter for each in result.pipes if each.id == pipe)


def four_weeks(town, growth=1.0):
    """In one run, which for a daily pattern is the day again and again."""
    return run(replace(town, hours=28 * 24).text(growth=growth))


def cheapest(town, costs, holds, **job):
    return next(cost for cost, built in designs(town, costs, **job) if holds(built))


def test_a_tank_lasts_four_weeks():
    def lasts(town):
        found = four_weeks(town)
        early, late = (
            found.pressure["T"][half].min()
            for half in np.array_split(np.arange(found.hours.size), 2)
        )
        return late > max(early - 0.025 * 6, 0.01)

    costs = plain(100, 140, 150, 200)
    result = sized(WIDE_TANK, costs, **ONLY_A)
    textbook = sized(WIDE_TANK, costs, criteria="none", **ONLY_A)
    assert result.total_cost == cheapest(WIDE_TANK, costs, lasts, pipes=["a"])
    assert not lasts(as_built(WIDE_TANK, textbook))
    levels = four_weeks(as_built(WIDE_TANK, result)).pressure["T"]
    assert result.tanks[0].final == pytest.approx(levels[-1], abs=1e-3)
    assert "AUDIT: FEASIBLE OVER 28 DAYS" in listing(result)
    assert "NOT FIT FOR BUILDING" in listing(textbook)


def test_a_pump_that_is_off_at_midnight_stays_off():
    result = sized(BOOSTED, plain(250), starts=1, **SERVED)
    found = four_weeks(as_built(BOOSTED, result))
    assert result.energy.after == pytest.approx(found.energy / 28, rel=0.01)
    assert result.tanks[0].final == pytest.approx(found.pressure["T"][-1], abs=0.1)


def test_a_feed_that_is_shut_in_the_evening_is_still_shut_next_morning():
    pipes = {"a": Main("R", "A", 1500, 250), "feed": Main("R", "A", 200, 250)}
    control = "[CONTROLS]\nLINK feed CLOSED AT TIME 20\n"
    town = Town({"A": (0, 20)}, {"R": 50}, pipes, day=(0.2, 1, 0.2, 0.2), hours=24, more=control)

    def serves(built):
        return four_weeks(built).pressure["A"].min() >= 20

    assert sized(town, **ONLY_A).total_cost == cheapest(town, COSTS, serves, pipes=["a"])
    assert not serves(as_built(town, sized(town, criteria="none", **ONLY_A)))


def test_a_spill_is_named_and_not_laid_to_the_source():
    town = replace(WIDE_TANK, tanks={"T": (40, 3, 0, 6, 40, 0, "*", "YES")})
    town = town.with_pipe("a", diameter=135)
    assert four_weeks(town).pressure["T"].max() < 6
    assert four_weeks(town.with_pipe("a", diameter=200)).pressure["T"].max() == pytest.approx(6)
    with pytest.raises(NoSolution, match=r"(?s)no work is needed.*tank T spilling") as failure:
        sized(town, plain(200, 250), **ONLY_A)
    assert "cure" not in str(failure.value)


@pytest.mark.parametrize(
    ("town", "job", "speed"),
    [
        (MAIN, {}, 3),
        (MAIN, {"max_velocity": 6}, 6),
        (MAIN.with_pipe("a", diameter=100), {}, 5.1),
        (replace(MAIN, junctions={"A": (0, 5)}), {"fire_flows": [FireFlow("A", 30)]}, 5),
    ],
    ids=["by default", "the user's", "as fast today", "in a fire"],
)
def test_no_pipe_is_a_throttle(town, job, speed):
    fire = ("A", 30) if "fire_flows" in job else None
    result = sized(town, **job)
    slow = cheapest(town, COSTS, lambda built: run(built.text(fire=fire)).velocity["a"][0] <= speed)
    assert result.total_cost == slow > 200 * COSTS[0].unit_cost


def test_a_criterion_that_alone_bars_every_design_is_named_with_its_flag(pipedeck, tmp_path):
    (tmp_path / "net.inp").write_text(MAIN.with_pipe("a", diameter=0.0001).text())
    (tmp_path / "costs.csv").write_text("diameter,unit_cost\n100,50\n")
    (tmp_path / "most.csv").write_text("node,max_pressure_head\nA,80\n")
    job = (tmp_path / "net.inp", "--costs", tmp_path / "costs.csv", "--min-pressure", 20)
    job = ("design", *job, "--starts", 1, "--jobs", 1)
    speed, ran = run(MAIN.with_pipe("a", diameter=100).text()).velocity["a"][0], pipedeck(*job)
    assert ran.status == 1
    assert f"criterion alone is in the way, with pipe a at {speed:.3f} m/s" in ran.err
    assert "(--max-velocity sets another limit)" in ran.err
    ran = pipedeck(*job, "--max-velocity", 6, "--pressures", tmp_path / "most.csv")
    assert "(--criteria none sets it aside)" in ran.err
    assert "The cause lies with reservoir R" in ran.err


def test_nothing_in_the_ground_gives_way_to_less_capacity():
    """Choking the way to a low reservoir is the cheapest way to keep the town's pressure up."""
    pipes = {"a": Main("R", "A", 2000, 150), "drain": Main("A", "Low", 100, 100)}
    town = Town({"A": (0, 5)}, {"R": 60, "Low": 15}, pipes)
    job = {"existing": True, "max_velocity": 9, "min_pressure": 26}
    assert size_of(sized(town, criteria="none", **job), "drain") == 80
    result = sized(town, **job)
    assert size_of(result, "drain") == 100
    assert run_file(result.file).pressure["A"][0] >= 26


@pytest.mark.parametrize(
    ("status", "more"),
    [("Closed", ""), ("Closed", "[CONTROLS]\nLINK spare OPEN IF NODE A BELOW 5\n"), ("CV", "")],
    ids=["closed", "under a control", "behind a check valve"],
)
def test_a_standby_main_keeps_its_capacity(status, more):
    pipes = MAIN.pipes | {"spare": Main("Low", "A", 500, 200, status=status)}
    town = replace(MAIN, reservoirs={"R": 90, "Low": 30}, pipes=pipes, more=more)
    assert size_of(sized(town, criteria="none"), "spare") == 80
    assert size_of(sized(town), "spare") == 200


def test_pipes_are_not_paid_for_with_pumping():
    job, allowed = FREE_OUTLET | {"pipes": ["rising"]}, 1.1 * four_weeks(BOOSTED).energy
    result = sized(BOOSTED, **job)

    def is_frugal(built):
        found = four_weeks(built)
        return found.energy <= allowed and found.pressure["T"].min() > 0.6

    frugal = cheapest(BOOSTED, COSTS, is_frugal, **job)
    assert result.total_cost == frugal
    assert sized(BOOSTED, energy_price=0.001, **job).total_cost < frugal


def test_a_branched_scheme_is_not_paid_for_with_pumping():
    pipes = {"a": Main("Outlet", "A", 3000, 200)}
    town = Town({"Outlet": (0, 0), "A": (10, 20)}, {"Sump": 0}, pipes, day=(0.5, 1), more=PUMP)
    town, job = replace(town, hours=24), SERVED | {"pump_cost": 10}
    today, held = run_file(town.file).energy, branched(town.file, COSTS, **job)
    assert run_file(held.file).energy == pytest.approx(1.1 * today, rel=1e-3)
    assert run_file(branched(town.file, COSTS, criteria="none", **job).file).energy > 2 * today
    with pytest.raises(NoSolution, match="default limit on pumping energy, which energy_price"):
        branched(town.file, plain(100), **job)


def test_a_design_for_growth_holds_on_the_day_that_it_opens():
    town = replace(MAIN, junctions={"A": (0, 10)}, pipes={"a": Main("R", "A", 3000, 150)})
    costs = [PipeSize(150, 90), PipeSize(200, 80)]  # the larger is the cheaper, but loses less
    town = replace(town, day=(0.3, 1, 1, 1), hours=24)
    job = {"growth": 2, "pressures": [PressureLimit("A", None, 89.75)]}
    highest = run(town.with_pipe("a", diameter=200).text()).pressure["A"].max()
    assert highest > 89.75 > run(town.text()).pressure["A"].max()
    assert size_of(sized(town, costs, criteria="none", **job)) == 200
    assert size_of(sized(town, costs, **job)) == 150


def test_a_well_does_not_grow():
    pipes = {"a": Main("R", "A", 4000, 200), "well": Main("Inflow", "A", 100, 200)}
    town = Town({"A": (0, 20), "Inflow": (0, -18)}, {"R": 45}, pipes)
    grown = replace(town, junctions={"A": (0, 40), "Inflow": (0, -18)})
    result = sized(town, growth=2, **ONLY_A)
    assert run_file(result.file).flow["well"][0] == pytest.approx(18)
    assert result.total_cost == cheapest(
        grown, COSTS, lambda built: run(built.text()).pressure["A"][0] >= 20, pipes=["a"]
    )


def test_a_well_too_small_for_the_growth_is_named_as_the_cause():
    pipes = {"well": Main("Inflow", "T", 300, 200), "a": Main("T", "A", 300, 200)}
    town = Town({"Inflow": (0, -10), "A": (0, 10)}, {}, pipes, {"T": (40, 3, 0, 6, 20)})
    with pytest.raises(NoSolution, match="The cause lies with the inflow at Inflow") as failure:
        sized(town, starts=1, existing=True, growth=1.3, **SERVED)
    assert "Trials" not in str(failure.value)


def test_a_price_list_that_stops_short_is_named_as_the_cause():
    with pytest.raises(NoSolution, match="too small for node A, which wider pipes would serve"):
        sized(MAIN.with_pipe("a", diameter=150), plain(150), starts=1, min_pressure=85)


def test_customers_left_dry_by_an_empty_tank_are_told_so():
    town = Town({"A": (0, 14)}, {}, {"a": Main("T", "A", 200, 150)}, {"T": (55, 2, 0, 6, 30)})
    with pytest.raises(NoSolution, match="node A cut off from every source, with tank T empty"):
        sized(town, plain(150), starts=1)


def test_before_is_todays_network_at_todays_demand():
    result = sized(BOOSTED, existing=True, growth=1.3, **SERVED)
    today, data = four_weeks(BOOSTED), as_json(result)
    least = next(node["present_least_pressure"] for node in data["nodes"] if node["id"] == "A")
    assert least == pytest.approx(today.pressure["A"].min(), abs=0.1)
    assert data["energy"]["before"] == pytest.approx(today.energy / 28, rel=0.01)
    assert data["energy"]["after"] > 1.2 * data["energy"]["before"]
    assert "BEFORE SIZING, AT TODAY'S DEMAND" in listing(result)


def test_a_class_bears_the_night_with_the_tank_full():
    town = Town({"A": (0, 14)}, {}, {"a": Main("T", "A", 2000, 150)}, {"T": (55, 2, 0, 6, 300)})
    costs = [PipeSize(150, 50, max_pressure_head=60), PipeSize(150, 70, max_pressure_head=100)]
    assert four_weeks(town).pressure["A"].max() < 60 < 55 + 6
    assert sized(town, costs, criteria="none").total_cost == 2000 * 50
    assert sized(town, costs).total_cost == 2000 * 70


def test_a_fire_finds_the_tank_at_its_least_level():
    town = replace(BOOSTED, tanks={"T": (26, 4.9, 0.5, 6, 6)})
    job = SERVED | {"pipes": ["t"], "fire_flows": [FireFlow("A", 20, 15)], "min_pressure": 10}

    def in_the_fire(built):
        low = replace(built, hours=0, tanks={"T": (26, 2, 0.5, 6, 6)})  # where the pump starts
        return run(low.text(at=town.peak_hour, fire=("A", 20))).pressure["A"][0]

    costs = plain(150, 175, 200, 250)
    result = sized(town, costs, **job)
    assert result.total_cost == cheapest(town, costs, lambda built: in_the_fire(built) >= 15, **job)
    assert in_the_fire(as_built(town, sized(town, costs, criteria="none", **job))) < 15
    fire = in_the_fire(as_built(town, result))
    assert result.loadings[-1].min_margin == pytest.approx(min(fire - 15, fire - 10), abs=0.01)


def test_a_fire_finds_a_feed_shut_by_a_rule():
    rule = "[RULES]\nRULE 1\nIF SYSTEM TIME >= 9\nTHEN LINK feed STATUS IS CLOSED\n"
    pipes = {"a": Main("R", "A", 1500, 250), "feed": Main("R", "A", 200, 250)}
    town = Town({"A": (0, 4)}, {"R": 50}, pipes, day=(0.5, 1), hours=24, more=rule)
    shut = replace(town.with_pipe("feed", status="Closed"), hours=0, more="")

    def serves(built):
        return run(built.text(at=12, fire=("A", 25))).pressure["A"][0] >= 14

    result = sized(town, fire_flows=[FireFlow("A", 25)], **ONLY_A)
    assert result.total_cost == cheapest(shut, COSTS, serves, pipes=["a"]) > 1500 * 37


def test_suction_in_a_fire_that_cannot_be_served_today_is_no_excuse():
    pipes = {"a": Main("R", "Ridge", 1000, 80), "b": Main("Ridge", "A", 100, 250)}
    town = Town({"Ridge": (55, 0), "A": (0, 2)}, {"R": 70}, pipes)

    def over_the_ridge(built):
        return run(built.text(fire=("A", 15))).pressure["Ridge"][0] >= 0

    job = ONLY_A | {"demand_nodes_only": True, "fire_flows": [FireFlow("A", 15)]}
    assert sized(town, **job).total_cost == cheapest(town, COSTS, over_the_ridge, pipes=["a"])


def test_outages_take_out_each_pump():
    pipes = {"a": Main("Outlet", "A", 800, 200)}
    alone = Town({"Outlet": (0, 0), "A": (10, 10)}, {"Sump": 0}, pipes, more=PUMP)
    assert sized(alone, outages=True, **SERVED).verdict.lifelines == ("a", "Lift")

    pipes = pipes | {"b": Main("R", "A", 3000, 200)}
    backed = replace(alone, reservoirs={"Sump": 0, "R": 60}, pipes=pipes)
    result = sized(backed, outages=True, **SERVED)
    stopped = replace(as_built(backed, result), more=PUMP + "[STATUS]\nLift Closed\n")
    margin = next(case.min_margin for case in result.loadings if case.name == "pump Lift out")
    assert margin == pytest.approx(run(stopped.text()).pressure["A"][0] - 14, abs=1e-3)
    assert margin >= 0


def test_a_network_that_holds_needs_no_work_and_no_search(monkeypatch):
    monkeypatch.delattr(api, "search")
    route = Main("R", "A", 900, 0.0001, status="Closed")
    result = sized(replace(MAIN, pipes=MAIN.pipes | {"route": route}), existing=True, bound=True)
    assert (result.total_cost, result.ending, result.proven_optimal) == (0, "no work", True)
    assert [pipe.action for pipe in result.pipes] == ["keep", "omit"]
    assert "NO WORK IS NEEDED" in listing(result)


def test_today_is_the_file_without_its_placeholder():
    town = replace(BOOSTED, pipes=BOOSTED.pipes | {"new": Main("Outlet", "A", 3000, 0.0001)})
    result = sized(town, plain(80, 400), starts=1, existing=True, **SERVED)
    assert result.energy.before == pytest.approx(four_weeks(BOOSTED).energy / 28, rel=0.01)
    assert not any("largest sizes" in words for words in result.verdict.checked)


def test_a_leak_that_opens_only_under_pressure_rules_a_bound_out():
    result = sized(replace(MAIN, more="[LEAKAGE]\na 0 0.1\n"), bound=True)
    assert result.bound.lower_bound is None
    assert result.bound.method.endswith("leakage")


@pytest.mark.parametrize("today", [250, 100], ids=["slow today", "fast today"])
def test_the_bound_is_sound_under_the_default_velocity(today, monkeypatch):
    pipes = {"a": Main("R", "A", 200, today), "b": Main("A", "B", 300, 250)}
    town = Town({"A": (0, 10), "B": (0, 25)}, {"R": 90}, pipes)
    allowed = max(3, run(town.text()).velocity["a"][0])

    def holds(built):
        found = run(built.text())
        is_slow = found.velocity["a"][0] <= allowed and found.velocity["b"][0] <= 3
        return is_slow and found.pressure["B"][0] >= 20

    monkeypatch.setattr(api, "search", largest_sizes)
    result, least = sized(town, bound=True), cheapest(town, COSTS, holds)
    assert result.bound.lower_bound <= least
    assert result.total_cost == least or not result.proven_optimal


def test_a_program_that_highs_refuses_proves_nothing(monkeypatch):
    spoilt = []

    def with_an_infinite_loss(*arguments, real=trees._program):
        spoilt.append(program := real(*arguments))
        program.matrix.values[-1] = np.inf
        return program

    monkeypatch.setattr(plan, "_FIRST_TURN", 0.0)
    monkeypatch.setattr(trees, "_program", with_an_infinite_loss)
    monkeypatch.setattr(api, "search", largest_sizes)
    result = sized(STREET, min_pressure=50, bound=True)
    least = Judge(STREET, COSTS, min_pressure=50).least_cost()
    assert spoilt
    assert result.bound.lower_bound <= least
    assert result.total_cost == least or not result.proven_optimal
