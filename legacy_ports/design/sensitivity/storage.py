"""How a change in the flows at some steps carries on through time, in the tanks and the meter.

The stores s are the tanks' levels z and, last, the energy used. EPANET steps them forward by
Euler's method at the rates f(z) of each step. These are the same steps, differentiated:

    ds(t + dt) = ds(t) + dt (df + (df/dz) dz(t))

Where a level switches a link, a change dz moves that switch by -dz / (dz/dt) in time, so that

    ds(after) = ds(before) + (f(before) - f(after)) (-dz / (dz/dt))

which is the saltation rule of switched systems. Steps that are alike share one linear model.
"""

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.sizing.run import Course, Hydraulics

AT_TRIGGER = 0.02  # ft or m from a level at which something switches
GREATEST_GAIN = 3.0  # times the span: near-ties between switches would amplify without bound


def alike_steps(course: Course, first: int, most: int) -> tuple[Indices, Indices]:
    """Instants of the span that differ most, from `first` on; and for each step, the nearest."""
    varied, status = course.telling_flows, course.switches
    switching = status[:, (status != status[0]).any(axis=0)]
    features = np.hstack([varied / (np.linalg.norm(varied.std(axis=0)) or 1.0), 0.5 * switching])
    chosen, nearest = [first], np.zeros(len(features), np.intp)
    distance = np.linalg.norm(features - features[course.kept[first]], axis=1)
    while len(chosen) < most and distance[course.kept].max() > 0:
        farthest = int(distance[course.kept].argmax())
        to_farthest = np.linalg.norm(features - features[course.kept[farthest]], axis=1)
        nearest[to_farthest < distance] = len(chosen)
        distance = np.minimum(distance, to_farthest)
        chosen.append(farthest)
    return np.array(chosen), nearest


def carried_forward(run: Hydraulics, model_of_step: Indices, rate_by_level: Floats) -> Floats:
    """[step, store, (model, store)]: the change of each store by each step, for a unit more of one
    store's hourly rate in all the steps of one model. `rate_by_level` is [model, store, tank]."""
    models, stores, tanks = rate_by_level.shape
    course = run.courses[0]
    hours, rises = course.hours, course.tank_inflows * run.system.tanks.rise_per_flow
    rates = np.column_stack([rises, course.power.sum(axis=1)])  # [step, store], in an hour
    triggers = _triggers(run, rates)
    stiffness = np.abs(rate_by_level[:, :tanks]).max(axis=(1, 2), initial=1e-12)
    own_rates = np.eye(models * stores).reshape(models, stores, -1)
    bound = GREATEST_GAIN * hours.sum()
    changes = np.zeros((hours.size, stores, models * stores))
    now = changes[0]
    for step, model in enumerate(model_of_step[:-1].tolist()):
        # Tanks that even out within one step do so once, and do not overshoot.
        settling = min(hours[step], 1 / stiffness[model])
        now = now + hours[step] * own_rates[model] + settling * (rate_by_level[model] @ now[:tanks])
        changes[step + 1] = now
        if (tank := triggers.get(step + 1)) is not None:
            delay = -now[tank] / rates[step, tank]
            changes[step + 1] = now + np.outer(rates[step], delay)  # the step moves with the switch
            now = now + np.outer(rates[step] - rates[step + 1], delay)
            np.clip(now[:tanks], -bound, bound, out=now[:tanks])
    return changes


def _triggers(run: Hydraulics, rates: Floats) -> dict[int, int]:
    """By step, the tank whose level switched a link then: a higher level moves the switch in time.

    The levels in rules are not known. A switch between the regular steps is laid to the tank whose
    rate it changes most.
    """
    system, tanks, course = run.system, run.system.tanks, run.courses[0]
    levels = list(enumerate(tanks.empty_heads)) + list(enumerate(tanks.full_heads))
    for control in system.described.controls:
        for tank in np.flatnonzero(tanks.nodes == control.node).tolist():
            levels.append((tank, system.elevations[tanks.nodes[tank]] + control.threshold))
    switches = 1 + np.flatnonzero(np.diff(course.switches, axis=0).any(axis=1))
    found = {}
    for step in switches.tolist() if levels else ():
        heads, moving = course.tank_heads[step], rates[step - 1, :-1] != 0
        gap, tank = min((abs(heads[tank] - head) + ~moving[tank], tank) for tank, head in levels)
        is_irregular = course.seconds[step] % system.described.times.hydraulic_step != 0
        if gap <= AT_TRIGGER:
            found[step] = tank
        elif system.described.rule_count and is_irregular and moving.any():
            found[step] = int((np.abs(rates[step] - rates[step - 1])[:-1] * moving).argmax())
    return found
