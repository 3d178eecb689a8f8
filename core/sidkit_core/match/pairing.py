"""Kernels that pair minutiae, outwards from one seed.

A pairing is one bytearray: the count of pairs, the rotation, then two bytes a pair, ours and theirs.
"""

import sys

if sys.implementation.name != "micropython":
    from ..base.viper import const, micropython, ptr8, ptr16, ptr32

# A point, as `points` lays it out.
_Y = const(1)
_ANGLE = const(2)
_QUALITY = const(4)
_POINT = const(7)
_ONE = const(1024)  # a sine is in 1024ths, with this added to keep it positive

_ROTATION = const(1)
_PAIRS = const(2)

# A pose: the centres of the paired points, ours and theirs, and how far they spread. Then for each pair
# our place, and by how much theirs departs from a rigid fit, offset by 128.
_SPREAD = const(4)
_DISPLACEMENTS = const(5)

# A prediction: where one of our points should fall in their print, and how far it is from the nearest pair.
_SUPPORT = const(3)
_PREDICTION = const(4)
_OFFSET = const(1536)  # keeps its x and y positive

_PULL = const(320)  # where, after the sines, the table gives a pair's weight by its squared distance
_STIFFNESS = const(484)  # pairs must spread 22 units before they say much about stretch
_LEEWAY = const(11)  # how far from its prediction a point may lie, beside a tenth of the support
_TURN = const(625)  # and how far turned, squared: 35 degrees
_FAR = const(22500)  # 7.5 mm, squared: no pair is made further from the others
_VISITED = const(65535)
_PATIENCE = const(11)  # misses in a row, after which a pairing has stopped growing


