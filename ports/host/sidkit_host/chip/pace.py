"""Password Authenticated Connection Establishment (ICAO Doc 9303-11, 4.4)."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from hmac import compare_digest
from typing import TYPE_CHECKING, Any

from sidkit_core import tlv
from sidkit_core.card import status
from sidkit_core.errors import InputError

from ..pki import groups
from . import ciphers, commands, integrated
from .messaging import Protected, Session
from .offers import IDENTIFIER, INTEGRATED, WITH_CHIP, ChipKey, PaceOffer
from .passwords import ACCESS_NUMBER, Password

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

# The terminal's objects. The chip answers each with the next tag.
NONCE, MAPPING, AGREEMENT, TOKEN, CHIP_PROOF = 0x80, 0x81, 0x83, 0x85, 0x8A

_PUBLIC_KEY = 0x7F49


class End:
    """What the terminal and the chip both do, once each knows the nonce. Bad input raises ValueError."""

    session: Session

    def __init__(
        self, offer: PaceOffer, nonce: bytes, draw: Callable[[groups.Group], int] = groups.private_key
    ) -> None:
        if not nonce:
            raise ValueError("no nonce, so the keys would not depend on the password")
        self._offer, self._nonce = offer, nonce
        self._group: Any = offer.group
        self.mapping_private, self._private = draw(offer.group), draw(offer.group)
        self.mapping_public = self._times(self._group.generator, self.mapping_private)

    def map(self, theirs: bytes) -> bytes:
        """Return our public key on the new generator. `theirs` is a mapping key, or the terminal's nonce."""
        group = self._group
        if self._offer.mapping == INTEGRATED:
            generator = integrated.generator(group, self._offer.suite, self._nonce, theirs)
        else:
            shared = group.times(group.decode(theirs), self.mapping_private)
            generator = group.combine(group.times(group.generator, int.from_bytes(self._nonce)), shared)
        self._public = self._times(generator, self._private)
        return self._public

    def agree(self, theirs: bytes) -> tuple[bytes, bytes]:
        """Start the session, and return our token and the one to expect."""
        element = self._group.decode(theirs)
        theirs = self._group.encode(element)
        if theirs == self._public:
            raise ValueError("our own key came back")
        self.session = Session(
            self._offer.suite, self._group.secret(self._group.times(element, self._private))
        )
        return self._token(theirs), self._token(self._public)

    def _times(self, element: Any, scalar: int) -> bytes:
        return bytes(self._group.encode(self._group.times(element, scalar)))

    def _token(self, public: bytes) -> bytes:
        parts = tlv.encode(IDENTIFIER, self._offer.protocol), tlv.encode(self._group.tag, public)
        return self._offer.suite.token(self.session.mac_key, tlv.encode(_PUBLIC_KEY, *parts))


@dataclass(frozen=True)
class MappingProof:
    """The chip's own key, times this factor, is the key that it mapped with (4.4.3.5)."""

    group: Any
    factor: int
    mapping_public: bytes

    def fits(self, key: ChipKey) -> bool:
        try:
            product = self.group.times(self.group.decode(key.public), self.factor)
            return bool(self.group.encode(product) == self.mapping_public)
        except ValueError:
            return False


def proof_iv(session: Session) -> bytes:
    return session.suite.iv(session.encryption_key, b"\xff" * session.suite.block)


def establish(
    transport: Transport,
    password: Password,
    offer: PaceOffer,
    name_parameters: bool = False,
    draw: Callable[[groups.Group], int] = groups.private_key,
    random: Callable[[int], bytes] = secrets.token_bytes,
) -> tuple[Protected, MappingProof | None]:
    """A chip with several sets of parameters wants them named. Others are told only if they refuse."""

    def step(tag: int | None, value: bytes = b"") -> dict[int, bytes]:
        response = transport.exchange(
            commands.authenticate(tlv.encode(tag, value) if tag else b"", tag == TOKEN)
        )
        if tag == TOKEN and commands.refuses_password(response):
            raise password.refused()
        objects = tlv.fields(tlv.find(response.checked(), commands.AUTHENTICATION))
        return {tag: bytes(value) for tag, value in objects.items()}

    suite = offer.suite
    with commands.chip_at_fault("PACE"):
        _choose(transport, password, offer, name_parameters)
        end = End(
            offer, suite.decrypt(suite.derive(password.secret, ciphers.PASSWORD), step(None)[NONCE]), draw
        )
        if offer.mapping == INTEGRATED:
            step(MAPPING, mapping := random(suite.key_size))
        else:
            mapping = step(MAPPING, end.mapping_public)[MAPPING + 1]
        token, expected = end.agree(step(AGREEMENT, end.map(mapping))[AGREEMENT + 1])
        answer, session, proof = step(TOKEN, token), end.session, None
        if not compare_digest(answer[TOKEN + 1], expected):
            raise ValueError("wrong token")
        if offer.mapping == WITH_CHIP:
            factor = ciphers.unpad(
                suite.decrypt(session.encryption_key, answer[CHIP_PROOF], proof_iv(session))
            )
            proof = MappingProof(offer.group, int.from_bytes(factor), mapping)
    return Protected(transport, session), proof


def _choose(transport: Transport, password: Password, offer: PaceOffer, name_parameters: bool) -> None:
    number = tlv.shortest(offer.parameters or 0)
    for named in [number] if name_parameters else [None, number]:
        objects = {
            commands.PROTOCOL: offer.protocol,
            commands.PASSWORD: bytes([password.kind]),
            commands.KEY_NUMBER: named,
        }
        response = transport.exchange(commands.manage(commands.FOR_PACE, objects))
        if response.status == status.OK:
            return
    if password.kind == ACCESS_NUMBER and response.status in (status.NO_SUCH_REFERENCE, status.WRONG_DATA):
        raise no_access_number()
    response.checked()


def no_access_number() -> InputError:
    return InputError("no-access-number", "this chip takes no access number; give its machine-readable zone")
