cimport cython

cdef int _FAINT, _TRUSTED

@cython.locals(
    stride=int, column=int, xx=int, yy=int, xy=int, i=int, at=int, above=int, below=int, falling=int,
    rising=int, x=int, y=int, scale=int,
)
cpdef void measure_directions(
    const unsigned char[::1] window, int columns, int first, unsigned char[::1] cosines,
    unsigned char[::1] sines,
) except *

@cython.locals(stride=int, column=int, height=int, more=int, fewer=int, i=int, at=int, level=int)
cpdef void measure_waves(
    const unsigned char[::1] window, int columns, int first, unsigned char[::1] strength,
    unsigned char[::1] frequency,
) except *

@cython.locals(scale=int, line=int, i=int, total=int, slope=int, at=int, value=int)
cpdef void smooth_lines(
    unsigned char[::1] copy, unsigned char[::1] cells, int lines, int line_step, int length, int step,
    int reach, int outside,
) except *

@cython.locals(i=int, x=int, y=int, own=int, angle=int, ratio=int, sense=int)
cpdef void settle(
    unsigned char[::1] cosines, unsigned char[::1] sines, const unsigned char[::1] wide_cosines,
    const unsigned char[::1] wide_sines, int count,
) except *

@cython.locals(total=int, total_weight=int, i=int, weight=int)
cpdef int typical(const unsigned char[::1] values, const unsigned char[::1] weights, int count) except? -1

@cython.locals(i=int, weight=int)
cpdef void fill_weak(
    unsigned char[::1] values, const unsigned char[::1] strength, int count, int usual,
) except *

@cython.locals(i=int, value=int)
cpdef void rescale(unsigned char[::1] values, int count, int times, int least, int most) except *
