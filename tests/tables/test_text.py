"""The CSV files, as spreadsheets save them."""

import contextlib
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cardio.errors import InputError
from cardio.network import UNITS
from cardio.sizing import (
    FireFlow,
    PipeSize,
    PressureLimit,
    read_costs,
    read_fire_flows,
    read_pressures,
)
from cardio.tables import Column, TableLayout, open_table
from cardio.tables.units import DIAMETER


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("diameter,unit_cost\n152.4,18.9\n1000,1250.5\n", "utf-8"),
        ("diameter,unit_cost\r\n1000,1250.5\r\n152.4,18.9\r\n,\r\n", "utf-8-sig"),
        ("Diameter\tUnit cost\r\n152.4\t18.9\r\n1000\t1250.5\r\n", "utf-16"),
        ("sep=;\ndiameter;unit_cost\n152,4;18,90 €\n1.000;1.250,50 €\n", "cp1252"),
        ("diameter;unit_cost\n152,4;18,9\n1\xa0000;1\xa0250,5\n", "latin-1"),
        (
            'Prices,,\n,,\nNote,Price ($/m),Diameter (mm)\n"a\nb",$18.90,152.4\n,"1,250.50",1000',
            "ascii",
        ),
        ('"diameter","unit_cost"\r"152,4","18,9"\r"1000","1250,5"\r', "ascii"),
        ("Diameter (mm),Cost per m\n152.4,18.9\n1000,1250.5\n", "ascii"),
        ('"Diameter\n(mm)","Unit cost\n($/m)"\r\n152.4,18.9\r\n1000,1250.5\r\n', "ascii"),
        ("152.4, 18.9\n1.0E+03, 1250.5\n", "ascii"),
        ("diameter  unit_cost\n  152.4  18.9\n  1000  1250.5\n", "ascii"),
    ],
)
def test_the_same_prices_however_saved(saved, text, encoding):
    costs = read_costs(saved(text, encoding), units=UNITS["LPS"])
    assert costs == (PipeSize(152.4, 18.9), PipeSize(1000, 1250.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("diameter;unit_cost\n100;1.250\n", "line 2: unit_cost: found '1.250', where the mark"),
        ('diameter,unit_cost\n100,"1,250"\n', "where the mark may be"),
        ("diameter,unit_cost\n100,18,9\n", "more cells than headings"),
        ("diameter,unit_cost\n100,\n", "line 2: unit_cost is blank"),
        ("diameter,unit_cost\n1O0,5\n", "diameter: found '1O0', expected a number"),
        ("diameter,unit_cost\n100,1e300\n", "from 0 to 1e"),
        ("diameter,unit_cost\n1e-3,1\n", "at least 0.01"),
        ("diameter,unit_cost\n100,1e-308\n", "expected 0, or a number no nearer"),
        ("diameter,unit_cost\n100,5\n100,6\n", "line 3: diameter 100 already has another price"),
        ("diameter,unit_cost\n0,5\n", "cannot cost 5"),
        ("Diameter (mm),Cost of pipe\n100,5\n", "no column for unit_cost; found the headings 'Dia"),
        ("diameter,cost,price\n100,5,6\n", "two columns give unit_cost"),
        ("diameter,unit_cost\n", "no rows"),
        ("pipe,diameter\n1,100\n", "line 1: has no column for unit_cost"),
        ('diameter,unit_cost\n100,"5\n', "not valid CSV"),
    ],
)
def test_bad_prices(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_costs(saved(text), units=UNITS["LPS"])


def test_pressures_and_fires(saved):
    text = 'node,min_pressure_head,max_pressure_head\n="007",30,\nJ 2,,55.5\n'
    assert read_pressures(saved(text)) == (
        PressureLimit("007", 30),
        PressureLimit("J 2", None, 55.5),
    )
    assert read_fire_flows(saved("Node;Flow (l/s)\nA;12,5\n"), units=UNITS["LPS"]) == (
        FireFlow("A", 12.5),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,min_pressure_head,max_presure_head\nA,1,2\n", "expected max_pressure_head"),
        (
            "node,min pressure\nA,40\n",
            "line 2: min_pressure_head: found '40', which may be ft or psi",
        ),
        ("node,min (ft),max (ft)\nA,40,30\n", "is above the maximum"),
        ("node,min (ft)\nA,40\nA,30\n", "already has other limits"),
    ],
)
def test_bad_pressures(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_pressures(saved(text), units=UNITS["GPM"])


@pytest.mark.filterwarnings("error")
def test_a_currency_or_a_head_leaves_no_doubt(saved):
    assert read_costs(saved("diameter,cost (USD)\n4,5\n"), units=UNITS["GPM"])
    assert read_pressures(saved("node,min_pressure_head,max (ft)\nA,4,5\n"), units=UNITS["GPM"])


@given(st.sampled_from(["", "a,b\n", "a;b\n", "a b\n"]), st.text('0129.,;e-" \t\n$am/()'))
def test_any_text_gives_numbers_in_range_or_an_input_error(tmp_path_factory, heading, text):
    (path := tmp_path_factory.getbasetemp() / "any.csv").write_text(heading + text)
    layout = TableLayout("any", Column("a"), Column("b", DIAMETER, (0, 9)), ordered=True)
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert all(0 <= row.values["b"] <= 9 for row in open_table(path, layout).rows(UNITS["LPS"]))


def test_a_few_lines_of_utf_8_are_not_taken_for_a_code_page(tmp_path):
    (path := tmp_path / "costs.csv").write_bytes("diameter,unit_cost\n80,€20\n100,€28\n".encode())
    assert [size.unit_cost for size in read_costs(path)] == [20, 28]
