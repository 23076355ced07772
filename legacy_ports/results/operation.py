"""How a design runs: each case, the tanks and the pumps."""

from dataclasses import dataclass

from legacy_ports.results.exhibits import Field


@dataclass(frozen=True, slots=True)
class LoadingResult:
    """What EPANET finds in one case: a span of time or a steady state.

    Attributes
    ----------
    name : str
    hour : float
        Of the steady state, or of the span's least margin.
    min_margin : float or None
        The least head in hand against the pressure limits given, in m or ft.
    node : str or None
        Where that is.
    max_velocity : float
        In m/s or ft/s.
    pipe : str
        Where that is.
    steps : int
        How many solutions were checked.
    """

    name: str
    hour: float
    min_margin: float | None
    node: str | None
    max_velocity: float
    pipe: str
    steps: int = 1


@dataclass(frozen=True, slots=True)
class TankLevels:
    """A tank's levels above its floor, over the span.

    `turnover` is what flows out of it in a day, as a share of its mean contents.
    """

    id: str
    min_level: float
    max_level: float
    start: float
    least: float
    least_hour: float
    final: float
    present_least: float | None
    present_final: float | None
    greatest: float
    turnover: float


@dataclass(frozen=True, slots=True)
class Control:
    """Between two clock times, a pump or valve opens below a tank's level and closes above one."""

    link: str
    tank: str
    start: str
    end: str
    on_below: float
    off_above: float


def control_fields(unit: str) -> list[Field]:
    return [
        Field("link", "Pump or valve"),
        Field("tank", "Tank"),
        Field("start", "From"),
        Field("end", "Until"),
        Field("on_below", "Opens below", unit, 2),
        Field("off_above", "Closes above", unit, 2),
    ]


@dataclass(frozen=True, slots=True)
class Operation:
    """The span, step by step: each tank's level, and the power of all the pumps in kW."""

    hours: tuple[float, ...]
    tank_levels: dict[str, tuple[float, ...]]
    pump_power: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Energy:
    """Pumping in kWh a day and, if it was priced, its present worth or its cost in a year."""

    before: float | None
    after: float
    worth_before: float | None
    worth_after: float | None
    terms: str | None  # of that worth
    is_annual: bool
    has_growth: bool  # of the demands after; before is at today's
