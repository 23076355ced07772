"""A network as a problem for the LP gradient method, and its answer as the user's pipes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cardio.alperovits_shamir import (
    LPG_PROBLEM,
    LpgProblem,
    Node,
    PipeClass,
    Section,
    Source,
    StepRules,
)
from cardio.cards.checked import unchecked
from cardio.network import UNITS, Junction, Pipe, hazen_williams
from legacy_ports.alperovits_shamir import lpg
from legacy_ports.alperovits_shamir.result import Method
from legacy_ports.lp import Solver
from legacy_ports.methods.decks import DeckNumbers, MethodDeck, span_of
from legacy_ports.methods.friction import equivalent_coefficient
from legacy_ports.methods.result import LaidLength, MethodAnswer, MethodDesign
from legacy_ports.methods.rounds import Round, lays_every_pipe, run_rounds
from legacy_ports.methods.task import SizingTask

TITLES = {
    "1977": "the LP gradient method (Alperovits & Shamir 1977)",
    "1979": "the LP gradient method, with the gradient of Quindry et al. (1979)",
    "slp": "successive linear programming on the model of Alperovits & Shamir (1977)",
}
NO_MINIMUM = -9999.0  # ft or m of pressure head
FLOW_DECIMALS = 9  # a smaller flow is EPANET's rounding
STEP_SHARE = 5 / 1120  # of the total demand: the first step of the paper's two-loop example
SPARE_HEAD = 5e-4  # ft or m: the design leaves no margin, and EPANET stops short of exact heads
_OF_A_DESIGN = ("by its own account", "water runs")  # warnings that a later round outdates
RERUN_SHARE = 0.1  # of the time limit, for each round after the first


def by_lpg(
    task: SizingTask,
    *,
    method: Method = "slp",
    corrected: bool = False,
    solver: Solver = "highs",
    starts: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> MethodDesign:
    """Size a gravity network by the LP gradient method (Alperovits & Shamir 1977).

    A pipe may be split between sizes. The method works with the price list itself.

    Parameters
    ----------
    task : SizingTask
        From `sizing_task`.
    method, corrected, solver, starts, seed, time_limit, progress
        As for `legacy_ports.alperovits_shamir.lpg`.

    Returns
    -------
    MethodDesign
        With EPANET's verdict, which may be that it misses a limit.

    Raises
    ------
    InputError
        If the network has something that the method cannot model; it names that.
    NoSolution
        If a junction needs more head than any source has.

    Examples
    --------
    >>> from cardio.epanet import read_inp_file
    >>> from cardio.sizing import read_costs
    >>> from legacy_ports.methods import sizing_task
    >>> network = read_inp_file("fixtures/methods/loops.inp")
    >>> task = sizing_task(network, read_costs("fixtures/methods/costs.csv"), min_pressure=25)
    >>> by_lpg(task, starts=1).audit.feasible
    True
    """
    if method not in TITLES:
        raise ValueError(f"method must be one of {tuple(TITLES)}, not {method!r}")
    search = {"method": method, "solver": solver, "progress": progress}
    of_the_search: list[str] = []

    def propose(asked: Round) -> MethodAnswer:
        if asked.flows is None:
            first = _propose(
                asked,
                corrected=corrected,
                starts=starts,
                seed=seed,
                time_limit=time_limit,
                **search,
            )
            of_the_search.extend(w for w in first.warnings if not w.startswith(_OF_A_DESIGN))
            return first
        seconds = time_limit and RERUN_SHARE * time_limit
        again = _propose(asked, corrected=True, starts=1, time_limit=seconds, **search)
        return again._replace(warnings=tuple(dict.fromkeys([*of_the_search, *again.warnings])))

    return run_rounds(task, "lpg", TITLES[method], propose)


@unchecked()
def lpg_deck(asked: Round) -> MethodDeck:
    """In the network's own units.

    A later round starts from the flows of the one before. A gradient search then makes no further
    step, since each would upset the coefficients again.
    """
    task, numbers = asked.task, DeckNumbers.of(asked.task)
    network, units = task.network, task.units
    sections = tuple(_section(asked, pipe, numbers) for pipe in task.open_pipes)
    bores = tuple(size.bore for size in task.sizes)
    step = float(f"{STEP_SHARE * task.total_demand:.3g}")
    rules = StepRules(step=step)
    problem = LpgProblem(
        nodes=tuple(_node(junction, numbers) for junction in network.junctions),
        sources=tuple(Source(numbers.nodes[each.id], (each.head,)) for each in network.reservoirs),
        sections=sections,
        classes=(PipeClass(1, bores, tuple(size.unit_cost for size in task.sizes)),),
        rules=rules if asked.flows is None else replace(rules, max_iterations=1),
        flow_unit=units.name,
        diameter_unit="mm" if units.metric else "in",
        title="".join(filter(str.isprintable, network.title)),
    )
    roughness = span_of([section.roughness for section in sections])
    derived = (
        "Starting flows: those of the network with every sized pipe in the middle size. The "
        f"searches of 1977 and 1979 first change them by {step:g} {units.name}.",
        f"Hazen-Williams C: {roughness}, at which each pipe loses what it does in EPANET.",
    )
    return MethodDeck(LPG_PROBLEM, problem, derived, numbers)


def _node(junction: Junction, numbers: DeckNumbers) -> Node:
    def pressure(head: float) -> float:
        return round(head - junction.elevation, 9)

    return Node(
        id=numbers.nodes[junction.id],
        elevation=junction.elevation,
        demand=(junction.demand,),
        min_pressure=(NO_MINIMUM if junction.min_head is None else pressure(junction.min_head),),
        max_pressure=None if junction.max_head is None else pressure(junction.max_head),
    )


def _section(asked: Round, pipe: Pipe, numbers: DeckNumbers) -> Section:
    task = asked.task
    law = hazen_williams(UNITS[task.units.name])  # the port does not round the flow unit
    return Section(
        id=numbers.pipes[pipe.id],
        start=numbers.nodes[pipe.start],
        end=numbers.nodes[pipe.end],
        length=pipe.length,
        roughness=round(equivalent_coefficient(task, pipe, asked.duties[pipe.id], law), 5),
        existing_diameter=pipe.diameter if pipe.id in task.kept else None,
        flow=() if asked.flows is None else (round(asked.flows[pipe.id], FLOW_DECIMALS),),
    )


def _with_spare_head(problem: LpgProblem) -> LpgProblem:
    nodes = (replace(n, min_pressure=(n.min_pressure[0] + SPARE_HEAD,)) for n in problem.nodes)
    return replace(problem, nodes=tuple(nodes))


def _propose(asked: Round, **search: Any) -> MethodAnswer:
    task, numbers, posed = asked.task, DeckNumbers.of(asked.task), lpg_deck(asked)
    result = lpg(_with_spare_head(posed.record), **search)

    products = {size.bore: size for size in task.sizes}
    layout = {}
    for pipe, link in zip(task.open_pipes, result.links, strict=True):
        if pipe.id not in task.kept:
            parts = [LaidLength(products[each.diameter], each.length) for each in link.segments]
            layout[pipe.id] = tuple(parts)
    heads = {name: result.audit.state.heads[str(number)] for name, number in numbers.nodes.items()}
    remarks = [warning for warning in result.warnings if "the audit" not in warning]
    remarks += [f"by its own account, {result.failure}"] if result.failure else []
    warnings = [numbers.in_users_ids(remark) for remark in remarks]
    flows = {
        pipe.id: link.flows[0] for pipe, link in zip(task.open_pipes, result.links, strict=True)
    }
    notes = (*lays_every_pipe(task), *warnings)
    return MethodAnswer(layout, heads, posed.derived, notes, flows=flows)
