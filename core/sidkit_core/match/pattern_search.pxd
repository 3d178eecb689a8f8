cimport cython

cdef int _SAME_ANGLE, _OTHER_ANGLE, _SAME_STEP

@cython.locals(to=int, k=int, step=int)
cpdef void link(unsigned char[::1] lattice, int at, int end, int stride)

@cython.locals(found=int, pace=int, shift=int, y=int, base=int, x=int, lead=int, k=int, at=int, live=int,
    off=int, sense=int)
cpdef int slide(unsigned char[::1] lattice, unsigned char[::1] stored, unsigned short[::1] cells, int count,
    int corner, int first, int across, int down, int stride, int bar, int patience)

@cython.locals(cell=int, at=int, total=int, count=int, before=int, k=int, change=int)
cpdef void describe(unsigned char[::1] stored, int across, int down, int stride, unsigned char[::1] details)
