"""Passes through the stages, each of which makes a plan with one search a stage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from legacy_ports.common.clock import Clock
from legacy_ports.design.search.multistart import Found
from legacy_ports.design.stages.cost import Searches
from legacy_ports.design.stages.plan import Plan, Priced, Works, works_of
from legacy_ports.design.stages.programme import Programme
from legacy_ports.design.stages.routes import ENOUGH, Routes, repriced
from legacy_ports.sizing.problem import SizingProblem

Needs = Mapping[str, Sequence[float]]
"""By route, a capacity for each stage."""


@dataclass
class Passes:
    """`failure` is the first stage that could not be designed by itself, and how near it came."""

    programme: Programme
    searches: Searches
    failure: tuple[int, SizingProblem, Found] | None = None

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.programme)

    def in_projects(self, lasts: Sequence[int], clock: Clock) -> Priced | None:
        """As the 1969 monitor plans: each project is built at once, for one of these stages."""
        plan: Plan | None = ()
        for number, last in enumerate(lasts):
            if plan is not None:
                plan = self._project(plan, last, clock.part(1 / (len(lasts) - number)))
        return None if plan is None else self.programme.priced(plan)

    def _project(self, built: Plan, last: int, clock: Clock) -> Plan | None:
        """If an earlier stage fails with the last one's network, that stage adds to it."""
        programme, stage = self.programme, last
        least = self.routes.laid(built)
        for attempt in range(last + 1 - len(built)):
            problem = programme.site(stage, built)
            if attempt:
                allowed = np.ones(problem.options.cost.shape, np.bool_)
                for pipe, name, outcomes in self.routes.outcomes(problem, built):
                    allowed[pipe] = [each.capacity >= least[name].capacity for each in outcomes]
                    allowed[pipe, problem.options.largest[pipe] :] = True
                problem = replace(problem, options=problem.options.only(allowed))
            found = self.searches.cheapest(problem, clock.part(0.5 if attempt else 1.0))
            if found.best.shortfall:
                return None
            plan = programme.at_once(works_of(problem, found.best.layout), built)[: last + 1]
            if (failing := programme.first_failure(plan)) is None:
                return plan
            stage, least = failing, self.routes.laid(plan)
        return None

    def each_by_itself(self, clock: Clock, hints: Needs | None) -> Priced | None:
        """Each stage at its own least cost, with no thought of the next."""
        programme, plan = self.programme, Plan()
        for stage in range(programme.count):
            problem = programme.site(stage, plan)
            hint = self._meeting(problem, plan, hints) if hints else None
            found = self.searches.cheapest(problem, self._share(clock, stage), hint)
            if found.best.shortfall:
                self.failure = stage, problem, found
                return None
            plan += (works_of(problem, found.best.layout),)
        return programme.priced(plan)

    def looking_ahead(self, needs: Needs, weights: Sequence[float], clock: Clock) -> Priced | None:
        """Each stage again, with every option priced at its cost and that of the later works which
        it leaves its route in need of. So a pipe is sized for a later stage where that pays."""
        programme, plan = self.programme, Plan()
        for stage in range(programme.count):
            problem = programme.site(stage, plan)
            cost, later = problem.options.cost.copy(), slice(stage + 1, None)
            for pipe, name, outcomes in self.routes.outcomes(problem, plan):
                route = self.routes[name]
                to_come = [
                    route.worth(laid, needs[name][later], weights[later]) for laid in outcomes
                ]
                cost[pipe] += np.array(to_come) / weights[stage]
            problem = repriced(problem, cost)
            hint = self._meeting(problem, plan, needs)
            found = self.searches.cheapest(problem, self._share(clock, stage), hint)
            plan += (works_of(problem, found.best.layout),)
            if found.best.shortfall or not programme.outlay(plan):
                return None
        return programme.priced(plan)

    def aimed(self, needs: Needs, stage: int, weights: Sequence[float], clock: Clock) -> Needs:
        """The needs, with one stage's network chosen afresh. A capacity is priced at the present
        worth of the cheapest way to it, so it is cheap where an earlier stage digs anyway."""
        problem = self.programme.site(stage, ())

        def through(name: str, capacity: float) -> list[float]:
            earlier = (min(need, capacity) for need in needs[name][:stage])
            return [*earlier, capacity, *needs[name][stage + 1 :]]

        cost = problem.options.cost.copy()
        for pipe, name, outcomes in self.routes.outcomes(problem, ()):
            route = self.routes[name]
            cost[pipe] = [
                route.worth(route.today, through(name, laid.capacity), weights) for laid in outcomes
            ]
        problem = repriced(problem, cost / weights[stage])
        found = self.searches.cheapest(problem, clock, self._meeting(problem, (), needs, stage))
        if found.best.shortfall:
            return needs
        laid = self.routes.laid((Works(works_of(problem, found.best.layout).pipes),))
        return {name: through(name, laid[name].capacity) for name in needs}

    def _meeting(
        self, problem: SizingProblem, built: Plan, needs: Needs, stage: int | None = None
    ) -> np.ndarray:
        """The cheapest options that meet this stage's needs, or else the largest."""
        options, stage = problem.options, len(built) if stage is None else stage
        design = options.largest.copy()
        for pipe, name, outcomes in self.routes.outcomes(problem, built):
            meets = np.array([laid.capacity >= ENOUGH * needs[name][stage] for laid in outcomes])
            if meets.any():
                design[pipe] = np.where(meets, options.cost[pipe], np.inf).argmin()
        return options.grouped(design)

    def _share(self, clock: Clock, stage: int) -> Clock:
        return clock.part(1 / (self.programme.count - stage))
