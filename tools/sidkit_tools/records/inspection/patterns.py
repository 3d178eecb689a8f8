"""Inspects a finger pattern record. The core's decoder judges it; the layouts here only list its fields."""

from contextlib import suppress

from sidkit_core.errors import InputError
from sidkit_core.records import pattern_record
from sidkit_core.records.layout import FieldReader

from . import rules
from .report import Report, View, rows_of
from .standards import PATTERN_RECORD

HEADER = (
    "length:32 device_id:16 finger_count:8 x_resolution:16 y_resolution:16 columns:8 rows:8 cell_width:8 "
    "cell_height:8 x_offset:8 y_offset:8 angle_bits:8 wavelength_bits:8 phase_bits:8 quality_bits:8 "
    "quality_granularity:8 reserved:16"
)
FINGER = "position:8 impression:8 view_count:8 quality:8 block_length:16 view_number:8"


def inspect(report: Report, data: bytes) -> None:
    report.edition = PATTERN_RECORD
    try:
        record = pattern_record.decode(data)
        report.problems(record.warnings)
        report.views = [View(view.pattern.position, pattern=view.pattern) for view in record.views]
    except InputError as error:
        report.stop(error)
    reader = FieldReader(data, "pattern record", PATTERN_RECORD)
    with suppress(InputError):  # the decoder has said what is wrong
        reader.block("format_identifier", 4)
        reader.block("version", 4)
        for number in range(reader.fields(HEADER)["finger_count"]):
            reader.part = f"finger {number + 1}"
            reader.block("cells_and_the_rest", reader.fields(FINGER)["block_length"] - 1)
    report.rows = rows_of(reader)
    rules.check(report, report.rows, PATTERN_RECORD)
