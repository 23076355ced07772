"""A design passes the audit at its own price, and a user's own works are priced."""

from pathlib import Path

import pytest

from cardio.epanet.edit import PipeEdit, Segment, add_twins, edit_pipes
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.sizing import FireFlow, PipeRule, PipeSize, PressureLimit, read_costs
from legacy_ports.audit import audit
from legacy_ports.design import design
from legacy_ports.sizing.inputs import network_of

TOWN, COSTS = "fixtures/design/town.inp", "fixtures/design/costs.csv"
CATALOGUE, RULES = "fixtures/design/catalogue.csv", "fixtures/design/pipe_rules.csv"


@pytest.mark.parametrize(
    "options",
    [
        {"costs": CATALOGUE, "pipe_rules": RULES},
        {"costs": COSTS, "split": True, "fire_everywhere": 5, "steady": True},
        {"costs": CATALOGUE, "existing": True, "growth": 1.9, "steady": True},
        {"costs": [PipeSize(0, 0), *read_costs(COSTS)], "steady": True, "max_gradient": 20},
        {"costs": COSTS, "pipes": ["2", "9"], "steady": True},
    ],
    ids=["classes", "tapers", "growth", "left out", "two pipes"],
)
def test_a_design_passes_at_its_own_price(options):
    designed = design(TOWN, min_pressure=25, starts=1, **options)
    audited = audit(designed.file, against=TOWN, min_pressure=25, **options)
    assert audited.deficiencies == ()
    assert audited.total_cost == pytest.approx(designed.total_cost)
    assert audited.works
    assert [(w.link, w.action, w.product) for w in audited.works] == [
        (w.link, w.action, w.product) for w in designed.works
    ]


def relaid(pipe, diameter, length):
    edit = PipeEdit((Segment(diameter, length),), 130, (0, 0))
    return edit_pipes(network_of(TOWN), {pipe: edit})


@pytest.mark.parametrize(("diameter", "price"), [(200, 112), (100, 54)])
def test_only_the_difference_is_priced(diameter, price):
    after, _ = add_twins(relaid("9", diameter, 520), {"1": Segment(150, 1400)})
    result = audit(after, against=TOWN, costs=COSTS, min_pressure=20)
    assert [(w.pipe, w.action) for w in result.works] == [("1", "twin"), ("9", "replace")]
    assert result.total_cost == 1400 * 79 + 520 * price
    alone = audit(relaid("9", diameter, 520), against=TOWN, costs=COSTS, min_pressure=20)
    assert alone.total_cost == 520 * price


def test_a_design_is_priced_anew_however_little_it_changes():
    options = {"costs": COSTS, "min_pressure": 25, "steady": True}
    first = design(TOWN, starts=1, **options)
    again = design(first.file, starts=1, **options)
    audited = audit(again.file, against=first.file, **options)
    assert audited.total_cost == pytest.approx(again.total_cost)
    assert audit(first.file, against=first.file, **options).total_cost == 0


def test_a_users_file_is_priced_as_the_difference_however_much_it_changes():
    options = {"costs": COSTS, "min_pressure": 25, "steady": True}
    designed = design(TOWN, starts=1, **options)
    lines = [line for line in designed.file.lines if "laid anew" not in line]
    audited = audit(InpFile.from_text("".join(lines), "own.inp"), against=TOWN, **options)
    changed = [p for p in designed.sized if p.segments[0].diameter != p.present_diameter]
    assert len(designed.sized) / 2 < len(changed) < len(designed.sized)
    assert audited.total_cost == pytest.approx(sum(pipe.cost for pipe in changed))


def test_a_size_without_a_price_is_named():
    with pytest.raises(InputError, match="pipe 9 is of 175 mm"):
        audit(relaid("9", 175, 520), against=TOWN, costs=COSTS)


def test_a_fast_pipe_is_excused_only_by_an_earlier_network(tmp_path):
    text = Path(TOWN).read_text().replace("Valve    330     200", "Valve    5       60")
    (throttled := tmp_path / "throttled.inp").write_text(text)
    alone = audit(throttled, min_pressure=0)
    assert ("16", "velocity") in [(each.id, each.limit) for each in alone.deficiencies]
    excused = audit(throttled, against=throttled, min_pressure=0)
    assert "16" not in [each.id for each in excused.deficiencies]
    assert "16" in [each.id for each in excused.standing_deficiencies]


def test_a_new_district_with_a_tank_has_limits_of_its_own(tmp_path):
    added = "[JUNCTIONS]\nFarm 70 1\n[TANKS]\nTop 88 4 0 14 10 0\n[PIPES]\n"
    added += "20 Gate Farm 100 100 130\n21 Gate Top 200 150 130\n[PUMPS]"
    (after := tmp_path / "after.inp").write_text(Path(TOWN).read_text().replace("[PUMPS]", added))
    result = audit(
        after,
        against=TOWN,
        costs=COSTS,
        pressures=[PressureLimit("Farm", 40, None)],
        fire_flows=[FireFlow("Farm", 5)],
        fire_pressure=10,
        pipe_rules=[PipeRule("20", price_factor=2)],
    )
    assert [(each.id, each.limit) for each in result.deficiencies] == [("Farm", "least pressure")]
    assert result.total_cost == 2 * 100 * 54 + 200 * 79
    assert "not in the total cost: tank Top" in result.warnings[-1]


def test_networks_in_different_units_are_not_compared(tmp_path):
    (before := tmp_path / "before.inp").write_text(Path(TOWN).read_text().replace("LPS", "CMH"))
    with pytest.raises(InputError, match="expected the same units"):
        audit(TOWN, against=before)
