"""The commands that a chip knows (ICAO Doc 9303-10, 3.6, and 9303-11), and how its refusals are told."""

from collections.abc import Iterator
from contextlib import contextmanager

from sidkit_core import tlv
from sidkit_core.card import status
from sidkit_core.card.apdu import BER, CHAINED, MAX_EXTENDED, MAX_SHORT, SELECT, Command, Response
from sidkit_core.errors import DeviceError, InputError

MANAGE, EXTERNAL_AUTHENTICATE, GET_CHALLENGE, GENERAL_AUTHENTICATE = 0x22, 0x82, 0x84, 0x86
INTERNAL_AUTHENTICATE, READ_BINARY = 0x88, 0xB0
FOR_PACE, FOR_CHIP, FOR_CHIP_3DES = (0xC1, 0xA4), (0x41, 0xA4), (0x41, 0xA6)  # P1 and P2 of MANAGE
PROTOCOL, PASSWORD, KEY_NUMBER, EPHEMERAL_KEY = 0x80, 0x83, 0x84, 0x91  # its objects
AUTHENTICATION, OFFSET, PORTION = 0x7C, 0x54, 0x53
END_OF_FILE, WRONG_OFFSET = 0x6282, 0x6B00
BY_SHORT_IDENTIFIER = 0x80  # in P1 of READ BINARY
MAX_OFFSET = 0x7FFF  # that P1 and P2 can hold

# Sent without Le, as some chips demand. Chips differ in which form they take.
SELECT_MASTER = Command(SELECT, 0x00, 0x0C, b"\x3f\x00"), Command(SELECT, 0x00, 0x0C)


def select_file(identifier: int) -> Command:
    return Command(SELECT, 0x02, 0x0C, identifier.to_bytes(2))


def read_binary(offset: int, size: int) -> Command:
    if offset <= MAX_OFFSET:
        return Command(READ_BINARY, offset >> 8, offset & 0xFF, le=size)
    header = len(tlv.encode(PORTION, bytes(size))) - size
    return Command(READ_BINARY | BER, data=tlv.encode(OFFSET, tlv.shortest(offset)), le=size + header)


def read_start(identifier: int, size: int) -> Command:
    """Select a file by its short identifier, and read from it, in one command."""
    return Command(READ_BINARY, BY_SHORT_IDENTIFIER | identifier & 0x1F, le=size)


def manage(purpose: tuple[int, int], objects: dict[int, bytes | None]) -> Command:
    data = b"".join(tlv.encode(tag, value) for tag, value in objects.items() if value is not None)
    return Command(MANAGE, *purpose, data)


def authenticate(objects: bytes, last: bool = True) -> Command:
    data = tlv.encode(AUTHENTICATION, objects)
    le = MAX_SHORT if len(data) < MAX_SHORT else MAX_EXTENDED
    return Command(GENERAL_AUTHENTICATE, data=data, le=le, cla=0 if last else CHAINED)


def refuses_password(response: Response) -> bool:
    """Judge the answer to the one command that proves the password. Older chips do not say 6300."""
    older = status.NOT_AUTHORISED, status.WRONG_DATA, status.SECURE_OBJECTS_WRONG
    return response.status & 0xFF00 == status.NO_MATCH or response.status in older


@contextmanager
def chip_at_fault(step: str) -> Iterator[None]:
    """Turn a refusal, or an answer that makes no sense, into the one error that blames the chip."""
    cure = "try again, and then ask the issuer"
    try:
        yield
    except status.CardError as error:
        raise DeviceError(
            "chip-failed", f"the chip refused {step} (status {error.status:04X}); {cure}"
        ) from error
    except (InputError, ValueError, KeyError) as error:
        if isinstance(error, InputError) and error.code in (
            "wrong-password",
            "no-access-number",
            "too-large",
        ):
            raise
        raise DeviceError("chip-failed", f"the chip gave a wrong answer to {step}; {cure}") from error
