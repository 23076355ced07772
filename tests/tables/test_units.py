"""Units in headings, rows and cells, and numbers as people type them."""

import pytest

from cardio.errors import InputError, InputWarning
from cardio.network import UNITS
from cardio.sizing import PipeSize, read_costs, read_fire_flows, read_pressures
from cardio.tables import Column, TableLayout, open_table
from cardio.tables.units import DIAMETER, FLOW, LENGTH, PRESSURE, PRICE_PER_LENGTH, ROUGHNESS

pytestmark = pytest.mark.filterwarnings("error")

METRIC, US = UNITS["LPS"], UNITS["GPM"]
LAYOUT = TableLayout(
    "things",
    Column("id"),
    Column("length", LENGTH, required=False, extra=True),
    Column("diameter", DIAMETER, aliases=("diam", "dn"), required=False, extra=True),
    Column("roughness", ROUGHNESS, required=False, extra=True),
    Column("pressure", PRESSURE, required=False, extra=True),
    Column("flow", FLOW, required=False, extra=True),
    Column("cost", PRICE_PER_LENGTH, required=False, extra=True),
)


def value(heading, cell, units=METRIC):
    (row,) = open_table({"id": ["A"], heading: [cell]}, LAYOUT).rows(units)
    (found,) = row.values.values()
    return found


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("Diam", "90", 90),
        ("diam_m", "0.09", 90),
        ("DiameterMm", "90", 90),
        ("Diameter in mm", "90", 90),
        ("Diameter (inches nominal)", "6", 152.4),
        ("Diameter, in.", "6", 152.4),
        ("Diameter (in, nominal)", "6", 152.4),
        ('Diameter (")', "6", 152.4),
        ("diameter", '1 1/4"', 31.75),
        ("diameter (in)", "1-1/4", 31.75),
        ("diameter", "1¼ in", 31.75),
        ("diameter", "DN 80", 80),
        ("diameter", "Ø110", 110),
        ("length (km)", "800 m", 800),
        ("length", "0,8km", 800),
        ("length", "100'", 30.48),
        ("Length (Scaled) [ft]", "100", 30.48),
        ("length (m a.s.l.)", "12", 12),
        ("length (mAOD)", "12", 12),
        ("length (ft NAVD 88)", "100", 30.48),
        ("length", "\uff11\uff12\uff0e\uff15", 12.5),
        ("roughness (µm)", "15", 0.015),
        ("Roughness (C)", "140", 140),
        ("pressure (bar)", "3", 30.608),
        ("pressure_kPa", "300", 30.607),
        ("pressure (m H2O)", "30", 30),
        ("pressure (kg/cm²)", "3", 30),
        ("flow (m³/h)", "36", 10),
        ("flow_m3_h", "36", 10),
        ("flow (l s-1)", "10", 10),
        ("flow (2040, Ml/d)", "0.864", 10),
        ("flow (gallons a minute)", "100", 6.309),
        ("flow", "36 m3/h", 10),
        ("cost_per_m", "12", 12),
        ("Cost KES/m", "12", 12),
        ("cost (in USD, with 20% tax)", "12", 12),
        ("cost (€/ml)", "12", 12),
        ("cost per 5,8 m pipe", "58", 10),
        ("cost (100 m coil)", "1200", 12),
        ("cost ($/1,000 ft)", "3048", 10),
        ("cost ($) per foot", "3.048e0", 10),
        ("cost", "R$ 1.250,50", 1250.5),
        ("cost", "Rs. 1,25,000.00", 125000),
        ("cost", "12,50 zł", 12.5),
        ("cost", "450 Ft", 450),
        ("cost", "CHF 1'250.-", 1250),
        ("cost", "72 EUR/6 m", 12),
    ],
)
def test_a_unit_is_converted(heading, cell, expected):
    assert value(heading, cell) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [("pressure (psi)", "43.33", 100), ("DN", "254", 10), ("roughness (mm)", "0.3048", 1)],
)
def test_into_us_units(heading, cell, expected):
    assert value(heading, cell, US) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("heading", "cell", "named"),
    [
        ("length (psi)", "1", "'psi'"),
        ("length (in plan)", "1", "'in plan'"),
        ("length (x 1000)", "1", "'x 1000'"),
        ("length_m (ft)", "1", "both ft and m"),
        ("diameter (imperial)", "4", "'imperial'"),
        ("diameter", "1 1/2", "a size in inches, but the column is in mm"),
        ("diameter (in)", "11/2", "'11/2'"),
        ("diameter", "110/90", "'110/90'"),
        ("diameter_m", "80", "no pipe is 80 m across"),
        ("pressure (mm Hg)", "1", "'mm Hg'"),
        ("flow (L/s/km)", "1", "'L/s/km'"),
        ("flow (m3)", "1", "'m3'"),
        ("flow (1000 gal/d)", "1", "'1000 gal/d'"),
        ("flow (UK gpm)", "1", "'UK gpm'"),
        ("flow (buckets/h)", "1", "'buckets/h'"),
        ("flow", "5 m", "'5 m'"),
        ("flow", "5-8", "'5-8'"),
        ("flow", "1e-308", "no nearer"),
        ("length", "1e-400", "'1e-400'"),
        ("cost per length", "1", "'per length'"),
        ("cost (six metres)", "1", "'six metres'"),
        ("cost (2 x 6 m)", "1", "'2 x 6 m'"),
        ("cost (each)", "1", "'each'"),
        ("cost ($/kg)", "1", "kg"),
        ("cost (k€/m)", "1", "k€"),
        ("cost ($000)", "1", "000"),
        ("cost (thousand Rp)", "1", "thousand"),
        ("cost", "20k", "'20k'"),
        ("cost", "$1.2M", "1.2M"),
    ],
)
def test_or_refused_by_name(heading, cell, named):
    with pytest.raises(InputError, match=named):
        value(heading, cell)


