"""On random problems, EPANET must find no fault in a design that is called feasible.

The long form is `python -m tests.alperovits_shamir.test_soundness 200`.
"""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np

from cardio.alperovits_shamir import LpgProblem, Node, PipeClass, Pump, Section, Source, Valve
from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile
from cardio.epanet.write import inp_text
from legacy_ports.alperovits_shamir import lpg

SIZES = (2.0, 3.0, 4.0, 6.0, 8.0, 10.0, 12.0, 16.0)
RATINGS = (60.0, 100.0, 160.0, 250.0)  # m
QUICK = 24
TRICKLE = 1e-3  # of the demand: at none, EPANET shuts a pump and has no heads beyond it


def random_problem(seed):
    """A hilly tree with up to two more links, perhaps with pumps, a tank and a valve."""
    rng = np.random.default_rng(seed)
    count, loadings = int(rng.integers(3, 8)), int(rng.integers(1, 4))
    is_metric, is_pumped = rng.random() < 0.7, rng.random() < 0.5
    metre, flow = (1.0, 1.0) if is_metric else (1 / 0.3048, 4.403)
    relief = rng.choice([20, 60, 150])
    ground = dict(enumerate(rng.uniform(0, relief, count).tolist(), start=2))
    top = max(ground.values())
    ground[1] = rng.uniform(0, top) if is_pumped else top + rng.uniform(15, 70)
    ends = [(int(rng.integers(1 if k == 2 else 2, k)), k) for k in range(2, count + 2)]
    ends += [(rng.choice(count, 2, replace=False) + 2).tolist() for _ in range(rng.integers(3))]
    raising = {"raise_cost": 500 / metre} if rng.random() < 0.3 else {}
    sources = [Source(1, (ground[1] * metre,), **raising)]
    if rng.random() < 0.35:
        ground[99] = top + rng.uniform(15, 40)
        supply = tuple(flow * np.array([20.0, -15.0, 5.0][:loadings])) * int(rng.integers(2))
        sources.append(Source(99, (ground[99] * metre,), supply))
        ends.append((99, int(rng.integers(2, count + 2))))

    highest = max(top + 30, *ground.values())
    sections = []
    for number, (start, end) in enumerate(ends, start=1):
        needed = (highest - min(ground[start], ground[end])) * rng.uniform(0.85, 2.5)
        pipe_class = 1 + min(int(np.searchsorted(RATINGS, needed)), len(RATINGS) - 1)
        length, roughness = rng.uniform(200, 2500) * metre, rng.uniform(90, 150)
        sections.append(Section(number, start, end, length, roughness, pipe_class))
    pumped = [1] * is_pumped + [int(rng.integers(2, len(ends) + 1))] * (rng.random() < 0.25)
    valved = [int(rng.integers(1, len(ends) + 1))] * (rng.random() < 0.4)

    def node(number):
        is_summit = rng.random() < 0.25  # it takes no water, and needs no more than no suction
        demand = (0.0,) if is_summit else tuple(rng.uniform(2, 60, loadings) * flow)
        return Node(number, ground[number] * metre, demand, (0.0 if is_summit else 12 * metre,))

    return LpgProblem(
        nodes=tuple(map(node, range(2, count + 2))),
        sources=tuple(sources),
        sections=tuple(sections),
        classes=tuple(
            PipeClass(k, SIZES, tuple((1 + k / 4) * d**1.5 / metre for d in SIZES), rating * metre)
            for k, rating in enumerate(RATINGS, start=1)
        ),
        pumps=tuple(Pump(section, prices=(rng.uniform(100, 2000),)) for section in pumped),
        valves=tuple(map(Valve, valved)),
        loadings=loadings,
        flow_unit="CMH" if is_metric else "GPM",
        loss_constant=[None, None, None, None, 10.4, 11.6][rng.integers(6)],
    )


def epanet_heads(text):
    with Engine(InpFile.from_text(text)) as engine:
        return dict(zip(engine.node_ids, engine.steady().heads, strict=True))


def without_demand(network, flows):
    """The exported file with its pumps' curves, but hardly a demand, and its valves open."""
    junctions = tuple(replace(each, demand=TRICKLE * each.demand) for each in network.junctions)
    devices = tuple(replace(each, gain=max(each.gain, -1e-6)) for each in network.head_changes)
    return inp_text(replace(network, junctions=junctions, head_changes=devices), flows)


def misses(result):
    """Each limit of the problem that EPANET finds missed by more than 0.1 ft."""
    problem = result.problem
    allowance = 0.1 * 0.3048 if problem.flow_unit == "CMH" else 0.1
    rating = {str(s.id): problem.classes[s.pipe_class - 1].max_pressure for s in problem.sections}
    for loading, (network, audit) in enumerate(zip(result.networks, result.audits, strict=True)):
        text = inp_text(network, audit.state.flows)
        assert "Friction is by EPANET's own formula" in text
        working, resting = map(epanet_heads, (text, without_demand(network, audit.state.flows)))
        ground = {junction.id: junction.elevation for junction in network.junctions}
        least = {str(node.id): node.min_pressure[0] for node in problem.nodes}
        for name, elevation in ground.items():
            if working[name] - elevation < least.get(name, 0.0) - allowance:
                yield f"low pressure at {name} in loading {loading + 1}"
        for pipe in network.pipes:
            for end in {pipe.start, pipe.end} & ground.keys():
                pressure = max(working[end], resting[end]) - ground[end]
                if pressure > rating[pipe.id.partition("-")[0]] + allowance:
                    yield f"pipe {pipe.id} over its class in loading {loading + 1}"


def designed(seed):
    method = ("slp", "slp", "1977", "1979")[seed % 4]
    return lpg(random_problem(seed), method=method, starts=2, as_published=seed % 5 == 4)


def sweep(seeds):
    """How many designs were feasible or not, and what EPANET has against the former."""
    verdicts, faults = Counter(), []
    for seed in seeds:
        result = designed(seed)
        verdicts[result.feasible] += 1
        if result.feasible:
            faults += [f"seed {seed}: {miss}" for miss in misses(result)]
    return verdicts, faults


def test_no_feasible_design_misses_a_limit_in_epanet():
    verdicts, faults = sweep(range(QUICK))
    assert faults == []
    assert verdicts[True] >= QUICK / 3


def test_the_judge_sees_what_the_published_sizing_overlooks():
    designs = (lpg(random_problem(seed), starts=1, as_published=True) for seed in range(QUICK))
    overloaded = (each for each in designs if "pressure at rest" in (each.failure or ""))
    assert any("over its class" in miss for each in overloaded for miss in misses(each))


if __name__ == "__main__":
    verdicts, faults = sweep(range(int(sys.argv[1])))
    print(
        f"{verdicts[True]} feasible, {verdicts[False]} not, {len(faults)} misses", *faults, sep="\n"
    )
    sys.exit(bool(faults))
