"""Seeded master plans, and a judge of them that shares no code with `design`.

`python -m tests.design.staged_jobs 0 60` compares 60.
"""

import itertools
import random
import sys
from dataclasses import replace
from functools import cache

from cardio.sizing import PipeSize
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import Stage, design
from tests.design.oracle import HAIR, Main, Town, run

ROUTES = {"a": ("R", "A"), "b": ("A", "B"), "c": ("A", "C"), "d": ("B", "C")}


def random_job(seed):
    """A town of one loop, its costs and the other arguments of `design`."""
    rng = random.Random(f"stages {seed}")
    junctions = {name: (rng.randint(5, 20), rng.randint(4, 10)) for name in "ABC"}
    pipes = {
        name: Main(*ends, rng.randint(400, 1200), 150 if name == "a" else 100, rng.randint(90, 130))
        for name, ends in ROUTES.items()
    }
    years = sorted([0, *rng.sample(range(2, 30), rng.choice([0, 1, 1, 2, 2, 2]))])
    growths = itertools.accumulate((rng.uniform(0.3, 0.6) for _ in years), initial=1.0)
    stages = [Stage(year=y, growth=round(g, 2)) for y, g in zip(years, [*growths][1:], strict=True)]
    exists, sizes = rng.random() < 0.7, rng.choice([(100, 200), (125, 200), (150, 250)])
    actions = [None] if len(years) < 3 or not exists else ["twin"]
    costs = [
        PipeSize(size, round(30 + 0.02 * size**1.55), action=action)
        for size in sizes
        for action in actions
    ]
    job = {
        "existing": exists,
        "pipes": ["a", *rng.sample("bcd", 1 if len(years) == 3 else 2)],
        "min_pressure": rng.randint(15, 22),
        "interest": rng.choice([2, 5, 10]),
        "criteria": "none",
    }
    if rng.random() < 0.25:
        job["max_velocity"] = 2.5
    if rng.random() < 0.3:
        at = rng.randrange(len(stages))
        stages[at] = replace(stages[at], budget=rng.choice([60_000, 120_000, 200_000]))
    return Town(junctions, {"R": 63}, pipes), costs, job | {"stages": stages}


def least_worth(town, costs, *, stages, interest, existing, pipes, **limits):
    """Of all the plans that hold and keep the budgets; None if there is none."""

    def works(conduits, is_new, stage):
        """What may be done on one route: its price by length, and what then lies there."""
        twins = conduits[1:]
        if not (existing or stage):
            return [(size.unit_cost, (size.diameter,), True) for size in costs]
        found = [(0, conduits, is_new)]
        found += [(size.unit_cost, (*conduits, size.diameter), is_new) for size in costs]
        may_replace = [] if is_new else [size for size in costs if size.action is None]
        return found + [(size.unit_cost, (size.diameter, *twins), True) for size in may_replace]

    @cache
    def holds(network, growth):
        laid = {
            name + "+" * at: town.pipes[name]._replace(diameter=diameter)
            for name, conduits in zip(pipes, network, strict=True)
            for at, diameter in enumerate(conduits)
        }
        found = run(replace(town, pipes=town.pipes | laid).text(growth=growth))
        least = min(found.pressure[name][0] for name in town.junctions)
        fastest = max(speeds[0] for speeds in found.velocity.values())
        return least >= limits["min_pressure"] - HAIR and fastest <= limits.get("max_velocity", 99)

    def plans(stage, routes):
        """The present worth of each way on from here, and the network of each of its stages."""
        if stage == len(stages):
            yield 0.0, ()
            return
        for chosen in itertools.product(*(works(*route, stage) for route in routes)):
            cost = sum(w[0] * town.pipes[n].length for n, w in zip(pipes, chosen, strict=True))
            if stages[stage].budget is not None and cost > stages[stage].budget:
                continue
            network = tuple(conduits for _, conduits, _ in chosen)
            for worth, later in plans(stage + 1, [work[1:] for work in chosen]):
                yield cost / (1 + interest / 100) ** stages[stage].year + worth, (network, *later)

    growths = [1.0, *(stage.growth for stage in stages)]
    for worth, networks in sorted(plans(0, [((town.pipes[n].diameter,), False) for n in pipes])):
        if all(
            holds(each, growths[at + end]) for at, each in enumerate(networks) for end in (1, 0)
        ):
            return worth
    return None


def found_worth(town, costs, job, **effort):
    try:
        return design(town.file, costs, **job, **effort).present_worth
    except NoSolution:
        return None


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        town, costs, job = random_job(seed)
        least, found = least_worth(town, costs, **job), found_worth(town, costs, job, starts=2)
        agrees = least == found or (least and found and abs(found - least) < 0.01)
        print(seed, least, found, "" if agrees else "DIFFERS", flush=True)
