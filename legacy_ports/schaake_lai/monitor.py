"""The monitor of Appendix B: when to enlarge a network, with NCOST designing each project."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from cardio.network import Network
from cardio.schaake_lai import DpDeck
from legacy_ports.common.system360 import Arithmetic, is_system360
from legacy_ports.hydraulics import Audit, audit
from legacy_ports.schaake_lai.arithmetic import chopped_dp_deck
from legacy_ports.schaake_lai.cost import Decision, Diameters, NcostCalls, cost, with_demands
from legacy_ports.schaake_lai.demcap import BASE_YEAR, Outlook, demcap, growth_rate
from legacy_ports.schaake_lai.departures import MonitorDepartures, no_worse, refuse_both
from legacy_ports.schaake_lai.laws import TUNNEL_LAW, Cfs, CostLaw, FlowLaw, Inches
from legacy_ports.schaake_lai.ncost import design_model
from legacy_ports.schaake_lai.network import full_bore_network, one_verdict
from legacy_ports.schaake_lai.new import equivalent_diameters, new
from legacy_ports.schaake_lai.recursion import Stages, TableauRow, starts
from legacy_ports.schaake_lai.select import select

Progress = Callable[[int, int], object]
"""Told the stage and the state, as each state is finished."""


@dataclass(frozen=True, slots=True)
class Project:
    """Built in `year` to meet `demand` for the next `period` years. Thousands of dollars."""

    year: float
    period: float
    demand: Cfs
    new_diameters: tuple[Inches, ...]
    equivalent_diameters: tuple[Inches, ...]
    outlay: float
    present_cost: float


class MonitorHistory(NamedTuple):
    """Every decision that the monitor tried, and each state's network after each stage."""

    stages: Stages[Decision]
    networks: list[list[Diameters]]


@dataclass(frozen=True)
class ExpansionResult:
    """The plan that `expand` found. Costs are in thousands of dollars at present value.

    Attributes
    ----------
    deck : DpDeck
        The deck as the program held it, which under System/360 arithmetic is chopped.
    outlook : Outlook
        The `demand_per_head`, `base_year` and `price_change_year` of this run.
    minimum_cost : float
        The cost of `plan`, the least in the tableau.
    plan : tuple of Project
        Each addition's `year`, `period` (years), `demand` (cfs), `new_diameters` and
        `equivalent_diameters` (in), `outlay` and `present_cost`.
    tableau : tuple of TableauRow
        The lines of Figure 4-5.
    stage_costs : tuple of float
        The horizon's cost after each stage.
    growth_rate : float
        The population's growth each year, as a fraction of that of the base year.
    demands : dict
        The total demand in cfs, by year.
    ncost_calls : int
        How many designs the monitor asked for.
    audits : tuple of Audit
        The heads at the greatest demand of each project's period, with every pipe at full bore.
    network : Network
        The whole plan built, under the greatest demands of its last period.
    audit : Audit
        The verdict on all of `audits`, with the heads and flows of `network`.
    warnings : tuple of str
        The 1969 defects that acted, and the demand per head if it was not given.
    history : MonitorHistory
        Every design that was tried, from which the original listing is printed.
    """

    deck: DpDeck
    outlook: Outlook
    minimum_cost: float
    plan: tuple[Project, ...]
    tableau: tuple[TableauRow, ...]
    stage_costs: tuple[float, ...]
    growth_rate: float
    demands: dict[float, Cfs]
    ncost_calls: int
    audits: tuple[Audit, ...]
    network: Network
    audit: Audit
    warnings: tuple[str, ...]
    history: MonitorHistory = field(repr=False, compare=False)

    @property
    def design_periods(self) -> tuple[float, ...]:
        """The years that each project serves."""
        return tuple(project.period for project in self.plan)


def expand(
    deck: DpDeck,
    *,
    law: CostLaw = TUNNEL_LAW,
    corrected: bool = False,
    as_published: bool = False,
    demand_per_head: float | None = None,
    base_year: int = BASE_YEAR,
    price_change_year: int | None = None,
    progress: Progress | None = None,
    arithmetic: Arithmetic = "double",
) -> ExpansionResult:
    """Plan the additions to a network whose demand grows (Chapter 4, Appendix B).

    Each project is designed for its own period alone, and each state keeps only its cheapest
    network. So the plan is the cheapest of those tried, and another may be cheaper.

    Parameters
    ----------
    deck : DpDeck
        The network, the horizon and the population.
    law : CostLaw, default TUNNEL_LAW
        The price of pipe, and the width of the size classes.
    corrected : bool, default False
        Mend NCOST, the dependence on the order of its calls, and the stopping rule. The default's
        plan is kept if it is feasible and this one is dearer, or is not.
    as_published : bool, default False
        Keep the listing's dates of demands and of the change of prices, which undersize and
        misprice a plan.
    demand_per_head : float, optional
        US gallons a day that the pipes must carry for each person, peak included. By default the
        listing's figure for New York, 225 cfs for a million people.
    base_year : int, default 1970
        The start of the horizon, and the date of the deck's populations.
    price_change_year : int, optional
        Work after this year has the deck's later price. By default 12 years after `base_year`.
    progress : callable, optional
        Called with the stage and the state, as each state is finished.
    arithmetic : {"double", "s360"}, default "double"
        "s360" chops the deck's numbers and the listing's constants as the IBM System/360 did.

    Returns
    -------
    ExpansionResult
        Diameters in inches, demands in cfs and costs in thousands of dollars.

    Raises
    ------
    NoSolution
        If no path of falling heads leads to some nodes; it names them.
    ValueError
        If `arithmetic` is unknown, the demand or a year is out of its range, or `corrected` and
        `as_published` are both set.

    Examples
    --------
    >>> from cardio.schaake_lai import read_dp_deck
    >>> result = expand(read_dp_deck("fixtures/schaake_lai/expansion_illustrative.dat"))
    >>> result.design_periods, round(result.minimum_cost, 1)
    ((40.0,), 84035.4)
    """
    refuse_both(corrected=corrected, as_published=as_published)
    outlook = Outlook.of(demand_per_head, base_year, price_change_year)
    run = partial(_expand, deck, outlook, law, arithmetic, progress, as_published)
    result = no_worse(run, lambda each: each.minimum_cost) if corrected else run(False)
    if demand_per_head is None:
        assumed = (
            f"the deck holds no demand per head, so New York's {outlook.demand_per_head:.1f} "
            "gallons a day is assumed; --demand-per-head gives your own"
        )
        return replace(result, warnings=(*result.warnings, assumed))
    return result


