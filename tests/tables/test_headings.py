"""Which heading gives which column, and which rows are data."""

import pytest

from cardio.errors import InputError, InputWarning
from cardio.network import UNITS
from cardio.sizing import FireFlow, PressureLimit, read_fire_flows, read_pressures
from tests.conftest import FIXTURES

NODES, LINKS, COSTS = (FIXTURES / f"methods/{name}.csv" for name in ("nodes", "links", "costs"))
FIRES = (FireFlow("A", 10), FireFlow("B", 15))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "node,flow\nA,10\nB,15\nTotal,25\n",
        "node,flow\nA,10\nSubtotal:,\nB,15\n,25\n",
        "node,flow,min\n-,-,-\nA,10,n/a\nB,15,-\n",
        "node,flow\nA,10\nnode,flow\nB,15\n",
        "| node | flow |\n|---|---|\n| A | 10 |\n| B | 15 |\n",
        "node   min   flow (L/s)\nA              10\nB              15\n",
    ],
)
def test_rows_that_are_no_data(saved, text):
    assert read_fire_flows(saved(text), units=UNITS["LPS"]) == FIRES


def test_a_node_may_be_called_total_or_na(saved):
    fires = read_fire_flows(saved("node,flow\nNA,10\nB,15\nTotal,12\n"))
    assert [fire.node for fire in fires] == ["NA", "B", "Total"]


def test_a_footnote_is_passed_over_with_a_warning(saved):
    with pytest.warns(InputWarning, match="line 5: read as a note"):
        assert read_fire_flows(saved("node,flow\nA,10\nB,15\n\nSource: fire brigade\n")) == FIRES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,flow\nA,10\nMill Lane,\n", "line 3: flow is blank"),
        ("node,flow\nA,n/a\n", "found 'n/a'"),
        ("node,flow,min\nA,1,#N/A\n", "found '#N/A'"),
        ("node min_pressure_head flow\nAlpha_Road 1\n", "does not show which are blank"),
        ("Fires\nnode,draw,when\nA,1,2\n", "line 2: has no column for flow; .* 'node', 'draw', 'w"),
    ],
)
def test_a_faulty_row_is_not_taken_for_one_of_those(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_fire_flows(saved(text))


def test_the_networks_ids_choose_between_id_and_label():
    table = {"ID": [71], "Label": ["J-4"], "min": [20]}
    assert read_pressures(table, ids=["J-4"]) == (PressureLimit("J-4", 20),)
    assert read_pressures(table, ids=["71"]) == (PressureLimit("71", 20),)
    with pytest.raises(InputError, match="both 'ID' and 'Label'"):
        read_pressures(table, ids=["71", "J-4"])


@pytest.mark.parametrize(
    ("heading", "given"),
    [("Débit (m3/h)", "debit"), ("Q_m3_h", "Q_m3_h"), ("Q_m3_h", "Q"), ("Q", "Q (m3/h)")],
)
def test_a_mapped_heading_keeps_its_unit(heading, given):
    table = {"Noeud": ["A"], heading: [36]}
    fires = read_fire_flows(table, units=UNITS["LPS"], columns={"node": "Noeud", "flow": given})
    assert fires == FIRES[:1]


def test_columns_on_the_command_line(pipedeck, saved):
    links = LINKS.read_text().replace("id,from,to", "Tramo,Desde,Hasta")
    costs = "Medida;Precio, neto\n" + COSTS.read_text().partition("\n")[2].replace(",", ";")
    job = "design", "--min-pressure", "25m", "--starts", 1, "--jobs", 1, "--json", "--nodes", NODES
    own = *job, "--links", saved(links, name="l.csv"), "--costs", saved(costs, name="c.csv")
    columns = "id=Tramo,from=Desde,to=Hasta,costs.diameter=Medida,unit_cost=Precio, neto"
    plain = pipedeck(*job, "--links", LINKS, "--costs", COSTS)
    assert pipedeck(*own, "--columns", columns).json["total_cost"] == plain.json["total_cost"]
    assert "has no column for id or from or to" in pipedeck(*own).err
    ran = pipedeck(*own, "--columns", columns + ",roughness=Rug")
    assert (ran.status, "--columns: no table has the heading 'Rug'" in ran.err) == (2, True)
    ran = pipedeck("flow", "--nodes", NODES, "--links", LINKS, "--columns", "form=from")
    assert (ran.status, "--columns: found 'form'" in ran.err) == (2, True)


class Frame:
    """As much of a data frame as is used."""

    class Index(list):
        name = "node"

    columns = ("flow", "min")
    index = Index([7.0, "B"])

    def __getitem__(self, heading):
        return {"flow": [1.375, 2], "min": [float("nan"), None]}[heading]


def test_a_data_frame_keeps_its_numbers_and_its_named_index():
    assert read_fire_flows(Frame()) == (FireFlow("7", 1.375), FireFlow("B", 2))
    with pytest.raises(InputError, match="the table of fire_flows, row 2: flow: found '-1'"):
        read_fire_flows({"node": "AB", "flow": [1, -1]})


def test_a_command_takes_the_label_that_its_network_has(pipedeck, saved):
    limits = saved("ID,Label,min\n71,Farm,45\n")
    job = "design", "--nodes", NODES, "--links", LINKS, "--costs", COSTS, "--starts", 1, "--jobs", 1
    nodes = pipedeck(*job, "--pressures", limits, "--json").json["nodes"]
    (farm,) = (node for node in nodes if node["id"] == "Farm")
    assert farm["required_pressure"] == 45
