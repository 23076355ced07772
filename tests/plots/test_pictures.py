import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import pytest

from cardio.kinney import PRICE_DECK, SYSTEM_DECK
from cardio.schaake_lai import LP_DECK
from legacy_ports.kinney import kinney
from legacy_ports.plots import figure, picture
from legacy_ports.plots.figures import MOST_CHARTS
from legacy_ports.render.designs import design_of
from legacy_ports.render.scene.scenes import pressures
from legacy_ports.schaake_lai import ncost
from tests.conftest import FIXTURES
from tests.kinney.decks import example_prices, random_system

SIGNATURES = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


def words_of(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        ("ncost schaake_lai/new_york.dat", ["260 to 270 ft", "91.8", "204"]),
        ("expand schaake_lai/expansion_illustrative.dat", ["flow, cfs", "capacity", "demand"]),
        ("staging schaake_lai/table_3_2.nml", ["flow, cfs", "120 in", "182 in"]),
        ("heads schaake_lai/heads_branching.nml", ["Reservoir"]),
        ("kinney kinney/pump.dat --prices kinney/prices.dat", ["elevation, ft", "1385.49"]),
        ("wood wood/example.dat", ["cost, dollars a year", "13,970.23"]),
        ("flow wood/flow_pumped_town.nml", ["Pump", "6: 99.4 ft"]),
        ("lpg alperovits_shamir/two_loop.nml --method 1977", ["479,533", "initial flows"]),
    ],
)
def test_each_command_draws_its_result(arguments, shown, pipedeck, tmp_path, monkeypatch):
    monkeypatch.chdir(FIXTURES)
    ran = pipedeck(*arguments.split(), "--plot", tmp_path / "a.svg")
    assert ran.status == ("AUDIT: NOT FEASIBLE" in ran.out)
    assert set(shown) <= set(words_of((tmp_path / "a.svg").read_bytes()))


@pytest.fixture(scope="module")
def new_york():
    return ncost(LP_DECK.read(FIXTURES / "schaake_lai/new_york.dat"))


@pytest.mark.parametrize("kind", SIGNATURES)
def test_each_kind_of_file(kind, new_york):
    assert picture(new_york, kind).startswith(SIGNATURES[kind])


def test_labels_do_not_collide(new_york):
    drawn = figure(new_york)
    drawn.draw_without_rendering()
    boxes = [text.get_window_extent() for text in drawn.axes[1].texts]
    assert len(boxes) > 50
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_a_name_stays_text():
    system = SYSTEM_DECK.read(FIXTURES / "kinney/gravity.dat")
    name = r"<script>$\frac$&"
    main, *subs = system.laterals
    system = replace(system, laterals=(replace(main, name=name), *subs))
    svg = picture(kinney(system, PRICE_DECK.read(FIXTURES / "kinney/prices.dat")), "svg")
    assert name in words_of(svg)
    assert b"<script" not in svg


def test_an_unknown_kind_is_refused_before_the_run(pipedeck, tmp_path):
    ran = pipedeck("wood", "no-such-deck", "--plot", tmp_path / "a.bmp")
    assert ran.status == 2
    assert ".png, .svg or .pdf" in ran.err


def test_what_has_no_picture_is_refused():
    for wrong in ("new_york.dat", [], [1]):
        with pytest.raises(TypeError, match="result: "):
            figure(wrong)


def test_the_same_result_gives_the_same_bytes(new_york):
    assert picture(new_york, "svg") == picture(new_york, "svg")


def test_where_every_head_is_given_the_colours_are_bands_of_the_heads(new_york):
    heads = new_york.audit.state.heads
    bands = pressures(design_of(new_york), fails=False).dots
    assert sum(map(len, bands.values())) == len(new_york.network.junctions)
    for pen, nodes in bands.items():
        edges = [float(edge) for edge in re.findall(r"\d+", pen.name)]
        low, high = {"U": [0, *edges], "F": [*edges, 1000]}.get(pen.name[0], edges)
        assert all(low <= heads[node] < high for node in nodes)


def test_the_verdict_comes_with_its_scope(new_york):
    (pattern,) = new_york.patterns
    failed = replace(pattern.audit, faults=("short",), margins=pattern.audit.margins | {"7": -2.5})
    spoiled = replace(new_york, patterns=(replace(pattern, audit=failed),), warnings=())
    words = words_of(picture(spoiled, "svg"))
    assert any(word.startswith("Audit: NOT FEASIBLE in one steady state: short.") for word in words)
    assert any(word.startswith("Not checked: pressures") for word in words)
    assert {"Node outside its limits", "7: -2.50 ft"} <= set(words)


def test_no_lateral_is_left_out():
    result = kinney(random_system(260, levels=6), example_prices(), corrected=True)
    assert len(result.laterals) > MOST_CHARTS
    written = {text.get_text().split("\n")[0] for a in figure(result).axes for text in a.texts}
    assert {lateral.name for lateral in result.laterals} <= written
