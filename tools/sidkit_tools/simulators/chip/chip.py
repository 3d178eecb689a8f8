"""The chip: bytes in, bytes out (ICAO Doc 9303-10, 3.6). It is for tests, and guards its keys poorly."""

import secrets
from dataclasses import dataclass
from typing import Any

from sidkit_core import tlv
from sidkit_core.base.reader import Bytes
from sidkit_core.card import apdu, status
from sidkit_core.card.apdu import Command, Response
from sidkit_core.card.dispatcher import ATR_T1
from sidkit_core.chip import files
from sidkit_core.chip.files import CARD_ACCESS, CARD_SECURITY, GROUPS, File
from sidkit_core.errors import InputError
from sidkit_host.chip import bac, commands, offers, passwords
from sidkit_host.chip.messaging import Session, SessionLost
from sidkit_host.chip.passwords import Password
from sidkit_host.pki.signatures import PrivateKey

from . import protocols
from .design import NONE, PACE, Design

_IN_MASTER_FILE = (CARD_ACCESS, CARD_SECURITY)
_LOCKED = (GROUPS[3], GROUPS[4])  # behind terminal authentication, which this chip lacks
_SHORT_ANSWER = 223  # the most that fits 256 bytes once it is protected


@dataclass(frozen=True)
class Secrets:
    access_number: str = ""
    active_key: PrivateKey | None = None
    chip_key: int = 1


