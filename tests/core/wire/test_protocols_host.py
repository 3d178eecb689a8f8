import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sidkit_core.wire import capture
from sidkit_core.wire.ef01 import Ef01
from sidkit_core.wire.scanner import Scanner
from sidkit_core.wire.sfm import Sfm
from support import specimens
from support.wire import Line

PAYLOAD = specimens.payload()
PIECES = st.binary(max_size=40) | st.sampled_from(
    [
        PAYLOAD[:200],
        b"FMR\0 ",
        b"]L1\\\\",
        b"\x06\xf3\x00\x02\x11",
        bytes.fromhex("06f3000011 41 feb5"),
        bytes.fromhex("ef01ffffffff"),
        bytes.fromhex("ef01ffffffff 07 0003 00 000a"),
        bytes.fromhex("ef01ffffffff 08 0002 000a"),
        bytes.fromhex("4060 00000000 00000000 61 01 0a"),
        bytes.fromhex("4001 00000000 00000000 61 a2 0a"),
        bytes.fromhex("4021 00000000 05000000 61 c7 0a"),
    ]
)
TRAFFIC = st.lists(st.tuples(PIECES, st.sampled_from([0, 50, 600])), max_size=25)


@pytest.mark.parametrize("kind", [Scanner, Ef01, Sfm])
@given(traffic=TRAFFIC)
def test_any_bytes_give_only_our_errors(kind, traffic):
    line = Line(kind())
    for data, pause in traffic:
        line.hear(data).wait(pause)
    assert all(isinstance(event, str) for event in line.events)


@given(TRAFFIC, st.integers(1, 700))
def test_after_any_bytes_and_a_pause_a_scan_is_read(traffic, chunk):
    line = Line(Scanner())
    for data, pause in traffic:
        line.hear(data).wait(pause)
    assert line.wait(600).hear(PAYLOAD, chunk).wait(600).events[-1] == PAYLOAD


def test_another_writer_s_captures_read_a_byte_at_a_time_as_they_do_from_a_file(data):
    folder = data / "sid" / "cases"
    cases = json.loads((folder / "cases.json").read_text())
    scans = [
        (folder / case["file"]).read_bytes() for case in cases if "expect" in case and ".bin" in case["file"]
    ]
    assert len(scans) >= 20
    for scan in scans:
        assert Line(Scanner()).hear(scan, 1).wait(600).events == [capture.decode(scan).payload]
