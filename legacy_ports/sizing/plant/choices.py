"""The choices beyond pipes. A `Plant` holds one pick for each; None leaves things as they are."""

from dataclasses import dataclass
from typing import NamedTuple

from cardio.sizing import PumpModel, TankOption, ValveOption
from legacy_ports.sizing.plant.tariff import Period

Levels = tuple[tuple[int, int], ...]
"""The rungs of a tank's range below which a link opens and above which it closes: one pair for the
whole day, or one for each period of the tariff."""

Pick = PumpModel | TankOption | Levels | float | bool | None
Plant = tuple[Pick, ...]


class Store(NamedTuple):
    """A tank whose level may switch a link."""

    tank: str
    least: float
    greatest: float
    start: float


@dataclass(frozen=True, eq=False)
class Choice:
    """`name` is the ID of a pump, tank or valve, and `node` a node of the zone that it serves."""

    name: str
    node: int
    options: tuple[Pick, ...]


@dataclass(frozen=True, eq=False)
class PumpChoice(Choice):
    """A `PumpModel` in place of a pump of this rated `power`, or else added `beside` one."""

    station: str
    power: float | None = None
    beside: str | None = None


@dataclass(frozen=True, eq=False)
class TankChoice(Choice):
    """A `TankOption`."""

    @property
    def sizes(self) -> list[TankOption]:
        return [option for option in self.options if isinstance(option, TankOption)]


@dataclass(frozen=True, eq=False)
class ValveChoice(Choice):
    """A setting, as a pressure head. `sizes` ascend. A new one stands at its `inlet`."""

    sizes: tuple[ValveOption, ...]
    inlet: str | None = None


@dataclass(frozen=True, eq=False)
class StandbyChoice(Choice):
    """True, for a pump that has standby power."""

    station: str


@dataclass(frozen=True, eq=False)
class ControlChoice(Choice):
    """`Levels` of the first of `tanks` that is built, whose range has so many `rungs`.

    They are too many to list, so its only listed option is to stay as it is.
    """

    tanks: tuple[str, ...]
    periods: tuple[Period, ...]
    rungs: int
