"""The biometric information template (BIT), in which a card says what it compares and how it wants it.

ISO/IEC 7816-11, as profiled by MINEX II table 13, SP 800-76-2 table 7 and ISO/IEC 24787 tables 1 to 4.
A field that is None is absent from the card. Objects that no table names are ignored.
"""

from .. import finger, tlv
from ..base.reader import Bytes, uint
from ..base.value import Value
from ..errors import InputError
from ..minutiae import MIN_MINUTIAE
from .card_minutiae import COMPACT_SIZE, NORMAL_SIZE

BIT, GROUP = 0x7F60, 0x7F61
PARAMETERS, STRENGTH, SUBTYPE = 0xB1, 0x90, 0x82

FINGERPRINT = 0x08
SC37 = 0x0101
NORMAL, COMPACT = 0x0003, 0x0005  # each is followed by its twin, with endings at the ridge's tip
ZONAL_QUALITY = 0x08  # of `features`, whose lower bits are ridge counts, cores and deltas
ON_CARD, WORK_SHARING, SYSTEM_ON_CARD = 0, 1, 2
MIN_TO_ENROL, MIN_TO_VERIFY, MAX_BY_DEFAULT = 16, MIN_MINUTIAE, 60  # ISO 19794-2:2005, D.1.1

_HEADER, _NESTED, _FUNCTIONALITY, _QUALIFIER, _COUNT = 0xA1, 0x70, 0xB2, 0x83, 0x02
_LIMITS, _ALGORITHM, _DATA, _FILE = 0x81, 0xA4, 0x7F2E, 0x51

# Tag, field and size as written. A size of 0 is a number in as few bytes as it needs; None is bytes.
_HEADER_FIELDS = (
    (0x81, "modality", 1),
    (SUBTYPE, "subtype", 1),
    (0x87, "owner", 2),
    (0x88, "format_type", 2),
)
_PARAMETER_FIELDS = (
    (0x82, "order", 1), (0x83, "features", 1), (0x84, "alignment", None), (0x85, "min_quality", None),
    (STRENGTH, "strength", 1), (0x91, "response_ms", 2),
)  # fmt: skip
_FUNCTIONALITY_FIELDS = (
    (0x80, "max_probe_bytes", 0), (0x81, "max_reference_bytes", 0), (0x82, "references", 1),
    (0x83, "re_enrolment", 1), (0x85, "min_quality", None), (0x87, "probe_requirements", None),
    (0x8F, "proprietary", None), (STRENGTH, "strengths", None),
)  # fmt: skip
_ALGORITHM_FIELDS = ((0x80, "vendor", 2), (0x81, "algorithm", 2))

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Table = tuple[tuple[int, str, int | None], ...]


class Functionality(Value):
    """What the card can do, fixed before it is issued (B2). `strengths` has a byte for each offered."""

    def __init__(
        self,
        max_probe_bytes: int | None = None,
        max_reference_bytes: int | None = None,
        references: int | None = None,
        re_enrolment: int | None = None,
        min_quality: bytes | None = None,
        probe_requirements: bytes | None = None,
        proprietary: bytes | None = None,
        strengths: bytes | None = None,
        vendor: int | None = None,
        algorithm: int | None = None,
    ) -> None:
        self.max_probe_bytes = max_probe_bytes
        self.max_reference_bytes = max_reference_bytes
        self.references = references
        self.re_enrolment = re_enrolment
        self.min_quality = min_quality
        self.probe_requirements = probe_requirements
        self.proprietary = proprietary
        self.strengths = strengths
        self.vendor = vendor
        self.algorithm = algorithm


class Bit(Value):
    """`subtype` is the finger in the card's coding, and `qualifier` is P2 of the VERIFY that compares it."""

    def __init__(
        self,
        minimum: int = MIN_TO_VERIFY,
        maximum: int = MAX_BY_DEFAULT,
        order: int = 0,
        subtype: int = 0,
        qualifier: int | None = None,
        modality: int = FINGERPRINT,
        owner: int = SC37,
        format_type: int = COMPACT,
        features: int | None = None,
        alignment: bytes | None = None,
        min_quality: bytes | None = None,
        strength: int | None = None,
        response_ms: int | None = None,
        functionality: Functionality | None = None,
        reference_file: bytes | None = None,
    ) -> None:
        self.minimum = minimum
        self.maximum = maximum
        self.order = order
        self.subtype = subtype
        self.qualifier = qualifier
        self.modality = modality
        self.owner = owner
        self.format_type = format_type
        self.features = features
        self.alignment = alignment
        self.min_quality = min_quality
        self.strength = strength
        self.response_ms = response_ms
        self.functionality = functionality
        self.reference_file = reference_file

    @property
    def position(self) -> int:
        """The finger in the records' coding. A draft of ISO/IEC 19785-3 set bit 6 by mistake."""
        return finger.from_card_code(self.subtype & ~0x20)

    @property
    def grade(self) -> int:
        """The FMR grade claimed, from 1 (the largest rate) to 6, or 0 for none."""
        return split_strength(self.strength or 0)[1]

    @property
    def minutia_size(self) -> int:
        """The bytes in one minutia. Refuses a BIT that does not ask for minutiae in a card format."""
        kind = self.format_type - 0x0200 if self.format_type >> 8 == 2 else self.format_type  # 2003 draft
        if self.modality != FINGERPRINT or self.owner != SC37 or not NORMAL <= kind <= COMPACT + 1:
            named = f"type {self.modality:02X}, format {self.owner:04X} {self.format_type:04X}"
            raise InputError(
                "unknown-format", f"the card asks for {named}, not for ISO 19794-2 card minutiae"
            )
        return COMPACT_SIZE if kind >= COMPACT else NORMAL_SIZE


