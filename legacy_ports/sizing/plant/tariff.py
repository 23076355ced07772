"""The price of energy through time, as the network's file gives it."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from cardio.epanet.engine import Description, PumpData
from cardio.network.graph import Floats, Indices
from legacy_ports.sizing.cases import SECONDS_PER_DAY

MOST_PERIODS = 6  # of a day: an operator must be able to read the rules


class Period(NamedTuple):
    """From the clock time `start` until `end`, in seconds, perhaps over midnight."""

    start: int
    end: int
    price: float

    @property
    def length(self) -> int:
        return (self.end - self.start) % SECONDS_PER_DAY or SECONDS_PER_DAY

    def holds(self, clock: int) -> bool:
        return (clock - self.start) % SECONDS_PER_DAY < self.length


def prices(network: Description, pump: PumpData, seconds: Indices) -> Floats:
    """Of a kWh, at these elapsed times."""
    factors, times = _factors(pump), network.times
    periods = (seconds + times.pattern_start) // times.pattern_step
    return np.asarray(pump.price * factors[periods % factors.size])


def mean_price(pump: PumpData) -> float:
    return pump.price * float(_factors(pump).mean())


def daily_periods(network: Description, pump: PumpData) -> tuple[Period, ...]:
    """Those of the usual day. Of too many, the neighbours nearest in price are joined."""
    times, days = network.times, np.arange(7)[:, None] * SECONDS_PER_DAY
    clocks = np.arange(0, SECONDS_PER_DAY, 60)
    elapsed = days + (clocks - times.clock_start) % SECONDS_PER_DAY
    usual = np.median(prices(network, pump, elapsed), axis=0)
    periods = []
    for price, minutes in groupby(clocks.tolist(), lambda clock: usual[clock // 60]):
        first, *_ = own = list(minutes)
        periods.append(Period(first, (own[-1] + 60) % SECONDS_PER_DAY, float(price)))
    while len(periods) > 1:
        gaps = [abs(each.price - periods[at - 1].price) for at, each in enumerate(periods)]
        if min(gaps) > 0 and len(periods) <= MOST_PERIODS:
            break
        at = gaps.index(min(gaps))
        early, late = periods[at - 1], periods[at]
        price = np.average([early.price, late.price], weights=[early.length, late.length])
        periods[at - 1] = Period(early.start, late.end, float(price))
        del periods[at]
    return tuple(periods)


def _factors(pump: PumpData) -> Floats:
    return np.array(pump.price_pattern.factors if pump.price_pattern else [1.0])
