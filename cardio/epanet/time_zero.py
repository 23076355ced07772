"""What patterns and controls make of an EPANET network's links at the start of its simulation.

Rules play no part: EPANET first looks at them after time 0. A control by a junction's pressure
needs the solution, and is left to the solver.
"""

from typing import NamedTuple

from cardio.epanet.engine import Description, LinkState, NodeKind, SimpleControl, Trigger
from cardio.epanet.engine.schedule import SECONDS_PER_DAY


class Position(NamedTuple):
    """A link's state, and a pump's speed or a valve's setting."""

    state: LinkState
    setting: float


def positions_at_time_zero(model: Description) -> list[Position]:
    """By link: the file's status and setting, then its speed pattern, then its controls."""
    given = zip(model.initial_states.tolist(), model.initial_settings.tolist(), strict=True)
    positions = [Position(LinkState(state), setting) for state, setting in given]
    for pump in model.pumps:
        if pump.speed_pattern is not None:
            speed = model.factor(pump.speed_pattern)
            positions[pump.link] = Position(LinkState.OPEN if speed else LinkState.CLOSED, speed)
    for control in model.controls:
        if control.enabled and not is_by_pressure(model, control) and _acts(model, control):
            kept = positions[control.link].setting
            setting = kept if control.setting is None else control.setting
            positions[control.link] = Position(control.state, setting)
    return positions


def is_by_pressure(model: Description, control: SimpleControl) -> bool:
    return control.node is not None and model.node_kinds[control.node] is NodeKind.JUNCTION


def _acts(model: Description, control: SimpleControl) -> bool:
    if control.trigger is Trigger.ELAPSED_TIME:
        return control.threshold == 0
    if control.trigger is Trigger.CLOCK_TIME:
        return control.threshold == model.times.clock_start % SECONDS_PER_DAY
    tank = next((tank for tank in model.tanks if tank.node == control.node), None)
    if tank is None:
        return True  # EPANET compares volumes, and a reservoir's is 0 at every level
    if control.trigger is Trigger.BELOW:
        return tank.initial_level <= control.threshold
    return tank.initial_level >= control.threshold
