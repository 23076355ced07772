"""A plan: the works of each stage. Pipes go by their IDs, which no stage changes."""

from typing import NamedTuple

from legacy_ports.sizing.forecast import aged_products
from legacy_ports.sizing.layout import Change, Layout, Stretch
from legacy_ports.sizing.options import Measure
from legacy_ports.sizing.problem import SizingProblem

CENT = 0.005  # a budget is kept if the sum prints no higher


class Works(NamedTuple):
    """What one stage does. A pipe that is not named is kept, or left unbuilt."""

    pipes: frozenset[tuple[str, Measure]] = frozenset()
    changes: tuple[Change, ...] = ()


Plan = tuple[Works, ...]


class Rank(NamedTuple):
    """Of two plans that hold, the lower is the better: budgets come first, the earliest foremost.

    The rank of a plan's first stages is never above that of the whole.
    """

    overspent: tuple[float, ...]  # by stage
    worth: float


class Priced(NamedTuple):
    """A plan that holds in every stage."""

    plan: Plan
    rank: Rank
    costs: tuple[float, ...]  # of each stage's works, at today's prices


def route_ids(problem: SizingProblem) -> list[str]:
    return [problem.system.link_ids[link] for link in problem.sized.tolist()]


def as_listed(problem: SizingProblem) -> list[Measure]:
    """The problem's measures with the catalogue's own products, which no ageing has changed."""
    costs = problem.asked.costs
    listed = dict(zip(aged_products(costs, problem.asked), costs, strict=True))
    return [Measure(action, each and listed[each]) for action, each in problem.options.measures]


def works_of(problem: SizingProblem, layout: Layout) -> Works:
    options, listed = problem.options, as_listed(problem)
    chosen = (options.measure[pipe, each[0].option] for pipe, each in enumerate(layout.pipes))
    measures = zip(route_ids(problem), (listed[at] for at in chosen), strict=True)
    return Works(frozenset(pair for pair in measures if pair[1].product), layout.changes)


def layout_of(problem: SizingProblem, works: Works) -> Layout | None:
    """None unless all these works are on offer, and all the other pipes may be left alone."""
    options, wanted = problem.options, dict(works.pipes)
    numbers = {measure: at for at, measure in enumerate(as_listed(problem))}
    idle = {at for measure, at in numbers.items() if measure.product is None}
    design = []
    for name, offered in zip(route_ids(problem), options.measure.tolist(), strict=True):
        fitting = {numbers.get(wanted.pop(name))} if name in wanted else idle
        design.append(next((at for at, each in enumerate(offered) if each in fitting), -1))
    if wanted or -1 in design or design != [design[first] for first in options.leader.tolist()]:
        return None
    lengths = problem.system.length[problem.sized].tolist()
    pipes = tuple((Stretch(*pair),) for pair in zip(design, lengths, strict=True))
    return Layout(pipes, works.changes)
