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
from legacy_ports.design.bounds.plan import bounds_by_method
from legacy_ports.design.bounds.subgradient import SubgradientSearch
from legacy_ports.hydraulics.headloss import head_loss
from tests.bounds.grids import BORES, grid
from tests.bounds.methods import prepared
from tests.bounds.small import cost_of, in_epanet, problem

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


def proved(network, best_cost, seconds=600, jobs=1):
    return lower_bound(network, best_cost, in_epanet(network), seconds, jobs)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_two_loop_optimum_is_proven(jobs):
    proof = proved(two_loop(), TWO_LOOP_OPTIMUM, jobs=jobs)
    assert (proof.bound, proof.stopped) == (TWO_LOOP_OPTIMUM, "proof complete")


def test_a_dearer_design_is_not_called_optimal_and_the_cheaper_one_passes_in_epanet():
    network, offered = two_loop(), []

    def confirm(design):
        offered.append(design)
        return in_epanet(network)(design)

    assert lower_bound(network, 420_000, confirm, math.inf).bound == TWO_LOOP_OPTIMUM
    passed = filter(in_epanet(network), offered)
    assert min(cost_of(network, design) for design in passed) == TWO_LOOP_OPTIMUM


def test_a_design_that_misses_by_less_than_the_allowance_counts_until_it_is_refused():
    small = problem(45)  # a cheaper design is 0.04% over the greatest velocity
    assert lower_bound(small.network, small.optimum, lambda _: True, 600).bound < small.optimum
    passes = small.costs.__contains__
    assert lower_bound(small.network, small.optimum, passes, 600).bound == small.optimum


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
    proof = proved(network, least)
    assert least * (1 - 1e-4) < proof.bound < least
    assert proof.stopped == "no further progress"


def test_pricing_alone_closes_most_of_the_two_loop_gap():
    with ThreadPoolExecutor(1) as threads:
        pricing = SubgradientSearch(*prepared(two_loop()), TWO_LOOP_OPTIMUM, threads)
        pricing.run_round(Clock())
        pricing.run_round(Clock())
    assert TWO_LOOP_OPTIMUM / 2 < pricing.bound < TWO_LOOP_OPTIMUM


def test_with_no_time_the_bound_is_the_cheapest_options():
    proof = proved(two_loop(), TWO_LOOP_OPTIMUM, seconds=0)
    assert (proof.bound, proof.stopped) == (16_000, "time limit")


def test_work_without_end_stops_at_ctrl_c_with_the_bound_so_far(monkeypatch):
    def then_ctrl_c(*arguments):
        _thread.interrupt_main()
        return bounds_by_method(*arguments)

    monkeypatch.setattr("legacy_ports.design.bounds.proof.bounds_by_method", then_ctrl_c)
    network = grid(7)
    best = 100 * cheapest(network)
    proof = proved(network, best, math.inf)
    assert proof.stopped == "interrupted"
    assert cheapest(network) <= proof.bound < best


def test_limits_that_no_design_meets_do_not_make_the_given_one_optimal():
    network = two_loop()
    impossible = replace(network.loadings[0], min_head=np.full(6, 209.9))
    proof = proved(replace(network, loadings=[impossible]), 1e6)
    assert (proof.bound, proof.stopped) == (16_000, "no further progress")


def test_a_bore_finer_than_its_roughness_gets_only_the_plain_bound():
    network = two_loop()
    proof = proved(replace(network, law=DarcyWeisbach()), 1e6)
    assert (proof.bound, proof.stopped) == (16_000, "no further progress")
