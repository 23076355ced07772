"""What may be done to each pipe. A design is an array with one option's number for each."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from cardio.network.graph import Flags, Floats, Indices
from cardio.sizing import PipeSize

Action = Literal["omit", "keep", "new", "replace", "twin", "line"]

# Exact for Hazen-Williams, and a fair guess for other losses.
DIAMETER_EXPONENT = 4.871
CAPACITY_EXPONENT = DIAMETER_EXPONENT / 1.852
HAIRLINE = 1e-3  # of the smallest bore: the diameter by which the search leaves a pipe out
PLACEHOLDER = 0.01  # a present diameter under this share of the smallest bore stands for no pipe


class Measure(NamedTuple):
    """A job, and the product that it lays. Omitting or keeping a pipe lays none."""

    action: Action
    product: PipeSize | None = None


class Conduits(NamedTuple):
    """What a design puts in the ground, by sized pipe: the pipe itself, and any twin beside it."""

    bore: Floats  # of the two together, as in `PipeOptions`
    diameter: Floats
    roughness: Floats
    twin_diameter: Floats  # a hairline where there is no twin
    twin_roughness: Floats
    twin_share: Floats  # of the flow; 0 where there is no twin
    spare_bore: Floats  # the equivalent bore that is left when the larger conduit is closed
    rating: Floats  # the greatest pressure head
    built: Flags


@dataclass(frozen=True, eq=False)
class PipeOptions:
    """Arrays [pipe, option]. A pipe's options ascend by capacity, and its last fills the row.

    `bore` is the diameter of a single pipe, as rough as the present one, that would lose as much
    head. A pipe that is not built has the bore `hairline`. Pipes of a group have their options in
    the order of the group's first, their `leader`, and take the same one.
    """

    measures: tuple[Measure, ...]
    measure: Indices
    cost: Floats
    bore: Floats
    count: Indices
    leader: Indices
    present_diameter: Floats
    present_roughness: Floats
    hairline: float
    surge: float = 0.0  # an allowance: a rating is the class less this
    kept_rating: Floats | float = np.inf  # [pipe, 1]: the class of what earlier stages laid

    @cached_property
    def pipes(self) -> Indices:
        return np.arange(self.count.size)

    @property
    def placeholder(self) -> float:
        """A diameter under this stands for no pipe."""
        return PLACEHOLDER * self.hairline / HAIRLINE

    @cached_property
    def largest(self) -> Indices:
        return self.count - 1

    @cached_property
    def largest_single(self) -> Indices:
        """The last option that lays no twin."""
        numbers = np.minimum(np.arange(self.measure.shape[1]), self.largest[:, None])
        return np.asarray(np.where(self._is_twin[self.measure], 0, numbers).max(axis=1))

    @cached_property
    def may_omit(self) -> Flags:
        """By pipe, whether its first option is not to build it."""
        return np.asarray(self.bore[:, 0] <= self.hairline)

    @cached_property
    def has_free_option(self) -> bool:
        """Whether some pipe may be left out or kept, so that to touch it at all has a price."""
        return any(measure.product is None for measure in self.measures)

    @cached_property
    def least_built(self) -> Indices:
        return np.minimum(self.may_omit.astype(np.intp), self.largest)

    @cached_property
    def rating(self) -> Floats:
        laid = self._of_products("max_pressure_head", np.inf)[self.measure]
        return np.minimum(laid, self.kept_rating) - self.surge

    @cached_property
    def has_groups(self) -> bool:
        return bool((self.leader != self.pipes).any())

    @cached_property
    def may_twin(self) -> Flags:
        return np.asarray(self._is_twin[self.measure].any(axis=1))

    @cached_property
    def is_plain(self) -> bool:
        """Whether the options differ in nothing but bore and price."""
        products = [product for _, product in self.measures if product]
        return (
            all(action in ("omit", "new") for action, _ in self.measures)
            and not any(product.roughness or product.max_pressure_head for product in products)
            and len({product.bore for product in products}) == len(products)
            and not self.has_groups
        )

    def cost_of(self, design: Indices) -> float:
        return float(self.cost[self.pipes, design].sum())

    def bores_of(self, design: Indices) -> Floats:
        return np.asarray(self.bore[self.pipes, design])

    def shares_of(self, design: Indices) -> Floats:
        """A design as the share of each pipe's length that is laid in each option."""
        return np.asarray(design[:, None] == np.arange(self.bore.shape[1]), np.float64)

    def nearest(self, bores: Floats) -> Indices:
        """The design whose bores are closest to these."""
        return np.asarray(np.abs(np.log(bores[:, None] / self.bore)).argmin(axis=1))

    def at_least(self, bores: Floats) -> Indices:
        """The design of the first options that have these bores, or else of the largest."""
        too_small = self.bore < bores[:, None] * (1 - 1e-7)
        return np.asarray(np.minimum(too_small.sum(axis=1), self.largest))

    def position(self, bores: Floats) -> Floats:
        """Where these bores lie among each pipe's options: 2.5 is midway from option 2 to 3."""
        above = self.at_least(bores)
        below = np.maximum(above - 1, 0)
        low, high = self.bores_of(below), self.bores_of(above)
        fraction = np.clip((bores - low) / np.maximum(high - low, 1e-12), 0.0, 1.0)
        return np.asarray(below + fraction * (above - below))

    def within_range(self, bores: Floats) -> Floats:
        """These bores, held between each pipe's smallest built option and its largest."""
        return np.clip(bores, self.bores_of(self.least_built), self.bore[:, -1])

    def grouped(self, design: Indices) -> Indices:
        """The design with each group at the largest option that one of its pipes has."""
        largest = design.copy()
        np.maximum.at(largest, self.leader, design)
        return np.asarray(largest[self.leader])

    def between(self, bores: Floats) -> "PipeOptions":
        """Plain pipes of any bores [pipe, option], each priced as the taper that loses as much."""
        columns = []
        for bore in bores.T:
            above = self.at_least(bore)
            below = np.maximum(above - 1, 0)
            low, high = (
                (self.bores_of(each) / bore) ** -DIAMETER_EXPONENT for each in (below, above)
            )
            narrow_share = np.clip((1 - high) / np.maximum(low - high, 1e-12), 0.0, 1.0)
            cheaper, dearer = self.cost[self.pipes, below], self.cost[self.pipes, above]
            columns.append(dearer + narrow_share * (cheaper - dearer))
        return replace(
            self,
            measures=(Measure("new"),),
            measure=np.zeros(bores.shape, np.intp),
            cost=np.column_stack(columns),
            bore=bores,
            count=np.full(len(bores), bores.shape[1]),
            leader=self.pipes,
        )

    def conduits(self, design: Indices) -> Conduits:
        measure = self.measure[self.pipes, design]
        bore = self.bores_of(design)
        built = bore > self.hairline
        is_twin = self._is_twin[measure]
        product_bore, product_roughness = self._bore_and_roughness[:, measure]
        own_bore = np.where(product_roughness > 0, self.present_diameter, bore)
        laid_bore = np.where(product_bore > 0, product_bore, own_bore)
        laid_roughness = np.where(product_roughness > 0, product_roughness, self.present_roughness)
        own_diameter = np.where(is_twin, self.present_diameter, laid_bore)
        own_share = np.where(is_twin, self.present_diameter / bore, 1.0) ** CAPACITY_EXPONENT
        lesser_share = np.minimum(own_share, 1 - own_share)
        return Conduits(
            bore=bore,
            diameter=np.where(built, own_diameter, self.hairline),
            roughness=np.where(is_twin, self.present_roughness, laid_roughness),
            twin_diameter=np.where(is_twin, laid_bore, self.hairline),
            twin_roughness=np.where(is_twin, laid_roughness, self.present_roughness),
            twin_share=1 - own_share,
            spare_bore=np.maximum(bore * lesser_share ** (1 / CAPACITY_EXPONENT), self.hairline),
            rating=self.rating[self.pipes, design],
            built=built,
        )

    def only(self, allowed: Flags) -> "PipeOptions":
        """The options [pipe, option] that are allowed to all the pipes of their group."""
        numbers = np.broadcast_to(np.arange(self.bore.shape[1]), self.bore.shape)
        kept = numbers < self.count[:, None]
        np.logical_and.at(kept, self.leader, allowed)
        return self._in_columns(*packed(kept[self.leader], numbers))

    def _in_columns(self, columns: Indices, count: Indices) -> "PipeOptions":
        return replace(
            self,
            measure=np.take_along_axis(self.measure, columns, axis=1),
            cost=np.take_along_axis(self.cost, columns, axis=1),
            bore=np.take_along_axis(self.bore, columns, axis=1),
            count=count,
        )

    def efficient(self, pressures: Floats) -> tuple["PipeOptions", Indices]:
        """The options that bear each pipe's pressure, less those that a cheaper one outdoes.

        Groups are dissolved. The array gives each remaining option's number in the full list.
        """
        real = np.arange(self.bore.shape[1]) < self.count[:, None]
        needed = np.minimum(pressures, self.rating.max(axis=1))
        usable = real & (self.rating >= needed[:, None])
        order = np.lexsort((-self.cost, self.bore), axis=1)
        cost = np.take_along_axis(np.where(usable, self.cost, np.inf), order, axis=1)
        cheapest_onward = np.minimum.accumulate(cost[:, ::-1], axis=1)[:, ::-1]
        cheapest_larger = np.column_stack([cheapest_onward[:, 1:], np.full(len(cost), np.inf)])
        columns, count = packed(cost < cheapest_larger, order)
        return replace(self._in_columns(columns, count), leader=self.pipes), columns

    @cached_property
    def _is_twin(self) -> Flags:
        return np.array([measure.action == "twin" for measure in self.measures])

    @cached_property
    def _bore_and_roughness(self) -> Floats:
        """By measure; 0 where the pipe's own holds."""
        bores = [laid_bore(measure) for measure in self.measures]
        return np.array([bores, self._of_products("roughness", 0.0)])

    def _of_products(self, name: str, absent: float) -> Floats:
        return np.array([getattr(product, name, None) or absent for _, product in self.measures])


def laid_bore(measure: Measure) -> float:
    """The bore of what a measure lays; 0 if the pipe keeps its own, as under a thin lining."""
    if measure.product is None:
        return 0.0
    if measure.action == "line":
        return measure.product.inner_diameter or 0.0
    return measure.product.bore


def packed(kept: Flags, columns: Indices) -> tuple[Indices, Indices]:
    """Each row's kept columns moved to its front, with the last repeated; and how many they are."""
    count = kept.sum(axis=1)
    kept_first = np.argsort(~kept, axis=1, kind="stable")
    places = np.minimum(np.arange(count.max(initial=1)), count[:, None] - 1)
    chosen = np.take_along_axis(kept_first, places, axis=1)
    return np.take_along_axis(columns, chosen, axis=1), count
