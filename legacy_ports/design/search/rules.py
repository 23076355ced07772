"""Designs by rule of thumb: the present sizes, the largest, and sizes for a set velocity."""

from collections.abc import Iterator

import numpy as np

from cardio.network.graph import Floats, Indices
from legacy_ports.common.clock import Clock
from legacy_ports.design.search.tabu import Visit
from legacy_ports.design.trials.simulator import Simulator
from legacy_ports.design.trials.window import Window
from legacy_ports.sizing.options import PipeOptions
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.run import Hydraulics

USUAL_VELOCITY = 1.0  # m/s
FASTER, SLOWER = (1.4, 2.0, 2.8), (0.7, 0.5, 0.35, 0.2)
SHARE_ONCE_HELD = 0.4
WORTH_WAITING = 2.0  # seconds, for the first few designs, however short the time
ROUNDS = 2  # of sizing for the flows and solving again


def efficient_options(
    problem: SizingProblem, run: Hydraulics | None
) -> tuple[PipeOptions, Indices]:
    """The options worth their price whose class bears the pressures of this run, with their
    numbers in the full lists. A plain price list stays whole."""
    options, system = problem.options, problem.system
    if options.is_plain:
        return options, np.broadcast_to(np.arange(options.cost.shape[1]), options.cost.shape)
    if run is None:
        return options.efficient(np.full(options.pipes.size, np.inf))
    highest = run.heads[problem.is_intact[run.case]].max(axis=0) - system.elevations
    at_ends = np.maximum(highest[system.graph.start], highest[system.graph.end])
    return options.efficient(at_ends[problem.sized])


def with_bores(problem: SizingProblem, run: Hydraulics | None, bores: Floats) -> Indices:
    """The cheapest options that have at least these bores, or else the largest."""
    options, columns = efficient_options(problem, run)
    return problem.options.grouped(columns[options.pipes, options.at_least(bores)])


def largest_design(problem: SizingProblem, run: Hydraulics | None) -> Indices:
    return with_bores(problem, run, np.full(problem.sized.size, np.inf))


def present_design(problem: SizingProblem, run: Hydraulics | None, present: Floats) -> Indices:
    """The present sizes, rounded up to listed ones; in a network that exists, all pipes kept."""
    options = problem.options
    keeps = np.array([measure.action == "keep" for measure in options.measures])[options.measure]
    return np.where(keeps.any(axis=1), keeps.argmax(axis=1), with_bores(problem, run, present))


def for_velocity(
    simulator: Simulator, run: Hydraulics, metres_per_second: Floats | float, rounds: int = ROUNDS
) -> tuple[Indices, Hydraulics | None]:
    """Each pipe sized for its greatest flow in the last run, and the run of that design."""
    problem, unit_bore = simulator.problem, np.ones(1)
    capacity = metres_per_second * problem.system.flow_at(1.0, unit_bore)
    for _ in range(rounds):
        bores = np.sqrt(np.abs(run.flows[:, problem.sized]).max(axis=0) / capacity)
        bores = np.maximum(bores, problem.carrying_bores(run.flows, run.case))
        design = with_bores(problem, run, np.maximum(bores, 2 * problem.options.hairline))
        if (following := simulator.solve(design, impatient=True)) is None:
            return design, None
        run = following
    return design, run


def first_designs(
    whole: Simulator, present: Floats, as_is: Hydraulics | None, clock: Clock
) -> Iterator[Visit]:
    """The present sizes rounded up, or failing them the nearest and the largest; then sizes for
    1 m/s and for velocities ever nearer to the greatest that holds.

    Those after 1 m/s get only a share of the time, once one holds.
    """
    spare_time = clock.part(SHARE_ONCE_HELD)
    clock = Clock(max(clock.left(), WORTH_WAITING), clock.called_off)
    for visit in _by_rules(whole, present, as_is, spare_time):
        yield visit
        if clock.expired():
            return


def _by_rules(
    whole: Simulator, present: Floats, as_is: Hydraulics | None, spare_time: Clock
) -> Iterator[Visit]:
    problem, quick = whole.problem, whole

    def visit(design: Indices, run: Hydraulics | None) -> Visit:
        missing = np.inf if problem.cuts_off(design) else quick.problem.shortfall(run)
        if quick is not whole and not missing:
            missing = problem.shortfall(run := whole.solve(design, impatient=True))
        cost = problem.options.cost_of(design)
        return Visit(design, missing, problem.objective.of(cost, run) if run else cost)

    design = present_design(problem, as_is, present)
    run = whole.solve(design)
    yield (first := visit(design, run))
    quick = Window(whole, whole.judged(design, run) if run else None).quick
    if first.shortfall:
        nearest = problem.options.grouped(problem.options.nearest(np.maximum(present, 1e-9)))
        if as_is and (nearest != design).any():
            yield visit(nearest, quick.solve(nearest, impatient=True))
        design = largest_design(problem, as_is)
        run = quick.solve(design) or run
        yield visit(design, run)
        if ((single := problem.with_single_lifelines(design)) != design).any():
            yield visit(single, quick.solve(single))
    if run is None or problem.options.count.max() == 1:
        return
    yield (usual := visit(*for_velocity(quick, run, USUAL_VELOCITY)))
    for velocity in SLOWER if usual.shortfall else FASTER:
        is_needed = usual.shortfall and (first.shortfall or not problem.has_span)
        if spare_time.expired() and not is_needed:
            return
        yield (other := visit(*for_velocity(quick, run, velocity)))
        if bool(other.shortfall) != bool(usual.shortfall):
            return
