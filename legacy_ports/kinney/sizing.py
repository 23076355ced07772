"""The steps of LAKMLP, as published or with its defects mended."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from cardio.errors import InputError
from cardio.kinney import Plan, Prices, System, SystemType
from cardio.network import Network
from cardio.network.graph import Floats
from legacy_ports.hydraulics import Audit
from legacy_ports.kinney.departures import (
    departures,
    every_choice,
    five_choices,
    narrowed_choices,
    offered_slopes,
)
from legacy_ports.kinney.limits import (
    GradeLimits,
    limits,
    require_back_pressure,
    require_head,
    require_service_from_tank,
    worst_drawdown,
    worst_shortfall,
)
from legacy_ports.kinney.mending import Mends
from legacy_ports.kinney.model import LengthsModel, ModelReach, build_model
from legacy_ports.kinney.pipes import Earthwork, earthwork
from legacy_ports.kinney.pipsiz import Sizes, pipsiz
from legacy_ports.kinney.planning import make_plan
from legacy_ports.kinney.preliminary import (
    Preliminary,
    PumpFactorTrial,
    TracedLateral,
    preliminary,
    trace,
)
from legacy_ports.kinney.profile import Piece, Profile, lay_main, lay_sub
from legacy_ports.kinney.sacq import FlowRule
from legacy_ports.kinney.tree import ROUNDING, SOURCE, Tree, build_tree, describe
from legacy_ports.kinney.verdict import Verdict, verdict
from legacy_ports.lp import LinearProgram


@dataclass(frozen=True, eq=False)
class LakmlpResult:
    """What LAKMLP finds: the design with one size a reach (the thesis's DP), ANS and LP1.

    Attributes
    ----------
    system : System
        As given.
    plan : Plan
        ANS.
    laterals : tuple of Profile
        The DP design, with its grade line in feet.
    cost : float or None
        Of the DP design, in dollars; None if one of its pipes has no price.
    trials : tuple of PumpFactorTrial
        The search for the pump factor of a gravity system.
    trace : tuple of TracedLateral
        The preliminary passes; empty unless the deck asks for them.
    warnings : tuple of str
        Defects of the original that acted, or would have.
    model : LengthsModel
        LP1 (`problem`), with the meaning of its rows and columns.
    """

    system: System
    plan: Plan
    laterals: tuple[Profile, ...]
    cost: float | None
    trials: tuple[PumpFactorTrial, ...]
    trace: tuple[TracedLateral, ...]
    warnings: tuple[str, ...]
    model: LengthsModel = field(repr=False)

    @property
    def problem(self) -> LinearProgram:
        """The linear program."""
        return self.model.problem

    @property
    def reaches(self) -> list[ModelReach]:
        """The LP's reaches, with the sizes that each is offered."""
        return list(self.model.reaches())

    @property
    def earthwork(self) -> Earthwork:
        """Of the DP design."""
        return earthwork((p for each in self.laterals for p in each.pipes), self.system.cover)

    @property
    def network(self) -> Network:
        """The DP design as a network."""
        return self._verdict.network

    @property
    def audit(self) -> Audit:
        """Of the DP design."""
        return self._verdict.audit

    @cached_property
    def _verdict(self) -> Verdict:
        """Every entry loses its head, even one that PIPSIZ left out."""
        tree = self.model.tree
        laterals = [
            replace(each, entry=replace(each.entry, loss=tree.entry_loss[span.start]))
            if each.entry
            else each
            for each, span in zip(self.laterals, tree.spans, strict=True)
        ]
        return verdict(self.plan, laterals, tree.friction, self.system.total_flow)


def size_system(
    system: System, prices: Prices, flow_rule: FlowRule, *, corrected: bool, mends: Mends | None
) -> LakmlpResult:
    """With no `mends`, the rules are those of 1975. A mended LP is also a corrected one."""
    corrected = corrected or mends is not None

    # The length and flow of every reach (labels 1000 to 1050, with SACQ).
    tree = build_tree(system, flow_rule, mended=mends is not None)

    # Economic diameters, and from them the head at the source (labels 1120 to 1505).
    start = _servable_start(tree, prices)

    # One size a reach, lateral by lateral (labels 1510 to 1770, with PIPSIZ).
    sizes = pipsiz(tree, start)
    warnings = departures(tree)
    if not tree.mended:
        warnings += [*start.warnings, *sizes.warnings]

    # The grade line to be kept at each station (labels 8000 to 8895).
    # The DP's rising main may lose more than the preliminary one, and the LP may do likewise.
    source_head = max(start.source_head, float(sizes.heads[SOURCE]))
    bounds = limits(tree, source_head, start.tank_level)

    # ANS: head classes, and the sizes offered to the LP (PIPSIZ, labels 3000 to 8100).
    @cache
    def five(size: float, head_class: int) -> tuple[float, ...]:
        return five_choices(size, system.least_diameter)

    @cache
    def every(size: float, head_class: int) -> tuple[float, ...]:
        return every_choice(size, prices.of_class(head_class), system.least_diameter)

    plan = make_plan(tree, start, sizes, every if corrected else five, mends or Mends())
    if not corrected:
        warnings += narrowed_choices(system, start)
        if (station := _beyond_the_choices(tree, plan, bounds)) is not None:
            plan = make_plan(tree, start, sizes, every, Mends())
            warnings.append(
                f"five choices a reach cannot serve {tree.place(station)}, and the 1975 LP had no "
                "others; every size that has a price is offered instead"
            )
    costs = list(_prices_of_choices(plan, prices))
    gentlest, steepest = _extreme_slopes(tree, plan, corrected=corrected)
    if tree.mended and tree.tank is not None and start.tank_level is not None:
        # Pipe that is enlarged for the tank's sake also spares the pump.
        least_head = start.tank_level + (gentlest * tree.length)[: tree.tank + 1].sum()
        bounds = replace(bounds, source_head=float(max(sizes.heads[SOURCE], least_head)))
    require_head(tree, bounds, gentlest)
    require_back_pressure(tree, bounds, steepest)

    # LP1 (labels 9000 to 9140).
    model = build_model(tree, plan, bounds, costs, corrected=corrected)

    laterals = _dp_design(tree, plan, sizes)
    return LakmlpResult(
        system=system,
        plan=plan,
        laterals=laterals,
        cost=_cost(laterals, prices),
        trials=start.trials,
        trace=tuple(trace(tree, start.passes)) if system.trace else (),
        warnings=tuple(warnings),
        model=model,
    )


def _servable_start(tree: Tree, prices: Prices) -> Preliminary:
    """The preliminary pass, provided that the largest pipes could serve every station."""
    priced = [size for row in prices.table for size, p in zip(prices.sizes, row, strict=False) if p]
    largest = max([*priced, tree.system.least_diameter])
    slopes = tree.friction.slope(largest, tree.flow)
    if tree.system.system_type == SystemType.GRAVITY:  # or else the search would be in vain
        require_head(tree, limits(tree, tree.system.source_head, None), slopes)
        return preliminary(tree)
    start = preliminary(tree)
    bounds = limits(tree, start.source_head, start.tank_level)
    require_head(tree, bounds, slopes)
    if tree.mended:
        require_service_from_tank(tree, bounds, largest)
    return start


def _beyond_the_choices(tree: Tree, plan: Plan, bounds: GradeLimits) -> int | None:
    """The station that lacks most head with the best of the plan's choices, if any lacks it."""
    gentlest, steepest = _extreme_slopes(tree, plan, corrected=False)
    downstream = worst_shortfall(tree, bounds, gentlest)
    on_rising_main = worst_drawdown(tree, bounds, steepest)
    shortfall, station = max(downstream, on_rising_main)
    return station if shortfall > ROUNDING else None


def _extreme_slopes(tree: Tree, plan: Plan, *, corrected: bool) -> tuple[Floats, Floats]:
    """By station, the slopes in the largest and in the smallest of the choices."""
    offers = [reach.choices for each in plan.laterals for reach in each.reaches if reach.length]
    sizes = np.full((2, len(tree.cards)), np.inf)
    sizes[:, tree.length > 0] = [each[0] for each in offers], [each[-1] for each in offers]
    gentlest, steepest = offered_slopes(tree, sizes, tree.flow, corrected=corrected)
    return gentlest, steepest


def _prices_of_choices(plan: Plan, prices: Prices) -> Iterator[float]:
    of_class = cache(prices.of_class)
    for lateral in plan.laterals:
        for reach, end in zip(lateral.reaches, lateral.stations[1:], strict=True):
            price_list = of_class(reach.head_class)
            for size in reach.choices:
                if size not in price_list:
                    raise InputError(
                        f"the price deck has no price for {size:g}-inch pipe of head class "
                        f"{reach.head_class}, a choice for the reach to "
                        f"{describe(lateral.name, end.station)}"
                        + ("; --corrected offers only what has a price" if price_list else "")
                    )
                yield price_list[size]


def _dp_design(tree: Tree, plan: Plan, sizes: Sizes) -> tuple[Profile, ...]:
    pieces = [[Piece(*p)] for p in zip(sizes.diameter.tolist(), tree.length.tolist(), strict=True)]
    pipes = [pieces[span.start + 1 : span.stop] for span in tree.spans]
    laterals = [lay_main(plan, pipes[0], tree.friction, junction_needs=True)]
    for index, entry in enumerate(sizes.entries, 1):
        sub = plan.laterals[index]
        laterals.append(lay_sub(sub, pipes[index], tree.friction, entry, junction_needs=True))
    return tuple(laterals)


def _cost(laterals: tuple[Profile, ...], prices: Prices) -> float | None:
    of_class = cache(prices.of_class)
    total = 0.0
    for segment in (segment for each in laterals for segment in each.segments if segment.length):
        price = of_class(segment.head_class).get(segment.diameter or 0.0)
        if price is None:
            return None
        total += price * segment.length
    return total
