from dataclasses import replace

import pytest

from cardio.network import Junction
from legacy_ports.hydraulics import audit
from tests.hydraulics.networks import network, pipe


def still_water(*junctions):
    """No demand, so that every head is the reservoir's 50 m."""
    net = network(
        {j.id: 0 for j in junctions}, {"r": 50}, [pipe(j.id, "r", j.id) for j in junctions]
    )
    return replace(net, junctions=junctions)


def test_the_least_margin_and_where_it_is():
    found = audit(
        still_water(Junction("a", min_head=45), Junction("b", min_head=48), Junction("c"))
    )
    assert found.as_json() == {
        "feasible": True,
        "min_margin": 2,
        "node": "b",
        "checked": "heads only, in one steady state",
        "faults": [],
    }
    assert found.margins == {"a": 5, "b": 2}
    assert found.lines() == [
        "AUDIT: FEASIBLE; LEAST HEAD MARGIN 2.000 M, AT NODE b (HEADS ONLY, IN ONE STEADY STATE)"
    ]
    assert found.warnings == ()


def test_a_shortfall_is_a_fault():
    found = audit(still_water(Junction("a", min_head=51), Junction("b", min_head=53.5)))
    assert not found.feasible
    assert found.faults == (
        "the audit finds node b 3.500 m below its required head; 2 nodes in all miss a limit",
    )


def test_too_much_head_counts_too():
    found = audit(still_water(Junction("a", min_head=10, max_head=49)))
    assert (found.feasible, found.min_margin) == (False, -1)
    assert "1.000 m above its greatest allowed head" in found.faults[0]


@pytest.mark.parametrize(("required", "feasible"), [(50.0009, True), (50.0011, False)])
def test_a_thousandth_is_forgiven(required, feasible):
    assert audit(still_water(Junction("a", min_head=required))).feasible is feasible


def test_no_limits():
    found = audit(still_water(Junction("a")))
    assert (found.feasible, found.min_margin, found.node) == (True, None, None)
    assert "FEASIBLE" not in found.lines()[0]
