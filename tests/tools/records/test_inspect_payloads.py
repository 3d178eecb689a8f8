import json

import pytest

from sidkit_host.barcode.printing import raster
from support import issuers

STRANGE = issuers.payload().replace(b" 11\0", b" 20\0")


@pytest.fixture
def inspect(sidkit, tmp_path):
    def run(payload, *options, picture=False):
        path = tmp_path / "specimen"
        if picture:
            raster(payload, 2).save(path, "PNG")
        else:
            path.write_bytes(payload)
        return sidkit("inspect", path, *options)

    return run


def values(result):
    return {row["name"]: row["value"] for row in json.loads(result.stdout)["fields"]}


def codes(result):
    return [finding["code"] for finding in json.loads(result.stdout)["findings"]]


@pytest.mark.parametrize("picture", [False, True])
def test_each_departure_is_reported_and_no_filler_is_shown(inspect, picture):
    payload = issuers.payload(filler=b"STALE", country_order="little", room=264)
    result = inspect(payload, "--json", picture=picture)
    assert codes(result) == ["finger-padding", "text-filler", "country-byte-order"]
    shown = values(result)
    assert (shown["secondary_identifier"], shown["nationality"], shown["minutia_count"]) == ("MARIA", 608, 27)
    assert (result.exit_code, inspect(payload, "--profile", "sid", picture=picture).exit_code) == (0, 1)


def test_a_layout_that_is_not_understood_is_shown_as_far_as_it_goes(inspect):
    result = inspect(STRANGE, "--json", picture=True)
    assert (result.exit_code, codes(result), values(result)["place_of_birth"]) == (
        2,
        ["unknown-layout"],
        "ILOILO",
    )


@pytest.mark.parametrize("picture", [False, True])
def test_the_structure_is_the_same_for_another_person(inspect, picture):
    texts = (b"Y12345678", b"77", b"EXAMPLE-SAMPLE", b"JO", b"CEBU", b"DAVAO")
    fingers = (issuers.finger(1, 27, 55), issuers.finger(6, 30, 44))
    other = issuers.payload(texts=texts, fingers=fingers, times=(86_400,) * 3, countries=(360, 356))
    for change in (lambda data: data, lambda data: data.replace(b" 11\0", b" 20\0"), lambda data: data[16:]):
        first, second = (
            inspect(change(one), "--structure", picture=picture) for one in (issuers.payload(), other)
        )
        assert first.stdout == second.stdout
        assert first.exit_code == 0 or not picture
    assert "00:00 UTC" in inspect(STRANGE, "--structure", picture=picture).stdout


def test_a_number_in_place_of_the_header_stays_out_of_the_structure(inspect):
    for front in (b"X00000001".ljust(16), b"\0\0\1\x4bX00000001\0\0\0"):
        said = inspect(front + issuers.payload()[16:], "--structure", picture=True).stdout
        assert "FMR at byte 16" in said and "30 30" not in said


def test_a_holder_in_front_of_the_fingers_shows_in_the_structure(inspect):
    whole = issuers.payload()
    said = inspect(whole[-120:] + whole[:-120], "--structure", picture=True).stdout
    assert f"{len(whole)} bytes" in said and "before the header" in said and "arrived" not in said


def test_the_dates_of_a_layout_that_is_not_understood_are_still_shown(inspect):
    assert "1988-02-29, if big-endian" in inspect(STRANGE, picture=True).stdout
