"""Flow from acres (subroutine SACQ, which was rewritten for each project)."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from cardio.errors import InputError, Problem
from cardio.kinney import System

DEFAULT_DUTY = 0.0136  # ft³/s an acre: the 6.1 gallons a minute of the thesis's examples
LEAST_FLOW, GREATEST_FLOW = 1e-9, 1e5  # ft³/s
FLOW_TOLERANCE = 0.02  # the share by which a deck's total flow may differ from the rule's
FLOW_DIGIT = 0.01  # ft³/s: a card holds the total flow to two places

FlowRule = float | Callable[[float], float]
"""A duty in ft³/s an acre, or a function from acres to ft³/s."""


def sacq(acres: Iterable[float], rule: FlowRule) -> list[float]:
    """The flow that serves each area. No acres take no flow, whatever the rule."""
    return [_flow(area, rule) if area else 0.0 for area in acres]


class FlowConflict(NamedTuple):
    """What the flow rule makes of a deck's acres, where the deck's total flow is another."""

    given: float
    expected: str
    hint: str

    def problem(self, file: str = "") -> Problem:
        message = f"found {self.given:g} cfs, expected {self.expected}"
        return Problem(message, file, field="total_flow (TQP)", hint=self.hint)


def flow_conflict(system: System, rule: FlowRule) -> FlowConflict | None:
    """A deck does not state its flow rule, and only its total flow can show a wrong one."""
    acres = sum(s.acres for each in system.laterals for s in each.stations if s.sub is None)
    (flow,) = sacq([acres], rule)
    if abs(system.total_flow - flow) <= max(FLOW_TOLERANCE * flow, FLOW_DIGIT / 2):
        return None
    source = "the flow rule" if callable(rule) else f"a duty of {rule:g} cfs an acre"
    return FlowConflict(
        system.total_flow,
        f"within {FLOW_TOLERANCE:.0%} of the {flow:.5g} cfs that {source} gives {acres:g} acres",
        f"if the deck is right, give --duty {system.total_flow / acres:.6g} or the project's "
        f"--flow-rule; if the rule is right, --total-flow {flow:.5g}",
    )


def check_total_flow(system: System, rule: FlowRule, *, refuse: bool) -> tuple[str, ...]:
    """An InputError for a conflict, or else the warning."""
    if (conflict := flow_conflict(system, rule)) is None:
        return ()
    if refuse:
        raise InputError(conflict.problem())
    return (f"{conflict.problem().headline}; {conflict.hint}",)


def _flow(acres: float, rule: FlowRule) -> float:
    flow = float(rule(acres)) if callable(rule) else acres * rule
    if not (math.isfinite(flow) and LEAST_FLOW <= flow <= GREATEST_FLOW):
        raise InputError(
            f"the flow rule gives {flow:g} cfs for {acres:g} acres; "
            f"expected a flow between {LEAST_FLOW:g} and {GREATEST_FLOW:g} cfs"
        )
    return flow
