"""GIS layers in and out. GDAL writes those that are read, and reads those that are written."""

import json
import struct

import pytest
from pyogrio import list_layers, raw

from cardio.epanet import read_network_tables
from cardio.errors import InputError, InputWarning
from cardio.files import csv_text
from tests.conftest import FIXTURES
from tests.methods.conftest import solved

pytestmark = pytest.mark.filterwarnings("ignore:.*(is read from|was not provided)")

X, Y = 500_000, 0  # in UTM zone 31N, the equator at 3° east
UTM = "EPSG:32631"
NODES = [
    ((X, Y), {"name": "Küche", "elev": None, "demand_lps": None, "head": 60.0}),
    ((X + 300, Y + 400), {"name": "A", "elev": 10.0, "demand_lps": 4.125, "head": None}),
    ((X + 300, Y + 900), {"name": "B", "elev": 12.0, "demand_lps": 3.0, "head": None}),
]
PIPES = [
    ([(X, Y), (X + 300, Y), (X + 300, Y + 400)], {"name": "P", "c": 120}),
    ([(X + 300, Y + 900.1), (X + 300, Y + 400)], {"name": "Q", "c": 120}),
]


@pytest.fixture
def layer(tmp_path):
    def save(file, title, features, crs=UTM):
        def geometry(shape):
            depth = json.dumps(shape).count("[", 0, 3)
            return {
                "type": ["Point", "LineString", "MultiLineString"][depth - 1],
                "coordinates": shape,
            }

        rows = [{"type": "Feature", "geometry": geometry(g), "properties": p} for g, p in features]
        text = json.dumps({"type": "FeatureCollection", "features": rows})
        meta, _, shapes, fields = raw.read(text.encode())
        options = {"geometry_type": meta["geometry_type"], "layer": title, "crs": crs}
        raw.write(str(tmp_path / file), shapes, fields, meta["fields"], **options)
        return tmp_path / file

    return save


def network(layer, nodes=NODES, pipes=PIPES, crs=UTM, **options):
    layer("net.gpkg", "points", nodes, crs)
    path = layer("net.gpkg", "lines", pipes, crs)
    return read_network_tables(path, path, **options)


def ends_and_lengths(file):
    return [(*row.fields[:3], round(float(row.fields[3]), 1)) for row in file.section("PIPES")]


@pytest.mark.parametrize("files", ["n.gpkg l.gpkg", "n.shp l.shp", "n.geojson l.geojson"])
def test_ends_and_lengths_come_from_the_geometry(layer, files):
    nodes, links = files.split()
    file = read_network_tables(layer(nodes, "n", NODES), layer(links, "l", PIPES))
    assert ends_and_lengths(file) == [("P", "Küche", "A", 700), ("Q", "B", "A", 500.1)]
    assert [row.fields for row in file.section("VERTICES")] == [("P", "500300", "0")]
    assert solved(file)[0].demands_at()[0] == pytest.approx(4.125)


def test_one_file_of_points_and_lines(layer):
    blank = dict.fromkeys([*NODES[0][1], "c"])
    path = layer("all.geojson", "all", [(shape, blank | row) for shape, row in NODES + PIPES])
    with pytest.warns(InputWarning, match="not used"):
        assert ends_and_lengths(read_network_tables(path, path))[0] == ("P", "Küche", "A", 700)


def test_fields_prevail_and_a_line_is_turned_to_suit_them(layer):
    parts = [[(X + 300, Y), (X + 100, Y), (X, Y)], [(X + 300, Y + 400), (X + 300, Y)]]
    pipes = [
        (parts, {"name": "P", "c": 120, "from": "Küche", "to": "A", "length": 750.0}),
        ([PIPES[1][0]], {"name": "Q", "c": 120, "from": None, "to": None, "length": None}),
    ]
    file = network(layer, pipes=pipes)
    assert ends_and_lengths(file) == [("P", "Küche", "A", 750), ("Q", "B", "A", 500.1)]
    assert [row.fields[1] for row in file.section("VERTICES")] == ["500100", "500300"]


@pytest.mark.parametrize(
    ("crs", "start", "end", "metres"),
    [
        ("EPSG:4326", (10, 60), (10.01, 60), 558.0),  # a degree there is 55.80 km
        ("EPSG:3857", (0, 8399737.89), (1113.195, 8399737.89), 558.0),  # the same, as on the web
        ("EPSG:2263", (1e6, 2e5), (1e6 + 1000, 2e5), 304.8),  # in US feet
    ],
)
def test_a_length_is_that_on_the_ground(layer, crs, start, end, metres):
    nodes = [(start, NODES[0][1]), (end, NODES[1][1])]
    file = network(layer, nodes, [([start, end], PIPES[0][1])], crs)
    assert ends_and_lengths(file)[0][3] == metres


