"""A span of time, run again and again, each time from where the last left the tanks and switches.

A long run keeps, of all its steps, only those at which some node or link is at an extreme. Its
`Course` keeps the tanks and the pumps at every step.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cardio.epanet.engine import (
    Description,
    Engine,
    EngineWarning,
    LinkState,
    Positions,
    Timeline,
)
from cardio.network.graph import NONE, Floats, Indices
from legacy_ports.sizing.cases import SECONDS_PER_HOUR, DesignCase
from legacy_ports.sizing.run import Alarm, Course, Instants, States

STOPPED = "the run stops before its end"
CHATTERING = "the run needs far more steps than it does today, as pumps or valves chatter"
HELD_VALUES = 500_000  # steps times links, that are held before their extremes are picked out
FEW_STEPS = 250  # a run of no more is kept whole
TELLING_LINKS = 48  # those whose flow varies most, by which steps are told apart
SAME_LEVEL = 2e-4  # ft or m: a span that ends as it began would only repeat itself
SAME_DEMAND = 1e-4  # relative: of steps whose demands differ by less, the first is the peak

StopTest = Callable[[int, Floats, Floats], object]


class Haste(NamedTuple):
    """What a search may leave out: the time after `until`, or after the run has become periodic;
    and the rest of a run once `give_up` is true of a step."""

    until: int | None = None
    give_up: StopTest | None = None


class Spanned(NamedTuple):
    """`at_peak` is how the controlled links stood at the peak, on the day of least storage."""

    instants: Instants
    at_peak: Positions | None
    by_step: list[Positions]  # of the links that were to be logged


def run_span(
    engine: Engine,
    number: int,
    case: DesignCase,
    most_steps: int,
    *,
    peak: int | None = None,
    logged: Sequence[int] = (),
    haste: Haste | None = None,
) -> Spanned | None:
    """None if it has no solution, or was given up. `most_steps` is of each span."""
    network, give_up = engine.description, haste.give_up if haste else None
    length = min(case.length, haste.until) if haste and haste.until else case.length
    record = _Record(network, number, length)
    peaks: dict[int, tuple[float, Positions]] = {}
    by_step: list[Positions] = []
    tanks = [tank.node for tank in network.tanks]
    areas = np.array([tank.area for tank in network.tanks])

    def at_step(seconds: int, heads: Floats, flows: Floats) -> object:
        if peak is not None and peak - network.times.hydraulic_step < seconds <= peak:
            peaks[begin] = float(heads[tanks] @ areas), engine.positions()
        if logged:
            by_step.append(engine.positions(logged))
        return give_up and give_up(seconds, heads, flows)

    watch = at_step if peak is not None or logged else give_up
    part_steps = max(HELD_VALUES // len(network.link_ids), 2)
    try:
        for begin in range(0, length, case.duration):
            steps, duration = 0, min(case.duration, length - begin)
            for line in engine.timeline_in_parts(duration, most_steps, part_steps, watch):
                if not line.times.size or not np.isfinite(line.heads).all():
                    return None
                record.add(line, begin)
                steps += line.times.size
            if give_up and give_up(int(line.times[-1]), line.heads[-1], line.flows[-1]):
                return None
            if not line.finished:
                record.stop(CHATTERING if steps == most_steps else STOPPED)
                break
            if begin + duration < length and engine.carry_over() < SAME_LEVEL and haste:
                record.stand_for((length - begin) // duration, duration)
                break
    finally:
        engine.start_afresh()
    driest = min(peaks.values(), key=lambda each: each[0], default=(0.0, None))
    return Spanned(record.instants(), driest[1], by_step)


def alarm_subjects(
    network: Description, warnings: Sequence[EngineWarning]
) -> Iterator[tuple[str, str, int]]:
    """The kind, place and time of each."""
    for warning in warnings:
        node = "" if warning.node is None else network.node_ids[warning.node]
        place = node if warning.link is None else network.link_ids[warning.link]
        yield warning.kind.value, place, warning.time


class _Steps(NamedTuple):
    numbers: Indices
    heads: Floats
    flows: Floats
    status: States


@dataclass
class _Record:
    network: Description
    case: int
    length: int  # of the whole run, in seconds
    count: int = 0
    held: list[_Steps] = field(default_factory=list)
    picked: _Steps | None = None
    seconds: list[Indices] = field(default_factory=list)
    power: list[Floats] = field(default_factory=list)
    series: list[tuple[Floats, Floats, Floats, States]] = field(default_factory=list)
    duties: list[tuple[Floats, Floats]] = field(default_factory=list)
    telling: Indices | None = None
    alarm_steps: Counter[tuple[str, str]] = field(default_factory=Counter)
    first_steps: dict[tuple[str, str], int] = field(default_factory=dict)
    periodic: tuple[int, int] = (0, 1)  # the time from which a span stands for so many

    def add(self, line: Timeline, offset: int) -> None:
        for kind, place, time in alarm_subjects(self.network, line.alarms):
            self.alarm_steps[kind, place] += 1
            if (kind, place) not in self.first_steps:
                self.first_steps[kind, place] = self.count + int(line.times.searchsorted(time))
        numbers = self.count + np.arange(line.times.size)
        self.held.append(_Steps(numbers, line.heads, line.flows, line.states))
        self.seconds.append(offset + line.times)
        self.power.append(line.pump_power)
        self.count += numbers.size
        if (self.count - self.held[0].numbers[0]) * len(self.network.link_ids) >= HELD_VALUES:
            self._digest(keep_all=False)

    def stop(self, reason: str) -> None:
        self.alarm_steps[reason, ""], self.first_steps[reason, ""] = self.count, self.count - 1

    def stand_for(self, spans: int, duration: int) -> None:
        self.periodic = int(self.seconds[-1][-1]) - duration, spans

    def instants(self) -> Instants:
        if self.held:
            self._digest(keep_all=self.picked is None and self.count <= FEW_STEPS)
        assert self.picked is not None
        numbers, heads, flows, status = self.picked
        seconds, power = np.concatenate(self.seconds), np.concatenate(self.power)
        hours = np.diff(seconds, append=seconds[-1]) / SECONDS_PER_HOUR
        weights = hours * np.where(seconds >= self.periodic[0], self.periodic[1], 1)
        tank_heads, inflows, telling, switches = map(np.concatenate, zip(*self.series, strict=True))
        lifted, lifts = map(np.concatenate, zip(*self.duties, strict=True))
        course = Course(
            seconds,
            hours,
            weights,
            tank_heads,
            inflows,
            power,
            telling,
            switches,
            numbers,
            lifted,
            lifts,
        )
        alarms = tuple(
            Alarm(self.case, *subject, int(numbers.searchsorted(step)), self.alarm_steps[subject])
            for subject, step in self.first_steps.items()
        )
        return Instants(
            case=np.full(numbers.size, self.case),
            seconds=seconds[numbers],
            outage=np.full(numbers.size, NONE),
            heads=heads,
            flows=flows,
            status=status,
            power=power[numbers],
            alarms=alarms,
            courses={self.case: course},
        )

    def _digest(self, *, keep_all: bool) -> None:
        """Put the steps that are held into the course, and keep the extremes among them."""
        network, steps = self.network, _joined(self.held)
        tanks, (start, end) = [tank.node for tank in network.tanks], network.link_nodes.T
        if self.telling is None:
            self.telling = np.argsort(-steps.flows.std(axis=0))[:TELLING_LINKS]
        fills = (end[:, None] == tanks) * 1.0 - (start[:, None] == tanks)
        at_tanks = fills.any(axis=1)
        inflows = steps.flows[:, at_tanks] @ fills[at_tanks]
        switches = steps.status[:, network.may_switch]
        self.series.append((steps.heads[:, tanks], inflows, steps.flows[:, self.telling], switches))
        pumps = [pump.link for pump in network.pumps]
        lifts = steps.heads[:, end[pumps]] - steps.heads[:, start[pumps]]
        self.duties.append((steps.flows[:, pumps], lifts))
        steps = _joined([self.picked, steps]) if self.picked else steps
        self.picked = (
            steps if keep_all else _Steps._make(each[self._extremes(steps)] for each in steps)
        )
        self.held = []

    def _extremes(self, steps: _Steps) -> Indices:
        network = self.network
        (start, end), seconds = network.link_nodes.T, np.concatenate(self.seconds)[steps.numbers]
        tanks, valves = [t.node for t in network.tanks], [v.link for v in network.valves]
        is_late = (2 * seconds > self.length)[:, None]
        state, drops = (
            steps.status[:, valves],
            steps.heads[:, start[valves]] - steps.heads[:, end[valves]],
        )
        demand = steps.flows @ (network.is_served[end] * 1.0 - network.is_served[start])
        chosen: list[ArrayLike] = [
            [
                0,
                seconds.size - 1,
                (demand >= demand.max() - SAME_DEMAND * abs(demand.max())).argmax(),
            ],
            steps.numbers.searchsorted(list(self.first_steps.values())),
            steps.heads.argmin(axis=0),
            steps.heads.argmax(axis=0),
            np.abs(steps.flows).argmax(axis=0),
            np.where(is_late, steps.heads[:, tanks], np.inf).argmin(axis=0),
            np.where(state == LinkState.OPEN, steps.flows[:, valves], np.inf).argmin(axis=0),
            np.where(state == LinkState.ACTIVE, drops, np.inf).argmin(axis=0),
        ]
        return np.unique(np.hstack(chosen)).astype(np.intp)


def _joined(parts: Sequence[_Steps]) -> _Steps:
    if len(parts) == 1:
        return parts[0]
    return _Steps._make(map(np.concatenate, zip(*parts, strict=True)))
