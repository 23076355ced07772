"""The price of the pumps, tanks, valves and generators that a network has gained."""

import math
from collections.abc import Iterator

import numpy as np

from cardio.epanet.engine import PumpData
from cardio.sizing import PumpModel
from legacy_ports.results import Work
from legacy_ports.sizing.layout import Change
from legacy_ports.sizing.plant.changes import NewPump, Valve, standby, storage, valve_size
from legacy_ports.sizing.plant.choices import PumpChoice, TankChoice, ValveChoice
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.system import PipeSystem

SAME = 2e-3  # relative: of two flows, heads, efficiencies or areas


def plant_works(
    after: PipeSystem, earlier: SizingProblem, laid: dict[str, float], backed: tuple[str, ...]
) -> tuple[Work, ...]:
    """What is on offer in the tables of `earlier`. `laid` has the sizes of new pipes, by ID."""
    pumps = list(_pumps(after, earlier))
    changes: list[Change] = [*pumps, *_tanks(after, earlier), *_valves(after, earlier, laid)]
    changes += standby(_backed(earlier, pumps, backed), earlier.asked.generators)
    return tuple(work for change in changes for work in change.works)


def _pumps(after: PipeSystem, earlier: SizingProblem) -> Iterator[NewPump]:
    before = earlier.system
    old = {before.link_ids[pump.link]: pump for pump in before.described.pumps}
    for pump in after.described.pumps:
        name, ends = after.link_ids[pump.link], _ends(after, pump)
        if name in old and _duty(old[name]) == _duty(pump):
            continue
        parents = [other for other, was in old.items() if _ends(before, was) == ends]
        parents.sort(key=lambda other: not name.startswith(other))
        models = [model for model in earlier.asked.pumps if _is_model(pump, model)]
        if models and parents:
            model = min(models, key=lambda each: each.cost)
            yield NewPump(name, model, None if name in old else parents[0])


def _ends(system: PipeSystem, pump: PumpData) -> list[str]:
    return [system.node_ids[node] for node in system.described.link_nodes[pump.link]]


def _duty(pump: PumpData) -> object:
    return pump.curve, pump.power, pump.efficiency_curve or pump.efficiency


def _is_model(pump: PumpData, model: PumpModel) -> bool:
    best = max((share for _, share in pump.efficiency_curve), default=pump.efficiency)
    return (
        len(pump.curve) == len(model.curve)
        and bool(np.allclose(pump.curve, model.curve, rtol=SAME))
        and best <= (1 + SAME) * model.efficiency
    )


def _tanks(after: PipeSystem, earlier: SizingProblem) -> Iterator[Change]:
    tanks = {after.node_ids[tank.node]: tank for tank in after.described.tanks}
    for choice in earlier.choices:
        if not (isinstance(choice, TankChoice) and (tank := tanks.get(choice.name))):
            continue
        floor = after.elevations[tank.node]
        offers = (storage(earlier, choice.name, option) for option in choice.sizes)
        fitting = [
            each
            for each in offers
            if math.isclose(each.area, tank.area, rel_tol=SAME)
            and (each.option.floor is None or math.isclose(each.option.floor, floor, abs_tol=0.01))
        ]
        yield from sorted(fitting, key=lambda each: each.option.cost)[:1]


def _valves(after: PipeSystem, earlier: SizingProblem, laid: dict[str, float]) -> Iterator[Valve]:
    network = after.described
    for choice in earlier.choices:
        if not isinstance(choice, ValveChoice) or choice.name not in after.link_numbers:
            continue
        link, pipe = after.link_numbers[choice.name], choice.sizes[0].pipe or ""
        if choice.inlet or pipe in laid:
            size = valve_size(choice.sizes, laid.get(pipe) or network.diameters[link])
            head = network.initial_settings[link] / network.options.pressure_per_head
            yield from [Valve(choice.name, head, f"{head:.4g} {after.units.length}", size)] * bool(
                size
            )


def _backed(
    earlier: SizingProblem, new: list[NewPump], backed: tuple[str, ...]
) -> dict[str, dict[str, float]]:
    """By station, the rated power of each pump on standby power."""
    known = {c.name: c for c in earlier.choices if isinstance(c, PumpChoice) and not c.beside}
    rated = {name: (choice.station, choice.power) for name, choice in known.items()}
    rated |= {p.pump: (known[p.beside or p.pump].station, p.model.power) for p in new}
    stations: dict[str, dict[str, float]] = {}
    for pump in backed if earlier.asked.generators else ():
        if pump in rated:
            stations.setdefault(rated[pump][0], {})[pump] = rated[pump][1] or 0.0
    return stations
