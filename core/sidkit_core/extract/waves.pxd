cimport cython

cdef int _UNTUNED, _CLEAR, _WIDEST

@cython.locals(stride=int, column=int, cell=int, angle=int, rate=int, across=int, down=int, real=int,
    imaginary=int, y=int, at=int, taper=int, x=int, level=int, phase=int)
cpdef void _demodulate(unsigned char[::1] window, int columns, int first, unsigned char[::1] direction,
    unsigned char[::1] frequency, unsigned char[::1] sines, unsigned char[::1] waves,
    unsigned char[::1] cosine_parts, unsigned char[::1] sine_parts)

@cython.locals(count=int, column=int, cell=int, high=int, bold=int, clear=int, weight=int)
cpdef int weigh(int columns, int first, unsigned char[::1] phases, unsigned char[::1] heights,
    unsigned char[::1] contrast, unsigned char[::1] clarity, unsigned char[::1] waves,
    unsigned char[::1] in_columns)
