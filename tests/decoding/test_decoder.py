import random
from struct import pack

import pytest

from exchange.decoding import PROTOCOLS, Decoder
from exchange.settings import feeds, ports
from tests.support.decoding import (
    CANCELED,
    ENTER,
    ENTER_FIELDS,
    LOGIN,
    NEW_ORDER,
    RASH_ORDER,
    fix,
    itch,
    soup,
)

LOGON = "35=A|34=1|98=0|108=30|554=hunter2|95=9|96=a|hunter2|"


def read(protocol, inbound, data, version=""):
    decoder = Decoder(protocol, inbound, version)
    return decoder.feed(data) + decoder.finish()


@pytest.mark.parametrize("protocol", ["ouch42", "flite"])
def test_an_order_has_the_specifications_fields(protocol):
    [order] = read(protocol, True, soup(b"U", ENTER))
    assert (order.name, order.fields, order.error) == ("Enter Order", ENTER_FIELDS, "")
    assert order.raw == soup(b"U", ENTER)
    assert order.meanings["time_in_force"] == "Market Hours"


def test_sequenced_messages_are_numbered_from_the_login():
    data = soup(b"A", b"  20190903" + b"41".rjust(20)) + (soup(b"S", CANCELED) + soup(b"H")) * 2
    found = read("ouch42", False, data)
    assert [each.sequence for each in found] == [None, 41, None, 42, None]
    assert [each.offset for each in found] == [0, 33, 64, 67, 98]
    assert found[1].meanings["timestamp"] == "09:30:00.000000005"


@pytest.mark.parametrize(
    "login",
    [
        soup(b"L", LOGIN + b"1".rjust(20)),
        b"L" + LOGIN + b"1".rjust(10) + b"\n",
        b"L" + LOGIN + b"1".rjust(20) + b"\n",
    ],
)
def test_each_soup_framing_is_told_apart(login):
    order = b"U" + RASH_ORDER + b"\n" if login[0] else soup(b"U", RASH_ORDER)
    request, entered = read("rash", True, login + order, "1.1")
    assert (request.fields["username"], request.fields["password"]) == ("DESK", "********")
    assert request.raw == login.replace(b"hunter2   ", b"*" * 10)
    assert (entered.fields["price"], entered.fields["route"]) == ("11.02", "INET")


def test_the_version_of_rash_is_held_to_if_it_is_given():
    old = soup(b"U", RASH_ORDER.replace(b"ZVZZT   ", b"ZVZZT "))
    assert "137 bytes" in read("rash", True, old, "1.1")[0].error
    assert read("rash", True, old)[0].fields["symbol"] == "ZVZZT"


def test_a_bad_field_leaves_the_others_and_the_next_packet():
    data = soup(b"U", ENTER.replace(b"ZVZZT", b"ZV\x1bZT")) + b"\0\0" + soup(b"R")
    order, empty, heartbeat = read("ouch42", True, data)
    assert "stock at offset 20" in order.error
    assert order.fields == ENTER_FIELDS | {"stock": "ZV\\x1bZT   "}
    assert "length 0" in empty.error
    assert heartbeat.name == "Client Heartbeat"


def test_an_unknown_option_leaves_the_known_ones():
    options = b"\x02\x63\xff\x05\x02DESK"
    head = pack(">cIcI8sQ5s14s", b"O", 1, b"B", 5, b"ZVZZT   ", 110_200, b"0YANN", b"A" * 14)
    [order] = read("ouch50", True, soup(b"U", head + pack(">H", 9) + options))
    assert "tag 99" in order.error
    assert (order.fields["option_99"], order.fields["firm"]) == ("ff", "DESK")


def test_circuit_breaker_levels_have_eight_decimals():
    [levels] = read("itch", False, soup(b"S", itch(b"V", 0, pack(">3Q", 270_312_000_001, 2, 3))))
    assert levels.fields["level_1"] == "2703.12000001"


def test_fix_has_names_meanings_and_repeated_tags():
    [report] = read("fix", False, fix("35=8|150=8|58=S|18=M f|375=A|375=B|7777=x|"))
    assert (report.name, report.error) == ("Execution Report", "")
    assert report.meanings == {
        "ExecType": "rejected",
        "Text": "unknown symbol",
        "ExecInst": "midpoint peg, ISO",
    }
    assert [report.fields[key] for key in ("ContraBroker", "ContraBroker#2", "7777")] == [*"ABx"]


@pytest.mark.parametrize("length", [5, 75, 77, 9000])
def test_a_wrong_body_length_costs_no_other_message(length):
    bad, good = read("fix", True, fix(NEW_ORDER, length=length) + fix("35=0|"))
    assert bad.error == f"BodyLength (9) is {length}, but the body has {len(NEW_ORDER)} bytes"
    assert (bad.fields["Price"], good.name, good.error) == ("11.02", "Heartbeat", "")


@pytest.mark.parametrize(
    "data",
    [
        fix(LOGON),
        fix(LOGON, length=3),
        fix(LOGON.replace("95=9", "95=2")),
        fix(LOGON).replace(b"\x01", b"|"),
        fix(LOGON)[:-12],
        soup(b"L", LOGIN + b"1".rjust(20)),
        soup(b"L", LOGIN + b"1"),
        soup(b"l", LOGIN),
        soup(b"L", LOGIN + b"1".rjust(20))[:-1],
        b"L" + LOGIN + b"1\n",
        b"\x2f\0L" + LOGIN + b"1".rjust(20),
    ],
)
def test_no_login_shows_its_password_on_any_port(data):
    for protocol in PROTOCOLS:
        for inbound in (True, False):
            found = read(protocol, inbound, data)
            assert found
            assert "hunter2" not in repr(found)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_no_bytes_raise_and_the_pieces_do_not_matter(protocol):
    rng = random.Random(protocol)
    parts = [soup(b"U", ENTER), soup(b"S", CANCELED), fix(NEW_ORDER), fix(LOGON), b"\0\0", b"\n"]
    parts += [b"U" + RASH_ORDER + b"\n", soup(b"L", LOGIN + b"1".rjust(20)), b"8=FIX", b"x" * 5000]
    for _ in range(150):
        data = bytearray(b"".join(rng.choices(parts, k=4)))
        for _ in range(rng.randrange(4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.randrange(3)] = rng.randbytes(rng.randrange(3))
        inbound = rng.random() < 0.5
        decoder, found, size = Decoder(protocol, inbound), [], rng.choice([3, 7, 50])
        for at in range(0, len(data), size):
            found += decoder.feed(bytes(data[at : at + size]))
        assert found + decoder.finish() == read(protocol, inbound, bytes(data))
        for each in found:
            text = "".join([each.name, each.error, *each.fields, *each.fields.values()])
            assert text.isascii()
            assert text.isprintable()


def test_every_protocol_of_a_port_can_be_decoded():
    assert set(PROTOCOLS) == {*ports.PROTOCOLS, *feeds.FEED_PROTOCOLS, ports.DROP_COPY}
