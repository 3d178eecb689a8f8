cimport cython

cdef int _Y, _ANGLE, _POINT, _ROTATION, _PAIRS, _SPREAD, _STRAINS, _SUPPORT, _FORECAST, _OFFSET, _PULL
cdef int _STIFFNESS, _LEEWAY, _TURN, _FAR, _VISITED, _PATIENCE

@cython.locals(count=int, end=int, x=int, y=int, u=int, v=int, k=int, i=int, j=int, rotation=int, dot=int,
    cross=int, turned=int, spread=int, dx=int, dy=int, du=int, dv=int, sin=int, cos=int, firmness=int, at=int)
cpdef int align(unsigned short[::1] ours, unsigned short[::1] theirs, unsigned char[::1] pairing,
    unsigned short[::1] table, unsigned short[::1] pose)

@cython.locals(result=int, bit=int)
cpdef int root(int square)

@cython.locals(x=int, y=int, total=int, mx=int, my=int, mu=int, mv=int, xx=int, xy=int, yy=int, xu=int,
    xv=int, yu=int, yv=int, nearest=int, at=int, k=int, end=int, dx=int, dy=int, span=int, pull=int, du=int,
    dv=int, px=int, py=int, scale=int, determinant=int, ux=int, uy=int, vx=int, vy=int, rotation=int, sin=int,
    cos=int, angle=int, turn=int)
cpdef int foretell(unsigned short[::1] ours, int point, unsigned char[::1] pairing, unsigned short[::1] table,
    unsigned short[::1] pose, unsigned short[::1] forecasts)

@cython.locals(k=int, x=int, y=int, radius=int, area=int, best=int, at=int, j=int, dx=int, dy=int, span=int,
    turn=int, misfit=int)
cpdef int closest(unsigned short[::1] theirs, int count, unsigned short[::1] forecasts, int point,
    unsigned char[::1] to_beat)

@cython.locals(our_count=int, i=int, j=int, point=int, found=int, merit=int, misses=int, k=int, x=int, y=int,
    gap=int, dx=int, dy=int, span=int)
cpdef int grow(unsigned short[::1] ours, unsigned short[::1] theirs, unsigned char[::1] sizes,
    unsigned char[::1] pairing, unsigned short[::1] table, unsigned short[::1] pose,
    unsigned short[::1] forecasts, unsigned short[::1] gaps, unsigned char[::1] free)

@cython.locals(point=int)
cpdef int foretell_all(unsigned short[::1] ours, int count, unsigned char[::1] pairing,
    unsigned short[::1] table, unsigned short[::1] pose, unsigned short[::1] forecasts)

@cython.locals(j=int, point=int, support=int, found=int, count=int)
cpdef int pair_again(unsigned short[::1] theirs, unsigned char[::1] sizes, unsigned short[::1] forecasts,
    unsigned char[::1] pairing, unsigned char[::1] owners, unsigned char[::1] misfits)

@cython.locals(k=int, end=int, pair=int, at=int)
cpdef int strike_seeds(int[::1] seeds, int count, unsigned char[::1] pairing)

@cython.locals(k=int, end=int, ours=int)
cpdef int swap_sides(unsigned char[::1] pairing)
