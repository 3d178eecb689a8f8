from sidkit_core import tlv
from support.portable import refused


def objects(text):
    return [(tag, bytes(value).hex()) for tag, value in tlv.read(bytes.fromhex(text))]


def nested(depth):
    data = tlv.encode(0x81, b"x")
    for _ in range(depth - 1):
        data = tlv.encode(0xA1, data)
    return data


def test_tags_of_one_to_three_bytes():
    assert objects("8101aa7f2e005fc10201bb") == [(0x81, "aa"), (0x7F2E, ""), (0x5FC102, "bb")]
    assert tlv.encode(0x5FC102, b"\xbb").hex() == "5fc10201bb"


def test_lengths_are_written_in_the_fewest_bytes():
    for size, length in ((127, "7f"), (128, "8180"), (255, "81ff"), (256, "820100"), (65536, "83010000")):
        data = tlv.encode(0x53, bytes(size))
        assert data == bytes.fromhex("53" + length) + bytes(size)
        assert len(tlv.find(data, 0x53)) == size


def test_a_longer_length_than_needed_is_read():
    assert objects("53820001aa538400000001bb") == [(0x53, "aa"), (0x53, "bb")]


def test_filler_between_objects_is_no_tag():
    assert objects("00008101aaff8201bb00ff") == [(0x81, "aa"), (0x82, "bb")]


def test_a_value_is_a_view_of_the_input():
    data = bytearray(b"\x7f\x2e\x03\x81\x01\x00")
    value = tlv.find(data, 0x7F2E, 0x81)
    data[-1] = 7
    assert value[0] == 7


def test_a_child_may_not_run_past_its_parent():
    with refused("cut-short"):
        tlv.find(bytes.fromhex("a1038103aa8200"), 0xA1, 0x81)


def test_broken_objects_are_refused():
    for text, code in (
        ("81", "cut-short"),
        ("7f", "cut-short"),
        ("8102aa", "cut-short"),
        ("8180", "bad-tlv"),
        ("81850000000001aa", "bad-tlv"),
        ("5f81810100", "bad-tlv"),
        ("818401000000", "too-large"),
        ("81008100", "bad-tlv"),
        ("8200", "bad-tlv"),
    ):
        with refused(code):
            tlv.find(bytes.fromhex(text), 0x81)


def test_walk_goes_in_reading_order():
    data = bytes.fromhex("a1078100a20383010084" + "00")
    assert [found[:2] for found in tlv.walk(data)] == [(1, 0xA1), (2, 0x81), (2, 0xA2), (3, 0x83), (1, 0x84)]


def test_nesting_stops_at_sixteen():
    assert list(tlv.walk(nested(16)))[-1][:2] == (16, 0x81)
    with refused("too-deep"):
        list(tlv.walk(nested(17)))
