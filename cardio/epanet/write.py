"""Any network as an EPANET input file that opens, draws and solves."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from cardio.epanet.equivalents import curve_points, roughnesses, with_spacers
from cardio.epanet.rows import MAX_ID_BYTES
from cardio.errors import InputError
from cardio.network import ChezyManning, DarcyWeisbach, Junction, Network, Reservoir
from cardio.network.coordinates import bends, coordinates
from cardio.network.record import check_link_ends
from cardio.network.units import PSI_PER_FOOT

MAX_TEXT = 79  # characters of a title or a comment
NO_LENGTH = 0.001  # EPANET refuses a length or a diameter of 0
NO_DIAMETER = 1.0
SMOOTH = 100.0  # the least C of a pipe of no length: at C = 1, NO_LENGTH would lose real head
SMOOTH_MANNING = 0.01  # and its greatest n
ACCURACY = 0.0001  # any finer, and EPANET's own rounding in a valve can keep it from converging
TANK_DIAMETER = 50.0  # any would do: only the level matters at one moment

_STATUS = {"open": "Open", "closed": "Closed", "check": "CV"}
_HEADINGS = {
    "JUNCTIONS": "ID Elevation Demand",
    "RESERVOIRS": "ID Head",
    "TANKS": "ID Elevation InitLevel MinLevel MaxLevel Diameter MinVolume",
    "PIPES": "ID Node1 Node2 Length Diameter Roughness MinorLoss Status",
    "PUMPS": "ID Node1 Node2 Parameters",
    "VALVES": "ID Node1 Node2 Diameter Type Setting MinorLoss",
    "EMITTERS": "Junction Coefficient",
    "LEAKAGE": "Pipe Area Expansion",
    "CURVES": "ID Flow Head",
    "STATUS": "ID Status",
    "CONTROLS": "",
    "OPTIONS": "Option Value",
    "COORDINATES": "Node X Y",
    "VERTICES": "Link X Y",
}


def inp_text(network: Network, flows: Mapping[str, float]) -> str:
    """Write a network as an EPANET input file.

    Parameters
    ----------
    network : Network
        Nodes without a position get one.
    flows : mapping of str to float
        Its solved flows, by link id. Whatever EPANET has no formula for is written so that it
        is exact at these flows.

    Returns
    -------
    str
        The file's text, in the network's units.

    Raises
    ------
    InputError
        If the emitters differ in exponent or in backflow: a file has one of each.

    Examples
    --------
    >>> from cardio.flow import read_flow_deck
    >>> from legacy_ports.hydraulics import solve
    >>> network = read_flow_deck("fixtures/wood/flow_pumped_town.nml").network
    >>> inp_text(network, solve(network).flows).splitlines()[:2]
    ['[TITLE]', 'Pumped town']
    """
    check_link_ends(network)
    if network.valves:
        network, flows = with_spacers(network, flows)
    file = _File(network)
    friction_note = file.add_pipes(flows)
    file.add_nodes()
    file.add_head_changes(flows)
    file.add_pumps(flows)
    file.add_valves()
    file.add_controls()
    file.add_options()
    file.add_emitters()
    file.add_leaks()
    file.add_map()
    title = _plain(network.title).lstrip('[;" ') or "Network written by pipedeck"
    lines = ["[TITLE]", title, friction_note, ""]
    for name, rows in file.sections.items():
        if rows:
            lines += [f"[{name}]", ";" + _row(_HEADINGS[name].split()), *rows, ""]
    return "\n".join([*lines, "[END]", ""])


class _File:
    """The sections as they are filled, and the ids that the nodes and links have in them."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.sections: dict[str, list[str]] = {name: [] for name in _HEADINGS}
        self.node = legal_ids([node.id for node in network.nodes])
        self.link = legal_ids([link.id for link in network.links])
        psi_per_foot = PSI_PER_FOOT * network.specific_gravity
        self.pressure_per_head = 1.0 if network.units.metric else psi_per_foot
        self.formula = "D-W" if isinstance(network.friction, DarcyWeisbach) else "H-W"
        if network.friction == ChezyManning.of(network.units):
            self.formula = "C-M"

    def add_nodes(self) -> None:
        for junction in self.network.junctions:
            values = (junction.elevation, junction.demand)
            self._add_node("JUNCTIONS", junction.id, values, _limits(junction))
        for source in self.network.reservoirs:
            if source.tank or source.full or source.empty:
                self._add_node("TANKS", source.id, (*_tank_levels(source), TANK_DIAMETER, 0))
            else:
                self._add_node("RESERVOIRS", source.id, (source.head,))

    def add_pipes(self, flows: Mapping[str, float]) -> str:
        """Returns a line that says what the roughnesses are."""
        values, note = roughnesses(self.network, flows)
        for pipe, roughness in zip(self.network.pipes, values, strict=True):
            if not pipe.length and self.formula == "H-W":
                roughness = max(roughness, SMOOTH)
            elif not pipe.length and self.formula == "C-M":
                roughness = min(roughness, SMOOTH_MANNING)
            size = (pipe.length or NO_LENGTH, pipe.diameter or NO_DIAMETER)
            status = _STATUS[pipe.status if pipe.diameter else "closed"]
            row = (*size, roughness, pipe.minor_loss, status)
            self._add_link("PIPES", pipe.id, pipe.start, pipe.end, row)
        return note

    def add_head_changes(self, flows: Mapping[str, float]) -> None:
        """A lift is a pump at its design point; any other set head is a pressure breaker valve."""
        bore = max((pipe.diameter for pipe in self.network.pipes), default=0) or NO_DIAMETER
        idle = 1e-6 * max(map(abs, flows.values()), default=0)
        for change in self.network.head_changes:
            flow = flows[change.id]
            high, low = (
                (change.end, change.start) if change.gain > 0 else (change.start, change.end)
            )
            lifted = flow if change.gain > 0 else -flow
            if lifted > max(idle, 1e-5) and abs(change.gain) > 1e-3:
                self._add_pump(change.id, low, high, [(lifted, abs(change.gain))])
            else:
                setting = abs(change.gain) * self.pressure_per_head
                self._add_link("VALVES", change.id, high, low, (bore, "PBV", setting, 0))

    def add_pumps(self, flows: Mapping[str, float]) -> None:
        for pump in self.network.pumps:
            points = curve_points(pump.curve, flows[pump.id])
            self._add_pump(pump.id, pump.start, pump.end, points or [(1.0, 1.0)])
            if pump.status == "closed" or not points:
                self._add("STATUS", (self.link[pump.id], "Closed"))

    def add_valves(self) -> None:
        for valve in self.network.valves:
            name, setting = self.link[valve.id], self._setting(valve.kind, valve.setting)
            row = [valve.diameter, valve.kind, name if valve.kind == "GPV" else setting]
            row += [valve.minor_loss, *([name] if valve.kind == "PCV" and valve.curve else [])]
            self._add_link("VALVES", valve.id, valve.start, valve.end, row)
            for point in valve.curve:
                self._add("CURVES", (name, *point))
            if valve.status != "active":
                self._add("STATUS", (name, _STATUS[valve.status]))

    def add_controls(self) -> None:
        valves = {valve.id: valve for valve in self.network.valves}
        for control in self.network.controls:
            action: float | str = "CLOSED" if control.status == "closed" else "OPEN"
            if (valve := valves.get(control.link)) is not None:
                if control.status == "active" and valve.kind != "GPV":
                    setting = valve.setting if control.setting is None else control.setting
                    action = self._setting(valve.kind, setting)
            elif control.status == "open" and control.setting:
                action = control.setting
            level = (control.when.upper(), control.pressure * self.pressure_per_head)
            watched = ("IF NODE", self.node[control.junction], *level)
            self._add("CONTROLS", (f"LINK {self.link[control.link]}", action, *watched))

    def add_emitters(self) -> None:
        laws = {(emitter.exponent, emitter.backflow) for emitter in self.network.emitters}
        if len(laws) > 1:
            raise InputError("the emitters differ in exponent or backflow, which EPANET's cannot")
        for exponent, backflow in laws:
            self._add("OPTIONS", ("Emitter Exponent", exponent))
            if not backflow:
                self._add("OPTIONS", ("Backflow Allowed", "No"))
        totals: dict[str, float] = defaultdict(float)
        for emitter in self.network.emitters:
            scale = self.pressure_per_head**emitter.exponent
            totals[emitter.junction] += emitter.coefficient / scale
        for junction, coefficient in totals.items():
            self._add("EMITTERS", (self.node[junction], coefficient))

    def add_leaks(self) -> None:
        totals: dict[str, tuple[float, float]] = {}
        for leak in self.network.leaks:
            area, expansion = totals.get(leak.pipe, (0.0, 0.0))
            totals[leak.pipe] = (area + leak.area, expansion + leak.expansion)
        for pipe, cracks in totals.items():
            self._add("LEAKAGE", (self.link[pipe], *cracks))

    def add_options(self) -> None:
        law = self.network.friction
        self._add("OPTIONS", ("Units", self.network.units.name))
        self._add("OPTIONS", ("Headloss", self.formula))
        if isinstance(law, DarcyWeisbach):
            self._add("OPTIONS", ("Viscosity", law.relative_viscosity))
        if self.network.specific_gravity != 1:
            self._add("OPTIONS", ("Specific Gravity", self.network.specific_gravity))
        if (demand := self.network.pressure_demand) is not None:
            self._add("OPTIONS", ("Demand Model", "PDA"))
            self._add("OPTIONS", ("Minimum Pressure", demand.minimum * self.pressure_per_head))
            self._add("OPTIONS", ("Required Pressure", demand.required * self.pressure_per_head))
            self._add("OPTIONS", ("Pressure Exponent", demand.exponent))
        self._add("OPTIONS", ("Trials", 200))
        self._add("OPTIONS", ("Accuracy", ACCURACY))
        self._add("OPTIONS", ("Unbalanced", "Continue", 10))

    def add_map(self) -> None:
        positions = coordinates(self.network)
        for name, position in positions.items():
            self._add("COORDINATES", (self.node[name], *position))
        for name, position in bends(self.network, positions).items():
            self._add("VERTICES", (self.link[name], *position))

    def _setting(self, kind: str, setting: float) -> float:
        return setting * self.pressure_per_head if kind in ("PRV", "PSV", "PBV") else setting

    def _add_pump(
        self, name: str, start: str, end: str, points: Iterable[tuple[float, float]]
    ) -> None:
        self._add_link("PUMPS", name, start, end, ("HEAD", self.link[name]))
        for point in points:
            self._add("CURVES", (self.link[name], *point))

    def _add_node(
        self, section: str, name: str, values: Sequence[float], notes: Sequence[str] = ()
    ) -> None:
        renamed = [name] if self.node[name] != name else []
        self._add(section, (self.node[name], *values), [*renamed, *notes])

    def _add_link(
        self, section: str, name: str, start: str, end: str, values: Sequence[float | str]
    ) -> None:
        renamed = [name] if self.link[name] != name else []
        self._add(section, (self.link[name], self.node[start], self.node[end], *values), renamed)

    def _add(self, section: str, fields: Sequence[float | str], notes: Sequence[str] = ()) -> None:
        comment = " ;" + ", ".join(map(_plain, notes)) if notes else ""
        self.sections[section].append(" " + _row(fields) + comment)


