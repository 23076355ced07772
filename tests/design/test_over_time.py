"""The textbook problem over one span, judged by enumeration in EPANET on the tests' own files."""

from dataclasses import replace

import numpy as np
import pytest

from cardio.sizing import PressureLimit
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import design
from legacy_ports.design.sensitivity.moves import SensitivityModel
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.render.data import as_json
from legacy_ports.render.listing import listing
from legacy_ports.sizing.define import define
from legacy_ports.sizing.requirements import Requirements
from tests.design.oracle import Judge, Main, Town, run, run_file
from tests.design.small_jobs import plain

COSTS = plain(80, 100, 150, 200, 250)
DAY = (0.3, 1.0, 1.7, 1.0)
PUMP = "[PUMPS]\nLift Sump Outlet HEAD lift\n[CURVES]\nlift 20 50\n"

STREET = Town(
    {"A": (0, 10), "B": (0, 10)},
    {"R": 70},
    {"a": Main("R", "A", 1000, 250), "b": Main("A", "B", 2000, 250)},
    day=(0.7, 1.0),
    hours=24,
)
RIDGE = replace(
    STREET,
    junctions={"Ridge": (64, 0), "B": (0, 15)},
    pipes={"a": Main("R", "Ridge", 1000, 250), "b": Main("Ridge", "B", 500, 250)},
)
PUMPED = Town(
    {"Outlet": (0, 0), "A": (10, 10)},
    {"Sump": 0, "R": 45},
    {"rising": Main("Outlet", "A", 1500, 250), "a": Main("A", "R", 300, 250)},
    day=DAY,
    hours=24,
    more=PUMP,
)
INFLOW = replace(
    PUMPED,
    junctions={"Inflow": (0, -8), "A": (10, 10)},
    reservoirs={"R": 45},
    pipes={"rising": Main("Inflow", "A", 1500, 250), "a": Main("A", "R", 300, 250)},
    more="",
)
TOWER = Town(
    {"A": (0, 14)},
    {"R": 60},
    {"a": Main("R", "A", 2000, 200), "t": Main("A", "T", 300, 200)},
    tanks={"T": (40, 3, 0, 6, 20)},
    day=DAY,
    hours=24,
)
SMALL_TOWER = replace(
    TOWER, junctions={"A": (0, 9)}, tanks={"T": (40, 2, 0, 4, 4)}, day=(0.3, 1.7, 0.3, 0.3)
)
TWO_WAYS = Town(
    {"A": (0, 20)},
    {"R": 50},
    {"short": Main("R", "A", 500, 250), "long": Main("R", "A", 1500, 250)},
    hours=24,
)
BY_CONTROL = "[CONTROLS]\nLINK short CLOSED AT TIME 9\nLINK short OPEN AT TIME 11\n"
BY_RULE = "[RULES]\nRULE 1\nIF SYSTEM TIME >= 9\nTHEN LINK short STATUS IS CLOSED\n"
SCHEME = Town(
    {"Outlet": (0, 0), "A": (10, 8), "B": (15, 6)},
    {"Sump": 0},
    {
        "rising": Main("Outlet", "A", 1200, 200),
        "t": Main("A", "T", 400, 200),
        "b": Main("A", "B", 700, 200),
    },
    tanks={"T": (42, 3, 0.5, 6, 14)},
    day=DAY,
    hours=24,
    more=PUMP,
)
SERVED = {"min_pressure": 20, "demand_nodes_only": True}
CAPPED = {"min_pressure": 20, "pressures": [PressureLimit("A", None, 65)]}


def sized(town, costs=COSTS, starts=2, **job):
    return design(town.file, costs, starts=starts, criteria="none", **job)


def as_built(town, result):
    for pipe in result.pipes:
        town = town.with_pipe(pipe.id, diameter=pipe.segments[0].diameter)
    return town


