"""A network's nodes and links, each at its worst. Numbers are in the network's units."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from cardio.network import Units
from cardio.sizing.quantities import PressureUnit
from legacy_ports.results.exhibits import Field, Point, Table, flow_digits


@dataclass(frozen=True, slots=True, kw_only=True)
class NodeResult:
    """A node's pressure heads over all the cases, and when each occurs.

    A joint lies within a pipe. `head` and `demand` are those of the tightest instant, and the
    required and allowed pressures those of normal service.
    """

    id: str
    kind: Literal["junction", "joint", "reservoir", "tank"]
    position: Point | None = None
    elevation: float | None = None
    demand: float | None = None
    head: float | None = None
    required_pressure: float | None = None
    allowed_pressure: float | None = None
    present_least_pressure: float | None = None
    least_pressure: float | None = None
    least_when: str | None = None
    greatest_pressure: float | None = None
    greatest_when: str | None = None
    margin: float | None = None
    margin_when: str | None = None

    @property
    def is_source(self) -> bool:
        return self.kind in ("reservoir", "tank")


@dataclass(frozen=True, slots=True, kw_only=True)
class LinkResult:
    """A link of the designed network `when` it runs fastest. The gradient is its loss in 1,000.

    `action` is that of the works list, or "keep" or "omit". Diameters are bores: None for a pipe
    that is not built, and `present_diameter` for one that was not there. `binds` names a limit that
    the pipe has reached. A link `is_shut` if it is so in every case.
    """

    id: str
    kind: Literal["pipe", "pump", "valve", "fitting"]
    start: str
    end: str
    vertices: tuple[Point, ...] = ()
    length: float | None = None
    present_diameter: float | None = None
    diameter: float | None = None
    action: str | None = None
    flow: float | None = None
    velocity: float | None = None
    gradient: float | None = None
    when: str | None = None
    binds: str | None = None
    is_shut: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkResults:
    """What a map shows.

    Attributes
    ----------
    title : str
    units : Units
    all_nodes : sequence of NodeResult
    all_links : sequence of LinkResult
    has_ground : bool
        If not, the nodes' values are heads and not pressure heads.
    is_schematic : bool
        Whether the positions say nothing of where the nodes lie.
    other_diameter_unit : str or None
        That of the bores, if it is not the one in `units`.
    other_pressure_unit : PressureUnit or None
        That in which listings, pages and pictures show pressures. The results hold heads.
    """

    title: str = field(repr=False)
    units: Units = field(repr=False)
    all_nodes: Sequence[NodeResult] = field(repr=False)
    all_links: Sequence[LinkResult] = field(repr=False)
    has_ground: bool = field(default=True, repr=False)
    is_schematic: bool = field(default=False, repr=False)
    other_diameter_unit: str | None = field(default=None, repr=False)
    other_pressure_unit: PressureUnit | None = field(default=None, repr=False)

    @property
    def pressure_unit(self) -> PressureUnit:
        """In which pressures are shown."""
        return self.other_pressure_unit or PressureUnit(self.units.length)

    @property
    def nodes(self) -> tuple[NodeResult, ...]:
        """The junctions and joints."""
        return tuple(node for node in self.all_nodes if not node.is_source)

    @property
    def links(self) -> tuple[LinkResult, ...]:
        """The pipes that are built."""
        return tuple(link for link in self.all_links if link.kind == "pipe" and link.diameter)

    @property
    def diameter_unit(self) -> str:
        """Of the links' bores."""
        return self.other_diameter_unit or self.units.diameter

    @property
    def head_name(self) -> str:
        """What the nodes' values are."""
        return self.pressure_unit.noun if self.has_ground else "head"

    def junction_table(self) -> Table:
        """A short table of each junction's pressure heads, for a listing."""
        unit = self.units.length
        fields = [
            Field("id", "Junction"),
            Field("elevation", "Elevation", unit, 2),
            Field("demand", "Demand", self.units.name, flow_digits(n.demand for n in self.nodes)),
            Field("required_pressure", "Required", unit, 2, is_pressure=True),
            Field("least_pressure", "Least", unit, 3, is_pressure=True),
            Field("greatest_pressure", "Greatest", unit, 3, is_pressure=True),
            Field("margin", "Margin", unit, 3, is_pressure=True),
        ]
        return Table.of("Junctions, and their pressure heads", fields, self.nodes)
