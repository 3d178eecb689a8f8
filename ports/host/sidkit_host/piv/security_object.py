"""The security object's list of hashes (SP 800-73-4 part 1, 3.1.7), which ties a card's objects together."""

from sidkit_core import tlv
from sidkit_core.errors import InputError

from ..pki import hash_list
from . import objects
from .objects import Kind, Objects
from .signatures import Signer


def hashed(kind: Kind, data: bytes) -> bytes:
    """Return what is hashed of an object: its content, without an outer tag."""
    return bytes(tlv.find(data, kind.tag)) if kind.bare else data


def listed(data: bytes, content: bytes) -> tuple[str, list[tuple[int, bytes]]]:
    """Return the hash's name, and each container with its hash. `content` is what the signature holds."""
    table = bytes(tlv.find(data, objects.CONTAINER_MAP))
    containers = {table[at]: int.from_bytes(table[at + 1 : at + 3]) for at in range(0, len(table), 3)}
    name, groups = hash_list.decode(content)
    if len(table) != 3 * len(containers) or sorted(containers) != sorted(number for number, _ in groups):
        raise InputError("bad-container-map", "the map of containers does not fit the signed hashes")
    return name, [(containers[number], digest) for number, digest in groups]


def make(held: Objects, signer: Signer) -> bytes:
    numbered = list(enumerate(held, 1))
    table = b"".join(bytes([number]) + kind.container.to_bytes(2) for number, kind in numbered)
    content = hash_list.encode({number: hashed(kind, held[kind]) for number, kind in numbered})
    block = signer.sign(content, hash_list.CONTENT_TYPES[0], attached=True)
    return objects.encode((objects.CONTAINER_MAP, table), (objects.SIGNED_HASHES, block))
