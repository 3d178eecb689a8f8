"""The pattern matcher's numbers. `sidkit calibrate --part pattern` writes this file."""

WEIGHTS = (-484, 98, -1007, 600, -712, -393, 1244, 241, 2669, -1834)  # of each sum, in 4096ths; then the bias
THRESHOLDS = (3435, 4008, 4862)
