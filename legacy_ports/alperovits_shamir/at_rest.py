"""The heads at rest, when no water is drawn and so no pipe or throttling valve takes any head.

Pumps divide a network into zones. A zone stands at the level of its highest source or, if that is
more, at the shutoff head of a pump that feeds it. A pump's check valve shields its suction side.
A pump inside a loop keeps water circling, and is taken to lift its whole zone: an upper bound.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.lp.problem import Floats, Indices

SHUTOFF_RATIO = 4 / 3  # head at no flow over working head, on the curve that --inp gives a pump


class Feed(NamedTuple):
    """A pump, by its place in the problem, and the zones on its two sides."""

    pump: int
    suction: int
    delivery: int


class Zones(NamedTuple):
    """A zone has the number of its first node. `of_node` counts the sources last."""

    of_node: Indices
    pumps: list[Feed]

    @property
    def feeds(self) -> list[Feed]:
        """The pumps that lift from one zone into another."""
        return [each for each in self.pumps if each.suction != each.delivery]

    def inside(self, zone: int) -> list[int]:
        """The pumps that have this zone on both sides."""
        return [each.pump for each in self.pumps if each.suction == each.delivery == zone]

    def heads(self, levels: Sequence[float], lifts: Sequence[float]) -> Floats:
        """Each node's head at rest, from each source's level and each pump's working head."""
        shutoffs = SHUTOFF_RATIO * np.array(lifts)
        heads = np.full(self.of_node.size, -np.inf)

        def fill(zone: int, head: float) -> None:
            heads[zone] = max(heads[zone], head + shutoffs[self.inside(zone)].sum())

        for zone, level in zip(self.of_node[-len(levels) :], levels, strict=True):
            fill(zone, level)
        for _ in self.feeds:  # a chain of boosters may be listed in any order
            for pump, suction, delivery in self.feeds:
                fill(delivery, heads[suction] + shutoffs[pump])
        return heads[self.of_node]


def zones(system: LpgSystem, bypassed: Collection[int] = ()) -> Zones:
    """A pump divides nothing if its section is `bypassed`, or if a loop leads back to its inlet."""
    graph, pumps = system.graph, system.problem.pumps
    links = [system.link_number[pump.section] for pump in pumps]
    is_open = np.ones(graph.start.size, np.bool_)
    is_open[links] = [pump.section in bypassed for pump in pumps]

    def divided() -> Zones:
        zone = graph.only(is_open).parts()
        sides = enumerate(zip(zone[graph.start[links]], zone[graph.end[links]], strict=True))
        return Zones(zone, [Feed(k, *pair) for k, pair in sides])

    feeds = divided().feeds
    for feed in feeds:
        is_open[links[feed.pump]] = feed.suction in _downstream(feeds, feed.delivery)
    return divided()


def _downstream(feeds: Sequence[Feed], zone: int) -> set[int]:
    """The zone and all that its water can reach."""
    reached = {zone}
    while more := {feed.delivery for feed in feeds if feed.suction in reached} - reached:
        reached |= more
    return reached


class RatedPipe(NamedTuple):
    """A new pipe whose class has a limit. At rest it has the head of the `node` at its end.

    `ground` is that of its lower end.
    """

    section: int
    node: int
    ground: float
    rating: float


def rated_pipes(system: LpgSystem) -> list[RatedPipe]:
    return [
        RatedPipe(
            section.id,
            system.node_number[section.end],
            min(system.ground(section.start), system.ground(section.end)),
            rating,
        )
        for section in system.problem.sections
        if (rating := system.rating(section)) is not None
    ]