@pytest.fixture
def command(pipedeck, tmp_path):
    def ran(town, *flags):
        (tmp_path / "net.inp").write_text(town.text())
        rows = "".join(f"{size.diameter},{size.unit_cost}\n" for size in COSTS)
        (tmp_path / "costs.csv").write_text("diameter,unit_cost\n" + rows)
        files = (tmp_path / "net.inp", "--costs", tmp_path / "costs.csv")
        return pipedeck("design", *files, "--starts", 1, "--jobs", 1, "--criteria", "none", *flags)

    return ran


@pytest.mark.parametrize(
    ("town", "job", "binding"),
    [
        pytest.param(STREET, CAPPED, "A high", id="greatest pressure at night"),
        pytest.param(STREET, SERVED | {"max_velocity": 1.0}, "a fast", id="velocity"),
        pytest.param(RIDGE, SERVED, "Ridge under suction", id="ridge"),
        pytest.param(PUMPED, SERVED, "Outlet rises", id="pump outlet"),
        pytest.param(INFLOW, SERVED, "Inflow rises", id="forced inflow"),
        pytest.param(SMALL_TOWER, {"min_pressure": -50}, "T empty", id="tank empty"),
        pytest.param(TOWER, SERVED, "T not refilled", id="tank refill"),
        pytest.param(replace(TOWER, hours=0), SERVED, "T not refilled", id="duration 0"),
        pytest.param(replace(TWO_WAYS, more=BY_CONTROL), SERVED, "A low", id="control"),
        pytest.param(replace(TWO_WAYS, more=BY_RULE), SERVED, "A low", id="rule"),
        pytest.param(SCHEME, SERVED, "Outlet rises", id="pump and tank"),
    ],
)
def test_each_rule_binds_and_the_design_is_the_cheapest_that_keeps_it(town, job, binding):
    judge, result = Judge(town, COSTS, **job), sized(town, **job)
    assert not list(judge.faults(as_built(town, result)))
    assert result.total_cost == pytest.approx(judge.least_cost())
    assert binding in judge.sole_faults(below=result.total_cost)
    assert result.verdict.scope.startswith("over 0:00 to 24:00")


@pytest.mark.parametrize("more", [BY_CONTROL, BY_RULE], ids=["control", "rule"])
def test_a_closure_after_the_span_is_met_by_a_duration_or_by_the_default_criteria(more):
    town = replace(TWO_WAYS, more=more, hours=6)
    brief, longer = sized(town, starts=1, **SERVED), sized(town, duration=10, **SERVED)
    assert "A low" in Judge(town, COSTS, duration=168, **SERVED).faults(as_built(town, brief))
    assert "NOT FIT FOR BUILDING" in listing(brief)

    assert longer.total_cost == Judge(town, COSTS, duration=10, **SERVED).least_cost()
    assert longer.total_cost > brief.total_cost
    assert longer.verdict.scope.startswith("over 0:00 to 10:00")
    assert design(town.file, COSTS, starts=2, **SERVED).total_cost == longer.total_cost


def test_a_limit_of_the_users_frees_a_pumps_outlet():
    job = SERVED | {"pressures": [PressureLimit("Outlet", None, 100)]}
    cost = sized(PUMPED, **job).total_cost
    assert cost == Judge(PUMPED, COSTS, **job).least_cost()
    assert cost < Judge(PUMPED, COSTS, **SERVED).least_cost()


def test_a_ridge_under_suction_today_may_stay_so_but_get_no_worse():
    town = replace(RIDGE, junctions={"Ridge": (70, 0), "B": (0, 15)}).with_pipe("a", diameter=150)
    result = sized(town, **SERVED)
    assert result.total_cost == Judge(town, COSTS, **SERVED).least_cost()
    assert result.pipes[0].segments[0].diameter == 150
    (warning,) = (each for each in result.warnings if "below zero at node Ridge" in each)
    assert warning.endswith(
        f"{run_file(town.file).pressure['Ridge'].min():.2f} m there before sizing"
    )


