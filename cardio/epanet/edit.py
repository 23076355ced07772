"""Changing pipes in a user's .inp file.

Every other byte stays as it was, unless EPANET could not read it: see `portable`.
"""

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from cardio.epanet.editor import Editor, Point, as_field
from cardio.epanet.inpfile import InpFile
from cardio.epanet.rows import (
    Row,
    number,
    rule_actions,
    unquoted,
)

_START, _END, _LENGTH, _DIAMETER, _ROUGHNESS, _MINOR_LOSS, _STATUS = range(1, 8)
_METRIC_FLOWS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")


@dataclass(frozen=True, slots=True)
class Segment:
    """A length of pipe in one size.

    Attributes
    ----------
    diameter : float
        In mm or inches; 0 is a pipe that is not built.
    length : float
        In m or ft.
    roughness : float or None
        With None it has that of the pipe's line in the file.
    """

    diameter: float
    length: float
    roughness: float | None = None


@dataclass(frozen=True, slots=True)
class PipeEdit:
    """A pipe's new segments, from its start node to its end node, and any new status.

    `roughness` fills a short line. `elevations`, at the two ends, place the joints of a taper.
    """

    segments: tuple[Segment, ...]
    roughness: float
    elevations: tuple[float, float]
    status: Literal["Open", "Closed"] | None = None


def edit_pipes(file: InpFile, edits: Mapping[str, PipeEdit]) -> InpFile:
    """The file with these pipes changed. The first segment of a taper keeps the pipe's ID."""
    editor = PipeEditor(file)
    for row in editor.rows("PIPES"):
        if len(row.fields) > _END and (edit := edits.get(row.id)):
            editor.edit_pipe(row, edit)
    return editor.result()


def add_twins(file: InpFile, parents: Mapping[str, Segment]) -> tuple[InpFile, dict[str, str]]:
    """The file with a pipe laid beside each parent, and the twins' IDs by their parents'.

    A twin has its segment's diameter and roughness (without one, the parent's) and no minor loss
    or leakage. It has the parent's length, whatever the segment's, and its ends, vertices, check
    valve and status, and it is opened and closed by the same controls and rules.
    """
    editor = PipeEditor(file)
    pipes = {row.id: row for row in editor.rows("PIPES")}
    for name, segment in parents.items():
        if name not in pipes:
            raise ValueError(f"parents: {file.name} has no pipe {name}")
        if not segment.diameter > 0:
            raise ValueError(f"parents: the twin of {name} needs a positive diameter")
    twins = {name: editor.add_twin(pipes[name], segment) for name, segment in parents.items()}
    return editor.result(), twins


def _restated(field: str, value: float | None) -> str:
    """The field as it is written, unless `value` is another number."""
    return field if value is None or number(field) == value else as_field(value)


