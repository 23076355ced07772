"""Maps of any size, and the picture of `design`."""

from dataclasses import replace
from itertools import combinations

import pytest

from cardio.epanet import InpFile
from cardio.flow import FlowDeck
from cardio.network import UNITS, Junction, Network, Pipe, Reservoir, hazen_williams
from cardio.sizing import PipeSize
from legacy_ports.design import design
from legacy_ports.hydraulics import flow
from legacy_ports.plots import figure
from legacy_ports.render.scene.outline import outline_of
from legacy_ports.render.scene.scenes import changes, pressures
from legacy_ports.results import NodeResult

PUMPED = """[JUNCTIONS]
A 0 0
B 10 10
C 5 0
D 5 4
[RESERVOIRS]
Well 0
[TANKS]
Tower 40 3 0 8 20 0
[PIPES]
1 A B 500 400 120
2 B Tower 300 150 120
3 C D 200 100 120
[PUMPS]
Duty Well A HEAD curve
Spare Well A HEAD curve
[VALVES]
Reducer B C 100 PRV 25
[CURVES]
curve 25 50
[STATUS]
Spare CLOSED
[TIMES]
Duration 6
[OPTIONS]
Units LPS
[COORDINATES]
Well 0 0
A 100 0
B 400 0
Tower 400 200
C 500 0
D 700 0
[VERTICES]
1 250 90
"""


def words_of(drawn):
    texts = [*drawn.texts, *(text for key in drawn.legends for text in key.texts)]
    words = [text.get_text() for text in texts]
    for axes in drawn.axes:
        words += [axes.get_title("left"), *(text.get_text() for text in axes.texts)]
    return words


def flow_of(junctions, pipes):
    units = UNITS["LPS"]
    source = Reservoir("R", 60, position=(-100, 0))
    network = Network(units, hazen_williams(units), tuple(junctions), (source,), tuple(pipes))
    return flow(FlowDeck(network))


@pytest.fixture(scope="module")
def sized():
    prices = [PipeSize(100, 20), PipeSize(150, 35), PipeSize(200, 55)]
    return design(
        InpFile.from_text(PUMPED), prices, min_pressure=15, demand_nodes_only=True, starts=1
    )


def test_a_design_shows_its_changes_devices_and_operation(sized):
    words = words_of(figure(sized))
    (main,) = [work for work in sized.works if work.pipe == "1"]
    assert f"400→{main.diameter:g}" in words
    assert {"Tank", "Reservoir", "Pump", "Pump, shut", "Valve", "Tank Tower", "Spare"} <= set(words)
    assert any(word.startswith(f"Audit: feasible {sized.verdict.scope}.") for word in words)
    assert any(word.startswith("Not checked: ") for word in words)


def test_the_charts_are_of_the_design_and_of_the_present_sizes(sized):
    tank, pumps, _ = figure(sized).axes[-3:]
    for run in (sized.operation, sized.present_operation):
        assert run.tank_levels["Tower"] in [tuple(line.get_ydata()) for line in tank.lines]
        assert run.pump_power[:-1] in [tuple(line.get_ydata()[::2]) for line in pumps.lines]


def test_a_qualified_verdict_is_not_called_feasible(sized):
    verdict = replace(
        sized.verdict, standing_warnings=("a pump",), reservation="not fit for building"
    )
    said = " ".join(words_of(figure(replace(sized, verdict=verdict))))
    assert "feasible" not in said
    assert "but with warnings" in said
    assert "not fit for building" in said


def test_a_shut_pump_lies_beside_the_running_one(sized):
    outline = outline_of(sized)
    assert [link.id for link in sized.all_links if link.is_shut] == ["Spare"]
    assert outline.longest_leg("Spare")[0] != outline.longest_leg("Duty")[0]


def test_a_pipe_follows_its_vertices(sized):
    assert outline_of(sized).routes["1"] == [100, 250 + 90j, 400]


@pytest.mark.parametrize(
    ("action", "present", "pen", "label"),
    [
        ("new", 150, "Larger", "150→200"),
        ("replace", 250, "Smaller", "250→200"),
        ("new", 200, "Size unchanged", None),
        ("replace", 200, "Replaced, same bore", "200"),
        ("new", None, "New", "200"),
        ("twin", None, "Twin", "+200"),
        ("line", 200, "Lined", "200"),
    ],
)
def test_kinds_of_change(sized, action, present, pen, label):
    pipe = replace(sized.links[0], action=action, present_diameter=present, diameter=200)
    scene = changes(replace(sized, all_links=[pipe]))
    assert ([each.name for each in scene.pipes], scene.pipe_labels.get(pipe.id)) == ([pen], label)


def test_outliers_do_not_take_the_colours(sized):
    values = [-1e6, *(40 + step / 10 for step in range(100))]
    nodes = [NodeResult(id=str(each), kind="junction", least_pressure=each) for each in values]
    bands = pressures(replace(sized, all_nodes=nodes), fails=False).dots
    assert [len(each) for each in bands.values()] == [20, 20, 20, 20, 21]


def test_a_crowded_map_names_only_what_matters():
    side = range(20)
    junctions = [
        Junction(f"J{i}_{j}", 0, 0.1, position=(100 * i, 100 * j)) for i in side for j in side
    ]
    pipes = [Pipe("feed", "R", "J0_0", 100, 300, 120)]
    for i, j in ((i, j) for i in side for j in side[1:]):
        pipes.append(Pipe(f"up{i}_{j}", f"J{i}_{j - 1}", f"J{i}_{j}", 100, 100, 120))
        pipes.append(Pipe(f"across{i}_{j}", f"J{j - 1}_{i}", f"J{j}_{i}", 100, 100, 120))
    texts = figure(flow_of(junctions, pipes)).axes[0].texts
    assert [text.get_text().split(":")[0] for text in texts] == ["J19_19", "R"]
    boxes = [text.get_window_extent() for text in texts]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_nodes_on_one_spot_at_one_pressure_get_one_band():
    junctions = [Junction(name, 20, position=(-100, 0)) for name in "AB"]
    drawn = figure(flow_of(junctions, [Pipe(name, "R", name, 10, 100, 120) for name in "AB"]))
    assert len(drawn.axes) == 1
    assert len([word for word in words_of(drawn) if word.startswith(("Under", "From"))]) == 1
