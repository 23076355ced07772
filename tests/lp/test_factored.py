"""The sparse factors that stand in for the inverse of a large basis, tried on small problems."""

import numpy as np
import pytest

from legacy_ports.lp import highs, simplx
from legacy_ports.lp.simplx.explicit import ExplicitBasis
from legacy_ports.lp.simplx.factored import FactoredBasis
from legacy_ports.lp.simplx.standard_form import with_slacks
from tests.lp.problems import assert_optimal, dense, general, pipe_tree


@pytest.fixture(autouse=True)
def _always_factored(monkeypatch):
    monkeypatch.setitem(simplx.__globals__, "EXPLICIT_ROWS", -1)


@pytest.mark.parametrize("seed", range(30))
def test_the_verdict_is_that_of_highs(seed):
    problem = general(seed)
    ours, theirs = simplx(problem), highs(problem)
    assert ours.status == theirs.status
    if ours.optimal:
        assert ours.objective == pytest.approx(theirs.objective)


def test_many_pivots_between_inversions():
    problem = pipe_tree(60)
    solution = simplx(problem)
    assert len(solution.pivots) > 100
    assert_optimal(problem, solution)


@pytest.mark.parametrize("kind", [ExplicitBasis, FactoredBasis])
def test_a_dependent_column_leaves_a_singular_basis(kind):
    basis = kind(with_slacks(dense([1, 1], [[1, 2], [2, 4]], [3, 6], [3, 6])))
    basis.members[1:], basis.is_basic[:] = [0, 1], True
    basis.invert(np.arange(2), 1e-11)
    assert basis.is_basic.tolist() == [True, False]
    assert basis.point() == pytest.approx([3, 0])
