cimport cython

cdef int _REACH, _DOUBTFUL_FADE, _CLEAR_FADE, _WAVE_FADE, _BLANK

@cython.locals(
    width=int, stride=int, column=int, cell=int, frequency=int, fade=int, heading=int, cosine=int, sine=int,
    major=int, centre=int, count=int, gain=int, k=int, x=int, y=int, distance=int, wave=int, weight=int,
    scale=int, i=int, at=int, level=int,
)
cpdef void _filter_band(
    const unsigned char[::1] window, int[::1] taps, unsigned char[::1] band, int columns, int across,
    int first, const unsigned char[::1] direction, const unsigned char[::1] guide,
    const unsigned char[::1] contrast, const unsigned char[::1] sines,
) except *
