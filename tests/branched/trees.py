"""Seeded trees, as EPANET text and as an integer program that shares no code with the product.

The program has a binary for each product in each pipe, sums losses along each path instead of
keeping heads, holds every period, and takes its formulas from the EPANET manual.
"""

import math
import random
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from cardio.epanet import InpFile
from cardio.sizing import PipeSize

HIGHEST_LIFT = 2000.0
BORES = (50, 75, 100, 150, 200, 250)  # mm
CLASSES = {40: 1.0, 70: 1.25, 110: 1.7}  # m, and the factor on the price
TANK_LEVELS = (1.0, 3.0, 5.0)  # least, initial and greatest


@dataclass
class RandomTree:
    """Node 0 is the source, and link k feeds node k. Values are in the file's units."""

    metric: bool
    darcy: bool
    source: str
    pump: int | None
    nodes: list
    patterns: list
    costs: list
    options: dict

    @property
    def file(self):
        source, *junctions = self.nodes
        lines = ["[JUNCTIONS]"]
        lines += [f"N{k} {n.elevation} {n.demand} D{n.pattern}" for k, n in enumerate(junctions, 1)]
        least, initial, greatest = TANK_LEVELS
        if self.source == "tank":
            lines += ["[TANKS]", f"N0 {source.elevation} {initial} {least} {greatest} 20"]
        else:
            lines += ["[RESERVOIRS]", f"N0 {source.elevation}"]
        lines.append("[PIPES]")
        for k, n in reversed(list(enumerate(junctions, 1))):
            ends = f"N{k} N{n.parent}" if n.backwards else f"N{n.parent} N{k}"
            if k != self.pump:
                lines.append(f"L{k} {ends} {n.length} 10 {n.roughness} {n.minor}")
        if self.pump:
            lines += [
                "[PUMPS]",
                f"L{self.pump} N{self.nodes[self.pump].parent} N{self.pump} POWER 5",
            ]
        lines.append("[PATTERNS]")
        lines += [f"D{k} {' '.join(map(str, p))}" for k, p in enumerate(self.patterns)]
        lines += ["[OPTIONS]", f"Units {'LPS' if self.metric else 'GPM'}"]
        lines += [f"Headloss {'D-W' if self.darcy else 'H-W'}", "[END]", ""]
        return InpFile.from_text("\n".join(lines))

    def path(self, node):
        return [*self.path(self.nodes[node].parent), node] if node else []

    def cfs(self, link, period):
        """Link 0 stands for all that leaves the source."""
        beyond = [n for k, n in enumerate(self.nodes) if k and link in [0, *self.path(k)]]
        flow = sum(n.demand * self.patterns[n.pattern][period] for n in beyond)
        return flow * self.options["growth"] / (28.317 if self.metric else 448.831)  # EPANET's

    def speed(self, link, product, period):
        """In ft/s."""
        return self.cfs(link, period) / (math.pi / 4 * self.bore_in_feet(product) ** 2)

    def bore_in_feet(self, product):
        return product.bore / (304.8 if self.metric else 12)

    def slope(self, link, product, period):
        pipe, flow = self.nodes[link], self.cfs(link, period)
        bore, speed = self.bore_in_feet(product), self.speed(link, product, period)
        roughness, foot = product.roughness or pipe.roughness, 0.3048 if self.metric else 1
        if not flow:
            return 0.0
        if self.darcy:
            reynolds = speed * bore / 1.1e-5
            assert reynolds > 4000
            height = roughness / 1000 / foot
            factor = 0.25 / math.log10(height / bore / 3.7 + 5.74 / reynolds**0.9) ** 2
            friction = factor / bore * speed**2 / 64.4
        else:
            friction = 4.727 * (flow / roughness) ** 1.852 / bore**4.871
        return friction + 0.02517 * pipe.minor * flow**2 / bore**4 * foot / pipe.length


