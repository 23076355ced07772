"""The paths that the head constraints follow: those of the input, completed from the graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cardio.alperovits_shamir.topology import Kind, independent
from cardio.network.graph import Path, spanning_forest
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.common.errors import NoSolution
from legacy_ports.lp.problem import SparseMatrix

MAX_COEFFICIENTS = 5_000_000
RouteKind = Kind | Literal["pump_outlet", "valve_inlet"]
_KINDS: tuple[RouteKind, ...] = ("pressure", "source", "loop", "pump_outlet", "valve_inlet")


@dataclass(frozen=True, eq=False)
class Route:
    """A path in one loading: to a node (equation 4), or between fixed heads or closed (7).

    A route to a pump's outlet or a valve's inlet is the path to the node where that device stands;
    `link` is then the section whose pipe must bear the pressure, and must not be under suction.
    """

    kind: RouteKind
    loading: int
    path: Path
    given: bool
    link: int | None = None


def routes(system: LpgSystem) -> tuple[list[Route], list[Route]]:
    """The routes of all the constraints, and the routes along which the flow may change."""
    tree = spanning_forest(system.graph, system.free_sources[:1])
    root, free = system.free_sources[0], set(system.free_sources)
    derived = [tree.path(root, node) for node in range(len(system.node_ids)) if node != root]
    derived += tree.loops()
    sizes = system.link.size / len(system.problem.sections)
    constraints: list[Route] = []
    movable: list[Route] = []
    for loading in range(system.problem.loadings):
        typed = [system.path(s) for s in system.problem.paths if s.loading in (None, loading + 1)]
        offered = [Route(system.kind(path), loading, path, given=True) for path in typed]
        offered += [Route(system.kind(path), loading, path, given=False) for path in derived]
        to_node: dict[int, Route] = {}
        for route in offered:
            if route.kind == "pressure":
                to_node.setdefault(route.path.end, route)
        equations = [route for route in offered if route.kind != "pressure"]
        constraints += [*to_node.values(), *_independent(system, equations)]
        constraints += _to_devices(system, loading, to_node)
        movable += _independent(
            system, [r for r in equations if r.kind == "loop" or {r.path.start, r.path.end} <= free]
        )
        if sum(route.path.links.size for route in constraints) * sizes > MAX_COEFFICIENTS:
            raise NoSolution(
                f"the LP would have over {MAX_COEFFICIENTS:,} coefficients;"
                " use fewer loadings or sizes, or join sections that are in series"
            )
    return sorted(constraints, key=lambda route: _KINDS.index(route.kind)), movable


def _to_devices(system: LpgSystem, loading: int, to_node: dict[int, Route]) -> list[Route]:
    """A pump or a valve sets the head in its pipe apart from that of the node beside it."""
    places: list[tuple[RouteKind, int]] = [("pump_outlet", p.section) for p in system.problem.pumps]
    places += [("valve_inlet", valve.section) for valve in system.problem.valves]
    found, none = [], np.empty(0, np.intp)
    for kind, section_id in places:
        link = system.link_number[section_id]
        section = system.problem.sections[link]
        if kind == "pump_outlet" and system.rating(section) is None:
            continue
        node = system.node_number[section.start if kind == "pump_outlet" else section.end]
        path = to_node[node].path if node in to_node else Path(node, node, none, none)
        found.append(Route(kind, loading, path, given=False, link=link))
    return found


def incidence(system: LpgSystem, walked: Sequence[Route]) -> SparseMatrix:
    """[flow, route]: the sign with which each route uses each link in its loading."""
    links, none = len(system.problem.sections), np.empty(0, np.intp)
    return SparseMatrix.from_entries(
        (system.problem.loadings * links, len(walked)),
        np.concatenate([none, *(route.loading * links + route.path.links for route in walked)]),
        np.repeat(np.arange(len(walked)), [route.path.links.size for route in walked] or none),
        np.concatenate([np.empty(0), *(route.path.signs for route in walked)]),
    )


def _independent(system: LpgSystem, offered: list[Route]) -> list[Route]:
    """Those that do not follow from the ones before them."""
    if not any(route.given for route in offered):
        return offered
    new = independent([route.path for route in offered], len(system.problem.sections))
    return [route for route, is_new in zip(offered, new, strict=True) if is_new]
