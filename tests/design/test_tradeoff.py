"""Resilience, the front of cost against it, and the cheapest design that reaches it."""

import csv
import itertools
import json
import os
import signal
from dataclasses import replace

import numpy as np
import pytest

from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile, read_inp_file
from cardio.errors import InputError
from cardio.sizing import PipeRule, PipeSize, read_costs
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import design, tradeoff
from legacy_ports.design.resilience import front as fronts
from legacy_ports.design.resilience import sweeps
from legacy_ports.design.resilience.archive import Archive, Entry, by_importance, knee
from legacy_ports.design.resilience.estimates import Estimator
from legacy_ports.design.resilience.walk import Band, Walker
from legacy_ports.plots import figure
from legacy_ports.sizing.define import define
from legacy_ports.sizing.requirements import Requirements
from tests.conftest import FIXTURES
from tests.design.networks import SIZES, edited, grid, solved

TOWN, COSTS = FIXTURES / "design/town.inp", FIXTURES / "design/costs.csv"
FEW_SIZES = SIZES[1:5]
SQUARE = grid(2, 2, demand=14.0)
# Alperovits and Shamir's two loops, with the least-cost sizes in inches.
TWO_LOOPS = InpFile.from_text(
    "[JUNCTIONS]\n2 150 100\n3 160 100\n4 155 120\n5 150 270\n6 165 330\n7 160 200\n"
    "[RESERVOIRS]\n1 210\n[OPTIONS]\nUnits CMH\n[PIPES]\n"
    + "".join(
        f"{at} {ends[0]} {ends[1]} 1000 {25.4 * inches:.1f} 130\n"
        for at, (ends, inches) in enumerate(
            {"12": 18, "23": 10, "24": 16, "45": 4, "46": 16, "67": 10, "35": 10, "57": 1}.items()
        )
    ),
    "two_loops.inp",
)


@pytest.fixture
def short_sweeps(monkeypatch):
    monkeypatch.setattr(sweeps, "WALKS", 2)


def by_the_formula(file, min_pressure):
    """Network resilience and Todini's index from EPANET's results, term by term as published."""
    with Engine(file) as engine:
        network, state = engine.description, engine.steady()
    heads, count = state.heads, network.junction_count
    drawn, sizes, supplied = np.zeros(heads.size), [[] for _ in heads], 0.0
    for link, (start, end) in enumerate(network.link_nodes):
        drawn[start] -= state.flows[link]
        drawn[end] += state.flows[link]
        if network.is_pipe[link]:
            sizes[start].append(network.diameters[link])
            sizes[end].append(network.diameters[link])
    supplied -= drawn[count:] @ heads[count:]
    for pump in network.pumps:
        start, end = network.link_nodes[pump.link]
        supplied += state.flows[pump.link] * (heads[end] - heads[start])
    required = network.elevations[:count] + min_pressure
    surplus = drawn[:count] * (heads[:count] - required)
    available = supplied - drawn[:count] @ required
    uniformity = np.array([np.mean(each) / max(each) for each in sizes[:count]])
    return uniformity @ surplus / available, surplus.sum() / available


@pytest.fixture(scope="module")
def true_front():
    """Of the square, from all its designs."""
    with Engine(SQUARE) as engine:
        network, found = engine.description, []
        ends = network.link_nodes
        at_junction = [(ends == node).any(axis=1) for node in range(4)]
        demands = np.array([demand.flow for demand in network.demands])
        required = network.elevations[:4] + 25
        for sizes in itertools.product(FEW_SIZES, repeat=5):
            for pipe, size in enumerate(sizes):
                engine.set_pipe(pipe, size.diameter)
            heads, bores = engine.steady().heads, np.array([size.diameter for size in sizes])
            if (heads[:4] >= required).all():
                uniformity = [bores[pipes].mean() / bores[pipes].max() for pipes in at_junction]
                surplus = demands * (heads[:4] - required) @ uniformity
                cost = network.lengths @ [size.unit_cost for size in sizes]
                found.append((cost, surplus / (demands @ (heads[4] - required))))
    front = []
    for cost, resilience in sorted(found, key=lambda pair: (pair[0], -pair[1])):
        if not front or resilience > front[-1][1]:
            front.append((cost, resilience))
    return np.array(front)


def test_the_two_loops_have_the_published_resilience():
    """0.1535 at 419,000 is the cheapest point of the front of Wang and others (2015)."""
    result = design(TWO_LOOPS, [PipeSize(609.6, 550)], min_pressure=30, time_limit=0)
    assert result.present_resilience == pytest.approx(0.1535, abs=5e-5)
    assert result.resilience == pytest.approx(result.todini)  # one size throughout


