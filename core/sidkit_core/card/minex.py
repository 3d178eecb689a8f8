"""The test application of MINEX II, section 7. It gives scores and lets anyone enrol: never issue it."""

from .. import tlv
from ..match import matcher, thresholds
from ..minutiae import Template
from ..prepare.card import restore, unwrapped
from ..records import bit
from . import apdu, status
from .apdu import Command, Response
from .dispatcher import Application
from .protocol import CARD_DATA, CARD_ID, MATCHER_DATA, MATCHER_ID, MINEX_AID, PRODUCT, SCORE
from .store import Store

_DISCRETIONARY = 0x73
_REFERENCE = "minex/reference"


class MinexApplication(Application):
    """`maximum` and `order` are what its BITs ask for. It compares whatever number it is sent (9.4.2)."""

    aid = MINEX_AID

    def __init__(self, store: Store, maximum: int = bit.MAX_BY_DEFAULT, order: int = 0) -> None:
        asked = bit.Bit(maximum=maximum, order=order, features=0)
        self._bits = [
            asked.replace(minimum=min(least, maximum)) for least in (bit.MIN_TO_ENROL, bit.MIN_TO_VERIFY)
        ]
        self._store = store
        self._score: int | None = None

    def handle(self, command: Command) -> Response:
        if command.ins == apdu.PUT_DATA | apdu.BER:
            return self._enrol(unwrapped(apdu.objects_of(command)))
        if command.ins == apdu.VERIFY | apdu.BER:
            return self._verify(command)
        if command.ins & ~apdu.BER == apdu.GET_DATA:
            return Response(self._object(apdu.requested_tag(command)))
        return super().handle(command)

    def deselect(self) -> None:
        self._score = None

    def compare(self, reference: Template, probe: Template) -> int:
        return matcher.score(reference, probe) if reference.minutiae and probe.minutiae else 0  # 8.4.3

    def _enrol(self, minutiae: memoryview) -> Response:
        restore(minutiae, self._bits[0])
        self._score = None
        self._store.write({_REFERENCE: bytes(minutiae).hex()})
        return Response()

    def _verify(self, command: Command) -> Response:
        if command.p1 or command.p2:
            raise status.error(status.WRONG_PARAMETERS)
        if command.data:
            self._score = None
            probe = restore(unwrapped(command.data), self._bits[1])
            if _REFERENCE not in self._store.fields:
                raise status.error(status.NOT_ENROLLED)
            self._score = self.compare(
                restore(bytes.fromhex(self._store.fields[_REFERENCE]), self._bits[0]), probe
            )
            if self._score >= thresholds.threshold(thresholds.DEFAULT_ONE_IN):
                return Response()
        return Response(status=status.NO_MATCH)  # it counts no tries, so that it never locks (7.7.2)

    def _object(self, tag: int) -> bytes:
        if tag == bit.GROUP:
            return bit.encode_group(self._bits)
        if tag in (CARD_DATA, MATCHER_DATA):
            return tlv.encode(
                _DISCRETIONARY, tlv.encode(CARD_ID if tag == CARD_DATA else MATCHER_ID, PRODUCT)
            )
        if tag != SCORE:
            raise status.error(status.NO_SUCH_REFERENCE)
        if self._score is None:
            raise status.error(status.NOT_NOW)
        return tlv.encode(SCORE, self._score.to_bytes(2, "big"))
