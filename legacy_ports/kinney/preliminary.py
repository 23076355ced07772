"""LAKMLP's preliminary pass, from the deliveries back to the source (Kinney 1975, Eq. 22).

Every reach takes the diameter that balances the cost of pipe against the cost of pumping. Adding
up the losses then gives the head that each junction needs and, in a pumped system, the level of
the tank. A gravity system has no pumping cost, so its pump factor is varied until the head needed
at the source is the head that is there.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cardio.kinney import SystemType
from cardio.network.graph import Floats
from legacy_ports.kinney.economics import economic_diameter
from legacy_ports.kinney.pipes import round_up
from legacy_ports.kinney.pump_off import heads_from_tank
from legacy_ports.kinney.tree import SOURCE, Tree

FACTOR_STEP = 0.01
LEAST_FACTOR, GREATEST_FACTOR = 0.005, 10.0
STEPS_IN_1975 = 10  # in one direction; then the program asked for the deck to be punched anew
RESCALINGS = 2


@dataclass(frozen=True, eq=False)
class PreliminaryPass:
    """One pass, by station. `needs` are the required heads, with its sub's at each junction."""

    pump_factor: float
    diameter: Floats
    slope: Floats
    needs: list[float]
    heads: list[float]


@dataclass(frozen=True, slots=True)
class PumpFactorTrial:
    """One step of the search for the pump factor, and the head that it calls for at the source."""

    pump_factor: float
    head: float


@dataclass(frozen=True, eq=False)
class Preliminary:
    """`passes` ends with the pass that counts; earlier ones are kept only for the trace."""

    source_head: float
    tank_level: float | None
    passes: list[PreliminaryPass]
    trials: tuple[PumpFactorTrial, ...] = ()
    warnings: list[str] = field(default_factory=list)


class TracedStation(NamedTuple):
    station: float
    acres: float
    grade_line: float
    required_head: float


class TracedReach(NamedTuple):
    length: float
    served_acres: float
    flow: float
    diameter: float
    slope: float
    loss: float


@dataclass(frozen=True, slots=True)
class TracedLateral:
    """One lateral in one pass."""

    name: str
    pump_factor: float
    stations: tuple[TracedStation, ...]
    reaches: tuple[TracedReach, ...]


def preliminary(tree: Tree) -> Preliminary:
    """The head at the source and at each junction, for any type of system."""
    system = tree.system
    if system.system_type == SystemType.GRAVITY:
        return _search_pump_factor(tree)
    if tree.tank is None:
        economic = economic_pass(tree, system.pump_factor)
        level = float(int(economic.heads[SOURCE] + 1))
        return Preliminary(level, level, [economic])
    if system.system_type == SystemType.KNOWN_TANK:
        level = system.tank_level
        economic = economic_pass(tree, system.pump_factor, need_at_tank=level)
    else:
        level, economic = _computed_tank(tree, tree.tank)
        if tree.mended:
            level = max(level, _level_with_pump_off(tree, tree.tank, economic))
    rising_main_loss = (economic.slope * tree.length)[: tree.tank + 1].sum()
    return Preliminary(level + float(rising_main_loss), level, [economic])


def economic_pass(
    tree: Tree, pump_factor: float, *, need_at_tank: float | None = None
) -> PreliminaryPass:
    """Size every reach by the pump factor, and carry the heads upstream."""
    system = tree.system
    exact = economic_diameter(tree.flow, system.total_flow, pump_factor, system.cost_exponent)
    diameter = round_up(exact)
    slope = tree.friction.slope(diameter, tree.flow)
    losses = (slope * tree.length + tree.entry_loss).tolist()

    needs = tree.required.copy()
    if tree.tank is not None and need_at_tank is not None and tree.cards[tree.tank].sub is None:
        needs[tree.tank] = need_at_tank
    heads = needs.copy()
    for k in range(len(heads) - 1, SOURCE, -1):
        feeder = tree.upstream[k]
        heads[feeder] = max(heads[feeder], heads[k] + losses[k])
    for span in tree.spans[1:]:
        junction = tree.upstream[span.start]
        needs[junction] = max(needs[junction], heads[span.start] + losses[span.start])
    return PreliminaryPass(pump_factor, diameter, slope, needs, heads)


