"""From the designs that the search found to the audited front, and the one design to describe."""

import math
import threading
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cardio.errors import InputError
from legacy_ports.common.clock import Clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.signals import on_interrupt
from legacy_ports.design.resilience.archive import Archive, Entry, by_importance, knee
from legacy_ports.design.resilience.explore import Explored, Show, cheapest, explore
from legacy_ports.design.resilience.goal import Goal
from legacy_ports.design.resilience.index import indexes_of
from legacy_ports.design.result import FrontPoint
from legacy_ports.design.search.candidate import Candidate
from legacy_ports.design.search.multistart import Effort, Found
from legacy_ports.sizing.audit import audit_layout
from legacy_ports.sizing.findings.extremes import pressure_margins
from legacy_ports.sizing.findings.works import pipes_and_works
from legacy_ports.sizing.layout import capital_cost, whole
from legacy_ports.sizing.problem import SizingProblem

CHEAPEST_SHARE = 0.25  # of the time, for the cheapest design
SECOND_SHARE = 0.75  # of the rest, if none that holds has been found by then
FEW_WALKS = 24
LEAST_AUDITED = 3  # points, even if the time is up
_CUT_SHORT = ("interrupted", "process lost")


@dataclass(frozen=True, eq=False)
class Sought:
    """`found.best` is the design to describe; if it has a shortfall, nothing holds."""

    goal: Goal
    found: Found
    front: tuple[FrontPoint, ...] = ()
    point: int | None = None
    notes: tuple[str, ...] = ()


class _Passed(NamedTuple):
    """A design that has passed its audit, with the audit's figures."""

    entry: Entry
    point: FrontPoint


def seek(
    problem: SizingProblem, first: Candidate, goal: Goal, effort: Effort, show: Show
) -> Sought:
    """Raises NoSolution if designs hold, but none was found that is resilient enough."""
    least = goal.min_resilience
    found = cheapest(problem, first, effort, CHEAPEST_SHARE, show)
    if found.best.shortfall:
        found = _search_on(problem, found, effort, SECOND_SHARE, show)
    if found.best.shortfall:
        return Sought(goal, found)
    origin = _origin(problem, found.best)
    if goal.points is None and least is not None and origin.entry.resilience >= least:
        found = _search_on(problem, found, effort, 1.0, show)
        if _origin(problem, found.best).entry.resilience >= least:
            return Sought(goal, found)
    explored = Explored([origin.entry], found.ending)
    if found.ending not in _CUT_SHORT:
        explored = explore(problem, origin.entry, goal, effort, show)

    interrupt = threading.Event()
    with on_interrupt(interrupt.set):
        clock = Clock.until(effort.cutoff, interrupt.is_set)
        passed, notes = _audited_front(problem, explored.entries, origin, goal, clock)
    if not passed:
        raise NoSolution(_out_of_reach(problem, explored, origin, least or 0.0))
    if explored.ending == "time" and explored.walks < FEW_WALKS:
        notes.append("the time allowed little search for resilience: more may well do better")
    at_knee = knee([each.entry for each in passed])
    front = tuple(
        replace(each.point, number=at + 1, is_knee=at == at_knee) for at, each in enumerate(passed)
    )
    number = _chosen(goal, len(front), at_knee, notes)
    cost, _, design = passed[number - 1].entry
    design = design.astype(np.intp)
    best = Candidate(whole(problem, design), design, problem.options.bores_of(design), 0.0, cost)
    evaluations = found.evaluations + explored.evaluations
    found = replace(found, best=best, ending=explored.ending, evaluations=evaluations)
    if goal.points is None:
        return Sought(goal, found, notes=tuple(notes))
    return Sought(goal, found, front, number, tuple(notes))


def _search_on(
    problem: SizingProblem, found: Found, effort: Effort, share: float, show: Show
) -> Found:
    """More of the search for the cheapest design, if it was time that ended it."""
    if found.ending != "time":
        return found
    more = cheapest(problem, found.best, replace(effort, seed=effort.seed + 1), share, show)
    evaluations = found.evaluations + more.evaluations
    return replace(more, costs=found.costs + more.costs, evaluations=evaluations)