def test_a_remark_is_no_unit_and_the_reading_is_said():
    with pytest.warns(InputWarning, match=r"'flow \(peak\)' is read as LPS"):
        assert value("flow (peak)", "4") == 4


def test_a_pressure_is_a_smaller_head_of_brine():
    table = {"node": ["A"], "min (psi)": [43.33], "max (ft)": [200]}
    (limit,) = read_pressures(table, units=US, specific_gravity=1.25)
    assert (limit.minimum, limit.maximum) == (80, 200)


def test_a_row_of_units_and_a_column_of_them(saved):
    path = saved("size;price\n[in];$/ft\n4;3,048e0\n")
    assert read_costs(path, units=METRIC) == (PipeSize(101.6, 10),)
    assert read_costs(saved("size,price\n,6 m length\n90,60"), units=METRIC) == (PipeSize(90, 10),)
    path = saved("size,unit,price\n50,100 m coil,400\n90,m,9\n")
    assert read_costs(path, units=METRIC) == (PipeSize(50, 4), PipeSize(90, 9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('size,price\n1,2\n1 1/2",3\n', "line 2: diameter: found '1', expected its unit"),
        ("size,price\n50,$2\n63,3 EUR\n", "expected one currency"),
        ("size,unit,price\n50,mm,2\n", "found 'mm'"),
        ("size,length (m),price\n50,6,24\n", "'price' may be that of the 'length"),
        ("size (mm),price\nin,\n4,2\n", "both mm and in"),
    ],
)
def test_prices_in_doubt(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_costs(saved(text), units=METRIC)


@pytest.mark.parametrize("separator", ",;\t| ")
def test_a_number_that_reads_two_ways_is_refused_whatever_the_separator(saved, separator):
    text = "size,cost\n90,850\n110,1.100\n"
    with pytest.raises(InputError, match=r"line 3: .* write 1100 or 1\.1000"):
        read_costs(saved(text.replace(",", separator)))
    assert read_costs(saved((text + "63,0.5").replace(",", separator)))[-1].unit_cost == 1.1
    assert read_costs(saved((text + "63,1.000.000").replace(",", separator)))[-1].unit_cost == 1100


def test_the_range_of_a_column_may_show_the_mark(saved):
    assert read_costs(saved("size,cost\n110.000,12.500\n")) == (PipeSize(110, 12.5),)


def test_without_the_networks_units_nothing_is_converted():
    with pytest.warns(InputWarning, match="nothing is converted: flow in GPM"):
        assert read_fire_flows({"node": ["A"], "flow (gpm)": [500]})[0].flow == 500
    for headings in (("size (mm)", "cost per ft"), ("size", "cost per 6 m")):
        with pytest.raises(InputError, match="give units="):
            read_costs(dict.fromkeys(headings, (100,)))
