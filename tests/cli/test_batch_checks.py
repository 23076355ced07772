"""A user's decks against the user's figures. The printouts are the compiled listings' own."""

import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from cardio.schaake_lai import DP_DECK
from legacy_ports.reproduce.names import look_up, named_values
from tests.cli.test_batch import summary
from tests.conftest import FIXTURES
from tests.schaake_lai.decks import dp_deck

BOX = FIXTURES / "box"
PRINTOUT = (BOX / "town.lst").read_text()
LINES = PRINTOUT.splitlines()
NUMBERS_OF_TOWN = 89
COMPILED = [
    *(f"schaake_lai/reference/{name}" for name in ("lp_004", "lp_008", "lp_031", "dp_010")),
    *(
        f"wood/reference/{name}"
        for name in ("above_largest_size", "binding_pressure", "fixed_pipes")
    ),
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("decks").mkdir()
    shutil.copy(BOX / "town.dat", "decks")
    return Path("decks")


@pytest.fixture
def batch(folder, pipedeck):
    return lambda *options: pipedeck("batch", folder, "--jobs", 1, *options)


@pytest.fixture
def kinney_printout(folder):
    (folder / "town.dat").unlink()
    shutil.copy(FIXTURES / "kinney/prices.dat", folder)
    shutil.copy(FIXTURES / "kinney/reference/type2_levels1.dat", folder / "farm.dat")
    return Path(
        shutil.copy(Path(__file__).with_name("kinney_type2_levels1.out"), folder / "farm.prn")
    )


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def test_ten_decks_pass_until_one_digit_is_changed(folder, batch, kinney_printout):
    shutil.copytree(BOX, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("suburb*"))
    for name in COMPILED:
        shutil.copy(FIXTURES / f"{name}.dat", folder)
        shutil.copy(FIXTURES / f"{name}.out", folder)
    assert batch("--record").status == 0
    assert batch().status == 0
    assert [row["check"] for row in summary().values() if row["command"]] == ["matches"] * 10

    edit(folder / "town.lst", "94.06", "94.07")
    edit(folder / "loops.expected.csv", "6447.97", "6447.98")
    ran = batch()
    assert ran.status == 1
    assert re.search(r"town.lst, line \d+: .*expected 94.07, computed 94.06", ran.out)
    assert "loops.expected.csv, line 2: total_cost: expected 6447.98, computed 6447.9" in ran.out
    failed = {
        name: row["differences"] for name, row in summary().items() if row["status"] == "differs"
    }
    assert failed == {"loops": "1", "town": "1"}


def with_page_breaks(lines):
    heading = ["\f1 TOWN STUDY   RUN 12     PAGE 7", "0", "      7", LINES[4]]
    return [each for at, line in enumerate(lines) for each in [*heading * (at % 9 == 8), line]]


SAVED = {
    "as printed": PRINTOUT.encode(),
    "CRLF": PRINTOUT.replace("\n", "\r\n").encode(),
    "EBCDIC lines": PRINTOUT.replace("\n", "\x85").encode("cp037"),
    "EBCDIC records": "".join(line.ljust(133) for line in LINES).encode("cp037"),
    "double spaced": "\n".join("0" + line[1:] for line in LINES).encode(),
    "retyped": "\n".join(" ".join(line[1:].split()) for line in LINES).encode(),
    "pages": "\n".join(with_page_breaks(LINES)).encode(),
    "cards echoed": ((BOX / "town.dat").read_text() + PRINTOUT).encode(),
    "no leading zeros": PRINTOUT.replace(" 0.00", "  0.0").replace(" 0.40", "  .40").encode(),
    "touching": PRINTOUT.replace("94.06        96.00", "94.0696.00").encode(),
    "touching an integer": PRINTOUT.replace("3       82.37", "382.37").encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_printout_is_read_however_it_was_saved(how, folder, batch):
    (folder / "TOWN.OUT").write_bytes(SAVED[how])
    assert batch().status == 0
    assert summary()["town"]["checked"] == str(NUMBERS_OF_TOWN)


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("4932004.11", "4932004.12", "expected 4932004.12, computed 4932004.11"),
        ("94.06        96.00", "94.0796.00", "expected 94.07, computed 94.06"),
        ("  9.77", " -9.77", "expected -9.77, computed 9.77"),
        ("82.37", "8Z.37", "8Z.37"),
        ("  61.81", "", "computed '5 61.81 36.00 36.00'"),
        ("\n1END", "\n      6   10.00   0.00   0.00\n1END", "no such line"),
    ],
)
def test_a_changed_printout_differs(right, wrong, said, folder, batch):
    (folder / "town.out").write_text(PRINTOUT.replace(right, wrong))
    ran = batch("--partial")
    assert ran.status == 1
    assert said in ran.out


