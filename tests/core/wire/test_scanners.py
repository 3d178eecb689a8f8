from sidkit_core.wire.ssi import Ssi
from sidkit_core.wire.stream import Stream
from support import specimens
from support.portable import Random
from support.wire import Line

# A quality of 92 puts a 0x5C in the header, before the record's mark.
FIRST = specimens.payload(1, [specimens.template(1, 0, hand).replace(quality=92) for hand in (2, 7)])
SECOND = specimens.payload(2)
DOUBLED = FIRST.replace(b"\\", b"\\\\")

# As printed in Zebra's manuals.
ACK, NAK = bytes.fromhex("04d00400ff28"), bytes.fromhex("05d1040001ff25")


def heard(data, chunk=4096):
    return Line(Stream()).hear(data, chunk).wait(1000).events


def packets(scan, resent=0):
    made = []
    for start in range(0, len(scan), 250):
        data = scan[start : start + 250]
        packet = bytes([len(data) + 5, 0xF3, 0, (start + 250 < len(scan)) << 1 | resent, 0x11]) + data
        made.append(packet + (0x10000 - sum(packet)).to_bytes(2, "big"))
    return made


def test_any_prefix_and_suffix_in_any_pieces():
    scans = (
        FIRST,
        b"\x02" + FIRST + b"\x03",
        b"]L2" + FIRST + b"\r\n",
        b"]L1\\000899" + DOUBLED + b"\r",
        b"]L0" + DOUBLED,
        b"]L0" + FIRST,
        b"\\000026" + DOUBLED + b"\t",
        b"\x02\x00\x02\x5f\x36" + FIRST + b"\x7e",  # Newland's data packing
        b"\x16\xfe\x6c\x02\0\0\rMSGGET0606rL2\x1d" + FIRST,  # Honeywell's decode header
        b"GATE 4 " * 30 + FIRST + b" END OF SCAN" * 9,
    )
    for scan in scans:
        for chunk in (1, 61, 4096):
            assert heard(scan, chunk) == [FIRST]


def test_a_document_comes_with_its_last_byte():
    line = Line(Stream()).hear(FIRST[:-1])
    assert line.events == []
    assert line.hear(FIRST[-1:]).events == [FIRST]


def test_two_scans_back_to_back():
    for chunk in (7, 4096):
        assert heard(FIRST + SECOND + SECOND, chunk) == [FIRST, SECOND, SECOND]
        assert heard(b"]L1" + DOUBLED + b"\r]L1" + DOUBLED + b"\r", chunk) == [FIRST, FIRST]


def test_a_scan_cut_short_is_reported_and_does_not_spoil_the_next():
    for size in (25, 300, len(FIRST) - 30):
        assert Line(Stream()).hear(FIRST[:size]).wait(600).hear(SECOND).events == ["cut-short", SECOND]
        for chunk in (13, 4096):
            assert heard(FIRST[:size] + SECOND, chunk) == ["cut-short", SECOND]


def test_a_caller_that_was_busy_does_not_take_that_for_a_pause():
    stream = Stream()
    assert stream.step(FIRST[:300], 0) == stream.step(b"", 60_000) == (b"", None)
    assert stream.step(FIRST[300:], 1)[1].payload == FIRST


def test_noise_is_passed_over():
    random = Random(1)
    noise = bytes(random.between(0, 255) for _ in range(9000))
    assert heard(noise + FIRST, 100) == [FIRST]
    assert heard(b"\xff\x00\xfe") == []


def test_other_bar_codes_are_named():
    assert heard(b"@\n\x1e\rANSI 636000090002DL00410278") == ["not-a-sid"]
    assert heard(FIRST.replace(b"\0", b"")) == ["nuls-lost"]


def test_another_bar_code_is_named_straight_after_a_scan_cut_short():
    line = Line(Stream()).hear(FIRST[:300]).wait(500).hear(b"SOME OTHER BAR CODE")
    assert line.wait(500).events == ["cut-short", "not-a-sid"]


def test_a_scanner_may_spell_the_payload_in_hex():
    assert heard(FIRST.hex().encode() + b"\r\n") == [FIRST]


def test_ssi_acknowledges_each_packet():
    for chunk in (1, 4096):
        line = Line(Ssi()).hear(b"".join(packets(b"]L2" + FIRST + b"\r\n")), chunk).wait(1000)
        assert (line.events, line.sent) == ([FIRST], ACK * 3)


def test_ssi_asks_again_for_a_damaged_packet():
    one, two, three = packets(FIRST)
    for damaged in (two[:-1], two[1:], two[:9] + bytes([two[9] ^ 1]) + two[10:], b"\x20" + two[1:]):
        line = Line(Ssi()).hear(one).answer(ACK, damaged).answer(NAK, packets(FIRST, resent=1)[1])
        assert line.answer(ACK, three).events == [FIRST]


def test_ssi_does_not_keep_a_packet_twice():
    line = Line(Ssi())
    for packet, again in zip(packets(FIRST), packets(FIRST, resent=1)):
        line.hear(packet).wait(2000).hear(again)
    assert (line.wait(9000).events, line.sent) == ([FIRST], ACK * 6)


def test_ssi_drops_a_scan_that_was_given_up():
    begun, whole = packets(FIRST)[0], b"".join(packets(SECOND))
    assert Line(Ssi()).hear(begun).wait(8000).hear(whole).events == ["cut-short", SECOND]
    assert Line(Ssi()).hear(begun + b"\xf3\x00\x07" + whole).events == [SECOND]
