"""COST: the cheapest works for one stage, by the search of `design`."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.plant.anneal import first_candidate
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
SECOND_TRY = 0.4  # of the reserve
RULES_SHARE = 0.1  # of a search's time


@dataclass
class Searches:
    """The effort of each search, and the tally of all. `tick` shows the progress.

    Until there is a plan, a search that ends empty-handed may draw on the whole run's `reserve`.
    """

    starts: int | None
    seed: int
    jobs: int
    tick: Callable[[], object]
    reserve: Clock | None = None
    made: int = 0
    evaluations: int = 0
    stopped: Ending | None = None
    costs: list[float | None] = field(default_factory=list)

    def is_stopped(self) -> bool:
        self.tick()
        return self.stopped is not None

    def cheapest(self, problem: SizingProblem, clock: Clock, hint: Indices | None = None) -> Found:
        """Its best may not hold. `hint` is a design to begin from."""
        found = self._searched(problem, clock, hint)
        if found.best.shortfall and found.ending == "time" and self.reserve:
            return self._searched(problem, self.reserve.part(SECOND_TRY), found.best.design)
        return found

    def _searched(self, problem: SizingProblem, clock: Clock, hint: Indices | None) -> Found:
        self.made += 1
        began, trail = time.monotonic(), None
        if problem.choices:
            first, _, auditing, trail = first_candidate(problem, clock.part(RULES_SHARE))
            is_least = False
        else:
            first, auditing, is_least = self._first_pipes(problem, clock, hint)
        if is_least or self.stopped:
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
        found = search(
            problem, first, effort, split=False, progress=lambda _: self.tick(), trail=trail
        )
        self.evaluations += found.evaluations
        self.costs += found.costs
        if found.ending in ("interrupted", "process lost"):
            self.stopped = found.ending
        return found

    def _first_pipes(
        self, problem: SizingProblem, clock: Clock, hint: Indices | None
    ) -> tuple[Candidate, float, bool]:
        """A design to begin from, the seconds of an audit, and whether no search could beat it."""
        options, began = problem.options, time.monotonic()
        first = _candidate(problem, options.grouped(options.cost.argmin(axis=1)))
        auditing = time.monotonic() - began
        if not (first.shortfall or problem.objective.energy_worth):
            return first, auditing, True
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
        return first, auditing, is_small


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
