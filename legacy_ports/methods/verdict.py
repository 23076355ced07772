"""The last word on any method's design: EPANET solves the very file that the user will get."""

import math

from cardio.epanet.edit import PipeEdit, Segment, edit_pipes
from cardio.epanet.engine import Engine, EngineError
from cardio.epanet.inpfile import InpFile
from cardio.network import Junction, Network
from legacy_ports.common.errors import NoSolution
from legacy_ports.hydraulics import Audit, FlowState
from legacy_ports.methods.result import PipeLayout
from legacy_ports.methods.steady import network_at
from legacy_ports.methods.task import SizingTask

TOLERANCE = 1e-6  # ft or m: the engine's rounding


def sized_file(task: SizingTask, layout: PipeLayout) -> InpFile:
    """The user's file with each product's bore, and its roughness if it has one."""
    lowest = min(junction.elevation for junction in task.network.junctions)
    edits = {}
    for pipe in task.open_pipes:
        if stretches := layout.get(pipe.id):
            # A source's level says nothing of the ground, so it takes that of the other end.
            ends = [
                task.junctions[n].elevation for n in (pipe.start, pipe.end) if n in task.junctions
            ]
            ends = ends or [lowest]
            edits[pipe.id] = PipeEdit(
                tuple(Segment(size.bore, length, size.roughness) for size, length in stretches),
                roughness=pipe.roughness,
                elevations=(ends[0], ends[-1]),
                status=None if stretches[0].size.diameter else "Closed",
            )
    return edit_pipes(task.file, edits)


def epanet_verdict(task: SizingTask, file: InpFile) -> tuple[Network, Audit]:
    """The file at the task's instant, and its heads against the task's limits.

    EPANET works to the file's own accuracy, with every demand drawn in full. NoSolution is raised
    if it cannot balance the network, for its heads then mean nothing.
    """
    with Engine(file) as engine:
        model = engine.description
        engine.meet_demands_in_full()
        engine.start_at(task.seconds)
        try:
            solution = engine.steady()
        except EngineError as error:
            raise NoSolution(f"EPANET cannot solve the sized network: {error}") from None
    if not solution.balanced:
        raise NoSolution("EPANET cannot balance the sized network within the file's trials")
    heads = dict(zip(model.node_ids, solution.heads.tolist(), strict=True))
    flows = dict(zip(model.link_ids, solution.flows.tolist(), strict=True))

    junctions = task.network.junctions
    margins = {junction.id: _margin(junction, heads[junction.id]) for junction in junctions}
    margins = {name: margin for name, margin in margins.items() if math.isfinite(margin)}
    node = min(margins, key=margins.__getitem__, default=None)
    least = None if node is None else margins[node]
    audit = Audit(
        faults=() if least is None or least >= -TOLERANCE else ("a head misses its limit",),
        min_margin=least,
        node=node,
        margins=margins,
        unit=task.units.length,
        state=FlowState(heads, flows, trials=0),
        warnings=(),
        scope=task.scope,
    )
    limits = {junction.id: (junction.min_head, junction.max_head) for junction in junctions}
    return network_at(model, task.seconds, limits, file.title), audit


def shortfall(audit: Audit) -> str | None:
    """Where EPANET finds a limit missed; None if it finds none."""
    if audit.feasible or audit.min_margin is None:
        return None
    count = sum(margin < -TOLERANCE for margin in audit.margins.values())
    others = f", and {count - 1} more miss theirs" if count > 1 else ""
    amount = f"{-audit.min_margin:.4g} {audit.unit}"
    return f"EPANET finds that junction {audit.node} misses its limit by {amount}{others}"


def _margin(junction: Junction, head: float) -> float:
    above_least = math.inf if junction.min_head is None else head - junction.min_head
    below_greatest = math.inf if junction.max_head is None else junction.max_head - head
    return min(above_least, below_greatest)
