"""Files of conformance vectors, and a port's answers as they are held against them."""

from fuzz.harness import BREAK, as_file
from fuzz.samples import TESTS
from sidkit_tools.lab.conform import vectors
from sidkit_tools.lab.conform.differences import first_difference


def vector_file(data):
    content, _, answer = data.partition(BREAK)
    lines = [" ".join(line.split()) for line in answer.decode("latin-1").splitlines()]
    for vector in vectors.load(as_file(content)):
        first_difference(vector, lines)
        assert first_difference(vector, [" ".join(line.split()) for line in vector.answer]) is None


TARGETS = {
    vector_file: [
        (TESTS / "tools/lab/fixtures/vectors-2.txt").read_bytes() + BREAK + b"finger 0 2 81",
        b"sidkit vectors 2\n= tlv | own | 1 | a\n< found\t1  5f 0102" + BREAK + b"found 1 5f 01",
    ]
}
