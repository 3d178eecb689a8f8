"""A minutiae record whose resolution cannot be right: most often dpi, in a field that is per centimetre."""

from sidkit_core.errors import InputError, Notice
from sidkit_core.minutiae import MIN_MINUTIAE, Template
from sidkit_core.records import minutiae_record
from sidkit_core.records.minutiae_record import MinutiaeRecord

_SENSORS = range(75, 401)  # pixels a centimetre: 190 to 1,000 dpi
_ROOM = (2.2, 40)  # square millimetres of its bounding box that a finger has for each minutia


def decode(data: bytes, dpi: int | None, warnings: list[Notice]) -> MinutiaeRecord:
    """`dpi` is taken only if the record's resolution is missing, or makes no finger of its minutiae."""
    record, reader = minutiae_record.examine(data)
    fields = [(at, value) for _, name, at, _, value in reader.trail if name.endswith("_resolution")]
    stated = fields[0][1] if fields and isinstance(fields[0][1], int) else _SENSORS[0]
    doubtful = stated not in _SENSORS and record is not None and not _has_a_fingers_size(record.views)
    if not (doubtful or (dpi and not stated)):
        record = minutiae_record.decode(data)
        warnings += record.warnings
        return record
    taken, mended = dpi or stated, bytearray(data)
    for at, _ in fields:
        mended[at : at + 2] = round(taken / 2.54).to_bytes(2)
    record = minutiae_record.decode(mended)
    fault = f"at the record's {stated} pixels a centimetre, its minutiae do not have a finger's size"
    if not dpi and not _has_a_fingers_size(record.views):
        raise InputError("wrong-resolution", fault + "; give the true resolution with --dpi")
    warnings += [*record.warnings, Notice("odd-resolution", f"{fault}, so it was read at {taken} dpi")]
    return record


def _has_a_fingers_size(views: list[Template]) -> bool:
    """A few minutiae cannot tell, and get the benefit of the doubt."""
    minutiae = max((view.minutiae for view in views), key=len, default=[])
    if len(minutiae) < MIN_MINUTIAE:
        return True
    across, down = [minutia.x for minutia in minutiae], [minutia.y for minutia in minutiae]
    area = (max(across) - min(across)) * (max(down) - min(down)) / 1e6
    return _ROOM[0] <= area / len(minutiae) <= _ROOM[1]
