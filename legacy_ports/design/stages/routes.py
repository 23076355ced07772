"""One route by itself: the cheapest works that give it a capacity in each stage.

This is the recursion of the report's Chapter 3, in listed sizes. Capacities of pipes in parallel
add up, as in subroutine NEW. It only prices the options for a search: EPANET judges every plan.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.design.stages.plan import Plan, Works, as_listed, route_ids, works_of
from legacy_ports.design.stages.programme import Programme
from legacy_ports.sizing.layout import whole
from legacy_ports.sizing.offers import equivalent_bore
from legacy_ports.sizing.options import CAPACITY_EXPONENT, Measure
from legacy_ports.sizing.problem import SizingProblem

ENOUGH = 1 - 1e-9  # of a capacity that is needed


class Offer(NamedTuple):
    cost: float
    capacity: float


class Laid(NamedTuple):
    """The capacities of a route's own pipe, and of its twins; and whether the first is new."""

    own: float
    twins: float = 0.0
    is_new: bool = False

    @property
    def capacity(self) -> float:
        return self.own + self.twins


class Route(NamedTuple):
    """`offers` ascend in cost."""

    today: Laid
    offers: dict[Measure, Offer]

    def allows(self, laid: Laid, measure: Measure) -> bool:
        if measure.action == "new":
            return not laid.own
        return bool(laid.own) and (measure.action == "twin" or not laid.is_new)

    def after(self, laid: Laid, measure: Measure | None) -> Laid:
        if measure is None or measure not in self.offers:
            return laid
        capacity = self.offers[measure].capacity
        if measure.action == "twin":
            return Laid(laid.own, laid.twins + capacity, laid.is_new)
        return Laid(capacity, laid.twins, is_new=True)

    def cheapest(self, laid: Laid, needed: float) -> Iterator[Measure]:
        """Of each action, the cheapest that gives this capacity; else the one that gives most."""
        enough: dict[str, Measure] = {}
        allowed = [measure for measure in self.offers if self.allows(laid, measure)]
        for measure in allowed:
            if measure.action not in enough and self.after(laid, measure).capacity >= needed:
                enough[measure.action] = measure
        yield from enough.values()
        if allowed and not enough:
            yield max(allowed, key=lambda measure: self.after(laid, measure).capacity)

    def worth(self, laid: Laid, needs: Sequence[float], weights: Sequence[float]) -> float:
        """The least weighted cost of meeting each stage's need, with one work a stage at most.

        f(stage, laid) = min over works of weight x cost + f(stage + 1, laid after that work), where
        a work is sized for this stage or a later one. A need that cannot be met is met in part.
        """
        known: dict[tuple[int, Laid], float] = {}

        def onward(stage: int, laid: Laid) -> float:
            unmet = {ENOUGH * need for need in needs[stage:] if ENOUGH * need > laid.capacity}
            if unmet and (stage, laid) not in known:
                works = {measure for need in unmet for measure in self.cheapest(laid, need)}
                ways = [(self.offers[each].cost, self.after(laid, each)) for each in works]
                ways.append((0.0, laid))
                reach = min(ENOUGH * needs[stage], max(then.capacity for _, then in ways))
                known[stage, laid] = min(
                    weights[stage] * cost + onward(stage + 1, then)
                    for cost, then in ways
                    if then.capacity >= reach
                )
            return known.get((stage, laid), 0.0)

        return onward(0, laid)


class Routes(dict[str, Route]):
    """By the ID of each pipe that is open to change."""

    def __init__(self, programme: Programme) -> None:
        first = programme.site(programme.last, ())
        options, names = first.options, route_ids(first)
        is_there = programme.asked.existing & (first.present >= options.placeholder)
        pipes = works_of(first, whole(first, options.least_built)).pipes
        new = Works(frozenset(pair for pair in pipes if pair[1].action == "new"))
        offers: dict[str, dict[Measure, Offer]] = {name: {} for name in names}
        for problem in (first, programme.site(programme.last, programme.at_once(new))):
            for name, measure, offer in _offers(first, problem):
                offers[name].setdefault(measure, offer)
        present = (is_there * first.present) ** CAPACITY_EXPONENT
        for name, capacity in zip(names, present.tolist(), strict=True):
            by_cost = dict(sorted(offers[name].items(), key=lambda item: item[1]))
            self[name] = Route(Laid(capacity), by_cost)

    def laid(self, plan: Plan) -> dict[str, Laid]:
        laid = {name: route.today for name, route in self.items()}
        for name, measure in (pair for works in plan for pair in works.pipes):
            laid[name] = self[name].after(laid[name], measure)
        return laid

    def capacities(self, plan: Plan) -> dict[str, list[float]]:
        """By route, in each stage."""
        stages = [self.laid(plan[: at + 1]) for at in range(len(plan))]
        return {name: [laid[name].capacity for laid in stages] for name in self}

    def outcomes(
        self, problem: SizingProblem, built: Plan
    ) -> Iterator[tuple[int, str, list[Laid]]]:
        """Each route's number in the problem, its ID, and what each of its options leaves laid."""
        options, listed, laid = problem.options, as_listed(problem), self.laid(built)
        for pipe, name in enumerate(route_ids(problem)):
            if name in self:
                measures = (listed[at] for at in options.measure[pipe].tolist())
                yield pipe, name, [self[name].after(laid[name], each) for each in measures]


def repriced(problem: SizingProblem, cost: Floats) -> SizingProblem:
    """The search takes a plain list to be dearer as it widens, so what is not is struck out."""
    options = replace(problem.options, cost=cost - cost.min(axis=1, keepdims=True))
    return replace(
        problem,
        options=options.efficient(np.zeros(len(cost)))[0] if options.is_plain else options,
    )


def _offers(first: SizingProblem, problem: SizingProblem) -> Iterator[tuple[str, Measure, Offer]]:
    """Capacities are those of pipes as rough as the route's is today."""
    options, numbers = problem.options, {name: at for at, name in enumerate(route_ids(first))}
    listed = as_listed(problem)
    alone = (m._replace(action="new") if m.action == "twin" else m for m in options.measures)
    bores = [equivalent_bore(first.system, first.sized, each, options.hairline) for each in alone]
    for pipe, name in enumerate(route_ids(problem)):
        for at, cost in zip(options.measure[pipe], options.cost[pipe].tolist(), strict=True):
            if options.measures[at].product:
                capacity = float(bores[at][numbers[name]]) ** CAPACITY_EXPONENT
                yield name, listed[at], Offer(cost, capacity)
