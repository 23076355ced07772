"""The least-cost split-pipe design near a start, by successive linear programs."""

from dataclasses import dataclass

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.common.clock import Clock
from legacy_ports.design.search.program import solve_program
from legacy_ports.design.trials.steady import SteadyLimits, SteadySolver
from legacy_ports.sizing.limits import broken
from legacy_ports.sizing.options import DIAMETER_EXPONENT
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import SteadyStates

REACH = 0.5  # the greatest shift of a link's flow in one step, relative to that flow
GROWTH, SHRINKAGE = 1.2, 0.5  # of a link's reach, as its flow keeps or changes its course
SETTLED = 1e-4  # two steps in a row that change the merit by less than this end the descent
MAX_STEPS = 30
CASES_PER_STEP = 8  # how many broken cases may join the program at once


@dataclass(frozen=True, eq=False)
class Relaxed:
    """Shares [pipe, size], and the state of the plain pipes that lose as much head."""

    shares: Floats
    state: SteadyStates
    merit: float


def relax(
    solver: SteadySolver,
    bores: Floats,
    clock: Clock,
    *,
    reach: float = REACH,
    steps: int = MAX_STEPS,
    buildable: bool = False,
    reserve: float = 0.0,
) -> Relaxed | None:
    """Descend from these diameters; None if not even one step could be made.

    EPANET solves each step's design, so valves and pumps take their true states. The program
    begins with the first case, and takes in the others once a design has broken them.
    """
    problem = solver.problem
    if (state := solver.solve(bores)) is None:
        return None
    limits = SteadyLimits(problem)
    active_cases = np.arange(len(problem.cases)) == 0
    reaches, course = np.full(state.flows.shape, reach), np.zeros(state.flows.shape)
    point: Relaxed | None = None
    calm = 0
    for _ in range(steps):
        least = limits.margins(state).min(axis=1, initial=np.inf) - reserve
        joining = np.flatnonzero(broken(least) & ~active_cases)
        active_cases[joining[np.argsort(least[joining])[:CASES_PER_STEP]]] = True
        if clock.expired() or (calm >= 2 and not joining.size):
            break
        step = solve_program(
            problem,
            state,
            np.flatnonzero(active_cases),
            reaches,
            buildable=buildable,
            reserve=reserve,
            seconds=clock.remaining(),
        )
        if step is None:
            break
        if (solved := solver.solve(_equivalent_bores(problem, step.shares, state))) is None:
            break
        turned = step.shifts * course < 0
        reaches = np.where(turned, SHRINKAGE * reaches, np.minimum(GROWTH * reaches, reach))
        settled = point is not None and abs(point.merit - step.merit) <= SETTLED * step.merit
        calm = calm + 1 if settled else 0
        state, course, point = solved, step.shifts, Relaxed(step.shares, solved, step.merit)
    return point


def _equivalent_bores(problem: SizingProblem, shares: Floats, state: SteadyStates) -> Floats:
    """The diameter at which each whole pipe loses as much as its segments, at its greatest flow."""
    sized, offered = problem.sized, problem.options.bore
    guess = (shares * offered**-DIAMETER_EXPONENT).sum(axis=1) ** (-1 / DIAMETER_EXPONENT)
    flow = np.maximum(
        np.abs(state.flows[:, sized]).max(axis=0), problem.system.flow_at(1e-3, guess)
    )
    by_size, _ = problem.system.head_loss(sized[:, None], offered)(flow[:, None])
    at_guess, _ = problem.system.head_loss(sized, guess)(flow)
    bores = guess * (at_guess / (shares * by_size).sum(axis=1)) ** (1 / DIAMETER_EXPONENT)
    whole = shares.max(axis=1) > 1 - 1e-9
    return np.asarray(np.where(whole, problem.options.bores_of(shares.argmax(axis=1)), bores))
