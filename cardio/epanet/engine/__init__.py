"""The EPANET 2.3 engine, typed. Nothing outside this package knows a toolkit code.

Nodes and links are numbered from 0 in the engine's order: junctions first, then reservoirs and
tanks. Values are in the file's units, and times in seconds from the start of the simulation.

`Engine` is the way in. `description` holds the records of what the file says, `results` and
`diagnosis` those of what EPANET finds.
"""

from cardio.epanet.engine.age import Ages
from cardio.epanet.engine.description import (
    BaseDemand,
    Description,
    Formula,
    HydraulicOptions,
    LinkKind,
    LinkState,
    NodeKind,
    PressureDemand,
    PumpData,
    ReservoirData,
    SimpleControl,
    TankData,
    TimeOptions,
    TimePattern,
    Trigger,
    ValveData,
)
from cardio.epanet.engine.diagnosis import EngineWarning, WarningKind
from cardio.epanet.engine.results import SteadySolution, Timeline
from cardio.epanet.engine.solver import Engine
from cardio.epanet.engine.switches import Positions
from cardio.epanet.engine.toolkit import EngineError

__all__ = [
    "Ages",
    "BaseDemand",
    "Description",
    "Engine",
    "EngineError",
    "EngineWarning",
    "Formula",
    "HydraulicOptions",
    "LinkKind",
    "LinkState",
    "NodeKind",
    "Positions",
    "PressureDemand",
    "PumpData",
    "ReservoirData",
    "SimpleControl",
    "SteadySolution",
    "TankData",
    "TimeOptions",
    "TimePattern",
    "Timeline",
    "Trigger",
    "ValveData",
    "WarningKind",
]  # fmt: skip