def test_layers_in_two_systems(layer):
    pipes = [([(3, 0), (3, 0.01)], PIPES[0][1])]
    nodes = [NODES[0], ((X, 1105.3), NODES[1][1])]
    file = read_network_tables(
        layer("n.shp", "n", nodes), layer("l.geojson", "l", pipes, "EPSG:4326")
    )
    assert ends_and_lengths(file) == [("P", "Küche", "A", 1105.3)]


def test_a_layer_without_a_system_needs_one_to_be_measured(layer):
    with pytest.raises(InputError, match=r"lines, feature 1: has no length.*give --crs"):
        network(layer, crs=None)
    nodes, links = layer("n.shp", "n", NODES, None), layer("l.shp", "l", PIPES, None)
    assert ends_and_lengths(read_network_tables(nodes, links, crs=UTM))[0][3] == 700


@pytest.mark.parametrize(
    ("nodes", "line", "message"),
    [
        (NODES, [(X + 300, Y + 903), (X, Y)], "no node is within 0.5 m .* 'B', is 3 m away"),
        ([*NODES, (NODES[2][0], NODES[2][1] | {"name": "C"})], PIPES[1][0], "are both at its end"),
        (NODES, [[(X, Y), (X, Y + 1)], [(X, Y + 2), (X, Y + 3)]], "parts that do not meet"),
    ],
)
def test_a_line_that_does_not_show_its_ends(layer, nodes, line, message):
    with pytest.raises(InputError, match=f"feature 2: .*{message}"):
        network(layer, nodes, [PIPES[0], (line, PIPES[1][1])])


def test_a_node_along_a_line_is_pointed_out(layer):
    through = [NODES[0][0], NODES[1][0], NODES[2][0]]
    with pytest.warns(InputWarning, match="a node lies on pipe P"):
        network(layer, pipes=[(through, PIPES[0][1]), PIPES[1]])


def test_a_file_that_is_no_layer(saved):
    with pytest.raises(InputError, match="cannot be read as a GIS layer"):
        read_network_tables(*[saved("id,x", name="n.gpkg")] * 2)


@pytest.fixture
def size(layer, pipedeck):
    layer("net.gpkg", "nodes", NODES)
    path = layer("net.gpkg", "pipes", PIPES)
    job = "branched", "--nodes", path, "--links", f"{path}#pipes", "--min-pressure", "20m", "--json"
    return lambda *more: pipedeck(*job, "--costs", FIXTURES / "methods/costs.csv", *more)


def test_from_layers_to_layers_of_works(size, tmp_path):
    works, web = tmp_path / "works.gpkg", tmp_path / "works.geojson"
    assert size("--gpkg", works).status == 0
    ran = size("--gpkg", works, "--geojson", web)
    assert list_layers(works).tolist() == [["pipes", "LineString"], ["nodes", "Point"]]
    meta, _, _, fields = raw.read(works, layer="pipes")
    costs = fields[[*meta["fields"]].index("cost")]
    assert (meta["crs"], sum(costs)) == (UTM, pytest.approx(ran.json["total_cost"]))
    meta, _, shapes, fields = raw.read(works, layer="nodes", where="id = 'Küche'")
    assert struct.unpack("<2d", shapes[0][5:]) == (X, Y)
    collection = json.loads(web.read_text())
    places = {each["properties"]["id"]: each["geometry"] for each in collection["features"]}
    assert (places["Küche"]["coordinates"], "crs" in collection) == ([3, 0], False)


def test_no_layer_of_the_users_is_lost(size, layer, tmp_path):
    assert "is an input" in size("--gpkg", tmp_path / "net.gpkg").err
    layer("city.gpkg", "nodes", NODES)
    assert "would be lost" in size("--gpkg", layer("city.gpkg", "pipes", PIPES)).err


@pytest.mark.parametrize(
    ("code", "message"), [("27700", "cannot be EPSG:27700"), ("999999", "no known coordinate")]
)
def test_a_wrong_system_is_refused_before_the_run(size, tmp_path, code, message):
    ran = size("--geojson", tmp_path / "g.json", "--crs", code)
    assert (ran.status, message in ran.err) == (2, True)


def test_csv_with_accents_is_marked_for_excel():
    assert csv_text([{"id": "Küche"}]).encode() == b"\xef\xbb\xbfid\r\nK\xc3\xbcche\r\n"
    assert csv_text([{"id": "K"}]) == "id\r\nK\r\n"
