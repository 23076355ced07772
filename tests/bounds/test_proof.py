"""`lower_bound` as its caller sees it."""

import _thread
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from cardio.network import UNITS, DarcyWeisbach, hazen_williams
from cardio.network.graph import Graph, spanning_forest
from legacy_ports.common.clock import Clock
from legacy_ports.design.bounds import (
    Conduit,
    GravityLoading,
    GravityNetwork,
    PipeOption,
    lower_bound,
)
from legacy_ports.design.bounds.subgradient import SubgradientSearch
from legacy_ports.hydraulics.headloss import head_loss
from tests.bounds.grids import BORES, grid
from tests.bounds.methods import prepared
from tests.bounds.small import cost_of, meets_limits, problem, solve_all

TWO_LOOP_OPTIMUM = 419_000


def two_loop():
    """The network of Alperovits and Shamir (1977), with one size in each pipe."""
    inches = (1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24)
    prices = (2, 5, 8, 11, 16, 23, 32, 50, 60, 90, 130, 170, 300, 550)
    sizes = [
        PipeOption(1000.0 * price, (Conduit(25.4 * size, 130),))
        for size, price in zip(inches, prices, strict=True)
    ]
    loading = GravityLoading(
        demands=np.array([100.0, 100, 120, 270, 330, 200]),
        reservoir_heads=np.array([210.0]),
        min_head=np.array([150.0, 160, 155, 150, 165, 160]) + 30,
        max_head=np.full(6, np.inf),
        closed=np.zeros(8, bool),
    )
    pipes = [(6, 0), (0, 1), (0, 2), (2, 3), (2, 4), (4, 5), (1, 3), (3, 5)]
    return GravityNetwork(
        units=UNITS["CMH"],
        law=hazen_williams(UNITS["CMH"]),
        graph=Graph.from_pairs(7, pipes),
        junctions=6,
        length=np.full(8, 1000.0),
        minor_loss=np.zeros(8),
        check_valve=np.zeros(8, bool),
        options=[sizes] * 8,
        loadings=[loading],
    )


def cheapest(network):
    return sum(min(option.cost for option in options) for options in network.options)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_two_loop_optimum_is_proven(jobs):
    proof = lower_bound(two_loop(), best_cost=TWO_LOOP_OPTIMUM, seconds=600, jobs=jobs)
    assert (proof.bound, proof.optimal, proof.cheaper) == (TWO_LOOP_OPTIMUM, True, ())
    assert proof.stopped == "proof complete"


def test_a_dearer_design_is_not_called_optimal_and_the_cheaper_one_passes_in_epanet():
    network = two_loop()
    proof = lower_bound(network, best_cost=420_000, seconds=math.inf)
    assert (proof.bound, proof.optimal) == (TWO_LOOP_OPTIMUM, False)
    design = proof.cheaper[0]
    assert cost_of(network, design) == TWO_LOOP_OPTIMUM
    assert meets_limits(network, *solve_all(network, [design])[design])


def test_a_design_that_misses_by_less_than_the_allowance_counts_until_it_is_refused():
    small = problem(45)  # a cheaper design is 0.04% over the greatest velocity
    alone = lower_bound(small.network, best_cost=small.optimum, seconds=600)
    assert not alone.optimal
    assert alone.cheaper[0] not in small.costs
    passes = small.costs.__contains__
    assert lower_bound(small.network, best_cost=small.optimum, seconds=600, confirm=passes).optimal


def test_split_pipes_in_a_tree_are_bounded_by_their_linear_program():
    network = replace(grid(4, tree=True), split=True)
    [case], graph = network.loadings, network.graph
    forest = spanning_forest(graph, [network.junctions])
    flows = forest.flows(np.r_[case.demands, 0])
    losses = head_loss(
        network.law, network.units, network.length[:, None], BORES, 130, flows[:, None]
    )
    on_path = np.zeros((network.junctions, flows.size))
    for node in range(network.junctions):
        path = forest.path(network.junctions, node)
        on_path[node, path.links] = path.signs
    least = linprog(
        [option.cost for options in network.options for option in options],
        A_ub=(on_path[:, :, None] * losses).reshape(network.junctions, -1),
        b_ub=case.reservoir_heads - case.min_head,
        A_eq=np.kron(np.eye(flows.size), np.ones(len(BORES))),
        b_eq=np.ones(flows.size),
    ).fun
    proof = lower_bound(network, best_cost=least, seconds=600)
    assert least * (1 - 1e-4) < proof.bound < least
    assert (proof.optimal, proof.stopped) == (False, "no further progress")


def test_pricing_alone_closes_most_of_the_two_loop_gap():
    with ThreadPoolExecutor(1) as threads:
        pricing = SubgradientSearch(*prepared(two_loop()), TWO_LOOP_OPTIMUM, threads)
        pricing.run_round(Clock())
        pricing.run_round(Clock())
    assert TWO_LOOP_OPTIMUM / 2 < pricing.bound < TWO_LOOP_OPTIMUM


def test_with_no_time_the_bound_is_the_cheapest_options():
    proof = lower_bound(two_loop(), best_cost=TWO_LOOP_OPTIMUM, seconds=0)
    assert (proof.bound, proof.stopped) == (16_000, "time limit")


@pytest.mark.parametrize("how", ["called off", "Ctrl-C"])
def test_work_without_end_stops_when_told_with_the_bound_so_far(how):
    network, looks = grid(7), []

    def called_off():
        looks.append(None)
        if how == "Ctrl-C" and len(looks) == 5:
            _thread.interrupt_main()
        return how == "called off" and len(looks) >= 5

    best = 100 * cheapest(network)
    proof = lower_bound(network, best_cost=best, seconds=math.inf, called_off=called_off)
    assert proof.stopped == "interrupted"
    assert cheapest(network) <= proof.bound < best


def test_limits_that_no_design_meets_do_not_make_the_given_one_optimal():
    network = two_loop()
    impossible = replace(network.loadings[0], min_head=np.full(6, 209.9))
    proof = lower_bound(replace(network, loadings=[impossible]), best_cost=1e6, seconds=600)
    assert (proof.bound, proof.optimal) == (16_000, False)


def test_a_bore_finer_than_its_roughness_gets_only_the_plain_bound():
    network = two_loop()
    proof = lower_bound(replace(network, law=DarcyWeisbach()), best_cost=1e6, seconds=600)
    assert (proof.bound, proof.stopped) == (16_000, "no further progress")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"length": np.ones(7)}, "length has 7 values, expected 8"),
        ({"options": [[]] * 8}, "pipe 0 needs one option or more"),
        ({"options": [[PipeOption(0, (Conduit(0, 130),))]] * 8}, "diameter 0"),
        ({"loadings": []}, "a loading"),
        ({"max_velocity": 0}, "max_velocity"),
        ({"graph": Graph.from_pairs(7, [(6, 0)] * 8)}, "no pipes join junction 1"),
    ],
)
def test_an_ill_formed_network_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        lower_bound(replace(two_loop(), **change), best_cost=1e6, seconds=1)


def test_a_design_must_be_in_hand():
    with pytest.raises(ValueError, match="best_cost"):
        lower_bound(two_loop(), best_cost=math.inf, seconds=1)
