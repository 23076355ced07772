"""Chapter 3: when to lay another pipe beside one line whose demand grows geometrically."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from cardio.cards.checked import unchecked
from cardio.network import UNITS, Junction, Network, Pipe, Reservoir
from cardio.schaake_lai import Case, StagingDeck
from legacy_ports.hydraulics import Audit, audit
from legacy_ports.schaake_lai.cost import present_cost
from legacy_ports.schaake_lai.departures import refuse_both, sizing_date, staging_warnings
from legacy_ports.schaake_lai.laws import FRICTION, Cfs, Inches
from legacy_ports.schaake_lai.manne import manne_period
from legacy_ports.schaake_lai.network import one_verdict
from legacy_ports.schaake_lai.recursion import Stages, TableauRow, recurse

INCHES_PER_FOOT = 12

# The chapter's own Hazen-Williams, D = 1.38 (Q / C)^0.38 / (h / L)^0.2, and its price of a foot
# of pipe, alpha D^1.25; D is in feet.
DIAMETER_COEFFICIENT = 1.38
FLOW_EXPONENT = 0.38
GRADIENT_EXPONENT = 0.2
PRICE_EXPONENT = 1.25
SCALE_EXPONENT = PRICE_EXPONENT * FLOW_EXPONENT
"""A pipe costs in proportion to its capacity to this power."""


@dataclass(frozen=True, slots=True)
class Addition:
    """A pipe laid in `year` for the next `period` years. Costs are in dollars a foot."""

    year: float
    period: float
    capacity: Cfs
    diameter: Inches
    outlay: float
    present_cost: float


@dataclass(frozen=True)
class StagedCase:
    """The best plan for one case, in dollars a foot; `demands` are by year.

    `network` holds the pipe that meets the first demand and all the additions, at the horizon.
    """

    case: Case
    minimum_cost: float
    plan: tuple[Addition, ...]
    stage_costs: tuple[float, ...]
    demands: dict[float, Cfs]
    network: Network
    audit: Audit
    recursion: Callable[[], Stages[Addition]] = field(repr=False, compare=False)

    @cached_property
    def tableau(self) -> tuple[TableauRow, ...]:
        """Table 3-2, which leaves out the decision to build nothing. It is made on demand."""
        return tuple(row for row in self.recursion().tableau if row.decision or row.stage == 1)

    @property
    def design_periods(self) -> tuple[float, ...]:
        """The years that each addition serves."""
        return tuple(addition.period for addition in self.plan)

    @property
    def manne_period(self) -> float | None:
        """Figure 3-5: the best period if prices never changed and the horizon had no end."""
        return manne_period(self.case.discount_rate, self.case.growth_rate, SCALE_EXPONENT)


@dataclass(frozen=True)
class StagingResult:
    """The plans that `staging` found.

    Attributes
    ----------
    deck : StagingDeck
        The input.
    cases : tuple of StagedCase
        For each case, its `minimum_cost` (dollars a foot), `design_periods` (years), `plan`,
        `tableau`, `stage_costs`, `demands` (cfs, by year), `manne_period`, `network` and `audit`.
    network : Network
        The line with all its additions at the horizon, in the case of least head margin.
    audit : Audit
        Every case's loss of head against the allowed loss.
    warnings : tuple of str
        Whether the report's defects of sizing were kept or mended.
    """

    deck: StagingDeck
    cases: tuple[StagedCase, ...]
    network: Network
    audit: Audit
    warnings: tuple[str, ...]


def staging(
    deck: StagingDeck, *, corrected: bool = False, as_published: bool = False
) -> StagingResult:
    """Choose when to lay pipes beside one line whose demand grows (Tables 3-1 and 3-2).

    Each case's plan is the cheapest of all divisions of the horizon into whole intervals.

    Parameters
    ----------
    deck : StagingDeck
        The line and the cases, in years, feet and cfs.
    corrected : bool, default False
        The default's plan, without the warning that it departs from the report.
    as_published : bool, default False
        Size each pipe as the report does: by its rounded formula, and as if its period began in the
        first year. Both can make it too small. The default sizes exactly, on the true growth.

    Returns
    -------
    StagingResult
        Diameters in inches, and present costs in dollars a foot.

    Raises
    ------
    ValueError
        If `corrected` and `as_published` are both set.

    Examples
    --------
    >>> from cardio.schaake_lai import read_staging_deck
    >>> deck = read_staging_deck("fixtures/schaake_lai/table_3_2.nml")
    >>> (best,) = staging(deck, as_published=True).cases
    >>> best.design_periods, round(best.minimum_cost)
    ((10.0, 25.0), 1247)
    """
    refuse_both(corrected=corrected, as_published=as_published)
    cases = tuple(_stage(deck, case, as_published) for case in deck.cases)
    worst = min(cases, key=lambda staged: staged.audit.min_margin or 0.0)
    audits = {f"in case {number}, ": each.audit for number, each in enumerate(cases, start=1)}
    warnings = staging_warnings(corrected=corrected, as_published=as_published)
    verdict = one_verdict(worst.audit, audits)
    return StagingResult(deck, cases, worst.network, verdict, warnings + verdict.warnings)


@unchecked()  # the command checks the rates and the number of cases, and names its flag
def at_discount_rates(deck: StagingDeck, rates: Sequence[float]) -> StagingDeck:
    """Each growth rate and later price of the deck's cases, at each of these discount rates."""
    cases = (replace(case, discount_rate=rate) for case in deck.cases for rate in rates)
    return replace(deck, cases=tuple(dict.fromkeys(cases)))


