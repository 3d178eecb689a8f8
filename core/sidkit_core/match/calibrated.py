"""The minutiae matcher's thresholds. `sidkit calibrate` writes this file."""

THRESHOLDS = (10286, 10675, 11187)