def test_asterisks_are_not_counted_as_checked(folder, batch):
    (folder / "town.out").write_text(PRINTOUT.replace("4932004.11", "*" * 10))
    assert batch().status == 0
    assert summary()["town"]["checked"] == str(NUMBERS_OF_TOWN - 1)
    assert summary()["town"]["check"] == "partly"


@pytest.mark.parametrize(
    "text",
    ["", "1JOB 4417 ABEND S0C4\n", "\n".join(LINES[:8]), re.sub(r"[\d.]*\.\d*", "****", PRINTOUT)],
)
def test_too_few_numbers_never_pass(text, folder, batch):
    (folder / "town.out").write_text(text)
    ran = batch("--partial")
    assert (ran.status, summary()["town"]["status"]) == (1, "incomplete")
    assert "can be compared" in ran.out


def test_a_lost_page_passes_only_if_allowed(folder, batch):
    (folder / "town.out").write_text(PRINTOUT.partition("TOTAL COST")[0])
    assert batch().status == 1
    assert batch("--partial").status == 0
    assert summary()["town"]["check"] == "partly"


def test_a_printout_of_lower_precision_needs_a_tolerance(folder, batch):
    (folder / "town.out").write_text(PRINTOUT.replace("4932004.11", "4932100.00"))
    assert batch("--printout-tolerance", 1e-5).status == 1
    assert batch("--printout-tolerance", 1e-4).status == 0


def test_pipedecks_own_listing_is_a_printout(folder, batch, pipedeck):
    (folder / "town.lst").write_text(pipedeck("ncost", folder / "town.dat").out)
    assert batch().status == 0
    edit(folder / "town.lst", "94.06", "94.16")
    assert batch().status == 1


def test_kinneys_final_report_may_stand_alone_but_hides_nothing(kinney_printout, batch):
    whole = kinney_printout.read_text()
    kinney_printout.write_text(whole.partition("ENDATA")[2])
    assert batch().status == 0
    kinney_printout.write_text(re.sub(r"(RHS +L +1 +)\d", r"\g<1>99", whole))
    assert batch().status == 1


def test_the_system_360_gives_the_figures_of_its_report(folder, batch):
    shutil.copy(FIXTURES / "wood/example.dat", folder)
    (folder / "example.expected.csv").write_text("name,value\ntotal_cost,13970.22\n")
    assert batch().status == 1
    assert batch("--arithmetic", "s360").status == 0


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ("name,value\ntotal_cost,4932004", 0),
        ("name,value\ntotal_cost,4932004.0", 1),
        ("name,value\ntotal_cost,4.93e6", 0),
        ('name,value\ntotal_cost,"4,932,004.11"', 0),
        ("\ufeffValue;Name\r\n94,06;pipes.id=1.new_diameter", 0),
        ("name,value,tolerance\ntotal_cost,4932000,5", 0),
        ("name,value,tolerance\ntotal_cost,4932000,4", 1),
        ("name,value\naudit.feasible,TRUE\nprogram,ncost\npipes.4.id,5", 0),
        ("name,value\naudit.feasible,1", 1),
        ("name,value\ntotal_cost,nan", 1),
        ("name,value\npipes,5", 1),
        ("name,value,tolerance\ntotal_cost,1,inf", 2),
        ("name,value,tolerance\ntotal_cost,4932004,-1", 2),
        ("name;value\npipes.id=1.new_diameter;94,060", 2),
        ("name,value\ntotal_cost,", 2),
        ("name,value", 2),
        ("", 2),
    ],
)
def test_expected_values(rows, status, folder, batch):
    (folder / "town.expected.csv").write_text(rows, "utf-8")
    assert batch().status == status


