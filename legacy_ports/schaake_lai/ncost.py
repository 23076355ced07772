"""Appendix A's main program and subroutine NCOST: cheap new pipes for given heads.

The cost of a pipe is concave in its capacity. Each pass prices every pipe by the slope of its
size class, solves the linear program, and moves the pipes to the classes in which they fell.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cardio.network import Network
from cardio.schaake_lai import LpDeck
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.system360 import Arithmetic, is_system360
from legacy_ports.hydraulics import Audit
from legacy_ports.lp import LinearProgram, Solution
from legacy_ports.lp.problem import Pivot
from legacy_ports.schaake_lai.arithmetic import chopped_lp_deck, chopped_model
from legacy_ports.schaake_lai.departures import (
    ROUNDED_CONSTANT,
    NcostDepartures,
    class_slopes,
    no_worse,
    refuse_both,
)
from legacy_ports.schaake_lai.laws import (
    EXACT_FLOW,
    HAZEN_WILLIAMS,
    TUNNEL_LAW,
    Capacity,
    Cfs,
    CostLaw,
    DesignModel,
    Inches,
    class_limits,
)
from legacy_ports.schaake_lai.lprog import TRICKLE, kout
from legacy_ports.schaake_lai.multi_demand import multi_demand
from legacy_ports.schaake_lai.network import (
    PatternOperation,
    one_verdict,
    operation,
    operation_warnings,
)
from legacy_ports.schaake_lai.orglp import (
    NetworkProgram,
    conveyances,
    existing_pipes,
    head_losses,
    orglp,
)
from legacy_ports.schaake_lai.shortage import explain_failure, sources

MAX_PUMPING_PRICE = 1e9


@dataclass(frozen=True, slots=True)
class PipeDesign:
    """With several patterns, `used_diameter` is the most that any uses and `flow` the first's."""

    id: int
    new_diameter: Inches
    existing_diameter: Inches
    used_diameter: Inches
    flow: Cfs
    cost: float


@dataclass(frozen=True, slots=True)
class Pass:
    """One linear program: the class that priced each pipe, the pivots and the linearised cost.

    Then what it chose: the new diameters, their true cost, and the classes in which they fell.
    `kout` is SIMPLX's code and its counts of its work.
    """

    classes: tuple[int, ...]
    pivots: tuple[Pivot, ...]
    objective: float
    new_diameters: tuple[Inches, ...]
    pipe_cost: float
    next_classes: tuple[int, ...]
    kout: tuple[int, ...]


@dataclass(frozen=True)
class NcostResult:
    """The design that `ncost` found.

    Attributes
    ----------
    deck : LpDeck
        The deck as the program held it, which under System/360 arithmetic is chopped.
    total_cost : float
        Dollars: the new pipes at their true price, and `pumping_cost`.
    pipes : tuple of PipeDesign
        Each pipe's `id`, `new_diameter`, `existing_diameter` and `used_diameter` (in), `flow`
        (cfs) and `cost` (dollars).
    patterns : tuple of PatternOperation
        For each demand pattern, its `name`, `nodes`, `flows`, `head_losses`, `used_diameters`,
        `network`, `audit` and `overdrawn_sources`.
    passes : tuple of Pass
        For each linear program, its `classes`, `pivots`, `objective`, `new_diameters`,
        `pipe_cost` and `next_classes`.
    constraints : LinearProgram
        Eqs. 2-13 and 2-23, without costs.
    network : Network
        The design with every pipe at full bore, under the pattern of least head margin among
        those that fail, if any does.
    audit : Audit
        Every pattern's heads against the deck's. It fails too if a source is overdrawn.
    warnings : tuple of str
        The 1969 defects that acted, and the pipes that cannot flow.
    pumping_cost : float or None
        Dollars, by Eq. 2-21; None if pumping was not priced.
    variables : tuple of float
        The last solution, one value for each column of `constraints`.
    """

    deck: LpDeck
    total_cost: float
    pipes: tuple[PipeDesign, ...]
    patterns: tuple[PatternOperation, ...]
    passes: tuple[Pass, ...]
    constraints: LinearProgram
    network: Network
    audit: Audit
    warnings: tuple[str, ...]
    pumping_cost: float | None
    variables: tuple[float, ...] = field(repr=False)


class Sizing(NamedTuple):
    """What subroutine NCOST leaves: its passes, and the last linear program's solution."""

    program: NetworkProgram
    solution: Solution
    passes: tuple[Pass, ...]
    warnings: dict[str, str]


