"""Runs on MicroPython: the handheld on the bench, taking one order a line and answering with its screen.

Its extractor alone is left out: a touch names the specimen's minutiae that the image would have given.
"""

import json
import sys

from bench import RIGHT, pick, play, press, scan, see, state, wait

from sidkit_core.verification import Verification
from support import specimens


def present(name, size):
    scan((name, size))
    yield from see("Until")
    while "Next" in state.screen:
        yield from press(RIGHT)


def touch(image, person, position, count, cut):
    from sidkit_device.sensors import ImageSensor

    ImageSensor.probe = lambda *_: specimens.template(person, 1, position, count)
    if cut:
        Verification._matches = lambda *_: sys.exit()
    state.finger = image
    yield from see("LIFT")
    while "LIFT" in state.screen:
        yield


def skip():
    yield from press(RIGHT)


def leave():
    state.now = state.fed = state.now + 61_000
    yield from wait(20)
    yield from see("SCAN BAR CODE")


def release(right):
    yield from press(RIGHT)
    yield from pick(int(not right), 0, 0, 0, 0)
    if not right:
        yield from see("WRONG PIN")
        yield from press(RIGHT)


def set_clock(year, month, day, hour):
    state.clock = year, month, day, 0, hour, 0, 0, 0
    yield


def script():
    yield from see("SCAN BAR CODE")
    while line := sys.stdin.readline():
        order, *arguments = json.loads(line)
        yield from globals()[order](*arguments)
        print(state.screen)


play(script())
