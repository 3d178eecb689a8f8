"""A visit at the gangway: scan, show, ask for a finger, give the verdict, wipe. The core decides it all."""

from sidkit_core.errors import DeviceError, SidkitError, UnusableFinger
from sidkit_core.records.sid import Sid

from . import heap, screens
from .officer import Officer
from .panel import LEFT, RIGHT, Panel
from .screens import Screen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sidkit_core.base.dates import Date
    from sidkit_core.lockout import Lockout
    from sidkit_core.status.standing import Standing
    from sidkit_core.verification import Verification
    from sidkit_core.wire.protocol import Event

    from .link import Link
    from .sensors import Sensor

_PATIENCE, _GLANCE = 60, 10  # seconds: for an answer, and for a screen that needs none
_BETWEEN_SCANS_MS = 1_000


class _Over(Exception):
    """Nobody answered, the left button ended the visit, or another bar code came."""


class Handheld:
    """`make_room` is called between the steps that need much memory."""

    def __init__(
        self,
        panel: Panel,
        scanner: "Link",
        sensor: "Sensor",
        lockout: "Lockout",
        look_up: "Callable[[Sid, Date | None], Standing]",
        one_in: int,
        make_room: "Callable[[], object]",
    ) -> None:
        self._panel = panel
        self._scanner = scanner
        self._sensor = sensor
        self._lockout = lockout
        self._look_up = look_up
        self._one_in = one_in
        self._make_room = make_room
        self._officer = Officer(panel, lockout, lambda screen: self._ask(screen, repeat=True))
        self._document: Sid | None = None  # of the visit in progress
        self._scanned: Sid | None = None  # of the next
        self._message: Screen | None = None  # to show once, between visits
        self._deadline = 0

    def run(self) -> None:
        while True:
            try:
                self._serve()
            except _Over:
                pass
            except SidkitError as error:
                self._message = screens.fault(error.code)
            except OSError:
                self._message = screens.fault("cannot-write")
            except MemoryError:
                self._message = screens.fault("out-of-memory")
            if self._document:
                self._wipe()

    def _serve(self) -> None:
        self._document, self._scanned = self._scanned, None
        self._officer.choose_pin()
        message, self._message = self._message, None
        if self._document:
            self._visit(self._document)
        elif message:
            self._ask(message, _GLANCE)
        elif self._ask(screens.idle(self._panel.today()), _GLANCE) == RIGHT:
            self._officer.set_date()

    def _visit(self, document: Sid) -> None:
        standing = self._look_up(document, self._panel.today())
        for screen in [screens.document(document.holder, standing)] + screens.warnings(standing):
            if self._ask(screen) == LEFT:
                return
        while True:
            visit = self._lockout.verification(document, standing.status, self._one_in)
            last = ""
            while visit.slot is not None:
                last = self._try_finger(visit, screens.place(visit, visit.slot, last))
            answer = self._ask(screens.verdict(visit, standing), _PATIENCE if visit.releasable else _GLANCE)
            if not visit.releasable or answer == LEFT:
                return
            self._officer.authorise(visit)

    def _try_finger(self, visit: "Verification", prompt: Screen) -> str:
        """Return what the capture came to. A sensor that fails is tried until it answers again."""
        sensor, shown, fault = self._sensor, prompt, None
        self._show(prompt, _PATIENCE)
        while True:
            event = sensor.poll(self._tick())
            if isinstance(event, DeviceError):
                fault = screens.sensor_fault(event.code)
            elif isinstance(event, UnusableFinger):
                return visit.retake()
            elif event:
                self._show(screens.TAKEN, _PATIENCE)
                return self._present(visit, event)
            elif sensor.protocol.ready:
                fault = None
            due = fault or (screens.TAKEN if sensor.protocol.taken else prompt)
            if due != shown:
                shown = due
                self._show(shown, _PATIENCE)
            button = self._panel.pressed(repeat=False)
            if button == LEFT:
                raise _Over
            if button == RIGHT and shown is prompt:
                sensor.cancel()
                visit.skip()
                return ""

    def _present(self, visit: "Verification", capture: "Event") -> str:
        self._make_room()
        probe = self._sensor.probe(capture, visit.document)
        self._make_room()
        self._panel.tick()  # extracting and comparing each have the watchdog's whole time
        return visit.present(probe)

    def _ask(self, screen: Screen, seconds: int = _PATIENCE, repeat: bool = False) -> int:
        self._show(screen, seconds)
        while True:
            self._tick()
            button = self._panel.pressed(repeat)
            if button is not None:
                return button

    def _show(self, screen: Screen, seconds: int) -> None:
        self._panel.show(screen)
        self._deadline = self._panel.seconds + seconds

    def _tick(self) -> int:
        """Listen to the scanner, which reads a card again and again while it is held there."""
        elapsed = self._panel.tick()
        event = self._scanner.poll(elapsed)
        if isinstance(event, Sid) and not (self._document and self._document.payload == event.payload):
            self._scanned = event
            raise _Over
        if isinstance(event, SidkitError) and not self._document:
            self._message = screens.bad_scan(event.code)
            raise _Over
        if self._panel.seconds > self._deadline:
            raise _Over
        return elapsed

    def _wipe(self) -> None:
        self._document = None
        self._make_room()
        self._show(screens.WIPING, _GLANCE)
        self._sensor.wipe()
        try:
            while not self._scanned:  # if the next visit has begun, its end will do for both
                if self._scanner.quiet_ms >= _BETWEEN_SCANS_MS:
                    self._scanner.reset()
                    break
                self._tick()
        except _Over:
            pass
        heap.overwrite_free_memory()
