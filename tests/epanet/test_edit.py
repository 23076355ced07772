"""Changing pipes in a user's file."""

import pytest

from cardio.epanet.edit import PipeEdit, Segment, add_twins, edit_pipes
from cardio.epanet.edit_plant import scale_demand
from cardio.epanet.engine import Engine, LinkKind, LinkState
from cardio.epanet.inpfile import InpFile

NETWORK = """[JUNCTIONS]
 A 10 1 ; caf\xe9
 P_j1 0 1
[RESERVOIRS]
 R 50
[PIPES]
{pipe}
 Q A P_j1 10 100 120
[STATUS]
{status}
[LEAKAGE]
 P 0.5 0
[COORDINATES]
 R 0 0
 A 30 10
[VERTICES]
 P 0 10
 P 25 10
[END]
 P R A 100 300 ; after the end
"""


def edit(pipe, segments, status=None, status_line=""):
    file = InpFile.from_text(
        NETWORK.format(pipe=pipe, status=status_line).replace("\n", "\r\n"), encoding="cp1252"
    )
    change = PipeEdit(tuple(Segment(*s) for s in segments), 130, (20, 10), status)
    return file, edit_pipes(file, {"P": change})


@pytest.mark.parametrize(
    ("before", "diameter", "status", "after"),
    [
        ("P\tR\tA\t100\t300\t120\t; old", 80, None, "P\tR\tA\t100\t80\t120\t; old"),
        ("P R A 100 300     120", 152.4, None, "P R A 100 152.4   120"),
        ("P R A 100 300.00 120", 300, None, "P R A 100 300.00 120"),
        ("P R A;short", 80, None, "P R A  100  80;short"),
        ("P R A 100 300 120 CV", 80, None, "P R A 100 80 120 CV"),
        ("P R A 100 300", 0, "Closed", "P R A 100 300  130  0  Closed"),
        ("P R A 100 300 120 Open", 0, "Closed", "P R A 100 300 120 Closed"),
        ("P R A 100 300 120 2 CLOSED", 80, "Open", "P R A 100 80 120 2 Open"),
    ],
)
def test_only_the_pipes_own_fields_change(before, diameter, status, after):
    old, new = edit(before, [(diameter, 100)], status)
    assert new.to_bytes() == old.to_bytes().replace(before.encode(), after.encode(), 1)


def test_a_status_line_does_not_overrule_the_change():
    _, new = edit("P R A 100 300 120", [(0, 100)], "Closed", "P Open")
    with Engine(new) as engine:
        assert engine.description.initial_states[0] == 0


@pytest.mark.parametrize("first", ["A", "P"])
def test_nor_does_a_range_of_ids_which_still_holds_for_the_other_pipes(first):
    def statuses(*change):
        with Engine(edit("P R A 100 300 120", *change)[1]) as engine:
            return engine.description.initial_states.tolist()

    assert statuses([(0, 100)], "Closed", f"{first} Z Open") == [0, 1]
    assert statuses([(200, 50), (150, 50)], "Open", f"{first} Z Closed") == [1, 1, 0]


def test_a_taper_is_pipes_in_series_along_the_same_line():
    _, new = edit("P R A 100 300 120 4 CV ; main", [(200, 50), (150, 25), (100, 25)])
    with Engine(new) as engine:
        assert engine.link_ids == ("P", "P_2", "P_3", "Q")
        path = [engine.node_ids[node] for node in engine.description.link_nodes[:3].ravel()]
        assert path == ["R", "P_j1_1", "P_j1_1", "P_j2", "P_j2", "A"]
        assert engine.description.link_kinds[:3] == (
            LinkKind.CHECK_VALVE_PIPE,
            *[LinkKind.PIPE] * 2,
        )
        assert engine.description.lengths[:3] == pytest.approx([50, 25, 25])
        assert engine.description.minor_losses[:3] == pytest.approx([2, 1, 1])
        assert engine.description.leak_areas[:3] == pytest.approx([0.5] * 3)
        assert engine.description.elevations[2:4] == pytest.approx([15, 12.5])
        assert engine.description.positions[2:4] == ((10, 10), (20, 10))
    assert [row.id for row in new.section("VERTICES")] == ["P", "P_3"]
    assert all(line.endswith("\r\n") for line in new.lines)
    assert b"; main" in new.to_bytes()


