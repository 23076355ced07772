"""The monitor of Appendix B: when to enlarge a network, with NCOST designing each project."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cardio.network import Network
from cardio.schaake_lai import DpDeck
from legacy_ports.common.system360 import Arithmetic, is_system360
from legacy_ports.hydraulics import Audit, audit
from legacy_ports.schaake_lai.arithmetic import chopped_dp_deck
from legacy_ports.schaake_lai.cost import Decision, Diameters, NcostCalls, cost, with_demands
from legacy_ports.schaake_lai.demcap import demcap, growth_rate
from legacy_ports.schaake_lai.departures import MonitorDepartures
from legacy_ports.schaake_lai.laws import BASE_YEAR, TUNNEL_LAW, Cfs, CostLaw, FlowLaw, Inches
from legacy_ports.schaake_lai.ncost import design_model
from legacy_ports.schaake_lai.network import full_bore_network
from legacy_ports.schaake_lai.new import equivalent_diameters, new
from legacy_ports.schaake_lai.recursion import Stages, TableauRow, starts
from legacy_ports.schaake_lai.select import select

Progress = Callable[[int, int], object]
"""Told the stage and the state, as each state is finished."""


@dataclass(frozen=True, slots=True)
class Project:
    """Built in `year` to meet `demand`, that of `period` years later. Thousands of dollars."""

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
        The population's growth each year, as a fraction of that of 1970.
    demands : dict
        The total demand in cfs, by year.
    ncost_calls : int
        How many designs the monitor asked for.
    audits : tuple of Audit
        The heads at the end of each project's period, with every pipe at full bore.
    network : Network
        The whole plan built, under the demands of the horizon.
    audit : Audit
        The last of `audits`; an earlier one may fail where this one passes.
    warnings : tuple of str
        The 1969 defects that acted, and what the audits found.
    history : MonitorHistory or None
        Every design that was tried, from which the original listing is printed.
    """

    deck: DpDeck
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
    history: MonitorHistory | None = field(default=None, repr=False, compare=False)

    @property
    def design_periods(self) -> tuple[float, ...]:
        """The years that each project serves."""
        return tuple(project.period for project in self.plan)


def expand(
    deck: DpDeck,
    *,
    law: CostLaw = TUNNEL_LAW,
    corrected: bool = False,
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
        Mend NCOST, the dependence on the order of its calls, the dates of demands and of the
        change of prices, and the stopping rule.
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
        If `arithmetic` is unknown.

    Examples
    --------
    >>> from cardio.schaake_lai import read_dp_deck
    >>> result = expand(read_dp_deck("fixtures/schaake_lai/expansion_illustrative.dat"))
    >>> result.design_periods, round(result.minimum_cost, 1)
    ((40.0,), 84035.4)
    """
    model = design_model(law, corrected, arithmetic)
    deck, warnings = chopped_dp_deck(deck) if is_system360(arithmetic) else (deck, [])
    departures = MonitorDepartures(corrected=corrected)
    calls = NcostCalls(deck.network, model, departures)

    history = monitor(deck, calls, progress)
    stages = history.stages
    departures.check_stop(stages)
    warnings += departures.warnings.values()
    if growth_rate(deck) < 0:
        warnings.append(
            "the population falls, and each project is sized for the end of its period, so "
            "the earlier years may not be served"
        )

    plan: list[Project] = []
    audits = []
    for decision in stages.plan.projects:
        project = _project(deck, model.flow, decision)
        plan.append(project)
        network = _network_after(deck, model.flow, plan, decision.design.demands)
        audits.append(audit(network))
        last_year = project.year + project.period
        warnings += [f"in {last_year:g}, {text}" for text in audits[-1].warnings]

    times = [state * deck.interval for state in range(deck.intervals + 1)]
    return ExpansionResult(
        deck=deck,
        minimum_cost=stages.plan.cost,
        plan=tuple(plan),
        tableau=departures.tableau(stages.tableau),
        stage_costs=stages.costs,
        growth_rate=growth_rate(deck),
        demands={
            BASE_YEAR + years: _total(demcap(deck, departures.demand_years(years)))
            for years in times
        },
        ncost_calls=calls.count,
        audits=tuple(audits),
        network=network,
        audit=audits[-1],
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
            demands = demcap(deck, departures.demand_years(state * deck.interval))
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


def _project(deck: DpDeck, flow: FlowLaw, decision: Decision) -> Project:
    design = decision.design
    return Project(
        year=BASE_YEAR + decision.start * deck.interval,
        period=(decision.end - decision.start) * deck.interval,
        demand=_total(design.demands),
        new_diameters=design.new_diameters,
        equivalent_diameters=equivalent_diameters(
            flow, design.existing_diameters, design.new_diameters
        ),
        outlay=decision.outlay,
        present_cost=decision.present_cost,
    )


def _network_after(
    deck: DpDeck, flow: FlowLaw, projects: Sequence[Project], demands: tuple[Cfs, ...]
) -> Network:
    """The network with these projects built, each pipe named for its year."""
    loaded = with_demands(deck.network, demands)
    additions = {f"{project.year:.10g}": project.new_diameters for project in projects}
    return full_bore_network(loaded, flow, loaded.all_patterns[0], additions)


def _total(demands: Sequence[Cfs]) -> Cfs:
    """The first node is the source."""
    return sum(demands[1:])
