"""No design is called feasible unless it is; the default mends what spoils the original's."""

from dataclasses import replace

import pytest

from cardio.errors import InputError
from cardio.kinney import SYSTEM_DECK, SystemType
from cardio.kinney.records import TANK_MARK
from legacy_ports.kinney import kinney, lakmlp
from legacy_ports.kinney.report import as_json, listing
from tests.hydraulics.test_export import epanet
from tests.kinney.builders import DUTY, at, slope, system_of, with_tank
from tests.kinney.decks import FIXTURES, example_prices, example_system
from tests.kinney.soundness import judge, worst_miss

PRICES = example_prices()
PRICE_DECK = ("--prices", FIXTURES / "prices.dat")
SPOILED = {  # by the words of the original's fault
    "below the ground at node MAIN@3000": system_of(
        [at(0, ground=990), at(3000, ground=988), at(3800, 150, 965, ground=962)]
    ),
    "pipe of class 150 bears 260.00 ft": system_of(
        [at(0, ground=995), at(7000, 1500, 980, ground=750)]
    ),
    "with the pump off": with_tank(
        *(at(0), at(400, sub=1), at(8000, head=TANK_MARK), at(8600, 60, 985)),
        subs=[[at(0), at(1500, 250, 975)]],
    ),
}


@pytest.fixture
def deck(tmp_path):
    def write(system):
        SYSTEM_DECK.write(system, tmp_path / "deck.dat")
        return tmp_path / "deck.dat"

    return write


def test_epanet_bears_out_every_verdict_on_hilly_decks():
    assert {"mended", "the original's"} <= set(map(judge, range(20)))


@pytest.mark.parametrize("command", ["kinney", "lakmlp"])
@pytest.mark.parametrize("words", SPOILED)
def test_the_default_is_mended_and_the_original_has_one_true_verdict(
    pipedeck, deck, command, words
):
    system = SPOILED[words]
    arguments = command, deck(system), *PRICE_DECK
    mended = pipedeck(*arguments, "--json")
    assert (mended.status, mended.json["audit"]["feasible"]) == (0, True)
    assert worst_miss(system, mended.json) < 0.02
    assert any("is mended" in each and words in each for each in mended.json["warnings"])

    published = pipedeck(*arguments, "--as-published", "--json")
    assert (published.status, published.json["audit"]["feasible"]) == (1, False)
    assert worst_miss(system, published.json) > 1
    listed = pipedeck(*arguments, "--as-published").out
    assert listed.count("FEASIBLE") == listed.count("NOT FEASIBLE") == 1
    assert pipedeck(*arguments, "--original-listing").status == 1


@pytest.mark.parametrize(("options", "status"), [((), 0), (("--as-published",), 1)])
@pytest.mark.parametrize("words", SPOILED)
def test_the_stages_reach_the_verdict_of_the_chain(
    pipedeck, deck, tmp_path, words, options, status
):
    arguments = deck(SPOILED[words]), *PRICE_DECK, *options
    pipedeck("lakmlp", *arguments, "--keep", tmp_path)
    pipedeck("lpftn", tmp_path / "LP1", "--solver", "simplx", "--keep", tmp_path)
    last = pipedeck("leoans", tmp_path / "ANS", tmp_path / "FTANS", "--json")
    whole = pipedeck("kinney", *arguments, "--json")
    assert last.status == whole.status == status
    assert last.json["total_cost"] == pytest.approx(whole.json["total_cost"], abs=0.01)


def test_the_exported_files_show_the_pump_on_and_off(pipedeck, deck, tmp_path):
    files = "--inp", tmp_path / "on.inp", "--inp-pump-off", tmp_path / "off.inp"
    arguments = deck(SPOILED["with the pump off"]), *PRICE_DECK, *files, "--json"
    audit = pipedeck("kinney", *arguments, "--as-published").json["audit"]
    on, off = (epanet(path.read_text())[0]["SUB_1@1500"] - 975 for path in files[1::2])
    assert on > 0 > off == pytest.approx(audit["min_margin"], rel=1e-3)
    refused = pipedeck("kinney", FIXTURES / "pump.dat", *PRICE_DECK, *files)
    assert (refused.status, "of type 3 or 4" in refused.err) == (2, True)


