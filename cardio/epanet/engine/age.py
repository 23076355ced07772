"""The age of the water, which EPANET carries along with the flows of a run."""

from typing import NamedTuple

import numpy as np

from cardio.epanet.engine.project import ToolkitProject
from cardio.epanet.engine.toolkit import EN
from cardio.network.graph import Floats, Indices


class Ages(NamedTuple):
    """By [step, node]: the water's age in hours, and the outflow. `times` are in seconds."""

    times: Indices
    hours: Floats
    demands: Floats


def water_ages(project: ToolkitProject, duration: int, max_steps: int, since: int) -> Ages:
    """All water starts new, unless the file itself tracks ages and gives some to start from."""
    call = project.call
    if call("getqualtype")[0] != EN.AGE:
        call("setqualtype", EN.AGE, "", "", "")
        for node in range(project.node_count):
            call("setnodevalue", node + 1, EN.INITQUAL, 0.0)
    call("settimeparam", EN.DURATION, duration)
    call("initH", EN.INITFLOW)
    call("openQ")
    steps = []
    try:
        call("initQ", EN.NOSAVE)
        for _ in range(max_steps):
            _, time = project.solve_step()
            call("runQ")
            if time >= since:
                steps.append(
                    (time, project.node_values(EN.QUALITY), project.node_values(EN.DEMAND))
                )
            was_open = project.link_values(EN.STATUS) > 0
            if call("nextH") <= 0:
                break
            # Rules have acted already for the next step, but the water of this one is yet to move.
            shut = (1 + np.flatnonzero(was_open & (project.link_values(EN.STATUS) == 0))).tolist()
            for link in shut:
                call("setlinkvalue", link, EN.STATUS, EN.OPEN)
            call("nextQ")
            for link in shut:
                call("setlinkvalue", link, EN.STATUS, EN.CLOSED)
    finally:
        call("closeQ")  # which frees lists that the hydraulic solver needs, so that is opened anew
        call("closeH")
        call("openH")
    return Ages._make(map(np.array, zip(*steps, strict=True) if steps else ((), (), ())))


def repeat_timers(project: ToolkitProject, period: int, duration: int) -> None:
    """Have each control at an elapsed time within `period` act again in every later one."""
    for number in range(1, project.call("getcount", EN.CONTROLCOUNT) + 1):
        kind, link, setting, node, time = project.call("getcontrol", number)
        if kind == EN.TIMER and time <= period and project.call("getcontrolenabled", number):
            for later in range(int(time) + period, duration, period):
                project.call("addcontrol", kind, link, setting, node, later)
