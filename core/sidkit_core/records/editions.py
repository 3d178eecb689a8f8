"""The editions of the minutiae record. INCITS_2007 is a draft that NIST's tools write."""

ISO_2005, ISO_2011, INCITS_2004 = WRITTEN = "iso2005", "iso2011", "incits378"
INCITS_2009, INCITS_2007 = "incits378-2009", "incits378-2007"


def angle_steps(edition: str) -> int:
    """Return the steps of an angle to the turn."""
    return 256 if edition in (ISO_2005, ISO_2011) else 180
