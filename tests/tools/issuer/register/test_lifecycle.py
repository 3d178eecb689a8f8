from datetime import datetime

import pytest

from support import specimens

FIRST, SECOND = "608/X00000001", "608/NEW"
PNG = b"\x89PNG\r\n\x1a\n" + bytes(range(256))


def states(records):
    return [(record["id"], record["document_status"]) for record in records]


def test_a_document_is_suspended_reinstated_and_withdrawn(register):
    assert register.status(FIRST) == "unknown"
    (added,) = register.do("add", register.file(1, secondary_identifier="ŒDIPE'; --"))
    assert (added["secondary_identifier"], added["expiry_date"]) == ("ŒDIPE'; --", "2034-01-14")
    assert register.status(" 608 / X00000001") == "valid"
    assert "not suspended" in register.refusal("reinstate", FIRST)

    before = datetime.now().astimezone().date()
    (suspended,) = register.do("suspend", FIRST)
    assert str(before) <= suspended["suspended_on"] <= str(datetime.now().astimezone().date())
    assert register.status(FIRST) == "suspended"
    assert "is suspended" in register.refusal("suspend", FIRST)
    assert "is suspended" in register.refusal("extend", FIRST, "--until", "2035-01-01")

    register.do("reinstate", FIRST)
    assert register.status(FIRST) == "valid"
    register.do("withdraw", FIRST)
    assert register.status(FIRST) == "withdrawn"
    for action in ("suspend", "reinstate", "withdraw"):
        assert "withdrawn for good" in register.refusal(action, FIRST)
        assert "no document with that ID" in register.refusal(action, SECOND)
    assert "never used twice" in register.refusal("add", register.file(2, document_number="X00000001"))
    register.do("audit")


def test_an_extension_moves_the_last_day(register):
    file = register.file(1)
    register.do("add", file)
    assert [register.status(FIRST, day) for day in ("2034-01-14", "2034-01-15")] == ["valid", "expired"]
    assert "give a later day" in register.refusal("extend", FIRST, "--until", "2034-01-14")
    assert "check the year" in register.refusal("extend", FIRST, "--until", "2304-06-30")
    register.do("extend", FIRST, "--until", "2034-06-30")
    for subject in (FIRST, file):
        assert [register.status(subject, day) for day in ("2034-06-30", "2034-07-01")] == ["valid", "expired"]


def test_an_enquiry_by_file_exposes_another_bar_code_under_the_same_number(register):
    register.do("add", register.file(1))
    (answer,) = register.do("status", register.file(2, document_number="X00000001"), exit_code=1)
    assert (answer["document_status"], answer["warnings"][0]["code"]) == ("unknown", "not-as-issued")


def test_a_new_document_withdraws_its_seafarers_old_one_and_no_other(register):
    unnumbered = {"personal_number": ""}
    cases = [  # the old document's details, the new one's, and whether they are one seafarer
        ({}, {}, True),
        ({}, {"primary_identifier": "MARRIED"}, False),
        ({"personal_number": "ab-12 3"}, {"personal_number": "AB123", "place_of_birth": "JARO"}, True),
        ({}, unnumbered, True),
        (unnumbered, {}, True),
        (
            unnumbered | {"primary_identifier": "Peña-Cruz"},
            unnumbered | {"primary_identifier": "PENA CRUZ"},
            True,
        ),
        ({}, {"personal_number": "NAMESAKE"}, False),
        ({}, {"date_of_birth": (1969, 1, 1)}, False),
        (unnumbered, unnumbered | {"place_of_birth": "CEBU"}, False),
    ]
    for person, (old, new, same) in enumerate(cases):
        register.do("add", register.file(person, **old))
        records = register.do("add", register.file(person, document_number=f"N{person}", **new))
        assert states(records[1:]) == [(f"608/X{person:08d}", "withdrawn")] * same, (old, new)


def test_a_suspended_document_cannot_come_back_beside_its_successor(register):
    register.do("add", register.file(1))
    register.do("suspend", FIRST)
    register.do("add", register.file(1, document_number="NEW"))
    assert "withdrawn for good" in register.refusal("reinstate", FIRST)


