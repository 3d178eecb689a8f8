"""The security object's list of hashes (SP 800-73-4 part 1, 3.1.7), which ties a card's objects together."""

from typing import ClassVar

from asn1crypto import algos, core

from sidkit_core import tlv
from sidkit_core.errors import InputError

from . import objects
from .objects import Kind, Objects
from .signatures import SECURITY_CONTENTS, Signer, digest, parsing


class _GroupHash(core.Sequence):  # type: ignore[misc]
    _fields: ClassVar = [("number", core.Integer), ("hash", core.OctetString)]


class _GroupHashes(core.SequenceOf):  # type: ignore[misc]
    _child_spec = _GroupHash


class _Content(core.Sequence):  # type: ignore[misc]
    _fields: ClassVar = [
        ("version", core.Integer),
        ("algorithm", algos.DigestAlgorithm),
        ("groups", _GroupHashes),
    ]


def hashed(kind: Kind, data: bytes) -> bytes:
    """Return what is hashed of an object: its content, without an outer tag."""
    return bytes(tlv.find(data, kind.tag)) if kind.bare else data


def listed(data: bytes, content: bytes) -> tuple[str, list[tuple[int, bytes]]]:
    """Return the hash's name, and each container with its hash. `content` is what the signature holds."""
    table = bytes(tlv.find(data, objects.CONTAINER_MAP))
    containers = {table[at]: int.from_bytes(table[at + 1 : at + 3]) for at in range(0, len(table), 3)}
    with parsing("list of hashes"):
        fields = _Content.load(content).native
        name, groups = fields["algorithm"]["algorithm"], fields["groups"]
    if len(table) != 3 * len(containers) or sorted(containers) != sorted(group["number"] for group in groups):
        raise InputError("bad-container-map", "the map of containers does not fit the signed hashes")
    return name, [(containers[group["number"]], group["hash"]) for group in groups]


def make(held: Objects, signer: Signer) -> bytes:
    numbered = list(enumerate(held, 1))
    table = b"".join(bytes([number]) + kind.container.to_bytes(2) for number, kind in numbered)
    groups = [
        {"number": number, "hash": digest("sha256", hashed(kind, held[kind]))} for number, kind in numbered
    ]
    content = _Content({"version": 0, "algorithm": {"algorithm": "sha256"}, "groups": groups}).dump()
    block = signer.sign(content, SECURITY_CONTENTS[0], attached=True)
    return objects.encode((objects.CONTAINER_MAP, table), (objects.SIGNED_HASHES, block))
