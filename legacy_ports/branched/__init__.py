"""A branched scheme at least cost: split pipes, pressure classes and the source's head together."""

from legacy_ports.branched.api import branched
from legacy_ports.branched.lift import LiftTerms
from legacy_ports.branched.result import BranchedResult

__all__ = ["BranchedResult", "LiftTerms", "branched"]