def ncost(
    deck: LpDeck,
    *,
    law: CostLaw = TUNNEL_LAW,
    corrected: bool = False,
    as_published: bool = False,
    arithmetic: Arithmetic = "double",
    pumping_price: float = 0.0,
) -> NcostResult:
    """Size new pipes that meet every demand at the given heads (Chapter 2, Appendix A).

    The design is the cheapest at the straight-line prices of its last size classes. At the true
    price another may be cheaper.

    Parameters
    ----------
    deck : LpDeck
        The network, in feet, inches and cfs.
    law : CostLaw, default TUNNEL_LAW
        The price of pipe, and the width of the size classes.
    corrected : bool, default False
        Mend the listing's class test and its slope of class 4, and let each demand pattern use
        the existing pipes in its own way. The default's design is kept if it is feasible and this
        one is dearer, or is not.
    as_published : bool, default False
        Keep Eq. 2-3's rounded constant even where that alone makes the design fail its audit.
    arithmetic : {"double", "s360"}, default "double"
        "s360" chops the deck's numbers and the listing's constants as the IBM System/360 did.
    pumping_price : float, default 0
        The a of Eq. 2-7: the present worth, in dollars, of lifting one cfs by one foot. Above 0,
        the objective is Eq. 2-18 and not Eq. 2-22. Only the nodes' own pattern is charged.

    Returns
    -------
    NcostResult
        Diameters in inches, flows in cfs and costs in dollars.

    Raises
    ------
    NoSolution
        If the heads or the supply leave some nodes unserved; it names them.
    ValueError
        If `arithmetic` is unknown, `pumping_price` is not from 0 to 1e9, or `corrected` and
        `as_published` are both set.

    Examples
    --------
    >>> from cardio.schaake_lai import read_lp_deck
    >>> design = ncost(read_lp_deck("fixtures/schaake_lai/new_york.dat"), arithmetic="s360")
    >>> [round(pipe.new_diameter, 2) for pipe in design.pipes[:3]]
    [52.02, 49.9, 63.41]
    """
    refuse_both(corrected=corrected, as_published=as_published)
    design = partial(_sound_design, deck, law, arithmetic, pumping_price, as_published)
    return no_worse(design, lambda result: result.total_cost) if corrected else design(False)


def _sound_design(
    deck: LpDeck,
    law: CostLaw,
    arithmetic: Arithmetic,
    pumping_price: float,
    as_published: bool,
    corrected: bool,
) -> NcostResult:
    """By Eq. 2-3, unless its constant spoils the design. With one source it only adds margin."""
    model = design_model(law, corrected, arithmetic, pumping_price)
    deck, warnings = chopped_lp_deck(deck) if is_system360(arithmetic) else (deck, [])
    result = _design(deck, model, *warnings)
    has_one_source = all(len(sources(pattern)) == 1 for pattern in deck.all_patterns)
    if result.audit.feasible or as_published or has_one_source:
        return result
    model = model._replace(flow=EXACT_FLOW, limits=class_limits(law, EXACT_FLOW))
    with suppress(NoSolution):
        exact = _design(deck, model, *warnings, ROUNDED_CONSTANT)
        if exact.audit.feasible:
            return exact
    return result


def _design(deck: LpDeck, model: DesignModel, *earlier_warnings: str) -> NcostResult:
    sizing = size_pipes(deck, model)
    new_diameters = sizing.passes[-1].new_diameters
    warnings = [*earlier_warnings, *sizing.warnings.values()]

    operations = tuple(
        operation(deck, model, sizing.program, sizing.solution, new_diameters, number)
        for number in range(len(deck.all_patterns))
    )
    audits = {}
    for each in operations:
        prefix = f"in pattern {each.name!r}, " if deck.patterns else ""
        audits[prefix] = each.audit
        warnings += [prefix + warning for warning in operation_warnings(deck, each)]
    worst = min(operations, key=lambda each: (each.audit.feasible, each.audit.min_margin or 0.0))

    pipes = tuple(
        PipeDesign(
            id=pipe.id,
            new_diameter=new_diameters[index],
            existing_diameter=pipe.existing,
            used_diameter=max(each.used_diameters[index] for each in operations),
            flow=operations[0].flows[index],
            cost=pipe.length * model.law.price(new_diameters[index]),
        )
        for index, pipe in enumerate(deck.pipes)
    )
    pumping_cost = (
        _pumping_cost(operations[0], model.pumping_price) if model.pumping_price else None
    )
    return NcostResult(
        deck=deck,
        total_cost=sizing.passes[-1].pipe_cost + (pumping_cost or 0.0),
        pipes=pipes,
        patterns=operations,
        passes=sizing.passes,
        constraints=sizing.program.constraints,
        network=worst.network,
        audit=one_verdict(worst.audit, audits),
        warnings=tuple(warnings),
        pumping_cost=pumping_cost,
        variables=tuple(sizing.solution.x.tolist()),
    )


