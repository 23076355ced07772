"""The public modules, whose `__all__` is promised from one release to the next."""

import inspect
from dataclasses import fields, is_dataclass
from importlib import import_module

PUBLIC_MODULES = (
    "cardio",
    "cardio.schaake_lai",
    "cardio.wood",
    "cardio.kinney",
    "cardio.alperovits_shamir",
    "cardio.flow",
    "cardio.network",
    "cardio.epanet",
    "cardio.sizing",
    "cardio.mps",
    "legacy_ports",
    "legacy_ports.schaake_lai",
    "legacy_ports.wood",
    "legacy_ports.kinney",
    "legacy_ports.alperovits_shamir",
    "legacy_ports.design",
    "legacy_ports.branched",
    "legacy_ports.audit",
    "legacy_ports.methods",
    "legacy_ports.handover",
    "legacy_ports.hydraulics",
    "legacy_ports.lp",
    "legacy_ports.plots",
    "legacy_ports.cli",
)

# These have an `__all__` for the rest of the project alone.
INTERNAL_MODULES = (
    "cardio.epanet.engine",
    "cardio.network.coordinates",
    "cardio.tables",
    "legacy_ports.design.bounds",
    "legacy_ports.kinney.report",
    "legacy_ports.reproduce",
    "legacy_ports.results",
)


def public_objects(module_name):
    module = import_module(module_name)
    return {name: getattr(module, name) for name in module.__all__}


def is_function(public):
    return inspect.isfunction(inspect.unwrap(public))


def field_names(record):
    """Of a dataclass or a named tuple; None for any other class."""
    if is_dataclass(record):
        return [field.name for field in fields(record) if not field.name.startswith("_")]
    return list(record._fields) if hasattr(record, "_fields") else None
