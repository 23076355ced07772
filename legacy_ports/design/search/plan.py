"""A set of moves, chosen by their sensitivities before EPANET is asked. Their effects add up."""

import copy

import numpy as np
from numpy.typing import NDArray

from cardio.network.graph import NONE, Flags, Floats, Indices
from legacy_ports.design.sensitivity.moves import Sensitivities, SensitivityModel
from legacy_ports.design.trials.simulator import Trial
from legacy_ports.sizing.limits import GREATEST_SHORTFALL, TOLERANCE
from legacy_ports.sizing.options import PipeOptions
from legacy_ports.sizing.problem import SizingProblem

FEW_MOVES = 3000  # pipes times options: up to here, every option of a catalogue is weighed
SCATTER = 0.3  # the standard deviation of the log of each move's merit: no two plans are alike
SHORTLIST = 12  # repairs that are tried against all the rows
RERANK_SHARE = 0.1  # of the possible savings, made before the rest are ranked again


class MovePlan:
    """`held` is each pipe's move, and `margins` are what is then expected of the rows."""

    def __init__(
        self, sensitivities: Sensitivities, options: PipeOptions, rng: np.random.Generator
    ) -> None:
        self.sensitivities, self._options, self._rng = sensitivities, options, rng
        self.held = options.pipes.copy()
        self.margins = sensitivities.rows.margin.astype(np.float32)

    def copy(self) -> "MovePlan":
        twin = copy.copy(self)
        twin.held, twin.margins = self.held.copy(), self.margins.copy()
        return twin

    @property
    def design(self) -> Indices:
        return np.asarray(self.sensitivities.option[self.held][self._options.leader])

    @property
    def cost(self) -> float:
        """Against the design of the sensitivities."""
        return float(self.sensitivities.cost[self.held].sum())

    def added_costs(self) -> Floats:
        """By move, against the plan as it stands."""
        return np.asarray(
            self.sensitivities.cost - self.sensitivities.cost[self.held][self.sensitivities.pipe]
        )

    def make(self, move: int) -> None:
        pipe, effects = self.sensitivities.pipe[move], self.sensitivities.effects
        self.margins += effects[move] - effects[self.held[pipe]]
        self.held[pipe] = move

    def effects_since(self, earlier: "MovePlan") -> Floats:
        """By row, of the moves made since."""
        moved, effects = self.held != earlier.held, self.sensitivities.effects
        added = effects[self.held[moved]] - effects[earlier.held[moved]]
        return np.asarray(added.sum(axis=0), np.float64)

    def shortfalls_after(
        self, moves: Indices, weights: NDArray[np.float32], own_weight: float
    ) -> Floats:
        """For each of these moves, the weighted sum of the limits that would then be broken."""
        after = self._effects(moves)
        after += self.margins + np.float32(TOLERANCE)
        by_rows = -np.minimum(after, 0, out=after) @ weights
        return np.asarray(by_rows + own_weight * self._own_shortfalls_after()[moves])

    def reliefs(self, weights: NDArray[np.float32], own_weight: float) -> Floats:
        """By move, the weighted sum of what it would mend, whatever else it would break."""
        sensitivities, failing = self.sensitivities, np.flatnonzero(self.margins < -TOLERANCE)
        effects = sensitivities.effects[:, failing]
        effects = effects - effects[self.held][sensitivities.pipe]
        own_relief = sensitivities.own_shortfall[self.held].sum() - self._own_shortfalls_after()
        by_rows = np.minimum(effects, -self.margins[failing]) @ weights[failing]
        return np.asarray(by_rows + own_weight * own_relief)

    def _own_shortfalls_after(self) -> Floats:
        own = self.sensitivities.own_shortfall
        held = own[self.held]
        return np.asarray(held.sum() - held[self.sensitivities.pipe] + own)

    def correct(self, true_margins: Floats) -> None:
        """Shift each place's rows so that their least is what EPANET found for this plan."""
        place = self.sensitivities.rows.place
        known = place != NONE
        expected = np.full(true_margins.size, np.inf)
        np.minimum.at(expected, place[known], self.margins[known])
        found = np.clip(true_margins[place[known]], -GREATEST_SHORTFALL, GREATEST_SHORTFALL)
        self.margins[known] += (found - expected[place[known]]).astype(np.float32)
        self.margins[~known] = np.maximum(self.margins[~known], 0.0)

    def trim(self, most: int, barred: Flags) -> int:
        """Make the savings that use least of the margins for their worth; return how many."""
        sensitivities, made = self.sensitivities, 0
        while made < most:
            savings = -self.added_costs()
            free = ~barred & (sensitivities.own_shortfall == 0)
            moves = np.flatnonzero(free & (savings > 0))
            in_hand = np.maximum(self.margins, 0) + np.float32(TOLERANCE)
            used = np.maximum(-self._effects(moves), 0) / in_hand
            fits = used.max(axis=1, initial=0) <= 1
            if not fits.any():
                break
            moves, usage = moves[fits], np.linalg.norm(used[fits], axis=1)
            merit = savings[moves] / (usage + 1e-3) * self._scatter(moves.size)
            batch = moves[
                np.argsort(-merit)[: min(1 + int(RERANK_SHARE * moves.size), most - made)]
            ]
            self.make(int(batch[0]))
            made += 1 + sum(map(self._make_if_it_fits, batch[1:].tolist()))
        return made

    def _make_if_it_fits(self, move: int) -> bool:
        held = self.held[self.sensitivities.pipe[move]]
        effect = self.sensitivities.effects[move] - self.sensitivities.effects[held]
        fits = (effect >= -np.maximum(self.margins, 0) - TOLERANCE).all()
        if fits and self.sensitivities.cost[move] < self.sensitivities.cost[held]:
            self.make(move)
            return True
        return False

    def repair(self, most: int) -> bool:
        """Make the moves that mend most for their price; return whether all should then hold."""
        evenly = np.ones(self.margins.size, np.float32)
        for _ in range(most):
            if not (missing := self.shortfalls_after(self.held[:1], evenly, 1.0)[0]):
                return True
            reliefs = self.reliefs(evenly, 1.0)
            moves = np.flatnonzero(reliefs > TOLERANCE)
            prices = self._prices(moves)
            shortlist = np.argsort(-reliefs[moves] / prices)[:SHORTLIST]
            moves, prices = moves[shortlist], prices[shortlist]
            net_reliefs = missing - self.shortfalls_after(moves, evenly, 1.0)
            if not (net_reliefs > TOLERANCE).any():
                return False
            self.make(int(moves[(net_reliefs / prices).argmax()]))
        return not self.shortfalls_after(self.held[:1], evenly, 1.0)[0]

    def _prices(self, moves: Indices) -> Floats:
        """A move that mends and saves at once is as good as free."""
        trifle = 1e-6 * (np.abs(self.sensitivities.cost).max() or 1.0)
        return np.asarray(np.maximum(self.added_costs()[moves], trifle) * self._scatter(moves.size))

    def _effects(self, moves: Indices) -> NDArray[np.float32]:
        effects = self.sensitivities.effects
        return np.asarray(effects[moves] - effects[self.held[self.sensitivities.pipe[moves]]])

    def _scatter(self, count: int) -> Floats:
        return np.exp(SCATTER * self._rng.standard_normal(count))


