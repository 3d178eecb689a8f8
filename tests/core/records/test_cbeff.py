from sidkit_core.records import cbeff, fascn
from support.portable import refused
from support.records import spelled

PARTS = dict(zip(fascn.NAMES, ("0032", "0001", "092446", "0", "1", "1112223333", "1", "1223", "2")))
NUMBER = spelled("d0439458210c2c19a0846d83685a1082108ce73984108ca3fc")  # the example of TIG SCEPACS
RECORD = b"FMR\0 and the rest"


def wrapped():
    return cbeff.wrap(RECORD, NUMBER, (2005, 12, 15, 17, 35, 30), (2013, 12, 15, 0, 0, 0), 60, "sidkit")


def test_a_fascn_both_ways():
    assert fascn.decode(NUMBER) == PARTS and fascn.encode(PARTS) == NUMBER


def test_any_one_wrong_bit_of_a_fascn_is_noticed():
    for bit in range(200):
        with refused("bad-fascn"):
            fascn.decode((int.from_bytes(NUMBER, "big") ^ 1 << bit).to_bytes(25, "big"))


def test_the_header_is_that_of_table_14():
    data = cbeff.encode(wrapped().replace(signature=b"seal"))
    times = "14050c0f11231e5a" * 2 + "140d0c0f0000005a"  # the first is the example of note 4
    header = spelled("03 0d 00000011 0004 001b 0201", times, "000008 80 3c") + b"sidkit" + bytes(12)
    assert data == header + NUMBER + bytes(4) + RECORD + b"seal"
    read = cbeff.decode(data)
    assert (read.record, read.signature, read.fascn, read.signed_bytes) == (
        RECORD,
        b"seal",
        NUMBER,
        data[:-4],
    )
    assert cbeff.moment(read.fields["created"]) == (2005, 12, 15, 17, 35, 30)


def test_what_cannot_be_read_or_written_is_refused():
    data = cbeff.encode(wrapped())
    for code, faulty in (
        ("cut-short", data[:-1]),
        ("encrypted", b"\3\x0f" + data[2:]),
        ("unknown-format", RECORD),
    ):
        with refused(code):
            cbeff.decode(faulty)
    with refused("bad-date"):
        cbeff.wrap(RECORD, NUMBER, (2025, 2, 29, 0, 0, 0), (2030, 1, 1, 0, 0, 0))
    with refused("out-of-range"):
        cbeff.wrap(RECORD, NUMBER, (2025, 1, 1, 0, 0, 0), (2030, 1, 1, 0, 0, 0), creator="x" * 18)
