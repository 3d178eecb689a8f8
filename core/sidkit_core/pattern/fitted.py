"""The pattern matcher's numbers. `sidkit calibrate --part pattern` writes this file."""

WEIGHTS = (-282, 48, -1019, 642, -837, -400, 1427, 472, 2496, -1929)  # of each sum, in 4096ths; then the bias
THRESHOLDS = (3921, 4829, 4912)
