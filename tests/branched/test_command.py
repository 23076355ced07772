"""`pipedeck branched` as a user runs it, and the file that it writes as EPANET runs it."""

import csv
from dataclasses import replace

import pytest

from cardio.epanet import read_inp_file
from cardio.epanet.edit_plant import scale_demand
from cardio.epanet.engine import Engine
from legacy_ports.branched import api
from legacy_ports.branched.optimum import layout_of
from legacy_ports.sizing.layout import Layout
from tests.conftest import FIXTURES

FOLDER = FIXTURES / "branched"
VILLAGES, FARM = FOLDER / "villages.inp", FOLDER / "farm.inp"
LIMITS = ("--costs", FOLDER / "catalogue.csv", "--min-pressure", "10m", "--demand-nodes-only")
PUMPING = ("--energy-price", 0.15, "--pump-cost", 900)
FARM_LIMITS = ("--costs", FOLDER / "farm_prices.csv", "--min-pressure", "15psi")


def changed(tmp_path, old, new, network=VILLAGES):
    text = network.read_text()
    assert old in text
    (tmp_path / "net.inp").write_text(text.replace(old, new))
    return tmp_path / "net.inp"


def test_a_day_in_epanet_has_the_pressures_and_the_energy_that_are_reported(pipedeck, tmp_path):
    files = "--inp", tmp_path / "out.inp", "--csv", tmp_path / "out.csv"
    data = pipedeck("branched", VILLAGES, *LIMITS, *PUMPING, "--growth", 1.2, *files, "--json").json
    written = read_inp_file(tmp_path / "out.inp")
    with Engine(written) as engine:
        day, network = engine.timeline(), engine.description
    with Engine(scale_demand(written, 1e-4)) as engine:
        at_rest = engine.steady().heads - network.elevations
    assert (day.finished, day.warnings) == (True, ())
    assert day.flows[:, network.link_numbers["P1"]].max() == pytest.approx(18.5 * 1.7 * 1.2)
    assert 365 * day.energy == pytest.approx(data["lift"]["yearly_energy"], rel=1e-4)
    least = (day.heads - network.elevations).min(axis=0)
    junctions = [node for node in data["nodes"] if node["kind"] == "junction"]
    assert len(junctions) == 10
    for junction in junctions:
        node = network.node_numbers[junction["id"]]
        assert least[node] == pytest.approx(junction["least_pressure"], abs=1e-3)
        assert least[node] > junction["required_pressure"] - 1e-3
        assert at_rest[node] == pytest.approx(junction["greatest_pressure"], abs=1e-3)

    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(data["pipe_cost"])
    assert sum(float(row["length"]) for row in rows) == pytest.approx(10_900)
    for row in rows:
        ends = [network.node_numbers[row[end]] for end in ("upstream", "downstream")]
        assert at_rest[ends].max() < float(row["max_pressure_head"]) + 1e-3


def test_a_raised_tank_serves_from_its_lowest_level(pipedeck, tmp_path):
    options = "--tank-cost", 900, "--inp", tmp_path / "out.inp", "--json"
    data = pipedeck("branched", FARM, *FARM_LIMITS, *options).json
    nearly_empty = changed(tmp_path, " 8          2 ", " 2.001      2 ", tmp_path / "out.inp")
    with Engine(read_inp_file(nearly_empty)) as engine:
        network, heads = engine.description, engine.steady().heads
    assert network.elevations[-1] == pytest.approx(520 + data["lift"]["head"])
    assert data["tank_cost"] == pytest.approx(900 * data["lift"]["head"])
    assert 0.4333 * (heads - network.elevations)[:-1].min() == pytest.approx(15, abs=0.002)


def test_the_rest_of_the_file_keeps_its_bytes(pipedeck, tmp_path):
    text = VILLAGES.read_text().replace("Six", "Sechs Dörfer,").replace("Guess", "Designed")
    (tmp_path / "net.inp").write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    ran = pipedeck("branched", tmp_path / "net.inp", *LIMITS, *PUMPING, "--inp", tmp_path / "out")
    assert ran.status == 0
    written = (tmp_path / "out").read_bytes().decode("cp1252")
    assert written.count("\n") == written.count("\r\n")
    gone = [line.split()[0] for line in text.splitlines() if line not in written.splitlines()]
    assert gone == [*"123456789", "P1"]
    assert "HEAD Designed_1" in written


def test_a_closed_pipe_makes_no_loop_and_an_idle_pump_no_fault(pipedeck, tmp_path):
    network = changed(tmp_path, "[PUMPS]", " 10 Mill School 900 100 140 0 Closed\n[PUMPS]")
    network = changed(tmp_path, "0.3  0.3", "0  0", network)
    data = pipedeck("branched", network, *LIMITS, *PUMPING, "--json").json
    assert (data["proven_optimal"], data["audit"]["scope"]) == (
        True,
        "in 10 steady states, and at rest",
    )
    assert "neither sized nor priced: pipe 10" in data["warnings"][0]
    assert "carries no flow in some periods" in data["warnings"][1]


