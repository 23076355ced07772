"""The pressure zones as parts of the search. Those that no pump or valve joins hardly feel one
another, so one run of EPANET can judge a change in each."""

from typing import NamedTuple

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.sizing.plant.choices import Plant
from legacy_ports.sizing.plant.zones import zones_of
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.system import PipeSystem


class State(NamedTuple):
    """An option for each sized pipe, and a pick for each other choice."""

    design: Indices
    plant: Plant


class Districts:
    """A zone without customers, as at a pump's suction, goes with the one that it feeds."""

    def __init__(self, problem: SizingProblem) -> None:
        self._system = system = problem.system
        graph, zones = system.graph, zones_of(system)
        for link in system.pumps.tolist():
            if not system.served[(suction := zones == zones[graph.start[link]])].any():
                zones = np.where(suction, zones[graph.end[link]], zones)
        self._of_node = zones = np.unique(zones, return_inverse=True)[1]
        self.count = int(zones.max()) + 1
        self.of_pipe = zones[graph.end[problem.sized[problem.options.leader]]]
        self.of_choice = zones[[choice.node for choice in problem.choices]]
        shared = system.pumps[graph.start[system.pumps] < system.junctions]  # not from a source
        joined = {*zip(zones[graph.start[shared]], zones[graph.end[shared]], strict=True)}
        self.groups: list[list[int]] = []
        for district in np.union1d(self.of_pipe, self.of_choice).tolist():
            neighbours = {each for pair in joined if district in pair for each in pair}
            if group := next((g for g in self.groups if not neighbours & set(g)), None):
                group.append(district)
            else:
                self.groups.append([district])

    def of_nodes(self, built: PipeSystem) -> Indices:
        """In a network with new plant. A new node goes with a neighbour."""
        known = self._system.node_numbers
        own = np.array([self._of_node[known[n]] if n in known else -1 for n in built.node_ids])
        for one, other in (
            (built.graph.start, built.graph.end),
            (built.graph.end, built.graph.start),
        ):
            is_new = own[one] < 0
            own[one[is_new]] = own[other[is_new]]
        return own.clip(min=0)

    def mixed(self, state: State, other: State, districts: list[int]) -> State:
        """`state`, with these districts as in `other`."""
        design = np.where(np.isin(self.of_pipe, districts), other.design, state.design)
        picks = zip(self.of_choice.tolist(), state.plant, other.plant, strict=True)
        return State(design, tuple(new if own in districts else old for own, old, new in picks))

    def differing(self, state: State, other: State) -> list[int]:
        picks = zip(self.of_choice.tolist(), state.plant, other.plant, strict=True)
        plant = {district for district, one, another in picks if one != another}
        return sorted(plant.union(self.of_pipe[state.design != other.design].tolist()))
