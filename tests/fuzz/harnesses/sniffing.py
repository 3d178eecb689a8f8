"""What a file is taken for, in every spelling, and what each command then says of it."""

import base64
import json

from fuzz.harness import refusals
from fuzz.samples import PAYLOADS, RECORD
from sidkit_core.chip import files
from sidkit_host import mrz
from sidkit_host.chip import saved
from sidkit_host.documents import read_document
from sidkit_host.records.sniffing import Kind, identify
from support import zones

ZONE = zones.specimen()
SAMPLES = [PAYLOADS[0], RECORD, files.encode_zone(ZONE), files.encode_common([1, 2]), b"\x7f\x2e\5\x81\3abc"]


def sniff(data):
    content = identify(data)
    assert content.refusal("any", "this").message
    if content.kind is not Kind.PICTURE:
        for read in (read_document, mrz.read, saved.recognise):
            with refusals():
                read(data)


def spellings(data):
    text = base64.b64encode(data).decode()
    yield from (data, data.hex(":").encode("utf-16"), f"<a><b>{text}</b></a>".encode())
    yield from (json.dumps({"data": text}).encode(), f"data:;base64,{text}".encode())


TARGETS = {
    sniff: [
        *(one for sample in SAMPLES for one in spellings(sample)),
        ZONE.text.encode(),
        b"<svg >",
        b"PK\3\4",
    ]
}
