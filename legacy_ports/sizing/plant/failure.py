"""A power failure that begins at each whole hour of a span, from the tanks' levels then.

Pumps on standby power run throughout, and the others stand. No rule or timer acts: other links
stay as they were, unless a plain control by a level or a pressure moves them.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cardio.epanet.engine import Engine, Positions, WarningKind
from cardio.network.graph import NONE, Floats, Indices
from legacy_ports.sizing.cases import SECONDS_PER_HOUR, DesignCase
from legacy_ports.sizing.plant.zones import zones_of
from legacy_ports.sizing.run import Alarm, Course, Instants
from legacy_ports.sizing.system import pipe_system

MOST_STEPS = 500  # of one failure: a tank that is full or empty may chatter
FEW_VALUES = 200  # hours times links: with no more, even a hasty run tries every hour
DRAWDOWNS = (1.0, 4.0, 30.0)  # weights of the demand against the level, in the choice of hours
UNSOLVED = "the power failure cannot be run to its end"


class PowerFailures:
    """It takes an engine for itself."""

    def __init__(self, engine: Engine, number: int, case: DesignCase, span: int) -> None:
        self._engine, self._number, self._case, self._span = engine, number, case, span
        network = engine.description
        engine.meet_demands_in_full()
        engine.cut_power({network.link_numbers[pump] for pump in case.backed})
        self._starts = np.arange(0, span, SECONDS_PER_HOUR)
        self._tanks = [tank.node for tank in network.tanks]
        pumps = [pump.link for pump in network.pumps]
        self.switched: list[int] = np.setdiff1d(network.controlled.nonzero()[0], pumps).tolist()

    def run(
        self, course: Course, by_step: Sequence[Positions], *, in_haste: bool
    ) -> Instants | None:
        """The steps at which some head is least. In haste, of the likeliest hours.

        `by_step` is how the `switched` links stood in the course.
        """
        levels, steps = self._levels(course)
        is_few = self._starts.size * len(self._engine.link_ids) <= FEW_VALUES
        hours = self._likeliest(levels) if in_haste and not is_few else range(self._starts.size)
        engine, lines, alarms = self._engine, [], []
        for hour in hours:
            engine.shift_patterns(int(self._starts[hour]))
            engine.set_tank_levels(levels[hour].tolist())
            positions = by_step[steps[hour]] if self.switched else None
            line = engine.timeline(self._case.failure, max_steps=MOST_STEPS, positions=positions)
            lines.append(line)
            if not (line.times.size and np.isfinite(line.heads).all()):
                return None
            if not (line.finished and line.balanced):
                kind = UNSOLVED if line.balanced else WarningKind.UNBALANCED.value
                alarms = [Alarm(self._number, kind, "", 0, 1)]
        began = np.repeat(self._starts[list(hours)], [line.times.size for line in lines])
        heads, flows, states, power = (
            np.concatenate([getattr(line, name) for line in lines])
            for name in ("heads", "flows", "states", "pump_power")
        )
        kept = np.unique(heads.argmin(axis=0))
        return Instants(
            case=np.full(kept.size, self._number),
            seconds=began[kept],
            outage=np.full(kept.size, NONE),
            heads=heads[kept],
            flows=flows[kept],
            status=states[kept],
            power=power[kept],
            alarms=tuple(alarms),
            courses={},
        )

    def _levels(self, course: Course) -> tuple[Floats, Indices]:
        """[hour, tank], each at its least in any repeat of the span; and by hour, the step of the
        repeat with least water."""
        repeats = max(round(course.seconds[-1] / self._span), 1)
        times = self._starts + self._span * np.arange(repeats)[:, None]
        heads = np.zeros((*times.shape, len(self._tanks)))
        for tank, series in enumerate(course.tank_heads.T):
            heads[..., tank] = np.interp(times, course.seconds, series)
        driest = times[heads.sum(axis=2).argmin(axis=0), np.arange(self._starts.size)]
        steps = course.seconds.searchsorted(driest, side="right") - 1
        return heads.min(axis=0) - self._engine.description.elevations[self._tanks], steps

    def _likeliest(self, levels: Floats) -> list[int]:
        """For each tank, the hours at which it is low and its zone is about to draw much."""
        falls, peak = self._falls
        hours = {peak, *(seconds // SECONDS_PER_HOUR for seconds in self._case.watched)}
        for weight in DRAWDOWNS:
            hours.update((levels - weight * falls).argmin(axis=0).tolist())
        return sorted(hours)

    @cached_property
    def _falls(self) -> tuple[Floats, int]:
        """[hour, tank], were a zone's tanks alone to serve it; and the hour of most draw."""
        network = self._engine.description
        system = pipe_system(network, "")
        zones, hours = zones_of(system), -(-self._case.failure // SECONDS_PER_HOUR)
        times = SECONDS_PER_HOUR * np.arange(self._starts.size + hours)
        periods = (times + network.times.pattern_start) // network.times.pattern_step
        bases: dict[tuple[int, tuple[float, ...]], float] = {}
        for demand in network.demands:
            key = zones[demand.node], demand.pattern.factors if demand.pattern else (1.0,)
            bases[key] = bases.get(key, 0.0) + demand.flow
        flows = np.zeros((times.size, zones.max() + 1))
        for (zone, factors), flow in bases.items():
            flows[:, zone] += flow * np.array(factors)[periods % len(factors)]
        drawn = sum(flows[hour : hour + self._starts.size] for hour in range(hours))
        drawn = np.asarray(drawn) * network.options.demand_multiplier
        own = zones[self._tanks]
        areas = np.bincount(own, 1 / system.tanks.rise_per_flow)
        return drawn[:, own] / areas[own], int(drawn.sum(axis=1).argmax())
