"""EPANET as the judge of trial plants. Each plant makes a problem of pipes alone.

New switching levels and pipes go straight to the engine; only new plant needs a new file.
"""

from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np

from cardio.epanet.engine import Engine
from cardio.network.graph import Floats, Indices
from legacy_ports.design.plant.districts import Districts, State
from legacy_ports.design.trials.simulator import Simulator, Trial
from legacy_ports.sizing.layout import Change, Layout, under, with_changes
from legacy_ports.sizing.limits import RATIO_WEIGHT, Limit, broken
from legacy_ports.sizing.plant.age import water_age
from legacy_ports.sizing.plant.changes import Switching, layout_of
from legacy_ports.sizing.plant.limits import GreatestAge, MeanAge
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.system import pipe_system

OPEN_RIGS = 4
REMEMBERED = 30_000  # outcomes times links
AGES_UNCHECKED = 25  # outcomes, were the water's age 0
BREAKING = 0.1  # ft or m, that breaking a limit counts for, however slightly
OTHER_PLACES = 0.05  # the weight of each place of a limit, beside its worst
RULES_WORTH = 2e-4  # of its district's cost: what a link's rules must save over plain controls


@dataclass(frozen=True, eq=False)
class Outcome:
    """`costs` and `faults` are by district; a fault is about the head that is missing."""

    state: State
    layout: Layout
    problem: SizingProblem  # of the pipes alone, with this plant
    trial: Trial
    cost: float
    costs: Floats
    faults: Floats
    lacks_age: bool
    worst_times: Indices  # the elapsed seconds of each district's least margin

    def merits(self, weights: Floats) -> Floats:
        return self.costs + weights * self.faults

    def merit(self, weights: Floats) -> float:
        return float(self.merits(weights).sum())

    @property
    def rank(self) -> tuple[float, float]:
        return float(self.faults.sum()), self.cost


def with_plant(problem: SizingProblem, layout: Layout) -> SizingProblem:
    """The problem of the pipes alone, in the network with the layout's plant."""
    file = with_changes(problem.file, layout.changes, draft=True)
    with Engine(file, with_solver=False) as engine:
        system = replace(
            pipe_system(engine.description, file.name), least_span=problem.system.least_span
        )
    links = np.array([system.link_numbers[name] for name in problem.system.link_ids])
    problem = under(problem, layout).on(system)
    return replace(
        problem,
        file=file,
        system=system,
        sized=links[problem.sized],
        reopened=links[problem.reopened],
        limits=tuple(limit for limit in problem.limits if limit.places.size),
        choices=(),
    )


class _Rig(Simulator):
    """One plant. It leaves out the water's age, which takes as long again."""

    def __init__(self, problem: SizingProblem, districts: Districts) -> None:
        self.aged_case = problem.cases[0]
        super().__init__(
            replace(problem, cases=(replace(self.aged_case, old_from=None), *problem.cases[1:]))
        )
        if self.aged_case.old_from is not None:
            self.engines[0].repeat_timers(self.aged_case.duration, self.aged_case.length)
        self._switched: set[Switching] = set()
        self.of_node = districts.of_nodes(problem.system)
        self.of_link = self.of_node[problem.system.graph.end]

    def districts_of(self, limit: Limit) -> Indices:
        return (self.of_node if limit.quantity == "head" else self.of_link)[limit.places]

    def district_of(self, name: str) -> int:
        """Of a link, or else a node."""
        system = self.problem.system
        if name in system.link_numbers:
            return int(self.of_link[system.link_numbers[name]])
        return int(self.of_node[system.node_numbers.get(name, 0)])

    def switch(self, changes: Sequence[Change]) -> None:
        wanted = {change for change in changes if isinstance(change, Switching)}
        new, self._switched = wanted - self._switched, wanted
        for change in new:
            for engine in self.engines:
                link = engine.description.link_numbers[change.link]
                engine.set_switch_levels(link, [at for b in change.bands for at in (b.on, b.off)])
                engine.set_open(link, change.is_on)