def strength(verification: int, grade: int) -> int:
    """Return the byte of ISO/IEC 24787 table 4, for ON_CARD, WORK_SHARING or SYSTEM_ON_CARD."""
    return grade << 2 | verification


def split_strength(byte: int) -> tuple[int, int]:
    """Return the type of verification and the FMR grade."""
    return byte & 3, byte >> 2 & 7


def decode(data: Bytes) -> list[Bit]:
    """Return the BITs of a group (7F61), or the one of a BIT (7F60)."""
    for _ in tlv.walk(data):
        pass  # nothing inside, known or not, may be broken or nested too deep
    if GROUP not in tlv.fields(data):
        return [_decode_bit(tlv.find(data, BIT))]
    members = list(tlv.read(tlv.find(data, GROUP)))
    bits = [_decode_bit(value) for tag, value in members if tag == BIT]
    if any(tag == _COUNT and _number(value) != len(bits) for tag, value in members):
        raise InputError("bad-bit", "the BIT group's count is not the number of its BITs")
    return bits


def encode(bit: Bit) -> bytes:
    limits = tlv.encode(_LIMITS, uint(bit.minimum, 1, "minimum"), uint(bit.maximum, 1, "maximum"))
    header = _write(bit, _HEADER_FIELDS) + tlv.encode(PARAMETERS, limits, _write(bit, _PARAMETER_FIELDS))
    if bit.functionality:
        algorithm = _write(bit.functionality, _ALGORITHM_FIELDS)
        identified = tlv.encode(_ALGORITHM, algorithm) if algorithm else b""
        header += tlv.encode(_FUNCTIONALITY, _write(bit.functionality, _FUNCTIONALITY_FIELDS), identified)
    shared = b"" if bit.reference_file is None else tlv.encode(_DATA, tlv.encode(_FILE, bit.reference_file))
    return tlv.encode(BIT, _write(bit, ((_QUALIFIER, "qualifier", 1),)), tlv.encode(_HEADER, header), shared)


def encode_group(bits: list[Bit]) -> bytes:
    count = tlv.encode(_COUNT, uint(len(bits), 1, "number of BITs"))
    return tlv.encode(GROUP, count, b"".join(encode(bit) for bit in bits))


def _decode_bit(data: Bytes) -> Bit:
    outer = tlv.fields(data)
    header = tlv.fields(outer.get(_HEADER, b""))
    header.update(tlv.fields(header.get(_NESTED, b"")))  # where tags are allocated explicitly
    parameters = tlv.fields(header.get(PARAMETERS, b""))
    found = _read(outer, ((_QUALIFIER, "qualifier", 1),))
    found.update(_read(header, _HEADER_FIELDS))
    found.update(_read(parameters, _PARAMETER_FIELDS))
    if _LIMITS in parameters:
        limits = parameters[_LIMITS]
        if len(limits) != 2 or limits[0] > limits[1]:
            raise InputError("bad-bit", "the BIT's limits are not a minimum and a maximum number of minutiae")
        found["minimum"], found["maximum"] = limits
    if _FUNCTIONALITY in header:
        objects = tlv.fields(header[_FUNCTIONALITY])
        abilities = _read(objects, _FUNCTIONALITY_FIELDS)
        abilities.update(_read(tlv.fields(objects.get(_ALGORITHM, b"")), _ALGORITHM_FIELDS))
        found["functionality"] = Functionality(**abilities)
    found.update(_read(tlv.fields(outer.get(_DATA, b"")), ((_FILE, "reference_file", None),)))
    return Bit(**found)


def _read(objects: dict[int, memoryview], table: "Table") -> "dict[str, Any]":
    return {
        name: bytes(objects[tag]) if size is None else _number(objects[tag])
        for tag, name, size in table
        if tag in objects
    }


def _number(value: Bytes) -> int:
    if not 1 <= len(value) <= 3:
        raise InputError("bad-bit", "a number in the BIT is not of 1 to 3 bytes")
    return int.from_bytes(value, "big")


def _write(source: Value, table: "Table") -> bytes:
    data = b""
    for tag, name, size in table:
        value = getattr(source, name)
        if value is not None:
            if size is not None:
                value = uint(value, size, name.replace("_", " ")) if size else tlv.shortest(value)
            data += tlv.encode(tag, value)
    return data
