"""Secure messaging (ICAO Doc 9303-11, 9.8). Each end keeps one Session, in step with the other."""

from __future__ import annotations

from hmac import compare_digest
from typing import TYPE_CHECKING

from sidkit_core import tlv
from sidkit_core.card.apdu import BER, MAX_EXTENDED, MAX_SHORT, SECURE, Command, Response
from sidkit_core.errors import DeviceError, InputError

from .ciphers import ENCRYPTION, MAC, MAC_SIZE, Suite, unpad

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

_BER_CIPHERTEXT, _CIPHERTEXT, _LE, _STATUS, _MAC = 0x85, 0x87, 0x97, 0x99, 0x8E
_PADDED = b"\x01"


class SessionLost(DeviceError):
    """An answer came without protection, or altered. The keys are gone, and access must be gained anew."""

    status = 0  # of an answer that was nothing but a status word


def _lost() -> SessionLost:
    return SessionLost("card-insecure", "the chip broke off its secure session; hold it still and try again")


class Session:
    """The `open` methods raise SessionLost."""

    def __init__(self, suite: Suite, secret: bytes, counter: int = 0) -> None:
        self.suite = suite
        self.encryption_key = suite.derive(secret, ENCRYPTION)
        self.mac_key = suite.derive(secret, MAC)
        self._counter = counter

    def seal_command(self, command: Command) -> Command:
        counter, sealed = self._next(), command.replace(cla=command.cla | SECURE)
        objects = self._encrypted(counter, command.data, command.ins)
        if command.le:
            size = 2 if command.le > MAX_SHORT else 1
            objects += tlv.encode(_LE, (command.le % 256**size).to_bytes(size))
        objects += self._mac(counter + self._header(sealed) + objects)
        extended = command.extended or len(objects) >= MAX_SHORT
        return sealed.replace(data=objects, le=MAX_EXTENDED if extended else MAX_SHORT)

    def open_command(self, sealed: Command) -> Command:
        data, objects = self._open(self._header(sealed), sealed.data)
        le = objects.get(_LE, b"")
        return sealed.replace(data=data, le=int.from_bytes(le) or (256 ** len(le) if le else 0))

    def seal_response(self, response: Response, ins: int) -> Response:
        counter = self._next()
        objects = self._encrypted(counter, response.data, ins)
        objects += tlv.encode(_STATUS, response.status.to_bytes(2))
        return Response(objects + self._mac(counter + objects), response.status)

    def open_response(self, sealed: Response) -> Response:
        if not sealed.data:
            error = _lost()
            error.status = sealed.status
            raise error
        data, objects = self._open(b"", sealed.data)
        return Response(data, int.from_bytes(objects[_STATUS]) if _STATUS in objects else sealed.status)

    def _next(self) -> bytes:
        self._counter = (self._counter + 1) % (1 << 8 * self.suite.block)
        return self._counter.to_bytes(self.suite.block)

    def _header(self, command: Command) -> bytes:
        return self.suite.pad(bytes([command.cla, command.ins, command.p1, command.p2]))

    def _mac(self, message: bytes) -> bytes:
        return tlv.encode(_MAC, self.suite.mac(self.mac_key, self.suite.pad(message)))

    def _encrypted(self, counter: bytes, data: bytes, ins: int) -> bytes:
        if not data:
            return b""
        iv = self.suite.iv(self.encryption_key, counter)
        text = self.suite.encrypt(self.encryption_key, self.suite.pad(data), iv)
        return tlv.encode(_BER_CIPHERTEXT, text) if ins & BER else tlv.encode(_CIPHERTEXT, _PADDED, text)

    def _open(self, header: bytes, data: bytes) -> tuple[bytes, dict[int, bytes]]:
        counter, covered, mac = self._next(), data[: -2 - MAC_SIZE], data[-2 - MAC_SIZE :]
        if not compare_digest(mac, self._mac(counter + header + covered)):
            raise _lost()
        try:
            objects = {tag: bytes(value) for tag, value in tlv.fields(covered).items()}
            text = objects.get(_BER_CIPHERTEXT) or objects.get(_CIPHERTEXT, b"")[len(_PADDED) :]
            iv = self.suite.iv(self.encryption_key, counter)
            return text and unpad(self.suite.decrypt(self.encryption_key, text, iv)), objects
        except (InputError, ValueError):
            raise _lost() from None


class Protected:
    """A transport around another. Any failure ends the session."""

    def __init__(self, transport: Transport, session: Session) -> None:
        self._transport = transport
        self._session: Session | None = session

    def exchange(self, command: Command) -> Response:
        session, self._session = self._session, None
        if session is None:
            raise _lost()
        response = session.open_response(self._transport.exchange(session.seal_command(command)))
        self._session = session
        return response
