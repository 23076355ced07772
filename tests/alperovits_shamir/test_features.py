"""Each feature of the paper, on a case that is small enough to solve in closed form."""

import numpy as np
import pytest

from cardio.alperovits_shamir import LPG_PROBLEM
from legacy_ports.alperovits_shamir import lpg

PRICES = "&pipe_class diameters=4, 6, 8, costs=10, 16, 24 /"
SOURCE = "&source id=1, head=100 /"
MAIN = "&section id=1, start=1, end=2, length=1000 /"
OLD_MAIN = "&section id=1, start=1, end=2, length=1000, existing_diameter=6 /"
# At an efficiency of 0.75, a metric horsepower lifts 202.5 m³/h by a metre.
LIFT = 202.5


def loss(flow, inches, length=1000):
    """Hazen-Williams in metres, written out apart from the package."""
    return 10.66683 * length * (flow / 3600 / 130) ** 1.852 / (0.0254 * inches) ** 4.871


def narrow_length(flow, head, narrow, wide):
    """How much of 1000 m is of the narrow size if the two sizes together lose this head."""
    return 1000 * (head - loss(flow, wide)) / (loss(flow, narrow) - loss(flow, wide))


def design(*groups, **options):
    if options.get("method", "slp") == "slp":
        options.setdefault("starts", 2)
    return lpg(LPG_PROBLEM.loads("\n".join(groups)), **options)


def segments(link):
    return {segment.diameter: segment.length for segment in link.segments}


