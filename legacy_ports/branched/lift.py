"""The lift: the head that a pump adds, or the height by which the source is raised, and its cost.

A pump is rated at the greatest flow through it. Its curve is a parabola, so that at a share u of
that flow it gives the lift times r - (r - 1) u², where r is the ratio of its head at no flow. Every
head and every cost is therefore linear in the lift.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from cardio.epanet.edit_plant import with_elevation, with_pump_curve
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.network.graph import Flags, Floats
from cardio.network.units import FOOT_CFS_PER_HORSEPOWER, KILOWATTS_PER_HORSEPOWER
from legacy_ports.branched.scheme import Scheme
from legacy_ports.common.economics import DAYS_PER_YEAR, present_worth_factor
from legacy_ports.results import Work
from legacy_ports.sizing.declared import Declared, amount, option
from legacy_ports.sizing.layout import Change
from legacy_ports.sizing.requirements import Requirements

DEFAULT_SHUTOFF_RATIO = 4 / 3  # that of the curve which EPANET draws through one point
DEFAULT_EFFICIENCY = 75.0  # percent, as in EPANET
LEAST_PUMP_HEAD = 0.01  # m or ft: EPANET takes no curve of no head
HOURS_PER_DAY = 24.0
_PRICES = (0.0, 1e12)
_PUMPING = "pumping, by the file's pump or into a raised tank"
_TANK = "the height of a source that has no pump"

LiftKind = Literal["pump", "tank", "none"]


@dataclass(frozen=True, kw_only=True)
class LiftTerms(Declared):
    """The prices and limits of a pump's head or a tank's height, in the network's m or ft."""

    pump_cost: float | None = option(
        None,
        amount("PRICE", "a kW"),
        "of a kW drawn at the greatest flow",
        "Price of a pump",
        _PUMPING,
        _PRICES,
    )
    pump_efficiency: float | None = option(
        None,
        amount("PERCENT", "percent"),
        "in percent (default: the file's for a pump, else 75)",
        "Efficiency",
        _PUMPING,
        (1.0, 100.0),
    )
    pumping_hours: float | None = option(
        None,
        amount("H", "hours"),
        "a day at the greatest flow (default: by the patterns)",
        "Pumping a day",
        _PUMPING,
        (0.0, HOURS_PER_DAY),
    )
    max_pump_head: float | None = option(
        None,
        amount("HEAD", "{units.length}"),
        "at the greatest flow, in m or ft",
        "Greatest pump head",
        _PUMPING,
        (LEAST_PUMP_HEAD, 1e5),
    )
    shutoff_ratio: float | None = option(
        None,
        amount("R"),
        "head at no flow over that head (default: 4/3)",
        "Shut-off ratio",
        _PUMPING,
        (1.01, 3.0),
    )
    tank_cost: float | None = option(
        None,
        amount("PRICE", "per {units.length}"),
        "of raising the source by a metre or a foot",
        "Price of height",
        _TANK,
        _PRICES,
    )
    max_tank_height: float | None = option(
        None,
        amount("HEIGHT", "{units.length}"),
        "the most that it may be raised, in m or ft",
        "Greatest height",
        _TANK,
        (0.0, 1e5),
    )


@dataclass(frozen=True, eq=False)
class Lift:
    """What a metre or a foot of lift gives and costs."""

    kind: LiftKind
    least: float
    greatest: float
    reaches: Flags  # by node: whether the lift raises its head
    gains: Floats  # by period: the head that it gives
    static_gain: float  # the same when no water is drawn
    flow: float  # the greatest that is lifted
    efficiency: float  # percent
    hours: float  # a day at that flow, for the same energy
    power: float  # kW drawn at that flow
    present_worth_factor: float
    tank_cost: float
    pump_cost: float
    energy_cost: float  # its present worth
    is_held_by_energy: bool = False  # whether `greatest` is the default limit on pumping

    @property
    def cost(self) -> float:
        return self.tank_cost + self.pump_cost + self.energy_cost


