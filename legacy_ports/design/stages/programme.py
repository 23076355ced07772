"""The sizing problem of each stage, on what the earlier ones built; and the worth of a plan."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cardio.epanet.inpfile import InpFile
from legacy_ports.design.stages.plan import (
    CENT,
    Plan,
    Priced,
    Rank,
    Works,
    as_listed,
    layout_of,
    route_ids,
)
from legacy_ports.design.stages.plant import offers_left, with_plant_staying
from legacy_ports.design.stages.statement import ends_of, interest_of, stated
from legacy_ports.sizing.audit import Audited, audit_layout
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.define import pose
from legacy_ports.sizing.forecast import aged_products
from legacy_ports.sizing.layout import Layout, capital_cost, sized_file
from legacy_ports.sizing.options import Measure
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import Requirements

SITES_KEPT = 64


class Outlay(NamedTuple):
    """Of one stage, in the money of its year: its works, and those with its energy."""

    capital: float
    whole: float


class Programme:
    """`discounts` bring each stage's money to the present (Eq. 3-2)."""

    def __init__(self, network: InpFile, asked: Requirements) -> None:
        self.asked, self.stages = asked, tuple(asked.stages)
        self.interest, self.ends = interest_of(asked), ends_of(asked)
        self.discounts = [(1 + self.interest / 100) ** -stage.year for stage in self.stages]
        self.count, self.last = len(self.stages), len(self.stages) - 1
        self._todays, self.presents = zip(*stated(network, asked), strict=True)
        self.site = lru_cache(SITES_KEPT)(self._site)
        self._outlays: dict[Plan, Outlay | None] = {}

    def _site(self, stage: int, built: Plan) -> SizingProblem:
        """What may be added to the works that are `built`, to serve this stage's demands."""
        today: SizingProblem = self._todays[stage]
        if not built:
            return today
        file, twins = self._with_works(today, built)
        laid_beside = [twin for each in twins.values() for twin in each]
        pipes = [*route_ids(today), *laid_beside]
        asked = replace(offers_left(today, built), existing=True, pipes=pipes)
        posed = pose(file, asked, sizing=bool(pipes), is_grown=True)
        problem = replace(
            _with_works_staying(posed, built, set(laid_beside)) if pipes else posed,
            cases=tuple(_with_twins(case, twins) for case in today.cases),
            limits=today.on(posed.system).limits,
            tolerated=today.tolerated,
            most_steps=today.most_steps,
            lifelines=tuple(link for link in today.lifelines if link not in twins),
            no_hydrants=today.no_hydrants,
        )
        return with_plant_staying(problem, built)

    def _with_works(
        self, today: SizingProblem, built: Plan
    ) -> tuple[InpFile, dict[str, list[str]]]:
        """A stage's file with these works done, and as aged as it is; and each route's twins."""
        file, twins = today.file, defaultdict(list)
        for stage, works in enumerate(built):
            problem = self.site(stage, built[:stage])
            layout = layout_of(problem, works)
            assert layout is not None
            measures = tuple(
                Measure(action, product and aged_products([product], today.asked)[0])
                for action, product in as_listed(problem)
            )
            options = replace(problem.options, measures=measures)
            file, laid = sized_file(replace(problem, file=file, options=options), layout)
            for route, twin in laid.items():
                twins[route].append(twin)
        return file, dict(twins)

    def audited(self, plan: Plan) -> tuple[Layout, Audited] | None:
        """The last of these stages; None if its works are not on offer."""
        problem = self.site(len(plan) - 1, plan[:-1])
        layout = layout_of(problem, plan[-1])
        if layout is None or problem.cuts_off(np.array([each[0].option for each in layout.pipes])):
            return None
        return layout, audit_layout(problem, layout)

    def outlay(self, plan: Plan) -> Outlay | None:
        """Of the last of these stages; None if it does not hold."""
        if plan not in self._outlays:
            self._outlays[plan] = None
            if (found := self.audited(plan)) and found[1].run and not found[1].shortfall:
                problem, capital = found[1].problem, capital_cost(found[1].problem, found[0])
                self._outlays[plan] = Outlay(capital, problem.objective.of(capital, found[1].run))
        return self._outlays[plan]

    def first_failure(self, plan: Plan) -> int | None:
        return next((at for at in range(len(plan)) if not self.outlay(plan[: at + 1])), None)

    def priced(self, plan: Plan) -> Priced | None:
        """None unless the audit passes every stage."""
        outlays = []
        for stage in range(self.count):
            if (outlay := self.outlay(plan[: stage + 1])) is None:
                return None
            outlays.append(outlay)
        return Priced(plan, self.rank(outlays), tuple(each.capital for each in outlays))

    def rank(self, outlays: Iterable[Outlay]) -> Rank:
        """Of the first stages, or of all."""
        overspent, worth = [0.0] * self.count, 0.0
        for stage, (capital, whole) in enumerate(outlays):
            budget = self.stages[stage].budget
            if budget is not None and capital > budget + CENT:
                overspent[stage] = round(capital - budget, 4)
            worth += self.discounts[stage] * whole
        return Rank(tuple(overspent), worth)

    def at_once(self, works: Works, built: Plan = ()) -> Plan:
        """In the stage after those `built`, but for what must wait for its district."""
        plan, (rest, changes) = list[Works](), works
        for today in self._todays[len(built) :]:
            pipes = frozenset(pair for pair in rest if pair[0] in today.system.link_numbers)
            is_there = len(today.choices) == len(self._todays[-1].choices)
            plan.append(Works(pipes, changes if is_there else ()))
            rest, changes = rest - pipes, () if is_there else changes
        return (*built, *plan)


def _with_twins(case: DesignCase, twins: dict[str, list[str]]) -> DesignCase:
    if not (beside := twins.get(case.closed_link or "")):
        return case
    return replace(case, beside=tuple(beside), only_if_twinned=False)


def _with_works_staying(problem: SizingProblem, built: Plan, twins: set[str]) -> SizingProblem:
    """A pipe that was laid or lined may only gain a twin, and a twin stays as it is. The class of
    each still holds."""
    options, names = problem.options, route_ids(problem)
    laid, classes = set(), dict.fromkeys(names, np.inf)
    for name, (action, product) in (pair for works in built for pair in works.pipes):
        if action != "twin":
            laid.add(name)
        if product and product.max_pressure_head:
            classes[name] = min(classes[name], product.max_pressure_head)
    actions = np.array([measure.action for measure in options.measures])[options.measure]
    is_laid, is_twin = (np.array([[name in each] for name in names]) for each in (laid, twins))
    allowed = (actions == "keep") | ~is_twin & (~is_laid | (actions == "twin"))
    staying = replace(options.only(allowed), kept_rating=np.array([*classes.values()])[:, None])
    return replace(problem, options=staying)
