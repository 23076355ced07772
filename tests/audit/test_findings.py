"""What an audit finds, against hand calculations and plain bisection."""

import csv
import json
import math
from pathlib import Path

import pytest

from cardio.epanet.edit_plant import scale_demand
from cardio.epanet.inpfile import InpFile
from cardio.sizing import PressureLimit
from legacy_ports.audit import audit
from legacy_ports.cli import main
from legacy_ports.sizing.inputs import network_of
from tests.benchmarks.hydrants import bisected, streets

TOWN, HILL_TOWN = "fixtures/design/town.inp", "fixtures/design/hill_town.inp"
# A main of 1,000 m to A, and from A a hill at B and a hydrant at C.
MAIN = InpFile.from_text(
    "[JUNCTIONS]\nA 0 10\nB 20 1\nC 0 0\n[RESERVOIRS]\nR 50\n[PIPES]\n1 R A 1000 200 100\n"
    "2 A B 1 500 100\n3 A C 500 50 100\n[OPTIONS]\nUnits LPS\nAccuracy 1e-6\n[END]\n"
)


def flow_for(loss, length, diameter):
    """Hazen-Williams with C = 100, in L/s."""
    return 1000 * (loss * 100**1.852 * (diameter / 1000) ** 4.871 / 10.667 / length) ** (1 / 1.852)


def test_a_deficiency_has_its_value_and_margin():
    (found,) = audit(MAIN, min_pressure=30).deficiencies
    loss = (11 / flow_for(1, 1000, 200)) ** 1.852
    assert (found.id, found.limit, found.required, found.unit) == ("B", "least pressure", 30, "m")
    assert (found.value, found.margin) == pytest.approx((30 - loss, -loss), abs=2e-3)


def test_headroom_and_age_of_a_single_main():
    result = audit(MAIN, min_pressure=25)
    assert result.headroom.growth == math.floor(100 * flow_for(5, 1000, 200) / 11 - 100) / 100
    assert result.headroom.limited_by.id == "B"
    travel = 1000 * math.pi * 0.1**2 / 0.011 / 3600
    assert result.water_age.by_node["A"] == pytest.approx(travel, rel=0.01)
    assert result.water_age.node == "B"  # C is older, but nobody drinks there


def test_the_headroom_holds_and_one_percent_more_does_not():
    town = network_of(HILL_TOWN)
    growth = audit(town, min_pressure=15).headroom.growth
    assert not audit(scale_demand(town, 1 + growth), min_pressure=15).deficiencies
    assert audit(scale_demand(town, 1.01 + growth), min_pressure=15).deficiencies


def test_an_emptying_tank_is_a_deficiency():
    result = audit(scale_demand(network_of(HILL_TOWN), 1.7), min_pressure=0)
    assert ("Tower", "tank empty") in [(each.id, each.limit) for each in result.deficiencies]
    assert result.headroom is None


def test_a_timed_pump_and_its_tank():
    """On for the first 12 hours of each day, and the tank alone serves 10 L/s for the rest."""
    file = InpFile.from_text(
        "[JUNCTIONS]\nA 0 10\n[RESERVOIRS]\nR 0\n[TANKS]\nT 28 1 0 6 20 0\n"
        "[PIPES]\n1 A T 1 500 140\n[PUMPS]\nP R A HEAD c\n[CURVES]\nc 20 30\n"
        "[CONTROLS]\nLINK P OPEN AT TIME 0\nLINK P CLOSED AT TIME 12\n"
        "[TIMES]\nDuration 24\nHydraulic Timestep 0:30\n[OPTIONS]\nUnits LPS\n[END]\n"
    )
    result = audit(file, min_pressure=20)
    (pump,), (tank,) = result.pumps, result.tanks
    assert (pump.hours, pump.starts, pump.most_starts) == pytest.approx((12, 27 / 28, 1))
    assert (pump.flow, pump.head, pump.rated_flow) == pytest.approx((20, 30, 20), rel=0.01)
    assert pump.energy == pytest.approx(12 * 9.81 * 0.020 * 30 / 0.75, rel=0.01)
    assert tank.turnover == pytest.approx(432 / (math.pi * 100 * 2), rel=0.05)
    assert result.water_age.greatest < 72  # so the timers acted on every day of that run


def test_fire_flows_by_hand():
    flows = {each.id: each for each in audit(MAIN, fire_capacity=True).hydrants}
    assert flows["A"].available_flow == pytest.approx(flow_for(16, 1000, 200) - 11, rel=0.002)
    assert (flows["A"].limited_by, flows["C"].limited_by) == ("B", "C")
    lenient = audit(MAIN, fire_capacity=True, pressures=[PressureLimit("B", 5, None)]).hydrants[0]
    assert lenient.available_flow == pytest.approx(flow_for(25, 1000, 200) - 11, rel=0.002)


def test_no_fire_flow_where_a_customer_is_short_already():
    result = audit(MAIN, fire_capacity=True, fire_pressure="35m")
    assert {(each.available_flow, each.limited_by) for each in result.hydrants} == {(0, "B")}
    assert "node B is below the fire pressure" in result.warnings[-1]


def test_fire_flows_agree_with_bisection():
    town = InpFile.from_text(streets(150))
    found = {each.id: each.available_flow for each in audit(town, fire_capacity=True).hydrants}
    assert found == pytest.approx(bisected(town, tolerance=1e-3), rel=0.01)


def test_outages_are_ranked_by_the_demand_left_short():
    ranked = audit(MAIN, outages=True).outages
    assert [(each.id, each.junctions) for each in ranked] == [("1", 2), ("2", 1), ("3", 0)]
    assert [each.demand_cut_off for each in ranked] == pytest.approx([11, 1, 0])
    trunk = audit(TOWN, outages=True).outages[0]
    assert (trunk.id, trunk.demand_cut_off) == ("1", 0)  # the well is left, and is too small
    assert trunk.share > 0.9


def test_the_command_exits_1_and_writes_its_tables(tmp_path, capsys):
    files = ["--tables", str(tmp_path), "--geojson", str(tmp_path / "map.json")]
    assert main(["audit", TOWN, "--min-pressure", "3bar", "--fire-capacity", *files]) == 1
    assert "a pressure of at least 3 bar" in capsys.readouterr().out
    with (tmp_path / "deficiencies.csv").open() as table:
        assert [row["id"] for row in csv.DictReader(table)] == ["Orchard"]
    features = json.loads((tmp_path / "map.json").read_text())["features"]
    (orchard,) = (each["properties"] for each in features if each["properties"]["id"] == "Orchard")
    assert (orchard["deficiency"], orchard["limited_by"]) == ("least pressure", "Orchard")

    assert main(["audit", TOWN, "--min-pressure", "2bar", "--json", *files]) == 0
    assert json.loads(capsys.readouterr().out)["deficiencies"] == []
    assert len(Path(tmp_path, "deficiencies.csv").read_text().splitlines()) == 1


def test_a_node_that_is_cut_off_is_given_no_pressure():
    closed = InpFile.from_text(MAIN.to_bytes().decode().replace("500 100", "500 100 0 Closed"))
    (found,) = audit(closed).deficiencies
    assert (found.id, found.limit, found.value, found.margin) == ("B", "cut off", None, None)
