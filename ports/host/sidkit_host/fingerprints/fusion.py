"""A host's live template: the network's minutiae, and the candidates of both extractors together.

The board's extractor filters the ridges as other vendors' do, so it finds many of their false minutiae too.
"""

from collections.abc import Sequence

import numpy as np

from sidkit_core.minutiae import TURN, LiveTemplate, Minutia, Template, as_candidates

_SHARES = 0.6, 0.4  # of a candidate's quality: the network's, and the board extractor's
_SAME_PLACE, _SAME_DIRECTION = 600, TURN // 12
_FAINTEST = 5


def fused(template: Template, peaks: Sequence[Minutia], second: LiveTemplate) -> LiveTemplate:
    """`peaks` are the network's, faint ones too. `second` is the board extractor's, of the same pixels."""
    ours = np.array([(m.quality, m.x, m.y, m.angle, m.kind) for m in peaks], float).reshape(-1, 5)
    theirs = np.array(second.candidates, float).T
    steps = theirs[None, :, 1:4] - ours[:, None, 1:4]
    steps[..., 2] = (steps[..., 2] + TURN // 2) % TURN - TURN // 2
    costs = ((steps / (_SAME_PLACE, _SAME_PLACE, _SAME_DIRECTION)) ** 2).sum(axis=2)
    rows, alone = ours * (_SHARES[0], 1, 1, 1, 1), theirs * (_SHARES[1], 1, 1, 1, 1)
    while costs.size and costs.min() < 1:  # the closest first, one to one
        i, j = divmod(int(costs.argmin()), len(theirs))
        rows[i, 1:4] += steps[i, j] * theirs[j, 0] / (ours[i, 0] + theirs[j, 0])
        rows[i, 0] += alone[j, 0]
        alone[j, 0] = 0
        costs[i, :] = costs[:, j] = 1
    every = np.vstack([rows, alone]).round().astype(int)
    every[:, 3] %= TURN
    best = sorted(every[every[:, 0] >= _FAINTEST].tolist(), reverse=True)
    return LiveTemplate(template.minutiae, quality=template.quality, candidates=as_candidates(best))