def test_a_mistyped_name_gets_the_nearest(folder, batch):
    (folder / "town.expected.csv").write_text("name,value\npipe.id=3.used_diam,48\n")
    ran = batch()
    assert ran.status == 1
    assert "the nearest name is pipes.id=3.used_diameter" in ran.out


def test_every_recorded_name_leads_back_to_its_value():
    data = {"a": [{"id": "x.1", "v": 1}, {"id": "y", "v": 2}], "b": [{"id": 7, "v": [3, 4]}]}
    data["c"] = [{"id": 1, "v": 5}, {"id": 1, "v": 6}]
    named = dict(named_values(data))
    assert {"a.0.v": 1, "b.id=7.v.1": 4, "c.1.v": 6}.items() <= named.items()
    assert {name: look_up(data, name) for name in named} == named


def test_record_overwrites_nothing_unasked(folder, batch):
    expected = folder / "TOWN.EXPECTED.CSV"
    expected.write_text("name,value\ntotal_cost,1\n")
    assert batch("--record").status == 1
    assert batch("--overwrite").status == 2
    assert batch("--junit", expected).status == 2
    assert expected.read_text() == "name,value\ntotal_cost,1\n"
    assert batch("--record", "--overwrite").status == 0
    assert summary()["town"]["check"] == "recorded"
    assert "total_cost,4932004.11\n" in expected.read_text()


def test_decks_of_one_stem_and_jobs_of_one_deck_are_recorded_apart(folder, batch, pipedeck):
    shutil.copy(BOX / "suburb.dat", folder / "town.prn")  # as a spreadsheet saves fixed columns
    jobs = Path("jobs.nml")
    jobs.write_text(
        "&job file='decks/town.dat' /\n&job file='decks/town.dat', options='--corrected' /"
    )
    assert pipedeck("batch", jobs, "--record").status == 2
    edit(jobs, "options", "name='mended', options")
    assert batch("--record").status == pipedeck("batch", jobs, "--record", "--jobs", 1).status == 0
    recorded = {path.name.removesuffix(".expected.csv") for path in folder.glob("*.csv")}
    assert recorded == {"town.dat", "town.prn", "mended"}


def test_a_deck_alone_is_not_checked_and_a_result_alone_is_reported(folder, batch):
    assert "matches" not in batch().out
    assert (summary()["town"]["check"], summary()["town"]["checked"]) == ("not checked", "0")
    (folder / "twon.lst").write_text(PRINTOUT)
    (folder / "gone.expected.csv").write_text("name,value\ntotal_cost,1\n")
    ran = batch()
    assert ran.status == 2
    assert ran.out.count("has no deck") == 2


def test_epanets_binary_results_are_no_printout(folder, pipedeck):
    shutil.copy(FIXTURES / "design/town.inp", folder)
    (folder / "town.out").write_bytes(bytes.fromhex("5948c31e 2c4e0000"))
    assert pipedeck("batch", folder / "town.inp").status == 0


def test_junit_is_valid_whatever_the_names(folder, batch):
    shutil.copytree(BOX, folder, dirs_exist_ok=True)
    shutil.copy(folder / "town.dat", folder / "a&b'.dat")
    (folder / "a&b'.expected.csv").write_text('name,value\n<b>\ufffe]]>,"&amp;"\n', "utf-8")
    (folder / "broken.dat").write_text("</testcase>")
    assert batch("--junit", "checks.xml").status == 2
    suite = ElementTree.parse("checks.xml").find("testsuite")
    counts = [suite.get(name) for name in ("tests", "failures", "errors", "skipped")]
    assert counts == ["5", "1", "1", "1"]
    assert "<b> ]]>: expected &amp;" in suite.find("testcase/failure").text


@pytest.fixture
def short_of_head(folder):
    """A deck on which NCOST misses its heads, in place of town.dat."""
    return shutil.copy(FIXTURES / "schaake_lai/reference/lp_004.dat", folder / "town.dat")


def test_a_failed_audit_fails_the_batch_and_its_test(short_of_head, batch):
    assert batch("--junit", "ci.xml", "--csv", "pipes.csv").status == 1
    assert (summary()["town"]["status"], summary()["town"]["feasible"]) == ("not feasible", "False")
    assert "NOT FEASIBLE" in ElementTree.parse("ci.xml").find(".//failure").get("message")
    assert Path("results/town.pipes.csv").exists()


