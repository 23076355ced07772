"""A network as a deck of Wood and Charles's optimiser, and its answer as the user's pipes."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from cardio.cards.checked import unchecked
from cardio.network import Junction, Pipe
from cardio.wood import WOOD_DECK, Economics, Limits, WoodDeck, WoodJunction, WoodPipe, equations
from cardio.wood.records import FEET_PER_PSI, SURVEY_COST_INDEX, hazen_williams_1973
from legacy_ports.common.errors import NoSolution
from legacy_ports.hydraulics import solve
from legacy_ports.methods.decks import DeckNumbers, MethodDeck, decimals_in, fitting, span_of
from legacy_ports.methods.friction import USUAL_SPEED, equivalent_coefficient, usual_sizes
from legacy_ports.methods.prices import fitted_law, inches
from legacy_ports.methods.result import LaidLength, MethodAnswer, MethodDesign
from legacy_ports.methods.rounds import Round, lays_every_pipe, run_rounds
from legacy_ports.methods.task import SizingTask
from legacy_ports.wood import wood
from legacy_ports.wood.model import PRICE_EXPONENT, PRICE_PER_FOOT, capital_recovery_factor

TITLE = "steepest descent (Wood & Charles 1973)"
DIAMETER_COLUMNS = 5
NO_MINIMUM = -9999.0  # psi
INFLOW_ROOM = 500  # psi
NEARLY_ZERO = 1e-6  # psi: on a junction's card, a least pressure of 0 stands for none
STEPS_IN_THE_LIST = 4  # the first step is this part of the way from the least size to the greatest
HALVINGS = 3  # of the first step, down to the least: as in the report's example
INTEREST, LIFE = 5.0, 20.0  # percent and years; with energy unpriced they only scale the cost
YEARLY_SHARE = capital_recovery_factor(INTEREST, LIFE)
COST_TOLERANCE = 1e-4  # of the cost in the smallest size
_OF_THE_DECK = ("the original refuses", "the original holds")  # warnings for the owner of a deck
_PRESSURES = re.compile(r"junction (\d+) has (\S+) psi and (needs|may have) ([-+.\de]+)")


def by_wood(
    task: SizingTask,
    *,
    corrected: bool = False,
    progress: Callable[[str, float], None] | None = None,
) -> MethodDesign:
    """Size a network of one source by steepest descent (Wood & Charles 1973), one size a pipe.

    The search prices pipe by its own law, 0.358 D^1.29, scaled to the list. Energy is not priced.

    Parameters
    ----------
    task : SizingTask
        From `sizing_task`.
    corrected, progress
        As for `legacy_ports.wood.wood`.

    Returns
    -------
    MethodDesign
        With EPANET's verdict, which may be that it misses a limit.

    Raises
    ------
    InputError
        If the network has something that the method cannot model; it names that.
    NoSolution
        If the search finds no design within the limits.

    Examples
    --------
    >>> from cardio.epanet import read_inp_file
    >>> from cardio.sizing import read_costs
    >>> from legacy_ports.methods import sizing_task
    >>> network = read_inp_file("fixtures/methods/loops.inp")
    >>> task = sizing_task(network, read_costs("fixtures/methods/costs.csv"), min_pressure=25)
    >>> by_wood(task).audit.feasible
    True
    """
    return run_rounds(task, "wood", TITLE, lambda asked: _propose(asked, corrected, progress))


@unchecked()
def wood_deck(asked: Round) -> MethodDeck:
    """In cfs, for which the listing's constant is exact. Every value fits its card."""
    task, numbers = asked.task, DeckNumbers.of(asked.task)
    by_id = {pipe.id: pipe for pipe in task.open_pipes}
    starts = _starting_diameters(task)
    pipes = tuple(_pipe(asked, by_id[name], starts[name], numbers) for name in numbers.pipes)
    sizes = tuple(sorted({_deck_size(task, size.bore) for size in task.sizes}))
    junctions, least_pressure, greatest_pressure = _junctions(task, numbers)

    law = fitted_law(task.sizes, task.units, PRICE_EXPONENT)
    cost_index = fitting(min(SURVEY_COST_INDEX * law.coefficient / PRICE_PER_FOOT, 1e6))
    least_cost = law.coefficient * sizes[0] ** PRICE_EXPONENT * sum(pipe.length for pipe in pipes)
    first_step = round(max(sizes[-1] - sizes[0], 1.0) / STEPS_IN_THE_LIST, 2)
    limits = Limits(
        max_pressure=greatest_pressure,
        min_pressure=least_pressure,
        min_diameter=sizes[0],
        first_step=first_step,
        step_tolerance=fitting(first_step / 2**HALVINGS),
        cost_tolerance=round(COST_TOLERANCE * YEARLY_SHARE * least_cost, 2),
        flow_tolerance=fitting(1e-4 * task.total_demand * task.units.cubic_feet_per_second),
    )

    ends, forwards = [(pipe.start, pipe.end) for pipe in pipes], [1] * len(pipes)
    tree = equations.tree_from(numbers.nodes[task.network.reservoirs[0].id], len(junctions), ends)
    deck = WoodDeck(
        flow_unit="CFS",
        inlet_pressure_in_psi=True,
        limits=limits,
        pipes=pipes,
        junctions=junctions,
        continuity=equations.derive_continuity(len(junctions), ends),
        loops=equations.derive_loops(tree, forwards),
        economics=Economics(INTEREST, LIFE, electricity=0.0, cost_index=cost_index),
        tree=equations.derive_tree(tree, forwards),
        sizes=sizes,
        fixed_pipes=tuple(number for name, number in numbers.pipes.items() if name in task.kept),
    )
    roughness = span_of([pipe.roughness for pipe in pipes])
    derived = (
        f"Prices for the search: the method's own law, scaled to {law}.",
        f"Economics: {INTEREST:g}% over {LIFE:g} years. Energy lost in the pipes is not priced.",
        f"Starting sizes: those nearest to {USUAL_SPEED:g} ft/s, at the flows of the network in "
        f"the largest size. Steps are from {first_step:g} in down to {limits.step_tolerance:g} in.",
        f"Hazen-Williams C: {roughness}, at which a pipe loses by Eq. 26 what it does in EPANET.",
    )
    return MethodDeck(WOOD_DECK, deck, derived, numbers)


