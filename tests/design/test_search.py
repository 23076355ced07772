"""The designs that the search finds, against enumeration, closed forms and EPANET itself."""

import os
import signal

import numpy as np
import pytest

from cardio.epanet.inpfile import InpFile
from cardio.sizing import PipeSize, PressureLimit
from legacy_ports.common.clock import Clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import design
from legacy_ports.design.search import valley
from legacy_ports.design.search.candidate import whole_candidate
from legacy_ports.design.search.relax import relax
from legacy_ports.design.search.tabu import tabu_search
from legacy_ports.design.sensitivity.response import Responses
from legacy_ports.design.trials.steady import SteadyLimits, SteadySolver
from legacy_ports.hydraulics import audit
from legacy_ports.sizing.define import define
from legacy_ports.sizing.requirements import Requirements
from tests.design.networks import SIZES, edited, grid, least_cost_by_enumeration, solved

FOUR = SIZES[:4]
MAIN = InpFile.from_text(
    "[JUNCTIONS]\nJ 10 40\n[RESERVOIRS]\nR 50\n[PIPES]\nP J R 1000 300 120\n[OPTIONS]\nUnits LPS\n"
)


def least_pressure(file):
    return min(p for node, p in solved(file)[0].items() if node[0] in "nJ" and "_j" not in node)


@pytest.mark.parametrize(
    ("network", "sizes", "velocity"),
    [
        (grid(2, 2, seed=1, sources=2, demand=25), FOUR, None),
        (grid(2, 2, seed=2, law="D-W", demand=14), FOUR, None),
        (grid(2, 2, seed=3, pump=True, demand=18), FOUR, None),
        (grid(2, 2, seed=4, sources=2), FOUR, 0.8),
        (grid(2, 2, seed=5, sources=2, demand=16), (PipeSize(0, 0), *FOUR[1:]), None),
    ],
    ids=["two reservoirs", "Darcy-Weisbach", "pump", "velocity", "need not be built"],
)
def test_finds_the_optimum_of_a_small_network(network, sizes, velocity):
    result = design(network, sizes, min_pressure=25, max_velocity=velocity, starts=3)
    optimum = least_cost_by_enumeration(network, sizes, 25, velocity or np.inf)
    assert result.total_cost == pytest.approx(optimum)
    assert least_pressure(result.file) - 25 == pytest.approx(result.audit.min_margin, abs=1e-9)


def test_a_single_main_tapers_as_the_closed_form_says():
    def gradient(millimetres):
        return 10.667 * (0.040 / 120) ** 1.852 / (millimetres / 1000) ** 4.871

    narrow = (15 - 1000 * gradient(200)) / (gradient(150) - gradient(200))
    result = design(MAIN, SIZES, min_pressure=25, split=True, starts=1)
    downstream, upstream = result.pipes[0].segments  # the pipe is drawn against its flow
    assert (downstream.diameter, upstream.diameter) == (150, 200)
    assert downstream.length == pytest.approx(narrow, abs=0.1)
    assert downstream.length + upstream.length == pytest.approx(1000)


@pytest.mark.parametrize("law", ["H-W", "D-W"])
def test_tapers_save_money_and_keep_every_limit(law):
    fittings = " 333 0.5 4 ;" if law == "D-W" else " 333 120 4 ;"
    network = edited(grid(3, 3, law=law, demand=12), (" 333 ", fittings))
    limits = {"min_pressure": 36, "max_velocity": 1.6, "starts": 1}
    whole, split = design(network, SIZES, **limits), design(network, SIZES, split=True, **limits)
    assert split.total_cost < whole.total_cost
    assert 36 - 1e-6 <= least_pressure(split.file) < 36.02
    assert max(solved(split.file)[1].values()) <= 1.6 + 1e-6


def test_the_programs_settle_within_a_velocity_limit():
    problem, _ = define(
        grid(3, 3, sources=2, demand=20), Requirements(costs=SIZES, min_pressure=5, max_velocity=1)
    )
    with SteadySolver(problem) as solver:
        relaxed = relax(solver, np.full(problem.sized.size, 400.0), Clock())
    assert SteadyLimits(problem).margins(relaxed.state).min() == pytest.approx(0, abs=0.05)


def test_the_network_of_the_result_is_the_one_that_epanet_solved():
    result = design(grid(3, 3, pump=True), SIZES, min_pressure=25, split=True, starts=1)
    assert audit(result.network).state.heads == pytest.approx(result.audit.state.heads, abs=0.01)
    assert result.network.junctions[1].position == (400, 0)


def test_a_design_passes_at_the_files_own_coarse_accuracy():
    network = edited(grid(4, 4, sources=2), ("Units LPS", "Units LPS\nAccuracy 0.1"))
    problem, _ = define(network, Requirements(costs=SIZES, min_pressure=35))
    start, rng = np.full(problem.sized.size, 3), np.random.default_rng(0)
    with SteadySolver(problem) as solver:
        visits = list(tabu_search(solver, start, rng, Clock(), 100))
    feasible = [visit.design for visit in visits if not visit.shortfall]
    assert feasible
    assert not any(whole_candidate(problem, sizes).shortfall for sizes in feasible[-6:])


