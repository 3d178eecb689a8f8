cimport cython

cdef int _REACH, _SIDE, _AREA, _FLOOR

@cython.locals(i=int)
cpdef void _unpack(const unsigned char[::1] picture, unsigned char[::1] band, int at, int length) except *

@cython.locals(span=int, done=int, given=int, keep=int, y=int, weight=int, at=int, total=int, x=int)
cpdef void _blend_rows(
    int[::1] line, const unsigned char[::1] pixels, int depth, int width, int height, int top, int step,
) except *

@cython.locals(
    span=int, lead=int, last=int, scale=int, x=int, edge=int, i=int, before=int, area=int, grey=int, old=int,
)
cpdef void _enter_row(
    const int[::1] line, int[::1] sums, int[::1] squares, unsigned char[::1] ring, int at, int width,
    int length, int step,
) except *

@cython.locals(
    at=int, total=int, energy=int, deviation=int, scale=int, pair=int, x=int, variance=int, grey=int,
)
cpdef void _level_row(
    const int[::1] sums, const int[::1] squares, const unsigned char[::1] ring, int width, int y,
    unsigned char[::1] picture, unsigned char[::1] contrast,
) except *
