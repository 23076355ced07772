"""What the search reaches for a set count of EPANET solutions. No test here looks at a clock.

The pinned costs are the search's own, with a little to spare: rounding differs between machines,
and can send a search down another path.
"""

import numpy as np
import pytest

from legacy_ports.common.clock import Clock
from legacy_ports.design import design
from legacy_ports.design.search import rules, starts
from legacy_ports.design.search.attempt import attempt
from legacy_ports.design.search.candidate import Start, whole_candidate
from legacy_ports.design.search.continuous import descend, promise, rounded
from legacy_ports.design.search.strategies import VALLEY_STRATEGIES
from legacy_ports.design.search.trim import trimmed
from legacy_ports.design.search.walk import edge_walk
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.sizing.define import define
from legacy_ports.sizing.requirements import Requirements
from tests.design.networks import SIZES, city, grid, with_tank

SPARE, SPARE_ALONE = 1.01, 1.05  # for the whole search, and for one of its stages


def test_eight_starts_reach_their_pinned_costs_within_a_count_of_solutions():
    networks = [grid(5, 5, seed=seed, demand=9) for seed in (1, 2, 3)]
    results = [design(network, SIZES, min_pressure=30, starts=8) for network in networks]
    assert sum(result.total_cost for result in results) <= SPARE * 3_094_751
    assert sum(result.evaluations for result in results) <= 9000


def test_perturbations_alone_go_on_improving_a_design(monkeypatch):
    problem, _ = define(grid(5, 5, seed=3, demand=9), Requirements(costs=SIZES, min_pressure=30))
    monkeypatch.delattr(starts, "Trees")
    bests, evaluations = [whole_candidate(problem, problem.options.largest)], 0
    period = len(VALLEY_STRATEGIES)
    for number in range(VALLEY_STRATEGIES.index("perturb"), 6 * period, period):
        found, count, *_ = attempt(problem, Start(0, number, False, bests[-1]), Clock())
        bests.append(found or bests[-1])
        evaluations += count
    assert bests[-1].cost <= SPARE_ALONE * 925_035 < bests[1].cost
    assert evaluations <= 4000
    perturbed = starts.perturbed(problem, bests[-1].design, np.random.default_rng(0))
    assert np.sign(perturbed - bests[-1].design).sum() == 5  # a tenth of 41 pipes, and one


@pytest.fixture
def over_time():
    """A grid with a tank, whose present sizes cost 2,851,713."""
    network = with_tank(grid(4, 4, seed=1, demand=8), "n3_3")
    problem, _ = define(network, Requirements(costs=SIZES, min_pressure=25))
    with Simulator(problem) as simulator:
        present = rules.with_bores(problem, None, problem.system.diameter[problem.sized])
        yield simulator, present, np.random.default_rng(0)


def test_trimming_holds_at_every_step_and_takes_few_runs(over_time):
    simulator, present, rng = over_time
    trials = list(trimmed(simulator, simulator.trial(present), rng, Clock()))
    assert not any(trial.shortfall for trial in trials)
    assert trials[-1].cost <= SPARE_ALONE * 771_097
    assert simulator.runs <= 40


def test_the_programs_and_then_the_walk_come_as_low(over_time):
    simulator, present, rng = over_time
    options = simulator.problem.options
    bores, between = descend(simulator, options, options.bores_of(present), rng, Clock())
    assert promise(between) <= SPARE_ALONE * 826_840
    *_, walked = edge_walk(simulator, rounded(options, bores, rng), rng, Clock(), 60)
    assert walked.rank <= (0, SPARE_ALONE * 771_097)
    assert simulator.runs <= 400


def test_no_time_at_all_does_no_worse_than_one_metre_a_second():
    network = city(12)
    result = design(network, SIZES, min_pressure=25, time_limit=0)
    problem, _ = define(network, Requirements(costs=SIZES, min_pressure=25))
    with Simulator(problem) as simulator:
        present = rules.with_bores(problem, None, problem.system.diameter[problem.sized])
        by_rule = simulator.trial(rules.for_velocity(simulator, simulator.solve(present), 1.0)[0])
    assert not by_rule.shortfall
    assert result.total_cost <= by_rule.cost * (1 + 1e-12) < 0.7 * result.present_cost
