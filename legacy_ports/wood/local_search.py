"""Improving a design in commercial sizes, by changing one or two pipes at a time.

Each change is first estimated cheaply. Only the promising ones are solved in full.
"""

from collections.abc import Sequence

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.signals import keep_result, stop_requested
from legacy_ports.wood import tabu
from legacy_ports.wood.changes import Changes, paired_changes, single_changes
from legacy_ports.wood.model import UNSOLVABLE, CostModel, Design
from legacy_ports.wood.network import worst_violation
from legacy_ports.wood.state import History, Progress

PATIENCE = 60  # changes that fail in a row before a list is given up
STALE_PATIENCE = 6  # the same once the design has changed, which outdates the estimates
LEAST_TOGETHER = 20  # fewer changes than this are tried one by one


def refine(
    model: CostModel, starts: Sequence[Floats], history: History, progress: Progress
) -> Design:
    """The best end of the local searches from `starts`, improved by a tabu search.

    Raises NoSolution if that design is not within the pressure limits.
    """
    first, *others = starts
    keep_result()
    progress("local search", 0.0)
    best = improve(model, first, history)
    if not best.feasible:
        others += [np.full_like(first, size) for size in model.sizes[[-1, 0]]]
    for done, start in enumerate(others, 1):
        if best.feasible and stop_requested():
            break
        progress("local search", done / (len(others) + 1))
        moves = History()
        design = improve(model, start, moves)
        if design.is_better_than(best):
            best = design
            history.evaluations += moves.evaluations

    explored = tabu.explore(model, best, progress)
    if explored is not best:
        best = improve(model, explored.diameters, history)

    if not best.settled:
        raise NoSolution(UNSOLVABLE)
    if not best.feasible:
        nearest = worst_violation(model, best)
        raise NoSolution(f"found no design within the pressure limits; in the nearest, {nearest}")
    return best


def improve(model: CostModel, diameters: Floats, history: History) -> Design:
    """Round the free pipes to the nearest sizes, then make changes until none is found to help."""
    nearest = model.sizes[np.abs(diameters[:, None] - model.sizes).argmin(axis=1)]
    design = model.converged(np.where(model.existing, model.start, nearest))
    history.record("local", design)
    history.accept(design)
    while not (design.feasible and stop_requested()):
        singles, pressures = single_changes(model, design)
        better = _adopt_together(model, design, singles, history)
        if better is design:
            better = _adopt(model, design, singles, history)
        if better is design:
            pairs = paired_changes(model, design, singles, pressures)
            better = _adopt(model, design, pairs, history)
        if better is design:
            break
        design = better
    return design


def _adopt_together(model: CostModel, design: Design, singles: Changes, history: History) -> Design:
    """Far from a good design most pipes gain by a change, and one solution can test many of them.

    Try the best change of each such pipe at once; failing that, the better half, and so on.
    """
    helpful = np.flatnonzero((singles.costs < design.cost) & (singles.violations == 0))
    helpful = helpful[singles.costs[helpful].argsort()]
    _, firsts = np.unique(singles.pipes[helpful, 0], return_index=True)
    rows = helpful[np.sort(firsts)]
    while len(rows) >= LEAST_TOGETHER:
        diameters = design.diameters.copy()
        diameters[singles.pipes[rows]] = singles.diameters[rows]
        trial = model.converged(diameters, design.flows)
        if trial.is_better_than(design):
            history.record("local", trial)
            history.accept(trial)
            return trial
        rows = rows[: len(rows) // 2]
    return design


def _adopt(model: CostModel, design: Design, changes: Changes, history: History) -> Design:
    """Try the changes, likeliest first, and keep each that makes the design better."""
    dearer = (changes.costs >= design.cost) & design.feasible
    ranks = np.where(dearer, np.inf, changes.violations)
    failures, patience = 0, PATIENCE
    for row in np.lexsort((changes.costs, ranks)):
        diameters = design.diameters.copy()
        diameters[changes.pipes[row]] = changes.diameters[row]
        trial = model.converged(diameters, design.flows)
        if trial.is_better_than(design):
            design, failures, patience = trial, 0, STALE_PATIENCE
            history.record("local", design, int(changes.pipes[row, 0]))
            history.accept(design)
        elif (failures := failures + 1) == patience:
            break
    return design
