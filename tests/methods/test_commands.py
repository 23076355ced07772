"""`ncost`, `wood`, `kinney`, `lpg` and `convert` on a user's network."""

import shlex
import shutil

import pytest

from cardio.sizing import read_costs
from tests.conftest import FIXTURES
from tests.methods.conftest import COSTS, HERE, LIMITS, LOOPS, TREE, price_of, solved

RUNS = {"ncost": [LOOPS], "wood": [LOOPS], "kinney": [TREE], "lpg": [LOOPS, "--starts", 1]}
TABLES = ("--nodes", HERE / "nodes.csv", "--links", HERE / "links.csv")
WELL = (
    (" Spring  112", " Spring  112\n Well  105"),
    (" Lane ", " Feed Well Farm 300 100 130\n Lane "),
)


@pytest.mark.parametrize("command", RUNS)
def test_the_users_own_file_is_written_sized(pipedeck, tmp_path, command):
    ran = pipedeck(command, *RUNS[command], *LIMITS, "--json", "--inp", tmp_path / "sized.inp")
    model, pressures = solved(tmp_path / "sized.inp")
    audit = ran.json["audit"]
    assert (ran.status, audit["feasible"], audit["basis"][:6]) == (0, True, "EPANET")
    assert pressures[audit["node"]] - 25 == pytest.approx(audit["min_margin"], abs=1e-8)
    assert ran.json["total_cost"] == pytest.approx(price_of(model, read_costs(COSTS)))
    assert ran.json["pipes"][0]["id"] == "Trunk"
    assert ";ID      Elev  Demand" in (tmp_path / "sized.inp").read_text()


@pytest.mark.parametrize("command", ["ncost", "lpg"])
def test_a_design_that_epanet_fails_is_shown_and_exits_1(pipedeck, tmp_path, command):
    (tmp_path / "p.csv").write_text("node,min\nFarm,54.5\n")  # 0.5 m under the static head
    ran = pipedeck(command, *RUNS[command], *LIMITS, "--pressures", tmp_path / "p.csv")
    assert ran.status == 1
    assert "AUDIT: NOT FEASIBLE" in ran.out
    assert "EPANET finds node Farm 1.50" in ran.err


@pytest.mark.parametrize("command", ["wood", "kinney"])
def test_no_design_is_explained_in_the_users_ids_and_units(pipedeck, tmp_path, command):
    (tmp_path / "one.csv").write_text("250,126\n")
    ran = pipedeck(command, TREE, "--costs", tmp_path / "one.csv", "--min-pressure", 40)
    assert (ran.status, ran.out) == (1, "")
    assert "junction Church" in ran.err
    assert " m below its least pressure" in ran.err


@pytest.mark.parametrize("command", ["wood", "lpg"])
def test_kept_pipes_an_inflow_and_a_greatest_pressure(pipedeck, variant, tmp_path, command):
    network = variant((" Farm    57    5", " Farm    57    -5"))
    (tmp_path / "p.csv").write_text("node,min,max\nQuay,20,40\n")
    asked = ["--pipes", "Ferry,Back,Hill", "--pressures", tmp_path / "p.csv", *RUNS[command][1:]]
    ran = pipedeck(command, network, *LIMITS, *asked, "--json", "--inp", tmp_path / "sized.inp")
    model, pressures = solved(tmp_path / "sized.inp")
    assert ran.status == 0
    assert [pipe["id"] for pipe in ran.json["pipes"]] == ["Hill", "Ferry", "Back"]
    assert model.diameters[:5] == pytest.approx([300, 200, 200, 200, 200])
    assert 20 <= pressures["Quay"] <= 40 + 1e-6 < solved(network)[1]["Quay"]


def test_patterns_are_designed_for_at_their_peak_and_the_scope_says_so(pipedeck, variant, tmp_path):
    network = variant(base=TREE, sections="[PATTERNS]\n1 0.5 1.2 0.8\n[TIMES]\nDuration 24")
    ran = pipedeck("kinney", network, *LIMITS, "--json", "--inp", tmp_path / "sized.inp")
    assert ran.json["audit"]["scope"].endswith("one steady state: the peak demand at 1:00")
    assert "only 1:00 is designed for and checked" in ran.err
    assert solved(tmp_path / "sized.inp", 3600)[1]["Farm"] == pytest.approx(25, abs=0.001)


def test_a_lone_tank_stands_at_its_initial_level(pipedeck, variant):
    network = variant(("[RESERVOIRS]", "[TANKS]"), ("Spring  112", "Spring 108 4 0 6 20 0"))
    ran, fed_by_reservoir = (pipedeck("ncost", n, *LIMITS, "--json") for n in (network, LOOPS))
    assert ran.json["total_cost"] == fed_by_reservoir.json["total_cost"]
    assert "tanks at their initial levels" in ran.json["audit"]["scope"]


def test_lpg_takes_a_second_source_and_a_closed_pipe_is_left_alone(pipedeck, variant):
    network = variant(*WELL, sections="[STATUS]\nBack Closed")
    ran = pipedeck("lpg", network, *LIMITS, "--starts", 1, "--json")
    assert ran.status == 0
    assert "Back" not in [pipe["id"] for pipe in ran.json["pipes"]]
    assert "neither sized nor priced: pipe Back" in ran.err


