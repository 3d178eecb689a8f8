"""A PIV card's data objects (SP 800-73-4 part 1), and the folder that holds a copy of them."""

import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from sidkit_core import tlv
from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError
from sidkit_core.records import bit, cbeff, fascn

from ..files.disk import make_folder, read_file, write_file
from ..files.hex_base64 import unspelled
from ..records.spans import spans

AID = bytes.fromhex("a000000308000010000100")
MAX_OBJECT_BYTES = 200_000  # room for the largest, spelled in hex

# References of VERIFY, and the bits of the discovery object's policy that offer them.
GLOBAL_PIN, PIN, FIRST_FINGER, SECOND_FINGER = 0x00, 0x80, 0x96, 0x97
HAS_PIN, HAS_GLOBAL_PIN, HAS_ON_CARD = 0x40, 0x20, 0x10

DATA, ERROR_DETECTION = 0x53, 0xFE
FASCN, CARD_UUID, EXPIRY, SIGNATURE, BUFFER_LENGTH = 0x30, 0x34, 0x35, 0x3E, 0xEE
BIOMETRIC, CONTAINER_MAP, SIGNED_HASHES = 0xBC, 0xBA, 0xBB
CERTIFICATE, CERTIFICATE_INFO, APPLICATION_ID, POLICY = 0x70, 0x71, 0x4F, 0x5F2F


class Kind(NamedTuple):
    """`name` is also the stem of its file."""

    name: str
    title: str
    tag: int
    container: int
    needs_pin: bool = False

    @property
    def bare(self) -> bool:
        """The two interindustry objects come under their own tags, and all others under 53."""
        return self.tag < 0x10000


CHUID = Kind("chuid", "CHUID", 0x5FC102, 0x3000)
SECURITY_OBJECT = Kind("security_object", "security object", 0x5FC106, 0x9000)
FINGERPRINTS = Kind("fingerprints", "fingerprints", 0x5FC103, 0x6010, needs_pin=True)
FACE = Kind("face", "face", 0x5FC108, 0x6030, needs_pin=True)
IRIS = Kind("iris", "iris", 0x5FC121, 0x1015, needs_pin=True)
PRINTED = Kind("printed", "printed information", 0x5FC109, 0x3001, needs_pin=True)
CCC = Kind("ccc", "capability container", 0x5FC107, 0xDB00)
DISCOVERY = Kind("discovery", "discovery object", 0x7E, 0x6050)
BIT_GROUP = Kind("bit_group", "BIT group", bit.GROUP, 0x1016)
CHANNEL_SIGNER = Kind("secure_messaging_signer", "secure messaging", 0x5FC122, 0x1017)
KINDS = (CHUID, SECURITY_OBJECT, FINGERPRINTS, FACE, IRIS, PRINTED, CCC, DISCOVERY, BIT_GROUP, CHANNEL_SIGNER)

Objects = dict[Kind, bytes]


@dataclass(frozen=True)
class Chuid:
    fascn: bytes
    uuid: bytes
    expiry: Date
    signature: bytes
    signed_bytes: bytes


def decode_chuid(data: bytes) -> Chuid:
    try:
        fields = tlv.fields(data)
        number, uuid, expiry = (bytes(fields[tag]) for tag in (FASCN, CARD_UUID, EXPIRY))
        day = datetime.strptime(expiry.decode() + "Z", "%Y%m%d%z")
        if (len(number), len(uuid), len(expiry)) != (fascn.SIZE, 16, 8):
            raise ValueError
    except (InputError, KeyError, ValueError):
        raise InputError("bad-chuid", "the CHUID does not hold a FASC-N, a UUID and an expiry date") from None
    signed = (
        data[span.offset : span.end] for span in spans(data) if span.tag not in (SIGNATURE, BUFFER_LENGTH)
    )
    return Chuid(
        number, uuid, (day.year, day.month, day.day), bytes(fields.get(SIGNATURE, b"")), b"".join(signed)
    )


def decode_biometric(data: bytes) -> cbeff.Cbeff:
    return cbeff.decode(tlv.find(data, BIOMETRIC))


def encode(*fields: tuple[int, bytes]) -> bytes:
    """Return an object's content, which ends in an empty error detection code."""
    return b"".join(tlv.encode(tag, value) for tag, value in (*fields, (ERROR_DETECTION, b"")))


def policy(objects: Objects) -> bytes:
    """Return the two bytes of the PIN usage policy. A card that does not say has its PIN and no more."""
    with suppress(InputError):
        stated = bytes(tlv.find(objects.get(DISCOVERY, b""), DISCOVERY.tag, POLICY))
        if len(stated) == 2:
            return stated
    return bytes([HAS_PIN, 0])


def read_object(path: Path) -> bytes:
    """Return an object's content from a file: binary, hex or base64, with or without the outer tag 53."""
    data = unspelled(read_file(path, MAX_OBJECT_BYTES))
    return bytes(tlv.find(data, DATA)) if data[:1] == bytes([DATA]) else data


def read_folder(folder: Path) -> Objects:
    paths = {kind: folder / f"{kind.name}.bin" for kind in KINDS}
    if not os.path.isfile(paths[CHUID]):
        raise InputError(
            "not-a-piv-folder", f"{folder} has no chuid.bin; give a folder as `piv read` writes it"
        )
    return {
        kind: data for kind, path in paths.items() if os.path.exists(path) and (data := read_object(path))
    }


def check_new_folder(folder: Path) -> None:
    """Objects of two cards in one folder would pass for one card that was tampered with."""
    if os.path.exists(folder) and (not folder.is_dir() or any(folder.glob("*.bin"))):
        raise InputError("would-overwrite", f"{folder} is in use; choose a new folder")


def write_folder(folder: Path, objects: Objects, others: dict[str, bytes] | None = None) -> None:
    check_new_folder(folder)
    for name, data in ({f"{kind.name}.bin": data for kind, data in objects.items()} | (others or {})).items():
        make_folder((folder / name).parent)
        write_file(folder / name, data, private=True)
