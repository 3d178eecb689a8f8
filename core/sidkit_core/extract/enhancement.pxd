cimport cython

cdef int _DOUBTFUL_FADE, _CLEAR_FADE, _WAVE_FADE, _BLANK

@cython.locals(
    stride=int, offset1=int, offset2=int, offset3=int, offset4=int, weight1=int, weight2=int, weight3=int,
    weight4=int, column=int, cell=int, frequency=int, fade=int, heading=int, cosine=int, sine=int, scale=int,
    gain=int, k=int, x=int, y=int, distance=int, wave=int, bias=int, to=int, end=int, level=int,
)
cpdef void _filter(
    const unsigned char[::1] window, int at, unsigned char[::1] band, int columns, int first, int across,
    const unsigned char[::1] direction, const unsigned char[::1] guide, const unsigned char[::1] contrast,
    const unsigned char[::1] sines,
) except *