def random_tree(seed, size=None):
    rng = random.Random(seed)
    metric, darcy = rng.random() < 0.5, rng.random() < 0.5
    length, flow, bore = (1, 1, 1) if metric else (3.28, 15.85, 1 / 25.4)
    size = size or rng.randint(3, 9)
    source = rng.choice(["reservoir", "tank"])
    lift = rng.choice(["pump", "pump", "booster", "tank", "none"])
    pump = {"pump": 1, "booster": 2}.get(lift)
    top = {"none": 150, "booster": 125}.get(lift, 100)
    nodes = [SimpleNamespace(elevation=round(top * length, 1))]
    for k in range(1, size + 1):
        has_demand = k in (2, size) or rng.random() < 0.7
        climb = 25 if pump and k > 2 else 0
        nodes.append(
            SimpleNamespace(
                parent=k - 1 if k < 3 else rng.randrange(1 if lift == "pump" else 0, k),
                elevation=round(rng.uniform(70, 100 + climb) * length, 1),
                demand=round(rng.uniform(1, 5) * flow, 2) * has_demand,
                pattern=rng.randrange(2),
                length=round(rng.uniform(100, 1500) * length, 1),
                roughness=rng.choice([0.02, 0.3]) if darcy else rng.choice([110, 140]),
                minor=rng.choice([0, 0, 2.5, 30]),
                backwards=rng.random() < 0.3,
            )
        )
    periods = rng.choice([1, 3])
    patterns = [[round(rng.uniform(1, 2), 2) for _ in range(periods)] for _ in range(2)]
    costs = [
        PipeSize(
            round(mm * bore, 2),
            round((8 + 0.004 * mm**1.7) * factor * rng.uniform(0.95, 1.05) / length, 2),
            inner_diameter=round(mm * bore * (1 - rating / 1000), 2),
            roughness=rng.choice([None, 0.01 if darcy else 150]),
            max_pressure_head=round(rating * length),
        )
        for mm in BORES
        for rating, factor in CLASSES.items()
    ]
    options = {"min_pressure": round(rng.uniform(5, 15) * length), "demand_nodes_only": True}
    options |= {"growth": rng.choice([1, 1.3]), "max_velocity": rng.choice([None, 2 * length])}
    if lift != "none":
        options |= {"energy_price": rng.choice([0.01, 0.05, 0.2]), "years": 15, "interest": 6}
        options |= {"pump_efficiency": 70, "pumping_hours": 8, "pump_cost": rng.choice([0, 500])}
    if pump:
        options["shutoff_ratio"] = rng.choice([1.1, 1.4])
    if lift == "tank":
        options |= {"tank_cost": 600 / length, "max_tank_height": rng.choice([20, 60]) * length}
    return RandomTree(metric, darcy, source, pump, nodes, patterns, costs, options)


def least_cost(tree, eased=0.0):
    """By HiGHS's own branch and bound, through scipy; None if there is no design.

    Every least pressure is lowered by `eased`.
    """
    options, foot = tree.options, 0.3048 if tree.metric else 1
    periods = range(len(tree.patterns[0]))
    pipes = [k for k in range(1, len(tree.nodes)) if k != tree.pump]
    pairs = [(k, product) for k in pipes for product in tree.costs]
    count = len(pairs)  # the columns are the lengths, their binaries, and the lift
    ratio = options.get("shutoff_ratio", 1)
    duty = max(tree.cfs(tree.pump or 0, period) for period in periods)
    low, _, high = TANK_LEVELS if tree.source == "tank" else (0, 0, 0)
    rows, lower, upper = [], [], []

    def add(entries, at_least, at_most):
        rows.append(np.bincount(list(entries), list(entries.values()), 2 * count + 1))
        lower.append(at_least)
        upper.append(at_most)

    def is_lifted(node):
        return not tree.pump or tree.pump in tree.path(node)

    def fall_to(node):
        return tree.nodes[0].elevation - tree.nodes[node].elevation

    for k in pipes:
        add({j: 1 for j in range(count) if pairs[j][0] == k}, *[tree.nodes[k].length] * 2)
    may_be_laid = np.ones(count)
    for j, (k, product) in enumerate(pairs):
        add({j: 1, count + j: -tree.nodes[k].length}, -np.inf, 0)
        for end in (k, tree.nodes[k].parent):
            spare = product.max_pressure_head - fall_to(end) - high
            entries = {2 * count: ratio * is_lifted(end), count + j: HIGHEST_LIFT}
            add(entries, -np.inf, spare + HIGHEST_LIFT)
        fastest = max(tree.speed(k, product, period) for period in periods) * foot
        may_be_laid[j] = fastest <= (options["max_velocity"] or (3 if tree.metric else 10))
    for period in periods:
        gain = ratio - (ratio - 1) * (tree.cfs(tree.pump or 0, period) / duty) ** 2
        for node in range(1, len(tree.nodes)):
            way = tree.path(node)
            entries = {
                j: -tree.slope(*pairs[j], period) for j in range(count) if pairs[j][0] in way
            }
            need = (options["min_pressure"] if tree.nodes[node].demand else 0) - eased
            add(entries | {2 * count: gain * is_lifted(node)}, need - fall_to(node) - low, np.inf)

    exactly = 28.317 / 28.316846592 if tree.metric else 448.831 / 448.8311688
    kilowatts = exactly * duty / foot * 62.4 / 550 * 0.7457 / 0.70
    worth = sum(1.06**-year for year in range(1, 16))
    per_kilowatt = options.get("pump_cost", 0) + options.get("energy_price", 0) * 8 * 365 * worth
    prices = [product.unit_cost for _, product in pairs]
    greatest = HIGHEST_LIFT / 4 if tree.pump else options.get("max_tank_height", 0)
    found = milp(
        [*prices, *np.zeros(count), kilowatts * per_kilowatt + options.get("tank_cost", 0)],
        constraints=LinearConstraint(np.array(rows), lower, upper),
        integrality=[0] * count + [1] * count + [0],
        bounds=Bounds(
            [0] * 2 * count + [0.01 if tree.pump else 0],
            [*[np.inf] * count, *may_be_laid, greatest],
        ),
        options={"mip_rel_gap": 1e-9},
    )
    assert found.status in (0, 2)  # solved, or infeasible
    return found.fun