def _deck_size(task: SizingTask, diameter: float) -> float:
    return fitting(inches(diameter, task.units), DIAMETER_COLUMNS)


def _starting_diameters(task: SizingTask) -> dict[str, float]:
    """A designer's first guess. The file's own diameters may be placeholders, and are not used."""
    pipes = tuple(
        pipe if pipe.id in task.kept else replace(pipe, diameter=task.sizes[-1].bore)
        for pipe in task.open_pipes
    )
    flows = solve(replace(task.network, pipes=pipes)).flows
    return {
        pipe.id: pipe.diameter
        if pipe.id in task.kept
        else usual_sizes(task, [flows[pipe.id]])[0].bore
        for pipe in pipes
    }


def _pipe(asked: Round, pipe: Pipe, diameter: float, numbers: DeckNumbers) -> WoodPipe:
    task = asked.task
    law = hazen_williams_1973(task.units)
    return WoodPipe(
        start=numbers.nodes[pipe.start],
        end=numbers.nodes[pipe.end],
        diameter=_deck_size(task, diameter),
        roughness=round(equivalent_coefficient(task, pipe, asked.duties[pipe.id], law), 3),
        length=fitting(pipe.length * task.units.feet_per_length),
    )


def _junctions(
    task: SizingTask, numbers: DeckNumbers
) -> tuple[tuple[WoodJunction, ...], float, float]:
    """The junction cards, and the least and the greatest pressure of the limits card.

    A deck has one greatest pressure. A junction with a maximum of its own is therefore given the
    elevation that lies that far below its greatest head; its least head stays where it was.
    """
    source, feet = task.network.reservoirs[0], task.units.feet_per_length
    junctions = task.network.junctions
    lowest = min(junction.elevation for junction in junctions)
    has_inflow = any(junction.demand < 0 for junction in junctions)
    capped = {
        junction.id: junction.max_head
        for junction in junctions
        if junction.max_head is not None and (junction.max_head < source.head or has_inflow)
    }

    def psi(head: float) -> float:
        return fitting(head * feet / FEET_PER_PSI)

    inlet_pressure = psi(source.head - lowest)
    # An inflow can raise pressures above the static one, so it needs more room.
    greatest = math.ceil(inlet_pressure) + INFLOW_ROOM * has_inflow + 1.0

    def ground(junction: Junction) -> float:
        if junction.id in capped:
            return capped[junction.id] - greatest * FEET_PER_PSI / feet
        return junction.elevation

    own = {j.id: psi(j.min_head - ground(j)) for j in junctions if j.min_head is not None}
    least = min(*own.values(), inlet_pressure) if len(own) == len(junctions) else NO_MINIMUM

    # The flows have one number of decimals, so that the inflow is their exact sum.
    cfs = task.units.cubic_feet_per_second
    decimals = decimals_in(task.total_demand * cfs)
    demands = {junction.id: round(junction.demand * cfs, decimals) for junction in junctions}
    supply = round(sum(demands.values()), decimals)
    cards = {source.id: WoodJunction(True, supply, fitting(lowest * feet), inlet_pressure)}
    for junction in junctions:
        minimum = own.get(junction.id, least)
        cards[junction.id] = WoodJunction(
            inlet=junction.demand < 0,
            flow=abs(demands[junction.id]),
            elevation=fitting(ground(junction) * feet),
            min_pressure=0.0 if minimum == least else minimum or NEARLY_ZERO,
        )
    return tuple(cards[name] for name in numbers.nodes), least, greatest


