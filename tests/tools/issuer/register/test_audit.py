import shutil

import pytest

FIRST, SECOND = "608/X00000001", "608/X00000002"


@pytest.fixture
def used(register):
    """Entries 1 and 2 are `init`'s, 3 and 4 add documents, 5 withdraws the first, 6 asks about it."""
    register.do("add", register.file(1), register.file(2))
    register.do("withdraw", FIRST)
    register.status(FIRST)
    return register


def findings(register, *options):
    (result,) = register.do("audit", *options, exit_code=1)
    return [finding["message"] for finding in result["findings"]]


def test_it_names_each_altered_or_missing_entry(used):
    assert used.do("audit") == [
        {"intact": True, "documents": 2, "log_entries": 7, "finding_count": 0, "findings": []}
    ]
    used.sql("UPDATE log SET officer = 'desk' WHERE number = 5")
    used.sql("DELETE FROM log WHERE number >= 6")
    assert findings(used) == ["log entry 5 was altered", "log entries 6 to 7 are missing"]


def test_it_names_each_record_changed_behind_the_logs_back(used):
    used.sql(f"UPDATE documents SET withdrawn_on = NULL WHERE id = '{FIRST}'")
    used.sql(f"UPDATE biometrics SET photograph = template WHERE id = '{SECOND}'")
    used.sql("INSERT INTO officers VALUES ('desk', 'issue')")
    used.sql(f"UPDATE hash_key SET secret = (SELECT tag FROM documents WHERE id = '{FIRST}')")
    assert sorted(findings(used)) == [
        f"{FIRST} was changed without a log entry",
        f"{SECOND} was changed without a log entry",
        "hash key was changed without a log entry",
        "officer desk was added without a log entry",
    ]


def test_neither_a_later_proper_change_nor_a_deletion_hides_anything(used):
    used.sql(f"UPDATE documents SET withdrawn_on = NULL WHERE id = '{FIRST}'")
    used.do("suspend", FIRST)
    for table in ("biometrics", "documents"):
        used.sql(f"DELETE FROM {table} WHERE id = '{SECOND}'")
    assert findings(used) == [
        f"{FIRST} was changed without a log entry, before entry 7",
        f"{SECOND} is in the log, but gone from the register",
    ]


def test_a_status_list_exposes_a_log_that_was_wound_back(used):
    status_list, key = used.export()
    options = ("--status-list", status_list, "--issuer-key", key)
    used.do("audit", *options)
    used.sql("DELETE FROM log WHERE number > 5")
    used.sql("UPDATE log_head SET number = 5, digest = (SELECT digest FROM log WHERE number = 5)")
    used.do("audit")
    assert findings(used, *options) == ["the log up to entry 7 is not the one that the status list signed"]


def test_a_value_of_the_wrong_kind_in_a_file_is_reported(place):
    register = place("sqlite")
    register.do("init")
    register.do("add", register.file(1))
    register.sql("UPDATE documents SET expiry_date = 'never'")
    assert findings(register) == ["a row holds a value of the wrong kind"]
    assert "the register is damaged" in register.refusal("status", FIRST)


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_a_backup_restores_to_either_database(used, place, kind):
    backup, restored = used.folder / "backup.db", place(kind, "restored")
    assert used.do("backup", "--out", backup) == [{"documents": 2, "log_entries": 7}]
    assert backup.stat().st_mode & 0o777 == 0o600
    kept = backup.read_bytes()
    assert "replaces nothing" in used.refusal("backup", "--out", backup)
    assert "only an administrator" in restored.refusal("restore", backup, officer="desk")
    assert "there already" in used.refusal("restore", backup)

    restored.do("restore", backup)
    assert backup.read_bytes() == kept
    assert restored.do("log")[:7] == used.do("log")[:7]
    assert restored.status(FIRST) == "withdrawn"
    assert restored.do("add", restored.file(2, document_number="NEW"))[1]["id"] == SECOND
    restored.do("audit")


def test_an_altered_backup_is_restored_only_on_request(place):
    source, restored = place("sqlite"), place("sqlite", "restored")
    source.do("init")
    source.sql("UPDATE log SET detail = 'altered' WHERE number = 1")
    backup = shutil.copy(source.where, source.folder / "backup.db")
    assert "log entry 1 was altered" in restored.refusal("restore", backup)
    assert not list(restored.folder.iterdir())
    restored.do("restore", backup, "--despite-audit")
    assert findings(restored) == ["log entry 1 was altered"]
