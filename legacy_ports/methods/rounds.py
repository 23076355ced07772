"""Running a method until EPANET agrees with it, or the rounds are spent.

A method's hydraulics are not quite EPANET's. So it may be run again: with coefficients matched to
the sizes and flows that it found, and then with more head asked where EPANET finds too little.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cardio.network import Junction
from cardio.wording import listed
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.signals import keep_result, stop_requested
from legacy_ports.methods.friction import Duties, depends_on_duty, duty_at, usual_duties
from legacy_ports.methods.obstacles import check_applies
from legacy_ports.methods.prices import NOT_BUILT
from legacy_ports.methods.result import LaidLength, MethodAnswer, MethodDesign, PricedPipe
from legacy_ports.methods.task import SizingTask
from legacy_ports.results import Chapter, Design, Field, Figure, Table
from legacy_ports.results.design import extended
from legacy_ports.results.exhibits import flow_digits
from legacy_ports.sizing.audit import audit_layout
from legacy_ports.sizing.findings.summary import design_of
from legacy_ports.sizing.layout import shares_of, tapered
from legacy_ports.sizing.limits import TOLERANCE

MOST_ROUNDS = 10
MATCHING_ROUNDS = 3  # after which the coefficients stay, so that stricter limits can take effect
NEAR_MISS = 0.1  # ft or m: a smaller shortfall is not worth matching them again
SPARE_HEAD = 1e-4  # ft or m, asked beyond what EPANET found lacking


class Round(NamedTuple):
    """What a method is given: the task with any stricter limits, and an earlier round's flows."""

    task: SizingTask
    duties: Duties
    flows: Mapping[str, float] | None = None
    is_matched: bool = False  # whether the duties are those of a design


def first_round(task: SizingTask, command: str) -> Round:
    check_applies(task, command)
    return Round(task, usual_duties(task))


def run_rounds(
    task: SizingTask,
    command: str,
    method: str,
    propose: Callable[[Round], MethodAnswer],
    *,
    uses_duties: bool = True,
) -> MethodDesign:
    """The cheapest of the rounds' designs that EPANET passes, or else the one that misses least."""
    asked = first_round(task, command)
    needs_matching = uses_duties and depends_on_duty(task)
    designs: list[MethodDesign] = []
    for number in range(1, MOST_ROUNDS + 1):
        try:
            proposal = propose(asked)
            design = _judged(task, method, proposal, round_changes(task, asked, number))
        except NoSolution:
            if designs:
                break
            raise
        designs.append(design)
        flows = design.audit.state.flows
        if design.audit.feasible and (asked.is_matched or not needs_matching):
            break
        if design.audit.feasible:
            keep_result()
        if any(each.audit.feasible for each in designs) and stop_requested():
            break
        is_near = asked.is_matched and _rank(design)[0] < NEAR_MISS
        if needs_matching and number <= MATCHING_ROUNDS and not is_near:
            asked = Round(task, _duties_of(design, asked), flows, is_matched=True)
        else:
            raised = stricter(asked.task, proposal.heads, design)
            asked = asked._replace(task=raised, flows=asked.flows or flows)
    return min(designs, key=_rank)


def _rank(design: MethodDesign) -> tuple[float, float]:
    audit = design.audit
    return 0.0 if audit.feasible else -(audit.min_margin or 0.0), design.total_cost


