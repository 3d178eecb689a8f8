"""The choices that an issuer makes for a chip, and the ways in which real chips have been seen to stray."""

from dataclasses import dataclass

BOTH, PACE, BAC, NONE = "both", "pace", "bac", "none"
MAPPINGS = ("generic", "integrated", "chip-authentication")
CIPHERS = ("3des", "aes-128", "aes-192", "aes-256")
PROOFS = ("active-rsa", "active-ecdsa", "chip", NONE)

QUIRKS = {
    "short-number": "the number has 8 characters, and keeps its filler in the password",
    "long-number": "the number has 11 characters, and goes on in the optional field",
    "zero-in-number": "the number has both the digit 0 and the letter O",
    "pace-only": "BAC is answered with 6A88",
    "no-le": "SELECT and MSE are refused if they have Le",
    "no-master-file": "selecting the master file is refused, in either form",
    "needs-parameters": "PACE wants its parameters named, though there is one set",
    "reads-6b00": "a read of more than 160 bytes is answered with 6B00",
    "reads-6282": "a read of more than 160 bytes is cut short, with 6282",
    "reads-6ce7": "a read of more than 231 bytes is answered with 6CE7",
    "reads-end-session": "a read of more than 100 bytes ends the secure session",
    "no-extended-length": "an extended length is refused with a bare status, which ends the session",
    "integrated-only": "the only way in is integrated mapping on P-521",
    "cut-signature": "a long signature is cut short with 9000, unless the length is extended",
    "pss": "the signer uses RSA-PSS, and its authority ECDSA",
    "p224-signer": "the signer's curve is P-224, which has the size of brainpoolP224r1",
    "issuer-name": "the authority's name is repeated in another case and string type",
    "code-stream": "the face is a bare JPEG 2000 code stream",
    "face-39794": "the face is encoded to ISO/IEC 39794-5",
    "large-face": "DG2 is longer than 32,767 bytes",
}
FAULTS = {
    "altered": "the name was changed after signing",
    "copy": "the files are genuine, but the chip lacks their keys",
    "broken": "the chip fails as it checks the password",
}


@dataclass(frozen=True)
class Design:
    access: str = BOTH
    mapping: str = MAPPINGS[0]
    parameters: int = 13
    cipher: str = "aes-128"
    proofs: tuple[str, ...] = ("active-ecdsa", "chip")
    quirks: tuple[str, ...] = ()
    fault: str | None = None
