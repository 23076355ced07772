"""The lower bound: its time limit, its interruption and its report."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from typing import Literal, NamedTuple

from cardio.network import DarcyWeisbach
from legacy_ports.common.clock import Clock
from legacy_ports.common.signals import on_interrupt
from legacy_ports.design.bounds.incumbent import Incumbent
from legacy_ports.design.bounds.model import build_model
from legacy_ports.design.bounds.network import Design, GravityNetwork, just_under
from legacy_ports.design.bounds.plan import bounds_by_method

_POLL = 0.05  # seconds between looks at Ctrl-C
_ROUGHEST = 0.2  # height of roughness over bore


class LowerBound(NamedTuple):
    """No design that meets the limits costs less than `bound`."""

    bound: float
    method: str
    stopped: Literal["proof complete", "time limit", "interrupted", "no further progress"]


def lower_bound(
    network: GravityNetwork,
    best_cost: float,
    confirm: Callable[[Design], bool],
    seconds: float,
    jobs: int = 1,
) -> LowerBound:
    """A cost that no design can undercut, however short the time. Ctrl-C returns the bound so far.

    `best_cost` is that of a design that holds. `confirm` says whether a cheaper one does, and is
    called from another thread. With 2 or more `jobs`, two threads share the work.
    """
    stop = threading.Event()
    with (
        on_interrupt(stop.set),
        ThreadPoolExecutor(2 if jobs > 1 else 1) as threads,
        ThreadPoolExecutor(1) as prover,  # only the main thread hears Ctrl-C, and not within HiGHS
    ):
        clock = Clock(seconds, stop.is_set)
        work = prover.submit(_prove, network, best_cost, confirm, clock, threads)
        while not work.done():
            wait([work], _POLL)
    return work.result()


def _prove(
    network: GravityNetwork,
    best_cost: float,
    confirm: Callable[[Design], bool],
    clock: Clock,
    threads: Executor,
) -> LowerBound:
    cheapest = float(sum(min(option.cost for option in options) for options in network.options))
    bounds = {"the cheapest option of every pipe": cheapest}
    cost = best_cost
    worthwhile = cheapest < best_cost and network.junctions and not _is_beyond_the_formula(network)
    if worthwhile and (model := build_model(network, clock)):
        incumbent = Incumbent(model, best_cost, confirm)
        bounds |= bounds_by_method(model, incumbent, clock, threads)
        cost = incumbent.cost

    method = max(bounds, key=bounds.__getitem__)
    bound = float(bounds[method])
    if bound >= just_under(cost):
        return LowerBound(float(cost), method, "proof complete")
    if clock.called_off and clock.called_off():
        return LowerBound(bound, method, "interrupted")
    is_late = clock.ran_out or clock.left() <= 0
    return LowerBound(bound, method, "time limit" if is_late else "no further progress")


def _is_beyond_the_formula(network: GravityNetwork) -> bool:
    """Whether a conduit is so narrow for its roughness that its friction factor means nothing."""
    if not isinstance(network.law, DarcyWeisbach):
        return False
    height_in_bores = network.units.feet_per_length / 1000 / network.units.feet_per_diameter
    return any(
        conduit.roughness * height_in_bores > _ROUGHEST * conduit.diameter
        for options in network.options
        for option in options
        for conduit in option.conduits
    )
