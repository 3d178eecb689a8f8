"""How a command reaches a card. A transport is one method; chaining and secure messaging wrap it."""

from ..errors import DeviceError
from . import status
from .apdu import CHAINED, GET_RESPONSE, MAX_EXTENDED, MAX_SHORT, Command, Response, decode_response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class Transport(Protocol):
        def exchange(self, command: Command) -> Response: ...


class Wire:
    """A transport over a function from bytes to bytes: a reader's driver, or a software card's `process`."""

    def __init__(self, transmit: "Callable[[bytes], bytes]") -> None:
        self._transmit = transmit

    def exchange(self, command: Command) -> Response:
        return decode_response(self._transmit(command.encode()))


class Chaining:
    """Carries whole commands and whole answers. Long commands are chained, unless `extended` is allowed."""

    def __init__(self, transport: "Transport", extended: bool = False) -> None:
        self._transport = transport
        self._extended = extended

    def exchange(self, command: Command) -> Response:
        if not self._extended:
            size = MAX_SHORT - 1
            while len(command.data) > size:
                part = command.replace(cla=command.cla | CHAINED, data=command.data[:size], le=0)
                response = self._transport.exchange(part)
                if response.status != status.OK:
                    return response
                command = command.replace(data=command.data[size:])
            command = command.replace(le=min(command.le, MAX_SHORT))
        return self._collect(self._send(command))

    def _send(self, command: Command) -> Response:
        response = self._transport.exchange(command)
        if response.status & 0xFF00 == status.WRONG_LE:
            return self._transport.exchange(command.replace(le=_announced(response)))
        return response

    def _collect(self, response: Response) -> Response:
        data = response.data
        while response.status & 0xFF00 == status.MORE:
            response = self._send(Command(GET_RESPONSE, le=_announced(response)))
            data += response.data
            if len(data) > MAX_EXTENDED or (not response.data and response.status & 0xFF00 == status.MORE):
                raise DeviceError("card-endless", "the card's answer does not end; try another card")
        return Response(data, response.status)


def _announced(response: Response) -> int:
    return response.status & 0xFF or MAX_SHORT
