"""A tree as Kinney's system and price decks: laterals and stations, acres, and standard sizes."""

from typing import NamedTuple

import numpy as np

from cardio.cards.checked import unchecked
from cardio.kinney import SYSTEM_DECK, Lateral, Prices, Station, System, SystemType
from cardio.kinney.records import CLASS_STEP, STANDARD_SIZES
from cardio.network import PowerLaw
from legacy_ports.kinney.sacq import DEFAULT_DUTY
from legacy_ports.kinney.scobey import LARGEST_SMALL_PIPE, SCOBEY
from legacy_ports.methods.decks import MethodDeck, fitting
from legacy_ports.methods.friction import equivalent_coefficients, usual_sizes
from legacy_ports.methods.prices import PriceLaw, fitted_law, inches, price_per_foot
from legacy_ports.methods.rounds import Round
from legacy_ports.methods.task import SizingTask
from legacy_ports.methods.tree import Limb, needed_heads, supply_tree

NO_TEE_LOSS = 0.001  # ft: on a card, 0 stands for 2
LEAST_ACRES = 0.001
LEAST_LENGTH = 0.01  # ft
NAME_COLUMNS = 20
SPARE_CLASSES = 2  # for the depth of the pipe's centre line below the ground


class PipeRun(NamedTuple):
    """The limbs of one lateral from upstream, and the lateral that it leaves."""

    limbs: list[Limb]
    parent: int | None


def pipe_runs(limbs: list[Limb]) -> list[PipeRun]:
    """The main, then each sub followed by its own. A lateral follows the greatest flow.

    Limbs that carry nothing have no place in a deck.
    """
    leaving: dict[str, list[Limb]] = {}
    for limb in sorted((limb for limb in limbs if limb.flow), key=lambda limb: -limb.flow):
        leaving.setdefault(limb.upstream, []).append(limb)
    main, *beside_the_main = leaving[limbs[0].upstream]
    runs: list[PipeRun] = []
    waiting: list[tuple[Limb, int | None]] = [(main, None)]
    while waiting:
        first, parent = waiting.pop()
        along, subs = [first], [] if runs else list(beside_the_main)
        while onward := leaving.get(along[-1].node):
            along.append(onward[0])
            subs += onward[1:]
        waiting += [(sub, len(runs)) for sub in reversed(subs)]
        runs.append(PipeRun(along, parent))
    return runs


@unchecked()
def kinney_deck(asked: Round) -> MethodDeck:
    """A gravity system in feet, whose acres give the demands at the default duty."""
    task = asked.task
    feet, source = task.units.feet_per_length, task.network.reservoirs[0]
    limbs = supply_tree(task)
    law = fitted_law(task.sizes, task.units)
    small, big = _scobey_coefficients(task, limbs)
    grounds = [junction.elevation for junction in task.network.junctions]
    class_elevation = fitting(max(source.head, *grounds) * feet + 1)
    smallest = inches(task.sizes[0].bore, task.units)
    system = System(
        system_type=SystemType.GRAVITY,
        laterals=_laterals(task, limbs),
        total_flow=fitting(max(task.total_demand * task.units.cubic_feet_per_second, 0.001)),
        cost_exponent=law.exponent,
        cost_factor=fitting(law.coefficient * 12**law.exponent),
        source_head=fitting(source.head * feet),
        class_elevation=class_elevation,
        tee_loss=NO_TEE_LOSS,
        small_pipe_coefficient=small,
        big_pipe_coefficient=big,
        least_diameter=min(STANDARD_SIZES, key=lambda size: abs(size - smallest)),
    )
    classes = int(class_elevation - min(grounds) * feet) // CLASS_STEP + SPARE_CLASSES
    row = tuple(_standard_price(task, law, size) for size in STANDARD_SIZES)
    prices = Prices(smallest_size=STANDARD_SIZES[0], table=(row,) * classes, title="FROM THE LIST")
    derived = (
        f"System: fed by gravity from {source.id}, so no pumping is priced. Each lateral follows "
        "the greatest flow, is named after its last junction, and loses nothing at its entry.",
        f"Acres: each demand, divided by the default duty of {DEFAULT_DUTY:g} cfs an acre.",
        f"Scobey's coefficient: {small:g} up to {LARGEST_SMALL_PIPE:g} in and {big:g} above, at "
        "which Eq. 1 loses, on average, what these pipes do in EPANET.",
        f"Prices of Kinney's standard sizes, from {system.least_diameter:g} in and in every head "
        f"class: interpolated in the list, and beyond it in proportion to D^{law.exponent:g}.",
    )
    return MethodDeck(SYSTEM_DECK, system, derived, prices=prices)


