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


FED = """[JUNCTIONS]
A 0 0
B 0 5
C 0 0
[RESERVOIRS]
R {head}
[TANKS]
T 30 4.5 0 6 20 0
[PIPES]
a A T 500 150 130
b T B 100 150 130
r R C 10 150 130
{feed}
[CURVES]
K 20 35
[CONTROLS]
LINK V {off} IF NODE T ABOVE 5
LINK V {on} IF NODE T BELOW 2
[OPTIONS]
Units LPS
[END]
"""


@pytest.mark.parametrize(
    ("head", "feed", "off", "on"),
    [
        (50, "[VALVES]\nV C A 150 TCV 10", "CLOSED", "OPEN"),
        (50, "[VALVES]\nV C A 150 FCV 20", "0", "20"),
        (50, "[VALVES]\nV C A 150 PRV 40", "30", "40"),
        (0, "[PUMPS]\nV C A HEAD K", "0.86", "1"),
    ],
    ids=["altitude valve", "flow of 0", "shut by its setting", "speed"],
)
def test_valves_and_speeds_go_on_as_the_controls_left_them(
    head: int, feed: str, off: str, on: str
) -> None:
    with Engine(InpFile.from_text(FED.format(head=head, feed=feed, off=off, on=on))) as engine:
        at_last = engine.timeline(4 * DAY).heads[-1]
        for _ in range(4):
            line = engine.timeline(DAY)
            engine.carry_over()
    assert line.heads[-1] == pytest.approx(at_last, abs=0.02)
