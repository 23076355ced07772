"""The report for the client: its unit, its first page, and what it says of each work."""

import re
from functools import cache

import pytest

from cardio.epanet.edit import PipeEdit, Segment, add_twins, edit_pipes
from legacy_ports.audit import audit
from legacy_ports.design import design
from legacy_ports.handover import report_page
from legacy_ports.handover.document import without_advice
from legacy_ports.handover.maps import MapSheet
from legacy_ports.plots import picture
from legacy_ports.render.profile import profile_chart
from legacy_ports.render.scene.scenes import changes
from legacy_ports.sizing.findings.needs import LEAST_ON_OFFER, NOTHING_FAILS
from legacy_ports.sizing.inputs import network_of

TOWN, COSTS = "fixtures/design/town.inp", "fixtures/design/costs.csv"
JOB = {"min_pressure": "44psi", "costs": COSTS, "steady": True}


@cache
def reinforced():
    """A twin of the trunk main, which is needed, and a new pipe 19, which is not."""
    after, _ = add_twins(network_of(TOWN), {"1": Segment(200, 1400)})
    after = edit_pipes(after, {"19": PipeEdit((Segment(150, 350),), 130, (0, 0))})
    return audit(after, against=TOWN, project="Trunk", client="The Board", currency="EUR", **JOB)


def test_a_work_is_given_the_fault_that_it_cures():
    result = reinforced().appraise(reinforced())
    (before,) = audit(TOWN, **JOB).deficiencies
    assert result.deficiencies == ()
    assert result.present_deficiencies == (before,)
    assert {work.link: need for work, need in result.needs.items()} == {
        "1_twin": before.text,
        "19": NOTHING_FAILS,
    }


def test_no_pipe_of_a_new_design_could_be_smaller():
    designed = design(TOWN, COSTS, min_pressure=25, steady=True, starts=1)
    result = designed.appraise(designed)
    assert len(result.needs) == 19
    assert NOTHING_FAILS not in result.needs.values()
    least = {work.link for work in result.works if work.diameter == 80}
    assert least == {work.link for work, need in result.needs.items() if need == LEAST_ON_OFFER}
    assert result.headroom.growth < 0.05


def test_the_page_is_in_the_users_unit_and_names_the_client():
    page = report_page(reinforced())
    first_page = page[page.index("<body>") : page.index("<nav>")]
    for words in ("Trunk", "The Board", "EUR", "at least 44 psi", "Headroom"):
        assert words in first_page
    assert not re.search(r"\d m\b(?!/)", first_page)
    # 29.473 m of head at the orchard, before the works
    assert "Orchard: 41.9 psi" in page
    for title in ("Why each work is needed", "From reservoir Hill to node Orchard", "Pump Lift"):
        assert title in page


def test_the_profile_follows_the_water():
    result = audit(TOWN, min_pressure=25)
    (grade,) = (each.points for each in profile_chart(result).series if each.role == "after")
    assert [distance for distance, _ in grade] == [0, 1400, 1780, 2300]
    assert (grade[0][1], grade[-1][1]) == pytest.approx((102, 63 + 29.473), abs=1e-3)


def test_a_short_work_has_a_spot(tmp_path):
    text = network_of(TOWN).to_bytes().replace(b"Works    1180  -190", b"Works    965   85")
    (before := tmp_path / "before.inp").write_bytes(text)
    after, _ = add_twins(network_of(before), {"14": Segment(150, 360), "1": Segment(150, 1400)})
    result = audit(after, against=before, **JOB)
    assert [link.id for _, link, _ in MapSheet(result).spots(changes(result))] == ["14_twin"]


def test_the_picture_of_an_audit_has_its_maps_and_its_reservation():
    result = audit(TOWN, min_pressure=35, fire_capacity=True, criteria="none", steady=True)
    drawn = picture(result, "svg").decode()
    for words in ("fails its limits", "fire flow that is available", "building"):
        assert words in drawn
    assert "not fit for building" in report_page(result)


@pytest.mark.parametrize(
    ("warning", "shown"),
    [
        ("pipe 3 is fast (--max-velocity sets a limit)", "pipe 3 is fast"),
        ("the sizes are a guess; pipedeck design does better", "the sizes are a guess"),
        ("--min-pressure is not met: node 4 is low", "min pressure is not met: node 4 is low"),
    ],
)
def test_the_first_page_has_no_advice_on_flags(warning, shown):
    assert without_advice(warning) == shown
