"""A pipe's class holds at rest, and beside its pump and its valve, where no node is."""

from dataclasses import replace

import pytest

from legacy_ports.hydraulics import audit
from tests.alperovits_shamir.test_features import (
    MAIN,
    OLD_MAIN,
    SOURCE,
    design,
    loss,
    narrow_length,
    near,
    segments,
)

RATED = "&pipe_class diameters=4, 6, 8, costs=10, 160, 240, max_pressure=60 /"
PUMP = "&pump section=1, prices=1 /"
TOWN = "&node id=2, elevation=110, min_pressure=20, demand=100 /"


def test_a_pump_lifts_no_more_than_its_pipe_bears():
    free = design(SOURCE, MAIN, PUMP, TOWN, RATED.replace(", max_pressure=60", ""))
    held = design(SOURCE, MAIN, PUMP, TOWN, RATED, as_published=True)
    assert free.pumps[0].heads[0] > 140
    assert held.pumps[0].heads == near((60,))
    assert segments(held.links[0])[4] == near(narrow_length(100, 30, 4, 6))
    outlet = held.constraints[-1]
    assert (outlet.kind, outlet.sections, outlet.pressure) == ("pump_outlet", (1,), near(60))
    assert "section 1 has 80.000 m of pressure at rest, and its class bears 60 m" in held.failure


@pytest.mark.parametrize("solver", ["highs", "simplx"])
def test_by_default_the_class_bears_the_pumps_shutoff_head(solver):
    result = design(SOURCE, MAIN, PUMP, TOWN, RATED, solver=solver)
    assert result.pumps[0].heads == near((45,))
    assert result.feasible


def test_the_audit_catches_a_pump_that_lifts_more():
    network = design(SOURCE, MAIN, PUMP, TOWN, RATED).network
    (pump,) = network.head_changes
    harder = audit(replace(network, head_changes=(replace(pump, gain=65.0),)))
    assert (harder.feasible, harder.node, harder.min_margin) == (False, pump.end, near(-5))


def test_a_booster_counts_the_pressure_at_its_suction_in_each_loading():
    result = design(
        "&system loadings=2 / &source id=1, head=100 / &node id=2, elevation=70 /",
        "&node id=3, elevation=90, min_pressure=20, demand=100, 90 /",
        "&section id=1, start=1, end=2, length=1000, existing_diameter=6 /",
        "&section id=2, start=2, end=3, length=1000 / &pump section=2, prices=1 /",
        RATED,
        as_published=True,
    )
    pressures = [each.state.heads["2-1"] - 70 for each in result.audits]
    assert pressures[0] == near(60)
    assert pressures[1] < 60
    assert [row.pressure for row in result.constraints[-2:]] == near(pressures)


def test_a_valve_does_not_shield_the_pipe_above_it():
    result = design(
        SOURCE,
        MAIN,
        "&node id=2, elevation=0, min_pressure=20, demand=100 / &valve section=1 /",
        "&pipe_class diameters=4, 6, costs=16, 10, max_pressure=60 /",
    )
    assert segments(result.links[0])[4] == near(narrow_length(100, 40, 4, 6))


@pytest.mark.parametrize("method", ["1977", "slp"])
def test_a_lift_beyond_the_class_fails_and_names_the_section(method):
    result = design(SOURCE, MAIN, PUMP, TOWN.replace("110", "170"), RATED, method=method)
    assert not result.audit.feasible
    assert "at rest, the max_pressure of the class is reached in section 1" in result.failure


VALLEY = "&node id=2, elevation=30, min_pressure=20, demand=100 /"


@pytest.mark.parametrize("valve", ["", "&valve section=1 /"])
def test_friction_and_throttling_do_not_shield_a_pipe_at_rest(valve):
    result = design(SOURCE, MAIN, VALLEY, RATED, valve)
    assert result.audit.min_margin > -1e-6
    assert result.audit.faults == (
        "section 1 has 70.000 m of pressure at rest, and its class bears 60 m",
    )
    assert design(SOURCE, MAIN, VALLEY, RATED.replace("=60", "=70"), valve).feasible


def test_a_reservoir_is_raised_no_more_than_the_lowest_pipe_bears():
    groups = ("&source id=1, head=80, raise_cost=1 /", MAIN, VALLEY, RATED)
    assert design(*groups).sources[0].rise == near(10)
    assert design(*groups).feasible
    assert not design(*groups, as_published=True).feasible


def test_the_highest_source_sets_the_head_at_rest():
    result = design(
        "&source id=1, head=80 / &source id=3, head=100, supply=100 /",
        "&section id=2, start=3, end=2, length=1000, existing_diameter=6 /",
        *(MAIN, VALLEY.replace("demand=100", "demand=150"), RATED),
    )
    assert result.audit.faults[0].startswith("section 1 has 70.000 m of pressure at rest")


def test_boosters_add_up_and_a_check_valve_shields_the_suction_side():
    result = design(
        "&source id=1, head=100 / &node id=2, elevation=90 / &node id=3, elevation=90 /",
        "&node id=4, elevation=150, demand=10 /",
        "&section id=3, start=3, end=4, length=10, pipe_class=2 / &pump section=3, prices=1 /",
        "&section id=2, start=2, end=3, length=10, pipe_class=2 / &pump section=2, prices=2 /",
        MAIN,
        "&pipe_class diameters=8, costs=1, max_pressure=10 /",
        "&pipe_class id=2, diameters=8, costs=1, max_pressure=75 /",
        as_published=True,
    )
    at_rest = 100 + 4 / 3 * (50 + loss(10, 8, 1020)) - 90
    (fault,) = result.audit.faults
    assert fault.startswith(f"section 3 has {at_rest:.2f}")


def test_a_pump_in_a_loop_is_held_at_rest_too():
    groups = (SOURCE, OLD_MAIN.replace("=6", "=1"), TOWN, RATED)
    loop = "&section id=2, start=1, end=2, length=1000 / &pump section=2, prices=1 /"
    assert design(*groups, loop).pumps[0].heads == near((45,))
