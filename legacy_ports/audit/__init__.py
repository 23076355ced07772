"""What is wrong with an EPANET network, by the limits, cases and criteria of `design`."""

from legacy_ports.audit.api import audit
from legacy_ports.results import Deficiency

__all__ = ["Deficiency", "audit"]
