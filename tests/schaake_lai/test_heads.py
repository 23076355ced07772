import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from cardio.schaake_lai import read_heads_deck
from legacy_ports.common.errors import NoSolution
from legacy_ports.schaake_lai import PIPE_LAW, TUNNEL_LAW, allocate_heads
from tests.conftest import FIXTURES
from tests.schaake_lai import decks

FOLDER = FIXTURES / "schaake_lai"
BASIC = read_heads_deck(FOLDER / "heads_basic.nml")
BRANCHING = read_heads_deck(FOLDER / "heads_branching.nml")


def with_point(deck, number, **changes):
    points = [replace(point, **changes) if point.id == number else point for point in deck.points]
    return replace(deck, points=tuple(points))


def weights_and_incidence(deck):
    """Eq. C-3's weight of each branch, and the matrix from heads to its loss along the flow."""
    ids = [point.id for point in deck.points]
    incidence = np.zeros((len(deck.branches), len(ids)))
    for row, branch in zip(incidence, deck.branches, strict=True):
        row[[ids.index(branch.start), ids.index(branch.end)]] = 1, -1
    fed = np.array(ids) != deck.source
    flows = np.linalg.solve(-incidence.T[fed], np.array([p.demand for p in deck.points])[fed])
    lengths = np.array([branch.length for branch in deck.branches])
    return np.abs(flows) ** 0.473 * lengths**1.255, np.sign(flows)[:, None] * incidence


@pytest.mark.parametrize("seed", range(25))
def test_the_allocation_is_that_of_a_general_optimiser(seed):
    deck = decks.heads_deck(seed)
    weights, incidence = weights_and_incidence(deck)
    weights /= weights.mean()
    given = [index for index, point in enumerate(deck.points) if point.head is not None]
    fixed = [deck.points[index].head for index in given]
    count = len(deck.points)

    def balance(x):  # x holds the heads, and then the logarithms of the losses
        return np.append(incidence @ x[:count] - np.exp(x[count:]), x[given] - fixed)

    def jacobian(x):
        losses = np.diag(np.exp(x[count:]))
        return np.vstack([np.hstack([incidence, -losses]), np.eye(len(x))[given]])

    found = minimize(
        lambda x: weights @ np.exp(-0.255 * x[count:]),
        np.append(np.full(count, 290.0), np.full(count - 1, 2.0)),
        method="SLSQP",
        bounds=[(0, 400)] * count + [(-9, 6)] * (count - 1),
        constraints={"type": "eq", "fun": balance, "jac": jacobian},
        options={"ftol": 1e-13, "maxiter": 500},
    )
    heads = np.array([node.head for node in allocate_heads(deck).lp_deck.nodes])
    assert weights @ (incidence @ heads) ** -0.255 == pytest.approx(found.fun, rel=1e-9)
    assert heads == pytest.approx(found.x[:count], abs=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_eq_c_23_holds_at_every_free_node_of_an_uneven_tree(seed):
    deck, rng = decks.heads_deck(seed, points=60), random.Random(seed)
    deck = replace(
        deck,
        branches=tuple(replace(each, length=10 ** rng.uniform(1, 5)) for each in deck.branches),
        points=tuple(replace(p, demand=p.demand * 10 ** rng.uniform(-3, 1)) for p in deck.points),
    )
    result = allocate_heads(deck)
    weights, incidence = weights_and_incidence(deck)
    worth = weights * np.abs([pipe.head_loss for pipe in result.pipes]) ** -1.255
    free = [point.head is None for point in deck.points]
    assert (np.abs(worth @ incidence) <= 1e-6 * worth @ np.abs(incidence))[free].all()
    source = max(node.head for node in result.lp_deck.nodes)
    for node in result.lp_deck.nodes:  # Eq. 2-3 overstates each loss by 2.0 to 2.6%
        spare = result.audit.margins.get(str(node.id), 0.0)
        assert spare == pytest.approx(0.023 * (source - node.head), rel=0.15, abs=1e-4)


@pytest.mark.parametrize("law", [TUNNEL_LAW, PIPE_LAW])
def test_table_c_1_foretells_the_cost(law):
    def scaled(name, ratio):
        points = [
            replace(
                point,
                demand=point.demand * ratio ** (name == "flow"),
                head=point.head and point.head * ratio ** (name == "head_loss"),
            )
            for point in BRANCHING.points
        ]
        branches = [
            replace(b, length=b.length * ratio ** (name == "length")) for b in BRANCHING.branches
        ]
        roughness = BRANCHING.roughness * ratio ** (name == "roughness")
        return replace(BRANCHING, points=points, branches=branches, roughness=roughness)

    base = allocate_heads(BRANCHING, law=law)
    for name in ("head_loss", "flow", "length", "roughness"):
        doubled = allocate_heads(scaled(name, 2), law=law).total_cost / base.total_cost
        # The appendix rounds 1 / 2.63 up to 0.381, and its product with 1.24 up again.
        assert np.log2(doubled) == pytest.approx(base.elasticities[name], abs=0.002)


def test_table_c_2_foretells_gamma_and_gamma_is_the_first_pipes_share():
    deck = replace(BASIC, branches=(replace(BASIC.branches[0], length=300.0), BASIC.branches[1]))
    result = allocate_heads(with_point(deck, 2, demand=170.0))
    basic = result.basic
    assert result.pipes[0].head_loss == pytest.approx(basic.gamma)
    for name, elasticity in basic.elasticities().items():
        moved = replace(basic, **{name: getattr(basic, name) * (1 + 1e-7)})
        assert (moved.gamma / basic.gamma - 1) / 1e-7 == pytest.approx(elasticity, rel=1e-5)


def test_only_two_pipes_in_line_with_a_free_node_are_the_basic_problem():
    assert allocate_heads(BRANCHING).basic is None
    assert allocate_heads(with_point(BASIC, 2, head=100.5)).basic is None


def test_a_head_that_is_not_below_those_upstream_is_named():
    with pytest.raises(NoSolution, match=r"node 5 cannot be served.*255 ft.*250 ft of node 4"):
        allocate_heads(with_point(BRANCHING, 4, head=250.0))


@pytest.mark.parametrize("name", ["tree.dat", "tree.nml"])
def test_ncost_finds_the_same_pipes_in_the_written_deck(pipedeck, tmp_path, name):
    heads = pipedeck("heads", FOLDER / "heads_branching.nml", "--deck", tmp_path / name, "--json")
    design = pipedeck("ncost", tmp_path / name, "--json").json
    diameters = [pipe["diameter"] for pipe in heads.json["pipes"]]
    assert [pipe["new_diameter"] for pipe in design["pipes"]] == pytest.approx(diameters)
    assert design["total_cost"] == pytest.approx(heads.json["total_cost"])


def test_the_command_lists_the_basic_problem(pipedeck):
    assert "OPTIMAL GAMMA = 0.5649" in pipedeck("heads", FOLDER / "heads_basic.nml").out
    assert "GAMMA" not in pipedeck("heads", FOLDER / "heads_serial.nml").out
