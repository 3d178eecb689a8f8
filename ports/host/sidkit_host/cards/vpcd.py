"""Puts a software card into vsmartcard's virtual reader, where every PC/SC program can reach it."""

import socket
from collections.abc import Callable
from typing import Protocol

from sidkit_core.errors import DeviceError

PORT = 35963

_POWER_OFF, _POWER_ON, _RESET, _GET_ATR = b"\0", b"\1", b"\2", b"\4"
_CONNECT_SECONDS = 10


class Card(Protocol):
    atr: bytes

    def reset(self) -> None: ...
    def process(self, data: bytes) -> bytes: ...


def serve(card: Card, host: str, port: int, inserted: Callable[[], None] = lambda: None) -> None:
    """Answer the reader until it goes away, which raises. Ending the process removes the card."""
    try:
        link = socket.create_connection((host, port), _CONNECT_SECONDS)
    except (OSError, UnicodeError) as error:
        cure = "start pcscd with the vpcd reader first"
        raise DeviceError("no-vpcd", f"no virtual reader answers at {host}:{port}; {cure}") from error
    with link:
        link.settimeout(None)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        inserted()
        try:
            while True:
                message = _receive(link, int.from_bytes(_receive(link, 2)))
                if message in (_POWER_OFF, _POWER_ON, _RESET):
                    card.reset()
                else:
                    answer = card.atr if message == _GET_ATR else card.process(message)
                    link.sendall(len(answer).to_bytes(2) + answer)
        except OSError as error:
            raise DeviceError("vpcd-closed", "the virtual reader went away; start pcscd again") from error


def _receive(link: socket.socket, size: int) -> bytes:
    data = b""
    while len(data) < size:
        if hasattr(socket, "TCP_QUICKACK"):  # vpcd writes twice for each message, and would wait 40 ms
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        part = link.recv(size - len(data))
        if not part:
            raise ConnectionResetError
        data += part
    return data