def _judged(
    task: SizingTask, method: str, proposal: MethodAnswer, changes: list[str]
) -> MethodDesign:
    problem, options = task.problem, task.problem.options
    flows = np.array([proposal.flows.get(name, 0.0) for name in problem.system.link_ids])
    layout = tapered(problem, shares_of(problem, proposal.layout), flows)
    design = design_of(layout, audit_layout(problem, layout), method)
    ends = {pipe.id: (pipe.start, pipe.end) for pipe in task.open_pipes}
    pipes = []
    for number, name in enumerate(task.sized):
        stretches = tuple(
            LaidLength(options.measures[options.measure[number, option]].product or NOT_BUILT, part)
            for option, part in layout.pipes[number]
        )
        flow, own = design.audit.state.flows[name], proposal.own_diameters.get(name)
        pipes.append(PricedPipe(name, *ends[name], stretches, flow, own))
    derived = (*proposal.derived, *changes)
    own_figure = Figure("Its own figure", proposal.own_cost, proposal.own_basis)
    tables = [_pipe_table(task, pipes), design.junction_table().without("greatest_pressure")]
    scope = task.scope.removeprefix("pressures only, ")
    return extended(
        design,
        MethodDesign,
        warnings=(*task.warnings, *proposal.warnings),
        audit=replace(design.audit, scope=task.scope),
        verdict=replace(design.verdict, scope=scope),
        figures=[own_figure] * (proposal.own_cost is not None),
        chapters=[
            Chapter("Derived for the method", derived, listed="before"),
            Chapter("At the demand designed for", tables=tables, listed="after"),
        ],
        repeatability="The same command, inputs and versions give the same design, unless the "
        "search is cut short; a warning says so if it was.",
        data={
            "method": method,
            "own_cost": proposal.own_cost,
            "own_diameters": dict(proposal.own_diameters),
            "derived": derived,
        },
        pipes=tuple(pipes),
        derived=derived,
        own_cost=proposal.own_cost,
        own_basis=proposal.own_basis,
    )


def _pipe_table(task: SizingTask, pipes: Sequence[PricedPipe]) -> Table:
    fields = [
        Field("id", "Pipe"),
        Field("start", "From"),
        Field("end", "To"),
        Field("flow", "Flow", task.units.name, flow_digits(pipe.flow for pipe in pipes)),
        Field("own_diameter", "Continuous", task.units.diameter, 1),
    ]
    return Table.of("Flows", fields, pipes)


def _duties_of(design: MethodDesign, asked: Round) -> Duties:
    """Each pipe's longest stretch, at the flow that EPANET finds."""
    sizes = {name: duty.size for name, duty in asked.duties.items()}
    for pipe in design.pipes:
        longest = max(pipe.stretches, key=lambda stretch: stretch.length)
        if longest.size.diameter:
            sizes[pipe.id] = longest.size
    flows = design.audit.state.flows
    return {name: duty_at(asked.task, size, flows[name]) for name, size in sizes.items()}


def stricter(
    asked: SizingTask, heads: Mapping[str, float], design: Design, spare: float = SPARE_HEAD
) -> SizingTask:
    """Where a limit is missed, ask for the head that the method expected and what was lacking."""
    audit = design.audit
    true_limits = {junction.id: junction for junction in design.network.junctions}

    def moved(junction: Junction) -> Junction:
        margin = audit.margins.get(junction.id, 0.0)
        if margin >= -TOLERANCE:
            return junction
        expected, lacking = heads[junction.id], spare - margin
        least = true_limits[junction.id].min_head
        if least is not None and audit.state.heads[junction.id] < least:
            return replace(junction, min_head=expected + lacking)
        return replace(junction, max_head=expected - lacking)

    junctions = tuple(map(moved, asked.network.junctions))
    return replace(asked, network=replace(asked.network, junctions=junctions))


def round_changes(task: SizingTask, asked: Round, number: int) -> list[str]:
    """How this round differs from the first."""
    changes = []
    if asked.is_matched:
        changes.append("coefficients matched to the sizes and flows of an earlier run")
    moves = {
        new.id: max(
            (new.min_head or 0.0) - (old.min_head or 0.0),
            (old.max_head or 0.0) - (new.max_head or 0.0),
        )
        for old, new in zip(task.network.junctions, asked.task.network.junctions, strict=True)
        if new != old
    }
    if moves:
        changes.append(
            f"limits stricter by up to {max(moves.values()):.2g} {task.units.length} at "
            f"{listed('junction', list(moves))}, where EPANET found them missed"
        )
    return [f"Run {number} of the method, with {'; and '.join(changes)}."] if changes else []


def lays_every_pipe(task: SizingTask) -> tuple[str, ...]:
    """The warning of a method that cannot leave a pipe out."""
    unused = "the price list has diameter 0, but this method lays every pipe"
    return (f"{unused}; pipedeck design can leave some out",) if task.may_omit else ()
