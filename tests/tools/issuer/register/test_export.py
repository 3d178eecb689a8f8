from sidkit_host.status_lists import StatusLists
from support import specimens
from support.portable import refused


def test_a_reader_learns_each_documents_state_and_no_name(register, tmp_path):
    register.do("add", *(register.file(person) for person in range(1, 41)))
    first = register.export("first.list")
    register.do("suspend", "608/X00000002")
    register.do("withdraw", "608/X00000003")
    register.do("extend", "608/X00000004", "--until", "2035-01-01")
    path, key = register.export()

    lists = StatusLists([(path, key)], tmp_path)
    statuses = [lists.look_up(specimens.document(person), (2034, 6, 1)).status for person in range(1, 42)]
    assert statuses == ["expired", "suspended", "withdrawn", "valid"] + ["expired"] * 36 + ["unknown"]
    assert not any(text in path.read_bytes() for text in (b"SPECIMEN", b"X0000", b"P0000"))
    with refused("older-list"):
        StatusLists([first], tmp_path)


def test_keys_are_private_and_nothing_is_written_over(place, sidkit, monkeypatch):
    register = place("sqlite")
    register.do("init")
    key, out = register.folder / "issuer.key", register.folder / "sid.list"
    monkeypatch.setenv("SIDKIT_KEY_PASSPHRASE", "seven seas")
    assert [sidkit("register", "keygen", "--out", key).exit_code for _ in range(2)] == [0, 2]
    assert key.stat().st_mode & 0o777 == 0o600
    assert register.do("export", "--key", key, "--out", out)[0]["documents"] == 0
    for precious in (key, register.where):
        assert "one of the inputs" in register.refusal("export", "--key", key, "--out", precious)
    assert "not a private key" in register.refusal("export", "--key", key.with_suffix(".pub"), "--out", out)
    monkeypatch.delenv("SIDKIT_KEY_PASSPHRASE")
    assert "needs its passphrase" in register.refusal("export", "--key", key, "--out", out)
