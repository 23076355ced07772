"""Switching levels: those to start from, and random changes to them."""

import numpy as np

from legacy_ports.sizing.plant.choices import ControlChoice, Levels

STRIDES = (0.04, 0.1, 0.25)  # standard deviations of a change, as shares of the tank's range
LAG = 0.1  # of the range, by which each further pump of a zone starts lower


def within(choice: ControlChoice, shares: object) -> Levels:
    """From pairs of shares of the range. A link closes at least a rung above where it opens."""
    rungs = np.rint(np.asarray(shares) * choice.rungs).astype(int).reshape(-1, 2)
    on = rungs[:, 0].clip(0, choice.rungs - 1)
    return tuple(zip(on.tolist(), rungs[:, 1].clip(on + 1, choice.rungs).tolist(), strict=True))


def by_price(choice: ControlChoice, rank: int, high: float, low: float, band: float) -> Levels:
    """For the pump of this `rank`: it opens at `high` in cheap periods and before dearer ones, and
    at `low` in the dearest."""
    prices = np.array([period.price for period in choice.periods])
    dearness = (prices - prices.min()) / (np.ptp(prices) or 1.0)
    dearness = np.where(np.roll(prices, -1) > prices, 0.0, np.sqrt(dearness))
    on = high - (high - low) * dearness - LAG * rank
    return within(choice, np.column_stack([on, np.minimum(on + band, 0.975 - LAG * rank / 2)]))


def shifted(choice: ControlChoice, levels: Levels, clock: int, by: tuple[float, float]) -> Levels:
    """With the two levels of the period that holds this clock time moved."""
    shares = np.resize(levels, (len(choice.periods), 2)) / choice.rungs
    shares[[period.holds(clock) for period in choice.periods]] += by
    return within(choice, shares)


def stride(choice: ControlChoice, rng: np.random.Generator) -> float:
    """Of at least a rung, up or down."""
    step = rng.normal(0, rng.choice(STRIDES))
    return float(np.copysign(max(abs(step), 1 / choice.rungs), step))


def changed(choice: ControlChoice, levels: Levels, rng: np.random.Generator) -> Levels:
    shares, periods = np.array(levels) / choice.rungs, len(choice.periods)
    step = stride(choice, rng)
    if len(levels) < periods and rng.random() < 0.5:
        shares = np.tile(shares, (periods, 1))
    at, kind = rng.integers(len(shares)), rng.random()
    if kind < 0.45:
        shares[at, rng.integers(2)] += step
    elif kind < 0.7:
        shares[at] += step
    elif kind < 0.8:
        shares[:, rng.integers(2)] += step
    elif kind < 0.87:
        shares += step
    elif kind < 0.92:
        shares[at] = shares[rng.integers(len(shares))]
    elif kind < 0.97:
        shares[at] = np.sort(rng.random(2))
    else:
        shares = shares[at]
    return within(choice, shares)
