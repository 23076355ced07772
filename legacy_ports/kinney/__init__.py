"""Kinney (1975): least-cost pipes for a branching irrigation system, by DP and then LP."""

from legacy_ports.kinney.design import KinneyResult
from legacy_ports.kinney.economics import pump_factor
from legacy_ports.kinney.kinney import kinney
from legacy_ports.kinney.lakmlp import lakmlp
from legacy_ports.kinney.leoans import LeoansResult, leoans
from legacy_ports.kinney.lpftn import lpftn
from legacy_ports.kinney.sizing import LakmlpResult

__all__ = [
    "KinneyResult",
    "LakmlpResult",
    "LeoansResult",
    "kinney",
    "lakmlp",
    "leoans",
    "lpftn",
    "pump_factor",
]
