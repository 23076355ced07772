"""The report, tables and GeoJSON of `design`, on a network whose IDs look like markup."""

import base64
import hashlib
import json
import re
import shlex
from dataclasses import replace

import pytest

from cardio.epanet import InpFile, read_inp_file
from cardio.network.crs import WGS_84, transformed
from cardio.sizing import read_costs
from legacy_ports.design import FrontPoint, design
from legacy_ports.design.resilience.exhibits import chapters
from legacy_ports.handover import report_page
from legacy_ports.render.charts import operation_charts
from legacy_ports.render.tables import quantities
from legacy_ports.results import CostBound
from tests.conftest import FIXTURES
from tests.handover.pages import Page, number, sheet

COSTS = FIXTURES / "design/costs.csv"
HYDRAULICS = """[TITLE]
<i>Hill</i> & dale
[JUNCTIONS]
<b> 10 0
=1+1 12 12 day
</script> 15 9 day
[RESERVOIRS]
Well 5
[TANKS]
T&'1 50 3 0 6 12 0
[PIPES]
<b> <b> =1+1 800 150 120
=1+1 =1+1 </script> 500 80 120
</script> =1+1 T&'1 300 150 120
[PUMPS]
P Well <b> HEAD lift
[CURVES]
lift 25 55
[PATTERNS]
day 0.5 1.5 1
[TIMES]
Duration 3
[OPTIONS]
Units LPS
"""
COORDINATES = """[COORDINATES]
Well 400000 300000
<b> 400050 300000
=1+1 400800 300000
</script> 401200 300300
T&'1 400800 299700
[VERTICES]
=1+1 401200 300000
"""


