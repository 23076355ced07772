"""COST: the cheapest works for one stage, by the search of `design`."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.search.candidate import Candidate, whole_candidate
from legacy_ports.design.search.exhaustive import cheaper_designs, count_designs
from legacy_ports.design.search.multistart import Effort, Ending, Found, search
from legacy_ports.design.search.rules import first_designs
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.sizing.audit import audit_layout
from legacy_ports.sizing.layout import whole
from legacy_ports.sizing.problem import SizingProblem

FEW_DESIGNS = 400  # of a stage: so few are all tried
WORTH_A_POOL = 4.0  # seconds: a shorter search is over before other processes have started
RULES_SHARE = 0.1  # of a search's time


@dataclass
class Searches:
    """The effort of each search, and the tally of all. `tick` shows the progress."""

    starts: int | None
    seed: int
    jobs: int
    tick: Callable[[], object]
    made: int = 0
    evaluations: int = 0
    stopped: Ending | None = None
    costs: list[float | None] = field(default_factory=list)

    def is_stopped(self) -> bool:
        self.tick()
        return self.stopped is not None

    def cheapest(self, problem: SizingProblem, clock: Clock, hint: Indices | None = None) -> Found:
        """Its best may not hold. `hint` is a design to begin from."""
        self.made += 1
        options, began = problem.options, time.monotonic()
        first = _candidate(problem, options.grouped(options.cost.argmin(axis=1)))
        auditing = time.monotonic() - began
        if not (first.shortfall or problem.objective.energy_worth):
            return Found(first, (), "starts")
        if hint is not None:
            first = min(first, _candidate(problem, hint), key=lambda each: each.rank)
        is_small = count_designs(options) <= FEW_DESIGNS
        with Simulator(problem) as simulator, np.errstate(all="ignore"):
            ceiling = math.inf if first.shortfall else first.cost
            for trial in cheaper_designs(simulator, ceiling, 1, clock) if is_small else ():
                first = min(first, _candidate(problem, trial.design), key=lambda each: each.rank)
            if first.shortfall:
                first = _by_rule(simulator, first, clock.part(RULES_SHARE))
            self.evaluations += simulator.runs
        if is_small or self.stopped:
            return Found(first, (), self.stopped or "starts")
        effort = Effort(
            began=began,
            deadline=clock.deadline - 3 * auditing,
            cutoff=clock.deadline + 3 * auditing,
            auditing=auditing,
            starts=self.starts,
            open_ended=True,
            seed=self.seed + self.made,
            jobs=self.jobs if clock.left() > WORTH_A_POOL else 1,
        )
        found = search(problem, first, effort, split=False, progress=lambda _: self.tick())
        self.evaluations += found.evaluations
        self.costs += found.costs
        if found.ending in ("interrupted", "process lost"):
            self.stopped = found.ending
        return found


def _candidate(problem: SizingProblem, design: Indices) -> Candidate:
    """One that leaves a junction no pipe is the worst there is."""
    if problem.cuts_off(design):
        bores = problem.options.bores_of(design)
        return Candidate(whole(problem, design), design, bores, math.inf, math.inf)
    return whole_candidate(problem, design, audit_layout(problem, whole(problem, design)))


def _by_rule(simulator: Simulator, best: Candidate, clock: Clock) -> Candidate:
    problem = simulator.problem
    visits = first_designs(simulator, problem.present, simulator.solve(best.design), clock)
    for visit in sorted(visits, key=lambda visit: visit.rank):
        best = min(best, _candidate(problem, visit.design), key=lambda each: each.rank)
        if visit.shortfall or not best.shortfall:
            break
    return best
