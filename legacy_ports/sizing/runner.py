"""Running one file in EPANET through all its cases, each afresh and with the file's own options."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

import numpy as np

from cardio.epanet.engine import Engine, EngineError, Positions
from cardio.epanet.inpfile import InpFile
from cardio.network.graph import NONE, Floats
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.plant.age import water_age
from legacy_ports.sizing.plant.failure import PowerFailures
from legacy_ports.sizing.run import Alarm, Instants
from legacy_ports.sizing.span import Haste, alarm_subjects, run_span

TRICKLE = 1e-4  # of the demand, at rest: with none at all, EPANET may shut a pump
CLEARANCE = 1e-3  # ft or m: EPANET shuts the pipes of a tank that is quite empty or full

Closures = Callable[[DesignCase], Iterable[str]]


class CaseRunner(ExitStack):
    """Use it in a `with` block."""

    def __init__(self, file: InpFile, cases: Sequence[DesignCase], most_steps: int) -> None:
        super().__init__()
        self.cases, self._most_steps = cases, most_steps
        self.engines = [self.enter_context(Engine(file))]
        self.engines[0].meet_demands_in_full()
        if any(case.pressure_driven for case in cases):
            self.engines.append(self.enter_context(Engine(file)))
        self.least_heads: Floats | None = None  # of the tanks, in the last run's first span
        self.at_peak: Positions | None = None
        if cases and cases[0].old_from is not None:
            self.engines[0].repeat_timers(cases[0].duration, cases[0].length)
        self._failures = {}
        for number, case in enumerate(cases):
            if case.failure:
                self.engines.append(engine := self.enter_context(Engine(file)))
                self._failures[number] = PowerFailures(engine, number, case, cases[0].duration)
        self._logged = next((each.switched for each in self._failures.values()), [])
        self.described = self.engines[0].description
        times = (case.seconds for case in cases if case.is_emergency)
        self._peak = next(times, None) if self.described.controlled.any() else None

    def run(self, closures: Closures, haste: Haste | None = None) -> Instants | None:
        """None if a case has no solution at all, or if a span is given up.

        `closures` names the links to close, one at a time, for an outage. An emergency finds the
        tanks and the controlled links as the first case, if that is a span, has had them.
        """
        parts: list[Instants | None] = []
        by_step: list[Positions] = []
        self.least_heads = self.at_peak = None
        for number, case in enumerate(self.cases):
            engine = self.engines[case.pressure_driven]
            if case.duration:
                with ExitStack() as undo:
                    impose(engine, case, NONE, undo)
                    peak = None if number else self._peak
                    logged = () if number else self._logged
                    span = run_span(
                        engine,
                        number,
                        case,
                        self._most_steps,
                        peak=peak,
                        logged=logged,
                        haste=haste,
                    )
                parts.append(span and span.instants)
                if span and not number:
                    self.least_heads = span.instants.courses[0].tank_heads.min(axis=0)
                    self.at_peak, by_step = span.at_peak, span.by_step
                    if case.old_from is not None:
                        ages = water_age(engine, case, self._most_steps)
                        span.instants.courses[0] = span.instants.courses[0]._replace(ages=ages)
            elif case.failure and parts[0]:
                failures, course = self._failures[number], parts[0].courses[0]
                parts.append(failures.run(course, by_step, in_haste=bool(haste)))
            else:
                for closed in closures(case) if case.kind == "outage" else [None]:
                    if closed and closed not in self.described.link_numbers:
                        continue  # a pump that might have been added
                    parts.append(self._instant(engine, number, closed))
            if any(part is None for part in parts[-2:]):
                return None
        return _joined([part for part in parts if part])

    def _instant(
        self,
        engine: Engine,
        number: int,
        closed: str | None,
    ) -> Instants | None:
        case = self.cases[number]
        link = NONE if closed is None else self.described.link_numbers[closed]
        with ExitStack() as undo:
            impose(engine, case, link, undo, self.least_heads)
            try:
                solution = engine.steady(positions=self.at_peak if case.is_emergency else None)
            except EngineError:
                return None
            power = engine.pump_power()
        if not np.isfinite(solution.heads).all():
            return None
        warnings = () if case.kind == "rest" else solution.alarms  # a trickle may not settle
        return Instants(
            case=np.array([number]),
            seconds=np.array([case.seconds]),
            outage=np.array([link]),
            heads=np.array([solution.heads]),
            flows=np.array([solution.flows]),
            status=solution.states[None],
            power=power[None],
            alarms=tuple(
                Alarm(number, kind, place, 0, 1)
                for kind, place, _ in alarm_subjects(self.described, warnings)
            ),
            courses={},
        )


def impose(
    engine: Engine,
    case: DesignCase,
    closed_link: int,
    undo: ExitStack,
    least_heads: Floats | None = None,
) -> None:
    """Make a case the engine's own, until `undo` is closed. `least_heads` are by tank."""
    network = engine.description
    engine.start_at(case.seconds)
    if (levels := _tank_levels(engine, case, least_heads)) is not None:
        engine.set_tank_levels(levels)
        undo.callback(engine.set_tank_levels, None)
    engine.scale_junctions(case.local)
    if case.kind == "rest" or case.demand != 1:
        engine.scale_demands(*((TRICKLE, TRICKLE) if case.kind == "rest" else (case.demand, 1.0)))
        undo.callback(engine.scale_demands, 1.0, 1.0)
    if case.fire_node is not None:
        hydrant = network.node_numbers[case.fire_node]
        engine.set_extra_demand(hydrant, case.fire_flow / case.demand)
        undo.callback(engine.set_extra_demand, hydrant, 0.0)
    # At constant power, a pump would lift a trickle without limit.
    idle = [pump.link for pump in network.pumps if not pump.curve] if case.kind == "rest" else []
    for link in idle + [closed_link] * (closed_link != NONE):
        engine.hold_closed(link)
        undo.callback(engine.release, link)


def _tank_levels(
    engine: Engine, case: DesignCase, least_heads: Floats | None
) -> list[float] | None:
    tanks, floors = engine.description.tanks, engine.description.elevations
    if case.tanks == "empty":
        return [tank.min_level + CLEARANCE for tank in tanks]
    if case.tanks == "full":
        return [tank.max_level - CLEARANCE for tank in tanks]
    if case.tanks == "at their least" and least_heads is not None:
        least = zip(tanks, least_heads.tolist(), strict=True)
        return [max(head - floors[tank.node], tank.min_level + CLEARANCE) for tank, head in least]
    return None


def _joined(parts: Sequence[Instants]) -> Instants:
    if len(parts) == 1:
        return parts[0]
    alarms, before = [], 0
    for part in parts:
        alarms += [each._replace(first_instant=before + each.first_instant) for each in part.alarms]
        before += part.case.size
    arrays = (np.concatenate(column) for column in list(zip(*parts, strict=True))[:-2])
    case, seconds, outage, heads, flows, status, power = arrays
    courses = {number: course for part in parts for number, course in part.courses.items()}
    return Instants(case, seconds, outage, heads, flows, status, power, tuple(alarms), courses)
