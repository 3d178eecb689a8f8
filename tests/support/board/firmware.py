"""Runs on the emulated Cortex-M0+: stand-ins for the files and the hash that a board's firmware has."""

import builtins
import io
import sys

import bench
import emulator

files = {}


class _Writer(io.BytesIO):
    def __exit__(self, *_details):
        files[self.name] = self.getvalue()


def _open(name, mode):
    if mode == "wb":
        file = _Writer()
        file.name = name
        return file
    if name not in files:
        raise OSError(2)
    return io.BytesIO(files[name])


class os:
    urandom = bytes

    @staticmethod
    def listdir():
        return list(files)

    @staticmethod
    def rename(old, new):
        files[new] = files.pop(old)


class hashlib:
    class sha256:
        """Not SHA-256, which in bytecode would swamp what is measured. The unix port runs the real one."""

        def __init__(self, data):
            self.number = int.from_bytes(data, "big")

        def digest(self):
            return (self.number % (2**255 - 19)).to_bytes(32, "big")


builtins.open = _open
bench.read_into = emulator.read_into
sys.modules.update({"os": os, "hashlib": hashlib})
