"""The pattern matcher's numbers. `sidkit calibrate --part pattern` writes this file."""

WEIGHTS = (-287, 68, -1070, 618, -755, -281, 1276, 212, 2836, -1916)  # of each sum, in 4096ths; then the bias
THRESHOLDS = (3865, 4754, 4853)
