import contextlib
import datetime
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sidkit_core.errors import InputError
from sidkit_host.files.tables import read_table
from sidkit_host.holders import written_dates
from support.portable import refused


def read(data):
    return read_table(data, lambda cells: "name" in cells, [])


def saved(workbook):
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_csv_as_people_save_it(delimiter, encoding):
    text = 'Crew list\r\n\r\nname^ rank \r\n"A, ""É"""^ 1 \r\n^\r\nname^rank\r\nB\r\n'.replace("^", delimiter)
    assert read(text.encode(encoding)) == (["name", "rank"], [(4, ['A, "É"', "1"]), (7, ["B", ""])])


def test_the_table_is_found_on_any_sheet_with_its_own_row_numbers():
    workbook = openpyxl.Workbook()
    sheet = workbook.create_sheet()
    sheet["B3"], sheet["C3"], sheet["B4"], sheet["C4"] = "name", "born", "A", datetime.date(1961, 8, 4)
    assert read(saved(workbook)) == (["", "name", "born"], [(4, ["", "A", datetime.date(1961, 8, 4)])])


def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory():
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active["XFD1000000"] = "name", "x"
    with refused("too-large"):
        read(saved(workbook))


def test_a_quotation_mark_left_open_does_not_swallow_the_rows_below():
    with refused("bad-table") as caught:
        read(b'name,note\nA,fine\nB,"see file\nC,\nD,\n')
    assert "row 3" in caught.error.message
    assert [row.cells for row in read(b'name;note\nA;"one, "\nB;"two\nlines"').rows] == [
        ["A", "one,"],
        ["B", "two\nlines"],
    ]


def test_a_date_typed_as_eight_digits_survives_a_number_cell():
    workbook = openpyxl.Workbook()
    for row in (["name", "born"], ["A", 19880229]):
        workbook.active.append(row)
    _, born = read(saved(workbook)).rows[0].cells
    assert written_dates.parse(born, 2099) == (1988, 2, 29)


def test_files_that_hold_no_table():
    assert read(b"a,b\n1,2") is None
    for data in (b"PK\3\4 cut", b"\xd0\xcf\x11\xe0 cut", b'name,b\n"' + b"x" * 200_000):
        with refused("bad-table"):
            read(data)


@given(st.binary(max_size=40))
def test_every_row_fills_the_headings(data):
    with contextlib.suppress(InputError):
        table = read(b"name,rank\n" + data)
        assert table is None or all(len(row.cells) >= 2 for row in table.rows)
