"""Kinney's design of a tree, restated in the user's sizes.

His programs know only their own standard sizes, and Scobey's formula. They are run as they are, for
the design with one size a reach and for their own total. His linear program is then set up once
more, with the listed sizes about that design and with EPANET's losses.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from cardio.kinney import System
from legacy_ports.common.errors import NoSolution
from legacy_ports.kinney import KinneyResult
from legacy_ports.kinney.departures import CHOICES
from legacy_ports.kinney.design import Job, one_pass
from legacy_ports.kinney.sacq import DEFAULT_DUTY
from legacy_ports.lp import Solver, solve
from legacy_ports.methods.friction import epanet_losses
from legacy_ports.methods.kinney_deck import kinney_deck, pipe_runs
from legacy_ports.methods.prices import inches
from legacy_ports.methods.result import LaidLength, MethodAnswer, MethodDesign, PipeLayout
from legacy_ports.methods.rounds import Round, lays_every_pipe, run_rounds
from legacy_ports.methods.task import SizingTask
from legacy_ports.methods.tree import Limb, supply_tree, worst_served
from legacy_ports.sizing.layout import capital_cost, shares_of, tapered
from legacy_ports.sizing.tree import option_losses, tree_program

TITLE = "dynamic and then linear programming (Kinney 1975)"

Offers = Mapping[str, range]
"""By the pipe's ID, the places in the task's list of the sizes that the linear program may use."""


def by_kinney(
    task: SizingTask, *, corrected: bool = False, solver: Solver = "highs"
) -> MethodDesign:
    """Size a tree of one source by the procedure of Kinney (1975). A pipe may be split.

    The port finds one standard size a reach. The linear program then chooses among the five listed
    sizes about that one, at the losses that EPANET gives them.

    Parameters
    ----------
    task : SizingTask
        From `sizing_task`.
    corrected : bool
        Offer the linear program every listed size.
    solver : {"highs", "simplx"}
        What solves it.

    Returns
    -------
    MethodDesign
        With EPANET's verdict. `own_cost` is the port's total in its standard sizes.

    Raises
    ------
    InputError
        If the network has a loop, or anything else that the method cannot model; it names that.
    NoSolution
        If the largest size cannot serve a junction.

    Examples
    --------
    >>> from cardio.epanet import read_inp_file
    >>> from cardio.sizing import read_costs
    >>> from legacy_ports.methods import sizing_task
    >>> network = read_inp_file("fixtures/methods/tree.inp")
    >>> task = sizing_task(network, read_costs("fixtures/methods/costs.csv"), min_pressure=25)
    >>> by_kinney(task).audit.feasible
    True
    """
    propose = partial(_propose, corrected=corrected, solver=solver)
    return run_rounds(task, "kinney", TITLE, propose, uses_duties=False)


def _propose(asked: Round, corrected: bool, solver: Solver) -> MethodAnswer:
    task = asked.task
    limbs = supply_tree(task)
    junction, spare = worst_served(task, limbs)
    if spare < 0:
        raise NoSolution(
            f"no pipes can serve junction {junction}: even in the largest listed size it is "
            f"{-spare:.4g} {task.units.length} below its least pressure"
        )
    posed = kinney_deck(asked)
    assert posed.prices is not None
    result = one_pass(posed.record, Job(posed.prices, DEFAULT_DUTY, corrected, solver))

    every: Offers = {limb.pipe.id: range(len(task.sizes)) for limb in limbs}
    five = _five_choices(task, limbs, posed.record, result)
    offers, offered = every, "every listed size"
    if not corrected and _can_serve(task, limbs, five):
        offers, offered = five, "the five listed sizes about Kinney's one size a reach"
    layout, heads = _linear_program(task, limbs, offers, solver)

    warnings = list(lays_every_pipe(task))
    if offers is five:
        cost = _cost(task, layout)
        saving = cost - _cost(task, _linear_program(task, limbs, every, solver)[0])
        if saving > 1e-6 * cost:
            warnings.append(
                f"sizes beyond the five would save {saving:,.2f}; --corrected offers all"
            )
    return MethodAnswer(
        layout=layout,
        heads=heads,
        derived=(
            *posed.derived,
            f"Sizes: Kinney's linear program, solved again with {offered} and EPANET's losses.",
        ),
        warnings=tuple(warnings),
        flows=_signed_flows(limbs),
        own_cost=result.total_cost,
        own_basis="the pipes that flow, in Kinney's standard sizes and by Scobey's formula",
    )


def _five_choices(
    task: SizingTask, limbs: list[Limb], system: System, result: KinneyResult
) -> Offers:
    """The listed size nearest to the port's, and two on each side.

    Where the port has its least size it could go no lower, so every smaller one is offered too.
    """
    listed = np.array([inches(size.bore, task.units) for size in task.sizes])
    places = range(listed.size)
    offers = {limb.pipe.id: places for limb in limbs if not limb.flow}
    for run, lateral in zip(pipe_runs(limbs), result.sizing.laterals, strict=True):
        diameters = [segment.diameter or 0.0 for segment in lateral.segments if segment.length]
        for limb, diameter in zip(run.limbs, diameters, strict=True):
            nearest = int(np.abs(listed - diameter).argmin())
            first = max(min(nearest - CHOICES // 2, listed.size - CHOICES), 0)
            least = 0 if diameter <= system.least_diameter else first
            offers[limb.pipe.id] = places[least : first + CHOICES]
    return offers


def _can_serve(task: SizingTask, limbs: list[Limb], offers: Offers) -> bool:
    pipes, flows = [limb.pipe for limb in limbs], [limb.flow for limb in limbs]
    losses = epanet_losses(task, pipes, task.sizes, flows).tolist()
    limited = [
        limb._replace(least_loss=min(by_size[place] for place in offers[limb.pipe.id]))
        for limb, by_size in zip(limbs, losses, strict=True)
    ]
    return worst_served(task, limited)[1] >= 0


def _signed_flows(limbs: list[Limb]) -> dict[str, float]:
    return {
        limb.pipe.id: limb.flow if limb.pipe.start == limb.upstream else -limb.flow
        for limb in limbs
    }


def _linear_program(
    task: SizingTask, limbs: list[Limb], offers: Offers, solver: Solver
) -> tuple[dict[str, tuple[LaidLength, ...]], dict[str, float]]:
    """The lengths of each size, and the heads."""
    problem, (source,) = task.problem, task.network.reservoirs
    system, options, signed = problem.system, problem.options, _signed_flows(limbs)
    products = [[options.measures[at].product for at in row] for row in options.measure.tolist()]
    place_of: dict[object, int] = {size: place for place, size in enumerate(task.sizes)}
    places = np.array([place_of.get(each.product, -1) for each in options.measures])[
        options.measure
    ]
    first, end = np.array([(offers[name].start, offers[name].stop) for name in task.sized]).T
    offered = (first[:, None] <= places) & (places < end[:, None])
    losses = option_losses(problem, np.array([[signed.get(name, 0.0) for name in system.link_ids]]))
    least = [-np.inf if each.min_head is None else each.min_head for each in task.network.junctions]
    program = tree_program(problem, offered, losses, np.array([*least, -np.inf]))
    program.lp.add_entries(program.lp.add_equalities(source.head), program.heads[0, -1], 1.0)
    solution = solve(program.lp.build(), solver=solver)
    if not solution.optimal:
        raise NoSolution(f"the linear program could not be solved ({solution.status})")

    lengths = program.shares(solution.x) * system.length[problem.sized, None]
    layout = {
        name: tuple(
            LaidLength(size, part) for size, part in zip(row, parts, strict=True) if size and part
        )
        for name, row, parts in zip(task.sized, products, lengths.tolist(), strict=True)
    }
    return layout, dict(zip(system.node_ids, solution.x[program.heads[0]].tolist(), strict=True))


def _cost(task: SizingTask, layout: PipeLayout) -> float:
    """With the lengths rounded as they would be laid."""
    problem, any_flows = task.problem, np.ones(task.problem.system.length.size)
    return capital_cost(problem, tapered(problem, shares_of(problem, layout), any_flows))
