cimport cython

cdef int _FAINT, _FIT, _TRUST, _STATE, _ZERO, _QUEUED, _STRAY, _PULL

@cython.locals(at=int, angle=int, ahead=int, phase=int)
cpdef int look(unsigned char[::1] waves, int columns, int rows, unsigned char[::1] sines, int x, int y)

@cython.locals(at=int, j=int, u=int, v=int, end=int, wave=int, angle=int, ahead=int)
cpdef void lay(unsigned char[::1] waves, int columns, int rows, unsigned char[::1] sines, int x, int y,
    int ax, int ay, int bx, int by, int turn, int across, int down, unsigned char[::1] lattice, int first,
    int stride, int size)

@cython.locals(k=int, queued=int, done=int, cell=int, j=int, i=int, total=int, slide_x=int, slide_y=int,
    across_x=int, across_y=int, down_x=int, down_y=int, fit=int, lean_i=int, lean_j=int, dj=int, di=int,
    trust=int, half=int, at=int, wave=int, weight=int, angle=int, off=int, misfit=int, agreement=int,
    detail=int, pull=int, pull_x=int, pull_y=int)
cpdef int track(unsigned char[::1] waves, int columns, int rows, unsigned char[::1] sines, int x, int y,
    int ax, int ay, int bx, int by, int turn, int across, int down, unsigned char[::1] stored, int stride,
    unsigned char[::1] details, int seed, unsigned short[::1] states, unsigned short[::1] queue,
    int[::1] sums)
