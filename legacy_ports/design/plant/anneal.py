"""One start of the search: a spell of simulated annealing, district by district.

A round changes the controls, the pipes or the plant in each of some districts that do not adjoin.
One run tells which of them gained, and a second judges those together. A broken limit has a price,
which rises in a district while it fails. Starts that run side by side favour different districts,
and each later start takes the better of their districts. Some begin with a leap in the plant, and
keep it only if the controls and pipes can make it pay.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.common.clock import Clock
from legacy_ports.design.plant.bench import Bench, Outcome
from legacy_ports.design.plant.districts import State
from legacy_ports.design.plant.moves import PlantMoves
from legacy_ports.design.plant.opening import FAULT_PRICE, every_state, opening, with_pipes
from legacy_ports.design.plant.pipes import PipeMoves
from legacy_ports.design.search.candidate import Attempted, Candidate, Start, judged
from legacy_ports.design.search.rules import largest_design
from legacy_ports.design.search.walk import edge_walk
from legacy_ports.sizing.audit import Audited, audit_layout
from legacy_ports.sizing.layout import capital_cost
from legacy_ports.sizing.limits import broken
from legacy_ports.sizing.plant.changes import layout_of
from legacy_ports.sizing.plant.choices import ControlChoice
from legacy_ports.sizing.problem import SizingProblem

ROUNDS = 90
# Each of these goes from the first value to the second, as the effort is spent.
HEAT = (3e-3, 2e-4)  # the mean rise that is accepted, as a share of the district's cost
LEAST_PRICE = (3e-3, 2e-2)  # of a ft or m of fault, as a share of the whole cost
PLANT_SHARE = (0.25, 0.06)  # of the rounds
PIPES_SHARE = (0.45, 0.2)
LEAPING = (0.08, 0.7, 0.4)  # from and until what share of the effort, and the share of the starts
DEARER, CHEAPER, MOST_PRICE = 1.02, 0.93, 1e3  # the price of a fault, from round to round
FIRST_PRICE = 2.0
LEAP_TRIES, SAVING_LEAPS = 4, 0.6  # and the share of the leaps that do without something
LEAP_PRICE = 5e-4  # of a fault, in the choice of a leap
GRAVE = 10.0  # ft or m of fault, at which its price rises twice as fast
WITH_PIPES = 0.25  # the share of the changes of plant for which the pipes are chosen anew
OWN_GROUP = 0.85  # of the rounds
LENIENCY = 0.25  # on the price of faults, where districts are put together
QUICK_VALUES = 30_000  # steps times links, of a run so quick that there is time to begin afresh
AFRESH, PATIENCE = 0.5, 30  # the share of the starts that do; and runs without gain, among pipes
TUNING = 8  # rounds
AUDITS = 3
WATCHED = 12  # hours of power failure


class Trail(NamedTuple):
    """Where a start has left off. `prices` of faults are by district, over the least price."""

    state: State
    prices: Floats
    watched: tuple[int, ...] = ()


def first_candidate(
    problem: SizingProblem, clock: Clock
) -> tuple[Candidate, Audited, float, Trail]:
    """The design to start from, its audit, the seconds that one takes, and its trail."""
    with Bench(problem) as bench, np.errstate(all="ignore"):
        first, promising = opening(bench, clock)
    began = time.monotonic()
    audited = audit_layout(problem, first.layout)
    trail = Trail(promising.state, np.full(bench.districts.count, FIRST_PRICE))
    return _candidate(problem, first, audited), audited, time.monotonic() - began, trail


def attempt(problem: SizingProblem, start: Start, clock: Clock) -> Attempted:
    trails: tuple[Trail, ...] = start.trails
    watched = tuple(dict.fromkeys(hour for trail in trails for hour in trail.watched))[:WATCHED]
    cases = tuple(
        replace(case, watched=watched) if case.failure else case for case in problem.cases
    )
    with Bench(replace(problem, cases=cases)) as bench, np.errstate(all="ignore"):
        spell = _Spell(bench, start, clock)
        reached = spell.run()
    best = start.best
    for outcome in spell.bests[::-1][:AUDITS]:
        if (
            0.0 if not outcome.faults.any() else outcome.trial.shortfall,
            outcome.cost,
        ) >= best.rank:
            break
        audited = audit_layout(problem, outcome.layout)
        best = min(best, _candidate(problem, outcome, audited), key=lambda each: each.rank)
        watched = (*_failed_hours(audited), *watched)
        if not audited.shortfall or outcome.faults.any() or clock.expired():
            break
    trail = Trail(reached, spell.prices, watched)
    return Attempted(None if best is start.best else best, bench.runs, trail)


def _candidate(problem: SizingProblem, outcome: Outcome, audited: Audited) -> Candidate:
    design = outcome.state.design
    return judged(problem, outcome.layout, design, problem.options.bores_of(design), audited)


def _failed_hours(audited: Audited) -> list[int]:
    """The beginnings of the power failures that break a limit most."""
    if (run := audited.run) is None:
        return []
    margins, instants = audited.problem.worst_margins(run)
    worst = instants[np.argsort(margins)[: broken(margins).sum()]].tolist()
    hours = (int(run.seconds[at]) for at in worst if audited.problem.cases[run.case[at]].failure)
    return list(dict.fromkeys(hours))[:3]


class _Spell:
    """`bests` are the ever better outcomes that it has met."""

    def __init__(self, bench: Bench, start: Start, clock: Clock) -> None:
        self._bench, self._start, self._clock = bench, start, clock
        self._districts, self._problem = bench.districts, bench.problem
        self._rng = np.random.default_rng([start.seed, start.number])
        self._pipes = PipeMoves(bench.problem, bench.districts, self._rng)
        self.prices: Floats = np.max([trail.prices for trail in start.trails], axis=0)
        self.bests: list[Outcome] = []
        self._scale, self._is_quick = 1.0, False

    def run(self) -> State:
        states: list[State] = [trail.state for trail in self._start.trails]
        known = [self._noted(each) for each in map(self._bench.judge, states) if each]
        if not known:
            return states[0]
        dearest = self._problem.options.cost.max(initial=0.0)
        self._scale = known[0].cost or dearest or 1.0
        current = known[0]
        for other in known[1:]:
            current = self._combined(current, other, LENIENCY * self._weights)
        if self._start.number == 0:
            self._try_all()
        groups = self._districts.groups
        own = groups[self._start.number % len(groups)]
        since, until, share = LEAPING
        values = current.trial.run.steps_in(0) * len(self._problem.system.link_ids)
        is_quick = self._is_quick = values <= QUICK_VALUES
        is_afresh = (
            is_quick
            and self._start.number > 0
            and self._start.spent < until
            and self._rng.random() < AFRESH
        )
        if not (is_afresh or (since <= self._start.spent < until and self._rng.random() < share)):
            current = self._annealed(current, own)
            return (self._walked(current) if is_quick else current).state
        prices, weights = self.prices.copy(), self._weights
        self.prices[own] = np.maximum(prices[own], FIRST_PRICE)
        leapt = self._afresh(current, own) if is_afresh else self._leap(current, own)
        leapt = self._annealed(self._walked(leapt) if is_quick else leapt, own)
        leapt = self._walked(leapt) if is_quick else leapt
        weights = np.maximum(weights, self._weights) if is_quick else weights
        self.prices = prices
        return self._combined(current, leapt, weights).state

    def _afresh(self, current: Outcome, group: list[int]) -> Outcome:
        """The best of a few plants drawn by lot, each with pipes by rule from the largest."""
        largest, tries = largest_design(self._problem, None), list[Outcome]()
        for _ in range(LEAP_TRIES * (1 if largest.size else 4)):
            state = current.state
            for district, moves in self._moves(current, group):
                state = self._districts.mixed(state, State(largest, moves.afresh()), [district])
            tries += with_pipes(self._bench, state, self._clock)
        weights = np.full(self.prices.size, FAULT_PRICE * self._scale)
        return self._noted(min(tries, key=lambda each: each.merit(weights), default=current))

    def _walked(self, current: Outcome) -> Outcome:
        """With what the search for pipes alone finds for this plant, if that is better."""
        if not (self._problem.options.count > 1).any():
            return current
        rig, design = self._bench.rig(current.layout), current.state.design
        runs = rig.runs
        for trial in edge_walk(rig, design, self._rng, self._clock, PATIENCE):
            design = trial.design
        self._bench.runs += rig.runs - runs
        walked = self._bench.judge(current.state._replace(design=design))
        return min(current, self._noted(walked or current), key=lambda o: o.merit(self._weights))

    def _annealed(self, current: Outcome, own: list[int]) -> Outcome:
        groups, urgency = self._districts.groups, 2 if self._start.best.shortfall else 1
        for _ in range(ROUNDS):
            if self._clock.expired():
                break
            is_own = self._rng.random() < OWN_GROUP
            group = own if is_own else groups[self._rng.integers(len(groups))]
            current = self._round(current, group)
            change = np.where(
                current.faults > 0, DEARER ** (urgency + current.faults / GRAVE), CHEAPER
            )
            self.prices[group] = np.clip(self.prices * change, 1.0, MOST_PRICE)[group]
        return current

    def _try_all(self) -> None:
        for state in every_state(self._bench):
            layout = layout_of(self._problem, *state)
            if self._clock.expired():
                return
            is_cheaper = layout and (0.0, capital_cost(self._problem, layout)) < self.bests[-1].rank
            if is_cheaper and (found := self._bench.judge(state, impatient=True)):
                self._noted(found)

    def _now(self, course: tuple[float, float]) -> float:
        first, last = course
        return float(first * (last / first) ** self._start.spent)

    @property
    def _weights(self) -> Floats:
        return self.prices * self._now(LEAST_PRICE) * self._scale

    def _noted(self, outcome: Outcome) -> Outcome:
        outcome = self._bench.with_age(outcome)
        if not self.bests or outcome.rank < self.bests[-1].rank:
            self.bests = [*self.bests[-AUDITS:], outcome]
        return outcome

    def _combined(self, one: Outcome, other: Outcome, weights: Floats) -> Outcome:
        """The better of the two, with each district of the other that improves it."""
        one, other = sorted((one, other), key=lambda each: each.merit(weights))
        gains = one.merits(weights) - other.merits(weights)
        better = [d for d in self._districts.differing(one.state, other.state) if gains[d] > 0]
        for district in sorted(better, key=lambda district: -gains[district]):
            if self._clock.expired():
                break
            mixed = self._bench.judge(self._districts.mixed(one.state, other.state, [district]))
            if mixed and (mixed := self._noted(mixed)).merit(weights) < one.merit(weights):
                one = mixed
        return one

    def _leap(self, current: Outcome, group: list[int]) -> Outcome:
        """In each district, the cheapest of a few changes of plant, if it is not beyond mending."""
        state, rng = current.state, self._rng
        weights = np.full(self.prices.size, LEAP_PRICE * self._scale)
        is_saving = rng.random() < SAVING_LEAPS
        states = (self._of_plant(current, group, 0 if is_saving else 3) for _ in range(LEAP_TRIES))
        tries = list(filter(None, map(self._bench.judge, states)))
        for district in group:
            hopeful = [
                each
                for each in tries
                if district in self._districts.differing(current.state, each.state)
                and each.faults[district] < current.faults[district] + 2 * GRAVE
            ]
            if hopeful:
                best = min(hopeful, key=lambda each: each.merits(weights)[district])
                state = self._districts.mixed(state, best.state, [district])
        if self._problem.options.may_omit.any() and rng.random() < 0.3:
            state = state._replace(design=self._pipes.rerouted(current.state.design))
        leapt = self._bench.judge(state)
        return self._noted(leapt) if leapt else current

    def _round(self, current: Outcome, group: list[int]) -> Outcome:
        kinds = {
            "plant": (PLANT_SHARE[0] if self._is_quick else self._now(PLANT_SHARE))
            * any(len(c.options) > 1 for c in self._problem.choices),
            "pipes": self._now(PIPES_SHARE) * (self._problem.options.count > 1).any(),
            "controls": 0.45 * any(isinstance(c, ControlChoice) for c in self._problem.choices),
            "nothing": 1e-9,
        }
        kind = self._rng.choice(list(kinds), p=np.array([*kinds.values()]) / sum(kinds.values()))
        state = current.state
        if kind == "plant":
            state = self._of_plant(current, group, 2)
            if (
                kinds["pipes"]
                and self._rng.random() < WITH_PIPES
                and (new := self._bench.judge(state))
            ):
                changed = self._districts.differing(current.state, state)
                state = state._replace(design=self._pipes.proposed(new, changed, self._weights))
            return self._tried(
                current, self._tuned(current, state, group) if self._is_quick else state
            )
        if kind == "controls":
            return self._tried(current, self._of_controls(current, group))
        if kind == "nothing":
            return current
        if self._problem.options.may_omit.any() and self._rng.random() < 0.04:
            return self._tried(
                current, state._replace(design=self._pipes.rerouted(state.design)), whole=True
            )
        design = self._pipes.proposed(current, group, self._weights)
        after = self._tried(current, state._replace(design=design))
        self._pipes.learn(state.design, design, after.state.design)
        return after

    def _tuned(self, current: Outcome, state: State, group: list[int]) -> State:
        """A promising plant that fails has a few rounds in which its controls may mend that."""
        tried = self._bench.judge(state, impatient=True)
        if not (tried and self._problem.asked.controls and tried.faults.any()):
            return state
        is_cheaper = tried.cost < current.cost - self._now(HEAT) * self._scale
        if not (is_cheaper or current.faults.any()) or tried.faults.sum() > GRAVE:
            return state
        for _ in range(TUNING):
            if tried.faults.any():
                tried = self._tried(tried, self._of_controls(tried, group))
        return tried.state

    def _of_controls(self, current: Outcome, group: list[int]) -> State:
        state = current.state
        for district, moves in self._moves(current, group):
            other = state._replace(plant=moves.of_controls())
            state = self._districts.mixed(state, other, [district])
        return state

    def _moves(self, current: Outcome, group: list[int]) -> Iterator[tuple[int, PlantMoves]]:
        for district in group:
            yield district, PlantMoves(self._problem, self._districts, district, current, self._rng)

    def _of_plant(self, current: Outcome, group: list[int], most: int) -> State:
        """So many changes at most in each district; with none, it does without something."""
        state = current.state
        for district, moves in self._moves(current, group):
            count = min(self._rng.geometric(0.65), most)
            plant = moves.of_plant(count) if most else moves.with_less()
            state = self._districts.mixed(state, state._replace(plant=plant), [district])
        return state

    def _tried(self, current: Outcome, state: State, *, whole: bool = False) -> Outcome:
        """What is accepted: the outcome of some of the districts of `state`, or the current."""
        weights, changed = self._weights, self._districts.differing(current.state, state)
        if not changed:
            return current
        slack = self._now(HEAT) * current.costs * self._rng.exponential(size=weights.size)
        is_single, is_sound = whole or len(changed) == 1, not current.trial.is_hopeless
        tried = self._bench.judge(state, impatient=is_single and is_sound)
        if tried and not is_single:
            gains = current.merits(weights) + slack - tried.merits(weights)
            if not (gained := [district for district in changed if gains[district] >= 0]):
                return current
            if gained != changed:
                state, changed = self._districts.mixed(current.state, state, gained), gained
                tried = self._bench.judge(state, impatient=is_sound)
        if tried is None:
            return current
        ceiling = current.merit(weights) + slack[changed].sum()
        is_record = not tried.faults.any() and tried.rank < self.bests[-1].rank
        if tried.merit(weights) > ceiling and not is_record:
            return current
        tried = self._noted(tried)
        return tried if tried.merit(weights) <= ceiling else current
