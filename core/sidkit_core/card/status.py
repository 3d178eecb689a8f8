"""Status words (ISO/IEC 7816-4, 5.1.3), and the errors that they become at the terminal."""

from ..errors import DeviceError

OK = 0x9000
MORE = 0x6100  # with the number of bytes waiting, where 00 is 256 or more
FEEDBACK = 0x6200  # with the number of bytes that the card has for the terminal
TERMINATED = 0x6285
NO_MATCH = 0x6300
TRIES_LEFT = 0x63C0  # with their number
MEMORY_FAILURE = 0x6581
WRONG_LENGTH = 0x6700
NO_SUCH_CHANNEL = 0x6881
NO_SECURE_MESSAGING = 0x6882
CHAIN_BROKEN = 0x6883
NOT_AUTHORISED = 0x6982
BLOCKED = 0x6983
NOT_ENROLLED = 0x6984
NOT_NOW = 0x6985
SECURE_OBJECTS_MISSING = 0x6987
SECURE_OBJECTS_WRONG = 0x6988
WRONG_DATA = 0x6A80
NOT_OFFERED = 0x6A81
NOT_FOUND = 0x6A82
NO_MEMORY = 0x6A84
WRONG_PARAMETERS = 0x6A86
NO_SUCH_REFERENCE = 0x6A88
WRONG_LE = 0x6C00  # with the right one
UNKNOWN_INSTRUCTION = 0x6D00
UNKNOWN_CLASS = 0x6E00

_MEANINGS = {
    TERMINATED: ("card-terminated", "the application has been terminated; ask the issuer for a new card"),
    NO_MATCH: ("card-no-match", "the card did not accept what was presented"),
    MEMORY_FAILURE: ("card-memory-failure", "the card could not write to its memory"),
    WRONG_LENGTH: ("card-wrong-length", "the card does not take a command of this length"),
    NO_SUCH_CHANNEL: ("card-no-channel", "the card has no such logical channel"),
    NO_SECURE_MESSAGING: ("card-no-secure-messaging", "the application has no secure messaging"),
    CHAIN_BROKEN: ("card-chain-broken", "the card expected the rest of a chained command"),
    NOT_AUTHORISED: (
        "card-not-authorised",
        "the card first wants secure messaging, a PIN or the issuer's key",
    ),
    BLOCKED: ("card-blocked", "the card has no tries left; ask the issuer to unblock it"),
    NOT_ENROLLED: ("card-not-enrolled", "the card holds no reference; enrol one first"),
    NOT_NOW: ("card-not-now", "the card does not allow this in its present state"),
    SECURE_OBJECTS_MISSING: ("card-insecure", "the card missed a part of the secure message; connect again"),
    SECURE_OBJECTS_WRONG: ("card-insecure", "the card found the secure message altered; connect again"),
    WRONG_DATA: ("card-wrong-data", "the card does not accept the command's data"),
    NOT_OFFERED: ("card-not-offered", "the card does not offer this, or not on this interface"),
    NOT_FOUND: ("card-not-found", "the card has no such application or object"),
    NO_MEMORY: ("card-full", "the card has no room for this"),
    WRONG_PARAMETERS: ("card-wrong-parameters", "the card does not accept the command's parameters"),
    NO_SUCH_REFERENCE: ("card-not-found", "the card has no such reference or object"),
    UNKNOWN_INSTRUCTION: ("card-unknown-command", "the card does not know this instruction"),
    UNKNOWN_CLASS: ("card-unknown-command", "the card does not know this class of command"),
}


class CardError(DeviceError):
    """A card refused a command, with the word in `status`. An application raises it to answer so."""

    status = 0


def error(word: int) -> CardError:
    """Return the error that a status word means."""
    meaning = _MEANINGS.get(word if tries_left(word) is None else NO_MATCH)
    code, message = meaning or ("card-refused", "the card refused the command")
    refusal = CardError(code, f"{message} (status {word:04X})")
    refusal.status = word
    return refusal


def tries_left(word: int) -> int | None:
    """Return X of 63CX, and None for any other word."""
    return word & 15 if word & 0xFFF0 == TRIES_LEFT else None
