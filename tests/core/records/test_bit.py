from sidkit_core import finger, tlv
from sidkit_core.records import bit
from sidkit_core.records.bit import Bit, Functionality
from support.portable import refused

# Written out from SP 800-76-2 table 7: a right index finger, 12 to 64 minutiae, by x and then y.
PIV = "7f601c830196a1178101088201098702010188020005b10781020c40820105"


def decoded(text):
    return bit.decode(bytes.fromhex(text))


def with_header(*objects):
    return tlv.encode(bit.BIT, tlv.encode(0xA1, bytes.fromhex("".join(objects).replace(" ", ""))))


def test_a_piv_group_both_ways():
    group = "7f6141020102" + PIV + PIV.replace("830196", "830197").replace("820109", "82010a")
    bits = decoded(group)
    assert bits[0] == Bit(12, 64, order=0x05, subtype=0x09, qualifier=0x96)
    assert [one.position for one in bits] == [finger.RIGHT_INDEX, finger.LEFT_INDEX]
    assert bit.encode_group(bits).hex() == group


def test_an_empty_group():
    assert decoded("7f6103020100") == []
    assert bit.encode_group([]).hex() == "7f6103020100"


def test_every_finger_of_minex_table_34():
    codes = (0x00, 0x05, 0x09, 0x0D, 0x11, 0x15, 0x06, 0x0A, 0x0E, 0x12, 0x16)
    for position, code in enumerate(codes):
        assert finger.to_card_code(position) == code
        assert Bit(subtype=code).position == Bit(subtype=code | 0x20).position == position


def test_parameters_and_functionality_of_iso_24787():
    parameters = "b117 81021050 820111 830108 840101 850128 900109 910203e8"
    abilities = "b223 8001f0 8102012c 820102 830101 850114 87010c 8f01aa 900109 a4088002003381020007"
    data = with_header("810108 820100 87020101 88020006", parameters, abilities)
    (found,) = bit.decode(data)
    assert (found.minimum, found.maximum, found.order, found.features) == (16, 80, 0x11, bit.ZONAL_QUALITY)
    assert bit.split_strength(found.strength) == (bit.WORK_SHARING, 2)
    assert (found.grade, found.response_ms, found.min_quality) == (2, 1000, b"\x28")
    assert found.functionality == Functionality(240, 300, 2, 1, b"\x14", b"\x0c", b"\xaa", b"\x09", 0x33, 7)
    assert bit.encode(found) == data


def test_explicitly_allocated_tags():
    (found,) = bit.decode(with_header("7807060528819a4903", "7007 82010a 88020003", "b104 81020a28"))
    assert (found.position, found.minutia_size, found.maximum) == (finger.LEFT_INDEX, 5, 40)


def test_a_shared_reference_is_named_by_its_file():
    shared = Bit(reference_file=b"\x3f\x00\x00\x01")
    assert bit.encode(shared).endswith(bytes.fromhex("7f2e0651043f000001"))
    assert bit.decode(bit.encode(shared)) == [shared]


def test_what_is_absent_takes_the_defaults_of_iso_19794_2():
    (found,) = bit.decode(with_header("810108", "c501aa"))
    assert (found.minimum, found.maximum, found.order, found.grade) == (12, 60, 0, 0)


def test_only_card_minutiae_have_a_size():
    assert [Bit(format_type=kind).minutia_size for kind in (3, 4, 5, 6, 0x0203, 0x0206)] == [5, 5, 3, 3, 5, 3]
    for other in (Bit(format_type=1), Bit(owner=0x001B), Bit(modality=0x02)):
        with refused("unknown-format"):
            assert other.minutia_size


def test_contradictions_are_refused():
    for data in (
        with_header("b104 81023c0c"),
        with_header("b103 81010c"),
        with_header("8200"),
        bytes.fromhex("7f6122020102" + PIV),
    ):
        with refused("bad-bit"):
            bit.decode(data)
