"""Random changes to the plant and the controls of one district."""

from typing import TypeVar

import numpy as np

from cardio.sizing import PumpModel
from legacy_ports.design.plant import levels
from legacy_ports.design.plant.bench import Outcome
from legacy_ports.design.plant.districts import Districts
from legacy_ports.sizing.cases import SECONDS_PER_DAY
from legacy_ports.sizing.plant.choices import (
    Choice,
    ControlChoice,
    Pick,
    Plant,
    PumpChoice,
    StandbyChoice,
    TankChoice,
    ValveChoice,
)
from legacy_ports.sizing.problem import SizingProblem

IDLE_WEIGHT = 0.15  # how often the levels of a pump that never runs are tried, beside one that does
TOGETHER = 0.35  # the share of the changes that move one period's levels for several links
LIKE_FOR_LIKE = 0.4  # the share of the old pumps tried with the model nearest to their duty
ANY_MODEL = 0.15  # the share of the pumps tried that need not suit the lift
LEAD = 7200.0  # seconds, on average, by which a tank is filled ahead of a fault
Kind = TypeVar("Kind", bound=Choice)


def flow_at(model: PumpModel, lift: float) -> float:
    """Roughly: by straight lines between the points of its curve."""
    curve = model.curve
    if len(curve) == 1:
        curve = ((0.0, 4 / 3 * model.head), *curve, (2 * model.flow, 0.0))
    flows, heads = np.array(curve[::-1]).T
    return float(np.interp(lift, heads, flows))


def lift_of(choice: PumpChoice, outcome: Outcome) -> float:
    """The usual rise in head across a pump, or the pump that it would stand beside."""
    run = outcome.trial.run
    link = run.system.link_numbers[choice.beside or choice.name]
    return float(-np.median(run.system.drops(run.heads[run.case == 0])[:, link]))


