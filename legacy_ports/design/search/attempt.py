"""One start of the search, by the means that suit the problem.

A few steady states are searched valley by valley. Whatever that leaves out (time, energy, classes,
groups, further limits) the walk then takes up. Tanks over time, and emergencies by the dozen, are
searched on the sensitivities from the first: by linear programs, and then the walk.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.search import rules, starts
from legacy_ports.design.search.candidate import Attempted, Candidate, Start, whole_candidate
from legacy_ports.design.search.confirm import Search, confirmed
from legacy_ports.design.search.continuous import descend, promise, rounded
from legacy_ports.design.search.exhaustive import cheaper_designs, is_within_reach
from legacy_ports.design.search.polish import Polisher
from legacy_ports.design.search.strategies import OPENING, STEADY_STRATEGIES, STRATEGIES, turn
from legacy_ports.design.search.tapers import last_tapers
from legacy_ports.design.search.valley import FALLBACKS, PROGRAMS_SHARE, Valley
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.design.trials.steady import SteadySolver
from legacy_ports.design.trials.window import Window
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics

FEW_EMERGENCIES = 10  # fires and outages, and
FEW_CASES = 30  # cases in all, that a valley is searched in
BINDING_STEPS = 3  # of a span, besides its peak, that stand for it in a valley
ENUMERATING_START = 7  # by which the best design leaves few that are cheaper, if it ever will
NEAR_THE_BEST = 1.05  # the bottom of a dearer valley is not worth the walk
MENDABLE = 30.0  # ft or m of shortfall
HOPEFUL = 1.025  # the same for bores between the options
DESCENTS, QUICK_DESCENT = 3, 300  # so many to choose from, for up to so many pipes
VELOCITIES = (0.5, 1.8)  # m/s: each start by rule draws its own
VELOCITY_SCATTER = 0.35  # the standard deviation of its log, from pipe to pipe


def attempt(problem: SizingProblem, start: Start, clock: Clock) -> Attempted:
    best = start.best
    with _Attempt(problem, start, clock) as search, np.errstate(all="ignore"):
        for found in search.candidates():
            best = min(best, found, key=lambda design: design.rank)
    evaluations = sum(judge.runs for judge in search.judges)
    return Attempted(None if best is start.best else best, evaluations)


class _Attempt(ExitStack):
    def __init__(self, problem: SizingProblem, start: Start, clock: Clock) -> None:
        super().__init__()
        self.problem, self.start, self.clock = problem, start, clock
        self.rng = np.random.default_rng([start.seed, start.number])
        self.polisher = Polisher(start.best, self.rng, clock)
        self.judges: list[Simulator | SteadySolver] = []

    @cached_property
    def simulator(self) -> Simulator:
        simulator = self.enter_context(Simulator(self.problem))
        self.judges.append(simulator)
        return simulator

    @cached_property
    def window(self) -> Window:
        best = self.simulator.trial(self.start.best.design) if self.problem.has_span else None
        return Window(self.simulator, best)

    def candidates(self) -> Iterator[Candidate]:
        problem = self.problem
        emergencies = sum(case.is_emergency for case in problem.cases)
        if self.start.number == ENUMERATING_START and not problem.is_simple:
            yield from self._enumerated()
        if problem.has_storage or emergencies > FEW_EMERGENCIES or len(problem.cases) > FEW_CASES:
            yield from self._by_sensitivities()
        elif not problem.is_simple and turn(STEADY_STRATEGIES, self.start.number) == "perturb":
            yield from self._audited(self.polisher.perturbed, self.start.best.design)
        else:
            yield from self._through_a_valley()

    def _enumerated(self) -> Iterator[Candidate]:
        best = self.start.best
        if is_within_reach(self.problem.options) and (run := self.simulator.solve(best.design)):
            ceiling = np.inf if best.shortfall else best.cost
            for trial in cheaper_designs(
                self.simulator, ceiling, sum(map(run.steps_in, set(run.case.tolist()))), self.clock
            ):
                yield whole_candidate(self.problem, trial.design)

    def _through_a_valley(self) -> Iterator[Candidate]:
        problem, best = self.problem, self.start.best
        run = None if problem.is_simple else self.simulator.solve(best.design)
        options, columns = rules.efficient_options(problem, run)
        simpler = replace(problem.at_instants(self._binding_instants(run)), options=options)
        solver = self.enter_context(SteadySolver(simpler))
        self.judges.append(solver)
        valley = Valley(problem, solver, columns, self.start, self.rng, self.clock)
        found = list(valley.candidates())
        yield from found
        if valley.bottom is None:
            return
        if problem.is_simple:  # only a warning of EPANET's can be left to mend
            was_refused = bool(found) and all(candidate.shortfall for candidate in found)
            run = self.simulator.solve(valley.bottom) if was_refused else None
            if run and problem.new_alarms(run):
                yield from self._walked(valley.bottom)
        elif best.shortfall or problem.options.cost_of(valley.bottom) < NEAR_THE_BEST * best.cost:
            yield from self._walked(valley.bottom)

    def _binding_instants(self, run: Hydraulics | None) -> list[tuple[int, int]]:
        """Each steady case, and for a span its peak and the steps at which a limit is tightest."""
        problem = self.problem
        peak = problem.system.schedule.peak or 0
        instants = [
            (number, peak if case.duration else case.seconds)
            for number, case in enumerate(problem.cases)
            if not (
                case.pressure_driven or case.only_if_twinned or case.kind == "rest" or case.failure
            )
        ]
        if run is None or not problem.has_span:
            return instants
        steps = np.flatnonzero(run.case == 0)
        at_peak = int(np.searchsorted(run.seconds[steps], instants[0][1]).clip(max=steps.size - 1))
        instants[0] = (0, int(run.seconds[at_peak]))
        margins = np.hstack([limit.margins(run)[steps] for limit in problem.limits])
        covered = margins[at_peak]
        for _ in range(BINDING_STEPS):
            tighter = np.where(margins < covered - 0.01, margins, np.inf)
            if np.isinf(tighter.min()):
                break
            step = int(tighter.min(axis=1).argmin())
            instants.append((0, int(run.seconds[step])))
            covered = np.minimum(covered, margins[step])
        return instants

    def _by_sensitivities(self) -> Iterator[Candidate]:
        problem, number, best = self.problem, self.start.number, self.start.best
        options = problem.options
        match turn(STRATEGIES, number, OPENING):
            case "trim" | "from no works" if options.has_free_option and (number or best.shortfall):
                yield from self._walked(options.grouped(options.cost.argmin(axis=1)))
            case "trim" if best.shortfall < MENDABLE:
                yield from self._walked(best.design)
            case "trim" | "descend":
                yield from self._descended(best.bores)
            case "perturb":
                yield from self._audited(self.polisher.perturbed, best.design)
            case "reroute":
                yield from self._descended(starts.rerouted(problem, best.design, self.rng))
            case _:
                many = DESCENTS if problem.sized.size <= QUICK_DESCENT else 1
                yield from self._descended(*(self._by_rule() for _ in range(many)))

    def _by_rule(self) -> Floats:
        """Bores for velocities drawn at random."""
        best, rng, options = self.start.best, self.rng, self.problem.options
        base = rules.largest_design(self.problem, None) if rng.random() < 0.5 else best.design
        if (run := self.window.quick.solve(base)) is None:
            return best.bores
        scatter = np.exp(VELOCITY_SCATTER * rng.standard_normal(base.size))
        velocities = rng.uniform(*VELOCITIES) * scatter
        design, _ = rules.for_velocity(self.window.quick, run, velocities, int(rng.integers(1, 4)))
        return options.bores_of(design)

    def _descended(self, *origins: Floats) -> Iterator[Candidate]:
        """The walk from the most promising bottom that these bores lead down to."""
        problem, best, quick = self.problem, self.start.best, self.window.quick
        run = None if problem.options.is_plain else quick.solve(best.design)
        options, columns = rules.efficient_options(problem, run)
        clock = self.clock.part(PROGRAMS_SHARE)
        bottoms = [
            found for at in origins if (found := descend(quick, options, at, self.rng, clock))
        ]
        if not bottoms:
            return
        bores, trial = min(bottoms, key=lambda bottom: promise(bottom[1]))
        is_hopeful = promise(trial) < HOPEFUL * best.cost
        if is_hopeful or best.shortfall or problem.options.has_free_option:
            design = columns[options.pipes, rounded(options, bores, self.rng)]
            yield from self._walked(problem.options.grouped(design))

    def _walked(self, design: Indices) -> Iterator[Candidate]:
        return self._audited(self.polisher.polished, design)

    def _audited(self, search: Search, design: Indices) -> Iterator[Candidate]:
        """The search's best that passes the audit, and with `split` its tapers."""
        record, onward = self.start.best.rank, self.polisher.polished
        found_in_turn = confirmed(self.window, search, onward, design, record, self.clock)
        trials = deque(found_in_turn, maxlen=FALLBACKS)
        for trial in reversed(trials):
            if trial.rank >= self.start.best.rank:
                break
            yield (found := whole_candidate(self.problem, trial.design))
            if trial.shortfall or not found.shortfall:
                break
        if self.start.split and trials and not trials[-1].shortfall:
            yield from last_tapers(self.simulator, trials[-1].design, self.rng)
