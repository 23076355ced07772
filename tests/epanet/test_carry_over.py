"""Spans that are carried over, set against one long run of EPANET's."""

import pytest

from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile

DAY = 86_400
# The tank fills on the first morning, and EPANET never restarts the pump unless a control does.
TOWER = """[JUNCTIONS]
A 0 0
B 0 50
[RESERVOIRS]
R 0
[TANKS]
T 100 15 0 20 40 0
[PIPES]
a A T 100 8 130
b T B 100 8 130
[PUMPS]
P R A POWER 10
[CONTROLS]
{}
[OPTIONS]
Units GPM
[END]
"""


@pytest.mark.parametrize("control", ["", "LINK P OPEN IF NODE T BELOW 10"])
def test_a_stalled_pump_of_constant_power_is_not_restarted_by_a_new_span(control: str) -> None:
    with Engine(InpFile.from_text(TOWER.format(control))) as engine:
        at_last = engine.timeline(2 * DAY).heads[-1]
        first = engine.timeline(DAY)
        engine.carry_over()
        assert engine.timeline(DAY).heads[-1] == pytest.approx(at_last, abs=0.01)
        engine.start_afresh()
        assert engine.timeline(DAY).heads == pytest.approx(first.heads)
