"""Valves, outflows by pressure and controls, against closed forms and against EPANET."""

import subprocess
import sys
from dataclasses import replace

import pytest

from cardio.epanet import inp_text
from cardio.epanet.inpfile import InpFile
from cardio.epanet.read import as_flow_deck
from cardio.network import ControlValve, Emitter, Junction, PressureControl, PressureDrivenDemand
from legacy_ports.common.errors import NoSolution
from legacy_ports.hydraulics import audit, solve
from tests.conftest import FIXTURES, ROOT
from tests.hydraulics.inp_files import AGREEMENT, FEATURES, compare, epanet_heads, random_inp
from tests.hydraulics.networks import network, pipe
from tests.hydraulics.test_export import epanet

ZONES = FIXTURES / "wood" / "flow_pressure_zones.nml"
SAMPLE = [(seed, [feature]) for feature in FEATURES for seed in (1, 2)]
SAMPLE += [(seed, None) for seed in range(20)]


def between_reservoirs(kind, setting, low=20):
    """Two equal pipes with a valve between them, where the head is 60 m if it is open."""
    pipes = [pipe("in", "high", "a"), pipe("out", "b", "low")]
    valves = (ControlValve("v", "a", "b", kind, 300, setting),)
    return network({"a": 0, "b": 0}, {"high": 100, "low": low}, pipes, valves=valves)


@pytest.mark.parametrize(
    ("kind", "setting", "status", "heads"),
    [
        ("PRV", 30, "active", (90, 30)),
        ("PRV", 70, "open", (60, 60)),
        ("PRV", 10, "closed", (100, 20)),
        ("PSV", 85, "active", (85, 35)),
        ("PSV", 50, "open", (60, 60)),
        ("PSV", 110, "closed", (100, 20)),
        ("PBV", 10, "active", (65, 55)),
        ("FCV", 0, "active", (100, 20)),
        ("FCV", 900, "open", (60, 60)),
    ],
)
def test_each_state_of_a_valve(kind, setting, status, heads):
    net = between_reservoirs(kind, setting)
    state = solve(net)
    assert (state.heads["a"], state.heads["b"]) == pytest.approx(heads, abs=1e-5)
    assert ("v" in state.active, "v" in state.closed) == (status == "active", status == "closed")
    if kind in ("PRV", "PSV") and status == "active":
        with pytest.raises(NoSolution, match="as valve v must: use the linear method"):
            solve(net, method="path")
    else:
        assert solve(net, method="path").heads == pytest.approx(state.heads)


def test_a_valve_that_cannot_move_its_pressure_is_closed_or_open():
    net = between_reservoirs("PSV", 99.999)
    pipes = (net.pipes[0], pipe("bypass", "a", "b"))
    town = (Junction("a"), Junction("b", demand=50))
    bypassed = replace(net, junctions=town, reservoirs=net.reservoirs[:1], pipes=pipes)
    assert solve(bypassed).closed == ("v",)
    reducing = replace(bypassed, valves=(replace(net.valves[0], setting=10),))
    assert solve(reducing).flows["v"] == pytest.approx(50, rel=1e-3)


@pytest.mark.parametrize("method", ["linear", "path"])
@pytest.mark.parametrize(("head", "drawn"), [(5, 0), (19, 6), (40, 10)])
def test_outflows_follow_the_pressure(method, head, drawn):
    net = network(
        {"j": 10},
        {"r": head},
        [pipe("p", "r", "j", 0)],
        emitters=(Emitter("j", 2, 1.5),),
        pressure_demand=PressureDrivenDemand(10, 35),
    )
    state = solve(net, method=method)
    assert state.emitter_flows["j"] == pytest.approx(2 * head**1.5)
    assert state.unmet_demands.get("j", 0) == pytest.approx(10 - drawn)
    assert state.flows["p"] == pytest.approx(drawn + 2 * head**1.5)
    assert audit(net).feasible == (drawn == 10)


def test_controls_that_undo_each_other_are_named():
    controls = (
        PressureControl("v", "a", "below", 70, "closed"),
        PressureControl("v", "a", "above", 90, "open"),
    )
    with pytest.raises(NoSolution, match="the controls switch link v back and forth"):
        solve(replace(between_reservoirs("TCV", 0), controls=controls))


@pytest.mark.parametrize(
    ("link", "reason"),
    [
        ("[PIPES]\nv a b 9 99 99 0 Closed", "every way to a fixed head is closed"),
        ("[VALVES]\nv b a 99 PRV 5", "link v would have to flow against"),
        ("[VALVES]\nv a b 99 FCV 4", "it is more than valve v will pass"),
    ],
)
def test_a_demand_that_is_shut_off_is_drawn_only_as_epanet_draws_it(link, reason):
    text = "[JUNCTIONS]\na 0 1\nb 0 9\n[RESERVOIRS]\nr 50\n[PIPES]\np r a 900 150 100\n"
    file = InpFile.from_text(f"{text}{link}\n[OPTIONS]\nUnits LPS\n")
    net = as_flow_deck(file).network
    with pytest.raises(NoSolution, match=f"the demand at junction b cannot be met: {reason}"):
        solve(net)
    state = solve(net, force_demands=True)
    assert list(state.heads.values()) == pytest.approx(epanet_heads(file)[0], abs=AGREEMENT)
    assert "the heads there mean nothing" in state.warnings[0]


