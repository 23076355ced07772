"""The split-pipe linear program about a solved design, with the flows free to shift a little.

Alperovits & Shamir (1977) fix the flows, solve for the lengths of each size, and then move the
flows down a gradient. Here the moves of flow are variables of the same program, and it is written
node by node, so that it stays sparse. Every limit is elastic, so it always has a solution.

With a share x of each pipe in each size, and in each case a shift dQ of each flow and a rise dH of
each head from the solved state (Q, H), where a link loses h:

    minimise       sum of cost x + penalty (sum of v)
    each pipe:     sum of x = 1
    each junction: sum of dQ in = sum of dQ out
    each link:     dH(start) - dH(end) = (dh/dQ) dQ + sum of (h of the size at Q - h) x
    each limit:    margin + its change by dH, dQ and x + v >= 0,  v >= 0
    trust region:  |dQ| <= reach |Q|
"""

from dataclasses import dataclass

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.alperovits_shamir.split_pipe import add_segments
from legacy_ports.design.sensitivity.response import links_in
from legacy_ports.hydraulics.headloss import velocity
from legacy_ports.lp import Builder, highs
from legacy_ports.sizing.limits import RATIO_WEIGHT
from legacy_ports.sizing.options import DIAMETER_EXPONENT
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import SteadyStates

WINDOW = 2.5  # candidates lie within this many sizes of a pipe's diameter
SLOW = 0.2  # m/s: a pipe's flow may shift as if it ran at least this fast
COST_SCALE = 1e3  # what the present design costs in the program's units
PENALTY = 1e4  # for each ft or m by which a limit is broken, in the same units
GREATEST_LOSS = 1e5  # ft or m in one link: keeps hopeless candidates from spoiling the scaling


@dataclass(frozen=True, eq=False)
class ProgramStep:
    """The program's answer. `shifts` [case, link] are relative to each link's flow."""

    shares: Floats
    shifts: Floats
    merit: float  # the cost, with the penalties for broken limits


def solve_program(
    problem: SizingProblem,
    state: SteadyStates,
    cases: Indices,
    reach: Floats,
    *,
    buildable: bool = False,
    reserve: float = 0.0,
    seconds: float | None = None,
) -> ProgramStep | None:
    """The cheapest shares, with shifts of flow within `reach`; None if HiGHS finds no optimum.

    The velocity limit holds for the plain pipe of equal loss or, if `buildable`, in each segment.
    Every limit is tightened by `reserve`, in the units of margins.
    """
    program = _Program(problem, state, buildable, reserve)
    shifts = [program.add_case(case, reach[case]) for case in cases.tolist()]
    solution = highs(program.lp.build(), time_limit=seconds)
    if not solution.optimal:
        return None
    shares = np.zeros(problem.options.cost.shape)
    shares[program.pipe, program.size] = np.maximum(solution.x[program.segments], 0.0)
    moved = np.zeros(reach.shape)
    moved[cases] = solution.x[shifts]
    return ProgramStep(shares, moved, solution.objective * program.cost_unit)


