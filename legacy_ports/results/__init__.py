"""`Design`: the one description of a design, from which every listing, table and map is made."""

from legacy_ports.results.condition import Deficiency
from legacy_ports.results.design import CostBound, Design, Segment, SizedPipe, Verdict, Work
from legacy_ports.results.exhibits import Cell, Chapter, Chart, Field, Figure, Series, Table
from legacy_ports.results.network import LinkResult, NetworkResults, NodeResult
from legacy_ports.results.operation import Energy, LoadingResult, Operation, TankLevels

__all__ = [
    "Cell",
    "Chapter",
    "Chart",
    "CostBound",
    "Deficiency",
    "Design",
    "Energy",
    "Field",
    "Figure",
    "LinkResult",
    "LoadingResult",
    "NetworkResults",
    "NodeResult",
    "Operation",
    "Segment",
    "Series",
    "SizedPipe",
    "Table",
    "TankLevels",
    "Verdict",
    "Work",
]
