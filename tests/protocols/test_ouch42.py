"""Every message, field by field as in the specification's tables: name, bytes, value."""

import pytest

from protocols.ouch42 import INBOUND, OUTBOUND

TIME = ("timestamp", bytes.fromhex("00001f1aced9f000"), 34_200_000_000_000)
TOKEN = ("order_token", b"ORDER 1       ", "ORDER 1")
NEW_TOKEN = ("replacement_order_token", b"ORDER2        ", "ORDER2")
SIDE = ("side", b"T", "T")
SHARES = ("shares", b"\x00\x00\x01\xf4", 500)
PRICE = ("price", b"\x00\x01\x90\x64", 102_500)
LIFE = ("time_in_force", b"\x00\x01\x86\x9e", 99_998)
DISPLAY = ("display", b"Y", "Y")
SWEEP = ("intermarket_sweep", b"y", "y")
MINIMUM = ("minimum_quantity", b"\x00\x00\x00\xc8", 200)
REFERENCE = ("order_reference_number", b"\x00\x00\x00\x01\x00\x00\x00\x02", 2**32 + 2)
MATCH = ("match_number", b"\x00\x00\x00\x00\x00\x00\x01\x07", 263)
DECREMENT = ("decrement_shares", b"\x00\x00\x01\x2c", 300)
TRADE = [("execution_price", b"\x77\x35\x93\x9c", 1_999_999_900), ("liquidity_flag", b"k", "k")]
ORDER = [SIDE, SHARES, ("stock", b"ZVZZT   ", "ZVZZT"), PRICE, LIFE, ("firm", b"ABCD", "ABCD")]
HANDLING = [("capacity", b"P", "P"), SWEEP, MINIMUM, ("cross_type", b"N", "N")]
ACCEPTED = [*ORDER, DISPLAY, REFERENCE, *HANDLING, ("order_state", b"L", "L")]
WEIGHT = ("bbo_weight", b" ", "")
EXECUTED = [TIME, TOKEN, ("executed_shares", b"\x00\x00\x00\x64", 100), *TRADE, MATCH]
AIQ = [TIME, TOKEN, DECREMENT, ("reason", b"Q", "Q"), ("quantity_prevented", b"\0\0\0\x0a", 10)]
OLD_TOKEN = (b"ORDER1        ", "ORDER1")

MESSAGES = [
    (INBOUND, "O", 48, [TOKEN, *ORDER, DISPLAY, *HANDLING]),
    (INBOUND, "O", 49, [TOKEN, *ORDER, DISPLAY, *HANDLING, ("customer_type", b"R", "R")]),
    (
        INBOUND,
        "U",
        47,
        [
            ("existing_order_token", *OLD_TOKEN),
            *(NEW_TOKEN, SHARES, PRICE, LIFE, DISPLAY, SWEEP, MINIMUM),
        ],
    ),
    (INBOUND, "X", 19, [TOKEN, SHARES]),
    (INBOUND, "M", 20, [TOKEN, SIDE, SHARES]),
    (INBOUND, "N", 15, [TOKEN]),
    (OUTBOUND, "S", 10, [TIME, ("event_code", b"E", "E")]),
    (OUTBOUND, "A", 66, [TIME, TOKEN, *ACCEPTED, WEIGHT]),
    (OUTBOUND, "U", 80, [TIME, NEW_TOKEN, *ACCEPTED, ("previous_order_token", *OLD_TOKEN), WEIGHT]),
    (OUTBOUND, "C", 28, [TIME, TOKEN, DECREMENT, ("reason", b"U", "U")]),
    (OUTBOUND, "D", 37, [*AIQ, *TRADE]),
    (OUTBOUND, "D", 38, [*AIQ, *TRADE, ("aiq_strategy", b"O", "O")]),
    (OUTBOUND, "E", 40, EXECUTED),
    (OUTBOUND, "B", 32, [TIME, TOKEN, MATCH, ("reason", b"C", "C")]),
    (
        OUTBOUND,
        "G",
        45,
        [
            *EXECUTED,
            ("reference_price", b"\0\0\x27\x10", 10_000),
            ("reference_price_type", b"I", "I"),
        ],
    ),
    (OUTBOUND, "F", 41, [*EXECUTED, ("reason", b"N", "N")]),
    (OUTBOUND, "J", 24, [TIME, TOKEN, ("reason", b"X", "X")]),
    (OUTBOUND, "P", 23, [TIME, TOKEN]),
    (OUTBOUND, "I", 23, [TIME, TOKEN]),
    (OUTBOUND, "T", 36, [TIME, TOKEN, PRICE, DISPLAY, REFERENCE]),
    (OUTBOUND, "M", 28, [TIME, TOKEN, SIDE, SHARES]),
    (OUTBOUND, "N", 23, [TIME, TOKEN]),
]


@pytest.mark.parametrize(("messages", "letter", "size", "fields"), MESSAGES)
def test_message(messages, letter, size, fields):
    data = letter.encode() + b"".join(wire for _, wire, _ in fields)
    values = {"type": letter} | {name: value for name, _, value in fields}
    assert len(data) == size
    layout, decoded = messages.decode(data)
    assert decoded == values
    assert layout.encode(**values) == data
    assert layout.struct.pack(*layout.struct.unpack_from(data)) == data[: layout.size]


@pytest.mark.parametrize("messages", [INBOUND, OUTBOUND])
def test_the_cases_cover_every_type_and_size(messages):
    stated = {(key, size) for key, layout in messages.layouts.items() for size in layout.sizes}
    assert stated == {(letter, size) for owner, letter, size, _ in MESSAGES if owner is messages}
