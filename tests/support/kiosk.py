"""A real kiosk on a loopback port, and a window on it that needs no browser."""

import json
import threading
import time
from contextlib import contextmanager

from websockets.sync.client import connect

from sidkit_core.records import minutiae_record
from sidkit_kiosk.config import Config
from sidkit_kiosk.server import open_kiosk
from sidkit_kiosk.station import Station

from . import specimens

PATIENCE = 120  # seconds, for a loaded machine


def station(folder, demo=None, **settings):
    return Station(Config(**{"port": 0, "state_folder": folder, **settings}), demo, specimens.TODAY)


@contextmanager
def serving(station):
    with open_kiosk(station) as kiosk:
        thread = threading.Thread(target=kiosk.run, daemon=True)
        thread.start()
        try:
            yield kiosk
        finally:
            kiosk.stop()
            thread.join(PATIENCE)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def finger_record(person, position=2):
    """A second impression of a specimen's finger, as a file or an SFM sensor gives it."""
    view = specimens.template(person, 1, position)
    return minutiae_record.encode(minutiae_record.MinutiaeRecord([view], 500, 500))


class Window:
    """Speaks to the kiosk as its page does. `html` is the screen that was last shown."""

    def __init__(self, url, origin=None):
        address = url.replace("http", "ws") + "visit"
        self._connection = connect(address, origin=origin or url[:-1], proxy=None, open_timeout=PATIENCE)

    def __enter__(self):
        self.socket = self._connection.__enter__()
        self.wait()
        return self

    def __exit__(self, *details):
        self._connection.__exit__(*details)

    def send(self, *messages):
        for message in messages:
            self.socket.send(message)
            self.wait()
        return self.html

    def wait(self, text=""):
        """Return the next screen that has this text."""
        while True:
            message = json.loads(self.socket.recv(PATIENCE))
            if "html" in message and text in message["html"]:
                self.html = message["html"]
                return self.html


def upload(visit, data):
    visit.examine(data)()
