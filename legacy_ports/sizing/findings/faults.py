"""The limits that a run breaks and the warnings that it sets off: rule, place and hour."""

from typing import NamedTuple

import numpy as np

from cardio.epanet.engine import WarningKind
from cardio.network.graph import Floats
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.cases import TODAY
from legacy_ports.sizing.findings.extremes import first_least, when
from legacy_ports.sizing.limits import Limit, broken
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import SET_ASIDE
from legacy_ports.sizing.run import Alarm, Hydraulics

_SUBJECTS = {
    WarningKind.DISCONNECTED.value: "node",
    WarningKind.PUMP_BEYOND_CURVE.value: "pump",
    WarningKind.PUMP_CANNOT_DELIVER_HEAD.value: "pump",
    WarningKind.VALVE_CANNOT_DELIVER.value: "valve",
}


class Breach(NamedTuple):
    """`limit` is its number among the problem's, and `place` the ID of its node or link."""

    gap: float
    text: str
    limit: int | None = None
    place: str = ""
    case: int = 0
    criterion: str = ""  # the default criterion that it falls under, if the user did not ask for it
    name: str = ""  # of the limit or the warning
    is_node: bool = False
    instant: int = 0
    at: int = 0  # the place's number among the limit's
    margin: float = 0.0


def breaches(audited: Audited) -> list[Breach]:
    """Each at its worst: EPANET's warnings first, since they may be the cause of the rest."""
    problem, run = audited.problem, audited.run
    if run is None:
        return [Breach(np.inf, "EPANET unable to solve the network")]
    alarms = {(alarm.kind, alarm.place): alarm for alarm in reversed(problem.new_alarms(run))}
    found = [
        Breach(
            np.inf,
            f"EPANET warning that {alarm_words(problem, run, alarm)}",
            place=alarm.place,
            name=f"EPANET warning: {alarm.kind}",
            is_node=_SUBJECTS.get(alarm.kind) == "node",
            instant=alarm.first_instant,
        )
        for alarm in reversed(alarms.values())
        if alarm.kind != WarningKind.DISCONNECTED.value or not _is_served(run, alarm.place)
    ]
    for number, limit in enumerate(problem.limits):
        margins = limit.margins(run)
        for at in np.flatnonzero(broken(margins.min(axis=0))).tolist():
            instant, margin = int(first_least(margins[:, at])), float(margins[:, at].min())
            text = limit.fault(run, instant, at, margin) + occasion(problem, run, instant)
            gap = np.inf if limit.is_erratic else -margin
            case, criterion = (
                int(run.case[instant]),
                _criterion(problem, run, limit, margins[:, at]),
            )
            is_node = limit.quantity == "head" and limit.owners is None
            where = limit.name, is_node, instant, at, margin
            found.append(Breach(gap, text, number, limit.place_id(at), case, criterion, *where))
    return sorted(found, key=lambda breach: -breach.gap)


def _criterion(problem: SizingProblem, run: Hydraulics, limit: Limit, margins: Floats) -> str:
    """A limit that the user gave falls under a default one if it fails only where that looks."""
    if limit.criterion:
        return limit.criterion
    rules = set()
    for instant in np.flatnonzero(broken(margins)).tolist():
        case = problem.cases[run.case[instant]]
        if case.kind == "rest":
            rules.add("classes and greatest pressures hold at rest, with tanks full")
        elif case.loading == TODAY:
            rules.add("a design for growth holds at today's demand too")
        elif case.repeats > 1 and run.seconds[instant] > case.duration:
            rules.add("the limits hold when the span is run again and again")
        elif case.tanks == "at their least" and problem.has_storage:
            rules.add("fires and outages find each tank at its least level")
        else:
            return ""
    return f"{min(rules)} ({SET_ASIDE})"


def _is_served(run: Hydraulics, node: str) -> bool:
    """Such a node, when it is cut off, is named by its limit on pressure."""
    return bool(run.system.served[run.system.node_numbers[node]])


def alarm_words(problem: SizingProblem, run: Hydraulics, alarm: Alarm) -> str:
    subject = f"{_SUBJECTS[alarm.kind]} {alarm.place} " if alarm.place else ""
    return subject + alarm.kind + occasion(problem, run, alarm.first_instant)


def occasion(problem: SizingProblem, run: Hydraulics, instant: int) -> str:
    """The hour or the case, in brackets; nothing if there is but one."""
    is_the_only = run.case.size == 1 and not problem.cases[0].seconds and not problem.has_span
    return "" if is_the_only else f" ({when(problem, run, instant)})"
