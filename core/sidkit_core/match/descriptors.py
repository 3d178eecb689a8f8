"""Kernels that find where two prints may correspond, by comparing each minutia's nearest neighbours.

A minutia's descriptor is those neighbours in its own frame: how far ahead, how far aside, and how far turned.
"""

import sys

if sys.implementation.name != "micropython":
    from ..base.viper import const, micropython, ptr8, ptr16, ptr32

# A point, as `points` lays it out.
_Y = const(1)
_ANGLE = const(2)
_KIND = const(3)
_QUALITY = const(4)
_CROWD = const(5)
_GAP = const(6)
_POINT = const(7)
_ONE = const(1024)  # a sine is in 1024ths, with this added to keep it positive

_RAYS = const(8)
_DESCRIPTOR = const(25)  # a count, then three bytes a ray
_REACH = const(14400)  # 6 mm, squared
_CLOSE = const(3600)  # neighbours within 3 mm make a crowd


@micropython.viper
def choose(places: ptr32, qualities: ptr8, count: int, order: ptr8, points: ptr16, room: int) -> int:
    """Write the best points, and return how many: by quality, then nearness to the centre, then place.

    A place is x << 20 | y << 10 | angle << 2 | kind. A quality over 100 marks one that is left out.
    """
    kept = 0
    i = 0
    while i < count:
        if qualities[i] <= 100:
            k = kept
            while k > 0:
                j = order[k - 1]
                lead = qualities[i] - qualities[j]
                if lead == 0:
                    x = (places[i] >> 20) - 512
                    y = (places[i] >> 10 & 1023) - 512
                    u = (places[j] >> 20) - 512
                    v = (places[j] >> 10 & 1023) - 512
                    lead = u * u + v * v - x * x - y * y
                if lead == 0:
                    lead = places[j] - places[i]
                if lead <= 0:
                    break
                order[k] = j
                k -= 1
            order[k] = i
            if kept < room:
                kept += 1
        i += 1
    k = 0
    while k < kept:
        place = places[order[k]]
        at = k * _POINT
        points[at] = place >> 20
        points[at + _Y] = place >> 10 & 1023
        points[at + _ANGLE] = place >> 2 & 255
        points[at + _KIND] = place & 3
        points[at + _QUALITY] = qualities[order[k]]
        k += 1
    return kept


@micropython.viper
def describe(points: ptr16, count: int, sine: ptr16, nearest: ptr32, descriptors: ptr8) -> int:
    """Write every point's descriptor, in steps of four units offset by 32, how crowded it is, and its gap."""
    end = count * _POINT
    descriptor = 0
    i = 0
    while i < end:
        x = points[i]
        y = points[i + _Y]
        rays = 0
        crowd = 0
        reach = _REACH
        j = 0
        while j < end:
            dx = points[j] - x
            dy = points[j + _Y] - y
            span = dx * dx + dy * dy
            if span < _CLOSE:
                crowd += _CLOSE - span
            if span < reach and j != i:
                k = rays
                key = span << 10 | j
                while k > 0 and nearest[k - 1] > key:
                    nearest[k] = nearest[k - 1]
                    k -= 1
                nearest[k] = key
                if rays < _RAYS:
                    rays += 1
                else:
                    reach = nearest[_RAYS - 1] >> 10
            j += _POINT
        points[i + _CROWD] = (crowd - _CLOSE) >> 7
        span = _REACH
        if rays:
            span = nearest[0] >> 10
        points[i + _GAP] = 200 * span // (span + 400)

        angle = points[i + _ANGLE]
        sin = sine[angle] - _ONE
        cos = sine[angle + 64] - _ONE
        descriptors[descriptor] = rays
        k = 0
        while k < rays:
            j = nearest[k] & 1023
            dx = points[j] - x
            dy = points[j + _Y] - y
            ray = descriptor + 1 + 3 * k
            descriptors[ray] = ((dx * cos + dy * sin + 2048) >> 12) + 32
            descriptors[ray + 1] = ((dy * cos - dx * sin + 2048) >> 12) + 96
            descriptors[ray + 2] = (((points[j + _ANGLE] - angle + 2) >> 2) & 63) + 128
            k += 1
        descriptor += _DESCRIPTOR
        i += _POINT
    return count


@micropython.viper
def paint(descriptors: ptr8, i: int, masks: ptr32) -> int:
    """For each value that a ray's three bytes can take, mark which rays of descriptor `i` it is near.

    Bit k says near ray k, and bit k + 15 very near. Another ray then meets them all in three look-ups.
    """
    at = 0
    while at < 192:
        masks[at] = 0
        at += 1
    descriptor = i * _DESCRIPTOR
    k = 0
    while k < descriptors[descriptor]:
        ray = descriptor + 1 + 3 * k
        ahead = descriptors[ray] - 32
        aside = descriptors[ray + 1] - 96
        if ahead < 0:
            ahead = 0 - ahead
        if aside < 0:
            aside = 0 - aside
        slack = (ahead + aside + 14) * 7 >> 6  # skin stretches, so a long ray may miss by more
        part = 0
        while part < 3:
            if part == 2:
                slack = 5
            centre = descriptors[ray + part]
            step = 0 - slack
            while step <= slack:
                at = part << 6 | (centre + step) & 63
                bits = 1
                if 2 * step <= slack + 1 and -2 * step <= slack + 1:
                    bits = 0x8001
                masks[at] = masks[at] | bits << k
                step += 1
            part += 1
        k += 1
    return k


@micropython.viper
def find_seeds(
    ours: ptr16,
    our_descriptors: ptr8,
    theirs: ptr16,
    their_descriptors: ptr8,
    sizes: ptr8,
    masks: ptr32,
    seeds: ptr32,
) -> int:
    """Keep the pairs whose descriptors agree best, in order, each as likeness << 16 | ours << 8 | theirs.

    `sizes` holds the two counts of points, the room in `seeds`, and the middle and half the width of the
    rotations to try.
    """
    last = sizes[2] - 1
    their_count = sizes[1]
    half_width = sizes[4]
    i = 0
    while i < sizes[0]:
        paint(our_descriptors, i, masks)
        angle = ours[i * _POINT + _ANGLE] + sizes[3]
        j = 0
        while j < their_count:
            rotation = (theirs[j * _POINT + _ANGLE] - angle) & 255
            if rotation > 128:
                rotation = 256 - rotation
            if rotation <= half_width:
                likeness = 0
                free = 0x7FFF
                ray = j * _DESCRIPTOR + 1
                end = ray + 3 * their_descriptors[ray - 1]
                while ray < end:
                    ahead = masks[their_descriptors[ray]]
                    aside = masks[their_descriptors[ray + 1]]
                    turned = masks[their_descriptors[ray + 2]]
                    met = ahead & aside & turned & free
                    if met:
                        met &= 0 - met
                        free ^= met
                        met <<= 15
                        likeness += 8
                        if ahead & met:
                            likeness += 4
                        if aside & met:
                            likeness += 4
                        if turned & met:
                            likeness += 4
                    ray += 3
                if likeness > 16:
                    if ours[i * _POINT + _KIND] == theirs[j * _POINT + _KIND]:
                        likeness += 4
                    if theirs[j * _POINT + _QUALITY]:
                        likeness -= (100 - theirs[j * _POINT + _QUALITY]) >> 3
                    seed = likeness << 16 | i << 8 | j
                    k = last
                    if seed > seeds[k]:
                        while k > 0 and seeds[k - 1] < seed:
                            seeds[k] = seeds[k - 1]
                            k -= 1
                        seeds[k] = seed
            j += 1
        i += 1
    return 0
