"""The `Design` of any program's result."""

from functools import singledispatch

from legacy_ports.alperovits_shamir.as_design import lpg_design
from legacy_ports.kinney.as_design import kinney_design
from legacy_ports.results import Design
from legacy_ports.schaake_lai.as_design import expansion_design, ncost_design
from legacy_ports.wood.as_design import wood_design


@singledispatch
def design_of(result: object) -> Design:
    raise TypeError(f"result must be a design, not a {type(result).__name__}")


design_of.register(Design, lambda design: design)
for _of_a_port in (ncost_design, expansion_design, wood_design, kinney_design, lpg_design):
    design_of.register(_of_a_port)
