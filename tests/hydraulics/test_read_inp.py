"""`flow` on EPANET files, against the engine's own solution of time 0."""

import io

import pytest

from cardio.epanet import read_network
from tests.hydraulics.test_export import epanet

NETWORK = """\
[TITLE]
A pump, two loops and a tank
[JUNCTIONS]
a 10 0
b 12 20 day
c 15 30
d 11 10
[RESERVOIRS]
r 20
[TANKS]
t 55 3 1 6 10 0
[PUMPS]
pump r a HEAD one
[PIPES]
1 a b 500 250 120 2
2 b c 400 200 110
3 b d 300 150 100 0 CV
4 d c 300 150 100
5 c t 600 200 130
[CURVES]
one 70 45
three 0 62
three 60 50
three 110 25
many 10 60
many 50 52
many 90 38
many 130 10
[PATTERNS]
day 1.5 0.5 0.8
slow 0.9 1.1
off 0
[OPTIONS]
Units LPS
Accuracy 0.00001
[COORDINATES]
a 1 0
b 2 0
c 3 0
d 2 1
r 0 0
t 4 0
"""
PUMP, TANK = "HEAD one", "t 55 3 1 6 10 0"
VALVE = "[VALVES]\nv a d 100 "


@pytest.fixture
def flow(pipedeck, tmp_path):
    def run(text, *options):
        (tmp_path / "net.inp").write_text(text)
        return pipedeck("flow", tmp_path / "net.inp", "--json", *options)

    return run


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", "[OPTIONS]\nDemand Multiplier 1.3"),
        ("", "[OPTIONS]\nPattern slow"),
        ("", "[PATTERNS]\n1 0.4 1"),
        ("", "[TIMES]\nPattern Start 4:00"),
        ("", "[DEMANDS]\nc 5 day\nc 7 slow"),
        ("", "[OPTIONS]\nHeadloss D-W\nViscosity 30"),
        ("", "[STATUS]\n2 Closed"),
        ("", "[STATUS]\npump Closed"),
        ("", "[STATUS]\npump 0.95"),
        ("", "[CONTROLS]\nLINK pump CLOSED IF NODE t ABOVE 2\nLINK 2 CLOSED IF NODE t BELOW 2"),
        ("", "[CONTROLS]\nLINK pump 1.2 AT TIME 0\nLINK 2 CLOSED AT TIME 1"),
        ("", "[CONTROLS]\nLINK 2 CLOSED AT CLOCKTIME 6 AM\n[TIMES]\nStart ClockTime 6 AM"),
        ("", "[CONTROLS]\nLINK 2 CLOSED AT TIME 0 DISABLED\nLINK 4 0 AT TIME 0"),
        ("", "[STATUS]\npump Closed\n[CONTROLS]\nLINK pump OPEN IF NODE t BELOW 5"),
        ("", VALVE + "TCV 12 3"),
        ("", VALVE + "TCV 12 3\n[STATUS]\nv Open"),
        ("", VALVE + "PRV 12 3\n[STATUS]\nv Open"),
        ("", VALVE + "FCV 12\n[CONTROLS]\nLINK v CLOSED AT TIME 0"),
        ("", VALVE + "PBV 2"),
        ("", VALVE + "PBV 20\n[OPTIONS]\nPressure KPA"),
        ("", VALVE + "PRV 80"),
        ("", VALVE + "PRV 10"),
        ("", VALVE + "PSV 10"),
        ("", VALVE + "FCV 5"),
        ("", VALVE + "PCV 30 2"),
        ("", VALVE + "PBV 0.1 9"),
        ("", VALVE + "GPV loss\n[CURVES]\nloss 0 0\nloss 50 9"),
        ("", VALVE + "GPV many\n[CONTROLS]\nLINK v CLOSED AT TIME 0"),
        ("", "[EMITTERS]\nb 1\nc 1\n[OPTIONS]\nPressure KPA"),
        ("", "[LEAKAGE]\n2 9 0.1\n5 9 0"),
        ("", "[OPTIONS]\nDemand Model PDA\nRequired Pressure 60"),
        ("", "[CONTROLS]\nLINK 2 CLOSED IF NODE b ABOVE 5 DISABLED"),
        ("", "[CONTROLS]\nLINK pump 1.1 IF NODE b BELOW 99\n[STATUS]\npump 0.9"),
        ("r 20", "r -2\n[PUMPS]\nweak r a HEAD many\n[RESERVOIRS]"),
        ("3 b d", "3 d b"),
        ("r 20", "r 20 slow"),
        (PUMP, "HEAD three"),
        (PUMP, "HEAD three SPEED 0.9"),
        (PUMP, "HEAD many"),
        (PUMP, "HEAD many PATTERN slow"),
        (PUMP, "HEAD one PATTERN off"),
        (PUMP, "HEAD one SPEED 0.5"),
        (PUMP, "POWER 30"),
        (PUMP, "POWER 30 SPEED 0.9"),
        (TANK, "t 70 1 1 6 10 0"),
        (TANK, "t 40 6 1 6 10 0"),
        (TANK, "t 40 6 1 6 10 0 * YES"),
        (TANK, "t 55 3 3 3 0 0"),
    ],
)
def test_time_zero_is_epanets(flow, old, new):
    text = NETWORK.replace(old, new) if old else f"{NETWORK}{new}\n"
    heads, flows = epanet(text)
    for method in ("linear", "path"):
        found = flow(text, "--method", method).json
        assert [link["id"] for link in found["links"]] == list(flows)
        # EPANET stops at a relative change in flow of 1e-5.
        assert {n["id"]: n["head"] for n in found["nodes"]} == pytest.approx(heads, abs=2e-3)
        assert {k["id"]: k["flow"] for k in found["links"]} == pytest.approx(flows, abs=2e-3)


def test_read_network_gives_the_demands_and_levels_of_time_zero(tmp_path):
    (tmp_path / "net.inp").write_text(NETWORK)
    network = read_network(tmp_path / "net.inp")
    assert [node.demand for node in network.junctions] == pytest.approx([0, 30, 30, 10])
    assert [node.head for node in network.reservoirs] == pytest.approx([20, 58])


def test_a_kilowatt_lifts_ten_litres_a_second_by_10_2_metres(flow):
    text = "[JUNCTIONS]\nj 0 10\n[RESERVOIRS]\nr 0\n[PUMPS]\np r j POWER 1\n[OPTIONS]\nUnits LPS\n"
    assert flow(text).json["nodes"][0]["head"] == pytest.approx(10.2, abs=0.005)


@pytest.mark.parametrize(
    ("addition", "name"),
    [
        ("[PUMPS]\nslow r a HEAD one SPEED 1e-300", "found 1e-300, expected 0 or"),
        ("[PIPES]\n6 a nowhere 1 1 1", "undefined node nowhere"),
    ],
)
def test_an_unusable_file_is_refused(flow, addition, name):
    ran = flow(f"{NETWORK}{addition}\n")
    assert ran.status == 2
    assert name in ran.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp850"])
def test_any_encoding_on_standard_input(flow, pipedeck, monkeypatch, encoding):
    data = NETWORK.replace("\n", "\r\n").replace("A pump", "Ñ").encode(encoding)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert pipedeck("flow", "-", "--json").json["nodes"] == flow(NETWORK).json["nodes"]
