"""From PIPSIZ's sizes to the plan that ANS holds: head classes, deliveries and the LP's choices."""

from collections.abc import Callable

from cardio.kinney import Plan, SystemType
from cardio.kinney.plan import PlanLateral, PlanReach, PlanStation
from legacy_ports.common.errors import NoSolution
from legacy_ports.kinney.mending import Mends
from legacy_ports.kinney.pipes import CLASS_FREEBOARD, delivery_size, head_class
from legacy_ports.kinney.pipsiz import Sizes
from legacy_ports.kinney.preliminary import Preliminary
from legacy_ports.kinney.tree import Tree

Offer = Callable[[float, int], tuple[float, ...]]
"""From a reach's DP size and head class to the sizes that the LP may use there."""


def make_plan(tree: Tree, start: Preliminary, sizes: Sizes, offer: Offer, mends: Mends) -> Plan:
    """The plan of every lateral."""
    system = tree.system
    diameters, heads = sizes.diameter.tolist(), sizes.heads.tolist()
    lengths, flows = tree.length.tolist(), tree.flow.tolist()
    elevations = _class_elevations(tree, start, heads)
    rising_main = range(0 if tree.tank is None else tree.tank + 1)

    def class_at(k: int, diameter: float) -> int:
        elevation = heads[k] if k in rising_main else elevations[tree.lateral[k]]
        return head_class(elevation, tree.cards[k].ground, diameter, system.cover)

    def class_at_middle(k: int) -> int:
        """A defect: the lower end of a reach bears more than its middle."""
        elevation = (
            (heads[k - 1] + heads[k]) / 2 if k in rising_main else elevations[tree.lateral[k]]
        )
        ground = (tree.cards[k - 1].ground + tree.cards[k].ground) / 2
        return head_class(elevation, ground, diameters[k], system.cover)

    def reach(k: int) -> PlanReach:
        index = tree.lateral[k], k - 1 - tree.spans[tree.lateral[k]].start
        if tree.mended:
            at_ends = class_at(k - 1, diameters[k]), class_at(k, diameters[k])
            pipe_class = max(*at_ends, mends.least_class.get(index, 0))
        else:
            pipe_class = class_at_middle(k)
        choices = offer(diameters[k], pipe_class) if lengths[k] else ()
        if least := mends.least_size.get(index):
            choices = tuple(size for size in choices if size >= least) or (least,)
        return PlanReach(
            length=lengths[k],
            equation=tree.cards[k - 1].equation,
            flow=flows[k],
            served_acres=tree.served_acres[k],
            head_class=pipe_class,
            choices=choices,
        )

    for k, card in enumerate(tree.cards):
        highest = elevations[tree.lateral[k]]
        if k in rising_main:
            highest = max(highest, heads[k])
        if card.ground > highest:
            raise NoSolution(
                f"the ground at {tree.place(k)}, {card.ground:.2f}, is above the elevation for "
                f"pipe classes, {highest:.2f}, which the water cannot rise beyond"
            )
    laterals = tuple(
        PlanLateral(
            name=lateral.name,
            has_valve=lateral.has_valve,
            class_elevation=None if span.start in rising_main else elevation,
            stations=tuple(_station(tree, k, start.passes[-1].needs[k]) for k in span),
            reaches=tuple(map(reach, span[1:])),
        )
        for lateral, span, elevation in zip(system.laterals, tree.spans, elevations, strict=True)
    )
    return Plan(
        system_type=system.system_type,
        tee_loss=system.tee_loss,
        source_head=start.source_head,
        tank_level=start.tank_level,
        tank=tree.tank,
        pass_number=system.passes_made + 1,
        laterals=laterals,
    )


def _class_elevations(tree: Tree, start: Preliminary, heads: list[float]) -> list[float]:
    """By lateral. A sub of a rising main, and its own subs, bear the head at its junction."""
    if tree.system.system_type == SystemType.GRAVITY or start.tank_level is None:
        given = tree.system.class_elevation
        return [max(given, start.source_head) if tree.mended else given] * len(tree.spans)
    elevations = [start.tank_level + CLASS_FREEBOARD]
    for span in tree.spans[1:]:
        junction = tree.upstream[span.start]
        from_tank = tree.supply[span.start] in tree.at_tank
        elevations.append(heads[junction] if from_tank else elevations[tree.lateral[junction]])
    return elevations


def _station(tree: Tree, k: int, need: float) -> PlanStation:
    card = tree.cards[k]
    if tree.system.delivery_sizes_given:
        size = card.delivery_size
    else:
        is_delivery = card.sub is None and k != tree.mark
        size = delivery_size(tree.delivery_flow[k]) if is_delivery else 0.0
    return PlanStation(
        station=card.station,
        acres=tree.acres[k],
        delivery_flow=tree.delivery_flow[k],
        delivery_size=size,
        required_head=need,
        ground=card.ground,
        sub=card.sub,
    )
