cimport cython

cdef int _Y, _ANGLE, _KIND, _QUALITY, _CROWD, _POINT, _RAYS, _STAR, _REACH, _CLOSE

@cython.locals(kept=int, i=int, k=int, j=int, lead=int, x=int, y=int, u=int, v=int, place=int, at=int)
cpdef int choose(int[::1] places, unsigned char[::1] qualities, int count, unsigned char[::1] order,
    unsigned short[::1] points, int room)

@cython.locals(end=int, star=int, i=int, x=int, y=int, rays=int, crowd=int, reach=int, j=int, dx=int, dy=int,
    span=int, k=int, key=int, angle=int, sin=int, cos=int, ray=int)
cpdef int describe(unsigned short[::1] points, int count, unsigned short[::1] sine, int[::1] nearest,
    unsigned char[::1] stars)

@cython.locals(at=int, star=int, k=int, ray=int, ahead=int, aside=int, slack=int, part=int, centre=int,
    step=int, bits=int)
cpdef int paint(unsigned char[::1] stars, int i, int[::1] masks)

@cython.locals(last=int, their_count=int, half_width=int, i=int, angle=int, j=int, rotation=int, likeness=int,
    free=int, ray=int, end=int, met=int, seed=int, k=int)
cpdef int find_seeds(unsigned short[::1] ours, unsigned char[::1] our_stars, unsigned short[::1] theirs,
    unsigned char[::1] their_stars, unsigned char[::1] sizes, int[::1] masks, int[::1] seeds)
