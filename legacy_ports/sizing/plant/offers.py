"""From the tables of plant, and the network's own controls, to the choices of a problem."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from cardio.epanet.edit_works import rules_in
from cardio.epanet.editor import Editor
from cardio.epanet.engine import LinkKind, LinkState, Trigger
from cardio.epanet.inpfile import InpFile
from cardio.epanet.rows import MAX_ID_BYTES
from cardio.errors import InputError, quoted
from cardio.sizing import StationPump, TankOption, ValveOption
from cardio.sizing.columns import refuse
from cardio.wording import listed
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.plant.choices import (
    Choice,
    ControlChoice,
    PumpChoice,
    StandbyChoice,
    TankChoice,
    ValveChoice,
)
from legacy_ports.sizing.plant.options import LEVEL_STEP
from legacy_ports.sizing.plant.tariff import Period, daily_periods
from legacy_ports.sizing.plant.zones import zones_of
from legacy_ports.sizing.requirements import NO_COSTS, Requirements
from legacy_ports.sizing.system import PipeSystem

MOST_SETTINGS = 100  # of a valve: they are 1 m or ft apart, unless that would make more


def plant_choices(
    file: InpFile, system: PipeSystem, asked: Requirements
) -> tuple[tuple[Choice, ...], list[str]]:
    """The choices, and notes on what had to be left as it is."""
    if not asked.has_plant:
        return (), []
    editor = Editor(file)
    pumps = list(_pumps(editor, system, asked))
    choices = [*pumps, *_tanks(system, asked.tanks), *_valves(system, asked.valves)]
    choices += _standby(pumps, asked)
    if not asked.controls:
        return tuple(choices), []
    controls = list(_controls(editor, system, asked, pumps))
    switched = {choice.name for choice in controls}
    if not switched:
        if not asked.has_prices:
            raise InputError(NO_COSTS)
        raise InputError(f"controls: {system.name} has no pump or valve that a tank could switch")
    left = [pump.name for pump in pumps if not (pump.beside or pump.name in switched)]
    note = (
        f"the controls of {listed('pump', left)} stay as they are, for want of a tank to fill, or "
        "because of a speed, a pattern, or a rule that acts on other links too"
    )
    return (*choices, *controls), [note] * bool(left)


def pump_link(system: PipeSystem, name: str, origin: str, column: str) -> int:
    link = system.link_numbers.get(name)
    if link is None or link not in system.pumps:
        raise refuse(origin, f"{column}: found {quoted(name)}, expected a pump of {system.name}")
    return link


def with_added_outages(cases: Sequence[DesignCase], choices: Sequence[Choice]) -> list[DesignCase]:
    """A pump that may be added may fail too, as the one beside it does."""
    added = [each for each in choices if isinstance(each, PumpChoice) and each.beside]
    own = (
        replace(case, name=f"pump {pump.name} out", closed_link=pump.name)
        for case in cases
        for pump in added
        if pump.beside == case.closed_link
    )
    return [*cases, *own]


def refuse_unknown_standby(system: PipeSystem, asked: Requirements) -> None:
    for pump in asked.standby_pumps:
        pump_link(system, pump, "", "standby_pumps")


def stations_of(system: PipeSystem, asked: Requirements) -> dict[int, StationPump]:
    """By link. Pumps between the same two nodes are one station, unless the table parts them."""
    rows: dict[int, StationPump] = {}
    for row in asked.stations:
        if rows.setdefault(pump_link(system, row.pump, row.origin, "pump"), row) != row:
            raise refuse(row.origin, f"pump: {quoted(row.pump)} is listed twice")
    found, by_ends = {}, dict[tuple[int, ...], str]()
    for link in system.pumps.tolist():
        name = system.link_ids[link]
        row = rows.get(link, StationPump(pump=name))
        station = by_ends.setdefault(tuple(system.described.link_nodes[link]), row.station or name)
        found[link] = StationPump(
            pump=name, station=row.station or station, power=row.power, added=row.added
        )
    return found


def _pumps(editor: Editor, system: PipeSystem, asked: Requirements) -> Iterator[PumpChoice]:
    if (asked.pumps or asked.generators) and not system.pumps.size:
        raise InputError(f"{'pumps' if asked.pumps else 'generators'}: {system.name} has no pump")
    models = tuple(dict.fromkeys(asked.pumps))
    for at, model in enumerate(models):
        if any(model.name == other.name for other in models[:at]):
            raise refuse(model.origin, f"name: {quoted(model.name)} is listed twice")
        if asked.generators and model.power is None:
            raise refuse(model.origin, "power: found nothing, expected the kW to be generated")
    for link, row in stations_of(system, asked).items():
        if asked.generators and row.power is None:
            raise InputError(f"generators: give the rated power of pump {row.pump} in stations")
        outlet, station, options = int(system.graph.end[link]), row.station or "", (None, *models)
        yield PumpChoice(row.pump, outlet, options, station, row.power)
        for _ in range(int(row.added) if models else 0):
            name = editor.new_id(row.pump, "_added")
            yield PumpChoice(name, outlet, options, station, beside=row.pump)


def _standby(pumps: Sequence[PumpChoice], asked: Requirements) -> Iterator[StandbyChoice]:
    for pump in pumps if asked.generators else ():
        options = (True,) if pump.name in asked.standby_pumps else (None, True)
        yield StandbyChoice(pump.name, pump.node, options, pump.station)


def _tanks(system: PipeSystem, rows: Sequence[TankOption]) -> Iterator[TankChoice]:
    tanks = {tank.node: tank for tank in system.described.tanks}
    offers: dict[int, list[TankOption]] = {node: [] for node in tanks}
    sites: dict[str, list[TankOption]] = {}
    for row in dict.fromkeys(rows):
        if row.tank and row.node:
            _refuse_as_new_id(row.tank, row.tank in system.node_numbers, row.origin, "tank")
            sites.setdefault(row.tank, []).append(row)
            _junction(system, row.node, row.origin)
            continue
        nodes = [system.node_numbers.get(row.tank, -1)] if row.tank else list(tanks)
        if not nodes or nodes[0] not in tanks:
            expected = f"a tank of {system.name}, or a node, floor and depth for a new one"
            raise refuse(row.origin, f"tank: found {quoted(row.tank or '')}, expected {expected}")
        for node in nodes:
            if tanks[node].volume_curve or tanks[node].max_level <= tanks[node].min_level:
                name = system.node_ids[node]
                raise refuse(row.origin, f"tank: {name} is no cylinder, so it cannot be widened")
            offers[node].append(row)
    for node, options in offers.items():
        if options:
            yield TankChoice(system.node_ids[node], node, (None, *sorted(options, key=_size)))
    for name, options in sites.items():
        node = system.node_numbers[options[0].node or ""]
        yield TankChoice(name, node, (None, *sorted(options, key=_size)))


def _size(option: TankOption) -> tuple[float, float]:
    return option.volume, option.floor or 0.0


def _valves(system: PipeSystem, rows: Sequence[ValveOption]) -> Iterator[ValveChoice]:
    fitted: set[str | None] = set()
    ordered = sorted(rows, key=lambda row: (row.valve, row.diameter or np.inf))
    for name, group in groupby(ordered, lambda row: row.valve):
        first, *_ = sizes = tuple(group)
        for row in sizes:
            for column in ("pipe", "node", "min_setting", "max_setting"):
                if getattr(row, column) != getattr(first, column):
                    raise refuse(row.origin, f"{column}: differs between rows of valve {name}")
        pipe = system.link_numbers.get(first.pipe or "")
        if first.pipe and (pipe is None or not system.is_pipe[pipe]):
            message = f"pipe: found {quoted(first.pipe)}, expected a pipe of {system.name}"
            raise refuse(first.origin, message)
        span = first.max_setting - first.min_setting
        steps = np.linspace(
            first.min_setting, first.max_setting, min(round(span), MOST_SETTINGS) + 1
        )
        options = (None, *np.round(steps, 3).tolist())
        if (link := system.link_numbers.get(name)) is not None or pipe is None:
            if link is None or not system.is_kind(LinkKind.PRV)[link]:
                expected = "a pressure-reducing valve of the network, or a new ID with a pipe"
                raise refuse(first.origin, f"valve: found {quoted(name)}, expected {expected}")
            if first.cost and pipe is None:
                raise refuse(first.origin, "cost: is for a valve that goes with a pipe")
            yield ValveChoice(name, int(system.graph.start[link]), options[1:], sizes)
            continue
        _refuse_as_new_id(name, False, first.origin, "valve")
        node = _junction(
            system, first.node or system.node_ids[system.graph.start[pipe]], first.origin
        )
        if node not in system.described.link_nodes[pipe]:
            raise refuse(first.origin, f"node: {first.node} is not an end of pipe {first.pipe}")
        if first.pipe in fitted:
            raise refuse(first.origin, f"pipe: {first.pipe} has another valve already")
        fitted.add(first.pipe)
        yield ValveChoice(name, node, options, sizes, system.node_ids[node])


def _junction(system: PipeSystem, name: str, origin: str) -> int:
    if (node := system.node_numbers.get(name, system.junctions)) >= system.junctions:
        raise refuse(origin, f"node: found {quoted(name)}, expected a junction of {system.name}")
    return node


def _refuse_as_new_id(name: str, is_taken: bool, origin: str, column: str) -> None:
    is_plain = name.isascii() and name.isprintable() and not set(name) & set(' ;"[')
    if is_taken or not is_plain or len(name) > MAX_ID_BYTES:
        expected = f"a new ID of up to {MAX_ID_BYTES} plain characters, without blanks"
        raise refuse(origin, f"{column}: found {quoted(name)}, expected {expected}")


def _controls(
    editor: Editor, system: PipeSystem, asked: Requirements, pumps: Sequence[PumpChoice]
) -> Iterator[ControlChoice]:
    """For each pump that has a tank to fill, and each other link that a tank's level switches."""
    network, zones = system.described, zones_of(system)
    rungs = round(100 / (asked.level_step or LEVEL_STEP))
    rules = rules_in(editor.rows("RULES"))
    shared = {link for _, links in rules if len(links) > 1 for link in links}
    periods = {pump.link: daily_periods(network, pump) for pump in network.pumps}
    usual = max(periods.values(), key=len, default=(Period(0, 0, 0.0),))
    by_size = sorted(network.tanks, key=lambda tank: -tank.area * tank.max_level)
    stores = [(system.node_ids[tank.node], tank.node) for tank in by_size]
    stores += [(r.tank, system.node_numbers[r.node]) for r in asked.tanks if r.tank and r.node]
    varies = {p.link for p in network.pumps if p.speed_pattern or p.speed not in (0, 1)}
    for link in np.flatnonzero(system.controlled | system.is_kind(LinkKind.PUMP)).tolist():
        name, own = system.link_ids[link], [c for c in network.controls if c.link == link]
        if name in shared or link in varies or any(c.setting not in (None, 0, 1) for c in own):
            continue
        levels = [c for c in own if c.node in system.tanks.nodes]
        if any((c.trigger is Trigger.BELOW) == (c.state is LinkState.CLOSED) for c in levels):
            continue  # it empties its tank
        tanks = [system.node_ids[c.node or 0] for c in levels]
        if link in periods:
            zone = zones[system.graph.end[link]]
            named = {row.name(2) for rows, links in rules if name in links for row in rows}
            tanks += [tank for tank, node in stores if zones[node] == zone and tank in named]
            tanks += [tank for tank, node in stores if zones[node] == zone]
        elif len(levels) < len(own) or len({c.state for c in own} - {LinkState.ACTIVE}) < 2:
            continue
        if not tanks:
            continue
        node, day = int(system.graph.end[link]), periods.get(link, usual)
        for each in (name, *(pump.name for pump in pumps if pump.beside == name)):
            yield ControlChoice(each, node, (None,), tuple(dict.fromkeys(tanks)), day, rungs)
