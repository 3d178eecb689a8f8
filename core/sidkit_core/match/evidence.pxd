cimport cython

cdef int _Y, _ANGLE, _KIND, _QUALITY, _CROWD, _POINT, _SUPPORT, _FORECAST, _OFFSET, _PAIRS, _STRAINS, _SIDES
cdef int _FRINGE, _INPUTS, _ROW, _HIDDEN, _NETWORK

@cython.locals(side=int, sin=int, cos=int, reach=int, at=int, along=int)
cpdef int trace_outline(unsigned short[::1] points, int count, unsigned short[::1] table,
    unsigned short[::1] outline)

@cython.locals(least=int, side=int, along=int, room=int)
cpdef int depth(unsigned short[::1] outline, unsigned short[::1] table, int x, int y)

cpdef int size(int value)

@cython.locals(end=int, their_end=int, point=int, i=int, pair=int, kin=int, k=int, x=int, y=int, angle=int,
    inside=int, j=int, rivals=int, nearest=int, at=int, dx=int, dy=int, span=int, sin=int, cos=int, turn=int,
    scale=int, quality=int)
cpdef int observe(unsigned short[::1] ours, unsigned short[::1] theirs, unsigned char[::1] sizes,
    unsigned char[::1] pairing, unsigned short[::1] table, unsigned short[::1] pose,
    unsigned short[::1] forecasts, unsigned short[::1] our_outline, unsigned short[::1] their_outline,
    int side, unsigned char[::1] rows, int row)

@cython.locals(total=int, row=int, at=int, last=int, odds=int, unit=int, k=int, stop=int)
cpdef int weigh(unsigned char[::1] rows, int end, unsigned short[::1] weights)
