"""The handheld's own program on MicroPython's unix port, with its hardware played around it."""
