"""The design as a network of single pipes, working pumps and set valves, in one loading."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from cardio.alperovits_shamir import Section
from cardio.network import HeadChange, Junction, Network, Pipe, Reservoir, hazen_williams
from legacy_ports.alperovits_shamir.result import LinkDesign, PumpDesign, SourceDesign, ValveSetting
from legacy_ports.alperovits_shamir.system import LpgSystem

IDLE = 1e-9  # m or ft: a pump or valve that changes the head by less is left out


def designed_network(
    system: LpgSystem,
    loading: int,
    *,
    links: Sequence[LinkDesign],
    sources: Sequence[SourceDesign],
    pumps: Sequence[PumpDesign] = (),
    valves: Sequence[ValveSetting] = (),
) -> Network:
    """Dummy valves are no part of it, and every source is a fixed head, whatever its supply.

    Its friction is EPANET's, whichever constants sized it.
    """
    problem = system.problem
    junctions = []
    for node, demand in zip(problem.nodes, system.demands[loading].tolist(), strict=False):
        least, greatest = system.head_limits(node, loading)
        limit = greatest if math.isfinite(greatest) else None
        junctions.append(Junction(str(node.id), node.elevation, demand, least, limit))
    lifts = {pump.section: pump.heads[loading] for pump in pumps}
    losses = {valve.section: valve.losses[loading] for valve in valves}

    parts: list[Junction | Pipe | HeadChange] = []
    for section, link in zip(problem.sections, links, strict=True):
        heads = lifts.get(section.id, 0.0), losses.get(section.id, 0.0)
        parts += _laid(system, section, link, *heads)
    return Network(
        units=system.units,
        friction=hazen_williams(system.units),
        junctions=(*junctions, *(part for part in parts if isinstance(part, Junction))),
        reservoirs=tuple(Reservoir(str(source.id), source.heads[loading]) for source in sources),
        pipes=tuple(part for part in parts if isinstance(part, Pipe)),
        head_changes=tuple(part for part in parts if isinstance(part, HeadChange)),
        title=problem.title,
    )


def _laid(
    system: LpgSystem, section: Section, link: LinkDesign, lift: float, loss: float
) -> list[Junction | Pipe | HeadChange]:
    """Pump, segments and valve in series, on ground that slopes evenly."""
    first, last = system.ground(section.start), system.ground(section.end)
    segments = link.segments if _larger_first(link, last - first) else link.segments[::-1]
    pumped, throttled = lift > IDLE, abs(loss) > IDLE
    lengths = [0.0] * pumped + [segment.length for segment in segments] + [0.0] * throttled
    slope = (last - first) / section.length
    joints = [
        Junction(f"{section.id}-{k}", first + slope * sum(lengths[:k]))
        for k in range(1, len(lengths))
    ]
    if (rating := system.rating(section)) is not None:
        joints = [replace(joint, max_head=joint.elevation + rating) for joint in joints]
    spans = pairwise([str(section.start), *(joint.id for joint in joints), str(section.end)])
    parts: list[Junction | Pipe | HeadChange] = [*joints]
    if pumped:
        parts.append(HeadChange(f"{section.id}-pump", *next(spans), lift))
    for k, segment in enumerate(segments, start=1):
        name = f"{section.id}-{k}" if len(segments) > 1 else str(section.id)
        diameter = segment.diameter * system.diameter_scale
        parts.append(Pipe(name, *next(spans), segment.length, diameter, section.roughness))
    if throttled:
        ends = next(spans)
        upstream, downstream = ends if loss > 0 else reversed(ends)
        parts.append(HeadChange(f"{section.id}-valve", upstream, downstream, -abs(loss)))
    return parts


def _larger_first(link: LinkDesign, climb: float) -> bool:
    """The larger size lies upstream or, if water runs both ways, at the higher end.

    Either way the grade line stays above the ground between two ends at which it is above it.
    """
    if min(link.flows) < 0 < max(link.flows):
        return climb <= 0
    return max(link.flows, key=abs) >= 0
