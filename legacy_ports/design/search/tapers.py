"""Tapers that use up the margins which whole sizes leave, by one linear program."""

from collections.abc import Iterator

import numpy as np

from cardio.network.graph import Indices
from legacy_ports.design.search.candidate import Candidate, tapered_candidate
from legacy_ports.design.sensitivity.moves import SensitivityModel
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.lp import Builder, highs
from legacy_ports.sizing.layout import tapered

CAUTIONS = (0.95, 0.6, 0.3)  # the shares of the program's tapers that are tried, in turn


def last_tapers(
    simulator: Simulator, design: Indices, rng: np.random.Generator
) -> Iterator[Candidate]:
    """Designs with part of some pipes a size smaller, up to the first that holds."""
    problem, options = simulator.problem, simulator.problem.options
    if (run := simulator.solve(design)) is None:
        return
    smaller = np.maximum(design - 1, np.minimum(options.least_built, design))
    try:
        sensitivities = SensitivityModel(problem, rng).at(run, np.array([design, smaller]))
    except np.linalg.LinAlgError:
        return
    moves = np.flatnonzero((sensitivities.cost < 0) & (sensitivities.own_shortfall == 0))
    if not moves.size:
        return
    program = Builder()
    lengths = program.add_columns(
        sensitivities.cost[moves] / np.abs(sensitivities.cost).max(), upper=1.0
    )
    rows = program.add_rows(lower=-np.maximum(sensitivities.rows.margin, 0.0))
    move, row = np.nonzero(np.abs(sensitivities.effects[moves]) > 1e-6)
    program.add_entries(rows[row], lengths[move], sensitivities.effects[moves[move], row])
    if not (solution := highs(program.build())).optimal:
        return
    for caution in CAUTIONS:
        narrowed = np.zeros((design.size, 1))
        narrowed[sensitivities.pipe[moves], 0] = caution * solution.x[lengths].clip(0, 1)
        shares = narrowed * options.shares_of(smaller) + (1 - narrowed) * options.shares_of(design)
        layout = tapered(problem, shares, run.flows.sum(axis=0))
        yield (found := tapered_candidate(problem, layout, options.bores_of(design)))
        if not found.shortfall:
            return