class _Program:
    """One segment variable, a share of its pipe's length, for each candidate (`pipe`, `size`)."""

    def __init__(
        self, problem: SizingProblem, state: SteadyStates, buildable: bool, reserve: float
    ) -> None:
        self.problem, self.state = problem, state
        self.buildable, self.reserve = buildable, reserve
        self.built = problem.is_built(state.diameter)
        self.pipe, self.size = self._candidates()
        self.bores = problem.options.bore[self.pipe, self.size]
        self.segments = np.arange(self.pipe.size)
        present = problem.options.cost_of(problem.options.nearest(state.diameter[problem.sized]))
        self.cost_unit = (present or problem.options.cost.max() or 1.0) / COST_SCALE
        prices = problem.options.cost[self.pipe, self.size] / self.cost_unit
        self.lp = Builder()
        add_segments(self.lp, np.ones(problem.sized.size), self.pipe, prices)

    def _candidates(self) -> tuple[Indices, Indices]:
        """Sizes near the present diameter. To build a pipe or not is no choice for an LP."""
        problem, sized, options = self.problem, self.problem.sized, self.problem.options
        sizes = np.arange(options.bore.shape[1])
        place = options.position(self.state.diameter[sized])[:, None]
        least = options.least_built[:, None]
        if self.buildable:
            carries = options.at_least(problem.carrying_bores(self.state.flows))
            least = np.maximum(least, carries[:, None])
            place = np.maximum(place, least)
        offered = (sizes >= least) & (sizes < options.count[:, None])
        near = offered & (np.abs(sizes - place) <= WINDOW)
        pipe, size = np.nonzero(np.where(self.built[sized, None], near, sizes == 0))
        return pipe, size

    def add_case(self, case: int, reach: Floats) -> Indices:
        """Add one case's heads, shifts of flow, equations and limits; return the shifts."""
        problem, lp, graph = self.problem, self.lp, self.problem.system.graph
        flow, head = self.state.flows[case], self.state.heads[case]
        links = links_in(problem, self.state, case)
        unit = np.maximum(np.abs(flow), problem.system.flow_at(SLOW, self._bores_or_mean()))
        reach = np.where(links.holds_flow | ~self.built, 0.0, reach)
        back = np.where(problem.system.is_one_way, np.abs(flow) / unit, np.inf)
        shifts = lp.add_columns(0.0 * reach, lower=-np.minimum(reach, back), upper=reach)

        # Heads are reckoned from their present values. Sources and regulating valves hold theirs.
        free = np.where(np.arange(head.size) < problem.system.junctions, np.inf, 0.0)
        balance = lp.add_rows(lower=np.where(free, 0, -np.inf), upper=np.where(free, 0, np.inf))
        lp.add_entries(balance[graph.start], shifts, unit / unit.mean())
        lp.add_entries(balance[graph.end], shifts, -unit / unit.mean())
        free[graph.start[links.holds_start]] = free[graph.end[links.holds_end]] = 0.0
        rises = lp.add_columns(np.zeros(head.size), lower=-free, upper=free)

        # A link that conducts obeys its law; a regulating valve needs only some head to throttle.
        obeys, drop = links.conducts & self.built, problem.system.drops(head)
        throttles = ~links.conducts & (flow > 0)
        least = np.where(obeys, 0.0, np.where(throttles, -np.maximum(drop, 0.0), -np.inf))
        energy = lp.add_rows(lower=least, upper=np.where(obeys, 0.0, np.inf))
        lp.add_entries(energy, rises[graph.start], 1.0)
        lp.add_entries(energy, rises[graph.end], -1.0)
        lp.add_entries(energy, shifts, -links.slope * unit * obeys)
        lp.add_entries(energy[problem.sized[self.pipe]], self.segments, -self._added_loss(flow))

        for sense, limit in ((1, problem.min_head[case]), (-1, problem.max_head[case])):
            nodes = np.flatnonzero(np.isfinite(limit))
            lp.add_entries(self._elastic(sense * (head - limit)[nodes]), rises[nodes], sense)
        if np.isfinite(speeds := problem.max_velocity(case)).any():
            self._add_velocity_limits(speeds, flow, shifts, unit)
        return shifts

    def _bores_or_mean(self) -> Floats:
        diameter = self.state.diameter
        return np.where(diameter > 0, diameter, diameter.mean())

    def _added_loss(self, flow: Floats) -> Floats:
        """How much more head each candidate would lose than its pipe now does."""
        problem, link = self.problem, self.problem.sized[self.pipe]
        bores = np.array([self.bores, self.state.diameter[link]])
        (candidate, present), _ = problem.system.head_loss(link, bores)(flow[link])
        return np.asarray(np.clip(candidate - present, -GREATEST_LOSS, GREATEST_LOSS))

    def _elastic(self, margins: Floats) -> Indices:
        """Rows that keep these margins above the reserve, or pay for the difference."""
        rows = self.lp.add_rows(lower=self.reserve - margins)
        self.lp.add_entries(rows, self.lp.add_columns(np.full(rows.size, PENALTY)), 1.0)
        return rows

    def _add_velocity_limits(
        self, speeds: Floats, flow: Floats, shifts: Indices, unit: Floats
    ) -> None:
        problem = self.problem
        pipes = problem.system.pipes[self.built[problem.system.pipes]]
        bores = self._bores_or_mean()
        if self.buildable:
            bores[problem.sized] = self.bores[np.unique(self.pipe, return_index=True)[1]]
        capacity = speeds / velocity(problem.system.units, bores, 1.0)
        rows = np.zeros(flow.size, np.intp)
        rows[pipes] = self._elastic(RATIO_WEIGHT * (1 - np.abs(flow) / capacity)[pipes])
        faster = np.copysign(RATIO_WEIGHT, flow) * unit / capacity
        self.lp.add_entries(rows[pipes], shifts[pipes], -faster[pipes])
        if not self.buildable:
            # Resistance is linear in the shares; capacity, a power of it, is taken on its tangent.
            link = problem.sized[self.pipe]
            resistance = (self.state.diameter[link] / self.bores) ** DIAMETER_EXPONENT
            gain = RATIO_WEIGHT * 2 / DIAMETER_EXPONENT * (1 - np.minimum(resistance, 1e6))
            self.lp.add_entries(rows[link], self.segments, gain)
