"""The variables and constraints of Alperovits & Shamir (1977), equations 1 to 22."""

from collections.abc import Sequence

import numpy as np

from cardio.alperovits_shamir import Pump, Section
from cardio.network import Units
from cardio.network.units import METRES_PER_FOOT
from legacy_ports.alperovits_shamir import at_rest
from legacy_ports.alperovits_shamir.paths import Route, RouteKind, incidence
from legacy_ports.alperovits_shamir.split_pipe import FlowTerms, SplitPipeModel, add_segments
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.hydraulics import friction
from legacy_ports.hydraulics.audit import TOLERANCE
from legacy_ports.lp import Builder
from legacy_ports.lp.problem import Floats, Indices, SparseMatrix

LIFT_PER_HORSEPOWER = 0.075  # m³/s of water times metres: the metric horsepower, 75 kgf m/s


def power_factor(pump: Pump, units: Units) -> float:
    """Horsepower for a unit of flow and a unit of head (equation 19)."""
    metres = units.feet_per_length * METRES_PER_FOOT
    return units.cubic_metres_per_second * metres / (LIFT_PER_HORSEPOWER * pump.efficiency)


class Formulation:
    """The split-pipe model of a system, with the place of each kind of variable in it.

    Each route's row reads: friction + valve losses - pump heads - rise of the source at its start
    + rise of the source at its end, against the head available.

    `as_published`, a pump is bought for the sum of its powers over the loadings, not for the
    greatest; a class need not bear the pressure at rest; and a valve may cause suction.
    """

    def __init__(
        self,
        system: LpgSystem,
        constraints: Sequence[Route],
        movable: Sequence[Route],
        *,
        as_published: bool = False,
    ) -> None:
        self.system, self.constraints, self.movable = system, constraints, movable
        self.as_published = as_published
        self.loops = incidence(system, movable)
        self.uses = incidence(system, constraints)
        self._flow_terms: list[tuple[Indices, Indices, Indices, Floats]] = []

        lp, sections = Builder(), system.problem.sections
        add_segments(lp, np.array([s.length for s in sections]), system.link, system.prices)
        least, most = np.array([self._allowed_loss(route) for route in constraints]).T
        self.rows = lp.add_rows(lower=least, upper=most)
        self.pump_heads, self.powers, self.capacities = self._add_pumps(lp)
        self.valve_losses = self._add_valves(lp)
        self.rises = self._add_reservoirs(lp)
        if not as_published:
            self._add_heads_at_rest(lp)
        # A head that is lost, or gained, by no device: in an equation, the pair of dummy valves.
        self.slips = lp.add_columns(np.zeros((len(constraints), 2)))
        lp.add_entries(self.rows[:, None], self.slips, [1.0, -1.0])

        frame, uses = lp.build(), self.uses
        shape = (frame.shape[0], uses.shape[0])
        roughness = np.array([s.roughness for s in sections])[system.link]
        diameters = system.diameters * system.diameter_scale
        self.model = SplitPipeModel(
            frame,
            system.link,
            SparseMatrix.from_entries(shape, self.rows[uses.columns], uses.rows, uses.values),
            friction(system.law, system.units, 1.0, diameters, roughness),
            FlowTerms(*map(np.concatenate, zip(*self._flow_terms, strict=True))),
        )

    def _allowed_loss(self, route: Route) -> tuple[float, float]:
        if route.kind == "loop":
            return 0.0, 0.0
        problem = self.system.problem

        def head(node: int) -> float:
            source = problem.sources[node - len(problem.nodes)]
            return problem.by_loading(source.head)[route.loading]

        start, end = route.path.start, route.path.end
        if route.kind == "source":
            return (head(start) - head(end),) * 2
        if route.link is not None:
            least, greatest = self._limits_beside(route.kind, problem.sections[route.link])
        else:
            least, greatest = self.system.head_limits(problem.nodes[end], route.loading)
        return head(start) - greatest, head(start) - least

    def _limits_beside(self, kind: RouteKind, section: Section) -> tuple[float, float]:
        """The least and greatest head in a section's pipe, beside its pump or its valve."""
        node = section.start if kind == "pump_outlet" else section.end
        least, greatest = -np.inf, self.system.rated_head(section, node)
        if kind == "valve_inlet" and not self.as_published:
            least = self.system.ground(node) + self.system.least_pressure_inside(section)
        return least, np.inf if greatest is None else greatest

    def _add_pumps(self, lp: Builder) -> tuple[Indices, Indices, Indices]:
        """XP(t, l), its power K Q XP, and the capacity bought (equations 17 to 20).

        As power cannot be negative, a pump adds no head while its section's flow is reversed.
        """
        problem = self.system.problem
        pumps, shape = problem.pumps, (len(problem.pumps), problem.loadings)
        running = np.reshape([problem.by_loading(pump.operating_cost) for pump in pumps], shape)
        heads = lp.add_columns(np.zeros(shape), upper=_limits([p.max_head for p in pumps]))
        powers = lp.add_columns(running, upper=_limits([pump.max_power for pump in pumps]))
        flows = self._place(lp, heads, [pump.section for pump in pumps], -1.0)
        self._enter_beyond(lp, "pump_outlet", heads, [pump.section for pump in pumps])

        definitions = lp.add_equalities(np.zeros(shape))
        lp.add_entries(definitions, powers, -1.0)
        factors = np.repeat([power_factor(pump, self.system.units) for pump in pumps], shape[1])
        self._flow_terms.append((definitions.ravel(), heads.ravel(), flows, factors))

        capacities = lp.add_columns(np.zeros(len(pumps)))
        enough = lp.add_rows(upper=np.zeros((len(pumps), 1) if self.as_published else shape))
        lp.add_entries(enough, powers, 1.0)
        lp.add_entries(enough, capacities[:, None], -1.0)
        return heads, powers, capacities

    def _add_valves(self, lp: Builder) -> Indices:
        """XV(v, l), a loss from start to end that has the sign of the flow: Q XV >= 0."""
        valves = self.system.problem.valves
        shape = (len(valves), self.system.problem.loadings)
        most = _limits([valve.max_loss for valve in valves])
        losses = lp.add_columns(np.zeros(shape), lower=-most, upper=most)
        flows = self._place(lp, losses, [valve.section for valve in valves], 1.0)
        self._enter_beyond(lp, "valve_inlet", losses, [valve.section for valve in valves])
        dissipation = lp.add_rows(lower=np.zeros(flows.size))
        self._flow_terms.append((dissipation, losses.ravel(), flows, np.ones(flows.size)))
        return losses

    def _add_reservoirs(self, lp: Builder) -> Indices:
        """XR(s), one for all loadings (equation 21); it is held at 0 for a plain source."""
        sources, first = self.system.problem.sources, len(self.system.problem.nodes)
        most = _limits([0.0 if s.raise_cost is None else s.max_raise for s in sources]).ravel()
        rises = lp.add_columns([source.raise_cost or 0.0 for source in sources], upper=most)
        for row, route in zip(self.rows, self.constraints, strict=True):
            if route.kind != "loop":
                lp.add_entries(row, rises[route.path.start - first], -1.0)
            if route.kind == "source":
                lp.add_entries(row, rises[route.path.end - first], 1.0)
        return rises

    def _add_heads_at_rest(self, lp: Builder) -> None:
        """Z(zone, l) >= a source's level + XR, and Z(delivery) >= Z(suction) + the shutoff head.

        Each class bounds the Z of its zone. One that the given levels overload already is left to
        the audit, as no design can help it.
        """
        system, problem = self.system, self.system.problem
        pipes = at_rest.rated_pipes(system)
        if not pipes:
            return
        zones = at_rest.zones(system)
        levels = np.array([problem.by_loading(source.head) for source in problem.sources])
        unaided = zones.heads(levels.max(axis=1).tolist(), [0.0] * len(problem.pumps))
        borne = np.full(zones.of_node.size, np.inf)
        for pipe in pipes:
            rated, least = pipe.ground + pipe.rating, unaided[pipe.node]
            if rated >= least - TOLERANCE:
                zone = zones.of_node[pipe.node]
                borne[zone] = min(borne[zone], max(rated, least))
        heads = {
            zone: lp.add_columns(np.zeros(problem.loadings), lower=-np.inf, upper=borne[zone])
            for zone in np.unique(zones.of_node)
        }

        def at_least(zone: int, level: Floats) -> Indices:
            rows = lp.add_rows(lower=level)
            lp.add_entries(rows, heads[zone], 1.0)
            lp.add_entries(rows, self.pump_heads[zones.inside(zone)], -at_rest.SHUTOFF_RATIO)
            return rows

        source_zones = zones.of_node[len(problem.nodes) :]
        for zone, level, rise in zip(source_zones, levels, self.rises, strict=True):
            lp.add_entries(at_least(zone, level), rise, -1.0)
        for pump, suction, delivery in zones.feeds:
            rows = at_least(delivery, np.zeros(problem.loadings))
            lp.add_entries(rows, heads[suction], -1.0)
            lp.add_entries(rows, self.pump_heads[pump], -at_rest.SHUTOFF_RATIO)

    def _place(self, lp: Builder, devices: Indices, sections: list[int], sign: float) -> Indices:
        """Enter devices [device, loading] in the rows that pass them; return their flows."""
        problem, uses = self.system.problem, self.uses
        links = np.array([self.system.link_number[section] for section in sections], np.intp)
        flows = (links[:, None] + len(problem.sections) * np.arange(problem.loadings)).ravel()
        for column, flow in zip(devices.ravel(), flows, strict=True):
            passing = uses.rows == flow
            lp.add_entries(self.rows[uses.columns[passing]], column, sign * uses.values[passing])
        return flows

    def _enter_beyond(
        self, lp: Builder, kind: RouteKind, devices: Indices, sections: list[int]
    ) -> None:
        """On a device's pipe side, the head is above its node's by the lift or by the loss."""
        for row, route in zip(self.rows, self.constraints, strict=True):
            if route.kind == kind and route.link is not None:
                device = sections.index(self.system.problem.sections[route.link].id)
                lp.add_entries(row, devices[device, route.loading], -1.0)


def _limits(limits: Sequence[float | None]) -> Floats:
    """A column of upper limits, in which None is infinite."""
    return np.array([np.inf if limit is None else limit for limit in limits]).reshape(-1, 1)
