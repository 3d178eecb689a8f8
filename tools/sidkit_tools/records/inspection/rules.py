"""The values that each standard and each profile allows, as tables."""

from sidkit_core.records.editions import INCITS_2004, INCITS_2007, INCITS_2009, ISO_2005, ISO_2011
from sidkit_core.records.image_record import (
    FINGER_2003,
    FINGER_2005,
    FINGER_2011,
    INCITS_381,
    INCITS_385,
    IRIS_2011,
)
from sidkit_core.records.sid import MINUTIAE, PATTERN

from .report import ERROR, WARNING, Report, Row
from .standards import BIT, CBEFF, COMPACT, NAMES, clause

NULL_IRIS = "null iris"

# A rule is `field=values`, where `0,2` is either, `1-10` a range and `1-` has no upper end.
_SINGLE_FINGER = "reserved=0 position=0-10 impression=0-3,8 "
_LATER_MINUTIAE = "reserved=0 position=0-10,13-15,40-54 quality=0-100,254,255 "
_FINGER_IMAGE = (
    "finger_count=1- scale_units=1,2 x_resolution=1- y_resolution=1- depth=1-16 reserved=0 "
    "position=0-15,20-36,40-50 quality=0-100,254,255 width=1- height=1- "
)
_BIOAPI = "bioapi_version=1 data_kind=4 format_owner=257 bioapi_quality=1-100 purpose=2 factors=8 "
_SID_FINGER = "position=1-10 impression=0,8 view_number=0 "
_BASE = {
    ISO_2005: _SINGLE_FINGER + "quality=0-100",
    INCITS_2004: _SINGLE_FINGER + "quality=0-100,254,255",
    INCITS_2007: _LATER_MINUTIAE,
    INCITS_2009: _LATER_MINUTIAE,
    ISO_2011: _LATER_MINUTIAE + "view_count=1- certified=0,1 view_number=0-15 ending_kind=0,1",
    INCITS_381: _FINGER_IMAGE + "compression=0-5",
    FINGER_2003: _FINGER_IMAGE + "compression=0-5",
    FINGER_2005: _FINGER_IMAGE + "compression=0-5",
    FINGER_2011: _FINGER_IMAGE + "compression=0-6 certified=0,1",
    INCITS_385: "view_count=1- image_format=0,1 width=1- height=1-",
    IRIS_2011: "view_count=1- certified=0 eye_count=0-2 eye=0-2 image_type=1-3,7 image_format=2,10,14",
    CBEFF: "security_options=13,15 data_quality=0-100,254,255 header_reserved=0",
}
# The decoder has refused what could change a result, so these departures are harmless.
_LENIENT = {
    MINUTIAE: _BIOAPI + _SID_FINGER + "format_type=515 x_resolution=1- y_resolution=1- quality=0-101",
    PATTERN: _BIOAPI + _SID_FINGER + (
        "format_type=769 columns=14 rows=16 angle_bits=3 wavelength_bits=3 phase_bits=3 quality_bits=1,3 "
        "quality_granularity=6 reserved=0 view_count=0 quality=0-101 cell_quality=255"
    ),
}  # fmt: skip

