"""The search for multipliers that prove a high bound, for networks of many loops. See `zoning`."""

from concurrent.futures import Executor
from time import monotonic

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.bounds.lagrangian import Districts, Multipliers
from legacy_ports.design.bounds.model import Model
from legacy_ports.design.bounds.region import Region, arcs_of

_PAIRS = 30_000  # of a link and a district, over all loadings
_FEWEST_DISTRICTS = 6
_SEARCH_BREAKPOINTS = 10  # losses tried for each way in a step, at random places
_LOWEST_BREAKPOINT = 3e-3
_MOST_PROOF_BREAKPOINTS = 800
_FIRST_STEPS, _GROWTH, _MOST_STEPS = 40, 5, 25_000  # of a round
_SEARCH_SHARE = 0.8  # of the time left, for a round; its proof needs the rest
_FIRST_RATE = 0.05  # of a typical price
_NODES_AT_FULL_RATE = 300  # with more, each link has less of the price, and steps must be finer
_COMMON_WEIGHT = 0.3  # of the move that all districts' prices make together
_SMALL_LOSS_PRICE = (
    0.3  # of a typical price of loss: steps are in proportion to that price and this
)
_AVERAGING = 0.05  # the weight of the latest multipliers
_ROUNDING = 1e-8  # of the sums that make up the bound


