"""The identifiers, tags and parameters on which a terminal and the card's applications agree."""

# MINEX II, section 7.
MINEX_AID = b"\xf0NIST MOC TST P1"
SCORE = 0xC0
CARD_DATA, CARD_ID = 0x66, 0x88
MATCHER_DATA, MATCHER_ID = 0x6E, 0x99
PRODUCT = b"\x01\x03\x00\x01"  # the CBEFF owner for a vendor that is not registered, and a version

# ISO/IEC 24787, 7.2. An application's own AID adds an extension.
ON_CARD_AID = b"\xe8\x28\x81\xc1\x53"

# ISO/IEC 7816-4: P1 of VERIFY, of CHANGE REFERENCE DATA and of RESET RETRY COUNTER.
LOG_OUT, NEW_DATA_ONLY, NO_DATA = 0xFF, 0x01, 0x03

# Our own, where ISO/IEC 24787 leaves the choice to the card.
FINGER, ISSUER = 0x81, 0x82  # P2 of VERIFY
ISSUER_KEY_SIZE = 16
AUXILIARY, SECTOR, SECTORS_LEFT = 0xC1, 0xC2, 0xC3
