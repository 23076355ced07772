"""An EPANET file as the network that it describes at time 0.

The engine reads the file; nothing here asks it to solve.
"""

import math
from collections.abc import Iterator
from typing import Literal, cast

from cardio.cards.checked import unchecked
from cardio.epanet.engine import (
    Description,
    Engine,
    LinkKind,
    LinkState,
    PumpData,
    Trigger,
)
from cardio.epanet.inpfile import InpFile, read_inp_file
from cardio.epanet.time_zero import Position, is_by_pressure, positions_at_time_zero
from cardio.errors import InputError, Problem, warn_all
from cardio.files import FilePath
from cardio.flow.records import FlowDeck
from cardio.network import (
    ConstantPower,
    ControlValve,
    Emitter,
    Junction,
    Leak,
    Network,
    Pipe,
    PointCurve,
    PowerCurve,
    PressureControl,
    PressureDrivenDemand,
    Pump,
    Reservoir,
)
from cardio.network.devices import ValveKind, ValveStatus
from cardio.network.pumps import PumpCurve, at_speed
from cardio.network.units import FOOT_CFS_PER_HORSEPOWER, PSI_PER_FOOT

_SHUTOFF_RATIO = 1.33334  # EPANET's head at no flow, over that at a curve's one point
_FOOT_CFS_PER_HORSEPOWER = 8.814  # as EPANET rounds it
_SET_BY_PRESSURE = (LinkKind.PRV, LinkKind.PSV, LinkKind.PBV)
_STATUS: dict[LinkState, ValveStatus] = {
    LinkState.CLOSED: "closed",
    LinkState.OPEN: "open",
    LinkState.ACTIVE: "active",
}


def read_network(path: FilePath) -> Network:
    """Read an EPANET file as the network that it describes at time 0.

    Patterns and the controls that act at that time are applied, and tanks are at their initial
    levels. Pressures become pressure heads. This needs the `epanet` extra.

    Parameters
    ----------
    path : str or path-like
        An .inp file, or "-" for standard input.

    Returns
    -------
    Network
        In the file's units, with EPANET's friction constants.

    Raises
    ------
    InputError
        If EPANET cannot read the file; the message has the line.

    Examples
    --------
    >>> network = read_network("fixtures/design/town.inp")
    >>> network.units.name
    'LPS'
    """
    return as_flow_deck(read_inp_file(path)).network


def as_flow_deck(file: InpFile) -> FlowDeck:
    """The network, with the order of its nodes and links in the file."""
    with Engine(file) as engine:
        model, notes = engine.description, engine.notes
    try:
        network = _AtTimeZero(model).network(file.title)
    except InputError as error:
        raise InputError(Problem(str(error), file.name)) from None
    warn_all(notes)
    orders = (model.node_ids, model.link_ids)
    with unchecked():
        return FlowDeck(network, (), *orders, psi_per_foot=PSI_PER_FOOT, force_demands=True)


