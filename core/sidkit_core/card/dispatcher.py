"""The card's side of ISO/IEC 7816-4: framing, chaining, selection and secure messaging, for applications."""

from ..base.reader import Bytes
from ..errors import InputError
from . import apdu, status
from .apdu import Command, Response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Channel(Protocol):
        """The card's end of secure messaging. A port supplies it, since the core has no ciphers."""

        algorithm: int

        def establish(self, command: Command) -> Response: ...
        def unwrap(self, command: Command) -> Command: ...
        def wrap(self, response: Response) -> Response: ...
        def close(self) -> None: ...


ATR_T0, ATR_T1 = b"\x3b\x00", b"\x3b\x80\x01\x81"
MAX_COMMAND = 4096  # bytes of data, after chaining

_SHORTEST_AID = 5  # the registered part
_BY_NAME, _NO_ANSWER, _NEXT = 0x04, 0x0C, 0x02


class Application:
    """What the card holds. It answers with a Response, or raises `status.error(word)`.

    An InputError, as from a parser, is answered with 6A80.
    """

    aid = b""
    channel: "Channel | None" = None

    def select(self) -> Response:
        """Answer a SELECT, which may be of this application again."""
        return Response()

    def handle(self, command: Command) -> Response:
        """Answer a whole command. It is in the clear, and `command.secure` if it came protected."""
        raise status.error(status.UNKNOWN_INSTRUCTION)

    def end_session(self) -> None:
        """Forget what rested on the secure messaging session, whose keys are gone."""

    def deselect(self) -> None:
        """Forget every security status: the card was reset, or another application was selected."""


class Card:
    """Bytes in, bytes out. Under T=0 it takes no extended lengths, and answers 61xx and 6Cxx."""

    def __init__(self, applications: list[Application], t0: bool = False) -> None:
        self.applications = applications
        self.atr = ATR_T0 if t0 else ATR_T1
        self._t0 = t0
        self._selected: Application | None = None
        self._chain: Command | None = None
        self._waiting: Response | None = None

    def reset(self) -> None:
        """Lose all that a card loses with its power."""
        self._switch_to(None)
        self._chain = self._waiting = None

    def process(self, data: Bytes) -> bytes:
        chain, waiting = self._chain, self._waiting
        self._chain = self._waiting = None
        try:
            command = self._decode(data)
            if command.ins == apdu.GET_RESPONSE:
                return self._continue(command, waiting).encode()
            command = _joined(chain, command)
            if command.cla & apdu.CHAINED:
                self._chain = command
                return Response().encode()
            response = self._protected(command) if command.secure else self._answer(command)
            return self._portion(response, 0 if self._t0 and command.data else command.le).encode()
        except status.CardError as refusal:
            return Response(status=refusal.status).encode()

    def _decode(self, data: Bytes) -> Command:
        try:
            command = apdu.decode_command(data)
        except InputError:
            raise status.error(status.WRONG_LENGTH) from None
        if self._t0 and len(data) > 5 and data[4] == 0:
            raise status.error(status.WRONG_LENGTH)
        if command.cla & 0xE0:
            raise status.error(status.UNKNOWN_CLASS)
        if command.cla & 0x03:
            raise status.error(status.NO_SUCH_CHANNEL)
        if command.cla & apdu.SECURE and not command.secure:
            raise status.error(status.NO_SECURE_MESSAGING)
        return command

    def _continue(self, command: Command, waiting: Response | None) -> Response:
        if waiting is None:
            raise status.error(status.NOT_NOW)
        return self._portion(waiting, command.le)

    def _portion(self, response: Response, le: int) -> Response:
        """Send what was asked for, and keep the rest for GET RESPONSE."""
        size = len(response.data)
        if self._t0 and 0 < size < le:
            self._waiting = response
            return Response(status=status.WRONG_LE | size)
        if size <= le:
            return response
        self._waiting = response.replace(data=response.data[le:])
        return Response(response.data[:le], status.MORE | min(size - le, apdu.MAX_SHORT) & 0xFF)

    def _protected(self, command: Command) -> Response:
        application = self._selected
        if application is None or application.channel is None or command.ins == apdu.SELECT:
            raise status.error(status.NO_SECURE_MESSAGING)
        try:
            command = application.channel.unwrap(command)
        except status.CardError:
            _close_session(application)  # SP 800-73-4 part 2, 4.3
            raise
        return application.channel.wrap(self._answer(command))

    def _answer(self, command: Command) -> Response:
        application = self._selected
        try:
            if command.ins == apdu.SELECT:
                return self._select(command)
            if application is None:
                raise status.error(status.NOT_NOW)
            establishing = (
                command.ins == apdu.GENERAL_AUTHENTICATE and command.p2 == apdu.SECURE_MESSAGING_KEY
            )
            if establishing and application.channel and not command.secure:
                _close_session(application)
                return application.channel.establish(command)
            return application.handle(command)
        except status.CardError as refusal:
            return Response(status=refusal.status)
        except InputError:
            return Response(status=status.WRONG_DATA)

    def _select(self, command: Command) -> Response:
        """Select by a whole or right-truncated AID. A failure leaves the selection as it was."""
        if command.p1 != _BY_NAME:
            raise status.error(status.NOT_FOUND)  # the card has no files
        if command.p2 & ~(_NO_ANSWER | _NEXT):
            raise status.error(status.WRONG_PARAMETERS)
        candidates = self.applications
        if command.p2 & _NEXT and self._selected:
            candidates = candidates[candidates.index(self._selected) + 1 :]
        for application in candidates:
            if len(command.data) >= _SHORTEST_AID and application.aid.startswith(command.data):
                self._switch_to(application)
                response = application.select()
                return response.replace(data=b"") if command.p2 & _NO_ANSWER == _NO_ANSWER else response
        raise status.error(status.NOT_FOUND)

    def _switch_to(self, application: Application | None) -> None:
        if self._selected and self._selected is not application:
            _close_session(self._selected)
            self._selected.deselect()
        self._selected = application


def _joined(chain: Command | None, command: Command) -> Command:
    if chain and command.ins != apdu.SELECT:  # the next program must not meet what the last one left
        if _header(chain) != _header(command):
            raise status.error(status.CHAIN_BROKEN)
        command = command.replace(data=chain.data + command.data)
    if len(command.data) > MAX_COMMAND:
        raise status.error(status.WRONG_LENGTH)
    return command


def _header(command: Command) -> tuple[int, int, int, int]:
    return command.cla & ~apdu.CHAINED, command.ins, command.p1, command.p2


def _close_session(application: Application) -> None:
    if application.channel:
        application.channel.close()
    application.end_session()
