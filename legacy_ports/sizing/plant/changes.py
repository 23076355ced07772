"""What a plant builds and what it costs: the `Change` of each pick."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from cardio.epanet.edit_works import Band, WorksEditor
from cardio.network.graph import Indices
from cardio.sizing import GeneratorSize, PumpModel, TankOption, ValveOption
from legacy_ports.results.design import Work, WorkKind
from legacy_ports.sizing.layout import Change, Layout, PlantChange, whole
from legacy_ports.sizing.plant.choices import (
    ControlChoice,
    Levels,
    Plant,
    PumpChoice,
    StandbyChoice,
    Store,
    TankChoice,
    ValveChoice,
)
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.system import PipeSystem

RISER_LENGTH = 10.0  # m or ft, of the pipe that joins a new tank and is part of its price


@dataclass(frozen=True)
class NewPump(PlantChange):
    """One that `follows` the pump beside it starts and stops with that."""

    pump: str
    model: PumpModel
    beside: str | None = None
    follows: bool = False

    @property
    def works(self) -> tuple[Work, ...]:
        place, product = self.beside or self.pump, f"Pump {self.model.name}"
        action = "add" if self.beside else "replace"
        return (_work("pump", place, self.pump, action, product, self.model.cost),)

    def make(self, editor: WorksEditor) -> None:
        if self.beside is None:
            editor.replace_pump(self.pump, self.model.curve, self.model.efficiency)
            return
        editor.add_pump(self.pump, self.beside, self.model.curve, self.model.efficiency)
        if self.follows:
            editor.run_with(self.pump, self.beside)


@dataclass(frozen=True)
class Storage(PlantChange):
    """A tank widened to an `area`, or built with a `riser` of a length, diameter and roughness."""

    tank: str
    option: TankOption
    area: float
    unit: str
    riser: tuple[float, ...] = ()

    @property
    def works(self) -> tuple[Work, ...]:
        option, unit = self.option, self.unit
        product = f"Tank, {option.volume:,.10g} {unit}³"
        product += f", floor at {option.floor:g} {unit}" if self.riser else " more"
        action = "new" if self.riser else "enlarge"
        return (_work("tank", option.node or self.tank, self.tank, action, product, option.cost),)

    def make(self, editor: WorksEditor) -> None:
        floor, depth, node = self.option.floor, self.option.depth, self.option.node
        if floor is None or depth is None or node is None:
            editor.widen_tank(self.tank, self.area)
        else:
            editor.add_tank(self.tank, floor, depth, self.area, node, self.riser)


@dataclass(frozen=True)
class Valve(PlantChange):
    """`setting` is in the file's unit of pressure. Without a `size` it is only set.

    A new one has a `site`: its pipe and node, their elevation, and its diameter.
    """

    valve: str
    setting: float
    words: str
    size: ValveOption | None = None
    site: tuple[str, str, float, float] | None = None

    @property
    def works(self) -> tuple[Work, ...]:
        place, cost = (self.size.pipe, self.size.cost) if self.size else (None, 0.0)
        action, product = "new" if self.size else "set", f"Valve, set to {self.words}"
        return (_work("valve", place or self.valve, self.valve, action, product, cost),)

    def make(self, editor: WorksEditor) -> None:
        if self.site:
            editor.fit_valve(self.valve, *self.site, self.setting)
        else:
            editor.set_valve(self.valve, self.setting)


@dataclass(frozen=True)
class Standby(PlantChange):
    """A station's generators. An EPANET file has no place for them."""

    station: str
    pumps: tuple[str, ...]
    sizes: tuple[GeneratorSize, ...]

    @property
    def works(self) -> tuple[Work, ...]:
        backed = ", ".join(self.pumps)
        return tuple(
            _work("generator", self.station, backed, "new", f"Generator, {n.power:g} kW", n.cost)
            for n in self.sizes
        )

    @property
    def standby_pumps(self) -> tuple[str, ...]:
        return self.pumps

    def make(self, editor: WorksEditor) -> None:
        pass


@dataclass(frozen=True)
class Switching(PlantChange):
    """The levels of a tank that open and close a link, in place of its controls."""

    link: str
    tank: str
    bands: tuple[Band, ...]
    is_on: bool  # at the start

    @property
    def works(self) -> tuple[Work, ...]:
        return ()

    def make(self, editor: WorksEditor) -> None:
        editor.remove_controls([self.link])
        editor.switch_by_level(self.link, self.tank, self.bands, is_on=self.is_on)


def layout_of(problem: SizingProblem, design: Indices, plant: Plant) -> Layout | None:
    """None if a valve is wanted for a pipe that is larger than any valve on offer."""
    system, picks = problem.system, list(zip(problem.choices, plant, strict=True))
    pumps = {c.name: (c, p) for c, p in picks if isinstance(c, PumpChoice) and (p or not c.beside)}
    absent = {c.name for c in problem.choices if isinstance(c, PumpChoice)} - set(pumps)
    switched = {c.name for c in problem.choices if isinstance(c, ControlChoice)}
    stores = _stores(system, [(c.name, p) for c, p in picks if isinstance(p, TankOption)])
    changes: list[Change] = []
    backed: dict[str, dict[str, float]] = {}
    for choice, pick in picks:
        if isinstance(choice, PumpChoice) and isinstance(pick, PumpModel):
            changes.append(NewPump(choice.name, pick, choice.beside, choice.name not in switched))
        elif isinstance(choice, TankChoice) and isinstance(pick, TankOption):
            changes.append(storage(problem, choice.name, pick))
        elif isinstance(choice, ValveChoice) and isinstance(pick, float):
            if (valve := _valve(problem, choice, pick, design)) is None:
                return None
            changes += valve
        elif choice.name in absent:
            continue
        elif isinstance(choice, StandbyChoice) and pick:
            pump, model = pumps[choice.name]
            power = model.power if isinstance(model, PumpModel) else pump.power
            backed.setdefault(choice.station, {})[choice.name] = power or 0.0
        elif isinstance(choice, ControlChoice) and isinstance(pick, tuple):
            built = [stores[tank] for tank in choice.tanks if tank in stores]
            changes += [_switching(system, choice, pick, store) for store in built[:1]]
    changes += standby(backed, problem.asked.generators)
    return Layout(whole(problem, design).pipes, tuple(changes))


