"""What the user asks about resilience."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal

from cardio.errors import InputError
from cardio.sizing.columns import check_range

MOST_POINTS = 5000
SMALL_NETWORK_SECONDS, DEFAULT_SECONDS = 20.0, 60.0

Point = int | Literal["knee"]


@dataclass(frozen=True)
class Goal:
    """The fields are arguments of `design`, which describes them."""

    min_resilience: float | None
    points: int | None
    point: Point | None
    split: bool

    def __post_init__(self) -> None:
        check_range("", "min_resilience", self.min_resilience, (0.0, 1.0))
        points, point = self.points, self.point
        if points is not None and not _is_whole(points, MOST_POINTS):
            raise InputError(
                f"points: found {points!r}, expected a whole number from 1 to {MOST_POINTS:,}"
            )
        if point is not None and points is None:
            raise InputError("point: needs a trade-off to choose from")
        if points and point not in (None, "knee") and not _is_whole(point, points):
            raise InputError(f"point: found {point!r}, expected knee or 1 to {points:,}")
        if self.split and self.needs_search:
            raise InputError("split: resilience is sought with one size in each pipe")

    @property
    def needs_search(self) -> bool:
        return self.points is not None or self.min_resilience is not None

    @staticmethod
    def default_seconds(*, small: bool) -> float:
        return SMALL_NETWORK_SECONDS if small else DEFAULT_SECONDS


def _is_whole(value: object, most: int) -> bool:
    return isinstance(value, Integral) and 1 <= int(value) <= most
