"""A lateral with its pipes laid: the stations, tapers and grade line that a report's page shows.

Stations, lengths and heads are in feet, diameters in inches and flows in ft³/s.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from cardio.kinney import Plan
from cardio.kinney.plan import PlanLateral, PlanStation
from legacy_ports.kinney.entry import SubEntry
from legacy_ports.kinney.scobey import ScobeyFriction, velocity, velocity_head

CONTROL_MARGIN = 0.1  # ft: a station this close to its required head controls the design
_NO_PIPE: Sequence[tuple[float | None, float]] = [(None, 0.0)]


class Piece(NamedTuple):
    """A length of one size."""

    diameter: float
    length: float


@dataclass(frozen=True, slots=True)
class ProfilePoint:
    """A station of the deck, or a taper between two.

    `distance` is along the pipe from the lateral's start, equations included. A taper's `ground`
    is interpolated. `required_head` is None where nothing is required. `velocity_head` is that of
    the pipe that arrives, and `sub` the index of the lateral that leaves.
    """

    station: float
    distance: float
    grade_line: float
    ground: float
    velocity_head: float
    required_head: float | None = None
    acres: float = 0.0
    delivery_flow: float = 0.0
    delivery_size: float = 0.0
    sub: int | None = None
    is_taper: bool = False

    @property
    def controls(self) -> bool:
        """Whether the grade line comes down to the required head here."""
        required = self.required_head
        return required is not None and abs(self.grade_line - required) <= CONTROL_MARGIN


@dataclass(frozen=True, slots=True)
class ProfileSegment:
    """What lies between two points: part or all of the lateral's reach of index `reach`.

    In a final design, a reach of no length has no pipe, and its `diameter` is None.
    """

    reach: int
    diameter: float | None
    length: float
    flow: float
    slope: float
    served_acres: float
    head_class: int
    equation: float

    @property
    def loss(self) -> float:
        """The head lost to friction."""
        return self.slope * self.length

    @property
    def velocity(self) -> float | None:
        """In ft/s."""
        return None if self.diameter is None else velocity(self.diameter, self.flow)

    @property
    def velocity_head(self) -> float | None:
        """V² / 2g."""
        return None if self.diameter is None else velocity_head(self.diameter, self.flow)


@dataclass(frozen=True, slots=True)
class Profile:
    """`segments[i]` runs from `points[i]` to `points[i + 1]`. The main has no `entry`."""

    name: str
    class_elevation: float | None
    entry: SubEntry | None
    points: tuple[ProfilePoint, ...]
    segments: tuple[ProfileSegment, ...]

    @property
    def stations(self) -> list[ProfilePoint]:
        """The points that the deck gave."""
        return [point for point in self.points if not point.is_taper]

    @property
    def tapers(self) -> list[ProfilePoint]:
        """The points at which the size changes within a reach."""
        return [point for point in self.points if point.is_taper]

    @property
    def pipes(self) -> list[Piece]:
        """All the pipe that is laid, from upstream."""
        return [Piece(s.diameter, s.length) for s in self.segments if s.diameter and s.length]


Pipes = Sequence[Sequence[Piece]]
"""The pieces of each reach of a lateral, from upstream."""


def lay_main(
    plan: Plan, pipes: Pipes, friction: ScobeyFriction, *, junction_needs: bool
) -> Profile:
    """The main starts at the source; a rising main, at the head that brings it to the tank."""
    main = plan.laterals[0]
    segments = _segments(main, pipes, friction)
    head = plan.source_head
    if plan.tank is not None and plan.tank_level is not None:
        head = plan.tank_level + sum(s.loss for s in segments if s.reach < plan.tank)
    points = _points(main, _grounds_of_main(plan), segments, head, 0.0, junction_needs)
    return Profile(main.name, main.class_elevation, None, points, segments)


def _grounds_of_main(plan: Plan) -> list[float]:
    """Where the bank of the canal or tank is above its water, the pipe leaves under the water."""
    main = plan.laterals[0]
    distances = list(accumulate((reach.length for reach in main.reaches), initial=0.0))
    level = plan.source_head if plan.tank_level is None else plan.tank_level
    return [
        min(station.ground, level) if distance == distances[plan.tank or 0] else station.ground
        for station, distance in zip(main.stations, distances, strict=True)
    ]


def lay_sub(
    sub: PlanLateral,
    pipes: Pipes,
    friction: ScobeyFriction,
    entry: SubEntry,
    *,
    junction_needs: bool,
) -> Profile:
    """With `junction_needs`, a junction requires what the preliminary pass found for its sub."""
    segments = _segments(sub, pipes, friction)
    head = entry.available_head - entry.loss
    grounds = [station.ground for station in sub.stations]
    points = _points(sub, grounds, segments, head, entry.velocity_head, junction_needs)
    return Profile(sub.name, sub.class_elevation, entry, points, segments)


def _segments(
    lateral: PlanLateral, pipes: Pipes, friction: ScobeyFriction
) -> tuple[ProfileSegment, ...]:
    """After a taper, a pipe takes the class of the next reach if that is higher."""
    reaches = lateral.reaches
    segments = []
    for i, (reach, pieces) in enumerate(zip(reaches, pipes, strict=True)):
        after_taper = max(each.head_class for each in reaches[i : i + 2])
        for j, (diameter, length) in enumerate(pieces or _NO_PIPE):
            segments.append(
                ProfileSegment(
                    reach=i,
                    diameter=diameter,
                    length=length,
                    flow=reach.flow,
                    slope=friction.slope_of_one(diameter, reach.flow) if diameter else 0.0,
                    served_acres=reach.served_acres,
                    head_class=after_taper if j else reach.head_class,
                    equation=reach.equation if j >= len(pieces) - 1 else 0.0,
                )
            )
    return tuple(segments)


def _points(
    lateral: PlanLateral,
    grounds: Sequence[float],
    segments: tuple[ProfileSegment, ...],
    head: float,
    arriving: float,
    junction_needs: bool,
) -> tuple[ProfilePoint, ...]:
    points = [_at_station(lateral.stations[0], 0.0, head, arriving, junction_needs)]
    distance = into_reach = 0.0
    for segment, following in zip(segments, [*segments[1:], None], strict=True):
        head -= segment.loss
        distance += segment.length
        into_reach += segment.length
        if segment.length:
            arriving = segment.velocity_head or 0.0
        start, end = lateral.stations[segment.reach : segment.reach + 2]
        if following and following.reach == segment.reach:
            share = into_reach / lateral.reaches[segment.reach].length
            before, after = grounds[segment.reach : segment.reach + 2]
            ground = before + share * (after - before)
            station = start.station + into_reach
            points.append(ProfilePoint(station, distance, head, ground, arriving, is_taper=True))
        else:
            points.append(_at_station(end, distance, head, arriving, junction_needs))
            into_reach = 0.0
    return tuple(points)


def _at_station(
    station: PlanStation, distance: float, head: float, arriving: float, junction_needs: bool
) -> ProfilePoint:
    if station.sub is not None:
        requires = junction_needs
    else:  # a blank field of the deck, or the tank's mark, is an elevation far below the pipe
        lowest = min(station.ground, head - CONTROL_MARGIN)
        requires = station.acres > 0 or station.required_head >= lowest
    return ProfilePoint(
        station=station.station,
        distance=distance,
        grade_line=head,
        ground=station.ground,
        velocity_head=arriving,
        required_head=station.required_head if requires else None,
        acres=station.acres,
        delivery_flow=station.delivery_flow,
        delivery_size=station.delivery_size,
        sub=station.sub,
    )
