"""What the board's extractor finds, in drawn ridges whose minutiae are known and in real fingers."""

import cmath
import math

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from sidkit_core.extract.extractor import extract
from sidkit_core.extract.ridges import Ridges
from sidkit_core.match.comparison import compare
from sidkit_core.minutiae import BIFURCATION, ENDING, MAX_MINUTIAE, TURN
from sidkit_core.records import minutiae_record
from sidkit_tools.simulators.specimen.fingerprints import fingerprint
from support.portable import refused
from support.sensor_images import everything, grey_image

CENTRE = 4 + 3.5j  # millimetres, with y downwards


def ridges(degrees=0, period=0.46, kind=None, dpi=(500, 500)):
    """Draw 8 x 7 mm of ridges at an angle. With a `kind`, one more ridge or valley begins at CENTRE."""
    y, x = np.mgrid[: round(3.5 * dpi[1] / 25.4) * 2, : round(8 * dpi[0] / 25.4)] * 25.4
    places = np.conj(x / dpi[0] + 1j * y / dpi[1] - CENTRE) / cmath.rect(1, math.radians(degrees))
    wave = np.cos(math.tau * places.imag / period + (np.angle(places) if kind else 0))
    return 128 + (100 if kind == BIFURCATION else -100) * np.tanh(2 * wave)


def degrees_apart(a, b):
    return abs((a - b + TURN // 2) % TURN - TURN // 2) * 360 / TURN


def share_found(wanted, found):
    """Return how many of the minutiae `wanted` have one of `found` within 0.5 mm and 25 degrees."""
    return np.mean(
        [
            any(
                math.hypot(a.x - b.x, a.y - b.y) < 500 and degrees_apart(a.angle, b.angle) < 25 for b in found
            )
            for a in wanted
        ]
    )


def sure(template):
    return [minutia for minutia in template.minutiae if minutia.quality >= 80]


def assert_as_the_standard_says(template, degrees, period, kind):
    # ISO 19794-2 places both kinds at the fork of a skeleton: a third of a period behind our CENTRE.
    fork = CENTRE - cmath.rect(period / 3, -math.radians(degrees))
    (minutia,) = template.minutiae
    assert abs(complex(minutia.x, minutia.y) / 1000 - fork) < period / 2
    assert degrees_apart(minutia.angle, degrees * TURN // 360) < 6
    assert (minutia.kind, minutia.quality > 90) == (kind, True)


@pytest.mark.parametrize("kind", [ENDING, BIFURCATION])
@pytest.mark.parametrize("period", [0.33, 0.36, 0.46, 0.6])
@pytest.mark.parametrize("degrees", [0, 40, 90, 135, 180, 250, 315])
def test_places_and_directs_a_minutia_as_the_standard_says(degrees, period, kind):
    assert_as_the_standard_says(extract(grey_image(ridges(degrees, period, kind))), degrees, period, kind)


@pytest.mark.parametrize("depth", [4, 8])
@pytest.mark.parametrize("dpi", [(450, 380), (250, 250), (333, 333), (508, 1000), (2000, 2000)])
def test_minutiae_are_metric_at_any_resolution_on_each_axis(dpi, depth):
    image = grey_image(ridges(40, kind=ENDING, dpi=dpi), depth, *dpi)
    assert_as_the_standard_says(extract(image), 40, 0.46, ENDING)


def test_a_faint_print_in_uneven_light_gives_the_same_minutiae():
    pixels = fingerprint(1, 0, 256, 288)
    faint = pixels / 6 + np.linspace(40, 200, 256)
    assert share_found(sure(extract(grey_image(pixels))), extract(grey_image(faint)).minutiae) > 0.95


@pytest.mark.parametrize("dpi", [(500, 500), (450, 380), (334, 334), (333, 333), (300, 500), (1000, 250)])
@pytest.mark.parametrize("depth", [4, 8])
def test_overwriting_the_image_changes_nothing_else(depth, dpi):
    image = grey_image(fingerprint(2, 1, 201, 180), depth, *dpi)
    before = bytes(image.pixels)
    template = extract(image)
    assert template.minutiae
    assert image.pixels == before
    in_place = extract(image.replace(pixels=memoryview(image.pixels)), overwrite=True)
    assert everything(in_place) == everything(template)
    assert (image.pixels != before) == (min(dpi) > 333)


@pytest.mark.parametrize("level", [0, 128, 255])
@pytest.mark.parametrize("shape", [(1, 1), (3, 400), (400, 3), (7, 7), (288, 256)])
def test_a_blank_has_no_minutiae(shape, level):
    template = extract(grey_image(np.full(shape, level)))
    assert (template.minutiae, template.quality) == ([], 0)


@pytest.mark.parametrize("depth", [4, 8])
@pytest.mark.parametrize("contrast", [2, 10, 80])
@pytest.mark.parametrize("grain", [0, 1, 2, 4])
def test_noise_has_next_to_no_minutiae(grain, contrast, depth):
    noise = ndimage.gaussian_filter(np.random.default_rng([grain, contrast]).normal(size=(288, 256)), grain)
    template = extract(grey_image(150 + contrast * noise / noise.std(), depth))
    assert len(template.minutiae) <= 1
    assert template.quality < 5


@pytest.mark.parametrize("degrees", range(0, 180, 15))
def test_unbroken_ridges_have_no_minutiae_even_where_the_picture_cuts_them(degrees):
    assert (
        extract(grey_image(np.pad(ridges(degrees), ((40, 0), (0, 40)), constant_values=228))).minutiae == []
    )


def test_keeps_the_best_255_of_more():
    qualities = [
        m.quality for m in extract(grey_image(np.tile(fingerprint(3, 0, 200, 200), (4, 4)))).minutiae
    ]
    assert len(qualities) == MAX_MINUTIAE
    assert qualities == sorted(qualities, reverse=True)
    assert qualities[-1] > 90


def test_refuses_what_is_past_its_limits():
    assert extract(grey_image(np.zeros((8, 2000)))).minutiae == []
    with refused("too-large"):
        extract(grey_image(np.zeros((8, 2001))))
    for dpi in (99, 4001):
        with refused("bad-resolution"):
            extract(grey_image(np.zeros((8, 8)), y_dpi=dpi))


@pytest.mark.parametrize("degrees", [0, 30, 100, 160])
def test_the_maps_tell_where_the_ridges_are_and_how_they_run(degrees):
    maps = Ridges(grey_image(np.pad(ridges(degrees), ((0, 0), (0, 100)), constant_values=228)))
    start = maps.grid.rows // 2 * maps.grid.columns
    inside, outside = start + 12, start + maps.grid.columns - 5
    assert (maps.on_finger(inside), maps.on_finger(outside)) == (True, False)
    assert degrees_apart(maps.direction[inside] * TURN // 256, -2 * degrees * TURN // 360) < 2 * 2
    assert maps.frequency[inside] == pytest.approx(1.2 * 256 * 25.4 / 333 / 0.46, rel=0.12)


def test_real_fingers_match_another_extractors_references_and_no_strangers(data):
    references, probes = [], []
    for finger in range(101, 109):
        record = data / "templates" / "fingerjet" / "fvc2000_db2b" / f"{finger}_1.fmr"
        references.append(minutiae_record.decode(record.read_bytes()).views[0])
        pixels = np.asarray(Image.open(data / "fingers" / "fvc2000_db2b" / f"{finger}_2.png"))
        probes.append(extract(grey_image(pixels, depth=4)))
    matched = [[compare(reference, probe, 10_000).matched for probe in probes] for reference in references]
    assert matched == np.eye(8, dtype=bool).tolist()
