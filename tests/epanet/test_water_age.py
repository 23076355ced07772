import math

import pytest

from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile

MAIN = """[JUNCTIONS]
A 0 10
[RESERVOIRS]
R 50
[PIPES]
1 R A 2000 300 120
[QUALITY]
R 5
[OPTIONS]
Units LPS
Quality Chlorine
[END]
"""


def test_water_is_as_old_as_its_journey() -> None:
    journey = math.pi / 4 * 0.3**2 * 2000 / 0.010 / 3600
    with Engine(InpFile.from_text(MAIN)) as engine:
        for _ in range(2):
            ages = engine.water_ages(12 * 3600)
            assert ages.times[-1] == 12 * 3600
            assert ages.hours[[0, 2, -1], 0] == pytest.approx([0, 2, journey], abs=0.1)
            assert ages.demands[-1, 0] == pytest.approx(10)


def test_a_rule_stops_the_water_when_a_control_would() -> None:
    bypass = "[PIPES]\n2 R A 100 100 120\n{}\n[END]"
    closures = (
        "[CONTROLS]\nLINK 1 CLOSED AT TIME 2",
        "[RULES]\nRULE 1\nIF SYSTEM TIME >= 2\nTHEN PIPE 1 STATUS IS CLOSED",
    )
    ages = []
    for closure in closures:
        with Engine(InpFile.from_text(MAIN.replace("[END]", bypass.format(closure)))) as engine:
            ages.append(engine.water_ages(3 * 3600).hours[:, 0])
    assert ages[1] == pytest.approx(ages[0])