@pytest.fixture
def run(pipedeck, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def design_it(options, coordinates=COORDINATES):
        (tmp_path / "net.inp").write_text(HYDRAULICS + coordinates)
        limits = "--min-pressure 25m --starts 1 --jobs 1"
        return pipedeck("design", "net.inp", "--costs", COSTS, *shlex.split(f"{limits} {options}"))

    return design_it


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("handover") / "net.inp"
    path.write_text(HYDRAULICS)
    return design(read_inp_file(path), read_costs(COSTS), min_pressure=25, starts=1)


def test_ids_stay_text_and_results_are_the_runs(run, tmp_path):
    ran = run("--json --report r.html --tables a/b --geojson g.json --crs EPSG:27700")
    ids = ["<b>", "=1+1", "</script>"]

    page = Page(tmp_path / "r.html")
    assert (page.count("b"), page.count("i"), page.count("script")) == (0, 0, 1)
    assert [row[0] for row in page.tables["Pipes"][1:]] == ids
    assert {"<i>Hill</i> & dale", "Tank T&'1"} <= set(page.texts)
    assert f"The design meets its limits {ran.json['audit']['scope']}" in page.texts
    assert set(ran.json["audit"]["checked"] + ran.json["audit"]["not_checked"]) <= set(page.texts)
    symbols = [page.count("path", f"symbol {kind}") for kind in ("tank", "reservoir", "pump")]
    assert symbols == [page.count("figure", "map")] * 3 == [5] * 3

    pipes, nodes = sheet("a/b/pipes.csv"), sheet("a/b/nodes.csv")
    assert [row["id"] for row in pipes] == ["<b>", "'=1+1", "</script>"]
    for row, own in zip(pipes, ran.json["links"], strict=True):
        found = [float(row[key]) for key in ("flow_lps", "velocity_m_s", "gradient_per_1000")]
        assert found == pytest.approx([own["flow"], own["velocity"], own["gradient"]], abs=1e-6)
        assert row["when"] == own["when"]
    for row, own in zip(nodes[:3], ran.json["nodes"], strict=False):
        assert float(row["least_pressure_head_m"]) == pytest.approx(own["least_pressure"], abs=1e-6)
    for name in ("quantities", "pipes"):
        costs = [number(row["cost"]) for row in sheet(f"a/b/{name}.csv")]
        assert sum(costs) == pytest.approx(ran.json["total_cost"])

    collection = json.loads((tmp_path / "g.json").read_text())
    lines, points = collection["features"][:4], collection["features"][4:]
    assert [line["properties"]["id"] for line in lines] == [*ids, "P"]
    route = transformed(
        [(400800, 300000), (401200, 300000), (401200, 300300)], "EPSG:27700", WGS_84
    )
    assert lines[1]["geometry"]["coordinates"] == [pytest.approx(each) for each in route]
    assert [point["properties"]["kind"] for point in points[3:]] == ["reservoir", "tank"]


def test_the_page_stands_alone_and_its_command_repeats_it(run, pipedeck, tmp_path):
    run("--report 'my report.html'")
    path = tmp_path / "my report.html"
    markup = path.read_text("utf-8")
    page = Page(markup)
    addresses = [given[key] for _, given in page.tags for key in ("href", "src") if key in given]
    assert {address[1:] for address in addresses} <= {given.get("id") for _, given in page.tags}
    assert not re.search(r"url\(|@import|https?:", markup)
    script = markup.partition("<script>")[2].rpartition("</script>")[0]
    assert base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() in markup

    digest = hashlib.sha256((tmp_path / "net.inp").read_bytes()).hexdigest()
    assert page.tables["Input files"][1][::2] == ["net.inp", digest]
    _, *arguments = shlex.split(Page(re.search("<pre>.*</pre>", markup)[0]).text)
    path.unlink()
    assert pipedeck(*arguments).status == 0
    assert path.read_text("utf-8") == markup


@pytest.mark.parametrize("options", ["--split --steady", "--existing --growth 2 --steady"])
def test_each_piece_and_twin_has_its_own_row(options, run, tmp_path):
    ran = run(f"{options} --json --tables .")
    laid = {row["id"].lstrip("'"): row for row in sheet("pipes.csv") if row["cost"]}
    works = {work["link"]: work for work in ran.json["works"]}
    assert any(work["link"] != work["pipe"] for work in works.values())
    assert {name: float(row["cost"]) for name, row in laid.items()} == pytest.approx(
        {name: work["cost"] for name, work in works.items()}
    )


def test_a_node_without_coordinates_gets_no_geometry(run, tmp_path):
    ran = run("--steady --geojson g.json", COORDINATES.replace("Well 400000 300000\n", ""))
    features = json.loads((tmp_path / "g.json").read_text())["features"]
    assert [f["properties"]["id"] for f in features if f["geometry"] is None] == ["P", "Well"]
    assert "no coordinates for node Well" in ran.err
    assert "longitude and latitude, which these cannot be" in ran.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--report net.inp", "is an input"),
        ("--geojson net.inp", "is an input"),
        ("--report nowhere/r.html", "its folder does not exist"),
        ("--tables net.inp", "is a file, expected a folder"),
        ("--tables net.inp/inner", "is a file, expected a folder"),
        ("--tables ''", "expected the name of a folder"),
        ("--tables . --csv pipes.csv", "named for two outputs"),
        ("--tables out --report out", "named for two outputs"),
        ("--tables . --pressures nodes.csv", "is an input"),
        ("--crs EPSG:27700", "--geojson FILE, which was not given"),
        ("--geojson g.json --crs OSGB", "--crs: found 'OSGB', expected an EPSG"),
        ("--geojson g.json", "has no coordinates"),
    ],
)
def test_what_cannot_be_written_is_refused_before_the_run(
    options, message, run, tmp_path, monkeypatch
):
    (tmp_path / "nodes.csv").write_text("node,min_pressure_head\n<b>,20\n")
    monkeypatch.setattr("legacy_ports.cli.commands.design.run", pytest.fail)
    ran = run(options, coordinates="")
    assert ran.status == 2
    assert message in ran.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["net.inp", "nodes.csv"]


def test_a_deck_has_no_geojson(pipedeck, tmp_path):
    ran = pipedeck("wood", FIXTURES / "wood/example.dat", "--geojson", tmp_path / "g.json")
    assert (ran.status, "a deck has no coordinates" in ran.err) == (2, True)


