"""Limits by case, least sizes, surge, fire storage and standards."""

import math
from dataclasses import replace

import pytest

from cardio.errors import InputError
from legacy_ports.audit import audit
from legacy_ports.branched import branched
from legacy_ports.design import Requirements, design
from legacy_ports.sizing.standard import SHIPPED
from tests.design.oracle import Main, Town
from tests.study.test_forecast import COSTS, LOOP, TREE

STEADY = replace(LOOP, day=(1,), hours=0)
FIRE = {"node": ["C"], "flow": [10]}
CLASSES = {
    "diameter": [100, 100, 200, 200],
    "max_pressure_head": [50, 100, 50, 100],
    "unit_cost": [5, 7, 11, 15],
}


def found(town, **options):
    return {(d.id, d.limit, d.case) for d in audit(town.file, **options).deficiencies}


def sizes(result):
    return {work.pipe: work.diameter for work in result.works}


@pytest.mark.parametrize("quantity", ["velocity", "gradient", "pressure"])
@pytest.mark.parametrize(("prefix", "case"), [("fire", "fire at C"), ("outage", "pipe 2 closed")])
def test_a_limit_of_one_case_binds_there_alone(prefix, case, quantity):
    cases = {"fire_flows": FIRE, "outages": True, "fire_pressure": 0, "outage_pressure": 0}
    town = replace(STEADY, pipes=STEADY.pipes | {"3": Main("A", "C", 700, 150)})
    assert not found(town, **cases)
    faults = found(town, **cases, **{f"{prefix}_max_{quantity}": 0.1})
    assert all(quantity in limit and where.startswith(case[:4]) for _, limit, where in faults)
    assert faults


def test_a_velocity_in_an_outage_sizes_the_other_way_round():
    asked = {"costs": COSTS, "min_pressure": 15, "outages": True, "outage_max_velocity": 0.9}
    sized = design(STEADY.file, starts=1, **asked)
    # With pipe 2 closed, pipe 3 carries 14 l/s: 1.14 m/s in 125 mm, and 0.79 in 150 mm.
    assert sizes(sized) == {"1": 200, "2": 150, "3": 150, "4": 125}
    assert audit(sized.file, **asked).audit.feasible


def test_a_fire_may_run_faster_than_usual():
    asked = {"fire_flows": FIRE, "max_velocity": 0.8}
    assert ("1", "velocity", "fire at C") in found(STEADY, **asked)
    assert not found(STEADY, **asked, fire_max_velocity=2)


def test_a_greatest_pressure_holds_at_rest_and_a_junctions_own_prevails():
    assert found(STEADY, min_pressure=9, max_pressure=39) == {("A", "greatest pressure", "at rest")}
    own = {"node": ["A"], "max_pressure_head": [41]}
    assert not found(STEADY, min_pressure=9, max_pressure=39, pressures=own)


def test_least_sizes_bound_what_is_laid():
    asked = {"min_pressure": 15, "fire_flows": {"node": ["C"], "flow": [1]}}
    asked |= {"min_diameter": "125mm", "hydrant_diameter": "6in"}
    sized = design(STEADY.file, COSTS, starts=1, **asked)
    assert sizes(sized) == {"1": 150, "2": 125, "3": 150, "4": 150}
    assert audit(sized.file, **asked).audit.feasible
    assert {fault[:2] for fault in found(STEADY, **asked)} == {(n, "least size") for n in "34"}
    kept = audit(STEADY.file, existing=True, **asked)
    assert (kept.audit.feasible, len(kept.standing_deficiencies)) == (True, 2)
    assert min(sizes(branched(TREE.file, COSTS, min_pressure=9, min_diameter=150)).values()) == 150
    with pytest.raises(InputError, match="no product with a bore of 400 mm"):
        design(STEADY.file, COSTS, min_pressure=15, min_diameter=400)


def test_surge_is_added_to_the_static_pressure():
    # At rest there are 40 m at A, which every pipe of the tree touches.
    tree = replace(TREE, day=(1,), hours=0).file
    for size in (
        lambda **more: design(tree, CLASSES, starts=1, **more),
        lambda **more: branched(tree, CLASSES, **more),
    ):
        light, heavy = (size(min_pressure=15, surge=surge) for surge in (9.9, 10.1))
        assert {work.max_pressure_head for work in light.works} == {50}
        assert {work.max_pressure_head for work in heavy.works} == {100}
    one_class = {name: column[::2] for name, column in CLASSES.items()}
    town = replace(TREE, pipes=TREE.pipes | {"2": Main("A", "B", 500, 200)})
    assert not found(town, costs=one_class, surge=9.9)
    assert {limit for _, limit, _ in found(town, costs=one_class, surge=10.1)} == {"pressure class"}


