import os
from pathlib import Path

import pytest

from protocols import ouch50
from protocols.layout import LayoutError
from protocols.ouch50_codes import REJECT_REASONS
from tests.support.ouch50 import appendage, cancel, channel, enter, option

DIRECTIONS = {b"U": ouch50.INBOUND, b"S": ouch50.OUTBOUND}


@pytest.fixture
def captures():
    """The OUCH messages of real Soup packets, with their direction, by name."""
    if not (folder := os.environ.get("WIRE_CAPTURES")):
        pytest.skip("WIRE_CAPTURES does not name a folder of real packets")
    lines = (Path(folder) / "ouch50.hex").read_text().splitlines()
    pairs = [line.split() for line in lines if line and not line.startswith("#")]
    packets = {name: bytes.fromhex(data)[2:] for name, data in pairs}
    return {name: (DIRECTIONS[body[:1]], body[1:]) for name, body in packets.items() if body[1:]}


def test_real_packets_decode_and_encode_back(captures):
    assert len(captures) >= 4
    for messages, message in captures.values():
        layout, values = messages.decode(message)
        assert layout.encode(**values) == message


def test_a_real_accept_has_its_options_by_name(captures):
    _, values = ouch50.OUTBOUND.decode(captures["OrderAccepted"][1])
    names = "user_ref_num", "symbol", "price", "order_reference_number", "firm", "bbo_weight"
    assert [values[name] for name in names] == [7682701, "ADBE", 4777800, 257340661, "MLRO", "0"]


@pytest.mark.parametrize(
    ("messages", "sizes"),
    [
        (ouch50.INBOUND, "O47 U40 X9 M10 Q1 C19 D11 E11"),
        (ouch50.OUTBOUND, "S10 A64 U68 C18 D32 E36 B36 J29 P13 I13 T30 M18 R16 Q13 X27 G19 K19"),
    ],
)
def test_sizes(messages, sizes):
    assert [f"{letter}{each.size}" for letter, each in messages.layouts.items()] == sizes.split()


def test_options_keep_their_order_and_their_sign():
    message = enter(1, options=option(7, -500) + option(2, "ABCD") + option(9, 110_100, 8))
    values = ouch50.ENTER_ORDER.decode(message)
    assert list(values.items())[-3:] == [
        ("peg_offset", -500),
        ("firm", "ABCD"),
        ("discretion_price", 110_100),
    ]
    assert ouch50.ENTER_ORDER.fields["peg_offset"].is_price
    assert ouch50.ENTER_ORDER.encode(**values) == message


@pytest.mark.parametrize("tail", [b"", appendage(b""), appendage(channel(3))])
def test_a_cancel_keeps_whichever_form_it_had(tail):
    layout, values = ouch50.INBOUND.decode(cancel(7) + tail)
    assert layout.encode(**values) == cancel(7) + tail


@pytest.mark.parametrize(
    ("message", "problem"),
    [
        (enter(1)[:-1], "46 bytes, where 47"),
        (cancel(1) + b"\0", "10 bytes, where 9 or 11"),
        (enter(1) + b"x", "Appendage Length is 0, but 1 follow"),
        (enter(1, options=b"\0"), "offset 47 has a wrong length"),
        (enter(1, options=b"\5\2AB"), "offset 47 has a wrong length"),
        (enter(1, options=option(8, 1)), "takes no option with tag 8"),
        (enter(1, options=option(3, 1) * 2), "min_qty: it is given twice"),
        (enter(1, options=option(3, 1, 2)), "min_qty: 2 bytes, where 4"),
        (enter(1, options=option(2, "AB\nD")), "firm: .* is not printable"),
    ],
)
def test_faults_are_named(message, problem):
    with pytest.raises(LayoutError, match=problem):
        ouch50.INBOUND.decode(message)


def test_an_offset_must_fit():
    values = ouch50.ENTER_ORDER.decode(enter(1))
    with pytest.raises(LayoutError, match="peg_offset: 2147483648 is not"):
        ouch50.ENTER_ORDER.encode(**values, peg_offset=2**31)


def test_reject_reasons_have_words():
    assert REJECT_REASONS[str(0x1D)] == "invalid price"
    assert REJECT_REASONS[str(0x2A)] == "risk duplicate message rate"
