"""Kernels that weigh a pairing: each pair speaks for a match, and each lone point in the overlap against.

What is seen of one point is a row of bytes, each scaled to use its range. Three tiny networks, for pairs,
for lone points and for the pairing as a whole, turn rows into log-odds, and these are added up.
"""

import sys

if sys.implementation.name != "micropython":
    from ..base.viper import const, micropython, ptr8, ptr16

# A point, as `points` lays it out, and a prediction, a pairing and a pose, as `pairing` does.
_Y = const(1)
_ANGLE = const(2)
_KIND = const(3)
_QUALITY = const(4)
_CROWD = const(5)
_GAP = const(6)
_POINT = const(7)
_SUPPORT = const(3)
_PREDICTION = const(4)
_OFFSET = const(1536)
_PAIRS = const(2)
_DISPLACEMENTS = const(5)

_ONE = const(1024)  # a sine is in 1024ths, with this added to keep it positive
_SIDES = const(16)  # of the polygon that stands for a print's outline
_CLOSE = const(3600)  # neighbours within 3 mm make a crowd
_FRINGE = const(24)  # a lone point further outside the other print than this says nothing
_INPUTS = const(21)
_ROW = const(22)  # which network, then its inputs
_HIDDEN = const(12)
_NETWORK = const(277)  # for each hidden unit a bias, its inputs' weights and its own; then a bias

# A row's inputs. Its first byte says which network reads it.
_PAIR_ROW = const(0)
_LONE_ROW = const(1)
_ALONG = const(1)  # how far the partner, or their nearest point, is from the prediction
_ACROSS = const(2)
_TURNED = const(3)
_UNLIKE = const(4)  # a pair: its kinds differ. A lone point: their nearest is reversed
_DISPLACED = const(5)  # of a pair
_LONE_SIDE = const(5)
_PROBE_QUALITY = const(6)
_MEAN_QUALITY = const(7)
_TO_NEAREST_PAIR = const(8)
_INSIDE_THEIRS = const(9)
_INSIDE_OURS = const(10)
_OUR_CROWD = const(11)
_THEIR_CROWD = const(12)
_RIVALS = const(13)
_RUNNING_ALIKE = const(14)  # the share of pairs that run this way
_PAIRED = const(15)
_OUR_GAP = const(16)  # to our nearest point: other extractors' false minutiae come in twos
_CROWD_PAIRED = const(17)  # the share of its neighbours that have a pair
_THEIRS_ABOUT = const(18)  # how many of their points are about the prediction
_SURE_ABOUT = const(19)  # the same, each by its quality
_OUR_SIZE = const(20)
_LIVE = const(21)


@micropython.viper
def trace_outline(points: ptr16, count: int, table: ptr16, outline: ptr16) -> int:
    """Write how far the points reach in each of 16 directions."""
    side = 0
    while side < _SIDES:
        sin = table[side << 4] - _ONE
        cos = table[(side << 4) + 64] - _ONE
        reach = 0
        at = 0
        while at < count * _POINT:
            along = ((points[at] * cos + points[at + _Y] * sin) >> 10) + _OFFSET
            if along > reach:
                reach = along
            at += _POINT
        outline[side] = reach
        side += 1
    return count


@micropython.viper
def depth(outline: ptr16, table: ptr16, x: int, y: int) -> int:
    """Return how far inside an outline a place is, up to 60; less than 0 is outside."""
    least = 60
    side = 0
    while side < _SIDES:
        along = (x * (table[(side << 4) + 64] - _ONE) + y * (table[side << 4] - _ONE)) >> 10
        room = outline[side] - _OFFSET - along
        if room < least:
            least = room
        side += 1
    return least


@micropython.viper
def size(value: int) -> int:
    """Return a value without its sign, as a byte."""
    if value < 0:
        value = 0 - value
    if value > 255:
        return 255
    return value


