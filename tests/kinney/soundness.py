"""Seeded decks with hills and deep valleys, each design judged in EPANET.

    python -m tests.kinney.soundness 200

The judge reads only the deck and the JSON's pipes, and writes its own EPANET file, with Manning's
n in place of Scobey's coefficient: both laws go with the square of the flow.
"""

import math
import random
import sys
from collections import Counter
from dataclasses import replace

from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.kinney.records import TANK_MARK
from legacy_ports.common.errors import NoSolution
from legacy_ports.kinney import kinney, lakmlp
from legacy_ports.kinney.report import as_json
from tests.kinney.builders import DUTY
from tests.kinney.decks import example_prices, random_system

FORGIVEN = 0.1  # ft
EPANET_ROUNDING = 0.02  # ft: a design that fails by the audit's 0.01 ft may pass here


def hilly_system(seed):
    """Some stations are on hills, most of those with no delivery, and some in deep valleys."""
    rng = random.Random(seed)
    system = random_system(
        rng.randint(3, 24), seed=seed, system_type=seed % 4 + 1, odd=seed % 5 == 0
    )
    top = (system.source_head or system.tank_level or 1100.0) - 8
    relief = rng.choice([0.0, 0.2, 0.4])
    laterals, at_junction = [], {}
    for index, lateral in enumerate(system.laterals):
        stations = []
        for before, card in zip((None, *lateral.stations), lateral.stations, strict=False):
            ground, delivers = card.ground, True
            if before is None or not before.length_to(card):
                ground = stations[-1].ground if before else at_junction.get(index, ground)
            elif rng.random() < relief / 2:
                ground = round(ground - rng.uniform(40, 300), 1)
            elif rng.random() < relief and card.required_head != TANK_MARK:
                ground = round(rng.uniform(min(ground, top), top), 1)
                delivers = card is lateral.stations[-1]
            if not delivers:
                card = replace(card, acres=0.0, required_head=0.0)
            stations.append(replace(card, ground=ground))
            at_junction[card.sub] = ground
        laterals.append(replace(lateral, stations=tuple(stations)))
    acres = sum(card.acres for lateral in laterals for card in lateral.stations)
    return replace(system, laterals=tuple(laterals), total_flow=round(DUTY * acres, 3))


def manning(system, inches):
    """The n at which EPANET's formula loses what Scobey's does."""
    scobey = system.small_pipe_coefficient if inches <= 22 else system.big_pipe_coefficient
    loss = (576 / (math.pi * scobey * inches**2.625)) ** 2 / 1000
    feet = inches / 12
    return math.sqrt(loss * (feet / 4) ** 1.333) * 1.49 * math.pi * feet**2 / 4


