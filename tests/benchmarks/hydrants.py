"""Fire flows by plain bisection on EPANET's toolkit, and a town of streets to try them on.

python -m tests.benchmarks.hydrants NET.inp
"""

import sys
import time
from contextlib import closing

import numpy as np

from cardio.epanet import read_inp_file
from cardio.epanet.engine.project import ToolkitProject
from cardio.epanet.engine.toolkit import EN
from tests.benchmarks.measure import Cost, process

FIRE_PRESSURE, FIRST_FLOW, TOLERANCE = 14.0, 100.0, 0.01  # m, L/s, and of the flow


def streets(junctions, seed=0):
    """Streets with a main across them at every eighth junction, and a source to 1,000 junctions."""
    rng, side = np.random.default_rng(seed), round(junctions**0.5)
    nodes = [f"{k} {rng.uniform(0, 15):.1f} {rng.uniform(0, 0.2):.3f}" for k in range(side**2)]
    ends = [(k, k + 1, rng.choice([100, 150, 200])) for k in range(side**2) if (k + 1) % side]
    ends += [(k, k + side, 300) for k in range(side**2 - side) if k % side % 8 == 4]
    fed = rng.choice([start for start, _, size in ends if size == 300], -(-junctions // 1000))
    ends += [(f"R{n}", node, 500) for n, node in enumerate(fed)]
    pipes = [f"p{k} {a} {b} {rng.uniform(50, 150):.0f} {d} 120" for k, (a, b, d) in enumerate(ends)]
    sources = [f"R{n} 65" for n in range(fed.size)]
    rows = ["[JUNCTIONS]", *nodes, "[RESERVOIRS]", *sources, "[PIPES]", *pipes]
    return "\n".join([*rows, "[OPTIONS]", "Units LPS", "[END]", ""])


def bisected(file, stride=1, tolerance=TOLERANCE):
    """By junction, the flow that leaves the fire pressure at it and at every customer, at time 0.

    The file is in metric units, and its demands have no pattern. Each solution is warm.
    """
    with closing(ToolkitProject(file)) as project:
        call, pressures = project.call, np.empty(project.node_count)
        fill = project.filler("getnodevalues", EN.PRESSURE, pressures)
        demands = project.node_values(EN.BASEDEMAND)
        served, flows = demands > 0, {}

        def holds(node, flow):
            call("setnodevalue", node + 1, EN.BASEDEMAND, demands[node] + flow)
            call("initH", EN.NOSAVE)
            project.solve_step()
            fill()
            return min(pressures[served].min(), pressures[node]) >= FIRE_PRESSURE

        for node in range(0, project.node_count - call("getcount", EN.TANKCOUNT), stride):
            low, high = 0.0, FIRST_FLOW
            while holds(node, high):
                low, high = high, 2 * high
            while high - low > tolerance * high and high > 1e-3:
                middle = (low + high) / 2
                low, high = (middle, high) if holds(node, middle) else (low, middle)
            call("setnodevalue", node + 1, EN.BASEDEMAND, demands[node])
            flows[call("getnodeid", node + 1)] = low
    return flows


def timed(path, stride):
    """As a whole process. With a stride, a sample of the junctions stands for them all."""
    if stride == 1:
        return process(sys.executable, "-m", __name__, path)

    def run():
        file, began = read_inp_file(path), time.perf_counter()
        bisected(file, stride=10**9)
        opened = time.perf_counter()
        bisected(file, stride)
        opening = opened - began
        return Cost(opening + stride * (time.perf_counter() - opened - opening))

    return run


if __name__ == "__main__":
    print(bisected(read_inp_file(sys.argv[1])))
