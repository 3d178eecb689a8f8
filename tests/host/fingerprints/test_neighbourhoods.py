import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from sidkit_host.fingerprints import neighbourhoods


@given(st.integers(0, 999), st.integers(1, 30), st.integers(1, 30), st.floats(0, 1))
def test_each_filter_gives_what_scipy_does(seed, rows, columns, filled):
    grey = np.random.default_rng(seed).random((rows, columns), np.float32)
    mask = grey < filled
    for size in (3, 9, 24):
        np.testing.assert_allclose(neighbourhoods.mean(grey, size), ndimage.uniform_filter(grey, size), 1e-6)
    assert (neighbourhoods.maximum(grey, 7) == ndimage.maximum_filter(grey, 7)).all()
    assert (neighbourhoods.broad_parts(mask, 4) == ndimage.binary_opening(mask, np.ones((4, 4)))).all()
    assert (neighbourhoods.grown(mask, 3) == ndimage.binary_dilation(mask, iterations=3)).all()
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    largest = mask & (labels == np.bincount(labels[mask], minlength=1).argmax())
    assert (neighbourhoods.largest_part(mask) == largest).all()