def design_model(
    law: CostLaw, corrected: bool, arithmetic: Arithmetic, pumping_price: float = 0.0
) -> DesignModel:
    """NCOST's constants under these options."""
    if not 0 <= pumping_price <= MAX_PUMPING_PRICE:
        raise ValueError(
            f"pumping_price must be from 0 to {MAX_PUMPING_PRICE:g}, not {pumping_price:g}"
        )
    model = DesignModel(
        flow=HAZEN_WILLIAMS,
        law=law,
        slopes=class_slopes(law, corrected=corrected),
        limits=class_limits(law, HAZEN_WILLIAMS),
        has_listed_slopes=law == TUNNEL_LAW,
        corrected=corrected,
        pumping_price=pumping_price,
    )
    return chopped_model(model) if is_system360(arithmetic) else model


def size_pipes(deck: LpDeck, model: DesignModel) -> Sizing:
    """Subroutine NCOST: solve again until every pipe falls in the class that priced it."""
    if not all(map(sources, deck.all_patterns)):
        explain_failure(deck)
    departures = NcostDepartures(deck, model)
    if deck.patterns:
        program = multi_demand(deck, model.flow, shared_existing=departures.shares_existing_pipes)
    else:
        program = orglp(deck, model.flow, departures.scale)

    classes = tuple(pipe.size_class for pipe in deck.pipes)
    passes = []
    for _ in range(departures.most_passes):
        problem = _with_costs(program, deck, model, classes)
        solution = departures.solve(problem) or explain_failure(deck)
        sizes = (solution.x[program.design] * program.scale).tolist()
        next_classes = departures.size_classes(sizes)
        diameters = _diameters(deck, model, sizes)
        pipe_cost = _pipe_cost(deck, model.law, diameters)
        objective = solution.objective * program.scale
        passes.append(
            Pass(
                classes,
                solution.pivots,
                objective,
                diameters,
                pipe_cost,
                next_classes,
                kout(solution),
            )
        )
        if next_classes == classes:
            break
        classes = next_classes
    else:
        departures.note_unsettled()

    departures.check_slopes([each.classes for each in passes])
    if departures.shares_existing_pipes and any(pipe.exists for pipe in deck.pipes):
        unshared = multi_demand(deck, model.flow, shared_existing=False)
        departures.check_sharing(objective, _with_costs(unshared, deck, model, passes[-1].classes))
    return Sizing(program, solution, tuple(passes), departures.warnings)


def _with_costs(
    program: NetworkProgram, deck: LpDeck, model: DesignModel, classes: Sequence[int]
) -> LinearProgram:
    """Add the objective of Eq. 2-22, or that of Eq. 2-18 if pumping has a price."""
    costs = np.zeros(program.constraints.shape[1])
    costs[program.design] = [
        model.slope(size_class) * pipe.length
        for pipe, size_class in zip(deck.pipes, classes, strict=True)
    ]
    if model.pumping_price:
        # The a_i of Eq. 2-8: the energy that a unit of capacity, new or old, loses to friction.
        heads = [node.head for node in deck.nodes]
        flows = conveyances(deck, model.flow, heads)
        friction_costs = model.pumping_price * flows * head_losses(deck, heads)
        costs[program.new[0]] += friction_costs
        costs[program.existing[0]] += friction_costs[existing_pipes(deck)]
    return replace(program.constraints, cost=costs)


def _diameters(deck: LpDeck, model: DesignModel, sizes: list[Capacity]) -> tuple[Inches, ...]:
    """A capacity that carries only the solver's rounding is no pipe."""
    unit_flows = [conveyances(deck, model.flow, pattern.heads) for pattern in deck.all_patterns]
    greatest_flows = np.abs(unit_flows).max(axis=0) * sizes
    return tuple(
        model.flow.diameter(size) if flow > TRICKLE else 0.0
        for size, flow in zip(sizes, greatest_flows, strict=True)
    )


def _pipe_cost(deck: LpDeck, law: CostLaw, diameters: Sequence[Inches]) -> float:
    """Dollars, at the true price (TCOST)."""
    pipes = zip(deck.pipes, diameters, strict=True)
    return sum(pipe.length * law.price(diameter) for pipe, diameter in pipes)


def _pumping_cost(base: PatternOperation, price: float) -> float:
    """Eq. 2-21: each source's supply, lifted from the datum to its head."""
    return price * sum(-node.delivered * node.head for node in base.nodes if node.demand < 0)
