"""A field's value in words."""

from contextlib import suppress

from sidkit_core import finger
from sidkit_core.errors import InputError
from sidkit_core.records import cbeff, fascn
from sidkit_core.records.image_record import FINGER_2011, INCITS_385, IRIS_2011
from sidkit_core.records.layout import UNKNOWN_TIME

KINDS = ("other", "ending", "bifurcation", "reserved")

_SHOWN_BYTES = 24
_POSITIONS = dict(enumerate(finger.NAMES)) | {
    11: "right-thumb", 12: "left-thumb", 13: "right-four-fingers", 14: "left-four-fingers", 15: "both-thumbs",
}  # fmt: skip
_COMPRESSIONS = ("none", "none, bit-packed", "WSQ", "JPEG", "JPEG 2000")
_WORDS = {
    "position": _POSITIONS,
    "impression": {
        0: "live, plain", 1: "live, rolled", 2: "not live, plain", 3: "not live, rolled", 8: "swipe",
        24: "contactless, plain", 28: "other", 29: "unknown",
    },
    "quality": {254: "not computed, or permanently unusable", 255: "failed, or temporarily unusable"},
    "scale_units": {1: "pixels an inch", 2: "pixels a centimetre"},
    "compression": dict(enumerate((*_COMPRESSIONS, "PNG"))),
    f"{FINGER_2011} compression": dict(enumerate((*_COMPRESSIONS, "JPEG 2000, lossless", "PNG"))),
    f"{INCITS_385} image_format": {0: "JPEG", 1: "JPEG 2000"},
    f"{IRIS_2011} image_format": {2: "raw", 10: "JPEG 2000", 14: "PNG"},
    "face_type": {0: "basic", 1: "full frontal", 2: "token frontal"},
    "gender": {0: "unspecified", 1: "male", 2: "female"},
    "eye": {0: "unknown", 1: "right", 2: "left"},
    "image_type": {1: "uncropped", 2: "VGA", 3: "cropped", 7: "cropped and masked"},
    "security_options": {0b1101: "signed", 0b1111: "signed and encrypted"},
    "biometric_type": {0x02: "face", 0x08: "fingerprint", 0x10: "iris"},
    "data_type": {0x20: "raw", 0x40: "intermediate", 0x80: "processed"},
    "data_quality": {254: "-2: not supported", 255: "-1: failed"},
}  # fmt: skip
_IDENTIFIERS = ("owner", "vendor", "product_type", "format_type", "algorithm", "device_id", "properties")


def position(code: int) -> str:
    return _POSITIONS.get(code, "unknown")


def explain(edition: str, name: str, value: int | memoryview, size: int) -> tuple[int | str, str]:
    """Return a field's value as it is shown, and what it means."""
    name = name.split()[0]
    if not isinstance(value, int):
        return shown_bytes(bytes(value[: _SHOWN_BYTES + 1]), size)
    if size > 6:
        return f"{value:0{2 * size}X}", _long_meaning(name, value, value.to_bytes(size))
    if name.endswith(_IDENTIFIERS):
        return value, f"0x{value:0{2 * size}X}" if value else ""
    return value, _WORDS.get(f"{edition} {name}", _WORDS.get(name, {})).get(value, "")


def shown_bytes(data: bytes, size: int | None = None) -> tuple[str, str]:
    """Return the start of some bytes in hex, and their text or their number."""
    size = len(data) if size is None else size
    if size > _SHOWN_BYTES:
        return data[:8].hex().upper() + "...", f"{size} bytes"
    text = data.rstrip(b"\0").decode("latin-1")
    return data.hex().upper(), f'"{text}"' if len(text) > 2 and text.isascii() and text.isprintable() else ""


def card_number(data: bytes) -> str:
    """Return a FASC-N's parts by name."""
    with suppress(InputError):
        parts = fascn.decode(data)
        return ", ".join(f"{name.replace('_', ' ')} {parts[name]}" for name in fascn.NAMES)
    return ""


def _long_meaning(name: str, value: int, data: bytes) -> str:
    if name == "fascn":
        return card_number(data)
    if name == "creator":
        return shown_bytes(data)[1]
    if name == "capture_time":
        return "unknown" if value == UNKNOWN_TIME else _time(int.from_bytes(data[:2]), *data[2:7])
    with suppress(InputError):
        return _time(*cbeff.moment(value))
    return ""


def _time(*parts: int) -> str:
    return "{:04}-{:02}-{:02} {:02}:{:02}:{:02} UTC".format(*parts)