def plan_from(problem: SizingProblem, solved: Trial, rng: np.random.Generator) -> MovePlan | None:
    """A plan with no moves yet, on fresh sensitivities; None if the design cannot be linearised."""
    choices = _neighbours(problem.options, solved.design, rng)
    try:
        return MovePlan(
            SensitivityModel(problem, rng).at(solved.run, choices), problem.options, rng
        )
    except np.linalg.LinAlgError:
        return None


def _neighbours(options: PipeOptions, design: Indices, rng: np.random.Generator) -> Indices:
    """[choice, pipe]: the design itself, and then the options that are worth weighing."""
    pipes, width = options.pipes, options.cost.shape[1]
    choices = [design, design - 1, design + 1]
    if options.is_plain and not options.has_free_option:
        choices += [design - 2, design + 2]
    elif pipes.size * width <= FEW_MOVES:
        choices += [np.full(pipes.size, option) for option in range(width)]
    else:
        cost, bore, rating = (
            values - values[pipes, design, None]
            for values in (options.cost, options.bore, np.minimum(options.rating, 1e9))
        )
        next_cheaper = np.where(cost < 0, bore, -np.inf)
        choices += [
            next_cheaper.argmax(axis=1),
            np.where(rating >= 0, next_cheaper, -np.inf).argmax(axis=1),
            np.where((bore > 0) & (rating >= 0), cost, np.inf).argmin(axis=1),
            np.where(rating > 0, np.abs(bore), np.inf).argmin(axis=1),
            np.zeros(pipes.size, np.intp),
            rng.integers(options.count),
        ]
    return np.asarray(np.clip(choices, 0, options.largest)[:, options.leader])