def test_a_taper_that_would_sag_under_the_ground_with_the_pump_off_is_avoided():
    main = at(0, ground=960), at(10, 200, 962, ground=960), at(6000, head=TANK_MARK, ground=999)
    system = with_tank(*main, at(6100, 5, 990, ground=985))
    design = kinney(system, PRICES)
    assert worst_miss(system, as_json(design)) < 0.02
    assert min(design.sizing.plan.laterals[0].reaches[1].choices) > system.least_diameter


def test_the_flow_back_from_the_tank_is_the_rules_for_the_acres_behind():
    def rule(acres):
        return 0.2 * acres**0.5

    system = replace(SPOILED["with the pump off"], total_flow=rule(310))
    design = kinney(system, PRICES, flow_rule=rule)
    lost = sum(
        slope(s.diameter, rule(250)) * s.length for s in design.laterals[0].segments if s.reach == 1
    )
    assert design.laterals[1].entry.available_head == pytest.approx(1000 - lost)
    assert design.audit.feasible


@pytest.mark.parametrize("kind", [SystemType.TANK_AT_PUMP, SystemType.COMPUTED_TANK])
def test_a_computed_tank_stands_above_a_hill_that_it_must_feed_over(kind):
    main = at(0), at(500, head=TANK_MARK), at(2000, ground=1040), at(3000, 100, 950)
    design = kinney(with_tank(*main, kind=kind), PRICES)
    assert design.tank_level > 1040
    assert design.audit.feasible


def test_a_canal_may_lie_below_its_bank():
    system = system_of([at(0, ground=1008), at(400, 300, 992, ground=990)])
    design = kinney(system, PRICES)
    assert design.laterals[0].tapers
    assert design.audit.feasible
    assert not design.sizing.model.tree.mended
    assert "SHORT" not in listing(design)


def test_what_cannot_be_mended_is_the_originals_design_and_says_why(pipedeck, deck):
    system = system_of([at(0, ground=995), at(7000, 100, 980, ground=400)])
    ran = pipedeck("kinney", deck(system), *PRICE_DECK)
    assert ran.status == 1
    assert "AUDIT: NOT FEASIBLE" in ran.out
    assert "cannot be mended" in ran.err
    assert "head class 625" in ran.err


def test_an_entry_never_gains_head():
    main, sub = (
        [at(0), at(900, sub=1), at(1500, 20, 950)],
        [at(0), at(500, sub=2), at(900, 20, 950)],
    )
    system = system_of(main, sub, [at(0), at(2500, 90, 970)])
    dear_entry = replace(system.laterals[1], total_entry_loss=8.0, entry_loss=8.0)
    system = replace(system, laterals=(system.laterals[0], dear_entry, system.laterals[2]))
    assert kinney(system, PRICES, as_published=True).audit.min_margin == pytest.approx(-5, abs=0.01)
    assert kinney(system, PRICES).audit.feasible


@pytest.mark.parametrize("program", [kinney, lakmlp])
def test_the_total_flow_may_differ_from_the_rules_by_two_percent(program):
    system = example_system("gravity")
    for share in 0.981, 1.019:
        assert program(replace(system, total_flow=share * 565 * DUTY), PRICES).audit.feasible
    for share in 0.979, 1.021:
        with pytest.raises(InputError, match=r"within 2% of the 7\.684 cfs"):
            program(replace(system, total_flow=share * 565 * DUTY), PRICES)


def test_a_contradicting_total_flow_is_refused_with_its_remedies(pipedeck, deck):
    path = deck(replace(example_system("gravity"), total_flow=11.3))
    for arguments in ("kinney", path, *PRICE_DECK), ("check", path):
        refused = pipedeck(*arguments)
        assert refused.status == 2
        for words in "11.3", "7.684 cfs", "--duty 0.02 ", "--total-flow 7.684":
            assert words in refused.out + refused.err
        assert pipedeck(*arguments, "--duty", 0.02).status == 0
        assert pipedeck(*arguments, "--total-flow", 7.684).status == 0
        assert pipedeck(*arguments, "--total-flow", 9).status == 2
    assert pipedeck("check", path, "--json").json["problems"][0]["columns"] == [21, 30]
    published = pipedeck("kinney", path, *PRICE_DECK, "--as-published")
    assert published.status == 1
    assert "sized for 7.684 cfs, and the deck gives 11.3" in published.err
