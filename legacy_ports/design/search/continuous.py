"""Successive linear programs on the sensitivities, with diameters free to lie between the options.

Each step lets every pipe widen or narrow within its own reach, which shrinks when it turns back.
"""

from dataclasses import replace

import numpy as np

from cardio.network.graph import NONE, Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.search.cliffs import Cliffs, has_fallen
from legacy_ports.design.sensitivity.moves import Sensitivities, SensitivityModel
from legacy_ports.design.trials.simulator import Simulator, Trial
from legacy_ports.lp import Builder, highs
from legacy_ports.sizing.options import DIAMETER_EXPONENT, PipeOptions
from legacy_ports.sizing.problem import SizingProblem

REACH = 0.2  # the greatest change in the log of a bore, in one step
GROWTH, SHRINKAGE = 1.3, 0.5  # of a pipe's reach, as it keeps or changes its course
PROGRESS, COOLING = 2e-3, 0.85  # a step that saves less than this share shortens every reach
SETTLED = 3e-4  # two steps in a row that change the cost by less than this end the descent
MOST_STEPS = 30
SETBACK = 30.0  # ft or m: a step that adds more, beyond doubling the shortfall, is taken back
PENALTY = 0.05  # of the cost, for each ft or m by which a limit is broken
MENDING = 0.01  # of the cost, for each ft or m of shortfall that is left
STERNER = 1.3  # the penalty, after each step that neither saves nor holds
RESERVE = 0.02  # ft or m
NEGLIGIBLE = 1e-4  # ft or m
WHOLE = 0.01  # a position this near an option is that option
ROUNDING = (0.15, 0.6)  # each pipe draws the position between options above which it goes up


def descend(
    simulator: Simulator,
    options: PipeOptions,
    bores: Floats,
    rng: np.random.Generator,
    clock: Clock,
) -> tuple[Floats, Trial] | None:
    """The bores at the bottom of this valley, and their trial; None if the start has no solution.

    The `options` ascend in bore and in cost. Pipes that the start leaves out stay out.
    """

    def trial(bores: Floats) -> Trial | None:
        return simulator.trial(
            np.zeros(bores.size, np.intp), options=options.between(bores[:, None])
        )

    is_built = bores > options.hairline
    bores = np.where(is_built, options.within_range(bores), bores)
    if (point := trial(bores)) is None:
        return None
    reach, course = np.where(is_built, REACH, 0.0), np.zeros(bores.size)
    longest, penalty, calm = REACH, PENALTY, 0
    cliffs: Cliffs | None = None
    bottom = bores, point
    for _ in range(MOST_STEPS):
        if calm >= 2 or clock.expired():
            break
        offered = _within_reach(options, bores, reach)
        if (
            sensitivities := _sensitivities(simulator.problem, options, offered, point, rng)
        ) is None:
            break
        cliffs = cliffs or Cliffs(sensitivities)
        scale = point.cost or options.cost.max() or 1.0
        if (
            parts := _cheapest_parts(sensitivities, cliffs.margins(sensitivities), scale, penalty)
        ) is None:
            break
        moved = _bores_after(sensitivities, offered, parts)
        step, found = np.log(moved / bores), trial(moved)
        if has_fallen(point, found) and cliffs.note_fall(
            sensitivities, parts @ sensitivities.effects
        ):
            reach[step != 0] *= COOLING
            continue
        is_setback = found is None or found.shortfall > 2 * point.shortfall + SETBACK
        if found is None or is_setback or found.alarms > point.alarms:
            reach[step != 0] *= SHRINKAGE
            continue
        cliffs.note_safe_step()
        reach[step * course < 0] *= SHRINKAGE
        reach[step * course > 0] *= GROWTH
        if found.cost > (1 - PROGRESS) * point.cost:
            longest *= COOLING
            penalty *= STERNER if found.shortfall else 1.0
        reach, course = np.minimum(reach, longest), np.where(step != 0, step, course)
        calm = calm + 1 if abs(found.cost - point.cost) <= SETTLED * point.cost else 0
        bores, point = moved, found
        bottom = min(bottom, (bores, point), key=lambda each: promise(each[1]))
    return bottom