@micropython.viper
def observe(
    ours: ptr16,
    theirs: ptr16,
    sizes: ptr8,
    pairing: ptr8,
    table: ptr16,
    pose: ptr16,
    predictions: ptr16,
    our_outline: ptr16,
    their_outline: ptr16,
    side: int,
    rows: ptr8,
    row: int,
) -> int:
    """Write a row for each of our points, from `row` on, and return where they end.

    On side 0 ours are the reference's. On side 1 they are the probe's, and its pairs have their rows already.
    """
    end = _PAIRS + 2 * pairing[0]
    their_end = sizes[1 - side] * _POINT
    point = -1
    while point + 1 < sizes[side]:
        point += 1
        i = point * _POINT
        x = ours[i]
        y = ours[i + _Y]
        angle = ours[i + _ANGLE] - 15
        pair = kin = company = 0
        k = _PAIRS
        while k < end:
            at = pairing[k] * _POINT
            dx = ours[at] - x
            dy = ours[at + _Y] - y
            span = dx * dx + dy * dy
            if at == i:
                pair = k
            elif span < _CLOSE:
                company += _CLOSE - span
            if (ours[at + _ANGLE] - angle) & 255 < 31:
                kin += 1
            k += 2
        if pair > 0 and side > 0:
            continue
        x = predictions[point * _PREDICTION] - _OFFSET
        y = predictions[point * _PREDICTION + _Y] - _OFFSET
        angle = predictions[point * _PREDICTION + _ANGLE]
        inside = int(depth(their_outline, table, x, y))
        if inside < 0 - _FRINGE:
            if pair == 0:
                continue
            inside = 0 - _FRINGE

        # Their nearest point, and how many nearby run the same way and could have paired by chance.
        j = rivals = about = sure = 0
        nearest = 1 << 29
        at = 0
        while at < their_end:
            dx = theirs[at] - x
            dy = theirs[at + _Y] - y
            span = dx * dx + dy * dy
            if span < nearest:
                nearest = span
                j = at
            if span < 6400:
                if (theirs[at + _ANGLE] - angle + 19) & 255 < 39:
                    rivals += 6400 - span
                if span < 1600:
                    about += 1600 - span
                    sure += (1600 - span) * theirs[at + _QUALITY]
            at += _POINT
        if pair:
            j = pairing[pair + 1] * _POINT

        dx = theirs[j] - x
        dy = theirs[j + _Y] - y
        sin = table[angle] - _ONE
        cos = table[angle + 64] - _ONE
        turn = theirs[j + _ANGLE] - angle
        if pair:
            rows[row] = _PAIR_ROW
            scale = 7
            rows[row + _TURNED] = int(size((((turn + 128) & 255) - 128) * 6))
            rows[row + _UNLIKE] = 64
            if ours[i + _KIND] > 0 and theirs[j + _KIND] > 0:
                rows[row + _UNLIKE] = ((ours[i + _KIND] ^ theirs[j + _KIND]) & 1) << 7
            at = _DISPLACEMENTS + 2 * (pair - _PAIRS)
            rows[row + _DISPLACED] = int(
                size(4 * (int(size(pose[at + 2] - 128)) + int(size(pose[at + 3] - 128))))
            )
        else:
            rows[row] = _LONE_ROW
            scale = 9
            rows[row + _TURNED] = int(size((((turn + 64) & 127) - 64) * 3))
            rows[row + _UNLIKE] = (turn + 64) & 128
            rows[row + _LONE_SIDE] = side << 7
        rows[row + _ALONG] = int(size((dx * cos + dy * sin) >> scale))
        rows[row + _ACROSS] = int(size((dy * cos - dx * sin) >> scale))
        quality = theirs[j + _QUALITY]
        if side:
            quality = ours[i + _QUALITY]
        rows[row + _PROBE_QUALITY] = 2 * quality
        rows[row + _MEAN_QUALITY] = sizes[5]
        rows[row + _TO_NEAREST_PAIR] = predictions[point * _PREDICTION + _SUPPORT]
        rows[row + _INSIDE_THEIRS] = 2 * (inside + _FRINGE)
        rows[row + _INSIDE_OURS] = 3 * int(depth(our_outline, table, ours[i], ours[i + _Y]))
        rows[row + _OUR_CROWD] = int(size(ours[i + _CROWD]))
        rows[row + _THEIR_CROWD] = int(size(theirs[j + _CROWD]))
        rows[row + _RIVALS] = int(size(rivals >> 8))
        rows[row + _RUNNING_ALIKE] = 200 * kin // pairing[0]
        rows[row + _PAIRED] = 255 * pairing[0] // (pairing[0] + 12)
        rows[row + _OUR_GAP] = ours[i + _GAP]
        rows[row + _CROWD_PAIRED] = 200 * (company >> 7) // (ours[i + _CROWD] + 12)
        rows[row + _THEIRS_ABOUT] = int(size(about >> 5))
        rows[row + _SURE_ABOUT] = int(size(sure >> 11))
        rows[row + _OUR_SIZE] = 200 * sizes[side] // (sizes[side] + 32)
        rows[row + _LIVE] = sizes[6]
        row += _ROW
    return row


@micropython.viper
def weigh(rows: ptr8, end: int, weights: ptr16) -> int:
    """Return the rows' log-odds in 256ths. Weights are 1024ths offset by 32768; an input of 64 is 1."""
    total = 0
    row = 0
    while row < end:
        at = rows[row] * _NETWORK
        last = at + _HIDDEN * (_INPUTS + 2)
        odds = (weights[last] - 32768) << 6
        while at < last:
            unit = (weights[at] - 32768) << 6
            k = row + 1
            stop = row + _ROW
            while k < stop:  # three inputs a turn, since viper's loops are dear
                unit += (
                    (weights[at + 1] - 32768) * rows[k]
                    + (weights[at + 2] - 32768) * rows[k + 1]
                    + (weights[at + 3] - 32768) * rows[k + 2]
                )
                at += 3
                k += 3
            if unit > 0:
                odds += (unit >> 10) * (weights[at + 1] - 32768)
            at += 2
        total += odds >> 8
        row += _ROW
    return total
