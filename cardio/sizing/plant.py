"""The tables of priced plant: pumps, their stations, tanks, valves and generators."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, TypeVar

from cardio.network import Units
from cardio.sizing.columns import DIAMETERS, PRESSURE_HEADS, check_range, refuse
from cardio.tables import Column, Headings, TableLayout, TableSource, open_table
from cardio.tables.units import DIAMETER, FLOW, LENGTH, MONEY, NUMBER, POWER, PRESSURE, VOLUME

_POSITIVE = (1e-6, 1e9)
_HEADS = (1e-3, PRESSURE_HEADS[1])
_FROM_ZERO = (0.0, PRESSURE_HEADS[1])
_KILOWATTS = POWER._replace(own=lambda _: "kw")
_COST = Column("cost", MONEY, (0.0, 1e15), ("price",))
_optional = partial(Column, required=False)


@dataclass(frozen=True, kw_only=True)
class _Row:
    """A row of a table, whose fields are the columns of its `layout`."""

    origin: str = field(default="", compare=False)

    layout: ClassVar[TableLayout]

    def __post_init__(self) -> None:
        for name, column in self.layout.columns.items():
            if column.quantity:
                check_range(self.origin, name, getattr(self, name), column.limits)

    def _require(self, name: str, is_sound: bool, expected: str) -> None:
        if not is_sound:
            value = getattr(self, name)
            found = "nothing" if value is None else f"{value:g}"
            raise refuse(self.origin, f"{name}: found {found}, expected {expected}")


@dataclass(frozen=True, kw_only=True)
class PumpModel(_Row):
    """A pump on offer, in the network's units.

    Parameters
    ----------
    name : str
        For the works list.
    flow, head : float
        The duty point, through which EPANET draws the curve.
    efficiency : float
        In percent.
    cost : float
        Of one pump.
    shutoff_head, max_flow, min_head : float, optional
        Two more points of the curve: the head at no flow, and that at the greatest.
    power : float, optional
        Its rating in kW, which a generator must cover.
    origin : str, optional
        The file and line, for messages.
    """

    name: str
    flow: float
    head: float
    efficiency: float
    cost: float
    shutoff_head: float | None = None
    max_flow: float | None = None
    min_head: float | None = None
    power: float | None = None

    layout = TableLayout(
        "pumps",
        Column("name", aliases=("model", "pump", "product"), label=True),
        Column("flow", FLOW, _POSITIVE, ("duty flow",)),
        Column("head", PRESSURE, _HEADS, ("duty head",)),
        Column("efficiency", NUMBER, (5.0, 100.0)),
        _COST,
        _optional("shutoff_head", PRESSURE, _HEADS),
        _optional("max_flow", FLOW, _POSITIVE),
        _optional("min_head", PRESSURE, _FROM_ZERO),
        _optional("power", _KILOWATTS, _POSITIVE, ("rated power", "kw")),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        top, flow, low = self.shutoff_head, self.max_flow, self.min_head
        if (top, flow, low) != (None, None, None):
            self._require("shutoff_head", (top or 0) > self.head, f"more than {self.head:g}")
            self._require("max_flow", (flow or 0) > self.flow, f"more than {self.flow:g}")
            self._require("min_head", low is not None and low < self.head, f"under {self.head:g}")

    @property
    def curve(self) -> tuple[tuple[float, float], ...]:
        """Points of (flow, head)."""
        duty = self.flow, self.head
        if self.shutoff_head is None or self.max_flow is None or self.min_head is None:
            return (duty,)
        return (0.0, self.shutoff_head), duty, (self.max_flow, self.min_head)


@dataclass(frozen=True, kw_only=True)
class StationPump(_Row):
    """A pump of the network, and what may be done at its station.

    Parameters
    ----------
    pump : str
        Its ID.
    station : str, optional
        The name of its station.
    power : float, optional
        Its rating in kW.
    added : int, optional
        How many pumps may be added beside it.
    origin : str, optional
        The file and line, for messages.
    """

    pump: str
    station: str | None = None
    power: float | None = None
    added: float = 1

    layout = TableLayout(
        "stations",
        Column("pump", aliases=("pump id", "id"), label=True),
        _optional("station"),
        _optional("power", _KILOWATTS, _POSITIVE, ("rated power", "kw")),
        _optional("added", NUMBER, (0, 5)),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("added", self.added == int(self.added), "a whole number")


@dataclass(frozen=True, kw_only=True)
class TankOption(_Row):
    """Storage on offer: more of it at a tank, or a new tank.

    Parameters
    ----------
    volume, cost : float
        The volume added, in m³ or ft³, and its price.
    tank : str, optional
        Its ID, which for a new tank is a new one. Without it, any tank of the network.
    node : str, optional
        The junction that a new tank joins.
    floor, depth : float, optional
        The elevation of a new tank's floor, and its depth.
    origin : str, optional
        The file and line, for messages.
    """

    volume: float
    cost: float
    tank: str | None = None
    node: str | None = None
    floor: float | None = None
    depth: float | None = None

    layout = TableLayout(
        "tanks",
        Column("volume", VOLUME, _POSITIVE, ("added volume",)),
        _COST,
        _optional("tank", aliases=("tank id", "id"), label=True),
        _optional("node", aliases=("junction",)),
        _optional("floor", LENGTH, PRESSURE_HEADS, ("elevation",)),
        _optional("depth", LENGTH, (0.1, 1e3), ("height",)),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.node, self.floor, self.depth) != (None, None, None):
            for name in ("tank", "node", "floor", "depth"):
                self._require(name, getattr(self, name) is not None, "one, for a new tank")


@dataclass(frozen=True, kw_only=True)
class ValveOption(_Row):
    """A pressure-reducing valve whose setting is to be chosen.

    Parameters
    ----------
    valve : str
        Its ID. One with a new ID may be fitted.
    min_setting, max_setting : float
        As pressure heads.
    pipe : str, optional
        Where a new valve is fitted. One that the file has is paid for if this pipe is laid.
    node : str, optional
        The pipe's upstream node; by default its first.
    diameter, cost : float, optional
        The largest pipe for which the price holds, and that price.
    origin : str, optional
        The file and line, for messages.
    """

    valve: str
    min_setting: float
    max_setting: float
    pipe: str | None = None
    node: str | None = None
    diameter: float | None = None
    cost: float = 0.0

    layout = TableLayout(
        "valves",
        Column("valve", aliases=("valve id", "id"), label=True),
        Column("min_setting", PRESSURE, _FROM_ZERO),
        Column("max_setting", PRESSURE, _FROM_ZERO),
        _optional("pipe"),
        _optional("node"),
        _optional("diameter", DIAMETER, DIAMETERS, ("size",)),
        _COST._replace(required=False),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        least = self.min_setting
        self._require("max_setting", self.max_setting >= least, f"at least {least:g}")


@dataclass(frozen=True, kw_only=True)
class GeneratorSize(_Row):
    """A standby generator on offer.

    Parameters
    ----------
    power, cost : float
        Its output in kW, and its price.
    origin : str, optional
        The file and line, for messages.
    """

    power: float
    cost: float

    layout = TableLayout("generators", Column("power", _KILOWATTS, (1.0, 1e5), ("kw",)), _COST)


Record = TypeVar("Record", bound=_Row)


def reader(record: type[Record]) -> Callable[..., tuple[Record, ...]]:
    """What reads a table of these records, as `read_costs` does its own."""

    def read(
        path: TableSource,
        *,
        units: Units | None = None,
        specific_gravity: float = 1.0,
        columns: Headings = None,
        ids: Collection[str] = (),
    ) -> tuple[Record, ...]:
        records = []
        table = open_table(path, record.layout, columns)
        for name in ("pump", "tank", "valve"):
            table = table.naming(name, ids)
        for row in table.rows(units, specific_gravity):
            cells: dict[str, Any] = row.texts | row.values
            records.append(record(**cells, origin=row.origin))
        return tuple(records)

    return read