def described(file):
    with Engine(file) as engine:
        return engine.description


@pytest.mark.parametrize(
    ("line", "segments", "roughness"),
    [
        ("P R A 100 300 120", [(80, 100, 140)], [140]),
        ("P R A", [(80, 100, 140)], [140]),
        ("P R A 100 300 120 CV", [(80, 50, 140), (60, 25), (50, 25, 90)], [140, 120, 90]),
        ("P R A 100", [(80, 50), (60, 50, 90)], [130, 90]),
    ],
)
def test_a_segment_may_have_its_own_roughness(line, segments, roughness):
    assert described(edit(line, segments)[1]).roughness.tolist() == [*roughness, 120]


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("P R A 250 300 120 3", ""),
        ("P R A", ""),
        ("P R A 250 300 120 CV", "A Z Closed"),
        ("P R A 250 300 120 0 Closed", ""),
        ("P R A 250 300 120 0 Closed", "P Open"),
        ("P R A 250 300 120", "A P Closed"),
        ("P R A 250 300 120", "P_ Z Closed"),
    ],
)
def test_a_twin_lies_beside_its_parent(line, status):
    file = InpFile.from_text(NETWORK.format(pipe=line, status=status))
    new, twins = add_twins(file, {"P": Segment(150, 1, 140)})
    network = described(new)
    assert network.link_ids == ("P", "Q", twins["P"])
    assert (network.diameters[2], network.roughness[2], network.minor_losses[2]) == (150, 140, 0)
    for values in (network.lengths, network.link_kinds, network.initial_states, network.vertices):
        assert values[2] == values[0]
    assert network.link_nodes[2].tolist() == network.link_nodes[0].tolist()


def test_a_twin_opens_and_closes_with_its_parent():
    switched = """[CONTROLS]
 LINK P CLOSED AT TIME 1
 LINK P OPEN AT TIME 2
[RULES]
RULE 1
IF SYSTEM TIME >= 3
AND PIPE P STATUS IS OPEN
THEN PIPE Q STATUS IS OPEN
AND PIPE P STATUS IS CLOSED
PRIORITY 1
[TIMES]
 Duration 4
[END]"""
    text = NETWORK.format(pipe="P R A 100 300\nP_twin R A 100 100", status="")
    new, twins = add_twins(
        InpFile.from_text(text.replace("[END]", switched)), {"P": Segment(90, 1)}
    )
    assert twins == {"P": "P_twin_1"}
    with Engine(new) as engine:
        states = engine.timeline().states
    assert (states[:, 0] == LinkState.OPEN).tolist() == [True, False, True, False, False]
    assert states[:, 3].tolist() == states[:, 0].tolist()


@pytest.mark.parametrize(
    ("ending", "multiplier"),
    [
        ("[END]", 1.5),
        ("", 1.5),
        ("[OPTIONS]\n[END]", 1.5),
        ("[OPTIONS]\nDemand Model DDA", 1.5),
        ("[OPTIONS]\nDEMAND MULT 4\nDemand Multiplier 2 ; peak\n[END]", 3),
        ("[DEMANDS]\nMULTIPLY 2\n[END]", 3),
    ],
)
def test_demand_is_scaled_through_the_multiplier(ending, multiplier):
    text = NETWORK.format(pipe="P R A", status="").partition("[END]")[0] + ending
    network = described(scale_demand(InpFile.from_text(text), 1.5))
    assert network.demands_at(0).tolist() == [multiplier, multiplier, 0]