class PipeEditor(Editor):
    def __init__(self, file: InpFile) -> None:
        super().__init__(file)
        self._has_status_range = any(len(row.fields) > 2 for row in self.rows("STATUS"))

    def edit_pipe(self, row: Row, edit: PipeEdit) -> None:
        first = edit.segments[0]
        fields = list(row.fields)
        defaults = (first.length, first.diameter or 1.0, edit.roughness, 0.0)
        fields += [*map(as_field, defaults), "Open"][len(fields) - _LENGTH :]
        width = max(len(row.fields), _DIAMETER + 1)
        if number(fields[_MINOR_LOSS]) is None:  # a status may stand in the minor loss's place
            del fields[_STATUS:]
        if first.diameter and number(fields[_DIAMETER]) != first.diameter:
            fields[_DIAMETER] = as_field(first.diameter)
        if any(segment.roughness is not None for segment in edit.segments):
            width = max(width, _ROUGHNESS + 1)
        if len(edit.segments) == 1:
            fields[_ROUGHNESS] = _restated(fields[_ROUGHNESS], first.roughness)
        if edit.status:
            fields[min(len(fields) - 1, _STATUS)] = edit.status
            width = len(fields)
        numbers = range(2, len(edit.segments) + 1)
        names = [fields[0], *(self.new_id(row.id, f"_{n}") for n in numbers)]
        if len(names) == 1:
            self.rewrite(row, fields[:width])
        else:
            self._taper(row, fields[:width], names, edit)
        if edit.status:
            self._restate_status(row, names, edit.status)

    def add_twin(self, row: Row, segment: Segment) -> str:
        twin = self.new_id(row.id, "_twin")
        length = row.fields[_LENGTH] if len(row.fields) > _LENGTH else self._default_length()
        fields = [twin, *row.fields[_START:_LENGTH], length, as_field(segment.diameter)]
        if segment.roughness is None:
            fields += row.fields[_ROUGHNESS:_MINOR_LOSS]
        else:
            fields.append(as_field(segment.roughness))
        statuses = [own for own in row.fields[_MINOR_LOSS : _STATUS + 1] if number(own) is None]
        if statuses:
            fields += ["0", statuses[-1]]
        # After the last pipe, so that the file's own pipes keep their order and their numbers.
        self.add_after(self.rows("PIPES")[-1], fields)
        for vertex in self.named("VERTICES", row.id):
            self.add_after(self.rows("VERTICES")[-1], [twin, *vertex.fields[1:]])
        if not (statuses and statuses[-1].upper().startswith("CV")):
            self._copy_status(row.id, twin, statuses[-1] if statuses else "Open")
        self._copy_actions(row.id, twin)
        return twin

    def _default_length(self) -> str:
        """What EPANET 2.3 gives a pipe whose line has no length."""
        units = [row.fields[-1] for row in self.rows("OPTIONS") if row.begins("UNIT")]
        return "100" if units and units[-1].upper().startswith(_METRIC_FLOWS) else "330"

    def _copy_status(self, parent: str, twin: str, status: str) -> None:
        """A range in [STATUS] may take in the parent, the twin or both; a last line decides."""
        own = [row for row in self.rows("STATUS") if _sets_status_of(row, parent)]
        if own or self._has_status_range:
            self.add_after(self.rows("STATUS")[-1], [twin, own[-1].fields[-1] if own else status])

    def _copy_actions(self, parent: str, twin: str) -> None:
        for row in self.rows("CONTROLS"):
            if row.name(1) == parent:
                self.add_after(row, [row.fields[0], twin, *row.fields[2:]])
        for row in rule_actions(self.rows("RULES")):
            if row.name(2) == parent:
                self.add_after(row, ["AND", row.fields[1], twin, *row.fields[3:]])

    def _restate_status(self, row: Row, names: list[str], status: str) -> None:
        """[STATUS] prevails over [PIPES]. A range of IDs there is outdone by a later line."""
        if self._has_status_range:
            for name in names:
                self.add_after(self.rows("STATUS")[-1], [name, status])
        else:
            for own in self.named("STATUS", row.id):
                self.rewrite(own, [own.fields[0], status])

    def _taper(self, row: Row, fields: list[str], names: list[str], edit: PipeEdit) -> None:
        """Lay the segments in series. They share the minor loss by length."""
        joints = [self.new_id(row.id, f"_j{n}") for n in range(1, len(names))]
        nodes = [fields[_START], *joints, fields[_END]]
        length = sum(segment.length for segment in edit.segments)
        minor_loss = number(fields[_MINOR_LOSS]) if len(fields) > _MINOR_LOSS else None
        for at, segment in enumerate(edit.segments):
            new = [
                names[at],
                *nodes[at : at + 2],
                as_field(segment.length),
                as_field(segment.diameter),
            ]
            new += [_restated(own, segment.roughness) for own in fields[_ROUGHNESS:_MINOR_LOSS]]
            if minor_loss:
                new.append(as_field(minor_loss * segment.length / length))
            if at:
                self.add_after(row, new)
            else:
                self.rewrite(row, new + fields[len(new) :])

        reached = itertools.accumulate(segment.length / length for segment in edit.segments[:-1])
        fractions = list(reached)
        above = [junction for junction in self.rows("JUNCTIONS") if junction.index < row.index]
        low, high = edit.elevations
        for joint, fraction in zip(joints, fractions, strict=True):
            self.add_after(above[-1], [joint, f"{low + fraction * (high - low):.3f}", "0"])
        for section, place in (("LEAKAGE", 0), ("REACTIONS", 1)):
            for own, name in itertools.product(self.named(section, row.id), names[1:]):
                self.add_after(own, [*own.fields[:place], name, *own.fields[place + 1 :]])
        self._draw(row, names, joints, fractions)

    def _draw(self, row: Row, names: list[str], joints: list[str], fractions: list[float]) -> None:
        """Put the joints on the pipe's line, and hand each vertex to the segment that holds it."""
        ends = [self.named("COORDINATES", unquoted(node)) for node in row.fields[1:3]]
        if not (ends[0] and ends[1]):
            return
        vertices = self.named("VERTICES", row.id)
        points = [_point(place) for place in (ends[0][-1], *vertices, ends[1][-1])]
        along = [0.0, *itertools.accumulate(map(math.dist, points, points[1:]))]
        for joint, fraction in zip(joints, fractions, strict=True):
            position = _position(points, along, fraction * along[-1])
            self.add_after(self.rows("COORDINATES")[-1], [joint, *map(as_field, position)])
        for vertex, distance in zip(vertices, along[1:], strict=False):
            segment = sum(fraction * along[-1] < distance for fraction in fractions)
            self.rewrite(vertex, [names[segment], *vertex.fields[1:]])


def _sets_status_of(row: Row, pipe: str) -> bool:
    """Whether a row of [STATUS] opens or closes the pipe, by its ID or by a range of IDs."""
    if number(row.fields[-1]) is not None:
        return False
    if len(row.fields) <= 2:
        return row.id == pipe
    first, last = row.id, unquoted(row.fields[1])
    if _leading_integer(first) > 0 and _leading_integer(last) > 0:
        return _leading_integer(first) <= _leading_integer(pipe) <= _leading_integer(last)
    return first <= pipe <= last


def _leading_integer(name: str) -> int:
    digits = re.match(r"[+-]?[0-9]+", name)
    return int(digits[0]) if digits else 0


def _point(row: Row) -> Point:
    x, y = (number(field) or 0.0 for field in (*row.fields, "0", "0")[1:3])
    return x, y


def _position(points: list[Point], along: list[float], distance: float) -> Point:
    """The point at this distance along a line."""
    leg = min(sum(reached <= distance for reached in along), len(points) - 1)
    (x0, y0), (x1, y1) = points[leg - 1 : leg + 1]
    share = (distance - along[leg - 1]) / (along[leg] - along[leg - 1] or 1.0)
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)
