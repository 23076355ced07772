"""How the pipes of one network differ from those of an earlier one. Links are known by ID."""

from collections import Counter
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from legacy_ports.sizing.system import PipeSystem


class Route(NamedTuple):
    """A pipe of the later network: one link, or a taper's links in series.

    `was` is the earlier network's link on this route, and `beside` the one that it twins.
    """

    links: tuple[int, ...]
    was: int | None = None
    beside: int | None = None


def routes(after: PipeSystem, before: PipeSystem, sites: Container[str | None] = ()) -> list[Route]:
    """Every pipe of `after`, in its order, but for the later links of a taper, and the riser of a
    tank at one of the `sites`, which is in its price."""
    onward = _onward_from_joints(after, before)
    inlets = {after.node_ids[n]: after.node_ids[i] for n, i in valve_outlets(after, before).items()}

    def ends(first: int, last: int) -> frozenset[str]:
        return frozenset(inlets.get(node, node) for node in _ends(after, first, last))

    found: dict[int, Route] = {}
    ways: dict[frozenset[str], list[int]] = {}
    for link in after.pipes.tolist():
        was = before.link_numbers.get(after.link_ids[link])
        if was is None or not before.is_pipe[was]:
            continue
        chain = [link]
        while (following := onward.get(int(after.graph.end[chain[-1]]))) is not None:
            chain.append(following)
        if ends(link, chain[-1]) == _ends(before, was, was):
            found[link] = Route(tuple(chain), was)
            ways.setdefault(_ends(before, was, was), []).append(was)
    taken = {link for route in found.values() for link in route.links}
    for link in (each for each in after.pipes.tolist() if each not in taken):
        if after.link_ids[link].removesuffix("_riser") in sites:
            continue
        parallel = ways.get(ends(link, link), [])
        namesakes = [k for k in parallel if after.link_ids[link].startswith(before.link_ids[k])]
        found[link] = Route((link,), beside=next(iter(namesakes[::-1] or parallel), None))
    return [found[link] for link in sorted(found)]


def valve_outlets(after: PipeSystem, before: PipeSystem) -> dict[int, int]:
    """By the new junction behind each valve that has been fitted to a pipe, the node before it."""
    ends = (after.described.link_nodes[valve.link].tolist() for valve in after.described.valves)
    return {
        end: start
        for start, end in ends
        if after.node_ids[end] not in before.node_numbers and not after.served[end]
    }


def joints(after: PipeSystem, found: list[Route]) -> list[int]:
    """The junctions within tapers."""
    return [int(after.graph.start[link]) for route in found for link in route.links[1:]]


def _ends(system: PipeSystem, first: int, last: int) -> frozenset[str]:
    nodes = system.graph.start[first], system.graph.end[last]
    return frozenset(system.node_ids[node] for node in nodes)


def _onward_from_joints(after: PipeSystem, before: PipeSystem) -> dict[int, int]:
    """By each new junction that only joins two links end to end, the new pipe that leaves it."""
    degree = Counter(after.described.link_nodes.ravel().tolist())
    is_idle = after.is_junction & ~after.served & ~after.has_inflow
    return {
        start: link
        for link, start in zip(
            after.pipes.tolist(), after.graph.start[after.pipes].tolist(), strict=True
        )
        if is_idle[start]
        and degree[start] == 2
        and after.node_ids[start] not in before.node_numbers
        and after.link_ids[link] not in before.link_numbers
    }


def changed_plant(after: PipeSystem, before: PipeSystem) -> list[str]:
    """The pumps, valves and tanks that are new or are not as they were, as "pump P1"."""
    earlier = _plant(before)
    return [name for name, data in _plant(after).items() if earlier.get(name) != data]


def _plant(system: PipeSystem) -> dict[str, object]:
    network, links = system.described, system.link_ids
    sizes = np.round(network.diameters, 6)
    return {
        **{f"pump {links[p.link]}": (p.curve, p.power, p.efficiency_curve) for p in network.pumps},
        **{f"valve {links[v.link]}": (v.kind, sizes[v.link]) for v in network.valves},
        **{
            f"tank {system.node_ids[t.node]}": (t.area, t.max_level, t.volume_curve)
            for t in network.tanks
        },
    }
