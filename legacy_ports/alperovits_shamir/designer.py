"""The least-cost design for given flows: equation 8, with the iteration on the price of pumps."""

from dataclasses import dataclass, replace

import numpy as np

from cardio.alperovits_shamir import LpgProblem, Pump
from legacy_ports.alperovits_shamir.formulation import Formulation, power_factor
from legacy_ports.alperovits_shamir.paths import routes
from legacy_ports.alperovits_shamir.split_pipe import SplitPipeModel, shifted
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.lp import LinearProgram, Solution, Solver, highs, solve
from legacy_ports.lp.highs import WarmStart
from legacy_ports.lp.problem import Flags, Floats

PRICE_ROUNDS = 10  # the paper needed 2 to 5
PRICE_TOLERANCE = 1e-6  # relative
HEAD_TOLERANCE = 1e-4  # m or ft: a smaller dummy head is rounding
NO_LENGTH = 1e-9  # m or ft
SLIVER = 0.005  # m or ft: a shorter segment would be listed as 0.00
NO_FLOW = 1e-12  # of the total demand
SOLVER_FAILED = "the LP solver found no optimum; check the scale of the flows, sizes and costs"


def price_of_horsepower(pump: Pump, power: float) -> float:
    """Figure 4, level beyond its ends; nothing for a pump that is already there."""
    if len(pump.prices) < 2:
        return max(pump.prices, default=0.0)
    return float(np.interp(power, pump.powers, pump.prices))


@dataclass(frozen=True, eq=False)
class Terms:
    """What one LP may use.

    `listed` marks the candidate segments on offer. `slipping` marks the constraints that may be
    missed, by a dummy valve or a pressure out of its limits, at `penalty` for a unit of head.
    """

    listed: Flags
    slipping: Flags
    penalty: float

    def strict(self) -> "Terms":
        """The same, with no dummy valve and no missed limit."""
        return replace(self, slipping=np.zeros_like(self.slipping))


@dataclass(frozen=True, eq=False)
class LpDesign:
    """An LP's optimum. `prices` are those that the pumps' curves give for its powers."""

    flows: Floats
    terms: Terms
    optimum: Solution
    prices: Floats
    lengths: Floats  # by candidate segment
    slips: Floats  # by constraint: the loss of head that the design lacks
    pipe_cost: float
    storage_cost: float
    pump_cost: float
    operating_cost: float

    @property
    def cost(self) -> float:
        return self.pipe_cost + self.storage_cost + self.pump_cost + self.operating_cost

    @property
    def merit(self) -> float:
        """The cost with its penalties, which is what a search lowers."""
        return self.cost + self.terms.penalty * float(np.abs(self.slips).sum())

    @property
    def valid(self) -> bool:
        """Whether it needs no dummy valve and misses no limit on head."""
        return bool((np.abs(self.slips) <= HEAD_TOLERANCE).all())

    @property
    def rank(self) -> tuple[bool, float]:
        """Least for the cheapest valid design or, if none is valid, for the nearest to it."""
        return (False, self.cost) if self.valid else (True, float(np.abs(self.slips).sum()))


