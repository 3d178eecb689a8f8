"""The scale of scores, which both profiles' matchers share."""

# The score at which the evidence is level. It is low, so that a failure's 0 is about what a stranger gets:
# MINEX II adds two fingers' scores, and one poor finger must not drag down a good one.
EVEN_ODDS = 3072


def as_score(odds: int) -> int:
    """Return the score for log-odds in 256ths. 0 is kept for a failure to compare."""
    return max(1, min(EVEN_ODDS + odds, 65535))
