"""The core as an implementation for `sidkit conform`: run this file, on CPython or on MicroPython.

Its functions answer the vectors of version 1 beside it, and each is named as its file is.
"""

import sys

if __name__ == "__main__":  # MicroPython has no installed sidkit, so look in the checkout too
    _HERE = sys.path[0] or "."
    sys.path += [_HERE + "/..", _HERE + "/../../../core"]

from sidkit_core.base import dates
from sidkit_core.errors import SidkitError
from sidkit_core.extract.extractor import extract
from sidkit_core.image import GreyImage
from sidkit_core.match import matcher, thresholds
from sidkit_core.match.comparison import compare
from sidkit_core.minutiae import Minutia, Template
from sidkit_core.pattern import cells
from sidkit_core.pattern.waves import wave_map
from sidkit_core.records import holder
from sidkit_core.verification import Verification
from sidkit_core.wire import capture
from sidkit_core.wire.scanner import Scanner


def documents(given):
    try:
        document = capture.decode(bytes.fromhex(given["bytes"]))
    except SidkitError as error:
        return {"error": error.code}
    fields = {"profile": document.profile, "warnings": [notice.code for notice in document.warnings]}
    for name, _, kind in holder.FIELDS:
        value = getattr(document.holder, name)
        fields[name] = dates.iso(value) if kind == holder.DATE else value
    fields["status"] = document.status(_date(given["today"]))
    fields["fingers"] = [_finger(finger) for finger in document.fingers]
    return fields


def scanners(given):
    """A `line` is bytes, and silences in milliseconds. An event is a document's identifier, or an error."""
    protocol = Scanner(given["protocol"])
    sent, events = b"", []
    for item in given["line"]:
        steps = [(b"", 10)] * (item // 10) if isinstance(item, int) else [(bytes.fromhex(item), 0)]
        for received, milliseconds in steps:
            answer, event = protocol.step(received, milliseconds)
            sent += answer
            if event is not None:
                events.append(event.code if isinstance(event, SidkitError) else event.holder.document_id)
    return {"sent": sent.hex() or "", "events": events}  # MicroPython 1.23 spells no bytes as bytes


def extraction(given):
    return _finger(extract(_image(given)))


def comparison(given):
    score = matcher.score(_template(given["reference"]), _template(given["probe"]), given["any_rotation"])
    return {"score": score, "thresholds": [thresholds.threshold(one_in) for one_in in thresholds.ONE_IN]}


def pattern(given):
    stored, live = cells.pattern(wave_map(_image(given["enrolled"]))), wave_map(_image(given["live"]))
    done = [compare(stored, live, one_in, given["any_rotation"]) for one_in in thresholds.ONE_IN]
    limits = [comparison.threshold for comparison in done]
    return _finger(stored) | {"area": live.area, "score": done[0].score, "thresholds": limits}


def procedure(given):
    """A step names one of the `probes`, or is `skip`. `failures` are those of earlier transactions."""
    document = capture.decode(bytes.fromhex(given["bytes"]))
    visit = Verification(document, document.status(_date(given["today"])), failures=given["failures"])
    steps = []
    for step in given["steps"]:
        result = visit.skip() if step == "skip" else visit.present(_template(given["probes"][step]))
        steps.append([result, visit.state, visit.finger.position if visit.finger else None, visit.tries_left])
    return {"steps": steps, "failures": visit.failures, "locked": visit.locked, "verified": visit.verified}


def _date(text):
    return tuple(int(part) for part in text.split("-")) if text else None


def _image(given):
    pixels = bytearray(bytes.fromhex(given["pixels"]))
    return GreyImage(pixels, given["width"], given["height"], given["depth"], given["x_dpi"], given["y_dpi"])


def _template(rows):
    return Template([Minutia(*row) for row in rows])


def _finger(finger):
    if not isinstance(finger, Template):
        return {"position": finger.position, "quality": finger.quality, "cells": finger.cells.hex()}
    rows = [
        [minutia.x, minutia.y, minutia.angle, minutia.kind, minutia.quality] for minutia in finger.minutiae
    ]
    return {"position": finger.position, "quality": finger.quality, "minutiae": rows}


if __name__ == "__main__":
    from sidkit_device.conformance.serving import serve_console

    serve_console()
