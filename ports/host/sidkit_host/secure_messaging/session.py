"""Commands and responses under a session's keys (4.2). Each end keeps one Session, in step with the other."""

from hmac import compare_digest

from cryptography.hazmat.primitives import cmac as _cmac
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from sidkit_core import tlv
from sidkit_core.card import status
from sidkit_core.card.apdu import MAX_SHORT, SECURE, Command, Response
from sidkit_core.errors import InputError

_CIPHERTEXT, _LE, _STATUS, _MAC = 0x87, 0x97, 0x99, 0x8E
_BLOCK, _MAC_SIZE = 16, 8
_PADDED = b"\x01"
_OF_RESPONSE = 0x80 << 120


def cmac(key: bytes, message: bytes) -> bytes:
    mac = _cmac.CMAC(algorithms.AES(key))
    mac.update(message)
    return mac.finalize()


class Session:
    """The `open` methods raise the CardError of 4.2.7. After one, the session must not be used."""

    def __init__(self, mac_key: bytes, encryption_key: bytes, response_mac_key: bytes) -> None:
        self._commands = _MacChain(mac_key)
        self._responses = _MacChain(response_mac_key)
        self._cipher = algorithms.AES(encryption_key)
        self._counter = 0

    def seal_command(self, command: Command) -> Command:
        self._counter += 1
        objects = self._encrypt(command.data, self._counter)
        if command.le:
            objects += tlv.encode(_LE, b"\0")
        return command.replace(cla=SECURE, data=self._commands.seal(_header(command), objects), le=MAX_SHORT)

    def open_command(self, command: Command) -> Command:
        self._counter += 1
        objects = self._commands.open(_header(command), command.data)
        return command.replace(
            data=self._decrypt(objects, self._counter), le=MAX_SHORT if _LE in objects else 0
        )

    def seal_response(self, response: Response) -> Response:
        objects = self._encrypt(response.data, self._counter | _OF_RESPONSE)
        return Response(self._responses.seal(b"", objects + tlv.encode(_STATUS, response.status.to_bytes(2))))

    def open_response(self, response: Response) -> Response:
        objects = self._responses.open(b"", response.checked())
        if len(objects.get(_STATUS, b"")) != 2:
            raise status.error(status.SECURE_OBJECTS_MISSING)
        return Response(
            self._decrypt(objects, self._counter | _OF_RESPONSE), int.from_bytes(objects[_STATUS])
        )

    def _cbc(self, counter: int) -> Cipher[modes.CBC]:
        iv = Cipher(self._cipher, modes.ECB()).encryptor().update(counter.to_bytes(_BLOCK))
        return Cipher(self._cipher, modes.CBC(iv))

    def _encrypt(self, data: bytes, counter: int) -> bytes:
        if not data:
            return b""
        return tlv.encode(_CIPHERTEXT, _PADDED, self._cbc(counter).encryptor().update(_padded(data)))

    def _decrypt(self, objects: dict[int, memoryview], counter: int) -> bytes:
        if _CIPHERTEXT not in objects:
            return b""
        indicator, ciphertext = objects[_CIPHERTEXT][:1], objects[_CIPHERTEXT][1:]
        if indicator == _PADDED and not len(ciphertext) % _BLOCK:
            padded = self._cbc(counter).decryptor().update(ciphertext)
            data = padded.rstrip(b"\0")[:-1]
            if _padded(data) == padded:
                return data
        raise status.error(status.SECURE_OBJECTS_WRONG)


class _MacChain:
    """Each MAC covers the one before it, so that no message can be replayed, dropped or moved."""

    def __init__(self, key: bytes) -> None:
        self._key = key
        self._last = bytes(_BLOCK)

    def seal(self, header: bytes, objects: bytes) -> bytes:
        self._last = cmac(self._key, self._last + header + objects)
        return objects + tlv.encode(_MAC, self._last[:_MAC_SIZE])

    def open(self, header: bytes, sealed: bytes) -> dict[int, memoryview]:
        objects, trailer = sealed[: -2 - _MAC_SIZE], sealed[-2 - _MAC_SIZE :]
        if trailer[:2] != bytes([_MAC, _MAC_SIZE]):
            raise status.error(status.SECURE_OBJECTS_MISSING)
        try:
            if compare_digest(self.seal(header, objects), sealed):
                return tlv.fields(objects)
        except InputError:
            pass
        raise status.error(status.SECURE_OBJECTS_WRONG)


def _padded(data: bytes) -> bytes:
    return data + b"\x80" + bytes(-(len(data) + 1) % _BLOCK)


def _header(command: Command) -> bytes:
    return _padded(bytes([SECURE, command.ins, command.p1, command.p2]))
