"""Every writer round-trips, and no bytes get anything but one of our errors out of a reader."""

from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from sidkit_core.errors import InputError
from sidkit_core.minutiae import Minutia, Template, from_steps, from_units
from sidkit_core.records import cbeff, editions, extended_data, fascn, image_record, minutiae_record
from sidkit_core.records.editions import ISO_2005, ISO_2011, WRITTEN
from sidkit_core.records.extended_data import Singularity
from sidkit_core.records.image_record import ImageRecord, StoredImage
from sidkit_core.records.minutiae_record import Details, MinutiaeRecord

BYTE, PIXEL = st.integers(0, 255), st.integers(0, 16383)
IMAGE_EDITIONS = ["incits381", "finger2003", "finger2005", "finger2011", "incits385", "iris2011"]


@st.composite
def minutiae_records(draw):
    edition = draw(st.sampled_from(WRITTEN))
    steps = editions.angle_steps(edition)
    frame = {name: draw(st.integers(1, 2000)) for name in ("width", "height", "x_resolution", "y_resolution")}
    x, y = (
        PIXEL.map(lambda units, per_cm=frame[f"{axis}_resolution"]: from_units(units, per_cm))
        for axis in "xy"
    )
    angle = st.integers(0, steps - 1).map(lambda step: from_steps(step, steps))
    minutiae = st.lists(st.builds(Minutia, x, y, angle, st.integers(0, 2), st.integers(0, 100)), max_size=6)
    views = draw(
        st.lists(
            st.builds(Template, minutiae, st.integers(0, 10), st.integers(0, 100), st.integers(0, 8)),
            min_size=1,
            max_size=3,
        )
    )
    points = [
        st.lists(st.builds(Singularity, x, y, st.lists(angle, min_size=n, max_size=n)), max_size=2)
        for n in (1, 3)
    ]
    singularities = [draw(group) for group in points]
    blocks = [(2, extended_data.encode_singularities(singularities, frame, edition))]
    blocks += draw(st.lists(st.tuples(st.sampled_from([1, 3, 0x0144]), st.binary(max_size=9)), max_size=2))
    details = [Details(frame, extended_data.join(blocks)) for _ in views]
    return MinutiaeRecord(views, **frame, edition=edition, details=details), singularities, blocks


@st.composite
def image_records(draw):
    shared = {"scale_units": draw(st.integers(1, 2)), "depth": draw(st.integers(1, 16))}
    shared |= {name: draw(st.integers(1, 2000)) for name in ("x_resolution", "y_resolution", "device_id")}
    own = st.fixed_dictionaries({"width": PIXEL, "height": PIXEL, "position": BYTE, "quality": BYTE})
    images = st.builds(StoredImage, own.map(lambda fields: fields | shared), st.binary(max_size=40))
    return ImageRecord(draw(st.sampled_from(IMAGE_EDITIONS)), draw(st.lists(images, min_size=1, max_size=3)))


@st.composite
def damaged(draw, records):
    data = bytearray(draw(records))
    for offset, value in draw(st.lists(st.tuples(st.integers(0, len(data) - 1), BYTE), max_size=4)):
        data[offset] = value
    return bytes(data[: len(data) - draw(st.integers(0, 5))])


@given(minutiae_records())
def test_minutiae_records_round_trip(drawn):
    record, singularities, blocks = drawn
    data = minutiae_record.encode(record, record.edition)
    read = minutiae_record.decode(data)
    assert (read.edition, read.views, read.width, read.height) == (
        record.edition,
        record.views,
        record.width,
        record.height,
    )
    assert extended_data.split(read.details[-1].extended) == (blocks, True)
    assert (
        extended_data.decode_singularities(blocks[0][1], read.details[0].fields, read.edition)
        == singularities
    )
    assert minutiae_record.encode(read, read.edition) == data


@given(minutiae_records())
def test_another_edition_changes_an_angle_by_a_degree_at_most(drawn):
    record = drawn[0]
    for edition in WRITTEN:
        read = minutiae_record.decode(minutiae_record.encode(record, edition))
        exact = edition == record.edition or {edition, record.edition} == {ISO_2005, ISO_2011}
        for old, new in zip(record.views, read.views, strict=True):
            for a, b in zip(old.minutiae, new.minutiae, strict=True):
                assert b.replace(angle=a.angle) == a
                assert abs((a.angle - b.angle + 5760) % 11520 - 5760) <= (0 if exact else 32)


@given(image_records())
def test_image_records_round_trip(record):
    data = image_record.encode(record)
    read = image_record.decode(data)
    assert (read.edition, read.warnings) == (record.edition, [])
    for old, new in zip(record.images, read.images, strict=True):
        assert new.data == old.data and new.fields["width"] == old.fields["width"]
        assert all(new.fields.get(name, value) == value for name, value in old.fields.items())
    assert image_record.encode(read) == data


@given(
    st.sampled_from(sorted(cbeff.MODALITIES)),
    st.binary(max_size=20),
    st.integers(0, 10**32 - 1),
    st.datetimes().filter(lambda time: time.year >= 1900).map(lambda time: time.timetuple()[:6]),
    st.integers(-2, 100),
)
def test_cbeff_headers_and_card_numbers_round_trip(magic, signature, number, time, quality):
    digits = iter(f"{number:032}")
    sizes = dict(zip(fascn.NAMES, (4, 4, 6, 1, 1, 10, 1, 4, 1), strict=True))
    parts = {name: "".join(next(digits) for _ in range(size)) for name, size in sizes.items()}
    wrapped = cbeff.wrap(magic, fascn.encode(parts), time, time, quality).replace(signature=signature)
    read = cbeff.decode(cbeff.encode(wrapped))
    assert (read.record, read.signature, read.fields["data_quality"]) == (magic, signature, quality % 256)
    assert (fascn.decode(read.fascn), cbeff.moment(read.fields["valid_until"])) == (parts, time)


@settings(max_examples=200)
@given(damaged(minutiae_records().map(lambda drawn: minutiae_record.encode(drawn[0], drawn[0].edition))))
def test_a_damaged_minutiae_record_is_refused_or_can_be_written_again(data):
    with suppress(InputError):
        record = minutiae_record.decode(data)
        for edition in WRITTEN:
            written = minutiae_record.encode(record, edition)
            assert len(minutiae_record.examine(written)[0].views) == len(record.views)


@settings(max_examples=200)
@given(damaged(image_records().map(image_record.encode)))
def test_a_damaged_image_record_is_refused_or_holds_no_more_than_was_given(data):
    with suppress(InputError):
        assert sum(len(image.data) for image in image_record.decode(data).images) < len(data)