class Bench(ExitStack):
    """Use it in a `with` block."""

    def __init__(self, problem: SizingProblem) -> None:
        super().__init__()
        self.problem, self.districts, self.runs = problem, Districts(problem), 0
        self._age_unchecked = 0
        self._rigs: dict[Hashable, _Rig] = {}
        self._known: dict[Hashable, Outcome | None] = {}
        self.callback(self._close_rigs)

    def _close_rigs(self) -> None:
        for rig in self._rigs.values():
            rig.close()

    def rig(self, layout: Layout) -> _Rig:
        key = tuple(
            (each.link, each.tank, len(each.bands)) if isinstance(each, Switching) else each
            for each in layout.changes
        )
        rig = self._rigs.pop(key, None) or _Rig(with_plant(self.problem, layout), self.districts)
        self._rigs[key] = rig
        if len(self._rigs) > OPEN_RIGS:
            self._rigs.pop(next(iter(self._rigs))).close()
        rig.switch(layout.changes)
        return rig

    def judge(self, state: State, *, impatient: bool = False) -> Outcome | None:
        """None if it cannot be built or solved or, when `impatient`, is hopeless."""
        key = state.design.tobytes(), state.plant
        if key not in self._known or not (impatient or self._known[key]):
            if len(self._known) * len(self.problem.system.link_ids) > REMEMBERED:
                self._known.clear()
            self._known[key] = self._outcome(state, impatient)
        return self._known[key]

    def with_age(self, outcome: Outcome) -> Outcome:
        """The more the age was last within its limit, the more outcomes pass unchecked."""
        self._age_unchecked -= 1
        if not outcome.lacks_age or self._age_unchecked >= 0:
            return outcome
        rig, faults = self.rig(outcome.layout), outcome.faults.copy()
        rig.lay(self.problem.options.conduits(outcome.state.design))
        ages = water_age(rig.engines[0], rig.aged_case, rig.problem.most_steps)
        course = outcome.trial.run.courses[0]._replace(ages=ages)
        for limit in rig.problem.limits:
            if isinstance(limit, GreatestAge | MeanAge):
                margins = np.asarray(limit.of_course(course))
                self._age_unchecked = int(AGES_UNCHECKED * margins.min() / RATIO_WEIGHT)
                own = self._faults(margins, rig.districts_of(limit))
                faults += own if isinstance(limit, GreatestAge) else own.sum() / own.size
        return replace(outcome, faults=faults, lacks_age=False)

    def _outcome(self, state: State, impatient: bool) -> Outcome | None:
        if (layout := layout_of(self.problem, *state)) is None:
            return None
        self.runs += 1
        rig, count = self.rig(layout), self.districts.count
        if (trial := rig.trial(state.design, impatient=impatient)) is None:
            return None
        problem, run, options = rig.problem, trial.run, self.problem.options
        costs = np.zeros(count)
        np.add.at(costs, self.districts.of_pipe, options.cost[options.pipes, state.design])
        if problem.objective.energy_worth:
            np.add.at(costs, rig.of_link[problem.system.pumps], problem.objective.by_pump(run))
        for change in layout.changes:
            for work in change.works:
                name = change.standby_pumps[0] if change.standby_pumps else work.link
                costs[rig.district_of(name)] += work.cost or 0.0
        cost = float(costs.sum())
        for change in layout.changes:
            if isinstance(change, Switching) and len(change.bands) > 1:
                costs[rig.district_of(change.link)] *= 1 + RULES_WORTH
        faults, first = np.zeros(count), 0
        places = np.concatenate([rig.districts_of(limit) for limit in problem.limits])
        worst = np.where(places == np.arange(count)[:, None], trial.margins, np.inf).argmin(axis=1)
        for limit in problem.limits:
            margins = trial.margins[first : (first := first + limit.places.size)]
            faults += self._faults(margins, rig.districts_of(limit))
        for alarm in problem.new_alarms(run):
            faults[rig.district_of(alarm.place) if alarm.place else ...] += 0.5 + run.share_of(
                alarm
            )
        lacks_age = rig.aged_case.old_from is not None
        return Outcome(
            state,
            layout,
            problem,
            trial,
            cost,
            costs,
            faults,
            lacks_age,
            run.seconds[trial.tightest[worst]],
        )

    def _faults(self, margins: Floats, districts: Indices) -> Floats:
        """The logarithm keeps a part that is cut off, whose heads mean nothing, within bounds."""
        is_broken, worst = broken(margins), np.zeros(self.districts.count)
        gaps = BREAKING + 3 * np.log1p(-margins[is_broken] / 3)
        np.maximum.at(worst, districts[is_broken], gaps)
        return worst + OTHER_PLACES * np.bincount(districts[is_broken], gaps, worst.size)