def test_the_rise_allowed_is_ten_metres_in_feet_too():
    town = Town(
        {"Inflow": (0, -150), "A": (30, 200)},
        {"R": 150},
        {"rising": Main("Inflow", "A", 1000, 10), "a": Main("A", "R", 1000, 10)},
        units="GPM",
    )
    costs = [replace(size, diameter=size.diameter / 25) for size in plain(50, 75, 90, 150)]
    job = SERVED | {"pipes": ["rising"]}
    result, judge = sized(town, costs, **job), Judge(town, costs, **job)
    rise = run_file(result.file).pressure["Inflow"] - judge.today.pressure["Inflow"]
    assert result.total_cost == judge.least_cost()
    assert 10 < rise[0] < 32.81


def test_fires_come_at_the_peak_of_a_longer_duration():
    town = replace(STREET, hours=6)
    result = sized(town, starts=1, duration=24, fire_everywhere=5, **SERVED)
    assert [case.hour for case in result.loadings[1:]] == [12, 12]


@pytest.mark.parametrize(
    ("flags", "scope"), [(["--steady"], "1 STEADY STATE"), (["--hours", "3"], "2 STEADY STATES")]
)
def test_instants_say_what_they_left_out(command, tmp_path, flags, scope):
    out = tmp_path / "out.inp"
    ran = command(TOWER, "--min-pressure", 20, "--inp", out, *flags)
    assert ran.status == 0
    assert f"AUDIT: FEASIBLE IN {scope} ONLY" in ran.out
    assert "NOT CHECKED: any other hour; whether tanks refill" in ran.out
    assert "may fail when it is run over time" in ran.err
    assert "T not refilled" in Judge(TOWER, COSTS, **SERVED).against_today(run(out.read_text()))


def test_the_verdict_gives_epanets_steps_margin_levels_and_energy():
    result = sized(SCHEME, starts=1, **SERVED)
    before, after = run_file(SCHEME.file), run_file(result.file)
    node = min("AB", key=lambda name: after.pressure[name].min())
    hour, levels = after.hours[after.pressure[node].argmin()], after.pressure["T"]
    (tank,), text = result.tanks, listing(result)
    assert f"FEASIBLE OVER 0:00 TO 24:00 ({after.hours.size} STEPS)" in text
    assert f"{after.pressure[node].min() - 20:.3f} M, AT NODE {node} ({hour:.0f}:00)" in text
    assert (tank.least, tank.final) == pytest.approx((levels.min(), levels[-1]))
    assert tank.present_final == pytest.approx(before.pressure["T"][-1])
    energy = as_json(result)["energy"]
    assert (energy["before"], energy["after"]) == pytest.approx((before.energy, after.energy))
    assert f"{after.energy:.1f}  KWH A DAY; {before.energy:.1f} BEFORE SIZING" in text


VALVED = Town(
    {"In": (0, 0), "Out": (0, 0), "A": (0, 5)},
    {"R": 70, "Low": 40},
    {
        "a": Main("R", "In", 1000, 250),
        "b": Main("Out", "A", 100, 250),
        "c": Main("A", "Low", 300, 250),
    },
    more="[VALVES]\nV In Out 200 FCV 30\n",
)
BOOSTER = Town(  # a narrow main leaves the pump more than its curve has
    {"Outlet": (0, 0), "A": (0, 14)},
    {"Sump": 0, "R": 60},
    {"rising": Main("Outlet", "A", 100, 250), "a": Main("R", "A", 3000, 250)},
    more=PUMP.replace("lift 20 50", "lift 0 70\nlift 2 66\nlift 4 60\nlift 6 50"),
)