def _origin(problem: SizingProblem, best: Candidate) -> _Passed:
    if (passed := _audit(problem, Entry(best.cost, math.nan, best.design))) is None:
        raise InputError(f"{problem.file.name}: has no resilience, for nobody draws water")
    return passed


def _audit(problem: SizingProblem, entry: Entry) -> _Passed | None:
    design = entry.design.astype(np.intp)
    layout = whole(problem, design)
    audited = audit_layout(problem, layout)
    run, indexes = audited.run, indexes_of(problem, audited)
    if run is None or indexes is None or audited.shortfall:
        return None
    pipes, works = pipes_and_works(problem, layout, audited)
    diameters = {pipe.id: pipe.segments[0].diameter for pipe in pipes}
    diameters |= {work.link: work.diameter for work in works if work.action == "twin"}
    capital = capital_cost(problem, layout)
    cost = problem.objective.of(capital, run)
    margin = float(pressure_margins(audited.problem, run).min())
    is_priced = problem.asked.energy_price is not None and problem.system.pumps.size > 0
    point = FrontPoint(
        number=0,
        total_cost=capital,
        resilience=indexes.resilience,
        todini=indexes.todini,
        diameters=diameters,
        min_margin=margin if math.isfinite(margin) else None,
        whole_life_cost=cost if is_priced else None,
        is_knee=False,
        pipes=pipes,
        file=audited.file,
    )
    return _Passed(Entry(cost, indexes.resilience, design.astype(np.int16)), point)


def _audited_front(
    problem: SizingProblem, entries: list[Entry], origin: _Passed, goal: Goal, clock: Clock
) -> tuple[list[_Passed], list[str]]:
    """As many of the most telling entries as are wanted; another stands in for one that fails."""
    least = -math.inf if goal.min_resilience is None else goal.min_resilience
    audits: dict[bytes, _Passed | None] = {origin.entry.design.tobytes(): origin}
    notes = []

    def has_failed(entry: Entry) -> bool:
        passed = audits.get(entry.design.tobytes(), _Passed(entry, origin.point))
        return passed is None or passed.entry.resilience < least

    while True:
        usable = Archive(entry for entry in (origin.entry, *entries) if not has_failed(entry))
        wanted = by_importance(usable.entries)[: goal.points or 1]
        for count, entry in enumerate(wanted):
            if count >= LEAST_AUDITED and clock.expired():
                notes = [f"there was time to audit only {count:,} of {len(wanted):,} points"]
                wanted = wanted[:count]
                break
            if (key := entry.design.tobytes()) not in audits:
                audits[key] = _audit(problem, entry)
        if not any(map(has_failed, wanted)):
            break
    passed = filter(None, (audits[entry.design.tobytes()] for entry in wanted))
    by_entry = {id(each.entry): each for each in passed}
    ordered = Archive(each.entry for each in by_entry.values()).entries
    return [by_entry[id(entry)] for entry in ordered], notes


def _chosen(goal: Goal, count: int, at_knee: int | None, notes: list[str]) -> int:
    """The number of the point to describe. If it is not the one asked for, `notes` is told."""
    if goal.point == "knee":
        if at_knee is None:
            notes.append("the front has no knee: the design described is point 1")
        return 1 + (at_knee or 0)
    if (goal.point or 1) > count:
        notes.append(f"the front has no point {goal.point}: the design described is its last")
    return min(int(goal.point or 1), count)


def _out_of_reach(problem: SizingProblem, explored: Explored, origin: _Passed, least: float) -> str:
    audits = (_audit(problem, entry) for entry in reversed(explored.entries))
    sturdiest = next(filter(None, audits), origin)
    lines = [f"no design was found that meets the limits with a network resilience of {least:g}"]
    for name, (entry, point) in (("sturdiest", sturdiest), ("cheapest", origin)):
        reached = math.floor(1e4 * entry.resilience) / 1e4  # so that it may be asked for
        lines.append(f"  the {name} found reaches {reached:.4f}, and costs {point.total_cost:,.2f}")
    if explored.ending in _CUT_SHORT or (explored.ending == "time" and explored.walks < FEW_WALKS):
        lines.append("the search was cut short: a longer one may reach more")
    return "\n".join(lines)
