"""`Design`: the one description of a design, from which every listing, table and map is made."""

from legacy_ports.results.condition import Deficiency, Headroom, Hydrant, Outage, PumpDuty, WaterAge
from legacy_ports.results.design import CostBound, Design, Segment, SizedPipe, Verdict, Work
from legacy_ports.results.exhibits import Cell, Chapter, Chart, Field, Figure, Series, Table
from legacy_ports.results.network import LinkResult, NetworkResults, NodeResult
from legacy_ports.results.operation import Control, Energy, LoadingResult, Operation, TankLevels

__all__ = [
    "Cell",
    "Chapter",
    "Chart",
    "Control",
    "CostBound",
    "Deficiency",
    "Design",
    "Energy",
    "Field",
    "Figure",
    "Headroom",
    "Hydrant",
    "LinkResult",
    "LoadingResult",
    "NetworkResults",
    "NodeResult",
    "Operation",
    "Outage",
    "PumpDuty",
    "Segment",
    "Series",
    "SizedPipe",
    "Table",
    "TankLevels",
    "Verdict",
    "WaterAge",
    "Work",
]
