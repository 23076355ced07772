"""The quick judge of a few steady states: any diameters, warm starts, and margins in one array."""

from contextlib import ExitStack

import numpy as np

from cardio.epanet.engine import Engine, EngineError
from cardio.network.graph import NONE, Floats
from legacy_ports.hydraulics.headloss import velocity
from legacy_ports.sizing.limits import RATIO_WEIGHT
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import SteadyStates
from legacy_ports.sizing.runner import impose

ACCURACY = 1e-5  # the finest that an .inp file can ask for
TRIALS = 200


class SteadySolver(ExitStack):
    """One open engine for each case. Use it in a `with` block."""

    def __init__(self, problem: SizingProblem) -> None:
        super().__init__()
        self.problem, self.runs = problem, 0
        self._diameter = problem.system.diameter
        self._engines = [self.enter_context(Engine(problem.file)) for _ in problem.cases]
        for engine, case in zip(self._engines, problem.cases, strict=True):
            engine.meet_demands_in_full()
            for link in problem.reopened.tolist():
                engine.set_open(link, True)
            closed = problem.system.link_numbers.get(case.closed_link or "", NONE)
            impose(engine, case, closed, ExitStack())
        self._set_effort(ACCURACY, TRIALS)

    def solve(self, bores: Floats) -> SteadyStates | None:
        """The states with these diameters of the sized pipes, or None if EPANET finds none."""
        self.runs += 1
        diameter = self._diameter.copy()
        diameter[self.problem.sized] = bores
        for link in np.flatnonzero(diameter != self._diameter).tolist():
            for engine in self._engines:
                engine.set_pipe(link, float(diameter[link]))
        self._diameter = diameter
        return self._solve_all(warm=True) or self.solve_as_filed()

    def solve_as_filed(self) -> SteadyStates | None:
        """The last design as the user will see it: solved afresh, with the file's own options.

        This may also succeed where rounding keeps small flows in wide pipes from settling finely.
        """
        options = self.problem.system.described.options
        self._set_effort(options.accuracy, options.trials)
        states = self._solve_all(warm=False)
        self._set_effort(ACCURACY, TRIALS)
        return states

    def _solve_all(self, *, warm: bool) -> SteadyStates | None:
        try:
            solutions = [engine.steady(warm) for engine in self._engines]
        except EngineError:
            return None
        if not all(solution.balanced for solution in solutions):
            return None
        return SteadyStates(
            diameter=self._diameter,
            heads=np.array([solution.heads for solution in solutions]),
            flows=np.array([solution.flows for solution in solutions]),
            status=np.array([solution.states for solution in solutions]),
        )

    def _set_effort(self, accuracy: float, trials: int) -> None:
        for engine in self._engines:
            engine.set_accuracy(accuracy)
            engine.set_trials(trials)


class SteadyLimits:
    """The limits of one case in a row: least heads, greatest heads, then pipes' velocities."""

    def __init__(self, problem: SizingProblem) -> None:
        self.problem = problem
        low = np.flatnonzero(np.isfinite(problem.min_head).any(axis=0))
        high = np.flatnonzero(np.isfinite(problem.max_head).any(axis=0))
        self.nodes = np.concatenate([low, high])
        self.sense = np.repeat([1.0, -1.0], [low.size, high.size])
        self.heads = np.hstack([problem.min_head[:, low], problem.max_head[:, high]])
        self.pipes = problem.system.pipes[: None if problem.velocity_limits else 0]
        cases = range(len(problem.cases))
        self.speeds = np.array([problem.max_velocity(case) for case in cases])  # [case, link]

    def margins(self, state: SteadyStates) -> Floats:
        """[case, limit], in units of head; negative where a limit is broken."""
        by_node: Floats = self.sense * (state.heads[:, self.nodes] - self.heads)
        if not self.pipes.size:
            return by_node
        used = np.abs(state.flows[:, self.pipes]) * self.per_flow(state)
        return np.hstack([by_node, RATIO_WEIGHT - used])

    def per_flow(self, state: SteadyStates) -> Floats:
        """[case, pipe]: the margin that a unit of flow uses up."""
        built = self.problem.is_built(state.diameter)[self.pipes]
        speed = velocity(self.problem.system.units, state.diameter[self.pipes], 1.0)
        return np.asarray(RATIO_WEIGHT * built * speed / self.speeds[:, self.pipes])
