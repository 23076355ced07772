"""The least size of a main, and of one at a hydrant. It bounds what is laid, not what is kept."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cardio.network.graph import Flags, Floats
from legacy_ports.sizing.limits import RATIO_WEIGHT, PipeLimit, Terms
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.run import Hydraulics, PipeWork
from legacy_ports.sizing.system import PipeSystem

NOMINAL = 0.98  # of the size asked for: 150 mm passes for 6 in


def least_sizes(system: PipeSystem, asked: Requirements) -> Floats:
    """By link; 0 where there is no limit. A pipe is at a hydrant if it ends where a fire is."""
    sizes = asked.quantities(system.units, system.specific_gravity)
    least = np.full(system.length.size, sizes.get("min_diameter", 0.0))
    hydrants = [system.node_numbers.get(fire.node, -1) for fire in asked.fire_flows]
    at_hydrant = np.isin(system.described.link_nodes, hydrants).any(axis=1)
    at_hydrant |= asked.fire_everywhere is not None
    return np.asarray(np.maximum(least, sizes.get("hydrant_diameter", 0.0) * at_hydrant))


def size_checks(system: PipeSystem, asked: Requirements) -> Iterator[str]:
    sizes, unit = asked.quantities(system.units, system.specific_gravity), system.units.diameter
    laid = "that is laid" if asked.existing else "that is not fixed"
    if least := sizes.get("min_diameter"):
        yield f"a bore of {least:.4g} {unit} in every pipe {laid}"
    if (least := sizes.get("hydrant_diameter")) and asked.has_fires:
        yield f"a bore of {least:.4g} {unit} in every pipe at a hydrant {laid}"


@dataclass(frozen=True, eq=False)
class MinDiameter(PipeLimit):
    """For an audit: a design is offered nothing smaller. `least` is by pipe, and may be 0."""

    least: Floats

    name = "least size"
    quantity = "flow"

    def terms(self, pipes: PipeWork) -> Terms:
        with np.errstate(divide="ignore"):
            return RATIO_WEIGHT * (pipes.diameter[self.places] / self.least - NOMINAL), 0.0

    def fault(self, run: Hydraulics, instant: int, at: int, margin: float) -> str:
        found, unit = run.pipes.diameter[self.places[at]], self.system.units.diameter
        return f"pipe {self.place_id(at)} of {found:g} {unit}, under {self.least[at]:.4g}"


def with_least_size(problem: SizingProblem, held: Flags) -> SizingProblem:
    """The problem with that limit on the links that `held` marks."""
    system = problem.system
    least = (least_sizes(system, problem.asked) * held)[system.pipes]
    if not least.any():
        return problem
    limit = MinDiameter(system, system.pipes, np.arange(len(problem.cases)) == 0, least)
    return replace(problem, limits=(*problem.limits, limit))
