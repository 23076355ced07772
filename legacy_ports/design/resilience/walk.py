"""Walks along the front. Each aims at one resilience, and puts its own price on it.

At each step the estimator weighs some thousand designs nearby, and breeds the best of them. EPANET
runs a few: those that should serve the walk's aim best, and those that should add to the front. The
walk goes on from the best that it has not met before, even if that is a loss.
"""

from contextlib import ExitStack, suppress
from typing import NamedTuple

import numpy as np

from cardio.network.graph import Flags, Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.resilience.archive import Archive, Entry
from legacy_ports.design.resilience.estimates import Estimates, Estimator, Solved
from legacy_ports.design.resilience.index import power_balance, required_heads
from legacy_ports.design.resilience.moves import Moves
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.sizing.problem import SizingProblem

PATIENCE = 2  # steps in a row that bring a walk next to nothing:
DWINDLED = 0.2  # less than this share of its greatest gain,
FADING = 0.9  # which counts for less with every step
MOST_STEPS = 30
BROOD = 300  # designs in each generation
FOR_THE_AIM, FOR_THE_FRONT = 2, 10  # designs that EPANET runs: of each generation, and of all
NEAR_MISS = 1e-3  # in resilience: a design expected so far under the front may still be over it
TOP_SHARE = 0.1  # of the walks seek the sturdiest design, whatever its cost
PERTURBED_SHARE = 0.4  # of the walks begin with a patch changed, and hold it so for
HELD_STEPS = 3
LEAPING_SHARE, LEAPS = 0.3, 12  # of the walks begin at the best of so many changed districts
PRICE_SCATTER = 0.4  # the standard deviation of its log
PENALTIES = (0.01, 1.0)  # for a ft or m of shortfall, as a share of the design's cost
MOST_REMEMBERED = 1_000_000  # designs


class Band(NamedTuple):
    """The resilience that is wanted: all from `least` up, or else just that."""

    least: float = -np.inf
    upward: bool = True


class Aim(NamedTuple):
    """What a walk makes greatest, in units of resilience."""

    target: float
    pull: float  # towards the target; at 1, more resilience than that is worth nothing
    price: float  # the resilience that a unit of cost is worth
    penalty: float  # for a ft or m of shortfall

    def merit(self, designs: Estimates | Solved) -> Floats:
        astray = self.pull * np.abs(designs.resilience - self.target)
        charges = self.price * designs.cost + self.penalty * designs.shortfall
        return np.asarray(designs.resilience - astray - charges)


