"""Every design command's page and tables agree with its own JSON."""

import pytest

from cardio.epanet import read_inp_file
from cardio.epanet.engine import Engine
from tests.conftest import FIXTURES
from tests.handover.pages import Page, number, sheet

COMMANDS = {
    "ncost": "ncost schaake_lai/new_york.dat",
    "patterns": "ncost schaake_lai/two_patterns.nml --pumping-price 3",
    "expand": "expand schaake_lai/expansion_illustrative.dat",
    "wood": "wood wood/example.dat",
    "gravity": "kinney kinney/gravity.dat --prices kinney/prices.dat",
    "tank": "kinney kinney/pump.dat --prices kinney/prices.dat",
    "lpg": "lpg alperovits_shamir/pump_and_reservoir.nml --starts 1",
    "branched": "branched branched/villages.inp --costs branched/catalogue.csv --min-pressure 10m"
    " --demand-nodes-only --energy-price 0.15 --pump-cost 900",
}


@pytest.fixture
def handed_over(pipedeck, tmp_path, monkeypatch):
    monkeypatch.chdir(FIXTURES)

    def run(command):
        outputs = "--json", "--report", tmp_path / "page.html", "--tables", tmp_path
        ran = pipedeck(*command.split(), *outputs)
        return ran, Page(tmp_path / "page.html")

    return run


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_the_quantities_add_up_to_the_programs_total(command, handed_over, tmp_path):
    ran, page = handed_over(command)
    total = ran.json.get("total_cost") or 1000 * ran.json["minimum_cost"]
    lines = sheet(tmp_path / "quantities.csv")
    assert sum(number(line["cost"]) for line in lines) == pytest.approx(round(total, 2), abs=1e-4)
    assert "Not itemised" not in [line["product"] for line in lines]
    for line in lines:
        length, price = list(line.values())[3:5]
        if price:
            assert float(length) * float(price) == pytest.approx(
                float(line["cost"]), rel=1e-5, abs=0.01
            )

    _, *printed, foot = page.tables["Bill of quantities"]
    assert sum(number(row[-1]) for row in printed) == pytest.approx(number(foot[-1]), abs=1e-4)
    assert foot == ["Total", f"{total:,.2f}"]
    assert [warning for warning in ran.json["warnings"] if warning not in page.text] == []


def test_woods_pressures_and_flows_are_the_optimisers(handed_over, tmp_path):
    ran, page = handed_over(COMMANDS["wood"])
    nodes = {row["id"]: row for row in sheet(tmp_path / "nodes.csv")}
    for own, row in zip(ran.json["pipes"], sheet(tmp_path / "pipes.csv"), strict=True):
        assert float(row["present_diameter_in"]) == own["original_diameter"]
        assert float(row["diameter_in"]) == own["diameter"]
        if head := nodes[str(own["end"])]["least_pressure_head_ft"]:
            # The listing leaves its loops a little out of balance, and the audit does not.
            assert float(head) * 62.4 / 144 == pytest.approx(own["end_pressure"], abs=0.5)
    assert "These maps are schematic" in page.text


def test_a_deck_without_ground_levels_gives_heads_and_not_pressures(handed_over, tmp_path):
    handed_over(COMMANDS["ncost"])
    first = sheet(tmp_path / "nodes.csv")[0]
    assert "least_head_ft" in first
    assert not any("pressure" in name for name in first)


def test_the_worst_case_is_named(handed_over, tmp_path):
    _, page = handed_over(COMMANDS["lpg"])
    limited = [row for row in sheet(tmp_path / "nodes.csv") if row["margin_m"]]
    for name, _, least, _ in page.tables["Cases"][1:]:
        margins = [float(row["margin_m"]) for row in limited if row["margin_when"] == name]
        assert min(margins, default=float(least)) >= float(least) - 5e-4
    assert {row["least_when"] for row in limited} <= {"loading 1", "loading 2"}
    assert all(
        float(row["least_pressure_head_m"]) <= float(row["greatest_pressure_head_m"])
        for row in limited
    )


def test_a_pumped_schemes_flows_and_gradients_are_epanets(handed_over, tmp_path):
    handed_over(f"{COMMANDS['branched']} --inp {tmp_path / 'sized.inp'}")
    rows = sheet(tmp_path / "pipes.csv")
    with Engine(read_inp_file(tmp_path / "sized.inp")) as engine:
        network = engine.description
        assert len(rows) == network.is_pipe.sum()
        for row in rows:
            hours, minutes = map(int, row["when"].removeprefix("demand at ").split(":"))
            engine.start_at(3600 * hours + 60 * minutes)
            solved, link = engine.steady(), network.link_numbers[row["id"]]
            start, end = solved.heads[network.link_nodes[link]]
            gradient = 1000 * abs(start - end) / network.lengths[link]
            found = float(row["flow_lps"]), float(row["gradient_per_1000"])
            assert found == pytest.approx((solved.flows[link], gradient), rel=1e-3)  # its accuracy


def test_kinneys_page_has_its_whole_scope_and_the_worth_of_pumping(handed_over):
    ran, page = handed_over(COMMANDS["tank"])
    assert ran.json["audit"]["checked"] in page.text
    assert "greatest pressures" not in page.text
    assert f"{ran.json['pumping']['cost']:,.2f}" in page.texts


def test_a_ports_faults_are_on_its_page(handed_over):
    ran, page = handed_over(COMMANDS["expand"])
    assert ran.json["audit"]["faults"]
    assert "does not meet its limits" in page.text
    assert all(fault in page.text for fault in ran.json["audit"]["faults"])