def test_a_historical_method_on_an_epanet_file(pipedeck, tmp_path):
    tree = "[JUNCTIONS]\nA 10 20\nB 15 10\n[RESERVOIRS]\nR 60\n[OPTIONS]\nUnits LPS\n[PIPES]\n"
    tree += "1 R A 900 200 120\n2 A B 700 200 120\n[COORDINATES]\nR 0 0\nA 9 0\nB 9 7\n"
    (tmp_path / "tree.inp").write_text(tree)
    limits = "--costs", COSTS, "--min-pressure", "25m", "--starts", 1, "--json"
    outputs = "--report", tmp_path / "r.html", "--geojson", tmp_path / "g.json", "--crs", "4326"
    ran = pipedeck("lpg", tmp_path / "tree.inp", *limits, *outputs)
    collection = json.loads((tmp_path / "g.json").read_text())
    costs = [feature["properties"].get("cost") or 0 for feature in collection["features"]]
    assert sum(costs) == pytest.approx(ran.json["total_cost"])
    assert collection["features"][0]["geometry"]["coordinates"][0] == [0, 0]
    assert "EPANET ran the sized file" in Page(tmp_path / "r.html").text


def test_a_network_that_is_yet_to_be_laid_has_no_before(result):
    unlaid = re.sub(r" (150|80) 120", " 0.0001 120", HYDRAULICS)
    first = design(InpFile.from_text(unlaid), read_costs(COSTS), min_pressure=25, starts=1)
    assert "Before: the bore of each pipe" in Page(report_page(result)).texts
    page = Page(report_page(first))
    assert "Before: the bore of each pipe" not in page.texts
    assert "meet the limits" not in page.text


def test_the_chart_of_energy_ends_at_the_reported_use(result):
    chart = operation_charts(result)[-1]
    days, used = chart.series[-1].points[-1]
    assert used / days == pytest.approx(result.energy.after)


def test_the_verdict_claims_no_more_than_the_result(result):
    def banner(changed):
        page = Page(report_page(changed))
        return next(g["class"] for _, g in page.tags if "verdict" in g.get("class", "")), page.text

    sound = replace(result, verdict=replace(result.verdict, week="holds"))
    kind, text = banner(sound)
    assert kind == "verdict holds"
    assert "that no cheaper design exists" in text
    assert "does not repeat" not in text
    timed = design(result.file, read_costs(COSTS), min_pressure=25, time_limit=0)
    assert "Such a run does not repeat exactly" in banner(timed)[1]

    kind, text = banner(
        replace(sound, verdict=replace(sound.verdict, reservation="not fit for building"))
    )
    assert kind == "verdict qualified"
    assert "not fit for building" in text
    kind, text = banner(replace(sound, audit=replace(sound.audit, faults=("short",))))
    assert kind == "verdict fails"
    assert "The design does not meet its limits" in text


def test_a_bound_and_a_front_are_shown_only_if_there_is_one(result):
    plain = Page(report_page(result))
    assert "Lower bound" not in plain.text
    assert "The front" not in plain.tables

    gap = Page(report_page(replace(result, bound=CostBound(1234.5, 0.25, False, "a test")))).text
    assert "costs less than 1,234.50. At most 25.00%" in gap
    assert "optimal" not in gap
    front = tuple(
        FrontPoint(n, 1000.0 * n, n / 4, n / 3, {}, 1.0, None, n == 2, (), result.file)
        for n in (1, 2, 3)
    )
    shown = chapters(replace(result, front=front, point=1))
    rows = Page(report_page(replace(result, chapters=shown))).tables["The front"]
    assert [row[-1] for row in rows[1:]] == ["this design", "knee", ""]


def test_a_cost_that_no_line_explains_is_not_called_rounding(result):
    def last_line(excess):
        design = replace(result, total_cost=result.total_cost + excess)
        name, *_, cost = quantities(design).rows[-1]
        return name, cost

    assert last_line(0.008) == ("Rounding", 0.01)
    assert last_line(50) == ("Not itemised", 50)


def test_only_a_design_has_a_report():
    with pytest.raises(TypeError, match="result must be a design, not a str"):
        report_page("town.inp")
