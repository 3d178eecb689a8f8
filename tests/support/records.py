"""Records spelled out by hand. Runs on MicroPython too."""

from sidkit_core.records.image_record import IRIS_2011, ImageRecord, StoredImage
from sidkit_core.records.layout import UNKNOWN_TIME


def spelled(*parts):
    """Return the bytes of some pieces of hex, which may have spaces."""
    return bytes.fromhex("".join(parts).replace(" ", ""))


def transaction(*records):
    """Return an ANSI/NIST-ITL file. A record is its type, and then its bytes or its fields by number."""
    listed = b"".join(b"\x1e%d\x1f01" % kind for kind, _ in records)
    first = (1, {2: b"0500", 3: b"1\x1f%d" % len(records) + listed, 11: b"19.69", 12: b"19.69"})
    data = b""
    for kind, fields in (first,) + records:
        if isinstance(fields, bytes):
            data += (4 + len(fields)).to_bytes(4, "big") + fields
        else:
            body = b"".join(b"\x1d%d.%03d:%s" % (kind, number, fields[number]) for number in sorted(fields))
            start = b"%d.001:" % kind
            data += start + b"%07d" % (len(start) + 8 + len(body)) + body + b"\x1c"
    return data


def null_iris():
    """Return the record for someone whose eyes cannot be captured (SP 800-76-2, table 10)."""
    fields = {"view_number": 1, "image_type": 7, "image_format": 2, "properties": 0b01010101}
    fields.update({"width": 1, "height": 1, "depth": 8, "capture_time": UNKNOWN_TIME})
    return ImageRecord(IRIS_2011, [StoredImage(fields, b"\0")])