@pytest.mark.parametrize(
    ("row", "status"),
    [
        ("audit.feasible,false", "ok"),
        ("total_cost,{cost}", "ok"),
        ("total_cost,1", "not feasible"),
        ("audit.feasible,true", "not feasible"),
        ("program,ncost", "not feasible"),
    ],
)
def test_only_the_cost_or_the_verdict_pins_a_failed_audit(
    row, status, short_of_head, folder, batch
):
    batch()
    (folder / "town.expected.csv").write_text("name,value\n" + row.format(**summary()["town"]))
    assert (batch().status, summary()["town"]["status"]) == (int(status != "ok"), status)
    assert "NOT FEASIBLE" in summary()["town"]["message"]


def test_recording_a_failed_audit_fails_once_and_pins_it(short_of_head, folder, batch):
    assert batch("--record").status == 1
    assert "audit.feasible,false\n" in (folder / "town.expected.csv").read_text()
    assert batch("--junit", "ci.xml").status == 0
    assert ElementTree.parse("ci.xml").find(".//failure") is None


def test_a_whole_printout_pins_a_failed_audit(short_of_head, folder, batch):
    printout = (FIXTURES / "schaake_lai/reference/lp_004.out").read_text()
    (folder / "town.out").write_text(printout)
    assert batch().status == 0
    (folder / "town.out").write_text(printout.partition("TOTAL COST")[0])
    assert (batch("--partial").status, summary()["town"]["status"]) == (1, "not feasible")


def test_a_printout_does_not_pin_a_failure_that_is_not_its_own(folder, batch, pipedeck):
    """On this deck the mended plan is another, and misses its heads by another amount."""
    deck = folder / "town.dat"
    deck.write_text(DP_DECK.dumps(dp_deck(12, intervals=4)))
    (folder / "town.out").write_text(pipedeck("expand", deck, "--original-listing").out)
    assert batch().status == 1
    assert (summary()["town"]["status"], summary()["town"]["check"]) == ("not feasible", "matches")


@pytest.fixture
def mended(folder):
    """A deck whose default result is not the original's: a pump for two loadings."""
    (folder / "town.dat").unlink()
    shutil.copy(FIXTURES / "alperovits_shamir/pump_and_reservoir.nml", folder / "pump.nml")
    return folder / "pump.nml", "--method", "1977"


def test_a_printout_is_held_against_the_run_as_published(mended, folder, batch, pipedeck):
    deck, *options = mended
    (folder / "pump.out").write_text(pipedeck("lpg", deck, *options, "--original-listing").out)
    assert batch(*options).status == 0
    assert summary()["pump"]["check"] == "matches"
    assert "--as-published" in summary()["pump"]["message"]
    assert Path("results/pump.json").read_text() == pipedeck("lpg", deck, *options, "--json").out


def test_an_expected_file_of_the_original_differs_and_is_told_why(mended, folder, batch):
    _, *options = mended
    assert batch(*options, "--as-published", "--record").status == 0
    ran = batch(*options)
    assert (ran.status, summary()["pump"]["status"]) == (1, "differs")
    assert "all its values are those of --as-published" in ran.out
    assert batch(*options, "--as-published").status == 0
    edit(folder / "pump.expected.csv", "total_cost,", "total_cost,1")
    assert "--as-published" not in batch(*options).out


@pytest.mark.parametrize(
    ("margin", "status"), [("0.000000,", 0), ("0.00,", 1), ("0.000000,0.001", 1)]
)
def test_the_margins_that_the_first_release_recorded_are_passed_over(margin, status, folder, batch):
    (folder / "town.expected.csv").write_text(
        "name,value,tolerance\ntotal_cost,4932004.11,\npatterns.0.audit.feasible,true,\n"
        f"patterns.0.audit.min_margin,{margin}\n"
    )
    assert (batch().status, summary()["town"]["checked"]) == (status, str(1 + 2 * status))
    assert batch("--record", "--overwrite").status == 0
    assert "min_margin" not in (folder / "town.expected.csv").read_text()


def test_the_fixtures_pass_as_a_batch(pipedeck, tmp_path):
    ran = pipedeck("batch", FIXTURES, "--out", tmp_path, "--jobs", 1, "--starts", 1)
    assert ran.status == 0, ran.out
