"""Limits, loadings and units, as the user states them."""

import pytest

from cardio.errors import InputError
from cardio.network import UNITS
from cardio.sizing import FireFlow, PipeSize, PressureLimit
from cardio.sizing.quantities import pressure_head, speed
from legacy_ports.design import design
from tests.design.networks import SIZES, edited, solved
from tests.design.test_search import MAIN

DAILY = edited(
    MAIN,
    ("J 10 40", "J 10 40 day"),
    ("Units LPS", "Units LPS\nDemand Multiplier 0.5\n[PATTERNS]\nday 1 3 2 0.5"),
)


def present(network, **options):
    """The result for the file's own 300 mm pipes."""
    return design(
        network, [PipeSize(300, 1)], time_limit=0, **{"min_pressure": 0, "steady": True} | options
    )


def flows(result):
    return [loading.max_velocity * 70.686 for loading in result.loadings]  # l/s in 300 mm


def test_the_peak_comes_first_then_hours_then_fires():
    result = present(DAILY, hours=[3, 1, 6.5], fire_flows=[FireFlow("J", 15)])
    names = ["peak demand at 1:00", "demand at 3:00", "demand at 6:30", "fire at J"]
    assert [loading.name for loading in result.loadings] == names
    assert flows(result) == pytest.approx([60, 10, 40, 75], rel=1e-4)
    assert "checked in 3 steady states and 1 fire only" in result.warnings[0]
    assert result.network.junctions[0].demand == pytest.approx(75)


@pytest.mark.parametrize(
    ("times", "hour", "flow"),
    [("Pattern Start 2:00", 3, 60), ("Pattern Start 2:00\nDuration 1:00", None, 40)],
)
def test_the_peak_is_sought_within_the_simulation(times, hour, flow):
    result = present(edited(DAILY, ("[PATTERNS]", f"[TIMES]\n{times}\n[PATTERNS]")))
    assert result.loadings[0].hour == (hour or 0)
    assert flows(result) == pytest.approx([flow], rel=1e-4)


@pytest.mark.parametrize(
    "controls",
    [
        "LINK Q OPEN AT TIME 3\nLINK Q CLOSED AT TIME 1",
        "LINK Q OPEN AT CLOCKTIME 9 AM\nLINK Q CLOSED AT CLOCKTIME 7 AM",
    ],
)
def test_timed_controls_have_acted_by_the_hour_of_a_loading(controls):
    twin = f"120\nQ J R 1000 300 120\n[TIMES]\nStart Clocktime 6 AM\n[CONTROLS]\n{controls}\n"
    result = present(edited(MAIN, ("120\n", twin)), hours=[2, 4])
    assert flows(result) == pytest.approx([20, 40, 20], rel=1e-3)


@pytest.mark.parametrize(
    "change",
    [
        ("R 50", "R 50 tide"),
        ("[OPTIONS]", "[CONTROLS]\nLINK P CLOSED AT TIME 1\n[OPTIONS]"),
        ("[OPTIONS]", "[PUMPS]\nU R J HEAD c PATTERN tide\n[CURVES]\nc 10 5\n[OPTIONS]"),
    ],
)
def test_a_supply_that_varies_under_steady_demands_is_pointed_out(change):
    steady = edited(MAIN, ("Units LPS", "Units LPS\n[PATTERNS]\ntide 1 0.5"))
    assert not any("other hour" in note for note in present(steady).warnings)
    assert "no other hour is checked" in present(edited(steady, change)).warnings[0]


def test_a_disabled_control_that_epanet_obeys_is_pointed_out():
    twin = "120\nQ J R 1000 300 120\n[CONTROLS]\nLINK Q CLOSED IF NODE J ABOVE 1 DISABLED\n"
    result = present(edited(MAIN, ("120\n", twin)))
    assert flows(result) == pytest.approx([40], rel=1e-3)
    assert "still acts on link Q" in result.warnings[0]


