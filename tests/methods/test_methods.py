"""The methods on random networks, against EPANET and against a linear program set up here."""

import numpy as np
import pytest
from scipy.optimize import linprog

from cardio.epanet import InpFile, read_inp_file
from cardio.epanet.engine import Engine
from cardio.sizing import PipeSize, read_costs
from legacy_ports.methods import by_kinney, by_lpg, by_ncost, by_wood, sizing_task
from legacy_ports.sizing.layout import tapered
from tests.methods.conftest import COSTS, LOOPS, TREE, price_of, solved
from tests.methods.networks import random_problem

METHODS = {
    "ncost": by_ncost,
    "wood": by_wood,
    "kinney": by_kinney,
    "1977": lambda task: by_lpg(task, method="1977"),
    "slp": lambda task: by_lpg(task, starts=1),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", METHODS)
def test_the_written_file_has_the_cost_and_the_margin_that_are_reported(method, seed):
    file, costs, least = random_problem(seed, loops=0 if method == "kinney" else seed % 3)
    found = METHODS[method](sizing_task(file, costs, min_pressure=least))
    model, pressures = solved(found.file)
    margin = min(pressures[f"J{number}"] for number in range(7)) - least
    assert found.audit.feasible
    assert margin > -1e-6
    assert found.audit.min_margin == pytest.approx(margin, abs=1e-8)
    assert found.total_cost == pytest.approx(price_of(model, costs))


def least_cost_of_a_tree(file, costs, least):
    """Split pipes by scipy, with each size's losses measured in EPANET."""
    with Engine(file) as engine:
        model, drops = engine.description, []
        pipes, junctions = range(len(model.link_ids)), slice(model.junction_count)
        for pipe in pipes:
            engine.set_pipe(pipe, costs[-1].diameter)
        best = engine.steady().heads[junctions]
        for pipe in pipes:
            for size in costs:  # the largest comes last, and stays
                engine.set_pipe(pipe, size.diameter)
                drops.append(best - engine.steady().heads[junctions])
    return linprog(
        c=np.outer(model.lengths, [size.unit_cost for size in costs]).ravel(),
        A_ub=np.transpose(drops),
        b_ub=best - model.elevations[junctions] - least,
        A_eq=np.kron(np.eye(len(pipes)), np.ones(len(costs))),
        b_eq=np.ones(len(pipes)),
    ).fun


@pytest.mark.parametrize("seed", range(5))
def test_kinney_with_every_size_finds_the_least_cost_of_a_tree(seed):
    file, costs, least = random_problem(seed)
    found = by_kinney(sizing_task(file, costs, min_pressure=least), corrected=True)
    # Lengths are rounded to 0.01, and EPANET's own heads are good to about 0.001.
    assert found.total_cost == pytest.approx(least_cost_of_a_tree(file, costs, least), rel=1e-4)


def test_kinney_says_when_five_choices_cost_more():
    costs = [PipeSize(size, 0.05 * size**1.4) for size in range(60, 400, 5)]
    task = sizing_task(read_inp_file(TREE), costs, min_pressure=25)
    five, every = by_kinney(task), by_kinney(task, corrected=True)
    assert every.total_cost < five.total_cost
    assert any(f"would save {five.total_cost - every.total_cost:,.2f}" in w for w in five.warnings)


def test_ncost_keeps_its_heads_within_the_largest_size():
    free = by_ncost(sizing_task(read_inp_file(TREE), read_costs(COSTS), min_pressure=20))
    assert free.pipes[0].own_diameter > 255
    costs = [size for size in read_costs(COSTS) if size.diameter <= 250]
    found = by_ncost(sizing_task(read_inp_file(TREE), costs, min_pressure=20))
    assert (found.audit.feasible, found.warnings) == (True, ())
    assert found.pipes[0].stretches[0].size.diameter == 250


def test_ncost_leaves_out_the_pipes_that_close_loops_if_it_may():
    costs = [PipeSize(0, 0), *read_costs(COSTS)]
    found = by_ncost(sizing_task(read_inp_file(LOOPS), costs, min_pressure=25))
    assert [pipe.id for pipe in found.network.pipes if pipe.status == "closed"] == ["Low", "Back"]
    assert [pipe.id for pipe in found.pipes if not pipe.cost] == ["Low", "Back"]
    assert found.audit.feasible


def test_a_product_is_laid_with_its_bore_and_roughness_and_must_bear_the_static_head():
    costs = [
        PipeSize(315, 10, "weak", inner_diameter=290, roughness=150, max_pressure_head=40),
        PipeSize(315, 90, "strong", inner_diameter=277, roughness=145, max_pressure_head=100),
        PipeSize(300, 1, "lining", roughness=150, action="line"),
    ]
    found = by_wood(sizing_task(read_inp_file(TREE), costs, min_pressure=25))
    assert {(pipe.diameter, pipe.roughness) for pipe in found.network.pipes} == {(277, 145)}
    assert "product weak" in found.warnings[0]


def test_a_taper_keeps_its_length_and_has_the_larger_size_upstream():
    network = InpFile.from_text(
        "[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 50\n[PIPES]\n1 R A 100 100 100\n[OPTIONS]\nUnits LPS\n"
    )
    costs = [PipeSize(100, 1), PipeSize(150, 2), PipeSize(400, 9)]
    problem = sizing_task(network, costs, min_pressure=10).problem
    shares, small, large = np.array([[0.33339, 0.66661, 1e-12]]), (0, 33.33), (1, 66.67)
    assert tapered(problem, shares, np.array([1.0])).pipes == ((large, small),)
    assert tapered(problem, shares, np.array([-1.0])).pipes == ((small, large),)