class _AtTimeZero:
    """Makes each kind of record out of the engine's description of a file."""

    def __init__(self, model: Description) -> None:
        self.model = model
        self.units = model.units.as_in_epanet()
        self.positions = positions_at_time_zero(model)
        self.elevations: list[float] = model.elevations.tolist()
        nodes, ends = model.node_ids, model.link_nodes.tolist()
        self.ids_and_ends = [
            (name, nodes[start], nodes[end])
            for name, (start, end) in zip(model.link_ids, ends, strict=True)
        ]

    def network(self, title: str) -> Network:
        return Network(
            self.units,
            self.model.friction,
            junctions=tuple(self._junctions()),
            reservoirs=tuple(self._reservoirs()),
            pipes=tuple(self._pipes()),
            title=title,
            pumps=tuple(map(self._pump, self.model.pumps)),
            specific_gravity=self.model.options.specific_gravity,
            valves=tuple(self._valves()),
            emitters=tuple(self._emitters()),
            leaks=tuple(self._leaks()),
            pressure_demand=self._pressure_demand(),
            controls=tuple(self._controls()),
        )

    def _junctions(self) -> Iterator[Junction]:
        model, demands = self.model, self.model.demands_at(0).tolist()
        for node in range(model.junction_count):
            name, position = model.node_ids[node], model.positions[node]
            yield Junction(name, self.elevations[node], demands[node], position=position)

    def _reservoirs(self) -> list[Reservoir]:
        model, by_node = self.model, {}
        for source in model.reservoirs:
            node, floor = source.node, self.elevations[source.node]
            head = floor * model.factor(source.pattern) + source.level
            elevation = floor if source.level else None
            by_node[node] = Reservoir(model.node_ids[node], head, model.positions[node], elevation)
        for tank in model.tanks:
            node, floor = tank.node, self.elevations[tank.node]
            by_node[node] = Reservoir(
                model.node_ids[node],
                head=floor + tank.initial_level,
                position=model.positions[node],
                elevation=floor,
                full=tank.initial_level >= tank.max_level and not tank.can_overflow,
                empty=tank.initial_level <= tank.min_level,
                tank=True,
            )
        return [by_node[node] for node in sorted(by_node)]

    def _pipes(self) -> Iterator[Pipe]:
        model = self.model
        columns = (model.lengths, model.diameters, model.roughness, model.minor_losses)
        sizes = list(zip(*(column.tolist() for column in columns), strict=True))
        for link, kind in enumerate(model.link_kinds):
            if not kind.is_pipe:
                continue
            status: Literal["open", "closed", "check"] = "open"
            if kind is LinkKind.CHECK_VALVE_PIPE:
                status = "check"
            elif self.positions[link].state is LinkState.CLOSED:
                status = "closed"
            length, diameter, roughness, minor_loss = sizes[link]
            yield Pipe(*self.ids_and_ends[link], length, diameter, roughness, minor_loss, status)

    def _pump(self, pump: PumpData) -> Pump:
        name, start, end = self.ids_and_ends[pump.link]
        position = self.positions[pump.link]
        try:
            curve = at_speed(self._rated_curve(pump), _speed_of_curve(position))
        except (ArithmeticError, ValueError):
            speed = f"its relative speed of {position.setting:g}"
            raise InputError(f"pump {name} has no usable curve at {speed}") from None
        runs = position.state is not LinkState.CLOSED and position.setting > 0
        return Pump(name, start, end, curve, "open" if runs else "closed")

    def _rated_curve(self, pump: PumpData) -> PumpCurve:
        if pump.power:
            rounding = _FOOT_CFS_PER_HORSEPOWER / FOOT_CFS_PER_HORSEPOWER
            return ConstantPower.from_power(self.units, pump.power * rounding)
        return head_curve(pump.curve)

    def _valves(self) -> Iterator[ControlValve]:
        for valve in self.model.valves:
            state, setting = self.positions[valve.link]
            yield ControlValve(
                *self.ids_and_ends[valve.link],
                kind=cast(ValveKind, valve.kind.name),
                diameter=float(self.model.diameters[valve.link]),
                setting=self._valve_setting(valve.link, setting),
                minor_loss=float(self.model.minor_losses[valve.link]),
                status=_STATUS[state],
                curve=valve.curve,
            )

    def _valve_setting(self, link: int, setting: float) -> float:
        return self._head(setting) if self.model.link_kinds[link] in _SET_BY_PRESSURE else setting

    def _head(self, pressure: float) -> float:
        return pressure / self.model.options.pressure_per_head

    def _emitters(self) -> Iterator[Emitter]:
        """EPANET's coefficient is for psi or metres, whatever the file's unit of pressure."""
        model, options = self.model, self.model.options
        per_head = 1.0 if self.units.metric else PSI_PER_FOOT * options.specific_gravity
        exponent, backflow = options.emitter_exponent, options.emitter_backflow
        for node in model.emitters[: model.junction_count].nonzero()[0]:
            coefficient = float(model.emitters[node]) * per_head**exponent
            yield Emitter(model.node_ids[node], coefficient, exponent, backflow)

    def _leaks(self) -> Iterator[Leak]:
        model = self.model
        for link in (model.is_pipe & (model.leak_areas + model.leak_expansions > 0)).nonzero()[0]:
            area, expansion = float(model.leak_areas[link]), float(model.leak_expansions[link])
            yield Leak(model.link_ids[link], area, expansion)

    def _pressure_demand(self) -> PressureDrivenDemand | None:
        if (law := self.model.options.pressure_demand) is None:
            return None
        limits = (self._head(law.min_pressure), self._head(law.required_pressure))
        return PressureDrivenDemand(*limits, law.exponent)

    def _controls(self) -> Iterator[PressureControl]:
        """EPANET 2.3 obeys these even if they are disabled, and never if they name a GPV."""
        model = self.model
        for control in model.controls:
            kind, setting = model.link_kinds[control.link], control.setting
            if control.node is None or not is_by_pressure(model, control) or kind is LinkKind.GPV:
                continue
            if setting is not None and kind is LinkKind.PUMP:
                setting /= _speed_of_curve(self.positions[control.link])
            elif setting is not None:
                setting = self._valve_setting(control.link, setting)
            yield PressureControl(
                link=model.link_ids[control.link],
                junction=model.node_ids[control.node],
                when="above" if control.trigger is Trigger.ABOVE else "below",
                pressure=self._head(control.threshold),
                status=_STATUS[control.state],
                setting=setting,
            )


def _speed_of_curve(position: Position) -> float:
    """The relative speed for which a pump's record holds its curve."""
    return position.setting if position.setting > 0 else 1.0


def head_curve(points: tuple[tuple[float, float], ...]) -> PumpCurve:
    """The curve as EPANET draws it through these points of (flow, head)."""
    if len(points) == 1:
        ((flow, head),) = points
        points = ((0.0, _SHUTOFF_RATIO * head), (flow, head), (2 * flow, 0.0))
    flows, heads = zip(*points, strict=True)
    if len(points) != 3 or flows[0] != 0:
        return PointCurve(flows, heads)
    exponent = math.log((heads[0] - heads[2]) / (heads[0] - heads[1]), flows[2] / flows[1])
    return PowerCurve(heads[0], (heads[0] - heads[1]) / flows[1] ** exponent, exponent)
