"""Small systems written by the test, and hydraulics worked apart from the port's own."""

from cardio.kinney import Lateral, Station, System, SystemType
from cardio.kinney.records import TANK_MARK

DUTY = 0.0136


def at(station, acres=0.0, head=0.0, *, ground=900.0, **others):
    return Station(station=station, acres=acres, required_head=head, ground=ground, **others)


def system_of(*lines, **settings):
    """A gravity system from 1000 ft, unless the settings say otherwise."""
    laterals = tuple(
        Lateral(name=f"SUB {index}" if index else "MAIN", stations=tuple(line))
        for index, line in enumerate(lines)
    )
    acres = sum(station.acres for line in lines for station in line if station.sub is None)
    usual = {
        "system_type": SystemType.GRAVITY,
        "source_head": 1000.0,
        "class_elevation": 1010.0,
        "total_flow": round(DUTY * acres, 3),
        "cost_exponent": 1.53,
        "cost_factor": 7.1,
        "tee_loss": 1.5,
        "least_diameter": 6.0,
    }
    return System(laterals=laterals, **usual | settings)


def with_tank(*main, kind=SystemType.KNOWN_TANK, subs=()):
    level = 1000.0 if kind == SystemType.KNOWN_TANK else 0.0
    return system_of(main, *subs, system_type=kind, tank_level=level, source_head=0.0)


def slope(diameter, flow):
    """Scobey's formula, in the form that the preliminary pass of the listing has."""
    coefficient = 0.345 if diameter <= 22 else 0.370
    return (576 * flow / (3.14159 * coefficient * diameter**2.625)) ** 2 / 1000


def heads_from_pipes(system, data):
    """The grade line at each station of each lateral, from the deck and the JSON's pipes alone."""
    served = {}
    for index, lateral in reversed(list(enumerate(system.laterals))):
        total, served[index] = 0.0, []
        for station in reversed(lateral.stations):
            total += station.acres if station.sub is None else served[station.sub][0]
            served[index].insert(0, total)

    starts, heads = {0: data["source_head"]}, []
    for index, lateral in enumerate(system.laterals):
        line = [starts[index]]
        for reach, acres in zip(data["laterals"][index]["reaches"], served[index][1:], strict=True):
            losses = (slope(p["diameter"], DUTY * acres) * p["length"] for p in reach["pipes"])
            line.append(line[-1] - sum(losses))
        heads.append(line)
        if not index and system.system_type.has_rising_main:
            line = _with_pump_off(lateral, data["laterals"][0]["reaches"], served[0], line)
        for station, head in zip(lateral.stations, line, strict=True):
            if station.sub is not None:
                starts[station.sub] = head - system.tee_loss
    return heads


def _with_pump_off(main, reaches, served, running):
    line = running.copy()
    tank = [station.required_head for station in main.stations].index(TANK_MARK)
    for i in reversed(range(tank)):
        flow = DUTY * (served[0] - served[i + 1])
        losses = (slope(p["diameter"], flow) * p["length"] for p in reaches[i]["pipes"])
        line[i] = line[i + 1] - sum(losses)
    return line


def least_margin(system, data):
    """Over the required head of every delivery."""
    return min(
        head - station.required_head - system.added_head
        for lateral, line in zip(system.laterals, heads_from_pipes(system, data), strict=True)
        for station, head in zip(lateral.stations, line, strict=True)
        if station.acres and station.sub is None
    )