def _expand(
    deck: DpDeck,
    outlook: Outlook,
    law: CostLaw,
    arithmetic: Arithmetic,
    progress: Progress | None,
    as_published: bool,
    corrected: bool,
) -> ExpansionResult:
    model = design_model(law, corrected, arithmetic)
    deck, warnings = chopped_dp_deck(deck) if is_system360(arithmetic) else (deck, [])
    departures = MonitorDepartures(outlook, corrected=corrected, as_published=as_published)
    calls = NcostCalls(deck.network, model, departures)

    history = monitor(deck, calls, progress)
    stages = history.stages
    departures.check_stop(stages)
    warnings += departures.warnings.values()

    plan: list[Project] = []
    audits = {}
    for decision in stages.plan.projects:
        plan.append(_project(deck, outlook, model.flow, decision))
        peak = deck.interval * (decision.start if growth_rate(deck) < 0 else decision.end)
        network = _network_after(deck, plan, demcap(deck, outlook, peak))
        when = f"in {outlook.base_year + peak:.10g}, "
        audits[when] = checked = audit(network)
        warnings += [when + warning for warning in checked.warnings]

    times = [state * deck.interval for state in range(deck.intervals + 1)]
    return ExpansionResult(
        deck=deck,
        outlook=outlook,
        minimum_cost=stages.plan.cost,
        plan=tuple(plan),
        tableau=departures.tableau(stages.tableau),
        stage_costs=stages.costs,
        growth_rate=growth_rate(deck),
        demands={
            outlook.base_year + years: _total(demcap(deck, outlook, years)) for years in times
        },
        ncost_calls=calls.count,
        audits=tuple(audits.values()),
        network=network,
        audit=one_verdict(checked, audits),
        warnings=tuple(warnings),
        history=history,
    )


def monitor(deck: DpDeck, calls: NcostCalls, progress: Progress | None = None) -> MonitorHistory:
    """The main program of Appendix B: every stage, every state and every decision."""
    departures = calls.departures
    stages = Stages[Decision](deck.interval)
    networks = [tuple(pipe.existing for pipe in deck.network.pipes)]
    networks_by_stage = []

    for stage in range(1, deck.intervals + 2):
        earlier_plans = stages.plans
        selections = []
        for state in range(deck.intervals + 1):
            years = departures.demand_years(state * deck.interval, growth_rate(deck))
            demands = demcap(deck, departures.outlook, years)
            decisions = {
                start: cost(deck, calls, networks[start], demands, start, state)
                for start in starts(stage, state)
            }
            selections.append(select(earlier_plans, state, decisions))
            if progress:
                progress(stage, state)

        networks = new(calls.model.flow, networks, selections)
        networks_by_stage.append(networks)
        stages.selections.append(selections)
        if stages.finished(departures.least_improvement):
            break
    return MonitorHistory(stages, networks_by_stage)


def _project(deck: DpDeck, outlook: Outlook, flow: FlowLaw, decision: Decision) -> Project:
    design = decision.design
    return Project(
        year=outlook.base_year + decision.start * deck.interval,
        period=(decision.end - decision.start) * deck.interval,
        demand=_total(design.demands),
        new_diameters=design.new_diameters,
        equivalent_diameters=equivalent_diameters(
            flow, design.existing_diameters, design.new_diameters
        ),
        outlay=decision.outlay,
        present_cost=decision.present_cost,
    )


def _network_after(deck: DpDeck, projects: Sequence[Project], demands: tuple[Cfs, ...]) -> Network:
    """The network with these projects built, each pipe named for its year."""
    loaded = with_demands(deck.network, demands)
    additions = {f"{project.year:.10g}": project.new_diameters for project in projects}
    return full_bore_network(loaded, loaded.all_patterns[0], additions)


def _total(demands: Sequence[Cfs]) -> Cfs:
    """The first node is the source."""
    return sum(demands[1:])