class Walker(ExitStack):
    """Use it in a `with` block. It offers `archive` every design that it finds to hold."""

    def __init__(self, problem: SizingProblem, band: Band, rng: np.random.Generator) -> None:
        super().__init__()
        self.problem, self.band, self.rng = problem, band, rng
        self.simulator = self.enter_context(Simulator(problem))
        self.archive, self.clock = Archive(), Clock()
        self._estimator, self._moves = Estimator(problem, rng), Moves(problem, rng)
        self._required = required_heads(problem)
        self._met: set[int] = set()
        self._generations = int(np.clip(np.log2(problem.sized.size) - 2, 2, 7))

    def solve(self, design: Indices) -> Solved | None:
        problem, design = self.problem, design.astype(np.intp)
        self._met.add(_key(design))
        if problem.cuts_off(design) or (run := self.simulator.solve(design)) is None:
            return None
        balance = power_balance(run, self._required)
        uniformity = self._estimator.uniformity.of(design)
        cost = problem.objective.of(problem.options.cost_of(design), run)
        resilience, shortfall = balance.share(uniformity), problem.shortfall(run)
        if not shortfall:
            self.archive.offer(Entry(cost, resilience, design.astype(np.int16)))
        return Solved(design, cost, resilience, shortfall, run, balance, uniformity)

    def walk(self, start: Indices | None = None) -> None:
        """From the archive's design nearest to a new aim; or from `start`, to the sturdiest."""
        if len(self._met) > MOST_REMEMBERED:
            self._met.clear()
        aim, origin = self._aim(to_the_top=start is not None)
        if start is None:
            begins_afresh = not aim.pull and self.rng.random() < 0.5
            start = self._moves.uniform(origin) if begins_afresh else origin.astype(np.intp)
        held, way = np.zeros(start.size, np.bool_), self.rng.random()
        if way < LEAPING_SHARE:
            current = self._best_leap(start, aim)
        else:
            design = self._moves.perturbed(start) if way > 1 - PERTURBED_SHARE else start
            held, current = design != start, self.solve(design)
        with suppress(np.linalg.LinAlgError):
            self._climb(current, aim, held)

    def _climb(self, current: Solved | None, aim: Aim, held: Flags) -> None:
        """Step on until the gains dwindle. While a limit is broken, the penalty grows."""
        best, greatest_gain, idle = current, 0.0, 0
        for step in range(MOST_STEPS):
            if current is None or best is None or idle >= PATIENCE or self.clock.expired():
                return
            if current.shortfall:
                aim = aim._replace(penalty=2 * aim.penalty)
            if current := self._step(current, aim, held & (step < HELD_STEPS)):
                gain = float(aim.merit(current) - aim.merit(best))
                greatest_gain = 0.0 if best.shortfall else max(greatest_gain * FADING, gain)
                idle = 0 if gain > DWINDLED * greatest_gain else idle + 1
                best = current if gain > 0 else best

    def _best_leap(self, start: Indices, aim: Aim) -> Solved | None:
        leaps = np.array([self._moves.leap(start, self._donor(aim.target)) for _ in range(LEAPS)])
        found = self._solve_first(leaps, np.arange(LEAPS), LEAPS)
        lenient = aim._replace(penalty=0.01 * aim.penalty)
        return max(found, key=lambda solved: float(lenient.merit(solved)), default=None)

    def _aim(self, *, to_the_top: bool) -> tuple[Aim, Indices]:
        archive, rng = self.archive, self.rng
        top = float(archive.resiliences[-1])
        to_the_top |= self.band.least > top or (self.band.upward and rng.random() < TOP_SHARE)
        target = top if to_the_top else self._target()
        origin = archive.entries[int(archive.resiliences.searchsorted(target))]
        price = archive.slope_at(target) * np.exp(PRICE_SCATTER * rng.standard_normal())
        penalty = max(price * origin.cost, 0.2) * np.exp(rng.uniform(*np.log(PENALTIES)))
        if to_the_top:
            return Aim(target, 0.0, price * rng.random() ** 2, penalty), origin.design
        pull = rng.random() ** 4 if self.band.upward else rng.uniform(0.1, 1.0)
        return Aim(target, pull, price, penalty), origin.design

    def _target(self) -> float:
        """Drawn evenly over the resilience, over the entries, or as the steps are large."""
        if not self.band.upward:
            return self.band.least
        archive, rng = self.archive, self.rng
        first = max(int(archive.resiliences.searchsorted(self.band.least)) - 1, 0)
        costs, resiliences = archive.costs[first:], archive.resiliences[first:]
        by_area = np.append(0.0, np.sqrt(np.diff(costs) * np.diff(resiliences)).cumsum())
        scale = (resiliences, np.arange(costs.size), by_area)[rng.choice(3, p=[0.2, 0.2, 0.6])]
        drawn = scale[0] + rng.uniform(-0.03, 1.0) * (scale[-1] - scale[0])
        return min(float(np.interp(drawn, scale, resiliences)), float(resiliences[-1]))

    def _step(self, current: Solved, aim: Aim, held: Flags) -> Solved | None:
        generations = self._breed(current, aim, held)
        found = []
        for estimates in generations:
            order = np.argsort(-aim.merit(estimates))
            found += self._solve_first(estimates.designs, order, FOR_THE_AIM)
        everyone = Estimates(*map(np.concatenate, zip(*generations, strict=True)))
        found += self._solve_first(everyone.designs, self._for_the_front(everyone), FOR_THE_FRONT)
        return max(found, key=lambda solved: float(aim.merit(solved)), default=None)

    def _breed(self, current: Solved, aim: Aim, held: Flags) -> list[Estimates]:
        """Single moves; then, in each generation, the changes of two good designs together."""
        design, estimator = current.design, self._estimator
        donor = self._donor(current.resilience)
        choices = self._moves.choices(design, donor)
        estimator.settle(current, choices)
        patches = estimator.can_weigh(self._moves.of_patches(design, donor))
        moves = np.vstack([self._moves.of_one_pipe(design, choices), patches.astype(np.int16)])
        changed = moves != design
        moves = moves[changed.any(axis=1) & ~changed[:, held].any(axis=1)]
        generations = [estimator.expect(moves)]
        if not len(moves):
            return generations
        lenient = aim._replace(pull=0.0, penalty=aim.penalty * self.rng.random() ** 4)
        for _ in range(self._generations):
            last = generations[-1]
            mothers = self._favoured(last, aim if len(generations) > 1 else lenient)
            fathers = self._favoured(generations[0], lenient)
            fathers[::2] = self._favoured(last, aim)[::2]
            generations.append(estimator.expect(np.where(mothers != design, mothers, fathers)))
        return generations

    def _favoured(self, estimates: Estimates, aim: Aim) -> Indices:
        """A brood of these designs, drawn with a strong lean to the best."""
        order = np.argsort(-aim.merit(estimates))
        ranks = (order.size * self.rng.random(BROOD) ** 3).astype(np.intp)
        return np.asarray(estimates.designs[order[ranks]])

    def _donor(self, resilience: float) -> Indices:
        """A design of the archive, likely one not far along the front."""
        entries = self.archive.entries
        place = self.archive.resiliences.searchsorted(resilience)
        place += int(0.1 * len(entries) * self.rng.standard_normal())
        return entries[int(np.clip(place, 0, len(entries) - 1))].design.astype(np.intp)

    def _for_the_front(self, estimates: Estimates) -> Indices:
        """The places of those that may add to the part of the front that is wanted, best first."""
        lead = estimates.resilience - self.archive.reach(estimates.cost)
        is_wanted = estimates.resilience > min(self.band.least, self.archive.resiliences[-1])
        hopeful = np.flatnonzero((lead > -NEAR_MISS) & (estimates.shortfall < 1e-3) & is_wanted)
        return hopeful[np.argsort(-lead[hopeful], kind="stable")]

    def _solve_first(self, designs: Indices, order: Indices, count: int) -> list[Solved]:
        """Run the first few, in this order, that have not been met."""
        found: list[Solved | None] = []
        for at in order.tolist():
            if _key(designs[at]) not in self._met:
                if len(found) == count or self.clock.expired():
                    break
                found.append(self.solve(designs[at]))
        return [solved for solved in found if solved]


def _key(design: Indices) -> int:
    return hash(design.astype(np.int16).tobytes())
