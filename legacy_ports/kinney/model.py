"""The linear program of LP1 (Kinney 1975, "Linear Programming Formulation").

For reach i, with a length X of each size that it is offered:

    Li:  sum of X = the reach's length
    Hi:  sum of slope X + F(the reach that feeds it) - Fi = 0
    Si:  Fi <= the head at the source, less the head needed at the reach's end

F is the friction loss from the source, or from the tank for all that a tank feeds. A rising main
must arrive at the tank's level: its last S row is an equation, and its first H row an inequality,
whose slack is head that the pump need not give.

A mended LP also serves every station with the pump off. For each reach i of the rising main:

    Bi:  sum of (the slope of the flow back) X + G(the next reach) - Gi = 0

Gi is the loss from the tank back to the start of reach i. It is at most the tank's level less the
head needed there, and it takes the place of F in the H row of a sub that leaves there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from cardio.kinney import Plan, Prices
from cardio.kinney.plan import PlanReach
from cardio.kinney.records import STANDARD_SIZES
from cardio.network.graph import Floats, Indices
from legacy_ports.kinney.departures import offered_slopes
from legacy_ports.kinney.limits import GradeLimits
from legacy_ports.kinney.tree import SOURCE, Tree
from legacy_ports.lp import Builder, LinearProgram

NONE = -1
PRICE_DECIMALS, LIMIT_DECIMALS = 2, 4  # as LP1 was written
WORTH_SAVING = 0.01  # dollars


@dataclass(frozen=True, slots=True)
class Choice:
    """A size offered to the LP: inches, feet lost in a foot, and dollars a foot."""

    diameter: float
    slope: float
    price: float


@dataclass(frozen=True, slots=True)
class ModelReach:
    """A reach as the LP sees it: a line of Table 1 with its lines of Table 2."""

    lateral: str
    end_station: float
    length: float
    flow: float
    required_elevation: float
    allowable_loss: float
    choices: tuple[Choice, ...]


@dataclass(frozen=True, eq=False)
class LengthsModel:
    """The problem, with the meaning of its parts. Its first columns are the X, reach by reach."""

    problem: LinearProgram
    tree: Tree
    ends: Indices  # by reach: the station at which it ends
    head_classes: list[int]
    elevations: Floats
    allowable_losses: Floats
    reach: Indices  # by X column
    diameters: Floats
    slopes: Floats

    def reaches(self) -> Iterator[ModelReach]:
        columns = np.column_stack(
            [self.diameters, self.slopes, self.problem.cost[: len(self.reach)]]
        )
        blocks = np.split(columns, np.flatnonzero(np.diff(self.reach)) + 1)
        for i, (k, block) in enumerate(zip(self.ends.tolist(), blocks, strict=True)):
            yield ModelReach(
                lateral=self.tree.system.laterals[self.tree.lateral[k]].name,
                end_station=self.tree.cards[k].station,
                length=float(self.tree.length[k]),
                flow=float(self.tree.flow[k]),
                required_elevation=float(self.elevations[i]),
                allowable_loss=float(self.allowable_losses[i]),
                choices=tuple(Choice(*row) for row in block.tolist()),
            )


def build_model(
    tree: Tree, plan: Plan, bounds: GradeLimits, prices: Sequence[float], *, corrected: bool
) -> LengthsModel:
    """`prices` has one for each choice of each reach."""
    ends = np.flatnonzero(tree.length)
    reaches: list[PlanReach] = [r for each in plan.laterals for r in each.reaches if r.length]
    reach = np.repeat(np.arange(len(ends)), [len(r.choices) for r in reaches])
    diameters = np.fromiter(chain.from_iterable(r.choices for r in reaches), float)
    slopes = offered_slopes(tree, diameters, tree.flow[ends][reach], corrected=corrected)
    costs = np.array(prices) if corrected else np.round(prices, PRICE_DECIMALS)

    feeders, governing = _connections(tree, bounds, ends.tolist())
    rising = ends <= tree.at_tank.start if tree.at_tank else np.full(len(ends), False)
    level = bounds.source_head if bounds.tank_level is None else bounds.tank_level
    allowable = np.where(rising, bounds.source_head, level) - np.array(bounds.floor)[governing]
    if not corrected:
        allowable = np.round(allowable, LIMIT_DECIMALS)
    least_loss, unused_head = np.full(len(ends), -np.inf), np.zeros(len(ends))
    if rising.any():
        last = int(rising.sum()) - 1
        least_loss[last] = allowable[last]
        need_at_pump = max(bounds.floor[: ends[0]])
        unused_head[0] = bounds.source_head - need_at_pump if need_at_pump > level else np.inf

    lp = Builder()
    lengths = lp.add_columns(costs)
    losses = lp.add_columns(np.zeros(len(ends)))
    length_rows = lp.add_equalities(tree.length[ends])
    loss_rows = lp.add_rows(lower=0.0 - unused_head, upper=0.0)
    limit_rows = lp.add_rows(lower=least_loss, upper=allowable)
    lp.add_entries(length_rows[reach], lengths, 1.0)
    lp.add_entries(loss_rows[reach], lengths, slopes)
    lp.add_entries(loss_rows, losses, -1.0)
    fed = feeders != NONE
    lp.add_entries(loss_rows[fed], losses[feeders[fed]], 1.0)
    lp.add_entries(limit_rows, losses, 1.0)
    numbers = range(1, len(ends) + 1)
    row_names = [f"{kind}{i}" for kind in "LHS" for i in numbers]
    column_names = [*chain.from_iterable(plan.column_names()), *(f"F{i}" for i in numbers)]
    if tree.mended and rising.any():
        count, laid = int(rising.sum()), rising[reach]
        back_slopes = tree.friction.slope(diameters[laid], tree.back_flow[ends[reach[laid]] - 1])
        behind = _behind_rising_reaches(tree, ends[rising])
        floors = [np.max(np.array(bounds.floor)[behind == i]) for i in range(count)]
        back_losses = lp.add_columns(np.zeros(count), upper=np.maximum(level - np.array(floors), 0))
        back_rows = lp.add_equalities(np.zeros(count))
        lp.add_entries(back_rows[reach[laid]], lengths[laid], back_slopes)
        lp.add_entries(back_rows, back_losses, -1.0)
        lp.add_entries(back_rows[:-1], back_losses[1:], 1.0)
        leaves_from = behind[np.array(tree.upstream)[ends]]
        fed_back = (leaves_from != NONE) & ~rising
        lp.add_entries(loss_rows[fed_back], back_losses[leaves_from[fed_back]], 1.0)
        row_names += [f"B{i}" for i in numbers[:count]]
        column_names += [f"G{i}" for i in numbers[:count]]
    problem = lp.build(row_names=row_names, column_names=column_names)
    return LengthsModel(
        problem=problem,
        tree=tree,
        ends=ends,
        head_classes=[r.head_class for r in reaches],
        elevations=np.array(bounds.elevation)[governing],
        allowable_losses=allowable,
        reach=reach,
        diameters=diameters,
        slopes=slopes,
    )


def _connections(tree: Tree, bounds: GradeLimits, ends: list[int]) -> tuple[Indices, list[int]]:
    """For each reach, the one that feeds it and the neediest of the stations at its end."""
    arriving = [NONE] * len(tree.cards)  # the reach whose loss is the loss to each station
    for i, k in enumerate(ends):
        arriving[k] = NONE if k in tree.at_tank else i
    governing = ends.copy()
    for k in range(SOURCE + 1, len(arriving)):
        if not tree.length[k]:
            i = arriving[k] = arriving[tree.supply[k]]
            card = tree.cards[k]  # as in LP1, a sub's blank first card asks for nothing
            is_blank = k == tree.spans[tree.lateral[k]].start and not (
                card.required_head or card.acres
            )
            counts = tree.mended or not is_blank
            if i != NONE and counts and bounds.floor[k] > bounds.floor[governing[i]]:
                governing[i] = k
    return np.array([arriving[tree.upstream[k]] for k in ends]), governing


def _behind_rising_reaches(tree: Tree, rising_ends: Indices) -> Indices:
    """By station, the reach of the rising main at whose start it stands, or NONE."""
    behind = np.full(len(tree.cards), NONE)
    before_tank = np.arange(tree.at_tank.start)
    behind[before_tank] = np.searchsorted(rising_ends, before_tank, side="right")
    for k in range(tree.spans[0].stop, len(behind)):
        if not tree.length[k]:
            behind[k] = behind[tree.upstream[k]]
    return behind


def overlooked_size(model: LengthsModel, prices: Prices, duals: Floats) -> tuple[int, float] | None:
    """The station and size, among those not offered, that promise the greatest saving, if any."""
    tree, count = model.tree, len(model.ends)
    sizes = np.array([size for size in STANDARD_SIZES if size >= tree.system.least_diameter])
    classes, of_reach = np.unique(model.head_classes, return_inverse=True)
    lists = map(prices.of_class, classes.tolist())
    costs = np.array([[each.get(size, np.inf) for size in sizes] for each in lists])[of_reach]
    slopes = offered_slopes(tree, sizes, tree.flow[model.ends, None], corrected=False)
    reduced = costs - duals[:count, None] - duals[count : 2 * count, None] * slopes
    reduced[model.reach, np.searchsorted(sizes, model.diameters)] = 0.0
    savings = -reduced * tree.length[model.ends, None]
    i, j = np.unravel_index(savings.argmax(), savings.shape)
    return (int(model.ends[i]), float(sizes[j])) if savings[i, j] > WORTH_SAVING else None
