"""A design as a network, for the audit and for EPANET.

Cards at one station share a node, and an entry is a fixed loss. The pump of a rising main is a
reservoir at the head that it gives, or a dead end while it is off. Every junction's least head is
its required head or its ground, whichever is higher.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from cardio.kinney import Plan
from cardio.network import UNITS, HeadChange, Junction, Network, Pipe, Reservoir
from legacy_ports.kinney.profile import Profile, ProfilePoint
from legacy_ports.kinney.scobey import EXACT_SCOBEY, ScobeyFriction

AUDIT_TOLERANCE = 0.01  # ft: the last digit of a report


@dataclass
class _Node:
    id: str
    ground: float
    demand: float = 0.0
    needs: list[float] = field(default_factory=list)
    fixed_head: float | None = None


def as_network(
    plan: Plan, laterals: Sequence[Profile], friction: ScobeyFriction, *, pump_off: bool = False
) -> Network:
    """Each node's demand is what makes every pipe carry the flow that its profile gives."""
    nodes: list[_Node] = []
    pipes: list[Pipe] = []
    entries: list[HeadChange] = []
    junctions: dict[int, _Node] = {}
    names: Counter[str] = Counter()

    def add_node(lateral: Profile, point: ProfilePoint) -> _Node:
        name = f"{lateral.name}@{point.station:.2f}".removesuffix(".00").replace(" ", "_")
        names[name] += 1
        nodes.append(_Node(name if names[name] == 1 else f"{name}#{names[name]}", point.ground))
        return nodes[-1]

    def carry(flow: float, start: _Node, end: _Node) -> None:
        start.demand -= flow
        end.demand += flow

    for index, lateral in enumerate(laterals):
        along = [add_node(lateral, lateral.points[0])]
        if lateral.entry:
            junction, first = junctions[index], along[0]
            entries.append(HeadChange(f"ENTRY{index}", junction.id, first.id, -lateral.entry.loss))
            carry(lateral.segments[0].flow + lateral.points[0].delivery_flow, junction, first)
        coefficients = friction.coefficient([s.diameter or 0.0 for s in lateral.segments]).tolist()
        for segment, point, coefficient in zip(
            lateral.segments, lateral.points[1:], coefficients, strict=True
        ):
            start = end = along[-1]
            if segment.diameter and segment.length:
                end, size = add_node(lateral, point), segment.diameter
                name = f"P{len(pipes) + 1}"
                pipes.append(Pipe(name, start.id, end.id, segment.length, size, coefficient))
                carry(segment.flow, start, end)
            along.append(end)
        for point, node in zip(lateral.points, along, strict=True):
            node.needs.append(point.ground)
            if point.sub is not None:
                junctions[point.sub] = node
            elif point.required_head is not None:
                node.needs.append(point.required_head)
        if not index:
            stations = [n for n, p in zip(along, lateral.points, strict=True) if not p.is_taper]
            stations[0].fixed_head = None if pump_off else lateral.points[0].grade_line
            if plan.tank is not None:
                stations[plan.tank].fixed_head = plan.tank_level
    return _network(laterals[0].name, nodes, pipes, entries)


def _network(
    title: str, nodes: list[_Node], pipes: list[Pipe], entries: list[HeadChange]
) -> Network:
    return Network(
        units=UNITS["CFS"],
        friction=EXACT_SCOBEY,
        junctions=tuple(
            Junction(n.id, n.ground, round(n.demand, 12) + 0.0, max(n.needs))
            for n in nodes
            if n.fixed_head is None
        ),
        reservoirs=tuple(Reservoir(n.id, n.fixed_head) for n in nodes if n.fixed_head is not None),
        pipes=tuple(pipes),
        head_changes=tuple(entries),
        title=title,
    )
