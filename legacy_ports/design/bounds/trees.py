"""A network without loops has known flows, so its sizing is a mixed-integer program."""

import math
from contextlib import suppress

import numpy as np

from cardio.network.graph import Flags
from legacy_ports.common.clock import Clock
from legacy_ports.design.bounds.incumbent import Incumbent
from legacy_ports.design.bounds.model import Model
from legacy_ports.design.bounds.region import SIGNS, Arcs, Region, arcs_of
from legacy_ports.lp import Builder, LinearProgram
from legacy_ports.lp.session import Refused, Session

_COST_SCALE = 1e6  # the cost to beat, in the program's units
_MARGIN = 1e-7  # of that cost: taken off a bound that HiGHS reports before it has finished


def tree_bound(model: Model, region: Region, incumbent: Incumbent, clock: Clock) -> float:
    """The least cost, or a bound on it if time runs out. Designs that fail are cut off in turn."""
    unit, arcs = max(abs(incumbent.cost), 1e-9) / _COST_SCALE, arcs_of(model, region)
    allowed = np.asarray(region.allowed & arcs.possible.any(axis=1).all(axis=0))
    options, bound = np.flatnonzero(allowed), -math.inf
    program = _program(model, region, arcs, allowed, unit)
    with suppress(Refused), Session(program, mip_rel_gap=0.0) as session:
        session.stop_when(clock.expired)
        while bound < incumbent.cutoff and clock.allows_more():
            status, reported = session.run(clock.remaining()), session.integer_bound()
            if status not in ("optimal", "iteration_limit") or not math.isfinite(reported):
                break
            bound = max(bound, (reported - _MARGIN * _COST_SCALE) * unit)
            if (point := session.point()) is None:
                break
            taken = np.flatnonzero(point[: options.size] > 0.5)
            incumbent.consider(options[taken])
            if status == "optimal":
                bound = max(bound, float(model.cost[options[taken]].sum()))
            session.add_row(taken, upper=taken.size - 1)
    return bound


def _program(
    model: Model, region: Region, arcs: Arcs, allowed: Flags, cost_unit: float
) -> LinearProgram:
    """A choice for each allowed option, then the heads, which fall by the chosen losses."""
    ends = SIGNS * np.array([arcs.min_loss, arcs.max_loss])
    least = np.where(arcs.possible, ends.min(axis=0), np.inf).min(axis=1)[:, allowed]
    greatest = np.where(arcs.possible, ends.max(axis=0), -np.inf).max(axis=1)[:, allowed]
    link, datum = model.link[allowed], region.max_head[:, -1:]

    lp = Builder()
    choices = lp.add_columns(model.cost[allowed] / cost_unit, upper=1.0, integer=True)
    heads = lp.add_columns(0.0, lower=region.min_head - datum, upper=region.max_head - datum)
    lp.add_entries(lp.add_equalities(np.ones(model.links))[link], choices, 1.0)
    for sense, loss in ((1.0, least), (-1.0, greatest)):
        rows = lp.add_rows(lower=np.zeros((model.loadings, model.links)))
        lp.add_entries(rows, heads[:, model.graph.start], sense)
        lp.add_entries(rows, heads[:, model.graph.end], -sense)
        lp.add_entries(rows[:, link], choices, -sense * loss)
    return lp.build()
