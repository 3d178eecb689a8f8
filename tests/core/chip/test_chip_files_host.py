"""Other people's files, and properties of the parsers."""

import contextlib
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from sidkit_core.chip import details, faces, files
from sidkit_core.chip.details import Details
from sidkit_core.errors import InputError
from support.chips import specimen

OTHER_NAMES = {"other_names": "SMITH, JOHN; JOHN SMITH"}
PARSERS = {
    files.COMMON: files.decode_common,
    files.ZONE: files.decode_zone,
    files.FACE: faces.decode,
    files.GROUPS[11]: lambda data: Details().read(data, files.GROUPS[11]),
    files.GROUPS[12]: lambda data: Details().read(data, files.GROUPS[12]),
}


@pytest.mark.parametrize(
    ("name", "standard"),
    [("bsi-tr-03105-5/Datagroup2", faces.ISO_19794), ("icao-39794-5/DG2_mandatory_fields", faces.ISO_39794)],
)
def test_published_faces(data, name, standard):
    whole = (data / f"chip/{name}.bin").read_bytes()
    (face,) = faces.decode(whole)
    assert (face.standard, face.format) == (standard, "JPEG 2000")
    assert Image.open(io.BytesIO(face.image)).convert("RGB").size == (413, 531)
    assert standard == faces.ISO_19794 or faces.encode(face, 413, 531) == whole


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("DG11-other-names", OTHER_NAMES),
        ("DG11-taglist-says-A0", OTHER_NAMES),
        ("DG11-other-name-unwrapped", {"other_names": "SMITH, JOHN"}),
        ("DG12-personalisation", {"personalised": "2016-11-15 01:36:12", "personalised_by": "N-4962"}),
        (
            "DG11-icao-example",
            {
                "full_name": "SMITH, JOHN J",
                "place_of_birth": "ANYTOWN, MN",
                "address": "123 MAPLE RD, ANYTOWN, MN",
                "telephone": "16125551212",
                "profession": "TRAVEL AGENT",
            },
        ),
    ],
)
def test_published_details(data, name, texts):
    whole = (data / f"chip/small-files/{name}.bin").read_bytes()
    assert Details().read(whole, files.tagged(whole[0])).texts == texts


@settings(max_examples=300)
@given(
    st.sampled_from(list(PARSERS)),
    st.booleans(),
    st.integers(0, 95),
    st.integers(0, 4),
    st.binary(max_size=4),
)
def test_a_damaged_file_is_read_or_refused(file, newer, at, cut, put):
    whole = specimen(quirks=("face-39794",) * newer).files[file]
    with contextlib.suppress(InputError):
        PARSERS[file](whole[: at % len(whole)] + put + whole[at % len(whole) + cut :])


@given(st.text(st.characters(categories=["L", "N"]), min_size=1))
def test_a_name_in_any_script_comes_back(name):
    dg11 = files.GROUPS[11]
    assert Details().read(details.encode(dg11, {"full_name": name}), dg11).texts == {"full_name": name}
