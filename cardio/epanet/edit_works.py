"""Building pumps, tanks and valves into a user's .inp file, and writing their controls."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from cardio.epanet.edit import PipeEditor
from cardio.epanet.editor import Point, as_field
from cardio.epanet.rows import PUMP_KEYWORDS, Row, number, rule_actions, unquoted

_TANK_DIAMETER, _VALVE_SETTING = 5, 5
_ASIDE = 0.02  # of the map's width: how far from its node a new tank is drawn


class Band(NamedTuple):
    """From the clock time `start` until `end`, in seconds, a link opens below the tank level `on`
    and closes above `off`."""

    start: int
    end: int
    on: float
    off: float


def rules_in(rows: Sequence[Row]) -> list[tuple[list[Row], set[str]]]:
    """The rows of each rule, and the links on which it acts."""
    rules: list[list[Row]] = []
    for row in rows:
        if row.begins("RULE") or not rules:
            rules.append([])
        rules[-1].append(row)
    return [(rule, {row.name(2) or "" for row in rule_actions(rule)}) for rule in rules]


class WorksEditor(PipeEditor):
    """IDs are given as the engine has them, without quotes."""

    def replace_pump(self, pump: str, curve: Sequence[Point], efficiency: float) -> None:
        """It keeps its controls, its speed pattern and its price of energy."""
        (row,) = self.named("PUMPS", pump)
        self._rewrite_pump(row, self._curves(pump, curve, efficiency))

    def add_pump(self, pump: str, beside: str, curve: Sequence[Point], efficiency: float) -> None:
        """It has the ends and the price of energy of the pump `beside` it."""
        (row,) = self.named("PUMPS", beside)
        head = self._curves(pump, curve, efficiency)
        self.add_after(self.rows("PUMPS")[-1], [pump, *row.fields[1:PUMP_KEYWORDS], "HEAD", head])
        for own in self.rows("ENERGY"):
            if own.begins("PUMP") and own.name(1) == beside and not _is_efficiency(own):
                self.add_after(own, [own.fields[0], pump, *own.fields[2:]])

    def run_with(self, pump: str, parent: str) -> None:
        """Have a new pump start and stop with its parent."""
        self._copy_status(parent, pump, "Open")
        self._copy_actions(parent, pump)

    def widen_tank(self, tank: str, area: float) -> None:
        (row,) = self.named("TANKS", tank)
        fields = list(row.fields)
        fields[_TANK_DIAMETER] = _diameter(area)
        self.rewrite(row, fields)

    def add_tank(
        self, tank: str, floor: float, depth: float, area: float, node: str, riser: Sequence[float]
    ) -> None:
        """It starts half full. `riser` is the length, diameter and roughness of its pipe."""
        levels = map(as_field, (floor, depth / 2, 0, depth))
        self.append("TANKS", [tank, *levels, _diameter(area), "0"], before="PIPES")
        pipe = [self.new_id(tank, "_riser"), _quoted(node), tank, *map(as_field, riser)]
        self.add_after(self.rows("PIPES")[-1], pipe)
        across = [number(row.fields[1]) or 0.0 for row in self.rows("COORDINATES")]
        self._draw_near(tank, node, _ASIDE * (max(across, default=0) - min(across, default=0)))

    def set_valve(self, valve: str, setting: float) -> None:
        """A setting in [STATUS] would prevail, so it goes."""
        (row,) = self.named("VALVES", valve)
        fields = list(row.fields)
        fields[_VALVE_SETTING] = as_field(setting)
        self.rewrite(row, fields)
        self._remove([own for own in self.named("STATUS", valve) if len(own.fields) == 2])

    def fit_valve(
        self, valve: str, pipe: str, node: str, elevation: float, diameter: float, setting: float
    ) -> None:
        """Put a pressure-reducing valve between a junction and a pipe, with a new junction."""
        (row,), outlet = self.named("PIPES", pipe), self.new_id(valve, "_out")
        ends = [outlet if unquoted(end) == node else end for end in row.fields[1:3]]
        self.rewrite(row, [row.fields[0], *ends, *row.fields[3:]])
        above = [junction for junction in self.rows("JUNCTIONS") if junction.index < row.index]
        self.add_after(above[-1], [outlet, as_field(elevation), "0"])
        fields = [valve, _quoted(node), outlet, as_field(diameter), "PRV", as_field(setting), "0"]
        self.append("VALVES", fields, before=self._section_after("PIPES"))
        self._draw_near(outlet, node, 0.0)

    def remove_controls(self, links: Collection[str]) -> None:
        """Take out their controls, their starting status, and the rules that act on them alone."""
        self._remove([row for row in self.rows("CONTROLS") if row.name(1) in links])
        self._remove([row for link in links for row in self.named("STATUS", link)])
        for rows, acted_on in rules_in(self.rows("RULES")):
            if acted_on and acted_on <= set(links):
                self._remove(rows)

    def switch_by_level(self, link: str, tank: str, bands: Sequence[Band], *, is_on: bool) -> None:
        """One band makes two plain controls; each of several makes two rules."""
        self.append("STATUS", [_quoted(link), "Open" if is_on else "Closed"])
        name, store = _quoted(link), _quoted(tank)
        for band in bands:
            for status, way, level in (("OPEN", "BELOW", band.on), ("CLOSED", "ABOVE", band.off)):
                if len(bands) == 1:
                    line = f"LINK {name} {status} IF NODE {store} {way} {as_field(level)}"
                    self.append("CONTROLS", [line])
                    continue
                start, end = _clock(band.start), _clock(band.end)
                rule = self.new_id(link, f"_{status.lower()}_{start.replace(':', '')}")
                for line in (
                    f"RULE {rule}",
                    f"IF SYSTEM CLOCKTIME >= {start}",
                    f"{'AND' if band.start < band.end else 'OR'} SYSTEM CLOCKTIME < {end}",
                    f"AND TANK {store} LEVEL {way} {as_field(level)}",
                    f"THEN LINK {name} STATUS IS {status}",
                ):
                    self.append("RULES", [line])

    def _curves(self, pump: str, curve: Sequence[Point], efficiency: float) -> str:
        """Write a pump's two curves, and return the ID of that of its head."""
        head, share = self.new_id(pump, "_head"), self.new_id(pump, "_efficiency")
        self.append("CURVES", [f";PUMP: of pump {pump}"])
        for point in curve:
            self.append("CURVES", [head, *map(as_field, point)])
        self.append("CURVES", [f";EFFICIENCY: of pump {pump}"])
        self.append("CURVES", [share, as_field(curve[len(curve) // 2][0]), as_field(efficiency)])
        self.append("ENERGY", ["Pump", _quoted(pump), "Efficiency", share])
        self._remove([r for r in self.rows("ENERGY") if _is_efficiency(r) and r.name(1) == pump])
        return head

    def _rewrite_pump(self, row: Row, head: str) -> None:
        words = row.fields[PUMP_KEYWORDS:]
        pairs = zip(words[::2], words[1::2], strict=False)
        pattern = [word for pair in pairs if pair[0].upper().startswith("PATT") for word in pair]
        fields = [*row.fields[:PUMP_KEYWORDS], "HEAD", head, *pattern]
        self.rewrite(row, fields + [""] * (len(row.fields) - len(fields)))

    def _remove(self, rows: Sequence[Row]) -> None:
        """What has been added after a row stays."""
        for row in rows:
            self.lines[row.index] = self.lines[row.index].removeprefix(self._file.lines[row.index])

    def _section_after(self, section: str) -> str:
        last = self.rows(section)[-1].index
        return next((row.section for row in self._headings if row.index > last), "END")

    def _draw_near(self, new: str, node: str, aside: float) -> None:
        for row in self.named("COORDINATES", node)[-1:]:
            place = [as_field((number(field) or 0.0) + aside) for field in row.fields[1:3]]
            self.add_after(self.rows("COORDINATES")[-1], [new, *place])


def _is_efficiency(row: Row) -> bool:
    return row.begins("PUMP") and len(row.fields) > 2 and row.fields[2].upper().startswith("EFFI")


def _quoted(name: str) -> str:
    return f'"{name}"' if " " in name else name


def _diameter(area: float) -> str:
    return f"{math.sqrt(4 * area / math.pi):.4f}"


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