def standby(
    backed: Mapping[str, Mapping[str, float]], sizes: Sequence[GeneratorSize]
) -> Iterator[Standby]:
    """From the rated power of each pump that is backed, by station."""
    for station, powers in backed.items():
        needed = math.ceil(round(sum(powers.values()), 6))
        yield Standby(station, tuple(powers), _cheapest_cover(tuple(sizes), needed))


@cache
def _cheapest_cover(sizes: tuple[GeneratorSize, ...], power: int) -> tuple[GeneratorSize, ...]:
    """The generators that give so many kW together: a knapsack, kW by kW."""
    best: list[tuple[float, tuple[GeneratorSize, ...]]] = [(0.0, ())]
    for needed in range(1, power + 1):
        rests = ((size, best[max(needed - int(size.power), 0)]) for size in sizes)
        covers = ((size.cost + cost, (size, *rest)) for size, (cost, rest) in rests)
        best.append(min(covers, key=lambda cover: cover[0]))
    return best[-1][1]


def storage(problem: SizingProblem, tank: str, option: TankOption) -> Storage:
    system, unit = problem.system, problem.system.units.length
    if option.node is None or option.depth is None:
        (own,) = (each for each in system.described.tanks if system.node_ids[each.node] == tank)
        return Storage(
            tank, option, own.area + option.volume / (own.max_level - own.min_level), unit
        )
    pipes = system.pipes
    widest = max(system.diameter[pipes].max(), problem.options.bore.max(initial=0.0))
    riser = RISER_LENGTH, round(float(widest), 1), float(np.median(system.roughness[pipes]))
    return Storage(tank, option, option.volume / option.depth, unit, riser)


def valve_size(sizes: Sequence[ValveOption], diameter: float) -> ValveOption | None:
    """The cheapest that suits a pipe of this nominal diameter."""
    fitting = (size for size in sizes if (size.diameter or math.inf) >= 0.999 * diameter)
    return min(fitting, key=lambda size: size.cost, default=None)


def _valve(
    problem: SizingProblem, choice: ValveChoice, head: float, design: Indices
) -> list[Valve] | None:
    """No valve is fitted to a pipe that is not built, and none is paid for."""
    system, pipe = problem.system, choice.sizes[0].pipe
    setting = float(f"{head * system.described.options.pressure_per_head:.6g}")
    valve = Valve(choice.name, setting, f"{head:g} {system.units.length}")
    if pipe is None:
        return [valve]
    link, options = system.link_numbers[pipe], problem.options
    diameter, is_laid = float(system.diameter[link]), False
    for at in np.flatnonzero(problem.sized == link).tolist():
        action, product = options.measures[options.measure[at, design[at]]]
        if action == "omit":
            return []
        is_laid = action in ("new", "replace")
        if product:
            diameter = max(product.diameter, 0.0 if is_laid else diameter)
    if choice.inlet is None and not is_laid:
        return [valve]
    if (size := valve_size(choice.sizes, diameter)) is None:
        return None
    elevation = float(system.elevations[choice.node])
    site = (system.link_ids[link], choice.inlet, elevation, diameter) if choice.inlet else None
    return [replace(valve, size=size, site=site)]


def _stores(system: PipeSystem, picked: Sequence[tuple[str, TankOption]]) -> dict[str, Store]:
    stores = [
        Store(system.node_ids[tank.node], tank.min_level, tank.max_level, tank.initial_level)
        for tank in system.described.tanks
    ]
    stores += [Store(name, 0.0, new.depth, new.depth / 2) for name, new in picked if new.depth]
    return {store.tank: store for store in stores}


def _switching(
    system: PipeSystem, choice: ControlChoice, levels: Levels, store: Store
) -> Switching:
    """A link starts open if its tank starts nearer to the level that opens it."""

    def level(rung: int) -> float:
        return round(store.least + (store.greatest - store.least) * rung / choice.rungs, 3)

    clock = system.described.times.clock_start
    periods = choice.periods if len(levels) > 1 else [choice.periods[0]._replace(start=0, end=0)]
    bands = [
        Band(period.start, period.end, level(on), level(off))
        for period, (on, off) in zip(periods, levels, strict=True)
    ]
    first = next(band for band, period in zip(bands, periods, strict=True) if period.holds(clock))
    return Switching(
        choice.name, store.tank, tuple(bands), store.start < (first.on + first.off) / 2
    )


def _work(kind: WorkKind, place: str, link: str, action: str, product: str, cost: float) -> Work:
    return Work(kind=kind, pipe=place, link=link, action=action, product=product, cost=cost)
