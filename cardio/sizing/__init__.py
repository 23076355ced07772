"""The tables that go with a network to be sized."""

from cardio.sizing.catalogue import PipeSize, read_costs
from cardio.sizing.factors import Factor, read_factors
from cardio.sizing.pipe_rules import PipeRule, read_pipe_rules
from cardio.sizing.plant import GeneratorSize, PumpModel, StationPump, TankOption, ValveOption
from cardio.sizing.pressures import FireFlow, PressureLimit, read_fire_flows, read_pressures

__all__ = [
    "Factor",
    "FireFlow",
    "GeneratorSize",
    "PipeRule",
    "PipeSize",
    "PressureLimit",
    "PumpModel",
    "StationPump",
    "TankOption",
    "ValveOption",
    "read_costs",
    "read_factors",
    "read_fire_flows",
    "read_pipe_rules",
    "read_pressures",
]