@pytest.mark.parametrize(
    ("command", "replacements", "sections", "named", "able"),
    [
        ("kinney", (), "", "a loop (pipes West, Low, High, North)", "ncost, wood, lpg or design"),
        ("wood", WELL, "", "a second source, among nodes Spring, Well", "lpg or design"),
        ("lpg", (), "[VALVES]\nV Mill Farm 100 PRV 30", "pressure-reducing valve V", "design"),
        ("lpg", (), "[PUMPS]\nU Mill Farm POWER 5", "pump U", "design"),
        ("ncost", (), "[EMITTERS]\nQuay 0.5", "the emitter at junction Quay", "design"),
        ("wood", (), "[CONTROLS]\nLINK Low CLOSED AT TIME 3", "rules of pipe Low", "design"),
        ("wood", [("100       140", "100 140 0 CV")], "", "check valve of pipe Lane", "design"),
        ("ncost", [("57    5", "57 -5")], "", "inflow at junction Farm", "wood, lpg or design"),
        (
            "lpg",
            WELL[1:],
            "[TANKS]\nWell 100 3 0 6 9 0\n[TIMES]\nDuration 24",
            "the filling and draining of tank Well",
            "design",
        ),
    ],
)
def test_what_a_method_cannot_model_is_refused_by_name(
    pipedeck, variant, command, replacements, sections, named, able
):
    if "[TANKS]" in sections:  # nodes come before the pipes that name them
        replacements, sections = [*replacements, ("[PIPES]", f"{sections}\n[PIPES]")], ""
    ran = pipedeck(command, variant(*replacements, sections=sections), *LIMITS)
    assert ran.status == 2
    assert named in ran.err
    assert ran.err.endswith(f"use: pipedeck {able}\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["wood", LOOPS], "to size it, add --costs"),
        (["wood"], "give a file to read"),
        (["kinney", TREE], "give --prices FILE for a deck, or --costs"),
        (["wood", LOOPS, "--costs", COSTS], "give the limits"),
        (["wood", LOOPS, *LIMITS, "--trace"], "--trace is for a deck"),
        (["wood", LOOPS, *LIMITS, "--pipes", "Lan"], "link 'Lan' is not in the network"),
        (["ncost", LOOPS, *LIMITS, "--pipes", "Lane"], "pipes that keep their size"),
        (["wood", FIXTURES / "wood/example.dat", *LIMITS], "--costs is for an EPANET network"),
        (["lpg", *TABLES[:2], *LIMITS], "--nodes and --links go together"),
        (["lpg", LOOPS, *TABLES, *LIMITS], "expected one network"),
        (["flow", LOOPS, "--units", "LPS"], "--units is for --nodes and --links"),
        (["convert", LOOPS, "-", *LIMITS], "say what to make of the network"),
        (["convert", TREE, "-", "--to", "kinney", *LIMITS], "name it with --prices"),
        (["convert", *TABLES, HERE / "nodes.csv", "--to", "inp"], "is an input"),
    ],
)
def test_misuse(pipedeck, arguments, message):
    ran = pipedeck(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_a_deck_whose_name_ends_in_inp_is_still_a_deck(pipedeck, tmp_path):
    deck = shutil.copy(FIXTURES / "wood/example.dat", tmp_path / "example.inp")
    assert "capital_cost" in pipedeck("wood", deck, "--json").json


@pytest.mark.parametrize("ending", ["nml", "dat"])
@pytest.mark.parametrize("command", RUNS)
def test_a_converted_network_runs_and_gives_the_methods_own_figure(
    pipedeck, tmp_path, command, ending
):
    network, *options = RUNS[command]
    out = tmp_path / f"deck.{ending}"
    made = pipedeck("convert", network, "--to", command, out, *LIMITS, "--json")
    from_deck = pipedeck(*shlex.split(made.json["command"])[1:], *options, "--json").json
    direct = pipedeck(command, network, *options, *LIMITS, "--json").json
    years = (1 - 1.05**-20) / 0.05 if command == "wood" else 1  # Wood's cost is a yearly one
    own_cost = direct["own_cost"] or direct["total_cost"]
    # lpg is asked for half a millimetre more than its deck says.
    assert from_deck["total_cost"] * years == pytest.approx(own_cost, rel=1e-4)


def test_a_price_deck_that_was_not_named_is_not_replaced(pipedeck, tmp_path):
    (tmp_path / "k-prices.dat").write_text("mine")
    ran = pipedeck("convert", TREE, tmp_path / "k.dat", "--to", "kinney", *LIMITS)
    assert (ran.status, (tmp_path / "k-prices.dat").read_text()) == (2, "mine")


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        (["flow"], "cases"),
        (["ncost", *LIMITS], "total_cost"),
        (["design", *LIMITS, "--pipes", "Lane", "--starts", 1, "--jobs", 1], "total_cost"),
    ],
)
def test_two_tables_stand_for_the_file(pipedeck, arguments, key):
    from_tables, from_file = (pipedeck(*arguments, *n, "--json") for n in (TABLES, [LOOPS]))
    assert from_tables.json[key] == from_file.json[key]
