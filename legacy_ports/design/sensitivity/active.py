"""The active constraints: the tightest margins, each at the instant where it is tightest."""

from typing import NamedTuple

import numpy as np

from cardio.epanet.engine import LinkKind, WarningKind
from cardio.network.graph import NONE, Flags, Floats, Indices
from legacy_ports.design.sensitivity.storage import alike_steps
from legacy_ports.sizing.limits import (
    GREATEST_SHORTFALL,
    RATIO_WEIGHT,
    Limit,
)
from legacy_ports.sizing.plant_limits import Throttling
from legacy_ports.sizing.problem import ALARM_WEIGHT, SizingProblem
from legacy_ports.sizing.run import Hydraulics

SECOND_BEST = 3.0  # ft or m added, in the choice of rows, to a place's margins other than its least
DRIFT_TIMES = (1 / 3, 2 / 3, 1.0)  # shares of the span
QUANTITIES = ("head", "flow", "drop", "energy")
# The way in which a link's flow must move for its warning to cease.
_REMEDIES = {WarningKind.PUMP_BEYOND_CURVE.value: -1.0, WarningKind.VALVE_CANNOT_DELIVER.value: 1.0}


class Models(NamedTuple):
    """The instants at which the network is linearised: first some steps of the span, if any."""

    instants: Indices
    of_step: Indices  # for each step of the span, the model that stands for it
    of_instant: Indices  # the same for each instant of the span

    @property
    def in_span(self) -> int:
        return int(self.of_step.max(initial=NONE)) + 1


class Rows(NamedTuple):
    """Margins that change by `slope` for each unit of a quantity at a node or link."""

    margin: Floats
    slope: Floats
    quantity: Indices  # in QUANTITIES
    where: Indices
    instant: Indices
    model: Indices
    place: Indices  # in the problem's worst margins; NONE for a guide that is no limit
    is_drift: Flags  # no margin, but how far a tank's level moves, up or down


def choose_models(problem: SizingProblem, run: Hydraulics, most_steps: int) -> Models:
    """Of any span but the first, only the instant of the least margin."""
    lasts = np.array([case.duration > 0 for case in problem.cases])
    steady, no_steps = np.flatnonzero(~lasts[run.case]), np.zeros(0, np.intp)
    if not lasts[0]:
        return Models(steady, no_steps, no_steps)
    spare = (run.heads[run.case == 0] - problem.min_head[0]).min(axis=1)
    instants, nearest = alike_steps(run.courses[0], int(spare.argmin()), most_steps)
    others = []
    if len(run.courses) > 1:
        least = np.min([limit.margins(run).min(axis=1) for limit in problem.limits], axis=0)
        others = [
            np.where(run.case == case, least, np.inf).argmin() for case in run.courses if case
        ]
    return Models(
        np.concatenate([instants, steady, others]).astype(np.intp),
        nearest,
        nearest[run.courses[0].kept],
    )


def active_rows(problem: SizingProblem, run: Hydraulics, models: Models, most: int) -> Rows:
    system = problem.system
    valves = np.flatnonzero(system.is_kind(LinkKind.PRV, LinkKind.PSV, LinkKind.FCV))
    parts, first_place = [], 0
    for limit in problem.limits:
        parts.append(_rows_of(limit, run, models, first_place, most))
        first_place += limit.places.size
    guides, urgency = _rows_of(Throttling(system, valves), run, models, 0, most)
    parts.append((guides._replace(place=np.full(urgency.size, NONE)), urgency))
    remedies = _remedies(problem, run, models)
    parts.append((remedies, np.full(remedies.margin.size, -np.inf)))
    kept = np.argsort(np.concatenate([urgency for _, urgency in parts]), kind="stable")[:most]
    columns = zip(*(rows for rows, _ in parts), strict=True)
    chosen = (np.concatenate(column)[kept] for column in columns)
    with_drifts = zip(chosen, _drifts(problem, run, models), strict=True)
    return Rows._make(np.concatenate(pair) for pair in with_drifts)