@pytest.mark.parametrize(
    ("town", "job", "code"),
    [(VALVED, {"pipes": ["a", "c"]}, 5), (BOOSTER, {"pipes": ["a"]}, 4)],
    ids=["flow-control valve", "pump beyond its curve"],
)
def test_a_warning_of_epanets_rules_a_design_out(town, job, code):
    judge, result = Judge(town, COSTS, **SERVED, **job), sized(town, **SERVED, **job)
    assert result.total_cost == judge.least_cost()
    assert f"EPANET warning {code}" in judge.sole_faults(below=result.total_cost)
    assert not run_file(result.file).warnings


def test_the_files_own_trials_count():
    town = replace(TWO_WAYS, more="[OPTIONS]\nTrials 1\nUnbalanced Continue\n")
    assert run_file(town.file).warnings == {1}
    with pytest.raises(NoSolution, match=r"(?s)network is unbalanced.*raise its Trials"):
        sized(town, starts=1, **SERVED)


def test_a_warning_that_stood_before_is_stated_with_its_extent_and_is_not_feasible(command):
    town = replace(VALVED, more=VALVED.more.replace("FCV 30", "FCV 500"))
    ran = command(town, "--min-pressure", 20)
    flow_today = run_file(town.file).flow["V"][0]
    assert ran.status == 0
    assert "FEASIBLE" not in ran.out
    assert "AUDIT: WITHIN THE LIMITS, BUT WITH WARNINGS" in ran.out
    assert "valve V cannot deliver its setting, passing as little as" in ran.err
    assert f"(before sizing, passing as little as {flow_today:.2f} LPS)" in ran.err
    result = sized(town, min_pressure=20)
    assert 0.95 * flow_today <= run_file(result.file).flow["V"][0] <= flow_today


def test_a_timed_control_and_a_speed_pattern_combine_as_in_epanet():
    speeds = "[PATTERNS]\nspeed 1 0.9 1.1 0\n[CONTROLS]\nLINK Lift CLOSED AT TIME 8\n"
    town = replace(PUMPED, more=PUMP.replace("HEAD lift", "HEAD lift PATTERN speed") + speeds)
    result = sized(town, **SERVED)
    assert result.total_cost == Judge(town, COSTS, **SERVED).least_cost()
    assert result.energy.after == pytest.approx(run_file(result.file).energy)


BOOSTED = Town(
    {"Outlet": (0, 0), "A": (10, 8)},
    {"Sump": 0},
    {"rising": Main("Outlet", "T", 1500, 250), "t": Main("T", "A", 400, 200)},
    tanks={"T": (36, 3, 0.5, 6, 6)},
    day=DAY,
    hours=24,
    more=PUMP
    + "[CONTROLS]\nLINK Lift CLOSED IF NODE T ABOVE 5\nLINK Lift OPEN IF NODE T BELOW 2\n",
)
FREE_OUTLET = SERVED | {"pressures": [PressureLimit("Outlet", None, 100)]}


def test_a_rise_in_energy_is_a_warning_and_a_price_weighs_it():
    judge, cheapest = Judge(BOOSTED, COSTS, **FREE_OUTLET), sized(BOOSTED, **FREE_OUTLET)
    rise = run_file(cheapest.file).energy / judge.today.energy - 1
    assert rise > 0.1
    assert any(f"pumping energy rises by {rise:.0%}" in each for each in cheapest.warnings)

    priced = sized(BOOSTED, energy_price=0.5, years=30, interest=4, **FREE_OUTLET)
    worth_of_a_kwh = sum(0.5 * 365 / 1.04**year for year in range(1, 31))
    assert priced.whole_life_cost == pytest.approx(judge.least_cost(worth_of_a_kwh))
    assert priced.total_cost > cheapest.total_cost
    assert priced.energy.after < cheapest.energy.after
    assert "30 YEARS' ENERGY AT 0.5 A KWH, AT 4% A YEAR" in listing(priced)


