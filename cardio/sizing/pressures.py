"""What single junctions ask for: pressure limits of their own, and fire flows."""

from collections.abc import Collection
from dataclasses import dataclass, field

from cardio.network import Units
from cardio.sizing.columns import PRESSURE_HEADS, check_range, refuse
from cardio.tables import Column, Headings, TableLayout, TableSource, open_table
from cardio.tables.units import FLOW, PRESSURE

FLOWS = (0.0, 1e9)

_NODE = Column(
    "node", aliases=("node id", "junction", "junction id", "id", "label", "name"), label=True
)
_MINIMUM = Column(
    "min_pressure_head",
    PRESSURE,
    PRESSURE_HEADS,
    ("min", "minimum", "min pressure", "minimum pressure", "minimum pressure head"),
    required=False,
)
_MAXIMUM = Column(
    "max_pressure_head",
    PRESSURE,
    PRESSURE_HEADS,
    ("max", "maximum", "max pressure", "maximum pressure", "maximum pressure head"),
    required=False,
)
_PRESSURES = TableLayout("pressures", _NODE, _MINIMUM, _MAXIMUM, ordered=True)
_FIRE_FLOWS = TableLayout(
    "fire_flows",
    _NODE,
    Column("flow", FLOW, FLOWS, ("fire flow",)),
    _MINIMUM._replace(aliases=(*_MINIMUM.aliases, "residual pressure")),
    sheets=("fire",),
    ordered=True,
)


@dataclass(frozen=True, slots=True)
class PressureLimit:
    """A junction's own limits.

    Parameters
    ----------
    node : str
        The junction's ID.
    minimum, maximum : float, optional
        Pressure heads, in m or ft.
    origin : str, optional
        The file and line, for messages.

    Raises
    ------
    InputError
        If a head is out of range, or the minimum is above the maximum.
    """

    node: str
    minimum: float | None = None
    maximum: float | None = None
    origin: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        low, high = self.minimum, self.maximum
        if low != float("-inf"):
            check_range(self.origin, "minimum", low, PRESSURE_HEADS)
        if high != float("inf"):
            check_range(self.origin, "maximum", high, PRESSURE_HEADS)
        if low is not None and high is not None and low > high:
            raise refuse(self.origin, f"the minimum, {low:g}, is above the maximum, {high:g}")


@dataclass(frozen=True, slots=True)
class FireFlow:
    """A flow drawn at one junction on top of the peak demand.

    Parameters
    ----------
    node : str
        The junction's ID.
    flow : float
        In the network's flow unit.
    min_pressure : float, optional
        A pressure head in m or ft, at the hydrant. It lowers any higher minimum elsewhere.
    origin : str, optional
        The file and line, for messages.

    Raises
    ------
    InputError
        If a value is out of range.
    """

    node: str
    flow: float
    min_pressure: float | None = None
    origin: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        check_range(self.origin, "flow", self.flow, FLOWS)
        check_range(self.origin, "min_pressure", self.min_pressure, PRESSURE_HEADS)


def read_pressures(
    path: TableSource,
    *,
    units: Units | None = None,
    specific_gravity: float = 1.0,
    columns: Headings = None,
    ids: Collection[str] = (),
) -> tuple[PressureLimit, ...]:
    """Read pressure limits by junction.

    Parameters
    ----------
    path : str, path-like or data frame
        A table of `node,min_pressure_head,max_pressure_head`; a blank is no limit.
    units : Units, optional
        The network's units, into which any unit in a heading or a cell is converted.
    specific_gravity : float, optional
        Of the water, to turn a pressure such as psi into a head.
    columns : mapping of str to str, optional
        The table's own heading for a column.
    ids : collection of str, optional
        The network's IDs, which tell which of two columns such as ID and Label holds them.

    Returns
    -------
    tuple of PressureLimit
        In the file's order.

    Raises
    ------
    InputError
        With the line and column of what cannot be read.

    Examples
    --------
    >>> clinic = read_pressures("fixtures/design/pressures.csv")[0]
    >>> clinic.node, clinic.minimum, clinic.maximum
    ('Clinic', 32.0, None)
    """
    limits: dict[str, PressureLimit] = {}
    for row in (
        open_table(path, _PRESSURES, columns).naming("node", ids).rows(units, specific_gravity)
    ):
        low, high = row.values.get(_MINIMUM.name), row.values.get(_MAXIMUM.name)
        limit = PressureLimit(row.texts["node"], low, high, row.origin)
        if limits.setdefault(limit.node, limit) != limit:
            raise refuse(limit.origin, f"node {limit.node} already has other limits")
    return tuple(limits.values())


def read_fire_flows(
    path: TableSource,
    *,
    units: Units | None = None,
    specific_gravity: float = 1.0,
    columns: Headings = None,
    ids: Collection[str] = (),
) -> tuple[FireFlow, ...]:
    """Read fires, one a row.

    Parameters
    ----------
    path : str, path-like or data frame
        A table of `node,flow` and perhaps `min_pressure_head`.
    units : Units, optional
        The network's units, into which any unit in a heading or a cell is converted.
    specific_gravity : float, optional
        Of the water, to turn a pressure such as psi into a head.
    columns : mapping of str to str, optional
        The table's own heading for a column.
    ids : collection of str, optional
        The network's IDs, which tell which of two columns such as ID and Label holds them.

    Returns
    -------
    tuple of FireFlow
        In the file's order.

    Raises
    ------
    InputError
        With the line and column of what cannot be read.

    Examples
    --------
    >>> [fire.node for fire in read_fire_flows("fixtures/design/fire_flows.csv")]
    ['School', 'Works', 'Ferry']
    """
    return tuple(
        FireFlow(
            node=row.texts["node"],
            flow=row.values["flow"],
            min_pressure=row.values.get(_MINIMUM.name),
            origin=row.origin,
        )
        for row in open_table(path, _FIRE_FLOWS, columns)
        .naming("node", ids)
        .rows(units, specific_gravity)
    )
