"""The core, the kiosk and the handheld behind one set of moves. Each is read by what it shows.

`shown` is the position of the finger asked for and its tries, or the outcome and whether it is locked
and whether a release is offered. A finger is a specimen's person, position and number of minutiae.
"""

import json
import re
import shutil
import subprocess
from contextlib import suppress
from unittest.mock import patch

from sidkit_core.base import pin
from sidkit_core.lockout import Lockout
from sidkit_core.verification import Verification
from sidkit_host.status_lists import StatusLists
from sidkit_kiosk.config import Config
from sidkit_kiosk.screens import draw_screen
from sidkit_kiosk.station import Station
from sidkit_kiosk.visit import Visit

from . import handheld, needs, specimens

PIN_HASH = pin.make_hash("0000", b"salt", 1)


class PowerCut(BaseException):
    pass


def probe(person, position, count):
    return specimens.template(person, 1, position, count)


class InProcess:
    def cut_while_comparing(self, finger):
        with patch.object(Verification, "_matches", side_effect=PowerCut), suppress(PowerCut):
            self.touch(finger)

    def set_clock(self, now):
        self.now = now

    def switch_off(self):
        pass


class Core(InProcess):
    def __init__(self, folder, state, lists):
        self.state, self.lists = state, StatusLists(lists, folder)

    def switch_on(self):
        self.lockout = Lockout(self.state, self.save, 0, lambda: int(self.now.timestamp()) // 60)

    def save(self, state):
        self.state = state

    def scan(self, document):
        status = self.lists.look_up(document, self.now.timetuple()[:3]).status
        self.visit = self.lockout.verification(document, status)

    def touch(self, finger):
        self.visit.present(probe(*finger))

    def skip(self):
        self.visit.skip()

    def release(self, right):
        if self.lockout.release(self.visit, lambda: right, 0):
            self.scan(self.visit.document)

    def leave(self):
        self.visit = None

    def shown(self):
        visit = self.visit
        if visit.finger:
            return visit.finger.position, visit.tries_left
        return visit.outcome, visit.locked, visit.releasable


class Kiosk(InProcess):
    WORDS = (
        ("verified", "verdict good", "Your finger matches this bar code"),
        ("not-in-force", "verdict warn", "Your finger matches, but"),
        ("no-match", "verdict bad", "Not verified"),
        ("not-checked", "verdict warn", "Neither finger could be checked"),
        ("no-finger", "verdict warn", "holds no fingerprint"),
    )

    def __init__(self, folder, state, lists):
        (folder / "kiosk.lockout").write_bytes(state)
        self.config = Config(state_folder=folder, status_lists=lists, pin_hash=PIN_HASH)

    def switch_on(self):
        class OnOurClock(Station):
            now = property(lambda _: self.now)

        self.visit = Visit(OnOurClock(self.config))

    def scan(self, document):
        self.visit.scan(document)
        self.visit.press("show check")

    def touch(self, finger):
        self.visit.touch(probe(*finger))

    def skip(self):
        self.visit.press("skip")

    def release(self, right):
        for message in ("show officer", "unlock 0000" if right else "unlock 1000", "show check"):
            self.visit.press(message)

    def leave(self):
        self.visit.finish()

    def shown(self):
        html = draw_screen(self.visit, {})["html"]
        if tries := re.search(r"Tries left: (\d)", html):
            return 2 if "Right index finger</h1>" in html else 7, int(tries[1])
        (outcome,) = [outcome for outcome, tone, words in self.WORDS if tone in html and words in html]
        return outcome, "is locked" in html, "For the officer" in html


class Handheld:
    """On real MicroPython. Its tries are None where the screen does not give them."""

    WORDS = (
        ("verified", "the bar code"),
        ("not-in-force", r"Finger matches\."),
        ("no-match", "No match|Card locked"),
        ("not-checked", "Nothing compared"),
        ("no-finger", "No finger stored"),
    )

    def __init__(self, folder, state, lists):
        self.folder = folder
        image = handheld.recordings()["blank"]
        self.image = "image", len(image)
        for name, content in {
            "sidkit.lockout": state,
            "sidkit.pin": PIN_HASH.encode(),
            "image": image,
        }.items():
            (folder / name).write_bytes(content)
        shutil.copy(handheld.BOARD / "bench.py", folder)
        for pair in lists:
            (folder / "lists").mkdir()
            for path in pair:
                shutil.copy(path, folder / "lists")
        shutil.copy(needs.ROOT / "tests/support/remote_handheld.py", folder / "main.py")

    def switch_on(self):
        command, environment = needs.micropython_command("main.py", heap="512k")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self.board = subprocess.Popen(command, env=environment, cwd=self.folder, text=True, **pipes)

    def switch_off(self):
        with self.board:
            self.board.kill()

    def order(self, *words):
        print(json.dumps(words), file=self.board.stdin, flush=True)
        self.screen = self.board.stdout.readline()
        assert "Traceback" not in self.screen, self.board.stdout.read()

    def set_clock(self, now):
        self.order("set_clock", *now.timetuple()[:4])

    def scan(self, document):
        size = (self.folder / "card").write_bytes(b"]L2" + document.payload + b"\r\n")
        self.order("present", "card", size)

    def touch(self, finger):
        self.order("touch", self.image, *finger, False)

    def cut_while_comparing(self, finger):
        self.order("touch", self.image, *finger, True)

    def skip(self):
        self.order("skip")

    def release(self, right):
        self.order("release", right)

    def leave(self):
        self.order("leave")

    def shown(self):
        if "Skip" in self.screen:
            tries = re.search(r"(\d) more", self.screen)
            return 2 if "RIGHT INDEX" in self.screen else 7, tries and int(tries[1])
        (outcome,) = [outcome for outcome, words in self.WORDS if re.search(words, self.screen)]
        assert self.screen.startswith("VERIFIED") == (outcome == "verified"), self.screen
        return outcome, "Card locked" in self.screen, "Release" in self.screen
