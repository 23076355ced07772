"""Pressure zones: the parts of a network that pumps and valves divide."""

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.sizing.system import PipeSystem


def zones_of(system: PipeSystem) -> Indices:
    """By node, from 0. A zone with no tank or reservoir goes with that whose valve feeds it."""
    graph = system.graph
    zones = graph.only(system.is_pipe).parts()
    valves = [valve.link for valve in system.described.valves]
    for link in valves * 2:
        above, below = zones[graph.start[link]], zones[graph.end[link]]
        if below not in zones[system.junctions :]:
            zones = np.where(zones == below, above, zones)
    return np.asarray(np.unique(zones, return_inverse=True)[1])