def promise(trial: Trial) -> float:
    """Its cost, with a guess at that of mending it."""
    return trial.cost * (1 + MENDING * trial.shortfall)


def rounded(options: PipeOptions, bores: Floats, rng: np.random.Generator) -> Indices:
    """Whole options: the nearer the likelier, and the larger rather than the smaller."""
    position = options.position(bores)
    below = np.floor(position + WHOLE).astype(np.intp)
    return np.asarray(below + (position - below > rng.uniform(*ROUNDING, bores.size)))


def _within_reach(options: PipeOptions, bores: Floats, reach: Floats) -> Floats:
    """[pipe, 3]: each bore, a narrower and a wider. None passes an option, so many rest on one."""
    position = options.position(bores)
    below = np.maximum(np.ceil(position - WHOLE) - 1, 0).astype(np.intp)
    above = np.minimum(np.floor(position + WHOLE) + 1, options.largest).astype(np.intp)
    least = np.minimum(options.bores_of(np.maximum(below, options.least_built)), bores)
    narrower = np.maximum(bores * np.exp(-reach), least)
    wider = np.minimum(bores * np.exp(reach), options.bores_of(above))
    return np.column_stack([bores, narrower, wider])


def _sensitivities(
    problem: SizingProblem,
    options: PipeOptions,
    offered: Floats,
    point: Trial,
    rng: np.random.Generator,
) -> Sensitivities | None:
    choices = np.arange(3)[:, None] * ~np.isclose(offered.T, offered[:, 0], rtol=1e-9)
    nearby = replace(problem, options=options.between(offered))
    try:
        return SensitivityModel(nearby, rng).at(point.run, choices)
    except np.linalg.LinAlgError:
        return None


def _bores_after(sensitivities: Sensitivities, offered: Floats, parts: Floats) -> Floats:
    """Part of a move makes that part of its change in resistance."""
    resistance = (offered / offered[:, :1]) ** -DIAMETER_EXPONENT
    added = parts * (resistance[sensitivities.pipe, sensitivities.option] - 1)
    changes = np.bincount(sensitivities.pipe, added, len(offered))
    return np.asarray(offered[:, 0] * (1 + changes) ** (-1 / DIAMETER_EXPONENT))


def _cheapest_parts(
    sensitivities: Sensitivities, margins: Floats, cost: float, penalty: float
) -> Floats | None:
    """How much of each move to make. Every limit is elastic, so there is always an answer."""
    moves = np.flatnonzero(sensitivities.option > 0)
    if not moves.size:
        return None
    effects = sensitivities.effects[moves]
    spare = margins - RESERVE * (sensitivities.rows.place != NONE)
    at_risk = np.flatnonzero(spare + np.minimum(effects, 0).sum(axis=0) < 0)
    own_shortfall = (
        sensitivities.own_shortfall[moves] - sensitivities.own_shortfall[sensitivities.pipe[moves]]
    )
    scale = moves.size / cost
    program = Builder()
    prices = scale * (sensitivities.cost[moves] + penalty * cost * own_shortfall)
    parts = program.add_columns(prices, upper=1.0)
    rows = program.add_rows(lower=-spare[at_risk])
    move, row = np.nonzero(np.abs(effects[:, at_risk]) > NEGLIGIBLE)
    program.add_entries(rows[row], parts[move], effects[move, at_risk[row]])
    program.add_entries(
        rows, program.add_columns(np.full(at_risk.size, scale * penalty * cost)), 1.0
    )
    _, pipe = np.unique(sensitivities.pipe[moves], return_inverse=True)
    program.add_entries(program.add_rows(upper=np.ones(pipe.max() + 1))[pipe], parts, 1.0)
    if not (solution := highs(program.build(), presolve=False)).optimal:
        return None
    found = np.zeros(sensitivities.pipe.size)
    found[moves] = np.clip(solution.x[parts], 0.0, 1.0)
    return np.where(found > 1e-6, found, 0.0)
