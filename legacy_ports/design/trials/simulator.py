"""EPANET as the judge of trial designs in all their cases, with no file written for each."""

import copy
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from cardio.epanet.edit import Segment, add_twins
from cardio.network.graph import NONE, Floats, Indices
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.limits import shortfall
from legacy_ports.sizing.options import Conduits, PipeOptions
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics, Instants, PipeWork
from legacy_ports.sizing.runner import CaseRunner
from legacy_ports.sizing.span import Haste

HOPELESS = 30.0  # ft or m below a least head: the rest of such a run is not worth waiting for


@dataclass(frozen=True, eq=False)
class Trial:
    """A design that EPANET has solved. Of two, the one of lower `rank` is the better."""

    design: Indices
    run: Hydraulics
    margins: Floats  # the least at each place of each limit
    tightest: Indices  # and its instant
    alarms: int
    shortfall: float
    cost: float  # the objective

    @property
    def rank(self) -> tuple[float, float]:
        return self.shortfall, self.cost

    @property
    def is_hopeless(self) -> bool:
        return bool(self.margins.min(initial=0.0) < -HOPELESS / 2)


class Simulator(ExitStack):
    """Use it in a `with` block. A pipe and its twin are run as one pipe, where that is exact.

    Elsewhere every pipe that may be twinned has a twin, at first a hairline.
    """

    def __init__(self, problem: SizingProblem) -> None:
        super().__init__()
        self.problem, self.runs = problem, 0
        self._owner, self._until = self, 0
        system, options = problem.system, problem.options
        names = [system.link_ids[link] for link in problem.sized]
        self._pipe_numbers = {name: pipe for pipe, name in enumerate(names)}
        is_exact = system.is_hazen_williams and all(c.kind != "outage" for c in problem.cases)
        has_extras = (system.minor_loss > 0) | system.described.leaks
        self._as_one = options.may_twin & ~has_extras[problem.sized] & is_exact
        self._twinned = np.flatnonzero(options.may_twin & ~self._as_one)
        hairlines = {names[pipe]: Segment(options.hairline, 0.0) for pipe in self._twinned}
        file, self._twin_ids = (
            add_twins(problem.file, hairlines) if hairlines else (problem.file, {})
        )
        self._runner = self.enter_context(CaseRunner(file, problem.cases, problem.most_steps))
        self.engines = self._runner.engines

        number = self._runner.described.link_numbers
        self._links = np.array([number[name] for name in system.link_ids])
        self._twins = np.array([number[name] for name in self._twin_ids.values()], np.intp)
        self._own_link = np.full(len(number) + 1, NONE)  # the last entry serves the index NONE
        self._own_link[self._links] = np.arange(self._links.size)
        self._own_link[self._twins] = problem.sized[self._twinned]
        self._changeable = np.concatenate([self._links[problem.sized], self._twins])
        self._laid = np.zeros((self._changeable.size, 2))
        self._hopeless_heads = problem.min_head[0] - HOPELESS
        for engine in self._runner.engines:
            for link in self._links[problem.reopened].tolist():
                engine.set_open(link, True)

    def until(self, seconds: int, problem: SizingProblem) -> "Simulator":
        """The same engine, but it cuts spans short and judges by the limits of `problem`."""
        brief = copy.copy(self)
        brief.problem, brief._until = problem, seconds
        return brief

    def solve(
        self, design: Indices, *, impatient: bool = False, options: PipeOptions | None = None
    ) -> Hydraulics | None:
        """None if EPANET finds no solution or, when `impatient`, a pressure is far too low.

        The design may be one of other `options` than the problem's, for the same pipes.
        """
        self._owner.runs += 1
        options = options or self.problem.options
        conduits = options.conduits(design)
        self.lay(conduits)
        haste = Haste(self._until, self._is_hopeless if impatient else None)
        found = self._runner.run(lambda case: self._closure(case, conduits), haste)
        if found is None:
            return None
        return self._by_own_links(found, self.problem.pipe_work(conduits))

    def trial(
        self, design: Indices, *, impatient: bool = False, options: PipeOptions | None = None
    ) -> Trial | None:
        """As `solve`, with the verdict; None too for a design that leaves a junction no pipe."""
        if options is None and self.problem.cuts_off(design):
            return None
        if (run := self.solve(design, impatient=impatient, options=options)) is None:
            return None
        return self.judged(design, run, options)

    def judged(self, design: Indices, run: Hydraulics, options: PipeOptions | None = None) -> Trial:
        problem = self.problem
        margins, tightest = problem.worst_margins(run)
        missing = shortfall(margins) + problem.alarm_shortfall(run)
        cost = problem.objective.of((options or problem.options).cost_of(design), run)
        return Trial(design, run, margins, tightest, len(problem.new_alarms(run)), missing, cost)

    def lay(self, conduits: Conduits) -> None:
        diameter = np.where(
            self._as_one & (conduits.twin_share > 0), conduits.bore, conduits.diameter
        )
        own = np.column_stack([diameter, conduits.roughness])
        twins = np.column_stack([conduits.twin_diameter, conduits.twin_roughness])[self._twinned]
        wanted = np.vstack([own, twins])
        for at in np.flatnonzero((wanted != self._laid).any(axis=1)).tolist():
            for engine in self._runner.engines:
                engine.set_pipe(int(self._changeable[at]), *wanted[at].tolist())
        self._laid[:] = wanted

    def _closure(self, case: DesignCase, conduits: Conduits) -> list[str]:
        """Of a pipe and its twin, the one that carries more."""
        name = case.closed_link or ""
        pipe = self._pipe_numbers.get(name)
        twin_share = 0.0 if pipe is None else conduits.twin_share[pipe]
        if case.only_if_twinned and not twin_share:
            return []
        return [self._twin_ids[name] if twin_share > 0.5 else name, *case.beside]

    def _is_hopeless(self, seconds: int, heads: Floats, flows: Floats) -> bool:
        return bool((heads < self._hopeless_heads).any())

    def _by_own_links(self, found: Instants, pipes: PipeWork) -> Hydraulics:
        """The results with each twin's flow added to its parent's."""
        flows, status = found.flows, found.status
        if self._twins.size:
            parents = self.problem.sized[self._twinned]
            flows, status = flows[:, self._links], status[:, self._links]
            flows[:, parents] += found.flows[:, self._twins]
            status[:, parents] = np.maximum(status[:, parents], found.status[:, self._twins])
        return Hydraulics(
            diameter=pipes.diameter,
            heads=found.heads,
            flows=flows,
            status=status,
            system=self.problem.system,
            pipes=pipes,
            case=found.case,
            seconds=found.seconds,
            outage=self._own_link[found.outage],
            power=found.power,
            alarms=found.alarms,
            courses=found.courses,
        )
