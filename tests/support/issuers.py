"""Payloads as other issuers' programs might write them, packed here without the core's writer."""

MIDNIGHTS = {"birth": 573_091_200, "issue": 1_778_976_000, "expiry": 1_936_656_000}
DATES = (1988, 2, 29), (2026, 5, 17), (2031, 5, 16)
TEXTS = (b"X00000001", b"P-0001", b"SPECIMEN", b"MARIA", b"ILOILO", b"MANILA")


def finger(position, count, quality=80):
    minutiae = [bytes([0x42 + n % 5, 7 * n % 256, 1 + n % 7, 200 - n, 11 * n % 256]) for n in range(count)]
    return bytes([position, 0, quality, count]) + b"".join(minutiae)


def payload(
    *,
    texts=TEXTS,
    filler=b"\0",
    countries=(608, 608),
    country_order="big",
    date_order="big",
    times=(0, 0, 0),
    fingers=None,
    room=0,
    padded_to=0,
    bioapi_length=lambda used: used,
    record_length=lambda used: used - 16,
):
    """`times` are added to the birth, issue and expiry. `room` is the size that a finger is padded to."""
    body = b"".join(one + bytes(max(0, room - len(one))) for one in fingers or (finger(2, 30), finger(7, 27)))
    used = 38 + len(body)
    data = bioapi_length(used).to_bytes(4, "big") + b"\1\4\1\1\2\3\x50\2\0\0\0\x08FMR\0 11\0"
    data += record_length(used).to_bytes(2, "big") + b"\0\0\2\x58\2\x58\0\xc5\0\xc5\1\0" + body
    number, personal, primary, secondary, born_in, issued_in = (
        (texts[at] + b"\0" + filler * 20)[:size] for at, size in enumerate((9, 14, 20, 20, 20, 20))
    )
    issuer, nationality = (code.to_bytes(2, country_order) for code in countries)
    birth, issue, expiry = (
        ((MIDNIGHTS[name] + times[at]) % (1 << 32)).to_bytes(4, date_order)
        for at, name in enumerate(("birth", "issue", "expiry"))
    )
    holder = issuer + number + personal + expiry + primary + secondary + nationality + born_in
    return data + bytes(max(0, padded_to - len(data))) + holder + birth + b"f" + issue + issued_in
