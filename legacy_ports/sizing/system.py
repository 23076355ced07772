"""The network of an EPANET file as arrays, in the file's units. Junctions are the first nodes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from cardio.epanet.engine import Description, Formula, LinkKind, LinkState
from cardio.epanet.instant import as_written
from cardio.errors import InputError
from cardio.network import DarcyWeisbach, PowerLaw, Units
from cardio.network.graph import Flags, Floats, Graph, Indices
from cardio.network.units import METRES_PER_FOOT
from cardio.sizing.quantities import PressureUnit, pressure_unit
from legacy_ports.hydraulics.headloss import Friction, friction, minor_resistance, velocity
from legacy_ports.sizing.schedule import Schedule, schedule_of

MAX_LINKS = 50_000
PIPE_DATA = (1e-9, 1e9)  # the range of a pipe's length, diameter and roughness


class Tanks(NamedTuple):
    nodes: Indices
    empty_heads: Floats
    full_heads: Floats
    start_heads: Floats
    rise_per_flow: Floats  # in an hour

    @property
    def depths(self) -> Floats:
        return self.full_heads - self.empty_heads


@dataclass(frozen=True, eq=False)
class PipeSystem:
    """Pumps have no diameter, and only pipes have a length."""

    name: str
    described: Description
    units: Units
    law: PowerLaw | DarcyWeisbach
    graph: Graph
    junctions: int
    node_ids: tuple[str, ...]
    link_ids: tuple[str, ...]
    elevations: Floats
    length: Floats
    diameter: Floats
    roughness: Floats
    minor_loss: Floats
    least_span: int = 0  # seconds in which the peak is sought, if the file's duration is shorter
    stated_pressure: float | str | None = None  # one of the user's, in whose unit all are worded

    @cached_property
    def pressure_unit(self) -> PressureUnit:
        return pressure_unit(self.stated_pressure, self.units, self.specific_gravity)

    @property
    def node_numbers(self) -> Mapping[str, int]:
        return self.described.node_numbers

    @property
    def link_numbers(self) -> Mapping[str, int]:
        return self.described.link_numbers

    @property
    def is_hazen_williams(self) -> bool:
        return self.described.options.formula is Formula.HAZEN_WILLIAMS

    @property
    def specific_gravity(self) -> float:
        return self.described.options.specific_gravity

    @property
    def pressure_driven(self) -> bool:
        return self.described.options.pressure_demand is not None

    @property
    def controlled(self) -> Flags:
        return self.described.controlled

    @cached_property
    def schedule(self) -> Schedule:
        return schedule_of(self.described, self.least_span)

    def is_kind(self, *kinds: LinkKind) -> Flags:
        """By link."""
        return reduce(np.logical_or, (self._by_kind[kind] for kind in kinds))

    @cached_property
    def _by_kind(self) -> dict[LinkKind, Flags]:
        kinds = np.array(self.described.link_kinds)
        return {kind: kinds == kind for kind in LinkKind}

    @cached_property
    def is_pipe(self) -> Flags:
        return self.described.is_pipe

    @cached_property
    def pipes(self) -> Indices:
        return np.flatnonzero(self.is_pipe)

    @cached_property
    def pumps(self) -> Indices:
        return np.flatnonzero(self.is_kind(LinkKind.PUMP))

    @cached_property
    def may_fail(self) -> Flags:
        """By link: pipes and pumps, whose outages are checked."""
        return self.is_pipe | self.is_kind(LinkKind.PUMP)

    def outage_name(self, link: int) -> str:
        name = self.link_ids[link]
        return f"pipe {name} closed" if self.is_pipe[link] else f"pump {name} out"

    @cached_property
    def has_check_valve(self) -> Flags:
        return self.is_kind(LinkKind.CHECK_VALVE_PIPE)

    @cached_property
    def is_one_way(self) -> Flags:
        return self.is_kind(LinkKind.CHECK_VALVE_PIPE, LinkKind.PUMP, LinkKind.PRV, LinkKind.PSV)

    @cached_property
    def closed(self) -> Flags:
        """By link, whether it starts closed."""
        return np.asarray(self.described.initial_states == LinkState.CLOSED)

    @cached_property
    def is_junction(self) -> Flags:
        return np.arange(self.graph.node_count) < self.junctions

    @property
    def served(self) -> Flags:
        return self.described.is_served

    @cached_property
    def has_inflow(self) -> Flags:
        nodes = [demand.node for demand in self.described.demands if demand.flow < 0]
        return np.isin(np.arange(self.graph.node_count), nodes)

    @cached_property
    def is_discharge(self) -> Flags:
        """By node, whether it is a junction into which a pump or an inflow forces water."""
        outlets = np.isin(np.arange(self.graph.node_count), self.graph.end[self.pumps])
        return self.is_junction & (outlets | self.has_inflow)

    @cached_property
    def tanks(self) -> Tanks:
        tanks = self.described.tanks
        nodes = np.array([tank.node for tank in tanks], np.intp)
        levels = [(tank.min_level, tank.max_level, tank.initial_level) for tank in tanks]
        empty, full, start = np.reshape(levels, (-1, 3)).T + self.elevations[nodes]
        areas = np.array([tank.area for tank in tanks])
        volume_per_hour = 3600 * self.units.cubic_feet_per_second / self.units.feet_per_length**3
        return Tanks(nodes, empty, full, start, volume_per_hour / np.maximum(areas, 1e-9))

    def cut_off(self, is_open: Flags) -> Flags:
        """By node, whether these links leave it without a way to any reservoir or tank."""
        parts = self.graph.only(is_open).parts()
        return ~np.isin(parts, parts[self.junctions :])

    def drops(self, heads: Floats) -> Floats:
        """The fall in head along each link."""
        return np.asarray(heads[..., self.graph.start] - heads[..., self.graph.end])

    def flow_at(self, metres_per_second: float, diameter: Floats) -> Floats:
        speed = metres_per_second * (1.0 if self.units.metric else 1 / METRES_PER_FOOT)
        return speed / velocity(self.units, diameter, 1.0)

    def head_loss(
        self, links: Indices, diameter: Floats, roughness: Floats | None = None
    ) -> Friction:
        """From flows to the losses and slopes of pipes at these diameters, fittings included."""
        roughness = self.roughness[links] if roughness is None else roughness
        wall = friction(self.law, self.units, self.length[links], diameter, roughness)
        if not self.minor_loss[links].any():
            return wall
        fittings = minor_resistance(self.units, diameter, self.minor_loss[links])

        def with_fittings(flow: Floats) -> tuple[Floats, Floats]:
            loss, slope = wall(flow)
            secant = fittings * np.abs(flow)
            return loss + secant * flow, slope + 2 * secant

        return with_fittings


def pipe_system(described: Description, name: str) -> PipeSystem:
    return PipeSystem(
        name=name,
        described=described,
        units=described.units.as_in_epanet(),
        law=described.friction,
        graph=Graph(len(described.node_ids), *described.link_nodes.T.copy()),
        junctions=described.junction_count,
        node_ids=described.node_ids,
        link_ids=described.link_ids,
        elevations=described.elevations,
        length=_as_written(described.lengths),
        diameter=_as_written(described.diameters),
        roughness=_as_written(described.roughness),
        minor_loss=described.minor_losses,
    )


def refuse_unsound(system: PipeSystem) -> None:
    """Raise InputError for a network that is too large, absurd or in pieces."""
    if (count := len(system.link_ids)) > MAX_LINKS:
        raise InputError(f"{system.name}: has {count:,} links; the limit is {MAX_LINKS:,}")
    least, most = PIPE_DATA
    for quantity in ("length", "diameter", "roughness"):
        values = getattr(system, quantity)
        for link in np.flatnonzero(system.is_pipe & ((values < least) | (values > most)))[:1]:
            raise InputError(
                f"{system.name}: pipe {system.link_ids[link]} has a {quantity} of "
                f"{values[link]:g}, expected {least:g} to {most:g}"
            )
    if (lost := np.flatnonzero(system.cut_off(np.ones(count, np.bool_)))).size:
        others = f" and {lost.size - 1} more have" if lost.size > 1 else " has"
        raise InputError(
            f"{system.name}: node {system.node_ids[lost[0]]}{others} no path to a reservoir or tank"
        )


def _as_written(values: Floats) -> Floats:
    return np.array(list(map(as_written, values.tolist())))
