"""What is to be built and what it costs, beside the price of the present sizes."""

import numpy as np

from cardio.epanet.edit import Segment
from legacy_ports.results import SizedPipe, Work
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.layout import Layout, stretch_costs
from legacy_ports.sizing.problem import SizingProblem


def pipes_and_works(
    problem: SizingProblem, layout: Layout, audited: Audited
) -> tuple[tuple[SizedPipe, ...], tuple[Work, ...]]:
    system, options, written = problem.system, problem.options, audited.system
    pipes, works = [], []
    for pipe, costs in enumerate(stretch_costs(problem, layout)):
        names, present = audited.links[pipe], float(problem.present[pipe])
        laid = names[-len(costs) :]
        segments = []
        for (option, length), link, cost in zip(layout.pipes[pipe], laid, costs, strict=True):
            action, product = options.measures[options.measure[pipe, option]]
            if product is None:
                segments.append(Segment(present if action == "keep" else 0.0, length))
                continue
            stays = action in ("twin", "line")
            roughness = None if action == "twin" else product.roughness
            segments.append(Segment(present if stays else product.diameter, length, roughness))
            work = Work(
                pipe=names[0],
                link=link,
                action=action,
                product=product.label,
                material=product.material,
                diameter=product.diameter,
                inner_diameter=float(written.diameter[written.link_numbers[link]]),
                max_pressure_head=product.max_pressure_head,
                length=length,
                unit_cost=float(f"{cost / length:.12g}"),
                cost=cost,
            )
            works.append(work)
        twin = names[-1] if action == "twin" else None
        ends = (system.node_ids[node] for node in system.described.link_nodes[problem.sized[pipe]])
        pipes.append(SizedPipe(names[0], present, tuple(segments), sum(costs), action, twin, *ends))
    works += [work for change in layout.changes for work in change.works]
    return tuple(pipes), tuple(works)


def present_cost(problem: SizingProblem) -> tuple[float | None, bool]:
    """The present sizes at the least price of each diameter; and whether any was interpolated."""
    asked = problem.asked
    if asked.existing:
        return 0.0, False
    products = [measure.product for measure in problem.options.measures if measure.product]
    prices: dict[float, float] = {}
    for product in sorted(products, key=lambda product: -product.unit_cost):
        prices[product.diameter] = product.unit_cost
    listed = {**{product.bore: product.unit_cost for product in products}, **prices}
    diameters, unit_costs = np.array(sorted(listed.items())).T if products else np.zeros((2, 1))
    present = problem.present
    nearest = diameters[np.abs(present[:, None] - diameters).argmin(axis=1)]
    is_listed = np.isclose(present, nearest, rtol=1e-7) | (present == 0)
    by_length = np.interp(
        np.where(is_listed, nearest, present), diameters, unit_costs, np.nan, np.nan
    )
    number = problem.system.link_numbers
    factors = {number[rule.pipe]: rule.price_factor for rule in asked.pipe_rules}
    factor = [factors.get(link, 1.0) for link in problem.sized.tolist()]
    costs = np.where(present > 0, by_length, 0.0) * problem.system.length[problem.sized] * factor
    if np.isnan(costs).any():
        return None, False
    return sum(costs.tolist()), not is_listed.all()
