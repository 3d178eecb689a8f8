"""PDF, WSQ and spreadsheets, which are opened in a child process, and so get few runs a second."""

import datetime
import io
import zipfile

import openpyxl
import wsq  # noqa: F401 - lets Pillow write WSQ

from fuzz.harness import BREAK
from fuzz.harnesses.pictures import GREY, picture
from fuzz.harnesses.texts import table
from fuzz.samples import FIELDS, zipped
from support.scenes import saved


def sheet(data):
    """The parts of a workbook, zipped here, since most changes to a zip file only break its checksum."""
    table(zipped(dict(zip(PARTS, data.split(BREAK), strict=False))))


def workbook_parts():
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append(list(FIELDS))
    workbook.active.append(list((FIELDS | {"issue_date": datetime.date(2024, 1, 15)}).values()))
    workbook.save(file)
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if "theme" not in name and "docProps" not in name]
        return {name: archive.read(name) for name in names}


PARTS = workbook_parts()

TARGETS = {
    picture: [saved(GREY, "PDF", creationDate=None, modDate=None), saved(GREY.resize((96, 96)), "WSQ")],
    table: [zipped(PARTS)],
    sheet: [BREAK.join(PARTS.values())],
}
