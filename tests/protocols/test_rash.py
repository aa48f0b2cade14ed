"""Every message, field by field as in the specification's tables: name, bytes, value."""

import pytest

from protocols.rash import VERSIONS


def letter(name, code):
    return (name, code.encode(), code)


TIME = ("timestamp", b"34200123", 34_200_123)
TOKEN = ("token", b"ORDER 1       ", "ORDER 1")
SHARES = ("shares", b"000500", 500)
PRICE = ("price", b"0000110200", 110_200)
MATCH = ("match_number", b"000000077", 77)
REFERENCE = ("order_reference_number", b"000000042", 42)
HANDLING = [
    ("min_qty", b"000200", 200),
    ("max_floor", b"000300", 300),
    letter("peg_type", "R"),
    letter("peg_difference_sign", "-"),
    ("peg_difference", b"0000000100", 100),
    ("discretion_price", b"0000110500", 110_500),
    letter("discretion_peg_type", "M"),
    letter("discretion_peg_difference_sign", "+"),
    ("discretion_peg_difference", b"0000000200", 200),
    letter("capacity", "A"),
    ("random_reserve", b"000100", 100),
    ("route", b"SCAN", "SCAN"),
    ("customer_id", b"desk 7" + b" " * 26, "desk 7"),
]
CROSS = [letter("iso", "y"), letter("cross_type", "C")]
TAIL = [letter("customer_type", "R"), letter("trade_now", "B")]
FILL = [TOKEN, SHARES, PRICE, letter("liquidity", "m"), MATCH]
REFERENCE_PRICE = [("reference_price", b"0000010000", 10_000), letter("reference_price_type", "I")]


def cases(version, symbol, sizes):
    """`sizes` has the valid sizes of O, Q, A and R, each one optional byte longer than the last."""
    order = [
        *(TOKEN, letter("side", "E"), SHARES, ("symbol", symbol, "ZVZZT"), PRICE),
        *(("time_in_force", b"99998", 99_998), ("firm", b"    ", ""), letter("display", "Y")),
    ]
    accepted = [*order, REFERENCE, *HANDLING]
    bodies = [[*order, *HANDLING], [*order, *HANDLING, *CROSS], accepted, [*accepted, *CROSS]]
    for code, body, valid in zip("OQAR", bodies, sizes, strict=True):
        for count, size in enumerate(valid):
            yield version, code, size, body + TAIL[:count]
    yield version, "X", 21, [TOKEN, SHARES]
    yield version, "S", 10, [letter("event_code", "S")]
    yield version, "C", 30, [TOKEN, SHARES, letter("reason", "U")]
    yield version, "J", 24, [TOKEN, letter("reason", "q")]
    yield version, "E", 49, FILL
    yield version, "B", 33, [TOKEN, MATCH, letter("reason", "X")]
    yield version, "G", 60, FILL + REFERENCE_PRICE
    yield version, "F", 50, [*FILL, letter("reason", "N")]


MESSAGES = [
    *cases("1.1", b"ZVZZT   ", [(139, 140, 141), (141, 142, 143), (156,), (158,)]),
    *cases("1.0", b"ZVZZT ", [(137, 138), (139, 140, 141), (154, 155), (156, 157)]),
]


@pytest.mark.parametrize(("version", "code", "size", "body"), MESSAGES)
def test_message(version, code, size, body):
    inbound = code in "OQX"
    fields = [*([] if inbound else [TIME]), letter("type", code), *body]
    data = b"".join(wire for _, wire, _ in fields)
    values = {name: value for name, _, value in fields}
    assert len(data) == size
    messages = VERSIONS[version].inbound if inbound else VERSIONS[version].outbound
    layout, decoded = messages.decode(data)
    assert decoded == values
    assert layout.encode(**values) == data


def test_the_cases_cover_every_type_and_size():
    stated = {
        (name, code, size)
        for name, version in VERSIONS.items()
        for code, layout in (version.inbound.layouts | version.outbound.layouts).items()
        for size in layout.sizes
    }
    assert stated == {case[:3] for case in MESSAGES}
