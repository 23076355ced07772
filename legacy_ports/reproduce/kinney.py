"""The runs behind the published values of Kinney (1975)."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from cardio.kinney import Lateral, read_prices, read_system
from legacy_ports.kinney import LakmlpResult, kinney, lakmlp
from legacy_ports.kinney.economics import pump_factor, pumping_share
from legacy_ports.kinney.profile import Profile, ProfilePoint, ProfileSegment
from legacy_ports.reproduce.outcome import Outcome


def _kinney(folder: Path, *, deck: str, prices: str, **options: Any) -> Outcome:
    options.setdefault("as_published", not options.get("corrected"))
    design = kinney(read_system(folder / deck), read_prices(folder / prices), **options)
    share = pumping_share(design.sizing.system.cost_exponent)
    reaches = [asdict(reach) for reach in design.sizing.reaches]
    data = {
        "total_cost": design.total_cost,
        "tank_level": design.tank_level,
        "shares": {"pumping": share, "pipe": 1 - share},
        "dp": [_page(lateral) for lateral in design.sizing.laterals],
        "final": [_page(lateral) for lateral in design.laterals],
        "reaches": dict(zip(map(str, range(1, len(reaches) + 1)), reaches, strict=True)),
        "choices": _numbered([choice for reach in reaches for choice in reach["choices"]]),
        **_written_out(design.sizing),
    }
    return Outcome(data=data, result=design)


def _numbered(values: list[Any]) -> dict[str, Any]:
    """By the thesis's names for the lengths, which run on from X1."""
    return {f"X{number}": value for number, value in enumerate(values, 1)}


def _written_out(sizing: LakmlpResult) -> dict[str, Any]:
    """The LP as the thesis writes it, with the losses F put in terms of the lengths."""
    problem = sizing.problem
    count = problem.shape[0] // 3
    loss_rows = problem.matrix.dense()[count : 2 * count]
    losses = -np.linalg.solve(loss_rows[:, -count:], loss_rows[:, :-count])
    return {
        "objective": _numbered(problem.cost[:-count].tolist()),
        "constraints": {
            str(i + 1): {
                "length": problem.row_upper[i],
                "limit": problem.row_upper[2 * count + i],
                **_numbered(losses[i].tolist()),
            }
            for i in range(count)
        },
    }


def _page(lateral: Profile) -> dict[str, Any]:
    """Each row is a station or taper with the pipe that leads to it."""
    rows = map(_row, lateral.points, [None, *lateral.segments])
    page = {"class_elevation": lateral.class_elevation, "rows": list(rows)}
    if entry := lateral.entry:
        return page | asdict(entry) | {"tee_and_valve": entry.loss - entry.velocity_head}
    return page


def _row(point: ProfilePoint, pipe: ProfileSegment | None) -> dict[str, Any]:
    row = asdict(point) | {"controls": point.controls}
    if pipe is None:
        return row
    derived = {"velocity": pipe.velocity, "velocity_head": pipe.velocity_head, "loss": pipe.loss}
    return row | asdict(pipe) | derived


def _tableau(folder: Path, *, deck: str, prices: str, reaches: int) -> Outcome:
    """The size of the LP of any system of so many reaches; here, a main cut into equal parts."""
    system = read_system(folder / deck)
    first, *_, last = system.laterals[0].stations
    step = (last.station - first.station) / reaches
    between = (replace(last, station=first.station + i * step) for i in range(1, reaches + 1))
    stations = (first, *(replace(station, acres=station.acres / reaches) for station in between))
    system = replace(system, laterals=(Lateral(name="MAIN", stations=stations),))
    sizing = lakmlp(system, read_prices(folder / prices), as_published=True)
    constraints, variables = sizing.problem.shape
    # A tableau also has a row for the objective and a column for the right-hand sides.
    return Outcome(data={"rows": constraints + 1, "columns": variables + 1})


def _pump_factor(_: Path, **factors: float) -> Outcome:
    return Outcome(data={"value": pump_factor(**factors)})


RUNS = {"kinney": _kinney, "tableau": _tableau, "pump_factor": _pump_factor}