_500_DPI = "x_resolution=197 y_resolution=197 "
_MINEX = _500_DPI + "length=30-800 compliance=0 device_id=0 view_count=1 impression=0,2 minutia_count=0-128 "
_CARD_BIT = "modality=8 owner=257 format_type=5 "
_IRIS = "certified=0 image_type=7 depth=8 "
_FOR_A_SID = ("SID-0002 Annex B", "position=1-10 impression=0,8 minutia_count=0-52")
# For each profile, the formats that it takes, each with its clause and rules.
_PROFILES = {
    "sid": {
        MINUTIAE: ("SID-0002 Annex B", ""),
        PATTERN: ("SID-0001 Annex B", ""),
        **dict.fromkeys((ISO_2005, ISO_2011, INCITS_2004, INCITS_2007, INCITS_2009), _FOR_A_SID),
    },
    "minex": {
        INCITS_2004: ("MINEX II table 4", _MINEX + "product_owner=1- product_type=1- extended_length=0"),
        ISO_2005: ("MINEX II table 35", _MINEX + "block=3"),
        COMPACT: ("MINEX II table 5", ""),
        BIT: ("MINEX II table 13", _CARD_BIT + "count=1,2"),
    },
    "piv": {
        INCITS_2004: ("SP 800-76-2 table 6", _500_DPI + (
            "length=26-1574 product_owner=1- product_type=1- compliance=8 device_id=1- view_count=2 "
            "view_number=0 impression=0,2 quality=20,40,60,80,100,254,255 minutia_count=0-128 "
            "extended_length=0"
        )),
        INCITS_381: ("SP 800-76-2 table 4", _500_DPI + (
            "product_owner=1- product_type=1- acquisition_level=31 scale_units=2 x_scan_resolution=197 "
            "y_scan_resolution=197 depth=8 compression=0,2 views_of_finger=1- quality=20,40,60,80,100,254 "
            "impression=0,2 view_reserved=0"
        )),
        INCITS_385: ("SP 800-76-2 table 12", (
            "expression=1 pose=0 pose_uncertainty=0 face_type=1 width=421- colour_space=1 source_type=2,6 "
            "quality=0-100"
        )),
        IRIS_2011: ("SP 800-76-2 table 9", _IRIS + (
            "view_count=1,2 eye_count=1,2 view_number=1,2 eye=1,2 image_format=10 properties=85,86,89,90 "
            "width=288-448 height=216-336 diameter_low=160- diameter_high=0-280"
        )),
        NULL_IRIS: ("SP 800-76-2 table 10", _IRIS + (
            "view_count=1 eye_count=0 quality_count=0 view_number=1 eye=0 image_format=2 properties=85 "
            "range=0 roll=0 roll_uncertainty=0 diameter_low=0 diameter_high=0 image_length=1"
        )),
        COMPACT: ("SP 800-76-2 5.5.2", ""),
        BIT: ("SP 800-76-2 table 7", _CARD_BIT + "count=0,2 qualifier=150,151 order=0-31 features="),
        CBEFF: ("SP 800-76-2 table 14", "signature_length=1-"),
    },
}  # fmt: skip
_PROFILE_NAMES = {"sid": "SID-0002 Annex B", "minex": "MINEX II 6.2", "piv": "SP 800-76-2"}


def check(report: Report, rows: list[Row], edition: str, variant: str | None = None) -> None:
    """Hold the fields of a record against its standard, and against the report's profile."""
    for level, table in ((ERROR, _BASE), (WARNING, _LENIENT)):
        for row, message in _breaches(rows, table.get(edition, "")):
            report.find(level, "bad-value", clause(edition, row.name.split()[0]), message, row.offset)
    if report.profile is None:
        return
    taken = _PROFILES[report.profile]
    if edition in taken:
        where, rules = taken[variant or edition] if report.profile == "piv" else taken[edition]
        for row, message in _breaches(rows, rules):
            report.find(ERROR, "profile-value", where, message, row.offset)
    elif edition != CBEFF:
        message = f"the {report.profile} profile has no place for this format: {NAMES[edition]}"
        report.find(ERROR, "profile-format", _PROFILE_NAMES[report.profile], message)


def _breaches(rows: list[Row], rules: str) -> list[tuple[Row, str]]:
    allowed = dict(rule.split("=") for rule in rules.split())
    breaches = []
    for row in rows:
        values = allowed.get(row.name.split()[0])
        if values is not None and isinstance(row.value, int) and not _allows(values, row.value):
            name = row.name.replace("_", " ")
            breaches.append((row, f"{row.part}: {name} is {row.value}, and must be {_in_words(values)}"))
    return breaches


def _allows(values: str, value: int) -> bool:
    spans = (span.partition("-") for span in values.split(",") if span)
    return any(int(low) <= value <= (int(high or value) if dash else int(low)) for low, dash, high in spans)


def _in_words(values: str) -> str:
    *others, last = (
        f"{s[:-1]} or more" if s.endswith("-") else s.replace("-", " to ") for s in values.split(",")
    )
    return (", ".join(others) + " or " if others else "") + (last or "absent")
