"""The pipes and pumps, ranked by the demand that the loss of each leaves short."""

from dataclasses import replace

import numpy as np

from cardio.epanet.engine import LinkState, SteadySolution
from cardio.network.graph import Flags, Floats
from legacy_ports.results import Outage
from legacy_ports.sizing.criteria import pressure_limits
from legacy_ports.sizing.limits import broken
from legacy_ports.sizing.rerun import Rerun
from legacy_ports.sizing.system import PipeSystem


def outages(rerun: Rerun) -> tuple[Outage, ...]:
    """Worst first. A junction that is short with every link in service is laid to none."""
    system, asked = rerun.audited.system, rerun.audited.problem.asked
    (least,), _ = pressure_limits(system, asked, [replace(rerun.peak, kind="outage")])
    floors, ranked = system.elevations + least, []
    with rerun.at_the_peak() as engine:
        if (intact := rerun.solved()) is None:
            return ()
        demands = np.maximum(system.described.demands_at(rerun.peak.seconds), 0.0)
        is_served = system.served & ~broken(intact.heads - floors)
        for link in np.flatnonzero(system.may_fail & (~system.closed | system.controlled)).tolist():
            engine.hold_closed(link)
            solution = rerun.solved()
            engine.release(link)
            is_short, is_cut_off = _left_short(system, link, solution, intact, floors)
            is_short, is_cut_off = is_short & is_served, is_cut_off & is_served
            outage = Outage(
                id=system.link_ids[link],
                kind="pipe" if system.is_pipe[link] else "pump",
                demand_short=float(demands[is_short].sum()),
                share=float(demands[is_short].sum() / (demands.sum() or 1.0)),
                demand_cut_off=float(demands[is_cut_off].sum()),
                junctions=int(is_short.sum()),
            )
            ranked.append(outage)
    return tuple(sorted(ranked, key=lambda each: (-each.demand_short, -each.junctions)))


def _left_short(
    system: PipeSystem,
    link: int,
    solution: SteadySolution | None,
    intact: SteadySolution,
    floors: Floats,
) -> tuple[Flags, Flags]:
    """By node, whether it is short, and whether it is cut off.

    EPANET may fail to solve a network in pieces. If it fails on a whole one, all count as short.
    """
    is_low = broken((solution or intact).heads - floors)
    if solution and not is_low.any():
        return is_low, is_low
    is_open = (solution or intact).states != LinkState.CLOSED
    is_open[link] = False
    is_cut_off = system.cut_off(is_open)
    if solution:
        return is_low | is_cut_off, is_cut_off
    return is_cut_off | (not is_cut_off.any()), is_cut_off
