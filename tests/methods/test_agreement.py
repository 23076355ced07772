"""Every command that can size a tree answers one problem, and no bound is above a design."""

import pytest

from cardio.epanet import read_inp_file
from cardio.sizing import read_costs
from legacy_ports.branched import branched
from legacy_ports.design import design
from legacy_ports.methods import by_kinney, by_lpg, by_ncost, by_wood, sizing_task
from legacy_ports.render.data import as_json
from tests.methods.conftest import COSTS, TREE
from tests.methods.networks import random_problem


@pytest.mark.parametrize("seed", [None, 1, 2, 3])  # 0 has Manning's formula, unlike a scheme
def test_they_agree_on_a_tree(seed):
    given = (read_inp_file(TREE), read_costs(COSTS), 25)
    file, costs, least = given if seed is None else random_problem(seed)
    task = sizing_task(file, costs, min_pressure=least)
    search = {"min_pressure": least, "criteria": "none", "starts": 1, "bound": True}
    exact = branched(file, costs, min_pressure=least, criteria="none")
    split = [
        exact,
        by_kinney(task, corrected=True),
        by_lpg(task, starts=1),
        design(file, costs, split=True, **search),
    ]
    best_whole = design(file, costs, **search)
    whole = [best_whole, by_ncost(task), by_wood(task, corrected=True)]

    assert all(each.audit.feasible for each in split + whole)
    assert (exact.proven_optimal, best_whole.proven_optimal) == (True, True)
    # lpg is asked for half a millimetre more.
    assert [each.total_cost for each in split] == pytest.approx([exact.total_cost] * 4, rel=1e-4)
    least_cost = min(each.total_cost for each in split + whole)
    assert all(each.bound.lower_bound <= least_cost for each in split if each.bound)
    assert best_whole.bound.lower_bound <= min(each.total_cost for each in whole) * (1 + 1e-12)

    forms = {
        tuple(tuple(data[key][0]) for key in ("pipes", "works", "nodes", "links"))
        for data in map(as_json, split + whole)
    }
    assert len(forms) == 1
