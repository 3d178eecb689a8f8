import base64
import contextlib
import subprocess

import pytest
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st

from sidkit_core.errors import InputError
from sidkit_host.barcode.printing import raster, render
from sidkit_host.documents import read_document
from support import needs, specimens
from support.portable import refused

PAYLOAD = specimens.payload(secondary_identifier="", primary_identifier="LI", personal_number="\u00c9")
ROWS = [(at, PAYLOAD[at : at + 16]) for at in range(0, len(PAYLOAD), 16)]


def shown(row):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)


SPELLINGS = {
    "hex": PAYLOAD.hex(),
    "hex lines": "\r\n".join(row.hex(" ").upper() for _, row in ROWS),
    "hex words": "\n".join(row.hex(" ", -2) for _, row in ROWS),
    "hex long words": "\n".join(row.hex(" ", -4) for _, row in ROWS),
    "C array": "{" + ", ".join(map(hex, PAYLOAD)) + "};",
    "no-break spaces": PAYLOAD.hex(" ").replace(" ", "\xa0"),
    "xxd": "\n".join(f"{at:08x}: {row.hex(' ', -2):39}  {shown(row)}" for at, row in ROWS),
    "hexdump -C": "\n".join(
        f"{at:08x}  {row[:8].hex(' '):23}  {row[8:].hex(' '):23}  |{shown(row)}|" for at, row in ROWS
    ),
    "certutil": "\r\n".join(f"{at:04x}\t{row.hex(' '):47}   {shown(row)}" for at, row in ROWS),
    "Format-Hex": "\n   Path: C:\\sid.bin\n\n           00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n\n"
    + "\n".join(f"{at:08X}   {row.hex(' ').upper():47}  {shown(row)}" for at, row in ROWS),
    "base64": base64.b64encode(PAYLOAD).decode(),
    "wrapped base64": base64.encodebytes(PAYLOAD).decode(),
    "base64 of a capture": base64.urlsafe_b64encode(b"]L2" + PAYLOAD + b"\r").decode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_in_each_encoding(spelling):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
        document = read_document(SPELLINGS[spelling].encode(encoding))
        assert (document.payload, document.warnings) == (PAYLOAD, [])


@pytest.mark.parametrize("options", ["-Ax -tx1z", "-tx1", "-An -v -tx1", "-Ad -tx1 -w8"])
def test_real_dumps_with_repeated_lines(options):
    dump = subprocess.run(
        [needs.program("od"), *options.split()], input=PAYLOAD, capture_output=True, check=True
    )
    assert read_document(dump.stdout).payload == PAYLOAD


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("code_page", ["latin-1", "iso8859-15", "cp437"])
def test_a_conversion_to_text_is_undone(code_page, encoding):
    document = read_document(PAYLOAD.decode(code_page).encode(encoding))
    assert (document.payload, [notice.code for notice in document.warnings]) == (PAYLOAD, ["restored"])


def test_a_decoders_escaped_text_is_undone():
    symbol = zxingcpp.read_barcode(raster(PAYLOAD, 3).convert("L"), text_mode=zxingcpp.TextMode.Escaped)
    assert "<NUL>" in symbol.text
    assert read_document(symbol.text.encode()).payload == PAYLOAD


@pytest.mark.parametrize(
    ("code", "data"),
    [
        ("converted-to-text", PAYLOAD.decode("utf-8", "replace").encode()),
        ("seven-bit", PAYLOAD.decode("latin-1").encode("ascii", "replace")),
        ("nuls-lost", PAYLOAD.replace(b"\0", b"").decode("latin-1").encode()),
        ("nuls-lost", PAYLOAD.replace(b"\0", b"").decode("latin-1").encode("utf-16")),
        ("line-ends", PAYLOAD.replace(b"\n", b"\r\n")),
        ("cut-short", PAYLOAD.hex()[:-7].encode()),
        ("two-documents", base64.b64encode(PAYLOAD) + b"\n" + base64.b64encode(specimens.payload(2))),
        ("empty", b"\xef\xbb\xbf"),
        ("not-a-sid", b"Dear Sir"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_restored_is_named(code, data):
    with refused(code):
        read_document(data)


def test_limit():
    with refused("too-large"):
        read_document(bytes(32_000_001))


@given(
    st.sampled_from(sorted(SPELLINGS)),
    st.integers(0, 400),
    st.integers(0, 90),
    st.text("0*\n :<>NUL-é", max_size=9),
)
def test_edited_text_gives_one_of_our_errors_or_the_holder(spelling, at, lost, gained):
    text = SPELLINGS[spelling]
    with contextlib.suppress(InputError):
        document = read_document((text[:at] + gained + text[at + lost :]).encode())
        assert document.holder.document_id == "608/X00000001"


def test_our_own_svg_is_named_for_what_it_is():
    with refused("not-a-picture") as caught:
        read_document(render(PAYLOAD, "svg"))
    assert "SVG" in caught.error.message
