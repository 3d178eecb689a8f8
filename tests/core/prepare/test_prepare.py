from sidkit_core import tlv
from sidkit_core.minutiae import BIFURCATION, ENDING, Minutia, Template, from_units
from sidkit_core.prepare import order
from sidkit_core.prepare.card import prepare, restore, unwrapped
from sidkit_core.prepare.prune import prune
from sidkit_core.records import bit, card_minutiae, zones
from sidkit_core.records.bit import Bit
from support.portable import refused
from support.specimens import template


def at(x, y, degrees=0, kind=ENDING, quality=0):
    """A minutia placed in tenths of a millimetre."""
    return Minutia(x * 100, y * 100, degrees * 32, kind, quality)


def pixel(x, y, degrees=0, kind=ENDING, quality=0):
    return Minutia(from_units(x, 197), from_units(y, 197), degrees * 32, kind, quality)


def places(minutiae, asked=None):
    """Where a card finds the minutiae, once they are prepared."""
    asked = asked or Bit()
    return [
        (m.x // 100, m.y // 100) for m in restore(prepare(Template(minutiae), asked).data, asked).minutiae
    ]


def test_quality_goes_before_distance_and_the_rest_keep_their_order():
    far, poor, near = at(200, 200, quality=90), at(100, 100, quality=10), at(90, 90, quality=50)
    for rule in ("minex", "iso", "hull"):
        assert prune([far, poor, near], 2, rule) == [far, near]


def test_distance_is_from_the_centre_of_mass_or_a_given_one():
    minutiae = [at(0, 0), at(100, 0), at(110, 0), at(120, 0)]
    assert prune(minutiae, 3) == minutiae[1:]
    assert prune(minutiae, 3, centre=(0, 0)) == minutiae[:3]


def test_equal_distances_tie_in_pixels_and_then_the_rules_part():
    centre = from_units(100, 197), from_units(100, 197)
    ending, fork = pixel(130, 140, 10, ENDING), pixel(50, 100, 20, BIFURCATION)  # 30, 40, 50
    for minutiae in ([ending, fork], [fork, ending]):
        assert prune(minutiae, 1, "minex", centre) == [ending]
        assert prune(minutiae, 1, "iso", centre) == [fork]


def test_the_hull_is_peeled_about_a_centre_that_moves():
    minutiae = [at(x, 0) for x in (0, 10, 20, 60, 250)]
    assert prune(minutiae, 3, "hull") == minutiae[:3]
    assert prune(minutiae, 3, "iso") == minutiae[1:4]


def test_an_unknown_rule_is_refused():
    with refused("unknown-rule"):
        prune([], 5, "best")


def test_quantising_rounds_once_and_the_last_half_step_is_zero():
    minutiae = [Minutia(149, 150, 356 * 32, ENDING), Minutia(25_549, 0, 358 * 32, BIFURCATION)]
    assert prepare(Template(minutiae), Bit()).data.hex() == "01027f" + "ff0080"


def test_every_order_in_both_directions():
    a, b, c, d = at(10, 50, 90), at(10, 20, 270), at(40, 20, 0), at(90, 90, 180)
    for name, expected in (
        ("xy", [b, a, c, d]),
        ("yx", [b, c, a, d]),
        ("angle", [c, a, d, b]),
        ("polar", [c, a, b, d]),
    ):
        assert places([a, b, c, d], Bit(order=order.parse(name))) == places(expected)
        assert places([a, b, c, d], Bit(order=order.parse(name, descending=True))) == places(expected)[::-1]


def test_order_bytes():
    assert [order.parse(name) for name in order.NAMES] == [0x00, 0x05, 0x09, 0x0D, 0x11]
    assert order.describe(order.parse("yx", True, True)) == "yx, descending, coordinate extension"
    for reserved in (0x07, 0x15, 0x45, 0x31):
        with refused("unknown-order"):
            prepare(Template([]), Bit(order=reserved))


def test_sorting_comes_after_rounding():
    assert places([Minutia(990, 900, 0), Minutia(1010, 200, 0)], Bit(order=0x05)) == [(10, 2), (10, 9)]


def test_a_print_far_from_the_corner_is_moved_and_loses_nothing():
    assert places([at(400, 10), at(500, 30)]) == [(155, 10), (255, 30)]
    assert places([at(-20, 10), at(100, 30)]) == [(0, 10), (120, 30)]
    assert prepare(Template([Minutia(25_550, 0, 0)]), Bit()).shift == (-100, 0)


def test_a_large_print_keeps_its_fullest_part_and_then_fills_the_card():
    cluster = [at(300 + 50 * step, 600 - 40 * step, quality=20) for step in range(6)]
    strays = [at(0, 0, quality=99), at(10, 5, quality=99)]
    assert places(strays + cluster) == [(5 + 50 * step, 255 - 40 * step) for step in range(6)]
    assert len(places(strays + cluster, Bit(0, 5))) == 5


def test_extension_sends_one_axis_modulo_256():
    tall = [at(7, y) for y in (600, 60, 277, 333, 581, 276)]
    assert list(prepare(Template(tall), Bit(order=0x29)).data)[1::3] == [60, 20, 21, 77, 69, 88]
    upwards = [(7, y) for y in (60, 276, 277, 333, 581, 600)]
    assert places(tall, Bit(order=0x29)) == upwards
    assert places(tall, Bit(order=0x2A)) == upwards[::-1]


def test_extension_drops_what_lies_beyond_a_gap_that_it_cannot_bridge():
    assert places([at(0, 0), at(256, 0), at(511, 0)], Bit(order=0x25)) == [(255, 0), (510, 0)]


def test_the_normal_format():
    asked = Bit(format_type=bit.NORMAL)
    data = prepare(Template([Minutia(30_004, 1_005, 90 * 32, BIFURCATION)]), asked).data
    assert data.hex() == "8bb8006540"
    assert restore(data, asked).minutiae == [Minutia(30_000, 1_010, 90 * 32, BIFURCATION)]


def test_bare_minutiae_that_cannot_be_are_refused():
    for data in (b"\1\2", b"\1\2\xc0"):
        with refused("bad-minutiae"):
            card_minutiae.decode_compact(data)
    with refused("out-of-range"):
        card_minutiae.encode_compact([at(256, 0)])
    with refused("too-large"):
        restore(bytes(3 * 256), Bit())


def test_every_wrapping_of_biometric_data():
    assert prepare(Template([]), Bit()).wrapped().hex() == "7f2e028100"
    for text in ("7f2e058103010203", "5f2e03010203", "7f2e07a1059003010203", "7f2e07a1058103010203"):
        assert bytes(unwrapped(bytes.fromhex(text))) == b"\1\2\3"


def test_zonal_quality_follows_the_example_of_minex_table_37():
    grid = zones.from_record(bytes([20, 40, 2, 0b00011011, 0b11100000]), (50, 80), (197, 197))
    assert grid == zones.Zones(99, 49, 3, 2, bytes([0, 1, 2, 3, 3, 2]))
    assert zones.encode(grid).hex() == "63310302021be0"
    assert zones.decode(zones.encode(grid)) == grid
    with refused("bad-zones"):
        zones.decode(bytes([99, 99, 1, 1, 3, 0]))


def test_zonal_quality_goes_only_to_a_card_that_asks_and_moves_with_the_minutiae():
    grid = zones.Zones(10, 10, 4, 8, bytes([1, 2, 3, 4]))
    far = Template([at(355, 0)])
    assert 0x94 not in tlv.fields(tlv.find(prepare(far, Bit()).wrapped(grid), 0x7F2E))
    sent = prepare(far, Bit(features=bit.ZONAL_QUALITY)).wrapped(grid)
    assert zones.decode(tlv.find(sent, 0x7F2E, 0x94)).cells == bytes([2, 3, 4, 0])


def test_the_maximum_is_kept_and_nothing_is_invented():
    assert prepare(template(1, count=70), Bit()).count == 60
    assert prepare(template(1, count=5), Bit()).count == 5
