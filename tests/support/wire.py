"""Plays bytes and silence to one of the core's serial protocols. Runs on MicroPython too."""

from sidkit_core.errors import SidkitError


class Line:
    """`events` has a document's payload, an error's code, or else the event itself."""

    def __init__(self, protocol):
        self.protocol = protocol
        self.sent = b""
        self.events = []

    def hear(self, data, chunk=4096):
        for start in range(0, len(data), chunk):
            self._step(data[start : start + chunk], 1)
        return self

    def wait(self, milliseconds):
        for _ in range(milliseconds // 10):
            self._step(b"", 10)
        return self

    def answer(self, command, reply):
        """Wait for exactly these bytes, and reply."""
        for _ in range(1000):
            if self.sent:
                break
            self.wait(10)
        assert self.sent == command, self.sent
        self.sent = b""
        return self.hear(reply)

    def _step(self, data, milliseconds):
        sent, event = self.protocol.step(data, milliseconds)
        self.sent += sent
        if isinstance(event, SidkitError):
            self.events.append(event.code)
        elif event is not None:
            self.events.append(getattr(event, "payload", event))
