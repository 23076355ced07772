"""The difference between two networks as a works list, at the prices of the catalogue."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cardio.errors import InputError
from cardio.network.graph import Flags, Floats
from cardio.sizing import PipeRule, PipeSize
from legacy_ports.audit.changes import Route
from legacy_ports.results import Segment, SizedPipe, Work
from legacy_ports.sizing import offers
from legacy_ports.sizing.forecast import aged_products
from legacy_ports.sizing.limits import TOLERANCE
from legacy_ports.sizing.options import Action, Measure, laid_bore
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.system import PipeSystem

SAME = 1e-6  # relative: of two diameters or roughnesses


class NoPrice(InputError):
    """A pipe is of no product in the catalogue."""


class Priced(NamedTuple):
    """`anew` says that the pipes which are as they were have been paid for too."""

    sized: tuple[SizedPipe, ...]
    works: tuple[Work, ...]
    anew: bool


@dataclass(frozen=True)
class Pricing:
    """`earlier` is posed on the network before the works. `pressures` are the greatest by link."""

    after: PipeSystem
    earlier: SizingProblem
    routes: list[Route]
    is_built: Flags
    pressures: Floats
    rules: Sequence[PipeRule]

    def priced(self, *, anew: bool) -> Priced:
        """`anew`: each pipe that is open to change is paid for, even if it is as it was."""
        after, before = self.after, self.earlier.system
        pipes: dict[str, SizedPipe] = {}
        works: list[Work] = []
        for route in sorted(self.routes, key=lambda route: route.beside is not None):
            first, name = route.links[0], after.link_ids[route.links[0]]
            was = 0.0 if route.was is None else self._diameter_before(route.was)
            is_open_to_change = route.was in self._present
            laid: list[Work] = []
            if not self.is_built[first]:
                action, segments = "omit", [Segment(0.0, after.length[first])]
            elif was and self._is_as_it_was(route) and not (anew and is_open_to_change):
                action, segments = "keep", [Segment(was, after.length[first])]
            else:
                laid = [
                    self._work(route, link, in_ground=bool(was) and not anew)
                    for link in route.links
                ]
                action = laid[0].action
                segments = [
                    Segment(was if action == "line" else w.diameter, w.length) for w in laid
                ]
            works += laid
            cost = math.fsum(work.cost or 0.0 for work in laid)
            nodes = after.graph.start[first], after.graph.end[route.links[-1]]
            ends = [after.node_ids[node] for node in nodes]
            parent = None if route.beside is None else pipes.get(before.link_ids[route.beside])
            if laid and parent and parent.action == "keep":
                twinned = parent.present_diameter, parent.segments, cost, "twin", name
                pipes[parent.id] = SizedPipe(parent.id, *twinned, parent.start, parent.end)
            elif laid or is_open_to_change:
                pipes[name] = SizedPipe(name, was, tuple(segments), cost, action, None, *ends)
        order = {name: at for at, name in enumerate(pipes)}
        works.sort(key=lambda work: order.get(work.link, order.get(work.pipe, 0)))
        return Priced(tuple(pipes.values()), tuple(works), anew)

    @cached_property
    def _present(self) -> dict[int | None, float]:
        """The earlier diameters of the pipes that are open to change; 0 if they were not there."""
        return dict(zip(self.earlier.sized.tolist(), self.earlier.present.tolist(), strict=True))

    def _diameter_before(self, link: int) -> float:
        diameter = self._present.get(link, float(self.earlier.system.diameter[link]))
        return diameter if diameter >= self.earlier.options.placeholder else 0.0

    def _is_as_it_was(self, route: Route) -> bool:
        after, before, link, was = self.after, self.earlier.system, route.links[0], route.was
        return (
            was is not None
            and len(route.links) == 1
            and _same(after.diameter[link] * self.is_built[link], self._diameter_before(was))
            and _same(after.roughness[link], before.roughness[was])
        )

    def _work(self, route: Route, link: int, *, in_ground: bool) -> Work:
        after, earlier = self.after, self.earlier
        name = after.link_ids[route.links[0]]
        jobs: tuple[Action, ...] = ("replace", "line") if in_ground else ("new",)
        if route.beside is not None:
            name, jobs = earlier.system.link_ids[route.beside], ("twin",)
        rule = self._rules.get(name, PipeRule(name))
        action, product = self._measure(route, link, jobs, rule)
        price, length = product.unit_cost * rule.price_factor, float(after.length[link])
        return Work(
            pipe=name,
            link=after.link_ids[link],
            action=action,
            product=product.label,
            material=product.material,
            diameter=product.diameter,
            inner_diameter=float(after.diameter[link]),
            max_pressure_head=product.max_pressure_head,
            length=length,
            unit_cost=float(f"{price:.12g}"),
            cost=price * length,
        )

    def _measure(
        self, route: Route, link: int, jobs: tuple[Action, ...], rule: PipeRule
    ) -> tuple[Action, PipeSize]:
        """Of the products of the pipe's size: by preference one of its very bore and roughness,
        that its rule permits and that bears its pressure; and of those the cheapest."""
        bore, roughness = self.after.diameter[link], self.after.roughness[link]
        was = 0.0 if route.was is None else self._diameter_before(route.was)
        ranked = []
        for measure in self._measures:
            action, product = measure
            if product is None or action not in jobs:
                continue
            is_exact = _same(laid_bore(measure) or was, bore)
            is_as_rough = product.roughness is None or _same(product.roughness, roughness)
            if action == "line":
                fits = abs(was / product.diameter - 1) <= offers.LINING_FIT
                fits = fits and is_exact and is_as_rough
            else:
                fits = is_exact or _same(product.diameter, bore)
            if fits:
                over = self.pressures[link] - (product.max_pressure_head or np.inf) - TOLERANCE
                unsuited = not is_exact, not is_as_rough, not offers.permits(rule, measure)
                ranked.append(((*unsuited, max(over, 0.0), product.unit_cost), action, product))
        if not ranked:
            size = f"{bore:g} {self.after.units.diameter}"
            raise NoPrice(
                f"{self.after.name}: pipe {self.after.link_ids[link]} is of {size}, and the costs"
                f" have no price of that size for the job ({' or '.join(jobs)})"
            )
        return min(ranked, key=lambda each: each[0])[1:]

    @cached_property
    def _measures(self) -> list[Measure]:
        asked = self.earlier.asked
        products = aged_products(offers.checked_catalogue(self.after, asked.costs), asked)
        return offers.all_measures(products, existing=True)

    @cached_property
    def _rules(self) -> dict[str, PipeRule]:
        return {rule.pipe: rule for rule in self.rules}


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=SAME)
