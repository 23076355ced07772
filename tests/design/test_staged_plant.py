"""Pumps, tanks and generators in stages."""

import math
from functools import cache
from itertools import product

import pytest

from cardio.sizing import Factor, GeneratorSize, StationPump, TankOption
from legacy_ports.design import Stage, design
from legacy_ports.handover import report_page
from tests.design.test_plant import MODELS, SWITCH, town, yearly

RULES = {"min_pressure": 20, "demand_nodes_only": True, "criteria": "none", "starts": 2}


def stages(*demands):
    """At junction B, which draws 12 L/s today."""
    return [
        Stage(year=10 * at, local_growth=[Factor(demand / 12, "B")])
        for at, demand in enumerate(demands)
    ]


@cache
def bill(first, second, demand):
    own = [(name, each) for name, each in (("P", first), ("Q", second)) if each]
    return yearly(
        flow=9,
        demand=demand,
        curve=first.name if first else "old",
        pumps=f"Q R A HEAD {second.name}" if second else "",
        controls="".join(SWITCH.format(name, 3, 3.9) for name in "PQ"[: 1 + bool(second)]),
        energy="\n".join(f"Pump {name} Efficiency {each.name}%" for name, each in own),
    )


@pytest.mark.parametrize("interest", [3, 15])
def test_pumps_in_two_stages_equal_enumeration(interest):
    def worth(years):
        return sum((1 + interest / 100) ** -year for year in years)

    costs, plants = [], list(product([None, *MODELS], repeat=2))
    for early, late in product(plants, repeat=2):
        stays = all(was in (None, now) for was, now in zip(early, late, strict=True))
        if stays and bill(*early, 12) + bill(*late, 13) < math.inf:
            now, both = (sum(each.cost for each in plant if each) for plant in (early, late))
            energy = bill(*early, 13) * worth(range(1, 11)) + bill(*late, 24) * worth(range(11, 31))
            costs.append(now + (both - now) * worth([10]) + energy)
    result = design(town(flow=9), pumps=MODELS, stages=stages(13, 24), interest=interest, **RULES)
    assert len({cost for cost in costs if cost < math.inf}) > 1
    assert result.present_worth == pytest.approx(min(costs), rel=1e-4)
    assert not result.is_least


def test_a_generator_and_a_tank_are_paid_for_once_and_stay():
    result = design(
        town(diameter=3, flow=25),
        tanks=[TankOption(tank="N", node="B", floor=50, depth=4, volume=60, cost=100)],
        generators=[GeneratorSize(power=20, cost=3000)],
        stations=[StationPump(pump="P", power=15)],
        power_failure=6,
        stages=stages(12.5, 13, 13.5),
        **RULES,
    )
    kinds = [work.kind for work in result.works]
    assert (kinds.count("generator"), result.works[kinds.index("generator")].year) == (1, 0)
    assert kinds.count("tank") <= 1
    assert all(set(stage.design.standby_pumps) == {"P"} for stage in result.stages)
    assert "generator in year 0" in report_page(result)