def near(value):
    return pytest.approx(value, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("solver", ["highs", "simplx"])
@pytest.mark.parametrize("method", ["1977", "1979", "slp"])
def test_a_branching_network_takes_one_lp(method, solver):
    result = design(
        PRICES,
        SOURCE,
        MAIN,
        "&node id=2, elevation=60, min_pressure=30, demand=100 /",
        "&node id=3, elevation=0, demand=10 / &section id=2, start=3, end=2, length=500 /",
        method=method,
        solver=solver,
    )
    narrow = narrow_length(110, 10, 6, 8)
    assert len(result.iterations) == 1
    assert segments(result.links[0]) == near({8: 1000 - narrow, 6: narrow})
    assert segments(result.links[1]) == near({4: 500})
    assert result.links[1].flows == near((-10,))
    assert result.total_cost == near(24_000 - 8 * narrow + 5000)
    assert result.constraints[0].dual == near(-8000 / (loss(110, 6) - loss(110, 8)))
    assert result.audit.min_margin == pytest.approx(0, abs=1e-6)


def test_a_loop_shares_the_flow_as_a_scan_says():
    result = design(
        PRICES,
        SOURCE,
        MAIN,
        "&node id=2, elevation=90, demand=150 / &section id=2, start=2, end=1, length=1000 /",
        starts=None,  # there are four local minima
    )
    # Both pipes lose 10 m, so each costs what the price list gives, interpolated in that loss.
    sizes = np.array([8.0, 6.0, 4.0])

    def cost(flow):
        losses = loss(flow, sizes)
        return np.interp(10, losses, [24e3, 16e3, 10e3], left=np.inf, right=np.inf)

    least = min(cost(flow) + cost(150 - flow) for flow in np.linspace(1, 149, 14_801))
    assert result.total_cost == pytest.approx(least, abs=2)  # the scan's step is 0.01 m³/h


def test_the_harder_loading_sizes_each_pipe():
    result = design(
        "&system loadings=2 /",
        PRICES,
        SOURCE,
        MAIN,
        "&node id=2, elevation=60, min_pressure=30, 10, demand=100, 150 /",
        "&node id=3, elevation=60, min_pressure=30, 10, demand=20, 80 /",
        "&section id=2, start=1, end=3, length=1000 /",
    )
    assert segments(result.links[0])[6] == near(narrow_length(100, 10, 6, 8))
    assert segments(result.links[1])[4] == near(narrow_length(80, 30, 4, 6))


TWO_SOURCES = (
    PRICES,
    MAIN,
    "&node id=2, elevation=90, demand=150 / &section id=2, start=3, end=2, length=1000 /",
)


def test_two_sources_with_given_supplies():
    result = design(*TWO_SOURCES, SOURCE, "&source id=3, head=110, supply=50 /")
    assert segments(result.links[0])[6] == near(narrow_length(100, 10, 6, 8))
    assert segments(result.links[1])[4] == near(narrow_length(50, 20, 4, 6))
    assert [source.supplies for source in result.sources] == [near((100,)), near((50,))]


def test_two_sources_whose_supplies_are_free_balance_in_existing_pipes():
    result = design(
        SOURCE,
        OLD_MAIN,
        "&source id=3, head=100 / &node id=2, elevation=0, demand=150 /",
        "&section id=2, start=3, end=2, length=1000, existing_diameter=8 /",
    )
    ratio = (8 / 6) ** (4.871 / 1.852)
    assert result.sources[0].supplies == near((150 / (1 + ratio),))
    assert result.total_cost == 0


@pytest.mark.parametrize(
    ("node_limit", "class_limit"), [(", max_pressure=35", ""), ("", ", max_pressure=35")]
)
def test_a_greatest_head_moves_the_loss_upstream(node_limit, class_limit):
    # Unhindered, the LP would widen the first pipe, which carries more, and keep node 2 high.
    groups = (
        SOURCE,
        MAIN,
        "&node id=3, elevation=55, min_pressure=15, demand=80 /",
        "&section id=2, start=2, end=3, length=1000, pipe_class=2 /",
        "&pipe_class id=2, diameters=4, 6, 8, costs=10, 16, 24 /",
    )
    node = "&node id=2, elevation=45, demand=30{} /"
    free = design(*groups, PRICES, node.format(""))
    held = design(*groups, PRICES.replace(" /", class_limit + " /"), node.format(node_limit))
    assert free.audit.state.heads["2"] > 80.1
    assert held.audit.state.heads["2"] == near(80)
    assert segments(held.links[1])[6] == near(narrow_length(80, 10, 6, 8))


def test_pipe_classes_and_ranges_of_size():
    result = design(
        PRICES,
        SOURCE,
        "&pipe_class id=2, diameters=3, 5, costs=50, 70 /",
        *(f"&node id={k}, elevation=0, demand=1 /" for k in (2, 3)),
        "&section id=1, start=1, end=2, length=100, min_diameter=5 /",
        "&section id=2, start=1, end=3, length=100, pipe_class=2 /",
    )
    assert [segments(link) for link in result.links] == [near({6: 100}), near({3: 100})]
    assert result.total_cost == near(1600 + 5000)


def test_a_greatest_size_can_leave_a_node_short():
    capped = MAIN.replace(" /", ", max_diameter=6 /")
    result = design(PRICES, SOURCE, capped, "&node id=2, elevation=90, demand=100 /")
    assert f"node 2 is {loss(100, 6) - 10:.4g} m below its least pressure" in result.failure
    assert result.audit.min_margin == near(10 - loss(100, 6))


def test_a_pump_is_repriced_on_its_curve_until_the_design_stands_still():
    # A metre of head saves 581 of pipe. It costs 49 at the first price and 988 on the curve.
    result = design(
        PRICES,
        SOURCE,
        MAIN.replace(" /", ", min_diameter=6 /"),
        "&node id=2, elevation=110, demand=100 /",
        "&pump section=1, powers=0, 100, prices=2000, 1000, initial_price=100 /",
    )
    head = 10 + loss(100, 8)
    power = 100 * head / LIFT
    assert segments(result.links[0]) == near({8: 1000})
    assert result.pumps[0].heads == near((head,))
    assert result.pump_cost == near((2000 - 10 * power) * power)


@pytest.mark.parametrize(("running", "size"), [(100, 6), (2000, 8)])
def test_operating_cost_is_weighed_against_pipe_cost(running, size):
    result = design(
        PRICES,
        SOURCE,
        MAIN.replace(" /", ", min_diameter=6 /"),
        "&node id=2, elevation=110, demand=100 /",
        f"&pump section=1, prices=100, operating_cost={running} /",
    )
    assert segments(result.links[0]) == near({size: 1000})
    assert result.operating_cost == near(running * 100 * (10 + loss(100, size)) / LIFT)


def test_a_pump_is_bought_for_its_peak_unless_as_published():
    groups = (
        "&system loadings=2 /",
        SOURCE,
        OLD_MAIN,
        "&node id=2, elevation=110, demand=100, 50 / &pump section=1, prices=1000 /",
    )
    peak, night = (flow * (10 + loss(flow, 6)) / LIFT for flow in (100, 50))
    default, published = design(*groups), design(*groups, as_published=True)
    assert default.total_cost == near(1000 * peak)
    assert "is bought for its peak" in default.warnings[0]
    assert published.total_cost == near(1000 * (peak + night))
    assert "the sum over the loadings" in published.warnings[0]


@pytest.mark.parametrize(
    "limit", ["existing=.true., max_head=20", f"prices=1, max_power={2000 / LIFT}"]
)
def test_a_pump_gives_no_more_than_it_can(limit):
    result = design(
        PRICES,
        SOURCE,
        MAIN,
        f"&node id=2, elevation=110, demand=100 / &pump section=1, {limit} /",
    )
    assert result.pumps[0].heads == near((20,))
    assert result.pipe_cost == near(24_000 - 8 * narrow_length(100, 10, 6, 8))
    assert (result.pump_cost == 0) == ("existing" in limit)


def test_a_pump_adds_nothing_to_a_reversed_flow():
    result = design(
        SOURCE,
        "&section id=1, start=2, end=1, length=1000, existing_diameter=6 /",
        "&node id=2, elevation=0, max_pressure=50, demand=100 / &pump section=1, prices=1 /",
    )
    assert result.pumps[0].heads == (0,)
    assert "above its greatest pressure" in result.failure


def test_backflow_past_an_idle_pump_is_pointed_out_and_a_valve_stops_it():
    groups = (
        f"{SOURCE} &source id=3, head=100 / &node id=2, elevation=130, demand=100 /",
        f"{OLD_MAIN} &section id=2, start=3, end=2, length=1000, existing_diameter=6 /",
        "&pump section=1, existing=.true., max_head=0 /",
        "&pump section=2, existing=.true., max_head=500, operating_cost=1 /",
    )
    assert "backwards past the pump of section 1 in loading 1" in design(*groups).warnings[0]
    lower = groups[0].replace("elevation=130", "elevation=90, min_pressure=40")
    shut = design(lower, *groups[1:], "&valve section=1 /")
    assert shut.pumps[1].heads == near((30 + loss(100, 6),))
    assert not shut.warnings


def test_a_reservoir_is_raised_once_for_all_loadings_and_no_more_than_its_bound():
    def rise(options):
        result = design(
            "&system loadings=2 /",
            PRICES,
            MAIN.replace(" /", ", min_diameter=6 /"),
            f"&source id=1, head=100, {options} / &node id=2, elevation=95, demand=100, 50 /",
        )
        return result.sources[0].rise, result.total_cost

    needed = loss(100, 6) - 5
    assert rise("raise_cost=100") == near((needed, 16_000 + 100 * needed))
    assert rise("raise_cost=1000") == near((0, 24_000 - 8 * narrow_length(100, 5, 6, 8)))
    bounded = 24_000 - 8 * narrow_length(100, 10, 6, 8) + 500
    assert rise("raise_cost=100, max_raise=5") == near((5, bounded))


FILLING = (
    SOURCE,
    "&source id=2, head=70, supply=-100 / &node id=3, elevation=0 /",
    "&section id=1, start=1, end=3, length=500, existing_diameter=6 /",
    "&section id=2, start=2, end=3, length=500, existing_diameter=6 /",
)


def test_a_dummy_valve_fails_the_design_and_says_where_a_real_one_goes():
    result = design(*FILLING)
    assert not result.feasible
    assert f"dummy valve of {30 - loss(100, 6):.4g} m" in result.failure
    assert "a real valve would be needed in one of sections 1, 2" in result.failure
    assert result.audit.min_margin > 0
    assert not result.audit.feasible


@pytest.mark.parametrize("solver", ["highs", "simplx"])
@pytest.mark.parametrize(("section", "sign"), [(1, 1), (2, -1)])
def test_a_real_valve_takes_the_head_in_the_direction_of_flow(section, sign, solver):
    result = design(*FILLING, f"&valve section={section} /", solver=solver)
    assert result.feasible
    assert result.valves[0].losses == near((sign * (30 - loss(100, 6)),))
    assert result.audit.state.flows["1"] == near(100)


def test_a_valve_neither_adds_head_nor_passes_its_limit():
    uphill = [group.replace("head=70", "head=99") for group in FILLING]
    assert "no real valve can replace it" in design(*uphill, "&valve section=1 /").failure
    limited = design(*FILLING, "&valve section=1, max_loss=5 /")
    assert f"dummy valve of {25 - loss(100, 6):.4g} m" in limited.failure


EXISTING_LOOP = (
    SOURCE,
    "&node id=2, elevation=0, demand=150 /",
    "&section id=1, start=1, end=2, length=1000, existing_diameter=6, flow=100 /",
    "&section id=2, start=1, end=2, length=1000, existing_diameter=6, flow=50 /",
)


@pytest.mark.parametrize("method", ["1977", "1979", "slp"])
def test_dummy_valves_lead_an_existing_loop_to_its_true_flows(method):
    result = design(*EXISTING_LOOP, method=method)
    assert result.iterations[0].dummy_head == near(loss(100, 6) - loss(50, 6))
    assert result.feasible
    assert result.links[0].flows == near((75,))


def test_a_dummy_valve_in_a_loop_belongs_where_the_flow_is_too_small():
    result = design(*EXISTING_LOOP, "&search max_iterations=1 /", method="1979")
    assert result.failure.endswith("a real valve would be needed in section 2")


def test_a_new_pipe_beside_an_existing_one_carries_the_rest():
    result = design(
        PRICES,
        SOURCE,
        OLD_MAIN,
        "&node id=2, elevation=90, demand=170 /",
        "&section id=2, start=1, end=2, length=1000 /",
    )
    old_flow = 100 * (10 / loss(100, 6)) ** (1 / 1.852)
    assert result.links[0].cost == 0
    assert result.total_cost == near(24_000 - 8 * narrow_length(170 - old_flow, 10, 6, 8))


def test_operating_an_existing_system_shares_the_pumping_at_least_cost():
    result = design(
        "&source id=1, head=100 / &source id=3, head=100 /",
        OLD_MAIN,
        "&section id=2, start=3, end=2, length=1000, existing_diameter=6 /",
        "&node id=2, elevation=120, demand=150 /",
        "&pump section=1, existing=T, max_head=80, operating_cost=100 /",
        "&pump section=2, existing=T, max_head=80, operating_cost=150 /",
    )
    first = np.linspace(0, 150, 150_001)
    second = 150 - first
    costs = (100 * first * (20 + loss(first, 6)) + 150 * second * (20 + loss(second, 6))) / LIFT
    assert result.total_cost == result.operating_cost == near(costs.min())
    assert result.sources[0].supplies[0] == pytest.approx(first[costs.argmin()], abs=0.05)
    assert result.audit.state.flows["1"] == near(result.sources[0].supplies[0])


@pytest.mark.parametrize(
    ("system", "flow", "foot", "inch"),
    [
        ("flow_unit='LPS', diameter_unit='mm'", 1 / 3.6, 1, 25.4),
        ("flow_unit='GPM'", 4.402868, 0.3048, 1),
    ],
)
def test_other_units_give_the_same_design(system, flow, foot, inch):
    result = design(
        f"&system {system} / &source id=1, head={100 / foot} /",
        f"&pipe_class diameters={6 * inch}, {8 * inch}, costs={16 * foot}, {24 * foot} /",
        f"&section id=1, start=1, end=2, length={1000 / foot} /",
        f"&node id=2, elevation={110 / foot}, demand={100 * flow} /",
        f"&pump section=1, prices=100, max_head={20 / foot} /",
    )
    pipes = 24_000 - 8 * narrow_length(100, 10, 6, 8)
    assert result.total_cost == near(pipes + 100 * 100 * 20 / LIFT)


def test_a_valve_does_not_put_its_pipe_under_suction():
    # The valve stands at the top, at node 2, and the water runs down from there to node 3.
    groups = (
        f"{PRICES} {SOURCE} {OLD_MAIN} &node id=2, elevation=70 /",
        "&node id=3, elevation=0, max_pressure=40, demand=100 /",
        "&section id=2, start=3, end=2, length=1000 / &valve section=2 /",
    )
    prices = "costs=10, 16, 24", "costs=24, 16, 10"
    groups = (groups[0].replace(*prices), *groups[1:])
    default, published = design(*groups), design(*groups, as_published=True)
    assert default.feasible
    assert default.constraints[-1].pressure == near(0)
    assert "the pressure inside section 2 is -" in published.failure


def test_a_pipe_that_runs_both_ways_has_its_larger_size_at_the_top():
    result = design(
        "&system loadings=2 / &pipe_class diameters=4, 8, costs=10, 24 /",
        "&source id=1, head=100 / &node id=2, elevation=50, demand=100, -101 /",
        MAIN,
    )
    assert [pipe.diameter for pipe in result.network.pipes] == near([203.2, 101.6])
    assert result.feasible


@pytest.mark.parametrize(("constant", "feasible"), [(10.5, False), (11.5, True)])
def test_the_audit_has_epanets_constant_whichever_sized_the_pipes(constant, feasible):
    town = "&node id=2, elevation=60, min_pressure=30, demand=100 /"
    result = design(f"&system loss_constant={constant} /", PRICES, SOURCE, MAIN, town)
    assert result.audit.min_margin == pytest.approx(10 - 10 * 10.66683 / constant, abs=1e-3)
    assert result.feasible == feasible
    assert feasible or "leave out loss_constant" in result.failure


def test_a_narrow_pipe_used_as_a_throttle_is_pointed_out():
    result = design(
        "&pipe_class diameters=1, 8, costs=2, 24 /",
        SOURCE,
        MAIN,
        "&node id=2, elevation=50, demand=100 /",
    )
    assert "narrowest segment of section 1, which acts as a throttle" in result.warnings[0]