def lift_of(scheme: Scheme, terms: LiftTerms, asked: Requirements) -> Lift:
    """The file's pump, or else a source that is raised if its height has a price."""
    network = scheme.network
    kind = _kind(scheme, terms, asked)
    if scheme.pump is None:
        lifted = scheme.flows[:, scheme.starts == scheme.source].sum(axis=1)
        reaches = np.full(len(network.node_ids), True)
        least, limit = 0.0, terms.max_tank_height if kind == "tank" else 0.0
        shutoff_ratio = 1.0
        efficiency = terms.pump_efficiency or DEFAULT_EFFICIENCY
    else:
        lifted = scheme.flows[:, scheme.pump]
        reaches = scheme.pumped
        least, limit = LEAST_PUMP_HEAD, terms.max_pump_head
        shutoff_ratio = terms.shutoff_ratio or DEFAULT_SHUTOFF_RATIO
        efficiency = terms.pump_efficiency or network.pumps[0].efficiency

    flow = float(lifted.max())
    shares = lifted / flow
    gains = shutoff_ratio - (shutoff_ratio - 1) * shares**2
    hours = terms.pumping_hours
    if hours is None:
        hours = HOURS_PER_DAY * float(np.mean(shares * gains))

    units = network.units
    foot_cfs = flow * units.cubic_feet_per_second * units.feet_per_length
    horsepower = foot_cfs * network.options.specific_gravity / FOOT_CFS_PER_HORSEPOWER
    power = horsepower * KILOWATTS_PER_HORSEPOWER / (efficiency / 100)
    factor = present_worth_factor(asked.years, asked.interest)
    yearly_bill = power * hours * DAYS_PER_YEAR * (asked.energy_price or 0.0)
    return Lift(
        kind=kind,
        least=least,
        greatest=math.inf if limit is None else limit,
        reaches=reaches,
        gains=gains,
        static_gain=shutoff_ratio,
        flow=flow,
        efficiency=efficiency,
        hours=hours,
        power=power,
        present_worth_factor=factor,
        tank_cost=terms.tank_cost or 0.0,
        pump_cost=power * (terms.pump_cost or 0.0),
        energy_cost=factor * yearly_bill,
    )


def _kind(scheme: Scheme, terms: LiftTerms, asked: Requirements) -> LiftKind:
    """An argument that could change nothing is refused, lest it be thought to have counted."""

    def refuse_unused(reason: str, *names: str) -> None:
        if given := [name for name in names if name in terms.given() + asked.given()]:
            raise InputError(f"{' and '.join(given)} cannot be used: {reason}")

    kind: LiftKind = "none" if terms.tank_cost is None else "tank"
    if scheme.pump is not None:
        kind = "pump"
        refuse_unused("the head to be chosen is the pump's", "tank_cost", "max_tank_height")
        if asked.energy_price is None and terms.pump_cost is None:
            raise InputError("the pump's head needs a price: give energy_price or pump_cost")
    else:
        refuse_unused("the network has no pump", "max_pump_head", "shutoff_ratio")
    if kind == "none":
        reason = "there is no pump, and the source is not raised without a tank_cost"
        refuse_unused(reason, "max_tank_height", "energy_price", "pump_cost", "pump_efficiency")
    if asked.energy_price is None:
        refuse_unused("there is no energy_price", "pumping_hours")
    return kind


@dataclass(frozen=True, eq=False)
class ChosenLift(Change):
    """The pump's curve, or the source's elevation, for so much lift."""

    scheme: Scheme
    lift: Lift
    height: float

    @property
    def works(self) -> tuple[Work, ...]:
        lift, place = self.lift, self._place
        lump_sum = partial(Work, pipe=place, link=place)
        works = (
            lump_sum(kind="tank", product="Raising the source", cost=self.height * lift.tank_cost),
            lump_sum(kind="pump", product="Pump", cost=self.height * lift.pump_cost),
            lump_sum(
                kind="energy",
                product="Energy, at present worth",
                cost=self.height * lift.energy_cost,
            ),
        )
        return tuple(work for work in works if work.cost)

    def applied_to(self, file: InpFile) -> InpFile:
        """EPANET draws the pump's parabola through no flow, the duty and no head."""
        scheme, flow, ratio = self.scheme, self.lift.flow, self.lift.static_gain
        if scheme.pump is not None:
            runout = flow * math.sqrt(ratio / (ratio - 1))
            curve = (0.0, ratio * self.height), (flow, self.height), (runout, 0.0)
            return with_pump_curve(file, self._place, curve)
        elevation = scheme.network.elevations[scheme.source] + self.height
        return with_elevation(file, self._place, elevation) if self.height else file

    @property
    def _place(self) -> str:
        network, pump = self.scheme.network, self.scheme.pump
        if pump is None:
            return network.node_ids[self.scheme.source]
        return network.link_ids[int(self.scheme.links[pump])]
