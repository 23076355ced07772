"""The runs behind the published values of Alperovits & Shamir (1977) and Quindry et al. (1979)."""

import csv
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cardio.alperovits_shamir import LpgProblem, read_lpg_problem
from cardio.files import load
from legacy_ports.alperovits_shamir import LpgResult, lpg
from legacy_ports.alperovits_shamir.designer import Designer
from legacy_ports.alperovits_shamir.formulation import Formulation
from legacy_ports.alperovits_shamir.lpg import designer_of, fixed_flow_design, result_of
from legacy_ports.alperovits_shamir.optimum import links, string
from legacy_ports.alperovits_shamir.paths import Route
from legacy_ports.alperovits_shamir.report import as_json
from legacy_ports.alperovits_shamir.searches.gradient import (
    first_lists,
    gradient_search,
    next_lists,
    paper_terms,
    quindry_gradient,
    relaxing_design,
)
from legacy_ports.alperovits_shamir.searches.starts import initial_flows
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.hydraulics import resistance
from legacy_ports.lp import Solution
from legacy_ports.lp.problem import Floats
from legacy_ports.reproduce.outcome import Outcome

BALANCE = 0.1  # m or m³/h: far more than two printed decimals can leave in a loop or at a node


def _as_published(problem: LpgProblem) -> Designer:
    return designer_of(problem, as_published=True)


def _search(folder: Path, deck: str, dead_band: float | None = None, **options: Any) -> Outcome:
    """A whole run, perhaps with another dead band, and the 1979 gradient at its best flows."""
    problem = read_lpg_problem(folder / deck)
    if dead_band is not None:
        problem = replace(problem, rules=replace(problem.rules, dead_band=dead_band))
    result, designer = lpg(problem, **options), _as_published(problem)
    flows = np.array(result.iterations[result.best_iteration - 1].flows)
    gradient = quindry_gradient(designer.formulation, fixed_flow_design(designer, flows))
    return Outcome({**_outcome(result).data, "best_gradient": gradient}, result)


def _one_lp(
    folder: Path, deck: str, changes: Sequence[float] = (), prices: Sequence[Sequence[float]] = ()
) -> Outcome:
    """The better design of before and after these changes of loop flow, at these prices."""
    problem = read_lpg_problem(folder / deck)
    (pipes,) = problem.classes
    costs = dict(zip(pipes.diameters, pipes.costs, strict=True)) | {
        row[0]: row[1] for row in prices
    }
    designer = _as_published(replace(problem, classes=(replace(pipes, costs=(*costs.values(),)),)))
    initial = initial_flows(designer.formulation.system)
    visited = [initial, designer.moved(initial, np.array(changes))] if changes else [initial]
    designs = [fixed_flow_design(designer, flows) for flows in visited]
    return _outcome(result_of(designer, "1977", initial, designs))


def _outcome(result: LpgResult) -> Outcome:
    """The JSON, with the sums and the unsigned values that the paper prints."""
    data = as_json(result)
    for number, row in enumerate(data["iterations"], start=1):
        row["number"] = number
    total_lengths: defaultdict[str, float] = defaultdict(float)
    for link, row in zip(result.links, data["links"], strict=True):
        row["flows"], row["head_losses"] = np.abs(link.flows), np.abs(link.head_losses)
        row["diameters"] = [segment.diameter for segment in link.segments]
        for segment in link.segments:
            total_lengths[f"{segment.diameter:g}"] += segment.length
    non_adjacent = [
        row["diameters"]
        for row in data["links"]
        if any(
            min(row["diameters"]) < size < max(row["diameters"])
            for size in result.problem.classes[0].diameters
        )
    ]
    extras = {
        "total_lengths": total_lengths,
        "non_adjacent": non_adjacent,
        "saving_percent": 100 * (1 - result.total_cost / result.iterations[0].cost),
        "iteration_count": len(result.iterations),
    }
    return Outcome(data | extras, result)


def _constant(folder: Path, deck: str, centimetres_per_inch: float) -> Outcome:
    """The coefficient of equation 3 for a diameter in centimetres."""
    system = LpgSystem(read_lpg_problem(folder / deck))
    centimetre = system.diameter_scale / system.inches_per_diameter / centimetres_per_inch
    return Outcome({"alpha": resistance(system.law, 1.0, centimetre, 1.0)})


def _first_lp(folder: Path, deck: str) -> Outcome:
    """The first lists of sizes, and the size of the LP counted as the paper counts it."""
    problem = read_lpg_problem(folder / deck)
    designer = _as_typed(problem)
    system, form = designer.formulation.system, designer.formulation
    listed = first_lists(system, initial_flows(system))
    devices = form.pump_heads.size + form.valve_losses.size
    devices += sum(source.raise_cost is not None for source in problem.sources)
    variables = int(listed.sum() + devices + 2 * paper_terms(designer).slipping.sum())
    rows = len(problem.sections) + len(form.constraints)
    lists = {
        str(section.id): system.diameters[listed & (system.link == link)]
        for link, section in enumerate(problem.sections)
    }
    size = {"variables": variables, "rows": rows, "columns": variables + rows}
    equations = Counter(route.kind for route in form.constraints)
    return Outcome(size | {"equations": equations, "lists": lists})


