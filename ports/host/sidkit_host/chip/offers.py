"""The protocols and keys that a chip offers in EF.CardAccess, EF.CardSecurity and DG14 (Doc 9303-11, 9.2)."""

from dataclasses import dataclass, field

from asn1crypto import core, keys
from cryptography.exceptions import UnsupportedAlgorithm

from sidkit_core import tlv
from sidkit_core.base.reader import Bytes
from sidkit_core.errors import InputError

from ..pki.certificates import parsing
from ..pki.groups import Curve, Field, Group
from ..pki.keys import curve_of
from .ciphers import SUITES, TRIPLE_DES, Suite
from .parameters import PARAMETERS

GENERIC, INTEGRATED, WITH_CHIP = "generic mapping", "integrated mapping", "chip authentication mapping"
MAX_OFFERS, MAX_FIELD_BITS = 64, 4096

SEQUENCE, SET, INTEGER, BITS, IDENTIFIER = 0x30, 0x31, 0x02, 0x03, 0x06
BSI = bytes.fromhex("04007F0007")
PUBLIC_KEY, CHIP_AUTHENTICATION, PACE = (BSI + bytes([2, 2, arc]) for arc in (1, 3, 4))
STANDARDISED = BSI + b"\1\2"
CARD_SECURITY_CONTENT = "0.4.0.127.0.7.3.2.1"
# By the arc that follows PACE. Integrated mapping in a field, which is 3, is not supported.
MAPPINGS = {1: (GENERIC, Field), 2: (GENERIC, Curve), 4: (INTEGRATED, Curve), 6: (WITH_CHIP, Curve)}


@dataclass(frozen=True)
class PaceOffer:
    protocol: bytes
    parameters: int | None

    @property
    def supported(self) -> bool:
        mapping, kind = MAPPINGS.get(self.protocol[-2], ("", type(None)))
        if not (mapping and self.protocol[-1] in SUITES and self.parameters in PARAMETERS):
            return False
        return isinstance(self.group, kind) and (mapping, self.parameters) != (INTEGRATED, 10)  # 9.5.1

    @property
    def mapping(self) -> str:
        return MAPPINGS[self.protocol[-2]][0]

    @property
    def suite(self) -> Suite:
        return SUITES[self.protocol[-1]]

    @property
    def group(self) -> Group:
        assert self.parameters is not None
        return PARAMETERS[self.parameters]

    def __str__(self) -> str:
        if self.supported:
            return f"PACE with {self.mapping}, {self.suite.name}, parameters {self.parameters}"
        return f"PACE {dotted(self.protocol)} with parameters {self.parameters}"


@dataclass(frozen=True)
class ChipKey:
    """A key for chip authentication. `number` is spelt as the chip has it, where there are several."""

    group: Group
    public: bytes
    number: bytes | None


@dataclass
class Offers:
    """`odd_keys` counts those in a group that is not supported, and `others` has all other identifiers."""

    pace: list[PaceOffer] = field(default_factory=list)
    keys: list[ChipKey] = field(default_factory=list)
    protocols: dict[bytes | None, bytes] = field(default_factory=dict)  # of chip authentication, by key
    odd_keys: int = 0
    others: list[bytes] = field(default_factory=list)

    def best_pace(self) -> PaceOffer | None:
        def merit(offer: PaceOffer) -> tuple[bool, bool, bool]:
            return offer.mapping == WITH_CHIP, isinstance(offer.group, Curve), offer.mapping == GENERIC

        return max((offer for offer in self.pace if offer.supported), key=merit, default=None)

    def protocol_for(self, key: ChipKey) -> tuple[bytes, Suite]:
        """A chip that names no protocol for its key means 3DES."""
        protocol = self.protocols.get(key.number) or next(iter(self.protocols.values()), b"")
        return protocol, SUITES[protocol[-1]] if protocol else TRIPLE_DES


def decode(infos: Bytes) -> Offers:
    """Read a set of SecurityInfos."""
    offers = Offers()
    with parsing("list of the chip's protocols"):
        for count, (_, info) in enumerate(tlv.read(tlv.find(infos, SET))):
            if count == MAX_OFFERS:
                raise InputError("too-large", f"the chip offers more than {MAX_OFFERS} protocols")
            protocol, required, *optional = (bytes(value) for _, value in tlv.read(info))
            number = optional[0] if optional else None
            if protocol[:-2] == PACE:
                offers.pace.append(PaceOffer(protocol, int.from_bytes(number[:4]) if number else None))
            elif protocol[:-2] == CHIP_AUTHENTICATION and protocol[-1] in SUITES:
                offers.protocols.setdefault(number, protocol)
            elif protocol[:-1] == PUBLIC_KEY:
                try:
                    offers.keys.append(ChipKey(*_key(required, on_curve=protocol[-1] == 2), number))
                except UnsupportedAlgorithm:
                    offers.odd_keys += 1
            else:
                offers.others.append(protocol)
    return offers


def dotted(identifier: bytes) -> str:
    with parsing("identifier"):
        return str(core.load(tlv.encode(IDENTIFIER, identifier)).dotted)


def _key(info: bytes, on_curve: bool) -> tuple[Group, bytes]:
    (_, kind), (tag, parameters) = tlv.read(tlv.find(info, SEQUENCE))
    public = bytes(tlv.find(info, BITS))[1:]
    group: Group
    if kind == STANDARDISED:
        if int.from_bytes(parameters) not in PARAMETERS:
            raise UnsupportedAlgorithm("parameters that are not standardised")
        group = PARAMETERS[int.from_bytes(parameters)]
    elif on_curve:
        group = curve_of(keys.ECDomainParameters.load(tlv.encode(tag, parameters)))
    else:
        prime, generator, *_ = (int.from_bytes(value) for _, value in tlv.read(parameters))
        if not (1 < generator < prime - 1 and prime.bit_length() <= MAX_FIELD_BITS):
            raise UnsupportedAlgorithm("a field that is too large, or has no generator")
        group = Field(prime, generator, prime - 1)
    return group, bytes(tlv.find(public, INTEGER)) if isinstance(group, Field) else public
