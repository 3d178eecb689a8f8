from io import BytesIO

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from hypothesis import given
from hypothesis import strategies as st

from sidkit_core.errors import InputError
from sidkit_core.status.issuer_key import IssuerKey
from sidkit_core.status.status_list import StatusList
from sidkit_host.status_lists import StatusLists
from support import needs, version1
from support.portable import refused
from support.specimens import TODAY
from support.status_lists import list_bytes, signing_key, write_list
from support.version1 import document


def public_pem(key):
    return key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)


def test_without_a_list_the_printed_dates_decide():
    standing = StatusLists().look_up(document(1), (2040, 1, 1))
    assert (standing.status, standing.as_issued, standing.notices) == ("expired", False, [])


def test_a_newer_list_is_taken_up_and_shuts_out_the_older(tmp_path):
    source = write_list(tmp_path, [document(1)], log_number=5)
    lists, old = StatusLists([source], tmp_path), source[0].read_bytes()
    assert lists.look_up(document(1), TODAY).status == "valid"
    write_list(tmp_path, [(document(1), "withdrawn", TODAY)], log_number=6)
    assert lists.look_up(document(1), TODAY).status == "withdrawn"
    source[0].write_bytes(old)
    with refused("older-list"):
        lists.look_up(document(1), TODAY)
    with refused("older-list"):
        StatusLists([source], tmp_path)
    write_list(tmp_path, [], made=(2026, 6, 2), log_number=3)  # from a restored register
    assert lists.look_up(document(1), TODAY).status == "unknown"


def test_a_damaged_new_list_does_not_shut_out_the_good_old_one(tmp_path):
    source = write_list(tmp_path, [document(1)], log_number=6)
    data = source[0].read_bytes()
    source[0].write_bytes(data[:40] + b"\2" + data[41:])
    with refused("tampered-list"):
        StatusLists([source], tmp_path)
    write_list(tmp_path, [document(1)], log_number=5)
    assert StatusLists([source], tmp_path).look_up(document(1), TODAY).as_issued


def test_each_issuer_answers_for_its_own_documents(tmp_path):
    ours, theirs = document(1), document(1, issuing_authority=356)
    sources = [write_list(tmp_path, [ours]), write_list(tmp_path, [(theirs, "suspended", TODAY)], issuer=1)]
    lists = StatusLists(sources, tmp_path)
    statuses = [lists.look_up(sid, TODAY).status for sid in (ours, theirs, document(2))]
    assert statuses == ["valid", "suspended", "unknown"]
    write_list(tmp_path, [], issuer=1, log_number=2, fresh_until=TODAY)
    notices = lists.look_up(theirs, (2027, 1, 1)).notices
    assert [notice.code for notice in notices] == ["not-listed", "stale-list"]
    with refused("foreign-list"):
        StatusLists([(sources[0][0], sources[1][1])], tmp_path)
    with refused("cannot-read"):
        StatusLists([(tmp_path, sources[0][1])], tmp_path)
    with refused("cannot-write"):
        StatusLists(sources, sources[0][0] / "state")


@pytest.mark.parametrize("count", [0, 1, 32, 33, 1024, 1025])
def test_a_tree_of_any_shape_finds_all_of_its_documents_and_no_other(count):
    documents = [document(person) for person in range(count + 20)]
    status_list = StatusList(BytesIO(list_bytes(documents[:count])), signing_key().public)
    status_list.check_whole()
    assert [status_list.look_up(sid, TODAY).as_issued for sid in documents] == [True] * count + [False] * 20


def test_micropython_reads_a_list_larger_than_its_heap(tmp_path):
    path, key = write_list(tmp_path, [document(person) for person in range(5000)])
    script = f"""
from sidkit_core.status.issuer_key import IssuerKey
from sidkit_core.status.status_list import StatusList
from support.version1 import document
status_list = StatusList(open("{path}", "rb"), IssuerKey(open("{key}", "rb").read()))
status_list.check_whole()
print(*[status_list.look_up(document(person), {TODAY}).status for person in (4999, 5000)])
"""
    assert path.stat().st_size > 128 * 1024
    assert needs.micropython("-c", script, heap="128k").split() == ["valid", "unknown"]


