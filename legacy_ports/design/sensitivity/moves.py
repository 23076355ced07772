"""What each of many moves would do to the tightest margins and to the energy, in all the cases.

A move gives one pipe, or one group, another option. Its effect is worked out for it alone.

1. In the pipe itself, exactly. With r the resistance of the network across its ends, and e the
   share of a flow between them that goes by other ways, r Q + e h(Q) is the same before and after
   (Thévenin's theorem). The rest of the network feels a flow of q = -(rise in h) / r along it.
2. In the rest, to first order. With A the Jacobian of continuity in the gradient method (Todini
   and Pilati, 1988), a margin m = c.H changes by q (y[end] - y[start]), where A'y = c. One adjoint
   solution y thus serves every move.
3. Through the tanks, whose levels z carry the change on in time (see `storage`):
   the margin at step t gains (dm/dz) dz(t).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cardio.network.graph import NONE, Floats, Indices
from legacy_ports.design.sensitivity.active import (
    QUANTITIES,
    Models,
    Rows,
    active_rows,
    choose_models,
)
from legacy_ports.design.sensitivity.influence import Influence, incidence
from legacy_ports.design.sensitivity.linearised import LinearLinks, Surroundings, linearised
from legacy_ports.design.sensitivity.storage import carried_forward
from legacy_ports.sizing.limits import GREATEST_SHORTFALL, TOLERANCE
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics

MODELS_OF_A_SPAN = 5
MOST_EFFECTS = 2_000_000  # moves times rows
ROWS_PER_PLACE = 1.5
ROWS = (48, 400)  # the least and the most, whatever the number of moves


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """By move. The first moves, one for each pipe, leave it as it is."""

    pipe: Indices
    option: Indices
    cost: Floats  # the change in the objective
    own_shortfall: Floats  # under the limits on the pipe itself, such as its class
    effects: NDArray[np.float32]  # [move, row]
    rows: Rows


class _Answer(NamedTuple):
    """One model's answer to each option [choice, pipe], and what a unit of `extra` flow does."""

    flow: Floats
    drop: Floats
    extra: Floats
    row_by_pipe: Floats
    row_by_level: Floats
    rate_by_pipe: Floats
    rate_by_level: Floats