@pytest.mark.parametrize(
    ("more_lift", "first_pipe", "fault"),
    [
        (-0.02, None, "below its least pressure head"),
        (5, None, "over its class"),
        (200, "PE 125 PN10", "m/s, over 2"),
    ],
)
def test_no_verdict_is_given_that_epanet_does_not_confirm(
    pipedeck, monkeypatch, more_lift, first_pipe, fault
):
    def spoiled(problem, *others):
        ((first, *rest), (lift,)), height = layout_of(problem, *others)
        if first_pipe:
            options = problem.sizing.options
            labels = [options.measures[at].product.label for at in options.measure[0]]
            first = (first[0]._replace(option=labels.index(first_pipe)),)
        height += more_lift
        return Layout((first, *rest), (replace(lift, height=height),)), height

    monkeypatch.setattr(api, "layout_of", spoiled)
    ran = pipedeck("branched", VILLAGES, *LIMITS, *PUMPING, "--max-velocity", 2, "--json")
    assert (ran.status, ran.json["proven_optimal"]) == (1, False)
    assert fault in " ".join(ran.json["audit"]["faults"])
    ran = pipedeck("branched", VILLAGES, *LIMITS, *PUMPING, "--max-velocity", 2)
    assert "AUDIT: NOT FEASIBLE" in ran.out
    assert "PROVEN OPTIMAL" not in ran.out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[PUMPS]", " 10 Mill Meadow 900 100 140\n[PUMPS]", "a loop of links 7, 10, 8"),
        ("[PUMPS]", "[VALVES]\n V Mill Meadow 100 PRV 30\n[PUMPS]", "pressure-reducing valve V"),
        ("[CURVES]", " P2 Intake Station POWER 5\n[CURVES]", "more than one pump (links P1, P2)"),
        ("[PIPES]", " Well 90\n[PIPES]\n 0 Well Mill 9 99 99", "one reservoir or tank"),
        ("[TIMES]", "[CONTROLS]\n LINK 5 CLOSED AT TIME 3\n[TIMES]", "control or rule on link 5"),
        ("[TIMES]", "[EMITTERS]\n Mill 0.5\n[TIMES]", "emitter at junction Mill"),
        ("HEAD Guess", "HEAD Guess SPEED 0.9", "speed or pattern of pump P1"),
        ("Intake    100", "Intake    100  Day", "head pattern of reservoir Intake"),
        ("H-W", "C-M", "Chezy-Manning"),
        ("H-W", "H-W\n Demand Model PDA", "pressure-driven"),
        ("104   3.0", "104   -3.0", "negative demand, as at junction Mill"),
    ],
)
def test_what_is_no_branched_scheme_is_named_and_sent_to_design(
    pipedeck, tmp_path, old, new, message
):
    ran = pipedeck("branched", changed(tmp_path, old, new), *LIMITS, *PUMPING)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert "pipedeck design" in ran.err


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ((VILLAGES, *LIMITS), 2, "give --energy-price or --pump-cost"),
        ((VILLAGES, *LIMITS, *PUMPING, "--tank-cost", 5), 2, "--tank-cost cannot be used"),
        ((VILLAGES, *LIMITS, *PUMPING, "--pump-efficiency", 0.75), 2, "from 1 to 100"),
        ((VILLAGES, *LIMITS, "--pump-cost", 9, "--years", 9), 2, "give --energy-price"),
        ((FARM, *FARM_LIMITS, "--energy-price", 0.1), 2, "not raised without a --tank-cost"),
        ((FARM, *LIMITS, "--tank-cost", 9), 2, "expected a Darcy-Weisbach height"),
        ((FARM, *FARM_LIMITS), 1, "junction North: with the largest pipes, its pressure is 1."),
        ((FARM, *FARM_LIMITS, "--max-velocity", 3), 1, "no product keeps pipe A within 3 ft/s"),
        (
            (VILLAGES, *LIMITS, *PUMPING, "--max-pump-head", 50),
            1,
            "Hilltop at 18:00: with the largest pipes and a pump head of 50.00 m",
        ),
        ((VILLAGES, *LIMITS[:3], "70m", *PUMPING), 1, "the highest class in pipe 8 allows"),
    ],
)
def test_what_cannot_be_done_is_said(pipedeck, arguments, status, message):
    ran = pipedeck("branched", *arguments)
    assert (ran.status, ran.out) == (status, "")
    assert message in ran.err


def test_a_fall_that_no_class_bears_is_named(pipedeck, tmp_path):
    ran = pipedeck("branched", changed(tmp_path, "Meadow    88", "Meadow   -88"), *LIMITS, *PUMPING)
    assert ran.status == 1
    assert "bears the static pressure of 188.01 m in pipe 8" in ran.err


def test_two_tables_stand_for_the_file(pipedeck, tmp_path):
    village = FIXTURES / "methods"
    rows = (village / "links.csv").read_text().splitlines(keepends=True)
    links = tmp_path / "links.csv"
    links.write_text("".join(row for row in rows if not row.startswith(("Low,", "Back,"))))
    task = ("--costs", village / "costs.csv", "--min-pressure", "25m", "--json")
    tables = pipedeck("branched", "--nodes", village / "nodes.csv", "--links", links, *task).json
    file = pipedeck("branched", village / "tree.inp", *task).json
    assert tables["total_cost"] == pytest.approx(file["total_cost"])
