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
