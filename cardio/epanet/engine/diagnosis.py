"""Every warning that EPANET's report would give, derived from the state of a solved step.

The toolkit returns one code for a step, which hides the step's other warnings and names no node
or link. The tests here are those of `writehydwarn` and `disconnected` in EPANET's report.c.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cardio.epanet.engine.description import Description, LinkKind, LinkState
from cardio.epanet.engine.toolkit import EN
from cardio.network.graph import Flags, Floats, Graph

# The property EN_PUMP_STATE gives the solver's own status of any link. The toolkit has names for a
# pump's only; these are the others, from StatusType in EPANET's types.h.
_ACTIVE, _VALVE_SHORT_OF_FLOW, _VALVE_SHORT_OF_PRESSURE = 4, 6, 7
_ONE_WAY = (LinkKind.CHECK_VALVE_PIPE, LinkKind.PRV, LinkKind.PSV)


class WarningKind(Enum):
    UNBALANCED = "the network is unbalanced"
    UNSTABLE = "the network may be unstable"
    DISCONNECTED = "is cut off from every source"
    PUMP_BEYOND_CURVE = "runs beyond the end of its curve"
    PUMP_CANNOT_DELIVER_HEAD = "cannot deliver the head"
    VALVE_CANNOT_DELIVER = "cannot deliver its setting"
    NEGATIVE_PRESSURE = "has a demand and a negative pressure"


@dataclass(frozen=True, slots=True)
class EngineWarning:
    """A warning at `time` seconds, about a node, a link or (with neither) the whole network."""

    kind: WarningKind
    time: int
    node: int | None = None
    link: int | None = None


@dataclass(slots=True)
class WarnedStep:
    """What must be kept of a step with a warning, beside its heads, flows and statuses."""

    time: int
    convergence: WarningKind | None  # unbalanced, unstable or neither
    demands: Floats
    demand_driven: bool


def link_states(statuses: Floats, flows: Floats) -> NDArray[np.int8]:
    """The `LinkState` for each status. A valve that cannot deliver its setting stands open."""
    # A pump that runs backwards has the status of one that is shut for want of head.
    is_open = (statuses >= EN.PUMP_OPEN) | (flows != 0)
    states: NDArray[np.int8] = is_open.astype(np.int8)
    states[statuses == _ACTIVE] = LinkState.ACTIVE
    return states


def step_warnings(
    network: Description, step: WarnedStep, heads: Floats | None, flows: Floats, statuses: Floats
) -> Iterator[EngineWarning]:
    """Without `heads`, negative pressures are left out."""
    if step.convergence:
        yield EngineWarning(step.convergence, step.time)
    junctions = slice(network.junction_count)
    if step.demand_driven and heads is not None:
        negative = (heads < network.elevations) & (step.demands > 0)
        for node in np.flatnonzero(negative[junctions]).tolist():
            yield EngineWarning(WarningKind.NEGATIVE_PRESSURE, step.time, node=node)
    for status, kind in (
        (_VALVE_SHORT_OF_FLOW, WarningKind.VALVE_CANNOT_DELIVER),
        (_VALVE_SHORT_OF_PRESSURE, WarningKind.VALVE_CANNOT_DELIVER),
        (EN.PUMP_XFLOW, WarningKind.PUMP_BEYOND_CURVE),
        (EN.PUMP_XHEAD, WarningKind.PUMP_CANNOT_DELIVER_HEAD),
    ):
        for link in np.flatnonzero(statuses == status).tolist():
            yield EngineWarning(kind, step.time, link=link)
    is_open = link_states(statuses, flows) != LinkState.CLOSED
    for node in _cut_off(network, step.demands, is_open):
        yield EngineWarning(WarningKind.DISCONNECTED, step.time, node=node)


def _cut_off(network: Description, demands: Floats, is_open: Flags) -> list[int]:
    """The junctions with a demand that no reservoir, tank or inflow reaches through open links."""
    is_source = demands < 0
    is_source[network.junction_count :] = True
    reached = _reached(network, is_source.tobytes(), is_open.tobytes())
    cut_off: list[int] = np.flatnonzero(~reached & (demands != 0)).tolist()
    return cut_off


@lru_cache(maxsize=64)
def _reached(network: Description, is_source: bytes, is_open: bytes) -> Flags:
    """The flags are bytes so that the answer can be kept: few steps differ in them."""
    passes = np.frombuffer(is_open, np.bool_)
    graph = Graph(len(network.node_ids), *network.link_nodes[passes].T)
    return graph.reached(np.frombuffer(is_source, np.bool_), _one_way(network)[passes])


@lru_cache(maxsize=4)
def _one_way(network: Description) -> Flags:
    return np.array([kind in _ONE_WAY for kind in network.link_kinds], np.bool_)
