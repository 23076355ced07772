"""The defects of the published method, each with its correction and its warning."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cardio.wording import listed
from legacy_ports.alperovits_shamir.designer import Designer, LpDesign
from legacy_ports.alperovits_shamir.formulation import Formulation
from legacy_ports.alperovits_shamir.result import PumpDesign
from legacy_ports.alperovits_shamir.searches.gradient import GradientStep

NOTABLE_SAVING = 1e-6  # of the cost
NOTABLE_POWER = 1e-6  # hp

WRONG_GRADIENT = (
    "the 1977 gradient leaves out the paths that share a loop's sections, so the search may stop"
    " far from a minimum; --method 1979 has the true one"
)
NO_GAIN = (
    "with all sizes and the true gradient the search ended no better, so this is the design of the"
    " search without --corrected"
)


def pump_capacities(form: Formulation, pumps: Sequence[PumpDesign]) -> Iterator[str]:
    """Where it matters that the published runs paid for a pump once in every loading."""
    for pump in pumps:
        peak, summed = max(pump.powers), sum(pump.powers)
        if not pump.price or summed <= peak + NOTABLE_POWER:
            continue
        if form.as_published:
            yield (
                f"the pump of section {pump.section} is charged for {summed:.4g} hp, the sum over"
                f" the loadings, as in the published runs; its peak is {peak:.4g} hp"
            )
        else:
            yield (
                f"the pump of section {pump.section} is bought for its peak of {peak:.4g} hp; the"
                " published runs paid for the sum over the loadings, as --as-published does"
            )


def search_warnings(
    designer: Designer, moves: Sequence[GradientStep], best: LpDesign
) -> Iterator[str]:
    """Where a gradient search went beyond the paper's program, or was held back by its lists."""
    form = designer.formulation
    if relaxed := [number for number, move in enumerate(moves, start=1) if move.relaxed]:
        yield (
            f"the LP of iteration {relaxed[0]} had no solution, which would have ended the original"
            " run; it was solved with all sizes and, if need be, with a penalty on missed heads"
        )
    to_nodes = [
        (r, row) for r, row in zip(form.constraints, form.rows, strict=True) if r.kind == "pressure"
    ]
    binding = {
        form.system.node_ids[route.path.end]
        for route, row in to_nodes
        if not route.given and any(move.design.optimum.duals[row] for move in moves)
    }
    if binding and any(route.given for route, _ in to_nodes):
        yield (
            f"the pressure limit at {listed('node', sorted(binding))} shaped the search; the"
            " original would have ignored it, as no &path leads there"
        )
    if not best.terms.listed.all():
        all_sizes = replace(best.terms, listed=np.ones_like(best.terms.listed))
        free = designer.design(best.flows, all_sizes, best.prices)
        if free and free.valid and free.cost < (1 - NOTABLE_SAVING) * best.cost:
            yield (
                f"the short lists of sizes bind: with all sizes the same flows cost "
                f"{free.cost:,.0f}; --method slp offers them all"
            )
