"""A problem as arrays: its graph, its units and the sizes that each section may take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cardio.alperovits_shamir import Node, Section
from cardio.alperovits_shamir.topology import Topology
from cardio.network import UNITS, PowerLaw, Units, hazen_williams
from cardio.network.units import METRES_PER_FOOT
from legacy_ports.lp.problem import Floats, Indices

MILLIMETRES_PER_INCH = 25.4
MILLIMETRES_PER_METRE = 1000.0


@dataclass(frozen=True, eq=False)
class LpgSystem(Topology):
    """The graph with its hydraulics and prices."""

    @property
    def units(self) -> Units:
        return UNITS[self.problem.flow_unit]

    @property
    def inches_per_diameter(self) -> float:
        return 1.0 if self.problem.diameter_unit == "in" else 1 / MILLIMETRES_PER_INCH

    @property
    def diameter_scale(self) -> float:
        """What turns the problem's diameters into those of `units` and of `law`."""
        return self.inches_per_diameter * (MILLIMETRES_PER_INCH if self.units.metric else 1.0)

    @property
    def has_own_law(self) -> bool:
        """Whether the problem sizes its pipes by other constants than EPANET's."""
        return self.law != hazen_williams(self.units)

    @cached_property
    def law(self) -> PowerLaw:
        """Equation 3, with the problem's constant."""
        epanet, exponent = hazen_williams(UNITS["CMS"]), self.problem.diameter_exponent
        flow_exponent, constant = epanet.flow_exponent, self.problem.loss_constant
        if constant is None and exponent == epanet.diameter_exponent:
            return hazen_williams(self.units)
        if constant is None:
            constant = epanet.coefficient / MILLIMETRES_PER_METRE**epanet.diameter_exponent
        for_feet = constant * METRES_PER_FOOT ** (3 * flow_exponent - exponent)
        return PowerLaw.from_feet(self.units, for_feet, flow_exponent, exponent)

    def head_limits(self, node: Node, loading: int) -> tuple[float, float]:
        """The least and greatest head, the latter also for the classes of the pipes that meet."""
        sections = self.problem.sections
        meeting = [sections[link] for link, _ in self.graph.neighbours[self.node_number[node.id]]]
        limits = [self.rating(section) for section in meeting]
        greatest = min((p for p in (node.max_pressure, *limits) if p is not None), default=np.inf)
        least = self.problem.by_loading(node.min_pressure)[loading]
        return node.elevation + least, node.elevation + greatest

    def least_pressure_inside(self, section: Section) -> float:
        """No suction, unless a node at one of its ends allows some."""
        nodes = self.problem.nodes
        ends = (self.node_number[section.start], self.node_number[section.end])
        return min([0.0, *(min(nodes[end].min_pressure) for end in ends if end < len(nodes))])

    def rating(self, section: Section) -> float | None:
        """The pressure head that a section's pipe bears; None if it exists, or has no limit."""
        if section.existing_diameter is not None:
            return None
        return next(c.max_pressure for c in self.problem.classes if c.id == section.pipe_class)

    def ground(self, node_id: int) -> float:
        """A node's elevation. For a source, its lowest given level, before any rise."""
        number, nodes = self.node_number[node_id], self.problem.nodes
        if number < len(nodes):
            return nodes[number].elevation
        return min(self.problem.sources[number - len(nodes)].head)

    def rated_head(self, section: Section, node_id: int) -> float | None:
        """The greatest head that a section's pipe bears at one of its ends."""
        rating = self.rating(section)
        return None if rating is None else self.ground(node_id) + rating

    @cached_property
    def offers(self) -> list[list[tuple[float, float]]]:
        """For each section, the (diameter, price) of its candidate segments, narrowest first."""
        return [self._offer(section) for section in self.problem.sections]

    @cached_property
    def link(self) -> Indices:
        """The section of each candidate segment."""
        return np.repeat(np.arange(len(self.offers)), [len(offer) for offer in self.offers])

    @cached_property
    def diameters(self) -> Floats:
        return np.array([size for offer in self.offers for size, _ in offer], dtype=np.float64)

    @cached_property
    def prices(self) -> Floats:
        return np.array([price for offer in self.offers for _, price in offer], dtype=np.float64)

    def by_section(self, by_segment: Floats) -> list[Floats]:
        return np.split(by_segment, np.flatnonzero(np.diff(self.link)) + 1)

    def _offer(self, section: Section) -> list[tuple[float, float]]:
        if section.existing_diameter is not None:
            return [(section.existing_diameter, 0.0)]
        pipes = next(c for c in self.problem.classes if c.id == section.pipe_class)
        listed = zip(pipes.diameters, pipes.costs, strict=True)
        return [(size, price) for size, price in listed if section.allows(size)]