class SubgradientSearch:
    """Rounds of ever more steps. Each ends in a proof, which may raise `bound`."""

    def __init__(self, model: Model, region: Region, best_cost: float, threads: Executor) -> None:
        self.model, self._threads = model, threads
        self.bound = model.cheapest(region.allowed)
        self._cost = np.where(region.allowed, model.cost, np.inf)
        arcs = arcs_of(model, region)
        drawing = np.flatnonzero((model.demands > 0).any(axis=1)).tolist()
        districts = max(_PAIRS // (model.links * model.loadings), _FEWEST_DISTRICTS)
        self._climbers = [
            _Climber(Districts(model, region, arcs, loading, districts), best_cost - self.bound)
            for loading in drawing
        ]
        self._random = np.random.default_rng(0)
        self._steps = _FIRST_STEPS
        self._step_seconds = 0.0

    @property
    def finished(self) -> bool:
        return self._steps > _MOST_STEPS or not self._climbers

    def run_round(self, clock: Clock) -> None:
        began, seconds = monotonic(), max(_SEARCH_SHARE * clock.left(), 1e-3)
        steps = self._steps
        if steps * (1 + _GROWTH / 2) * self._step_seconds > seconds:  # no time for another round
            steps = self._steps = _MOST_STEPS
        self._steps *= _GROWTH
        taken, progress = 0, 0.0
        while progress < 1 and clock.allows_more():
            taken += 1
            warming, cooling = min(1, taken / 10), (1.01 - progress) ** 1.5
            self._step(_FIRST_RATE * warming * cooling)
            self._step_seconds = (monotonic() - began) / taken
            progress = max(taken / steps, (monotonic() - began) / seconds)

        if taken < steps:
            clock.ran_out = True

        # A coarse proof shows how fine a one there is time for.
        breakpoints, finest = _SEARCH_BREAKPOINTS, min(4 * taken, _MOST_PROOF_BREAKPOINTS)
        while clock.allows_more():
            began = monotonic()
            self.bound = max(self.bound, self._proven(breakpoints, clock))
            affordable = breakpoints * _SEARCH_SHARE * clock.left() / (monotonic() - began + 1e-9)
            if min(finest, affordable) < 2 * breakpoints:
                break
            breakpoints = int(min(finest, affordable))

    def _step(self, rate: float) -> None:
        """Solve the relaxation on a few breakpoints, and move the multipliers uphill."""
        places = (np.arange(_SEARCH_BREAKPOINTS - 1) + self._random.random()) / (
            _SEARCH_BREAKPOINTS - 1
        )
        breakpoints = np.r_[1.0, _LOWEST_BREAKPOINT**places]
        earnings = [
            self._earnings(
                climber.zoning, climber.multipliers, breakpoints, breakpoints, rough=True
            )
            for climber in self._climbers
        ]
        most = np.sum([each.max(axis=(0, 1)) for each in earnings], axis=0)
        design = self.model.best(most - self._cost)
        for climber, each in zip(self._climbers, earnings, strict=True):
            of_design = each[..., design].reshape(-1, design.size)
            share, direction = np.divmod(of_design.argmax(axis=0), 2)
            gradient = climber.zoning.gradient(
                climber.multipliers, design, direction, breakpoints[share]
            )
            climber.climb(gradient, rate)

    def _proven(self, count: int, clock: Clock) -> float:
        """A true bound: between two breakpoints, take the lesser loss and the greater flow."""
        grid = np.r_[0.0, np.geomspace(_LOWEST_BREAKPOINT / 3, 1, count), 1.0]
        net_cost, payments = self._cost, 0.0
        for climber in self._climbers:
            zoning, multipliers = climber.zoning, climber.mean_multipliers
            most = np.full(self._cost.size, -np.inf)
            for first in range(0, count + 1, _SEARCH_BREAKPOINTS):
                if clock.expired():
                    return -np.inf
                breakpoints = grid[first : first + _SEARCH_BREAKPOINTS + 1]
                earnings = self._earnings(
                    zoning, multipliers, breakpoints[:-1], breakpoints[1:], rough=False
                )
                most = np.maximum(most, earnings.max(axis=(0, 1)))
            net_cost = net_cost - most
            payments += zoning.payments(multipliers)
        terms = np.r_[payments, self.model.least(net_cost)]
        return float(terms.sum() - _ROUNDING * np.abs(terms[np.isfinite(terms)]).sum())

    def _earnings(
        self,
        zoning: Districts,
        multipliers: Multipliers,
        charged: Floats,
        carried: Floats,
        *,
        rough: bool,
    ) -> Floats:
        """By [breakpoint, direction, option], at the losses `charged` and the flows `carried`."""

        def on_breakpoints(some: Indices) -> Floats:
            capacity = zoning.capacity(carried[some], rough=rough)
            return zoning.earnings(multipliers, charged[some], capacity)

        halves = np.array_split(np.arange(charged.size), min(2, charged.size))
        return np.concatenate(list(self._threads.map(on_breakpoints, halves)))


class _Climber:
    """One loading's multipliers, moved by subgradients that are smoothed over the network."""

    def __init__(self, zoning: Districts, cost_at_stake: float) -> None:
        self.zoning = zoning
        self.multipliers = self.mean_multipliers = Multipliers(0 * zoning.draws, 0 * zoning.demands)
        self._typical_price = cost_at_stake / zoning.demands.sum() / zoning.model.loadings
        self._own, self._common, self._loss_prices = _Momentum(), _Momentum(), _Momentum()

        nodes = zoning.is_source.size
        joined = sparse.csr_array(
            (np.ones(zoning.tail.size), (zoning.tail, zoning.head)), (nodes, nodes)
        )
        self._price_step = self._typical_price * min(1, (_NODES_AT_FULL_RATE / nodes) ** 0.5)
        laplacian = sparse.diags_array(joined.sum(axis=1) + 1 / nodes) - joined
        self._free = np.flatnonzero(~zoning.is_source)
        self._smoother = splu(sparse.csc_array(laplacian.tocsr()[self._free][:, self._free]))

    def climb(self, gradient: Multipliers, rate: float) -> None:
        zoning = self.zoning
        missing = self._smoother.solve(gradient.prices[self._free])
        prices = np.zeros_like(gradient.prices)
        own = self._own.direction(missing / zoning.demands)
        common = self._common.direction(missing.sum(axis=1, keepdims=True))
        prices[self._free] = own + _COMMON_WEIGHT * common
        loss_price_scale = (
            self.multipliers.loss_prices
            + _SMALL_LOSS_PRICE * self._typical_price / zoning.typical_fall
        )
        loss_prices = loss_price_scale * self._loss_prices.direction(
            gradient.loss_prices / zoning.demands
        )
        self.multipliers = zoning.shifted(
            self.multipliers, rate * self._price_step * prices, rate * loss_prices
        )

        latest, mean = self.multipliers, self.mean_multipliers
        self.mean_multipliers = Multipliers(
            mean.prices + _AVERAGING * (latest.prices - mean.prices),
            mean.loss_prices + _AVERAGING * (latest.loss_prices - mean.loss_prices),
        )


class _Momentum:
    """The recent mean of each gradient over its recent size, as in the Adam method."""

    def __init__(self) -> None:
        self._mean: Floats = np.zeros(())
        self._square: Floats = np.zeros(())
        self._weight = 0.0

    def direction(self, gradient: Floats) -> Floats:
        self._mean = 0.8 * self._mean + 0.2 * gradient
        self._square = 0.98 * self._square + 0.02 * gradient**2
        self._weight = 0.98 * self._weight + 0.02
        square = (self._square + 0.3 * self._square.mean()) / self._weight
        return np.asarray(self._mean / np.sqrt(square + 1e-300))