class Chip:
    atr = ATR_T1

    def __init__(self, held: dict[File, bytes], design: Design, kept: Secrets) -> None:
        self._held, self._design, self._kept = held, design, kept
        self._password = Password(passwords.ZONE, files.decode_zone(held[files.ZONE]).password)
        self.reset()

    def reset(self) -> None:
        self._in_application = False
        self._file: File | None = None
        self._session: Session | None = None
        self._next_session: Session | None = None  # which takes over once the answer is out
        self._steps: protocols.Steps | None = None
        self._challenge = b""
        self._waiting = Response()

    def process(self, data: Bytes) -> bytes:
        try:
            command = apdu.decode_command(data)
        except InputError:
            return Response(status=status.WRONG_LENGTH).encode()
        response = self._waiting if command.ins == apdu.GET_RESPONSE else self._protected(command)
        self._waiting = response.replace(data=response.data[command.le :])
        if left := len(self._waiting.data):
            response = Response(response.data[: command.le], status.MORE | min(left, apdu.MAX_SHORT) & 0xFF)
        return response.encode()

    def _has(self, quirk: str) -> bool:
        return quirk in self._design.quirks

    def _protected(self, command: Command) -> Response:
        """A command in the clear, or any bare refusal, ends the session."""
        session, self._session, self._next_session = self._session, None, None
        if command.extended and self._has("no-extended-length"):
            return Response(status=status.WRONG_LENGTH)
        if not command.secure:
            response = self._answer(command)
            self._session = self._next_session
            return response
        if session is None:
            return Response(status=status.SECURE_OBJECTS_WRONG)
        try:
            command = session.open_command(command)
        except SessionLost:
            return Response(status=status.SECURE_OBJECTS_WRONG)
        if self._has("reads-end-session") and command.ins == commands.READ_BINARY and command.le > 100:
            return Response(status=status.WRONG_LENGTH)
        response = session.seal_response(self._answer(command), command.ins)
        self._session = self._next_session or session
        return response

    def _answer(self, command: Command) -> Response:
        handlers = {
            apdu.SELECT: self._select,
            commands.READ_BINARY: self._read,
            commands.READ_BINARY | apdu.BER: self._read_far,
            commands.GET_CHALLENGE: self._give_challenge,
            commands.EXTERNAL_AUTHENTICATE: self._bac,
            commands.MANAGE: self._manage,
            commands.GENERAL_AUTHENTICATE: self._step,
            commands.INTERNAL_AUTHENTICATE: self._sign,
        }
        try:
            _demand(command.ins in handlers, status.UNKNOWN_INSTRUCTION)
            stray_le = command.le and command.ins in (apdu.SELECT, commands.MANAGE)
            _demand(not (stray_le and self._has("no-le")), status.WRONG_LENGTH)
            return handlers[command.ins](command) or Response()
        except status.CardError as refusal:
            return Response(status=refusal.status)
        except (InputError, ValueError, KeyError):
            return Response(status=status.WRONG_DATA)

    def _admit(self, command: Command, file: File | None = None) -> None:
        free = file is CARD_ACCESS or self._design.access == NONE
        _demand((free or command.secure) and file not in _LOCKED, status.NOT_AUTHORISED)

    def _select(self, command: Command) -> None:
        if command.p1 == 0x04:
            _demand(command.data == files.AID, status.NOT_FOUND)
            self._in_application, self._file = True, None
        elif command.data in (b"", b"\x3f\x00"):
            if self._has("no-master-file"):
                raise status.error(status.NOT_NOW if command.data else 0x6A87)
            self._in_application, self._file = False, None
        else:
            self._open(command, int.from_bytes(command.data))

    def _open(self, command: Command, identifier: int) -> None:
        here = [file for file in self._held if (file not in _IN_MASTER_FILE) == self._in_application]
        file = next((file for file in here if file.identifier == identifier), None)
        _demand(file, status.NOT_FOUND)
        self._admit(command, file)
        self._file = file

    def _read(self, command: Command) -> Response:
        offset = command.p1 << 8 | command.p2
        if command.p1 & commands.BY_SHORT_IDENTIFIER:
            self._open(command, 0x0100 | command.p1 & 0x1F)
            offset = command.p2
        _demand(not (command.le > 160 and self._has("reads-6b00")), commands.WRONG_OFFSET)
        _demand(not (command.le > 231 and self._has("reads-6ce7")), status.WRONG_LE | 231)
        if command.le > 160 and self._has("reads-6282"):
            return Response(self._portion(command, offset, 160), commands.END_OF_FILE)
        return Response(self._portion(command, offset, command.le))

    def _read_far(self, command: Command) -> Response:
        offset = int.from_bytes(tlv.find(command.data, commands.OFFSET))
        header = 2 + (command.le > 0x81) + (command.le > 0x102)
        return Response(
            tlv.encode(commands.PORTION, self._portion(command, offset, max(command.le - header, 0)))
        )

    def _portion(self, command: Command, offset: int, size: int) -> bytes:
        if self._file is None:
            raise status.error(status.NOT_NOW)
        self._admit(command, self._file)
        _demand(offset < len(self._held[self._file]), commands.WRONG_OFFSET)
        return self._held[self._file][offset : offset + size]

    def _give_challenge(self, _command: Command) -> Response:
        self._challenge = secrets.token_bytes(bac.NONCE_SIZE)
        return Response(self._challenge)

    def _bac(self, command: Command) -> Response:
        challenge, self._challenge = self._challenge, b""
        _demand(self._design.access != PACE, status.NO_SUCH_REFERENCE)
        _demand(challenge and self._in_application, status.NOT_NOW)
        _demand(self._design.fault != "broken", status.MEMORY_FAILURE)
        try:
            nonce, other_share = bac.unseal(self._password, command.data, challenge)
        except ValueError:
            raise status.error(status.NO_MATCH) from None
        share = secrets.token_bytes(bac.SHARE_SIZE)
        self._next_session = bac.session(challenge, nonce, share, other_share)
        return Response(bac.seal(self._password, challenge + nonce + share))

    def _manage(self, command: Command) -> None:
        objects = {tag: bytes(value) for tag, value in tlv.fields(command.data).items()}
        purpose = command.p1, command.p2
        _demand(
            purpose in (commands.FOR_PACE, commands.FOR_CHIP, commands.FOR_CHIP_3DES), status.WRONG_PARAMETERS
        )
        if purpose == commands.FOR_PACE:
            self._steps = self._pace(objects)
        else:
            self._admit(command)
            if purpose == commands.FOR_CHIP_3DES:
                self._next_session = self._agree(objects[commands.EPHEMERAL_KEY])
                return
            self._steps = protocols.chip_authentication_steps(self._agree)
        next(self._steps)

    def _pace(self, objects: dict[int, bytes]) -> protocols.Steps:
        named = objects.get(commands.KEY_NUMBER)
        _demand(named is not None or not self._has("needs-parameters"), status.NO_SUCH_REFERENCE)
        (offer,) = (
            offer
            for offer in offers.decode(self._held[CARD_ACCESS]).pace
            if offer.supported
            and offer.protocol == objects[commands.PROTOCOL]
            and (named is None or int.from_bytes(named) == offer.parameters)
        )
        password = self._password
        if objects[commands.PASSWORD] != bytes([passwords.ZONE]):
            password = Password(passwords.ACCESS_NUMBER, self._kept.access_number)
            _demand(password.text, status.NO_SUCH_REFERENCE)
        return protocols.pace_steps(offer, password, self._kept.chip_key, self._design.fault == "broken")

    def _agree(self, theirs: bytes) -> Session:
        offered = offers.decode(files.content(self._held[files.SECURITY_OPTIONS], files.SECURITY_OPTIONS))
        key, *_ = offered.keys
        group: Any = key.group
        secret = group.secret(group.times(group.decode(theirs), self._kept.chip_key))
        return Session(offered.protocol_for(key)[1], secret)

    def _step(self, command: Command) -> Response:
        steps, self._steps = self._steps, None
        if steps is None:
            raise status.error(status.NOT_NOW)
        objects, self._next_session = steps.send(bytes(tlv.find(command.data, commands.AUTHENTICATION)))
        self._steps = None if self._next_session else steps
        return Response(tlv.encode(commands.AUTHENTICATION, objects))

    def _sign(self, command: Command) -> Response:
        self._admit(command)
        if self._kept.active_key is None:
            raise status.error(status.UNKNOWN_INSTRUCTION)
        signature = protocols.signature(self._kept.active_key, command.data)
        cut = self._has("cut-signature") and not command.extended
        return Response(signature[:_SHORT_ANSWER] if cut else signature)


def _demand(condition: object, word: int) -> None:
    if not condition:
        raise status.error(word)
