"""Every method's bound on one small problem, also those that the plan would not come to."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from legacy_ports.common.clock import Clock
from legacy_ports.design.bounds import lower_bound
from legacy_ports.design.bounds.branching import BranchAndBound
from legacy_ports.design.bounds.incumbent import Incumbent
from legacy_ports.design.bounds.model import build_model
from legacy_ports.design.bounds.region import narrowed, whole_region
from legacy_ports.design.bounds.subgradient import SubgradientSearch
from legacy_ports.design.bounds.trees import tree_bound


def after(looks):
    """A clock that stops the work when it has been looked at this often."""
    counter = itertools.count()
    return Clock(called_off=lambda: next(counter) >= looks)


def prepared(network):
    model = build_model(network, Clock())
    return model, narrowed(model, whole_region(model), 6, Clock())


def bounds_of(small, pricing_rounds=1):
    network, loose = small.network, 3 * small.optimum
    passes = small.costs.__contains__
    bounds = {
        "loose cost": lower_bound(network, loose, passes, seconds=60).bound,
        "close cost, EPANET confirming": lower_bound(
            network, small.optimum * 1.0001, passes, seconds=60
        ).bound,
        "5 ms": lower_bound(network, loose, passes, seconds=0.005).bound,
    }
    model, region = prepared(network)
    with ThreadPoolExecutor(1) as threads:
        branching = BranchAndBound(model, region, Incumbent(model, loose, passes), threads)
        branching.aim_at(small.optimum * 1.1)
        branching.run(Clock(), after(15))
        bounds["branching to a target, cut short"] = branching.bound

        pricing = SubgradientSearch(model, region, small.optimum * 1.5, threads)
        for _ in range(pricing_rounds):
            pricing.run_round(Clock())
        bounds["pricing"] = pricing.bound

        if model.chains.loops == 0:
            bounds["tree"] = tree_bound(model, region, Incumbent(model, loose, passes), Clock())

        model, region = prepared(replace(network, split=True))
        branching = BranchAndBound(model, region, Incumbent(model, loose, passes), threads)
        branching.run(after(4), Clock())
        bounds["split pipes"] = branching.bound
    return bounds
