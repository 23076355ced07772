"""Workbooks that openpyxl wrote."""

import datetime

import pytest
from openpyxl import Workbook

from cardio.errors import InputError, InputWarning
from cardio.network import UNITS
from cardio.sizing import PipeSize, read_costs, read_pressures
from tests.conftest import FIXTURES

PRICES = [["Size (mm)", "Price"], [90, 1.375], [110, "2,50\xa0€"]]
SIZES = (PipeSize(90, 1.375), PipeSize(110, 2.5))


@pytest.fixture
def workbook(tmp_path):
    def save(change=lambda book: None, **sheets):
        book = Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(path := tmp_path / "book.xlsx")
        return path

    return save


def costs(path):
    return read_costs(path, units=UNITS["LPS"])


@pytest.mark.filterwarnings("error")
def test_a_table_among_titles_notes_and_other_sheets(workbook):
    rows = [["Tender 7"], [], *([None, *row] for row in PRICES), [None, "Total", "=SUM(C4:C5)"]]
    assert costs(workbook(Cover=[["Scheme"]], Prices=[*rows, [None] * 5 + ["ask Ana"]])) == SIZES


def test_of_two_sheets_that_fit_one_must_be_named(workbook):
    path = workbook(Old=[PRICES[0], [90, 1]], New=PRICES)
    with pytest.raises(InputError, match=r"each of 'Old', 'New' could be(.|\n)*book.xlsx#Old"):
        costs(path)
    assert costs(f"{path}#new") == SIZES
    with pytest.raises(InputError, match="no sheet or layer 'Next': found 'Old', 'New'"):
        costs(f"{path}#Next")
    with pytest.warns(InputWarning, match="is read from 'Prices'"):
        assert costs(workbook(Old=[PRICES[0], [90, 1]], Prices=PRICES)) == SIZES


def test_a_hidden_sheet_is_passed_over(workbook):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    assert costs(workbook(hide, New=PRICES, Old=[PRICES[0], [90, 1]])) == SIZES


def test_merged_rows_share_their_value(workbook):
    rows = [["size", "cost", "material"], [90, 1, "PE"], [110, 2]]
    path = workbook(lambda book: book["A"].merge_cells("C2:C3"), A=rows)
    assert [size.material for size in costs(path)] == ["PE", "PE"]


@pytest.mark.parametrize(
    ("cell", "found"), [("#REF!", "#REF!"), ("=2*B2", r"=2\*B2"), (datetime.date(2024, 5, 1), "20")]
)
def test_what_is_no_number_is_not_taken_for_a_blank(workbook, cell, found):
    path = workbook(Limits=[["node", "min"], [7, 20], [8, cell]])
    with pytest.raises(InputError, match=f"xlsx#Limits, row 3: min_pressure_head: found '{found}"):
        read_pressures(path)


def test_a_damaged_workbook(workbook):
    path = workbook(A=PRICES)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        costs(path)


def test_a_whole_job_in_one_workbook_which_no_output_replaces(workbook, pipedeck, tmp_path):
    files = {name: FIXTURES / f"methods/{name}.csv" for name in ("nodes", "links", "costs")}
    sheets = {n: [row.split(",") for row in f.read_text().splitlines()] for n, f in files.items()}
    path = workbook(**sheets)
    job = "lpg", "--starts", 1, "--min-pressure", "25m", "--json"
    plain = pipedeck(*job, *(f"--{name}={file}" for name, file in files.items()))
    named = [f"--{name}={path}#{name}" for name in files]
    for tables in (named, [f"--{name}={path}" for name in files]):
        ran = pipedeck(*job, *tables, "--report", tmp_path / "r.html")
        assert ran.json["total_cost"] == plain.json["total_cost"]
    assert "is an input" in pipedeck(*job, *named, "--csv", path).err