@micropython.viper
def align(ours: ptr16, theirs: ptr16, pairing: ptr8, table: ptr16, pose: ptr16) -> int:
    """Correct the rotation by one step of least squares on places and directions, and write the pose."""
    count = pairing[0]
    end = _PAIRS + 2 * count
    x = y = u = v = count >> 1
    k = _PAIRS
    while k < end:
        i = pairing[k] * _POINT
        j = pairing[k + 1] * _POINT
        x += ours[i]
        y += ours[i + _Y]
        u += theirs[j]
        v += theirs[j + _Y]
        k += 2
    pose[0] = x = x // count
    pose[1] = y = y // count
    pose[2] = u = u // count
    pose[3] = v = v // count

    rotation = pairing[_ROTATION]
    dot = cross = turned = spread = 0
    k = _PAIRS
    while k < end:
        i = pairing[k] * _POINT
        j = pairing[k + 1] * _POINT
        dx = ours[i] - x
        dy = ours[i + _Y] - y
        du = theirs[j] - u
        dv = theirs[j + _Y] - v
        spread += dx * dx + dy * dy
        dot += dx * du + dy * dv
        cross += dx * dv - dy * du
        turned += ((theirs[j + _ANGLE] - ours[i + _ANGLE] - rotation + 128) & 255) - 128
        k += 2
    pose[_SPREAD] = int(root(spread // count))
    sin = (table[rotation] - _ONE) >> 2
    cos = (table[rotation + 64] - _ONE) >> 2
    dot >>= 8
    cross >>= 8
    # A direction counts as much as a place 30 units out, and 41 steps make a radian.
    firmness = (dot * cos + cross * sin + 900 * count) // 41
    if firmness > 0:
        rotation = (rotation + (cross * cos - dot * sin + 22 * turned + (firmness >> 1)) // firmness) & 255
    pairing[_ROTATION] = rotation

    sin = table[rotation] - _ONE
    cos = table[rotation + 64] - _ONE
    at = _DISPLACEMENTS
    k = _PAIRS
    while k < end:
        i = pairing[k] * _POINT
        j = pairing[k + 1] * _POINT
        dx = ours[i] - x
        dy = ours[i + _Y] - y
        du = theirs[j] - u - ((dx * cos - dy * sin + 512) >> 10) + 128
        dv = theirs[j + _Y] - v - ((dx * sin + dy * cos + 512) >> 10) + 128
        if (du | dv) >> 8:  # no skin stretches so far
            du = dv = 128
        pose[at] = ours[i]
        pose[at + 1] = ours[i + _Y]
        pose[at + 2] = du
        pose[at + 3] = dv
        at += 4
        k += 2
    return rotation


@micropython.viper
def root(square: int) -> int:
    """Return the whole square root, or 255 if it is more."""
    result = 0
    bit = 128
    while bit:
        if (result + bit) * (result + bit) <= square:
            result += bit
        bit >>= 1
    return result


@micropython.viper
def predict(ours: ptr16, point: int, pairing: ptr8, table: ptr16, pose: ptr16, predictions: ptr16) -> int:
    """Write one point's prediction: the rigid fit, bent by a plane through nearby pairs' displacements.

    The point's own pair is left out, so that the prediction can judge it.
    """
    x = ours[point * _POINT]
    y = ours[point * _POINT + _Y]
    total = 1
    mx = my = mu = mv = xx = xy = yy = xu = xv = yu = yv = 0
    nearest = 65535
    at = _DISPLACEMENTS
    k = _PAIRS
    end = k + 2 * pairing[0]
    while k < end:
        if pairing[k] != point:
            dx = pose[at] - x
            dy = pose[at + 1] - y
            span = dx * dx + dy * dy
            pull = 1
            if span < 65536:
                pull = table[_PULL + (span >> 8)]
                if span < nearest:
                    nearest = span
            du = pose[at + 2] - 128
            dv = pose[at + 3] - 128
            px = pull * dx
            py = pull * dy
            total += pull
            mx += px
            my += py
            mu += pull * du
            mv += pull * dv
            xx += px * dx
            xy += px * dy
            yy += py * dy
            xu += px * du
            xv += px * dv
            yu += py * du
            yv += py * dv
        at += 4
        k += 2

    # Weighted means in eighths, then covariances, scaled down until their products fit.
    mx = (mx << 3) // total
    my = (my << 3) // total
    mu = (mu << 3) // total
    mv = (mv << 3) // total
    xx = xx // total - (mx * mx >> 6) + _STIFFNESS
    yy = yy // total - (my * my >> 6) + _STIFFNESS
    scale = 0
    while (xx + yy) >> scale > 8191:
        scale += 1
    xx >>= scale
    yy >>= scale
    xy = (xy // total - (mx * my >> 6)) >> scale
    xu = (xu // total - (mx * mu >> 6)) >> scale
    xv = (xv // total - (mx * mv >> 6)) >> scale
    yu = (yu // total - (my * mu >> 6)) >> scale
    yv = (yv // total - (my * mv >> 6)) >> scale
    determinant = ((xx * yy - xy * xy) >> 8) + 1
    ux = uy = vx = vy = 0  # the plane's slopes, in 256ths
    if determinant > 256:
        ux = (xu * yy - yu * xy) // determinant
        uy = (yu * xx - xu * xy) // determinant
        vx = (xv * yy - yv * xy) // determinant
        vy = (yv * xx - xv * xy) // determinant

    rotation = pairing[_ROTATION]
    sin = table[rotation] - _ONE
    cos = table[rotation + 64] - _ONE
    dx = x - pose[0]
    dy = y - pose[1]
    du = ((dx * cos - dy * sin) >> 7) + mu - ((ux * mx + uy * my) >> 8)
    dv = ((dx * sin + dy * cos) >> 7) + mv - ((vx * mx + vy * my) >> 8)
    at = point * _PREDICTION
    predictions[at] = (pose[2] + ((du + 5) >> 3) + _OFFSET) & 4095
    predictions[at + _Y] = (pose[3] + ((dv + 5) >> 3) + _OFFSET) & 4095

    # The same slopes turn the point's direction.
    angle = ours[point * _POINT + _ANGLE]
    sin = table[angle] - _ONE
    cos = table[angle + 64] - _ONE
    du = (ux * cos + uy * sin) >> 10
    dv = (vx * cos + vy * sin) >> 10
    angle = (angle + rotation) & 255
    turn = ((dv * (table[angle + 64] - _ONE) - du * (table[angle] - _ONE)) >> 10) * 41
    predictions[at + _ANGLE] = (angle + ((turn + 128) >> 8)) & 255
    predictions[at + _SUPPORT] = int(root(nearest))
    return point


@micropython.viper
def closest(theirs: ptr16, count: int, predictions: ptr16, point: int, to_beat: ptr8) -> int:
    """Return misfit << 8 | index for their point that suits a prediction best, or -1.

    A misfit runs from 0 to 254, and must be under that point's `to_beat`.
    """
    k = point * _PREDICTION
    x = predictions[k] - _OFFSET
    y = predictions[k + _Y] - _OFFSET
    radius = _LEEWAY + (predictions[k + _SUPPORT] * 13 >> 7)
    area = radius * radius
    best = 0xFF00
    at = 0
    j = 0
    while j < count:
        dx = theirs[at] - x
        if dx * dx < area:
            dy = theirs[at + _Y] - y
            span = dx * dx + dy * dy
            turn = ((theirs[at + _ANGLE] - predictions[k + _ANGLE] + 128) & 255) - 128
            if span < area and turn * turn < _TURN:
                misfit = 255 * (span * _TURN + turn * turn * area) // (area * _TURN)
                if theirs[at + _QUALITY]:  # a doubtful point must fit better
                    misfit += (255 - misfit) * (100 - theirs[at + _QUALITY]) >> 8
                if misfit < to_beat[j] and misfit << 8 < best:
                    best = misfit << 8 | j
        at += _POINT
        j += 1
    if best == 0xFF00:
        return -1
    return best


@micropython.viper
def grow(
    ours: ptr16,
    theirs: ptr16,
    sizes: ptr8,
    pairing: ptr8,
    table: ptr16,
    pose: ptr16,
    predictions: ptr16,
    gaps: ptr16,
    free: ptr8,
) -> int:
    """Grow a pairing from its first pair, always at our nearest unvisited point. Return its merit."""
    our_count = sizes[0]
    i = 0
    while i < our_count:
        gaps[i] = _FAR
        i += 1
    j = 0
    while j < sizes[1]:
        free[j] = 255
        j += 1
    point = pairing[_PAIRS]
    found = pairing[_PAIRS + 1]
    pairing[0] = 0
    pairing[_ROTATION] = (theirs[found * _POINT + _ANGLE] - ours[point * _POINT + _ANGLE]) & 255
    merit = misses = 0
    while point >= 0 and misses < _PATIENCE:
        gaps[point] = _VISITED
        misses += 1
        if found >= 0:
            misses = 0
            merit += 306 - (found >> 8)
            free[found & 255] = 0
            k = _PAIRS + 2 * pairing[0]
            pairing[k] = point
            pairing[k + 1] = found & 255
            pairing[0] = pairing[0] + 1
            align(ours, theirs, pairing, table, pose)
            x = ours[point * _POINT]
            y = ours[point * _POINT + _Y]
            i = 0
            while i < our_count:
                gap = gaps[i]
                if gap != _VISITED:
                    dx = ours[i * _POINT] - x
                    dy = ours[i * _POINT + _Y] - y
                    span = dx * dx + dy * dy
                    if span < gap:
                        gaps[i] = span
                i += 1
        point = -1
        gap = _FAR
        i = 0
        while i < our_count:
            if gaps[i] < gap:
                gap = gaps[i]
                point = i
            i += 1
        if point >= 0:
            predict(ours, point, pairing, table, pose, predictions)
            found = int(closest(theirs, sizes[1], predictions, point, free))
    return merit


@micropython.viper
def predict_all(ours: ptr16, count: int, pairing: ptr8, table: ptr16, pose: ptr16, predictions: ptr16) -> int:
    point = 0
    while point < count:
        predict(ours, point, pairing, table, pose, predictions)
        point += 1
    return count


@micropython.viper
def pair_again(
    theirs: ptr16, sizes: ptr8, predictions: ptr16, pairing: ptr8, owners: ptr8, misfits: ptr8
) -> int:
    """Pair every point afresh by its prediction; the better of two claims wins."""
    j = 0
    while j < sizes[1]:
        misfits[j] = 255
        j += 1
    point = 0
    while point < sizes[0]:
        support = predictions[point * _PREDICTION + _SUPPORT]
        if support * support < _FAR:
            found = int(closest(theirs, sizes[1], predictions, point, misfits))
            if found >= 0:
                misfits[found & 255] = found >> 8
                owners[found & 255] = point
        point += 1
    count = 0
    j = 0
    while j < sizes[1]:
        if misfits[j] < 255:
            pairing[_PAIRS + 2 * count] = owners[j]
            pairing[_PAIRS + 2 * count + 1] = j
            count += 1
        j += 1
    pairing[0] = count
    return count


@micropython.viper
def strike_seeds(seeds: ptr32, count: int, pairing: ptr8) -> int:
    """Clear the seeds that a pairing holds: they would only grow it again."""
    k = _PAIRS
    end = k + 2 * pairing[0]
    while k < end:
        pair = pairing[k] << 8 | pairing[k + 1]
        at = 0
        while at < count:
            if seeds[at] & 0xFFFF == pair:
                seeds[at] = 0
            at += 1
        k += 2
    return count


@micropython.viper
def swap_sides(pairing: ptr8) -> int:
    pairing[_ROTATION] = (0 - pairing[_ROTATION]) & 255
    k = _PAIRS
    end = k + 2 * pairing[0]
    while k < end:
        ours = pairing[k]
        pairing[k] = pairing[k + 1]
        pairing[k + 1] = ours
        k += 2
    return 0
