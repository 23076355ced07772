"""A system as one tree of stations, in place of LAKMLP's five sets of arrays.

Stations are numbered lateral by lateral, in the order of the report, so each comes after the one
that feeds it. A loop forwards therefore runs with the water, and a loop backwards against it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cardio.kinney.records import TANK_MARK, Station, System, SystemType
from cardio.network.graph import Floats
from legacy_ports.kinney.pump_off import back_flows
from legacy_ports.kinney.sacq import FlowRule, sacq
from legacy_ports.kinney.scobey import ScobeyFriction

SOURCE = 0  # the main's first station
NO_NEED = -math.inf
ROUNDING = 1e-9  # ft: heads that differ by less are equal


@dataclass(frozen=True, eq=False)
class Tree:
    """Each list has one entry a station. A reach goes by the number of the station that ends it.

    A sub's first station hangs from its junction by a link of no length, which loses `entry_loss`.
    """

    system: System
    cards: list[Station]
    spans: list[range]  # the stations of each lateral
    lateral: list[int]
    upstream: list[int]  # the source is its own
    levels: list[int]  # by lateral; 1 for the main
    length: Floats
    flow: Floats
    served_acres: list[float]  # at the station and beyond it
    acres: list[float]  # delivered at the station, or served by the sub that leaves it
    delivery_flow: list[float]
    required: list[float]  # NO_NEED at a junction, and at a rising main's tank, unless mended
    entry_loss: list[float]  # 0 except at a sub's first station
    allowance: list[float]  # the LP's allowance for all the entries on the way here
    mark: int | None  # the station that bears the tank's mark
    mended: bool = False  # the ground is a limit, and the tank is to serve all with the pump off

    @property
    def friction(self) -> ScobeyFriction:
        return ScobeyFriction(self.system.small_pipe_coefficient, self.system.big_pipe_coefficient)

    @property
    def tank(self) -> int | None:
        """The station at which a rising main ends; None if there is no rising main."""
        return self.mark if self.system.system_type.has_rising_main else None

    @cached_property
    def at_tank(self) -> range:
        """The stations of the main that stand at the tank; none if there is no rising main."""
        if self.tank is None:
            return range(0)
        first, end = self.tank, self.tank + 1
        while first > SOURCE and not self.length[first]:
            first -= 1
        while end in self.spans[0] and not self.length[end]:
            end += 1
        return range(first, end)

    @cached_property
    def supply(self) -> list[int]:
        """The station from which each takes its head.

        That is the one upstream, except for a sub that leaves the main at or before the tank. It
        must be served while the pump rests, so its head is reckoned from the tank.
        """
        supply = self.upstream.copy()
        for card in self.cards[: self.at_tank.stop]:
            if card.sub is not None:
                supply[self.spans[card.sub].start] = self.at_tank[-1]
        return supply

    @cached_property
    def back_flow(self) -> Floats:
        """In each reach from the pump to the tank, while the pump is off."""
        return back_flows(self.acres[: self.tank or 0], self.served_acres[1:], self.flow[1:])

    def place(self, station: int) -> str:
        """A station as a message names it."""
        name = self.system.laterals[self.lateral[station]].name
        return describe(name, self.cards[station].station)


def describe(lateral: str, station: float) -> str:
    """A place as a message names it."""
    return f"station {station:.2f} of {lateral or 'an unnamed lateral'}"


def build_tree(system: System, flow_rule: FlowRule, *, mended: bool) -> Tree:
    """Number the stations, and find the length and flow of every reach."""
    cards = [card for lateral in system.laterals for card in lateral.stations]
    spans, owner, upstream, levels = _connect(system)
    length = np.zeros(len(cards))
    entry_loss = [0.0] * len(cards)
    allowance: list[float] = []
    for lateral, span, level in zip(system.laterals, spans, levels, strict=True):
        length[span.start + 1 : span.stop] = [cards[k - 1].length_to(cards[k]) for k in span[1:]]
        given = level > 1 and lateral.total_entry_loss != 0
        if level > 1:
            entry_loss[span.start] = lateral.entry_loss if given else system.tee_loss
        total = lateral.total_entry_loss if given else (level - 1) * system.tee_loss
        allowance += [total] * len(span)

    served = [card.acres if card.sub is None else 0.0 for card in cards]
    for k in range(len(cards) - 1, SOURCE, -1):
        served[upstream[k]] += served[k]
    acres = [card.acres if card.sub is None else served[spans[card.sub].start] for card in cards]
    required = [
        card.required_head + system.added_head if card.sub is None else NO_NEED for card in cards
    ]
    mark = max((k for k in spans[0] if cards[k].required_head == TANK_MARK), default=None)
    if system.system_type.has_rising_main and mark is not None:
        required[mark] = NO_NEED
    tree = Tree(
        system=system,
        cards=cards,
        spans=spans,
        lateral=owner,
        upstream=upstream,
        levels=levels,
        length=length,
        flow=np.array(sacq(served, flow_rule)),
        served_acres=served,
        acres=acres,
        delivery_flow=sacq(acres, flow_rule),
        required=required,
        entry_loss=entry_loss,
        allowance=allowance,
        mark=mark,
    )
    return _above_ground(tree) if mended else tree


def _above_ground(tree: Tree) -> Tree:
    """Every station needs its ground, except on the banks of a canal or a tank of given level."""
    banks = range(0)
    if tree.system.system_type == SystemType.GRAVITY:
        banks = range(next((k for k in tree.spans[0] if tree.length[k]), tree.spans[0].stop))
    elif tree.system.system_type == SystemType.KNOWN_TANK:
        banks = tree.at_tank
    required = [
        need if k in banks else max(need, card.ground)
        for k, (need, card) in enumerate(zip(tree.required, tree.cards, strict=True))
    ]
    return replace(tree, required=required, mended=True)


def _connect(system: System) -> tuple[list[range], list[int], list[int], list[int]]:
    """Each lateral's stations; each station's lateral and feeder; each lateral's level."""
    spans: list[range] = []
    owner: list[int] = []
    upstream: list[int] = []
    levels: list[int] = []
    waiting = [(0, SOURCE, 1)]  # a stack of (lateral, its junction, its level)
    for index, lateral in enumerate(system.laterals):
        _, junction, level = waiting.pop()
        span = range(len(owner), len(owner) + len(lateral.stations))
        spans.append(span)
        levels.append(level)
        owner += [index] * len(span)
        upstream += [junction, *span[:-1]]
        subs = zip(span, (card.sub for card in lateral.stations), strict=True)
        waiting += reversed([(sub, k, level + 1) for k, sub in subs if sub is not None])
    return spans, owner, upstream, levels