def test_signatures_are_judged_as_openssl_makes_them():
    private = rsa.generate_private_key(65537, 2048)
    key, signature = (
        IssuerKey(public_pem(private)),
        private.sign(b"list", padding.PKCS1v15(), hashes.SHA256()),
    )
    assert key.signed(b"list", signature)
    assert not key.signed(b"lost", signature)
    for wrong in (
        b"\0" + signature,
        b"\xff" * 256,
        private.sign(b"list", padding.PKCS1v15(), hashes.SHA384()),
    ):
        assert not key.signed(b"list", wrong)
    weak = rsa.generate_private_key(65537, 1024), rsa.generate_private_key(3, 2048)
    for other in (*weak, ec.generate_private_key(ec.SECP256R1())):
        with refused("bad-issuer-key"):
            IssuerKey(public_pem(other))


@given(st.integers(0, 1700), st.integers(0, 40), st.binary(max_size=40))
def test_any_splice_of_a_list_or_key_is_harmless_or_refused(start, length, inserted):
    data, pem = version1.read("status.list"), version1.read("issuer.pub")
    spliced, spliced_pem = (whole[:start] + inserted + whole[start + length :] for whole in (data, pem))
    for attempt, key in ((spliced, pem), (data, spliced_pem)):
        try:
            StatusList(BytesIO(attempt), IssuerKey(key)).check_whole()
        except InputError:
            assert (attempt, key) != (data, pem)
        else:
            assert attempt == data


@pytest.mark.parametrize(
    ("state", "status"), [(608, "valid"), ("PHL", "valid"), ("360, ph", "valid"), ("Indonesia", "unknown")]
)
def test_a_key_vouches_only_for_its_own_state(tmp_path, state, status):
    lists = StatusLists([(*write_list(tmp_path, [document(1)]), state)], tmp_path)
    assert lists.look_up(document(1), TODAY).status == status


def test_another_state_s_list_can_neither_withdraw_a_document_nor_be_stale_for_it(tmp_path):
    own = write_list(tmp_path, [document(1)])
    other = write_list(tmp_path, [(document(1), "withdrawn", TODAY)], issuer=1, fresh_until=(2020, 1, 1))
    lists = StatusLists([(*own, 608), (*other, 360)], tmp_path)
    assert (lists.look_up(document(1), TODAY).status, lists.warnings) == ("valid", [])
    assert [notice.code for notice in lists.look_up(document(2), TODAY).notices] == ["not-listed"]
    assert [notice.code for notice in StatusLists([(*own, 608), other], tmp_path).warnings] == ["untied-key"]
    assert StatusLists([own], tmp_path).warnings == []


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_key_s_file_may_name_its_state_and_the_reader_overrules_it(tmp_path, encoding):
    source = write_list(tmp_path, [document(1)])
    source[1].write_text("issuing state: 360, 004\r\n" + source[1].read_text(), encoding)
    assert IssuerKey(source[1].read_bytes()).states == [360, 4]
    assert StatusLists([source], tmp_path).look_up(document(1), TODAY).status == "unknown"
    assert StatusLists([(*source, 608)], tmp_path).look_up(document(1), TODAY).status == "valid"


def test_a_state_that_is_not_understood_ties_no_key_silently(tmp_path):
    source = write_list(tmp_path, [])
    with refused("unknown-country"):
        StatusLists([(*source, "Atlantis")], tmp_path)
    for wrong in (b"", b"PHL", b"6080", b"608;360"):
        with refused("bad-issuer-key"):
            IssuerKey(b"Issuing-State: " + wrong + b"\n" + source[1].read_bytes())
