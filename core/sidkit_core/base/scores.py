"""The scale of scores, which both profiles' matchers share."""

# The score at which the evidence is level. It is low, so that a failure's 0 is about what a stranger gets:
# MINEX II adds two fingers' scores, and one poor finger must not drag down a good one.
EVEN_ODDS = 3072
_KNEE = 1280  # under every threshold. Below it scores fall slowly, so that strangers' stay apart


def as_score(odds: int) -> int:
    """Return the score for log-odds in 256ths. 0 is kept for a failure to compare."""
    score = EVEN_ODDS + odds
    return max(1, (score + 2 * _KNEE) // 3) if score < _KNEE else min(score, 65535)
