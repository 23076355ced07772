"""Flow rules, quantities, entry losses, the trace and OUTFIL."""

import math
from dataclasses import replace

import pytest

from cardio.errors import InputError
from cardio.kinney import FlowTable
from legacy_ports.kinney import kinney, lakmlp, pump_factor
from legacy_ports.kinney.pipes import delivery_size, earthwork, head_class
from legacy_ports.kinney.report import as_json, listing
from tests.kinney.builders import at, system_of
from tests.kinney.decks import example_prices, example_system

PRICES = example_prices()
GRAVITY, PUMP = example_system("gravity"), example_system("pump")


def test_a_duty_a_table_and_a_function_are_the_same_rule():
    rules = 0.02, FlowTable(acres=(1000,), flows=(20,)), lambda acres: acres / 50
    designs = [kinney(replace(PUMP, total_flow=8.16), PRICES, flow_rule=rule) for rule in rules]
    assert designs[0].laterals[0].segments[0].flow == pytest.approx(0.02 * 408.2)
    assert [d.total_cost for d in designs] == pytest.approx([designs[0].total_cost] * 3)


def test_a_rule_applies_to_the_acres_beyond_a_reach_not_to_each_delivery():
    design = kinney(
        replace(PUMP, total_flow=4.04), PRICES, flow_rule=lambda acres: 0.2 * acres**0.5
    )
    assert design.laterals[0].segments[0].flow == pytest.approx(0.2 * 408.2**0.5)
    assert design.audit.state.flows["P1"] == pytest.approx(0.2 * 408.2**0.5)
    assert design.audit.min_margin == pytest.approx(0, abs=0.003)


@pytest.mark.parametrize("flow", [0.0, -1.0, float("nan"), 1e300])
def test_a_rule_must_give_a_flow(flow):
    with pytest.raises(InputError, match="the flow rule gives"):
        lakmlp(PUMP, PRICES, flow_rule=lambda acres: flow)


def test_earthwork_is_a_box_trench_less_the_pipe():
    # 6-inch pipe is 8 inches outside, in a trench 2 ft wide; 4/3 ft of cover makes it 2 ft deep.
    work = earthwork([(6, 27)], cover=4 / 3)
    assert work.excavation == pytest.approx(4)
    assert work.backfill == pytest.approx(4 - 3.14159 / 9)


def test_head_classes_and_delivery_sizes_change_at_their_limits():
    assert [head_class(top, 100, 8, 4.5) for top in (119.99, 120, 145)] == [25, 50, 75]
    assert [delivery_size(q) for q in (0, 0.02, 0.021, 11.227, 11.3)] == [0, 1, 1.5, 18, 0]


def test_delivery_sizes_can_be_given():
    system = system_of([at(0), at(900, 50, 960, delivery_size=2.5)])
    for given, size in (True, 2.5), (False, 4.0):
        sizing = lakmlp(replace(system, delivery_sizes_given=given), PRICES)
        assert sizing.laterals[0].points[1].delivery_size == size


def test_the_trace_shows_each_pass_with_subs_before_their_parents():
    sizing = lakmlp(replace(GRAVITY, trace=True), PRICES)
    assert [each.name for each in sizing.trace] == ["SUB 1-A", "SUB 1", "SUB 2", "MAIN"] * 8
    assert sizing.trace[-1].stations[0].grade_line == sizing.trials[-1].head
    assert "PRELIMINARY PASS WITH CP = 0.5500   MAIN" in listing(sizing)
    assert as_json(sizing)["trace"][0]["reaches"][0]["length"] == 600
    assert not lakmlp(GRAVITY, PRICES).trace


def test_a_large_slow_sub_gets_a_smaller_valve_and_a_taper():
    system = system_of([at(0), at(500, sub=1), at(600, 5, 950)], [at(0), at(4000, 500, 993)])
    design = kinney(system, PRICES, entry_loss="computed")
    sub = design.laterals[1]
    in_valve = (6.8 / (3.14159 / 4)) ** 2 / 64.32  # 6.8 cfs is 12.5 ft/s in 10 inches, 8.7 in 12
    fittings = sub.entry.fittings
    assert fittings.valve_diameter == 12
    assert (fittings.tee, fittings.valve) == pytest.approx((1.25 * in_valve, 0.4 * in_valve))
    assert fittings.taper == pytest.approx(0.15 * (in_valve - sub.segments[0].velocity_head))
    assert f"TAPER 12. TO {sub.pipes[0].diameter:.0f}. LOSS" in listing(design)


@pytest.mark.parametrize(
    ("system", "costs"),
    [(GRAVITY, [59317.86, 58806.35, 58678.42, 58678.42]), (PUMP, [75279.43, 75168.54, 75168.54])],
)
def test_feeding_outfil_back_settles_as_with_the_compiled_listing(system, costs):
    design = kinney(system, PRICES, settle=True)
    assert design.pass_costs == pytest.approx(costs, abs=0.005)
    assert design.audit.feasible


def test_outfil_adds_the_velocity_head_once_and_keeps_the_tank_and_bare_needs():
    main = [at(0, head=0.09), at(500, head=985), at(900, 80, 970), at(2000, 50, 960)]
    first = kinney(system_of(main, added_head=2.0), PRICES)
    second = first.report.next_system
    velocity_head = first.laterals[0].stations[2].velocity_head
    heads = [station.required_head for station in second.laterals[0].stations]
    assert heads == [0.09, 987, round(972 + velocity_head, 2), 962]
    assert (second.added_head, second.passes_made) == (0, 1)
    assert kinney(second, PRICES).report.next_system.laterals == second.laterals


def test_the_pump_factor_gives_the_diameter_of_least_present_worth():
    factor = pump_factor(
        present_worth_factor=30,
        energy=45,
        peak_periods=2,
        power_cost=0.006,
        cost_exponent=1.5,
        cost_factor=7,
        coefficient=0.345,
    )
    total, flow = 9.0, 4.0

    def worth(feet):  # Eq. 18
        return (
            30 * 45 * 2 * 0.006 * total * flow**2 / (13840 * 0.345**2 * feet**5.25) + 7 * feet**1.5
        )

    best = factor * (total * flow**2) ** (1 / 6.75)
    assert worth(best) < min(worth(best * 0.999), worth(best * 1.001))


def test_the_present_worth_is_eq_18_summed_over_the_pipes():
    costs = {
        "present_worth_factor": 30.525,
        "energy": 45,
        "peak_periods": 2.3675,
        "power_cost": 0.006,
    }
    factor = pump_factor(**costs, cost_exponent=1.53, cost_factor=7.1, coefficient=0.345)
    design = kinney(replace(PUMP, pump_factor=factor), PRICES)
    pumping = sum(
        math.prod(costs.values())
        * 5.551
        * pipe.length
        * pipe.flow**2
        / (13840 * 0.345**2 * (pipe.diameter / 12) ** 5.25)
        for lateral in design.laterals
        for pipe in lateral.segments
    )
    data = as_json(design)
    rounding = 5e-3  # Eq. 18 has 13,840 where Eq. 1 gives 13,777
    assert data["pumping"]["cost"] == pytest.approx(pumping, rel=rounding)
    assert data["present_worth"] == design.total_cost + data["pumping"]["cost"]
    assert f"{data['present_worth']:.2f}" in listing(design)
    for unpriced in GRAVITY, replace(PUMP, cost_factor=0.0):
        assert as_json(kinney(unpriced, PRICES))["pumping"] is None
