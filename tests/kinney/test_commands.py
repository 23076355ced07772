"""`kinney` and its three stages, as a user runs them."""

import csv
import random
import re

import pytest

from cardio.kinney import read_system
from tests.kinney.decks import FIXTURES

GRAVITY, PUMP = FIXTURES / "gravity.dat", FIXTURES / "pump.dat"
PRICES = ("--prices", FIXTURES / "prices.dat")
REFERENCE = FIXTURES / "reference"


def test_json_has_the_promised_keys(pipedeck):
    data = pipedeck("kinney", GRAVITY, *PRICES, "--json").json
    assert (round(data["total_cost"], 2), data["tank_level"]) == (59317.86, None)
    assert data["audit"]["feasible"]
    assert data["warnings"] == []
    reaches = data["laterals"][0]["reaches"]
    assert [reach["dp_diameter"] for reach in reaches] == [21, 18, 10, 10, 8]
    assert (reaches[2]["length"], reaches[2]["pipes"]) == (0, [])
    pipes = [(pipe["diameter"], round(pipe["length"], 2)) for pipe in reaches[3]["pipes"]]
    assert pipes == [(12, 771.11), (10, 578.89)]


def test_the_listing_has_both_reports_with_tapers_and_controls(pipedeck):
    dp, final = pipedeck("kinney", PUMP, *PRICES).out.split("FINAL REPORT")
    assert "WATER SURFACE IS (231.00) IN THE TANK NEAR THE PUMPING PLANT" in dp
    assert re.findall(r"(?m)^ *(\S+) .* TAPER$", final) == ["1385.49", "5538.20", "770.29"]
    assert re.findall(r"(?m)^ *(\S+) .* \*$", final) == ["7800.00", "1200.00", "2019.87"]
    assert final.endswith("TOTAL COST OF PIPE IS $       75279.43\n")


@pytest.mark.parametrize("options", [[], ["--corrected"]])
@pytest.mark.parametrize("deck", [GRAVITY, PUMP])
def test_the_stages_give_the_files_and_the_report_of_the_chain(pipedeck, tmp_path, deck, options):
    chain, stages = tmp_path / "chain", tmp_path / "stages"
    whole = pipedeck("kinney", deck, *PRICES, *options, "--keep", chain)
    pipedeck("lakmlp", deck, *PRICES, *options, "--keep", stages)
    (tmp_path / "answer").write_text(pipedeck("simplx", stages / "LP1", "--json").out)
    pipedeck("lpftn", tmp_path / "answer", "--keep", stages)
    last = pipedeck("leoans", stages / "ANS", stages / "FTANS", "--deck", deck, "--keep", stages)
    for name in "ANS", "LP1", "FTANS", "OUTFIL":
        assert (stages / name).read_text() == (chain / name).read_text()
    assert last.out.split("AUDIT")[0] in whole.out
    assert last.out.splitlines()[-1] == whole.out.splitlines()[-1]


@pytest.mark.parametrize("solver", ["highs", "simplx"])
def test_the_stages_read_the_files_of_the_compiled_listing(pipedeck, tmp_path, solver):
    theirs = REFERENCE / "type1_levels2"
    assert (
        pipedeck("lpftn", theirs / "LP1", "--solver", solver).out == (theirs / "FTANS").read_text()
    )
    deck = theirs.with_suffix(".dat")
    ran = pipedeck("leoans", theirs / "ANS", theirs / "FTANS", "--deck", deck, "--keep", tmp_path)
    assert "AUDIT: FEASIBLE" in ran.out
    ours, listed = (read_system(folder / "OUTFIL") for folder in (tmp_path, theirs))
    for a, b in zip(ours.laterals, listed.laterals, strict=True):
        assert (a.total_entry_loss, a.entry_loss) == (b.total_entry_loss, b.entry_loss)
        assert [s for s in a.stations if s.acres] == [s for s in b.stations if s.acres]


def test_the_listings_files_for_a_rising_main_are_pinned_at_the_tank(pipedeck):
    theirs = REFERENCE / "type4_levels2"
    data = pipedeck("leoans", theirs / "ANS", theirs / "FTANS", "--json").json
    marks = [s.required_head for s in read_system(theirs.with_suffix(".dat")).laterals[0].stations]
    tank = data["laterals"][0]["stations"][marks.index(0.09)]
    assert tank["grade_line"] == pytest.approx(data["tank_level"])


