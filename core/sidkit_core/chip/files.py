"""The files of a chip, and the two simplest: EF.COM and DG1 (ICAO Doc 9303-10)."""

from .. import tlv
from ..base.dates import Date
from ..base.reader import Bytes, Reader
from ..base.value import Value
from ..errors import InputError
from ..mrz import zone

AID = b"\xa0\x00\x00\x02\x47\x10\x01"
MAX_SIZE = 1_000_000

_LDS_VERSION, _UNICODE_VERSION, _TAG_LIST, _ZONE = 0x5F01, 0x5F36, 0x5C, 0x5F1F


class File:
    """A kind of file. Its one TLV object has `tag`, and `number` is that of a data group, or else 0."""

    def __init__(self, name: str, title: str, tag: int, identifier: int, number: int = 0) -> None:
        self.name = name
        self.title = title
        self.tag = tag
        self.identifier = identifier
        self.number = number

    def __repr__(self) -> str:
        return self.name


GROUPS = {
    number: File(f"DG{number}", title, tag, 0x0100 + number, number)
    for number, tag, title in (
        (1, 0x61, "machine-readable zone"),
        (2, 0x75, "face"),
        (3, 0x63, "fingerprints"),
        (4, 0x76, "irises"),
        (5, 0x65, "displayed portrait"),
        (6, 0x66, "reserved"),
        (7, 0x67, "displayed signature"),
        (8, 0x68, "data features"),
        (9, 0x69, "structure features"),
        (10, 0x6A, "substance features"),
        (11, 0x6B, "personal details"),
        (12, 0x6C, "document details"),
        (13, 0x6D, "issuer's own details"),
        (14, 0x6E, "security options"),
        (15, 0x6F, "key for active authentication"),
        (16, 0x70, "persons to notify"),
    )
}
ZONE, FACE, SECURITY_OPTIONS, ACTIVE_KEY = GROUPS[1], GROUPS[2], GROUPS[14], GROUPS[15]
COMMON = File("EF.COM", "list of data groups", 0x60, 0x011E)
SECURITY_OBJECT = File("EF.SOD", "security object", 0x77, 0x011D)
# These two lie in the master file, outside the application.
CARD_ACCESS = File("EF.CardAccess", "ways of access", 0x31, 0x011C)
CARD_SECURITY = File("EF.CardSecurity", "signed ways of access", 0x30, 0x011D)
FILES = [CARD_ACCESS, CARD_SECURITY, COMMON, SECURITY_OBJECT] + [GROUPS[number] for number in sorted(GROUPS)]


class Common(Value):
    """What EF.COM says. It is not signed, so a reader takes the list of groups from EF.SOD."""

    def __init__(self, lds_version: str, unicode_version: str, groups: list[int]) -> None:
        self.lds_version = lds_version
        self.unicode_version = unicode_version
        self.groups = groups


def tagged(tag: int) -> File | None:
    for file in FILES:
        if file.tag == tag:
            return file
    return None


def header_size(start: Bytes) -> int:
    """Return the size of a file's tag and length, from its first two bytes."""
    if len(start) < 2 or start[1] == 0x80 or start[1] > 0x84:
        raise InputError("bad-chip-file", "a chip's file does not begin with a tag and a length")
    return 2 + max(start[1] - 0x80, 0)


def stated_size(start: Bytes) -> int:
    """Return the size of a whole file, from its tag and length."""
    header = header_size(start)
    size = header + (Reader(start, "chip's file", 2).uint(header - 2) if header > 2 else start[1])
    if size > MAX_SIZE:
        raise InputError("too-large", "a chip's file is over the limit of 1 MB")
    return size


def trimmed(data: Bytes) -> bytes:
    """Return a file without the padding that a chip may keep behind it, which is not signed."""
    whole = Reader(data, "chip's file").take(stated_size(data))
    if len(data) > MAX_SIZE or any(byte not in (0x00, 0xFF) for byte in memoryview(data)[len(whole) :]):
        raise InputError("bad-chip-file", "a chip's file goes on past the length that it states")
    return bytes(whole)


def content(data: Bytes, file: File) -> memoryview:
    """Return what lies inside a file's tag and length."""
    reader = Reader(data, file.name, header_size(data))
    if data[0] != file.tag:
        raise InputError("bad-chip-file", f"this is not a chip's {file.name}")
    return reader.take(stated_size(data) - reader.offset)


def decode_common(data: Bytes) -> Common:
    inside = content(data, COMMON)
    groups = [tagged(tag) for tag in tlv.find(inside, _TAG_LIST)]
    return Common(
        _version(tlv.find(inside, _LDS_VERSION)),
        _version(tlv.find(inside, _UNICODE_VERSION)),
        sorted({group.number for group in groups if group and group.number}),
    )


def encode_common(groups: list[int]) -> bytes:
    tags = tlv.encode(_TAG_LIST, bytes([GROUPS[number].tag for number in groups]))
    return tlv.encode(
        COMMON.tag, tlv.encode(_LDS_VERSION, b"0107"), tlv.encode(_UNICODE_VERSION, b"040000"), tags
    )


def decode_zone(data: Bytes, today: Date | None = None) -> zone.Zone:
    return zone.decode(bytes(tlv.find(content(data, ZONE), _ZONE)), today)


def encode_zone(printed: zone.Zone) -> bytes:
    return tlv.encode(ZONE.tag, tlv.encode(_ZONE, printed.text.encode()))


def _version(digits: Bytes) -> str:
    """Two digits a part, so that 0107 is 1.7."""
    if len(digits) not in (4, 6) or not bytes(digits).isdigit():
        raise InputError("bad-chip-file", "a version in EF.COM is not four or six digits")
    text = bytes(digits).decode()
    return ".".join(str(int(text[at : at + 2])) for at in range(0, len(text), 2))
