"""Seeds that several harnesses share."""

import io
import zipfile
from pathlib import Path

from sidkit_core.records import minutiae_record, sid
from sidkit_tools.cli.describe import holder_fields
from sidkit_tools.simulators.specimen import cells
from support import specimens

TESTS = Path(__file__).parents[1]
PIV_FOLDER = TESTS / "fuzz" / "specimen-card"  # kept, since a new one would have new signatures each time

FINGERS = [specimens.template(1, position=position, count=16) for position in (2, 7)]
RECORD = minutiae_record.encode(minutiae_record.MinutiaeRecord(FINGERS, 500, 500))
PATTERNS = [cells.invented(position).replace(position=position) for position in (2, 7)]
PAYLOADS = [specimens.payload(1, fingers) for fingers in (FINGERS, PATTERNS)]
DOCUMENT = sid.decode(PAYLOADS[0])
FIELDS = holder_fields(specimens.holder(place_of_birth="ÎLE"))
FIELDS |= {"issuing_authority": "PHL", "nationality": 608}


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return file.getvalue()
