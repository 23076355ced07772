"""Least-cost sizing of an EPANET network: the LP gradient method brought up to date."""

from cardio.epanet.edit import Segment
from legacy_ports.design.api import design
from legacy_ports.design.resilience.api import tradeoff
from legacy_ports.design.result import DesignResult, FrontPoint, PlainPlan, StageResult
from legacy_ports.design.search.multistart import Progress
from legacy_ports.results import Design, LoadingResult, SizedPipe
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.stages import Stage

__all__ = [
    "Design",
    "DesignResult",
    "FrontPoint",
    "LoadingResult",
    "PlainPlan",
    "Progress",
    "Requirements",
    "Segment",
    "SizedPipe",
    "Stage",
    "StageResult",
    "design",
    "tradeoff",
]
