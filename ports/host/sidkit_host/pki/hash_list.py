"""What a security object signs: a hash for each numbered group (ICAO Doc 9303-10, 4.6.2). PIV borrows it."""

import hashlib
from typing import ClassVar

from asn1crypto import algos, core

from sidkit_core.errors import InputError

from .certificates import parsing

CONTENT_TYPES = "1.3.27.1.1.1", "2.23.136.1.1.1"  # ICAO has had two identifiers for it
MAX_HASHES = 64


class _GroupHash(core.Sequence):  # type: ignore[misc]
    _fields: ClassVar = [("number", core.Integer), ("hash", core.OctetString)]


class _GroupHashes(core.SequenceOf):  # type: ignore[misc]
    _child_spec = _GroupHash


class _Content(core.Sequence):  # type: ignore[misc]
    _fields: ClassVar = [
        ("version", core.Integer),
        ("algorithm", algos.DigestAlgorithm),
        ("groups", _GroupHashes),
        ("lds_version", core.Sequence, {"optional": True}),
    ]


def decode(content: bytes) -> tuple[str, list[tuple[int, bytes]]]:
    """Return the hash's name, and each group's number with its hash."""
    with parsing("list of hashes"):
        fields = _Content.load(content).native
        if len(fields["groups"]) > MAX_HASHES:
            raise InputError("too-large", f"the security object lists more than {MAX_HASHES} hashes")
        groups = [(group["number"], group["hash"]) for group in fields["groups"]]
        return fields["algorithm"]["algorithm"], groups


def encode(groups: dict[int, bytes]) -> bytes:
    hashes = [{"number": number, "hash": hashlib.sha256(data).digest()} for number, data in groups.items()]
    return bytes(_Content({"version": 0, "algorithm": {"algorithm": "sha256"}, "groups": hashes}).dump())
