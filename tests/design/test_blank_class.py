"""A product whose class was left blank must not pass for the strongest."""

import pytest

NETWORK = "fixtures/methods/tree.inp"
CATALOGUE = "diameter,unit_cost,max_pressure_head\n150,40,160\n300,70,\n300,90,160\n"


@pytest.fixture
def arguments(tmp_path):
    (costs := tmp_path / "costs.csv").write_text(CATALOGUE)
    return NETWORK, "--costs", costs, "--min-pressure", "5m"


@pytest.mark.parametrize("command", ["design", "branched", "kinney"])
def test_it_is_refused_at_its_line(command, arguments, pipedeck):
    ran = pipedeck(command, *arguments)
    assert ran.status == 2
    assert "costs.csv, line 3: max_pressure_head is blank" in ran.err


def test_without_the_criteria_it_is_a_warning(arguments, pipedeck):
    ran = pipedeck("design", *arguments, "--criteria", "none", "--starts", "1")
    assert ran.status == 0
    assert "taken to bear any pressure" in ran.err
