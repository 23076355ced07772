"""A growing network as a deck for the expansion monitor, and its projects in listed sizes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cardio.cards.checked import unchecked
from cardio.network import Pipe
from cardio.network.graph import Floats
from cardio.schaake_lai import Borough, DpDeck
from cardio.sizing import PipeSize
from cardio.wording import listed
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import DesignResult, StageResult
from legacy_ports.design.stages.plan import Plan, Works
from legacy_ports.design.stages.programme import Programme
from legacy_ports.design.stages.summary import plan_result
from legacy_ports.methods.decks import DeckNumbers
from legacy_ports.methods.friction import epanet_losses, usual_duties
from legacy_ports.methods.ncost import OF_THE_DECK, Posed, pose_deck
from legacy_ports.methods.obstacles import check_applies
from legacy_ports.methods.rounds import MOST_ROUNDS, NEAR_MISS, Round, round_changes, stricter
from legacy_ports.methods.task import SizingTask
from legacy_ports.results import Chapter, Figure
from legacy_ports.schaake_lai import expand
from legacy_ports.schaake_lai.cost import DOLLARS
from legacy_ports.schaake_lai.demcap import CFS_PER_MGD
from legacy_ports.schaake_lai.laws import HAZEN_WILLIAMS
from legacy_ports.schaake_lai.monitor import Project
from legacy_ports.sizing.options import Measure
from legacy_ports.sizing.stages import GrowthTerms, Stage

TITLE = "capacity expansion by dynamic programming (Schaake & Lai 1969)"
GALLONS = 100.0  # a head a day: any figure would do, for it turns demands into people and back
ENOUGH = 1 - 1e-5  # of a flow: what the rounding of the deck's values may change
FLOW_STEPS = 12


def by_expand(task: SizingTask, *, corrected: bool = False, **terms: Any) -> DesignResult:
    """Plan when to enlarge a network of one source, by the monitor of Schaake & Lai (1969).

    Each junction is a borough. The heads are those of `by_ncost` at the last year's demand, and
    each project's continuous diameters are rounded up to listed sizes. Where EPANET finds a limit
    missed, the monitor is run again with that limit stricter.

    Parameters
    ----------
    task : SizingTask
        From `sizing_task`, at today's demand.
    corrected : bool
        As for `legacy_ports.schaake_lai.expand`.
    **terms
        The fields of `GrowthTerms`, of which `growth_rate` must be given.

    Returns
    -------
    DesignResult
        With `stages` and their `present_worth`, and EPANET's verdict on each, which may be that it
        misses a limit.

    Raises
    ------
    InputError
        If the network has something that NCOST cannot model, or a term is unsound.
    NoSolution
        If the source leaves no head to allocate.

    Examples
    --------
    >>> from cardio.epanet import read_inp_file
    >>> from cardio.sizing import read_costs
    >>> from legacy_ports.methods import sizing_task
    >>> network = read_inp_file("fixtures/methods/loops.inp")
    >>> task = sizing_task(network, read_costs("fixtures/methods/costs.csv"), min_pressure=25)
    >>> by_expand(task, growth_rate=3).stages[-1].growth
    2.2
    """
    asked = GrowthTerms(**terms)
    check_applies(task, "ncost")
    plans, held = list[DesignResult](), task
    for number in range(1, MOST_ROUNDS + 1):
        try:
            posed = _at_the_horizon(held, asked.growth_after(asked.years))
            changes = round_changes(task, Round(held, {}), number)
            plans.append(plan := _planned(task, posed, asked, changes, corrected=corrected))
        except NoSolution:
            if plans:
                break
            raise
        if plan.audit.feasible:
            return plan
        # Rounding up to listed sizes swallows a small change, so each round asks for more.
        worst = min(plan.stages, key=_margin)
        held = stricter(held, posed.heads, worst.design, number * NEAR_MISS)
    return max(plans, key=lambda plan: min(map(_margin, plan.stages)))


def _margin(stage: StageResult) -> float:
    return stage.audit.min_margin or 0.0


def _planned(
    task: SizingTask, posed: Posed, asked: GrowthTerms, changes: list[str], *, corrected: bool
) -> DesignResult:
    routes = [_Route(task, posed, pipe, existing=asked.existing) for pipe in task.open_pipes]
    numbers = DeckNumbers.of(task)
    try:
        found = expand(
            _deck(task, posed, routes, asked),
            law=posed.law,
            corrected=corrected,
            demand_per_head=GALLONS,
            base_year=0,
        )
    except NoSolution as error:
        raise NoSolution(numbers.in_users_ids(str(error))) from None

    years = sorted({project.year for project in found.plan})
    ends = [*years[1:], asked.years]
    stages = [
        Stage(year=y, growth=asked.growth_after(end)) for y, end in zip(years, ends, strict=True)
    ]
    requirements = replace(
        task.problem.asked,
        stages=stages,
        years=asked.years,
        interest=asked.interest,
        existing=asked.existing,
    )
    result = plan_result(
        Programme(task.file, requirements), _plan(routes, found.plan, years), TITLE
    )

    derived = (
        f"Demand: today's, and {asked.growth_rate:g}% of it more each year for {asked.years:g} "
        f"years. Works may be built every {asked.interval:g} years.",
        *posed.deck.derived,
        "Sizes: the cheapest with which each route carries the monitor's flow within its head "
        "loss. A pipe that it leaves out "
        + ("is not built." if task.may_omit else "gets the cheapest size, unless it exists."),
        *changes,
    )
    own_cost = DOLLARS * found.minimum_cost
    own = Figure("Its own figure", own_cost, "present worth of its continuous diameters")
    warnings = [
        numbers.in_users_ids(each)
        for each in found.warnings
        if not any(words in each for words in OF_THE_DECK)
    ]
    if short := [route.pipe.id for route in routes if route.fell_short]:
        warnings.append(f"NCOST asks for more than the largest size in {listed('pipe', short)}")
    if not result.audit.feasible:
        warnings.append("pipedeck design --stages plans with EPANET's own heads")
    return replace(
        result,
        warnings=(*task.warnings, *warnings),
        figures=[*result.figures, own],
        chapters=[Chapter("Derived for the method", derived, listed="before"), *result.chapters],
        data={**result.data, "method": TITLE, "own_cost": own_cost, "derived": derived},
    )


def _at_the_horizon(task: SizingTask, growth: float) -> Posed:
    junctions = (replace(each, demand=growth * each.demand) for each in task.network.junctions)
    future = replace(task, network=replace(task.network, junctions=tuple(junctions)))
    with unchecked():
        return pose_deck(Round(future, usual_duties(future)))


class _Route:
    """What one route must carry within the head loss that it is given, and what it does."""

    def __init__(self, task: SizingTask, posed: Posed, pipe: Pipe, *, existing: bool) -> None:
        self.task, self.pipe, units = task, pipe, task.units
        self.loss = abs(posed.heads[pipe.start] - posed.heads[pipe.end])
        feet = pipe.length * units.feet_per_length, self.loss * units.feet_per_length
        cfs = HAZEN_WILLIAMS.conveyance(posed.deck.record.roughness, *feet)
        self.flow_per_capacity = cfs / units.cubic_feet_per_second
        self.is_there = existing and pipe.diameter >= task.problem.options.placeholder
        self.is_needed = not task.may_omit or any(
            limb.pipe is pipe and not limb.flow for limb in posed.limbs
        )
        self.carried = self._flows([PipeSize(pipe.diameter, 0.0)])[0] if self.is_there else 0.0
        self.needed, self.fell_short = self.carried, False

    @property
    def equivalent_diameter(self) -> float:
        """In inches, at the deck's C."""
        return HAZEN_WILLIAMS.diameter(self.carried / self.flow_per_capacity) if self.loss else 0.0

    def enlarge(self, diameter: float) -> Measure | None:
        """The work for a new pipe of so many inches. Spare capacity from rounding up may serve."""
        self.needed += self.flow_per_capacity * HAZEN_WILLIAMS.capacity(diameter)
        if self.carried >= ENOUGH * self.needed and (self.is_there or not self.is_needed):
            return None
        sizes, flows = self.task.sizes, self._flows(self.task.sizes)
        able = np.flatnonzero(self.carried + flows >= ENOUGH * self.needed).tolist()
        chosen = min(able, key=lambda at: sizes[at].unit_cost, default=len(sizes) - 1)
        measure = Measure("twin" if self.is_there else "new", sizes[chosen])
        self.carried += flows[chosen]
        self.is_there, self.fell_short = True, self.fell_short or not able
        return measure

    def _flows(self, sizes: Sequence[PipeSize]) -> Floats:
        """By size, the flow at which EPANET finds this loss, which grows about as its square."""
        flows = np.full(len(sizes), self.task.total_demand * bool(self.loss))
        for _ in range(FLOW_STEPS * bool(self.loss)):
            losses = epanet_losses(self.task, [self.pipe] * len(sizes), sizes, flows).diagonal()
            flows = flows * (self.loss / losses) ** 0.54
        return flows


