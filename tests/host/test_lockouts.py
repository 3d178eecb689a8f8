import hashlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sidkit_core.base import hmac, pin
from sidkit_core.errors import InputError
from sidkit_host.lockouts import hash_pin, open_lockout, pin_matches
from support import specimens


def test_failures_outlast_the_process_in_a_private_file(tmp_path):
    path, document = tmp_path / "lockout", specimens.document()
    open_lockout(path).verification(document, "valid").present(specimens.template(2))
    assert open_lockout(path).verification(document, "valid").failures == [1, 0]
    assert path.stat().st_mode & 0o077 == 0
    assert open_lockout(None).verification(document, "valid").failures == [0, 0]


def test_an_emptied_file_does_not_start_afresh(tmp_path):
    (tmp_path / "lockout").touch()
    with pytest.raises(InputError, match="damaged"):
        open_lockout(tmp_path / "lockout")


def test_a_pin_is_salted_and_a_board_s_hash_is_read_too():
    stored = hash_pin("246810")
    assert pin_matches("246810", stored)
    assert stored != hash_pin("246810")
    assert pin_matches("1357", pin.make_hash("1357", b"salt", 5))


@given(st.binary(max_size=100), st.binary(max_size=40), st.integers(1, 5))
def test_our_pbkdf2_is_openssl_s(password, salt, rounds):
    assert hmac.pbkdf2(password, salt, rounds) == hashlib.pbkdf2_hmac("sha256", password, salt, rounds)
