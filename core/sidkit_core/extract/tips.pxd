cimport cython

cdef int _MARGIN, _STEEP

@cython.locals(
    width=int, stride=int, y=int, x=int, at=int, level=int, slope=int, own=int, half_turns=int,
    last_level=int, last_slope=int, corner=int, i=int, j=int, heading=int,
)
cpdef int next_tip(
    const unsigned char[::1] window, int start, int lines, const unsigned char[::1] direction, int first,
    int columns, const unsigned char[::1] sines,
) except? -1

@cython.locals(cosine=int, sine=int, k=int, ahead=int, beside=int, i=int, j=int, value=int, corner=int)
cpdef void sample(
    const unsigned char[::1] plane, int width, int height, int x, int y, int heading,
    const unsigned char[::1] sines, const unsigned char[::1] points, int count, int base, int outside,
    unsigned char[::1] out, int at,
) except *

@cython.locals(at=int, unit=int, total=int, i=int)
cpdef void layer(
    const unsigned char[::1] inputs, const unsigned char[::1] weights, int count, unsigned char[::1] outputs,
    int units, int least,
) except *
