"""A network as two CSV tables."""

import pytest

from cardio.epanet import read_network_tables
from cardio.epanet.engine import Engine, Formula
from cardio.errors import InputError, InputWarning
from tests.methods.conftest import solved

NODES = "id,elevation,demand (L/s),head\nR,,,50\nA,10,5,\n"
LINKS = "id,from,to,length,diameter,roughness\nP,R,A,100,150,120\n"


@pytest.fixture
def read(tmp_path):
    def tables(nodes=NODES, links=LINKS, **options):
        (tmp_path / "n.csv").write_text(nodes, "utf-8")
        (tmp_path / "l.csv").write_text(links, "utf-8")
        return read_network_tables(tmp_path / "n.csv", tmp_path / "l.csv", **options)

    return tables


def test_a_gis_export_with_units_in_its_headings(read):
    nodes = (
        "Node;Elev_m;Demand_gpm;Type;X;Y\nMill Lane;30,48;250,5;Junction;1;2\nR;61;;Reservoir;;\n"
    )
    links = "Pipe,Node1,Node2,Length (km),diam_mm,Material\nÉ 1,R,Mill Lane,0.3048,152.4,PE\n"
    with pytest.warns(InputWarning) as caught:
        model, _ = solved(read(nodes, links))
    assert (model.units.name, model.node_ids, model.link_ids) == (
        "GPM",
        ("Mill Lane", "R"),
        ("É 1",),
    )
    assert model.elevations == pytest.approx([100, 61 / 0.3048])
    assert model.demands_at()[0] == pytest.approx(250.5)
    assert [model.lengths[0], model.diameters[0], model.roughness[0]] == pytest.approx(
        [1000, 6, 130]
    )
    assert model.positions == ((1, 2), None)
    assert ["Material" in str(each.message) for each in caught] == [True, False]
    assert "Hazen-Williams C of 130" in str(caught[1].message)


def test_units_prevail_and_the_demands_are_converted(read):
    model, _ = solved(read(units="cmh"))
    assert (model.units.name, model.demands_at()[0]) == ("CMH", pytest.approx(18))


@pytest.mark.parametrize(("units", "height"), [("LPS", 0.3048), ("CFS", 1.0)])
def test_a_roughness_in_mm_is_for_darcy_weisbach(read, units, height):
    links = LINKS.replace("roughness", "roughness (mm)").replace("120", "0.3048")
    model, _ = solved(read(links=links, units=units))
    assert model.options.formula is Formula.DARCY_WEISBACH
    assert model.roughness[0] == pytest.approx(height)


def test_diameters_may_be_left_out_for_sizing_alone(read):
    links = LINKS.replace("150", "")
    assert read(links=links).section("PIPES")[0].fields[4] == "0.0001"
    with pytest.raises(InputError, match="line 2: has no diameter"):
        read(links=links, need_diameters=True)


@pytest.mark.parametrize(
    ("nodes", "links", "message"),
    [
        (NODES.replace(" (L/s)", ""), LINKS, "units: not given"),
        (NODES.replace("L/s", "buckets"), LINKS, "units: not given"),
        (NODES.replace("demand", "demnd"), LINKS, "has no column for demand"),
        (NODES + "A,1,1,\n", LINKS, "line 4: id: found 'A', which line 3 has already"),
        (NODES + "B,1,1,\n", LINKS, "line 4: no pipe of"),
        (NODES + "B;2,1,1,\n", LINKS, "expected what EPANET allows"),
        (NODES.replace("R,,,50", "R,50,,"), LINKS, "has no source"),
        (NODES.replace("10,5,", "10,5,40"), LINKS, "line 3: has a demand and is a source"),
        (NODES.replace("10,5,", ",5,"), LINKS, "line 3: elevation is blank"),
        (NODES, LINKS.replace("R,A", "R,a"), "line 2: to: found 'a', not in"),
        (NODES, LINKS.replace("R,A", "A,A"), "both ends are at 'A'"),
        (NODES, LINKS.replace("100", "0"), "length: found '0'"),
        (NODES, LINKS.replace("120", "0.1"), "expected a Hazen-Williams C"),
        (NODES, "id,from,to,length,type\nP,R,A,1,PRV\n", "valves need an EPANET file"),
        (NODES, "id,from,to,length,status\nP,R,A,1,shut\n", "expected open, closed or CV"),
        ("R,50\nA,10\n", LINKS, "has no column for id or demand"),
    ],
)
def test_faults_are_named_with_their_lines(read, nodes, links, message):
    with pytest.raises(InputError) as raised:
        read(nodes, links)
    assert message in str(raised.value)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("ends", "names"), [("R,A", (("A", "R"), ("P",))), ("7,8", (("8", "7"), ("9",)))]
)
def test_of_id_and_label_the_one_that_the_links_use(read, ends, names):
    nodes = "ID,Label,Elevation (m AOD),Demand (L/s),Head\n7,R,,,50\n8,A,10,5,n/a\n"
    links = f"ID,Label,Start Node,Stop Node,Length,Diam,Roughness (C)\n9,P,{ends},80 m,150,120\n"
    model, _ = solved(read(nodes, links))
    assert (model.node_ids, model.link_ids) == names
    assert (model.lengths[0], model.diameters[0]) == pytest.approx((80, 150))


TANK = (
    "id,type,elevation,demand (L/s),head,initial_level,max_level,tank_diameter\n"
    "R,,,,5\nA,,0,0\nT,tank,40,,,3,6,8\n"
)
PUMP = (
    "id,type,from,to,length,diameter,c,pump_flow (m3/h),pump_head\n"
    "Lift,pump,R,A,,,,72,38\nP,pipe,A,T,1,900,140\n"
)


@pytest.mark.parametrize("nodes", [TANK, TANK.replace(",,,3,", ",,43,,")])
def test_a_pump_that_lifts_to_a_tank_runs_at_its_duty_point(read, nodes):
    file = read(nodes, PUMP)
    with Engine(file) as engine:
        assert engine.steady().flows[engine.link_ids.index("Lift")] == pytest.approx(20, abs=0.01)
    assert file.section("TANKS")[0].fields == ("T", "40", "3", "0", "6", "8", "0")


@pytest.mark.parametrize(
    ("nodes", "links", "message"),
    [
        (TANK.replace(",,,3,6,8", ",,3"), PUMP, "line 4: head: found 3, below the elevation"),
        (TANK.replace(",,,3,", ",,,7,"), PUMP, "7 deep, expected a depth from min_level"),
        (TANK.replace(",,,3,", ",,44,3,"), PUMP, "but the head gives 4"),
        (TANK.replace(",,,3,", ",,,,"), PUMP, "expected the tank's water level"),
        (TANK.replace("6,8", "6,"), PUMP, "needs a tank_diameter"),
        (TANK.replace("A,,", "A,pump,"), PUMP, "a link between two nodes"),
        (TANK, PUMP.replace("72,38", "72,"), "line 2: pump_head: found a blank"),
        (TANK, PUMP.replace("Lift,pump", "Lift,"), "expected pump"),
        (TANK.replace("0,0", "0,1e-308"), PUMP, "line 3: demand: found '1e-308'"),
        (TANK, PUMP.replace("T,1,", "T,1e-308,"), "line 3: length: found '1e-308'"),
    ],
)
def test_faults_of_pumps_and_tanks(read, nodes, links, message):
    with pytest.raises(InputError, match=message):
        read(nodes, links)
