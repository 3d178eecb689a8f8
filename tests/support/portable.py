"""Helpers for tests that run on both CPython and MicroPython."""

from sidkit_core.errors import SidkitError


class refused:
    """`with refused("cut-short") as caught:` wants one of our errors with that code."""

    def __init__(self, code):
        self.code = code
        self.error = None

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        assert error is not None, "nothing was raised, where " + self.code + " was due"
        self.error = error
        return isinstance(error, SidkitError) and error.code == self.code


class Random:
    """The same numbers on every runtime (Park and Miller's generator)."""

    def __init__(self, seed):
        self.state = seed * 7919 % 2147483646 + 1

    def between(self, low, high):
        self.state = self.state * 48271 % 2147483647
        return low + (self.state >> 4) % (high - low + 1)
