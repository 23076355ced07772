"""Changes to the pipes of a district, under the present plant: by the sensitivities, or by lot."""

from dataclasses import replace

import numpy as np

from cardio.epanet.engine import LinkState
from cardio.network.graph import Floats, Indices
from legacy_ports.design.plant.bench import BREAKING, Outcome
from legacy_ports.design.plant.districts import Districts
from legacy_ports.design.search.plan import MovePlan
from legacy_ports.design.sensitivity.moves import SensitivityModel
from legacy_ports.design.sensitivity.storage import alike_steps
from legacy_ports.sizing.limits import GREATEST_SHORTFALL, TOLERANCE
from legacy_ports.sizing.options import DIAMETER_EXPONENT
from legacy_ports.sizing.problem import SizingProblem

STEPS = (0, -1, 1, -2, 2, 3, 5, -1000)  # the options that are weighed, from each pipe's present one
LOSS_INSTANTS = 16
BY_LOT = 0.15  # the share of the changes that ignore the sensitivities
USES = 12  # rounds for which the sensitivities serve
SCATTER = 0.3  # the standard deviation of the log of each move's merit


class PipeMoves:
    def __init__(
        self, problem: SizingProblem, districts: Districts, rng: np.random.Generator
    ) -> None:
        self._options, self._of_pipe, self._rng = problem.options, districts.of_pipe, rng
        self._plan: MovePlan | None = None
        self._problem: SizingProblem | None = None
        self._uses = 0
        self._refusals = np.zeros(problem.options.cost.shape)
        self._strides = np.full(districts.count, 8.0)

    def proposed(self, outcome: Outcome, districts: list[int], weights: Floats) -> Indices:
        design, plan = outcome.state.design.copy(), self._plan_at(outcome)
        for district in districts:
            own = (self._of_pipe == district) & (self._options.count > 1)
            if not own.any():
                continue
            if plan and self._rng.random() > BY_LOT:
                stride = int(np.ceil(self._strides[district] * self._rng.random()))
                planned = self._planned(plan.copy(), own, weights[district], stride)
                design[own] = planned[own]
            if (design == outcome.state.design)[own].all():
                self._by_lot(design, np.flatnonzero(own))
        return np.asarray(design[self._options.leader])

    def learn(self, before: Indices, tried: Indices, after: Indices) -> None:
        """Longer strides follow success. What has failed is less likely to be tried again."""
        for district in np.unique(self._of_pipe[tried != before]).tolist():
            moved = np.flatnonzero((tried != before) & (self._of_pipe == district))
            is_kept = (after[moved] == tried[moved]).all()
            self._strides[district] = np.clip(
                self._strides[district] * (1.6 if is_kept else 0.8), 2, 60
            )
            self._refusals[moved, tried[moved]] += (not is_kept) / moved.size

    def rerouted(self, design: Indices) -> Indices:
        """Leave out an optional pipe that is built, and build one that is not."""
        design, options = design.copy(), self._options
        built, unbuilt = (
            np.flatnonzero(options.may_omit & is_so) for is_so in (design > 0, design == 0)
        )
        size = 1
        if built.size:
            size, design[gone] = design[gone := self._rng.choice(built)], 0
        if unbuilt.size and self._rng.random() < 0.8:
            new = self._rng.choice(unbuilt)
            design[new] = min(size, options.largest[new])
        return np.asarray(design[options.leader])

    def _by_lot(self, design: Indices, pipes: Indices) -> None:
        """One or two pipes take a nearby option; most often pipes on which money is spent."""
        options, rng = self._options, self._rng
        weights = 0.05 + (options.cost[pipes, design[pipes]] > 0)
        for pipe in options.leader[
            rng.choice(pipes, rng.integers(1, 3), p=weights / weights.sum())
        ]:
            step = rng.choice([-1, 1]) * rng.geometric(0.6)
            design[pipe] = np.clip(design[pipe] + step, 0, options.largest[pipe])

    def _planned(self, plan: MovePlan, own: Indices, weight: float, stride: int) -> Indices:
        """The moves that lower the cost and the faults most. If none does, one saving is forced,
        and others make up for it."""
        moves, rng = plan.sensitivities, self._rng
        free = own[moves.pipe] & (
            rng.random(moves.pipe.size) < 0.4 ** self._refusals[moves.pipe, moves.option]
        )
        weight *= np.exp(rng.normal(-0.5, 0.7))
        plan.margins -= np.where(plan.margins < -TOLERANCE, BREAKING, rng.uniform(0, BREAKING))
        weights = np.full(plan.margins.size, weight, np.float32)
        scatter, made = np.exp(SCATTER * rng.standard_normal(free.size)), 0
        while made < stride and (open_ := np.flatnonzero(free)).size:
            missing = plan.shortfalls_after(plan.held[:1], weights, weight)[0]
            added = plan.added_costs()[open_]
            changes = (
                added * scatter[open_] + plan.shortfalls_after(open_, weights, weight) - missing
            )
            if changes.min() < -1e-6 * weight:
                move = open_[changes.argmin()]
            elif made == 0 and (savings := open_[added < 0]).size:
                move, stride = rng.choice(savings), 4
            else:
                break
            plan.make(int(move))
            free &= moves.pipe != moves.pipe[move]
            made += 1
        return plan.design

    def _plan_at(self, outcome: Outcome) -> MovePlan | None:
        """The last sensitivities, moved to this design and its margins, while they serve."""
        self._uses += 1
        plan, design = self._plan, outcome.state.design
        if plan and self._uses <= USES and self._problem is outcome.problem:
            moves = plan.sensitivities
            held = np.flatnonzero(moves.option == design[moves.pipe])
            if held.size == design.size:
                for move in np.setdiff1d(held, plan.held).tolist():
                    plan.make(move)
                plan.correct(outcome.trial.margins)
                plan.margins[moves.rows.margin >= GREATEST_SHORTFALL] = GREATEST_SHORTFALL
                return plan
        self._plan, self._problem, self._uses = self._fresh_plan(outcome), outcome.problem, 0
        return self._plan

    def _fresh_plan(self, outcome: Outcome) -> MovePlan | None:
        """Where controls are chosen, the levels of tanks are left to them and to EPANET."""
        problem, run, design = outcome.problem, outcome.trial.run, outcome.state.design
        options = self._options
        choices = np.clip([design + step for step in STEPS], 0, options.largest)[:, options.leader]
        try:
            moves = SensitivityModel(problem, self._rng).at(run, choices)
        except np.linalg.LinAlgError:
            return None
        rows = moves.rows
        at_tanks = (rows.quantity == 0) & (rows.where >= problem.system.junctions)
        at_tanks &= problem.asked.controls | rows.is_drift
        rows = rows._replace(
            margin=np.where(at_tanks & (rows.margin >= 0), GREATEST_SHORTFALL, rows.margin)
        )
        cost = moves.cost
        if problem.has_storage and problem.objective.energy_worth and not options.has_groups:
            now, then = (moves.pipe, design[moves.pipe]), (moves.pipe, moves.option)
            resistance = np.minimum(
                (options.bore[now] / options.bore[then]) ** DIAMETER_EXPONENT, 1e3
            )
            cost = (
                options.cost[then]
                - options.cost[now]
                + _losses(outcome)[moves.pipe] * (resistance - 1)
            )
        return MovePlan(replace(moves, rows=rows, cost=cost), options, self._rng)


def _losses(outcome: Outcome) -> Floats:
    """By sized pipe, the worth of the energy that it wastes.

    Pumps that tanks switch lift the same water whatever the pipes, so they save what the pipes no
    longer waste: flow times loss of head, at the cost of the pumps' own flow times lift.
    """
    problem, run = outcome.problem, outcome.trial.run
    instants, of_step = alike_steps(run.courses[0], 0, LOSS_INSTANTS)
    hours = np.bincount(of_step, run.courses[0].weights, instants.size)
    is_open = run.status[instants] != LinkState.CLOSED
    work = hours @ np.abs(run.flows[instants] * run.system.drops(run.heads[instants]) * is_open)
    worth = problem.objective.by_pump(run).sum() / (work[run.system.pumps].sum() or np.inf)
    return np.asarray(worth * work[problem.sized])
