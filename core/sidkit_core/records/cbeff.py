"""The CBEFF header of patron format PIV (SP 800-76-2, 9.2), which wraps a record and its signature."""

from ..base.dates import to_days
from ..base.reader import Bytes
from ..base.value import Value
from ..errors import InputError
from . import layout
from .layout import FieldReader, Fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    Moment = tuple[int, int, int, int, int, int]  # year to second, UTC
else:
    Moment = tuple

HEADER_SIZE = 88
SIGNED, ENCRYPTED = 0b1101, 0b0010  # security options
NO_QUALITY = -2

# By the record's identifier: format owner, format type, biometric type, data type (table 15).
MODALITIES = {
    b"FIR\0": (0x001B, 0x0401, 0x08, 0x20),
    b"FMR\0": (0x001B, 0x0201, 0x08, 0x80),
    b"IIR\0": (0x0101, 0x0009, 0x10, 0x40),
    b"FAC\0": (0x001B, 0x0501, 0x02, 0x20),
}
MODALITY_FIELDS = ("format_owner", "format_type", "biometric_type", "data_type")

_VERSION = 3
_HEADER = (
    "header_version:8 security_options:8 record_length:32 signature_length:16 format_owner:16 format_type:16 "
    "created:64 valid_from:64 valid_until:64 biometric_type:24 data_type:8 data_quality:8 creator:144 "
    "fascn:200 header_reserved:32"
)


class Cbeff(Value):
    """`fields` are the header's, by the names of its layout."""

    def __init__(self, fields: Fields, record: bytes, signature: bytes = b"") -> None:
        self.fields = fields
        self.record = record
        self.signature = signature

    @property
    def fascn(self) -> bytes:
        return self.fields["fascn"].to_bytes(25, "big")

    @property
    def signed_bytes(self) -> bytes:
        """What the signature covers: the header, which holds the signature's length, and the record."""
        fields = dict(self.fields)
        fields.update({"record_length": len(self.record), "signature_length": len(self.signature)})
        return layout.pack(_HEADER, fields) + self.record


def wrap(
    record: bytes,
    fascn: bytes,
    created: Moment,
    valid_until: Moment,
    quality: int = NO_QUALITY,
    creator: str = "",
) -> Cbeff:
    """Return a record under a header that is ready to sign, valid from its creation."""
    if record[:4] not in MODALITIES:
        raise InputError("unknown-format", "a PIV header wraps a minutiae, finger, face or iris record")
    if len(fascn) != 25 or not NO_QUALITY <= quality <= 100:
        raise InputError(
            "out-of-range", "a PIV header needs a FASC-N of 25 bytes and a quality from -2 to 100"
        )
    if len(creator) > 17 or not all(" " <= character <= "~" for character in creator):
        raise InputError("out-of-range", "the creator's name must be at most 17 printable ASCII characters")
    fields = dict(zip(MODALITY_FIELDS, MODALITIES[record[:4]]))
    fields.update({"header_version": _VERSION, "security_options": SIGNED, "data_quality": quality & 255})
    fields["created"] = fields["valid_from"] = _from_moment(created)
    fields["valid_until"] = _from_moment(valid_until)
    fields["creator"] = int.from_bytes(creator.encode() + bytes(18 - len(creator)), "big")
    fields["fascn"] = int.from_bytes(fascn, "big")
    return Cbeff(fields, record)


def encode(cbeff: Cbeff) -> bytes:
    return cbeff.signed_bytes + cbeff.signature


def recognises(data: Bytes) -> bool:
    """The header has no identifier, but its first date ends in Z, and a record that we know may follow."""
    dated = len(data) > 35 and data[19] == data[27] == data[35] == ord("Z")
    return bytes(data[:1]) == bytes([_VERSION]) and (dated or bytes(data[88:92]) in MODALITIES)


def decode(data: Bytes) -> Cbeff:
    return layout.valid(*examine(data))


def examine(data: Bytes) -> "tuple[Cbeff | None, FieldReader]":
    """Read as far as the faults allow."""
    if not recognises(data):
        raise InputError("unknown-format", "this does not begin with a PIV CBEFF header")
    return layout.read_best(data, "CBEFF structure", ["cbeff"], _read)


def moment(field: int) -> Moment:
    """Return the time that a date field holds: a byte for each pair of digits, and then Z (note 4)."""
    century, year, month, day, hour, minute, second, zone = field.to_bytes(8, "big")
    if year > 99 or not 19 <= century <= 99 or hour > 23 or minute > 59 or second > 60 or zone != ord("Z"):
        raise InputError("bad-date", "a date in the CBEFF header is not a time in UTC")
    to_days((century * 100 + year, month, day))
    return century * 100 + year, month, day, hour, minute, second


def _from_moment(time: Moment) -> int:
    field = int.from_bytes(bytes([part & 255 for part in divmod(time[0], 100) + time[1:]]) + b"Z", "big")
    if moment(field) != time:
        raise InputError("bad-date", "a date does not fit the CBEFF header")
    return field


def _read(reader: FieldReader) -> Cbeff:
    reader.part = "CBEFF header"
    fields = reader.fields(_HEADER)
    if fields["security_options"] & ENCRYPTED:
        reader.fault("encrypted", "the biometric record is encrypted; its issuer must decrypt it")
    reader.part = "CBEFF"
    record = bytes(reader.block("record", fields["record_length"]))
    signature = bytes(reader.block("signature", fields["signature_length"]))
    reader.finish(reader.offset)
    return Cbeff(fields, record, signature)