def _laterals(task: SizingTask, limbs: list[Limb]) -> tuple[Lateral, ...]:
    runs = pipe_runs(limbs)
    subs_at: dict[str, list[int]] = {}
    for index, run in enumerate(runs[1:], 1):
        subs_at.setdefault(run.limbs[0].upstream, []).append(index)
    # An idle limb is left out, so the junction that feeds it must keep its head up.
    needs = needed_heads(task, [limb for limb in limbs if not limb.flow])
    junctions, feet = task.junctions, task.units.feet_per_length
    asked = [need for need in needs.values() if np.isfinite(need)]
    least_need = min(asked, default=min(junction.elevation for junction in junctions.values()))

    def cards_at(name: str, station: float, ground: float, *, is_entry: bool) -> list[Station]:
        """A delivery, then a junction for each sub. A sub's entry has neither of its own."""
        demand = junctions[name].demand if name in junctions and not is_entry else 0.0
        acres = demand * task.units.cubic_feet_per_second / DEFAULT_DUTY
        delivery = Station(
            station=station,
            acres=fitting(max(acres, LEAST_ACRES)) if acres else 0.0,
            required_head=fitting(
                feet * (least_need if is_entry else max(needs[name], least_need))
            ),
            ground=fitting(ground * feet),
        )
        subs = [] if is_entry else subs_at.get(name, [])
        return [delivery, *(Station(station=station, ground=delivery.ground, sub=s) for s in subs)]

    laterals = []
    for run in runs:
        first = run.limbs[0]
        ground = junctions.get(first.upstream, junctions[first.node]).elevation
        cards = cards_at(first.upstream, 0.0, ground, is_entry=run.parent is not None)
        for limb in run.limbs:
            station = round(cards[-1].station + max(limb.pipe.length * feet, LEAST_LENGTH), 2)
            cards += cards_at(limb.node, station, junctions[limb.node].elevation, is_entry=False)
        name = f"TO {run.limbs[-1].node}".encode("ascii", "replace").decode()[:NAME_COLUMNS]
        laterals.append(Lateral(name=name, stations=tuple(cards)))
    return tuple(laterals)


def _scobey_coefficients(task: SizingTask, limbs: list[Limb]) -> tuple[float, float]:
    """For small pipes and for big: the mean, by length, with each limb at about a usual speed."""
    exponents = SCOBEY.flow_exponent, SCOBEY.diameter_exponent
    law = PowerLaw.from_feet(task.units, SCOBEY.coefficient / 12 ** exponents[1], *exponents)
    flowing = [limb for limb in limbs if limb.flow]
    pipes, flows = [limb.pipe for limb in flowing], [limb.flow for limb in flowing]
    sizes = usual_sizes(task, flows)
    in_size = {size: equivalent_coefficients(task, pipes, size, flows, law) for size in set(sizes)}
    coefficients = [in_size[size][number] for number, size in enumerate(sizes)]
    is_big = [inches(size.bore, task.units) > LARGEST_SMALL_PIPE for size in sizes]
    lengths = np.array([pipe.length for pipe in pipes])

    def mean(chosen: list[bool]) -> float:
        weights = lengths * chosen if any(chosen) else lengths
        return round(float(np.average(coefficients, weights=weights)), 3)

    return mean([not big for big in is_big]), mean(is_big)


def _standard_price(task: SizingTask, law: PriceLaw, diameter: float) -> float:
    """Of a foot, to the eight columns of a price card."""
    diameters = [inches(size.bore, task.units) for size in task.sizes]
    prices = [price_per_foot(size, task.units) for size in task.sizes]
    within = float(np.clip(diameter, diameters[0], diameters[-1]))
    price = float(np.interp(within, diameters, prices)) * (diameter / within) ** law.exponent
    return max(round(fitting(price, 8), 2), 0.01)