def test_a_design_that_only_idle_nodes_make_dearer_is_pointed_out():
    network = edited(MAIN, ("[RES", "K 45 0\n[RES"), ("120\n", "120\nS J K 100 300 120\n"))

    def notes(least, **more):
        return " ".join(design(network, SIZES, min_pressure=least, time_limit=0, **more).warnings)

    assert "fail only at node K, where there is no demand" in notes(4.9)
    assert "fail only" not in notes(1)
    assert "fail only" not in notes(4.9, fire_flows=[FireFlow("K", 5, 4.9)])


def test_a_fire_has_its_own_least_pressure():
    def size(fire):
        result = design(MAIN, SIZES, min_pressure=25, fire_flows=[fire], starts=1)
        return result.pipes[0].segments[0].diameter

    assert size(FireFlow("J", 25, min_pressure=25)) == 250
    assert size(FireFlow("J", 25)) == size(FireFlow("J", 25, min_pressure=14)) == 200


def test_demands_are_met_in_full_whatever_the_files_model():
    network = edited(MAIN, ("Units LPS", "Units LPS\nDemand Model PDA\nRequired Pressure 500"))
    in_full, by_pressure = flows(present(network))
    assert in_full == pytest.approx(40, rel=1e-4)
    assert by_pressure < 20


def test_limits_by_node_prevail_and_idle_nodes_can_be_exempt():
    network = edited(MAIN, ("[RES", "K 45 0\n[RES"), ("120\n", "120\nS J K 100 300 120\n"))
    assert present(network, min_pressure=25, demand_nodes_only=True).audit.node == "J"
    result = present(network, min_pressure=25, pressures=[PressureLimit("K", 2)])
    assert result.audit.margins["K"] == pytest.approx(solved(network)[0]["K"] - 2)
    assert present(network, min_pressure=None, pressures=[PressureLimit("K", 2)]).audit.margins[
        "J"
    ] == pytest.approx(solved(network)[0]["J"])


@pytest.mark.parametrize(
    ("given", "units", "head"),
    [
        ("30m", "LPS", 30),
        ("30", "LPS", 30),
        (255, "CFS", 255),
        ("30.48 M", "GPM", 100),
        ("43.33psi", "GPM", 100),
        ("1bar", "LPS", 10.2),
        ("100kPa", "CMH", 10.2),
    ],
)
def test_pressures(given, units, head):
    assert pressure_head(given, UNITS[units], 1.0) == pytest.approx(head, abs=0.005)


def test_a_heavier_liquid_needs_less_head_and_velocities_convert():
    assert pressure_head("43.33psi", UNITS["GPM"], 1.25) == pytest.approx(80)
    assert speed("3.048m/s", UNITS["GPM"]) == pytest.approx(10)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (("LPS", "GPM"), {"min_pressure": "40"}, "a pressure with its unit"),
        (None, {"min_pressure": "1e300m"}, "expected -100000 to 100000"),
        (None, {"min_pressure": float("nan")}, "found 'nan'"),
        (None, {"min_pressure": None}, "give the limits"),
        (None, {"max_velocity": 0}, "expected 0.001 to 1000"),
        (None, {"pipes": ["X"]}, "link 'X' is not in the network"),
        (None, {"pipes": []}, "no pipe to size"),
        (None, {"pressures": [PressureLimit("X", 1, origin="p.csv, line 2")]}, "line 2: node 'X'"),
        (None, {"fire_flows": [FireFlow("R", 1)]}, "is a source"),
        (None, {"hours": [-1]}, "found hour -1"),
        (None, {"hours": range(500)}, "500 loadings"),
        (None, {"starts": 0}, "at least 1"),
        (("Units LPS", "Headloss C-M"), {}, "Chezy-Manning"),
        (("1000", "1e-30"), {}, "pipe P has a length of"),
        (("[RESERVOIRS]\nR 50\n[PIPES]", "A 0\nB 0\n[TANKS]\nR 50\n[PIPES]\nI A B"), {}, "no path"),
    ],
)
def test_bad_requirements(change, options, message):
    with pytest.raises(InputError, match=message):
        present(edited(MAIN, change) if change else MAIN, **options)


def test_costs_in_the_wrong_unit_are_pointed_out():
    inches = edited(MAIN, ("LPS", "GPM"), ("300", "12"))
    assert "in the network's units?" in present(inches).warnings[0]
