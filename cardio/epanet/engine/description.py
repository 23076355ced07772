"""What an EPANET file says, as the engine read it. Changes to an engine leave this as it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cardio.epanet.codepages import IdNumbers
from cardio.network import ChezyManning, DarcyWeisbach, PowerLaw, Units, hazen_williams
from cardio.network.graph import Flags, Floats

Point = tuple[float, float]
CurvePoints = tuple[Point, ...]  # empty where there is no curve


class NodeKind(Enum):
    JUNCTION = "junction"
    RESERVOIR = "reservoir"
    TANK = "tank"


class LinkKind(Enum):
    CHECK_VALVE_PIPE = "pipe with a check valve"
    PIPE = "pipe"
    PUMP = "pump"
    PRV = "pressure-reducing valve"
    PSV = "pressure-sustaining valve"
    PBV = "pressure-breaker valve"
    FCV = "flow-control valve"
    TCV = "throttle-control valve"
    GPV = "general-purpose valve"
    PCV = "positional control valve"

    @property
    def is_pipe(self) -> bool:
        return self in (LinkKind.PIPE, LinkKind.CHECK_VALVE_PIPE)

    @property
    def is_valve(self) -> bool:
        return not self.is_pipe and self is not LinkKind.PUMP


class LinkState(IntEnum):
    """An integer, so that an array can hold it. Only a valve that keeps its setting is active."""

    CLOSED = 0
    OPEN = 1
    ACTIVE = 2


class Formula(Enum):
    HAZEN_WILLIAMS = "Hazen-Williams"
    DARCY_WEISBACH = "Darcy-Weisbach"
    CHEZY_MANNING = "Chezy-Manning"


class Trigger(Enum):
    BELOW = "below"
    ABOVE = "above"
    ELAPSED_TIME = "at time"
    CLOCK_TIME = "at clock time"


@dataclass(frozen=True, slots=True)
class TimePattern:
    """Multipliers, one for each pattern step, that repeat."""

    id: str
    factors: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class BaseDemand:
    """One of a junction's demands. One that names no pattern has the file's default, if any."""

    node: int
    flow: float
    pattern: TimePattern | None


@dataclass(frozen=True, slots=True)
class ReservoirData:
    """The head is the elevation times the pattern's factor, plus `level`.

    To EPANET a tank of no diameter is a reservoir too, and only that has a level.
    """

    node: int
    level: float
    pattern: TimePattern | None


@dataclass(frozen=True, slots=True)
class TankData:
    """Levels are above the node's elevation. A curve of (level, volume) prevails over the area."""

    node: int
    initial_level: float
    min_level: float
    max_level: float
    area: float
    volume_curve: CurvePoints
    can_overflow: bool


@dataclass(frozen=True, slots=True)
class PumpData:
    """A pump has a curve of (flow, head), or else a constant `power` in kW or hp.

    `speed` is the initial relative speed, which the pattern's factors replace. `efficiency` is the
    file's global one, in per cent; a curve of (flow, per cent) prevails over it. The `price` of
    a kWh, times its pattern, is the pump's own or else the file's.
    """

    link: int
    curve: CurvePoints
    power: float
    speed: float
    speed_pattern: TimePattern | None
    efficiency: float
    efficiency_curve: CurvePoints
    price: float
    price_pattern: TimePattern | None


@dataclass(frozen=True, slots=True)
class ValveData:
    """`setting` is a pressure, a flow, a loss coefficient or a percentage open, by the kind.

    The curve is a GPV's (flow, head loss) or a PCV's (per cent open, per cent of full flow).
    """

    link: int
    kind: LinkKind
    setting: float
    curve: CurvePoints


@dataclass(frozen=True, slots=True)
class SimpleControl:
    """A line of [CONTROLS]: it puts `link` in `state`, with a pump's speed or a valve's setting.

    `threshold` is the level of a tank, the pressure at a junction, or with no `node` the time in
    seconds. EPANET 2.3 obeys a control by a junction's pressure even if it is not `enabled`.
    """

    link: int
    state: LinkState
    setting: float | None
    trigger: Trigger
    node: int | None
    threshold: float
    enabled: bool

    @property
    def is_timed(self) -> bool:
        return self.node is None


@dataclass(frozen=True, slots=True)
class PressureDemand:
    """The law of pressure-driven demand, in the file's unit of pressure."""

    min_pressure: float
    required_pressure: float
    exponent: float


@dataclass(frozen=True, slots=True)
class HydraulicOptions:
    """[OPTIONS]. Viscosity and gravity are relative to water's.

    `extra_trials` is None for "Unbalanced Stop", and `pressure_demand` for demands that are met in
    full. `pressure_per_head` turns a head in ft or m into the file's unit of pressure.
    """

    formula: Formula
    viscosity: float
    specific_gravity: float
    accuracy: float
    trials: int
    extra_trials: int | None
    pressure_demand: PressureDemand | None
    demand_multiplier: float
    emitter_exponent: float
    emitter_backflow: bool
    pressure_per_head: float


@dataclass(frozen=True, slots=True)
class TimeOptions:
    """[TIMES], in seconds."""

    duration: int
    hydraulic_step: int
    pattern_step: int
    pattern_start: int
    report_step: int
    rule_step: int
    clock_start: int

    def period(self, seconds: int) -> int:
        """The pattern period of this elapsed time."""
        return (seconds + self.pattern_start) // self.pattern_step


