"""The packets of Zebra's Simple Serial Interface: length, opcode, sender, status, data and a checksum."""

DECODED_DATA, ANSWERS = 0xF3, (0xD0, 0xD1)  # opcodes. An answer, ACK or NAK, is not itself answered
RESENT, MORE = 1, 2  # in the status
HEADER = 5  # of decoded data, which begins with its symbology

WAKEUP = b"\x00"
ACK = b"\x04\xd0\x04\x00\xff\x28"
NAK_RESEND = b"\x05\xd1\x04\x00\x01\xff\x25"

# Milliseconds to wait, and what to send then. The mode is not saved, so an engine may lose power at any time.
TRIGGER = (
    (2_000, WAKEUP),
    (50, b"\x07\xc6\x04\x00\xff\x8a\x08\xfd\x9e"),  # PARAM_SEND: the host pulls the trigger
    (100, b"\x04\xe4\x04\x00\xff\x14"),  # START_SESSION
)


def find_packet(data: bytes, before: int) -> tuple[int, int]:
    """Return the start and end of the scanner's first valid packet that starts before this, or 0, 0."""
    start = data.find(b"\0", 2) - 2  # the sender
    while 0 <= start < before:
        end = start + data[start]
        if start + 4 <= end <= len(data) - 2 and data[start + 1] & 0x80:
            checksum = data[end] << 8 | data[end + 1]
            if (sum(data[start:end]) + checksum) & 0xFFFF == 0:
                return start, end + 2
        start = data.find(b"\0", start + 3) - 2
    return 0, 0


def begins_a_scan(data: bytes) -> bool:
    """Say whether this opens as a packet of decoded data does, whole or not, after a stray byte or two."""
    return b"\xf3\x00" in data[:5]


def digest(data: bytes) -> int:
    """Return enough of a packet to know it again, and too little to hold a name."""
    total = len(data)
    for byte in data:
        total = (total * 31 + byte) & 0xFFFFFF
    return total