def _rows_of(
    limit: Limit, run: Hydraulics, models: Models, first_place: int, most: int
) -> tuple[Rows, Floats]:
    """Each place's least margin under each model, and how urgent it is: the lower the more."""
    margins, places = limit.margins(run), np.arange(limit.places.size)
    instants = np.tile(models.instants[:, None], places.size)
    for number in range(models.in_span):
        steps = np.flatnonzero(models.of_instant == number)
        instants[number] = steps[margins[steps].argmin(axis=0)]
    least = margins[instants, places]
    is_least = np.arange(len(least))[:, None] == least.argmin(axis=0)
    urgency = least + SECOND_BEST * ~is_least
    if limit.is_erratic:
        urgency = np.where(is_least & np.isfinite(least), np.minimum(least, 0.0), np.inf)
    finite = np.flatnonzero(np.isfinite(urgency))
    model, at = np.unravel_index(finite[np.argsort(urgency.flat[finite])[:most]], urgency.shape)
    instant, where = instants[model, at], limit.places[at]
    slope = np.broadcast_to(limit.terms(run.pipes)[1], places.shape)[at]
    if limit.quantity != "head":
        slope = slope * np.where(run.signed(limit.quantity, limit.places)[instant, at] < 0, -1, 1)
    rows = Rows(
        margin=np.maximum(least[model, at], -GREATEST_SHORTFALL),
        slope=slope,
        quantity=np.full(at.size, QUANTITIES.index(limit.quantity)),
        where=where,
        instant=instant,
        model=model,
        place=first_place + at,
        is_drift=np.zeros(at.size, np.bool_),
    )
    return rows, urgency[model, at]


def _drifts(problem: SizingProblem, run: Hydraulics, models: Models) -> Rows:
    """Each tank's level at a few times, both ways; a search sets their margins as it sees fit."""
    seconds = run.seconds[: models.of_instant.size]
    times = np.array(DRIFT_TIMES if seconds.size else ()) * seconds.max(initial=0)
    grid = np.meshgrid(problem.system.tanks.nodes, np.searchsorted(seconds, times), [1, -1])
    tanks, steps, ways = (axis.ravel() for axis in grid)
    return Rows(
        margin=np.full(tanks.size, GREATEST_SHORTFALL),
        slope=ways.astype(np.float64),
        quantity=np.full(tanks.size, QUANTITIES.index("head")),
        where=tanks,
        instant=steps,
        model=models.of_instant[steps],
        place=np.full(tanks.size, NONE),
        is_drift=np.ones(tanks.size, np.bool_),
    )


def _remedies(problem: SizingProblem, run: Hydraulics, models: Models) -> Rows:
    """For each warning that a change of flow would end, a margin that a tenth of it makes good."""
    model_of = dict(zip(models.instants.tolist(), range(models.instants.size), strict=True))
    model_of |= dict(enumerate(models.of_instant.tolist()))
    alarms = [
        alarm
        for alarm in problem.new_alarms(run)
        if alarm.kind in _REMEDIES and alarm.first_instant in model_of
    ]
    links = np.array([problem.system.link_numbers[alarm.place] for alarm in alarms], np.intp)
    instants = np.array([alarm.first_instant for alarm in alarms], np.intp)
    ways = np.array([_REMEDIES[alarm.kind] for alarm in alarms])
    flows = np.maximum(np.abs(run.flows[instants, links]), 1e-9)
    return Rows(
        margin=np.full(links.size, -ALARM_WEIGHT),
        slope=ways * RATIO_WEIGHT / flows,
        quantity=np.full(links.size, QUANTITIES.index("flow")),
        where=links,
        instant=instants,
        model=np.array([model_of[instant] for instant in instants.tolist()], np.intp),
        place=np.full(links.size, NONE),
        is_drift=np.zeros(links.size, np.bool_),
    )
