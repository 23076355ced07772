"""Running one file in EPANET through all its cases, each afresh and with the file's own options."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from cardio.epanet.engine import Engine, EngineError, EngineWarning, WarningKind
from cardio.epanet.engine.description import TankData
from cardio.epanet.inpfile import InpFile
from cardio.network.graph import NONE, Floats, Indices
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.run import Alarm

TRICKLE = 1e-4  # of the demand, at rest: with none at all, EPANET may shut a pump
CLEARANCE = 1e-3  # ft or m: EPANET shuts the pipes of a tank that is quite empty or full
STOPPED = "the run stops before its end"
CHATTERING = "the run needs far more steps than it does today, as pumps or valves chatter"

StopTest = Callable[[int, Floats, Floats], object]
Closures = Callable[[DesignCase], Iterable[str]]


class Instants(NamedTuple):
    """EPANET's results by instant, with the file's own nodes and links."""

    case: Indices
    seconds: Indices
    outage: Indices
    heads: Floats
    flows: Floats
    status: Indices
    power: Floats
    alarms: tuple[Alarm, ...]


class CaseRunner(ExitStack):
    """Use it in a `with` block."""

    def __init__(self, file: InpFile, cases: Sequence[DesignCase], most_steps: int) -> None:
        super().__init__()
        self._cases, self._most_steps = cases, most_steps
        self.engines = [self.enter_context(Engine(file))]
        self.engines[0].meet_demands_in_full()
        if any(case.pressure_driven for case in cases):
            self.engines.append(self.enter_context(Engine(file)))
        self.described = self.engines[0].description

    def run(self, closures: Closures, give_up: StopTest | None = None) -> Instants | None:
        """None if a case has no solution at all, or if `give_up` is true of a step of a span.

        `closures` names the pipes to close, one at a time, for an outage.
        """
        parts: list[Instants] = []
        for number, case in enumerate(self._cases):
            engine = self.engines[case.pressure_driven]
            found: list[Instants | None]
            if case.duration:
                found = [self._span(engine, number, give_up)]
            elif case.kind == "outage":
                found = [self._instant(engine, number, name) for name in closures(case)]
            else:
                found = [self._instant(engine, number)]
            if any(part is None for part in found):
                return None
            parts += filter(None, found)
        return _joined(parts)

    def _span(self, engine: Engine, number: int, give_up: StopTest | None) -> Instants | None:
        duration = self._cases[number].duration
        line = engine.timeline(duration, max_steps=self._most_steps, stop=give_up)
        steps = line.times.size
        if not steps or not np.isfinite(line.heads).all():
            return None
        if give_up and give_up(int(line.times[-1]), line.heads[-1], line.flows[-1]):
            return None
        alarms = self._alarms(number, line.warnings, line.times)
        if not line.finished:
            reason = CHATTERING if steps == self._most_steps else STOPPED
            alarms += (Alarm(number, reason, "", steps - 1, steps),)
        case, no_outage = np.full(steps, number), np.full(steps, NONE)
        status = line.states.astype(np.intp)
        return Instants(
            case, line.times, no_outage, line.heads, line.flows, status, line.pump_power, alarms
        )

    def _instant(self, engine: Engine, number: int, closed: str | None = None) -> Instants | None:
        case = self._cases[number]
        link = NONE if closed is None else self.described.link_numbers[closed]
        with ExitStack() as undo:
            impose(engine, case, link, undo)
            try:
                solution = engine.steady()
            except EngineError:
                return None
            power = engine.pump_power()
        if not np.isfinite(solution.heads).all():
            return None
        seconds = np.array([case.seconds])
        return Instants(
            case=np.array([number]),
            seconds=seconds,
            outage=np.array([link]),
            heads=solution.heads[None],
            flows=solution.flows[None],
            status=solution.states[None].astype(np.intp),
            power=power[None],
            alarms=() if case.kind == "rest" else self._alarms(number, solution.warnings, seconds),
        )

    def _alarms(
        self, case: int, warnings: Sequence[EngineWarning], times: Indices
    ) -> tuple[Alarm, ...]:
        """One for each kind and place. Negative pressures are left to the limits on pressure."""
        counts: Counter[tuple[str, str]] = Counter()
        first: dict[tuple[str, str], int] = {}
        for warning in warnings:
            if warning.kind is not WarningKind.NEGATIVE_PRESSURE:
                subject = warning.kind.value, self._place(warning)
                counts[subject] += 1
                first.setdefault(subject, warning.time)
        return tuple(
            Alarm(case, *subject, int(np.abs(times - time).argmin()), counts[subject])
            for subject, time in first.items()
        )

    def _place(self, warning: EngineWarning) -> str:
        if warning.link is not None:
            return self.described.link_ids[warning.link]
        return "" if warning.node is None else self.described.node_ids[warning.node]


def impose(engine: Engine, case: DesignCase, closed_link: int, undo: ExitStack) -> None:
    """Make a steady case the engine's own, until `undo` is closed."""
    engine.start_at(case.seconds)
    if case.tanks != "as they start":
        engine.set_tank_levels(_levels(engine.description.tanks, case))
        undo.callback(engine.set_tank_levels, None)
    if case.kind == "rest":
        engine.scale_demands(TRICKLE)
        undo.callback(engine.scale_demands, 1.0)
    if case.fire_node is not None:
        hydrant = engine.description.node_numbers[case.fire_node]
        engine.set_extra_demand(hydrant, case.fire_flow)
        undo.callback(engine.set_extra_demand, hydrant, 0.0)
    if closed_link != NONE:
        engine.hold_closed(closed_link)
        undo.callback(engine.release, closed_link)


def _levels(tanks: Sequence[TankData], case: DesignCase) -> list[float]:
    if case.tanks == "empty":
        return [tank.min_level + CLEARANCE for tank in tanks]
    return [tank.max_level - CLEARANCE for tank in tanks]


def _joined(parts: Sequence[Instants]) -> Instants:
    if len(parts) == 1:
        return parts[0]
    alarms, before = [], 0
    for part in parts:
        alarms += [each._replace(first_instant=before + each.first_instant) for each in part.alarms]
        before += part.case.size
    arrays = (np.concatenate(column) for column in list(zip(*parts, strict=True))[:-1])
    case, seconds, outage, heads, flows, status, power = arrays
    return Instants(case, seconds, outage, heads, flows, status, power, tuple(alarms))
