"""The runs that fixtures/schaake_lai/published.toml may ask for."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from cardio.schaake_lai import read_dp_deck, read_heads_deck, read_lp_deck, read_staging_deck
from legacy_ports.common.system360 import Arithmetic
from legacy_ports.reproduce.outcome import Outcome
from legacy_ports.schaake_lai import allocate_heads, expand, laws, ncost, staging
from legacy_ports.schaake_lai.cost import present_cost
from legacy_ports.schaake_lai.demcap import CFS_PER_MGD
from legacy_ports.schaake_lai.departures import LEAST_IMPROVEMENT
from legacy_ports.schaake_lai.recursion import recurse
from legacy_ports.schaake_lai.report.expand import expansion_json
from legacy_ports.schaake_lai.report.heads import TRIAL_GAMMAS, heads_json
from legacy_ports.schaake_lai.report.ncost import ncost_json
from legacy_ports.schaake_lai.report.staging import staging_json
from legacy_ports.schaake_lai.single_pipe import INCHES_PER_FOOT

_FEET_PER_MILE = 5280


def _ncost(
    folder: Path,
    deck: str,
    corrected: bool = False,
    scale: float = 0,
    arithmetic: Arithmetic = "double",
) -> Outcome:
    record = read_lp_deck(folder / deck)
    result = ncost(
        replace(record, scale=scale or record.scale), corrected=corrected, arithmetic=arithmetic
    )
    return Outcome(ncost_json(result) | {"shape": result.constraints.shape}, result)


def _expand(
    folder: Path, deck: str, corrected: bool = False, arithmetic: Arithmetic = "double"
) -> Outcome:
    result = expand(
        read_dp_deck(folder / deck),
        corrected=corrected,
        as_published=not corrected,
        arithmetic=arithmetic,
    )
    return Outcome(expansion_json(result), result)


def _staging(folder: Path, deck: str, corrected: bool = False) -> Outcome:
    result = staging(
        read_staging_deck(folder / deck), corrected=corrected, as_published=not corrected
    )
    data = staging_json(result)
    for number, case in enumerate(data["cases"], start=1):
        case["number"] = number
        case["stages"] = len(case["stage_costs"])
        case["improvements"] = [old - new for old, new in pairwise(case["stage_costs"])]
    return Outcome(data, result)


def _heads(folder: Path, deck: str) -> Outcome:
    result = allocate_heads(read_heads_deck(folder / deck))
    losses = [abs(pipe.head_loss) for pipe in result.pipes]
    data = heads_json(result) | {
        "shares": [loss / sum(losses) for loss in losses],
        "gammas": [first / (first + second) for first, second in pairwise(losses)],
        "cost_sensitivity": _sensitivity(result.elasticities),
    }
    if basic := result.basic:
        data["gamma_sensitivity"] = _sensitivity(basic.elasticities())
        data["curve"] = [
            {
                "tenths": round(10 * gamma),
                "powers": [
                    cost / weight for cost, weight in zip(costs, basic.weights, strict=True)
                ],
                "costs": costs,
                "total": sum(costs),
            }
            for gamma, costs in ((each, basic.relative_costs(each)) for each in TRIAL_GAMMAS)
        ]
    return Outcome(data, result)


def _sensitivity(elasticities: dict[str, float]) -> dict[str, dict[str, Any]]:
    return {
        name: {"elasticity": e, "kind": "Elastic" if abs(e) > 1 else "Inelastic", "inverse": 1 / e}
        for name, e in elasticities.items()
    }


def _diameter_constant(_: Path) -> Outcome:
    """K of Eq. C-1: the feet of bore that carry 1 mgd at a gradient of 1 with C = 1."""
    constant = laws.diameter(CFS_PER_MGD / laws.conveyance(1, 1, 1)) / INCHES_PER_FOOT
    return Outcome({"value": constant, "power": constant**laws.TUNNEL_LAW.exponent})


def _printed_constants(_: Path, power: float, prices: Sequence[float]) -> Outcome:
    """K from the K^m of Eq. C-3, and prices in dollars a foot as thousands of dollars a mile."""
    return Outcome(
        {
            "root": power ** (1 / laws.TUNNEL_LAW.exponent),
            "per_mile": [price * _FEET_PER_MILE / 1000 for price in prices],
        }
    )


def _printed_weights(folder: Path, deck: str, weights: Sequence[float]) -> Outcome:
    """Appendix C's table of relative costs, from the printed xi that head its columns."""
    curve = _heads(folder, deck).data["curve"]
    for row in curve:
        row["costs"] = [xi * power for xi, power in zip(weights, row["powers"], strict=True)]
        row["total"] = sum(row["costs"])
    return Outcome({"curve": curve})


class _PrintedReturn(NamedTuple):
    present_cost: float


def _printed_tableau(
    _: Path, interval: float, discount_rate: float, returns: Sequence[Sequence[float]]
) -> Outcome:
    """The monitor's recursion on given returns, by starting state and then by decision."""
    stages = recurse(
        len(returns),
        interval,
        lambda _, start, end: _PrintedReturn(returns[start][end - start - 1]),
        least_improvement=LEAST_IMPROVEMENT,
    )
    # Demand grows linearly. So while the same pipes are enlarged, each interval adds the same
    # capacity to them, and two intervals add twice as much.
    doubled = laws.TUNNEL_LAW.price(laws.diameter(2)) / laws.TUNNEL_LAW.price(laws.diameter(1))
    return Outcome(
        {
            "tableau": [asdict(row) for row in stages.tableau],
            "stages": len(stages.costs),
            "projects": len(stages.plan.projects),
            "deferred": present_cost(returns[1][0], interval, discount_rate),
            "doubled": returns[1][0] * doubled,
        }
    )


RUNS = {
    "ncost": _ncost,
    "expand": _expand,
    "staging": _staging,
    "heads": _heads,
    "diameter_constant": _diameter_constant,
    "printed_constants": _printed_constants,
    "printed_weights": _printed_weights,
    "printed_tableau": _printed_tableau,
}
