"""The audit of a design: each loading solved afresh with EPANET's constants, and then at rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cardio.network import Network
from cardio.wording import listed
from legacy_ports.alperovits_shamir import at_rest, diagnosis
from legacy_ports.alperovits_shamir.result import (
    Constraint,
    LinkDesign,
    PumpDesign,
    SourceDesign,
)
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.hydraulics import Audit, audit
from legacy_ports.hydraulics.audit import TOLERANCE

FAULTS_SHOWN = 5  # of one kind in one loading


def audits(
    system: LpgSystem,
    networks: Sequence[Network],
    rows: Sequence[Constraint],
    links: Sequence[LinkDesign],
    pressures_at_rest: dict[int, float],
) -> tuple[Audit, ...]:
    """One for each loading. A pipe that is overloaded at rest fails them all."""
    scope = "heads in every loading"
    if pressures_at_rest:
        scope += ", and pipe classes also at rest"
    overloads = _first_few(list(_overloads(system, pressures_at_rest)))
    found = []
    for loading, network in enumerate(networks, start=1):
        checked = audit(network)
        # Without its dummy valves a network may hold its pressures, but at flows not the design's.
        slips = diagnosis.slips(rows, links, loading, checked.unit)
        faults = [*_first_few(slips), *checked.faults, *_suction(system, network, checked)]
        named = [f"in loading {loading}, {fault}" for fault in faults]
        found.append(replace(checked, faults=()).widened(scope, [*overloads, *named]))
    return tuple(found)


def pressures_at_rest(
    system: LpgSystem,
    links: Sequence[LinkDesign],
    sources: Sequence[SourceDesign],
    pumps: Sequence[PumpDesign],
) -> dict[int, float]:
    """By section with a rated class, the most that any loading's levels and pumps give at rest."""
    pipes, heads = at_rest.rated_pipes(system), []
    for loading in range(system.problem.loadings):
        zones = at_rest.zones(system, diagnosis.bypassed(system, links, loading))
        levels = [source.heads[loading] for source in sources]
        heads.append(zones.heads(levels, [pump.heads[loading] for pump in pumps]))
    return {pipe.section: max(each[pipe.node] for each in heads) - pipe.ground for pipe in pipes}


def advice(
    system: LpgSystem,
    rows: Sequence[Constraint],
    pressures_at_rest: dict[int, float],
    *,
    as_published: bool,
) -> str:
    """What may have kept a design from being feasible."""
    excess = {
        pipe.section: pressures_at_rest[pipe.section] - pipe.rating
        for pipe in at_rest.rated_pipes(system)
    }
    causes = list(diagnosis.devices_at_their_limit(rows))
    if full := [section for section, head in excess.items() if abs(head) <= TOLERANCE]:
        causes.append(
            f"at rest, the max_pressure of the class is reached in {listed('section', full)}"
        )
    if any(head > TOLERANCE for head in excess.values()):
        causes.append("give each overloaded section a pipe_class that bears its pressure at rest")
    if as_published and excess:
        causes.append("the default, unlike --as-published, sizes pumps and reservoirs for that too")
    if system.has_own_law and not diagnosis.slipping(rows):
        causes.append(
            "the audit has EPANET's constants; leave out loss_constant and diameter_exponent to"
            " size with them too"
        )
    return "; ".join(causes)


def _overloads(system: LpgSystem, pressures: dict[int, float]) -> Iterator[str]:
    """The worst first."""
    pipes, unit = at_rest.rated_pipes(system), system.units.length
    for pipe in sorted(pipes, key=lambda pipe: pipe.rating - pressures[pipe.section]):
        if pressures[pipe.section] > pipe.rating + TOLERANCE:
            yield (
                f"section {pipe.section} has {pressures[pipe.section]:.3f} {unit} of pressure at"
                f" rest, and its class bears {pipe.rating:g} {unit}"
            )


def _suction(system: LpgSystem, network: Network, checked: Audit) -> list[str]:
    """Where the grade line is underground inside a section: beside a valve, or between sizes."""
    sections = {str(section.id): section for section in system.problem.sections}
    faults = []
    for joint in network.junctions[len(system.problem.nodes) :]:
        section = sections[joint.id.rpartition("-")[0]]
        pressure = checked.state.heads[joint.id] - joint.elevation
        if pressure < system.least_pressure_inside(section) - TOLERANCE:
            faults.append(
                f"the pressure inside section {section.id} is {pressure:.3f} {checked.unit}"
            )
    return _first_few(faults)


def _first_few(faults: list[str]) -> list[str]:
    more = len(faults) - FAULTS_SHOWN
    return faults if more <= 0 else [*faults[:FAULTS_SHOWN], f"{more} more faults of this kind"]
