"""Keeping back from cliffs: where a small shift in a tank's level switches a pump or shuts a tank,
and a pressure jumps. No linear model sees one coming, but a fall shows which way it lies."""

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.design.sensitivity.moves import Sensitivities
from legacy_ports.design.trials.simulator import Trial

FAR = 1e3  # ft or m: the leeway of a level that has led to no fall
JUMP = 1.0  # ft or m: a margin that drops by more, as links stand in a new way, has gone over
BLAMED = 0.3  # of the greatest drift of a plan that fell: lesser ones are not held to be the cause
RETREAT, ADVANCE = 0.4, 1.3  # of a leeway, after a fall and after a step that was safe


class Cliffs:
    """How far each of the sensitivities' drift rows may go."""

    def __init__(self, sensitivities: Sensitivities) -> None:
        self._leeway = np.full(np.count_nonzero(sensitivities.rows.is_drift), FAR)

    def margins(self, sensitivities: Sensitivities) -> Floats:
        """The sensitivities' margins, with the leeways in their rows."""
        margins = sensitivities.rows.margin.copy()
        margins[sensitivities.rows.is_drift] = self._leeway
        return margins

    def note_fall(self, sensitivities: Sensitivities, effects: Floats) -> bool:
        """Learn from the effects [row] of a step; return whether any drift could be blamed."""
        drifts = -effects[sensitivities.rows.is_drift]
        blamed = drifts > max(BLAMED * drifts.max(initial=0.0), 1e-4)
        self._leeway[blamed] = np.minimum(self._leeway, RETREAT * drifts)[blamed]
        return bool(blamed.any())

    def note_safe_step(self) -> None:
        self._leeway = np.minimum(ADVANCE * self._leeway, FAR)


def has_fallen(before: Trial, after: Trial | None) -> bool:
    """Whether a step lost the solution, set off a warning, or broke a limit by a switch."""
    if after is None or after.alarms > before.alarms:
        return True
    if not before.run.system.tanks.nodes.size:
        return False
    drops = np.minimum(before.margins, 0) - after.margins
    if drops.max(initial=0.0) <= JUMP:
        return False
    status = after.run.status[after.tightest[drops.argmax()]]
    return not (before.run.status == status).all(axis=1).any()
