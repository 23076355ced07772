"""Growth, ageing and scenarios, each judged by a file that has them written out."""

from dataclasses import replace

import pytest

from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from legacy_ports.audit import audit
from legacy_ports.branched import branched
from legacy_ports.design import design
from tests.conftest import FIXTURES
from tests.design.oracle import Main, Town

COSTS = FIXTURES / "design/costs.csv"
LOOP = Town(
    junctions={"A": (10, 10), "B": (12, 8), "C": (15, 6)},
    reservoirs={"R": 50},
    pipes={
        "1": Main("R", "A", 900, 200),
        "2": Main("A", "B", 500, 150),
        "3": Main("A", "C", 700, 100),
        "4": Main("B", "C", 400, 100),
    },
    day=(0.5, 1.5),
    hours=24,
    more="[TAGS]\nNODE B East\nNODE C East\nLINK 2 iron\nLINK 3 iron",
)
TREE = replace(LOOP, pipes={name: LOOP.pipes[name] for name in "123"})
FORECAST = {
    "growth": 1.2,
    "local_growth": {"zone": ["East", None], "node": [None, "C"], "growth": [1.5, 2]},
    "ageing": 0.9,
    "local_ageing": {"zone": ["iron"], "factor": [0.7]},
}


def written_out(town, demands, roughness=()):
    junctions = {name: (town.junctions[name][0], q) for name, q in zip("ABC", demands, strict=True)}
    aged = {
        n: town.pipes[n]._replace(roughness=c) for n, c in zip(town.pipes, roughness, strict=False)
    }
    return replace(town, junctions=junctions, pipes=town.pipes | aged).file


def margins(file, **options):
    return [case.min_margin for case in audit(file, min_pressure=20, **options).loadings]


def test_each_case_is_the_network_with_those_demands_and_that_roughness():
    scenarios = [
        {"name": "hot", "demand": 1.1, "local_demand": {"id": ["A; B"], "factor": [2]}},
        {"name": "mild", "demand": 0.5},
    ]
    aged = (108, 84, 84, 108)
    demands = [(12, 12, 12), (10, 8, 6), (24, 24, 13.2), (6, 6, 6)]
    expected = [margins(written_out(LOOP, each, aged))[0] for each in demands]
    assert margins(LOOP.file, **FORECAST, scenarios=scenarios) == pytest.approx(expected, abs=1e-4)


def test_a_steady_scenario_is_solved_at_its_own_peak():
    text = LOOP.text().replace("C 6.0 day", "C 6.0 night").replace("flat 1", "night 2 0.1")
    shift = {"name": "shift", "local_demand": {"id": ["C"], "factor": [3]}}
    found = audit(InpFile.from_text(text, "t.inp"), steady=True, scenarios=[shift])
    assert [case.name for case in found.loadings] == ["peak demand at 12:00", "peak at 0:00, shift"]


def test_a_design_serves_its_scenario_and_passes_the_audit_at_its_price():
    asked = {"costs": COSTS, "min_pressure": 20, "existing": True, **FORECAST}
    plain = design(LOOP.file, starts=1, **asked)
    asked["scenarios"] = [{"name": "hot", "demand": 1.6}]
    assert "hot" in audit(plain.file, **asked).deficiencies[0].case
    sized = design(LOOP.file, starts=1, **asked)
    checked = audit(sized.file, against=LOOP.file, **asked)
    assert checked.audit.feasible
    assert checked.total_cost == pytest.approx(sized.total_cost)
    assert checked.audit.min_margin == pytest.approx(sized.audit.min_margin)


def test_new_products_age_too():
    costs = {"diameter": [100, 150, 200, 250], "unit_cost": [5, 8, 11, 15], "roughness": [140] * 4}
    grown = {name: FORECAST[name] for name in ("growth", "local_growth")}
    by_factor = branched(TREE.file, costs, min_pressure=20, ageing=0.8, **grown)
    by_hand = branched(
        written_out(TREE, (12, 12, 12)), costs | {"roughness": [112] * 4}, min_pressure=20
    )
    assert by_factor.total_cost == pytest.approx(by_hand.total_cost)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ageing": 1.2}, "ageing: found 1.2, expected 0.1 to 1"),
        ({"local_growth": {"zone": ["West"], "factor": [2]}}, "'West' is not the tag.*tag East"),
        ({"local_growth": {"id": ["R"], "factor": [2]}}, "row 1: id: 'R' is not a junction"),
        ({"local_growth": {"id": ["A"], "factor": [0]}}, "row 1: factor: found 0"),
        ({"local_ageing": {"id": ["1", "1"], "factor": [0.9, 0.8]}}, "another factor"),
        ({"scenarios": [{"demand": 2}]}, "scenarios: needs name"),
    ],
)
def test_an_unsound_forecast_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        audit(LOOP.file, **options)


def test_the_project_is_named(pipedeck, study):
    job = study('project = "Lowtown"\nclient = "Water Board"\ncurrency = "EUR"\n')
    data = pipedeck("design", "--study", job, "--json").json
    assert (data["project"], data["client"], data["currency"]) == ("Lowtown", "Water Board", "EUR")