def test_files_of_different_runs_are_not_mixed(pipedeck, tmp_path):
    pipedeck("kinney", GRAVITY, *PRICES, "--keep", tmp_path / "a")
    pipedeck("kinney", PUMP, *PRICES, "--keep", tmp_path / "b")
    for arguments, message in [
        (("a/ANS", "b/FTANS"), "FTANS was not made from this ANS"),
        (("b/ANS", "a/FTANS"), "FTANS was not made from this ANS"),
        (("a/ANS", "a/FTANS", "--deck", PUMP), "ANS was not made from this system deck"),
        (("a/ANS", "a/FTANS", "--keep", tmp_path), "--keep needs --deck"),
    ]:
        ran = pipedeck("leoans", tmp_path / arguments[0], tmp_path / arguments[1], *arguments[2:])
        assert ran.status == 2
        assert message in ran.err


def test_outfil_runs_again_but_is_not_overwritten(pipedeck, tmp_path):
    pipedeck("kinney", GRAVITY, *PRICES, "--keep", tmp_path)
    assert "58806.35" in pipedeck("kinney", tmp_path / "OUTFIL", *PRICES).out
    assert pipedeck("kinney", tmp_path / "OUTFIL", *PRICES, "--keep", tmp_path).status == 2


def test_an_answer_that_is_not_an_optimum_exits_1(pipedeck, tmp_path):
    (tmp_path / "answer").write_text('{"status": "infeasible", "objective": null, "x": {}}')
    ran = pipedeck("lpftn", tmp_path / "answer")
    assert ran.status == 1
    assert "infeasible" in ran.err


def test_a_delivery_out_of_reach_exits_1(pipedeck, tmp_path):
    (tmp_path / "deck").write_text(GRAVITY.read_text().replace("1075.", "1102."))
    ran = pipedeck("kinney", tmp_path / "deck", *PRICES)
    assert (ran.status, ran.out) == (1, "")
    assert re.search(r"station 1050\.00 of SUB 2.* 3\.5\d ft short", ran.err)


def test_flow_options_and_exports(pipedeck, tmp_path):
    files = "--csv", tmp_path / "pipes.csv", "--inp", tmp_path / "net.inp"
    for option, flow in (
        (("--duty", 0.01, "--total-flow", 5.65), 5.65),
        (("--flow-rule", FIXTURES / "flow_rule.nml"), 7.61),
    ):
        assert pipedeck("kinney", GRAVITY, *PRICES, *option, *files).status == 0
        rows = list(csv.DictReader((tmp_path / "pipes.csv").read_text().splitlines()))
        assert float(rows[0]["flow"]) == pytest.approx(flow, abs=0.005)
        assert sum(float(row["length"]) for row in rows) == pytest.approx(8250)
    assert "SUB_1-A@600" in (tmp_path / "net.inp").read_text()


@pytest.mark.parametrize("seed", range(40))
def test_a_deck_with_absurd_numbers_gives_a_result_or_a_message(pipedeck, tmp_path, seed):
    rng = random.Random(seed)
    text = rng.choice([GRAVITY, PUMP, REFERENCE / "type4_levels2.dat"]).read_text()
    number = rng.choice(list(re.finditer(r" +-?\d*\.\d*", text)))
    value = rng.choice(["0.", ".001", "1e300", "-9999.", "99999.", "10.", "120.", ".09"])
    width = len(number[0])
    deck = tmp_path / "deck"
    deck.write_text(text[: number.start()] + value.rjust(width)[-width:] + text[number.end() :])
    ran = pipedeck("kinney", deck, *PRICES, "--json")
    if ran.status:
        assert "pipedeck: error: " in ran.err
    else:
        assert ran.json["audit"]["feasible"]


THESIS_COSTS = ("--present-worth-factor", 30.525, "--energy", 45, "--peak-periods", 2.3675)


@pytest.mark.parametrize("command", ["kinney", "lakmlp"])
def test_the_costs_of_pumping_give_the_factor_of_least_present_worth(pipedeck, command):
    data = pipedeck(command, PUMP, *PRICES, *THESIS_COSTS, "--power-cost", 0.006, "--json").json

    def present_worth(feet):  # Eq. 19, for a foot of pipe that carries all of 1 cfs
        pumping = 30.525 * 45 * 2.3675 * 0.006 / (13840 * 0.345**2)
        return pumping * feet**-5.25 + 7.1 * feet**1.53

    cheapest = min((n / 10_000 for n in range(3000, 7000)), key=present_worth)
    assert data["pump_factor"] == pytest.approx(cheapest, abs=1e-4)
    assert data["tank_level"] == 246  # as the compiled listing gives for CP = 0.467


@pytest.mark.parametrize(
    ("deck", "options", "message"),
    [
        (PUMP, (), "also needs --power-cost"),
        (GRAVITY, ("--power-cost", 0.006), "for a pumped system"),
        (PUMP, ("--power-cost", 1e12), "check the units"),
    ],
)
def test_eq_22_is_refused_where_it_means_nothing(pipedeck, deck, options, message):
    ran = pipedeck("kinney", deck, *PRICES, *THESIS_COSTS, *options)
    assert ran.status == 2
    assert message in ran.err