def test_an_old_document_entered_late_does_not_withdraw_the_current_one(register):
    register.do("add", register.file(1))
    late = register.file(1, document_number="NEW", expiry_date=(2030, 1, 1))
    assert "expires later" in register.refusal("add", late)
    assert (register.status(FIRST), register.status(SECOND)) == ("valid", "unknown")


@pytest.mark.parametrize("action", ["renew", "replace"])
def test_a_successor_must_be_the_same_seafarers(register, action):
    register.do("add", register.file(1))
    reborn = register.file(1, document_number="NEW", date_of_birth=(1988, 12, 4), expiry_date=(2040, 1, 1))
    assert "another seafarer's" in register.refusal(action, FIRST, reborn)
    records = register.do(action, FIRST, reborn, "--corrected", "--today", "2026-06-01")
    assert states(records) == [(SECOND, "valid"), (FIRST, "withdrawn")]
    assert register.do("log", SECOND)[0]["detail"] == f"in place of {FIRST}, with corrected details"


def test_a_renewal_expires_later_and_a_replacement_need_not(register):
    register.do("add", register.file(1))
    twin = register.file(1, document_number="NEW")
    assert "expires later" in register.refusal("renew", FIRST, twin)
    register.do("replace", FIRST, twin)
    again = register.do("replace", FIRST, register.file(1, document_number="THIRD"))
    assert states(again[1:]) == [(SECOND, "withdrawn")]
    corrected = register.file(1, document_number="FOURTH", personal_number="OTHER")
    assert states(register.do("replace", FIRST, corrected, "--corrected")[1:]) == [("608/THIRD", "withdrawn")]


def test_one_bad_file_does_not_stop_a_batch(register):
    junk = register.folder / "junk.bin"
    junk.write_bytes(b"not a document")
    results = register.do("add", register.file(1), junk, register.file(2), exit_code=2)
    assert ["error" in result for result in results] == [False, True, False]


def test_it_keeps_the_items_of_annex_2_and_nothing_else_of_the_holder(register):
    photo, out = register.folder / "face.png", register.folder / "out.png"
    photo.write_bytes(PNG)
    register.do("add", register.file(1), "--photo", photo)
    register.do("photo", FIRST, "--out", out)
    assert out.read_bytes() == PNG
    assert register.sql("SELECT template FROM biometrics") == [(specimens.payload(1)[:-120],)]
    kept = repr([register.sql(f"SELECT * FROM {table}") for table in ("documents", "biometrics", "log")])
    assert "NUMBER 1" in kept
    assert not any(detail in kept for detail in ("P0000001", "ILOILO", "MANILA", "1988-04", "2024-01-15"))
    assert "not a JPEG" in register.refusal("add", register.file(2), "--photo", register.file(2))


@pytest.mark.parametrize("placeholder", ["N/A", "NONE", "000000"])
def test_a_placeholder_for_a_personal_number_does_not_make_two_seafarers_one(place, placeholder):
    register = place("sqlite")
    register.do("init")
    shared = {"personal_number": placeholder, "date_of_birth": (1990, 1, 1)}
    for person, name in ((1, "FIRST"), (2, "SECOND")):
        assert len(register.do("add", register.file(person, primary_identifier=name, **shared))) == 1
    again = register.file(1, primary_identifier="FIRST", document_number="NEW", **shared)
    assert states(register.do("add", again)) == [(SECOND, "valid"), (FIRST, "withdrawn")]


@pytest.mark.parametrize("damage", ["DELETE FROM hash_key", "INSERT INTO hash_key SELECT * FROM hash_key"])
def test_a_register_without_its_one_key_is_called_damaged(register, damage):
    register.sql(damage)
    assert "is damaged" in register.refusal("add", register.file(1))


@pytest.mark.parametrize("query", ["port=x", "plugin=none"])
def test_a_url_with_a_wrong_setting_is_refused(sidkit, tmp_path, query):
    url = f"postgresql:///sid?host={tmp_path}&{query}"
    result = sidkit("register", "--db", url, "status", FIRST, "--officer", "chief")
    assert result.exit_code == 2 and "postgresql://ACCOUNT" in result.stderr
