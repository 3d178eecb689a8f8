"""Commands and responses, short and extended (ISO/IEC 7816-4, 5.1)."""

from .. import tlv
from ..base.reader import Bytes, uint
from ..base.value import Value
from ..errors import DeviceError, InputError
from . import status

CHAINED, SECURE = 0x10, 0x0C  # bits of the class byte

VERIFY, CHANGE_REFERENCE, RESET_RETRY_COUNTER, GENERAL_AUTHENTICATE = 0x20, 0x24, 0x2C, 0x87
SELECT, GET_RESPONSE, GET_DATA, PUT_DATA, TERMINATE = 0xA4, 0xC0, 0xCA, 0xDA, 0xE6
BER = 0x01  # the bit of an instruction that says its data is BER-TLV
SECURE_MESSAGING_KEY = 0x04  # P2 of the GENERAL AUTHENTICATE that agrees on session keys

MAX_SHORT, MAX_EXTENDED = 256, 65_536  # as Le, each means all that the card has

_CURRENT_APPLICATION = (0x3F, 0xFF)
_TAG_LIST = 0x5C


class Command(Value):
    """`le` is the most bytes wanted in the answer, and 0 where the field is absent."""

    def __init__(
        self, ins: int, p1: int = 0, p2: int = 0, data: bytes = b"", le: int = 0, cla: int = 0
    ) -> None:
        self.ins = ins
        self.p1 = p1
        self.p2 = p2
        self.data = data
        self.le = le
        self.cla = cla

    @property
    def secure(self) -> bool:
        return self.cla & SECURE == SECURE

    @property
    def extended(self) -> bool:
        return len(self.data) >= MAX_SHORT or self.le > MAX_SHORT

    def encode(self) -> bytes:
        if not 0 <= self.le <= MAX_EXTENDED:
            raise InputError("out-of-range", f"a command can ask for at most {MAX_EXTENDED} bytes")
        size = 2 if self.extended else 1
        apdu = b"".join(uint(byte, 1, "command's header") for byte in (self.cla, self.ins, self.p1, self.p2))
        if self.extended:
            apdu += b"\0"
        if self.data:
            apdu += uint(len(self.data), size, "command's length") + self.data
        if self.le:
            apdu += (self.le % (1 << 8 * size)).to_bytes(size, "big")
        return apdu


class Response(Value):
    def __init__(self, data: bytes = b"", status: int = status.OK) -> None:
        self.data = data
        self.status = status

    def checked(self) -> bytes:
        """Return the data of a success, or raise the CardError that the status word names."""
        if self.status != status.OK:
            raise status.error(self.status)
        return self.data

    def encode(self) -> bytes:
        return self.data + uint(self.status, 2, "status word")


def decode_command(apdu: Bytes) -> Command:
    wrong = InputError("bad-apdu", "the command's length fields do not fit its size")
    if len(apdu) < 4:
        raise wrong
    size = 2 if len(apdu) > 6 and apdu[4] == 0 else 1
    body, data = bytes(apdu[3 + size :]), b""
    if len(body) > size:
        length = int.from_bytes(body[:size], "big")
        data, body = body[size : size + length], body[size + length :]
        if not 0 < length == len(data) or len(body) not in (0, size):
            raise wrong
    le = int.from_bytes(body, "big") or (1 << 8 * size if body else 0)
    return Command(apdu[1], apdu[2], apdu[3], data, le, apdu[0])


def decode_response(apdu: Bytes) -> Response:
    if len(apdu) < 2:  # some readers report success with an answer of no bytes
        raise DeviceError("card-mute", "the card gave no status word; check that it is seated in the reader")
    return Response(bytes(apdu[:-2]), apdu[-2] << 8 | apdu[-1])


def select(aid: bytes, answer: bool = True) -> Command:
    return Command(SELECT, 0x04, 0x00, aid, MAX_SHORT) if answer else Command(SELECT, 0x04, 0x0C, aid)


def get_data(tag: int, le: int = MAX_SHORT) -> Command:
    p1, p2 = _CURRENT_APPLICATION
    return Command(GET_DATA | BER, p1, p2, tlv.encode(_TAG_LIST, tlv.shortest(tag)), le)


def put_data(objects: bytes) -> Command:
    p1, p2 = _CURRENT_APPLICATION
    return Command(PUT_DATA | BER, p1, p2, objects)


def requested_tag(command: Command) -> int:
    """Return the tag that a GET DATA names, in its tag list or in P1 and P2."""
    if not command.ins & BER:
        return command.p1 << 8 | command.p2
    tag = tlv.find(objects_of(command), _TAG_LIST)
    if not 1 <= len(tag) <= 3:
        raise status.error(status.WRONG_DATA)
    return int.from_bytes(tag, "big")


def objects_of(command: Command) -> bytes:
    """Return the data of a GET DATA or PUT DATA, which must address the current application."""
    if (command.p1, command.p2) != _CURRENT_APPLICATION:
        raise status.error(status.WRONG_PARAMETERS)
    return command.data
