"""Subroutine LPROG: one call of SIMPLX. Unlike the listing, it looks at what comes back."""

from dataclasses import replace

import numpy as np

from legacy_ports.lp import ORIGINAL, LinearProgram, Solution, simplx, solve
from legacy_ports.lp.solution import SimplxCounters

IMBALANCE = 1e-4
"""The part of a row's terms by which a solution may miss it and still be a design."""
TRICKLE = 1e-8
"""A flow below this many cfs is rounding: the least demand that a deck may have is 100 times it."""
NATIVE_ROWS = 1_000
"""Twenty times what the 1969 arrays held. Beyond it, HiGHS repays the time to import it."""
OPTIMAL = 3
"""SIMPLX's code for an optimum."""


def lprog(problem: LinearProgram) -> Solution | None:
    """Solve with the 1969 tolerances; None if that gives no solution of the equations.

    The tolerances are absolute. If the coefficients are small, SIMPLX finds no pivot; if the
    variables are, it rounds them to zero and still reports an optimum.
    """
    return _checked(problem, simplx(problem, ORIGINAL))


def robust_lprog(problem: LinearProgram) -> Solution | None:
    """Solve with tolerances that follow the scale of the data; None if there is no optimum."""
    native = problem.shape[0] <= NATIVE_ROWS
    return _checked(problem, solve(problem, solver="simplx" if native else "highs"))


def kout(solution: Solution) -> tuple[int, ...]:
    """What SIMPLX returns with an optimum. HiGHS, which has no such counts, leaves them 0."""
    counters = solution.counters or SimplxCounters(0, 0, 0, infeasible=False, last_column=0)
    return (OPTIMAL, len(solution.pivots), *map(int, counters))


def _checked(problem: LinearProgram, solution: Solution) -> Solution | None:
    """The solution, if it is an optimum that meets every row."""
    if not solution.optimal:
        return None
    matrix, x = problem.matrix, np.maximum(solution.x, 0.0)
    rows = matrix.times(x)
    misses = np.maximum(problem.row_lower - rows, rows - problem.row_upper)
    terms = replace(matrix, values=np.abs(matrix.values)).times(x)
    return replace(solution, x=x) if (misses <= IMBALANCE * terms + TRICKLE).all() else None
