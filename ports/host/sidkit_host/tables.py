"""Rows of a CSV file or a spreadsheet, however it was saved."""

import csv
import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from sidkit_core.errors import InputError, Notice

from .texts import read_text

MAX_TABLE_BYTES = 100_000_000

_ZIP, _OLE = b"PK\3\4", b"\xd0\xcf\x11\xe0"
_TITLE_ROWS = 30
_MAX_CELLS = 10_000_000


class Row(NamedTuple):
    """`number` is the one that a spreadsheet shows. A cell is text, or a spreadsheet's number or date."""

    number: int
    cells: list[object]


class Table(NamedTuple):
    headings: list[str]
    rows: list[Row]


def read_table(
    data: bytes, is_heading: Callable[[list[str]], bool], warnings: list[Notice], encoding: str | None = None
) -> Table | None:
    """Return the rows that are not empty under the first row that `is_heading`, or None if none is."""
    is_workbook = data.startswith((_ZIP, _OLE))
    for grid in _sheets(data) if is_workbook else _splittings(read_text(data, warnings, encoding)):
        if found := _heading(grid, is_heading):
            number, headings = found
            return Table(headings, list(_rows(grid, number + 1, headings)))
    return None


def path_in(table: str, cell: str) -> str:
    """Return the file that a cell names: absolute, or relative to the table, also as Windows writes it."""
    path = os.path.join(os.path.dirname(table) or ".", cell)
    return path if os.path.exists(path) else path.replace("\\", "/")


def _heading(
    grid: Iterator[Sequence[object]], is_heading: Callable[[list[str]], bool]
) -> tuple[int, list[str]] | None:
    with suppress(InputError):  # split by the wrong delimiter, a quotation may seem to have no end
        for number, cells in enumerate(islice(grid, _TITLE_ROWS), 1):
            if is_heading(headings := [str(cell).strip() for cell in cells]):
                return number, headings
    return None


def _rows(grid: Iterator[Sequence[object]], start: int, headings: list[str]) -> Iterator[Row]:
    for number, cells in enumerate(grid, start):
        trimmed = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        if any(cell != "" for cell in trimmed) and trimmed != headings:
            yield Row(number, trimmed + [""] * (len(headings) - len(trimmed)))


def _splittings(text: str) -> Iterator[Iterator[Sequence[object]]]:
    for delimiter in ",;\t|":
        if delimiter in text:
            yield _split(text, delimiter)


def _split(text: str, delimiter: str) -> Iterator[Sequence[object]]:
    """The csv module lets an open quotation run to the end. Text has no NUL, so one marks the true end."""
    rows = csv.reader(io.StringIO(text + "\n\0", newline=""), delimiter=delimiter, skipinitialspace=True)
    number = 1
    with suppress(csv.Error):
        for cells in rows:
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                break
            yield cells
            number += 1
    raise InputError("bad-table", f"row {number} has a cell without an end; check its quotation marks")


def _sheets(data: bytes) -> Iterator[Iterator[Sequence[object]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            _check_extent(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            yield iter(workbook.get_sheet_by_name(name).to_python(skip_empty_area=False))
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        cure = "save it again as XLSX, ODS or CSV, without a password"
        raise InputError("bad-table", "the spreadsheet cannot be read; " + cure) from error


def _check_extent(data: bytes) -> None:
    """A sheet is loaded as a full grid, so one stray cell far away would fill the memory."""
    too_large = InputError(
        "too-large", f"the spreadsheet is over {_MAX_CELLS:,} cells; save its table as CSV"
    )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_TABLE_BYTES:
            raise too_large
        for name in archive.namelist():
            cells = re.findall(rb'[<:]c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>', archive.read(name))
            columns = (sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])) for letters, _ in cells)
            if cells and max(columns) * max(int(row) for _, row in cells) > _MAX_CELLS:
                raise too_large
