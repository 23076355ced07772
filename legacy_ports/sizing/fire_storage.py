"""The water that the tanks must hold for a fire of a given duration."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cardio.epanet.engine.description import TankData
from cardio.network.graph import Flags, Floats
from legacy_ports.sizing.cases import SECONDS_PER_HOUR, DesignCase
from legacy_ports.sizing.limits import HeadLimit
from legacy_ports.sizing.run import Hydraulics
from legacy_ports.sizing.system import PipeSystem


class Volumes(NamedTuple):
    """[instant, tank], in m³ or ft³. Where `together`, they are of all the hydrant's tanks."""

    held: Floats
    needed: Floats
    together: Flags


@dataclass(frozen=True, eq=False)
class FireStorage(HeadLimit):
    """Two rules for each fire, on what the tanks hold at their least levels of normal service:

        all the tanks that can feed the hydrant hold   fire flow x duration
        each tank holds                                its own outflow in that fire x duration

    Any shortage counts as a depth in the tank. `feeds` is [case, tank], and `flows` is by case.
    """

    feeds: Flags
    flows: Floats
    hours: float
    cases: Sequence[DesignCase]

    name = "fire storage"
    is_erratic = True

    def on(self, written: PipeSystem) -> Self:
        fresh = fire_storage(written, self.cases, self.hours)
        return replace(
            self, system=written, places=fresh.places, heads=fresh.heads, feeds=fresh.feeds
        )

    def allowance(self, run: Hydraulics) -> Floats:
        held, needed, _ = self.volumes(run)
        areas = np.array([tank.area for tank in self._tanks(run.system).values()])
        spare = np.where(needed > 0, (held - needed) / areas, np.inf)
        return np.asarray(spare - run.heads[:, self.places])

    def volumes(self, run: Hydraulics) -> Volumes:
        """Those of the rule that is nearer to failing. The first is laid to the largest tank."""
        system, graph, feeds = run.system, run.system.graph, self.feeds[run.case]
        course = run.courses.get(0)
        least = course.tank_heads.min(axis=0) if course else system.tanks.start_heads
        levels = least - system.elevations[system.tanks.nodes]
        held = np.array([_held(tank, levels[at]) for at, tank in self._tanks(system).items()])

        units, fire_flows = system.units, self.flows[run.case, None]
        per_flow = self.hours * SECONDS_PER_HOUR * units.cubic_feet_per_second
        per_flow /= units.feet_per_length**3
        outflows = np.column_stack(
            [
                run.flows[:, graph.start == node].sum(axis=1)
                - run.flows[:, graph.end == node].sum(axis=1)
                for node in self.places
            ]
        )
        drawn, fire = per_flow * outflows * (fire_flows > 0), per_flow * fire_flows
        all_held = (feeds @ held)[:, None]
        is_largest = np.arange(held.size) == np.where(feeds, held, -1.0).argmax(axis=1)[:, None]
        together = feeds & is_largest & ((drawn <= 0) | (all_held - fire < held - drawn))
        return Volumes(
            np.where(together, all_held, held), np.where(together, fire, drawn), together
        )

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        held, needed, together = (each[instant, at] for each in self.volumes(run))
        others = together and self.feeds[run.case[instant]].sum() > 1
        return (
            f"tank {self.place_id(at)}{' and the others of the hydrant' * bool(others)} holding"
            f" {held:,.0f} {self.system.units.length}³, under the {needed:,.0f} that"
            f" {'the fire takes' if together else 'it must give'} in {self.hours:g} h"
        )

    def _tanks(self, system: PipeSystem) -> dict[int, TankData]:
        """Those of the places, by their numbers among the system's tanks."""
        numbers = np.searchsorted(system.tanks.nodes, self.places).tolist()
        return {at: system.described.tanks[at] for at in numbers}


def _held(tank: TankData, level: float) -> float:
    """The volume above its lowest level."""
    if not tank.volume_curve:
        return tank.area * max(level - tank.min_level, 0.0)
    lowest, now = np.interp([tank.min_level, level], *np.transpose(tank.volume_curve))
    return max(float(now - lowest), 0.0)


def fire_storage(system: PipeSystem, cases: Sequence[DesignCase], hours: float) -> FireStorage:
    tanks, flows = system.tanks.nodes, np.array([case.fire_flow for case in cases])
    hydrants = [system.node_numbers.get(case.fire_node or "", 0) for case in cases]
    feeds = _within_reach(system)[hydrants] & (flows > 0)[:, None]
    words = f"water in the tanks, at their least, for a fire of {hours:g} h"
    no_heads = np.full(feeds.shape, -np.inf)
    return FireStorage(system, tanks, no_heads, feeds, flows, hours, cases, checked=(words,))


def _within_reach(system: PipeSystem) -> Flags:
    """[node, tank]: whether the tank's water can come to the node, by way of no reservoir."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    graph, tanks = system.graph, system.tanks.nodes
    forwards = ~system.closed | system.controlled
    backwards = forwards & ~system.is_one_way
    tails = np.concatenate([graph.start[forwards], graph.end[backwards]])
    heads = np.concatenate([graph.end[forwards], graph.start[backwards]])
    passes = system.is_junction[tails] | np.isin(tails, tanks)
    links = (np.ones(passes.sum()), (tails[passes], heads[passes]))
    ways = csr_array(links, shape=(graph.node_count,) * 2)
    reached = np.zeros((graph.node_count, tanks.size), np.bool_)
    for at, node in enumerate(tanks.tolist()):
        reached[breadth_first_order(ways, node, return_predecessors=False), at] = True
    return reached
