"""Searching on the first days of a long run; and time limits that cannot be kept."""

from dataclasses import replace

import numpy as np
import pytest

from cardio.errors import InputError
from cardio.network.graph import Graph
from legacy_ports.design import design, timing
from legacy_ports.design.search.plan import plan_from
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.design.trials.window import Window
from legacy_ports.sizing.define import define
from legacy_ports.sizing.plant_limits import MaxEnergy
from legacy_ports.sizing.requirements import Requirements
from tests.design.networks import SIZES, edited, grid
from tests.design.oracle import Main, Town
from tests.design.test_criteria import ONLY_A, WIDE_TANK
from tests.design.test_over_time import COSTS

PUMPED = Town(
    {"P": (0, 0), "A": (0, 20)},
    {"R": 0},
    {"a": Main("P", "A", 2000, 250), "t": Main("A", "T", 100, 250)},
    tanks={"T": (40, 3, 0, 6, 22)},
    hours=24,
)
SWITCHED = """[PUMPS]
lift R P HEAD curve
[CURVES]
curve 50 55
[CONTROLS]
LINK lift OPEN IF NODE T BELOW 2
LINK lift CLOSED IF NODE T ABOVE 5
"""


def trials_by_size(simulator):
    return [simulator.trial(np.array([size])) for size in range(len(COSTS))]


def test_the_window_gives_the_margins_of_the_whole_run_at_its_centre():
    problem, _ = define(WIDE_TANK.file, Requirements(costs=COSTS, **ONLY_A))
    with Simulator(problem) as simulator:
        centre = next(trial for trial in trials_by_size(simulator) if not trial.shortfall)
        brief = Window(simulator, centre).quick.trial(centre.design)
    assert brief.run.steps_in(0) < centre.run.steps_in(0) / 2
    known = np.isfinite(centre.margins)
    assert brief.margins[known] == pytest.approx(centre.margins[known])


def test_a_failure_that_comes_after_the_window_is_mended_on_the_whole_run():
    problem, _ = define(WIDE_TANK.file, Requirements(costs=COSTS, **ONLY_A))
    with Simulator(problem) as simulator:
        narrow = trials_by_size(simulator)[0]
        first_days = simulator.until(3 * 86400, problem).trial(narrow.design)
        window = Window(simulator, narrow)
    assert first_days.shortfall == 0 < narrow.shortfall
    assert window.is_blind
    assert window.is_whole


def test_the_sensitivities_follow_energy_through_the_switching_of_a_pump():
    network = edited(PUMPED.file, ("[OPTIONS]", SWITCHED + "[OPTIONS]"))
    problem, _ = define(network, Requirements(costs=SIZES, demand_nodes_only=True, **ONLY_A))
    problem = replace(problem, limits=[it for it in problem.limits if isinstance(it, MaxEnergy)])
    size = int(problem.options.nearest(np.array([250.0]))[0])
    with Simulator(problem) as simulator:
        own, wider = (simulator.trial(np.array([each])) for each in (size, size + 1))
    moves = plan_from(problem, own, np.random.default_rng(0)).sensitivities
    foreseen = moves.effects[moves.option == size + 1][0, moves.rows.place == 0]
    assert 0.4 < (foreseen / (wider.margins - own.margins)).item() < 2.5  # first order, 50 mm


def test_a_time_limit_that_the_cases_cannot_fit_is_refused_with_the_time_needed(monkeypatch):
    monkeypatch.setattr(timing, "_one_solution", lambda engine: 1.0)
    job = {"min_pressure": 20, "fire_everywhere": 1, "outages": True}
    with pytest.raises(InputError, match=r"is too short.* allow at least 90 s"):
        design(grid(2, 2), SIZES, time_limit=10, **job)  # 4 fires and 5 outages
    assert design(grid(2, 2), SIZES, time_limit=0, **job).audit.feasible


def test_water_passes_a_one_way_link_only_forwards():
    graph = Graph(5, np.array([0, 1, 3, 2]), np.array([1, 2, 1, 4]))
    is_source, one_way = np.arange(5) == 0, np.array([False, True, True, True])
    assert graph.reached(is_source, one_way).tolist() == [True, True, True, False, True]