def _propose(
    asked: Round, corrected: bool, progress: Callable[[str, float], None] | None
) -> MethodAnswer:
    task, numbers, posed = asked.task, DeckNumbers.of(asked.task), wood_deck(asked)
    deck: WoodDeck = posed.record
    try:
        result = wood(deck, corrected=corrected, progress=progress)
    except NoSolution as error:
        raise NoSolution(_reworded(str(error), task, numbers)) from None

    products = {_deck_size(task, size.bore): size for size in task.sizes}
    layout = {}
    for pipe in task.open_pipes:
        if pipe.id not in task.kept:
            diameter = result.diameters[numbers.pipes[pipe.id] - 1]
            nearest = min(products, key=lambda size: abs(size - diameter))
            layout[pipe.id] = (LaidLength(products[nearest], pipe.length),)
    heads = {
        name: (card.elevation + pressure * FEET_PER_PSI) / task.units.feet_per_length
        for name, card, pressure in zip(
            numbers.nodes, deck.junctions, result.pressures, strict=True
        )
    }
    of_the_search = [w for w in result.warnings if not w.startswith(_OF_THE_DECK)]
    warnings = [_reworded(warning, task, numbers) for warning in of_the_search]
    return MethodAnswer(
        layout=layout,
        heads=heads,
        derived=posed.derived,
        warnings=(*lays_every_pipe(task), *warnings),
        own_cost=result.capital_cost / YEARLY_SHARE,
        own_basis="all open pipes, by the method's price law",
    )


def _reworded(message: str, task: SizingTask, numbers: DeckNumbers) -> str:
    """The port's message in the user's IDs, and with a missed limit as a head."""

    def as_head(match: re.Match[str]) -> str:
        missed = abs(float(match[2]) - float(match[4])) * FEET_PER_PSI / task.units.feet_per_length
        side = "below its least" if match[3] == "needs" else "above its greatest"
        return f"junction {match[1]} is {missed:.3f} {task.units.length} {side} pressure"

    return numbers.in_users_ids(_PRESSURES.sub(as_head, message))
