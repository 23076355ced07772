"""One standard size for each reach, by Mandry's method (subroutine PIPSIZ; the thesis's "DP").

In the cheapest line of pipe, slopes are proportional to a power of the flow (Kinney 1975, Eqs. 14
to 17). The station that allows the least such slopes is a control point, and ends a stage. The
stage's diameters are rounded down, and then enlarged one at a time until every station has its
head. The next stage starts from the head that is left.
"""

import heapq
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

import numpy as np

from cardio.kinney.records import STANDARD_SIZES
from cardio.network.graph import Floats
from legacy_ports.common.errors import NoSolution
from legacy_ports.kinney.entry import SubEntry
from legacy_ports.kinney.pipes import next_size, round_down
from legacy_ports.kinney.preliminary import Preliminary, PreliminaryPass
from legacy_ports.kinney.pump_off import heads_from_tank
from legacy_ports.kinney.scobey import diameter_for
from legacy_ports.kinney.tree import ROUNDING, SOURCE, Tree

SMALLEST_BIG_PIPE = 24.0  # in
STEEPEST_SLOPE = 10.0  # a later stage that may be this steep just keeps the size above it


@dataclass(frozen=True, eq=False)
class Sizes:
    """By station: the diameter of the reach that ends there, and the grade line."""

    diameter: Floats
    heads: Floats
    entries: list[SubEntry]  # by sub
    warnings: list[str]


def pipsiz(tree: Tree, start: Preliminary) -> Sizes:
    """Size the main, then each sub from the head that reaches its junction."""
    sizer = _Sizer(tree, start.passes[-1])
    main, tank, level = tree.spans[0], tree.tank, start.tank_level
    if tank is None or level is None:
        sizer.size_line(main, start.source_head)
    else:
        if tree.mended:
            from_tank = sizer.size_rising_main(tank, level)
        else:
            sizer.size_line(main, start.source_head)
            from_tank = np.full(tank + 1, level)
        sizer.heads[: tank + 1] += level - sizer.heads[tank]
        sizer.size_line(main[tank:], level)

    entries = []
    for span in tree.spans[1:]:
        junction, loss = tree.upstream[span.start], tree.entry_loss[span.start]
        if tank is not None and tree.supply[span.start] in tree.at_tank:
            # A defect: PIPSIZ gives such a sub the tank's level, with no loss on the way to it.
            entry = SubEntry(float(from_tank[min(junction, tank)]), loss if tree.mended else 0.0)
        else:
            entry = SubEntry(float(sizer.heads[junction]), loss)
        sizer.size_line(span, entry.available_head - entry.loss)
        entries.append(entry)
    return Sizes(sizer.diameter, sizer.heads, entries, sizer.warnings())


