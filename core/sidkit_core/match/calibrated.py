"""The minutiae matcher's thresholds. `sidkit calibrate` writes this file."""

THRESHOLDS = (2670, 3128, 4046)
