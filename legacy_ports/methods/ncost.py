"""A network as a deck for NCOST, and its continuous diameters as listed sizes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cardio.cards.checked import unchecked
from cardio.errors import InputError
from cardio.network import Pipe, PowerLaw
from cardio.schaake_lai import LP_DECK, LpDeck, Node
from cardio.schaake_lai import Pipe as Route
from cardio.schaake_lai.lp_deck import CLASSES
from cardio.sizing import PipeSize
from cardio.wording import listed
from legacy_ports.common.errors import NoSolution
from legacy_ports.methods.decks import DeckNumbers, MethodDeck, fitting
from legacy_ports.methods.friction import epanet_losses, equivalent_coefficient
from legacy_ports.methods.ncost_heads import allocated_heads
from legacy_ports.methods.prices import NOT_BUILT, fitted_law, inches
from legacy_ports.methods.result import LaidLength, MethodAnswer, MethodDesign
from legacy_ports.methods.rounds import Round, run_rounds
from legacy_ports.methods.task import SizingTask
from legacy_ports.methods.tree import Limb, supply_tree
from legacy_ports.schaake_lai import CostLaw, laws, ncost

TITLE = "linear programming at given heads (Schaake & Lai 1969)"
SPARE_SUPPLY = 1.001  # of the demand, so that rounding never starves a node
SCALE = 1.0  # FACTOR: with any other, the 1969 class test goes wrong
LOSS_ROUNDING = 1e-5  # of a pipe's loss: what the rounding of the deck's values may change
OF_THE_DECK = ("the audit", "equal heads", "at FACTOR")  # warnings that do not bear on the sizes


class Posed(NamedTuple):
    deck: MethodDeck
    law: CostLaw
    heads: Mapping[str, float]
    limbs: list[Limb]


def by_ncost(task: SizingTask, *, corrected: bool = False) -> MethodDesign:
    """Size a network of one source by linear programming at given heads (Schaake & Lai 1969).

    The heads are allocated by the report's Appendix C on the tree of shortest paths. Each pipe
    then gets the cheapest listed size that carries NCOST's flow within NCOST's head loss.

    Parameters
    ----------
    task : SizingTask
        From `sizing_task`.
    corrected : bool
        As for `legacy_ports.schaake_lai.ncost`.

    Returns
    -------
    MethodDesign
        With EPANET's verdict, which may be that it misses a limit. `own_cost` is NCOST's figure
        for its continuous diameters.

    Raises
    ------
    InputError
        If the network has something that the method cannot model; it names that.
    NoSolution
        If the source leaves no head to allocate.

    Examples
    --------
    >>> from cardio.epanet import read_inp_file
    >>> from cardio.sizing import read_costs
    >>> from legacy_ports.methods import sizing_task
    >>> network = read_inp_file("fixtures/methods/loops.inp")
    >>> task = sizing_task(network, read_costs("fixtures/methods/costs.csv"), min_pressure=25)
    >>> found = by_ncost(task)
    >>> found.audit.feasible, found.own_cost < found.total_cost
    (True, True)
    """
    return run_rounds(task, "ncost", TITLE, lambda asked: _propose(asked, corrected))


@unchecked()
def ncost_deck(asked: Round) -> MethodDeck:
    """In feet and cfs. Every value fits its card."""
    return pose_deck(asked).deck


def pose_deck(asked: Round) -> Posed:
    task, numbers = asked.task, DeckNumbers.of(asked.task)
    feet, cfs = task.units.feet_per_length, task.units.cubic_feet_per_second
    fit = fitted_law(task.sizes, task.units)
    class_width = max(round(inches(task.sizes[-1].bore, task.units) / CLASSES, 2), 0.1)
    try:
        law = CostLaw(fit.coefficient, fit.exponent, class_width)
    except ValueError as error:
        raise InputError(f"costs: NCOST cannot take the list's price law, {fit}: {error}") from None

    limbs = supply_tree(task)
    heads = allocated_heads(task, limbs, law)
    roughness = _common_roughness(asked)
    classes = {}
    for limb in (limb for limb in limbs if limb.flow):
        loss = (heads[limb.upstream] - heads[limb.node]) * feet
        capacity = limb.flow * cfs / laws.conveyance(roughness, limb.pipe.length * feet, loss)
        classes[limb.pipe.id] = law.size_class(capacity)

    routes = tuple(
        Route(
            id=numbers.pipes[pipe.id],
            start=numbers.nodes[pipe.start],
            end=numbers.nodes[pipe.end],
            length=fitting(pipe.length * feet),
            size_class=classes.get(pipe.id, 1),
        )
        for pipe in task.open_pipes
    )
    demands = {junction.id: junction.demand for junction in task.network.junctions}
    demands[task.network.reservoirs[0].id] = -SPARE_SUPPLY * task.total_demand
    nodes = tuple(
        Node(number, fitting(demands[name] * cfs), fitting(heads[name] * feet))
        for name, number in numbers.nodes.items()
    )
    in_tree = {limb.pipe.id for limb in limbs}
    chords = [pipe.id for pipe in task.open_pipes if pipe.id not in in_tree]
    tree = f"the tree of shortest paths, without {listed('pipe', chords)}" if chords else "the tree"
    derived = (
        f"Heads: allocated by Appendix C on {tree}, within the limits and the largest size.",
        f"Price law: {fit}, in size classes of {class_width:g} in.",
        f"Hazen-Williams C: {roughness:.4g} for all pipes. It is the mean, by length, of the C at "
        "which each loses by Eq. 2-3 what it does in EPANET.",
    )
    options = f"--cost-law {law.coefficient:g},{law.exponent:g} --class-width {class_width:g}"
    deck = LpDeck(routes, nodes, roughness, SCALE)
    return Posed(MethodDeck(LP_DECK, deck, derived, numbers, options), law, heads, limbs)


def _common_roughness(asked: Round) -> float:
    task, in_inches = asked.task, laws.HAZEN_WILLIAMS.friction()
    exponents = in_inches.flow_exponent, in_inches.diameter_exponent
    law = PowerLaw.from_feet(task.units, in_inches.coefficient / 12 ** exponents[1], *exponents)
    pipes = task.open_pipes
    each = [equivalent_coefficient(task, pipe, asked.duties[pipe.id], law) for pipe in pipes]
    return round(float(np.average(each, weights=[pipe.length for pipe in pipes])), 3)


def _propose(asked: Round, corrected: bool) -> MethodAnswer:
    task, numbers, posed = asked.task, DeckNumbers.of(asked.task), pose_deck(asked)
    try:
        result = ncost(posed.deck.record, law=posed.law, corrected=corrected)
    except NoSolution as error:
        raise NoSolution(numbers.in_users_ids(str(error))) from None

    to_idle_junctions = {limb.pipe.id for limb in posed.limbs if not limb.flow}
    layout, own_diameters, too_large = {}, {}, []
    for pipe, found in zip(task.open_pipes, result.pipes, strict=True):
        own_diameters[pipe.id] = found.new_diameter / inches(1.0, task.units)
        flow = found.flow / task.units.cubic_feet_per_second
        loss = abs(posed.heads[pipe.start] - posed.heads[pipe.end])
        if not found.new_diameter and task.may_omit and pipe.id not in to_idle_junctions:
            size = NOT_BUILT
        elif able := _able_sizes(task, pipe, flow, loss):
            size = min(able, key=lambda size: size.unit_cost)
        else:
            size = task.sizes[-1]
            too_large.append(pipe.id)
        layout[pipe.id] = (LaidLength(size, pipe.length),)

    warnings = [numbers.in_users_ids(w) for w in result.warnings if not w.startswith(OF_THE_DECK)]
    if too_large:
        warnings.append(f"NCOST asks for more than the largest size in {listed('pipe', too_large)}")
    sizing = (
        "Sizes: the cheapest that carries NCOST's flow within NCOST's head loss, by EPANET's "
        "formula with the pipe's own roughness. A pipe that NCOST leaves out "
        + ("is not built." if task.may_omit else "gets the cheapest size.")
    )
    return MethodAnswer(
        layout=layout,
        heads=posed.heads,
        derived=(*posed.deck.derived, sizing),
        warnings=tuple(warnings),
        own_cost=result.total_cost,
        own_basis="NCOST's continuous diameters, by the price law",
        own_diameters=own_diameters,
    )


def _able_sizes(task: SizingTask, pipe: Pipe, flow: float, loss: float) -> list[PipeSize]:
    allowed = loss * (1 + LOSS_ROUNDING)
    (losses,) = epanet_losses(task, [pipe], task.sizes, flow)
    return [size for size, loss in zip(task.sizes, losses, strict=True) if loss <= allowed]