class _Sizer:
    """Fills in `diameter` and `heads`, one line of pipe at a time."""

    def __init__(self, tree: Tree, economic: PreliminaryPass) -> None:
        self.tree, self.friction = tree, tree.friction
        self.needs = needs = np.array(economic.needs)
        self.economic_diameter = economic.diameter
        self.preliminary_losses = economic.slope * tree.length
        exponent = tree.system.cost_exponent
        self.weight = tree.flow ** (0.38 * exponent / (1 + 0.19 * exponent))
        self.diameter = np.zeros(len(needs))
        self.heads = np.zeros(len(needs))
        self.first_eased: int | None = None

        self.still_needs = tree.required.copy()  # what a station would need if pipes lost nothing
        for k in range(len(needs) - 1, SOURCE, -1):
            feeder, carried = tree.upstream[k], self.still_needs[k] + tree.entry_loss[k]
            self.still_needs[feeder] = max(self.still_needs[feeder], carried)

    def size_line(self, stations: range, head: float) -> None:
        """Size the reaches between these stations, given the head at the first."""
        first, last = stations[0], stations[-1]
        self.heads[first] = head
        self._ease_junctions(stations[1:], head)
        wet = first + int(np.count_nonzero(self.tree.flow[first + 1 : last + 1]))
        self.needs[wet] = self.needs[wet : last + 1].max()  # still water loses no head
        while first < last:
            first = self._size_stage(first, wet, last)

    def size_rising_main(self, tank: int, level: float) -> Floats:
        """The economic sizes, enlarged until the tank can serve every station with the pump off.

        Returns the grade line then. A sub leaves at least half of the spare head to the main.
        """
        tree, reaches = self.tree, slice(SOURCE + 1, tank + 1)
        wanted = np.array(tree.required[: tree.at_tank.start])
        for k, card in enumerate(tree.cards[: len(wanted)]):
            if card.sub is not None:
                entry = tree.spans[card.sub].start
                still = self.still_needs[entry] + tree.entry_loss[entry]
                wanted[k] = max(wanted[k], min(self.needs[k], (still + level) / 2))

        lengths = tree.length[reaches]
        diameters = np.maximum(self.economic_diameter[reaches], tree.system.least_diameter)
        while True:
            slopes = self.friction.slope(diameters, tree.back_flow) * (lengths > 0)
            from_tank = heads_from_tank(level, slopes * lengths)
            short = np.flatnonzero(from_tank[: len(wanted)] < wanted - ROUNDING)
            if not short.size:
                break
            steepest = short[-1] + slopes[short[-1] :].argmax()
            if diameters[steepest] >= STANDARD_SIZES[-1]:
                raise NoSolution(f"no pipe can serve {tree.place(short[-1])} with the pump off")
            diameters[steepest] = next_size(diameters[steepest])

        self.diameter[reaches] = diameters
        losses = self.friction.slope(diameters, tree.flow[reaches]) * lengths
        self.heads[: tank + 1] = heads_from_tank(level, -losses)
        return from_tank

    def _ease_junctions(self, stations: range, head: float) -> None:
        """Once a sub has asked for more head than there is, scale down what each may lose.

        The spare head is shared between the way to the junction and the sub beyond it, in
        proportion to their losses in the preliminary pass.
        """
        subs = [(k, sub) for k in stations if (sub := self.tree.cards[k].sub) is not None]
        if self.first_eased is None:
            self.first_eased = next((k for k, _ in subs if self.needs[k] >= head), None)
        if self.first_eased is None:
            return
        on_the_way = np.cumsum(self.preliminary_losses[stations.start : stations.stop])
        for k, sub in subs:
            entry = self.tree.spans[sub].start
            still = self.still_needs[entry] + self.tree.entry_loss[entry]
            beyond = self.needs[k] - still
            wanted = on_the_way[k - stations.start] + beyond
            if 0 <= head - still < wanted:
                eased = still + beyond * (head - still) / wanted
                self.needs[k] = max(eased, self.tree.required[k])

    def _size_stage(self, first: int, wet: int, last: int) -> int:
        """Size the reaches from `first` to the next control point, and return that."""
        reaches = slice(first + 1, wet + 1)
        ratio = self.weight[reaches] / self.weight[first + 1]
        weighted_length = np.cumsum(ratio * self.tree.length[reaches])
        spare = self.heads[first] - self.needs[reaches]
        lacking = np.where(weighted_length > 0, spare <= 0, spare < -ROUNDING)
        if lacking.any():
            worst = int(np.argmin(np.where(lacking, spare, np.inf)))
            raise NoSolution(
                f"no pipe can serve {self.tree.place(first + 1 + worst)}: it is "
                f"{-spare[worst] + 0.0:.2f} ft short of head before any is lost to friction"
            )
        allowed = np.full(len(spare), np.inf)
        np.divide(spare, weighted_length, out=allowed, where=weighted_length > 0)
        least = allowed.min(initial=np.inf)

        above = self.diameter[first]  # 0 at the start of a lateral
        if least == np.inf or (above and least >= STEEPEST_SLOPE):
            control, targets = last, np.zeros(last - first)
            targets[: len(ratio)] = ratio * min(least, STEEPEST_SLOPE)
            self.diameter[first + 1 : last + 1] = above or self.tree.system.least_diameter
        else:
            control = first + 1 + int(np.argmin(allowed))
            targets = least * ratio[: control - first]
            stage = slice(first + 1, control + 1)
            self.diameter[stage] = self._rounded_down(targets, self.tree.flow[stage])
        self._enlarge(range(first + 1, control + 1), targets.tolist())
        return control

    def _rounded_down(self, slopes: Floats, flows: Floats) -> Floats:
        big = diameter_for(slopes, flows, self.friction.big)
        exact = np.where(
            big >= SMALLEST_BIG_PIPE, big, diameter_for(slopes, flows, self.friction.small)
        )
        least = self.tree.system.least_diameter
        return np.where((big < SMALLEST_BIG_PIPE) & (exact <= least), least, round_down(exact))

    def _enlarge(self, stage: range, targets: list[float]) -> None:
        """Walk down the stage; while a station is short, enlarge the reach most over its slope."""
        reaches = slice(stage.start, stage.stop)
        flows, lengths = self.tree.flow[reaches].tolist(), self.tree.length[reaches].tolist()
        diameters = self.diameter[reaches].tolist()
        slopes = list(map(self.friction.slope_of_one, diameters, flows))
        head = start = float(self.heads[stage.start - 1])
        steepest: list[tuple[float, int]] = []  # a heap; of equal reaches, the last comes first
        for i, need in enumerate(self.needs[reaches].tolist()):
            heapq.heappush(steepest, (targets[i] - slopes[i], -i))
            head -= slopes[i] * lengths[i]
            while head < need - ROUNDING and steepest[0][0] < 0:
                j = -steepest[0][1]
                diameters[j] = next_size(diameters[j])
                gentler = self.friction.slope_of_one(diameters[j], flows[j])
                head += (slopes[j] - gentler) * lengths[j]
                slopes[j] = gentler
                heapq.heapreplace(steepest, (targets[j] - slopes[j], -j))
        self.diameter[reaches] = diameters
        self.heads[reaches] = [start - lost for lost in accumulate(map(mul, slopes, lengths))]

    def warnings(self) -> list[str]:
        if self.first_eased is None:
            return []
        return [
            f"with its preliminary sizes, the sub at {self.tree.place(self.first_eased)} needs "
            "more head than there is, and the 1975 program stopped; larger pipes serve it"
        ]
