"""Wireshark's dissectors read our Soup and OUCH 4.2 bytes. They do not know Trade Now."""

from exchange.core.quotes import AwayQuote
from protocols import ouch42
from tests.support.soup import (
    cancel,
    connect_fixture,  # noqa: F401
    enter,
    login,
    modify,
    replace,
)
from tests.support.tshark import dissect

TEN_O_CLOCK = "10:00:00.000000000"


def values(message):
    """A message's values in wire order, without quotes or padding."""
    fields = (value for name, value in message.items() if "." in name)
    return "|".join(value.strip("' ") for value in fields)


def from_server(conversation, *layers, **options):
    messages = dissect(conversation, *layers, **options)
    return [message for message in messages if message["sender"] == "server"]


async def test_every_message_that_the_gateway_sends(start_exchange, connect):
    port = {"after_lock": "display", "self_match": "cancel_oldest", "self_match_details": True}
    exchange = await start_exchange(ports=[{"protocol": "ouch42", **port}])
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(bid=109_000, ask=110_000))
    wire = await connect(exchange.ports["ouch42"], "USER01")
    wire.send(enter("BUY", "B", 500, firm="AAAA", capacity="P"))
    await wire.message()
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(bid=109_000, ask=111_000))
    wire.send(
        enter("SELL", "T", 200, firm="BBBB", tif=0, display="N", sweep="Y", minimum=100),
        replace("BUY", "BUY2", 900, 110_100, 99_998),
        modify("BUY2", "B", 800),
        cancel("BUY2", 650),
        enter("SELF", "S", 70, firm="AAAA"),
        enter("BAD", stock="NOSUCH"),
    )
    await wire.messages(10)
    messages = from_server(wire.conversation, "soupbintcp", "ouch")
    assert {message.pop("ouch.timestamp") for message in messages} == {TEN_O_CLOCK}
    assert [values(message) for message in messages] == [
        "S|S",
        "A|BUY|B|500|ZVZZT|110000|99999|AAAA|Z|1|P|N|0|N|L|",
        "T|BUY|110000|Y|2",
        "A|SELL|T|200|ZVZZT|110000|0|BBBB|N|3|A|Y|100|N|L|",
        "E|BUY|200|110000|A|1",
        "E|SELL|200|110000|R|1",
        "U|BUY2|B|700|ZVZZT|110100|99998|AAAA|Y|4|P|N|0|N|L|BUY|",
        "M|BUY2|B|600",
        "C|BUY2|150|U",
        "A|SELF|S|70|ZVZZT|110000|99999|AAAA|Y|5|A|N|0|N|L|",
        "D|BUY2|450|Q|70|110100|A",
        "J|BAD|S",
    ]


def test_the_layouts_that_the_gateway_does_not_send():
    head = {"timestamp": 36_000 * 10**9, "order_token": "T"}
    fill = {"executed_shares": 30, "execution_price": 40, "liquidity_flag": "R", "match_number": 50}
    replies = [
        ouch42.BROKEN_TRADE.encode(**head, match_number=50, reason="E"),
        ouch42.EXECUTED_WITH_REFERENCE_PRICE.encode(
            **head, **fill, reference_price=60, reference_price_type="I"
        ),
        ouch42.TRADE_CORRECTION.encode(**head, **fill, reason="N"),
        ouch42.CANCEL_PENDING.encode(**head),
        ouch42.CANCEL_REJECT.encode(**head),
    ]
    conversation = [("server", (len(each) + 1).to_bytes(2) + b"S" + each) for each in replies]
    messages = from_server(conversation, "soupbintcp", "ouch")
    assert {message.pop("ouch.timestamp") for message in messages} == {TEN_O_CLOCK}
    assert [values(message) for message in messages] == [
        "B|T|50|E",
        f"G|T|30|40|R|50|60|{ord('I')}",
        "F|T|30|40|R|50|N",
        "P|T",
        "I|T",
    ]


async def test_every_soupbintcp_packet_that_the_exchange_sends(start_exchange, connect):
    port = (await start_exchange(ports=[{"protocol": "ouch42"}])).ports["ouch42"]
    wire, second = await connect(port), await connect(port)
    wire.send_packets(login(number=b"0".rjust(20)), b"U" + enter("A"))
    for _ in "ASH":
        await wire.next_packet()
    second.send_packets(login())
    await second.until_closed()
    conversation = wire.conversation + second.conversation
    packets = from_server(conversation, "soupbintcp", attribute="showname")
    assert [values(packet) for packet in packets] == [
        "Packet Length: 31|Packet Type: Login Accepted ('A')|Session: 0020190903"
        "|Next sequence number: 2",
        "Packet Length: 67|Packet Type: Sequenced Data ('S')|Sequence number: 2 (Calculated)",
        "Packet Length: 1|Packet Type: Server Heartbeat ('H')",
        "Packet Length: 2|Packet Type: Login Rejected ('J')"
        "|Login Reject Code: Session not available ('S')",
        "Packet Length: 57|Packet Type: Debug Packet ('+')"
        "|Debug Text: login rejected: USER01 is already logged in on this port",
    ]


async def test_a_souptcp_login(start_exchange, connect):
    exchange = await start_exchange(ports=[{"protocol": "rash"}])
    wire = await connect(exchange.ports["rash"], lines=True)
    wire.send_packets(login(number=b"0".rjust(10)))
    await wire.next_packet()
    assert list(map(values, from_server(wire.conversation, "nasdaq_soup"))) == ["A|0020190903|2|"]
