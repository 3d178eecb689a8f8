"""The issuer's private key, and a status list written with it as a stream."""

from collections.abc import Iterable, Iterator

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, PublicFormat

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError
from sidkit_core.status import layout
from sidkit_core.status.issuer_key import EXPONENT, IssuerKey
from sidkit_host.files import keys
from sidkit_host.files.hex_base64 import as_text

_KEY_BITS = 3072


class SigningKey:
    def __init__(self, pem: bytes, passphrase: str = "") -> None:
        key = keys.private_key(pem, passphrase)
        if key is None:
            cause = "is not a private key in PEM; `sidkit register keygen` makes one"
            if "ENCRYPTED" in (as_text(pem) or ""):
                cause = "needs its passphrase, in SIDKIT_KEY_PASSPHRASE"
            raise InputError("bad-signing-key", f"the signing key {cause}")
        if not isinstance(key, rsa.RSAPrivateKey):
            raise InputError(
                "bad-signing-key", "the signing key is not RSA, which is all that a board can check"
            )
        self._key = key
        self.public_pem = key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
        self.public = IssuerKey(self.public_pem)

    def sign(self, message: bytes) -> bytes:
        return self._key.sign(message, padding.PKCS1v15(), hashes.SHA256())


def new_key(passphrase: str = "") -> bytes:
    """Return a new private key in PEM."""
    lock: serialization.KeySerializationEncryption = serialization.NoEncryption()
    if passphrase:
        lock = serialization.BestAvailableEncryption(passphrase.encode())
    return rsa.generate_private_key(EXPONENT, _KEY_BITS).private_bytes(
        Encoding.PEM, PrivateFormat.PKCS8, lock
    )


def signed_list(
    rows: Iterable[bytes], key: SigningKey, made: Date, fresh_until: Date, log_number: int, log_digest: bytes
) -> Iterator[bytes]:
    """Yield a list's bytes, given its entries in the order of their tags."""
    header = layout.header(key.public.id)
    yield header
    tree, count = _Tree(), 0
    for row in rows:
        count += 1
        yield from tree.add(row, 0)
    yield from tree.finish()
    summary = layout.encode_summary(
        layout.Summary(made, log_number, log_digest, fresh_until, count, tree.depth, tree.root)
    )
    yield summary + key.sign(header + summary)


class _Tree:
    """Holds one unfinished page for each level, and yields each page before its parent."""

    def __init__(self) -> None:
        self.root = b""
        self.depth = 0
        self._pages: list[list[bytes]] = [[]]
        self._offset = layout.HEADER_SIZE

    def add(self, row: bytes, level: int) -> Iterator[bytes]:
        if level == len(self._pages):
            self._pages.append([])
        if len(self._pages[level]) == layout.PAGE_ROWS:
            yield from self._pass_up(level)
        self._pages[level].append(row)

    def finish(self) -> Iterator[bytes]:
        while self.depth < len(self._pages) - 1:
            yield from self._pass_up(self.depth)
            self.depth += 1
        page, self.root = self._close(self.depth)
        yield page

    def _pass_up(self, level: int) -> Iterator[bytes]:
        page, link = self._close(level)
        yield page
        yield from self.add(link, level + 1)

    def _close(self, level: int) -> tuple[bytes, bytes]:
        page = b"".join(self._pages[level])
        link = layout.encode_link(page, self._offset)
        self._pages[level] = []
        self._offset += len(page)
        return page, link