def test_placeholder_pipes_that_leave_no_digits_are_taken_as_closed():
    pipes = [pipe("main", "r", "a"), pipe("new", "a", "b", diameter=1e-4), pipe("end", "b", "c")]
    net = network({"a": 1, "b": 0, "c": 9}, {"r": 50}, pipes)
    state = solve(net, force_demands=True)
    assert state.warnings[0] == "too narrow to carry water, and taken as closed: pipe new"
    assert state.flows["main"] == pytest.approx(10)


def test_many_check_valves_among_pressure_driven_demands_settle(monkeypatch):
    file = InpFile.from_text(random_inp(3, ["PDA", "shut", "PRV", "PSV"], 250))
    net = as_flow_deck(file).network
    at_once = solve(net, force_demands=True)
    monkeypatch.setattr("legacy_ports.hydraulics.link_states.BOLD_ROUNDS", 0)
    warily = solve(net, force_demands=True)
    assert warily.trials > at_once.trials
    assert warily.flows == pytest.approx(at_once.flows, abs=1e-6)


def test_a_sample_of_random_files_agrees_with_epanet():
    files = [InpFile.from_text(random_inp(*sample)) for sample in SAMPLE]
    gaps = [found.tight for found in map(compare, files) if found.tight is not None]
    assert len(gaps) >= 0.9 * len(SAMPLE)  # in the others EPANET does not balance
    assert max(gaps) <= AGREEMENT


@pytest.mark.parametrize("feature", FEATURES)
def test_an_export_reads_back_as_the_same_network(feature):
    net = as_flow_deck(InpFile.from_text(random_inp(2, [feature, "controls"]))).network
    state = solve(net, force_demands=True)
    again = as_flow_deck(InpFile.from_text(inp_text(net, state.flows))).network
    assert solve(again, force_demands=True).heads == pytest.approx(state.heads, rel=1e-8)
    assert [node.tank for node in again.reservoirs] == [node.tank for node in net.reservoirs]


def test_valves_that_epanet_would_not_join_are_exported_with_a_pipe_between():
    valves = (
        ControlValve("v", "r", "a", "PRV", 99, 40),
        ControlValve("w", "a", "b", "PRV", 99, 25),
    )
    net = network({"a": 1, "b": 2}, {"r": 50}, [], valves=valves)
    heads, _ = epanet(inp_text(net, solve(net).flows))
    assert (heads["a"], heads["b"]) == pytest.approx((40, 25), abs=1e-4)


def test_a_namelist_with_valves_and_outflows(pipedeck, tmp_path):
    found = pipedeck("flow", ZONES, "--json", "--inp", tmp_path / "zones.inp").json
    nodes = {node["id"]: node for node in found["nodes"]}
    assert nodes["gate"]["pressure"] == pytest.approx(30)
    assert nodes["park"]["emitter_flow"] == pytest.approx(0.8 * nodes["park"]["pressure"] ** 0.5)
    heads = {name: node["head"] for name, node in nodes.items()}
    assert epanet((tmp_path / "zones.inp").read_text())[0] == pytest.approx(heads, abs=0.02)

    (fire,) = found["cases"]
    valves = [(link["valve_type"], link["status"]) for link in fire["links"][-2:]]
    assert valves == [("PRV", "active"), ("FCV", "closed")]
    (ridge,) = (node for node in fire["nodes"] if node["unmet_demand"])
    assert 6 - ridge["unmet_demand"] == pytest.approx(6 * (ridge["pressure"] / 20) ** 0.5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("'PRV'", "'GPV'", "expected one of PRV, PSV, PBV, FCV, TCV"),
        ("end='gate', kind", "end='tank', kind", "a junction whose pressure no other valve"),
        ("end='inlet', kind='FCV'", "end='gate', kind='PRV'", "no other valve regulates"),
        ("required_pressure", "minimum_pressure", "more than minimum_pressure, 20"),
        ("status='closed'", "status='check'", "active, open or closed"),
        ("valve='filler', status='closed'", "pipe=1, status='active'", "only a valve"),
    ],
)
def test_mistakes_in_a_valve_are_located(pipedeck, tmp_path, old, new, message):
    (tmp_path / "net.nml").write_text(ZONES.read_text().replace(old, new))
    ran = pipedeck("flow", tmp_path / "net.nml")
    assert ran.status == 2
    assert "net.nml, line" in ran.err
    assert message in ran.err


def test_the_audit_of_plain_pipes_loads_none_of_this():
    code = (
        "import sys; from cardio.wood import read_wood_deck, to_network;"
        "from legacy_ports.hydraulics import audit;"
        "audit(to_network(read_wood_deck('fixtures/wood/example.dat'))); print(*sys.modules)"
    )
    ran = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True)
    loaded = {name.rpartition(".")[2] for name in ran.stdout.decode().split()}
    assert "linear" in loaded
    assert not loaded & {"devices", "pumps", "switching", "link_states", "primary_loops"}


def test_the_path_method_refuses_a_held_pressure_before_any_trial(monkeypatch):
    monkeypatch.delattr("legacy_ports.hydraulics.path.path_method")
    valve = ControlValve("v", "a", "b", "PRV", 150.0, 20.0)
    regulated = network({"a": 0.0, "b": 5.0}, {"r": 80.0}, [pipe("p", "r", "a")], valves=(valve,))
    with pytest.raises(NoSolution, match="cannot hold a pressure, as valve v must"):
        solve(regulated, method="path")
