"""A search over when each work is built: one route's works are changed at a time."""

from collections.abc import Iterator
from itertools import permutations

from legacy_ports.common.clock import Clock
from legacy_ports.design.stages.plan import Plan, Priced, Works, route_ids
from legacy_ports.design.stages.plant import changes_of, movable
from legacy_ports.design.stages.programme import Outlay, Programme
from legacy_ports.design.stages.routes import ENOUGH, Route, Routes
from legacy_ports.sizing.options import Measure

Timeline = tuple[Measure | None, ...]
"""One route's work in each stage."""

LEAST_GAIN = 1e-9  # of the present worth


def retimed(programme: Programme, routes: Routes, best: Priced, clock: Clock) -> Priced:
    """Take the move that promises most and holds, until none does. None is tried twice."""
    tried: set[object] = set()
    while True:
        moves = (each for each in _moves(programme, routes, best.plan) if each[0] not in tried)
        hopes = [(programme.rank(_outlays(routes, plan)), move, plan) for move, plan in moves]
        standing = programme.rank(_outlays(routes, best.plan))
        to_beat = standing._replace(worth=(1 - LEAST_GAIN) * standing.worth)
        for hope, move, plan in sorted(hopes, key=lambda each: each[0]):
            if hope >= to_beat or clock.expired():
                return best
            tried.add(move)
            if (found := programme.priced(plan)) and found.rank < best.rank:
                best = found
                break
        else:
            return best


def brought_forward(programme: Programme, routes: Routes, plan: Plan) -> Plan | None:
    """The plan's last network in year 0, with one work on each route; None if its plant is tied to
    its stages."""
    if programme.asked.valves or len(changes := movable(plan)) < len(changes_of(plan)):
        return None
    pipes = set()
    for name, laid in routes.laid(plan).items():
        route = routes[name]
        if laid != route.today:
            ways = route.cheapest(route.today, ENOUGH * laid.capacity)
            pipes.add((name, min(ways, key=route.offers.__getitem__)))
    return programme.at_once(Works(frozenset(pipes), tuple(changes)))


def _outlays(routes: Routes, plan: Plan) -> Iterator[Outlay]:
    """Without energy, which only a run can tell."""
    for works in plan:
        capital = sum(routes[name].offers[measure].cost for name, measure in works.pipes)
        capital += sum(work.cost or 0.0 for change in works.changes for work in change.works)
        yield Outlay(capital, capital)


def _moves(programme: Programme, routes: Routes, plan: Plan) -> Iterator[tuple[object, Plan]]:
    """Each with a name by which it is known again. The pipes of a group move together."""
    problem, by_stage = programme.site(programme.last, ()), [dict(each.pipes) for each in plan]
    names, groups = route_ids(problem), dict[str, list[str]]()
    for name, leader in zip(names, problem.options.leader.tolist(), strict=True):
        groups.setdefault(names[leader], []).append(name)
    valved = {row.pipe for row in programme.asked.valves}  # a valve is priced by its pipe's size
    for leader, group in groups.items():
        if valved.intersection(group):
            continue
        present = tuple(works.get(leader) for works in by_stage)
        for timeline in _timelines(routes[leader], present):
            if all(each is None or each in routes[n].offers for each in timeline for n in group):
                yield (leader, timeline), _with_timeline(plan, group, timeline)
    free = movable(plan)
    for stage, other in permutations(range(len(plan)), 2):
        for change in (each for each in plan[stage].changes if each in free):
            if other < stage and any(each.districts for each in programme.stages):
                continue  # it may stand in a district that is not there yet
            moved = list(plan)
            rest = tuple(each for each in plan[stage].changes if each is not change)
            moved[stage] = plan[stage]._replace(changes=rest)
            moved[other] = plan[other]._replace(changes=(*plan[other].changes, change))
            yield (change, other), tuple(moved)


def _timelines(route: Route, present: Timeline) -> Iterator[Timeline]:
    """A work is dropped, made smaller, built in another stage, or joined with that stage's."""
    stages, capacity = range(len(present)), _capacity(route, present)
    for stage, measure in enumerate(present):
        if measure is None:
            continue
        without = _with(present, stage, None)
        yield without
        cheaper = [each for each in route.offers if route.offers[each] < route.offers[measure]]
        alike = [each for each in cheaper if each.action == measure.action]
        yield from (_with(present, stage, each) for each in alike[-2:])
        for other in (each for each in stages if each != stage):
            if present[other] is None:
                yield _with(without, other, measure)
                continue
            yield _with(_with(present, stage, present[other]), other, measure)
            joined = (_with(without, other, each) for each in route.offers)
            enough = (each for each in joined if _capacity(route, each) >= ENOUGH * capacity)
            yield from list(enough)[:2]


def _capacity(route: Route, timeline: Timeline) -> float:
    """In the end; 0 if the works cannot follow one another."""
    laid = route.today
    for measure in filter(None, timeline):
        if not route.allows(laid, measure):
            return 0.0
        laid = route.after(laid, measure)
    return laid.capacity


def _with(timeline: Timeline, stage: int, measure: Measure | None) -> Timeline:
    return (*timeline[:stage], measure, *timeline[stage + 1 :])


def _with_timeline(plan: Plan, group: list[str], timeline: Timeline) -> Plan:
    changed = []
    for works, measure in zip(plan, timeline, strict=True):
        others = {pair for pair in works.pipes if pair[0] not in group}
        own = {(name, measure) for name in group if measure}
        changed.append(works._replace(pipes=frozenset(others | own)))
    return tuple(changed)