@pytest.mark.parametrize("kind", [{"sources": 3}, {"pump": True, "law": "D-W"}], ids=str)
def test_the_indexes_follow_the_formula_with_pumps_and_several_sources(kind):
    result = design(grid(3, 3, **kind), SIZES, min_pressure=20, starts=1)
    assert result.resilience < result.todini
    assert (result.resilience, result.todini) == pytest.approx(by_the_formula(result.file, 20))


def test_over_time_the_indexes_are_those_of_the_peak():
    town, costs = read_inp_file(TOWN), read_costs(COSTS)
    over_a_day = design(town, costs, min_pressure=25, time_limit=0)
    at_the_peak = design(town, costs, min_pressure=25, time_limit=0, steady=True)
    assert over_a_day.resilience_when == "18:00"
    assert over_a_day.present_resilience == pytest.approx(at_the_peak.present_resilience, abs=1e-3)


def test_a_network_without_demand_has_no_resilience():
    idle = grid(2, 2, demand=0.0)
    assert design(idle, SIZES, min_pressure=25, time_limit=0).resilience is None
    with pytest.raises(InputError, match="nobody draws water"):
        tradeoff(idle, SIZES, min_pressure=25, time_limit=0)


def test_the_front_of_a_small_network_is_that_of_enumeration(true_front):
    front = tradeoff(SQUARE, FEW_SIZES, 500, min_pressure=25, starts=3).front
    found = np.array([(point.total_cost, point.resilience) for point in front])
    assert len(true_front) > 15
    assert found == pytest.approx(true_front, rel=1e-5)
    assert [point.number for point in front] == list(range(1, len(front) + 1))
    assert sum(point.is_knee for point in front) == 1


def test_min_resilience_gives_the_cheapest_design_that_reaches_it(true_front):
    least = true_front[len(true_front) // 2, 1] - 1e-4
    result = design(SQUARE, FEW_SIZES, min_pressure=25, min_resilience=least, starts=1)
    assert result.total_cost == pytest.approx(true_front[true_front[:, 1] >= least][0, 0])
    assert by_the_formula(result.file, 25)[0] >= least
    assert not result.front


def test_a_resilience_out_of_reach_says_what_can_be_reached(true_front, short_sweeps):
    reachable = f"{np.floor(true_front[-1, 1] * 1e4) / 1e4:.4f}"
    with pytest.raises(NoSolution, match=f"sturdiest found reaches {reachable}"):
        design(SQUARE, FEW_SIZES, min_pressure=25, min_resilience=0.9999, starts=1)


def test_a_point_that_fails_its_audit_gives_way_to_another(monkeypatch, true_front, short_sweeps):
    def explore(*arguments, real=fronts.explore):
        explored = real(*arguments)
        boastful = Entry(1.0, 0.99, np.zeros(5, np.int16))
        return explored._replace(entries=[boastful, *explored.entries])

    monkeypatch.setattr(fronts, "explore", explore)
    front = tradeoff(SQUARE, FEW_SIZES, 4, min_pressure=25, starts=1).front
    assert len(front) == 4
    assert front[0].total_cost == pytest.approx(true_front[0, 0])


def test_twins_count_as_pipes_and_rules_are_kept(short_sweeps):
    old = edited(grid(2, 3), *[(" 333 ", " 150 ")] * 8)
    rules = [PipeRule("p0", max_diameter=150)]
    limits = {"min_pressure": 25, "max_velocity": 2, "existing": True, "pipe_rules": rules}
    front = tradeoff(old, SIZES[:6], 6, **limits, starts=1).front
    assert any(pipe.twin in point.diameters for point in front for pipe in point.pipes)
    for point in front:
        pressures, speeds = solved(point.file)
        assert min(head for node, head in pressures.items() if node[0] == "n") >= 25
        assert max(speeds.values()) <= 2
        assert point.diameters["p0"] <= 150
        assert (point.resilience, point.todini) == pytest.approx(by_the_formula(point.file, 25))


def test_the_estimator_foresees_a_small_change_with_a_pump_and_two_sources():
    sizes = [PipeSize(diameter, diameter) for diameter in (198, 200, 202)]
    network = grid(3, 3, pump=True, sources=2)
    problem, _ = define(network, Requirements(costs=sizes, min_pressure=10))
    rng, middle = np.random.default_rng(0), np.ones(problem.sized.size, np.intp)
    designs = rng.integers(3, size=(8, middle.size))
    with Walker(problem, Band(), rng) as walker:
        base = walker.solve(middle)
        changes = np.array([walker.solve(each).resilience for each in designs]) - base.resilience
    estimator = Estimator(problem, rng)
    estimator.settle(base, np.array([middle, middle - 1, middle + 1]))
    # Steps of 1% in the bore leave errors of the second order.
    foreseen = estimator.expect(designs).resilience - base.resilience
    assert foreseen == pytest.approx(changes, abs=0.05 * np.abs(changes).max())


def test_a_set_number_of_starts_repeats_whatever_the_jobs():
    one, two = (
        tradeoff(SQUARE, FEW_SIZES, 30, min_pressure=25, starts=2, jobs=jobs) for jobs in (1, 2)
    )
    assert [point.diameters for point in one.front] == [point.diameters for point in two.front]
    assert one.evaluations == two.evaluations


def test_an_interrupt_leaves_the_front_so_far():
    shown = []

    def interrupt(news):
        shown.append(news.done)
        if news.done > news.total / 2:
            os.kill(os.getpid(), signal.SIGINT)

    result = tradeoff(SQUARE, FEW_SIZES, 5, min_pressure=25, starts=8, progress=interrupt)
    assert (result.ending, len(result.front)) == ("interrupted", 5)
    assert shown == sorted(shown)


def test_the_archive_keeps_what_nothing_outdoes_and_ranks_it_by_area():
    pairs = [(1, 0.1), (5, 0.3), (2, 0.6), (2, 0.5), (2.1, 0.61), (6, 0.8), (9, 0.8), (10, 0.9)]
    entries = Archive(Entry(*pair, None) for pair in pairs).entries
    assert [entry.cost for entry in entries] == [1, 2, 2.1, 6, 10]
    assert [entry.cost for entry in by_importance(entries)] == [1, 10, 2, 6, 2.1]
    assert entries[knee(entries)].cost == 2.1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"min_resilience": 1.5}, "min_resilience: found 1.5"),
        ({"min_resilience": float("nan")}, "min_resilience: found nan"),
        ({"points": 0}, "points: found 0"),
        ({"points": 2.5}, "points: found 2.5"),
        ({"points": 3, "point": 4}, "point: found 4"),
        ({"point": 1}, "needs a trade-off"),
        ({"points": 3, "split": True}, "one size in each pipe"),
    ],
)
def test_unsound_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        design(SQUARE, FEW_SIZES, min_pressure=25, **arguments)


