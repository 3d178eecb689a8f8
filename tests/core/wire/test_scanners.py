from sidkit_core.wire.scanner import Scanner
from support import specimens
from support.portable import Random
from support.wire import Line

# A quality of 92 puts a 0x5C in the header, before the record's mark.
FIRST = specimens.payload(1, [specimens.template(1, 0, hand).replace(quality=92) for hand in (2, 7)])
SECOND = specimens.payload(2)
DOUBLED = FIRST.replace(b"\\", b"\\\\")

# As printed in Zebra's manuals.
ACK, NAK = bytes.fromhex("04d00400ff28"), bytes.fromhex("05d1040001ff25")
EVENT, SCANNER_S_ACK = bytes.fromhex("05f6000001ff04"), bytes.fromhex("04d00000ff2c")


def heard(data, chunk=4096):
    return Line(Scanner()).hear(data, chunk).wait(1000).events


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
    line = Line(Scanner()).hear(FIRST[:-1])
    assert line.events == []
    assert line.hear(FIRST[-1:]).events == [FIRST]


def test_two_scans_back_to_back():
    for chunk in (7, 4096):
        assert heard(FIRST + SECOND + SECOND, chunk) == [FIRST, SECOND, SECOND]
        assert heard(b"]L1" + DOUBLED + b"\r]L1" + DOUBLED + b"\r", chunk) == [FIRST, FIRST]


def test_a_scan_cut_short_is_reported_and_does_not_spoil_the_next():
    for size in (25, 300, len(FIRST) - 30):
        assert Line(Scanner()).hear(FIRST[:size]).wait(600).hear(SECOND).events == ["cut-short", SECOND]
        for chunk in (13, 4096):
            assert heard(FIRST[:size] + SECOND, chunk) == ["cut-short", SECOND]


def test_a_caller_that_was_busy_does_not_take_that_for_a_pause():
    stream = Scanner()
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
    line = Line(Scanner()).hear(FIRST[:300]).wait(500).hear(b"SOME OTHER BAR CODE")
    assert line.wait(500).events == ["cut-short", "not-a-sid"]


def test_a_scanner_may_spell_the_payload_in_hex():
    assert heard(FIRST.hex().encode() + b"\r\n") == [FIRST]


def test_ssi_acknowledges_each_packet():
    for chunk in (1, 4096):
        line = Line(Scanner("ssi")).hear(b"".join(packets(b"]L2" + FIRST + b"\r\n")), chunk).wait(1000)
        assert (line.events, line.sent) == ([FIRST], ACK * 3)


def test_ssi_asks_again_for_a_damaged_packet():
    one, two, three = packets(FIRST)
    for damaged in (two[:-1], two[1:], two[:9] + bytes([two[9] ^ 1]) + two[10:], b"\x20" + two[1:]):
        line = Line(Scanner("ssi")).hear(one).answer(ACK, damaged).answer(NAK, packets(FIRST, resent=1)[1])
        assert line.answer(ACK, three).events == [FIRST]


def test_a_damaged_packet_that_is_never_resent_is_not_blamed_on_the_issuer():
    one, two, three = packets(FIRST)
    assert heard(one + two[1:] + three) == ["cut-short"]


def test_ssi_does_not_keep_a_packet_twice():
    line = Line(Scanner("ssi"))
    for packet, again in zip(packets(FIRST), packets(FIRST, resent=1)):
        line.hear(packet).wait(2000).hear(again)
    assert (line.wait(9000).events, line.sent) == ([FIRST], ACK * 6)


def test_ssi_drops_a_scan_that_was_given_up():
    begun, whole = packets(FIRST)[0], b"".join(packets(SECOND))
    assert Line(Scanner("ssi")).hear(begun).wait(8000).hear(whole).events == ["cut-short", SECOND]
    assert Line(Scanner("ssi")).hear(begun + b"\xf3\x00\x07" + whole).events == [SECOND]


def test_either_framing_is_read_under_either_name_with_a_warning():
    for name in ("stream", "ssi"):
        for framing, data in (("stream", FIRST + b"\r\n"), ("ssi", b"".join(packets(FIRST + b"\r\n")))):
            for chunk in (1, 61, 4096):
                scanner = Scanner(name)
                steps = [scanner.step(data[at : at + chunk], 1) for at in range(0, len(data), chunk)]
                (document,) = [event for _, event in steps + [scanner.step(b"", 250)] * 3 if event]
                assert document.payload == FIRST
                assert [notice.code for notice in document.warnings] == ["other-framing"] * (name != framing)
                assert b"".join(sent for sent, _ in steps) == ACK * 3 * (framing == "ssi")


def test_a_scan_in_one_packet_is_not_taken_before_its_checksum():
    short = specimens.payload(1, [specimens.template(1, 0, hand).replace(minutiae=[]) for hand in (2, 7)])
    (packet,) = packets(short)
    line = Line(Scanner()).hear(packet[:-1] + b"?", 1).answer(NAK, packet)
    assert (line.events, line.sent) == ([short], ACK)


def test_other_packets_are_acknowledged_but_answers_are_not():
    one, two, three = packets(FIRST)
    for name in ("stream", "ssi"):
        line = Line(Scanner(name)).hear(EVENT + SCANNER_S_ACK + FIRST + b"\r\n" + EVENT, 1).wait(1000)
        assert (line.events, line.sent) == ([FIRST], ACK * 2)
        line = Line(Scanner(name)).hear(EVENT + one + SCANNER_S_ACK + two + EVENT + three).wait(1000)
        assert (line.events, line.sent) == ([FIRST], ACK * 5)


def test_what_looks_like_a_packet_within_a_payload_is_left_there():
    at = FIRST.index(b"SPECIMEN")
    line = Line(Scanner("ssi")).hear(FIRST[:at] + EVENT + FIRST[at + len(EVENT) :], 1).wait(1000)
    assert line.sent == b"" and "cut-short" not in line.events


def test_an_engine_is_woken_and_triggered_again_and_again_only_if_asked():
    assert Line(Scanner("ssi")).wait(5000).sent == b""
    cycle = bytes.fromhex("00" + "07c60400ff8a08fd9e" + "04e40400ff14")
    assert Line(Scanner("ssi", trigger=True)).wait(5000).sent == cycle * 3


def test_a_scan_that_is_no_sid_can_be_handed_on():
    text = b"I<UTOD231458907<<<<<<<<<<<<<<<\r"
    for data in (text, packets(text)[0]):
        assert Line(Scanner(read_other=lambda scan: [scan])).hear(data).wait(600).events == [[text]]
        assert Line(Scanner(read_other=lambda scan: None)).hear(data).wait(600).events == ["not-a-sid"]
