import contextlib
import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt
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


def test_a_formula_that_was_never_calculated_is_not_taken_for_an_empty_cell():
    xlsx = openpyxl.Workbook()
    xlsx.active["A1"], xlsx.active["A2"] = "name", "=VLOOKUP(1,B1:C9,2)"
    assert read(saved(xlsx)).rows == [(2, ["#UNCALCULATED"])]


def test_an_error_cell_is_not_taken_for_an_empty_one():
    xlsx, xls, ods = openpyxl.Workbook(), xlwt.Workbook(), io.BytesIO()
    xlsx.active["A1"], xlsx.active["A2"] = "name", "#REF!"
    assert xlsx.active["A2"].data_type == "e"
    sheet = xls.add_sheet("crew")
    sheet.write(0, 0, "name")
    sheet.row(1).set_cell_error(0, "#REF!")
    error = 'office:string-value="" calcext:value-type="error"'
    cells = [
        f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p>'
        for more, text in (("", "name"), (error, "#REF!"))
    ]
    rows = "".join(f"<table:table-row>{cell}</table:table-cell></table:table-row>" for cell in cells)
    with zipfile.ZipFile(ods, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="crew">{rows}</table:table>')
    for data in (saved(xlsx), saved(xls), ods.getvalue()):
        assert read(data).rows == [(2, ["#REF!"])]
