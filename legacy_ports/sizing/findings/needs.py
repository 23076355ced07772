"""Why each work is needed: the limit that fails when that work alone is left out."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from cardio.errors import InputError
from cardio.wording import counted
from legacy_ports.hydraulics.headloss import velocity
from legacy_ports.results import Work
from legacy_ports.sizing.audit import Audited, audit_layout
from legacy_ports.sizing.findings.faults import breaches
from legacy_ports.sizing.layout import Layout
from legacy_ports.sizing.options import HAIRLINE, laid_bore
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.rerun import Rerun
from legacy_ports.sizing.run import PipeWork

MOST_VALUES = 40_000_000  # links times solutions, over all the runs: some twenty seconds
STEP_OVERHEAD = 200  # links that take as long as a solution's own handling
NOTHING_FAILS = "no limit fails by that alone"
LEAST_ON_OFFER = "nothing smaller and cheaper is on offer"


class _Pipe(NamedTuple):
    """A bore of 0 is no pipe."""

    bore: float
    roughness: float | None = None


def needs(
    rerun: Rerun, works: Sequence[Work], earlier: SizingProblem, layout: Layout | None
) -> dict[Work, str]:
    """Dearest first, for as many as a large network has time for.

    `earlier` is posed on the network before the works. Where all pipes are laid anew, none can be
    left out, and each is tried in the next smaller size instead. Pumps, tanks and valves can be
    left out only of a `layout`.
    """
    audited = rerun.audited
    assert audited.run is not None
    solutions = sum(map(audited.run.steps_in, range(len(audited.problem.cases))))
    runs = max(MOST_VALUES // (solutions * (len(audited.system.link_ids) + STEP_OVERHEAD)), 1)
    known = {(each.name, each.place) for each in breaches(audited)}
    found = {}
    for work in sorted(works, key=lambda work: -(work.cost or 0.0)):
        trial = None
        if work.kind != "pipe" or work.link not in audited.system.link_numbers:
            trial = _without_plant(work, earlier, layout) if layout and runs else None
        elif earlier.asked.existing or work.pipe not in earlier.system.link_numbers:
            trial = _with_pipe(rerun, work, _as_before(work, earlier)) if runs else None
        elif smaller := _smaller(work, earlier):
            trial = _with_pipe(rerun, work, smaller) if runs else None
        else:
            found[work] = LEAST_ON_OFFER
        if trial:
            found[work], runs = _worst_new_fault(trial, known), runs - 1
    return found


def _without_plant(work: Work, problem: SizingProblem, layout: Layout) -> Audited | None:
    """None if other works are built upon it, as a pump's controls are."""
    others = tuple(change for change in layout.changes if work not in change.works)
    try:
        return audit_layout(problem, layout._replace(changes=others))
    except InputError:
        return None


def _as_before(work: Work, earlier: SizingProblem) -> _Pipe:
    if work.action in ("new", "twin"):
        return _Pipe(0.0)
    system = earlier.system
    link = system.link_numbers[work.pipe]
    return _Pipe(float(system.diameter[link]), float(system.roughness[link]))


def _smaller(work: Work, problem: SizingProblem) -> _Pipe | None:
    options, link = problem.options, problem.system.link_numbers[work.pipe]
    pipe = int(problem.sized.searchsorted(link))
    prices = options.cost[pipe] / problem.system.length[link]
    smaller = [
        _Pipe(laid_bore(measure), measure.product.roughness if measure.product else None)
        for at, price in zip(options.measure[pipe].tolist(), prices.tolist(), strict=True)
        if laid_bore(measure := options.measures[at]) < 0.999 * work.inner_diameter
        and price < (work.unit_cost or 0.0)
    ]
    return max(smaller, key=lambda each: each.bore, default=None)


def _with_pipe(rerun: Rerun, work: Work, instead: _Pipe) -> Audited:
    audited, system = rerun.audited, rerun.audited.system
    assert audited.run is not None
    link = system.link_numbers[work.link]
    bore = instead.bore or HAIRLINE * work.inner_diameter  # a control might open a closed pipe
    pipes = PipeWork._make(map(np.copy, audited.run.pipes))
    pipes.built[link] = instead.bore > 0
    pipes.fastest[link] = velocity(system.units, bore, 1.0) * pipes.built[link]
    pipes.slowest[link], pipes.rating[link] = 0.0, np.inf
    with ExitStack() as undo:
        for engine in rerun.engines:
            engine.set_pipe(link, bore, instead.roughness)
            undo.callback(engine.set_pipe, link, system.diameter[link], system.roughness[link])
            if not instead.bore:
                engine.set_open(link, False)
                undo.callback(engine.set_open, link, not system.closed[link])
        return rerun.judged(audited.problem.cases, pipes=pipes)


def _worst_new_fault(trial: Audited, known: set[tuple[str, str]]) -> str:
    new = [each for each in breaches(trial) if (each.name, each.place) not in known]
    if not new:
        return NOTHING_FAILS
    worst = next((each for each in new if each.limit is not None), new[0])
    return worst.text + f"; and {counted(len(new) - 1, 'other fault')}" * (len(new) > 1)