def legal_ids(names: Sequence[str]) -> dict[str, str]:
    """For each name, a distinct id that EPANET accepts; a name that is legal already is kept."""
    taken = {name for name in names if _legal(name) == name}
    ids = {name: name for name in taken}
    copies: dict[str, int] = {}
    for name in names:
        if name in ids:
            continue
        stem = candidate = _legal(name)
        while candidate in taken:
            copies[stem] = copies.get(stem, 1) + 1
            suffix = f"~{copies[stem]}"
            candidate = _legal(stem, MAX_ID_BYTES - len(suffix)) + suffix
        ids[name] = candidate
        taken.add(candidate)
    return ids


def _legal(name: str, size: int = MAX_ID_BYTES) -> str:
    text = "".join(c if c.isprintable() and c not in ' ;"' else "_" for c in name)
    text = "_" + text[1:] if text[:1] in ("", "[") else text
    return text.encode()[:size].decode(errors="ignore")


def _plain(text: str) -> str:
    """Text that stays on one short line."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:MAX_TEXT]


def _tank_levels(tank: Reservoir) -> tuple[float, float, float, float]:
    """Its floor, and its present, least and greatest levels above that."""
    level = 1.0
    if tank.tank and tank.elevation is not None and tank.elevation < tank.head:
        level = tank.head - tank.elevation
    return tank.head - level, level, level if tank.empty else 0, level if tank.full else 2 * level


def _limits(junction: Junction) -> list[str]:
    limits = (("least", junction.min_head), ("greatest", junction.max_head))
    return [f"{side} head {head:.6g}" for side, head in limits if head is not None]


def _row(fields: Sequence[float | str]) -> str:
    texts = (field if isinstance(field, str) else f"{field + 0.0:.12g}" for field in fields)
    return " ".join(text.ljust(14) for text in texts).rstrip()