def test_a_tree_keeps_a_gradient():
    sized = branched(TREE.file, COSTS, min_pressure=9, max_gradient=3)
    assert sized.audit.feasible
    # By Hazen-Williams, 36 l/s lose 7.9 in 1,000 in 200 mm, and 2.7 in 250 mm.
    assert sizes(sized)["1"] == 250


def tanked(*diameters, far=100):
    """Each tank holds 2 m above its lowest level. The second is `far` from the town."""
    tanks = {f"T{n}": (40, 3, 1, 5, size) for n, size in enumerate(diameters, 1)}
    pipes = {
        name: Main(name, "A", length, 200) for name, length in zip(tanks, (100, far), strict=False)
    }
    return Town({"A": (10, 0)}, {}, pipes, tanks)


def short_of_water(town, hours, **more):
    asked = {"fire_flows": {"node": ["A"], "flow": [20]}, "steady": True, "min_pressure": 9}
    return audit(town.file, fire_duration=hours, **asked, **more).deficiencies


@pytest.mark.parametrize("empty", [False, True])
def test_the_tanks_hold_the_fires_volume(empty):
    assert not short_of_water(tanked(10), 2.1, fire_empty_tanks=empty)
    (short,) = short_of_water(tanked(10), 2.2, fire_empty_tanks=empty)
    assert (short.value, short.required) == pytest.approx((2 * math.pi * 25, 20 * 3.6 * 2.2), 1e-3)


def test_a_large_tank_far_off_does_not_excuse_a_small_one():
    (short,) = short_of_water(tanked(4, 30, far=5000), 2)
    assert (short.id, short.value) == ("T1", pytest.approx(2 * math.pi * 4))


def test_a_fire_finds_the_tanks_empty_if_asked():
    assert not short_of_water(tanked(10), None, fire_pressure=32)
    assert short_of_water(tanked(10), None, fire_pressure=32, fire_empty_tanks=True)


@pytest.mark.parametrize("name", [path.stem for path in SHIPPED.glob("*.toml")])
def test_a_standard_is_its_limits_beside_the_default_criteria(name):
    standard = Requirements(criteria=name).standard
    limits = {key: value for key, value in standard.limits.items() if "outage" not in key}
    by_name, by_limit = (
        audit(LOOP.file, fire_flows=FIRE, **o) for o in ({"criteria": name}, limits)
    )
    assert by_name.deficiencies == by_limit.deficiencies != ()
    *limits_checked, cited, warnings = by_name.verdict.checked
    assert (*limits_checked, warnings) == by_limit.verdict.checked
    assert "http" in cited
    assert name in dict(Requirements.options())["criteria"].help


def test_a_users_standard_yields_to_a_flag_and_says_so(pipedeck, study):
    head = 'title = "our code"\nsource = "Part 4"\n'
    study('min_pressure = "26m"\nmin_diameter = "5in"\nfire_pressure = "1bar"', head, "code.toml")
    job = study("", 'network = "town.inp"\ncosts = "costs.csv"\ncriteria = "code.toml"\n')
    data = pipedeck(
        "design", "--study", job, "--steady", "--starts", 1, "--min-diameter", 100, "--json"
    ).json
    assert min(work["diameter"] for work in data["works"]) == 100
    assert "least main of 5in, for which 100 was given" in str(data["audit"]["not_checked"])
    assert "will not be" in pipedeck("audit", "--study", job, "--csv", job.parent / "code.toml").err
    for text, message in [
        ("min_pressure = 26", "line 3, min_pressure: found '26', expected its unit"),
        (
            'min_presure = "26m"',
            "line 3, min_presure: is not a key here; the nearest is min_pressure",
        ),
        ('surge = "2 tons"', "line 3, surge: found '2 tons'"),
    ]:
        study(text, head, "code.toml")
        assert message in pipedeck("audit", "--study", job).err
