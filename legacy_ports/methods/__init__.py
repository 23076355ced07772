"""The historical methods on an EPANET network, priced from a list and judged by EPANET.

`sizing_task` states the problem once. Each `by_` function turns it into its port's record, runs
the port, and turns the answer into the user's own file. This needs the `epanet` extra.
"""

from legacy_ports.methods.expand import by_expand
from legacy_ports.methods.kinney import by_kinney
from legacy_ports.methods.lpg import by_lpg
from legacy_ports.methods.ncost import by_ncost
from legacy_ports.methods.result import MethodDesign
from legacy_ports.methods.task import SizingTask, sizing_task
from legacy_ports.methods.wood import by_wood
from legacy_ports.sizing.stages import GrowthTerms

__all__ = [
    "GrowthTerms",
    "MethodDesign",
    "SizingTask",
    "by_expand",
    "by_kinney",
    "by_lpg",
    "by_ncost",
    "by_wood",
    "sizing_task",
]