def _computed_tank(tree: Tree, tank: int) -> tuple[float, PreliminaryPass]:
    """A whole number of feet that serves the main beyond the tank and the subs before it."""
    system, main = tree.system, tree.spans[0]
    first = economic_pass(tree, system.pump_factor)
    highest = system.tank_level
    for k in range(tank):
        sub = tree.cards[k].sub
        if sub is not None and first.heads[tree.spans[sub].start] >= highest:
            highest = first.needs[k]

    economic = economic_pass(tree, system.pump_factor, need_at_tank=highest)
    heads, needs = economic.heads, economic.needs
    carried = np.array(heads[1 : main.stop]) + (economic.slope * tree.length)[1 : main.stop]
    highest = max([highest, *(needs[k] for k in main[:-1] if needs[k] > carried[k])])
    if heads[tank] > highest or not highest:
        return float(int(heads[tank] + 1)), economic
    return float(int(highest + 1.5)), economic


def _level_with_pump_off(tree: Tree, tank: int, economic: PreliminaryPass) -> float:
    """A whole number of feet that serves the rising main too, with pipes sized for either flow."""
    system, reaches = tree.system, slice(SOURCE + 1, tank + 1)
    flow = np.maximum(tree.flow[reaches], tree.back_flow)
    exact = economic_diameter(flow, system.total_flow, system.pump_factor, system.cost_exponent)
    losses = tree.friction.slope(round_up(exact), tree.back_flow) * tree.length[reaches]
    needs = np.array([*economic.needs[:tank], tree.required[tank]])
    return float(np.floor((needs - heads_from_tank(0.0, losses)).max()) + 1)


def _search_pump_factor(tree: Tree) -> Preliminary:
    """Step the factor until the head is bracketed, then rescale it twice at most."""
    system = tree.system
    factor, available = system.pump_factor, system.source_head
    passes: list[PreliminaryPass] = []
    trials: list[PumpFactorTrial] = []
    lows = highs = rescalings = 0
    while True:
        if not system.trace:
            passes.clear()
        passes.append(economic_pass(tree, factor))
        needed = passes[-1].heads[SOURCE]
        trials.append(PumpFactorTrial(factor, needed))
        if abs(needed - available) <= system.head_tolerance or rescalings == RESCALINGS:
            break
        if needed > available:
            highs += 1
            factor += 0.0 if lows else FACTOR_STEP
        else:
            lows += 1
            factor -= FACTOR_STEP
        if lows and highs:
            rescalings += 1
            factor *= needed / available
        if not LEAST_FACTOR < factor <= GREATEST_FACTOR:
            break
    warnings = []
    if max(lows, highs) > STEPS_IN_1975:
        warnings.append(
            f"the search for the pump factor went from {system.pump_factor:g} to "
            f"{trials[-1].pump_factor:.3g}; the 1975 program gave up after {STEPS_IN_1975} steps"
        )
    return Preliminary(available, None, passes, tuple(trials), warnings)


def trace(tree: Tree, passes: list[PreliminaryPass]) -> Iterator[TracedLateral]:
    """Within a pass, a lateral comes after its subs, whose needs it must know."""
    order: list[int] = []
    unfinished: list[int] = []
    for index, level in enumerate([*tree.levels, 1]):
        order += reversed(unfinished[level - 1 :])
        unfinished[level - 1 :] = [index]
    lengths, flows = tree.length.tolist(), tree.flow.tolist()
    for each in passes:
        diameters, slopes = each.diameter.tolist(), each.slope.tolist()
        for index in order:
            span = tree.spans[index]
            stations = tuple(
                TracedStation(tree.cards[k].station, tree.acres[k], each.heads[k], each.needs[k])
                for k in span
            )
            reaches = tuple(
                TracedReach(
                    lengths[k],
                    tree.served_acres[k],
                    flows[k],
                    diameters[k],
                    slopes[k],
                    slopes[k] * lengths[k],
                )
                for k in span[1:]
            )
            name = tree.system.laterals[index].name
            yield TracedLateral(name, each.pump_factor, stations, reaches)