def test_a_greatest_pressure_is_met_by_narrowing_a_pipe():
    sizes = [PipeSize(150, 90), PipeSize(200, 80), PipeSize(300, 70)]  # the larger the cheaper
    result = design(MAIN, sizes, pressures=[PressureLimit("J", 20, 35)], criteria="none", starts=1)
    assert result.pipes[0].segments[0].diameter == 200


def test_pipes_that_are_not_built_are_closed_and_can_be_built_again():
    sizes = (PipeSize(0, 0), *SIZES)
    tree = design(grid(2, 3), sizes, min_pressure=25, starts=2)
    assert sum(pipe.segments[0].diameter == 0 for pipe in tree.pipes) == 2  # one for each loop
    assert "".join(tree.file.lines).count("Closed") == 2

    closed = edited(MAIN, ("120\n", "120 0 Closed\nQ R J 5000 300 120\n"))
    result = design(closed, sizes, min_pressure=25, starts=2)
    short, long = result.pipes
    assert result.warnings == ("the design builds and opens pipe P, closed in the file",)
    assert (short.present_diameter, short.segments[0].diameter) == (0, 200)
    assert long.segments[0].diameter == 0


def test_a_junction_without_demand_is_never_cut_off():
    spur = edited(MAIN, ("[RES", "K 0 0\n[RES"), ("120\n", "120\nS J K 100 300 120\n"))
    result = design(spur, (PipeSize(0, 0), *SIZES), min_pressure=25, starts=2)
    assert result.pipes[1].segments[0].diameter == 80


def test_never_worse_than_a_feasible_present_design():
    good = design(grid(3, 3), SIZES, min_pressure=25, starts=2)
    again = design(good.file, SIZES, min_pressure=25, time_limit=0)
    assert again.present_feasible
    assert again.total_cost == again.present_cost == good.total_cost
    assert [row.fields for row in again.file.section("PIPES")] == [
        row.fields for row in good.file.section("PIPES")
    ]


def test_an_impossible_limit_names_the_node_and_the_shortfall():
    loss = 10.667 * 1000 * (0.040 / 120) ** 1.852 / 0.2**4.871
    with pytest.raises(NoSolution, match=f"node J {loss - 5:.2f}. m below its least"):
        design(MAIN, FOUR, min_pressure=35, starts=1)
    with pytest.raises(NoSolution, match=r"pipe P at 1\.273 m/s, over 1\b"):
        design(MAIN, FOUR, min_pressure=5, max_velocity=1, starts=1)
    with pytest.raises(NoSolution, match="node J cut off from every source"):
        design(edited(MAIN, ("120", "120 Closed")), FOUR, min_pressure=5, starts=1)


def test_a_hopeless_search_gives_up_by_itself():
    with pytest.raises(NoSolution, match="node J"):
        design(MAIN, SIZES[:1], min_pressure=45)


def test_a_set_number_of_starts_repeats_in_any_number_of_processes():
    runs = [
        design(grid(2, 2, sources=2), SIZES, min_pressure=35, starts=7, seed=5, jobs=jobs)
        for jobs in (1, 2)
    ]
    assert runs[0].pipes == runs[1].pipes
    assert runs[0].costs == runs[1].costs
    assert len(runs[0].costs) == 7


@pytest.mark.skipif(os.name != "posix", reason="sends itself a signal")
def test_an_interrupt_returns_the_best_so_far():
    def press_ctrl_c(progress):
        if progress.done >= 1:
            signal.raise_signal(signal.SIGINT)

    before = signal.getsignal(signal.SIGINT)
    result = design(grid(3, 3), SIZES, min_pressure=25, starts=10**6, progress=press_ctrl_c)
    assert result.ending == "interrupted"
    assert result.total_cost < result.present_cost
    assert any("best design so far" in warning for warning in result.warnings)
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.parametrize(("looped", "error"), [(0.0, 1e-3), (1.0, 0.25)])
def test_linear_cases_are_exact_in_a_tree_and_close_in_loops(looped, error):
    problem, _ = define(
        grid(3, 3, looped=looped), Requirements(costs=SIZES, min_pressure=100, criteria="none")
    )
    limits, pipes = SteadyLimits(problem), np.arange(problem.sized.size)
    bores = np.full(pipes.size, 200.0)
    with SteadySolver(problem) as solver:
        state = solver.solve(bores)
        now = limits.margins(state)[0]
        true = [-limits.margins(solver.solve(bores - 50 * (pipes == p))).sum() for p in pipes]
    response = Responses(limits).at(state, 0, pipes)
    (sensitivities,) = response.penalties(state, now, np.ones(now.size), bores[None] - 50)
    assert sensitivities + now.sum() == pytest.approx(true + now.sum(), rel=error, abs=0.05)


def test_balancing_alone_comes_close_to_the_whole_search(monkeypatch):
    network = grid(9, 10, demand=4)
    whole = design(network, SIZES, min_pressure=25, starts=1)
    monkeypatch.setattr(valley, "LARGEST_PROGRAM", 0)
    monkeypatch.setattr(valley, "PATIENCE", 1)
    quick = design(network, SIZES, min_pressure=25, starts=1)
    assert least_pressure(quick.file) >= 25
    assert quick.total_cost < 1.1 * whole.total_cost
