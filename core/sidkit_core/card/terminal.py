"""The terminal's side of on-card comparison, for a card of MINEX II or of ISO/IEC 24787."""

from .. import finger, tlv
from ..base.value import Value
from ..errors import InputError
from ..minutiae import Template
from ..prepare.card import Prepared, restore, usable
from ..records import bit
from ..records.zones import Zones
from . import apdu, protocol, status, work_sharing
from .apdu import Command, Response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .transport import Transport


class Verdict(Value):
    """`tries_left` is None after a match, and where the card does not say."""

    def __init__(self, matched: bool, tries_left: int | None = None) -> None:
        self.matched = matched
        self.tries_left = tries_left


class Terminal:
    """Selects an application and reads its BITs. `transport` must carry whole commands, as Chaining does.

    `secure` is given the transport and the answer to SELECT, and returns the transport to go on with.
    """

    def __init__(
        self,
        transport: "Transport",
        aid: bytes = protocol.ON_CARD_AID,
        secure: "Callable[[Transport, bytes], Transport] | None" = None,
    ) -> None:
        self.is_test_card = aid == protocol.MINEX_AID
        response = transport.exchange(apdu.select(aid, answer=not self.is_test_card))
        if self.is_test_card and response.status != status.OK:
            response = transport.exchange(apdu.select(aid))  # some cards cannot withhold their answer
        self.answer = response.checked()
        self.transport = secure(transport, self.answer) if secure else transport
        self.bits = self._read_bits()

    def bit_for(self, position: int = finger.UNKNOWN, enrolling: bool = False) -> bit.Bit:
        """BITs with one qualifier are for enrolment, then verification (MINEX II 7.6). Others are fingers."""
        bits = self.bits
        if any(other.qualifier != bits[0].qualifier for other in bits):
            bits = [other for other in bits if position in (other.position, finger.UNKNOWN)][:1]
        elif (
            position
            and not (enrolling or self.is_test_card)
            and bits[-1].position not in (position, finger.UNKNOWN)
        ):
            bits = []
        if not bits:
            held = " and ".join(sorted({finger.name(other.position) for other in self.bits}))
            raise InputError("finger-not-held", f"the card compares {held}, not {finger.name(position)}")
        return bits[0 if enrolling else -1]

    def enrol(self, template: Template, zones: Zones | None = None) -> None:
        self.store(
            usable(template, self.bit_for(template.position, enrolling=True)), template.position, zones
        )
        self.bits = self._read_bits()

    def verify(self, template: Template, zones: Zones | None = None) -> Verdict:
        """Raises UnusableFinger, and spends no try, if the probe has too few minutiae."""
        return self.present(usable(template, self.bit_for(template.position)), zones)

    def store(self, reference: Prepared, position: int = finger.UNKNOWN, zones: Zones | None = None) -> None:
        """As `enrol`, with whatever number of minutiae."""
        data = reference.wrapped(zones)
        if self.is_test_card:
            self._run(apdu.put_data(data))
            return
        if position:
            data = tlv.encode(bit.SUBTYPE, bytes([finger.to_card_code(position)])) + data
        qualifier = reference.bit.qualifier or 0
        self._run(Command(apdu.CHANGE_REFERENCE | apdu.BER, protocol.NEW_DATA_ONLY, qualifier, data))

    def present(self, probe: Prepared, zones: Zones | None = None) -> Verdict:
        """As `verify`, with whatever number of minutiae."""
        command = _verify(probe.bit, probe.wrapped(zones))
        sectors = self._align(probe)
        if not sectors:
            return _verdict(self.transport.exchange(command))
        for sector in sectors:  # ISO/IEC 24787, figure 5
            hint = tlv.encode(protocol.SECTOR, bytes([sector]))
            response = self.transport.exchange(command.replace(data=command.data + hint))
            if response.status & 0xFF00 != status.FEEDBACK:
                break
            self._run(Command(apdu.GET_DATA, le=response.status & 0xFF))
            command = command.replace(data=b"")
        return _verdict(response)

    def tries_left(self, position: int = finger.UNKNOWN) -> int | None:
        """Ask without spending one. None: the holder is verified, or the card does not say."""
        word = self.transport.exchange(_verify(self.bit_for(position), b"")).status
        if word in (status.NOT_ENROLLED, status.TERMINATED):
            raise status.error(word)
        return 0 if word == status.BLOCKED else status.tries_left(word)

    def score(self) -> int | None:
        """Return the last comparison's score, which only a test card gives."""
        value = self._optional(protocol.SCORE, protocol.SCORE, le=4)
        if value is not None and len(value) != 2:
            raise InputError("bad-score", "the card's score is not of two bytes")
        return None if value is None else int.from_bytes(value, "big")

    def identifiers(self) -> tuple[bytes | None, bytes | None]:
        """Return the CBEFF identifiers of a test card and of its matcher."""
        card = self._optional(protocol.CARD_DATA, protocol.CARD_ID)
        return card, self._optional(protocol.MATCHER_DATA, protocol.MATCHER_ID)

    def authorise(self, issuer_key: bytes) -> None:
        """Prove to be the issuer, as enrolling and the three methods below need on our card."""
        if len(issuer_key) != protocol.ISSUER_KEY_SIZE:
            raise InputError("bad-key", f"the issuer's key must be {protocol.ISSUER_KEY_SIZE} bytes")
        response = self.transport.exchange(Command(apdu.VERIFY, 0, protocol.ISSUER, issuer_key))
        if response.status == status.NO_MATCH:
            raise InputError("wrong-key", "this is not the key of the card's issuer")
        response.checked()

    def unblock(self) -> None:
        self._run(Command(apdu.RESET_RETRY_COUNTER, protocol.NO_DATA, self.bits[-1].qualifier or 0))

    def set_grade(self, grade: int) -> None:
        if not 1 <= grade <= 6:
            raise InputError("unknown-grade", "an FMR grade runs from 1 to 6")
        kind, _ = bit.split_strength(self.bits[-1].strength or 0)
        strength = tlv.encode(bit.STRENGTH, bytes([bit.strength(kind, grade)]))
        self._run(apdu.put_data(tlv.encode(bit.PARAMETERS, strength)))
        self.bits = self._read_bits()

    def terminate(self) -> None:
        self._run(Command(apdu.TERMINATE))

    def _run(self, command: Command) -> bytes:
        return self.transport.exchange(command).checked()

    def _read_bits(self) -> list[bit.Bit]:
        response = self.transport.exchange(apdu.get_data(bit.GROUP))
        for command in (apdu.get_data(bit.BIT), Command(apdu.GET_DATA, 0x7F, 0x60, le=apdu.MAX_SHORT)):
            if response.status != status.OK:
                response = self.transport.exchange(command)
        bits = bit.decode(response.checked())
        if not bits:
            raise status.error(status.NOT_ENROLLED)
        return bits

    def _align(self, probe: Prepared) -> list[int]:
        """Do the terminal's share of the work, if the card offers it in our form."""
        if bit.split_strength(probe.bit.strength or 0)[0] != bit.WORK_SHARING:
            return []
        auxiliary = self._optional(protocol.AUXILIARY, protocol.AUXILIARY)
        return work_sharing.likeliest_first(auxiliary, restore(probe.data, probe.bit)) if auxiliary else []

    def _optional(self, tag: int, inner: int, le: int = apdu.MAX_SHORT) -> bytes | None:
        response = self.transport.exchange(apdu.get_data(tag, le))
        for _, found, value in tlv.walk(response.data if response.status == status.OK else b""):
            if found == inner:
                return bytes(value)
        return None


def _verify(asked: bit.Bit, data: bytes) -> Command:
    return Command(apdu.VERIFY | apdu.BER, 0, asked.qualifier or 0, data)


def _verdict(response: Response) -> Verdict:
    if response.status not in (status.OK, status.NO_MATCH) and status.tries_left(response.status) is None:
        raise status.error(response.status)
    return Verdict(response.status == status.OK, status.tries_left(response.status))
