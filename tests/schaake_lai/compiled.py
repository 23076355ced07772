"""Compare the port with the 1969 listings, repaired and compiled (they are not distributed).

    python -m tests.schaake_lai.compiled lp EXECUTABLE 200
    python -m tests.schaake_lai.compiled dp EXECUTABLE 50

The executable reads a deck on standard input and traces its work in lines that start with "@".
Its other lines are its printout, which is set against the port's original listing.
`--keep SEED ...` stores those decks, with its results, in fixtures/schaake_lai/reference, and
`--keep-printout SEED ...` their printouts.
"""

import argparse
import json
import os
import subprocess
from collections import defaultdict

import numpy as np
import pytest

from cardio.schaake_lai import DP_DECK, LP_DECK
from legacy_ports.schaake_lai import expand, ncost
from legacy_ports.schaake_lai.report.original_expand import original_expansion_listing
from legacy_ports.schaake_lai.report.original_ncost import original_ncost_listing
from tests.conftest import FIXTURES
from tests.schaake_lai import decks

REFERENCE = FIXTURES / "schaake_lai" / "reference"
OPTIMAL = 3


def trace(executable, text):
    """The tag and the numbers of each traced line, and the printout without those lines."""
    environment = os.environ | {"R116_TRACE": "1"}
    run = subprocess.run(
        [executable], input=text, text=True, capture_output=True, env=environment, check=True
    )
    lines = [line[1:].split() for line in run.stdout.splitlines() if line.startswith("@")]
    printout = "".join(line for line in run.stdout.splitlines(True) if not line.startswith("@"))
    return [(tag, [json.loads(each) for each in numbers]) for tag, *numbers in lines], printout


def lp_results(lines):
    passes = []
    for tag, numbers in lines:
        if tag == "CLASS":
            passes.append({"classes": numbers, "pivots": []})
        elif tag == "PIVOT":
            passes[-1]["pivots"].append(numbers[1:4])
    last = dict(lines)
    return {
        "objectives": [numbers[0] for tag, numbers in lines if tag == "OBJ"],
        "total_cost": last["TCOST"][0],
        "new_diameters": last["NEW"],
        "used_diameters": last["USED"],
        "passes": passes,
    }


def dp_results(lines):
    """`demands` are DEMCAP's for each state, and `networks` NEW's before the last stage."""
    calls = [numbers for tag, numbers in lines if tag == "CALL"]
    demands = [numbers for tag, numbers in lines if tag == "DEMAND"]
    networks = [numbers for tag, numbers in lines if tag == "EXIST"]
    intervals = sum(stage == 1 for stage, _, _ in calls)
    return {
        "demands": demands[:intervals],
        "networks": networks[-intervals:],
        "minimum_cost": dict(lines)["MINCOST"][0],
        "ncost_calls": len(calls),
        "tableau": [numbers for tag, numbers in lines if tag == "ROW"],
    }


def close(ours, theirs):
    return np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, rtol=1e-10, atol=0)


def lp_differences(result, reference):
    passes = [
        {"classes": list(each.classes), "pivots": [list(pivot) for pivot in each.pivots]}
        for each in result.passes
    ]
    objectives = [each.objective / result.deck.scale for each in result.passes]
    agreement = {
        # SIMPLX prints an objective below its zero tolerance as 0.
        "objectives": objectives == pytest.approx(reference["objectives"], rel=1e-9, abs=1e-4),
        "cost": close(result.total_cost, reference["total_cost"]),
        "new": close([pipe.new_diameter for pipe in result.pipes], reference["new_diameters"]),
        "used": close([pipe.used_diameter for pipe in result.pipes], reference["used_diameters"]),
        "pivots": passes == reference["passes"],
    }
    return [name for name, agrees in agreement.items() if not agrees]


def dp_differences(result, reference):
    tableau = [
        (r.stage, r.state, r.decision, r.previous_state, r.incremental_return, r.total_return)
        for r in result.tableau
    ]
    first_stage, *_, last_stage = result.history.stages.selections
    demands = [selection.projects[0].design.demands for selection in first_stage[1:]]
    networks = [each.design.existing_diameters for each in last_stage[-1].projects.values()]
    agreement = {
        "demands": close(demands, reference["demands"]),
        "networks": close(networks, reference["networks"]),
        "cost": close(result.minimum_cost, reference["minimum_cost"]),
        "calls": result.ncost_calls == reference["ncost_calls"],
        "tableau": close(tableau, reference["tableau"]),
    }
    return [name for name, agrees in agreement.items() if not agrees]


PROGRAMS = {
    "lp": (decks.lp_deck, LP_DECK, ncost, lp_results, lp_differences, original_ncost_listing),
    "dp": (decks.dp_deck, DP_DECK, expand, dp_results, dp_differences, original_expansion_listing),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", choices=PROGRAMS)
    parser.add_argument("executable")
    parser.add_argument("count", type=int)
    parser.add_argument("--keep", type=int, nargs="+", default=[], metavar="SEED")
    parser.add_argument("--keep-printout", type=int, nargs="+", default=[], metavar="SEED")
    args = parser.parse_args()
    make, deck_format, port, results, differences, listing = PROGRAMS[args.program]
    seeds = defaultdict(list)
    for seed in range(args.count):
        deck = make(seed)
        text = deck_format.dumps(deck)
        lines, printout = trace(args.executable, text)
        reference, result = results(lines), port(deck, as_published=True)
        codes = sorted({numbers[0] for tag, numbers in lines if tag == "KOUT"} - {OPTIMAL})
        ending = f"ends with SIMPLX codes {codes}" if codes else "finds every optimum"
        verdict = "differs" if differences(result, reference) else "agrees"
        verdict += ", prints the same" if listing(result) == printout else ", prints otherwise"
        warned = any("tolerances" in warning for warning in result.warnings)
        seeds[f"the listing {ending}; the port {verdict}{' and warns' * warned}"].append(seed)
        stem = REFERENCE / f"{args.program}_{seed:03}"
        if seed in args.keep_printout:
            stem.with_suffix(".out").write_text(printout)
        if seed in args.keep:
            stem.with_suffix(".dat").write_text(text)
            stem.with_suffix(".json").write_text(json.dumps(reference) + "\n")
    for outcome, found in seeds.items():
        print(f"{len(found):4}  {outcome}: seeds {found[:20]}")


if __name__ == "__main__":
    main()
