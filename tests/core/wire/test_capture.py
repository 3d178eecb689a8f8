from sidkit_core.wire import capture
from sidkit_core.wire.spelling import from_base64, from_hex
from support import specimens
from support.portable import refused

PAYLOAD = specimens.payload(place_of_birth="A\\B\\\\C")
DOUBLED = PAYLOAD.replace(b"\\", b"\\\\")


def test_a_scanners_additions_are_dropped():
    for data in (
        PAYLOAD,
        b"]L2" + PAYLOAD + b"\r\n",
        b"\2" + PAYLOAD + b"\3",
        b"]L1" + DOUBLED,
        b"]L1\\000003" + DOUBLED + b"\r",
        b"]L0" + DOUBLED,
        b"]L0" + PAYLOAD,
        b"FMR\0 R\0 " * 9 + PAYLOAD,
        PAYLOAD + b"\r\n" + PAYLOAD,
    ):
        assert capture.decode(data).payload == PAYLOAD


def test_each_loss_is_named():
    for code, data in (
        ("empty", b"\r\n"),
        ("not-a-sid", b"@\n\x1e\rANSI 636000"),
        ("cut-short", PAYLOAD[:-1]),
        ("damaged", PAYLOAD[:100] + PAYLOAD[102:] + b"\r\n"),
        ("damaged", PAYLOAD[3:]),
        ("nuls-lost", PAYLOAD.replace(b"\0", b"")),
        ("nuls-lost", PAYLOAD.replace(b"\0", b" ")),
        ("seven-bit", bytes(byte & 127 for byte in PAYLOAD)),
        ("two-documents", PAYLOAD + specimens.payload(2)),
    ):
        with refused(code):
            capture.decode(data)


def test_flow_control_is_suspected_when_its_bytes_are_gone():
    with refused("cut-short") as caught:
        capture.decode(PAYLOAD.replace(b"\x11", b"").replace(b"\x13", b""))
    assert "XON/XOFF" in caught.error.message


def test_no_lost_byte_is_made_up_for_by_a_carriage_return():
    payload = specimens.payload(fingers=[specimens.template(1, 0, position, 6) for position in (2, 7)])
    for at in range(4, len(payload)):
        with refused("not-a-sid" if 16 <= at < 21 else "damaged"):
            capture.decode(payload[:at] + payload[at + 1 :] + b"\r")


def test_backslashes_that_read_two_ways_are_refused():
    few = [specimens.template(1, 0, position, 1) for position in (2, 7)]
    doubled = specimens.payload(fingers=few, place_of_issue="A\\B").replace(b"\\", b"\\\\")
    with refused("ambiguous"):
        capture.decode(doubled)
    assert capture.decode(b"]L1" + doubled).holder.place_of_issue == "A\\B"


def test_hex():
    for text in (
        b"00ff0A",
        b"00 FF 0a\r\n",
        b"00:ff:0a",
        b"{0x0, 0xFF, 0xA}",
        b"'\\x00\\xff\\x0a'",
        b"0x00ff0a",
    ):
        assert from_hex(text) == b"\0\xff\n"
    assert from_hex(b"00 0g") is None
    assert capture.decode("".join(f"{byte:02X} " for byte in PAYLOAD).encode()).payload == PAYLOAD


def test_base64():
    for text in (
        b"+/8AAQ==",
        b"-_8AAQ",
        b"+/8A\r\nAQ==\r\n",
        b"-----BEGIN SID-----\n+/8AAQ==\n-----END SID-----\n",
        b"data:application/octet-stream;base64,+/8AAQ==",
    ):
        assert from_base64(text) == b"\xfb\xff\0\1"
    assert from_base64(b"+/8*") is None
