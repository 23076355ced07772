from collections.abc import Sequence
from dataclasses import MISSING, dataclass

import pytest

from cardio.errors import InputError
from cardio.sizing import FireFlow, read_fire_flows
from legacy_ports.branched import branched
from legacy_ports.design import design
from legacy_ports.sizing.declared import Declared, amount, option, records, table
from legacy_ports.sizing.inputs import kinds_of, read_inputs, takes_study
from tests.conftest import FIXTURES

TOWN, COSTS = FIXTURES / "design/town.inp", FIXTURES / "design/costs.csv"
FLAGS = (TOWN, "--costs", COSTS, "--starts", 1, "--steady", "--json")


def test_a_study_is_its_flags_and_a_flag_prevails(pipedeck, study):
    job = study('max-velocity = "1.5m/s"\npipes = [1, 2, "3", 4, 5]\nseed = 4\njson = true\n')
    rest = ("--max-velocity", "1.5m/s", "--pipes", "1,2,3,4,5")
    kept = pipedeck("design", "--study", job).json
    typed = pipedeck("design", *FLAGS, *rest, "--min-pressure", "25m", "--seed", 4).json
    assert kept["pipes"] == typed["pipes"]
    assert design(study=job).total_cost == kept["total_cost"]

    higher = pipedeck("design", "--min-pressure", "27m", "--seed", 0, "--study", job).json
    assert higher["total_cost"] > kept["total_cost"]
    assert design(study=job, min_pressure=27, seed=0).total_cost == higher["total_cost"]


def test_outputs_go_beside_the_study_and_never_over_an_input(pipedeck, study):
    job = study('inp = "out.inp"\n[design]\ntables = "out"\n[branched]\ncsv = "not.csv"\n')
    assert pipedeck("design", "--study", job).status == 0
    assert (job.parent / "out.inp").exists()
    assert (job.parent / "out/pipes.csv").exists()
    assert not (job.parent / "not.csv").exists()
    for name in ("job.toml", "costs.csv", "town.inp"):
        assert (
            "will not be overwritten" in pipedeck("design", "--study", study(f'csv = "{name}"')).err
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("max_velocty = 2", "line 6, max_velocty: is not a key here; the nearest is max_velocity"),
        ("[design]\n\noutage = true", "line 8, outage: is not a key here; the nearest is outages"),
        ('outages = "yes"', "line 6, outages: found 'yes', expected true or false"),
        ("growth = true", "line 6, growth: found 'True', expected text or a number"),
        ("growth = nan", "line 6, growth: found 'nan', expected a number"),
        ("seed = 1.5", "line 6, seed: found '1.5', expected a whole number"),
        ("fire_flows = 3", "line 6, fire_flows: found '3', expected the name of a file"),
        ("fire_flows = [3]", "line 6, fire_flows: expected an array of tables"),
        ("max_velocity = 2m/s", "line 6, column 17: is not TOML"),
        ("min-pressure = 3", "min_pressure: is given twice"),
        (
            '[[fire_flows]]\nnode = "School"\nflow = 5\n[[fire_flows]]\nnode = "Works"\nflow = "x"',
            "fire_flows, line 9: flow: found 'x'",
        ),
    ],
)
def test_a_fault_is_placed(pipedeck, study, text, message):
    ran = pipedeck("design", "--study", job := study(text))
    assert ran.status == 2
    assert message in ran.err
    with pytest.raises(InputError) as error:
        design(study=job)
    assert message in str(error.value)


def test_a_limit_that_the_command_cannot_keep_is_refused(pipedeck, study):
    folder = FIXTURES / "branched"
    head = f"network = '{folder / 'villages.inp'}'\ncosts = '{folder / 'catalogue.csv'}'\n"
    head += "min_pressure = 10\ndemand_nodes_only = true\npump_cost = 900\nstarts = 3\n"
    ran = pipedeck("branched", "--study", job := study("[design]\noutages = true", head), "--json")
    assert ran.json["total_cost"] == branched(study=job).total_cost
    assert (
        "outages: is not a key"
        in pipedeck("branched", "--study", study("outages = true", head)).err
    )


@dataclass(frozen=True, kw_only=True)
class Phase(Declared):
    year: float = option(MISSING, amount("Y"), "when", limits=(0, 100))
    fires: Sequence[FireFlow] = option((), table(FireFlow, read_fire_flows), "its fires")


@dataclass(frozen=True, kw_only=True)
class Plan(Declared):
    phases: Sequence[Phase] = option((), records(Phase), "in order")


@takes_study("design", kinds_of(Plan))
def plan(network=None, *, study=None, **options):
    return Plan(**read_inputs(network, kinds_of(Plan), options)[1])


def test_records_hold_tables_from_files_or_in_line(study):
    text = '[[phases]]\nyear = 0\nfires = "fire_flows.csv"\n[[phases]]\nyear = 8\n'
    text += '[[phases.fires]]\nnode = "Works"\nflow = "36 m3/h"\n'
    first, second = plan(TOWN, study=study(text, "")).phases
    assert [fire.node for fire in first.fires] == ["School", "Works", "Ferry"]
    assert (second.year, second.fires[0].flow) == (8, pytest.approx(10))
    for last, message in [
        ("year = 101", "line 3, phases: year: found 101"),
        ("yaer = 1", "line 4, yaer: is not a key here; the nearest is year"),
        ("", "line 3, phases: needs year"),
    ]:
        with pytest.raises(InputError, match=message):
            plan(TOWN, study=study(f"[[phases]]\nyear = 0\n[[phases]]\n{last}", ""))


def test_the_manual_shows_the_study_that_it_runs():
    kept = (FIXTURES / "design/town.toml").read_text().partition("\n")[2]
    assert kept in (FIXTURES.parent / "docs/study.md").read_text()