def test_the_picture_marks_the_knee_and_the_present_network(short_sweeps):
    result = tradeoff(SQUARE, SIZES, 6, min_pressure=25, starts=1)
    (axes,) = figure(replace(result, present_feasible=False)).axes
    drawn = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    (at_knee,) = (point for point in result.front if point.is_knee)
    assert drawn[f"knee: point {at_knee.number}"] == [[at_knee.total_cost, at_knee.resilience]]
    present = [[result.present_cost, result.present_resilience]]
    assert drawn["present network, which breaks a limit"] == present


def test_the_command_writes_the_front_and_the_file_of_any_point(pipedeck, tmp_path, short_sweeps):
    folder, table, chosen = tmp_path / "points", tmp_path / "front.csv", tmp_path / "chosen.inp"
    folder.mkdir()
    (folder / "point-07.inp").touch()
    town = ("design", TOWN, "--costs", COSTS, "--min-pressure", "25m", "--steady", "--starts", "1")
    outputs = ("--inp-folder", folder, "--csv", table, "--inp", chosen, "--json")
    ran = pipedeck(*town, "--tradeoff", "4", "--min-resilience", "0.3", "--point", "3", *outputs)
    data = json.loads(ran.out)
    front = data["front"]
    assert [point["point"] for point in front] == [1, 2, 3, 4]
    assert front[0]["resilience"] >= 0.3
    assert (data["total_cost"], data["todini"]) == (front[2]["total_cost"], front[2]["todini"])
    assert chosen.read_bytes() == (folder / "point-03.inp").read_bytes()
    assert "point-07.inp, from another front" in ran.err
    with table.open(newline="") as file:
        rows = list(csv.DictReader(file))
    for point, row in zip(front, rows, strict=True):
        with Engine(read_inp_file(folder / f"point-0{point['point']}.inp")) as engine:
            written = dict(zip(engine.link_ids, engine.description.diameters, strict=True))
        for pipe, diameter in point["diameters"].items():
            assert diameter == float(row[f"diameter {pipe}"]) == pytest.approx(written[pipe])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--point", "2"), "--point needs --tradeoff"),
        (("--tradeoff", "3", "--point", "4"), "--point: found 4"),
        (("--min-resilience", "2"), "--min-resilience: found 2"),
        (("--tradeoff", "3", "--inp-folder", TOWN), "expected the name of a folder"),
    ],
)
def test_the_command_refuses_flags_that_cannot_be_met(pipedeck, flags, message):
    ran = pipedeck("design", TOWN, "--costs", COSTS, "--min-pressure", "25m", *flags)
    assert ran.status == 2
    assert message in ran.err
