"""EPANET's head loss in the user's pipes, and the coefficient that gives it in a report's formula.

Each report has its own constants, and none knows Darcy-Weisbach or minor losses. A coefficient can
make two formulas agree only at one diameter and flow: the pipe's duty.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cardio.network import Pipe, PowerLaw
from cardio.network.graph import Floats
from cardio.sizing import PipeSize
from legacy_ports.hydraulics import head_loss, minor_resistance, velocity
from legacy_ports.methods.task import SizingTask

USUAL_SPEED = 3.0  # ft/s
LEAST_SPEED = 0.3  # ft/s: slower flow loses too little to matter, and may be laminar
HAZEN_WILLIAMS_EXPONENT = 1.852


class PipeDuty(NamedTuple):
    """A size, and a positive flow in it, in the network's units."""

    size: PipeSize
    flow: float


Duties = Mapping[str, PipeDuty]
"""By the pipe's ID."""


def epanet_losses(
    task: SizingTask, pipes: Sequence[Pipe], sizes: Sequence[PipeSize], flows: ArrayLike
) -> Floats:
    """[pipe, size]: the head lost, with the minor loss, if all of the pipe is of that size."""
    law, units, flow = task.network.friction, task.units, np.abs(flows).reshape(-1, 1)
    by_pipe = np.array([(pipe.length, pipe.roughness, pipe.minor_loss) for pipe in pipes])
    length, own_roughness, minor_loss = by_pipe.reshape(-1, 3).T[:, :, None]
    bore, listed = np.array([(size.bore, size.roughness or 0.0) for size in sizes]).T
    friction = head_loss(law, units, length, bore, np.where(listed, listed, own_roughness), flow)
    return np.asarray(friction + minor_resistance(units, bore, minor_loss) * flow**2)


def equivalent_coefficients(
    task: SizingTask, pipes: Sequence[Pipe], size: PipeSize, flows: ArrayLike, law: PowerLaw
) -> Floats:
    """The C, or Scobey's Cs, at which `law` (in the network's units) loses as much as EPANET."""
    lengths = [pipe.length for pipe in pipes]
    at_unit_coefficient = head_loss(law, task.units, lengths, size.bore, 1.0, flows)
    ratio = at_unit_coefficient / epanet_losses(task, pipes, [size], flows)[:, 0]
    return np.asarray(ratio ** (1 / law.flow_exponent))


def equivalent_coefficient(task: SizingTask, pipe: Pipe, duty: PipeDuty, law: PowerLaw) -> float:
    return float(equivalent_coefficients(task, [pipe], duty.size, duty.flow, law)[0])


def duty_at(task: SizingTask, size: PipeSize, flow: float) -> PipeDuty:
    return PipeDuty(size, max(abs(flow), _flow_at(task, size, LEAST_SPEED)))


def usual_duties(task: SizingTask) -> Duties:
    """Before there is a design: the middle size, or a kept pipe's own, at a usual speed."""
    middle = task.sizes[len(task.sizes) // 2]
    duty = cache(lambda size: PipeDuty(size, _flow_at(task, size, USUAL_SPEED)))
    return {
        pipe.id: duty(PipeSize(pipe.diameter, 0.0) if pipe.id in task.kept else middle)
        for pipe in task.open_pipes
    }


def usual_sizes(task: SizingTask, flows: Sequence[float]) -> list[PipeSize]:
    """For each flow, the listed size nearest to that in which it has the usual speed."""
    one_unit_bore = PipeSize(1.0, 0.0)
    bores = np.sqrt(np.abs(flows) / _flow_at(task, one_unit_bore, USUAL_SPEED))
    distances = np.abs(bores[:, None] - [size.bore for size in task.sizes])
    return [task.sizes[nearest] for nearest in distances.argmin(axis=1)]


def depends_on_duty(task: SizingTask) -> bool:
    """Whether a pipe's equivalent Hazen-Williams C changes markedly with its size or its flow."""
    law = task.network.friction
    is_hazen_williams = isinstance(law, PowerLaw) and math.isclose(
        law.flow_exponent, HAZEN_WILLIAMS_EXPONENT
    )
    return (
        not is_hazen_williams
        or any(pipe.minor_loss for pipe in task.open_pipes)
        or len({size.roughness for size in task.sizes}) > 1
    )


def _flow_at(task: SizingTask, size: PipeSize, feet_per_second: float) -> float:
    speed = feet_per_second / task.units.feet_per_length
    return speed / float(velocity(task.units, size.bore, 1.0))
