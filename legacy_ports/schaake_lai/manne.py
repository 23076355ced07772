"""Figure 3-5: Manne's model of capacity expansion, for a demand that grows geometrically.

Prices never change and the horizon has no end. A pipe laid every t years then costs, in all,

    (e^(g t) - 1)^a / (1 - e^(-k t)),    k = r - a g

times a constant, where r and g are the continuous rates of discount and of growth, and a pipe costs
in proportion to its capacity to the power a. That is least where

    a g / (1 - e^(-g t)) = k / (e^(k t) - 1)
"""

import math

HALVINGS = 60


def manne_period(discount_rate: float, growth_rate: float, exponent: float) -> float | None:
    """The best years between pipes; None if the cost has no bound, or demand does not grow."""
    growth = math.log1p(growth_rate)
    net_rate = math.log1p(discount_rate) - exponent * growth
    if net_rate <= 0 or growth <= 0:
        return None

    def is_too_long(years: float) -> bool:
        cost_of_size = exponent * growth / -math.expm1(-growth * years)
        saving_by_delay = net_rate / math.expm1(net_rate * years)
        return cost_of_size > saving_by_delay

    short, long = 0.0, 1.0
    while not is_too_long(long):
        short, long = long, 2 * long
    for _ in range(HALVINGS):
        middle = (short + long) / 2
        short, long = (short, middle) if is_too_long(middle) else (middle, long)
    return long
