import json

from hypothesis import given
from hypothesis import strategies as st

from sidkit_core.minutiae import TURN, Minutia, Template
from sidkit_core.prepare.card import prepare, restore
from sidkit_core.records import bit, card_minutiae, minutiae_record
from sidkit_core.records.bit import Bit

PLACE = st.integers(-100, 700).map(lambda tenths: tenths * 100)
MINUTIAE = st.lists(
    st.builds(Minutia, PLACE, PLACE, st.integers(0, TURN - 1), st.integers(0, 2), st.integers(0, 3)),
    max_size=14,
)
ORDERS = st.sampled_from([0x00, 0x05, 0x06, 0x09, 0x0A, 0x0D, 0x0E, 0x11, 0x12, 0x20, 0x25, 0x26, 0x29, 0x2A])


def test_the_conversions_of_nists_client(data):
    """Its one departure from MINEX II A.3 here is to turn 358 degrees into 63, where the text gives 0."""
    folder = data / "records/conversion"
    vectors = json.loads((folder / "vectors.json").read_text())
    differences = []
    for vector in vectors:
        record = minutiae_record.decode((folder / vector["input"]).read_bytes())
        asked = Bit(0, vector["max"], int(vector["order"], 16))
        ours = prepare(record.views[0], asked, per_cm=record.x_resolution).data
        pairs = zip(ours, bytes.fromhex(vector["expect"]), strict=True)
        differences += [(vector["input"], one, other) for one, other in pairs if one != other]
    assert len(vectors) == 12
    assert differences == [("12_128_to_60_xy.fmr", 0x80 | 0, 0x80 | 63)]


def test_other_peoples_compact_minutiae_and_bits(data):
    compact = (data / "records/iso_compact/biomapp_ISOCC.min").read_bytes()
    minutiae = card_minutiae.decode_compact(compact)
    assert (len(minutiae), minutiae[0]) == (49, Minutia(5100, 700, 28 * 180, 1))
    assert card_minutiae.encode_compact(minutiae) == compact

    group = (data / "records/bit/libbiomeval_TLVBIT.dat").read_bytes()
    bits = bit.decode(group)
    assert [(one.subtype, one.owner, one.maximum, one.order) for one in bits] == [
        (2, 0xDEAD, 64, 0x11),
        (7, 0xBEEF, 64, 0x11),
    ]
    assert bit.encode_group(bits) == group


@given(MINUTIAE, ORDERS, st.integers(0, 14), st.sampled_from(["minex", "iso", "hull"]))
def test_what_the_card_gets_is_the_print_moved_and_never_wrapped(minutiae, order, maximum, rule):
    asked = Bit(0, maximum, order)
    prepared = prepare(Template(minutiae), asked, rule)
    right, down = prepared.shift
    assert prepared.count <= maximum
    assert {(m.x - right, m.y - down) for m in restore(prepared.data, asked).minutiae} <= {
        (m.x, m.y) for m in minutiae
    }


@given(MINUTIAE, st.integers(0, 14))
def test_no_square_holds_more_than_is_kept(minutiae, maximum):
    def held(left, top):
        return sum(0 <= m.x - left.x <= 25_500 and 0 <= m.y - top.y <= 25_500 for m in minutiae)

    most = max((held(left, top) for left in minutiae for top in minutiae), default=0)
    assert prepare(Template(minutiae), Bit(0, maximum)).count == min(most, maximum)