def _replay(folder: Path, deck: str, steps: Sequence[Sequence[float]]) -> Outcome:
    """The 1979 search, made to take the printed steps instead of its own."""
    designer = _as_published(read_lpg_problem(folder / deck))
    form, system = designer.formulation, designer.formulation.system
    flows = initial_flows(system)
    terms = replace(paper_terms(designer), listed=first_lists(system, flows))
    rows = []
    for number, step in enumerate([*steps, [0.0] * len(form.movable)], start=1):
        design, _ = relaxing_design(designer, flows, terms, None)
        gradient = quindry_gradient(form, design)
        rows.append({"number": number, "cost": design.cost, "gradient": gradient})
        flows = designer.moved(flows, np.array(step))
        terms = replace(terms, listed=next_lists(system, design))
    return Outcome({"iterations": rows})


def _gradient(
    folder: Path, deck: str, flows: Sequence[float], losses: Sequence[float], duals: Sequence[float]
) -> Outcome:
    """The 1979 gradient from printed flows, head losses and duals, with no LP solved."""
    form = _as_published(read_lpg_problem(folder / deck)).formulation
    link, (rows, columns) = form.system.link, form.model.frame.shape
    loss = np.array([losses])[:, link]
    model = replace(form.model, friction=lambda flow: (loss, loss / flow))
    x, all_duals = np.zeros(columns), np.zeros(rows)
    x[np.unique(link, return_index=True)[1]] = 1.0  # a unit length of each link has all its loss
    all_duals[form.rows] = duals
    printed = Solution("optimal", x, 0.0, all_duals, feasible=True)
    return Outcome({"gradient": model.gradient(np.array([flows]), printed, form.loops)})


def _arithmetic(folder: Path, deck: str, design: str) -> Outcome:
    """The cost and the head losses of a printed design, and whether its loops and nodes balance."""
    form = _as_published(read_lpg_problem(folder / deck)).formulation
    system = form.system
    flows, lengths = _printed_design(system, folder / design)
    losses, _ = form.model.losses(flows, lengths)
    loop_error = np.abs(form.loops.transposed_times(losses.ravel())).max()
    node_error = np.abs([system.graph.inflows(row) for row in flows] - system.demands)
    balanced = max(loop_error, node_error[:, : len(system.problem.nodes)].max()) < BALANCE
    return Outcome(
        {
            "pipe_cost": system.prices @ lengths,
            "head_losses": _by_section(system, losses),
            "verdict": "a valid design" if balanced else "not a valid design",
        }
    )


def _as_run(folder: Path, deck: str, design: str, strings: Sequence[dict[str, Any]]) -> Outcome:
    """One 1977 step with the faulty strings of the published run, then its LP on printed sizes."""
    designer = _as_typed(read_lpg_problem(folder / deck), strings)
    system = designer.formulation.system
    flows = initial_flows(system)
    first = next(gradient_search(designer, flows, corrected_gradient=False, short_lists=True))
    flows = designer.moved(flows, first.made)
    _, lengths = _printed_design(system, folder / design)
    held, _ = relaxing_design(
        designer, flows, replace(first.design.terms, listed=lengths > 0), None
    )
    costs = {name: getattr(held, name) for name in ("cost", "merit", "storage_cost", "pump_cost")}
    costs["initial_cost"] = first.design.cost
    costs["saving_percent"] = 100 * (1 - held.cost / first.design.cost)
    laid = {
        str(link.id): {
            "diameters": [segment.diameter for segment in link.segments],
            "lengths": {f"{segment.diameter:g}": segment.length for segment in link.segments},
        }
        for link in links(designer.formulation, held)
    }
    return Outcome(costs | {"flows": _by_section(system, flows), "sections": laid})


def _as_typed(problem: LpgProblem, faults: Sequence[dict[str, Any]] = ()) -> Designer:
    """Only the input's strings, with flow free along every equation, as in the published runs.

    A fault replaces the `right` string of one `loading` by a `wrong` one that the reader would
    refuse. Pumps were listed apart from the strings, so they keep their places.
    """
    system = LpgSystem(problem)
    wrong = {(fault["loading"], *fault["right"]): tuple(fault["wrong"]) for fault in faults}

    def as_run(route: Route) -> Route:
        typed = string(system, route)
        sections = wrong.get((typed.loading, *typed.sections), typed.sections)
        return replace(route, path=system.path(replace(typed, sections=sections)))

    right = [route for route in _as_published(problem).formulation.constraints if route.given]
    routes = [as_run(route) for route in right]
    equations = [route for route in routes if route.kind != "pressure"]
    form = Formulation(system, routes, equations, as_published=True)
    form.model = replace(
        form.model, frame=Formulation(system, right, [], as_published=True).model.frame
    )
    return Designer(form)


def _printed_design(system: LpgSystem, path: Path) -> tuple[Floats, Floats]:
    """The flows and the segments' lengths of a table in the form that `lpg --csv` writes."""
    flows = np.zeros((system.problem.loadings, len(system.problem.sections)))
    lengths = np.zeros(system.link.size)
    for row in csv.DictReader(load(path).lines):
        link = system.link_number[int(row["section"])]
        flows[:, link] = [float(row[f"flow_{k + 1}"]) for k in range(len(flows))]
        lengths[(system.link == link) & (system.diameters == float(row["diameter"]))] = row[
            "length"
        ]
    return flows, lengths


def _by_section(system: LpgSystem, values: Floats) -> dict[str, Floats]:
    """Unsigned, as the paper prints them."""
    return {str(section): np.abs(values[:, link]) for section, link in system.link_number.items()}


RUNS = {
    "lpg": _search,
    "one_lp": _one_lp,
    "constant": _constant,
    "first_lp": _first_lp,
    "replay": _replay,
    "gradient": _gradient,
    "arithmetic": _arithmetic,
    "as_run": _as_run,
}