def test_a_small_rise_in_energy_is_no_warning():
    result = sized(BOOSTED, plain(235), starts=1, **FREE_OUTLET)
    assert 1 < run_file(result.file).energy / run_file(BOOSTED.file).energy < 1.05
    assert not any("energy rises" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("today", "verdict"), [(100, "fails too, with node B"), (400, "holds. But its sizes")]
)
def test_a_failure_names_the_rule_the_place_and_the_hour(command, tmp_path, today, verdict):
    town = STREET.with_pipe("a", diameter=today).with_pipe("b", diameter=today)
    out = tmp_path / "out.inp"
    ran = command(town, "--min-pressure", 69.5, "--inp", out, "--csv", tmp_path / "out.csv")
    reached = run_file(STREET.file).pressure["B"].min()  # its pipes are the largest on offer
    fault = (
        f"node B {69.5 - reached:.3f} m below its least pressure head, at {reached:.3f} m (12:00)"
    )
    assert ran.status == 1
    assert f"The closest leaves\n  {fault}" in ran.err
    assert f"the largest sizes leave {fault}" in ran.err
    assert f"the present network {verdict}" in ran.err
    assert "feasible" not in (ran.out + ran.err).lower()
    assert not list(tmp_path.glob("out.*"))


def test_a_tank_that_cannot_refill_is_named():
    with pytest.raises(NoSolution, match=r"tank T at a final level of .* too low \(24:00\)"):
        sized(TOWER, plain(80), starts=1, **SERVED)


def test_split_pipes_hold_over_time_and_cost_less():
    judge, result = Judge(SCHEME, COSTS, **SERVED), sized(SCHEME, split=True, **SERVED)
    after = run_file(result.file)
    assert any(len(pipe.segments) > 1 for pipe in result.pipes)
    assert result.total_cost < judge.least_cost()
    assert min(after.pressure[node].min() for node in "AB") >= 20 - 1e-6
    assert not [*judge.against_today(after), *after.warnings]
    assert "the least pressure at the joints within split pipes" in result.verdict.not_checked


def test_a_pressure_driven_file_holds_both_ways():
    town = replace(TOWER, more="[OPTIONS]\nDemand Model PDA\nRequired Pressure 60\n")
    result = sized(town, **SERVED)
    for version in (town, TOWER):
        assert not list(Judge(version, COSTS, **SERVED).faults(as_built(version, result)))
    assert "Demand Model PDA" in "".join(result.file.lines)


def test_the_sensitivities_follows_epanet_for_tank_levels_and_energy():
    """A first-order sensitivities of a change of 5% in the bore should be right to a tenth."""
    town = replace(SCHEME, tanks={"T": (42, 3, 0.5, 9, 20)})
    costs = plain(190, 200, 210)
    problem, _ = define(
        town.file, Requirements(costs=costs, energy_price=1.0, criteria="none", **SERVED)
    )
    choices = np.array([[1] * 3, [0] * 3, [2] * 3])
    with Simulator(problem) as simulator:
        now = simulator.solve(choices[0])
    sensitivities = SensitivityModel(problem, np.random.default_rng(0)).at(now, choices)
    rows, today = sensitivities.rows, run_file(town.file)
    rising = np.flatnonzero(rows.is_drift & (rows.slope > 0))
    moves = np.flatnonzero((sensitivities.pipe == 0) & (sensitivities.option != 1))
    assert (rising.size, moves.size) == (3, 2)
    for move in moves:
        size = costs[sensitivities.option[move]]
        then = run_file(town.with_pipe("rising", diameter=size.diameter).file)
        levels = (then.pressure["T"] - today.pressure["T"])[rows.instant[rising]]
        capital = 1200 * (size.unit_cost - costs[1].unit_cost)
        energy = (sensitivities.cost[move] - capital) / problem.objective.energy_worth
        assert sensitivities.effects[move, rising] == pytest.approx(levels, rel=0.1)
        assert energy == pytest.approx(then.energy - today.energy, rel=0.1)
