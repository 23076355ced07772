"""The namelist: what it keeps, what it refuses, and what the command makes of it."""

import csv
import random
import re
from contextlib import suppress

import pytest

from cardio.alperovits_shamir import LPG_PROBLEM
from cardio.errors import InputError
from legacy_ports.alperovits_shamir import lpg
from legacy_ports.alperovits_shamir.report import as_json, listing
from legacy_ports.common.errors import NoSolution
from tests.alperovits_shamir.networks import FOLDER, NAMES, example

PUMPED = FOLDER / "pump_and_reservoir.nml"
TEXT = PUMPED.read_text()
NUMBER = re.compile(r"(?<=[= ])-?[0-9.]+(?=[, \n])")
ODD = ["0", "1", "-1", "2", "8", "0.1", "1e-3", "1e-9", "1e4", "1e5", "1e7", "1e12", "1e300", "x"]


@pytest.mark.parametrize("name", NAMES)
def test_a_problem_survives_writing_and_reading(name):
    assert LPG_PROBLEM.loads(LPG_PROBLEM.dumps(example(name))) == example(name)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3, 4, -7, -2", "3, 4, 7, -2", "expected -7.*section 7 runs from node 3 to node 5"),
        ("1, 3, 5, 6, -9", "1, 5, 6, -9", "unbroken string from node 1 to node 8.*nodes 2, 4"),
        ("1, 3, 5, 6, -9", "1, 3, 3", "each at most once"),
        ("1, 3, 5, 6, -9", "1, 30", "the id of a &section"),
        ("start=8, end=7, loading=1, sections=9", "start=6, end=7, sections=6", "a source, unless"),
        ("start=2, end=2", "start=6, end=6", "a node of the loop"),
        ("5, 6, 8, -4", "-3, -4, 7, 2", "not a combination"),
        ("end=4, loading=1, sections=1, 3", "end=3, sections=1, 2", "no other path"),
        ("end=4, loading=1", "end=4, loading=3", "a loading from 1 to 2"),
        (
            "flow=-250, 100",
            "flow=250, 100",
            "expected -170, by the flows of loading 1.*sections 5, 6",
        ),
        (", flow=-250, 100", "", "in every section or in none"),
        ("supply=420, 300", "supply=400, 300", "expected 420, to balance"),
        ("demand=270, 0", "demand=270, 0, 0", "one value, or 2"),
        ("&node id=7", "&node id=8", "no other node or source"),
        ("&node id=7", "&node id=9, elevation=0 / &node id=7", "sections join to source 1"),
        ("start=3, end=5", "start=3, end=3", "other than the start"),
        ("start=3, end=5", "start=3, end=55", "the id of a &node or &source"),
        ("length=100, ", "length=1e300,", "from 0.001 to"),
        ("length=100, ", "length=100, pipe_class=2,", "the id of a &pipe_class"),
        ("length=100, ", "length=100, min_diameter=21,", "a range that holds a size"),
        ("length=100, ", "length=100, min_diameter=4, existing_diameter=6,", "no range of sizes"),
        ("&pipe_class", "&pipe_class max_pressure=20", "at least 30, the min_pressure of node 2"),
        ("1, 2, 3,  4,", "1, 3, 2,  4,", "ascending"),
        ("2, 5, 8, 11,", "2, 5, 8,", "each of the 12 diameters"),
        ("&pump section=1,", "&pump section=10,", "the id of a &section"),
        ("&pump section=1,", "&pump section=1, existing=T,", "existing pump can give"),
        ("&search", "&pump section=2 / &search", "the cost of a horsepower"),
        ("raise_cost=2000", "max_raise=3", "the cost of raising"),
        ("id=2, elevation=150,", "id=2, elevation=150, max_pressure=9,", "at least min_pressure"),
        ("max_gradient=0.03", "max_gradient=0.0001", "at most max_gradient"),
        ("&source", "!", "found 0 &source groups"),
    ],
)
def test_a_mistake_is_named(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=re.compile(message, re.DOTALL)):
        LPG_PROBLEM.loads(TEXT.replace(old, new))


def mutated(text, rng):
    """The text with a few numbers replaced by awkward ones, or a line lost or doubled."""
    for _ in range(rng.randint(1, 3)):
        if rng.random() < 0.8:
            start, end = rng.choice([match.span() for match in NUMBER.finditer(text)])
            text = text[:start] + rng.choice(ODD) + text[end:]
        else:
            lines = text.splitlines(keepends=True)
            lines[rng.randrange(len(lines))] *= rng.choice([0, 2])
            text = "".join(lines)
    return text


def test_mutated_input_ends_in_a_result_or_a_message():
    # Without starting flows and paths, far more of the mutants are accepted and run.
    bare = re.sub(r", +flow=[^/]*|&path.*|supply=420, 300", " ", TEXT)
    rng, ran = random.Random(0), 0
    for case in range(30):
        with suppress(InputError, NoSolution):
            problem = LPG_PROBLEM.loads(mutated(bare if case % 2 else TEXT, rng))
            result = lpg(problem, method=rng.choice(["1977", "1979", "slp"]), starts=1)
            assert "nan" not in (listing(result) + str(as_json(result))).lower()
            ran += 1
    assert ran > 3


def test_the_command_lists_and_exports(pipedeck, tmp_path):
    table, network = tmp_path / "pipes.csv", tmp_path / "night.inp"
    arguments = ("lpg", PUMPED, "--method", "1979")
    ran = pipedeck(*arguments, "--json", "--csv", table, "--inp", network, "--loading", 2)
    assert ran.status == 0
    assert ran.json["audit"]["feasible"]
    assert ran.json["total_cost"] == min(each["cost"] for each in ran.json["iterations"])
    with table.open(encoding="utf-8-sig") as lines:
        assert sum(float(row["length"]) for row in csv.DictReader(lines)) == pytest.approx(8100)
    assert "1-pump" in network.read_text()
    assert f"{ran.json['total_cost']:,.0f}" in pipedeck(*arguments).out


def test_a_dummy_valve_is_exit_status_1(pipedeck, tmp_path):
    path = tmp_path / "first_lp.nml"
    path.write_text(
        (FOLDER / "real_network.nml").read_text().replace("max_iterations=30", "max_iterations=1")
    )
    ran = pipedeck("lpg", path, "--method", "1977")
    assert ran.status == 1
    assert "AUDIT: NOT FEASIBLE" in ran.out
    assert "a real valve would be needed in" in ran.err
    assert "KEEPS DUMMY VALVES" in ran.out


@pytest.mark.parametrize("options", [("--loading", 3), ("--method", "1977", "--starts", 2)])
def test_options_that_do_not_fit_are_refused(pipedeck, options):
    ran = pipedeck("lpg", PUMPED, *options)
    assert ran.status == 2
    assert options[-2] in ran.err