class SensitivityModel:
    """Raises LinAlgError for a state that cannot be linearised."""

    def __init__(self, problem: SizingProblem, rng: np.random.Generator) -> None:
        self.problem, self._rng = problem, rng
        self._ends = incidence(problem.system)
        tanks = problem.system.tanks
        self._tank_rates = -self._ends[tanks.nodes].toarray().T * tanks.rise_per_flow
        self._pipe_of_link = np.full(len(problem.system.link_ids), NONE)
        self._pipe_of_link[problem.sized] = problem.options.pipes

    def at(self, run: Hydraulics, choices: Indices) -> Sensitivities:
        """`choices` [choice, pipe] are the options to weigh; the first are those of `run`."""
        problem, options = self.problem, self.problem.options
        is_repeat = np.array([(choices[:at] == row).any(axis=0) for at, row in enumerate(choices)])
        choice, pipe = np.nonzero(~is_repeat)
        models = choose_models(problem, run, MODELS_OF_A_SPAN)
        places = sum(limit.places.size for limit in problem.limits)
        most_rows = np.clip(min(MOST_EFFECTS / pipe.size, ROWS_PER_PLACE * places), *ROWS)
        rows = active_rows(problem, run, models, int(most_rows))

        lasting = max(models.in_span, 1)  # the models that fill tanks and use energy
        answers = {
            model: self._answer(run, int(models.instants[model]), choices, rows, model)
            for model in np.union1d(np.arange(lasting), rows.model).tolist()
        }
        changes = np.zeros((pipe.size, rows.margin.size), np.float32)
        by_level = np.zeros((problem.system.tanks.nodes.size, rows.margin.size))
        for model, answer in answers.items():
            own = rows.model == model
            changes[:, own] = answer.extra[choice, pipe, None] * answer.row_by_pipe[pipe]
            by_level[:, own] = answer.row_by_level * (model < models.in_span)

        through = [answers[model] for model in range(lasting)]
        rates = np.hstack([a.extra[choice, pipe, None] * a.rate_by_pipe[pipe] for a in through])
        daily_energy = 24 * rates[:, -1]
        if models.in_span:
            stores = carried_forward(
                run, models.of_step, np.array([a.rate_by_level for a in through])
            )
            course = run.courses[0]
            levels = stores[course.kept[np.minimum(rows.instant, course.kept.size - 1)], :-1]
            changes += rates @ np.einsum("tr,rtk->kr", by_level, levels)
            daily_energy = 24 * rates @ stores[-1, -1] / (course.hours.sum() or 1)

        changes[:, rows.quantity == QUANTITIES.index("energy")] = daily_energy[:, None]
        effects = changes * rows.slope.astype(np.float32)
        own_shortfall = self._own_limits(run, choices, models, answers, rows, effects, choice, pipe)
        option = choices[choice, pipe]
        capital = options.cost[pipe, option] - options.cost[pipe, choices[0, pipe]]
        cost = capital + problem.objective.energy_worth * daily_energy
        effects = np.nan_to_num(np.clip(effects, -GREATEST_SHORTFALL, GREATEST_SHORTFALL))
        return self._by_group(
            Sensitivities(pipe, option, cost, own_shortfall, effects, rows), choice
        )

    def _answer(
        self, run: Hydraulics, instant: int, choices: Indices, rows: Rows, model: int
    ) -> _Answer:
        problem, system, sized = self.problem, self.problem.system, self.problem.sized
        bores, diameter = problem.options.bore[problem.options.pipes, choices], run.diameter
        out = NONE if run.outage[instant] == NONE else self._pipe_of_link[run.outage[instant]]
        if out != NONE:  # what serves then is the smaller of the pipe and its twin, if it has one
            bores[:, out] = [problem.options.conduits(each).spare_bore[out] for each in choices]
            diameter = diameter.copy()
            diameter[sized[out]] = bores[0, out]
        heads, flows = run.heads[instant], run.flows[instant]
        links = linearised(system, diameter, heads, flows, run.status[instant])
        influence = Influence(system, self._ends, links)
        across = influence.resistances(self._rng)[sized]
        around = Surroundings.of(across, influence.conductance[sized], links.conducts[sized])
        drop = system.drops(heads)[sized]
        flow, rise = around.resized(system, sized, bores, flows[sized], drop)
        rise = rise - rise[0]  # so that a pipe that stays as it is changes nothing

        of_heads, of_flows = self._sums(run, instant, links, rows, model)
        by_link, by_level = influence.answers(of_heads, of_flows)
        stores = self._tank_rates.shape[1] + 1
        return _Answer(
            flow=flow,
            drop=drop + rise,
            extra=-rise / around.resistance,
            row_by_pipe=by_link[sized, stores:],
            row_by_level=by_level[:, stores:],
            rate_by_pipe=by_link[sized, :stores],
            rate_by_level=by_level[:, :stores].T,
        )

    def _sums(
        self, run: Hydraulics, instant: int, links: LinearLinks, rows: Rows, model: int
    ) -> tuple[Floats, Floats]:
        """Each tank's rate, the pumps' power and this model's rows, as sums of heads and flows."""
        system, tanks = self.problem.system, self._tank_rates.shape[1]
        quantity, where = rows.quantity[rows.model == model], rows.where[rows.model == model]
        columns = tanks + 1 + np.arange(where.size)
        of_heads = np.zeros((system.graph.node_count, tanks + 1 + where.size))
        of_flows = np.zeros((system.length.size, tanks + 1 + where.size))
        of_flows[:, :tanks] = self._tank_rates

        pumps = system.pumps
        lift = np.maximum(-system.drops(run.heads[instant])[pumps], 1e-9)
        flow = np.maximum(run.flows[instant, pumps], 1e-9)
        of_flows[pumps, tanks] = run.power[instant] * (1 / flow - links.slope[pumps] / lift)

        is_head, is_flow, is_drop = (
            quantity == QUANTITIES.index(q) for q in ("head", "flow", "drop")
        )
        of_heads[where[is_head], columns[is_head]] = 1.0
        of_flows[where[is_flow], columns[is_flow]] = 1.0
        of_heads[system.graph.start[where[is_drop]], columns[is_drop]] = 1.0
        of_heads[system.graph.end[where[is_drop]], columns[is_drop]] = -1.0
        return of_heads, of_flows

    def _own_limits(
        self,
        run: Hydraulics,
        choices: Indices,
        models: Models,
        answers: dict[int, _Answer],
        rows: Rows,
        effects: NDArray[np.float32],
        choice: Indices,
        pipe: Indices,
    ) -> Floats:
        """By move, how far it breaks the limits that its own size or class sets.

        Where such a limit has a row, the pipe's own effect on it is put right in `effects`.
        """
        problem = self.problem
        total, first_place = np.zeros(pipe.size), 0
        has_owners = any(limit.owners is not None for limit in problem.limits)
        designs = choices if has_owners else choices[:0]
        laid = [problem.pipe_work(problem.options.conduits(design)) for design in designs]
        model_of = np.zeros(run.case.size, np.intp)
        model_of[models.instants] = np.arange(models.instants.size)
        model_of[: models.of_instant.size] = models.of_instant
        for limit in problem.limits:
            first_place += limit.places.size
            if limit.owners is None:
                continue
            at = np.searchsorted(limit.owners, problem.sized)
            signed = run.signed(limit.quantity, limit.places[at])
            sizes = signed if limit.quantity == "head" else np.abs(signed)
            shape = run.case.size, limit.places.size
            allowances = np.broadcast_to(limit.allowance(run) + limit.correction, shape)
            way = np.sign(np.sum(limit.terms(run.pipes)[1]))
            worst = (allowances[:, at] + way * sizes).argmin(axis=0)
            size = np.tile(sizes[worst, problem.options.pipes], (len(choices), 1))
            for model, answer in answers.items() if limit.quantity != "head" else ():
                moved = np.abs(answer.flow if limit.quantity == "flow" else answer.drop)
                size += (model_of[worst] == model) * (moved - moved[0])
            terms = np.array([np.broadcast_arrays(*limit.terms(work)) for work in laid])[:, :, at]
            margins = allowances[worst, at] + terms[:, 0] + terms[:, 1] * size
            margins = np.clip(margins, -GREATEST_SHORTFALL, GREATEST_SHORTFALL)
            total += np.where(margins < -TOLERANCE, -margins, 0.0)[choice, pipe]

            owner = np.full(first_place + 1, NONE)
            owner[first_place - limit.places.size + at] = problem.options.pipes
            row_owner = owner[np.minimum(rows.place, first_place)]
            move, row = np.nonzero(pipe[:, None] == row_owner)
            effects[move, row] = (margins - margins[0])[choice[move], pipe[move]]
        return total

    def _by_group(self, single: Sensitivities, choice: Indices) -> Sensitivities:
        """A group's moves are its leader's, and sum those of all its pipes."""
        options = self.problem.options
        if not options.has_groups:
            return single
        move_of = np.zeros((choice.max() + 1, options.pipes.size), np.intp)
        move_of[choice, single.pipe] = np.arange(choice.size)
        leaders_move = move_of[choice, options.leader[single.pipe]]
        kept = (options.leader[single.pipe] == single.pipe) | (choice == 0)

        def summed(values: NDArray[np.floating]) -> NDArray[np.floating]:
            totals = np.zeros_like(values)
            np.add.at(totals, leaders_move, values)
            return np.asarray(totals[kept])

        return Sensitivities(
            pipe=single.pipe[kept],
            option=single.option[kept],
            cost=summed(single.cost).astype(np.float64),
            own_shortfall=summed(single.own_shortfall).astype(np.float64),
            effects=summed(single.effects).astype(np.float32),
            rows=single.rows,
        )
