"""Seeded jobs small enough to enumerate. `python -m tests.design.small_jobs 0 60` compares 60."""

import random
import sys
from dataclasses import replace

from cardio.sizing import PipeRule, PipeSize
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import design
from tests.design.oracle import Judge, Main, Town, designs

MOST_DESIGNS = 1500
ROUTES = {"a": ("R", "A"), "b": ("A", "B"), "c": ("A", "C"), "d": ("B", "C"), "e": ("C", "D")}


def plain(*diameters):
    return [PipeSize(size, round(12 + 0.02 * size**1.55)) for size in diameters]


def catalogue(law):
    """Two materials, two classes of one of them, and a lining."""
    plastic, iron, lined = (145, 125, 135) if law == "H-W" else (0.01, 0.15, 0.05)
    return [
        PipeSize(125, 38, "PE 125 PN4", "PE", 115, plastic, 40),
        PipeSize(125, 47, "PE 125 PN10", "PE", 108, plastic, 100),
        PipeSize(180, 61, "PE 180 PN4", "PE", 166, plastic, 40),
        PipeSize(200, 90, "DI 200", "DI", 204, iron, 250),
        PipeSize(150, 22, "Lining 150", "cement", 144, lined, action="line"),
    ]


def looped_town(seed, law="H-W", day=(1,)):
    """A trunk main, a loop of three, and a spur, in old pipes."""
    rng = random.Random(seed)
    rough = (80, 110) if law == "H-W" else (0.5, 3)
    junctions = {name: (rng.randint(0, 22), rng.randint(3, 9)) for name in "ABCD"}
    pipes = {
        name: Main(
            *ends,
            length=rng.randint(200, 900),
            diameter=rng.choice([150, 200] if name == "a" else [100, 150]),
            roughness=round(rng.uniform(*rough), 1),
            minor_loss=rng.choice([0, 0, 4]),
        )
        for name, ends in ROUTES.items()
    }
    return Town(junctions, {"R": 55}, pipes, day=day, hours=24 * (len(day) > 1), law=law)


def random_job(seed):
    """A town, its costs and the other arguments of `design`."""
    rng = random.Random(f"job {seed}")
    law = rng.choice(["H-W", "D-W"])
    town = looped_town(seed, law, day=rng.choice([(1,), (1,), (0.3, 1.3, 0.9)]))
    job = {"min_pressure": rng.randint(18, 27)}
    is_real = rng.random() < 0.5
    costs = catalogue(law) if is_real else plain(80, 100, 150, 200, 250)
    if rng.random() < 0.5:
        job |= {"existing": True, "growth": rng.choice([1.2, 1.5])}
        costs = costs[1:] if is_real else plain(100, 150, 200)
    if rng.random() < 0.25:
        second = Main("S", "D", rng.randint(500, 1500), 100, town.pipes["e"].roughness)
        second = second._replace(status=rng.choice(["Open", "CV", "Closed"]))
        town = replace(town, reservoirs={"R": 55, "S": 50}, pipes=town.pipes | {"f": second})
    if rng.random() < 0.2:
        costs = [PipeSize(0, 0), *costs]
    goales = {
        "max_velocity": rng.choice([1.5, 2.0]),
        "max_gradient": rng.choice([8, 15]),
        "min_velocity": 0.15,
        "fire_everywhere": rng.choice([8, 15]),
        "outages": True,
        "pipe_rules": [
            PipeRule("a", min_diameter=150, price_factor=rng.choice([1, 2.5])),
            PipeRule(rng.choice("bc"), group="street"),
            PipeRule("d", group="street", price_factor=1.5),
        ],
    }
    job |= {name: value for name, value in goales.items() if rng.random() < 0.3}
    if town.pipes.get("f", town.pipes["a"]).status == "Closed":
        job.pop("min_velocity", None)
    for name in "efd":  # leave pipes as they are until the designs are few enough to run
        if sum(1 for _ in designs(town, costs, **job)) > MOST_DESIGNS:
            job["pipes"] = [each for each in job.get("pipes", town.pipes) if each != name]
    return town, costs, job


def found_cost(town, costs, job, **effort):
    try:
        return design(town.file, costs, **job, **effort).total_cost
    except NoSolution:
        return None


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        town, costs, job = random_job(seed)
        least, found = (
            Judge(town, costs, **job).least_cost(),
            found_cost(town, costs, job, starts=8),
        )
        agrees = least == found or (least and found and abs(found - least) < 0.01)
        print(seed, least, found, "" if agrees else "DIFFERS", *job, flush=True)
