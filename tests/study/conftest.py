import shutil

import pytest

from tests.conftest import FIXTURES

TOWN = 'network = "town.inp"\ncosts = "costs.csv"\nmin_pressure = "25m"\nstarts = 1\n'


@pytest.fixture
def study(tmp_path):
    """Write a study beside copies of the town's files, and give its path."""
    for name in ("town.inp", "hill_town.inp", "costs.csv", "catalogue.csv", "fire_flows.csv"):
        shutil.copy(FIXTURES / "design" / name, tmp_path)

    def write(text, head=TOWN + "steady = true\n", name="job.toml"):
        (tmp_path / name).write_text(head + text)
        return tmp_path / name

    return write