class Built:
    """The design's nodes and links. Cards at one station share a node."""

    def __init__(self, system, data):
        self.system, self.data = system, data
        self.ground, self.need, self.demand = [], [], []
        self.pipes, self.entries, self.main = [], [], []
        self.shut_off_at = {}  # by node of a sub: the node of the main from which it hangs
        junctions = {}
        for index, (lateral, laid) in enumerate(
            zip(system.laterals, data["laterals"], strict=True)
        ):
            node = self.add(lateral.stations[0].ground)
            first = node
            if index:
                own = lateral.entry_loss if lateral.total_entry_loss else system.tee_loss
                loss = laid["entry"]["loss"] if data.get("entry_loss") == "computed" else own
                self.entries.append((junctions[index], node, loss))
            cards = lateral.stations
            for before, card, reach in zip(
                (None, *cards), cards, (None, *laid["reaches"]), strict=False
            ):
                if reach:
                    node = self.lay(node, before.ground, card.ground, reach)
                self.serve(node, card)
                junctions[card.sub] = node
                self.main += [node] * (not index)
            if index:
                root = self.shut_off_at.get(junctions[index], junctions[index])
                self.shut_off_at |= dict.fromkeys(range(first, node + 1), root)

    def add(self, ground):
        self.ground.append(ground)
        self.need.append(ground)
        self.demand.append(0.0)
        return len(self.ground) - 1

    def lay(self, node, start, end, reach):
        distance = 0.0
        for pipe in reach["pipes"]:
            distance += pipe["length"]
            following = self.add(start + (end - start) * distance / reach["length"])
            self.pipes.append(
                (node, following, pipe["length"], pipe["diameter"], reach["head_class"])
            )
            node = following
        return node

    def serve(self, node, card):
        if card.sub is None:
            self.demand[node] += DUTY * card.acres
            self.need[node] = max(self.need[node], card.required_head + self.system.added_head)

    def heads(self, fixed):
        lines = ["[JUNCTIONS]"]
        lines += [f"N{n} {z} {self.demand[n]}" for n, z in enumerate(self.ground) if n not in fixed]
        lines += ["[RESERVOIRS]", *(f"N{n} {head}" for n, head in fixed.items()), "[PIPES]"]
        for i, (start, end, length, inches, _) in enumerate(self.pipes):
            lines.append(f"P{i} N{start} N{end} {length} {inches} {manning(self.system, inches)}")
        lines.append("[VALVES]")
        for i, (start, end, loss) in enumerate(self.entries):
            lines.append(f"V{i} N{start} N{end} 48 PBV {loss * 0.4333} 0")
        lines += ["[OPTIONS]", "Units CFS", "Headloss C-M", "Accuracy 0.00001", "Trials 500"]
        with Engine(InpFile.from_text("\n".join([*lines, "[END]", ""]))) as engine:
            found = dict(zip(engine.node_ids, engine.steady().heads.tolist(), strict=True))
        return [found[f"N{n}"] for n in range(len(self.ground))]


def worst_miss(system, data):
    """The most feet by which EPANET finds a head too low, or a pipe's class too weak."""
    built, level = Built(system, data), data["tank_level"]
    states = [{0: data["source_head"]}]
    if system.system_type.has_rising_main:
        marks = [card.required_head for card in system.laterals[0].stations]
        tank = {built.main[marks.index(TANK_MARK)]: level}
        states = [states[0] | tank, tank]
    heads = [built.heads(fixed) for fixed in states]
    misses = [
        need - head
        for fixed, state in zip(states, heads, strict=True)
        for node, (need, head) in enumerate(zip(built.need, state, strict=True))
        if node not in fixed
    ]
    still = level or system.class_elevation
    for start, end, _, _, head_class in built.pipes:
        for node in start, end:
            highest = max(still, heads[0][built.shut_off_at.get(node, node)])
            misses.append(highest - built.ground[node] - head_class)
    return max(misses)


def judge(seed):
    """Assert that each verdict on one deck is true. Returns what became of the deck."""
    system, prices = hilly_system(seed), example_prices()
    rule = "computed" if seed % 3 == 0 else "flat"

    def run(program, **options):
        try:
            result = program(system, prices, **options)
        except (NoSolution, InputError):
            return None
        miss = worst_miss(system, as_json(result))
        is_true = miss <= FORGIVEN if result.audit.feasible else miss > -EPANET_ROUNDING
        assert is_true, (seed, program.__name__, options, miss, result.audit.faults)
        return result

    def is_feasible(result):
        return result is not None and result.audit.feasible

    default = run(kinney, entry_loss=rule)
    published = run(kinney, entry_loss=rule, as_published=True)
    corrected = run(kinney, entry_loss=rule, corrected=True)
    run(lakmlp)
    if not is_feasible(default):
        assert not is_feasible(published), seed
        return "refused" if default is None else "not feasible"
    assert is_feasible(corrected), seed
    assert corrected.total_cost <= default.total_cost + 0.005, seed
    if not default.sizing.model.tree.mended:
        assert as_json(default) == as_json(published), seed
        return "the original's"
    if is_feasible(published):
        lifts = [each.laterals[0].points[0].grade_line for each in (default, published)]
        assert lifts[0] < lifts[1] or default.tank_level > published.tank_level, seed
        return "mended for its pump"
    return "mended"


if __name__ == "__main__":
    for outcome, count in Counter(map(judge, range(int(sys.argv[1])))).most_common():
        print(f"{count:6}  {outcome}")