class PlantMoves:
    """Each method changes `picks`, which start as those of the outcome."""

    def __init__(
        self,
        problem: SizingProblem,
        districts: Districts,
        district: int,
        outcome: Outcome,
        rng: np.random.Generator,
    ) -> None:
        self._outcome, self._district, self._rng = outcome, district, rng
        self._choices = problem.choices
        self._own = np.flatnonzero(districts.of_choice == district).tolist()
        self._picks: list[Pick] = list(outcome.state.plant)

    def of_controls(self) -> Plant:
        rng, controls = self._rng, self._working(ControlChoice)
        kind = rng.random()
        if controls and rng.random() < TOGETHER:
            self._shift(controls)
        elif controls and kind < 0.04:
            self._schedule(rng.uniform(0.6, 0.9), rng.uniform(0.1, 0.7))
        elif controls and kind < 0.08:
            self._swap_roles()
        elif controls:
            weights = np.array([IDLE_WEIGHT + self._duty(choice.name) for _, choice in controls])
            for _ in range(1 + (kind > 0.8)):
                at, choice = controls[rng.choice(len(controls), p=weights / weights.sum())]
                pick = self._picks[at]
                if not isinstance(pick, tuple):
                    self._picks[at] = levels.within(choice, np.sort(rng.random(2)))
                elif rng.random() < 0.01 and not self._is_added(choice.name):
                    self._picks[at] = None
                else:
                    self._picks[at] = levels.changed(choice, pick, rng)
        return tuple(self._picks)

    def of_plant(self, count: int) -> Plant:
        """So many changes, each of a kind that is drawn first."""
        changes = {
            PumpChoice: (self._pump, 3.0),
            StandbyChoice: (self._standby, 1.0),
            TankChoice: (self._tank, 0.7),
            ValveChoice: (self._step, 0.7),
        }
        weights = np.zeros(len(self._own))
        for kind, (_, weight) in changes.items():
            is_own = [isinstance(self._choices[at], kind) for at in self._own]
            is_open = (
                np.array([len(self._choices[at].options) > 1 for at in self._own], bool) & is_own
            )
            weights[is_open] = weight / max(is_open.sum(), 1)
        for _ in range(count if weights.any() else 0):
            at = int(self._rng.choice(self._own, p=weights / weights.sum()))
            changes[type(self._choices[at])][0](at)
        return tuple(self._picks)

    def afresh(self) -> Plant:
        """Each pump, tank and valve by lot; all with standby power or none; and new levels."""
        is_backed = self._rng.random() < 0.5
        for at in self._own:
            choice = self._choices[at]
            if isinstance(choice, PumpChoice | TankChoice | ValveChoice):
                is_any = self._rng.random() < (0.3 if getattr(choice, "beside", None) else 0.7)
                self._picks[at] = choice.options[self._rng.integers(len(choice.options)) * is_any]
            elif isinstance(choice, StandbyChoice):
                self._picks[at] = is_backed or choice.options[0]
        self._schedule(high := self._rng.uniform(0.7, 0.9), self._rng.uniform(0.3, high))
        return tuple(self._picks)

    def with_less(self) -> Plant:
        """Without one thing that is paid for. Without standby power, the tanks are kept high."""
        paid = [
            at
            for at in self._own
            if self._picks[at] != self._choices[at].options[0]
            and len(self._choices[at].options) > 1
        ]
        backed = [(at, choice) for at, choice in self._working(StandbyChoice) if at in paid]
        if backed and self._rng.random() < 0.7:
            station = backed[self._rng.integers(len(backed))][1].station
            for at, choice in backed:
                self._picks[at] = None if choice.station == station else True
            high = self._rng.uniform(0.75, 0.9)
            self._schedule(high, high - self._rng.uniform(0, 0.1))
        elif paid:
            at = int(self._rng.choice(paid))
            self._picks[at] = self._choices[at].options[0]
        return tuple(self._picks)

    def scheduled(self, high: float, low: float) -> Plant:
        self._schedule(high, low)
        return tuple(self._picks)

    def _shift(self, controls: list[tuple[int, ControlChoice]]) -> None:
        """Links of a tank stand in for one another, so they move together: up just before a fault,
        and otherwise down when energy is dear and up when it is cheap, more often than not."""
        rng, outcome, first = self._rng, self._outcome, controls[0][1]
        period, step = first.periods[rng.integers(len(first.periods))], levels.stride(first, rng)
        clock = period.start
        if outcome.faults[self._district] and rng.random() < 0.6:
            start = outcome.problem.system.described.times.clock_start
            seconds = start + outcome.worst_times[self._district] - rng.exponential(LEAD)
            clock, step = int(seconds) % SECONDS_PER_DAY, abs(step)
        elif rng.random() < 0.6:
            step = np.copysign(step, np.mean([p.price for p in first.periods]) - period.price)
        by = [(step, step), (step, 0.0), (0.0, step)][rng.choice(3, p=[0.5, 0.3, 0.2])]
        for at, choice in controls:
            if isinstance(pick := self._picks[at], tuple) and rng.random() < 0.75:
                self._picks[at] = levels.shifted(choice, pick, clock, by)

    def _step(self, at: int) -> None:
        """To a neighbouring option, the first, or any."""
        options, rng = self._choices[at].options, self._rng
        now = options.index(self._picks[at])
        near = int(now + rng.choice([-1, 1]) * rng.geometric(0.6))
        new = rng.choice([near, near, 0, int(rng.integers(len(options)))])
        self._picks[at] = options[int(np.clip(new, 0, len(options) - 1))]

    def _tank(self, at: int) -> None:
        """Storage pays by what it lets the controls do, or by the generators that it saves."""
        options, was = self._choices[at].options, self._picks[at]
        self._step(at)
        if self._rng.random() < 0.5:
            least = 0.25 if options.index(self._picks[at]) > options.index(was) else 0.7
            self._schedule(high := self._rng.uniform(0.7, 0.9), self._rng.uniform(least, high))
        if self._rng.random() < 0.3:
            for other, choice in self._working(StandbyChoice):
                self._picks[other] = choice.options[0]

    def _pump(self, at: int) -> None:
        choice, rng = self._choices[at], self._rng
        assert isinstance(choice, PumpChoice)
        models = [each for each in choice.options if isinstance(each, PumpModel)]
        lift = lift_of(choice, self._outcome)
        suited = [model for model in models if flow_at(model, lift) > 0.5 * model.flow]
        models = suited if suited and rng.random() > ANY_MODEL else models
        was = self._picks[at]
        if not (was or choice.beside) and rng.random() < LIKE_FOR_LIKE:
            run = self._outcome.trial.run
            flows = run.flows[:, run.system.link_numbers[choice.name]]
            if flows.max() > 0:
                flow = np.median(flows[flows > 0])
                self._picks[at] = min(models, key=lambda model: abs(flow_at(model, lift) - flow))
                return
        self._picks[at] = None if was and rng.random() < 0.4 else models[rng.integers(len(models))]
        if not was and rng.random() < 0.6:  # a new pump pays only if it is the one that runs
            self._swap_roles(choice.name)
        elif was and rng.random() < 0.3:  # a weaker one may serve if the tank is kept high
            self._schedule(high := rng.uniform(0.75, 0.9), high)

    def _standby(self, at: int) -> None:
        """Back one pump more or less, or one alone, or none with the tanks kept high."""
        choice, kind = self._choices[at], self._rng.random()
        assert isinstance(choice, StandbyChoice)
        station = [(k, c) for k, c in self._working(StandbyChoice) if c.station == choice.station]
        at, _ = station[self._rng.integers(len(station))]
        was = self._picks[at]
        for other, each in station if kind > 0.4 else ():
            self._picks[other] = each.options[0]
        if kind < 0.7:
            self._picks[at] = self._choices[at].options[0] if was and kind <= 0.4 else True
        elif kind > 0.8:
            high = self._rng.uniform(0.7, 0.9)
            self._schedule(high, high - self._rng.uniform(0, 0.2))

    def _schedule(self, high: float, low: float) -> None:
        """New levels for all: the busiest link of each tank leads, and the rest lag behind it."""
        ranks: dict[str, int] = {}
        band = self._rng.uniform(0.15, 0.35)
        for at, choice in sorted(
            self._working(ControlChoice), key=lambda c: -self._duty(c[1].name)
        ):
            rank = ranks[choice.tanks[0]] = ranks.get(choice.tanks[0], -1) + 1
            self._picks[at] = levels.by_price(choice, rank, high, low, band)

    def _swap_roles(self, name: str | None = None) -> None:
        """This link, or any, takes the levels and the standby power of a busy one of its tank."""
        controls, rng = self._working(ControlChoice), self._rng
        own = [pair for pair in controls if name in (None, pair[1].name)]
        if not own:
            return
        at, one = own[rng.integers(len(own))]
        rivals = [(k, c) for k, c in controls if (c.tanks, c.periods) == (one.tanks, one.periods)]
        to, other = max(rivals, key=lambda pair: (0.1 + self._duty(pair[1].name)) * rng.random())
        picks = self._picks
        if picks[at] and picks[to]:
            picks[at], picks[to] = picks[to], picks[at]
        backed = [k for k, c in self._working(StandbyChoice) if c.name in (one.name, other.name)]
        if (
            len(backed) == 2
            and rng.random() < 0.5
            and all(None in self._choices[k].options for k in backed)
        ):
            picks[backed[0]], picks[backed[1]] = picks[backed[1]], picks[backed[0]]

    def _working(self, kind: type[Kind]) -> list[tuple[int, Kind]]:
        """The district's choices of this kind, but for those of pumps that are not bought."""
        own = [(at, self._choices[at]) for at in self._own]
        absent = {
            c.name
            for at, c in own
            if isinstance(c, PumpChoice) and c.beside and not self._picks[at]
        }
        return [(at, c) for at, c in own if isinstance(c, kind) and c.name not in absent]

    def _is_added(self, name: str) -> bool:
        return any(c.name == name and c.beside for _, c in self._working(PumpChoice))

    def _duty(self, name: str) -> float:
        """The share of the time in which a pump runs. Another link counts as half."""
        run = self._outcome.trial.run
        if (link := run.system.link_numbers.get(name)) is None:
            return 0.0
        if link not in run.system.pumps:
            return 0.5
        return float((run.courses[0].power[:, run.system.pumps.searchsorted(link)] > 0).mean())
