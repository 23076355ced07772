"""A design as it is handed over: one page for the client, from the templates."""

from legacy_ports.handover.api import report_page

__all__ = ["report_page"]
