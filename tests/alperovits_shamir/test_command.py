import csv

import pytest

from legacy_ports.alperovits_shamir import cost_surface
from tests.alperovits_shamir.networks import FOLDER, example

TWO_LOOP = (FOLDER / "two_loop.nml", "--method", "1977")


def test_the_surface_is_equation_8_in_every_form(pipedeck, tmp_path):
    options = ("--surface-span", "300", "--surface-points", "3", "--surface-loops", "2,1")
    surface = pipedeck("lpg", *TWO_LOOP, *options, "--json").json["surface"]
    assert (surface["loops"], surface["changes"]) == ([2, 1], [[-300, 0, 300]] * 2)
    assert surface["costs"][1][1] == pytest.approx(493_776, abs=1)  # Table 4, row 1
    assert surface["costs"][0][1] == pytest.approx(cost_surface(example("two_loop"))([0, -300]))
    assert surface["costs"][1][2] is None

    ran = pipedeck("lpg", *TWO_LOOP, *options, "--csv", tmp_path / "surface.csv")
    rows = list(csv.DictReader((tmp_path / "surface.csv").read_text().splitlines()))
    assert rows[5] == {"change_2": "0.0", "change_1": "300.0", "cost": ""}
    assert float(rows[1]["cost"]) == pytest.approx(surface["costs"][0][1])
    assert ran.out.splitlines()[-3].split()[-2:] == ["493775.", "-"]


def test_the_loops_that_do_not_vary_keep_the_designs_flows(pipedeck):
    result = pipedeck("lpg", *TWO_LOOP, "--surface-loops", "2", "--json").json
    held = result["iterations"][result["best_iteration"] - 1]["changes"][0]
    (changes,), cost = result["surface"]["changes"], cost_surface(example("two_loop"))
    assert result["surface"]["costs"][2] == pytest.approx([cost([held, changes[2]])])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--surface-loops", "1,3"], "found loop 3 in --surface-loops, expected 1 to 2"),
        (["--surface-loops", "1,1"], "expected one loop or two"),
        (["--surface-span", "1e300"], "expected at most"),
    ],
)
def test_a_surface_that_cannot_be_made_is_refused(pipedeck, options, message):
    ran = pipedeck("lpg", *TWO_LOOP, *options)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_the_original_listing_has_the_rows_of_the_papers_tables(pipedeck):
    ran = pipedeck("lpg", *TWO_LOOP, "--original-listing")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert "1 493775 0.820 377 309 5.00 0.764 -377 -288 -4.66" in lines  # Table 4 has 493,776
    assert lines[-8:-3] == [  # Table 5b
        "3 19.2 30.0 30.8 0.0",
        "4 10.9 30.0 44.1 0.0",
        "5 30.0 30.0 30.0 -638.",
        "6 15.0 30.0 30.0 -0.977E 04",
        "7 20.0 30.0 30.0 -0.321E 04",
    ]
    assert lines[-3:] == ["LOOP EQUATION", "2 0.0 184.", "7 0.0 -85.1"]
    assert "AUDIT" not in ran.out


PUMPED = """&system loadings=2 / &source id=1, head=100 /
&pipe_class diameters=6, costs=20, max_pressure=60 /
&node id=2, elevation=110, min_pressure=10, 60, demand=50, 20 /
&section id=1, start=1, end=2, length=100 / &pump section=1, prices=500 /
"""


def test_there_is_one_verdict_whichever_loading_is_shown(pipedeck, tmp_path):
    deck, page = tmp_path / "pumped.nml", tmp_path / "page.html"
    deck.write_text(PUMPED)
    ran = pipedeck("lpg", deck, "--loading", "1", "--report", page)
    verdicts = [line for line in ran.out.splitlines() if "FEASIBLE" in line]
    assert (ran.status, len(verdicts)) == (1, 1)
    assert verdicts[0].startswith("AUDIT: NOT FEASIBLE")
    assert "NOT FEASIBLE: in loading 2, node 2" in ran.err
    assert "in loading 2, node 2" in page.read_text("utf-8")
    data = pipedeck("lpg", deck, "--json").json
    assert (data["feasible"], data["audit"]["feasible"]) == (False, False)


def test_the_original_listing_has_the_published_sizing(pipedeck, tmp_path):
    deck = tmp_path / "pumped.nml"
    deck.write_text(PUMPED.replace("10, 60", "10"))
    default, published = (
        pipedeck("lpg", deck, "--json", *flag).json for flag in ([], ["--as-published"])
    )
    assert published["total_cost"] > default["total_cost"] + 100
    assert f"{published['total_cost']:.0f}" in pipedeck("lpg", deck, "--original-listing").out
    assert pipedeck("lpg", deck, "--as-published", "--corrected").status == 2
