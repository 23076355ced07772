"""What an audit finds by running the network again: headroom, water age, fire flows, outages."""

from dataclasses import replace

import numpy as np

from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.sizing.quantities import pressure_head
from cardio.wording import elapsed
from legacy_ports.audit.age import water_age
from legacy_ports.audit.hydrants import hydrants
from legacy_ports.audit.outages import outages
from legacy_ports.results import Design, Figure, Hydrant
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.cases import junction_number
from legacy_ports.sizing.criteria import as_head
from legacy_ports.sizing.findings.headroom import headroom
from legacy_ports.sizing.requirements import EMERGENCY_PRESSURE
from legacy_ports.sizing.rerun import Rerun


def check_fire_pressure(network: InpFile, pressure: float | str) -> None:
    """Without a fire, the requirements do not hold it, and so do not check it."""
    with Engine(network, with_solver=False) as engine:
        try:
            pressure_head(pressure, engine.units, specific_gravity=1.0)
        except InputError as error:
            raise InputError(f"fire_pressure: {error}") from None


def with_studies(
    design: Design, audited: Audited, fire_capacity: bool, fire_pressure: float | str | None
) -> Design:
    problem = audited.problem
    design = replace(design, water_age=water_age(problem))
    if design.deficiencies and not (fire_capacity or problem.asked.outages):
        return design
    with Rerun(audited) as rerun:
        design = replace(design, headroom=headroom(rerun))
        if problem.asked.outages:
            design = replace(design, outages=outages(rerun))
        if fire_capacity:
            design = _with_hydrants(design, rerun, fire_pressure)
    return design


def _with_hydrants(design: Design, rerun: Rerun, pressure: float | str | None) -> Design:
    problem, system = rerun.audited.problem, rerun.audited.system
    least = as_head(system, EMERGENCY_PRESSURE if pressure is None else pressure)
    own_least = np.full(system.graph.node_count, np.inf)
    for limit in problem.asked.pressures:
        if limit.minimum is not None:
            own_least[junction_number(system, limit)] = limit.minimum
    found = hydrants(rerun, least, own_least)
    if not found:
        unsolved = "no fire flows: EPANET cannot solve the network at its peak"
        return replace(design, warnings=(*design.warnings, unsolved))
    when = "the base demand" if system.schedule.peak is None else elapsed(rerun.peak.seconds)
    if problem.asked.fire_empty_tanks and system.tanks.nodes.size:
        when += ", with each tank drawn right down"
    elif problem.has_storage and not problem.asked.is_textbook:
        when += ", with each tank at its least level"
    terms = (
        f"Each flow is drawn at {when}. It leaves "
        f"{system.pressure_unit.briefly(least)} there and at every customer."
    )
    return replace(
        design,
        hydrants=found,
        hydrant_terms=terms,
        figures=[*design.figures, *_median(found, system.units.name)],
        warnings=(*design.warnings, *_why_none(found)),
    )


def _median(found: tuple[Hydrant, ...], unit: str) -> list[Figure]:
    flows = [each.available_flow for each in found if each.available_flow is not None]
    note = f"{unit} or more at half the junctions"
    return [Figure("Fire flow", float(np.median(flows)), note)] if flows else []


def _why_none(found: tuple[Hydrant, ...]) -> list[str]:
    if any(each.available_flow != 0 for each in found):
        return []
    lowest = max(found, key=lambda each: each.limited_by != each.id).limited_by
    return [f"no fire flow is available: node {lowest} is below the fire pressure without a fire"]
