"""The minutiae matcher's thresholds. `sidkit calibrate` writes this file."""

THRESHOLDS = (2080, 2894, 4138)
LIVE_THRESHOLDS = (2231, 3090, 4571)