@dataclass(frozen=True, eq=False)
class Designer:
    """Solves a formulation's LPs."""

    formulation: Formulation
    solver: Solver = "highs"
    warm_start: WarmStart | None = None

    def terms(self, penalty: float) -> Terms:
        """Every size is listed and every constraint may slip, so that there is always a design."""
        segments, rows = self.formulation.system.link.size, len(self.formulation.constraints)
        return Terms(np.ones(segments, np.bool_), np.ones(rows, np.bool_), penalty)

    def cost_scale(self) -> float:
        """The cost of the dearest pipes, and of a unit of head from every pump and reservoir."""
        system, problem = self.formulation.system, self.formulation.system.problem
        dearest = [prices.max() for prices in system.by_section(system.prices)]
        pipes = float(np.dot(dearest, [section.length for section in problem.sections]))
        pumping = system.flow_scale * sum(
            power_factor(pump, system.units) * (max(pump.operating_cost) + max((0, *pump.prices)))
            for pump in problem.pumps
        )
        raising = sum(source.raise_cost or 0 for source in problem.sources)
        return (pipes + pumping + raising) or 1.0

    def model(self, terms: Terms, prices: Floats) -> SplitPipeModel:
        """The split-pipe model on these terms and with these prices for a horsepower."""
        form, frame = self.formulation, self.formulation.model.frame
        cost, upper = frame.cost.copy(), frame.upper.copy()
        cost[form.capacities] = prices
        cost[form.slips[terms.slipping]] = terms.penalty
        upper[form.slips[~terms.slipping]] = 0.0
        upper[np.flatnonzero(~terms.listed)] = 0.0  # the segments are the first columns
        return replace(form.model, frame=replace(frame, cost=cost, upper=upper))

    def optimum(self, program: LinearProgram, *, time_limit: float | None = None) -> Solution:
        """Only HiGHS heeds the time limit. Its presolve costs more than it saves on these LPs."""
        if self.solver == "highs":
            return highs(program, time_limit=time_limit, presolve=False, warm_start=self.warm_start)
        return solve(program, solver=self.solver)

    def design(self, flows: Floats, terms: Terms, prices: Floats | None = None) -> LpDesign | None:
        """Solve, reprice the pumps at their powers, and repeat until the prices stand still.

        Returns None if the LP has no optimum.
        """
        prices = self._initial_prices() if prices is None else prices
        rounds: list[LpDesign] = []
        for _ in range(PRICE_ROUNDS):
            optimum = self.optimum(self.model(terms, prices).program(flows))
            if not optimum.optimal:
                break
            design = self._read(flows, terms, optimum)
            rounds.append(design)
            if np.allclose(design.prices, prices, rtol=PRICE_TOLERANCE, atol=0):
                return design
            prices = design.prices
        return min(rounds, key=lambda design: design.merit, default=None)

    def moved(self, flows: Floats, changes: Floats) -> Floats:
        """The flows after these changes. What is left of a flow that they cancel is made 0."""
        flows = shifted(flows, self.formulation.loops, changes)
        return np.where(np.abs(flows) < NO_FLOW * self.formulation.system.flow_scale, 0.0, flows)

    def without_slivers(self, design: LpDesign) -> LpDesign:
        """Give the slivers that are left near a kink of the cost to their links' main segments."""
        system, lengths = self.formulation.system, design.lengths.copy()
        gradients, _ = self.formulation.model.friction(design.flows[:, system.link])
        allowance = HEAD_TOLERANCE  # the most by which all of them together may change a head
        for sliver in np.flatnonzero((lengths > 0) & (lengths < SLIVER)):
            main = np.where(system.link == system.link[sliver], lengths, 0.0).argmax()
            effect = np.abs(gradients[:, sliver] - gradients[:, main]).max() * lengths[sliver]
            if main != sliver and effect <= allowance:
                allowance -= effect
                lengths[main] += lengths[sliver]
                lengths[sliver] = 0.0
        return replace(design, lengths=lengths, pipe_cost=float(system.prices @ lengths))

    def _initial_prices(self) -> Floats:
        pumps = self.formulation.system.problem.pumps
        return np.array([pump.initial_price or min(pump.prices, default=0.0) for pump in pumps])

    def _curve_prices(self, powers: Floats) -> Floats:
        pumps = self.formulation.system.problem.pumps
        return np.array(list(map(price_of_horsepower, pumps, powers)))

    def _read(self, flows: Floats, terms: Terms, optimum: Solution) -> LpDesign:
        form, x = self.formulation, optimum.x
        cost, powers = form.model.frame.cost, x[form.powers]
        lengths = x[: form.system.link.size]
        peaks = powers.max(axis=1)
        prices = self._curve_prices(peaks)
        bought = powers.sum(axis=1) if form.as_published else peaks
        return LpDesign(
            flows=flows,
            terms=terms,
            optimum=optimum,
            prices=prices,
            lengths=np.where(lengths > NO_LENGTH, lengths, 0.0),
            slips=x[form.slips[:, 0]] - x[form.slips[:, 1]],
            pipe_cost=float(form.system.prices @ lengths),
            storage_cost=float(cost[form.rises] @ x[form.rises]),
            pump_cost=float(prices @ bought),
            operating_cost=float((cost[form.powers] * powers).sum()),
        )


def designer_of(
    problem: LpgProblem, *, as_published: bool = False, solver: Solver = "highs"
) -> Designer:
    system = LpgSystem(problem)
    return Designer(Formulation(system, *routes(system), as_published=as_published), solver)