@dataclass(frozen=True, eq=False)
class Description:
    """A network in the file's units. Its arrays are read-only.

    Attributes
    ----------
    node_ids, node_kinds, elevations, positions
        By node. A reservoir's elevation is its head.
    emitters
        By node: the flow at a pressure of 1 psi in US units or 1 m in metric ones, else 0.
    link_ids, link_kinds, link_nodes, vertices
        By link; `link_nodes[link]` is its start and end.
    lengths, diameters, roughness, minor_losses
        By link; 0 where its kind has none.
    initial_states, initial_settings
        By link: a `LinkState`; a pump's speed or a valve's setting, else 0.
    controlled
        By link: whether a control or a rule names it, if only in a rule's condition.
    leak_areas, leak_expansions
        By link: mm² for 100 ft or m of pipe, and its growth for a unit of pressure head.
    reservoirs, tanks, pumps, valves, demands, patterns, controls
        In the engine's order. Demands of 0 are left out.
    node_numbers, link_numbers
        By ID, or by the ID as a table in another code page spells it.
    """

    units: Units
    node_ids: tuple[str, ...]
    node_kinds: tuple[NodeKind, ...]
    elevations: Floats
    positions: tuple[Point | None, ...]
    emitters: Floats
    link_ids: tuple[str, ...]
    link_kinds: tuple[LinkKind, ...]
    link_nodes: NDArray[np.intp]
    vertices: tuple[tuple[Point, ...], ...]
    lengths: Floats
    diameters: Floats
    roughness: Floats
    minor_losses: Floats
    initial_states: NDArray[np.int8]
    initial_settings: Floats
    controlled: Flags
    leak_areas: Floats
    leak_expansions: Floats
    reservoirs: tuple[ReservoirData, ...]
    tanks: tuple[TankData, ...]
    pumps: tuple[PumpData, ...]
    valves: tuple[ValveData, ...]
    demands: tuple[BaseDemand, ...]
    patterns: tuple[TimePattern, ...]
    controls: tuple[SimpleControl, ...]
    rule_count: int
    options: HydraulicOptions
    times: TimeOptions
    encoding: str = "utf-8"

    @cached_property
    def node_numbers(self) -> Mapping[str, int]:
        return IdNumbers(self.node_ids, self.encoding)

    @cached_property
    def link_numbers(self) -> Mapping[str, int]:
        return IdNumbers(self.link_ids, self.encoding)

    @cached_property
    def junction_count(self) -> int:
        return self.node_kinds.count(NodeKind.JUNCTION)

    @cached_property
    def is_plain_pipe(self) -> Flags:
        """By link: a pipe without a check valve."""
        return np.array([kind is LinkKind.PIPE for kind in self.link_kinds], dtype=bool)

    @cached_property
    def may_switch(self) -> Flags:
        """By link: whether anything can change its state, as a control or a full tank does."""
        at_tanks = np.isin(self.link_nodes, [tank.node for tank in self.tanks]).any(axis=1)
        return np.asarray(at_tanks | self.controlled | ~self.is_plain_pipe)

    @cached_property
    def is_served(self) -> Flags:
        """By node, whether it has a demand."""
        nodes = [demand.node for demand in self.demands if demand.flow > 0]
        return np.isin(np.arange(len(self.node_ids)), nodes)

    @property
    def is_pipe(self) -> Flags:
        """By link; a pipe may have a check valve."""
        return np.array([kind.is_pipe for kind in self.link_kinds], dtype=bool)

    @property
    def friction(self) -> PowerLaw | DarcyWeisbach:
        """The file's law, for its flow unit as EPANET rounds it."""
        units = self.units.as_in_epanet()
        if self.options.formula is Formula.DARCY_WEISBACH:
            return DarcyWeisbach(self.options.viscosity)
        if self.options.formula is Formula.CHEZY_MANNING:
            return ChezyManning.of(units)
        return hazen_williams(units)

    @property
    def leaks(self) -> Flags:
        """By link: a crack of no area may still open under pressure."""
        return np.asarray((self.leak_areas != 0) | (self.leak_expansions != 0))

    def source_heads(self, seconds: int = 0) -> Floats:
        """By node after the junctions, at this elapsed time; a tank is at its initial level."""
        heads = self.elevations.copy()
        for tank in self.tanks:
            heads[tank.node] += tank.initial_level
        for reservoir in self.reservoirs:
            heads[reservoir.node] *= self.factor(reservoir.pattern, seconds)
            heads[reservoir.node] += reservoir.level
        return heads[self.junction_count :]

    def factor(self, pattern: TimePattern | None, seconds: int = 0) -> float:
        """The pattern's multiplier at this elapsed time; 1 for no pattern."""
        if pattern is None:
            return 1.0
        return pattern.factors[self.times.period(seconds) % len(pattern.factors)]

    def demands_at(self, seconds: int = 0) -> Floats:
        """By node, the full demand at this elapsed time, with patterns and the multiplier."""
        totals = np.zeros(len(self.node_ids))
        for demand in self.demands:
            totals[demand.node] += demand.flow * self.factor(demand.pattern, seconds)
        return totals * self.options.demand_multiplier
