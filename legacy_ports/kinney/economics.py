"""The balance between the cost of pumping and the cost of pipe (Kinney 1975, Eqs. 18 to 25)."""

from dataclasses import dataclass

import numpy as np

from cardio.kinney import System, SystemType
from cardio.network.graph import Floats
from legacy_ports.kinney.scobey import DIAMETER_EXPONENT

SCOBEY_IN_FEET = 13840.0  # the loss in a foot is Q² / (13,840 Cs² D^5.25), with D in feet


@dataclass(frozen=True, slots=True)
class Pumping:
    """The first term of Eq. 18 over all the pipe, as a present worth in dollars.

    It charges the whole pumped flow with the friction of every reach, side by side or in series,
    and leaves out the static lift, which `cost_of_a_foot` will price.
    """

    pump_factor: float
    cost_of_a_foot: float
    friction_loss: float
    cost: float


def pumping(system: System, friction_loss: float) -> Pumping | None:
    """Eq. 18, with the costs of pumping that the pump factor stands for by Eq. 22.

    None for a gravity system, or if the deck has no y.
    """
    if system.system_type == SystemType.GRAVITY or system.cost_factor <= 0:
        return None
    x, y = system.cost_exponent, system.cost_factor
    scobey = SCOBEY_IN_FEET * system.small_pipe_coefficient**2
    worth_of_head = (
        system.pump_factor ** (x + DIAMETER_EXPONENT) * x * y * scobey / DIAMETER_EXPONENT
    )
    cost_of_a_foot = worth_of_head * system.total_flow
    return Pumping(
        system.pump_factor, cost_of_a_foot, friction_loss, cost_of_a_foot * friction_loss
    )


def pump_factor(
    *,
    present_worth_factor: float,
    energy: float,
    peak_periods: float,
    power_cost: float,
    cost_exponent: float,
    cost_factor: float,
    coefficient: float,
) -> float:
    """The pump factor CP of a system deck, from the costs of pumping (Kinney 1975, Eq. 22).

    A reach that carries q of a pumped Q ft³/s has the economic diameter
    CP (Q q²)^(1 / (x + 5.25)) feet.

    Parameters
    ----------
    present_worth_factor : float
        What a dollar a year is worth today (the thesis's a_n).
    energy : float
        The kWh that lift 1 ft³/s by 1 ft for one peak period (N).
    peak_periods : float
        A year's pumping, in peak periods (Ψ).
    power_cost : float
        Dollars a kWh (φ).
    cost_exponent, cost_factor : float
        x and y: pipe of D feet costs y D^x dollars a foot.
    coefficient : float
        Scobey's Cs.

    Returns
    -------
    float
        The value for `System.pump_factor`.

    Raises
    ------
    ValueError
        If an argument is negative or not finite, or one of the last three is 0.

    Examples
    --------
    >>> factor = pump_factor(
    ...     present_worth_factor=30.525, energy=45, peak_periods=2.3675, power_cost=0.006,
    ...     cost_exponent=1.53, cost_factor=7.1, coefficient=0.345,
    ... )
    >>> round(factor, 3)
    0.467
    """
    of_pumping = {
        "present_worth_factor": present_worth_factor,
        "energy": energy,
        "peak_periods": peak_periods,
        "power_cost": power_cost,
    }
    of_pipe = {
        "cost_exponent": cost_exponent,
        "cost_factor": cost_factor,
        "coefficient": coefficient,
    }
    for name, value in (of_pumping | of_pipe).items():
        if not 0 <= value < np.inf or (value == 0 and name in of_pipe):
            expected = "above 0" if name in of_pipe else "0 or more"
            raise ValueError(f"{name} must be a finite number, {expected}, not {value!r}")

    worth_of_head = present_worth_factor * energy * peak_periods * power_cost
    of_friction = DIAMETER_EXPONENT * worth_of_head / (SCOBEY_IN_FEET * coefficient**2)
    power = 1 / (cost_exponent + DIAMETER_EXPONENT)
    return float((of_friction / (cost_exponent * cost_factor)) ** power)


def economic_diameter(
    flow: Floats, total_flow: float, pump_factor: float, cost_exponent: float
) -> Floats:
    """In inches, for each flow in ft³/s: Eq. 22, with all its constants in the pump factor."""
    power = 1 / (cost_exponent + DIAMETER_EXPONENT)
    scale = 12 * pump_factor * total_flow**power
    return np.asarray(scale * flow ** (2 * power))


def pumping_share(cost_exponent: float) -> float:
    """The part of the least total cost that goes on pumping against friction."""
    return cost_exponent / (cost_exponent + DIAMETER_EXPONENT)