@unchecked()
def _deck(task: SizingTask, posed: Posed, routes: list[_Route], asked: GrowthTerms) -> DpDeck:
    """DEMCAP takes the first node for the source, and gives each of the others its borough's."""
    network, numbers = posed.deck.record, DeckNumbers.of(task).nodes
    by_number = {node.id: node for node in network.nodes}
    names = [task.network.reservoirs[0].id, *task.junctions]
    pipes = zip(network.pipes, routes, strict=True)
    millions = task.units.cubic_feet_per_second / (CFS_PER_MGD * GALLONS)
    population = millions * task.total_demand
    return DpDeck(
        horizon=asked.years,
        interval=asked.interval,
        discount_rate=asked.interest / 100,
        network=replace(
            network,
            nodes=tuple(by_number[numbers[name]] for name in names),
            pipes=tuple(replace(pipe, existing=route.equivalent_diameter) for pipe, route in pipes),
        ),
        population=population,
        final_population=population * asked.growth_after(asked.years),
        boroughs=tuple(Borough(1, millions * each.demand) for each in task.junctions.values()),
        locations=tuple(range(len(names))),
    )


def _plan(routes: list[_Route], projects: Sequence[Project], years: list[float]) -> Plan:
    """The monitor may have two projects in year 0, which are built as one."""
    plan = []
    for year in years:
        new = np.array([project.new_diameters for project in projects if project.year == year])
        diameters = [
            HAZEN_WILLIAMS.diameter(sum(map(HAZEN_WILLIAMS.capacity, each))) for each in new.T
        ]
        works = [(r.pipe.id, r.enlarge(d)) for r, d in zip(routes, diameters, strict=True)]
        plan.append(Works(frozenset((name, work) for name, work in works if work)))
    return tuple(plan)
