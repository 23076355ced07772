"""Each breach of a limit as a `Deficiency`: the value found, the value required, and the unit."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from cardio.epanet.engine import LinkState
from cardio.network.graph import Flags
from legacy_ports.results import Deficiency
from legacy_ports.sizing import limits, plant_limits
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.cases import SECONDS_PER_HOUR
from legacy_ports.sizing.findings.faults import Breach, breaches
from legacy_ports.sizing.fire_storage import FireStorage
from legacy_ports.sizing.least_size import MinDiameter
from legacy_ports.sizing.limits import RATIO_WEIGHT, Limit
from legacy_ports.sizing.plant.limits import MeanAge, WholeRunLimit
from legacy_ports.sizing.run import Hydraulics

FAR_BELOW = 100.0  # ft or m: a node that is cut off with a demand beyond it falls much farther


class _Reading(NamedTuple):
    value: float
    required: float
    unit: str


def deficiencies(audited: Audited) -> tuple[Deficiency, ...]:
    """Worst first: EPANET's warnings, tanks and energy, and then the rest by their shortfall."""
    run = audited.run
    assert run is not None

    @cache
    def cut_off(instant: int) -> Flags:
        return run.system.cut_off(run.status[instant] != LinkState.CLOSED)

    def is_dry(breach: Breach) -> bool:
        """Then EPANET's head at the node means nothing."""
        limit = None if breach.limit is None else audited.problem.limits[breach.limit]
        return isinstance(limit, limits.MinPressure | limits.NoSuction) and bool(
            breach.margin < -FAR_BELOW and cut_off(breach.instant)[limit.places[breach.at]]
        )

    return tuple(_deficiency(audited, run, each, is_dry(each)) for each in breaches(audited))


def _deficiency(audited: Audited, run: Hydraulics, breach: Breach, is_dry: bool) -> Deficiency:
    problem, instant = audited.problem, breach.instant
    found = Deficiency(
        id=breach.place,
        place="network" if not breach.place else "node" if breach.is_node else "link",
        limit=breach.name,
        case=problem.cases[run.case[instant]].name,
        hour=int(run.seconds[instant]) / SECONDS_PER_HOUR,
        text=breach.text,
    )
    if is_dry:
        return replace(found, limit="cut off")
    if breach.limit is None:
        return found
    limit = problem.limits[breach.limit]
    if limit.quantity == "energy" or isinstance(limit, MeanAge):
        found = replace(found, id="", place="network")
    if (reading := _reading(limit, run, instant, breach.at, breach.margin)) is None:
        return found
    value, required = float(reading.value), round(float(reading.required), 9)
    margin = -abs(value - required)
    found = replace(found, is_pressure=limit.quantity == "head" and not limit.is_erratic)
    return replace(found, value=value, required=required, margin=margin, unit=reading.unit)


def _reading(
    limit: Limit, run: Hydraulics, instant: int, at: int, margin: float
) -> _Reading | None:
    system, case, place = run.system, int(run.case[instant]), limit.places[at]
    length, excess = system.units.length, 1 - margin / RATIO_WEIGHT
    match limit:
        case limits.MaxVelocity():
            return _Reading(excess * limit.by_place[at], limit.by_place[at], f"{length}/s")
        case WholeRunLimit():
            return _Reading(limit.found_at(run, instant, at), limit.allowed, limit.unit)
        case limits.MinVelocity():
            return _Reading((2 - excess) * limit.velocity, limit.velocity, f"{length}/s")
        case limits.MaxGradient():
            return _Reading(excess * limit.gradient, limit.gradient, "in 1,000")
        case MinDiameter():
            return _Reading(run.pipes.diameter[place], limit.least[at], system.units.diameter)
        case FireStorage():
            held, needed, _ = limit.volumes(run)
            return _Reading(held[instant, at], needed[instant, at], f"{length}³")
        case plant_limits.MaxEnergy():
            return _Reading(run.energy_in(case), limit.allowed[case], "kWh a day")
        case plant_limits.ValveDelivery():
            return _Reading(run.flows[instant, place], limit.flows[at], system.units.name)
        case plant_limits.TankSpill():
            area, spilled = system.described.tanks[at].area, plant_limits.spilled
            volumes = spilled(system, run.courses[case])[at], limit.spills[case, at]
            return _Reading(area * volumes[0], area * volumes[1], f"{length}³ a day")
    if limit.quantity != "head":
        return None
    pressure = run.heads[instant, place] - system.elevations[place]
    if isinstance(limit, plant_limits.TankReserve):
        return _Reading(pressure, limit.heads[case, at] - system.elevations[place], length)
    sense = limit.sense if isinstance(limit, limits.HeadLimit) else -1.0
    return _Reading(pressure, pressure - sense * margin, length)