def first_periods(cases: Iterable[StagedCase]) -> dict[tuple[float, float], dict[float, float]]:
    """Figure 3-6: for each growth rate and later price, the first period by discount rate."""
    curves: dict[tuple[float, float], dict[float, float]] = {}
    for staged in sorted(cases, key=lambda each: each.case.discount_rate):
        case = staged.case
        curve = curves.setdefault((case.growth_rate, case.later_price), {})
        curve[case.discount_rate] = staged.design_periods[0]
    return dict(sorted(curves.items()))


def demand(deck: StagingDeck, case: Case, years: float) -> Cfs:
    """So many years after the start."""
    return float(deck.demand * (1 + case.growth_rate) ** (deck.demand_age + years))


def required_diameter(deck: StagingDeck, flow: Cfs) -> Inches:
    """The pipe that carries a flow with the allowed loss of head."""
    loss_at_one_inch = FRICTION.resistance(deck.length, 1.0, deck.roughness)
    loss_at_one_inch *= flow**FRICTION.flow_exponent
    return float((loss_at_one_inch / deck.head_loss) ** (1 / FRICTION.diameter_exponent))


def published_diameter(deck: StagingDeck, flow: Cfs) -> Inches:
    """The same by the chapter's formula, which gives too little unless the gradient is steep."""
    gradient = deck.head_loss / deck.length
    feet = DIAMETER_COEFFICIENT * (flow / deck.roughness) ** FLOW_EXPONENT
    return float(INCHES_PER_FOOT * feet / gradient**GRADIENT_EXPONENT)


def _addition(deck: StagingDeck, case: Case, start: int, end: int, as_published: bool) -> Addition:
    years, period = start * deck.interval, (end - start) * deck.interval
    sized_from = sizing_date(years, as_published=as_published)
    capacity = demand(deck, case, sized_from + period) - demand(deck, case, sized_from)
    diameter = (published_diameter if as_published else required_diameter)(deck, capacity)
    price = deck.price if years <= deck.price_life else case.later_price
    outlay = price * (diameter / INCHES_PER_FOOT) ** PRICE_EXPONENT
    cost = present_cost(outlay, years, case.discount_rate)
    return Addition(deck.start_year + years, period, capacity, diameter, outlay, cost)


def _recursion(deck: StagingDeck, case: Case, as_published: bool) -> Stages[Addition]:
    additions = [
        [_addition(deck, case, start, end, as_published) for start in range(end)]
        for end in range(deck.intervals + 1)
    ]
    return recurse(deck.intervals, deck.interval, lambda _, start, end: additions[end][start])


def _stage(deck: StagingDeck, case: Case, as_published: bool) -> StagedCase:
    recursion = partial(_recursion, deck, case, as_published)
    stages = recursion()
    network = _network_at_horizon(deck, case, stages.plan.projects)
    times = [state * deck.interval for state in range(deck.intervals + 1)]
    return StagedCase(
        case=case,
        minimum_cost=stages.plan.cost,
        plan=stages.plan.projects,
        stage_costs=stages.costs,
        demands={deck.start_year + years: demand(deck, case, years) for years in times},
        network=network,
        audit=audit(network),
        recursion=recursion,
    )


def _network_at_horizon(deck: StagingDeck, case: Case, plan: Sequence[Addition]) -> Network:
    bores = {"existing": required_diameter(deck, demand(deck, case, 0.0))}
    bores |= {f"{addition.year:.10g}": addition.diameter for addition in plan}
    return Network(
        units=UNITS["CFS"],
        friction=FRICTION,
        junctions=(Junction("outlet", demand=demand(deck, case, deck.horizon), min_head=0.0),),
        reservoirs=(Reservoir("source", deck.head_loss),),
        pipes=tuple(
            Pipe(name, "source", "outlet", deck.length, diameter, deck.roughness)
            for name, diameter in bores.items()
        ),
    )
