"""The cells of a spreadsheet. This runs in the confined child.

calamine gives an error cell, and a formula that was never calculated, as an empty cell. That would pass for
a value left out, so each is made text.
"""

import io
import re
import zipfile

from sidkit_core.errors import InputError

ZIP, OLE = b"PK\3\4", b"\xd0\xcf\x11\xe0"
UNCALCULATED = "#UNCALCULATED"

_MAX_CELLS = 10_000_000
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
_XLSX_UNCALCULATED = re.compile(rb'<c (r="\w+")(?: s="\d+")?><f\b[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ODS_ERROR = re.compile(rb'<table:table-cell\s[^<>]*?calcext:value-type="error"[^<>]*>')
_ODS_VALUE = re.compile(rb'\s(?:office|calcext):(?:[\w-]+-)?value(?:-type)?="[^"]*"')

Grid = list[list[object]]


def grids(data: bytes) -> list[Grid]:
    """A sheet is loaded as a full grid, so one stray cell far away would fill the memory."""
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(
        io.BytesIO(_errors_as_text(data) if data.startswith(ZIP) else data)
    )
    found: dict[str, Grid] = {}
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        if sheet.end:
            check_extent(sheet.end[0] + 1, sheet.end[1] + 1)
            found[name] = [list(row) for row in sheet.to_python(skip_empty_area=False)]
    if data.startswith(OLE):
        _restore_errors(data, found)
    return list(found.values())


def check_extent(rows: int, columns: int) -> None:
    if rows * columns > _MAX_CELLS:
        raise too_large()


def too_large() -> InputError:
    cure = "clear any stray cell far away, or give it in parts"
    return InputError("too-large", f"the table is over the limit of {_MAX_CELLS:,} cells; {cure}")


def _errors_as_text(data: bytes) -> bytes:
    """Change the type of each error cell of an XLSX or ODS file."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            part = _XLSX_ERROR.sub(rb"\1str", source.read(name))
            part = _XLSX_UNCALCULATED.sub(rb'<c \1 t="str"><v>%s</v></c>' % UNCALCULATED.encode(), part)
            part = _ODS_ERROR.sub(_ods_text_cell, part)
            target.writestr(name, part, zipfile.ZIP_DEFLATED, compresslevel=1)
    return copy.getvalue()


def _ods_text_cell(tag: re.Match[bytes]) -> bytes:
    return _ODS_VALUE.sub(b"", tag[0]).replace(b"cell", b'cell office:value-type="string"', 1)


def _restore_errors(data: bytes, found: dict[str, Grid]) -> None:
    """An XLS file is binary, so a second library finds its error cells."""
    import xlrd  # type: ignore[import-untyped]

    workbook = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    )
    for sheet in workbook.sheets():
        for cells, row in zip(sheet.get_rows(), found.get(sheet.name, []), strict=False):
            for column, cell in enumerate(cells[: len(row)]):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    row[column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
